(* The whole check of a certificate of strips: its parameters, the tables, its states, the claim. *)
From Coq Require Import Bool List ZArith QArith Qround Uint63.
From Sawbound Require Import Sums Layout Entries Lookup Fixed Moves Children Inequality.
Import ListNotations.
Open Scope uint63_scope.

(* The fields of docs/formats.md. The states may come in any order, but the empty one is first. *)
Record certificate : Type := Certificate {
  width : int;
  x_numerator : positive;
  x_denominator : positive;
  reach : int;
  outer_gap : int;
  middle_gap : int;
  claim_numerator : positive;
  claim_denominator : positive;
  blocks : list (list listed);
}.

Inductive verdict : Type :=
| Accepted
| BadParameters
| ClaimTooLow             (* it is below 1 / x *)
| BadState (key : int)    (* an arc or the weight is out of range, or the empty state is missing *)
| NoTables                (* no bound was found on an infinite sum *)
| StateFails (key : int)  (* its sum exceeds what the claim allows *)
| TooLarge                (* a number does not fit this checker's integers; nothing is decided *)
| Stopped.                (* by the watcher *)

Definition is_between (low n high : int) : bool := (low <=? n) && (n <=? high).

Definition stated_x (c : certificate) : Q := Zpos (x_numerator c) # x_denominator c.
Definition claim (c : certificate) : Q := Zpos (claim_numerator c) # claim_denominator c.

Definition has_good_parameters (c : certificate) : bool :=
  is_between 2 (width c) 24 && is_between 1 (reach c) 127 &&
  is_between 1 (outer_gap c) (reach c) && is_between 1 (middle_gap c) (reach c) &&
  Qle_bool (1 # 100) (stated_x c) && Qle_bool (stated_x c) (1 # 2).

(* The theorem wants 1 <= lambda < (r x)^(2L). Raising x by a hair leaves room when r x = 1. *)
Definition x_of (c : certificate) : Q := (stated_x c + (1 # 2 ^ 60))%Q.

Definition allowed_ratio (c : certificate) : Q :=
  power (claim c * x_of c) (Z.to_nat (2 * to_Z (width c))).

(* The largest multiple of 2^-40 below a ratio, as far as the integers go. *)
Definition just_below (ratio : Q) : int :=
  of_Z (Z.min (Qceiling (ratio * inject_Z (2 ^ 40))) (2 ^ 46) - 1).

Definition entries_for (c : certificate) : option entries :=
  compute_entries (to_nat (width c)) (x_of c) (to_nat (reach c))
    (to_nat (outer_gap c)) (to_nat (middle_gap c)).

(* Before each block, [go_on] hears how many states are done. *)
Fixpoint test_all (go_on : int -> bool) (test : listed -> bool) (fault : int -> verdict)
    (done : int) (bs : list (list listed)) : verdict :=
  match bs with
  | [] => Accepted
  | block :: rest =>
      if go_on done then
        match find (fun l => negb (test l)) block with
        | Some l => fault (key l)
        | None => test_all go_on test fault (fold_left (fun n _ => n + 1) block done) rest
        end
      else Stopped
  end.

Definition check_states go_on (ms : moves) (lambda empty : int) (bs : list (list listed)) :=
  if are_small ms then
    let filed := index_children ms empty bs in
    let fault key := if lambda + 1 <? factor_limit then StateFails key else TooLarge in
    test_all go_on (satisfies ms filed empty lambda) fault 0 bs
  else TooLarge.

Definition check_watched (go_on : int -> bool) (c : certificate) : verdict :=
  if negb (has_good_parameters c) then BadParameters else
  if negb (Qle_bool 1 (claim c * stated_x c)) then ClaimTooLow else
  match blocks c with
  | (first :: _) :: _ =>
      if negb (key first =? 0) then BadState 0 else
      match test_all (fun _ => true) (is_proper (to_Z (reach c))) BadState 0 (blocks c) with
      | Accepted =>
          match entries_for c with
          | Some e =>
              check_states go_on (weigh_moves (to_Z (reach c)) (tables_of e))
                (just_below (allowed_ratio c)) (weight first) (blocks c)
          | None => NoTables
          end
      | fault => fault
      end
  | _ => BadState 0
  end.

Definition check : certificate -> verdict := check_watched (fun _ => true).
