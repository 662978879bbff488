(* The weight of every move within the reach, alone or paired with an arc of the head's strip. *)
From Coq Require Import PArray Bool List ZArith QArith Lqa Lia Uint63 ZifyUint63.
From Sawbound Require Import Sums SumFacts Arcs Symmetry States Futures Fixed.
Import ListNotations.
Open Scope uint63_scope.

Definition code_of (a : port) : int := of_Z (2 * (fst a + 512) + Z.b2z (snd a)).
Definition has_code (a : port) : bool := (Z.abs (fst a) <? 512)%Z.
Definition head_code : int := 1024.

(* It rises along the bottom seam to the right, and then back along the top. *)
Definition rank (code : int) : int := if code land 1 =? 0 then code else 4096 - code.

(* Whether the arc a-b clashes with the one from the head to d. *)
Definition clashes (a b d : int) : bool :=
  let is_between c := xorb (rank a <? rank c) (rank b <? rank c) in
  (a =? d) || (b =? d) || xorb (is_between head_code) (is_between d).

(* The moves within the reach are numbered from 0, in the order of their ports' codes. *)
Record moves : Type := {
  move_reach : Z;
  first_code : int;
  move_count : int;
  numbers : list int;
  far : int;            (* all moves beyond the reach together *)
  alone : array int;    (* by number *)
  paired : int -> int -> int -> int;
}.

Definition is_near (reach : Z) (b : port) : bool := (Z.abs (fst b) <=? reach)%Z.
Definition number_of (ms : moves) (b : port) : int := code_of b - first_code ms.

(* It is the same for a move and its mirror image. No move ends on the head's own port. *)
Definition single (t : tables) (b : port) : int :=
  if same_port b head_port then 0 else narrow (single_entry t (code_of (Z.abs (fst b), snd b))).

Definition weigh_moves (reach : Z) (t : tables) : moves :=
  let first := code_of (- reach, false)%Z in
  let count := of_Z (4 * reach + 2) in
  let all := map (fun n => of_Z (Z.of_nat n)) (seq 0 (Z.to_nat (4 * reach + 2))) in
  {| move_reach := reach; first_code := first; move_count := count; numbers := all;
     far := narrow (far_entry t);
     alone := tabulate count all (fun i => single t (port_of (first + i)));
     paired := pair_entry t |}.

Definition are_small (ms : moves) : bool :=
  (far ms <? factor_limit) && forallb (fun i => (alone ms).[i] <? factor_limit) (numbers ms).

(* Z(a, b) / Z(a) for each move b that is wanted, where a is the arc from [older] to [newer]. *)
Definition paired_row (ms : moves) (older newer price : int) (is_wanted : int -> bool) :=
  tabulate (move_count ms) (numbers ms) (fun i =>
    if is_wanted i then
      let entry := paired ms older newer (first_code ms + i) in
      if entry <? unknown then quotient entry price else unknown
    else unknown).

(** * Codes *)

Lemma code_of_port a : has_code a = true -> is_code (code_of a) /\ port_of (code_of a) = a.
Proof.
  unfold has_code, is_code, port_of. intro Ha.
  replace (to_Z (code_of a)) with (Z.b2z (snd a) + 2 * (fst a + 512))%Z by (unfold code_of; lia).
  rewrite Z.odd_add_mul_2. destruct a as [c []]; cbn [fst snd Z.b2z] in *; split; f_equal; lia.
Qed.

Lemma rank_spec code : is_code code ->
  to_Z (rank code) = (if Z.odd (to_Z code) then 4096 - to_Z code else to_Z code)%Z /\
  to_Z code = (2 * (to_Z code / 2) + Z.b2z (Z.odd (to_Z code)))%Z.
Proof.
  unfold is_code, rank. intro. split; [|rewrite <- Z.div2_div; apply Z.div2_odd].
  assert (E : to_Z (code land 1) = (if Z.odd (to_Z code) then 1 else 0)%Z).
  { rewrite land_spec', <- Zmod_odd. now apply (Z.land_ones _ 1). }
  revert E. generalize (code land 1). intros low E.
  destruct (Z.odd _), (low =? 0) eqn:?; lia.
Qed.

Lemma rank_precedes a b : is_code a -> is_code b ->
  (rank a <? rank b) = precedes (port_of a) (port_of b).
Proof.
  intros Ha Hb. destruct (rank_spec a Ha), (rank_spec b Hb).
  unfold precedes, port_of, is_code in *. cbn [fst snd].
  destruct (Z.odd (to_Z a)), (Z.odd (to_Z b)); cbn [Z.b2z] in *; lia.
Qed.

Lemma clashes_sound a b d : is_code a -> is_code b -> is_code d ->
  clashes a b d = true -> clash (port_of a) (port_of b) head_port (port_of d).
Proof.
  intros Ha Hb Hd. unfold clashes, clash. rewrite !rank_precedes by easy.
  change (port_of head_code) with head_port.
  intros [[->%eqb_correct | ->%eqb_correct]%orb_prop | Hcross]%orb_prop; [tauto..|].
  do 4 right. intro E. now rewrite E, xorb_nilpotent in Hcross.
Qed.

(** * What the weights bound *)

Definition move_of (ms : moves) (i : int) : port := port_of (first_code ms + i).

Record moves_hold (L : Z) (x : Q) (price : port -> Q) (ms : moves) : Prop := {
  price_bounds : forall b, weigh_at_most (is_arc L b) (path_weight x) (price b);
  price_mirror : forall b, (price (mirror_port b) == price b)%Q;
  near_is_numbered : forall b, is_near (move_reach ms) b = true ->
    In (number_of ms b) (numbers ms) /\ move_of ms (number_of ms b) = b;
  number_has_code : forall i, In i (numbers ms) -> is_code (first_code ms + i);
  alone_is_price : forall i, In i (numbers ms) ->
    (alone ms).[i] <? factor_limit = true /\ amount (alone ms).[i] = price (move_of ms i);
  far_is_small : far ms <? factor_limit = true;
  far_bounds : bounds_far_arcs L x (move_reach ms) (amount (far ms));
  paired_bounds : forall a b d, is_code a -> is_code b -> is_code d ->
    is_known (paired ms a b d) ->
    bounds_pair L x (port_of a) (port_of b) head_port (port_of d) (value (paired ms a b d));
}.

Lemma paired_row_bounds L x price ms older newer i is_wanted j :
  moves_hold L x price ms -> has_code older = true -> has_code newer = true ->
  In i (numbers ms) -> In j (numbers ms) -> (alone ms).[i] =? 0 = false ->
  let row := paired_row ms (code_of older) (code_of newer) (alone ms).[i] is_wanted in
  row.[j] <? unknown = true ->
  bounds_pair L x older newer head_port (move_of ms j) (amount row.[j] * price (move_of ms i)).
Proof.
  intros Hms [? Holder]%code_of_port [? Hnewer]%code_of_port Hi Hj ? row Hknown.
  destruct (alone_is_price _ _ _ _ Hms i Hi) as [? <-].
  pose proof (tabulate_known _ _ _ _ Hknown : row.[j] = _) as E. rewrite E in *. clear E.
  destruct (is_wanted j); [cbv zeta in * | discriminate].
  destruct (paired ms _ _ _ <? unknown) eqn:Hentry; [|discriminate].
  eapply weigh_le; [|apply quotient_rounds_up; trivial; lia].
  rewrite <- Holder, <- Hnewer at 1. apply ltb_spec in Hentry.
  apply (paired_bounds _ _ _ _ Hms); trivial. now apply (number_has_code _ _ _ _ Hms).
Qed.

Section Weighing.
  Variables (L : Z) (x : Q) (reach : Z) (t : tables).
  Hypothesis reach_range : (0 <= reach <= 127)%Z.
  Hypothesis t_holds : tables_hold L x reach t.
  Let ms := weigh_moves reach t.
  Hypothesis ms_small : are_small ms = true.

  (* Z(b). Beyond the reach, where it is never paid, any bound serves. *)
  Definition price_of (b : port) : Q := amount (if is_near reach b then single t b else far ms).

  Lemma in_numbers i : In i (numbers ms) <-> (to_Z i < 4 * reach + 2)%Z.
  Proof.
    unfold ms, weigh_moves. cbn [numbers]. rewrite in_map_iff. setoid_rewrite in_seq. split.
    - intros (n & <- & ?). lia.
    - exists (Z.to_nat (to_Z i)). lia.
  Qed.

  Lemma first_code_spec : to_Z (first_code ms) = (1024 - 2 * reach)%Z.
  Proof. unfold ms, weigh_moves, code_of. cbn [first_code fst snd Z.b2z]. lia. Qed.

  Lemma number_of_near b : is_near reach b = true ->
    In (number_of ms b) (numbers ms) /\ move_of ms (number_of ms b) = b.
  Proof.
    unfold is_near, move_of, number_of. intro. pose proof first_code_spec. split.
    - apply in_numbers. unfold code_of. lia.
    - replace (_ + _) with (code_of b) by lia. apply code_of_port. unfold has_code. lia.
  Qed.

  Lemma alone_spec i : In i (numbers ms) ->
    (alone ms).[i] <? factor_limit = true /\ (alone ms).[i] = single t (move_of ms i).
  Proof.
    intro Hi. apply andb_prop in ms_small as [_ Hall]. eapply forallb_forall in Hall; [|exact Hi].
    split; [assumption|]. apply (tabulate_known _ _ (fun i => single t (move_of ms i))).
    change ((alone ms).[i] <? unknown = true). unfold factor_limit, unknown in *. lia.
  Qed.

  Lemma far_spec : far ms <? factor_limit = true /\ bounds_far_arcs L x reach (amount (far ms)).
  Proof.
    apply andb_prop in ms_small as [Hsmall _]. split; [assumption|].
    apply narrow_rounds_up in Hsmall as [Hknown Hle].
    exact (weigh_le _ _ _ _ (far_holds _ _ _ _ t_holds Hknown) Hle).
  Qed.

  Lemma single_bounds b : is_near reach b = true ->
    weigh_at_most (is_arc L b) (path_weight x) (amount (single t b)).
  Proof.
    intro Hnear. destruct (number_of_near b Hnear) as [[Hsmall E]%alone_spec Hb].
    rewrite E, Hb in Hsmall. unfold single in *. destruct (same_port b head_port) eqn:Hhead.
    { apply same_port_eq in Hhead. now apply weigh_empty; [intros ? []|]. }
    apply narrow_rounds_up in Hsmall as [Hknown Hle].
    destruct (code_of_port (Z.abs (fst b), snd b)) as [Hcode Hport].
    { unfold has_code, is_near in *. cbn [fst]. lia. }
    pose proof (single_holds _ _ _ _ t_holds _ Hcode Hknown) as Hbound. rewrite Hport in Hbound.
    refine (weigh_le _ _ _ _ _ Hle).
    apply weigh_subset with (is_path L head_port b); [|now intros ? []].
    revert Hbound. generalize (value (single_entry t (code_of (Z.abs (fst b), snd b)))).
    destruct b as [[] ?]; trivial. exact (bounds_arc_mirror L x head_port _).
  Qed.

  Theorem weighed_moves_hold : moves_hold L x price_of ms.
  Proof.
    pose proof first_code_spec. split; try apply far_spec; unfold price_of.
    - intro b. destruct (is_near reach b) eqn:Hnear; [now apply single_bounds|].
      apply (weigh_subset _ _ _ _ (proj2 far_spec)). intros cells [_ ?]. exists b.
      unfold is_near in Hnear. split; [lia | assumption].
    - now intros [[] ?].
    - exact number_of_near.
    - intros i ?%in_numbers. unfold is_code. lia.
    - intros i Hi. destruct (alone_spec i Hi) as [? E]. split; [assumption|].
      replace (is_near reach (move_of ms i)) with true; [now rewrite E|].
      apply in_numbers in Hi. unfold is_near, move_of, port_of. cbn [fst]. lia.
    - exact (pair_holds _ _ _ _ t_holds).
  Qed.
End Weighing.
