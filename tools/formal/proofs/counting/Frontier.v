(* The transfer matrix of a strip, as a plain recursive sum.

   Cut the strip between two columns, or with a kink inside one. Left of the cut, the paths fall
   into pieces. Their ends are, in this order: the occupied edges of the cut from the bottom up,
   the ports of the top seam from right to left, and those of the bottom seam from left to right.
   A frontier is the mask of the occupied edges, and the pattern in which pieces join the ends.

   Every edge weighs x, and so does a port. A path has one more of those than it has cells. *)
From Coq Require Import Bool List ZArith QArith.
From Sawbound Require Import Arcs.
Import ListNotations.
Open Scope Q_scope.

(* For each end, a label of its piece. *)
Definition pattern : Type := list nat.

Definition pattern_eq_dec : forall p q : pattern, {p = q} + {p <> q} := list_eq_dec Nat.eq_dec.

Fixpoint position (label : nat) (p : pattern) : nat :=
  match p with
  | [] => O
  | first :: rest => if (first =? label)%nat then O else S (position label rest)
  end.

(* Label each piece by the position of its first end. *)
Definition normal (p : pattern) : pattern := map (fun label => position label p) p.

(* A new piece, with the ends k and k + 1. *)
Definition open (k : nat) (p : pattern) : pattern :=
  normal (map S (firstn k p) ++ O :: O :: map S (skipn k p)).

(* A new piece, from a port of the bottom seam to the lowest edge. *)
Definition enter (p : pattern) : pattern := normal (O :: map S p ++ [O]).

(* The ends k and k + 1 meet, unless that closes a loop. *)
Definition join (k : nat) (p : pattern) : option pattern :=
  match skipn k p with
  | a :: b :: rest =>
      if (a =? b)%nat then None
      else Some (normal (map (fun c => if (c =? b)%nat then a else c) (firstn k p ++ rest)))
  | _ => None
  end.

(* For each frontier, the weight of all that may follow it. *)
Definition future : Type := list bool -> pattern -> Q.

(* Whether a column has a port under it, and whether it has one above it. *)
Definition marks : Type := bool * bool.
Definition blank : marks := (false, false).

Definition finish (wanted : pattern) : future :=
  fun mask p => if existsb id mask then 0 else if pattern_eq_dec p wanted then 1 else 0.

Section Weights.
  Variable x : Q.

  (* The cells of a column from some row upwards. [below] and [lefts] are the edges into them.
     The cells under them have k edges to the right, and [after] hears of the other edges out. *)
  Fixpoint sweep (top : bool) (after : future) (k : nat) (below : bool) (lefts : list bool)
      (p : pattern) : Q :=
    match lefts with
    | [] => if eqb below top then after [] p else 0
    | beside :: higher =>
        let leave (across up : bool) :=
          sweep top (fun mask => after (across :: mask)) (if across then S k else k) up higher in
        match below, beside with
        | false, false => leave false false p + x * (x * leave true true (open k p))
        | true, true => match join k p with Some q => leave false false q | None => 0 end
        | _, _ => x * (leave false true p + leave true false p)
        end
    end.

  Definition column (m : marks) (after : future) : future :=
    fun mask p =>
      if fst m then x * sweep (snd m) after 0 true mask (enter p)
      else sweep (snd m) after 0 false mask p.

  Definition columns (ms : list marks) (after : future) : future := fold_right column after ms.

  (* The marked columns, between so many blank ones, when the ports are to be joined as wanted. *)
  Definition total (width before : nat) (ms : list marks) (behind : nat) (wanted : pattern) : Q :=
    columns (repeat blank before ++ ms ++ repeat blank behind) (finish wanted)
      (repeat false width) [].
End Weights.

(* The ports in the order of a pattern, after the marked columns from column c on. *)
Fixpoint ports_after (c : Z) (ms : list marks) (passed : list port) : list port :=
  match ms with
  | [] => passed
  | (bottom, top) :: rest =>
      ports_after (c + 1) rest
        ((if top then [(c, true)] else []) ++ passed ++ (if bottom then [(c, false)] else []))
  end.

Definition one_arc : pattern := [0; 0]%nat.
Definition side_by_side : pattern := [0; 0; 2; 2]%nat.
Definition nested : pattern := [0; 1; 1; 0]%nat.
