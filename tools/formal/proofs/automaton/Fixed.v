(* The numbers of the states' check: multiples of 2^-40 in primitive integers, rounded up. *)
From Coq Require Import PArray List ZArith QArith Lqa Lia Uint63 ZifyUint63.
From Sawbound Require Import Sums Arcs.
Open Scope uint63_scope.

Definition amount (n : int) : Q := to_Z n # 2 ^ 40.

(* As in the tables, this and all above it say nothing. *)
Definition unknown : int := Eval compute in 1 << 62.

(* A number below this can be multiplied by a weight of 16 bits. *)
Definition factor_limit : int := Eval compute in 1 << 46.

Definition lesser (m n : int) : int := if m <? n then m else n.

(* From multiples of 2^-56. *)
Definition narrow (entry : int) : int := entry >> 16 + 1.

(* An entry of the tables over a factor: long division, with two digits of 12 bits. *)
Definition quotient (entry factor : int) : int :=
  let whole := entry / factor in
  let rest := (entry mod factor) << 12 in
  if whole <? 4194304
  then whole << 24 + (rest / factor) << 12 + ((rest mod factor) << 12) / factor + 1
  else unknown.

Fixpoint add_up (numbers : array int) (places : list int) (so_far : int) : int :=
  match places with
  | nil => so_far
  | i :: rest =>
      let n := numbers.[i] in
      if n <? unknown - so_far then add_up numbers rest (so_far + n) else unknown
  end.

Definition tabulate (size : int) (places : list int) (f : int -> int) : array int :=
  fold_left (fun numbers i => numbers.[i <- f i]) places (make size unknown).

(** * Arrays *)

Lemma fold_left_keeps {A B} (P : A -> Prop) (f : A -> B -> A) items :
  (forall a b, In b items -> P a -> P (f a b)) -> forall a, P a -> P (fold_left f items a).
Proof. induction items; cbn; auto 7. Qed.

Polymorphic Lemma set_keeps {A} (P : int -> A -> Prop) (t : array A) i a :
  (forall j, P j t.[j]) -> P i a -> forall j, P j t.[i <- a].[j].
Proof.
  intros Ht Ha j. destruct (eqs i j) as [<-|]; [|now rewrite get_set_other].
  destruct (i <? PArray.length t) eqn:Hi; [now rewrite get_set_same|].
  rewrite get_out_of_bounds by now rewrite length_set.
  now rewrite default_set, <- (get_out_of_bounds _ t i).
Qed.

Lemma tabulate_known size places f i :
  (tabulate size places f).[i] <? unknown = true -> (tabulate size places f).[i] = f i.
Proof.
  revert i. unfold tabulate. apply fold_left_keeps.
  - intros t i _ Ht. now apply (set_keeps (fun j n => n <? unknown = true -> n = f j)).
  - intro. now rewrite get_make.
Qed.

(** * Rounding *)

Definition whole_number (n : int) : Q := inject_Z (to_Z n).

Lemma narrow_rounds_up entry : narrow entry <? factor_limit = true ->
  is_known entry /\ (value entry <= amount (narrow entry))%Q.
Proof. unfold is_known, value, amount, narrow, factor_limit, Qle. cbn [Qnum Qden]. lia. Qed.

Lemma division n d : 0 <? d = true ->
  (to_Z n = to_Z d * to_Z (n / d) + to_Z (n mod d) /\ to_Z (n mod d) < to_Z d)%Z.
Proof.
  intro. rewrite div_spec, mod_spec. split; [apply Z.div_mod | apply Z.mod_pos_bound]; lia.
Qed.

Lemma next_digit n d : 0 <? d = true -> d <? factor_limit = true ->
  let rest := (n mod d) << 12 in
  (to_Z rest = 2 ^ 12 * to_Z (n mod d) /\ to_Z (rest / d) < 2 ^ 12)%Z.
Proof.
  unfold factor_limit. intros Hd ?. destruct (division n d Hd) as [_ Hrest].
  revert Hrest. generalize (n mod d). intros r ?. set (rest := r << 12).
  assert (to_Z rest = 2 ^ 12 * to_Z r)%Z by (unfold rest; lia).
  split; [assumption|]. rewrite div_spec. apply Z.div_lt_upper_bound; lia.
Qed.

Lemma quotient_rounds_up entry factor : 0 <? factor = true -> factor <? factor_limit = true ->
  quotient entry factor <? unknown = true ->
  (value entry <= amount (quotient entry factor) * amount factor)%Q.
Proof.
  intros Hpositive Hsmall. unfold quotient.
  destruct (entry / factor <? 4194304) eqn:Hwhole; [intros _ | discriminate].
  destruct (next_digit entry factor Hpositive Hsmall) as [Hrest Hdigit].
  set (rest := (entry mod factor) << 12) in *.
  destruct (next_digit rest factor Hpositive Hsmall) as [Hlast Hdigit'].
  set (last := (rest mod factor) << 12) in *.
  destruct (division entry factor Hpositive) as [Hentry _].
  destruct (division rest factor Hpositive) as [Hrest' _].
  destruct (division last factor Hpositive) as [Hlast' Hlost].
  unfold value, amount, Qle. cbn [Qmult Qnum Qden].
  replace (to_Z (_ + 1)) with
    (2 ^ 24 * to_Z (entry / factor) + 2 ^ 12 * to_Z (rest / factor) + to_Z (last / factor) + 1)%Z.
  - clear Hwhole Hdigit Hdigit' Hpositive Hsmall. revert Hentry Hrest Hrest' Hlast Hlast' Hlost.
    generalize (entry / factor), (entry mod factor), (rest / factor), (rest mod factor),
      (last / factor), (last mod factor), last, rest. lia.
  - revert Hwhole Hdigit Hdigit'. generalize (entry / factor), (rest / factor), (last / factor).
    clear. lia.
Qed.

Lemma product_exact w v : w <? factor_limit = true -> v <? 65536 = true ->
  w * v <? unknown = true /\ (amount (w * v) == amount w * whole_number v)%Q.
Proof.
  unfold factor_limit, unknown. intros.
  assert (0 <= to_Z w * to_Z v < 2 ^ 62)%Z by nia.
  assert (E : to_Z (w * v) = (to_Z w * to_Z v)%Z) by (rewrite mul_spec; apply Z.mod_small; lia).
  unfold amount. rewrite E. split; [|reflexivity]. apply ltb_spec. now rewrite E.
Qed.

Lemma amount_nonneg n : (0 <= amount n)%Q.
Proof. unfold amount, Qle. cbn [Qnum Qden]. lia. Qed.

Lemma amount_le m n : m <=? n = true -> (amount m <= amount n)%Q.
Proof. unfold amount, Qle. cbn [Qnum Qden]. lia. Qed.

Lemma add_up_exact numbers places : forall so_far, so_far <? unknown = true ->
  add_up numbers places so_far <? unknown = true ->
  (forall i, In i places -> numbers.[i] <? unknown = true) /\
  (amount (add_up numbers places so_far) ==
   amount so_far + sum (fun i => amount numbers.[i]) places)%Q.
Proof.
  induction places as [|i places IH]; intros so_far Hsmall; cbn [add_up sum].
  - split; [easy | ring].
  - destruct (_ <? unknown - so_far) eqn:Hroom; [intro Hknown | discriminate].
    unfold unknown in Hsmall, Hroom.
    apply IH in Hknown as [Hall ->]; [|unfold unknown; lia]. split.
    + intros j [<-|?]; [unfold unknown; lia | auto].
    + rewrite Qplus_assoc. apply Qplus_inj_r. unfold amount, Qeq. cbn [Qplus Qnum Qden]. lia.
Qed.
