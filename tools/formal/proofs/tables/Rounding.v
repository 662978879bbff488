(* Multiples of 2^-56 in primitive integers, rounded up. A sum that might overflow fails. *)
From Coq Require Import Bool List ZArith QArith Qround Uint63 Lia Lqa.
From Sawbound Require Import Arcs Loops Trees.
Open Scope uint63_scope.

Definition one : int := 0x100000000000000.
Notation unknown := 0x4000000000000000%uint63 (only parsing).  (* 2^62 *)

Definition plus (a b : int) : option int := if a lor b <? unknown then Some (a + b) else None.

(* A factor is a multiple of 2^-31, and below 1. *)
Definition fraction (factor : int) : Q := to_Z factor # 2 ^ 31.
Definition is_factor (factor : int) : Prop := (to_Z factor < 2 ^ 31)%Z.

Definition times_down (factor a : int) : int :=
  (a >> 31) * factor + ((a land 0x7fffffff) * factor) >> 31.
Definition times (factor a : int) : int := times_down factor a + 1.

Definition factor_above (x : Q) : option int :=
  let n := Qceiling (x * inject_Z (2 ^ 31)) in
  if Qle_bool 0 x && (n <? 2 ^ 31)%Z then Some (of_Z n) else None.

(* Eight numbers, in lanes, which share the cost of a walk through a tree. *)
Inductive row : Type := Row (a0 a1 a2 a3 a4 a5 a6 a7 : int).

Definition lane (i : nat) (r : row) : int :=
  let (a0, a1, a2, a3, a4, a5, a6, a7) := r in
  match i with
  | 0 => a0 | 1 => a1 | 2 => a2 | 3 => a3 | 4 => a4 | 5 => a5 | 6 => a6 | _ => a7
  end%nat.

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

(* Unfolded here, so that no lane costs a call. *)
Definition plus_rows : row -> row -> option row := Eval cbv beta delta [zip_rows] in
  fun r s => if all_bits r lor all_bits s <? unknown then Some (zip_rows Uint63.add r s) else None.

Definition times_row : int -> row -> row := Eval cbv beta delta [map_row times times_down] in
  fun factor r => map_row (times factor) r.

(* What a column does to the leaves of a tree. *)
Record arithmetic (A : Type) : Type := { sum_of : A -> A -> option A; times_x : A -> A }.
Arguments sum_of {A}.
Arguments times_x {A}.

Definition on_numbers (factor : int) : arithmetic int :=
  {| sum_of := plus; times_x a := times factor a |}.
Definition on_rows (factor : int) : arithmetic row :=
  {| sum_of := plus_rows; times_x r := times_row factor r |}.

Close Scope uint63_scope.
Open Scope Z_scope.

(** Integers *)

Lemma int_range a : 0 <= to_Z a < 2 ^ 63.
Proof. apply to_Z_bounded. Qed.

Lemma add_exact a b : to_Z a + to_Z b < 2 ^ 63 -> to_Z (a + b) = to_Z a + to_Z b.
Proof.
  intros. rewrite add_spec. apply Z.mod_small. generalize (int_range a) (int_range b).
  now split; [lia|].
Qed.

Lemma mul_exact a b : to_Z a * to_Z b < 2 ^ 63 -> to_Z (a * b) = to_Z a * to_Z b.
Proof.
  intros. rewrite mul_spec. apply Z.mod_small. generalize (int_range a) (int_range b).
  now split; [lia|].
Qed.

Lemma of_Z_exact n : 0 <= n < 2 ^ 63 -> to_Z (of_Z n) = n.
Proof. intros. rewrite of_Z_spec. now apply Z.mod_small. Qed.

Lemma lor_below a b bound : to_Z (a lor b) < bound -> to_Z a < bound /\ to_Z b < bound.
Proof. generalize (lor_le a b) (lor_le b a). rewrite !leb_spec, (lorC b a). lia. Qed.

Lemma times_down_exact factor a : is_factor factor ->
  to_Z (times_down factor a) = to_Z factor * to_Z a / 2 ^ 31.
Proof.
  unfold is_factor, times_down. intros Hfactor. pose proof (int_range a).
  pose proof (int_range factor).
  assert (Hhigh : to_Z (a >> 31) = to_Z a / 2 ^ 31) by apply lsr_spec.
  assert (Hlow : to_Z (a land 0x7fffffff) = to_Z a mod 2 ^ 31).
  { rewrite land_spec'. now apply (Z.land_ones _ 31). }
  revert Hhigh Hlow. generalize (a >> 31)%uint63 (a land 0x7fffffff)%uint63. intros high low ? ?.
  assert (0 <= to_Z high < 2 ^ 32 /\ 0 <= to_Z low < 2 ^ 31 /\
          to_Z a = to_Z high * 2 ^ 31 + to_Z low)
    as (? & ? & ->) by (Z.div_mod_to_equations; lia).
  assert (to_Z high * to_Z factor <= (2 ^ 32 - 1) * 2 ^ 31) by (apply Z.mul_le_mono_nonneg; lia).
  assert (to_Z low * to_Z factor < 2 ^ 31 * 2 ^ 31) by (apply Z.mul_lt_mono_nonneg; lia).
  rewrite add_exact; rewrite lsr_spec, !mul_exact by lia; change (to_Z 31) with 31.
  all: Z.div_mod_to_equations; lia.
Qed.

(** Their values *)

Open Scope Q_scope.

(* An entry says nothing, or is an upper bound. *)
Definition bounds (entry : int) (q : Q) : Prop := is_known entry -> q <= value entry.

Lemma unknown_bounds q : bounds unknown q.
Proof. easy. Qed.

Lemma bounds_le entry q r : bounds entry r -> q <= r -> bounds entry q.
Proof. intros H ? ?%H. lra. Qed.

Lemma value_nonneg a : 0 <= value a.
Proof. unfold Qle. cbn [value Qnum Qden]. generalize (int_range a). lia. Qed.

Lemma fraction_nonneg a : 0 <= fraction a.
Proof. unfold Qle. cbn [fraction Qnum Qden]. generalize (int_range a). lia. Qed.

Lemma value_le a b : (a <=? b)%uint63 = true -> value a <= value b.
Proof. rewrite leb_spec. unfold Qle. cbn [value Qnum Qden]. lia. Qed.

Lemma value_sum a b c : to_Z c = (to_Z a + to_Z b)%Z -> value a + value b <= value c.
Proof. unfold Qle. cbn [value Qplus Qnum Qden]. lia. Qed.

Lemma plus_exact a b c :
  plus a b = Some c -> is_known a /\ is_known b /\ to_Z c = (to_Z a + to_Z b)%Z.
Proof.
  unfold plus, is_known. destruct (_ <? _)%uint63 eqn:H; intros E; succeed E.
  apply ltb_spec, (lor_below a b (2 ^ 62)) in H. rewrite add_exact; lia.
Qed.

Lemma plus_adds_up : adds_up value plus.
Proof. intros a b c (_ & _ & H)%plus_exact. now apply value_sum. Qed.

Lemma times_down_below factor a :
  is_factor factor -> value (times_down factor a) <= fraction factor * value a.
Proof.
  intros H. unfold Qle. cbn [value fraction Qmult Qnum Qden]. rewrite times_down_exact by trivial.
  Z.div_mod_to_equations. lia.
Qed.

Lemma times_above factor a :
  is_factor factor -> fraction factor * value a <= value (times factor a).
Proof.
  intros H. unfold Qle, times. cbn [value fraction Qmult Qnum Qden].
  assert (to_Z factor * to_Z a <= (2 ^ 31 - 1) * 2 ^ 63)%Z.
  { generalize (int_range a) (int_range factor). red in H. intros.
    apply Z.mul_le_mono_nonneg; lia. }
  rewrite add_exact; rewrite times_down_exact, to_Z_1 by trivial; Z.div_mod_to_equations; lia.
Qed.

Definition is_above (x : Q) (factor : int) : Prop := 0 <= x <= fraction factor /\ is_factor factor.

Lemma factor_is_above x factor : factor_above x = Some factor -> is_above x factor.
Proof.
  unfold factor_above. pose proof (Qle_ceiling (x * inject_Z (2 ^ 31))) as Hn.
  revert Hn. generalize (Qceiling (x * inject_Z (2 ^ 31))). intros n Hn.
  destruct (_ && _) eqn:H; intros E; succeed E.
  apply andb_prop in H as [Hx%Qle_bool_iff H%Z.ltb_lt].
  unfold is_above, is_factor, Qle in *. cbn [fraction Qmult inject_Z Qnum Qden] in *.
  rewrite of_Z_exact; lia.
Qed.

(** Lanes *)

Ltac each_lane i := do 7 (destruct i as [|i]; trivial).

Lemma lane_map f i r : lane i (map_row f r) = f (lane i r).
Proof. destruct r. each_lane i. Qed.

Lemma lane_zip f i r s : lane i (zip_rows f r s) = f (lane i r) (lane i s).
Proof. destruct r, s. each_lane i. Qed.

Lemma lane_row_of f i : (i < 8)%nat -> lane i (row_of f) = f i.
Proof. intros. each_lane i. now replace i with O by lia. Qed.

Lemma lane_below i r bound : (to_Z (all_bits r) < bound -> to_Z (lane i r) < bound)%Z.
Proof.
  destruct r. cbn [all_bits]. intros H. do 7 apply lor_below in H as [H ?]. each_lane i.
Qed.

Lemma plus_rows_exact i r s t :
  plus_rows r s = Some t -> to_Z (lane i t) = (to_Z (lane i r) + to_Z (lane i s))%Z.
Proof.
  unfold plus_rows. destruct (_ <? _)%uint63 eqn:H; [intros E | easy].
  assert (t = zip_rows Uint63.add r s) as -> by now injection E.
  apply ltb_spec, (lor_below _ _ (2 ^ 62)) in H as [?%(lane_below i) ?%(lane_below i)].
  rewrite lane_zip, add_exact; lia.
Qed.

Definition lane_value (i : nat) (r : row) : Q := value (lane i r).

Lemma lane_value_nonneg i r : 0 <= lane_value i r.
Proof. apply value_nonneg. Qed.

Lemma plus_rows_adds_up i : adds_up (lane_value i) plus_rows.
Proof. intros r s t H. now apply value_sum, plus_rows_exact. Qed.

(** Both kinds of arithmetic round up *)

Record rounds_up {A} (x : Q) (ops : arithmetic A) (v : A -> Q) : Prop := {
  x_is_nonneg : 0 <= x;
  values_nonneg : forall a, 0 <= v a;
  sums_above : adds_up v (sum_of ops);
  multiples_above : forall a, x * v a <= v (times_x ops a);
}.

Lemma numbers_round_up x factor : is_above x factor -> rounds_up x (on_numbers factor) value.
Proof.
  intros [[? ?] Hfactor]. split; auto using value_nonneg, plus_adds_up.
  intros a. generalize (times_above factor a Hfactor) (value_nonneg a). cbn [times_x on_numbers].
  nra.
Qed.

Lemma rows_round_up x factor i : is_above x factor -> rounds_up x (on_rows factor) (lane_value i).
Proof.
  intros [? _ _ H]%numbers_round_up.
  split; auto using lane_value_nonneg; [apply plus_rows_adds_up|].
  intros r. change (times_x (on_rows factor) r) with (map_row (times factor) r). unfold lane_value.
  rewrite lane_map. apply H.
Qed.
