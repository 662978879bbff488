(* Strips, ports and arcs, and what it means for tables to bound their sums. *)
From Coq Require Import Bool List ZArith QArith Uint63.
From Sawbound Require Import Statement Sums.
Import ListNotations.
Open Scope Z_scope.

(* A point is (column, row). *)
Definition adjacent (p q : point) : Prop := In q (neighbours p).

Fixpoint connected (cells : list point) : Prop :=
  match cells with
  | p :: (q :: _) as rest => adjacent p q /\ connected rest
  | _ => True
  end.

Definition self_avoiding (cells : list point) : Prop := connected cells /\ NoDup cells.

(* A port of the strip of rows 0 to L - 1: its column, and whether it is on the top seam. *)
Definition port : Type := Z * bool.
Definition head_port : port := (0, false).

(* Along the bottom seam to the right, and then back along the top. *)
Definition precedes (a b : port) : bool :=
  match snd a, snd b with
  | false, false => fst a <? fst b
  | true, true => fst b <? fst a
  | _, on_top => on_top
  end.

Definition clash (a b c d : port) : Prop :=
  a = c \/ a = d \/ b = c \/ b = d \/
  xorb (precedes a c) (precedes b c) <> xorb (precedes a d) (precedes b d).

(* Computed tables name a port by the code 2 (column + 512) + (1 on top), below 2048. *)
Definition is_code (code : int) : Prop := to_Z code < 2048.
Definition port_of (code : int) : port := (to_Z code / 2 - 512, Z.odd (to_Z code)).

(* Their entries are multiples of 2^-56. One of 2^62 or more says nothing. *)
Definition value (entry : int) : Q := to_Z entry # 2 ^ 56.
Definition is_known (entry : int) : Prop := to_Z entry < 2 ^ 62.

Record tables : Type := {
  far_entry : int;                        (* all arcs from the head beyond the reach *)
  single_entry : int -> int;              (* the arc from the head to a port *)
  pair_entry : int -> int -> int -> int;  (* an arc a-b, and the arc from the head to a port *)
}.

Section Strip.
  Variables (L : Z) (x : Q).

  Definition cell_of (a : port) : point := (fst a, if snd a then L - 1 else 0).

  Definition is_path (a b : port) (cells : list point) : Prop :=
    self_avoiding cells /\ Forall (fun p => 0 <= snd p < L) cells /\
    hd_error cells = Some (cell_of a) /\ last cells origin = cell_of b.

  Definition are_disjoint_paths (a b c d : port) (both : list point * list point) : Prop :=
    is_path a b (fst both) /\ is_path c d (snd both) /\
    forall p, In p (fst both) -> ~ In p (snd both).

  Definition path_weight (cells : list point) : Q := power x (length cells).

  (* z(a-b) <= bound *)
  Definition bounds_arc (a b : port) : Q -> Prop := weigh_at_most (is_path a b) path_weight.

  (* z(a-b, c-d) <= bound *)
  Definition bounds_pair (a b c d : port) : Q -> Prop :=
    weigh_at_most (are_disjoint_paths a b c d)
      (fun both => path_weight (fst both) * path_weight (snd both))%Q.

  Definition bounds_far_arcs (reach : Z) : Q -> Prop :=
    weigh_at_most
      (fun cells => exists b, reach < Z.abs (fst b) /\ is_path head_port b cells) path_weight.

  Record tables_hold (reach : Z) (t : tables) : Prop := {
    far_holds : is_known (far_entry t) -> bounds_far_arcs reach (value (far_entry t));
    single_holds : forall d, is_code d -> is_known (single_entry t d) ->
      bounds_arc head_port (port_of d) (value (single_entry t d));
    pair_holds : forall a b d, is_code a -> is_code b -> is_code d ->
      is_known (pair_entry t a b d) ->
      bounds_pair (port_of a) (port_of b) head_port (port_of d) (value (pair_entry t a b d));
  }.

  (* In the whole plane, a seam lies under each row that is a multiple of L. *)
  Definition is_port_edge (p q : point) : bool := negb (snd p / L =? snd q / L).

  Fixpoint port_count (cells : list point) : nat :=
    match cells with
    | p :: (q :: _) as rest => (if is_port_edge p q then 1 else 0) + port_count rest
    | _ => 0
    end%nat.

  (* A walk, oldest cell first, that starts with the head's port and ends with a port. *)
  Definition is_walk_of_arcs (arcs : nat) (cells : list point) : Prop :=
    self_avoiding cells /\ port_count cells = S arcs /\
    (exists rest, cells = (0, -1) :: (0, 0) :: rest) /\
    (exists before p q, cells = before ++ [p; q] /\ is_port_edge p q = true).

  (* Its first and last cells lie in none of its arcs. *)
  Definition arcs_grow_at_most (lambda : Q) : Prop :=
    exists C : Q, forall arcs,
      weigh_at_most (is_walk_of_arcs arcs) (fun cells => power x (length cells - 2))
        (C * power lambda arcs).
End Strip.
