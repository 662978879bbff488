(* Walks as lists of steps. These need no translation when they are cut, joined or reflected.
   The file ends by bounding [count] with a sum over such walks. *)
From Coq Require Import Bool List ZArith QArith Lia FinFun.
From Sawbound Require Import Statement Sums SumFacts Arcs.
Import ListNotations.
Open Scope Z_scope.

Inductive step : Set := East | West | North | South.

Definition steps_eq_dec (v w : list step) : {v = w} + {v <> w}.
Proof. repeat decide equality. Defined.

Definition dx (s : step) : Z := match s with East => 1 | West => -1 | _ => 0 end.
Definition dy (s : step) : Z := match s with North => 1 | South => -1 | _ => 0 end.

(* How far a walk moves to the right, and how far up. *)
Fixpoint span (w : list step) : Z := match w with [] => 0 | s :: rest => dx s + span rest end.
Fixpoint rise (w : list step) : Z := match w with [] => 0 | s :: rest => dy s + rise rest end.

Lemma span_app v w : span (v ++ w) = span v + span w.
Proof. induction v; simpl; lia. Qed.

Lemma rise_app v w : rise (v ++ w) = rise v + rise w.
Proof. induction v; simpl; lia. Qed.

Lemma span_rev w : span (rev w) = span w.
Proof. induction w; simpl; rewrite ?span_app; simpl; lia. Qed.

Lemma rise_rev w : rise (rev w) = rise w.
Proof. induction w; simpl; rewrite ?rise_app; simpl; lia. Qed.

Lemma span_le_length w : span w <= Z.of_nat (length w).
Proof. induction w as [|[]]; cbn [span dx length]; lia. Qed.

Definition step_weight (y : Q) (w : list step) : Q := power y (length w).

(** Prefixes *)

Definition prefix (v w : list step) : Prop := exists rest, w = v ++ rest.

Lemma prefix_nil w : prefix [] w.
Proof. now exists w. Qed.

Lemma prefix_of_nil v : prefix v [] -> v = [].
Proof. intros [rest E]. now destruct v. Qed.

Lemma prefix_of_cons v s w : prefix v (s :: w) -> v = [] \/ exists u, v = s :: u /\ prefix u w.
Proof. unfold prefix. intros [rest E]. destruct v; [|injection E as -> ->]; eauto. Qed.

Lemma prefix_of_app u v w : prefix u (v ++ w) -> prefix u v \/ exists t, u = v ++ t /\ prefix t w.
Proof. unfold prefix. intros (rest & (t & [[-> ->] | [-> ->]])%app_eq_app); eauto. Qed.

Lemma prefix_app_left u v w : prefix u v -> prefix u (v ++ w).
Proof. intros [rest ->]. exists (rest ++ w). now rewrite app_assoc. Qed.

Lemma prefix_app_right u v w : prefix v w -> prefix (u ++ v) (u ++ w).
Proof. intros [rest ->]. exists rest. now rewrite app_assoc. Qed.

Lemma prefix_map f v w : prefix v w -> prefix (map f v) (map f w).
Proof. intros [rest ->]. exists (map f rest). apply map_app. Qed.

(** Self-avoidance: no stretch of the walk comes back to its start *)

Definition closed (w : list step) : Prop := span w = 0 /\ rise w = 0.

Definition avoiding (w : list step) : Prop :=
  forall before loop after, w = before ++ loop ++ after -> closed loop -> loop = [].

Lemma avoiding_nil : avoiding [].
Proof. now intros [] [] after. Qed.

Lemma avoiding_parts v w : avoiding (v ++ w) -> avoiding v /\ avoiding w.
Proof.
  intros H. split; intros before loop after ->.
  - apply (H before loop (after ++ w)). now rewrite !app_assoc.
  - apply (H (v ++ before) loop after). now rewrite !app_assoc.
Qed.

Lemma avoiding_cons s w :
  avoiding (s :: w) <-> avoiding w /\ forall v, prefix v w -> ~ closed (s :: v).
Proof.
  split.
  - intros H. split; [apply (avoiding_parts [s] w H)|].
    now intros v [rest ->] ?%(H [] (s :: v) rest eq_refl).
  - intros [Hw Hfirst] [|t before] loop after E Hloop.
    + destruct loop as [|t v]; [trivial|]. injection E as <- E.
      destruct (Hfirst v); [now exists after | trivial].
    + injection E as _ E. eauto.
Qed.

Lemma avoiding_rev w : avoiding w -> avoiding (rev w).
Proof.
  intros H before loop after E Hloop. apply (f_equal (@rev _)) in E.
  rewrite rev_involutive, !rev_app_distr, <- app_assoc in E.
  rewrite <- (rev_involutive loop), (H _ _ _ E); trivial.
  unfold closed. now rewrite span_rev, rise_rev.
Qed.

Lemma avoiding_map f w :
  (forall v, closed (map f v) -> closed v) -> avoiding w -> avoiding (map f w).
Proof.
  intros Hf H ? ? ? (before & ? & -> & <- & (loop & after & -> & <- & <-)%map_eq_app)%map_eq_app ?.
  now rewrite (H before loop after) by auto.
Qed.

(** Half planes and bridges *)

Definition starts_leftmost (w : list step) : Prop := forall v, prefix v w -> v = [] \/ 0 < span v.
Definition ends_rightmost (w : list step) : Prop := forall v, prefix v w -> span v <= span w.

Definition is_bridge (w : list step) : Prop := avoiding w /\ starts_leftmost w /\ ends_rightmost w.

Lemma starts_leftmost_east w : (forall v, prefix v w -> 0 <= span v) -> starts_leftmost (East :: w).
Proof. intros H v [-> | (u & -> & ?%H)]%prefix_of_cons; [auto | right; cbn [span dx]; lia]. Qed.

Lemma ends_rightmost_app v w : ends_rightmost v -> ends_rightmost w -> ends_rightmost (v ++ w).
Proof.
  intros Hv Hw. pose proof (Hw [] (prefix_nil w)).
  intros u [?%Hv | (t & -> & ?%Hw)]%prefix_of_app; rewrite !span_app; simpl in *; lia.
Qed.

(* A vertical line parts the two walks. *)
Lemma avoiding_join v w :
  avoiding v -> ends_rightmost v -> avoiding w -> starts_leftmost w -> avoiding (v ++ w).
Proof.
  intros Hv Hright Hw Hleft. induction v as [|s v IH]; [trivial|].
  apply avoiding_cons in Hv as [Hv Hfirst]. apply avoiding_cons. split.
  - apply IH; trivial. intros u ?%(prefix_app_right [s])%Hright. simpl in *. lia.
  - intros u [? | (t & -> & [-> | ?]%Hleft)]%prefix_of_app; [auto | |].
    + apply Hfirst. exists []. now rewrite !app_nil_r.
    + specialize (Hright [] (prefix_nil _)). unfold closed. simpl in *. rewrite span_app. lia.
Qed.

(** The cells of a walk *)

Definition move (p : point) (s : step) : point := (fst p + dx s, snd p + dy s).
Definition finish (p : point) (w : list step) : point := (fst p + span w, snd p + rise w).

Fixpoint cells_from (p : point) (w : list step) : list point :=
  p :: match w with [] => [] | s :: rest => cells_from (move p s) rest end.

Lemma finish_nil p : finish p [] = p.
Proof. destruct p. unfold finish. simpl. f_equal; lia. Qed.

Lemma finish_cons p s w : finish p (s :: w) = finish (move p s) w.
Proof. unfold finish. simpl. f_equal; lia. Qed.

Lemma finish_closed p w : finish p w = p <-> closed w.
Proof.
  destruct p. unfold finish, closed. simpl. split; [intros [= ? ?] | intros; f_equal]; lia.
Qed.

Lemma neighbours_move p : neighbours p = map (move p) [East; West; North; South].
Proof. destruct p. unfold move. simpl. now rewrite !Z.add_0_r. Qed.

Lemma move_injective p : Injective (move p).
Proof. intros s t [= ? ?]. destruct s, t; simpl in *; trivial; lia. Qed.

Lemma cells_length p w : length (cells_from p w) = S (length w).
Proof. revert p. induction w; simpl; auto. Qed.

Lemma cells_first p w : exists rest, cells_from p w = p :: rest.
Proof. destruct w; simpl; eauto. Qed.

Lemma cells_snoc p w s : cells_from p (w ++ [s]) = cells_from p w ++ [move (finish p w) s].
Proof.
  revert p. induction w; intros; simpl; [now rewrite finish_nil | now rewrite IHw, finish_cons].
Qed.

Lemma cells_last p w : exists before, cells_from p w = before ++ [finish p w].
Proof.
  revert p. induction w as [|s w IH]; intros p; simpl.
  - exists []. now rewrite finish_nil.
  - destruct (IH (move p s)) as [before ->]. exists (p :: before). now rewrite finish_cons.
Qed.

Lemma cells_injective p : Injective (cells_from p).
Proof.
  intros v. revert p. induction v as [|s v IH]; intros p [|t w] E; trivial.
  1, 2: apply (f_equal (@length _)) in E; now rewrite !cells_length in E.
  injection E as E. enough (s = t) as -> by (f_equal; eauto).
  apply (move_injective p).
  destruct (cells_first (move p s) v), (cells_first (move p t) w). congruence.
Qed.

Lemma in_cells q p w : In q (cells_from p w) <-> exists v, prefix v w /\ finish p v = q.
Proof.
  revert p. induction w as [|s w IH]; intros p; simpl; rewrite ?IH; split.
  - intros [<- | []]. eauto using prefix_nil, finish_nil.
  - intros (v & ->%prefix_of_nil & <-). auto using finish_nil.
  - intros [<- | (v & ?%(prefix_app_right [s]) & <-)];
      eauto using prefix_nil, finish_nil, finish_cons.
  - intros (v & [-> | (u & -> & ?)]%prefix_of_cons & <-); eauto using finish_nil, finish_cons.
Qed.

Lemma cells_connected p w : connected (cells_from p w).
Proof.
  revert p. induction w as [|s w IH]; intros p; [exact I|].
  specialize (IH (move p s)). destruct (cells_first (move p s) w) as [rest E].
  cbn [cells_from]. rewrite E in *. split; trivial.
  unfold adjacent. rewrite neighbours_move. apply in_map. destruct s; simpl; auto.
Qed.

Lemma cells_distinct p w : NoDup (cells_from p w) <-> avoiding w.
Proof.
  revert p. induction w as [|s w IH]; intros p; simpl.
  - split; auto using avoiding_nil, NoDup_cons, NoDup_nil.
  - rewrite NoDup_cons_iff, avoiding_cons, IH, in_cells.
    setoid_rewrite <- finish_cons. setoid_rewrite finish_closed.
    split; [intros [? ?]; split; eauto 6 | intros [? H]; split; trivial].
    now intros (v & ?%H & ?).
Qed.

(** The walks of the statement *)

Lemma walks_as_steps n walk :
  In walk (walks n) -> exists w, walk = rev (cells_from origin w) /\ length w = n /\ NoDup walk.
Proof.
  revert walk. induction n as [|n IH]; simpl.
  - intros walk [<- | []]. exists []. repeat constructor. easy.
  - intros ? (walk & (w & E & <- & ?)%IH & (p & <- & [Hp Hnew]%filter_In)%in_map_iff)%in_flat_map.
    rewrite neighbours_move in Hp. apply in_map_iff in Hp as (s & Hs & _).
    exists (w ++ [s]). repeat split.
    + rewrite cells_snoc, rev_unit, <- Hs, E.
      destruct (cells_last origin w) as [before ->]. now rewrite rev_unit.
    + apply last_length.
    + constructor; trivial. intros Hin. apply negb_true_iff, not_true_iff_false in Hnew.
      apply Hnew, existsb_exists. exists p. unfold same. now rewrite !Z.eqb_refl.
Qed.

Lemma extensions_distinct walk : NoDup (extensions walk).
Proof.
  apply Injective_map_NoDup; [now intros p q [=]|]. apply NoDup_filter.
  rewrite neighbours_move. apply Injective_map_NoDup; [apply move_injective|].
  repeat constructor; simpl; intuition discriminate.
Qed.

Lemma walks_distinct n : NoDup (walks n).
Proof.
  induction n as [|n IH]; simpl; [now repeat constructor|].
  induction IH as [|walk others Hnew _ IH]; simpl; [constructor|].
  assert (Hfresh : forall e, In e (extensions walk) -> ~ In e (flat_map extensions others)).
  { intros e (p & <- & _)%in_map_iff (other & ? & (q & [= _ ->] & _)%in_map_iff)%in_flat_map.
    contradiction. }
  induction (extensions_distinct walk); simpl in *; trivial.
  constructor; [rewrite in_app_iff; intros [|]; eauto; eapply Hfresh|]; eauto.
Qed.

Theorem count_bound y n bound :
  weigh_at_most (fun w => avoiding w /\ length w = n) (step_weight y) bound ->
  (inject_Z (count n) * power y n <= bound)%Q.
Proof.
  intros H. unfold count. rewrite <- sum_const.
  enough (Hall : weigh_at_most (fun walk => In walk (walks n)) (fun _ => power y n) bound).
  { apply Hall; [apply walks_distinct | now apply Forall_forall]. }
  apply (weigh_image (fun w => rev (cells_from origin w)) _ _ _ _ _ H).
  intros walk (w & -> & <- & Hw%NoDup_rev)%walks_as_steps.
  rewrite rev_involutive, cells_distinct in Hw. exists w. auto using Qle_refl.
Qed.
