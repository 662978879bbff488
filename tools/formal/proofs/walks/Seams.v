(* From arcs to bridges, and so to all walks. Of the 2L ways to lay the seams, one gives a bridge
   of n steps at most n / 2L ports. A few more steps at each end make it a walk of arcs. *)
From Coq Require Import Bool List ZArith QArith Lqa Lia FinFun.
From Sawbound Require Import Statement Sums SumFacts Arcs Series Steps Unfolding.
Import ListNotations.
Open Scope Z_scope.

(** Vertical seams are the horizontal seams of the transposed walk *)

Definition orient (transposed : bool) (s : step) : step :=
  if transposed
  then match s with East => North | North => East | West => South | South => West end
  else s.

Lemma orient_orient transposed w : map (orient transposed) (map (orient transposed) w) = w.
Proof. destruct transposed; induction w as [|[]]; simpl in *; congruence. Qed.

Lemma avoiding_orient transposed w : avoiding w -> avoiding (map (orient transposed) w).
Proof.
  apply avoiding_map. intros v. destruct transposed; [|now rewrite map_id].
  enough (span (map (orient true) v) = rise v /\ rise (map (orient true) v) = span v)
    by (unfold closed; lia).
  induction v as [|[]]; cbn [map orient span rise dx dy]; lia.
Qed.

(** Extending a bridge *)

Definition outward (s : step) : Prop := s = East \/ s = North.

Lemma outward_span w : Forall outward w -> 0 <= span w /\ span w + rise w = Z.of_nat (length w).
Proof. induction 1 as [|s w [-> | ->]]; cbn [span rise dx dy length]; lia. Qed.

Lemma outward_avoiding w : Forall outward w -> avoiding w.
Proof.
  intros H before loop after -> [? ?]. rewrite !Forall_app in H.
  destruct H as (_ & ?%outward_span & _). apply length_zero_iff_nil. lia.
Qed.

Lemma outward_prefix v w : Forall outward w -> prefix v w -> 0 <= span v <= span w.
Proof.
  intros H [rest ->]. apply Forall_app in H as [?%outward_span ?%outward_span].
  rewrite span_app. lia.
Qed.

Lemma avoiding_outward_ends a w b :
  Forall outward a -> is_bridge w -> Forall outward b -> avoiding ((a ++ w) ++ East :: b).
Proof.
  intros Ha (Hw & Hleft & Hright) Hb.
  assert (ends_rightmost a) by (intros v; now apply outward_prefix).
  apply avoiding_join.
  - apply avoiding_join; auto using outward_avoiding.
  - now apply ends_rightmost_app.
  - apply outward_avoiding. constructor; [now left | trivial].
  - apply starts_leftmost_east. intros v. now apply outward_prefix.
Qed.

(* The first and the last step are to be ports. From row -1, the bridge starts in row [offset]. *)
Definition extend (transposed : bool) (offset climb : nat) (w : list step) : list step :=
  repeat North (S offset) ++ map (orient transposed) w ++
  orient transposed East :: repeat North (S climb).

Lemma extend_avoiding transposed offset climb w :
  is_bridge w -> avoiding (extend transposed offset climb w).
Proof.
  intros Hw. rewrite <- (orient_orient transposed). apply avoiding_orient.
  assert (Hup : forall n, Forall outward (map (orient transposed) (repeat North n))).
  { induction n; constructor; trivial. destruct transposed; [now left | now right]. }
  unfold extend. rewrite !map_app, map_cons, orient_orient, app_assoc.
  replace (orient transposed (orient transposed East)) with East by now destruct transposed.
  now apply avoiding_outward_ends.
Qed.

Lemma extend_injective transposed offset climb : Injective (extend transposed offset climb).
Proof.
  intros v w E%app_inv_head%app_inv_tail.
  now rewrite <- (orient_orient transposed v), E, orient_orient.
Qed.

Lemma rise_north n : rise (repeat North n) = Z.of_nat n.
Proof. induction n; cbn [repeat rise dy]; lia. Qed.

Section Seams.
  Variable L : Z.
  Hypothesis L_pos : 0 < L.

  (** Counting ports *)

  Fixpoint ports (row : Z) (w : list step) : nat :=
    match w with
    | [] => 0
    | s :: rest => (if (row / L =? (row + dy s) / L)%Z then 0 else 1) + ports (row + dy s) rest
    end.

  Lemma port_count_cells p w : port_count L (cells_from p w) = ports (snd p) w.
  Proof.
    revert p. induction w as [|s w IH]; intros p; [trivial|].
    specialize (IH (move p s)). destruct (cells_first (move p s) w) as [rest E].
    cbn [cells_from ports]. rewrite E in *. cbn [move snd] in IH. rewrite <- IH.
    cbn [port_count]. f_equal. unfold is_port_edge. simpl. now destruct (_ =? _).
  Qed.

  Lemma ports_app row v w : ports row (v ++ w) = (ports row v + ports (row + rise v) w)%nat.
  Proof.
    revert row. induction v; intros; simpl; [now rewrite Z.add_0_r|].
    rewrite IHv, Z.add_assoc. lia.
  Qed.

  Lemma ports_le_length row w : (ports row w <= length w)%nat.
  Proof.
    revert row. induction w as [|s w IH]; intros; simpl; trivial.
    specialize (IH (row + dy s)). destruct (_ =? _); lia.
  Qed.

  Lemma next_strip row : row / L <= (row + 1) / L <= row / L + 1.
  Proof. rewrite <- Z.div_add by lia. split; apply Z.div_le_mono; lia. Qed.

  (* The ports of a walk, summed over [n] consecutive rows for its start. *)
  Fixpoint all_ports (n : nat) (row : Z) (w : list step) : Z :=
    match n with O => 0 | S m => Z.of_nat (ports row w) + all_ports m (row + 1) w end.

  (* The sum over the first step telescopes. *)
  Lemma all_ports_cons n row s w :
    let low := row + Z.min 0 (dy s) in
    all_ports n row (s :: w) =
    Z.abs (dy s) * ((low + Z.of_nat n) / L - low / L) + all_ports n (row + dy s) w.
  Proof.
    cbv zeta. revert row. induction n as [|n IH]; intros row; cbn [all_ports ports].
    - rewrite (Z.add_0_r (row + _)). lia.
    - rewrite IH, (Z.add_shuffle0 row 1 (dy s)), (Z.add_shuffle0 row 1).
      pose proof (next_strip (row + Z.min 0 (dy s))) as Hnext.
      replace (row + Z.min 0 (dy s) + Z.of_nat (S n))
        with (row + Z.min 0 (dy s) + 1 + Z.of_nat n) by lia.
      destruct (Z.eqb_spec (row / L) ((row + dy s) / L));
        destruct s; cbn [dy Z.abs Z.min Z.compare] in *;
        rewrite ?Z.add_0_r, ?(Z.sub_add 1 row : row + -1 + 1 = row) in *; lia.
  Qed.

  (* Each edge is a port in exactly one of the 2L ways. *)
  Lemma ports_of_all_ways w row row' :
    all_ports (Z.to_nat L) row (map (orient false) w) +
    all_ports (Z.to_nat L) row' (map (orient true) w) = Z.of_nat (length w).
  Proof.
    revert row row'. induction w as [|s w IH]; cbn [map length].
    - induction (Z.to_nat L); simpl; auto.
    - intros row row'. rewrite !all_ports_cons, Z2Nat.id by lia.
      assert (Hstrip : forall r, (r + L) / L - r / L = 1).
      { intros r. rewrite <- (Z.mul_1_l L) at 1. rewrite Z.div_add; lia. }
      rewrite !Hstrip. specialize (IH (row + dy (orient false s)) (row' + dy (orient true s))).
      destruct s; cbn [orient dy Z.abs] in *; lia.
  Qed.

  Lemma best_offset n row w :
    (0 < n)%nat ->
    exists offset, (offset < n)%nat /\
      Z.of_nat n * Z.of_nat (ports (row + Z.of_nat offset) w) <= all_ports n row w.
  Proof.
    intros Hn. revert row. induction Hn as [|n ? IH]; intros row.
    - exists O. cbn [all_ports]. rewrite !Z.add_0_r. lia.
    - destruct (IH (row + 1)) as (offset & ? & Hbest). cbn [all_ports].
      replace (row + 1 + Z.of_nat offset) with (row + Z.of_nat (S offset)) in Hbest by lia.
      destruct (le_lt_dec (ports row w) (ports (row + Z.of_nat (S offset)) w)).
      + exists O. rewrite Z.add_0_r. nia.
      + exists (S offset). nia.
  Qed.

  Let ways := Z.to_nat (2 * L).

  Definition has_few_ports (transposed : bool) (offset : nat) (w : list step) : Prop :=
    (ways * ports (Z.of_nat offset) (map (orient transposed) w) <= length w)%nat.

  Lemma best_way w :
    exists transposed offset, (offset < Z.to_nat L)%nat /\ has_few_ports transposed offset w.
  Proof.
    assert (exists transposed,
      2 * all_ports (Z.to_nat L) 0 (map (orient transposed) w) <= Z.of_nat (length w))
      as [transposed ?].
    { pose proof (ports_of_all_ways w 0 0).
      destruct (Z_le_gt_dec (2 * all_ports (Z.to_nat L) 0 (map (orient true) w))
                  (Z.of_nat (length w))); [exists true | exists false]; lia. }
    destruct (best_offset (Z.to_nat L) 0 (map (orient transposed) w)) as (offset & ? & Hbest);
      [lia|].
    exists transposed, offset. rewrite Z.add_0_l in Hbest. unfold has_few_ports, ways. nia.
  Qed.

  (** The extended bridge is a walk of arcs *)

  Definition cells_of : list step -> list point := cells_from (0, -1).

  (* From row -1, the last step enters a row that is a multiple of L. *)
  Definition ends_on_seam (w : list step) : Prop := (rise w - 1) mod L = 0.

  Lemma climb_to_seam transposed offset w :
    exists climb, (climb < Z.to_nat L)%nat /\ ends_on_seam (extend transposed offset climb w).
  Proof.
    set (row := rise (extend transposed offset 0 w) - 1).
    pose proof (Z.mod_pos_bound (- row) L L_pos).
    exists (Z.to_nat (- row mod L)). split; [lia|]. unfold ends_on_seam.
    replace (_ - 1) with (row + - row mod L).
    - now rewrite Zplus_mod_idemp_r, Z.add_opp_diag_r.
    - unfold row at 1, extend. rewrite !rise_app. cbn [rise]. rewrite !rise_north. lia.
  Qed.

  Lemma entering_strip row : row mod L = 0 -> (row - 1) / L <> row / L.
  Proof.
    intros E. apply Z.lt_neq, Z.div_lt_upper_bound; trivial.
    pose proof (Z.div_mod row L). lia.
  Qed.

  Lemma walk_of_arcs_between_ports middle w :
    w = North :: middle ++ [North] -> avoiding w -> ends_on_seam w ->
    exists arcs, is_walk_of_arcs L arcs (cells_of w).
  Proof.
    intros E Hw Hend. unfold cells_of. exists (ports 0 (middle ++ [North])). repeat split.
    - apply cells_connected.
    - now apply cells_distinct.
    - rewrite port_count_cells, E. cbn [ports snd dy].
      now rewrite (proj2 (Z.eqb_neq _ _) (entering_strip 0 eq_refl) : (-1 / L =? (-1 + 1) / L) = _).
    - subst w. destruct (cells_first (0, 0) (middle ++ [North])) as [rest Hrest].
      exists rest. exact (f_equal (cons (0, -1)) Hrest).
    - subst w. rewrite app_comm_cons in *. rewrite cells_snoc.
      destruct (cells_last (0, -1) (North :: middle)) as [before ->]. rewrite <- app_assoc.
      do 3 eexists. split; [reflexivity|]. apply negb_true_iff, Z.eqb_neq.
      apply entering_strip in Hend. rewrite rise_app in Hend. change (rise [North]) with 1 in Hend.
      cbn [move finish snd dy]. rewrite Z.add_simpl_r in Hend.
      now rewrite (Z.add_comm (-1)), (Z.sub_add 1 : forall r, r + -1 + 1 = r).
  Qed.

  Lemma extend_walk_of_arcs transposed offset climb w :
    is_bridge w -> ends_on_seam (extend transposed offset climb w) ->
    exists arcs, is_walk_of_arcs L arcs (cells_of (extend transposed offset climb w)).
  Proof.
    intros Hw. eapply walk_of_arcs_between_ports; [|now apply extend_avoiding].
    unfold extend. cbn [repeat]. rewrite (repeat_cons climb), (app_comm_cons _ [North]), !app_assoc.
    reflexivity.
  Qed.

  Lemma extend_length transposed offset climb w :
    length (cells_of (extend transposed offset climb w)) = (length w + offset + climb + 4)%nat.
  Proof.
    unfold cells_of, extend. rewrite cells_length, !app_length, map_length. simpl.
    rewrite !repeat_length. lia.
  Qed.

  Lemma extend_ports transposed offset climb w :
    (port_count L (cells_of (extend transposed offset climb w)) <=
     ports (Z.of_nat offset) (map (orient transposed) w) + offset + climb + 3)%nat.
  Proof.
    unfold cells_of, extend. rewrite port_count_cells, !ports_app, rise_north. cbn [snd].
    replace (-1 + Z.of_nat (S offset)) with (Z.of_nat offset) by lia.
    pose proof (ports_le_length (-1) (repeat North (S offset))) as Hstart.
    pose proof (ports_le_length (Z.of_nat offset + rise (map (orient transposed) w))
                  (orient transposed East :: repeat North (S climb))) as Hend.
    cbn [length] in Hend. rewrite repeat_length in Hstart, Hend. lia.
  Qed.

  (** The sums *)

  Open Scope Q_scope.

  (* A step of a bridge weighs [x * t], and the factors [t] pay for the ports. *)
  Variables (x lambda t : Q).
  Hypotheses (x_pos : 0 < x) (x_small : x <= 1) (lambda_large : 1 <= lambda) (t_pos : 0 < t).
  Hypothesis arcs_grow : arcs_grow_at_most L x lambda.
  Hypothesis margin : lambda * power t ways < 1.

  Let t_small : t <= 1.
  Proof.
    apply Qnot_lt_le. intros Ht%Qlt_le_weak.
    pose proof (power_rises t 0 ways Ht (Nat.le_0_l _)). simpl in *. nra.
  Qed.

  Definition discounted_weight (cells : list point) : Q :=
    power t ((port_count L cells - 1) * ways) * power x (length cells - 2).

  Lemma walks_of_arcs_bounded :
    exists z, weigh_at_most (fun cells => exists arcs, is_walk_of_arcs L arcs cells)
                discounted_weight z.
  Proof.
    destruct arcs_grow as [C HC]. pose proof (power_pos t ways t_pos).
    assert (0 <= C) by (pose proof (weigh_nonneg _ _ _ (HC O)); simpl in *; lra).
    eexists. eapply (weigh_union_set Nat.eq_dec (fun _ => True) (is_walk_of_arcs L)).
    - apply (weigh_scale C), (geometric_series (lambda * power t ways)); trivial. nra.
    - intros arcs _. cbv beta. rewrite power_mult_base, power_power, Qmult_assoc, Qmult_comm.
      eapply weigh_mono; [apply weigh_scale, HC; apply power_nonneg; lra|].
      intros cells Hcells. split; trivial. unfold discounted_weight.
      destruct Hcells as (_ & -> & _). rewrite Nat.sub_succ, Nat.sub_0_r. apply Qle_refl.
    - intros cells [arcs ?]. eauto.
  Qed.

  (* The most that the two ends can cost. *)
  Let ends := power t (ways * ways) * power x ways.

  Let ends_pos : 0 < ends.
  Proof. apply Qmult_lt_0_compat; now apply power_pos. Qed.

  Lemma extend_weight transposed offset climb w :
    (offset < Z.to_nat L)%nat -> (climb < Z.to_nat L)%nat -> has_few_ports transposed offset w ->
    step_weight (x * t) w <=
    / ends * discounted_weight (cells_of (extend transposed offset climb w)).
  Proof.
    unfold has_few_ports. intros ? ? Hfew. rewrite (Qmult_comm (/ ends)).
    apply Qle_shift_div_l; trivial. unfold step_weight, discounted_weight, ends.
    apply Qle_trans with (power t (length w + ways * ways) * power x (length w + ways)).
    { rewrite !power_add, power_mult_base. lra. }
    assert (offset + climb + 2 <= ways)%nat by (unfold ways; lia).
    apply mult_le_both; try (apply power_nonneg; lra); apply power_falls; trivial; try lra.
    - pose proof (extend_ports transposed offset climb w). nia.
    - rewrite extend_length. lia.
  Qed.

  Lemma bridges_bounded : exists z, weigh_at_most is_bridge (step_weight (x * t)) z.
  Proof.
    destruct walks_of_arcs_bounded as [z Hz]. set (rows := seq 0 (Z.to_nat L)). eexists.
    apply (weigh_union_list (list_prod [false; true] (list_prod rows rows))
             (fun '(transposed, (offset, climb)) w =>
                is_bridge w /\ has_few_ports transposed offset w /\
                ends_on_seam (extend transposed offset climb w))) with (z := fun _ => / ends * z).
    - intros [transposed [offset climb]] [_ [?%in_seq ?%in_seq]%in_prod_iff]%in_prod_iff.
      eapply (weigh_inject (fun w => cells_of (extend transposed offset climb w))).
      + apply weigh_scale, Hz. apply Qinv_le_0_compat. lra.
      + intros w (? & ? & ?). split; [now apply extend_walk_of_arcs | now apply extend_weight].
      + now intros v w _ _ ?%cells_injective%extend_injective.
    - intros w Hw. destruct (best_way w) as (transposed & offset & ? & ?).
      destruct (climb_to_seam transposed offset w) as (climb & ? & ?).
      exists (transposed, (offset, climb)). split; auto.
      repeat apply in_prod; [destruct transposed; simpl; auto | apply in_seq; lia ..].
  Qed.
End Seams.

Open Scope Q_scope.

Theorem walks_at_most L x lambda p q :
  (2 <= L)%Z -> 0 < x -> x <= 1 -> 1 <= lambda -> arcs_grow_at_most L x lambda ->
  lambda < power ((Zpos p # q) * x) (Z.to_nat (2 * L)) -> at_most p q.
Proof.
  intros ? Hx ? ? Harcs Hclaim. set (ways := Z.to_nat (2 * L)) in *.
  set (r := (Zpos p # q) * x) in *. assert (0 < r) by now apply Qmult_lt_0_compat.
  (* The claim is strict, so it still holds with [r * room] for [r]. *)
  destruct (power_near_one (lambda / power r ways) ways) as (room & ? & ? & Hroom).
  { apply Qlt_shift_div_r; lra. }
  assert (0 < room * r) by now apply Qmult_lt_0_compat.
  destruct (bridges_bounded L ltac:(lia) x lambda (/ (room * r))) as [z Hz];
    auto using Qinv_lt_0_compat.
  - fold ways. apply (Qmult_lt_r _ _ (power (room * r) ways)); [now apply power_pos|].
    rewrite <- Qmult_assoc, <- power_mult_base, (Qmult_comm (/ _)), Qmult_inv_r, power_one by lra.
    apply (Qmult_lt_r _ _ (power r ways)) in Hroom; [|lra].
    rewrite Qmult_comm, Qmult_div_r in Hroom by lra. rewrite power_mult_base. lra.
  - apply (bridges_at_most p q room z); trivial. apply (weigh_mono _ _ _ _ _ Hz).
    intros w ?. split; trivial. unfold step_weight.
    setoid_replace ((Zpos q # p) / room) with (x * / (room * r)); [apply Qle_refl|].
    change (Zpos q # p) with (/ (Zpos p # q)). unfold r. field.
    repeat split; [lra | easy | lra].
Qed.
