(* The transfer matrix on trees: forwards for what lies left of a cut, backwards for the rest.

   Inside a column there are two trees: [free] has no edge into the next cell from below, and [fed]
   has one. A cell takes a bit off their keys, and the cells above it work on each half in turn. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import SumFacts Frontier Loops Cells Trees Plans Rounding Catalogue Vectors.
Import ListNotations.
Open Scope Q_scope.

Definition pick {A} (bit : bool) (two : A * A) : A := if bit then snd two else fst two.

Section Columns.
  Context {A : Type} (ops : arithmetic A) (plans : atlas) (width : nat).

  Definition cell_plans (rows k ports : nat) : option (plan * plan) :=
    do opened <- nth_error (opens plans) k; do open_plan <- plan_at opened rows (k + ports);
    do joined <- nth_error (joins plans) k; do join_plan <- plan_at joined rows (k + ports);
    Some (open_plan, join_plan).

  Local Notation add := (add_trees (sum_of ops)).
  Local Notation scale := (map_tree (times_x ops)).

  (* The results are without and with a port on top. *)
  Fixpoint rise (ports rows k : nat) (free fed : tree A) : option (tree A * tree A) :=
    match rows with
    | O => Some (free, fed)
    | S higher =>
        do (open_plan, join_plan) <- cell_plans higher k ports;
        do passing <- add (half true free) (half false fed);
        do joined <- push (sum_of ops) join_plan (half true fed);
        do neither <- add (half false free) (scale joined);
        do opened <- push (sum_of ops) open_plan (scale (half false free));
        let passed := scale passing in
        do low <- rise ports higher k neither passed;
        do high <- rise ports higher (S k) passed opened;
        Some (node (fst low) (fst high), node (snd low) (snd high))
    end.

  (* The results are [free] and [fed]. *)
  Fixpoint descend (top : bool) (ports rows k : nat) (t : tree A) : option (tree A * tree A) :=
    match rows with
    | O => Some (if top then (Zero, t) else (t, Zero))
    | S higher =>
        do (open_plan, join_plan) <- cell_plans higher k ports;
        do (neither, up) <- descend top ports higher k (half false t);
        do (across, two) <- descend top ports higher (S k) (half true t);
        do passing <- add up across;
        do empty <- add neither (scale (pull open_plan two));
        let passed := scale passing in
        Some (node empty passed, node passed (pull join_plan (scale neither)))
    end.

  (* Here and below, [ports] counts those left of the column. *)
  Definition advance (bottom : bool) (ports : nat) (t : tree A) : option (tree A * tree A) :=
    if bottom then
      do route <- plan_at (enters plans) width ports; do entered <- push (sum_of ops) route t;
      rise (S ports) width 0 Zero entered
    else rise ports width 0 t Zero.

  Definition retreat (m : marks) (ports : nat) (t : tree A) : option (tree A) :=
    if fst m then
      do route <- plan_at (enters plans) width ports;
      do (_, fed) <- descend (snd m) (S ports) width 0 t; Some (pull route fed)
    else do (free, _) <- descend (snd m) ports width 0 t; Some free.

  Context {x : Q} {v : A -> Q}.
  Hypotheses (rounding : rounds_up x ops v) (plans_hold : is_atlas plans).
  Let x_nonneg := x_is_nonneg _ _ _ rounding.
  Let scaled {a b} := mult_le_left x a b x_nonneg.

  Lemma cell_plans_hold rows k ports open_plan join_plan :
    cell_plans rows k ports = Some (open_plan, join_plan) ->
    carries_out (opening k) rows (k + ports) (2 + (k + ports)) open_plan /\
    carries_out (join k) rows (2 + (k + ports)) (k + ports) join_plan.
  Proof.
    unfold cell_plans. intros H. succeed H. split.
    - apply (opens_hold _ plans_hold _ _ E _ _ _ E0).
    - apply (joins_hold _ plans_hold _ _ E1 _ _ _ E2).
  Qed.

  (* What one cell makes of the weights of the two trees. *)
  Lemma weight_cell top f k rows n free fed :
    let low := climb x top (with_edge false f) k in
    let high := climb x top (with_edge true f) (S k) in
    weight v (S rows) n free (climb x top f k false) +
    weight v (S rows) (S n) fed (climb x top f k true) <=
      weight v rows n (half false free) (low false) +
      x * weight v rows n (half false free) (changed (opening k) (high true)) +
      x * (weight v rows (S n) (half true free) (low true) +
           weight v rows (S n) (half false fed) (low true)) +
      x * (weight v rows (S n) (half true free) (high false) +
           weight v rows (S n) (half false fed) (high false)) +
      x * weight v rows (2 + n) (half true fed) (changed (join k) (low false)).
  Proof.
    intros low high. rewrite !(weight_halves rounding). eapply Qle_trans.
    { apply Qplus_le_compat; apply Qplus_le_compat.
      1: apply (weight_linear rounding 1 x (low false) (changed (opening k) (high true))).
      2, 3: apply (weight_linear rounding x x (low true) (high false)).
      4: apply (weight_linear rounding x 0 (changed (join k) (low false)) (low false)).
      all: intros; unfold with_edge at 1, changed, opening; cbn [climb]; fold low high; lra. }
    cbn [Nat.add]. lra.
  Qed.

  Lemma rise_holds top ports rows : forall k free fed out f, is_nonneg f ->
    rise ports rows k free fed = Some out ->
    weight v rows (k + ports) free (climb x top f k false) +
    weight v rows (S (k + ports)) fed (climb x top f k true)
      <= weight v rows (Nat.b2n top + (k + ports)) (pick top out) f.
  Proof.
    induction rows as [|rows IH]; intros k free fed out f Hf H; cbn [rise] in H; succeed H.
    - assert (Hlast : forall below n t, weight v 0 n t (climb x top f k below)
                                          <= (if eqb below top then 1 else 0) * weight v 0 n t f).
      { intros. apply inner_scale; [apply rounding|]. intros key. unfold on_keys. cbn.
        destruct leaf_at; cbn; destruct eqb; lra. }
      generalize (Hlast false (k + ports)%nat free) (Hlast true (S (k + ports)) fed).
      destruct top; cbn [eqb pick fst snd Nat.b2n Nat.add]; lra.
    - apply cell_plans_hold in E as [Hopen Hjoin].
      eapply Qle_trans; [apply weight_cell|].
      assert (Hclimb : forall edge k below, is_nonneg (climb x top (with_edge edge f) k below))
        by auto using climb_nonneg, with_edge_nonneg.
      apply (IH _ _ _ _ (with_edge false f)) in E4; [|now apply with_edge_nonneg].
      apply (IH _ _ _ _ (with_edge true f)) in E5; [|now apply with_edge_nonneg].
      replace (pick top (_, _)) with (node (pick top p1) (pick top p2)) by now destruct top.
      rewrite (weight_node rounding). cbn [Nat.add] in *. rewrite Nat.add_succ_r in E5.
      set (n := (k + ports)%nat) in *.
      (* The strand that passes goes up, or across. *)
      generalize (scaled (weight_add rounding rows (S n) (Hclimb false k true) E0))
        (weight_scale rounding rows (S n) t (Hclimb false k true))
        (scaled (weight_add rounding rows (S n) (Hclimb true (S k) false) E0))
        (weight_scale rounding rows (S n) t (Hclimb true (S k) false)).
      (* Two strands are joined, or the cell stays empty. *)
      generalize (scaled (weight_push rounding (Hclimb false k false) Hjoin E1))
        (weight_scale rounding rows n t0 (Hclimb false k false))
        (weight_add rounding rows n (Hclimb false k false) E2).
      (* A piece is opened. *)
      generalize (weight_push rounding (Hclimb true (S k) true) Hopen E3)
        (weight_scale rounding rows n (half false free)
           (changed_nonneg (opening k) _ (Hclimb true (S k) true))).
      lra.
  Qed.

  Lemma rise_fed_holds top ports t out f : is_nonneg f -> rise ports width 0 Zero t = Some out ->
    weight v width (S ports) t (climb x top f 0 true)
      <= weight v width (Nat.b2n top + ports) (pick top out) f.
  Proof.
    intros Hf H. rewrite <- (Qplus_0_l (weight _ _ _ t _)). apply (rise_holds _ _ _ _ _ _ _ _ Hf H).
  Qed.

  Theorem advance_holds bottom top ports t out f :
    is_nonneg f -> advance bottom ports t = Some out ->
    weight v width ports t (pass x (bottom, top) f)
      <= weight v width (Nat.b2n top + (Nat.b2n bottom + ports)) (pick top out) f.
  Proof.
    intros Hf H. destruct bottom; cbn [advance] in H; succeed H.
    - eapply Qle_trans; [|apply (rise_fed_holds _ _ _ _ _ Hf H)].
      apply (weight_push rounding (climb_nonneg x x_nonneg _ _ _ _ Hf)
        (enters_hold _ plans_hold _ _ _ E) E0).
    - rewrite <- (Qplus_0_r (weight _ _ _ t _)). apply (rise_holds _ _ _ _ _ _ _ _ Hf H).
  Qed.

  Lemma descend_holds top ports rows : forall k t free fed f,
    descend top ports rows k t = Some (free, fed) ->
    covers v rows (Nat.b2n top + (k + ports)) t f ->
    covers v rows (k + ports) free (climb x top f k false) /\
    covers v rows (S (k + ports)) fed (climb x top f k true).
  Proof.
    induction rows as [|rows IH]; intros k t free fed f H Hf; cbn [descend] in H.
    - destruct top; succeed H; split; intros key mask p Hp; pose proof Hp as Hmask.
      all: cbn in Hmask; succeed Hmask; cbn [climb eqb]; rewrite ?entry_zero; auto using Qle_refl.
    - succeed H. apply cell_plans_hold in E as [Hopen Hjoin].
      destruct (IH _ _ _ _ _ E0 (covers_half false Hf)) as [Hneither Hup].
      apply (covers_half true) in Hf. rewrite plus_n_Sm in Hf.
      destruct (IH _ _ _ _ _ E1 Hf) as [Hacross Htwo].
      pose proof (covers_scale rounding _ (covers_add rounding _ _ E2 Hup Hacross)) as Hpassed.
      split; apply covers_node; trivial.
      + exact (covers_add rounding _ _ E3 Hneither
                 (covers_scale rounding _ (covers_pull rounding _ Hopen Htwo))).
      + intros key mask q Hq. eapply Qle_trans;
          [|apply (covers_pull rounding _ Hjoin (covers_scale rounding _ Hneither) _ _ _ Hq)].
        unfold with_edge at 1, changed. cbn [climb]. destruct (join k q); lra.
  Qed.

  Theorem retreat_holds m ports t out f : retreat m ports t = Some out ->
    covers v width (Nat.b2n (snd m) + (Nat.b2n (fst m) + ports)) t f ->
    covers v width ports out (pass x m f).
  Proof.
    destruct m as [[] top]; cbn [retreat pass fst snd]; intros H Hf; succeed H.
    - apply (covers_pull rounding _ (enters_hold _ plans_hold _ _ _ E)).
      apply (descend_holds _ _ _ _ _ _ _ _ E0 Hf).
    - apply (descend_holds _ _ _ _ _ _ _ _ E Hf).
  Qed.
End Columns.
