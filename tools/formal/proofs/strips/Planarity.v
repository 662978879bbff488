(* Two arcs that clash have no disjoint paths.

   A path has two sides. A cell's side is told by how often the path crosses a ray that runs down
   from just right of the cell. It stays the same along any path that avoids the first one, and at a
   port it says whether that port lies between the first path's ports, round the boundary. *)
From Coq Require Import Bool List ZArith Lia Btauto.
From Sawbound Require Import Statement Arcs.
Import ListNotations.
Open Scope Z_scope.

(* Whether a path has an odd number of marked steps. *)
Fixpoint parity (marked : point -> point -> bool) (cells : list point) : bool :=
  match cells with
  | p :: (q :: _) as rest => xorb (marked p q) (parity marked rest)
  | _ => false
  end.

(* If two markings differ just at the steps that enter or leave a region, the ends tell how. *)
Lemma parity_telescopes (one other : point -> point -> bool) (region : point -> bool) cells first :
  connected cells -> hd_error cells = Some first ->
  (forall p q, In p cells -> In q cells -> adjacent p q ->
     one p q = xorb (other p q) (xorb (region p) (region q))) ->
  parity one cells = xorb (parity other cells) (xorb (region first) (region (last cells origin))).
Proof.
  revert first. induction cells as [|p [|q rest] IH]; intros first Hconnected [= <-] Hsteps.
  - cbn. btauto.
  - destruct Hconnected as [Hadjacent Hconnected].
    change (parity ?marked (p :: ?tail)) with (xorb (marked p q) (parity marked tail)).
    change (last (p :: ?tail) origin) with (last tail origin).
    rewrite (IH q), Hsteps by auto using in_eq, in_cons. btauto.
Qed.

Lemma parity_unmarked cells : parity (fun _ _ => false) cells = false.
Proof. induction cells as [|p [|q rest] IH]; [reflexivity..|]. cbn in *. now rewrite IH. Qed.

Definition crosses_ray (from p q : point) : bool :=
  xorb (fst p <=? fst from) (fst q <=? fst from) && (snd p <? snd from).

Lemma distinct_points (x y u v : Z) : (x, y) <> (u, v) -> x <> u \/ y <> v.
Proof. destruct (Z.eq_dec x u), (Z.eq_dec y v); subst; tauto. Qed.

Ltac compare_all :=
  repeat match goal with
  | |- context [?m <=? ?n] => destruct (Z.leb_spec m n); try (exfalso; lia)
  | |- context [?m <? ?n] => destruct (Z.ltb_spec m n); try (exfalso; lia)
  | |- context [?m =? ?n] => destruct (Z.eqb_spec m n); try (exfalso; lia)
  end; reflexivity.

Lemma ray_moves_up x y p q : adjacent p q -> p <> (x, y) -> q <> (x, y) ->
  crosses_ray (x, y + 1) p q = crosses_ray (x, y) p q.
Proof.
  destruct p as [u v]. unfold crosses_ray.
  intros [<-|[<-|[<-|[<-|[]]]]] Hp%distinct_points Hq%distinct_points; cbn; compare_all.
Qed.

Definition lies_under (from p : point) : bool := (fst p =? fst from) && (snd p <? snd from).

Lemma ray_moves_right x y p q : adjacent p q -> p <> (x + 1, y) -> q <> (x + 1, y) ->
  crosses_ray (x + 1, y) p q =
  xorb (crosses_ray (x, y) p q) (xorb (lies_under (x + 1, y) p) (lies_under (x + 1, y) q)).
Proof.
  destruct p as [u v]. unfold crosses_ray, lies_under.
  intros [<-|[<-|[<-|[<-|[]]]]] Hp%distinct_points Hq%distinct_points; cbn; compare_all.
Qed.

Lemma ray_from_top from p q : adjacent p q -> p <> from -> q <> from -> snd p <= snd from ->
  crosses_ray from p q = xorb (fst p <=? fst from) (fst q <=? fst from).
Proof.
  destruct from as [x y], p as [u v]. unfold crosses_ray.
  intros [<-|[<-|[<-|[<-|[]]]]] Hp%distinct_points Hq%distinct_points; cbn; intro; compare_all.
Qed.

Lemma path_holds_ends L a b cells :
  is_path L a b cells -> In (cell_of L a) cells /\ In (cell_of L b) cells.
Proof.
  intros (_ & _ & Hfirst & <-). destruct cells as [|p rest]; [discriminate|]. split.
  - left. now injection Hfirst.
  - destruct (@exists_last _ (p :: rest)) as (before & q & ->); [discriminate|].
    rewrite last_last. apply in_elt.
Qed.

Section Sides.
  Variables (L : Z) (a b : port) (wall : list point).
  Hypothesis wall_is_path : is_path L a b wall.

  Lemma wall_rows p : In p wall -> 0 <= snd p < L.
  Proof. revert p. apply Forall_forall, wall_is_path. Qed.

  Lemma wall_telescopes one other region :
    (forall p q, In p wall -> In q wall -> adjacent p q ->
       one p q = xorb (other p q) (xorb (region p) (region q))) ->
    parity one wall = xorb (parity other wall) (xorb (region (cell_of L a)) (region (cell_of L b))).
  Proof.
    pose proof wall_is_path as ((Hconnected & _) & _ & Hfirst & <-). now apply parity_telescopes.
  Qed.

  (* From a port on the bottom, think of the wall as going on under the strip to the far right. *)
  Definition runs_under (e : port) (p : point) : bool := negb (snd e) && (fst e <=? fst p).

  Definition side (p : point) : bool :=
    xorb (parity (crosses_ray p) wall) (xorb (runs_under a p) (runs_under b p)).

  Lemma side_up x y : ~ In (x, y) wall -> side (x, y + 1) = side (x, y).
  Proof.
    intro Hoff. unfold side. f_equal.
    rewrite (wall_telescopes _ (crosses_ray (x, y)) (fun _ => false)); [apply xorb_false_r|].
    intros. rewrite xorb_false_r. apply ray_moves_up; trivial; now intros ->.
  Qed.

  Lemma runs_under_right e x y : 0 <= y < L -> cell_of L e <> (x + 1, y) ->
    runs_under e (x + 1, y) = xorb (runs_under e (x, y)) (lies_under (x + 1, y) (cell_of L e)).
  Proof.
    unfold runs_under, lies_under. destruct e as [u []]; intros Hrow Hoff%distinct_points;
      cbn in *; compare_all.
  Qed.

  Lemma side_right x y : 0 <= y < L -> ~ In (x + 1, y) wall -> side (x + 1, y) = side (x, y).
  Proof.
    intros Hrow Hoff. unfold side. destruct (path_holds_ends _ _ _ _ wall_is_path).
    rewrite (wall_telescopes _ (crosses_ray (x, y)) (lies_under (x + 1, y))).
    - rewrite !runs_under_right by (trivial; intros Hend; now rewrite <- Hend in Hoff). btauto.
    - intros. apply ray_moves_right; trivial; now intros ->.
  Qed.

  Lemma side_adjacent p q :
    adjacent p q -> 0 <= snd p < L -> ~ In p wall -> ~ In q wall -> side p = side q.
  Proof.
    destruct p as [x y]. intros [<-|[<-|[<-|[<-|[]]]]] Hrow Hp Hq.
    - symmetry. now apply side_right.
    - rewrite <- (side_right (x - 1)); now rewrite ?Z.sub_add.
    - symmetry. now apply side_up.
    - rewrite <- (side_up x (y - 1)); now rewrite ?Z.sub_add.
  Qed.

  Lemma side_along_path c d cells : is_path L c d cells -> (forall p, In p cells -> ~ In p wall) ->
    side (cell_of L c) = side (cell_of L d).
  Proof.
    intros ((Hconnected & _) & Hrows & Hfirst & <-) Hoff. rewrite Forall_forall in Hrows.
    apply xorb_eq. rewrite <- (parity_unmarked cells).
    rewrite (parity_telescopes _ (fun _ _ => false) side cells _ Hconnected Hfirst).
    - now rewrite parity_unmarked, xorb_false_l.
    - intros p q Hp Hq Hadjacent. rewrite (side_adjacent p q), xorb_nilpotent; auto.
  Qed.

  Lemma side_of_port c : ~ In (cell_of L c) wall ->
    side (cell_of L c) = xorb (precedes a c) (precedes b c).
  Proof.
    intro Hoff. destruct (path_holds_ends _ _ _ _ wall_is_path) as [Ha Hb].
    assert (Hac : cell_of L a <> cell_of L c) by congruence.
    assert (Hbc : cell_of L b <> cell_of L c) by congruence.
    apply distinct_points in Hac, Hbc. unfold side, runs_under, precedes.
    destruct c as [x []].
    - rewrite (wall_telescopes _ (fun _ _ => false) (fun p => fst p <=? x)), parity_unmarked.
      + destruct (snd a), (snd b); cbn in *; compare_all.
      + intros p q Hp Hq Hadjacent. rewrite xorb_false_l.
        apply (ray_from_top (cell_of L (x, true))); try congruence.
        apply wall_rows in Hp. cbn. lia.
    - rewrite (wall_telescopes _ (fun _ _ => false) (fun _ => false)), parity_unmarked.
      + destruct (snd a), (snd b); cbn in *; compare_all.
      + intros p q Hp%wall_rows _ _. apply andb_false_intro2, Z.ltb_ge, Hp.
  Qed.
End Sides.

Theorem clash_excludes_paths L a b c d both :
  2 <= L -> clash a b c d -> ~ are_disjoint_paths L a b c d both.
Proof.
  intros _ Hclash (Hwall & Hother & Hdisjoint).
  destruct (path_holds_ends _ _ _ _ Hwall) as [Ha Hb], (path_holds_ends _ _ _ _ Hother) as [Hc Hd].
  destruct Hclash as [<-|[<-|[<-|[<-|Hinterleave]]]];
    try solve [now apply (Hdisjoint _ Ha) | now apply (Hdisjoint _ Hb)].
  assert (Hoff : forall p, In p (snd both) -> ~ In p (fst both)) by firstorder.
  apply Hinterleave. rewrite <- !(side_of_port L a b (fst both)) by auto.
  now apply (side_along_path L a b _ Hwall c d (snd both)).
Qed.
