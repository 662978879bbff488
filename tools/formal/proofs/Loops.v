(* Loops that may fail, and tables of a function's values. *)
From Coq Require Import List ZArith Uint63 PArray Lia.
From Sawbound Require Import Trees Layout.
Import ListNotations.
Open Scope nat_scope.

(* The results of so many rounds, numbered from [first], and the state after them. *)
Fixpoint run {S R} (round : nat -> S -> option (R * S)) (first count : nat) (state : S)
    : option (list R * S) :=
  match count with
  | 0 => Some ([], state)
  | Datatypes.S fewer =>
      do (result, next) <- round first state;
      do (results, last) <- run round (1 + first) fewer next;
      Some (result :: results, last)
  end.

Definition collect {R} (f : nat -> option R) (count : nat) : option (list R) :=
  do (results, _) <- run (fun i _ => do result <- f i; Some (result, tt)) 0 count tt; Some results.

Definition both {R} (f : bool -> option R) : option (bool -> R) :=
  do no <- f false; do yes <- f true; Some (fun bit : bool => if bit then yes else no).

Fixpoint tabulate_from {A} (f : nat -> A) (count : nat) (table : array A) : array A :=
  match count with
  | 0 => table
  | S i => tabulate_from f i table.[of_Z (Z.of_nat i) <- f i]
  end.

Definition tabulate {A} (outside : A) (count : nat) (f : nat -> A) : array A :=
  tabulate_from f count (make (of_Z (Z.of_nat count)) outside).
