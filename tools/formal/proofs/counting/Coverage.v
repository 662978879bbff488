(* The transfer matrix counts each linkage that has the marked ports, joined as wanted.
   By induction from the right: a future weighs the rest of all linkages that show its frontier. *)
From Coq Require Import Bool List ZArith QArith Lia ZifyBool.
From Sawbound Require Import Statement Sums Arcs Frontier Patterns Edges Linkages Cuts Counting.
Import ListNotations.
Open Scope Z_scope.

(** * A sweep as a sum over the edges out of a cell *)

Definition choice x top (after : future) k below beside higher p (across up : bool) : Q :=
  toll x across * (toll x up *
    match cell_change k below beside across up p with
    | Some q => sweep x top (fun mask => after (across :: mask)) (Nat.b2n across + k) up higher q
    | None => 0
    end).

Lemma sweep_by_choices x top after k below beside higher p :
  let weight := choice x top after k below beside higher p in
  (sweep x top after k below (beside :: higher) p ==
   (weight false false + weight false true) + (weight true false + weight true true))%Q.
Proof. unfold choice. destruct below, beside; cbn; ring. Qed.

(** * Ports *)

Lemma ports_after_keeps ms c passed a :
  fst a < c -> In a (ports_after c ms passed) <-> In a passed.
Proof.
  revert c passed. induction ms as [|[bottom top] ms IH]; intros c passed Ha; [easy|].
  cbn [ports_after]. rewrite IH, !in_app_iff by lia.
  destruct bottom, top; cbn; intuition (subst; cbn in *; lia).
Qed.

Lemma ports_after_blanks n ms c passed :
  ports_after c (repeat blank n ++ ms) passed = ports_after (c + Z.of_nat n) ms passed.
Proof.
  revert c. induction n as [|n IH]; intro c; cbn [repeat app ports_after blank];
    rewrite ?app_nil_r, ?IH; f_equal; lia.
Qed.

Lemma ports_before_blanks n ms c passed :
  ports_after c (ms ++ repeat blank n) passed = ports_after c ms passed.
Proof.
  revert c passed. induction ms as [|[] ms IH]; intros; [|apply IH].
  rewrite <- (app_nil_r (repeat blank n)). apply ports_after_blanks.
Qed.

Lemma port_edge_south L c side : port_edge L (c, side) = south c (if side then L else 0).
Proof.
  unfold port_edge, between, south. destruct side; cbn [outside cell_of fst snd]; f_equal; lia.
Qed.

(** * Masks *)

(* The edges into column c that a mask names, from row r upwards. *)
Fixpoint occupied (c r : Z) (mask : list bool) : list edge :=
  match mask with
  | [] => []
  | used :: higher => only_if used (west c r) ++ occupied c (r + 1) higher
  end.

Fixpoint has_mask (edges : list edge) (c r : Z) (mask : list bool) : Prop :=
  match mask with
  | [] => True
  | used :: higher => uses edges (west c r) = used /\ has_mask edges c (r + 1) higher
  end.

Lemma unused_mask edges c r mask : (forall e, In e edges -> fst e <> 2 * c - 1) ->
  has_mask edges c r mask <-> existsb id mask = false.
Proof.
  intro Hunused. revert r. induction mask as [|used higher IH]; intro r; [easy|].
  cbn [has_mask existsb]. rewrite IH, orb_false_iff. unfold uses, id.
  destruct in_dec as [[]%Hunused|]; intuition.
Qed.

Lemma none_occupied c r mask : existsb id mask = false -> occupied c r mask = [].
Proof. revert r. induction mask as [|[] higher IH]; cbn; easy || auto. Qed.

Section Linkages.
  Context {A : Type} (member : A -> Prop) (edges : A -> list edge).
  Variables (width : nat) (x : Q) (ports : list port).
  Let L := Z.of_nat width.
  Hypothesis x_nonneg : (0 <= x)%Q.
  Hypothesis linkages : forall a, member a -> is_linkage L ports (edges a).

  Local Notation counted_from c h := (counted member edges x (ahead c h)).
  Implicit Types P R : A -> Prop.

  (** * Edges and cells *)

  Lemma counted_within c h P R z :
    counted_from c h R z -> (forall a, member a -> P a -> R a) -> counted_from c h P z.
  Proof. intro Hz. now apply (counted_subset _ _ _ _ _ _ _ _ Hz). Qed.

  Lemma counted_past_edge c h next e used P z :
    counted_from c next P z ->
    (exists r, e = west (c + 1) r \/ e = south c r) -> snd e = h /\ next = h + 1 ->
    (forall a, member a -> P a -> uses (edges a) e = used) -> counted_from c h P (toll x used * z).
  Proof.
    intros Hz [r He] [Hheight ->] Hused. unfold edge in He.
    apply (counted_edge _ _ _ _ (ahead c (h + 1)) e); trivial; [|geometry..|].
    - now intros a []%linkages.
    - intros a g Ha%linkages (v & _ & ?)%(edges_inside _ _ _ Ha) ?. unfold edge in *. geometry.
  Qed.

  (* The cut has a kink under row r. Its ends are [lower], its other edges, and [outer]. *)
  Lemma sweep_counts c top outer lefts : forall r lower P after below p,
    0 <= r -> r + Z.of_nat (length lefts) = L ->
    (forall a, member a -> uses (edges a) (south c L) = top) ->
    (forall mask q, length mask = length lefts ->
       counted_from c (2 * L)
         (fun a => P a /\ has_mask (edges a) (c + 1) r mask /\
                   is_frontier L (edges a) c (2 * L)
                     (lower ++ occupied (c + 1) r mask ++ only_if top (south c L) ++ outer) q)
         (after mask q)) ->
    counted_from c (2 * r)
      (fun a => P a /\ uses (edges a) (south c r) = below /\ has_mask (edges a) c r lefts /\
                is_frontier L (edges a) c (2 * r)
                  (lower ++ only_if below (south c r) ++ occupied c r lefts ++ outer) p)
      (sweep x top after (length lower) below lefts p).
  Proof.
    induction lefts as [|beside higher IH]; intros r lower P after below p Hr Hrows Htop Hafter;
      cbn [length] in Hrows.
    { assert (r = L) as -> by lia. cbn [sweep]. destruct (eqb_spec below top) as [->|].
      - apply (counted_within _ _ _ _ _ (Hafter [] p eq_refl)). cbn [occupied has_mask app]. tauto.
      - apply counted_empty. intros a ?%Htop (_ & ? & _). congruence. }
    (* Decide the two edges out of the cell. *)
    eapply counted_le; [|rewrite sweep_by_choices; apply Qle_refl].
    set (weight := choice _ _ _ _ _ _ _ _).
    apply (counted_cases _ _ _ _ _ (fun a => uses (edges a) (west (c + 1) r))
             (fun across => weight across false + weight across true)%Q). intro across.
    apply (counted_cases _ _ _ _ _ (fun a => uses (edges a) (south c (r + 1)))). intro up.
    apply (counted_past_edge _ _ (2 * r + 1) (west (c + 1) r)); [|eauto|geometry|tauto].
    apply (counted_past_edge _ _ (2 * (r + 1)) (south c (r + 1))); [|eauto|geometry|tauto].
    (* All linkages with these edges show the same next frontier. *)
    set (R := fun a : A => _ /\ _ = up).
    assert (Hnext : forall a, member a -> R a -> exists q,
      cell_change (length lower) below beside across up p = Some q /\
      is_frontier L (edges a) c (2 * (r + 1))
        (lower ++ only_if across (west (c + 1) r) ++ only_if up (south c (r + 1)) ++
         occupied c (r + 1) higher ++ outer) q).
    { intros a Ha%linkages [[(_ & ? & [? _] & Hfrontier) <-] <-]. cbn [occupied] in Hfrontier.
      rewrite <- app_assoc in Hfrontier. apply (frontier_past_cell _ _ _ _ _ Ha); trivial. lia. }
    destruct cell_change as [q|]; [|apply counted_empty; now intros a Ha (q & ? & _)%(Hnext a Ha)].
    replace (Nat.b2n across + _)%nat with (length (lower ++ only_if across (west (c + 1) r)))
      by (rewrite app_length, Nat.add_comm; now destruct across).
    eapply counted_within; [apply IH with (r := r + 1) (P := R); trivial; [lia..|]|].
    - intros mask final Hmask. eapply counted_within; [apply Hafter; cbn; congruence|].
      intros a _. unfold R. cbn [occupied has_mask]. rewrite <- !app_assoc. tauto.
    - intros a Ha Ra. destruct (Hnext a Ha Ra) as (? & [= <-] & ?). cbv beta. rewrite <- app_assoc.
      unfold R in *. cbn [has_mask] in *. tauto.
  Qed.

  (** * Columns *)

  (* The future weighs all that lies from column c on, after the ports that have been passed. *)
  Definition future_counts (c : Z) (passed : list port) (after : future) : Prop :=
    forall mask p, length mask = width ->
      counted_from c (-1)
        (fun a => has_mask (edges a) c 0 mask /\
                  is_frontier L (edges a) c (-1) (occupied c 0 mask ++ map (port_edge L) passed) p)
        (after mask p).

  Lemma counted_next_column c P z : counted_from (c + 1) (-1) P z -> counted_from c (2 * L) P z.
  Proof.
    intro Hz. apply (counted_subset _ _ _ _ _ _ _ _ Hz); trivial.
    intros a e Ha%linkages (v & ? & ?)%(edges_inside _ _ _ Ha). geometry.
  Qed.

  Lemma column_counts c passed (bottom top : bool) after :
    (forall side, In (c, side) ports <-> (if side then top else bottom) = true) ->
    future_counts (c + 1) (only_if top (c, true) ++ passed ++ only_if bottom (c, false)) after ->
    future_counts c passed (column x (bottom, top) after).
  Proof.
    intros Hmarks Hafter mask p Hmask.
    assert (Hused : forall (side : bool) a, member a ->
      uses (edges a) (south c (if side then L else 0)) = if side then top else bottom).
    { intros side a Ha%linkages. apply eq_true_iff_eq.
      now rewrite uses_iff, <- port_edge_south, (edges_at_ports _ _ _ Ha). }
    apply (counted_le _ _ _ _ _
      (toll x bottom * sweep x top after 0 bottom mask (if bottom then enter p else p)));
      [|destruct bottom; cbn; rewrite ?Qmult_1_l; apply Qle_refl].
    apply (counted_past_edge _ _ 0 (south c 0));
      [|eauto|easy|intros a Ha _; apply (Hused false a Ha)].
    eapply counted_within.
    - apply (sweep_counts c top (map (port_edge L) passed ++ only_if bottom (south c 0))
               mask 0 [] (fun _ => True)); [lia | lia | apply (Hused true) |].
      intros next q Hnext. eapply counted_next_column, counted_within; [apply Hafter; congruence|].
      intros a _ (_ & ? & Hfrontier). split; trivial.
      apply (frontier_waits _ _ c (2 * L)); [lia | unfold swept; intros; geometry |].
      rewrite !map_app. destruct top, bottom; cbn [only_if map]; now rewrite ?port_edge_south.
    - intros a Ha [? Hfrontier]. do 3 (split; [trivial; apply (Hused false a Ha)|]).
      rewrite (app_assoc (occupied _ _ _)). destruct bottom; [now apply frontier_enters|].
      rewrite app_nil_r. revert Hfrontier.
      apply frontier_waits; [lia | unfold swept; intros; geometry].
  Qed.

  Lemma columns_count after ms : forall c passed,
    ports_after c ms passed = ports -> (forall a, In a passed -> fst a < c) ->
    future_counts (c + Z.of_nat (length ms)) ports after ->
    future_counts c passed (columns x ms after).
  Proof.
    induction ms as [|[bottom top] ms IH]; intros c passed Hports Hpassed Hafter.
    - rewrite Z.add_0_r, <- Hports in Hafter. exact Hafter.
    - apply column_counts; [|apply IH; trivial].
      + intro side. rewrite <- Hports. cbn [ports_after].
        rewrite ports_after_keeps, !in_app_iff by (cbn; lia).
        assert (~ In (c, side) passed) by (intros ?%Hpassed; cbn in *; lia).
        destruct side, bottom, top; cbn; intuition congruence.
      + intros a [Ha|[?%Hpassed|Ha]%in_app_or]%in_app_or; [destruct top | lia | destruct bottom];
          cbn in Ha; intuition (subst; cbn; lia).
      + now replace (c + 1 + _) with (c + Z.of_nat (S (length ms))) by lia.
  Qed.

  (** * The whole strip *)

  Variable wanted : pattern.
  Hypothesis joined_as_wanted : forall a, member a ->
    describes (linked (edges a) (in_strip L)) (map (port_edge L) ports) wanted.
  Hypothesis edges_decide : forall a b, member a -> member b ->
    (forall e, In e (edges a) <-> In e (edges b)) -> a = b.

  Lemma finish_counts c : (forall a e, member a -> In e (edges a) -> fst e < 2 * c - 1) ->
    future_counts c ports (finish wanted).
  Proof.
    intros Hleft mask p _. set (P := fun a : A => _ /\ _).
    assert (Hdone : forall a, member a -> P a -> existsb id mask = false /\ p = wanted).
    { intros a Ha (Hmask & Hp & _). specialize (fun e => Hleft a e Ha) as Hedges.
      apply unused_mask in Hmask; [|intros e ?%Hedges; lia]. split; trivial.
      rewrite none_occupied in Hp by trivial.
      refine (describes_unique _ _ _ _ _ (joined_as_wanted a Ha)). revert Hp. apply describes_ext.
      split; apply linked_mono; try apply incl_refl;
        unfold swept; intros v g [?%Hedges ?] ?; geometry. }
    unfold finish. destruct (existsb id mask); [|destruct pattern_eq_dec];
      try (apply counted_empty; intros a Ha []%(Hdone a Ha); congruence).
    apply counted_finally; trivial. intros a g Ha ?%(Hleft a g Ha). geometry.
  Qed.

  (* The marked columns start at column c, and no edge lies beyond the blank ones. *)
  Theorem total_counts c before ms behind : ports_after c ms [] = ports ->
    (forall a e, member a -> In e (edges a) ->
       2 * (c - Z.of_nat before) <= fst e < 2 * (c + Z.of_nat behind) - 1) ->
    weigh_at_most member (fun a => power x (length (edges a)))
      (total x width before ms behind wanted).
  Proof.
    intros Hports Hbox. set (first := c - Z.of_nat before) in *.
    assert (Hblank : existsb id (repeat false width) = false) by (clear; now induction width).
    apply (counted_initially _ _ _ (ahead first (-1))).
    - eapply counted_within; [apply (columns_count _ _ first []), repeat_length; [|easy|]|].
      + rewrite ports_after_blanks, ports_before_blanks, <- Hports. f_equal. lia.
      + apply finish_counts. intros a e Ha ?%(Hbox a e Ha).
        rewrite !app_length, !repeat_length. lia.
      + intros a Ha _. rewrite none_occupied by trivial.
        repeat split; [|apply describes_nil | constructor].
        apply unused_mask; trivial. intros e ?%(Hbox a e Ha). lia.
    - intros a e Ha He. specialize (Hbox a e Ha He).
      destruct (edges_inside _ _ _ (linkages a Ha) e He) as (v & ? & ?). geometry.
  Qed.
End Linkages.
