(* All the entries of a strip, in arrays. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 PArray Lqa Lia.
From Sawbound Require Import Sums SumFacts Arcs Frontier Layout Loops Rounding Catalogue Transfer
  Ends Singles Rights Pairs.
Import ListNotations.
Open Scope nat_scope.

Fixpoint tabulate_from {A} (f : nat -> A) (count : nat) (index : int) (table : array A) : array A :=
  match count with
  | 0 => table
  | S fewer => tabulate_from f fewer (index + 1)%uint63 table.[index <- f (to_nat index)]
  end.

Definition tabulate {A} (outside : A) (count : nat) (f : nat -> A) : array A :=
  tabulate_from f count 0%uint63 (make (of_Z (Z.of_nat count)) outside).

Definition fetch {A} (i : int) (table : array A) : A := table.[i].

Lemma tabulate_get {A} (P : A -> Prop) outside count f i :
  P outside -> P (f (to_nat i)) -> P (fetch i (tabulate outside count f)).
Proof.
  intros Houtside Hf. unfold fetch, tabulate.
  rewrite <- (get_make _ outside (of_Z (Z.of_nat count)) i) in Houtside.
  revert Houtside. generalize (make (of_Z (Z.of_nat count)) outside), 0%uint63.
  induction count as [|count IH]; intros table index Htable; [trivial | apply IH].
  destruct (Uint63.eqs index i) as [->|]; [|now rewrite get_set_other].
  destruct (i <? length table)%uint63 eqn:E; [now rewrite get_set_same|].
  rewrite get_out_of_bounds in Htable |- *; now rewrite ?length_set, ?default_set.
Qed.

Definition by_bit {A} (f : bool -> A) : A * A := (f false, f true).

Definition by_bits (f : bool -> bool -> bool -> bool -> int) :=
  by_bit (fun a => by_bit (fun b => by_bit (fun c => by_bit (f a b c)))).

Definition store (reach outer_gap middle_gap : nat) (far : int) (arc : nat -> bool -> int)
    (pair : nat -> nat -> nat -> bool -> bool -> bool -> bool -> int) : entries :=
  let no_last := by_bits (fun _ _ _ _ => unknown) in
  let no_middle := tabulate no_last 0 (fun _ => no_last) in
  let no_first := tabulate no_middle 0 (fun _ => no_middle) in
  let arcs := tabulate (unknown, unknown) (1 + reach) (fun gap => by_bit (arc gap)) in
  let pairs :=
    tabulate no_first (1 + outer_gap) (fun first =>
      tabulate no_middle (1 + middle_gap) (fun middle =>
        tabulate no_last (1 + reach) (fun last =>
          if last <? first then no_last else by_bits (pair first middle last)))) in
  {| far_arcs := far;
     arc_at gap side1 := pick side1 (fetch gap arcs);
     pair_at first middle last side1 side3 side4 is_nested :=
       let bits := fetch last (fetch middle (fetch first pairs)) in
       pick is_nested (pick side4 (pick side3 (pick side1 bits))) |}.

Lemma stored_arc (P : int -> Prop) reach outer_gap middle_gap far arc pair gap side1 :
  P unknown -> P (arc (to_nat gap) side1) ->
  P (arc_at (store reach outer_gap middle_gap far arc pair) gap side1).
Proof. intros. cbn [store arc_at]. apply tabulate_get; now destruct side1. Qed.

Lemma stored_pair (P : int -> Prop) reach outer_gap middle_gap far arc pair
    first middle last a b c d :
  P unknown -> P (pair (to_nat first) (to_nat middle) (to_nat last) a b c d) ->
  P (pair_at (store reach outer_gap middle_gap far arc pair) first middle last a b c d).
Proof.
  intros. cbn [store pair_at]. repeat apply tabulate_get.
  all: try destruct (_ <? _); now destruct a, b, c, d.
Qed.

(* The pairs that are known have first <= outer_gap, middle <= middle_gap and
   first <= last <= reach. There is no result unless 0 <= x < 1 and the sums stay below 64. *)
Definition compute_entries (width : nat) (x : Q) (reach outer_gap middle_gap : nat)
    : option entries :=
  do factor <- factor_above x; do plans <- atlas_for width;
  let s := {| height := width; factor := factor; plans := plans |} in
  do past <- left_end s; do future <- right_end s;
  do (arcs, far) <- singles s reach past future;
  let long_gap := Nat.min reach (Nat.max outer_gap (2 * width)) in
  do r <- rights_for s ((long_gap + 3) / 4) reach future;
  let count := 1 + outer_gap / 4 in
  do (batches, _) <- run (next_batch s past future r middle_gap) 0 count (fun _ => past);
  Some (store reach outer_gap middle_gap far
          (fun gap => match nth_error arcs gap with Some arc => arc | None => fun _ => unknown end)
          (pair_from batches)).

Theorem computed_entries_hold width x reach outer_gap middle_gap e :
  compute_entries width x reach outer_gap middle_gap = Some e -> entries_hold width x reach e.
Proof.
  unfold compute_entries. intros H. succeed H. rename s into lefts.
  set (s := Build_strip _ _ _) in *.
  assert (Hs : is_strip s x) by exact (conj (factor_is_above _ _ E) (atlas_for_is_atlas _ _ E0)).
  assert (Hx : (0 <= x)%Q) by apply Hs.
  apply (left_end_holds s x Hs) in E1 as Hpast. apply (right_end_holds s x Hs) in E2 as Hfuture.
  pose proof (singles_hold s reach x Hs _ _ _ _ E3 Hpast Hfuture) as Hsingles. split.
  - intros Hknown before behind gaps.
    eapply Qle_trans; [|apply mult_le_left, (proj2 (Hsingles before behind) gaps Hknown); trivial].
    rewrite <- sum_plus, <- sum_scale. apply sum_le. intros gap _.
    rewrite Qmult_plus_distr_r. apply Qplus_le_compat; apply (total_arc s x Hs).
  - intros gap side1. apply stored_arc; [easy|]. destruct nth_error eqn:Harc; [|easy].
    intros Hknown before behind. eapply Qle_trans; [apply (total_arc s x Hs)|].
    now apply mult_le_left, (proj1 (Hsingles before behind) _ _ Harc).
  - intros first middle last side1 side3 side4 is_nested. apply stored_pair; [easy|].
    pose proof (rights_for_hold s x Hs _ _ _ _ E4 Hfuture) as Hrights.
    apply (pairs_hold s _ _ _ _ x Hs Hrights Hpast Hfuture _ _ _ E5).
Qed.
