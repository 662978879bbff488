(* The entries for two arcs. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Arcs Frontier Layout Trees Plans Rounding Loops Catalogue Transfer Ends
  Singles Products Rights.
Import ListNotations.
Open Scope nat_scope.

(* By lane, last gap, the sides of ports 3 and 4, and whether the arcs are nested. *)
Definition page : Type := nat -> nat -> bool -> bool -> bool -> int.

Definition is_early (side4 is_nested : bool) : bool := xorb side4 is_nested.

Section Pairs.
  Variables (s : strip) (right : tree int) (r : rights) (middle_gap : nat).

  Definition rise_rows := rise (on_rows (factor s)) (plans s).

  Definition top_lines (batch : nat) (topped : tree row) : option (bool -> line) :=
    both (fun early =>
      do p <- plan_at (ties (plans s) early) (height s) 1;
      do tied <- push plus_rows p topped; line_for r (batch - 1) tied).

  Definition bottom_lines (batch : nat) (t : tree row) : option (bool -> line * int) :=
    both (fun early =>
      do p <- plan_at (enters_tied (plans s) early) (height s) 0;
      do tied <- push plus_rows p t;
      do (plain, topped) <- rise_rows 1 (height s) 0 Zero tied;
      let upright := if batch =? 0 then dot (map_tree (lane 0) topped) right else unknown in
      do l <- line_for r (batch - 1) plain; Some (l, upright)).

  Definition first_page (batch : nat) (topped : tree row) : option page :=
    do tops <- top_lines batch topped;
    Some (fun i last _ side4 is_nested =>
      match last with
      | 0 => unknown
      | S between => tops (is_early side4 is_nested) i between side4
      end).

  Definition next_page (batch : nat) (t : tree row) : option (page * tree row) :=
    do bottoms <- bottom_lines batch t;
    do (plain, topped) <- rise_rows 2 (height s) 0 t Zero;
    do tops <- top_lines batch topped;
    Some (fun i last (side3 : bool) side4 is_nested =>
      let early := is_early side4 is_nested in
      match last with
      | 0 => if i <? 2 then snd (bottoms (is_early true is_nested)) else unknown
      | S between => (if side3 then tops early else fst (bottoms early)) i between side4
      end, plain).

  Definition second_port (first : nat) (t : tree int) : option (tree int * tree int) :=
    match first with
    | 0 => do two <- go_right s both_marks 0 t; Some (two, Zero)
    | _ => advance (on_numbers (factor s)) (plans s) (height s) true 1 t
    end.

  Definition next_first (first : nat) (ts : sided) : option (sided * sided * sided) :=
    do after <- both (fun side => second_port first (ts side));
    do next <- both (fun side => next_left s side first (ts side));
    Some (fun side => fst (after side), fun side => snd (after side), next).

  Definition next_batch (batch : nat) (ts : sided) : option (list page * sided) :=
    do (firsts, next) <- run next_first (4 * batch) 4 ts;
    do plain <- pack_gaps (map fst firsts); do topped <- pack_gaps (map snd firsts);
    do first <- first_page batch topped;
    do (pages, _) <- run (fun _ => next_page batch) 1 middle_gap plain;
    Some (first :: pages, next).

  Definition pair_from (batches : list (list page)) (first middle last : nat)
      (side1 side3 side4 is_nested : bool) : int :=
    match nth_error (nth (first / 4) batches []) middle with
    | Some p =>
        if first + middle =? 0 then unknown else p (lane_for first side1) last side3 side4 is_nested
    | None => unknown
    end.
End Pairs.
