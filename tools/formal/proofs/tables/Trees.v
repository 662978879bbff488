(* Sparse vectors, as binary trees. The key of an entry is the way to its leaf. *)
From Coq Require Import Bool List QArith Lqa.
From Sawbound Require Import Sums SumFacts Loops.
Import ListNotations.
Open Scope Q_scope.

Inductive tree (A : Type) : Type := Zero | Leaf (a : A) | Node (low high : tree A).
Arguments Zero {A}.
Arguments Leaf {A}.
Arguments Node {A}.

Definition node {A} (low high : tree A) : tree A :=
  match low, high with Zero, Zero => Zero | _, _ => Node low high end.

Definition half {A} (bit : bool) (t : tree A) : tree A :=
  match t with Node low high => if bit then high else low | _ => Zero end.

Fixpoint leaf_at {A} (t : tree A) (key : list bool) : option A :=
  match key with
  | [] => match t with Leaf a => Some a | _ => None end
  | bit :: rest => leaf_at (half bit t) rest
  end.

Fixpoint map_tree {A B} (f : A -> B) (t : tree A) : tree B :=
  match t with
  | Zero => Zero
  | Leaf a => Leaf (f a)
  | Node low high => Node (map_tree f low) (map_tree f high)
  end.

Fixpoint add_trees {A} (plus : A -> A -> option A) (s t : tree A) : option (tree A) :=
  match s, t with
  | Zero, _ => Some t
  | _, Zero => Some s
  | Leaf a, Leaf b => do c <- plus a b; Some (Leaf c)
  | Node s0 s1, Node t0 t1 =>
      do low <- add_trees plus s0 t0; do high <- add_trees plus s1 t1; Some (Node low high)
  | _, _ => None
  end.

Fixpoint is_under {A B} (test : A -> B -> bool) (s : tree A) (t : tree B) : bool :=
  match s, t with
  | Zero, _ => true
  | Leaf a, Leaf b => test a b
  | Node s0 s1, Node t0 t1 => is_under test s0 t0 && is_under test s1 t1
  | _, _ => false
  end.

(* The entries at the keys that both trees have. *)
Fixpoint common {A B} (s : tree A) (t : tree B) : list (A * B) :=
  match s, t with
  | Leaf a, Leaf b => [(a, b)]
  | Node s0 s1, Node t0 t1 => common s1 t1 ++ common s0 t0
  | _, _ => []
  end.

Fixpoint fold_common {A B C} (f : C -> A -> B -> C) (start : C) (s : tree A) (t : tree B) : C :=
  match s, t with
  | Leaf a, Leaf b => f start a b
  | Node s0 s1, Node t0 t1 => fold_common f (fold_common f start s0 t0) s1 t1
  | _, _ => start
  end.

Lemma fold_common_list {A B C} (f : C -> A -> B -> C) s : forall t start,
  fold_common f start s t = fold_right (fun ab c => f c (fst ab) (snd ab)) start (common s t).
Proof.
  induction s as [| |s0 IH0 s1 IH1]; intros [] start; trivial.
  cbn. now rewrite fold_right_app, IH1, IH0.
Qed.

Lemma leaf_at_zero {A} key : @leaf_at A Zero key = None.
Proof. now induction key. Qed.

Lemma leaf_at_node {A} (low high : tree A) key :
  leaf_at (node low high) key = leaf_at (Node low high) key.
Proof. now destruct low, high, key as [|[]]. Qed.

Lemma leaf_at_map {A B} (f : A -> B) key : forall t,
  leaf_at (map_tree f t) key = option_map f (leaf_at t key).
Proof. induction key as [|[] key IH]; intros []; trivial; cbn; now rewrite <- IH. Qed.

(** A tree as a function of keys, when [v] gives the value of a leaf *)

Definition entry {A} (v : A -> Q) (t : tree A) (key : list bool) : Q :=
  match leaf_at t key with Some a => v a | None => 0 end.

(* Its scalar product with any other function. *)
Fixpoint inner {A} (v : A -> Q) (t : tree A) (F : list bool -> Q) : Q :=
  match t with
  | Zero => 0
  | Leaf a => v a * F []
  | Node low high =>
      inner v low (fun key => F (false :: key)) + inner v high (fun key => F (true :: key))
  end.

Definition adds_up {A} (v : A -> Q) (plus : A -> A -> option A) : Prop :=
  forall a b c, plus a b = Some c -> v a + v b <= v c.

Section Values.
  Context {A : Type} (v : A -> Q).
  Hypothesis v_nonneg : forall a, 0 <= v a.

  Lemma entry_zero key : entry v Zero key = 0.
  Proof. unfold entry. now rewrite leaf_at_zero. Qed.

  Lemma entry_nonneg t key : 0 <= entry v t key.
  Proof. unfold entry. now destruct leaf_at. Qed.

  Lemma entry_cons t bit key : entry v t (bit :: key) = entry v (half bit t) key.
  Proof. reflexivity. Qed.

  Lemma entry_add plus : adds_up v plus -> forall key s t u,
    add_trees plus s t = Some u -> entry v s key + entry v t key <= entry v u key.
  Proof.
    intros Hplus. induction key as [|bit key IH]; intros [] [] u H; cbn in H; succeed H.
    all: try (cbn; eauto; lra).
    all: rewrite !entry_cons; cbn [half]; rewrite ?entry_zero; try lra. destruct bit; eauto.
  Qed.

  Lemma inner_linear a b t : forall F G H, (forall key, F key <= a * G key + b * H key) ->
    inner v t F <= a * inner v t G + b * inner v t H.
  Proof.
    induction t as [|c|low IH0 high IH1]; intros F G H HF; cbn; [lra | |].
    - generalize (HF []) (v_nonneg c). nra.
    - generalize (IH0 _ _ _ (fun key => HF (false :: key)))
        (IH1 _ _ _ (fun key => HF (true :: key))).
      lra.
  Qed.

  Lemma inner_scale c t F G : (forall key, F key <= c * G key) -> inner v t F <= c * inner v t G.
  Proof.
    intros H. eapply Qle_trans; [apply (inner_linear c 0 t F G G) | lra].
    intros key. specialize (H key). lra.
  Qed.

  Lemma inner_le t F G : (forall key, F key <= G key) -> inner v t F <= inner v t G.
  Proof.
    intros H. rewrite <- (Qmult_1_l (inner v t G)). apply inner_scale. intros.
    now rewrite Qmult_1_l.
  Qed.

  Lemma inner_nothing t F : (forall key, F key <= 0) -> inner v t F <= 0.
  Proof.
    intros H. rewrite <- (Qmult_0_l (inner v t F)). apply inner_scale. intros.
    now rewrite Qmult_0_l.
  Qed.

  Lemma inner_nonneg t F : (forall key, 0 <= F key) -> 0 <= inner v t F.
  Proof.
    revert F. induction t as [|a|low IH0 high IH1]; intros F HF; cbn; [lra | |].
    - now apply Qmult_le_0_compat.
    - apply (Qplus_le_compat 0 _ 0); auto.
  Qed.

  Lemma inner_sum {I} (indices : list I) t : forall F : I -> list bool -> Q,
    sum (fun i => inner v t (F i)) indices == inner v t (fun key => sum (fun i => F i key) indices).
  Proof.
    induction t as [|a|low IH0 high IH1]; intros F; cbn [inner].
    - rewrite sum_const. ring.
    - apply sum_scale.
    - now rewrite sum_plus, IH0, IH1.
  Qed.

  Lemma inner_node low high F : inner v (node low high) F == inner v (Node low high) F.
  Proof. now destruct low, high. Qed.

  Lemma inner_add plus : adds_up v plus -> forall s t u F, (forall key, 0 <= F key) ->
    add_trees plus s t = Some u -> inner v s F + inner v t F <= inner v u F.
  Proof.
    intros Hplus. induction s as [|a|s0 IH0 s1 IH1]; intros [] u F HF H; cbn in H; succeed H.
    all: cbn; try lra.
    - generalize (Hplus _ _ _ E) (HF []). nra.
    - generalize (IH0 _ _ _ (fun key => HF (false :: key)) E)
        (IH1 _ _ _ (fun key => HF (true :: key)) E0). lra.
  Qed.

  Lemma inner_under test : (forall a b, test a b = true -> v a <= v b) ->
    forall s t F, (forall key, 0 <= F key) -> is_under test s t = true ->
    inner v s F <= inner v t F.
  Proof.
    intros Htest. induction s as [|a|s0 IH0 s1 IH1]; intros t F HF H; [now apply inner_nonneg | |].
    all: destruct t; try discriminate; cbn in *.
    - apply Qmult_le_compat_r; auto.
    - apply andb_prop in H as []. apply Qplus_le_compat; auto.
  Qed.

  Context {B : Type} (w : B -> Q).

  Lemma entry_map c f : (forall b, c * w b <= v (f b)) ->
    forall key t, c * entry w t key <= entry v (map_tree f t) key.
  Proof.
    intros Hf key t. unfold entry. rewrite leaf_at_map. destruct leaf_at; cbn; [trivial | lra].
  Qed.

  Lemma inner_map c f : (forall b, c * w b <= v (f b)) ->
    forall t F, (forall key, 0 <= F key) -> c * inner w t F <= inner v (map_tree f t) F.
  Proof.
    intros Hf. induction t as [|b|low IH0 high IH1]; intros F HF; cbn; [lra | |].
    - generalize (Hf b) (HF []). nra.
    - rewrite Qmult_plus_distr_r. apply Qplus_le_compat; auto.
  Qed.

  Lemma entry_under test : (forall b a, test b a = true -> w b <= v a) ->
    forall key s t, is_under test s t = true -> entry w s key <= entry v t key.
  Proof.
    intros Htest. induction key as [|bit key IH]; intros [] [] H; try discriminate.
    all: try (cbn; now auto using Qle_refl).
    all: apply IH; trivial. apply andb_prop in H. now destruct bit.
  Qed.

  Lemma inner_entry s : forall t,
    inner v s (entry w t) <= sum (fun ab => v (fst ab) * w (snd ab)) (common s t).
  Proof.
    assert (Hzero : forall s, inner v s (entry w Zero) <= 0).
    { intros. apply inner_nothing. intros key. unfold entry. now rewrite leaf_at_zero. }
    induction s as [|a|s0 IH0 s1 IH1]; intros t; [apply Qle_refl | destruct t; cbn; lra |].
    destruct t as [| |t0 t1]; try apply (Qplus_le_compat _ 0 _ 0 (Hzero s0) (Hzero s1)).
    cbn [common]. rewrite sum_app, Qplus_comm. apply (Qplus_le_compat _ _ _ _ (IH0 t0) (IH1 t1)).
  Qed.
End Values.
