(* All that leads on from a cut to port 4, for every last gap. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Trees Rounding Loops Ends Singles Products.
Import ListNotations.
Open Scope nat_scope.

Definition in_lane (i : nat) : tree int -> tree row :=
  let mask := row_of (fun j => if j =? i then 1%uint63 else 0%uint63) in
  map_tree (fun a => plus_multiple zeros a mask).

Definition pack (vectors : nat -> tree int) : option (tree row) :=
  do (_, t) <- run (fun i t => do more <- add plus_rows t (in_lane i (vectors i)); Some (tt, more))
                 0 8 Zero;
  Some t.

Definition sided : Type := bool -> tree int.

Definition lane_for (gap : nat) (side : bool) : nat := 2 * (gap mod 4) + Nat.b2n side.

Definition pack_gaps (gaps : list sided) : option (tree row) :=
  pack (fun i => nth (i / 2) gaps (fun _ => Zero) (Nat.odd i)).

Definition quotient (a b : int) : int :=
  (let room := if head0 a <? 31 then head0 a else 31 in (a << room) / (b >> (31 - room)) + 1)%uint63.

Definition decay (t base : tree int) : option int :=
  let c := fold_both (fun c a b => let q := quotient a b in if c <? q then q else c)%uint63
             0%uint63 t base in
  if (c <? 0x80000000)%uint63 && is_under (fun a b => a <=? times_down c b)%uint63 t base
  then Some c else None.

Definition widened (b : block) (i : nat) : tree int :=
  map_tree (fun r => lane i r << lane i (shifts b) << 1)%uint63 (digits b).

Record rights : Type := { near : list block; decays : list (bool -> option int) }.

Section Rights.
  Variable s : strip.

  Definition next_rights (gap : nat) (ts : sided) : option sided :=
    both (fun side => next_right s side gap (ts side)).

  Definition next_block (number : nat) (ts : sided) : option (block * sided) :=
    do (gaps, last) <- run (fun gap ts => do next <- next_rights gap ts; Some (next, next))
                         (4 * number) 4 ts;
    do packed <- pack_gaps gaps; do b <- narrow packed; Some (b, last).

  Definition rights_for (blocks reach : nat) (right : tree int) : option rights :=
    do (near, long) <- run next_block 0 blocks (fun _ => right);
    do last <- nth_error near (blocks - 1);
    do bases <- both (fun side => Some (widened last (lane_for 3 side)));
    do (decays, _) <- run (fun gap ts =>
        do next <- next_rights gap ts;
        do factors <- both (fun side => Some (decay (next side) (bases side)));
        Some (factors, next)) (4 * blocks) (reach - 4 * blocks) long;
    Some {| near := near; decays := decays |}.
End Rights.

Definition line : Type := nat -> nat -> bool -> int.

Definition near_entry (sheets : list (option sheet)) : line := fun i between side =>
  match nth_error sheets (between / 4) with
  | Some (Some m) => sheet_entry m i (lane_for between side)
  | _ => unknown
  end.

Definition line_for (r : rights) (skipped : nat) (t : tree row) : option line :=
  do l <- narrow t;
  do sheets <- collect (fun number => do b <- nth_error (near r) number;
                          Some (if number <? skipped then None else Some (multiply l b)))
                 (length (near r));
  let long := 4 * length sheets in
  do longest <- collect (fun i => both (fun side => Some (near_entry sheets i (long - 1) side))) 8;
  let decays := decays r in
  Some (fun i between side =>
    if between <? long then near_entry sheets i between side else
    match nth_error decays (between - long), nth_error longest i with
    | Some factors, Some entries =>
        match factors side with
        | Some c => if (entries side <? unknown)%uint63 then times c (entries side) else unknown
        | None => unknown
        end
    | _, _ => unknown
    end).
