(* The theorem: if the checker accepts a certificate, then its claim bounds all walks. *)
From Coq Require Import Bool List ZArith QArith Qround Lqa Lia Uint63 ZifyUint63.
From Sawbound Require Import Statement Sums SumFacts Arcs Seams Layout Entries Lookup LookupProof.
From Sawbound Require Import States Futures Automaton Fixed Moves Children Inequality Checker.
Import ListNotations.
Open Scope uint63_scope.

Lemma no_failure test bs : first_failure test bs = None ->
  forall l, In l (concat bs) -> test l = true.
Proof.
  induction bs as [|block bs IH]; [easy|]. cbn [first_failure concat].
  destruct (find _ block) eqn:Hnone; [easy|]. intros Hrest l [Hl|Hl]%in_app_or; [|auto].
  now apply (find_none _ _ Hnone), negb_false_iff in Hl.
Qed.

(* The walks of m arcs weigh at most lambda^m V(empty). *)
Theorem check_states_sound L x reach t lambda first bs :
  (2 <= L)%Z -> (0 < x <= 1)%Q -> (0 <= reach <= 127)%Z -> tables_hold L x reach t ->
  lambda <? factor_limit = true -> In first (concat bs) -> state_of first = [] ->
  (forall l, In l (concat bs) -> is_proper reach l = true) ->
  check_states (weigh_moves reach t) lambda (weight first) bs = Accepted ->
  arcs_grow_at_most L x (amount lambda).
Proof.
  intros Hwide [Hx ?] Hreach Ht Hlambda Hfirst Hempty Hproper. unfold check_states.
  destruct (are_small _) eqn:Hsmall; [|discriminate].
  destruct (first_failure _ _) eqn:Htest; [now destruct (lambda + 1 <? factor_limit) | intros _].
  pose proof (weighed_moves_hold L x reach t Hreach Ht Hsmall) as Hms.
  set (price := price_of reach t) in *. pose proof (price_bounds _ _ _ _ Hms) as Hprice.
  enough (Hall : forall arcs l, In l (concat bs) ->
            has_weight L x price arcs (power (amount lambda) arcs) (state_of l) (weight l)).
  { apply (arcs_grow L x Hwide Hx price _ (whole_number (weight first))).
    intro arcs. rewrite <- Hempty. now apply Hall. }
  induction arcs as [|arcs IH]; intros l Hl.
  - apply (weigh_after_le _ _ _ Hprice _ _ x); [now apply no_more_arcs|].
    destruct (proper_weight _ _ (Hproper l Hl)). cbn [power]. lra.
  - pose proof (IH first Hfirst) as Hany. rewrite Hempty in Hany.
    destruct (proper_weight _ _ (Hproper first Hfirst)) as [_ ?].
    apply (satisfies_sound L x price _ Hwide Hx Hms arcs _ (power_nonneg _ _ (amount_nonneg _))
             (index_children (weigh_moves reach t) (weight first) bs) (weight first)); auto.
    + apply indexed_children_hold; auto.
      * apply (near_is_numbered _ _ _ _ Hms).
      * intros s v. apply weigh_after_mirror, (price_mirror _ _ _ _ Hms).
      * intro s. now apply weigh_after_any.
    + exact (no_failure _ _ Htest l Hl).
Qed.

Lemma just_below_spec ratio : (1 < ratio)%Q ->
  just_below ratio <? factor_limit = true /\ (1 <= amount (just_below ratio) < ratio)%Q.
Proof.
  unfold just_below, factor_limit, amount.
  generalize (Qle_ceiling (ratio * inject_Z (2 ^ 40))), (Qceiling_lt (ratio * inject_Z (2 ^ 40))).
  generalize (Qceiling (ratio * inject_Z (2 ^ 40))). destruct ratio as [p q].
  unfold Qle, Qlt. cbn [Qmult Qnum Qden inject_Z]. rewrite Pos.mul_1_r. intros n ? ? ?.
  assert (2 ^ 40 < n)%Z by nia. set (below := of_Z _).
  assert (2 ^ 40 <= to_Z below < Z.min n (2 ^ 46))%Z by (unfold below; lia).
  clearbody below. repeat split; nia.
Qed.

Lemma allowed_ratio_exceeds_one c :
  (1 <= claim c * stated_x c)%Q -> (2 <= to_Z (width c))%Z -> (1 < allowed_ratio c)%Q.
Proof.
  intros. assert (0 < claim c)%Q by reflexivity. assert (0 < 1 # 2 ^ 60)%Q by reflexivity.
  assert (1 < claim c * x_of c)%Q by (unfold x_of; nra).
  apply Qlt_le_trans with (power (claim c * x_of c) 1); [cbn [power]; lra|].
  apply power_rises; [lra | lia].
Qed.

Lemma good_parameters c : has_good_parameters c = true ->
  (2 <= to_Z (width c))%Z /\ (0 <= to_Z (reach c) <= 127)%Z /\ (0 < x_of c <= 1)%Q.
Proof.
  unfold has_good_parameters, is_within, x_of. rewrite !andb_true_iff, !Qle_bool_iff.
  cbn [Pos.pow Pos.iter Pos.mul]. intro. split; [lia | split; [lia | lra]].
Qed.

Lemma entries_for_hold c e :
  (2 <= to_Z (width c))%Z -> (0 < x_of c)%Q -> entries_for c = Some e ->
  tables_hold (to_Z (width c)) (x_of c) (to_Z (reach c)) (tables_of e).
Proof.
  intros ? Hx He%computed_entries_hold. apply tables_of_hold in He; unfold to_nat in *.
  - now rewrite !Z2Nat.id in He by apply to_Z_bounded.
  - lia.
  - exact Hx.
Qed.

Theorem check_sound c : check c = Accepted -> at_most (claim_numerator c) (claim_denominator c).
Proof.
  unfold check. destruct (has_good_parameters c) eqn:Hgood; [|discriminate].
  destruct (Qle_bool 1 _) eqn:Hclaim; [apply Qle_bool_iff in Hclaim | discriminate].
  destruct (first_failure _ _) eqn:Hproper, (blocks c) as [|[|first ?] ?]; try discriminate.
  destruct (key first =? 0) eqn:Hfirst; [apply eqb_correct in Hfirst | discriminate].
  destruct (entries_for c) as [e|] eqn:He; [intro Hstates | discriminate].
  apply good_parameters in Hgood as (Hwide & Hreach & Hx).
  pose proof (entries_for_hold c e Hwide (proj1 Hx) He) as Htables.
  pose proof (allowed_ratio_exceeds_one c Hclaim Hwide) as (Hsmall & Hone & Hless)%just_below_spec.
  refine (walks_at_most _ _ _ _ _ Hwide (proj1 Hx) (proj2 Hx) Hone _ Hless).
  refine (check_states_sound _ _ _ _ _ _ _ Hwide Hx Hreach Htables Hsmall _ _ _ Hstates).
  - now left.
  - unfold state_of. now rewrite Hfirst.
  - exact (no_failure _ _ Hproper).
Qed.
