(* Sparse vectors, as binary trees. The key of an entry is the way to its leaf. *)
From Coq Require Import Bool List QArith Lqa.
Import ListNotations.
Open Scope Q_scope.

Notation "'do' a <- e ; rest" := (match e with Some a => rest | None => None end)
  (at level 200, a pattern, e at level 100, rest at level 200, only parsing).

Inductive tree (A : Type) : Type := Zero | Leaf (a : A) | Node (low high : tree A).
Arguments Zero {A}.
Arguments Leaf {A}.
Arguments Node {A}.

Definition node {A} (low high : tree A) : tree A :=
  match low, high with Zero, Zero => Zero | _, _ => Node low high end.

Definition half {A} (bit : bool) (t : tree A) : tree A :=
  match t with Node low high => if bit then high else low | _ => Zero end.

Fixpoint find {A} (t : tree A) (key : list bool) : option A :=
  match key with
  | [] => match t with Leaf a => Some a | _ => None end
  | bit :: rest => find (half bit t) rest
  end.

Fixpoint map_tree {A B} (f : A -> B) (t : tree A) : tree B :=
  match t with
  | Zero => Zero
  | Leaf a => Leaf (f a)
  | Node low high => Node (map_tree f low) (map_tree f high)
  end.

Fixpoint add {A} (plus : A -> A -> option A) (s t : tree A) : option (tree A) :=
  match s, t with
  | Zero, _ => Some t
  | _, Zero => Some s
  | Leaf a, Leaf b => do c <- plus a b; Some (Leaf c)
  | Node s0 s1, Node t0 t1 =>
      do low <- add plus s0 t0; do high <- add plus s1 t1; Some (Node low high)
  | _, _ => None
  end.

(* Over the keys that both trees have. *)
Fixpoint fold_both {A B C} (f : C -> A -> B -> C) (start : C) (s : tree A) (t : tree B) : C :=
  match s, t with
  | Leaf a, Leaf b => f start a b
  | Node s0 s1, Node t0 t1 => fold_both f (fold_both f start s0 t0) s1 t1
  | _, _ => start
  end.

Fixpoint is_under {A B} (test : A -> B -> bool) (s : tree A) (t : tree B) : bool :=
  match s, t with
  | Zero, _ => true
  | Leaf a, Leaf b => test a b
  | Node s0 s1, Node t0 t1 => is_under test s0 t0 && is_under test s1 t1
  | _, _ => false
  end.
