(* Computations that may fail, and loops of them. *)
From Coq Require Import List Arith Lia.
Import ListNotations.

Notation "'do' a <- e ; rest" := (match e with Some a => rest | None => None end)
  (at level 200, a pattern, e at level 100, rest at level 200, only parsing).

Lemma some_equal {A} (a b : A) : Some a = Some b -> a = b.
Proof. congruence. Qed.

(* [H] says that a computation succeeds. So does each of its steps: these facts are E, E0, E1... *)
Ltac succeed H :=
  cbv beta zeta in H;
  lazymatch type of H with
  | None = Some _ => discriminate H
  | Some _ = Some _ => apply some_equal in H; repeat (apply pair_equal_spec in H as [H ?]); subst
  | match ?e with Some _ => _ | None => None end = Some _ =>
      let E := fresh "E" in destruct e eqn:E; [succeed H | discriminate H]
  | (let (_, _) := ?e in _) = Some _ => destruct e; succeed H
  | _ => idtac
  end.

(* The results of so many rounds, numbered from [first], and the state after them. It recurses
   before each round and not after it, so that no old state stays in memory. *)
Fixpoint run {State R} (round : nat -> State -> option (R * State)) (first count : nat)
    (state : State) : option (list R * State) :=
  match count with
  | 0 => Some ([], state)
  | S fewer =>
      do (results, last) <- run round first fewer state;
      do (result, next) <- round (first + fewer) last;
      Some (results ++ [result], next)
  end.

Definition collect {R} (f : nat -> option R) (count : nat) : option (list R) :=
  do (results, _) <- run (fun i _ => do result <- f i; Some (result, tt)) 0 count tt; Some results.

Definition both {R} (f : bool -> option R) : option (bool -> R) :=
  do no <- f false; do yes <- f true; Some (fun bit : bool => if bit then yes else no).

Definition each {R} (P : nat -> R -> Prop) (first : nat) (results : list R) : Prop :=
  forall i result, nth_error results i = Some result -> P (first + i) result.

Lemma run_length {State R} (round : nat -> State -> option (R * State)) count :
  forall first state results last,
  run round first count state = Some (results, last) -> length results = count.
Proof.
  induction count; intros first state results last H; cbn in H; succeed H.
  - reflexivity.
  - rewrite last_length. eauto.
Qed.

Lemma run_invariant {State R} (I : nat -> State -> Prop) (P : nat -> R -> Prop)
    round count first state results last :
  run round first count state = Some (results, last) -> I first state ->
  (forall i s result next, I i s -> round i s = Some (result, next) ->
   P i result /\ I (S i) next) ->
  each P first results /\ I (first + count) last.
Proof.
  intros H Hstate Hround. revert results last H.
  induction count as [|count IH]; intros results last H; cbn in H; succeed H.
  - rewrite Nat.add_0_r. split; [now intros [] | trivial].
  - destruct (IH _ _ eq_refl) as [Hearlier Hlast], (Hround _ _ _ _ Hlast E0) as [Hresult Hnext].
    rewrite Nat.add_succ_r. split; trivial. apply run_length in E as <-. intros i result Hi.
    destruct (Nat.lt_ge_cases i (length l)); [rewrite nth_error_app1 in Hi; auto|].
    rewrite nth_error_app2 in Hi by trivial. destruct (i - length l) as [|[]] eqn:?; try easy.
    injection Hi as <-. now replace i with (length l) by lia.
Qed.

Lemma collect_nth {R} (f : nat -> option R) count results i result :
  collect f count = Some results -> nth_error results i = Some result -> f i = Some result.
Proof.
  unfold collect. intros H. succeed H.
  apply (run_invariant (fun _ _ => True) (fun i r => f i = Some r)) in E as [Heach _]; trivial.
  - apply Heach.
  - intros j _ r next _ H. now succeed H.
Qed.

Lemma both_at {R} (f : bool -> option R) results bit :
  both f = Some results -> f bit = Some (results bit).
Proof. unfold both. intros H. succeed H. now destruct bit. Qed.
