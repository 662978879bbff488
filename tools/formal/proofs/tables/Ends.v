(* The infinite ends of a strip, by tested supersolutions, and the marked columns beside them. *)
From Coq Require Import Bool List Arith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Frontier Layout Loops Cells Tie Trees Rounding Catalogue Vectors
  Transfer.
Import ListNotations.
Open Scope nat_scope.

(* A vector w with [step w] <= w. Nothing rests on how [raise] makes the next guess. *)
Fixpoint search (step : tree int -> option (tree int)) (raise : tree int -> tree int)
    (tries : nat) (guess : tree int) : option (tree int) :=
  match tries with
  | 0 => None
  | S fewer =>
      do next <- step guess;
      if is_under Uint63.leb next guess then Some guess else search step raise fewer (raise next)
  end.

Lemma search_tested step raise tries w : forall guess, search step raise tries guess = Some w ->
  exists next, step w = Some next /\ is_under Uint63.leb next w = true.
Proof.
  induction tries; intros guess H; cbn in H; succeed H. destruct is_under eqn:?; succeed H; eauto.
Qed.

(* An iteration that gains this much at each step ends above its limit. *)
Definition with_slack (bits : int) : tree int -> tree int :=
  map_tree (fun a => a + a >> bits + 16)%uint63.

(* The empty cut weighs exactly 1, since anything more would close a loop. *)
Fixpoint with_empty_cut (rows : nat) (t : tree int) : tree int :=
  match rows with
  | 0 => Leaf one
  | S higher => Node (with_empty_cut higher (half false t)) (half true t)
  end.

Lemma weight_empty_cut rows : forall f,
  (weight value rows 0 (with_empty_cut rows Zero) f == f (repeat false rows) [])%Q.
Proof.
  induction rows as [|rows IH]; intros f.
  - change (value one * f [] [] == f [] [])%Q. setoid_replace (value one) with 1%Q by easy. ring.
  - assert (rounding := numbers_round_up 0 0%uint63 ltac:(easy)).
    rewrite (weight_halves rounding). cbn [with_empty_cut half]. rewrite IH. apply Qplus_0_r.
Qed.

Lemma empty_cut_covers rows : covers value rows 2 (with_empty_cut rows Zero) (finish one_arc).
Proof.
  induction rows as [|rows IH]; intros key mask p H.
  - destruct key; cbn in H; rewrite ?leaf_at_zero in H; now succeed H.
  - destruct key as [|[] key]; cbn in H; succeed H; [|apply (IH _ _ _ E)].
    apply entry_nonneg, value_nonneg.
Qed.

Record strip : Type := { height : nat; factor : int; plans : atlas }.

(* The columns from a port up to the next one, and those after a port as far as the next. *)
Definition leading (side : bool) (gap : nat) : list marks :=
  match gap with 0 => [] | S between => mark side :: repeat blank between end.

Definition trailing (side : bool) (gap : nat) : list marks :=
  match gap with 0 => [] | S between => last_columns between side end.

Section Ends.
  Variable s : strip.

  Definition go_right (m : marks) (ports : nat) (t : tree int) : option (tree int) :=
    do out <- advance (on_numbers (factor s)) (plans s) (height s) (fst m) ports t;
    Some (pick (snd m) out).

  Definition go_left := retreat (on_numbers (factor s)) (plans s) (height s).

  Definition tries : nat := 400 * height s.

  Definition infinite_end (step : tree int -> option (tree int)) : option (tree int) :=
    let empty := with_empty_cut (height s) Zero in
    do w <- search step (fun t => with_empty_cut (height s) (with_slack 26 t)) tries empty;
    if is_under Uint63.leb empty w then Some w else None.

  Definition left_end := infinite_end (go_right blank 0).
  Definition right_end := infinite_end (go_left blank 2).

  (* Widen the gap to the first or last port. The ends themselves have a gap of 0. *)
  Definition next_left (side : bool) (gap : nat) : tree int -> option (tree int) :=
    match gap with 0 => go_right (mark side) 0 | _ => go_right blank 1 end.

  Definition next_right (side : bool) (gap : nat) : tree int -> option (tree int) :=
    go_left (match gap with 0 => mark side | _ => blank end) 1.

  Variable x : Q.

  Definition is_strip : Prop := is_above x (factor s) /\ is_atlas (plans s).

  (* The tree bounds these columns and all that lies left of them. *)
  Definition is_left {A} (v : A -> Q) (ports : nat) (t : tree A) (ms : list marks) : Prop :=
    forall before f, is_nonneg f ->
    (left_part x (height s) before ms f <= weight v (height s) ports t f)%Q.

  (* The tree bounds these columns and all that lies right of them, to complete one arc. *)
  Definition is_right {A} (v : A -> Q) (ports : nat) (t : tree A) (ms : list marks) : Prop :=
    forall behind, covers v (height s) ports t (right_part x behind ms one_arc).

  Definition is_left_at (side : bool) (gap : nat) (t : tree int) : Prop :=
    is_left value (match gap with 0 => 0 | _ => 1 end) t (leading side gap).

  Definition is_right_at (side : bool) (gap : nat) (t : tree int) : Prop :=
    is_right value (match gap with 0 => 2 | _ => 1 end) t (trailing side gap).

  Hypothesis s_holds : is_strip.
  Let rounding := numbers_round_up _ _ (proj1 s_holds).
  Let x_nonneg := x_is_nonneg _ _ _ rounding.

  Lemma advance_is_left {A ops} {v : A -> Q} {bottom ports t out ms} top : rounds_up x ops v ->
    advance ops (plans s) (height s) bottom ports t = Some out -> is_left v ports t ms ->
    is_left v (Nat.b2n top + (Nat.b2n bottom + ports)) (pick top out) (ms ++ [(bottom, top)]).
  Proof.
    intros Hv H Ht before f Hf. rewrite left_part_snoc.
    eapply Qle_trans; [now apply Ht, pass_nonneg | apply (advance_holds _ _ _ Hv (proj2 s_holds))];
      trivial.
  Qed.

  Lemma go_right_is_left {m ports t next ms} : go_right m ports t = Some next ->
    is_left value ports t ms ->
    is_left value (Nat.b2n (snd m) + (Nat.b2n (fst m) + ports)) next (ms ++ [m]).
  Proof.
    destruct m. unfold go_right. intros H. succeed H. apply (advance_is_left _ rounding E).
  Qed.

  Lemma go_left_covers {m ports t next} f : go_left m ports t = Some next ->
    covers value (height s) (Nat.b2n (snd m) + (Nat.b2n (fst m) + ports)) t f ->
    covers value (height s) ports next (pass x m f).
  Proof. apply (retreat_holds _ _ _ rounding (proj2 s_holds)). Qed.

  Lemma covers_under {ports t w} f : is_under Uint63.leb t w = true ->
    covers value (height s) ports t f -> covers value (height s) ports w f.
  Proof.
    intros H Ht key mask p Hp. eapply Qle_trans; [apply Ht, Hp|].
    apply (entry_under _ value_nonneg _ _ value_le _ _ _ H).
  Qed.

  Lemma weight_under {t w f} : is_under Uint63.leb t w = true -> is_nonneg f ->
    (weight value (height s) 0 t f <= weight value (height s) 0 w f)%Q.
  Proof. intros H Hf. apply (inner_under _ value_nonneg _ value_le); auto using on_keys_nonneg. Qed.

  Theorem left_end_holds w : left_end = Some w -> is_left value 0 w [].
  Proof.
    unfold left_end, infinite_end. intros H. succeed H. destruct is_under eqn:Hempty; succeed H.
    apply search_tested in E as (next & Hnext & Hunder). unfold go_right in Hnext. succeed Hnext.
    intros before. induction before as [|before IH]; intros f Hf.
    - eapply Qle_trans; [|apply (weight_under Hempty Hf)]. rewrite weight_empty_cut. apply Qle_refl.
    - eapply Qle_trans; [|apply (weight_under Hunder Hf)].
      eapply Qle_trans;
        [|apply (advance_holds _ _ _ rounding (proj2 s_holds) _ false _ _ _ _ Hf E)].
      eapply Qle_trans; [|now apply IH, pass_nonneg].
      rewrite <- left_part_snoc. unfold left_part. cbn [repeat].
      rewrite app_nil_r, repeat_cons. apply Qle_refl.
  Qed.

  Theorem right_end_holds w : right_end = Some w -> is_right value 2 w [].
  Proof.
    unfold right_end, infinite_end. intros H. succeed H. destruct is_under eqn:Hempty; succeed H.
    apply search_tested in E as (next & Hnext & Hunder). intros behind. induction behind.
    - apply (covers_under _ Hempty), empty_cut_covers.
    - now apply (covers_under _ Hunder), (go_left_covers _ Hnext).
  Qed.

  Lemma next_left_holds side gap t next :
    next_left side gap t = Some next -> is_left_at side gap t -> is_left_at side (S gap) next.
  Proof.
    destruct gap as [|between]; intros H Ht; apply (go_right_is_left H) in Ht.
    - now destruct side.
    - unfold is_left_at, leading. cbn [repeat]. now rewrite repeat_cons.
  Qed.

  Lemma next_right_holds side gap t next :
    next_right side gap t = Some next -> is_right_at side gap t -> is_right_at side (S gap) next.
  Proof.
    intros H Ht behind. destruct gap, side; apply (go_left_covers _ H), (Ht behind).
  Qed.
End Ends.
