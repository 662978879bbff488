(* The listed states, filed by their tails, so that all the children of a state are in a few places.

   A child is a move followed by a tail. Nothing rests on how keys are read or tails are hashed:
   whatever is found is compared with the parent. *)
From Coq Require Import PArray Bool List ZArith Uint63.
From Sawbound Require Import Arcs Symmetry States Fixed Moves.
Import ListNotations.
Open Scope uint63_scope.

Record listed : Type := Listed { key : int; weight : int }.

Definition arc_of (code : int) : arc :=
  let size := to_Z_rec 7 (code >> 3) in
  Arc (if bit code 2 then Z.opp size else size, bit code 1) (bit code 0).

Fixpoint arcs_of (most : nat) (key : int) : state :=
  match most with
  | O => []
  | S fewer =>
      let code := key >> 50 land 1023 in
      if code =? 0 then [] else arc_of code :: arcs_of fewer (key << 10)
  end.

Definition state_of (l : listed) : state := arcs_of 6 (key l).

Record child : Type := Child { child_move : int; spends_move : bool; child_weight : int }.
Record family : Type := Family { tail : state; children : list child }.
Definition index : Type := array (list family).

Definition index_size : int := 2097143.

Definition hash_on (hash : int) (a : arc) : int :=
  (hash * 1031 + code_of (move a)) mod index_size.

Fixpoint same_state (s t : state) : bool :=
  match s, t with
  | [], [] => true
  | a :: s', b :: t' =>
      same_port (move a) (move b) && eqb (is_spent a) (is_spent b) && same_state s' t'
  | _, _ => false
  end.

Fixpoint add_child (s : state) (c : child) (families : list family) : list family :=
  match families with
  | [] => [Family s [c]]
  | f :: rest =>
      if same_state (tail f) s then Family (tail f) (c :: children f) :: rest
      else f :: add_child s c rest
  end.

Section Index.
  Variable ms : moves.

  Definition file_state (v : int) (filed : index) (s : state) : index :=
    match s with
    | [] => filed
    | a :: older =>
        let hash := fold_left hash_on older 0 in
        let c := Child (number_of ms (move a)) (is_spent a) v in
        filed.[hash <- add_child older c filed.[hash]]
    end.

  Definition file_listed (filed : index) (l : listed) : index :=
    let s := state_of l in
    file_state (weight l) (file_state (weight l) filed s) (mirror_state s).

  (* The empty state serves every move, as if the move were kept as spent. *)
  Definition index_children (empty : int) (blocks : list (list listed)) : index :=
    let everywhere := Family [] (map (fun i => Child i true empty) (numbers ms)) in
    fold_left (fun filed block => fold_left file_listed block filed) blocks
      (make index_size []).[0 <- [everywhere]].
End Index.

(* The families filed under the hash of some prefix of the state. *)
Fixpoint candidates (filed : index) (hash : int) (s : state) : list family :=
  filed.[hash] ++ match s with [] => [] | a :: older => candidates filed (hash_on hash a) older end.
