(* Sums of rationals over lists, and upper bounds on sums over infinite sets. *)
From Coq Require Import List QArith.
Open Scope Q_scope.

Fixpoint sum {A} (weight : A -> Q) (items : list A) : Q :=
  match items with nil => 0 | a :: rest => weight a + sum weight rest end.

Fixpoint power (x : Q) (n : nat) : Q := match n with O => 1 | S m => x * power x m end.

(* The members of a set weigh at most [bound] together: every finite part of it does. *)
Definition weigh_at_most {A} (member : A -> Prop) (weight : A -> Q) (bound : Q) : Prop :=
  forall items, NoDup items -> Forall member items -> sum weight items <= bound.
