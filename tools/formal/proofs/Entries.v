(* All the entries of a strip. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 PArray Lqa Lia.
From Sawbound Require Import Arcs Frontier Layout Trees Rounding Loops Catalogue Ends Singles Rights
  Pairs.
Import ListNotations.
Open Scope nat_scope.

Definition by_bit {A} (f : bool -> A) : A * A := (f false, f true).
Definition at_bit {A} (values : A * A) (bit : bool) : A := if bit then snd values else fst values.

Definition store (reach outer_gap middle_gap : nat) (far : int) (arc : nat -> bool -> int)
    (pair : nat -> nat -> nat -> bool -> bool -> bool -> bool -> int) : entries :=
  let by_bits (f : bool -> bool -> bool -> bool -> int) :=
    by_bit (fun a => by_bit (fun b => by_bit (fun c => by_bit (f a b c)))) in
  let no_last := by_bits (fun _ _ _ _ => unknown) in
  let no_middle := make 0 no_last in
  let arcs := tabulate (unknown, unknown) (1 + reach) (fun gap => by_bit (arc gap)) in
  let pairs :=
    tabulate (make 0 no_middle) (1 + outer_gap) (fun first =>
      tabulate no_middle (1 + middle_gap) (fun middle =>
        tabulate no_last (1 + reach) (fun last =>
          if last <? first then no_last else by_bits (pair first middle last)))) in
  {| far_arcs := far;
     arc_at gap side1 := at_bit arcs.[gap] side1;
     pair_at first middle last side1 side3 side4 is_nested :=
       at_bit (at_bit (at_bit (at_bit pairs.[first].[middle].[last] side1) side3) side4) is_nested |}.

Definition compute_entries (width : nat) (x : Q) (reach outer_gap middle_gap : nat)
    : option entries :=
  do factor <- factor_above x; do plans <- atlas_for width;
  let s := {| height := width; factor := factor; plans := plans |} in
  do past <- left_end s; do future <- right_end s;
  do (arcs, far) <- singles s reach past future;
  let long_gap := Nat.min reach (Nat.max outer_gap (2 * width)) in
  do r <- rights_for s ((long_gap + 3) / 4) reach future;
  do (batches, _) <- run (next_batch s future r middle_gap) 0 (1 + outer_gap / 4) (fun _ => past);
  Some (store reach outer_gap middle_gap far (fun gap => nth gap arcs (fun _ => unknown))
          (pair_from batches)).
