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
  let rest := (entry - whole * factor) << 12 in
  let digit := rest / factor in
  if whole <? 4194304
  then whole << 24 + digit << 12 + ((rest - digit * factor) << 12) / factor + 1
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
