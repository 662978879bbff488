(* What the entries say of ports that are sorted from left to right: which arcs each layout and
   pattern stand for, and how the reflections of the strip carry the bounds over. *)
From Coq Require Import Bool List ZArith QArith Uint63 Lia ZifyBool.
From Sawbound Require Import Statement Sums SumFacts Arcs Frontier Layout Symmetry Planarity.
From Sawbound Require Import Coverage Totals.
Import ListNotations.
Open Scope Z_scope.

(** * Marked columns *)

Definition with_port (a : port) (passed : list port) : list port :=
  if snd a then a :: passed else passed ++ [a].

Lemma ports_after_mark c side ms passed :
  ports_after c (mark side :: ms) passed = ports_after (c + 1) ms (with_port (c, side) passed).
Proof. destruct side; cbn; now rewrite ?app_nil_r. Qed.

Lemma ports_after_port_before c side gap own rest passed : (gap = O -> own = mark (negb side)) ->
  ports_after c (port_before side gap own rest) passed =
  ports_after (c + Z.of_nat gap) (own :: rest) (with_port (c, side) passed).
Proof.
  intro Hshared. destruct gap; cbn [port_before].
  - rewrite Hshared, Z.add_0_r by trivial. destruct side; cbn; now rewrite ?app_nil_r.
  - rewrite ports_after_mark, ports_after_blanks. f_equal. lia.
Qed.

Lemma port_before_parts side gap own rest :
  let ms := port_before side gap own rest in hd blank ms :: tl ms = ms.
Proof. now destruct gap. Qed.

Lemma port_before_alone side gap own rest :
  gap <> O -> hd blank (port_before side gap own rest) = mark side.
Proof. now destruct gap. Qed.

(** * Sorted ports *)

(* Two ports of one column may come in either order. *)
Definition in_order (a b : port) : Prop := fst a < fst b \/ fst a = fst b /\ snd a = negb (snd b).

Definition are_sorted (p1 p2 p3 p4 : port) : Prop :=
  in_order p1 p2 /\ in_order p2 p3 /\ in_order p3 p4 /\ fst p1 < fst p3 /\ fst p2 < fst p4.

Definition gap_of (a b : port) : nat := Z.to_nat (fst b - fst a).

Lemma in_order_differ a b : in_order a b -> a <> b.
Proof. unfold in_order. intros ? ->. lia. Qed.

Lemma in_order_mirror a b : in_order a b -> in_order (mirror_port b) (mirror_port a).
Proof. unfold in_order. cbn. destruct (snd a), (snd b); lia. Qed.

Lemma gap_of_mirror a b : gap_of (mirror_port b) (mirror_port a) = gap_of a b.
Proof. unfold gap_of. cbn. lia. Qed.

Lemma are_sorted_mirror p1 p2 p3 p4 : are_sorted p1 p2 p3 p4 ->
  are_sorted (mirror_port p4) (mirror_port p3) (mirror_port p2) (mirror_port p1).
Proof. intros (? & ? & ? & ? & ?). repeat split; auto using in_order_mirror; cbn; lia. Qed.

Lemma are_sorted_flip p1 p2 p3 p4 : are_sorted p1 p2 p3 p4 ->
  are_sorted (flip_port p1) (flip_port p2) (flip_port p3) (flip_port p4).
Proof. unfold are_sorted, in_order. cbn. intuition (auto using f_equal). Qed.

(** * The ports of a layout *)

Lemma ports_after_gap a b own rest passed :
  in_order a b -> (fst a = fst b -> own = mark (snd b)) ->
  ports_after (fst a) (port_before (snd a) (gap_of a b) own rest) passed =
  ports_after (fst b) (own :: rest) (with_port a passed).
Proof.
  unfold in_order, gap_of. intros Horder Hown. rewrite ports_after_port_before.
  - rewrite <- surjective_pairing. f_equal. lia.
  - intro. rewrite Hown by lia. f_equal. lia.
Qed.

Lemma arc_layout_ports a : in_order a head_port ->
  ports_after (fst a) (arc_layout (gap_of a head_port) (snd a)) [] = [a; head_port].
Proof. intro. unfold arc_layout. rewrite ports_after_gap by trivial. now destruct a as [? []]. Qed.

Lemma pair_layout_ports p1 p2 p3 p4 : are_sorted p1 p2 p3 p4 -> snd p2 = false ->
  ports_after (fst p1)
    (pair_layout (gap_of p1 p2) (gap_of p2 p3) (gap_of p3 p4) (snd p1) (snd p3) (snd p4)) [] =
  fold_right with_port [] [p4; p3; p2; p1].
Proof.
  intros (? & ? & ? & ? & ?) Hbottom. unfold pair_layout. rewrite <- Hbottom.
  do 2 (rewrite ports_after_gap, port_before_parts;
          [|trivial | intro; apply port_before_alone; unfold gap_of; lia]).
  now rewrite ports_after_gap, ports_after_mark, <- surjective_pairing.
Qed.

Section Arrangements.
  Variables (width : nat) (x : Q).
  Let L := Z.of_nat width.
  Hypotheses (two_rows : 2 <= L) (x_positive : (0 < x)%Q).

  (** * One arc *)

  Theorem arc_layout_bounds a z : in_order a head_port ->
    (forall before behind,
       total x width before (arc_layout (gap_of a head_port) (snd a)) behind one_arc <= x * z)%Q ->
    bounds_arc L x head_port a z.
  Proof.
    intros Horder Htotal. apply bounds_arc_rev. revert Htotal.
    apply total_bounds_arc with (first := fst a); auto using in_order_differ, arc_layout_ports. lia.
  Qed.

  (** * The arcs beyond the reach *)

  Definition comes_from_far_left (reach : nat) (cells : list point) : Prop :=
    exists a, fst a < - Z.of_nat reach /\ is_path L a head_port cells.

  Lemma gap_bounds_near_paths gap side n room :
    (0 < gap)%nat -> n + Z.of_nat gap + 1 < Z.of_nat room ->
    weigh_at_most
      (fun cells => is_path L (- Z.of_nat gap, side) head_port cells /\ extent cells <= n)
      (fun cells => x * path_weight x cells)%Q
      (total x width room (arc_layout gap side) room one_arc).
  Proof.
    intros ? ?. set (a := (- Z.of_nat gap, side)).
    assert (in_order a head_port) by (left; cbn; lia).
    replace gap with (gap_of a head_port) by (unfold gap_of; cbn [a head_port fst]; lia).
    apply total_bounds_near_paths with (first := fst a);
      [lia | trivial | now apply in_order_differ | now apply (arc_layout_ports a) | cbn; lia].
  Qed.

  Theorem far_left_bounded reach z :
    (forall before behind gaps,
       sum (fun gap => total x width before (arc_layout gap false) behind one_arc +
                       total x width before (arc_layout gap true) behind one_arc)
           (seq (S reach) gaps) <= x * z)%Q ->
    weigh_at_most (comes_from_far_left reach) (path_weight x) z.
  Proof.
    intro Htotal. apply (weigh_exhaust extent). intro n.
    pose (room := (2 * Z.to_nat n + reach + 2)%nat).
    eapply (weigh_unscale x); [trivial | reflexivity |].
    refine (weigh_le _ _ _ _ _ (Htotal room room (Z.to_nat n))).
    apply weigh_union_list with (R := fun gap cells =>
      exists side, is_path L (- Z.of_nat gap, side) head_port cells /\ extent cells <= n).
    - intros gap ?%in_seq. eapply weigh_union; [apply (gap_bounds_near_paths gap _ n); lia..|].
      intros cells [[] ?]; auto.
    - intros cells [([c side] & Hfar & Hpath) ?].
      pose proof (path_holds_ends _ _ _ _ Hpath) as [Hnear%within_extent _]. cbn in Hfar, Hnear.
      exists (Z.to_nat (- c)). split; [apply in_seq; lia|].
      exists side. now replace (- Z.of_nat _) with c by lia.
  Qed.

  Theorem far_arcs_bounded reach z : weigh_at_most (comes_from_far_left reach) (path_weight x) z ->
    bounds_far_arcs L x (Z.of_nat reach) (z + z).
  Proof.
    intro Hleft.
    assert (Hout :
      weigh_at_most (fun cells => comes_from_far_left reach (rev cells)) (path_weight x) z).
    { revert Hleft. apply (weigh_through_injection (@rev _) (@rev _)); auto using rev_involutive.
      intro. unfold path_weight. now rewrite rev_length. }
    apply (weigh_union _ _ (fun cells => comes_from_far_left reach (rev (map mirror_point cells)))
             _ _ _ Hout).
    - destruct (has_inverse _ _ _ (mirror_symmetry L)) as [back ?]. revert Hout.
      apply (weigh_through_injection (map mirror_point) (map back)); auto using map_undone.
      intro. unfold path_weight. now rewrite map_length.
    - intros cells (b & Hfar & Hpath). destruct (Z.ltb_spec (fst b) 0); [left | right].
      + exists b. split; [lia | now apply is_path_rev].
      + exists (mirror_port b). split; [cbn; lia|].
        apply is_path_rev, (is_path_image _ _ _ _ _ _ (mirror_symmetry L) Hpath).
  Qed.

  (** * Two arcs *)

  (* The arcs lie apart, or both run through the middle gap. *)
  Definition bounds_sorted (apart : bool) (p1 p2 p3 p4 : port) (z : Q) : Prop :=
    if apart then bounds_pair L x p1 p2 p3 p4 z
    else bounds_pair L x p1 p3 p2 p4 z /\ bounds_pair L x p1 p4 p2 p3 z.

  (* The eight ways to write the same two arcs. *)
  Lemma bounds_pair_any_order a b c d z : bounds_pair L x a b c d z ->
    (bounds_pair L x a b c d z /\ bounds_pair L x b a c d z /\
     bounds_pair L x a b d c z /\ bounds_pair L x b a d c z) /\
    (bounds_pair L x c d a b z /\ bounds_pair L x d c a b z /\
     bounds_pair L x c d b a z /\ bounds_pair L x d c b a z).
  Proof.
    intro Hbound. pose proof (bounds_pair_swap _ _ _ _ _ _ _ Hbound).
    repeat split; auto using bounds_pair_rev_first, bounds_pair_rev_second.
  Qed.

  Lemma bounds_clash a b c d z : clash a b c d -> (0 <= z)%Q -> bounds_pair L x a b c d z.
  Proof. intro. apply weigh_empty. intro. now apply clash_excludes_paths. Qed.

  Lemma four_ports_bounded (is_nested : bool) q1 q2 q3 q4 first ms z :
    ports_after first ms [] = [q1; q2; q3; q4] -> q1 <> q2 /\ q2 <> q3 /\ q3 <> q4 /\ q1 <> q4 ->
    (forall before behind, total x width before ms behind (joining is_nested) <= x * (x * z))%Q ->
    if is_nested then bounds_pair L x q1 q4 q2 q3 z else bounds_pair L x q1 q2 q3 q4 z.
  Proof.
    intros Hports (? & ? & ? & ?).
    destruct is_nested; apply total_bounds_pair with (first := first); trivial; lia.
  Qed.

  Theorem pair_layout_bounds (apart : bool) p1 p2 p3 p4 z :
    are_sorted p1 p2 p3 p4 -> snd p2 = false ->
    (forall before behind,
       total x width before
         (pair_layout (gap_of p1 p2) (gap_of p2 p3) (gap_of p3 p4) (snd p1) (snd p3) (snd p4))
         behind (joining (if xorb (snd p3) (snd p4) then apart else negb apart))
       <= x * (x * z))%Q ->
    bounds_sorted apart p1 p2 p3 p4 z.
  Proof.
    intros Hsorted Hbottom Htotal. pose proof (pair_layout_ports _ _ _ _ Hsorted Hbottom) as Hports.
    destruct p1 as [c1 s1], p2 as [c2 s2], p3 as [c3 s3], p4 as [c4 s4].
    unfold are_sorted, in_order in Hsorted. cbn [fst snd] in *. subst s2.
    (* Whatever the sides, the pattern names the wanted arcs. *)
    destruct s1, s3, s4, apart;
      (apply (four_ports_bounded _ _ _ _ _ _ _ _ Hports) in Htotal;
         [|repeat split; intros [=]; lia]);
      cbn in Htotal |- *; pose proof (weigh_nonneg _ _ _ Htotal);
      apply bounds_pair_any_order in Htotal; repeat split; try apply Htotal.
    (* Of the two ways to run through the middle gap, the other one clashes. *)
    all: apply bounds_clash; trivial; do 4 right; unfold precedes; cbn [fst snd]; lia.
  Qed.

  Lemma bounds_sorted_flipped apart p1 p2 p3 p4 z :
    bounds_sorted apart (flip_port p1) (flip_port p2) (flip_port p3) (flip_port p4) z ->
    bounds_sorted apart p1 p2 p3 p4 z.
  Proof.
    pose proof (fun a b c d => bounds_pair_preimage L x _ _ a b c d z (flip_symmetry L)).
    destruct apart; cbn; intuition.
  Qed.

  Lemma bounds_sorted_mirrored apart p1 p2 p3 p4 z :
    bounds_sorted apart (mirror_port p4) (mirror_port p3) (mirror_port p2) (mirror_port p1) z ->
    bounds_sorted apart p1 p2 p3 p4 z.
  Proof.
    pose proof (fun a b c d => bounds_pair_preimage L x _ _ a b c d z (mirror_symmetry L)) as Hback.
    destruct apart; cbn.
    - now intros ?%Hback%bounds_pair_any_order.
    - now intros [?%Hback%bounds_pair_any_order ?%Hback%bounds_pair_any_order].
  Qed.
End Arrangements.
