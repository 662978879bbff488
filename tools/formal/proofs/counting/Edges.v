(* The edges of a walk, and which edges of a set are linked through some of the cells. *)
From Coq Require Import Bool List ZArith RelationClasses Lia.
From Sawbound Require Import Statement Arcs Symmetry Patterns.
Import ListNotations.
Open Scope Z_scope.

(* An edge is named by twice its midpoint. *)
Definition edge : Type := Z * Z.
Definition between (p q : point) : edge := (fst p + fst q, snd p + snd q).

Definition touches (v : point) (e : edge) : Prop :=
  Z.abs (fst e - 2 * fst v) + Z.abs (snd e - 2 * snd v) = 1.

Definition edge_eq_dec (e f : edge) : {e = f} + {e <> f}.
Proof. decide equality; apply Z.eq_dec. Defined.

Lemma same_coordinates (p q : Z * Z) : p = q <-> fst p = fst q /\ snd p = snd q.
Proof. destruct p, q. apply pair_equal_spec. Qed.

Lemma touches_between v p q : adjacent p q -> touches v (between p q) <-> v = p \/ v = q.
Proof. rewrite adjacent_iff, !same_coordinates. unfold touches. cbn [between fst snd]. lia. Qed.

Definition uses (edges : list edge) (e : edge) : bool :=
  if in_dec edge_eq_dec e edges then true else false.

Lemma uses_iff edges e : uses edges e = true <-> In e edges.
Proof. unfold uses. now destruct in_dec. Qed.

(** * Links *)

Definition meets (edges : list edge) (v : point) (e : edge) : Prop := In e edges /\ touches v e.

(* A chain of edges leads from e to the other one, and passes only cells in [through]. *)
Inductive linked (edges : list edge) (through : point -> Prop) (e : edge) : edge -> Prop :=
| linked_self : linked edges through e e
| linked_step v f g : linked edges through e f ->
    through v -> meets edges v f -> meets edges v g -> linked edges through e g.

Lemma linked_at edges (through : point -> Prop) v e f :
  through v -> meets edges v e -> meets edges v f -> linked edges through e f.
Proof. apply linked_step, linked_self. Qed.

#[export] Instance linked_equivalence edges through : Equivalence (linked edges through).
Proof.
  assert (Htransitive : Transitive (linked edges through)).
  { intros e f g ?. induction 1; eauto using linked_step. }
  split; [exact (linked_self _ _) | | trivial].
  induction 1; eauto using linked_self, linked_at.
Qed.

Lemma linked_mono edges more (through further : point -> Prop) e f :
  incl edges more -> (forall v g, meets edges v g -> through v -> further v) ->
  linked edges through e f -> linked more further e f.
Proof.
  intros ? ?. induction 1 as [|v f g _ IH ? [] []]; [reflexivity|].
  apply (linked_step _ _ _ v f); unfold meets in *; eauto.
Qed.

Lemma linked_touches edges through e f :
  linked edges through e f -> e = f \/ exists v, through v /\ touches v f.
Proof. destruct 1 as [|v ? ? _ ? _ []]; eauto. Qed.

(* A chain cannot leave a part that meets the rest in none of the cells. *)
Lemma linked_within edges part rest (through : point -> Prop) e f :
  (forall g, In g edges -> In g part \/ In g rest) ->
  (forall v g h, through v -> meets part v g -> ~ meets rest v h) ->
  In e part -> linked edges through e f -> In f part /\ linked part through e f.
Proof.
  intros Hcover Hapart He. induction 1 as [|v f g _ [Hf IH] Hv [_ ?] [[Hg|Hg]%Hcover ?]]; [easy|..].
  - split; trivial. now apply (linked_step _ _ _ v f).
  - now destruct (Hapart v f g).
Qed.

Section OneMoreCell.
  Variables (edges : list edge) (through further : point -> Prop) (v : point).
  Hypothesis one_more : forall w, further w <-> through w \/ w = v.

  Lemma linked_further e f : linked edges through e f -> linked edges further e f.
  Proof. apply linked_mono; [apply incl_refl|]. intros. apply one_more. auto. Qed.

  Lemma linked_past_unused : (forall g, ~ meets edges v g) ->
    forall e f, linked edges through e f <-> linked edges further e f.
  Proof.
    intros Hunused e f. split; [apply linked_further|].
    induction 1 as [|w f g _ IH [?| ->]%one_more Hf]; [reflexivity | eauto using linked_step |].
    now apply Hunused in Hf.
  Qed.

  Lemma linked_past_used a b : (forall g, meets edges v g <-> g = a \/ g = b) ->
    forall e f, merged (linked edges through) a b e f <-> linked edges further e f.
  Proof.
    intros Hused e f. unfold merged. split.
    - assert (linked edges further a b).
      { apply (linked_at _ _ v); rewrite ?one_more, ?Hused; auto. }
      intros [?%linked_further | [[He%linked_further Hf%linked_further] |
                                  [He%linked_further Hf%linked_further]]]; now rewrite ?He, <- ?Hf.
    - induction 1 as [|w f g _ IH [?| ->]%one_more Hf Hg]; [now left | |].
      + intuition eauto using linked_step.
      + apply Hused in Hf as [-> | ->], Hg as [-> | ->]; intuition auto using linked_self.
  Qed.
End OneMoreCell.

(** * Walks *)

Fixpoint edges_of (cells : list point) : list edge :=
  match cells with
  | p :: (q :: _) as rest => between p q :: edges_of rest
  | _ => []
  end.

Lemma edges_of_step p q rest : edges_of (p :: q :: rest) = between p q :: edges_of (q :: rest).
Proof. reflexivity. Qed.

Lemma edges_of_app before v after :
  edges_of (before ++ v :: after) = edges_of (before ++ [v]) ++ edges_of (v :: after).
Proof. induction before as [|p [|q rest] IH]; [reflexivity..|]. cbn in *. now rewrite IH. Qed.

Lemma edges_of_length p rest : length (edges_of (p :: rest)) = length rest.
Proof. revert p. induction rest; intro; [|rewrite edges_of_step]; cbn [length]; auto. Qed.

Lemma meets_on_walk cells v e : connected cells -> meets (edges_of cells) v e -> In v cells.
Proof.
  intros Hconnected [He Hv]. induction cells as [|p [|q rest] IH]; [easy..|].
  destruct Hconnected as [Hadjacent ?], He as [<-|?]; [|right; auto].
  apply touches_between in Hv as [-> | ->]; cbn; auto.
Qed.

Lemma self_avoiding_tail p rest : self_avoiding (p :: rest) -> self_avoiding rest.
Proof. intros [Hconnected [_ ?]%NoDup_cons_iff]. now destruct rest, Hconnected. Qed.

Lemma start_is_left p rest e : self_avoiding (p :: rest) -> ~ meets (edges_of rest) p e.
Proof.
  intros Hwalk Hmeets%meets_on_walk; [|apply (self_avoiding_tail _ _ Hwalk)].
  now destruct Hwalk as [_ [? _]%NoDup_cons_iff].
Qed.

Lemma first_edge_touches p q rest : connected (p :: q :: rest) -> touches p (between p q).
Proof. intros [? _]. apply touches_between; auto. Qed.

Lemma edges_of_distinct cells : self_avoiding cells -> NoDup (edges_of cells).
Proof.
  induction cells as [|p [|q rest] IH]; intro Hwalk; constructor.
  - intro. apply (start_is_left _ _ (between p q) Hwalk).
    split; [trivial | apply (first_edge_touches _ _ rest), Hwalk].
  - apply IH, (self_avoiding_tail _ _ Hwalk).
Qed.

Lemma edges_decide_prefix p one other : self_avoiding (p :: one) -> self_avoiding (p :: other) ->
  incl (edges_of (p :: one)) (edges_of (p :: other)) -> exists rest, other = one ++ rest.
Proof.
  revert p other. induction one as [|q one IH]; intros p other Hone Hother Hincl;
    [now exists other|].
  apply incl_cons_inv in Hincl as [Hfirst Hincl].
  pose proof (first_edge_touches _ _ _ (proj1 Hone)) as Htouches.
  destruct other as [|r other]; [easy|].
  destruct Hfirst as [Hsame|?]; [|now destruct (start_is_left _ _ (between p q) Hother)].
  assert (r = q) as -> by (rewrite same_coordinates in *; cbn in Hsame; lia).
  destruct (IH q other) as [rest ->]; [eauto using self_avoiding_tail..| |now exists rest].
  intros e He. destruct (Hincl e He) as [<-|?]; trivial.
  now destruct (start_is_left _ _ (between p q) Hone).
Qed.

Lemma edges_decide_walk p one other : self_avoiding (p :: one) -> self_avoiding (p :: other) ->
  (forall e, In e (edges_of (p :: one)) <-> In e (edges_of (p :: other))) -> one = other.
Proof.
  intros Hone Hother Hsame.
  destruct (edges_decide_prefix p one other) as [[|q rest] Hlonger],
    (edges_decide_prefix p other one) as [more Hshorter]; trivial; try (intro; apply Hsame).
  - now rewrite Hlonger, app_nil_r.
  - apply (f_equal (@length _)) in Hlonger, Hshorter. rewrite app_length in *. cbn in *. lia.
Qed.

Lemma edges_touch_inner p cells q e : connected (p :: cells ++ [q]) -> cells <> [] ->
  In e (edges_of (p :: cells ++ [q])) -> exists v, In v cells /\ touches v e.
Proof.
  revert p. induction cells as [|v rest IH]; [easy|]. intros p [? Hconnected] _ [<-|He].
  - exists v. rewrite touches_between; auto using in_eq.
  - destruct rest as [|w rest].
    + destruct He as [<-|[]]. exists v.
      split; [now left | apply (first_edge_touches _ _ _ Hconnected)].
    + destruct (IH v) as (u & ? & ?); [easy..|]. eauto using in_cons.
Qed.

Lemma edges_all_linked p cells q (through : point -> Prop) e f :
  let edges := edges_of (p :: cells ++ [q]) in
  connected (p :: cells ++ [q]) -> Forall through cells ->
  In e edges -> In f edges -> linked edges through e f.
Proof.
  intros edges Hconnected Hthrough.
  enough (Hfirst : forall g, In g edges -> linked edges through (between p (hd q cells)) g).
  { now intros <-%Hfirst <-%Hfirst. }
  subst edges. revert p Hconnected.
  induction Hthrough as [|v rest Hv _ IH]; intros p [? Hconnected] g [<-|Hg]; try easy.
  transitivity (between v (hd q rest)).
  - apply (linked_at _ _ v); trivial; split.
    + now left.
    + apply touches_between; auto.
    + right. destruct rest; now left.
    + destruct rest; apply (first_edge_touches _ _ _ Hconnected).
  - generalize (IH v Hconnected g Hg). apply linked_mono; [apply incl_tl, incl_refl | trivial].
Qed.
