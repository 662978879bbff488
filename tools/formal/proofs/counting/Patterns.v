(* A pattern describes which ends of a list belong to one piece. Each change of a pattern in
   Frontier.v keeps that description true, when two pieces are merged into one. *)
From Coq Require Import Arith List RelationClasses Lia.
From Sawbound Require Import Frontier.
Import ListNotations.
Local Open Scope nat_scope.

Lemma position_injective m n p : In m p -> position m p = position n p -> m = n.
Proof.
  induction p as [|first rest IH]; [easy|]. cbn.
  destruct (Nat.eqb_spec first m), (Nat.eqb_spec first n); intuition lia.
Qed.

Lemma firstn_of_app {A} (l m : list A) : firstn (length l) (l ++ m) = l.
Proof. induction l; cbn; congruence. Qed.

Lemma skipn_of_app {A} (l m : list A) : skipn (length l) (l ++ m) = m.
Proof. now induction l. Qed.

Section Ends.
  Context {A : Type} (eq_dec : forall a b : A, {a = b} + {a <> b}).
  Implicit Types (R : A -> A -> Prop) (ends : list A) (label : A -> nat).

  (* Two ends have the same label just if R relates them. *)
  Definition labels R ends label : Prop :=
    forall e f, In e ends -> In f ends -> label e = label f <-> R e f.

  Definition describes R ends (p : pattern) : Prop :=
    exists label, labels R ends label /\ p = normal (map label ends).

  (* The classes of a and b become one. *)
  Definition merged R (a b e f : A) : Prop := R e f \/ R e a /\ R b f \/ R e b /\ R a f.

  Definition is_new R ends (a : A) : Prop := forall e, In e ends -> ~ R e a.

  Lemma describes_labels R ends p :
    describes R ends p -> exists label, labels R ends label /\ p = map label ends.
  Proof.
    intros (label & Hlabel & ->). exists (fun e => position (label e) (map label ends)).
    split; [|apply map_map]. intros e f He Hf. rewrite <- (Hlabel e f He Hf).
    split; [apply position_injective, in_map, He | congruence].
  Qed.

  Lemma describes_ext R S ends p :
    (forall e f, R e f <-> S e f) -> describes R ends p -> describes S ends p.
  Proof.
    intros Hsame (label & Hlabel & ->). exists label. split; trivial.
    intros e f ? ?. rewrite <- Hsame. auto.
  Qed.

  Lemma describes_nil R : describes R [] [].
  Proof. now exists (fun _ => 0). Qed.

  Lemma describes_unique R ends p q : describes R ends p -> describes R ends q -> p = q.
  Proof.
    intros (one & Hone & ->) (other & Hother & ->). unfold normal. rewrite !map_map.
    apply map_ext_in. intros e He.
    assert (Hsame : forall f, In f ends -> one f = one e <-> other f = other e).
    { intros f Hf. now rewrite (Hone f e), (Hother f e). }
    clear - Hsame. induction ends as [|f rest IH]; cbn in *; trivial.
    rewrite IH by auto. specialize (Hsame f).
    destruct (Nat.eqb_spec (one f) (one e)), (Nat.eqb_spec (other f) (other e)); tauto.
  Qed.

  Definition relabel label (a : A) (n : nat) (e : A) : nat := if eq_dec e a then n else label e.

  Lemma relabel_same label a n : relabel label a n a = n.
  Proof. unfold relabel. now destruct (eq_dec a a). Qed.

  Lemma relabel_others label a n ends :
    ~ In a ends -> map (relabel label a n) ends = map label ends.
  Proof.
    intros. apply map_ext_in. intros e ?. unfold relabel. now destruct (eq_dec e a) as [->|].
  Qed.

  (** * The changes of a pattern *)

  Variable R : A -> A -> Prop.
  Hypothesis R_equivalence : Equivalence R.

  Lemma new_is_absent ends a : is_new R ends a -> ~ In a ends.
  Proof. intros Hnew Ha. now apply (Hnew a Ha). Qed.

  Lemma related_sym e f : R e f <-> R f e.
  Proof. now split; symmetry. Qed.

  Lemma labels_incl S ends fewer label :
    incl fewer ends -> labels S ends label -> labels S fewer label.
  Proof. unfold labels. auto. Qed.

  Lemma labels_new ends label a : is_new R ends a -> labels R ends label ->
    labels R (a :: ends) (relabel (fun e => S (label e)) a 0).
  Proof.
    intros Hnew Hlabel e f He Hf. unfold relabel.
    destruct (eq_dec e a) as [->|], (eq_dec f a) as [->|]; [easy|..].
    - destruct Hf as [<-|Hf%Hnew]; [easy|]. now rewrite related_sym.
    - now destruct He as [<-|He%Hnew].
    - destruct He as [<-|He], Hf as [<-|Hf]; [easy..|]. rewrite Nat.succ_inj_wd. auto.
  Qed.

  Lemma labels_extended ends label a b : In a ends -> is_new R ends b -> labels R ends label ->
    labels (merged R a b) (b :: ends) (relabel label b (label a)).
  Proof.
    intros Ha Hnew Hlabel e f He Hf. unfold relabel, merged.
    assert (R b b) by reflexivity. rewrite (related_sym b f).
    destruct (eq_dec e b) as [->|], (eq_dec f b) as [->|]; [tauto|..].
    - destruct Hf as [<-|Hf]; [easy|]. rewrite (Hlabel a f), (related_sym b f) by trivial.
      specialize (Hnew f Hf). tauto.
    - destruct He as [<-|He]; [easy|]. rewrite (Hlabel e a) by trivial.
      specialize (Hnew e He). tauto.
    - destruct He as [<-|He], Hf as [<-|Hf]; [easy..|]. rewrite (Hlabel e f) by trivial.
      pose proof (Hnew e He). pose proof (Hnew f Hf). tauto.
  Qed.

  Lemma describes_enter ends p a :
    is_new R ends a -> describes R ends p -> describes R (a :: ends ++ [a]) (enter p).
  Proof.
    intros Hnew (label & Hlabel & ->)%describes_labels. eexists. split.
    - eapply labels_incl; [|apply (labels_new _ _ _ Hnew Hlabel)].
      intros e. cbn. rewrite in_app_iff. cbn. tauto.
    - cbn [map]. rewrite map_app. cbn [map].
      rewrite relabel_same, relabel_others by now apply new_is_absent.
      unfold enter. now rewrite map_map.
  Qed.

  Lemma describes_move l m p a b : is_new R (l ++ a :: m) b ->
    describes R (l ++ a :: m) p -> describes (merged R a b) (l ++ b :: m) p.
  Proof.
    intros Hnew (label & Hlabel & ->). eexists. split.
    - eapply labels_incl; [|apply (labels_extended _ _ a b (in_elt _ _ _) Hnew Hlabel)].
      intros e. cbn. rewrite !in_app_iff. cbn. tauto.
    - apply new_is_absent in Hnew. rewrite in_app_iff in Hnew. rewrite !map_app. cbn in *.
      now rewrite relabel_same, !relabel_others by tauto.
  Qed.

  Lemma describes_open l m p a b : is_new R (l ++ m) a -> is_new R (a :: l ++ m) b ->
    describes R (l ++ m) p -> describes (merged R a b) (l ++ a :: b :: m) (open (length l) p).
  Proof.
    intros Ha Hb (label & Hlabel & ->)%describes_labels. eexists. split.
    - apply (labels_new _ _ _ Ha), (labels_extended _ _ a b (in_eq _ _) Hb) in Hlabel.
      eapply labels_incl; [|apply Hlabel].
      intros e. cbn. rewrite !in_app_iff. cbn. tauto.
    - apply new_is_absent in Ha, Hb. cbn in Hb. rewrite in_app_iff in Ha, Hb. unfold open.
      rewrite !map_app, <- (map_length label l), firstn_of_app, skipn_of_app, !map_map. cbn [map].
      rewrite !relabel_same, !relabel_others by tauto.
      unfold relabel at 1. rewrite relabel_same. now destruct (eq_dec a b).
  Qed.

  Lemma describes_join l m p a b : ~ R a b -> describes R (l ++ a :: b :: m) p ->
    exists q, join (length l) p = Some q /\ describes (merged R a b) (l ++ m) q.
  Proof.
    intros Hapart (label & Hlabel & ->)%describes_labels.
    apply (labels_incl _ _ (a :: b :: l ++ m)) in Hlabel;
      [|intros e; cbn; rewrite !in_app_iff; cbn; tauto].
    unfold join. rewrite map_app, <- (map_length label l), firstn_of_app, skipn_of_app. cbn [map].
    rewrite <- (Hlabel a b), <- Nat.eqb_neq in Hapart by (cbn; auto).
    rewrite Hapart, <- map_app, map_map. do 2 eexists; trivial. eexists. split; [|reflexivity].
    intros e f He Hf. unfold merged.
    rewrite <- (Hlabel e f), <- (Hlabel e a), <- (Hlabel e b), <- (Hlabel a f), <- (Hlabel b f)
      by (cbn; auto).
    cbn. destruct (Nat.eqb_spec (label e) (label b)), (Nat.eqb_spec (label f) (label b));
      intuition congruence.
  Qed.
End Ends.
