(* The frontier that a linkage shows at a cut, and how it changes when the cut moves past a cell. *)
From Coq Require Import Bool List ZArith Permutation Lia ZifyBool.
From Sawbound Require Import Statement Arcs Frontier Patterns Edges Linkages.
Import ListNotations.
Open Scope Z_scope.

(* The edges into the cell of column c and row r. *)
Definition west (c r : Z) : edge := (2 * c - 1, 2 * r).
Definition south (c r : Z) : edge := (2 * c, 2 * r - 1).

(* Column c decides the edges on its axis and those to its right, from the bottom up.
   A cut is named by its column, and by the height h of the next edge, in half rows. *)
Definition ahead (c h : Z) (e : edge) : bool :=
  (2 * c + 1 <? fst e) || (2 * c <=? fst e) && (h <=? snd e).

Definition only_if {A} (present : bool) (a : A) : list A := if present then [a] else [].

(* What a cell does to a pattern, given its four edges and k ends below it. *)
Definition cell_change (k : nat) (below beside across up : bool) (p : pattern) : option pattern :=
  match below, beside, across, up with
  | false, false, false, false => Some p
  | false, false, true, true => Some (open k p)
  | true, true, false, false => join k p
  | _, _, _, _ => if xorb below beside && xorb across up then Some p else None
  end.

(* Any claim on where cells and edges lie is linear arithmetic. *)
Ltac geometry :=
  unfold in_strip, touches, ahead, west, south in *; rewrite ?same_coordinates in *;
  cbn [fst snd] in *; lia.

Lemma touches_cell c r e :
  touches (c, r) e <-> In e [south c r; west c r; west (c + 1) r; south c (r + 1)].
Proof. cbn [In]. unfold edge. geometry. Qed.

Section Linkage.
  Variables (L : Z) (edges : list edge).

  Definition swept (c h : Z) (v : point) : Prop :=
    in_strip L v /\ (fst v < c \/ fst v = c /\ 2 * snd v < h).

  Definition is_frontier (c h : Z) (ends : list edge) (p : pattern) : Prop :=
    describes (linked edges (swept c h)) ends p /\ Forall (fun e => ahead c h e = false) ends.

  Lemma frontier_waits c h later_c later_h ends p :
    c < later_c \/ c = later_c /\ h <= later_h ->
    (forall v, swept later_c later_h v -> swept c h v) ->
    is_frontier c h ends p -> is_frontier later_c later_h ends p.
  Proof.
    intros Hlater Hswept [Hp Hends]. split.
    - revert Hp. apply describes_ext. split; apply linked_mono; auto using incl_refl.
      unfold swept. intros. geometry.
    - revert Hends. apply Forall_impl. intros. geometry.
  Qed.

  Lemma unswept_is_new c h ends b :
    (forall v, swept c h v -> ~ touches v b) -> ~ In b ends ->
    is_new (linked edges (swept c h)) ends b.
  Proof. intros Hunswept ? e ? [->|(v & ? & ?)]%linked_touches; [|apply (Hunswept v)]; auto. Qed.

  Lemma ahead_is_no_end c h ends p b : is_frontier c h ends p -> ahead c h b = true -> ~ In b ends.
  Proof. intros [_ Hends] ? Hb. rewrite Forall_forall in Hends. apply Hends in Hb. congruence. Qed.

  Lemma frontier_enters c ends p : is_frontier c (-1) ends p ->
    is_frontier c 0 (south c 0 :: ends ++ [south c 0]) (enter p).
  Proof.
    intro Hfrontier. assert (Hport : ahead c 0 (south c 0) = false) by geometry.
    destruct (frontier_waits c (-1) c 0 ends p) as [Hp Hends]; trivial;
      [lia | unfold swept; intros; geometry |].
    split; [|constructor; [|apply Forall_app]; auto].
    apply (describes_enter edge_eq_dec _ _); trivial. apply unswept_is_new.
    - unfold swept. intros. geometry.
    - apply (ahead_is_no_end _ _ _ _ _ Hfrontier). geometry.
  Qed.

  (** * One cell *)

  Variables (ports : list port) (c r : Z).
  Hypotheses (linkage : is_linkage L ports edges) (row : 0 <= r < L).

  Let ins := filter (uses edges) [south c r; west c r].
  Let outs := filter (uses edges) [west (c + 1) r; south c (r + 1)].
  Let linked_before := linked edges (swept c (2 * r)).
  Let linked_after := linked edges (swept c (2 * (r + 1))).

  Lemma one_more_swept v : swept c (2 * (r + 1)) v <-> swept c (2 * r) v \/ v = (c, r).
  Proof. unfold swept, point. geometry. Qed.

  Lemma cell_cases :
    ins ++ outs = [] /\ (forall e f, linked_before e f <-> linked_after e f) \/
    exists a b, ins ++ outs = [a; b] /\ ~ linked_before a b /\
                forall e f, merged linked_before a b e f <-> linked_after e f.
  Proof.
    assert (Hmeets : forall g, In g (ins ++ outs) <-> meets edges (c, r) g).
    { intro. unfold ins, outs, meets.
      rewrite <- filter_app, filter_In, uses_iff, touches_cell. tauto. }
    destruct (edges_at_cells _ _ _ linkage (c, r) row) as [Hunused | (a & b & Hpasses)];
      [left | right].
    - split; [|apply (linked_past_unused _ _ _ _ one_more_swept Hunused)].
      apply incl_l_nil. now intros g ?%Hmeets%Hunused.
    - assert (Hsame : Permutation [a; b] (ins ++ outs)).
      { apply NoDup_Permutation.
        - repeat constructor; [|easy]. intros [->|[]]. now apply Hpasses.
        - unfold ins, outs. rewrite <- filter_app. apply NoDup_filter.
          repeat constructor; cbn [In app]; unfold edge; geometry.
        - intro g. rewrite Hmeets, (proj1 Hpasses g). cbn. intuition. }
      assert (exists a b, ins ++ outs = [a; b] /\ passes L edges (c, r) a b)
        as (first & second & ? & Hused & Hno_loop).
      { apply Permutation_length_2_inv in Hsame as [-> | ->]; eauto using passes_sym. }
      exists first, second. split; [trivial|].
      split; [|apply (linked_past_used _ _ _ _ one_more_swept _ _ Hused)].
      contradict Hno_loop. revert Hno_loop. apply linked_mono; [apply incl_refl|].
      unfold swept, point. intros v _ _ ?. geometry.
  Qed.

  Lemma pattern_past_cell lower upper p : is_frontier c (2 * r) (lower ++ ins ++ upper) p ->
    exists q, cell_change (length lower) (uses edges (south c r)) (uses edges (west c r))
                (uses edges (west (c + 1) r)) (uses edges (south c (r + 1))) p = Some q /\
              describes linked_after (lower ++ outs ++ upper) q.
  Proof.
    intro Hfrontier. set (ends := lower ++ ins ++ upper) in *.
    assert (Hacross : is_new linked_before ends (west (c + 1) r)).
    { apply unswept_is_new; [unfold swept; intros | apply (ahead_is_no_end _ _ _ _ _ Hfrontier)];
        geometry. }
    assert (Hup : is_new linked_before ends (south c (r + 1))).
    { apply unswept_is_new; [unfold swept; intros | apply (ahead_is_no_end _ _ _ _ _ Hfrontier)];
        geometry. }
    apply proj1 in Hfrontier. generalize cell_cases. subst ends ins outs. cbn [filter] in *.
    destruct (uses edges (south c r)), (uses edges (west c r)),
      (uses edges (west (c + 1) r)), (uses edges (south c (r + 1))); cbn [app cell_change] in *;
      intros [[[=] Hlinks] | (a & b & [=] & Hno_loop & Hlinks)]; subst.
    (* The path turns or goes straight on. *)
    2-5: exists p; split; [reflexivity|];
      now apply (describes_ext _ _ _ _ Hlinks), (describes_move edge_eq_dec _ _).
    - (* Two pieces meet. *)
      destruct (describes_join _ _ _ _ _ _ Hno_loop Hfrontier) as (q & ? & ?).
      eauto using describes_ext.
    - (* A new piece. *)
      eexists. split; [reflexivity|].
      apply (describes_ext _ _ _ _ Hlinks), (describes_open edge_eq_dec _ _); trivial.
      intros e [<-|?]; auto.
    - (* The cell is empty. *)
      eauto using describes_ext.
  Qed.

  Theorem frontier_past_cell lower upper below beside p :
    let across := uses edges (west (c + 1) r) in
    let up := uses edges (south c (r + 1)) in
    uses edges (south c r) = below -> uses edges (west c r) = beside ->
    is_frontier c (2 * r)
      (lower ++ only_if below (south c r) ++ only_if beside (west c r) ++ upper) p ->
    exists q, cell_change (length lower) below beside across up p = Some q /\
      is_frontier c (2 * (r + 1))
        (lower ++ only_if across (west (c + 1) r) ++ only_if up (south c (r + 1)) ++ upper) q.
  Proof.
    intros across up <- <- Hfrontier.
    assert (Hfilter : forall a b, only_if (uses edges a) a ++ only_if (uses edges b) b ++ upper =
                                  filter (uses edges) [a; b] ++ upper).
    { intros a b. cbn. now destruct (uses edges a), (uses edges b). }
    unfold across, up. rewrite Hfilter in *.
    destruct (pattern_past_cell _ _ _ Hfrontier) as (q & ? & ?). exists q. repeat split; trivial.
    apply proj2 in Hfrontier. rewrite !Forall_app in *. destruct Hfrontier as (Hlower & _ & Hupper).
    repeat split; [revert Hlower; apply Forall_impl; intros; geometry | |
                   revert Hupper; apply Forall_impl; intros; geometry].
    apply (incl_Forall (incl_filter _ _)). repeat constructor; geometry.
  Qed.
End Linkage.
