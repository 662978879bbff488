(* The automaton's invariant, and the lemma on disjoint pairs, for any bounds Z.

   The induction runs backwards, over the arcs still to come. Let each future be weighed together
   with paths for the unspent arcs of a state. The invariant is that these weigh at most
   lambda^arcs V(state), times the Z(a) that those arcs have paid. A pair's paths are summed when
   the pair is made, and both are then spent: no later sum contains them. *)
From Coq Require Import Bool List ZArith QArith Lqa Lia FinFun.
From Sawbound Require Import Statement Sums SumFacts Arcs Symmetry Planarity States Futures Pasts.
Import ListNotations.
Open Scope Q_scope.

Lemma mirror_twice cells : map mirror_point (map mirror_point cells) = cells.
Proof. apply map_undone. intro. unfold mirror_point. same_points. Qed.

Lemma mirror_state_twice s : mirror_state (mirror_state s) = s.
Proof. apply map_undone. intros [b ?]. cbn. now rewrite mirror_port_twice. Qed.

Definition two_paths_eq_dec (a b : list point * list point) : {a = b} + {a <> b}.
Proof. decide equality; apply cells_eq_dec. Defined.

Section Automaton.
  Variables (L : Z) (x : Q).
  Hypothesis wide : (2 <= L)%Z.
  Hypothesis x_positive : 0 < x.

  (* Z(b) *)
  Variable price : port -> Q.
  Hypothesis price_bounds : forall b, weigh_at_most (is_arc L b) (path_weight x) (price b).
  Hypothesis price_mirror : forall b, price (mirror_port b) == price b.

  Fixpoint paid (s : state) : Q :=
    match s with
    | [] => 1
    | a :: older => (if is_spent a then 1 else price (move a)) * paid older
    end.

  (* The paths of a state's unspent arcs, and a future. *)
  Definition course : Type := list (list point) * list point.
  Definition course_weight (c : course) : Q := power x (length (concat (fst c)) + length (snd c)).

  Definition weigh_after (s : state) (futures : list point -> Prop) (v : Q) : Prop :=
    weigh_at_most (fun c => comes_after L s (fst c) (snd c) /\ futures (snd c)) course_weight
      (v * paid s).

  Lemma paid_nonneg s : 0 <= paid s.
  Proof.
    induction s as [|a s IH]; cbn; [lra|].
    pose proof (weigh_nonneg _ _ _ (price_bounds (move a))). destruct (is_spent a); nra.
  Qed.

  Lemma paid_spend b s : forall age,
    nth_error s age = Some (Arc b false) -> paid s == price b * paid (spend age s).
  Proof.
    induction s as [|a s IH]; intros [|age] Hage; try discriminate; cbn in *.
    - injection Hage as ->. cbn. ring.
    - rewrite (IH age Hage). ring.
  Qed.

  Lemma weigh_after_le s futures v w : weigh_after s futures v -> v <= w -> weigh_after s futures w.
  Proof. intros H ?. apply (weigh_le _ _ _ _ H). pose proof (paid_nonneg s). nra. Qed.

  Lemma weigh_after_none s (futures : list point -> Prop) :
    (forall paths future, comes_after L s paths future -> ~ futures future) ->
    weigh_after s futures 0.
  Proof. intro H. apply weigh_empty; [intros c [? ?]; now apply (H (fst c) (snd c)) | lra]. Qed.

  (* Split a part off each course, and forget that the rest must avoid it. *)
  Lemma weigh_in_parts {A} (eq_dec : forall a b : A, {a = b} + {a <> b})
      (join : A -> course -> course) (parts : A -> Prop) (size : A -> nat) z
      s (futures : list point -> Prop) w s' futures' v :
    weigh_at_most parts (fun part => power x (size part)) z -> weigh_after s' futures' v ->
    w * paid s == z * (v * paid s') ->
    (forall paths future, comes_after L s paths future -> futures future ->
       exists part paths' future', (paths, future) = join part (paths', future') /\
         parts part /\ comes_after L s' paths' future' /\ futures' future' /\
         (length (concat paths) + length future =
          size part + (length (concat paths') + length future'))%nat) ->
    weigh_after s futures w.
  Proof.
    intros Hparts Hrest Hw Hsplit. unfold weigh_after. rewrite Hw.
    eapply (weigh_image (fun both => join (fst both) (snd both))).
    - refine (weigh_product eq_dec _ _ _ _ _ _ _ Hparts Hrest). intros. apply power_nonneg. lra.
    - intros [paths future] [Hafter Hfuture].
      destruct (Hsplit paths future Hafter Hfuture)
        as (part & paths' & future' & ? & ? & ? & ? & E).
      exists (part, (paths', future')). unfold course_weight. cbn [fst snd].
      rewrite E, power_add. auto using Qle_refl.
  Qed.

  (** * Children: a state may mark further arcs, forget old ones, or be mirrored *)

  Lemma weigh_after_spend s age b futures v : nth_error s age = Some (Arc b false) ->
    weigh_after (spend age s) futures v -> weigh_after s futures v.
  Proof.
    intros Hage Hspent.
    apply (weigh_in_parts cells_eq_dec (fun cells c => (put age cells (fst c), snd c))
             _ _ _ _ _ _ _ _ _ (price_bounds b) Hspent).
    - rewrite (paid_spend b s age Hage). ring.
    - intros paths future Hafter ?.
      destruct (recall L s age _ _ _ head_passage Hage Hafter)
        as (cells & others & ? & ? & E & ? & _).
      exists cells, others, future. cbn in *. rewrite <- E. repeat (split; [easy|]). lia.
  Qed.

  Lemma weigh_after_forget s b futures v :
    weigh_after s futures v -> weigh_after (s ++ [Arc b true]) futures v.
  Proof.
    intro H. assert (E : paid (s ++ [Arc b true]) == paid s).
    { clear H. induction s as [|a s IH]; cbn; [|rewrite IH]; ring. }
    unfold weigh_after. rewrite E.
    apply (weigh_image (fun c => (fst c ++ [[]], snd c)) _ _ _ _ _ H).
    intros [paths future] [(newer & Hpaths & ?)%comes_after_forget ?]. exists (newer, future).
    unfold course_weight. cbn in *. rewrite Hpaths, concat_app, app_nil_r. auto using Qle_refl.
  Qed.

  Lemma weigh_after_mark newer k a older futures v :
    move k = move a -> implb (is_spent a) (is_spent k) = true ->
    weigh_after (newer ++ k :: older) futures v -> weigh_after (newer ++ a :: older) futures v.
  Proof.
    destruct k as [? []], a as [b []]; cbn; intros -> ? Hmarked; try easy.
    apply (weigh_after_spend _ (length newer) b); [now rewrite nth_error_app2, Nat.sub_diag|].
    enough (spend (length newer) (newer ++ Arc b false :: older) = newer ++ Arc b true :: older)
      as -> by assumption.
    clear. induction newer; cbn; congruence.
  Qed.

  Theorem weigh_after_kept futures v s : forall newer kept, is_kept_of kept s = true ->
    weigh_after (newer ++ kept) futures v -> weigh_after (newer ++ s) futures v.
  Proof.
    induction s as [|a s IH]; intros newer [|k kept] Hkept H; try easy.
    - apply (weigh_after_mark _ (Arc (move a) true)); [easy | apply implb_true_r |].
      rewrite (app_assoc newer [_] s : newer ++ _ :: s = _). apply (IH _ []); [now destruct s|].
      rewrite app_nil_r in *. now apply weigh_after_forget.
    - apply andb_prop in Hkept as [[?%same_port_eq ?]%andb_prop Hkept].
      apply (weigh_after_mark _ k); trivial.
      rewrite (app_assoc newer [_] s : newer ++ _ :: s = _). apply (IH _ kept Hkept).
      now rewrite <- app_assoc.
  Qed.

  Corollary weigh_after_any s futures v : weigh_after [] futures v -> weigh_after s futures v.
  Proof. now apply (weigh_after_kept futures v s [] []). Qed.

  Theorem weigh_after_mirror s arcs v :
    weigh_after s (is_future L arcs) v -> weigh_after (mirror_state s) (is_future L arcs) v.
  Proof.
    assert (E : paid (mirror_state s) == paid s).
    { induction s as [|[b []] s IH]; cbn; now rewrite ?price_mirror, <- ?IH. }
    unfold weigh_after. rewrite E.
    pose (mirror (c : course) := (map (map mirror_point) (fst c), map mirror_point (snd c))).
    apply (weigh_through_injection mirror mirror); intros [paths future]; unfold mirror; cbn.
    - now rewrite mirror_twice, (map_undone _ _ _ mirror_twice).
    - unfold course_weight. cbn. now rewrite <- concat_map, !map_length.
    - intros [Hafter%comes_after_mirror ?]. rewrite mirror_state_twice in Hafter.
      auto using is_future_mirror.
  Qed.

  (** * Moves: the rows of the table *)

  Theorem move_on_port s age a later : nth_error s age = Some a ->
    let p := start_of head_passage s age in
    touches_strip p = true -> weigh_after s (starts_with L (port_at p) later) 0.
  Proof.
    intros Hage p Htouches. apply weigh_after_none.
    intros paths ? Hafter (new & rest & Hnew%arc_holds_end & _ & ->).
    destruct (recall L s age a _ _ head_passage Hage Hafter)
      as (cells & _ & Harc & _ & _ & _ & Havoids).
    destruct (port_is_used L p _ _ Htouches Harc) as (u & Hu & E).
    apply (Havoids u (cell_of L (port_at p))); auto using in_or_app.
  Qed.

  Lemma paths_of_pair p a b old new rest :
    enters_strip p = true -> is_arc L a old -> is_arc L b new ->
    (forall u v, In u (under_head :: old) -> In v (new ++ rest) ->
       place L p u <> place L head_passage v) ->
    are_disjoint_paths L (port_at p) (port_after p a) head_port b (map (place L p) old, new).
  Proof.
    intros Henters Hold [_ Hnew] Havoids. split; [now apply placed_path|]. split; [assumption|].
    intros v (u & E & Hu)%in_map_iff Hv.
    apply (Havoids u v); rewrite ?place_head; auto using in_or_app, in_cons.
  Qed.

  Theorem move_clashing s age a b later : nth_error s age = Some a ->
    let p := start_of head_passage s age in
    enters_strip p = true -> clash (port_at p) (port_after p (move a)) head_port b ->
    weigh_after s (starts_with L b later) 0.
  Proof.
    intros Hage p Henters Hclash. apply weigh_after_none.
    intros paths ? Hafter (new & rest & Hnew & _ & ->).
    destruct (recall L s age a _ _ head_passage Hage Hafter)
      as (old & _ & Hold & _ & _ & _ & Havoids).
    eapply (clash_excludes_paths L _ _ _ _ _ wide Hclash), paths_of_pair; eassumption.
  Qed.

  Theorem move_alone s b later v :
    weigh_after (Arc b false :: s) later v -> weigh_after s (starts_with L b later) (price b * v).
  Proof.
    intro H. apply weigh_le with (v * paid (Arc b false :: s)); [|cbn; lra].
    apply (weigh_image (fun c => (tl (fst c), hd [] (fst c) ++ map (beyond L b) (snd c)))
             _ _ _ _ _ H).
    intros [paths future] [Hafter (new & rest & Hnew & ? & E)]. cbn in Hafter, E. subst future.
    exists (new :: paths, rest). repeat split; [now exists new, paths | assumption |].
    unfold course_weight. cbn. rewrite !app_length, map_length, !power_add. lra.
  Qed.

  Theorem move_paired s age a b later w v : nth_error s age = Some (Arc a false) ->
    let p := start_of head_passage s age in
    enters_strip p = true ->
    bounds_pair L x (port_at p) (port_after p a) head_port b (w * price a) ->
    weigh_after (Arc b true :: spend age s) later v ->
    weigh_after s (starts_with L b later) (w * v).
  Proof.
    intros Hage p Henters Hpair Hchild.
    pose (placed (both : list point * list point) := (map (place L p) (fst both), snd both)).
    refine (weigh_in_parts two_paths_eq_dec
      (fun both c => (put age (fst both) (tl (fst c)), snd both ++ map (beyond L b) (snd c)))
      (fun both => are_disjoint_paths L (port_at p) (port_after p a) head_port b (placed both))
      (fun both => length (fst both) + length (snd both))%nat (w * price a)
      _ _ _ _ _ _ _ Hchild _ _).
    - apply (weigh_inject placed _ _ _ _ _ Hpair).
      + intros both ?. split; [assumption|]. unfold path_weight. cbn.
        rewrite map_length, power_add. apply Qle_refl.
      + intros [old new] [old' new'] _ _ [= E ->]. f_equal. revert old' E.
        induction old as [|u old IH]; intros [|u' old'] E; try easy.
        f_equal; [exact (place_injective L p _ _ (f_equal (hd origin) E))|].
        exact (IH _ (f_equal (@tl _) E)).
    - rewrite (paid_spend a s age Hage). cbn. ring.
    - intros paths ? Hafter (new & rest & Hnew & ? & ->).
      destruct (recall L s age _ _ _ head_passage Hage Hafter)
        as (old & others & Hold & ? & E & Hlength & Havoids).
      exists (old, new), ([] :: others), rest. split; [now rewrite E|].
      split; [eapply paths_of_pair; eassumption|]. split; [now exists new, others|].
      split; [assumption|]. rewrite Hlength, app_length, map_length. cbn. lia.
  Qed.

  Definition starts_far (reach : Z) (later : list point -> Prop) (future : list point) : Prop :=
    exists b, (reach < Z.abs (fst b))%Z /\ starts_with L b later future.

  Theorem move_far s reach later far v : bounds_far_arcs L x reach far ->
    weigh_after [] later v -> weigh_after s (starts_far reach later) (far * v).
  Proof.
    intros Hfar Hlater. apply weigh_after_any.
    pose (end_of cells := let u := last cells origin in (fst u, 0 <? snd u)%Z).
    apply (weigh_in_parts cells_eq_dec
             (fun cells c => ([], cells ++ map (beyond L (end_of cells)) (snd c)))
             _ _ _ _ _ _ _ _ _ Hfar Hlater); [ring|].
    intros ? ? [-> Hdistinct] (b & ? & new & rest & Hnew & ? & ->).
    assert (E : end_of new = b).
    { unfold end_of. destruct Hnew as (_ & _ & _ & _ & ->), b as [? []]; cbn; f_equal. lia. }
    exists new, [], rest. rewrite E. repeat split; trivial.
    - exists b. split; [assumption | apply Hnew].
    - apply (comes_after_distinct L [Arc b true] [[]]). now exists new, [].
    - now rewrite app_length, map_length.
  Qed.

  (** * The sum over the moves *)

  Theorem sum_over_moves {I} (numbers : list I) (move_of : I -> port) s reach arcs far cost :
    (forall b, (Z.abs (fst b) <= reach)%Z -> exists i, In i numbers /\ move_of i = b) ->
    weigh_after s (starts_far reach (is_future L arcs)) far ->
    (forall i, In i numbers ->
       weigh_after s (starts_with L (move_of i) (is_future L arcs)) (cost i)) ->
    weigh_after s (is_future L (S arcs)) (far + sum cost numbers).
  Proof.
    intros Hall Hfar Hnear. unfold weigh_after.
    rewrite Qmult_plus_distr_l, (Qmult_comm (sum _ _)), <- sum_scale.
    setoid_rewrite (sum_ext _ (fun i => cost i * paid s)); [|intros; ring].
    eapply weigh_union; [exact Hfar | exact (weigh_union_list _ _ _ _ _ Hnear (fun _ H => H)) |].
    intros c [Hafter [b Hb]]. destruct (Z_lt_le_dec reach (Z.abs (fst b))) as [|(i & ? & <-)%Hall].
    - left. split; [|exists b]; auto.
    - right. now exists i.
  Qed.

  Lemma no_more_arcs s : weigh_after s (is_future L 0) x.
  Proof.
    apply weigh_after_any, weigh_le with (course_weight ([], [origin])); [|cbn; lra].
    apply weigh_single; [cbn; lra|]. intros [paths future] [[E _] F]. cbn in *. congruence.
  Qed.

  Theorem arcs_grow lambda v :
    (forall arcs, weigh_after [] (is_future L arcs) (power lambda arcs * v)) ->
    arcs_grow_at_most L x lambda.
  Proof.
    intro H. exists (/ x * v). intro arcs.
    apply weigh_le with (/ x * (power lambda arcs * v * 1)); [|lra].
    eapply (weigh_image (fun c : course => under_head :: snd c)).
    - apply weigh_scale, H. apply Qinv_le_0_compat. lra.
    - intros cells Hwalk. pose proof Hwalk as ([_ Hdistinct] & _ & [rest ->] & _).
      exists ([], origin :: rest). repeat split; [assumption | now apply cut_into_arcs |].
      unfold course_weight. cbn.
      rewrite Nat.sub_0_r, Qmult_assoc, (Qmult_comm (/ x)), Qmult_inv_r; lra.
  Qed.
End Automaton.
