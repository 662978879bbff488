(* Hammersley and Welsh's unfolding: if the sum over all bridges is bounded at some weight a step
   above q / p, then mu <= p / q. A walk is two half-plane walks, and a half-plane walk is a
   sequence of bridges of falling spans. *)
From Coq Require Import List ZArith QArith Qround Lqa Lia.
From Sawbound Require Import Statement Sums SumFacts Series Steps.
Import ListNotations.
Open Scope Z_scope.

Definition mirror : list step -> list step :=
  map (fun s => match s with East => West | West => East | _ => s end).

Lemma mirror_mirror w : mirror (mirror w) = w.
Proof. induction w as [|[]]; simpl; congruence. Qed.

Lemma mirror_length w : length (mirror w) = length w.
Proof. apply map_length. Qed.

Lemma span_mirror w : span (mirror w) = - span w.
Proof. unfold mirror. induction w as [|[]]; cbn [map span dx]; lia. Qed.

Lemma rise_mirror w : rise (mirror w) = rise w.
Proof. unfold mirror. induction w as [|[]]; cbn [map rise dy]; lia. Qed.

Lemma avoiding_mirror w : avoiding w -> avoiding (mirror w).
Proof.
  apply avoiding_map. intros v. fold (mirror v). unfold closed.
  rewrite span_mirror, rise_mirror. lia.
Qed.

(** Cutting a walk *)

Lemma last_leftmost_cell w :
  exists a b, w = a ++ b /\ (forall v, prefix v w -> span a <= span v) /\ starts_leftmost b.
Proof.
  induction w as [|s w (a & b & E & Hleast & Hb)].
  - exists [], []. repeat split; intros v ->%prefix_of_nil; auto with zarith.
  - destruct (Z_le_gt_dec (dx s + span a) 0).
    + exists (s :: a), b. repeat split; [now subst | | trivial].
      intros v [-> | (u & -> & ?%Hleast)]%prefix_of_cons; simpl; lia.
    + exists [], (s :: w). repeat split;
        intros v [-> | (u & -> & ?%Hleast)]%prefix_of_cons; simpl; auto with zarith.
Qed.

Lemma last_rightmost_cell w :
  exists a b, w = a ++ mirror b /\ (forall v, prefix v w -> span v <= span a) /\ starts_leftmost b.
Proof.
  destruct (last_leftmost_cell (mirror w)) as (a & b & E & Hleast & Hb).
  exists (mirror a), b. repeat split; trivial.
  - rewrite <- (mirror_mirror w), E. apply map_app.
  - intros v Hv. specialize (Hleast (mirror v) (prefix_map _ _ _ Hv)).
    rewrite span_mirror in *. lia.
Qed.

(* After its start, it stays in the columns 1 to [width]. *)
Definition is_half_plane_walk (width : nat) (w : list step) : Prop :=
  avoiding w /\ starts_leftmost w /\ forall v, prefix v w -> span v <= Z.of_nat width.

Lemma short_half_plane_walk width w :
  avoiding w -> starts_leftmost w -> (length w <= width)%nat -> is_half_plane_walk width w.
Proof.
  intros ? ? Hlength. repeat split; trivial. intros v [rest ->].
  rewrite app_length in Hlength. pose proof (span_le_length v). lia.
Qed.

Lemma narrowest_half_plane_walk w : is_half_plane_walk 0 w -> w = [].
Proof.
  intros (_ & Hleft & Hwidth). assert (Hw : prefix w w) by (exists []; now rewrite app_nil_r).
  specialize (Hwidth w Hw). destruct (Hleft w Hw); [trivial | lia].
Qed.

Lemma unfold_half_plane_walk width w :
  is_half_plane_walk (S width) w ->
  is_half_plane_walk width w \/
  exists a b, w = a ++ mirror b /\ (is_bridge a /\ (width <= length a)%nat) /\
              is_half_plane_walk width b.
Proof.
  intros (Hw & Hleft & Hwidth). destruct (last_rightmost_cell w) as (a & b & -> & Hmost & Hb).
  destruct (Z_le_gt_dec (span a) (Z.of_nat width)).
  - left. repeat split; trivial. intros v ?%Hmost. lia.
  - right. exists a, b. apply avoiding_parts in Hw as [Ha Hrest%avoiding_mirror].
    rewrite mirror_mirror in Hrest. pose proof (span_le_length a).
    repeat split; trivial; try lia; intros v Hv; auto using prefix_app_left.
    assert (span a <= Z.of_nat (S width)) by (apply Hwidth; now exists (mirror b)).
    destruct (Hleft (a ++ mirror v)) as [[-> _]%app_eq_nil | Hright].
    + now apply prefix_app_right, prefix_map.
    + simpl in *. lia.
    + rewrite span_app, span_mirror in Hright. lia.
Qed.

(* The first half is walked backwards, after one more step that makes its start the only leftmost
   cell. *)
Lemma two_half_plane_walks w :
  avoiding w ->
  exists a b, w = rev (mirror a) ++ b /\
    is_half_plane_walk (S (length w)) (East :: a) /\ is_half_plane_walk (S (length w)) b.
Proof.
  intros Hw. destruct (last_leftmost_cell w) as (a & b & -> & Hleast & Hleft).
  apply avoiding_parts in Hw as [Ha Hb].
  assert (Hright : forall v, prefix v (mirror (rev a)) -> 0 <= span v).
  { intros v [rest E%(f_equal (fun w => rev (mirror w)))].
    unfold mirror at 3 in E. rewrite mirror_mirror, rev_involutive, map_app, rev_app_distr in E.
    fold mirror in E. specialize (Hleast (rev (mirror rest))).
    rewrite E, span_app, !span_rev, !span_mirror in Hleast.
    lapply Hleast; [lia | apply prefix_app_left; now eexists]. }
  exists (mirror (rev a)), b. split; [now rewrite mirror_mirror, rev_involutive|].
  rewrite app_length. split; apply short_half_plane_walk; trivial; try lia.
  - apply avoiding_cons. split; [now apply avoiding_mirror, avoiding_rev|].
    intros v ?%Hright. unfold closed. cbn [span dx]. lia.
  - now apply starts_leftmost_east.
  - simpl. rewrite mirror_length, rev_length. lia.
Qed.

(** The sums *)

Open Scope Q_scope.

Section Sums.
  Variables (y t bridges : Q).
  Hypotheses (y_pos : 0 < y) (t_pos : 0 < t) (t_small : t < 1).
  Hypothesis bridges_bound : weigh_at_most is_bridge (step_weight (y / t)) bridges.

  Let weight_nonneg w : 0 <= step_weight y w.
  Proof. apply power_nonneg. lra. Qed.

  Lemma long_bridges n :
    weigh_at_most (fun w => is_bridge w /\ (n <= length w)%nat) (step_weight y)
      (bridges * power t n).
  Proof.
    rewrite Qmult_comm. eapply weigh_mono.
    { apply weigh_scale, bridges_bound. apply power_nonneg. lra. }
    intros w [? ?]. split; trivial. unfold step_weight.
    setoid_replace y with (t * (y / t)) at 1 by (field; lra). rewrite power_mult_base.
    apply Qmult_le_compat_r.
    - apply power_falls; trivial; lra.
    - apply power_nonneg, Qle_shift_div_l; lra.
  Qed.

  Lemma wider_half_plane_walks width z :
    weigh_at_most (is_half_plane_walk width) (step_weight y) z ->
    weigh_at_most (is_half_plane_walk (S width)) (step_weight y) (z + bridges * power t width * z).
  Proof.
    intros H. refine (weigh_union _ _ _ _ _ _ H _ (unfold_half_plane_walk width)).
    eapply (weigh_image (fun ab => fst ab ++ mirror (snd ab))).
    { exact (weigh_product steps_eq_dec _ _ _ _ _ _ (fun w _ => weight_nonneg w)
               (long_bridges width) H). }
    intros w (a & b & -> & ?). exists (a, b). do 2 (split; trivial).
    unfold step_weight. rewrite app_length, mirror_length, power_add. apply Qle_refl.
  Qed.

  Lemma half_plane_walks_bounded :
    exists z, forall width, weigh_at_most (is_half_plane_walk width) (step_weight y) z.
  Proof.
    destruct (bounded_product bridges t) as (partial & z & Hfirst & Hz & Hnext); try lra.
    exists z. intros width. apply weigh_le with (partial width); trivial.
    induction width as [|width IH].
    - rewrite Hfirst. exact (weigh_single _ _ [] (weight_nonneg []) narrowest_half_plane_walk).
    - eapply weigh_le; [apply wider_half_plane_walks, IH | apply Hnext].
  Qed.

  Lemma walks_bounded : exists z, forall n, inject_Z (count n) * power y n <= z.
  Proof.
    destruct half_plane_walks_bounded as [z Hz]. exists (/ y * (z * z)). intros n.
    apply count_bound. eapply (weigh_image (fun ab => rev (mirror (tl (fst ab))) ++ snd ab)).
    { apply weigh_scale; [apply Qinv_le_0_compat; lra|].
      exact (weigh_product steps_eq_dec _ _ _ _ _ _ (fun w _ => weight_nonneg w)
               (Hz (S n)) (Hz (S n))). }
    intros w [(a & b & E & ?)%two_half_plane_walks <-]. exists (East :: a, b).
    do 2 (split; trivial). unfold step_weight.
    rewrite E, app_length, rev_length, mirror_length, power_add. simpl.
    apply Qle_lteq. right. field. lra.
  Qed.
End Sums.

Theorem bridges_at_most p q t bridges :
  0 < t -> t < 1 -> weigh_at_most is_bridge (step_weight ((Zpos q # p) / t)) bridges -> at_most p q.
Proof.
  intros ? ? Hbridges. destruct (walks_bounded (Zpos q # p) t bridges) as [z Hz]; try easy.
  exists (Qceiling z). intros n.
  rewrite Zle_Qle, !inject_Z_mult, <- (power_fraction (Zpos q) p), Qmult_assoc.
  apply Qmult_le_compat_r.
  - apply (Qle_trans _ _ _ (Hz n)), Qle_ceiling.
  - rewrite <- (Zle_Qle 0). now apply Z.pow_nonneg.
Qed.
