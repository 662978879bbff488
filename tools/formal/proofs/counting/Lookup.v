(* The tables of arcs and pairs, read from the entries that the transfer matrix has filled in.
   The ports are sorted from left to right. They are mirrored if the first gap exceeds the last,
   and turned upside down if port 2 lies on top. *)
From Coq Require Import Bool Uint63.
From Sawbound Require Import Arcs Layout.
Open Scope uint63_scope.

Definition no_bound : int := 0x4000000000000000.
Definition head_code : int := 1024.

Definition code_on_top (code : int) : bool := negb (code land 1 =? 0).
Definition gap_between (one later : int) : int := later >> 1 - one >> 1.

Section Lookup.
  Variable e : entries.

  Definition look_up_far : int := if far_arcs e <? no_bound then 2 * far_arcs e else no_bound.

  Definition look_up_arc (d : int) : int :=
    if d <? head_code then arc_at e (gap_between d head_code) (code_on_top d)
    else if head_code <? d then arc_at e (gap_between head_code d) (code_on_top d)
    else no_bound.

  (* The arcs lie [apart] if ports 1 and 2 are joined. *)
  Definition look_up_upright (apart : bool) (first middle last : int) (s1 s2 s3 s4 : bool) : int :=
    pair_at e first middle last (xorb s1 s2) (xorb s3 s2) (xorb s4 s2)
      (if xorb s3 s4 then apart else negb apart).

  Definition look_up_sorted (apart : bool) (p1 p2 p3 p4 : int) : int :=
    if (p1 <? p2) && (p2 <? p3) && (p3 <? p4) then
      let first := gap_between p1 p2 in
      let middle := gap_between p2 p3 in
      let last := gap_between p3 p4 in
      let s1 := code_on_top p1 in
      let s2 := code_on_top p2 in
      let s3 := code_on_top p3 in
      let s4 := code_on_top p4 in
      if first <=? last then look_up_upright apart first middle last s1 s2 s3 s4
      else look_up_upright apart last middle first s4 s3 s2 s1
    else no_bound.

  (* The arcs a-b and c-d, each from left to right, when a is the first port of all. *)
  Definition look_up_from_first (a b c d : int) : int :=
    if b <? c then look_up_sorted true a b c d
    else if b <? d then look_up_sorted false a c b d
    else look_up_sorted false a c d b.

  Definition look_up_rightward (a b c d : int) : int :=
    if a <? c then look_up_from_first a b c d else look_up_from_first c d a b.

  Definition look_up_pair (a b d : int) : int :=
    if a <? b then
      if d <? head_code then look_up_rightward a b d head_code
      else look_up_rightward a b head_code d
    else
      if d <? head_code then look_up_rightward b a d head_code
      else look_up_rightward b a head_code d.

  Definition tables_of : tables :=
    {| far_entry := look_up_far; single_entry := look_up_arc; pair_entry := look_up_pair |}.
End Lookup.
