(* The weight of every move within the reach, alone or paired with an arc of the head's strip. *)
From Coq Require Import PArray Bool List ZArith QArith Lqa Lia Uint63 ZifyUint63.
From Sawbound Require Import Sums Arcs States Fixed.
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
