(* The states of the automaton, and where their arcs lie. *)
From Coq Require Import Bool List ZArith.
From Sawbound Require Import Arcs Symmetry.
Import ListNotations.
Open Scope Z_scope.

(* A move is named by the port at which it ends: its shift, and whether it crosses. *)
Record arc : Type := Arc { move : port; is_spent : bool }.

(* The newest arc comes first. An arc's age is its position in this list. *)
Definition state : Type := list arc.

Definition mirror_state : state -> state :=
  map (fun a => Arc (mirror_port (move a)) (is_spent a)).

Fixpoint spend (age : nat) (s : state) {struct s} : state :=
  match s, age with
  | [], _ => []
  | a :: older, O => Arc (move a) true :: older
  | a :: older, S less => a :: spend less older
  end.

Definition same_port (a b : port) : bool := (fst a =? fst b) && eqb (snd a) (snd b).

Lemma same_port_eq a b : same_port a b = true -> a = b.
Proof. destruct a, b. now intros [E%Z.eqb_eq F%eqb_prop]%andb_prop; cbn in *; subst. Qed.

(* Whether [kept] is a prefix of [s], perhaps with further arcs marked as spent. *)
Fixpoint is_kept_of (kept s : state) : bool :=
  match kept, s with
  | [], _ => true
  | k :: kept', a :: s' =>
      same_port (move k) (move a) && implb (is_spent a) (is_spent k) && is_kept_of kept' s'
  | _ :: _, [] => false
  end.

(* Whether [kept] marks or forgets the arc of this age. *)
Definition gives_up (kept : state) (age : nat) : bool :=
  match nth_error kept age with Some a => is_spent a | None => true end.

Lemma is_kept_of_spend kept s age :
  is_kept_of kept s = true -> gives_up kept age = true -> is_kept_of kept (spend age s) = true.
Proof.
  revert s age. induction kept as [|k kept IH]; intros [|a s] [|age]; try easy; cbn;
    rewrite !andb_true_iff; intuition.
Qed.

(* The walk's passage through a port. The head's strip lies between the seams 0 and 1. *)
Record passage : Type := Passage { seam : Z; column_of : Z; is_upwards : bool }.

Definition head_passage : passage := Passage 0 0 true.

(* Where the move began that ends with this passage. *)
Definition passage_before (p : passage) (b : port) : passage :=
  if snd b
  then Passage (if is_upwards p then seam p - 1 else seam p + 1) (column_of p - fst b)
         (is_upwards p)
  else Passage (seam p) (column_of p - fst b) (negb (is_upwards p)).

(* Where the arc of this age began, if the newest ended with [p]. *)
Fixpoint start_of (p : passage) (s : state) (age : nat) : passage :=
  match s, age with
  | [], _ => p
  | a :: _, O => passage_before p (move a)
  | a :: older, S less => start_of (passage_before p (move a)) older less
  end.

Definition touches_strip (p : passage) : bool := (seam p =? 0) || (seam p =? 1).
Definition enters_strip (p : passage) : bool := seam p =? (if is_upwards p then 0 else 1).

(* The port of a passage that touches the head's strip. *)
Definition port_at (p : passage) : port := (column_of p, seam p =? 1).

(* The port at which a move ends that began by entering the strip. *)
Definition port_after (p : passage) (b : port) : port :=
  (column_of p + fst b, xorb (seam p =? 1) (snd b)).
