(* The transfer matrix with x on each cell, where Frontier.v has it on each edge.

   This shares the weight of a cut's edges evenly between its two sides, so that both vectors of a
   scalar product need the same few bits. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import Sums SumFacts Arcs Frontier.
Import ListNotations.
Open Scope Q_scope.

Definition change : Type := pattern -> option pattern.
Definition opening (k : nat) : change := fun p => Some (open k p).
Definition entering : change := fun p => Some (enter p).

Definition changed (c : change) (f : future) : future :=
  fun mask p => match c p with Some q => f mask q | None => 0 end.

Definition with_edge (edge : bool) (f : future) : future := fun mask => f (edge :: mask).

Definition is_nonneg (f : future) : Prop := forall mask p, 0 <= f mask p.

Lemma length_open k p : length (open k p) = (2 + length p)%nat.
Proof.
  unfold open, normal. rewrite <- (firstn_skipn k p) at 3.
  rewrite map_length, !app_length. cbn. rewrite !map_length. lia.
Qed.

Lemma length_enter p : length (enter p) = (2 + length p)%nat.
Proof. unfold enter, normal. rewrite map_length. cbn. rewrite app_length, map_length. cbn. lia. Qed.

Lemma length_join k p q : join k p = Some q -> length p = (2 + length q)%nat.
Proof.
  replace (length p) with (length (firstn k p ++ skipn k p)) by now rewrite firstn_skipn.
  unfold join, normal.
  destruct (skipn k p) as [|a [|b rest]]; try easy. destruct (a =? b)%nat; [easy|].
  intros [= <-]. rewrite !map_length, !app_length. cbn. lia.
Qed.

Lemma changed_nonneg c f : is_nonneg f -> is_nonneg (changed c f).
Proof. intros H mask p. unfold changed. now destruct (c p). Qed.

Lemma with_edge_nonneg edge f : is_nonneg f -> is_nonneg (with_edge edge f).
Proof. intros H mask. apply H. Qed.

Lemma finish_nonneg wanted : is_nonneg (finish wanted).
Proof. intros mask p. unfold finish. now destruct existsb, (pattern_eq_dec p wanted). Qed.

Section Cells.
  Variable x : Q.
  Hypothesis x_nonneg : 0 <= x.

  Fixpoint climb (top : bool) (after : future) (k : nat) (below : bool) (lefts : list bool)
      (p : pattern) : Q :=
    match lefts with
    | [] => if eqb below top then after [] p else 0
    | beside :: higher =>
        let low := climb top (with_edge false after) k in
        let high := climb top (with_edge true after) (S k) in
        match below, beside with
        | false, false => low false higher p + x * high true higher (open k p)
        | true, true => x * match join k p with Some q => low false higher q | None => 0 end
        | _, _ => x * (low true higher p + high false higher p)
        end
    end.

  Definition pass (m : marks) (after : future) : future :=
    if fst m then changed entering (climb (snd m) after 0 true) else climb (snd m) after 0 false.

  Definition passes (ms : list marks) (after : future) : future := fold_right pass after ms.

  (* The two parts of a strip: so many blank columns, and beside them the marked ones. *)
  Definition left_part (width before : nat) (ms : list marks) (f : future) : Q :=
    passes (repeat blank before ++ ms) f (repeat false width) [].

  Definition right_part (behind : nat) (ms : list marks) (wanted : pattern) : future :=
    passes (ms ++ repeat blank behind) (finish wanted).

  Lemma left_part_snoc width before ms m f :
    left_part width before (ms ++ [m]) f = left_part width before ms (pass m f).
  Proof. unfold left_part, passes. now rewrite app_assoc, fold_right_app. Qed.

  Lemma climb_nonneg top after k below : is_nonneg after -> is_nonneg (climb top after k below).
  Proof.
    intros H lefts. revert after k below H.
    induction lefts as [|beside higher IH]; intros after k below H p; cbn; [now destruct eqb|].
    assert (Hplus : forall a b, 0 <= a -> 0 <= b -> 0 <= a + b) by (intros; lra).
    destruct below, beside, (join k p); auto 6 using Qmult_le_0_compat, with_edge_nonneg, Qle_refl.
  Qed.

  Lemma pass_nonneg m after : is_nonneg after -> is_nonneg (pass m after).
  Proof. unfold pass. destruct (fst m); auto using changed_nonneg, climb_nonneg. Qed.

  Lemma right_part_nonneg behind ms wanted : is_nonneg (right_part behind ms wanted).
  Proof.
    unfold right_part. induction (ms ++ _); cbn; auto using finish_nonneg, pass_nonneg.
  Qed.

  Lemma climb_sum {I} (indices : list I) top lefts : forall (fs : I -> future) k below p,
    climb top (fun mask q => sum (fun i => fs i mask q) indices) k below lefts p ==
    sum (fun i => climb top (fs i) k below lefts p) indices.
  Proof.
    induction lefts as [|beside higher IH]; intros fs k below p; cbn [climb].
    { destruct eqb; [reflexivity | rewrite sum_const; ring]. }
    assert (Hedge := fun edge => IH (fun i => with_edge edge (fs i))).
    destruct below, beside; rewrite ?sum_plus, sum_scale, ?sum_plus, <- ?Hedge; try reflexivity.
    destruct (join k p); [now rewrite <- Hedge | rewrite sum_const; ring].
  Qed.

  (** Each piece has one more edge than it has cells *)

  Definition by_cells (c : Q) (f g : future) : Prop :=
    forall mask p pieces, length p = (2 * pieces)%nat -> power x pieces * f mask p <= c * g mask p.

  Lemma climb_by_cells c top f g k below :
    by_cells c f g -> by_cells c (sweep x top f k below) (climb top g k below).
  Proof.
    intros H lefts. revert f g k below H.
    induction lefts as [|beside higher IH]; intros f g k below H p pieces Hp; cbn.
    { destruct eqb; [auto | lra]. }
    assert (Hleave := fun across k up =>
      IH (fun mask => f (across :: mask)) (with_edge across g) k up
        (fun mask => H (across :: mask))).
    pose proof (Hleave false k true p _ Hp). pose proof (Hleave true (S k) false p _ Hp).
    destruct below, beside; [|nra..|].
    - destruct (join k p) as [q|] eqn:E; [apply length_join in E | lra].
      destruct pieces as [|pieces]; [lia|].
      generalize (Hleave false k false q pieces ltac:(lia)). cbn [power]. nra.
    - assert (Hopen : length (open k p) = (2 * S pieces)%nat) by (rewrite length_open; lia).
      generalize (Hleave false k false p _ Hp) (Hleave true (S k) true _ _ Hopen). cbn [power]. nra.
  Qed.

  Lemma passes_by_cells c ms f g : by_cells c f g -> by_cells c (columns x ms f) (passes ms g).
  Proof.
    intros H. induction ms as [|[[] top] ms IH]; [trivial | | now apply climb_by_cells].
    intros mask p pieces Hp. unfold columns. cbn [fold_right column fst snd].
    rewrite Qmult_assoc, (Qmult_comm _ x).
    apply (climb_by_cells c top _ _ 0 true IH mask (enter p) (S pieces)). rewrite length_enter. lia.
  Qed.

  Theorem total_by_cells width before ms ns behind wanted arcs : length wanted = (2 * arcs)%nat ->
    total x width before (ms ++ ns) behind wanted
      <= power x arcs * left_part width before ms (right_part behind ns wanted).
  Proof.
    intros Hwanted. unfold total, left_part, right_part, passes.
    rewrite <- fold_right_app, <- !app_assoc, <- (Qmult_1_l (columns _ _ _ _ _)).
    apply passes_by_cells with (pieces := O); trivial. intros mask p pieces Hp. unfold finish.
    destruct existsb, (pattern_eq_dec p wanted) as [->|]; try lra. replace pieces with arcs by lia.
    lra.
  Qed.
End Cells.

(* Comparison on the frontiers that have so many ends besides their edges. *)
Definition fits (others : nat) (mask : list bool) (p : pattern) : Prop :=
  length p = (count_occ bool_dec mask true + others)%nat.

Definition is_at_most (others : nat) (f g : future) : Prop :=
  forall mask p, fits others mask p -> f mask p <= g mask p.
