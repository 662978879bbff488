(* The infinite ends of a strip, by tested supersolutions. *)
From Coq Require Import Bool List Arith QArith Uint63 Lqa Lia.
From Sawbound Require Import Frontier Layout Cells Trees Plans Rounding Catalogue Transfer.
Import ListNotations.
Open Scope nat_scope.

Fixpoint search (step : tree int -> option (tree int)) (raise : tree int -> tree int)
    (tries : nat) (guess : tree int) : option (tree int) :=
  match tries with
  | 0 => None
  | S fewer =>
      do next <- step guess;
      if is_under Uint63.leb next guess then Some guess else search step raise fewer (raise next)
  end.

Definition with_slack (bits : int) : tree int -> tree int :=
  map_tree (fun a => a + a >> bits + 16)%uint63.

Fixpoint with_empty_cut (rows : nat) (t : tree int) : tree int :=
  match rows with
  | 0 => Leaf one
  | S higher => Node (with_empty_cut higher (half false t)) (half true t)
  end.

Record strip : Type := { height : nat; factor : int; plans : atlas }.

Section Ends.
  Variable s : strip.

  Definition go_right := forward (on_numbers (factor s)) (plans s) (height s).
  Definition go_left := backward (on_numbers (factor s)) (plans s) (height s).
  Definition tries : nat := 400 * height s.

  Definition infinite_end (step : tree int -> option (tree int)) : option (tree int) :=
    let empty := with_empty_cut (height s) Zero in
    do w <- search step (fun t => with_empty_cut (height s) (with_slack 26 t)) tries empty;
    if is_under Uint63.leb empty w then Some w else None.

  Definition left_end := infinite_end (go_right blank 0).
  Definition right_end := infinite_end (go_left blank 2).

  Definition next_left (side : bool) (gap : nat) : tree int -> option (tree int) :=
    match gap with 0 => go_right (mark side) 0 | _ => go_right blank 1 end.

  Definition next_right (side : bool) (gap : nat) : tree int -> option (tree int) :=
    go_left (match gap with 0 => mark side | _ => blank end) 1.
End Ends.
