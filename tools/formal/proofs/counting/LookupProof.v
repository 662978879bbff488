(* If the entries hold, so do the tables that Lookup.v reads from them. *)
From Coq Require Import Bool List ZArith QArith Uint63 Lia ZifyBool.
From Sawbound Require Import Sums SumFacts Arcs Frontier Layout Symmetry Arrangements Lookup.
Open Scope Z_scope.

Local Ltac Zify.zify_post_hook ::= Z.div_mod_to_equations.

(** * Codes of ports *)

Lemma no_bound_unknown : ~ is_known no_bound.
Proof. now cbv. Qed.

Lemma code_on_top_spec a : code_on_top a = snd (port_of a).
Proof.
  change (negb (is_even a) = Z.odd (to_Z a)). pose proof (is_even_spec a).
  rewrite Zmod_odd in *. now destruct (is_even a), (Z.odd (to_Z a)).
Qed.

Lemma code_parts a : to_Z a = 2 * (fst (port_of a) + 512) + Z.b2z (snd (port_of a)).
Proof. cbn [port_of fst snd]. rewrite Z.sub_add, <- Z.div2_div. apply Z.div2_odd. Qed.

Lemma gap_between_spec a b : to_Z a < to_Z b ->
  to_nat (gap_between a b) = gap_of (port_of a) (port_of b).
Proof.
  intro. unfold to_nat, gap_between, gap_of. cbn [port_of fst]. rewrite sub_spec, !lsr_spec.
  change (2 ^ to_Z 1) with 2. pose proof (to_Z_bounded a). pose proof (to_Z_bounded b).
  rewrite Z.mod_small; lia.
Qed.

Lemma codes_in_order a b : to_Z a < to_Z b -> in_order (port_of a) (port_of b).
Proof.
  rewrite !code_parts. unfold in_order. destruct (snd (port_of a)), (snd (port_of b)); lia.
Qed.

Lemma codes_are_sorted a b c d : to_Z a < to_Z b -> to_Z b < to_Z c -> to_Z c < to_Z d ->
  are_sorted (port_of a) (port_of b) (port_of c) (port_of d).
Proof. intros. repeat split; auto using codes_in_order; cbn [port_of fst]; lia. Qed.

(** * The three tables *)

Section Entries.
  Variables (width : nat) (x : Q) (reach : nat) (e : entries).
  Let L := Z.of_nat width.
  Hypotheses (two_rows : 2 <= L) (x_positive : (0 < x)%Q) (holds : entries_hold width x reach e).

  Lemma look_up_far_holds :
    is_known (look_up_far e) -> bounds_far_arcs L x (Z.of_nat reach) (value (look_up_far e)).
  Proof.
    unfold look_up_far. destruct (_ <? _)%uint63 eqn:Hknown; intro;
      [|now destruct no_bound_unknown].
    apply ltb_spec in Hknown. change (to_Z no_bound) with (2 ^ 62) in Hknown.
    eapply weigh_le; [now apply far_arcs_bounded, far_left_bounded, holds|].
    pose proof (to_Z_bounded (far_arcs e)). unfold value. rewrite Qinv_plus_distr, mul_spec.
    change (to_Z 2) with 2. change wB with (2 ^ 63). rewrite Z.mod_small, <- Z.add_diag by lia.
    apply Qle_refl.
  Qed.

  Lemma arc_at_bounds gap a : in_order a head_port -> to_nat gap = gap_of a head_port ->
    is_known (arc_at e gap (snd a)) -> bounds_arc L x head_port a (value (arc_at e gap (snd a))).
  Proof. intros ? Hgap ?. apply arc_layout_bounds; trivial. rewrite <- Hgap. now apply holds. Qed.

  Lemma look_up_arc_holds d :
    is_known (look_up_arc e d) -> bounds_arc L x head_port (port_of d) (value (look_up_arc e d)).
  Proof.
    unfold look_up_arc. rewrite code_on_top_spec.
    destruct (d <? _)%uint63 eqn:Hleft; [|destruct (_ <? d)%uint63 eqn:Hright]; intro Hknown.
    - apply ltb_spec in Hleft. apply arc_at_bounds; trivial.
      + apply (codes_in_order _ _ Hleft).
      + apply (gap_between_spec _ _ Hleft).
    - apply ltb_spec in Hright. apply (bounds_arc_preimage _ _ _ _ _ _ _ (mirror_symmetry L)).
      apply (arc_at_bounds _ (mirror_port (port_of d))); trivial.
      + apply (in_order_mirror _ _ (codes_in_order _ _ Hright)).
      + rewrite (gap_between_spec _ _ Hright). symmetry. apply (gap_of_mirror head_port).
    - now destruct no_bound_unknown.
  Qed.

  Lemma pair_at_bounds (apart : bool) first middle last p1 p2 p3 p4 :
    let entry := pair_at e first middle last (snd p1) (snd p3) (snd p4)
                   (if xorb (snd p3) (snd p4) then apart else negb apart) in
    are_sorted p1 p2 p3 p4 -> snd p2 = false ->
    to_nat first = gap_of p1 p2 -> to_nat middle = gap_of p2 p3 -> to_nat last = gap_of p3 p4 ->
    is_known entry -> bounds_sorted width x apart p1 p2 p3 p4 (value entry).
  Proof.
    intros entry ? ? Hfirst Hmiddle Hlast ?. apply pair_layout_bounds; trivial.
    rewrite <- Hfirst, <- Hmiddle, <- Hlast. now apply holds.
  Qed.

  Lemma look_up_upright_holds apart first middle last p1 p2 p3 p4 :
    let entry := look_up_upright e apart first middle last (snd p1) (snd p2) (snd p3) (snd p4) in
    are_sorted p1 p2 p3 p4 ->
    to_nat first = gap_of p1 p2 -> to_nat middle = gap_of p2 p3 -> to_nat last = gap_of p3 p4 ->
    is_known entry -> bounds_sorted width x apart p1 p2 p3 p4 (value entry).
  Proof.
    unfold look_up_upright. intros Hsorted ? ? ?. destruct (snd p2) eqn:Hside.
    - rewrite !xorb_true_r, <- (xorb_negb_negb (snd p3)). intro. apply bounds_sorted_flipped.
      apply (pair_at_bounds _ _ _ _ (flip_port p1) (flip_port p2) (flip_port p3) (flip_port p4));
        auto using are_sorted_flip. cbn. now rewrite Hside.
    - rewrite !xorb_false_r. now apply pair_at_bounds.
  Qed.

  Lemma look_up_sorted_holds apart a b c d :
    let entry := look_up_sorted e apart a b c d in is_known entry ->
    bounds_sorted width x apart (port_of a) (port_of b) (port_of c) (port_of d) (value entry).
  Proof.
    unfold look_up_sorted. destruct (_ && _) eqn:Horder; [|now intros []%no_bound_unknown].
    rewrite !andb_true_iff, !ltb_spec in Horder. destruct Horder as [[Hab Hbc] Hcd].
    pose proof (codes_are_sorted _ _ _ _ Hab Hbc Hcd) as Hsorted.
    rewrite !code_on_top_spec. destruct (_ <=? _)%uint63; intro Hknown.
    - apply look_up_upright_holds; auto using gap_between_spec.
    - apply bounds_sorted_mirrored.
      apply (look_up_upright_holds _ _ _ _ (mirror_port (port_of d)) (mirror_port (port_of c))
               (mirror_port (port_of b)) (mirror_port (port_of a)));
        rewrite ?gap_of_mirror; auto using gap_between_spec, are_sorted_mirror.
  Qed.

  Definition entry_bounds (a b c d entry : int) : Prop :=
    is_known entry -> bounds_pair L x (port_of a) (port_of b) (port_of c) (port_of d) (value entry).

  Lemma look_up_from_first_holds a b c d : entry_bounds a b c d (look_up_from_first e a b c d).
  Proof.
    unfold look_up_from_first. destruct (b <? c)%uint63; [|destruct (b <? d)%uint63];
      intros Hbound%look_up_sorted_holds; apply Hbound.
  Qed.

  Lemma look_up_rightward_holds a b c d : entry_bounds a b c d (look_up_rightward e a b c d).
  Proof.
    unfold look_up_rightward. destruct (a <? c)%uint63; intros ?%look_up_from_first_holds;
      auto using bounds_pair_swap.
  Qed.

  Lemma look_up_pair_holds a b d : entry_bounds a b head_code d (look_up_pair e a b d).
  Proof.
    unfold look_up_pair. destruct (a <? b)%uint63, (d <? head_code)%uint63;
      now intros ?%look_up_rightward_holds%bounds_pair_any_order.
  Qed.
End Entries.

Theorem tables_of_hold width x reach e : (2 <= width)%nat -> (0 < x)%Q ->
  entries_hold width x reach e -> tables_hold (Z.of_nat width) x (Z.of_nat reach) (tables_of e).
Proof.
  intros Hwidth%inj_le ? ?. split.
  - now apply look_up_far_holds.
  - intros d _. now apply (look_up_arc_holds _ _ reach).
  - intros a b d _ _ _. now apply (look_up_pair_holds _ _ reach).
Qed.
