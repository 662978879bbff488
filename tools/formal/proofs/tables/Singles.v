(* The entries for one arc, and that for all far arcs. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Sums SumFacts Arcs Frontier Layout Loops Cells Tie Trees Rounding
  Catalogue Vectors Transfer Ends.
Import ListNotations.
Open Scope Q_scope.

(** The scalar product of two vectors, in full precision *)

Definition add_entries (a b : int) : int := match plus a b with Some c => c | None => unknown end.

Definition product (a b : int) : int :=
  let (high, low) := mulc a b in
  (if high <? 0x40000000000000 then high << 7 + low >> 56 + 1 else unknown)%uint63.

Definition dot : tree int -> tree int -> int :=
  fold_common (fun total a b => add_entries (product a b) total) 0%uint63.

Lemma add_entries_bounds a b q r : bounds a q -> bounds b r -> bounds (add_entries a b) (q + r).
Proof.
  unfold add_entries. intros Ha Hb. destruct (plus a b) eqn:E; [intros _ | apply unknown_bounds].
  apply plus_exact in E as (?%Ha & ?%Hb & ?%value_sum). lra.
Qed.

Lemma product_bounds a b : bounds (product a b) (value a * value b).
Proof.
  unfold product. generalize (mulc_spec a b). destruct (mulc a b) as [high low]. cbn [fst snd].
  change wB with (2 ^ 63)%Z. intros Hproduct.
  destruct (_ <? _)%uint63 eqn:H; [intros _ | apply unknown_bounds].
  apply ltb_spec in H. change (to_Z high < 2 ^ 54)%Z in H.
  pose proof (int_range high). pose proof (int_range low).
  assert (Hhigh : to_Z (high << 7) = (to_Z high * 2 ^ 7)%Z).
  { rewrite lsl_spec. apply (Z.mod_small (_ * 2 ^ 7) (2 ^ 63)). lia. }
  assert (Hlow : to_Z (low >> 56) = (to_Z low / 2 ^ 56)%Z) by apply lsr_spec.
  assert (Hsum : to_Z (high << 7 + low >> 56) = (to_Z high * 2 ^ 7 + to_Z low / 2 ^ 56)%Z).
  { rewrite add_exact; Z.div_mod_to_equations; lia. }
  unfold Qle. cbn [value Qmult Qnum Qden].
  rewrite add_exact; rewrite Hsum, to_Z_1; Z.div_mod_to_equations; lia.
Qed.

Lemma dot_bounds rows ports l r f :
  covers value rows ports r f -> bounds (dot l r) (weight value rows ports l f).
Proof.
  intros Hr. apply bounds_le with (sum (fun ab => value (fst ab) * value (snd ab)) (common l r)).
  - unfold dot. rewrite fold_common_list. induction (common l r); [easy|].
    apply add_entries_bounds; auto using product_bounds.
  - eapply Qle_trans; [|apply inner_entry, value_nonneg].
    apply inner_le, covers_on_keys; auto using value_nonneg.
Qed.

(** Arcs *)

Definition rough_sum (t : tree int) : Z :=
  to_Z (fold_common (fun total a _ => total + a >> 10 + 1) 0 t t)%uint63.

Section Singles.
  Variables (s : strip) (reach : nat).

  (* The sum of a vector and its images under any number of blank columns. The first guess takes
     the series to be geometric. *)
  Definition beyond (source : tree int) : option (tree int) :=
    do next <- go_left s blank 1 source;
    let loss := Z.max (2 ^ 24) (2 ^ 31 - 2 ^ 31 * rough_sum next / rough_sum source) in
    let gain := of_Z (2 ^ 55 / loss) in
    search (fun w => do later <- go_left s blank 1 w; add_trees plus source later) (with_slack 14)
      (tries s) (map_tree (fun a => times gain a << 7)%uint63 source).

  (* By gap and side of port 1, and then the far arcs. *)
  Definition singles (past future : tree int) : option (list (bool -> int) * int) :=
    do firsts <- both (fun side => next_left s side 0 past);
    do upright <- go_right s both_marks 0 past;
    do nearest <- next_right s false 0 future;
    do (arcs, farther) <- run (fun gap t =>
        do arc <- both (fun side => Some (dot (firsts side) t));
        do next <- next_right s false gap t; Some (arc, next)) 1 reach nearest;
    do far <- beyond farther;
    do shortest <- both (fun _ => Some (dot upright future));
    Some (shortest :: arcs, add_entries (dot (firsts false) far) (dot (firsts true) far)).

  Variable x : Q.
  Hypothesis s_holds : is_strip s x.
  Let rounding := numbers_round_up _ _ (proj1 s_holds).
  Let x_nonneg := x_is_nonneg _ _ _ rounding.

  (* The sums that the entries bound, up to the factor x. *)
  Definition arc_sum (before behind gap : nat) (side : bool) : Q :=
    match gap with
    | O => left_part x (height s) before [both_marks] (right_part x behind [] one_arc)
    | _ => left_part x (height s) before [mark side]
             (right_part x behind (trailing false gap) one_arc)
    end.

  Lemma total_arc before behind gap side :
    total x (height s) before (arc_layout gap side) behind one_arc
      <= x * arc_sum before behind gap side.
  Proof.
    rewrite <- (Qmult_1_r x) at 2.
    destruct gap; [now apply (total_by_cells x x_nonneg _ _ [_] [] _ _ 1)|].
    now apply (total_by_cells x x_nonneg _ _ [_] (trailing false (S gap)) _ _ 1).
  Qed.

  Definition far_parts (behind first count : nat) : future := fun mask p =>
    sum (fun gap => right_part x behind (trailing false gap) one_arc mask p) (seq first count).

  Lemma beyond_covers source w behind count : beyond source = Some w ->
    is_right_at s x false (S reach) source ->
    covers value (height s) 1 w (far_parts behind (S reach) count).
  Proof.
    unfold beyond. intros H Hsource. succeed H.
    apply search_tested in H as (next & Hnext & Hunder). succeed Hnext.
    induction count as [|count IH]; [intros key mask p _; apply entry_nonneg, value_nonneg|].
    pose proof (go_left_covers s x s_holds _ E0 IH) as Hlater.
    apply (covers_under s _ Hunder). intros key mask p Hp. eapply Qle_trans;
      [|apply (covers_add rounding _ _ Hnext (Hsource behind) Hlater _ _ _ Hp)].
    unfold far_parts. cbn [seq sum pass blank fst snd]. apply Qplus_le_r. rewrite climb_sum.
    rewrite <- (seq_shift count (S reach)), sum_map. apply sum_le.
    intros [|gap] ?%in_seq; [lia | apply Qle_refl].
  Qed.

  Lemma far_bounds first side w before behind count : is_left s x value 1 first [mark side] ->
    covers value (height s) 1 w (far_parts behind (S reach) count) ->
    bounds (dot first w) (sum (fun gap => arc_sum before behind gap side) (seq (S reach) count)).
  Proof.
    intros Hfirst Hw. eapply bounds_le; [apply dot_bounds, Hw|].
    eapply Qle_trans; [|apply (weight_sum rounding)]. apply sum_le.
    intros [|gap] ?%in_seq; [lia | now apply Hfirst, right_part_nonneg].
  Qed.

  Theorem singles_hold past future arcs far : singles past future = Some (arcs, far) ->
    is_left s x value 0 past [] -> is_right s x value 2 future [] -> forall before behind,
    each (fun gap arc => forall side, bounds (arc side) (arc_sum before behind gap side)) 0 arcs /\
    forall count, bounds far
      (sum (fun gap => arc_sum before behind gap false) (seq (S reach) count) +
       sum (fun gap => arc_sum before behind gap true) (seq (S reach) count)).
  Proof.
    unfold singles. intros H Hpast Hfuture before behind. succeed H.
    rename t into firsts.
    assert (Hfirsts : forall side, is_left s x value 1 (firsts side) [mark side]).
    { intros side.
      apply (next_left_holds s x s_holds side 0 past); [apply (both_at _ _ side E) | trivial]. }
    apply (run_invariant (fun gap t => gap <> O /\ is_right_at s x false gap t)
             (fun gap arc => forall side, bounds (arc side) (arc_sum before behind gap side)))
      in E2 as (Harcs & _ & Hfarther).
    - split; [|intros; apply add_entries_bounds; eauto using far_bounds, beyond_covers].
      intros [|gap] arc H; [cbn in H; succeed H | now apply Harcs].
      intros side. injection (both_at _ _ side E4) as <-.
      eapply bounds_le; [apply dot_bounds, (Hfuture behind)|].
      now apply (go_right_is_left s x s_holds E0 Hpast), right_part_nonneg.
    - split; [easy | now apply (next_right_holds s x s_holds false 0 future)].
    - intros [|gap] ? arc next [? Hright] Hround; [easy | succeed Hround].
      repeat split; eauto using next_right_holds. intros side.
      injection (both_at _ _ side E5) as <-.
      eapply bounds_le; [apply dot_bounds, (Hright behind) | now apply Hfirsts, right_part_nonneg].
  Qed.
End Singles.
