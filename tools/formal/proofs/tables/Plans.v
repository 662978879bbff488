(* Partial maps from keys to keys, in a form that moves whole subtrees at once. *)
From Coq Require Import Bool List QArith Lqa.
From Sawbound Require Import Loops Trees.
Import ListNotations.
Open Scope Q_scope.

Inductive plan : Type :=
  | Drop
  | Keep
  | Write (bit : bool) (rest : plan)  (* add a bit to the new key *)
  | Read (low high : plan)            (* branch on a bit of the old key *)
  | Copy (low high : plan).           (* do both, with the same bit *)

Fixpoint image (p : plan) (key : list bool) : option (list bool) :=
  match p, key with
  | Keep, _ => Some key
  | Write bit rest, _ => option_map (cons bit) (image rest key)
  | Read low high, bit :: rest => image (if bit then high else low) rest
  | Copy low high, bit :: rest => option_map (cons bit) (image (if bit then high else low) rest)
  | _, _ => None
  end.

Definition copy (low high : plan) : plan :=
  match low, high with Keep, Keep => Keep | _, _ => Copy low high end.

(* Like [Read], but it writes as early as it can. *)
Fixpoint read (low high : plan) : plan :=
  match low, high with
  | Drop, Drop => Drop
  | Write false p, Write true q => copy p q
  | Write false p, Write false q => Write false (read p q)
  | Write true p, Write true q => Write true (read p q)
  | Write false p, Drop => copy p Drop
  | Drop, Write true q => copy Drop q
  | _, _ => Read low high
  end.

(* Move each entry to the image of its key. *)
Fixpoint push {A} (plus : A -> A -> option A) (p : plan) (t : tree A) : option (tree A) :=
  match t, p with
  | Zero, _ => Some Zero
  | _, Keep => Some t
  | _, Write bit rest => do s <- push plus rest t; Some (if bit then node Zero s else node s Zero)
  | Node t0 t1, Read low high =>
      do s0 <- push plus low t0; do s1 <- push plus high t1; add_trees plus s0 s1
  | Node t0 t1, Copy low high =>
      do s0 <- push plus low t0; do s1 <- push plus high t1; Some (node s0 s1)
  | _, _ => Some Zero
  end.

(* Fetch each entry from the image of its key. *)
Fixpoint pull {A} (p : plan) (t : tree A) : tree A :=
  match t, p with
  | Zero, _ | _, Drop => Zero
  | _, Keep => t
  | _, Write bit rest => pull rest (half bit t)
  | _, Read low high => node (pull low t) (pull high t)
  | _, Copy low high => node (pull low (half false t)) (pull high (half true t))
  end.

Lemma image_writes key : image (fold_right Write Keep key) [] = Some key.
Proof. induction key as [|bit key IH]; cbn; now rewrite ?IH. Qed.

Lemma image_copy low high bit key :
  image (copy low high) (bit :: key) = image (Copy low high) (bit :: key).
Proof. now destruct low, high, bit. Qed.

Lemma image_read bit key low : forall high,
  image (read low high) (bit :: key) = image (if bit then high else low) key.
Proof.
  induction low as [| |[] low IH| |]; intros [| |[] high| |]; trivial; cbn [read].
  all: rewrite ?image_copy; cbn [image]; rewrite ?IH; now destruct bit.
Qed.

Definition through (p : plan) (F : list bool -> Q) (key : list bool) : Q :=
  match image p key with Some moved => F moved | None => 0 end.

Lemma leaf_at_pull {A} p : forall (t : tree A) key moved,
  image p key = Some moved -> leaf_at (pull p t) key = leaf_at t moved.
Proof.
  induction p as [| |bit p IH|p IH0 q IH1|p IH0 q IH1]; intros t key moved H; cbn in H.
  - discriminate.
  - succeed H. now destruct t.
  - destruct (image p key) eqn:E; cbn in H; succeed H.
    destruct t; cbn [pull]; [now rewrite !leaf_at_zero | apply (IH _ _ _ E) ..].
  - destruct key as [|[] key]; [easy | |].
    all: destruct t; cbn [pull]; rewrite ?leaf_at_node, ?leaf_at_zero; cbn [leaf_at half]; auto.
  - destruct key as [|[] key]; [easy | |]; destruct image eqn:E in H; cbn in H; succeed H.
    all: destruct t; cbn [pull]; rewrite ?leaf_at_node, ?leaf_at_zero; cbn [leaf_at half]; auto.
Qed.

Lemma inner_push {A} (v : A -> Q) plus : (forall a, 0 <= v a) -> adds_up v plus ->
  forall p t u F, (forall key, 0 <= F key) ->
  push plus p t = Some u -> inner v t (through p F) <= inner v u F.
Proof.
  intros Hv Hplus.
  assert (Hwrite : forall t bit p F,
    inner v t (fun key => match option_map (cons bit) (image p key) with
                          | Some moved => F moved | None => 0 end)
      <= inner v t (through p (fun key => F (bit :: key)))).
  { intros. apply inner_le; trivial. intros key. unfold through. destruct image; apply Qle_refl. }
  induction p as [| |bit p IH|p IH0 q IH1|p IH0 q IH1]; intros t u F HF H.
  - replace u with (@Zero A) by (destruct t; cbn in H; congruence). now apply inner_nothing.
  - destruct t; cbn in H; succeed H; apply Qle_refl.
  - eapply Qle_trans; [apply Hwrite|]. destruct t; cbn [push] in H; succeed H; [apply Qle_refl | |].
    all: apply (IH _ _ (fun key => F (bit :: key))) in E; trivial.
    all: destruct bit; rewrite inner_node; cbn [inner] in *; lra.
  - destruct t; cbn [push] in H; succeed H; [cbn; lra.. |].
    eapply Qle_trans; [|apply (inner_add v plus Hplus _ _ _ F HF H)].
    apply Qplus_le_compat; [apply IH0 | apply IH1]; trivial.
  - destruct t; cbn [push] in H; succeed H; [cbn; lra.. |]. rewrite inner_node.
    apply Qplus_le_compat; (eapply Qle_trans; [apply Hwrite | auto]).
Qed.
