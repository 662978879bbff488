(* The totals of the transfer matrix bound z(a) and z(a, b). Any finite set of paths fits between
   enough blank columns, so a bound for all numbers of them is a bound on all paths. *)
From Coq Require Import Bool List ZArith QArith Lia Lqa.
From Sawbound Require Import Statement Sums SumFacts Arcs Frontier Layout.
From Sawbound Require Import Patterns Edges Linkages Coverage.
Import ListNotations.
Open Scope Z_scope.

Lemma weigh_exhaust {A} (size : A -> Z) (P : A -> Prop) w z :
  (forall n, weigh_at_most (fun a => P a /\ size a <= n) w z) -> weigh_at_most P w z.
Proof.
  intros Hbounded items Hdistinct Hitems.
  enough (exists n, Forall (fun a => P a /\ size a <= n) items) as [n ?] by now apply (Hbounded n).
  clear - Hitems. induction Hitems as [|a rest ? _ [n IH]]; [now exists 0|].
  exists (Z.max (size a) n). constructor; [|revert IH; apply Forall_impl]; intuition lia.
Qed.

Lemma weigh_unscale {A} c (P : A -> Prop) v w z : (0 < c)%Q -> (forall a, w a == c * v a)%Q ->
  weigh_at_most P w (c * z) -> weigh_at_most P v z.
Proof.
  intros Hc Hw Hbound items ? ?. apply (Qmult_le_l _ _ c Hc).
  rewrite <- sum_scale, <- (sum_ext w); auto.
Qed.

(* How far from column 0 a path strays. *)
Definition extent (cells : list point) : Z := fold_right (fun v => Z.max (Z.abs (fst v))) 0 cells.

Lemma within_extent v cells : In v cells -> Z.abs (fst v) <= extent cells.
Proof. unfold extent. induction cells; cbn; [easy|]. intros [->|?%IHcells]; lia. Qed.

Lemma linkage_reordered L ports others edges :
  (forall a, In a ports <-> In a others) -> is_linkage L ports edges -> is_linkage L others edges.
Proof. intros Hsame []. split; trivial. intro. now rewrite <- Hsame. Qed.

Section Totals.
  Variables (width : nat) (x : Q).
  Let L := Z.of_nat width.
  Hypotheses (has_rows : 0 < L) (x_positive : (0 < x)%Q).

  Lemma edges_within_extent a b cells e : a <> b -> is_path L a b cells ->
    In e (path_edges L a b cells) -> Z.abs (fst e) <= 2 * extent cells + 1.
  Proof.
    intros ? ? (v & ?%within_extent & Htouches)%path_edges_touch; trivial.
    unfold touches in Htouches. lia.
  Qed.

  (** * One arc *)

  Lemma arc_pattern a b cells : a <> b -> is_path L a b cells ->
    describes (linked (path_edges L a b cells) (in_strip L)) (map (port_edge L) [a; b]) one_arc.
  Proof.
    intros ? ?. exists (fun _ => O). split; trivial.
    intros _ _ (c & <- & ?)%in_map_iff (d & <- & ?)%in_map_iff. split; trivial. intros _.
    now apply path_edges_linked; try apply path_edges_at_ports.
  Qed.

  Theorem total_bounds_near_paths a b first ms n room :
    a <> b -> ports_after first ms [] = [a; b] -> n + Z.abs first + 1 < Z.of_nat room ->
    weigh_at_most (fun cells => is_path L a b cells /\ extent cells <= n)
      (fun cells => x * path_weight x cells)%Q (total x width room ms room one_arc).
  Proof.
    intros Hab Hports Hroom. eapply weigh_mono.
    - apply (total_counts (fun cells => is_path L a b cells /\ extent cells <= n)
               (path_edges L a b) width x [a; b]) with (c := first); [lra| | | |trivial|].
      + intros cells []. now apply path_is_linkage.
      + intros cells []. now apply arc_pattern.
      + intros one other [] []. now apply edges_decide_path.
      + intros cells e [] ?%edges_within_extent; trivial. lia.
    - intros cells ?. cbv beta. rewrite path_edges_length. auto using Qle_refl.
  Qed.

  Theorem total_bounds_arc a b first ms z : a <> b -> ports_after first ms [] = [a; b] ->
    (forall before behind, total x width before ms behind one_arc <= x * z)%Q ->
    bounds_arc L x a b z.
  Proof.
    intros Hab Hports Htotal. apply (weigh_exhaust extent). intro n.
    eapply (weigh_unscale x); [trivial | reflexivity |].
    eapply weigh_le; [|apply Htotal].
    apply (total_bounds_near_paths a b first ms n (Z.to_nat (n + Z.abs first + 2))); trivial. lia.
  Qed.

  (** * Two arcs *)

  (* The ports of the arcs a-b and c-d, in the order of a pattern. *)
  Definition in_turn (is_nested : bool) (a b c d : port) : list port :=
    if is_nested then [a; c; d; b] else [a; b; c; d].

  Lemma in_turn_iff is_nested a b c d q : In q [a; b; c; d] <-> In q (in_turn is_nested a b c d).
  Proof. destruct is_nested; cbn; tauto. Qed.

  Lemma pair_pattern is_nested a b c d both :
    a <> b -> c <> d -> are_disjoint_paths L a b c d both ->
    describes (linked (pair_edges L a b c d both) (in_strip L))
      (map (port_edge L) (in_turn is_nested a b c d)) (joining is_nested).
  Proof.
    intros Hab Hcd Hpaths.
    pose proof (pair_is_linkage L has_rows _ _ _ _ _ Hab Hcd Hpaths) as Hlinkage.
    pose proof (edges_distinct _ _ _ Hlinkage) as (_ & _ & Hapart)%distinct_app.
    pose (label e := if in_dec edge_eq_dec e (path_edges L a b (fst both)) then O else 1%nat).
    assert (Hfirst : forall e, In e (path_edges L a b (fst both)) -> label e = O).
    { intros e ?. unfold label. now destruct in_dec. }
    assert (Hsecond : forall e, In e (path_edges L c d (snd both)) -> label e = 1%nat).
    { intros e ?. unfold label. now destruct in_dec as [[]%Hapart|]. }
    exists label. split.
    - intros _ _ (p & <- & Hp%in_turn_iff)%in_map_iff (q & <- & Hq%in_turn_iff)%in_map_iff.
      apply Hlinkage, in_app_or in Hp, Hq.
      specialize (Hapart (port_edge L q)).
      destruct Hp as [Hp|Hp]; [rewrite linked_to_first, Hfirst | rewrite linked_to_second, Hsecond];
        trivial; destruct Hq as [Hq|Hq]; rewrite ?(Hfirst _ Hq), ?(Hsecond _ Hq); intuition easy.
    - destruct Hpaths as (? & ? & _).
      destruct is_nested; cbn [in_turn map];
        rewrite (Hfirst (port_edge L a)), (Hfirst (port_edge L b)), !Hsecond; trivial;
        apply path_edges_at_ports; cbn; auto.
  Qed.

  Theorem total_bounds_pair is_nested a b c d first ms z :
    ports_after first ms [] = in_turn is_nested a b c d -> a <> b -> c <> d ->
    (forall before behind, total x width before ms behind (joining is_nested) <= x * (x * z))%Q ->
    bounds_pair L x a b c d z.
  Proof.
    intros Hports Hab Hcd Htotal.
    apply (weigh_exhaust (fun both => Z.max (extent (fst both)) (extent (snd both)))). intro n.
    pose (room := Z.to_nat (n + Z.abs first + 2)).
    apply (weigh_unscale (x * x) _ _ (fun both => power x (length (pair_edges L a b c d both))));
      [nra| |].
    { intro both. unfold pair_edges, path_weight.
      rewrite app_length, power_add, !path_edges_length. cbn. ring. }
    rewrite <- Qmult_assoc. refine (weigh_le _ _ _ _ _ (Htotal room room)).
    apply total_counts with (ports := in_turn is_nested a b c d) (c := first); [lra| | | |trivial|].
    - intros both [].
      now apply (linkage_reordered _ _ _ _ (in_turn_iff _ _ _ _ _)), pair_is_linkage.
    - intros both []. now apply pair_pattern.
    - intros one other [] []. now apply edges_decide_pair.
    - intros both e [(? & ? & _) ?] [?%edges_within_extent|?%edges_within_extent]%in_app_or;
        trivial; lia.
  Qed.
End Totals.
