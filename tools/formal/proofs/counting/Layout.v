(* The arrangements of ports for which the transfer matrix is run, and what its results claim.

   The ports are numbered from left to right, and a side is true on top. Port 2 lies on the bottom
   seam. Where two ports share a column, their sides are ignored. *)
From Coq Require Import Bool List ZArith QArith Uint63.
From Sawbound Require Import Sums Arcs Frontier.
Import ListNotations.
Open Scope Q_scope.

Definition mark (side : bool) : marks := (negb side, side).
Definition both_marks : marks := (true, true).

(* A port, so many columns before one that has the marks [own] and is followed by the rest. *)
Definition port_before (side : bool) (gap : nat) (own : marks) (rest : list marks) : list marks :=
  match gap with
  | O => both_marks :: rest
  | S between => mark side :: repeat blank between ++ own :: rest
  end.

Definition arc_layout (gap : nat) (side1 : bool) : list marks :=
  port_before side1 gap (mark false) [].

(* Not for a middle gap of 0 beside another, which would put three ports in a column. *)
Definition pair_layout (first middle last : nat) (side1 side3 side4 : bool) : list marks :=
  let from_third := port_before side3 last (mark side4) [] in
  let from_second := port_before false middle (hd blank from_third) (tl from_third) in
  port_before side1 first (hd blank from_second) (tl from_second).

Definition joining (is_nested : bool) : pattern := if is_nested then nested else side_by_side.

Definition to_nat (n : int) : nat := Z.to_nat (to_Z n).

Record entries : Type := {
  far_arcs : int;                  (* all that reach beyond the reach to one side *)
  arc_at : int -> bool -> int;     (* by gap, and side of port 1 *)
  (* by the three gaps, the sides of ports 1, 3 and 4, and whether the arcs are nested *)
  pair_at : int -> int -> int -> bool -> bool -> bool -> bool -> int;
}.

Record entries_hold (width : nat) (x : Q) (reach : nat) (e : entries) : Prop := {
  far_arcs_hold : is_known (far_arcs e) -> forall before behind gaps,
    sum (fun gap => total x width before (arc_layout gap false) behind one_arc +
                    total x width before (arc_layout gap true) behind one_arc)
        (seq (S reach) gaps) <= x * value (far_arcs e);
  arc_at_holds : forall gap side1, is_known (arc_at e gap side1) -> forall before behind,
    total x width before (arc_layout (to_nat gap) side1) behind one_arc
      <= x * value (arc_at e gap side1);
  pair_at_holds : forall first middle last side1 side3 side4 is_nested,
    let entry := pair_at e first middle last side1 side3 side4 is_nested in
    is_known entry -> forall before behind,
    total x width before
      (pair_layout (to_nat first) (to_nat middle) (to_nat last) side1 side3 side4)
      behind (joining is_nested) <= x * (x * value entry);
}.
