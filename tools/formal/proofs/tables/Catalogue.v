(* Keys for frontiers, and a plan for each change of a pattern.

   A frontier's key is its mask, followed by the way to its pattern in a catalogue. Nothing is
   proved of the catalogue but the length of its patterns: a plan exists only if each changed
   pattern was found there. *)
From Coq Require Import Bool List Arith Lia.
From Sawbound Require Import Frontier Loops Cells Tie Trees Plans.
Import ListNotations.
Open Scope nat_scope.

(* Patterns without crossings. Each end closes the latest piece or opens one, and a forced choice
   takes no bit. *)
Fixpoint completions (ends : nat) (unclosed : list nat) (written : pattern) : tree pattern :=
  if ends =? length unclosed then Leaf (written ++ unclosed) else
  match ends with
  | 0 => Zero
  | S fewer =>
      let opened := completions fewer (length written :: unclosed) (written ++ [length written]) in
      match unclosed with
      | [] => opened
      | label :: outer => node (completions fewer outer (written ++ [label])) opened
      end
  end.

Definition catalogue (ends : nat) : tree pattern := completions ends [] [].

Fixpoint key_from (place unclosed : nat) (p : pattern) : list bool :=
  match p with
  | [] => []
  | label :: rest =>
      if length p =? unclosed then [] else
      let opens := label =? place in
      let key := key_from (S place) (if opens then S unclosed else pred unclosed) rest in
      if unclosed =? 0 then key else opens :: key
  end.

(* For a mask of so many rows, and so many ends besides its edges. *)
Fixpoint frontier_at (rows others : nat) (key : list bool) : option (list bool * pattern) :=
  match rows, key with
  | 0, _ => do p <- leaf_at (catalogue others) key; Some ([], p)
  | S higher, edge :: rest =>
      do (mask, p) <- frontier_at higher (if edge then S others else others) rest;
      Some (edge :: mask, p)
  | S _, [] => None
  end.

Lemma completions_length p ends : forall unclosed written key,
  leaf_at (completions ends unclosed written) key = Some p -> length p = length written + ends.
Proof.
  induction ends as [|fewer IH]; intros unclosed written key; cbn [completions].
  all: case Nat.eqb_spec; intros Hends.
  1, 3: destruct key; cbn; rewrite ?leaf_at_zero; intros H; succeed H; rewrite app_length; lia.
  - now rewrite leaf_at_zero.
  - destruct unclosed; [|rewrite leaf_at_node; destruct key as [|[] key]; [easy|..]].
    all: intros ->%IH; rewrite app_length; cbn; lia.
Qed.

Lemma frontier_fits rows : forall others key mask p,
  frontier_at rows others key = Some (mask, p) -> fits others mask p.
Proof.
  unfold fits. induction rows as [|rows IH]; intros others key mask p H.
  - cbn in H. succeed H. now apply completions_length in E.
  - destruct key as [|[] key]; cbn in H; succeed H; apply IH in E; cbn; lia.
Qed.

(** Plans *)

Fixpoint plan_for (c : change) (sources targets : tree pattern) : option plan :=
  match sources with
  | Zero => Some Drop
  | Leaf p =>
      match c p with
      | None => Some Drop
      | Some q =>
          let key := key_from 0 0 q in
          do listed <- leaf_at targets key;
          if pattern_eq_dec listed q then Some (fold_right Write Keep key) else None
      end
  | Node low high =>
      do p <- plan_for c low targets; do q <- plan_for c high targets; Some (read p q)
  end.

Definition carries_out (c : change) (rows before after : nat) (route : plan) : Prop :=
  forall key mask p q, frontier_at rows before key = Some (mask, p) -> c p = Some q ->
  exists moved, image route key = Some moved /\ frontier_at rows after moved = Some (mask, q).

Lemma plan_for_leads c targets p q : c p = Some q -> forall key sources route,
  plan_for c sources targets = Some route -> leaf_at sources key = Some p ->
  exists moved, image route key = Some moved /\ leaf_at targets moved = Some q.
Proof.
  intros Hq. induction key as [|bit key IH]; intros [|r|low high] route H Hp.
  all: cbn in H, Hp; rewrite ?leaf_at_zero in Hp; succeed Hp.
  - rewrite Hq in H. succeed H. destruct (pattern_eq_dec _ q) as [->|]; succeed H.
    eauto using image_writes.
  - succeed H. rewrite image_read. destruct bit; eauto.
Qed.

Lemma plan_for_carries_out c before after route :
  plan_for c (catalogue before) (catalogue after) = Some route ->
  carries_out c 0 before after route.
Proof.
  intros H key mask p q Hp Hq. cbn in Hp. succeed Hp.
  destruct (plan_for_leads _ _ _ _ Hq _ _ _ H E) as (moved & ? & Hmoved).
  exists moved. cbn. now rewrite Hmoved.
Qed.

(* Plans by the number of rows, and then by n: from n + lost other ends to n + gained.
   They share their parts, so they take little room. *)
Definition family : Type := list (list plan).

Definition plan_at (f : family) (rows n : nat) : option plan :=
  do routes <- nth_error f rows; nth_error routes n.

Fixpoint with_row (routes : list plan) : list plan :=
  match routes with
  | p :: (q :: _) as rest => Copy p q :: with_row rest
  | _ => []
  end.

Definition family_for (width : nat) (c : change) (lost gained : nat) : option family :=
  do routes <- collect (fun n => plan_for c (catalogue (lost + n)) (catalogue (gained + n)))
                 (2 + width);
  do (levels, _) <- run (fun _ level => Some (level, with_row level)) 0 (1 + width) routes;
  Some levels.

Lemma with_row_nth route n : forall routes, nth_error (with_row routes) n = Some route ->
  exists p q, nth_error routes n = Some p /\ nth_error routes (S n) = Some q /\ route = Copy p q.
Proof.
  induction n as [|n IH]; intros [|p [|q rest]] H; try discriminate.
  - injection H as <-. now exists p, q.
  - now apply (IH (q :: rest)).
Qed.

Lemma copy_carries_out c rows before after low high :
  carries_out c rows before after low -> carries_out c rows (S before) (S after) high ->
  carries_out c (S rows) before after (Copy low high).
Proof.
  intros Hlow Hhigh [|edge key] mask p q Hp Hq; cbn in Hp; succeed Hp.
  destruct edge; [pose proof (Hhigh _ _ _ q E Hq) as H | pose proof (Hlow _ _ _ q E Hq) as H].
  all: destruct H as (moved & Himage & Hmoved); eexists; cbn [image]; rewrite Himage.
  all: split; [reflexivity | cbn; now rewrite Hmoved].
Qed.

Definition is_family (c : change) (lost gained : nat) (f : family) : Prop :=
  forall rows n route, plan_at f rows n = Some route ->
  carries_out c rows (lost + n) (gained + n) route.

Lemma family_for_is_family width c lost gained f :
  family_for width c lost gained = Some f -> is_family c lost gained f.
Proof.
  set (P rows := each (fun n => carries_out c rows (lost + n) (gained + n)) 0).
  unfold family_for. intros H. succeed H. apply (run_invariant P P) in E0 as [Hlevels _].
  - intros rows n route H. unfold plan_at in H. succeed H. now apply (Hlevels _ _ E0).
  - intros n route H. apply plan_for_carries_out, (collect_nth _ _ _ _ _ E H).
  - intros rows level ? ? Hlevel H. succeed H. split; trivial.
    intros n route (p & q & Hp%Hlevel & Hq%Hlevel & ->)%with_row_nth.
    cbn in Hq. rewrite !Nat.add_succ_r in Hq. now apply copy_carries_out.
Qed.

(** All the plans of a strip *)

Record atlas : Type := {
  opens : list family;
  joins : list family;
  enters : family;
  ties : bool -> family;
  enters_tied : bool -> family;
}.

Definition entering_tied (early : bool) : change := fun p => tie_of_three early (enter p).

Definition atlas_for (width : nat) : option atlas :=
  do opens <- collect (fun k => family_for width (opening k) 0 2) width;
  do joins <- collect (fun k => family_for width (join k) 2 0) width;
  do enters <- family_for width entering 0 2;
  do ties <- both (fun early => family_for width (tie_of_three early) 2 0);
  do enters_tied <- both (fun early => family_for width (entering_tied early) 2 2);
  Some (Build_atlas opens joins enters ties enters_tied).

Record is_atlas (a : atlas) : Prop := {
  opens_hold : each (fun k => is_family (opening k) 0 2) 0 (opens a);
  joins_hold : each (fun k => is_family (join k) 2 0) 0 (joins a);
  enters_hold : is_family entering 0 2 (enters a);
  ties_hold early : is_family (tie_of_three early) 2 0 (ties a early);
  enters_tied_hold early : is_family (entering_tied early) 2 2 (enters_tied a early);
}.

Lemma atlas_for_is_atlas width a : atlas_for width = Some a -> is_atlas a.
Proof.
  unfold atlas_for. intros H. succeed H.
  split; unfold each; intros; apply (family_for_is_family width).
  - now apply (collect_nth _ _ _ _ _ E).
  - now apply (collect_nth _ _ _ _ _ E0).
  - exact E1.
  - apply (both_at _ _ early E2).
  - apply (both_at _ _ early E3).
Qed.
