From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import Frontier Cells.
Definition tie (early : bool) : change := fun p => join (length p - if early then 3 else 2) p.
