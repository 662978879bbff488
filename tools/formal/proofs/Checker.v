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
| TooLarge.               (* a number does not fit this checker's integers; nothing is decided *)

Definition is_within (low n high : int) : bool := (low <=? n) && (n <=? high).

Definition stated_x (c : certificate) : Q := Zpos (x_numerator c) # x_denominator c.
Definition claim (c : certificate) : Q := Zpos (claim_numerator c) # claim_denominator c.

Definition has_good_parameters (c : certificate) : bool :=
  is_within 2 (width c) 24 && is_within 1 (reach c) 127 &&
  is_within 1 (outer_gap c) (reach c) && is_within 1 (middle_gap c) (reach c) &&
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

(* The key of the first state that fails a test. *)
Fixpoint first_failure (test : listed -> bool) (bs : list (list listed)) : option int :=
  match bs with
  | [] => None
  | block :: rest =>
      match find (fun l => negb (test l)) block with
      | Some l => Some (key l)
      | None => first_failure test rest
      end
  end.

Definition check_states (ms : moves) (lambda empty : int) (bs : list (list listed)) : verdict :=
  if are_small ms then
    match first_failure (satisfies ms (index_children ms empty bs) empty lambda) bs with
    | Some key => if lambda + 1 <? factor_limit then StateFails key else TooLarge
    | None => Accepted
    end
  else TooLarge.

Definition check (c : certificate) : verdict :=
  if negb (has_good_parameters c) then BadParameters else
  if negb (Qle_bool 1 (claim c * stated_x c)) then ClaimTooLow else
  match blocks c, first_failure (is_proper (to_Z (reach c))) (blocks c) with
  | _, Some key => BadState key
  | (first :: _) :: _, None =>
      if negb (key first =? 0) then BadState 0 else
      match entries_for c with
      | Some e =>
          check_states (weigh_moves (to_Z (reach c)) (tables_of e))
            (just_below (allowed_ratio c)) (weight first) (blocks c)
      | None => NoTables
      end
  | _, None => BadState 0
  end.
