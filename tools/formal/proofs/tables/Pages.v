(* From the column of port 3 on: the entries for one middle gap, and eight places of port 1. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Frontier Layout Loops Cells Tie Trees Plans Rounding Catalogue
  Vectors Transfer Ends Singles Rights.
Import ListNotations.
Open Scope nat_scope.

(* By lane, last gap, the sides of ports 3 and 4, and whether the arcs are nested. *)
Definition page : Type := nat -> nat -> bool -> bool -> bool -> int.

Section Pages.
  (* A mirror image has the outer gaps the other way round. So where the first gaps are those of
     a later batch, the last gaps that are below them are skipped. *)
  Variables (s : strip) (future : tree int) (r : rights) (batch : nat).

  (* For a vector just past a port 3 on top. Here and below, the results are by the tie. *)
  Definition top_lines (topped : tree row) : option (bool -> line) :=
    both (fun early =>
      do route <- plan_at (ties (plans s) early) (height s) 1;
      do tied <- push plus_rows route topped; line_for r (batch - 1) tied).

  (* For a port 3 under the next column, which is tied as it enters. The number is for a port 4
     right above it, in lane 0. *)
  Definition bottom_lines (t : tree row) : option (bool -> line * int) :=
    both (fun early =>
      do route <- plan_at (enters_tied (plans s) early) (height s) 0;
      do tied <- push plus_rows route t;
      do out <- rise (on_rows (factor s)) (plans s) 1 (height s) 0 Zero tied;
      let upright := if batch =? 0 then dot (map_tree (lane 0) (snd out)) future else unknown in
      do l <- line_for r (batch - 1) (fst out); Some (l, upright)).

  Definition first_page (topped : tree row) : option page :=
    do tops <- top_lines topped;
    Some (fun i last _ side4 is_nested =>
      match last with
      | 0 => unknown
      | S between => tops (is_early side4 is_nested) i between side4
      end).

  (* With the vector for the next middle gap. *)
  Definition next_page (t : tree row) : option (page * tree row) :=
    do bottoms <- bottom_lines t;
    do (plain, topped) <- advance (on_rows (factor s)) (plans s) (height s) false 2 t;
    do tops <- top_lines topped;
    Some (fun i last (side3 : bool) side4 is_nested =>
      match last with
      | 0 => if i =? 0 then snd (bottoms (is_early true is_nested)) else unknown
      | S between =>
          let early := is_early side4 is_nested in
          (if side3 then tops early else fst (bottoms early)) i between side4
      end, plain).

  Variable x : Q.
  Hypotheses (s_holds : is_strip s x) (r_holds : rights_hold s x r).
  Hypothesis future_holds : is_right s x value 2 future [].
  Let rounding i := rows_round_up _ _ i (proj1 s_holds).
  Let x_nonneg := proj1 (proj1 (proj1 s_holds)).
  Let plans_hold := proj2 s_holds.

  (* An entry for the columns up to port 3, and those after it. *)
  Definition bounds_columns (e : int) (ms ns : list marks) (is_nested : bool) : Prop :=
    forall before behind,
    bounds e (left_part x (height s) before ms (right_part x behind ns (joining is_nested))).

  Lemma top_lines_hold topped tops i ms between side4 is_nested :
    top_lines topped = Some tops -> is_left s x (lane_value i) 3 topped ms ->
    bounds_columns (tops (is_early side4 is_nested) i between side4)
      ms (last_columns between side4) is_nested.
  Proof.
    unfold top_lines. intros H%(both_at _ _ (is_early side4 is_nested)) Hleft before behind.
    succeed H.
    eapply bounds_le; [apply (line_for_holds s x _ _ _ _ r_holds H i behind)|].
    eapply Qle_trans; [now apply Hleft, right_part_nonneg|].
    eapply Qle_trans; [now apply (weight_le (rounding i)), tie_before_last|].
    apply (weight_push (rounding i) (right_part_nonneg x x_nonneg _ _ _)
      (ties_hold _ plans_hold _ _ _ _ E) E0).
  Qed.

  Lemma tied_column i early route t tied out top ms before f g :
    plan_at (enters_tied (plans s) early) (height s) 0 = Some route ->
    push plus_rows route t = Some tied ->
    rise (on_rows (factor s)) (plans s) 1 (height s) 0 Zero tied = Some out ->
    is_left s x (lane_value i) 2 t ms -> is_nonneg f -> is_nonneg g ->
    is_at_most (Nat.b2n top + 3) f (changed (tie_of_three early) g) ->
    (left_part x (height s) before (ms ++ [(true, top)]) f
       <= weight (lane_value i) (height s) (Nat.b2n top + 1) (pick top out) g)%Q.
  Proof.
    intros Hroute Htied Hout Hleft Hf Hg Htie. rewrite left_part_snoc.
    eapply Qle_trans; [now apply Hleft, pass_nonneg|].
    eapply Qle_trans; [|apply (rise_fed_holds _ _ _ (rounding i) plans_hold _ _ _ _ _ Hg Hout)].
    eapply Qle_trans; [|apply (weight_push (rounding i) (climb_nonneg x x_nonneg _ _ _ _ Hg)
                                 (enters_tied_hold _ plans_hold _ _ _ _ Hroute) Htied)].
    apply (weight_le (rounding i)). intros mask p Hp.
    apply (tie_climb x x_nonneg (if early then 3 else 2) 3 top f g 0 true);
      [now destruct early; lia | trivial |].
    unfold fits in *. rewrite length_enter. cbn. lia.
  Qed.

  Lemma bottom_lines_hold t bottoms i ms between side4 is_nested :
    bottom_lines t = Some bottoms -> is_left s x (lane_value i) 2 t ms ->
    bounds_columns (fst (bottoms (is_early side4 is_nested)) i between side4)
      (ms ++ [mark false]) (last_columns between side4) is_nested.
  Proof.
    unfold bottom_lines. intros H%(both_at _ _ (is_early side4 is_nested)) Hleft before behind.
    destruct (bottoms _) as [l upright]. succeed H.
    eapply bounds_le; [apply (line_for_holds s x _ _ _ _ r_holds E2 i behind)|].
    apply (tied_column _ _ _ _ _ _ false _ _ _ _ E E0 E1); auto using right_part_nonneg.
    now apply tie_before_last.
  Qed.

  Lemma upright_holds t bottoms ms is_nested :
    bottom_lines t = Some bottoms -> is_left s x (lane_value 0) 2 t ms ->
    bounds_columns (snd (bottoms (is_early true is_nested))) (ms ++ [both_marks]) [] is_nested.
  Proof.
    unfold bottom_lines. intros H%(both_at _ _ (is_early true is_nested)) Hleft before behind.
    destruct (bottoms _) as [l upright]. succeed H. destruct (batch =? 0); [|apply unknown_bounds].
    eapply bounds_le; [apply dot_bounds, (future_holds behind)|]. eapply Qle_trans.
    - apply (tied_column _ _ _ _ _ _ true _ _ _ (right_part x behind [] one_arc) E E0 E1 Hleft);
        auto using right_part_nonneg. now apply tie_after_top.
    - rewrite <- (Qmult_1_l (weight _ _ _ _ _)). apply inner_map.
      + intros. unfold lane_value. lra.
      + now apply on_keys_nonneg, right_part_nonneg.
  Qed.

  Lemma first_page_holds topped p i ms between side3 side4 is_nested :
    first_page topped = Some p -> is_left s x (lane_value i) 3 topped ms ->
    bounds_columns (p i (S between) side3 side4 is_nested) ms
      (last_columns between side4) is_nested.
  Proof. unfold first_page. intros H. succeed H. now apply top_lines_hold. Qed.

  Definition third_marks (last : nat) (side3 : bool) : marks :=
    match last with 0 => both_marks | _ => mark side3 end.

  Theorem next_page_holds t p next i ms :
    next_page t = Some (p, next) -> is_left s x (lane_value i) 2 t ms ->
    is_left s x (lane_value i) 2 next (ms ++ [blank]) /\ forall last side3 side4 is_nested,
    bounds_columns (p i last side3 side4 is_nested)
      (ms ++ [third_marks last side3]) (trailing side4 last) is_nested.
  Proof.
    unfold next_page. intros H Hleft. succeed H.
    pose proof (fun top => advance_is_left s x s_holds top (rounding i) E0 Hleft) as Hpassed.
    split; [apply (Hpassed false)|]. intros [|between] side3 side4 is_nested.
    - destruct i; [now apply (upright_holds t) | intros ? ?; apply unknown_bounds].
    - destruct side3;
        [apply (top_lines_hold _ _ _ _ _ _ _ E1 (Hpassed true)) | now apply (bottom_lines_hold t)].
  Qed.
End Pages.
