(* The condition of the theorem: for a state, the sum over its moves, against its own weight. *)
From Coq Require Import PArray Bool List ZArith Uint63.
From Sawbound Require Import Arcs States Fixed Moves Children.
Import ListNotations.
Open Scope uint63_scope.

(* By move: the least [weight * V(child)] found so far. *)
Definition costs : Type := array int.

(* The age of an arc with which a move may pair, and the moves' weights if they do. *)
Definition partner : Type := nat * array int.

Section Sum.
  Variable ms : moves.

  Definition bar_port (p : passage) (cs : costs) : costs :=
    if touches_strip p && is_near (move_reach ms) (port_at p)
    then cs.[number_of ms (port_at p) <- 0] else cs.

  Definition bar_clashes (older newer : int) (cs : costs) : costs :=
    fold_left (fun cs i => if clashes older newer (first_code ms + i) then cs.[i <- 0] else cs)
      (numbers ms) cs.

  (* Give the moves that this arc makes impossible the cost 0, and note it if it can pair. *)
  Definition lay_out_arc (s : state) (laid : costs * list partner) (age : nat) :=
    match nth_error s age with
    | None => laid
    | Some a =>
        let p := start_of head_passage s age in
        let cs := bar_port p (fst laid) in
        if enters_strip p && has_code (port_at p) && has_code (port_after p (move a)) then
          let older := code_of (port_at p) in
          let newer := code_of (port_after p (move a)) in
          let cs := bar_clashes older newer cs in
          let price := (alone ms).[number_of ms (move a)] in
          (cs, if is_spent a || (price =? 0) then snd laid
               else (age, paired_row ms older newer price (fun i => 0 <? cs.[i])) :: snd laid)
        else (cs, snd laid)
    end.

  Definition lay_out (s : state) : costs * list partner :=
    fold_left (lay_out_arc s) (seq 0 (length s)) (make (move_count ms) unknown, []).

  Fixpoint least_weight (partners : list partner) (i so_far : int) : int :=
    match partners with
    | [] => so_far
    | (_, row) :: rest => least_weight rest i (lesser row.[i] so_far)
    end.

  Definition offer (partners : list partner) (cs : costs) (c : child) : costs :=
    let i := child_move c in
    let w := least_weight (if spends_move c then partners else []) i (alone ms).[i] in
    let cost := w * child_weight c in
    if cost <? cs.[i] then cs.[i <- cost] else cs.

  (* To pair, the child must mark the move as spent, and mark or forget the partner. *)
  Definition offer_family (s : state) (partners : list partner) (cs : costs) (f : family) : costs :=
    if is_kept_of (tail f) s
    then fold_left (offer (filter (fun p => gives_up (tail f) (fst p)) partners)) (children f) cs
    else cs.

  (* The longest tails come first: their children are the lightest, so few costs change twice. *)
  Definition least_costs (filed : index) (s : state) : costs :=
    let (cs, partners) := lay_out s in
    fold_left (offer_family s partners) (rev' (candidates filed 0 s)) cs.

  Definition satisfies (filed : index) (empty lambda : int) (l : listed) : bool :=
    add_up (least_costs filed (state_of l)) (numbers ms) (far ms * empty) <=? lambda * weight l.
End Sum.
