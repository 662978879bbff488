(* What a state says of a walk: that its latest arcs are those listed, so that the future must
   avoid them. The paths of the unspent arcs are kept, each as seen from its own first port. *)
From Coq Require Import Bool List ZArith Lia FinFun.
From Sawbound Require Import Statement Arcs Symmetry States Futures.
Import ListNotations.
Open Scope Z_scope.

Definition kept_path (a : arc) (cells : list point) : list point :=
  if is_spent a then [] else cells.

Fixpoint put (age : nat) (cells : list point) (paths : list (list point)) {struct paths} :=
  match paths, age with
  | [], _ => []
  | _ :: older, O => cells :: older
  | newest :: older, S less => newest :: put less cells older
  end.

Section Pasts.
  Variable L : Z.

  Fixpoint comes_after (s : state) (paths : list (list point)) (future : list point) : Prop :=
    match s with
    | [] => paths = [] /\ NoDup (under_head :: future)
    | a :: older => exists cells rest,
        paths = kept_path a cells :: rest /\ is_arc L (move a) cells /\
        comes_after older rest (cells ++ map (beyond L (move a)) future)
    end.

  Lemma comes_after_distinct s : forall paths future,
    comes_after s paths future -> NoDup (under_head :: future).
  Proof.
    induction s as [|a s IH]; [now intros ? ? []|].
    intros ? future (cells & rest & _ & Harc & [_ Hdistinct]%IH%NoDup_cons_iff).
    apply NoDup_app_iff in Hdistinct as (_ & ? & Hdisjoint).
    apply (NoDup_map_inv (beyond L (move a))). cbn [map]. rewrite beyond_under_head.
    constructor; auto using arc_holds_end.
  Qed.

  Lemma comes_after_mirror s : forall paths future, comes_after s paths future ->
    comes_after (mirror_state s) (map (map mirror_point) paths) (map mirror_point future).
  Proof.
    induction s as [|a s IH]; intros paths future.
    - intros [-> Hdistinct]. split; [reflexivity|].
      exact (Injective_map_NoDup (symmetry_injective _ _ _ (mirror_symmetry L)) Hdistinct).
    - intros (cells & rest & -> & ? & Holder%IH). rewrite mirror_beyond in Holder.
      exists (map mirror_point cells), (map (map mirror_point) rest).
      split; [now destruct a as [? []] | now split; [apply is_arc_mirror|]].
  Qed.

  Lemma comes_after_forget b s : forall paths future,
    comes_after (s ++ [Arc b true]) paths future ->
    exists newer, paths = newer ++ [[]] /\ comes_after s newer future.
  Proof.
    induction s as [|a s IH]; intros paths future Hafter.
    - pose proof (comes_after_distinct _ _ _ Hafter).
      destruct Hafter as (cells & rest & -> & _ & -> & _). now exists [].
    - destruct Hafter as (cells & rest & -> & ? & (newer & -> & ?)%IH).
      exists (kept_path a cells :: newer). split; [reflexivity | now exists cells, newer].
  Qed.

  (** * Where the arcs lie *)

  (* From the view of the head at a passage to that of the head now. *)
  Definition place (p : passage) (u : point) : point :=
    (column_of p + fst u, if is_upwards p then seam p * L + snd u else seam p * L - 1 - snd u).

  Lemma place_head u : place head_passage u = u.
  Proof. now destruct u. Qed.

  Lemma place_injective p : Injective (place p).
  Proof. intros u v [? ?]%pair_equal_spec. destruct (is_upwards p); same_points. Qed.

  Lemma place_beyond p b u : place (passage_before p b) (beyond L b u) = place p u.
  Proof.
    unfold place, passage_before, beyond.
    destruct (snd b), (is_upwards p); cbn [seam column_of is_upwards negb]; same_points.
  Qed.

  (* Take the path of one arc out of the past. It and the cell before it avoid the future. *)
  Lemma recall s : forall age a paths future p,
    nth_error s age = Some a -> comes_after s paths future ->
    exists cells others,
      is_arc L (move a) cells /\ comes_after (spend age s) others future /\
      paths = put age (kept_path a cells) others /\
      length (concat paths) = (length (kept_path a cells) + length (concat others))%nat /\
      forall u v, In u (under_head :: cells) -> In v future ->
        place (start_of p s age) u <> place p v.
  Proof.
    induction s as [|b s IH]; intros [|age] a paths future p Hage; try discriminate;
      intros (newest & rest & -> & Hnewest & Holder); cbn [start_of spend].
    - injection Hage as ->. exists newest, ([] :: rest).
      repeat apply conj; try apply Hnewest; [now exists newest, rest | easy | apply app_length |].
      intros u v Hu Hv. rewrite <- (place_beyond p (move a) v). intros ->%place_injective.
      apply comes_after_distinct, (NoDup_app_iff (_ :: newest)) in Holder as (_ & _ & Hdisjoint).
      now apply (Hdisjoint _ Hu), in_map.
    - destruct (IH age a _ _ (passage_before p (move b)) Hage Holder)
        as (cells & others & Harc & ? & ? & Hlength & Havoids).
      exists cells, (kept_path b newest :: others). split; [assumption|]. repeat split.
      + now exists newest, others.
      + cbn. congruence.
      + cbn [concat]. rewrite !app_length, Hlength. lia.
      + intros u v Hu Hv. rewrite <- (place_beyond p (move b) v).
        apply Havoids; auto using in_or_app, in_map.
  Qed.

  Lemma place_symmetry p : enters_strip p = true -> is_symmetry L (place p) (port_after p).
  Proof.
    destruct p as [k c up]. unfold enters_strip, place, port_after. cbn [seam column_of is_upwards].
    intros ->%Z.eqb_eq. split.
    - exists (fun u => (fst u - c, if up then snd u else L - 1 - snd u)).
      intro. destruct up; same_points.
    - intros u v. rewrite !adjacent_iff. destruct up; cbn [fst snd]; lia.
    - destruct up; cbn [fst snd]; lia.
    - unfold cell_of. intros [? []]; destruct up; cbn [snd xorb Z.eqb Pos.eqb]; same_points.
  Qed.

  Lemma placed_path p b cells : enters_strip p = true -> is_arc L b cells ->
    is_path L (port_at p) (port_after p b) (map (place p) cells).
  Proof.
    intros Henters [_ Hpath]. replace (port_at p) with (port_after p head_port).
    - now apply is_path_image; [apply place_symmetry|].
    - unfold port_after, port_at. cbn [fst snd head_port]. now rewrite Z.add_0_r, xorb_false_r.
  Qed.

  Lemma port_is_used p b cells : touches_strip p = true -> is_arc L b cells ->
    exists u, In u (under_head :: cells) /\ place p u = cell_of L (port_at p).
  Proof.
    intros Htouches (_ & _ & _ & Hfirst & _). destruct cells; [discriminate|].
    injection Hfirst as ->. exists (if enters_strip p then origin else under_head).
    split; [destruct (enters_strip p); cbn; auto|].
    unfold place, cell_of, port_at, enters_strip, origin, under_head.
    apply orb_prop in Htouches as [->%Z.eqb_eq | ->%Z.eqb_eq];
      destruct (is_upwards p); cbn [snd Z.eqb Pos.eqb]; same_points.
  Qed.
End Pasts.
