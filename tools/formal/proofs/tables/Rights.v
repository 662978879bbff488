(* All that leads on from a cut to port 4, for every last gap.

   Near gaps have their own vectors, in blocks. Past the longest of them, a vector is bounded by a
   tested multiple of that one. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import SumFacts Arcs Frontier Loops Cells Tie Trees Rounding Vectors Ends
  Products Lanes.
Import ListNotations.
Open Scope nat_scope.

(* A factor a little above a / b. Nothing rests on it. *)
Definition quotient (a b : int) : int :=
  (let room := if head0 a <? 31 then head0 a else 31 in
   (a << room) / (b >> (31 - room)) + 1)%uint63.

Definition largest_quotient : tree int -> tree int -> int :=
  fold_common (fun c a b => let q := quotient a b in if c <? q then q else c)%uint63 0%uint63.

Definition decay (t base : tree int) : option int :=
  (let c := largest_quotient t base in
   if (c <? 0x80000000) && is_under (fun a b => a <=? times_down c b) t base
   then Some c else None)%uint63.

(* The base has been narrowed, which lifts its tiny entries far above the noise of rounding. *)
Definition widened (b : block) (i : nat) : tree int :=
  map_tree (fun r => lane i r << lane i (shifts b) << 1)%uint63 (digits b).

Record rights : Type := { near : list block; decays : list (bool -> option int) }.

(* By lane, by the columns between the cut and port 4, and by that port's side. *)
Definition line : Type := nat -> nat -> bool -> int.

Definition near_line (sheets : list (option sheet)) : line := fun i between side =>
  match nth_error sheets (between / 4) with
  | Some (Some m) => sheet_entry m i (lane_for between side)
  | _ => unknown
  end.

Definition times_entry (c e : int) : int := if (e <? unknown)%uint63 then times c e else unknown.

(* The products of a left vector with the right ones, but for so many blocks of those. *)
Definition line_for (r : rights) (skipped : nat) (t : tree row) : option line :=
  do l <- narrow t;
  do sheets <- collect (fun number =>
      do b <- nth_error (near r) number;
      Some (if number <? skipped then None else Some (multiply l b))) (length (near r));
  let long := 4 * length (near r) in
  do longest <- collect (fun i => both (fun side => Some (near_line sheets i (long - 1) side))) 8;
  Some (fun i between side =>
    if between <? long then near_line sheets i between side else
    match nth_error (decays r) (between - long), nth_error longest i with
    | Some factors, Some entries =>
        match factors side with Some c => times_entry c (entries side) | None => unknown end
    | _, _ => unknown
    end).

Lemma times_entry_bounds c e q :
  is_factor c -> bounds e q -> bounds (times_entry c e) (fraction c * q).
Proof.
  intros Hc He. unfold times_entry.
  destruct (_ <? _)%uint63 eqn:H; [intros _ | apply unknown_bounds].
  eapply Qle_trans; [|now apply times_above].
  apply ltb_spec in H. apply mult_le_left; [apply fraction_nonneg | apply He, H].
Qed.

Lemma shifted_below a shift : (to_Z (a << shift) <= to_Z a * 2 ^ to_Z shift)%Z.
Proof.
  rewrite lsl_spec. apply Z.mod_le; [|easy]. apply Z.mul_nonneg_nonneg; [apply int_range | lia].
Qed.

Lemma widened_below b i key :
  (entry value (widened b i) key <= entry (digit_value b i) (digits b) key)%Q.
Proof.
  unfold widened, entry. rewrite leaf_at_map. destruct leaf_at as [r|]; [|easy].
  unfold Qle. cbn [option_map value digit_value Qnum Qden].
  generalize (shifted_below (lane i r) (lane i (shifts b)))
    (shifted_below (lane i r << lane i (shifts b)) 1). rewrite to_Z_1. lia.
Qed.

Lemma decay_tested t base c : decay t base = Some c ->
  is_factor c /\ forall key, (entry value t key <= fraction c * entry value base key)%Q.
Proof.
  unfold decay. generalize (largest_quotient t base). intros d H.
  destruct (_ && _) eqn:E; succeed H. apply andb_prop in E as [Hc%ltb_spec Hunder].
  split; [exact Hc|]. intros key. eapply Qle_trans.
  - apply (entry_under (fun b => fraction c * value b)%Q) with (3 := Hunder).
    + intros. apply Qmult_le_0_compat; auto using fraction_nonneg, value_nonneg.
    + intros a b ?%value_le. generalize (times_down_below c b Hc). lra.
  - unfold entry. destruct leaf_at; lra.
Qed.

Section Rights.
  Variable s : strip.

  Definition next_rights (gap : nat) (ts : sided) : option sided :=
    both (fun side => next_right s side gap (ts side)).

  Definition next_block (number : nat) (ts : sided) : option (block * sided) :=
    do (gaps, last) <- run (fun gap ts => do next <- next_rights gap ts; Some (next, next))
                         (4 * number) 4 ts;
    do packed <- pack_gaps gaps; do b <- narrow packed; Some (b, last).

  Definition rights_for (blocks reach : nat) (future : tree int) : option rights :=
    do (near, longest) <- run next_block 0 blocks (fun _ => future);
    let long := 4 * blocks in
    do last <- nth_error near ((long - 1) / 4);
    do bases <- both (fun side => Some (widened last (lane_for (long - 1) side)));
    do (decays, _) <- run (fun gap ts =>
        do next <- next_rights gap ts;
        do factors <- both (fun side => Some (decay (next side) (bases side)));
        Some (factors, next)) long (reach - long) longest;
    Some {| near := near; decays := decays |}.

  Variable x : Q.
  Hypothesis s_holds : is_strip s x.

  Definition to_port (behind between : nat) (side : bool) : list bool -> Q :=
    on_keys (height s) 1 (right_part x behind (last_columns between side) one_arc).

  Definition lane_entry (b : block) (between : nat) (side : bool) : list bool -> Q :=
    entry (digit_value b (lane_for between side)) (digits b).

  Definition block_holds (number : nat) (b : block) : Prop :=
    is_short (digits b) /\ forall behind between side key, between / 4 = number ->
    (to_port behind between side key <= lane_entry b between side key)%Q.

  Definition decay_holds (b : block) (long between : nat) (factors : bool -> option int) : Prop :=
    forall side c, factors side = Some c -> is_factor c /\ forall behind key,
    (to_port behind between side key <= fraction c * lane_entry b (long - 1) side key)%Q.

  Definition rights_hold (r : rights) : Prop :=
    let long := 4 * length (near r) in
    each block_holds 0 (near r) /\
    exists last, nth_error (near r) ((long - 1) / 4) = Some last /\
                 each (decay_holds last long) long (decays r).

  Definition are_right_at (gap : nat) (ts : sided) : Prop :=
    forall side, is_right_at s x side gap (ts side).

  Lemma next_rights_hold gap ts next :
    are_right_at gap ts -> next_rights gap ts = Some next -> are_right_at (S gap) next.
  Proof.
    intros Hts H side. apply (next_right_holds s x s_holds _ _ _ _ (both_at _ _ side H)), Hts.
  Qed.

  Lemma to_port_below behind between side ts key : are_right_at (S between) ts ->
    (to_port behind between side key <= entry value (ts side) key)%Q.
  Proof. intros H. apply covers_on_keys, (H side behind). apply value_nonneg. Qed.

  Lemma next_block_holds number ts b next : are_right_at (4 * number) ts ->
    next_block number ts = Some (b, next) ->
    block_holds number b /\ are_right_at (4 * S number) next.
  Proof.
    unfold next_block. intros Hts H. succeed H. apply narrow_holds in E1 as [Hshort Hdigits].
    destruct (run_invariant are_right_at (fun gap => are_right_at (S gap)) _ _ _ _ _ _ E Hts)
      as [Hgaps Hnext].
    { intros gap ? ? ? ? H. succeed H. eauto using next_rights_hold. }
    rewrite Nat.mul_succ_r. repeat split; trivial. intros behind between side key <-.
    destruct (pack_gaps_in_lane _ _ _ between side E0 (run_length _ _ _ _ _ _ E) Hgaps)
      as (vectors & Hvectors & Hlane & _).
    unfold lane_entry. rewrite Hdigits.
    generalize (to_port_below behind between side _ key Hvectors) (Hlane key)
      (entry_map _ _ _ _ (shorten_above b (lane_for between side)) key t). lra.
  Qed.

  Theorem rights_for_hold blocks reach future r :
    rights_for blocks reach future = Some r -> is_right s x value 2 future [] -> rights_hold r.
  Proof.
    unfold rights_for, rights_hold. intros H Hfuture. succeed H. cbn [near decays].
    rewrite (run_length _ _ _ _ _ _ E).
    apply (run_invariant (fun number => are_right_at (4 * number)) block_holds) in E
      as [Hnear Hlongest];
      [|now intros side | apply next_block_holds].
    split; [trivial | exists b; split; trivial].
    apply (run_invariant are_right_at _ _ _ _ _ _ _ E2 Hlongest).
    intros between ts factors next Hts H. succeed H. apply next_rights_hold in E; trivial.
    split; trivial. intros side c. injection (both_at _ _ side E3) as <-.
    rewrite <- (some_equal _ _ (both_at _ _ side E1)). intros [Hc Hunder]%decay_tested.
    split; trivial. intros behind key. eapply Qle_trans; [apply to_port_below, E|].
    eapply Qle_trans;
      [apply Hunder | apply mult_le_left; [apply fraction_nonneg | apply widened_below]].
  Qed.

  Definition line_holds (t : tree row) (l : line) : Prop := forall i behind between side,
    bounds (l i between side) (inner (lane_value i) t (to_port behind between side)).

  Theorem line_for_holds r skipped t l :
    rights_hold r -> line_for r skipped t = Some l -> line_holds t l.
  Proof.
    unfold line_for. intros (Hnear & last & Hlast & Hdecays) H. succeed H.
    rename l0 into sheets. set (long := 4 * length (near r)) in *.
    assert (Hsheets : forall i between side b, nth_error (near r) (between / 4) = Some b ->
      bounds (near_line sheets i between side)
        (inner (lane_value i) t (lane_entry b between side))).
    { intros i between side c Hc. unfold near_line.
      destruct (nth_error sheets _) as [[m|]|] eqn:Hm; try apply unknown_bounds.
      apply (collect_nth _ _ _ _ _ E0) in Hm. rewrite Hc in Hm. destruct (_ <? _); [easy|].
      injection Hm as <-. apply multiply_bounds, (Hnear _ _ Hc). exact E. }
    intros i behind between side. destruct (Nat.ltb_spec between long) as [Hless|Hmore].
    - destruct (nth_error (near r) (between / 4)) as [c|] eqn:Hc.
      + eapply bounds_le; [apply Hsheets, Hc|]. apply inner_le; [apply lane_value_nonneg|].
        intros key. now apply (Hnear _ _ Hc).
      + apply nth_error_None in Hc. generalize (Nat.div_lt_upper_bound between 4 (length (near r))).
        lia.
    - destruct (nth_error (decays r) _) as [factors|] eqn:Hfactors; [|apply unknown_bounds].
      destruct (nth_error l1 i) as [entries|] eqn:Hentries; [|apply unknown_bounds].
      destruct (factors side) as [c|] eqn:Hc; [|apply unknown_bounds].
      apply (collect_nth _ _ _ _ _ E1), (both_at _ _ side), some_equal in Hentries as <-.
      destruct (Hdecays _ _ Hfactors _ _ Hc) as [Hfactor Hkeys].
      replace (long + (between - long)) with between in Hkeys by lia.
      eapply bounds_le; [apply times_entry_bounds, Hsheets, Hlast; trivial|].
      apply inner_scale, Hkeys. apply lane_value_nonneg.
  Qed.
End Rights.
