(* The entries for one arc, and that for all far arcs. *)
From Coq Require Import Bool List Arith ZArith QArith Uint63 Lqa Lia.
From Sawbound Require Import Frontier Layout Cells Trees Rounding Loops Transfer Ends.
Import ListNotations.

Definition unknown : int := 0x4000000000000000%uint63.

Definition add_entries (a b : int) : int := match plus a b with Some c => c | None => unknown end.

Definition product (a b : int) : int :=
  let (high, low) := mulc a b in
  (if high <? 0x80000000000000 then high << 7 + low >> 56 + 1 else unknown)%uint63.

Definition dot : tree int -> tree int -> int :=
  fold_both (fun total a b => add_entries total (product a b)) 0%uint63.

Definition mass (t : tree int) : Z := to_Z (fold_both (fun m a _ => m + a >> 10 + 1) 0 t t)%uint63.

Section Singles.
  Variables (s : strip) (reach : nat).

  Definition beyond (source : tree int) : option (tree int) :=
    do next <- go_left s blank 1 source;
    let loss := Z.max (2 ^ 24) (2 ^ 31 - 2 ^ 31 * mass next / mass source) in
    let gain := of_Z (2 ^ 55 / loss) in
    search (fun w => do later <- go_left s blank 1 w; add plus source later) (with_slack 14)
      (tries s) (map_tree (fun a => times gain a << 7)%uint63 source).

  Definition singles (left right : tree int) : option (list (bool -> int) * int) :=
    do firsts <- both (fun side => next_left s side 0 left);
    do upright <- go_right s both_marks 0 left;
    do nearest <- next_right s false 0 right;
    do (arcs, farther) <- run (fun gap t =>
        do arc <- both (fun side => Some (dot (firsts side) t));
        do next <- next_right s false gap t; Some (arc, next)) 1 reach nearest;
    do far <- beyond farther;
    do shortest <- both (fun _ => Some (dot upright right));
    Some (shortest :: arcs, add_entries (dot (firsts false) far) (dot (firsts true) far)).
End Singles.
