(* The entries for two arcs. A batch takes four first gaps through all the middle gaps. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import SumFacts Arcs Frontier Layout Loops Cells Tie Trees Rounding Vectors
  Transfer Ends Lanes Rights Pages.
Import ListNotations.
Open Scope nat_scope.

Lemma arc_layout_split first side1 :
  arc_layout (S first) side1 = leading side1 (S first) ++ [mark false].
Proof. reflexivity. Qed.

Lemma pair_layout_shared first between side1 side3 side4 :
  pair_layout (S first) 0 (S between) side1 side3 side4 =
  (leading side1 (S first) ++ [both_marks]) ++ last_columns between side4.
Proof. now rewrite <- app_assoc. Qed.

Lemma pair_layout_apart first between last side1 side3 side4 :
  pair_layout first (S between) last side1 side3 side4 =
  ((arc_layout first side1 ++ repeat blank between) ++ [third_marks last side3]) ++ trailing side4 last.
Proof. destruct first, last; cbn; now rewrite <- !app_assoc. Qed.

Section Pairs.
  Variables (s : strip) (future : tree int) (r : rights) (middle_gap : nat).

  (* Pass the column of port 2: without and with a port 3 on top. *)
  Definition second_port (first : nat) (t : tree int) : option (tree int * tree int) :=
    match first with
    | 0 => do two <- go_right s both_marks 0 t; Some (two, Zero)
    | _ => advance (on_numbers (factor s)) (plans s) (height s) true 1 t
    end.

  Definition next_first (first : nat) (ts : sided) : option (sided * sided * sided) :=
    do after <- both (fun side => second_port first (ts side));
    do next <- both (fun side => next_left s side first (ts side));
    Some (fun side => fst (after side), fun side => snd (after side), next).

  Definition next_batch (batch : nat) (ts : sided) : option (list page * sided) :=
    do (firsts, next) <- run next_first (4 * batch) 4 ts;
    do plain <- pack_gaps (map fst firsts); do topped <- pack_gaps (map snd firsts);
    do first <- first_page s r batch topped;
    do (pages, _) <- run (fun _ => next_page s future r batch) 0 middle_gap plain;
    Some (first :: pages, next).

  Definition pair_from (batches : list (list page)) (first middle last : nat)
      (side1 side3 side4 is_nested : bool) : int :=
    match nth_error batches (first / 4) with
    | Some pages =>
        match nth_error pages middle, first, middle, last with
        | None, _, _, _ | _, 0, 0, _ | _, _, 0, 0 => unknown
        | Some p, 0, _, _ => p 0 last side3 side4 is_nested
        | Some p, _, _, _ => p (lane_for first side1) last side3 side4 is_nested
        end
    | None => unknown
    end.

  Variable x : Q.
  Hypotheses (s_holds : is_strip s x) (r_holds : rights_hold s x r).
  Hypothesis future_holds : is_right s x value 2 future [].
  Let rounding := numbers_round_up _ _ (proj1 s_holds).
  Let x_nonneg := x_is_nonneg _ _ _ rounding.

  Definition are_left_at (first : nat) (ts : sided) : Prop :=
    forall side, is_left_at s x side first (ts side).

  Definition plain_holds (first : nat) (ts : sided) : Prop :=
    forall side, is_left s x value 2 (ts side) (arc_layout first side).

  Definition topped_holds (first : nat) (ts : sided) : Prop :=
    forall side, first <> 0 -> is_left s x value 3 (ts side) (leading side first ++ [both_marks]).

  Lemma next_first_holds first ts after next : are_left_at first ts ->
    next_first first ts = Some (after, next) ->
    (plain_holds first (fst after) /\ topped_holds first (snd after)) /\ are_left_at (S first) next.
  Proof.
    unfold next_first. intros Hts H. succeed H. repeat split; intros side; specialize (Hts side).
    all: apply (both_at _ _ side) in E, E0; cbn [fst snd].
    - destruct first; [|apply (advance_is_left s x s_holds false rounding E Hts)].
      destruct (p side). cbn [second_port] in E. succeed E. apply (go_right_is_left s x s_holds E1 Hts).
    - destruct first; [easy|]. intros _. apply (advance_is_left s x s_holds true rounding E Hts).
    - apply (next_left_holds s x s_holds _ _ _ _ E0 Hts).
  Qed.

  Lemma lane_is_left i vector t ports ms : is_in_lane i vector t ->
    is_left s x value ports vector ms -> is_left s x (lane_value i) ports t ms.
  Proof.
    intros [_ Hlane] H before f Hf. eapply Qle_trans; [now apply H | now apply Hlane, on_keys_nonneg].
  Qed.

  Definition bounds_pair_total (e : int) (ms : list marks) (is_nested : bool) : Prop :=
    is_known e -> forall before behind,
    (total x (height s) before ms behind (joining is_nested) <= x * (x * value e))%Q.

  Lemma total_pair e ms ns is_nested :
    bounds_columns s x e ms ns is_nested -> bounds_pair_total e (ms ++ ns) is_nested.
  Proof.
    intros H He before behind.
    eapply Qle_trans; [apply (total_by_cells x x_nonneg) with (arcs := 2); now destruct is_nested|].
    cbn [Sums.power]. rewrite Qmult_1_r, <- Qmult_assoc. do 2 (apply mult_le_left; trivial). now apply H.
  Qed.

  Definition page_holds (batch middle : nat) (p : page) : Prop :=
    forall first last side1 side3 side4 is_nested,
    first / 4 = batch -> (middle = 0 -> first <> 0 /\ last <> 0) ->
    bounds_pair_total (p (lane_for first side1) last side3 side4 is_nested)
      (pair_layout first middle last side1 side3 side4) is_nested.

  Lemma pages_hold batch plain pages last i ms :
    run (fun _ => next_page s future r batch) 0 middle_gap plain = Some (pages, last) ->
    is_left s x (lane_value i) 2 plain ms ->
    each (fun between (p : page) => forall last side3 side4 is_nested,
      bounds_columns s x (p i last side3 side4 is_nested)
        ((ms ++ repeat blank between) ++ [third_marks last side3]) (trailing side4 last) is_nested)
      0 pages.
  Proof.
    intros H Hplain.
    apply (run_invariant (fun between t => is_left s x (lane_value i) 2 t (ms ++ repeat blank between))
             _ _ _ _ _ _ _ H); [now rewrite app_nil_r|].
    intros between t p next Ht Hnext. cbn [repeat]. rewrite repeat_cons, app_assoc.
    now apply and_comm, (next_page_holds s future r batch x s_holds r_holds future_holds t).
  Qed.

  Lemma next_batch_holds batch ts pages next : are_left_at (4 * batch) ts ->
    next_batch batch ts = Some (pages, next) ->
    each (page_holds batch) 0 pages /\ are_left_at (4 * S batch) next.
  Proof.
    unfold next_batch. intros Hts H. succeed H. pose proof (run_length _ _ _ _ _ _ E) as Hlength.
    destruct (run_invariant _ _ _ _ _ _ _ _ E Hts next_first_holds) as [Hfirsts Hnext].
    rewrite Nat.mul_succ_r. split; trivial.
    intros [|between] q Hq first last side1 side3 side4 is_nested <- Hshared; cbn [Nat.add].
    - injection Hq as <-. destruct first as [|first], last as [|last]; try lia.
      destruct (pack_gaps_in_lane topped_holds _ _ (S first) side1 E1) as (vectors & Hvectors & Hlane).
      { now rewrite map_length. } { apply (each_map _ _ _ _ _ Hfirsts). tauto. }
      rewrite pair_layout_shared. apply total_pair, (first_page_holds s r _ x s_holds r_holds _ _ _ _ _ _ _ _ E2).
      now apply (lane_is_left _ _ _ _ _ Hlane), Hvectors.
    - destruct (pack_gaps_in_lane plain_holds _ _ first side1 E0) as (vectors & Hvectors & Hlane).
      { now rewrite map_length. } { apply (each_map _ _ _ _ _ Hfirsts). tauto. }
      rewrite pair_layout_apart. apply total_pair.
      apply (pages_hold _ _ _ _ _ _ E3 (lane_is_left _ _ _ _ _ Hlane (Hvectors side1)) _ _ Hq).
  Qed.

  Theorem pairs_hold count past batches ts :
    run next_batch 0 count (fun _ => past) = Some (batches, ts) -> is_left s x value 0 past [] ->
    forall first middle last side1 side3 side4 is_nested,
    bounds_pair_total (pair_from batches first middle last side1 side3 side4 is_nested)
      (pair_layout first middle last side1 side3 side4) is_nested.
  Proof.
    intros H Hpast first middle last side1 side3 side4 is_nested.
    apply (run_invariant (fun batch => are_left_at (4 * batch)) (fun batch => each (page_holds batch) 0))
      in H as [Hbatches _]; [|now intros side | apply next_batch_holds].
    unfold pair_from. destruct (nth_error batches _) as [pages|] eqn:Hpages; [|easy].
    destruct (nth_error pages middle) as [p|] eqn:Hp; [|easy].
    pose proof (Hbatches _ _ Hpages _ _ Hp first last) as Hpage.
    destruct first, middle, last; try (apply Hpage; [trivial | lia]); try easy.
    all: now apply (Hpage false).
  Qed.
End Pairs.
