(* The 64 scalar products of eight vectors with eight others, in numbers of 31 bits. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Trees Rounding Singles.
Import ListNotations.
Open Scope uint63_scope.

Record block : Type := { shifts : row; digits : tree row }.

Definition shorten : row -> row -> row := Eval cbv beta delta [zip_rows] in
  fun shifts r => zip_rows (fun shift a => a >> 1 >> shift + 1) shifts r.

Definition zeros : row := row_of (fun _ => 0).

Definition plus_square : option row -> row -> option row := Eval cbv beta delta [map_row] in
  fun total r =>
    do sums <- total;
    if all_bits r <? 0x80000000 then plus_rows sums (map_row (fun a => a * a) r) else None.

Definition squares (f : row -> row) (t : tree row) : option row :=
  fold_both (fun total r _ => plus_square total (f r)) (Some zeros) t t.

Definition less (a b : int) : int := if a <? b then 0 else a - b.

Definition union : row -> row -> row := Eval cbv beta delta [zip_rows] in
  fun r s => zip_rows Uint63.lor r s.

Definition narrow (t : tree row) : option block :=
  let largest := fold_both (fun bits r _ => union bits r) zeros t t in
  let coarse := map_row (fun a => less 45 (head0 a)) largest in
  do estimates <- squares (shorten coarse) t;
  let shifts := zip_rows (fun shift a => less shift ((head0 a - 1) / 2)) coarse estimates in
  let digits := map_tree (shorten shifts) t in
  do _ <- squares (fun r => r) digits;
  Some {| shifts := shifts; digits := digits |}.

Inductive square : Type := Square (r0 r1 r2 r3 r4 r5 r6 r7 : row).

Definition row_at (i : nat) (m : square) : row :=
  let (r0, r1, r2, r3, r4, r5, r6, r7) := m in
  match i with 0 => r0 | 1 => r1 | 2 => r2 | 3 => r3 | 4 => r4 | 5 => r5 | 6 => r6 | _ => r7 end%nat.

Definition plus_multiple : row -> int -> row -> row := Eval cbv beta delta [zip_rows] in
  fun total a r => zip_rows (fun sum b => sum + b * a) total r.

Definition plus_products (m : square) (l r : row) : square :=
  let (r0, r1, r2, r3, r4, r5, r6, r7) := m in
  let (a0, a1, a2, a3, a4, a5, a6, a7) := l in
  Square (plus_multiple r0 a0 r) (plus_multiple r1 a1 r) (plus_multiple r2 a2 r)
    (plus_multiple r3 a3 r) (plus_multiple r4 a4 r) (plus_multiple r5 a5 r)
    (plus_multiple r6 a6 r) (plus_multiple r7 a7 r).

Definition products : tree row -> tree row -> square :=
  fold_both plus_products (Square zeros zeros zeros zeros zeros zeros zeros zeros).

(* The entry for a * 2^(shift + 2 - 112). *)
Definition widen (a : int) (shift : Z) : int :=
  let n := (Z.shiftl (to_Z a) (shift - 54) + 1)%Z in if (n <? 2 ^ 62)%Z then of_Z n else unknown.

Record sheet : Type := { left_shifts : row; right_shifts : row; sums : square }.

Definition multiply (l r : block) : sheet :=
  Build_sheet (shifts l) (shifts r) (products (digits l) (digits r)).

Definition sheet_entry (m : sheet) (i j : nat) : int :=
  widen (lane j (row_at i (sums m))) (to_Z (lane i (left_shifts m)) + to_Z (lane j (right_shifts m))).
