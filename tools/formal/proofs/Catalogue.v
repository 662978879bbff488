(* Keys for frontiers, and a plan for each change of a pattern. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import Frontier Cells Tie Trees Plans Loops.
Import ListNotations.
Open Scope nat_scope.

Fixpoint completions (ends : nat) (unclosed : list nat) (written : pattern) : tree pattern :=
  if ends =? length unclosed then Leaf (written ++ unclosed) else
  match ends with
  | 0 => Zero
  | S fewer =>
      let opened := completions fewer (length written :: unclosed) (written ++ [length written]) in
      match unclosed with
      | [] => opened
      | label :: outer => node (completions fewer outer (written ++ [label])) opened
      end
  end.

Definition catalogue (ends : nat) : tree pattern := completions ends [] [].

Fixpoint key_from (place unclosed : nat) (p : pattern) : list bool :=
  match p with
  | [] => []
  | label :: rest =>
      if length p =? unclosed then [] else
      let opens := label =? place in
      let key := key_from (S place) (if opens then S unclosed else pred unclosed) rest in
      if unclosed =? 0 then key else opens :: key
  end.

Fixpoint plan_for (c : change) (sources targets : tree pattern) : option plan :=
  match sources with
  | Zero => Some Drop
  | Leaf p =>
      match c p with
      | None => Some Drop
      | Some q =>
          let key := key_from 0 0 q in
          do listed <- find targets key;
          if pattern_eq_dec listed q then Some (fold_right Write Keep key) else None
      end
  | Node low high =>
      do p <- plan_for c low targets; do q <- plan_for c high targets; Some (read p q)
  end.

Fixpoint with_row (plans : list plan) : list plan :=
  match plans with
  | p :: (q :: _) as rest => Copy p q :: with_row rest
  | _ => []
  end.

Definition family : Type := list (list plan).

Definition plan_at (f : family) (rows n : nat) : option plan :=
  do plans <- nth_error f rows; nth_error plans n.

Definition family_for (width : nat) (c : change) (lost gained : nat) : option family :=
  do plans <- collect (fun n => plan_for c (catalogue (lost + n)) (catalogue (gained + n)))
                (2 + width);
  do (levels, _) <- run (fun _ level => Some (level, with_row level)) 0 (1 + width) plans;
  Some levels.

Record atlas : Type := {
  opens : list family;
  joins : list family;
  enters : family;
  ties : bool -> family;
  enters_tied : bool -> family;
}.

Definition atlas_for (width : nat) : option atlas :=
  do opens <- collect (fun k => family_for width (opening k) 0 2) width;
  do joins <- collect (fun k => family_for width (join k) 2 0) width;
  do enters <- family_for width entering 0 2;
  do ties <- both (fun early => family_for width (tie early) 2 0);
  do enters_tied <- both (fun early => family_for width (fun p => tie early (enter p)) 2 2);
  Some (Build_atlas opens joins enters ties enters_tied).
