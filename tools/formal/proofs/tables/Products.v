(* The 64 scalar products of eight vectors with eight others, in numbers of 31 bits.

   Each vector is shifted right until its squares add up to less than 2^63. Then no scalar product
   of two can overflow, as 2 a b <= a^2 + b^2, and the innermost loop needs no test. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Sums SumFacts Arcs Loops Trees Rounding.
Import ListNotations.
Open Scope uint63_scope.

Record block : Type := { shifts : row; digits : tree row }.

Definition zeros : row := row_of (fun _ => 0).

Definition shorten : row -> row -> row := Eval cbv beta delta [zip_rows] in
  fun shifts r => zip_rows (fun shift a => a >> 1 >> shift + 1) shifts r.

Definition plus_square : option row -> row -> option row := Eval cbv beta delta [map_row] in
  fun total r =>
    do sums <- total;
    if all_bits r <? 0x80000000 then plus_rows (map_row (fun a => a * a) r) sums else None.

Definition squares (f : row -> row) (t : tree row) : option row :=
  fold_common (fun total r _ => plus_square total (f r)) (Some zeros) t t.

Definition union : row -> row -> row := Eval cbv beta delta [zip_rows] in
  fun r s => zip_rows Uint63.lor r s.

(* Nothing rests on this choice. It is made from the squares of the leading 17 bits. *)
Definition choose_shifts (t : tree row) : option row :=
  let less a b := if a <? b then 0 else a - b in
  let largest := fold_common (fun bits r _ => union bits r) zeros t t in
  let coarse := map_row (fun a => less 45 (head0 a)) largest in
  do estimates <- squares (shorten coarse) t;
  Some (zip_rows (fun shift a => less shift ((head0 a - 1) / 2)) coarse estimates).

Definition narrow (t : tree row) : option block :=
  do shifts <- choose_shifts t;
  let digits := map_tree (shorten shifts) t in
  do _ <- squares (fun r => r) digits; Some {| shifts := shifts; digits := digits |}.

Inductive square : Type := Square (r0 r1 r2 r3 r4 r5 r6 r7 : row).

Definition row_at (i : nat) (m : square) : row :=
  let (r0, r1, r2, r3, r4, r5, r6, r7) := m in
  match i with
  | 0 => r0 | 1 => r1 | 2 => r2 | 3 => r3 | 4 => r4 | 5 => r5 | 6 => r6 | _ => r7
  end%nat.

Definition plus_multiple : row -> int -> row -> row := Eval cbv beta delta [zip_rows] in
  fun total a r => zip_rows (fun sum b => sum + b * a) total r.

Definition plus_products (m : square) (l r : row) : square :=
  let (r0, r1, r2, r3, r4, r5, r6, r7) := m in
  let (a0, a1, a2, a3, a4, a5, a6, a7) := l in
  Square (plus_multiple r0 a0 r) (plus_multiple r1 a1 r) (plus_multiple r2 a2 r)
    (plus_multiple r3 a3 r) (plus_multiple r4 a4 r) (plus_multiple r5 a5 r)
    (plus_multiple r6 a6 r) (plus_multiple r7 a7 r).

Definition products : tree row -> tree row -> square :=
  fold_common plus_products (Square zeros zeros zeros zeros zeros zeros zeros zeros).

(* The entry for a 2^(shift + 2) / 2^112. *)
Definition widen (a : int) (shift : Z) : int :=
  let n := (Z.shiftl (to_Z a) (shift - 54) + 1)%Z in if (n <? 2 ^ 62)%Z then of_Z n else unknown.

Record sheet : Type := { left_shifts : row; right_shifts : row; sums : square }.

Definition multiply (l r : block) : sheet :=
  Build_sheet (shifts l) (shifts r) (products (digits l) (digits r)).

Definition sheet_entry (m : sheet) (i j : nat) : int :=
  widen (lane j (row_at i (sums m)))
    (to_Z (lane i (left_shifts m)) + to_Z (lane j (right_shifts m))).

Close Scope uint63_scope.
Open Scope Z_scope.

(** No sum overflows *)

Fixpoint lane_product (i j : nat) (pairs : list (row * row)) : Z :=
  match pairs with
  | [] => 0
  | (l, r) :: rest => to_Z (lane i l) * to_Z (lane j r) + lane_product i j rest
  end.

Definition is_short (t : tree row) : Prop := forall i, lane_product i i (common t t) < 2 ^ 63.

Lemma lane_product_app i j l m :
  lane_product i j (l ++ m) = lane_product i j l + lane_product i j m.
Proof. induction l as [|[]]; cbn [app lane_product]; lia. Qed.

Lemma lane_product_nonneg i j pairs : 0 <= lane_product i j pairs.
Proof.
  induction pairs as [|[l r]]; cbn [lane_product]; [easy|].
  generalize (int_range (lane i l)) (int_range (lane j r)). lia.
Qed.

Lemma product_below_squares i j s : forall t,
  2 * lane_product i j (common s t)
    <= lane_product i i (common s s) + lane_product j j (common t t).
Proof.
  induction s as [|l|s0 IH0 s1 IH1]; intros [|r|t0 t1].
  all: try (apply Z.add_nonneg_nonneg; apply lane_product_nonneg); cbn [common lane_product].
  - generalize (Z.square_nonneg (to_Z (lane i l) - to_Z (lane j r))). lia.
  - rewrite !lane_product_app. generalize (IH0 t0) (IH1 t1). lia.
Qed.

Lemma lane_zeros i : lane i zeros = 0%uint63.
Proof. each_lane i. Qed.

Lemma plus_square_exact i total r next : plus_square total r = Some next -> exists sums,
  total = Some sums /\ to_Z (lane i next) = to_Z (lane i r) * to_Z (lane i r) + to_Z (lane i sums).
Proof.
  unfold plus_square. intros H. destruct total as [sums|]; [exists sums | easy].
  destruct (_ <? _)%uint63 eqn:Hr; [|easy]. apply ltb_spec, (lane_below i r (2 ^ 31)) in Hr.
  rewrite (plus_rows_exact i (map_row (fun a => a * a)%uint63 r) _ _ H), lane_map, mul_exact; auto.
  generalize (int_range (lane i r)). nia.
Qed.

Lemma squares_short t total : squares (fun r => r) t = Some total -> is_short t.
Proof.
  intros H i. enough (Hfold : forall t start last,
    fold_common (fun total r _ => plus_square total r) start t t = Some last -> exists sums,
    start = Some sums /\ to_Z (lane i last) = lane_product i i (common t t) + to_Z (lane i sums)).
  { destruct (Hfold _ _ _ H) as (sums & _ & ?).
    generalize (int_range (lane i sums)) (int_range (lane i total)). lia. }
  clear. induction t as [|r|t0 IH0 t1 IH1]; intros start last H; cbn [fold_common common] in *;
    [eauto | |].
  - apply (plus_square_exact i) in H as (sums & ? & ?). exists sums. cbn [lane_product].
    split; [trivial | lia].
  - apply IH1 in H as (middle & (sums & ? & ?)%IH0 & ?). exists sums. rewrite lane_product_app.
    split; [trivial | lia].
Qed.

Lemma lane_plus_multiple j total a r :
  lane j (plus_multiple total a r) = (lane j total + lane j r * a)%uint63.
Proof. apply (lane_zip (fun sum b => sum + b * a)%uint63). Qed.

Lemma row_plus_products i m l r :
  row_at i (plus_products m l r) = plus_multiple (row_at i m) (lane i l) r.
Proof. destruct m, l. each_lane i. Qed.

Theorem products_exact i j l r : is_short l -> is_short r ->
  to_Z (lane j (row_at i (products l r))) = lane_product i j (common l r).
Proof.
  intros Hl Hr. assert (H : lane_product i j (common l r) < 2 ^ 63).
  { generalize (product_below_squares i j l r) (Hl i) (Hr j). lia. }
  unfold products. rewrite fold_common_list.
  induction (common l r) as [|[a b] rest IH]; cbn [fold_right lane_product fst snd] in *.
  - replace (row_at i _) with zeros by each_lane i. now rewrite lane_zeros.
  - pose proof (lane_product_nonneg i j rest). pose proof (int_range (lane i a)).
    pose proof (int_range (lane j b)).
    rewrite row_plus_products, lane_plus_multiple, add_exact; rewrite IH, mul_exact; lia.
Qed.

(** Values *)

Definition digit_value (b : block) (i : nat) (r : row) : Q :=
  to_Z (lane i r) * 2 ^ to_Z (lane i (shifts b)) * 2 # 2 ^ 56.

Lemma digit_value_nonneg b i r : (0 <= digit_value b i r)%Q.
Proof.
  unfold Qle. cbn [digit_value Qnum Qden].
  generalize (int_range (lane i r)) (Z.pow_nonneg 2 (to_Z (lane i (shifts b)))). nia.
Qed.

Lemma shorten_above b i r : (1 * lane_value i r <= digit_value b i (shorten (shifts b) r))%Q.
Proof.
  rewrite Qmult_1_l. unfold Qle, lane_value. cbn [digit_value value Qnum Qden].
  change (shorten (shifts b) r) with
    (zip_rows (fun shift a => a >> 1 >> shift + 1)%uint63 (shifts b) r).
  rewrite lane_zip. generalize (lane i r) (lane i (shifts b)). intros a shift.
  assert (0 < 2 ^ to_Z shift) by (apply Z.pow_pos_nonneg, int_range; lia).
  assert (0 <= to_Z a / 2 < 2 ^ 62 /\ to_Z a < 2 * (to_Z a / 2) + 2)
    by (generalize (int_range a); Z.div_mod_to_equations; lia).
  rewrite add_exact; rewrite !lsr_spec, to_Z_1; change (2 ^ 1) with 2.
  all: revert H0; generalize (to_Z a / 2); intros; Z.div_mod_to_equations; nia.
Qed.

Lemma narrow_holds t b : narrow t = Some b ->
  is_short (digits b) /\ digits b = map_tree (shorten (shifts b)) t.
Proof. unfold narrow. intros H. succeed H. eauto using squares_short. Qed.

Lemma widen_bounds a shift :
  0 <= shift -> bounds (widen a shift) (to_Z a * 2 ^ shift * 4 # 2 ^ 112).
Proof.
  intros Hshift. unfold widen.
  rewrite <- Z.shiftr_shiftl_l, Z.shiftr_div_pow2, Z.shiftl_mul_pow2 by lia.
  assert (Hn : 0 <= to_Z a * 2 ^ shift) by (apply Z.mul_nonneg_nonneg; [apply int_range | lia]).
  revert Hn. generalize (to_Z a * 2 ^ shift). intros n Hn.
  case Z.ltb_spec; [intros H _ | intros; apply unknown_bounds].
  unfold Qle. cbn [value Qnum Qden]. rewrite of_Z_exact; Z.div_mod_to_equations; lia.
Qed.

Theorem multiply_bounds t l r i j : narrow t = Some l -> is_short (digits r) ->
  bounds (sheet_entry (multiply l r) i j)
    (inner (lane_value i) t (entry (digit_value r j) (digits r))).
Proof.
  intros [Hl Hdigits]%narrow_holds Hr. unfold sheet_entry.
  cbn [multiply sums left_shifts right_shifts].
  pose proof (int_range (lane i (shifts l))). pose proof (int_range (lane j (shifts r))).
  eapply bounds_le; [apply widen_bounds; lia|].
  rewrite products_exact, Z.pow_add_r by (trivial; lia).
  rewrite <- (Qmult_1_l (inner _ _ _)). eapply Qle_trans.
  { apply (inner_map _ _ _ _ (shorten_above l i)), entry_nonneg, digit_value_nonneg. }
  rewrite <- Hdigits. eapply Qle_trans; [apply inner_entry, digit_value_nonneg|].
  induction (common (digits l) (digits r)) as [|[a b] rest IH]; [easy|].
  cbn [sum lane_product fst snd]. eapply Qle_trans; [apply Qplus_le_r, IH|].
  unfold Qle. cbn [digit_value Qplus Qmult Qnum Qden]. apply Z.eq_le_incl.
  change (2 ^ 56 * 2 ^ 56)%positive with (2 ^ 112)%positive. rewrite Pos2Z.inj_mul. ring.
Qed.
