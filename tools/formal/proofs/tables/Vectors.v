(* Trees as vectors on frontiers. One for the left of a cut gives a [weight] to each future, and
   one for the right [covers] a future. *)
From Coq Require Import Bool List QArith Lqa.
From Sawbound Require Import Sums SumFacts Frontier Loops Cells Trees Plans Rounding Catalogue.
Import ListNotations.
Open Scope Q_scope.

Definition on_keys (rows others : nat) (f : future) (key : list bool) : Q :=
  match frontier_at rows others key with Some (mask, p) => f mask p | None => 0 end.

Lemma on_keys_nonneg rows others f : is_nonneg f -> forall key, 0 <= on_keys rows others f key.
Proof. intros H key. unfold on_keys. now destruct frontier_at as [[]|]. Qed.

Lemma on_keys_cons rows others f edge key : on_keys (S rows) others f (edge :: key) =
  on_keys rows (if edge then S others else others) (with_edge edge f) key.
Proof. unfold on_keys. cbn. now destruct frontier_at as [[]|]. Qed.

Lemma on_keys_le rows others f g : is_at_most others f g ->
  forall key, on_keys rows others f key <= on_keys rows others g key.
Proof.
  intros H key. unfold on_keys. destruct frontier_at as [[]|] eqn:E; [|easy].
  eauto using frontier_fits.
Qed.

Definition weight {A} (v : A -> Q) (rows others : nat) (t : tree A) (f : future) : Q :=
  inner v t (on_keys rows others f).

Definition covers {A} (v : A -> Q) (rows others : nat) (t : tree A) (f : future) : Prop :=
  forall key mask p, frontier_at rows others key = Some (mask, p) -> f mask p <= entry v t key.

Lemma covers_on_keys {A} (v : A -> Q) rows others t f : (forall a, 0 <= v a) ->
  covers v rows others t f -> forall key, on_keys rows others f key <= entry v t key.
Proof.
  intros Hv H key. unfold on_keys. destruct frontier_at as [[]|] eqn:E; auto using entry_nonneg.
Qed.

Section Vectors.
  Context {A : Type} {x : Q} {ops : arithmetic A} {v : A -> Q}.
  Hypothesis rounding : rounds_up x ops v.
  Let v_nonneg := values_nonneg _ _ _ rounding.

  Lemma weight_le rows others t f g :
    is_at_most others f g -> weight v rows others t f <= weight v rows others t g.
  Proof. intros. now apply inner_le, on_keys_le. Qed.

  Lemma weight_linear a b g h rows others t f :
    (forall mask p, f mask p <= a * g mask p + b * h mask p) ->
    weight v rows others t f <= a * weight v rows others t g + b * weight v rows others t h.
  Proof.
    intros H. apply inner_linear; trivial. intros key. unfold on_keys.
    destruct frontier_at as [[]|]; [trivial | lra].
  Qed.

  Lemma weight_sum {I} (fs : I -> future) rows others t indices :
    sum (fun i => weight v rows others t (fs i)) indices
      <= weight v rows others t (fun mask p => sum (fun i => fs i mask p) indices).
  Proof.
    unfold weight. rewrite inner_sum. apply inner_le; trivial. intros key. unfold on_keys.
    destruct frontier_at as [[]|]; [apply Qle_refl | rewrite sum_const; lra].
  Qed.

  Lemma weight_halves rows others t f : weight v (S rows) others t f ==
    weight v rows others (half false t) (with_edge false f) +
    weight v rows (S others) (half true t) (with_edge true f).
  Proof.
    unfold weight. destruct t; cbn [inner half]; [ring | cbn; ring |].
    apply Qplus_comp; apply Qle_antisym; apply inner_le; trivial; intros.
    all: rewrite on_keys_cons; apply Qle_refl.
  Qed.

  Lemma weight_node rows others low high f : weight v (S rows) others (node low high) f ==
    weight v rows others low (with_edge false f) + weight v rows (S others) high (with_edge true f).
  Proof. rewrite weight_halves. now destruct low, high. Qed.

  Lemma weight_add rows others {s t u f} : is_nonneg f -> add_trees (sum_of ops) s t = Some u ->
    weight v rows others s f + weight v rows others t f <= weight v rows others u f.
  Proof. intros Hf. apply inner_add; [apply rounding | now apply on_keys_nonneg]. Qed.

  Lemma weight_scale rows others t {f} : is_nonneg f ->
    x * weight v rows others t f <= weight v rows others (map_tree (times_x ops) t) f.
  Proof. intros Hf. apply inner_map; [apply rounding | now apply on_keys_nonneg]. Qed.

  Lemma weight_push {c rows before after route t u f} : is_nonneg f ->
    carries_out c rows before after route -> push (sum_of ops) route t = Some u ->
    weight v rows before t (changed c f) <= weight v rows after u f.
  Proof.
    intros Hf Hroute H. pose proof (on_keys_nonneg rows after f Hf) as Hkeys.
    eapply Qle_trans;
      [|apply (inner_push v _ v_nonneg (sums_above _ _ _ rounding) _ _ _ _ Hkeys H)].
    apply inner_le; trivial. intros key. unfold on_keys at 1, changed, through.
    destruct (frontier_at rows before key) as [[mask p]|] eqn:Hp; [destruct (c p) eqn:Hq|].
    2, 3: now destruct image.
    destruct (Hroute _ _ _ _ Hp Hq) as (moved & -> & Hmoved). unfold on_keys.
    rewrite Hmoved. apply Qle_refl.
  Qed.

  Lemma covers_half (edge : bool) {rows others t f} : covers v (S rows) others t f ->
    covers v rows (if edge then S others else others) (half edge t) (with_edge edge f).
  Proof. intros H key mask p Hp. apply (H (edge :: key)). cbn. now rewrite Hp. Qed.

  Lemma covers_node rows others low high f :
    covers v rows others low (with_edge false f) ->
    covers v rows (S others) high (with_edge true f) ->
    covers v (S rows) others (node low high) f.
  Proof.
    intros Hlow Hhigh [|edge key] mask p H; cbn in H; succeed H.
    unfold entry. rewrite leaf_at_node. destruct edge; [now apply Hhigh | now apply Hlow].
  Qed.

  Lemma covers_add {rows others s t u} f g : add_trees (sum_of ops) s t = Some u ->
    covers v rows others s f -> covers v rows others t g ->
    covers v rows others u (fun mask p => f mask p + g mask p).
  Proof.
    intros H Hf Hg key mask p Hp. eapply Qle_trans; [|eapply entry_add, H; apply rounding].
    apply Qplus_le_compat; auto.
  Qed.

  Lemma covers_scale {rows others t} f : covers v rows others t f ->
    covers v rows others (map_tree (times_x ops) t) (fun mask p => x * f mask p).
  Proof.
    intros H key mask p Hp. eapply Qle_trans; [|apply entry_map, rounding].
    apply mult_le_left; [apply rounding | auto].
  Qed.

  Lemma covers_pull {c rows before after route t} f : carries_out c rows before after route ->
    covers v rows after t f -> covers v rows before (pull route t) (changed c f).
  Proof.
    intros Hroute H key mask p Hp. unfold changed. destruct (c p) eqn:Hq; [|now apply entry_nonneg].
    destruct (Hroute _ _ _ _ Hp Hq) as (moved & Himage & Hmoved).
    unfold entry. rewrite (leaf_at_pull _ _ _ _ Himage). now apply H.
  Qed.
End Vectors.
