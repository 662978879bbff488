(* Partial maps from keys to keys, in a form that moves whole subtrees at once. *)
From Coq Require Import Bool List QArith Lqa.
From Sawbound Require Import Trees.
Import ListNotations.
Open Scope Q_scope.

Inductive plan : Type :=
  | Drop
  | Keep
  | Write (bit : bool) (rest : plan)
  | Read (low high : plan)
  | Copy (low high : plan).

Fixpoint image (p : plan) (key : list bool) : option (list bool) :=
  match p, key with
  | Keep, _ => Some key
  | Write bit rest, _ => option_map (cons bit) (image rest key)
  | Read low high, bit :: rest => image (if bit then high else low) rest
  | Copy low high, bit :: rest => option_map (cons bit) (image (if bit then high else low) rest)
  | _, _ => None
  end.

Definition copy (low high : plan) : plan :=
  match low, high with Keep, Keep => Keep | _, _ => Copy low high end.

(* Like [Read], but it writes as early as it can. *)
Fixpoint read (low high : plan) : plan :=
  match low, high with
  | Drop, Drop => Drop
  | Write false p, Write true q => copy p q
  | Write false p, Write false q => Write false (read p q)
  | Write true p, Write true q => Write true (read p q)
  | Write false p, Drop => copy p Drop
  | Drop, Write true q => copy Drop q
  | _, _ => Read low high
  end.

Section Moves.
  Context {A : Type} (plus : A -> A -> option A).

  Fixpoint push (p : plan) (t : tree A) : option (tree A) :=
    match t, p with
    | Zero, _ => Some Zero
    | _, Keep => Some t
    | _, Write bit rest => do s <- push rest t; Some (if bit then node Zero s else node s Zero)
    | Node t0 t1, Read low high => do s0 <- push low t0; do s1 <- push high t1; add plus s0 s1
    | Node t0 t1, Copy low high => do s0 <- push low t0; do s1 <- push high t1; Some (node s0 s1)
    | _, _ => Some Zero
    end.

  Fixpoint pull (p : plan) (t : tree A) : tree A :=
    match t, p with
    | Zero, _ | _, Drop => Zero
    | _, Keep => t
    | _, Write bit rest => pull rest (half bit t)
    | _, Read low high => node (pull low t) (pull high t)
    | _, Copy low high => node (pull low (half false t)) (pull high (half true t))
    end.
End Moves.
