(* Eight vectors in the lanes of one: four gaps in a row, each with a port on either side. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Loops Trees Rounding.
Import ListNotations.
Open Scope nat_scope.

Definition only (i : nat) (a : int) : row := row_of (fun j => if j =? i then a else 0%uint63).

Definition pack (vectors : nat -> tree int) : option (tree row) :=
  do (_, packed) <- run (fun i t =>
      do more <- add_trees plus_rows t (map_tree (only i) (vectors i)); Some (tt, more)) 0 8 Zero;
  Some packed.

Definition sided : Type := bool -> tree int.

Definition lane_for (gap : nat) (side : bool) : nat := Nat.b2n side + 2 * (gap mod 4).

Definition pack_gaps (gaps : list sided) : option (tree row) :=
  pack (fun i => nth (i / 2) gaps (fun _ => Zero) (Nat.odd i)).

Definition is_in_lane (i : nat) (vector : tree int) (t : tree row) : Prop :=
  (forall key, entry value vector key <= entry (lane_value i) t key)%Q /\
  (forall F, (forall key, 0 <= F key) -> inner value vector F <= inner (lane_value i) t F)%Q.

Lemma only_in_lane i vector : i < 8 -> is_in_lane i vector (map_tree (only i) vector).
Proof.
  intros Hi. assert (H : forall a, (1 * value a <= lane_value i (only i a))%Q).
  { intros a. unfold lane_value, only. rewrite lane_row_of, Nat.eqb_refl by trivial. lra. }
  split; [intros key; generalize (entry_map _ _ _ _ H key vector)
         |intros F HF; generalize (inner_map _ _ _ _ H vector F HF)]; lra.
Qed.

Lemma sum_in_lane i vector s t u : add_trees plus_rows s t = Some u ->
  is_in_lane i vector s \/ is_in_lane i vector t -> is_in_lane i vector u.
Proof.
  intros H Hin. pose proof (lane_value_nonneg i) as Hv. split.
  - intros key. generalize (entry_add _ _ (plus_rows_adds_up i) key _ _ _ H)
      (entry_nonneg _ Hv s key) (entry_nonneg _ Hv t key).
    destruct Hin as [[Hin _] | [Hin _]]; specialize (Hin key); lra.
  - intros F HF. generalize (inner_add _ _ (plus_rows_adds_up i) _ _ _ F HF H)
      (inner_nonneg _ Hv s F HF) (inner_nonneg _ Hv t F HF).
    destruct Hin as [[_ Hin] | [_ Hin]]; specialize (Hin F HF); lra.
Qed.

Lemma pack_in_lane vectors t i : pack vectors = Some t -> i < 8 -> is_in_lane i (vectors i) t.
Proof.
  unfold pack. intros H Hi. succeed H.
  apply (run_invariant (fun n t => i < n -> is_in_lane i (vectors i) t) (fun _ _ => True))
    in E as [_ Ht]; [auto | easy |].
  intros n s ? more IH H. succeed H. split; trivial. intros Hn. apply (sum_in_lane _ _ _ _ _ E0).
  destruct (Nat.eq_dec i n) as [<-|]; [right; now apply only_in_lane | left; apply IH; lia].
Qed.

Lemma lane_for_below gap side : lane_for gap side < 8.
Proof.
  unfold lane_for. generalize (Nat.mod_upper_bound gap 4). destruct side; cbn [Nat.b2n]; lia.
Qed.

Theorem pack_gaps_in_lane (P : nat -> sided -> Prop) gaps t gap side :
  pack_gaps gaps = Some t -> length gaps = 4 -> each P (4 * (gap / 4)) gaps ->
  exists vectors, P gap vectors /\ is_in_lane (lane_for gap side) (vectors side) t.
Proof.
  intros H Hlength Hgaps. exists (nth (gap mod 4) gaps (fun _ => Zero)). split.
  - rewrite (Nat.div_mod_eq gap 4) at 1. apply Hgaps, nth_error_nth'. rewrite Hlength.
    now apply Nat.mod_upper_bound.
  - generalize (pack_in_lane _ _ _ H (lane_for_below gap side)). unfold lane_for.
    rewrite Nat.add_b2n_double_div2, Nat.odd_add_mul_2. now destruct side.
Qed.
