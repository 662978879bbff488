(* The transfer matrix on trees: forwards for what lies left of a cut, backwards for the rest. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import Frontier Cells Trees Plans Rounding Catalogue.
Import ListNotations.
Open Scope nat_scope.

Section Sweeps.
  Context {A : Type} (ops : arithmetic A) (plans : atlas) (width : nat).

  Definition cell_plans (rows k ports : nat) : option (plan * plan) :=
    do opened <- nth_error (opens plans) k; do open_plan <- plan_at opened rows (k + ports);
    do joined <- nth_error (joins plans) k; do join_plan <- plan_at joined rows (k + ports);
    Some (open_plan, join_plan).

  Local Notation "s +' t" := (add (sum_of ops) s t) (at level 50).
  Local Notation scale := (map_tree (times_x ops)).

  Fixpoint rise (ports rows k : nat) (free fed : tree A) : option (tree A * tree A) :=
    match rows with
    | 0 => Some (free, fed)
    | S higher =>
        do (open_plan, join_plan) <- cell_plans higher k ports;
        do passing <- half true free +' half false fed;
        do joined <- push (sum_of ops) join_plan (half true fed);
        do neither <- half false free +' scale joined;
        do opened <- push (sum_of ops) open_plan (scale (half false free));
        let passed := scale passing in
        do (low_free, low_fed) <- rise ports higher k neither passed;
        do (high_free, high_fed) <- rise ports higher (S k) passed opened;
        Some (node low_free high_free, node low_fed high_fed)
    end.

  Fixpoint descend (top : bool) (ports rows k : nat) (t : tree A) : option (tree A * tree A) :=
    match rows with
    | 0 => Some (if top then (Zero, t) else (t, Zero))
    | S higher =>
        do (open_plan, join_plan) <- cell_plans higher k ports;
        do (neither, up) <- descend top ports higher k (half false t);
        do (across, two) <- descend top ports higher (S k) (half true t);
        do passing <- up +' across;
        do empty <- neither +' scale (pull open_plan two);
        let passed := scale passing in
        Some (node empty passed, node passed (pull join_plan (scale neither)))
    end.

  Definition advance (bottom : bool) (ports : nat) (t : tree A) : option (tree A * tree A) :=
    if bottom then
      do p <- plan_at (enters plans) width ports; do entered <- push (sum_of ops) p t;
      rise (S ports) width 0 Zero entered
    else rise ports width 0 t Zero.

  Definition forward (m : marks) (ports : nat) (t : tree A) : option (tree A) :=
    do (plain, topped) <- advance (fst m) ports t; Some (if snd m then topped else plain).

  Definition backward (m : marks) (ports : nat) (t : tree A) : option (tree A) :=
    if fst m then
      do p <- plan_at (enters plans) width ports;
      do (_, fed) <- descend (snd m) (S ports) width 0 t; Some (pull p fed)
    else do (free, _) <- descend (snd m) ports width 0 t; Some free.
End Sweeps.
