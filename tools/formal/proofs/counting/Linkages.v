(* Disjoint paths between ports, seen as a set of edges: what the transfer matrix needs of them. *)
From Coq Require Import Bool List ZArith RelationClasses Lia.
From Sawbound Require Import Statement Arcs Symmetry Patterns Edges.
Import ListNotations.
Open Scope Z_scope.

Lemma distinct_app {A} (l m : list A) :
  NoDup (l ++ m) <-> NoDup l /\ NoDup m /\ forall a, In a l -> ~ In a m.
Proof.
  induction l as [|b l IH]; cbn; [intuition constructor|].
  rewrite !NoDup_cons_iff, IH, in_app_iff. intuition (subst; eauto).
Qed.

Section Strip.
  Variable L : Z.

  Definition in_strip (v : point) : Prop := 0 <= snd v < L.
  Definition outside (a : port) : point := (fst a, if snd a then L else -1).
  Definition port_edge (a : port) : edge := between (outside a) (cell_of L a).

  (* Just the edges a and b meet at v, and they close no loop. *)
  Definition passes (edges : list edge) (v : point) (a b : edge) : Prop :=
    (forall g, meets edges v g <-> g = a \/ g = b) /\
    ~ linked edges (fun w => in_strip w /\ w <> v) a b.

  Record is_linkage (ports : list port) (edges : list edge) : Prop := {
    edges_distinct : NoDup edges;
    edges_inside : forall e, In e edges -> exists v, in_strip v /\ touches v e;
    edges_at_ports : forall a, In (port_edge a) edges <-> In a ports;
    edges_at_cells : forall v, in_strip v ->
      (forall e, ~ meets edges v e) \/ exists a b, passes edges v a b;
  }.

  Lemma passes_sym edges v a b : passes edges v a b -> passes edges v b a.
  Proof.
    intros [Hmeets Hno_loop]. split; [intro; rewrite Hmeets; tauto | now intros ?%symmetry].
  Qed.

  Lemma walk_passes before p v q after : self_avoiding (before ++ p :: v :: q :: after) ->
    passes (edges_of (before ++ p :: v :: q :: after)) v (between p v) (between v q).
  Proof.
    intros [[Hbefore (Hp & Hq & Hafter)]%connected_app Hdistinct].
    change (p :: v :: ?rest) with ([p] ++ v :: rest) in Hdistinct. rewrite app_assoc in Hdistinct.
    apply distinct_app in Hdistinct as (_ & [Hv _]%NoDup_cons_iff & Hapart).
    rewrite edges_of_app, !edges_of_step.
    assert (Hearly : forall w g, meets (between p v :: edges_of (before ++ [p])) w g ->
                       w = v /\ g = between p v \/ In w (before ++ [p])).
    { intros w g [[<-|?] Hw]; [apply touches_between in Hw as [->| ->]; auto using in_elt|].
      right. now apply (meets_on_walk _ w g). }
    assert (Hlate : forall w g, meets (between v q :: edges_of (q :: after)) w g ->
                      w = v /\ g = between v q \/ In w (q :: after)).
    { intros w g [[<-|?] Hw]; [apply touches_between in Hw as [->| ->]; auto using in_eq|].
      right. now apply (meets_on_walk _ w g). }
    set (early := between p v :: edges_of (before ++ [p])) in *.
    set (late := between v q :: edges_of (q :: after)) in *.
    assert (Hcover : forall g,
      In g (edges_of (before ++ [p]) ++ between p v :: late) <-> In g early \/ In g late).
    { intro. rewrite in_app_iff. cbn. tauto. }
    split.
    - intro g. unfold meets. rewrite Hcover. split.
      + intros [[?|?] ?]; [destruct (Hearly v g) as [|[]%Hapart] | destruct (Hlate v g)];
          unfold meets; auto using in_eq; tauto.
      + intros [-> | ->]; rewrite touches_between; cbn; auto.
    - intros [Hreached _]%(linked_within _ early late); [|apply Hcover| |now left].
      + destruct (Hearly q (between v q)) as [[-> _]|[]%Hapart]; auto using in_eq, in_cons.
        split; [|apply touches_between]; auto.
      + intros w g h [_ ?] [|Hw]%Hearly [|?]%Hlate; try tauto. apply (Hapart w Hw). now right.
  Qed.

  (** * One path *)

  Definition with_ports (a b : port) (cells : list point) : list point :=
    outside a :: cells ++ [outside b].

  Definition path_edges (a b : port) (cells : list point) : list edge :=
    edges_of (with_ports a b cells).

  Lemma path_edges_length a b cells : length (path_edges a b cells) = S (length cells).
  Proof. unfold path_edges, with_ports. rewrite edges_of_length. apply last_length. Qed.

  Lemma outside_adjacent a : adjacent (outside a) (cell_of L a).
  Proof. apply adjacent_iff. destruct a as [c []]; cbn [outside cell_of fst snd]; lia. Qed.

  Lemma outside_strip a : ~ in_strip (outside a).
  Proof. unfold in_strip. destruct a as [c []]; cbn; lia. Qed.

  Hypothesis has_rows : 0 < L.

  Lemma outside_injective a b : outside a = outside b -> a = b.
  Proof. destruct a as [c []], b as [d []]; intros [= -> ?] || intros [= ->]; trivial; lia. Qed.

  Section Path.
    Variables (a b : port) (cells : list point).
    Hypotheses (ports_differ : a <> b) (path : is_path L a b cells).

    Lemma path_in_strip v : In v cells -> in_strip v.
    Proof. revert v. apply Forall_forall, path. Qed.

    Lemma path_starts : exists rest, cells = cell_of L a :: rest.
    Proof.
      destruct path as (_ & _ & Hfirst & _), cells; [easy|]. injection Hfirst as ->. eauto.
    Qed.

    Lemma path_ends : exists rest, cells = rest ++ [cell_of L b].
    Proof.
      destruct path as (_ & _ & Hfirst & <-). exists (removelast cells).
      apply app_removelast_last. now intros ->.
    Qed.

    Lemma with_ports_avoids : self_avoiding (with_ports a b cells).
    Proof.
      destruct (proj1 path) as [Hconnected Hdistinct]. unfold with_ports. split.
      - enough (connected (cells ++ [outside b])).
        { destruct path_starts as [rest ->]. split; [apply outside_adjacent | trivial]. }
        destruct path_ends as [rest ->]. rewrite <- app_assoc. apply connected_app.
        repeat split; trivial. apply adjacent_sym, outside_adjacent.
      - constructor.
        + intros [[]%path_in_strip%outside_strip | [?%outside_injective|[]]]%in_app_or. auto.
        + apply distinct_app. repeat split; auto using NoDup_cons, NoDup_nil.
          now intros v Hv%path_in_strip [<-|[]]; apply outside_strip in Hv.
    Qed.

    Lemma meets_path v e :
      meets (path_edges a b cells) v e -> v = outside a \/ v = outside b \/ In v cells.
    Proof.
      intros [<-|[?|[<-|[]]]%in_app_or]%meets_on_walk; auto. apply with_ports_avoids.
    Qed.

    Lemma meets_path_inside v e : in_strip v -> meets (path_edges a b cells) v e -> In v cells.
    Proof. intros Hv [->|[->|?]]%meets_path; trivial; now apply outside_strip in Hv. Qed.

    Lemma path_edges_touch e : In e (path_edges a b cells) -> exists v, In v cells /\ touches v e.
    Proof.
      apply edges_touch_inner; [apply with_ports_avoids | now destruct path_starts as [? ->]].
    Qed.

    Lemma path_edges_linked e f : In e (path_edges a b cells) -> In f (path_edges a b cells) ->
      linked (path_edges a b cells) in_strip e f.
    Proof. apply edges_all_linked; [apply with_ports_avoids | apply path]. Qed.

    Lemma path_edges_at_ports c : In (port_edge c) (path_edges a b cells) <-> In c [a; b].
    Proof.
      split.
      - intro Hc. destruct (meets_path (outside c) (port_edge c))
          as [->%outside_injective | [->%outside_injective | []%path_in_strip%outside_strip]];
          cbn; auto.
        split; [|apply touches_between]; auto using outside_adjacent.
      - unfold path_edges, with_ports. intros [<-|[<-|[]]].
        + destruct path_starts as [rest ->]. now left.
        + destruct path_ends as [rest ->]. rewrite <- app_assoc, app_comm_cons. cbn [app].
          rewrite app_comm_cons, edges_of_app. apply in_or_app. right. left.
          unfold port_edge, between. f_equal; lia.
    Qed.

    Lemma path_passes v : In v cells -> exists e f, passes (path_edges a b cells) v e f.
    Proof.
      intros (early & late & Hsplit)%in_split.
      assert (exists before p q after, with_ports a b cells = before ++ p :: v :: q :: after)
        as (before & p & q & after & Hwalk).
      { destruct (@exists_last _ (outside a :: early)) as (before & p & Hearly); [easy|].
        unfold with_ports. rewrite Hsplit, <- app_assoc, app_comm_cons, Hearly, <- app_assoc.
        destruct late; cbn; eauto. }
      generalize with_ports_avoids. unfold path_edges. rewrite Hwalk. eauto using walk_passes.
    Qed.

    Theorem path_is_linkage : is_linkage [a; b] (path_edges a b cells).
    Proof.
      split.
      - apply edges_of_distinct, with_ports_avoids.
      - intros e (v & ?%path_in_strip & ?)%path_edges_touch. eauto.
      - apply path_edges_at_ports.
      - intros v Hv. destruct (in_dec edge_eq_dec v cells); [right; now apply path_passes|].
        left. now intros e ?%meets_path_inside.
    Qed.
  End Path.

  Lemma edges_decide_path a b one other : a <> b -> is_path L a b one -> is_path L a b other ->
    (forall e, In e (path_edges a b one) <-> In e (path_edges a b other)) -> one = other.
  Proof. intros ? ? ? ?%edges_decide_walk%app_inv_tail; trivial; now apply with_ports_avoids. Qed.

  (** * Two sets of edges that share no cell *)

  Definition are_apart (one other : list edge) : Prop :=
    forall v e f, in_strip v -> meets one v e -> ~ meets other v f.

  Lemma are_apart_sym one other : are_apart one other -> are_apart other one.
  Proof. intros Hapart v e f ? ? ?. now apply (Hapart v f e). Qed.

  Lemma passes_beside edges one other v a b :
    (forall e, In e edges <-> In e one \/ In e other) -> are_apart one other ->
    in_strip v -> passes one v a b -> passes edges v a b.
  Proof.
    intros Hcover Hapart Hv [Hmeets Hno_loop]. assert (Ha : meets one v a) by (apply Hmeets; auto).
    split.
    - intro g. rewrite <- Hmeets. specialize (Hapart v a g Hv Ha). unfold meets in *.
      rewrite Hcover. tauto.
    - intros [_ ?]%(linked_within _ one other); [easy | apply Hcover | | apply Ha].
      intros w g h [? _]. now apply Hapart.
  Qed.

  Lemma linkages_beside ports others one other :
    are_apart one other -> is_linkage ports one -> is_linkage others other ->
    is_linkage (ports ++ others) (one ++ other).
  Proof.
    intros Hapart Hone Hother. split.
    - apply distinct_app. repeat split; [apply Hone | apply Hother |].
      intros e He ?. destruct (edges_inside _ _ Hone e He) as (v & ? & ?). now apply (Hapart v e e).
    - intros e [?|?]%in_app_or; [now apply Hone | now apply Hother].
    - intro a. now rewrite !in_app_iff, (edges_at_ports _ _ Hone), (edges_at_ports _ _ Hother).
    - intros v Hv. destruct (edges_at_cells _ _ Hone v Hv) as [Hfirst|(a & b & ?)];
        [destruct (edges_at_cells _ _ Hother v Hv) as [Hsecond|(a & b & ?)]|].
      + left. intros e [[?|?]%in_app_or ?]; [now apply (Hfirst e) | now apply (Hsecond e)].
      + right. exists a, b. apply (passes_beside _ other one); auto using are_apart_sym.
        intro. rewrite in_app_iff. tauto.
      + right. exists a, b. apply (passes_beside _ one other); auto using in_app_iff.
  Qed.

  Section Pair.
    Variables (a b c d : port) (both : list point * list point).
    Hypotheses (first_differ : a <> b) (second_differ : c <> d).
    Hypothesis paths : are_disjoint_paths L a b c d both.

    Let one := path_edges a b (fst both).
    Let other := path_edges c d (snd both).
    Definition pair_edges : list edge := one ++ other.

    Lemma pair_is_apart : are_apart one other.
    Proof.
      destruct paths as (? & ? & Hdisjoint).
      intros v e f Hv ?%meets_path_inside ?%meets_path_inside; trivial. now apply (Hdisjoint v).
    Qed.

    Theorem pair_is_linkage : is_linkage [a; b; c; d] pair_edges.
    Proof.
      apply (linkages_beside [a; b] [c; d]); [apply pair_is_apart|..];
        apply path_is_linkage; trivial; apply paths.
    Qed.

    Lemma linked_to_first e f : In e one -> linked pair_edges in_strip e f <-> In f one.
    Proof.
      intro He. split.
      - now intros []%(linked_within _ _ _ _ _ _ (in_app_or one other) pair_is_apart He).
      - intro Hf. generalize (path_edges_linked a b _ first_differ (proj1 paths) e f He Hf).
        apply linked_mono; [apply incl_appl, incl_refl | trivial].
    Qed.

    Lemma linked_to_second e f : In e other -> linked pair_edges in_strip e f <-> In f other.
    Proof.
      intro He. split.
      - intros []%(linked_within _ other one); trivial; [|apply are_apart_sym, pair_is_apart].
        intros g []%in_app_or; auto.
      - intro Hf.
        generalize (path_edges_linked c d _ second_differ (proj1 (proj2 paths)) e f He Hf).
        apply linked_mono; [apply incl_appr, incl_refl | trivial].
    Qed.
  End Pair.

  Lemma edges_decide_pair a b c d one other : a <> b -> c <> d ->
    are_disjoint_paths L a b c d one -> are_disjoint_paths L a b c d other ->
    (forall e, In e (pair_edges a b c d one) <-> In e (pair_edges a b c d other)) -> one = other.
  Proof.
    intros Hab Hcd Hone Hother Hsame.
    assert (Hlinks : forall e f, linked (pair_edges a b c d one) in_strip e f <->
                                 linked (pair_edges a b c d other) in_strip e f).
    { split; apply linked_mono; trivial; intro; apply Hsame. }
    pose proof Hone as (? & ? & _). pose proof Hother as (? & ? & _). apply injective_projections.
    - apply (edges_decide_path a b); trivial. intro e.
      rewrite <- !(linked_to_first a b c d _ Hab Hcd) with (e := port_edge a);
        trivial; apply path_edges_at_ports; auto using in_eq.
    - apply (edges_decide_path c d); trivial. intro e.
      rewrite <- !(linked_to_second a b c d _ Hab Hcd) with (e := port_edge c);
        trivial; apply path_edges_at_ports; auto using in_eq.
  Qed.
End Strip.
