(* Multiples of 2^-56 in primitive integers, rounded up. A sum that might overflow fails. *)
From Coq Require Import Bool List ZArith QArith Qround Uint63 Lia Lqa.
From Sawbound Require Import Arcs Trees.
Open Scope uint63_scope.

Notation limit := 0x4000000000000000 (only parsing).  (* 2^62 *)
Definition one : int := 0x100000000000000.

Definition plus (a b : int) : option int := if a lor b <? limit then Some (a + b) else None.

(* A factor is a multiple of 2^-31, below 1. *)
Definition times_down (factor a : int) : int :=
  (a >> 31) * factor + ((a land 0x7fffffff) * factor) >> 31.
Definition times (factor a : int) : int := times_down factor a + 1.

Inductive row : Type := Row (a0 a1 a2 a3 a4 a5 a6 a7 : int).

Definition lane (i : nat) (r : row) : int :=
  let (a0, a1, a2, a3, a4, a5, a6, a7) := r in
  match i with 0 => a0 | 1 => a1 | 2 => a2 | 3 => a3 | 4 => a4 | 5 => a5 | 6 => a6 | _ => a7 end%nat.

Definition row_of (f : nat -> int) : row :=
  (Row (f 0) (f 1) (f 2) (f 3) (f 4) (f 5) (f 6) (f 7))%nat.

Definition map_row (f : int -> int) (r : row) : row :=
  let (a0, a1, a2, a3, a4, a5, a6, a7) := r in
  Row (f a0) (f a1) (f a2) (f a3) (f a4) (f a5) (f a6) (f a7).

Definition zip_rows (f : int -> int -> int) (r s : row) : row :=
  let (a0, a1, a2, a3, a4, a5, a6, a7) := r in
  let (b0, b1, b2, b3, b4, b5, b6, b7) := s in
  Row (f a0 b0) (f a1 b1) (f a2 b2) (f a3 b3) (f a4 b4) (f a5 b5) (f a6 b6) (f a7 b7).

Definition all_bits (r : row) : int :=
  let (a0, a1, a2, a3, a4, a5, a6, a7) := r in a0 lor a1 lor a2 lor a3 lor a4 lor a5 lor a6 lor a7.

Definition plus_rows : row -> row -> option row := Eval cbv beta delta [zip_rows] in
  fun r s => if all_bits r lor all_bits s <? limit then Some (zip_rows Uint63.add r s) else None.

Definition times_row : int -> row -> row := Eval cbv beta delta [map_row times times_down] in
  fun factor r => map_row (times factor) r.

Record arithmetic (A : Type) : Type := { sum_of : A -> A -> option A; times_x : A -> A }.
Arguments sum_of {A}.
Arguments times_x {A}.

Definition on_numbers (factor : int) : arithmetic int :=
  {| sum_of := plus; times_x a := times factor a |}.
Definition on_rows (factor : int) : arithmetic row :=
  {| sum_of := plus_rows; times_x r := times_row factor r |}.

Definition factor_above (x : Q) : option int :=
  let n := Qceiling (x * inject_Z (2 ^ 31)) in
  if Qle_bool 0 x && (n <? 2 ^ 31)%Z then Some (of_Z n) else None.
