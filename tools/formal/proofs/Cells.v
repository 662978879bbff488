(* The transfer matrix with x on each cell, where Frontier.v has it on each edge. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import Sums SumFacts Arcs Frontier.
Import ListNotations.
Open Scope Q_scope.

Definition change : Type := pattern -> option pattern.

Definition opening (k : nat) : change := fun p => Some (open k p).
Definition entering : change := fun p => Some (enter p).
