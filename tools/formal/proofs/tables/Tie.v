(* The tie: two neighbouring ports, once joined outside the strip, turn two arcs into one.
   It may be made at any later cut, since it commutes with every change that a cell makes. *)
From Coq Require Import Bool List Arith QArith Lqa Lia.
From Sawbound Require Import SumFacts Frontier Patterns Layout Loops Cells.
Import ListNotations.
Open Scope nat_scope.

(* Join the end that is [back] places from the end of the pattern with the next one. *)
Definition tie (back : nat) : change := fun p => join (length p - back) p.

(** Labels do not matter *)

Definition merge (a b c : nat) : nat := if c =? b then a else c.

Lemma normal_maps (f g : nat -> nat) p :
  (forall a b, In a p -> In b p -> f a = f b <-> g a = g b) -> normal (map f p) = normal (map g p).
Proof.
  intros H. unfold normal. rewrite !map_map. apply map_ext_in. intros b Hb.
  specialize (fun a Ha => H a b Ha Hb). clear Hb. induction p as [|a p IH]; cbn; trivial.
  rewrite IH by auto with datatypes. specialize (H a (in_eq _ _)).
  destruct (Nat.eqb_spec (f a) (f b)), (Nat.eqb_spec (g a) (g b)); tauto.
Qed.

Lemma position_equal p a b : In a p -> position a p = position b p <-> a = b.
Proof. split; [now apply position_injective | congruence]. Qed.

(* Add new ends, of the label 0, to a pattern whose labels have been raised. *)
Lemma normal_widened (widen : pattern -> pattern) p :
  (forall f, f 0 = 0 -> forall q, map f (widen (map S q)) = widen (map (fun c => f (S c)) q)) ->
  (forall q, incl (widen q) (0 :: q)) ->
  normal (widen (map S (normal p))) = normal (widen (map S p)).
Proof.
  intros Hmap Hincl. set (f c := match c with 0 => 0 | S c => S (position c p) end).
  unfold normal at 2. rewrite map_map, <- (Hmap f eq_refl).
  rewrite <- (map_id (widen (map S p))) at 2. apply normal_maps.
  intros a b [<- | (c & <- & Hc)%in_map_iff]%Hincl _; destruct b as [|b]; try easy.
  generalize (position_equal p c b Hc). cbn. lia.
Qed.

Lemma open_normal k p : open k (normal p) = open k p.
Proof.
  unfold open. rewrite <- !firstn_map, <- !skipn_map.
  apply (normal_widened (fun q => firstn k q ++ 0 :: 0 :: skipn k q)).
  - intros f Hf q. rewrite map_app. cbn. now rewrite <- firstn_map, <- skipn_map, map_map, Hf.
  - intros q c. rewrite <- (firstn_skipn k q) at 3. cbn. rewrite !in_app_iff. cbn. tauto.
Qed.

Lemma enter_normal p : enter (normal p) = enter p.
Proof.
  apply (normal_widened (fun q => 0 :: q ++ [0])).
  - intros f Hf q. cbn. rewrite map_app, map_map. cbn. now rewrite Hf.
  - intros q c. cbn. rewrite in_app_iff. cbn. tauto.
Qed.

Lemma join_normal k p : join k (normal p) = join k p.
Proof.
  unfold join. unfold normal at 1 3. rewrite skipn_map, firstn_map.
  pose proof (firstn_skipn k p) as Hp. destruct (skipn k p) as [|a [|b rest]]; trivial.
  assert (In a p /\ In b p /\ incl (firstn k p ++ rest) p) as (Ha & Hb & Hrest).
  { revert Hp. generalize (firstn k p). intros front <-. auto 8 with datatypes. }
  assert (Heqb : forall c, In c p -> (position c p =? position b p) = (c =? b)).
  { intros c Hc. apply eq_true_iff_eq. rewrite !Nat.eqb_eq. now apply position_equal. }
  cbn [map]. rewrite Heqb by trivial. destruct (a =? b); trivial. f_equal.
  rewrite <- map_app, map_map. apply normal_maps. intros c d ?%Hrest ?%Hrest.
  rewrite !Heqb by trivial. destruct (c =? b), (d =? b); now apply position_equal.
Qed.

Lemma tie_normal back p : tie back (normal p) = tie back p.
Proof. unfold tie. rewrite join_normal. unfold normal. now rewrite map_length. Qed.

(** The tie commutes with the changes *)

Lemma join_at front a b rest : join (length front) (front ++ a :: b :: rest) =
  if a =? b then None else Some (normal (map (merge a b) (front ++ rest))).
Proof. unfold join. now rewrite skipn_of_app, firstn_of_app. Qed.

Lemma tie_at p front a b rest back : p = front ++ a :: b :: rest -> back = 2 + length rest ->
  tie back p = if a =? b then None else Some (normal (map (merge a b) (front ++ rest))).
Proof.
  intros -> ->. unfold tie. rewrite <- join_at, app_length. f_equal. cbn [length]. lia.
Qed.

Lemma split_at {A} k (p : list A) : k <= length p ->
  exists front rest, p = front ++ rest /\ length front = k.
Proof. exists (firstn k p), (skipn k p). now rewrite firstn_skipn, firstn_length_le. Qed.

Lemma split_for_tie back (p : pattern) : 2 <= back <= length p ->
  exists front a b rest, p = front ++ a :: b :: rest /\ back = 2 + length rest.
Proof.
  intros H. destruct (split_at (length p - back) p) as (front & rest & -> & Hfront); [lia|].
  rewrite app_length in *. destruct rest as [|a [|b rest]]; cbn in *; try lia.
  exists front, a, b, rest. split; [trivial | lia].
Qed.

Lemma merge_raised a b p : map (merge (S a) (S b)) (map S p) = map S (map (merge a b) p).
Proof. rewrite !map_map. apply map_ext. intros c. unfold merge. cbn. now destruct (c =? b). Qed.

Lemma tie_enter back p : 2 <= back <= length p ->
  tie (S back) (enter p) = option_map enter (tie back p).
Proof.
  intros (front & a & b & rest & -> & ->)%split_for_tie. unfold enter at 1.
  rewrite tie_normal, (tie_at _ (0 :: map S front) (S a) (S b) (map S rest ++ [0])).
  - erewrite tie_at by reflexivity. cbn [Nat.eqb]. destruct (a =? b); trivial.
    cbn [option_map]. rewrite enter_normal. unfold enter. cbn [app map].
    now rewrite app_assoc, <- map_app, map_app, merge_raised.
  - now rewrite map_app, <- app_assoc.
  - rewrite app_length, map_length. cbn. lia.
Qed.

Lemma tie_open k back p : 2 <= back -> k + back <= length p ->
  tie back (open k p) = option_map (open k) (tie back p).
Proof.
  intros Hback Hp. destruct (split_at k p) as (low & high & -> & <-); [lia|].
  rewrite app_length in Hp.
  destruct (split_for_tie back high) as (front & a & b & rest & -> & ->); [lia|].
  unfold open at 1. rewrite firstn_of_app, skipn_of_app, tie_normal.
  rewrite (tie_at _ (map S low ++ 0 :: 0 :: map S front) (S a) (S b) (map S rest));
    [|now rewrite map_app, <- app_assoc | now rewrite map_length].
  rewrite (tie_at _ (low ++ front) a b rest) by now rewrite <- ?app_assoc.
  cbn [Nat.eqb]. destruct (a =? b); trivial. cbn [option_map]. rewrite open_normal. unfold open.
  rewrite <- !app_assoc, (map_app (merge a b)), <- (map_length (merge a b) low).
  rewrite firstn_of_app, skipn_of_app, <- !merge_raised, !map_app. reflexivity.
Qed.

Lemma merge_equal a b c d :
  merge a b c = merge a b d <-> c = d \/ (c = a /\ d = b) \/ (c = b /\ d = a).
Proof. unfold merge. do 2 case Nat.eqb_spec; lia. Qed.

(* Join the ends labelled a and b, and then those that were labelled c and d. *)
Definition join_twice (a b c d : nat) (others : pattern) : option pattern :=
  if (a =? b) || (merge a b c =? merge a b d) then None
  else Some (normal (map (fun e => merge (merge a b c) (merge a b d) (merge a b e)) others)).

Lemma joins_commute a b c d others : join_twice a b c d others = join_twice c d a b others.
Proof.
  unfold join_twice. replace ((a =? b) || _) with ((c =? d) || (merge c d a =? merge c d b)).
  - erewrite normal_maps; [reflexivity|]. intros e f _ _. cbv beta. rewrite !merge_equal.
    split; intros H; decompose [and or] H; subst; auto 9.
  - apply eq_true_iff_eq. rewrite !orb_true_iff, !Nat.eqb_eq, !merge_equal.
    split; intros H; decompose [and or] H; subst; auto 9.
Qed.

Lemma tie_join k back p : 2 <= back -> k + (2 + back) <= length p ->
  (do q <- join k p; tie back q) = (do q <- tie back p; join k q).
Proof.
  intros Hback Hp. destruct (split_at k p) as (low & high & -> & <-); [lia|].
  rewrite app_length in Hp. destruct high as [|c [|d high]]; cbn in Hp; try lia.
  destruct (split_for_tie back high) as (front & a & b & rest & -> & ->); [lia|].
  rewrite join_at, (tie_at _ (low ++ c :: d :: front) a b rest) by now rewrite <- ?app_assoc.
  generalize (joins_commute c d a b (low ++ front ++ rest)). unfold join_twice.
  rewrite <- !(map_map (merge _ _) (merge _ _)). intros H.
  etransitivity; [|etransitivity; [apply H|]].
  - destruct (c =? d); trivial. rewrite tie_normal, !app_assoc, !(map_app _ (low ++ front)).
    apply tie_at; [reflexivity | now rewrite map_length].
  - destruct (a =? b); trivial. rewrite join_normal, <- app_assoc, !(map_app _ low).
    rewrite <- (map_length (merge a b) low). symmetry. apply join_at.
Qed.

(** And so with the columns *)

Section Columns.
  Variable x : Q.
  Hypothesis x_nonneg : (0 <= x)%Q.

  Lemma tie_climb back ports top f g k below : 2 <= back <= ports ->
    is_at_most (Nat.b2n top + (k + ports)) f (changed (tie back) g) ->
    is_at_most (Nat.b2n below + (k + ports))
      (climb x top f k below) (changed (tie back) (climb x top g k below)).
  Proof.
    intros Hback H lefts. revert f g k below H. unfold is_at_most, fits, changed.
    induction lefts as [|beside higher IH]; intros f g k below H p Hp; cbn [climb].
    { destruct (eqb_spec below top) as [->|]; [auto | now destruct (tie back p)]. }
    assert (Hlow := fun up => IH (with_edge false f) (with_edge false g) k up
                                 (fun mask => H (false :: mask))).
    assert (Hhigh := fun up => IH (with_edge true f) (with_edge true g) (S k) up
                                  (fun mask q Hq => H (true :: mask) q ltac:(cbn; lia))).
    destruct below, beside; cbn in Hp.
    2, 3: generalize (Hlow true p ltac:(cbn; lia)) (Hhigh false p ltac:(cbn; lia));
          destruct (tie back p); nra.
    - generalize (tie_join k back p ltac:(lia) ltac:(lia)). destruct (join k p) as [q|] eqn:E.
      + apply length_join in E. intros Hq. generalize (Hlow false q ltac:(cbn; lia)). rewrite Hq.
        destruct (tie back p); nra.
      + destruct (tie back p); [intros <-|]; lra.
    - generalize (Hlow false p Hp) (Hhigh true (open k p) ltac:(rewrite length_open; cbn; lia)).
      rewrite tie_open by lia. destruct (tie back p); cbn [option_map]; nra.
  Qed.

  Lemma tie_pass back ports m f g : 2 <= back <= ports ->
    is_at_most (Nat.b2n (snd m) + (Nat.b2n (fst m) + ports))
      f (changed (tie (Nat.b2n (fst m) + back)) g) ->
    is_at_most ports (pass x m f) (changed (tie back) (pass x m g)).
  Proof.
    destruct m as [[] top]; intros Hback H; [|now apply (tie_climb back ports top f g 0 false)].
    intros mask p Hp. unfold fits in Hp.
    eapply Qle_trans; [apply (tie_climb (S back) (S ports) top f g 0 true); [lia | trivial |]|].
    - unfold fits. rewrite length_enter. cbn. lia.
    - unfold changed. rewrite tie_enter by lia. destruct (tie back p); apply Qle_refl.
  Qed.

  Lemma tie_blanks back ports wanted count : 2 <= back <= ports -> tie back wanted = Some one_arc ->
    is_at_most ports (right_part x count [] wanted)
      (changed (tie back) (right_part x count [] one_arc)).
  Proof.
    intros Hback Hwanted. induction count as [|count IH]; [|now apply (tie_pass _ _ blank)].
    intros mask p _. pose proof (changed_nonneg (tie back) _ (finish_nonneg one_arc) mask p).
    cbn. unfold finish at 1. destruct existsb eqn:E, (pattern_eq_dec p wanted) as [->|]; trivial.
    unfold changed, finish. now rewrite Hwanted, E.
  Qed.
End Columns.

(* Of the first three ports in a pattern, tie the earlier two or else the later two: those that
   are not to be joined, and that leave the partner of port 4 tied. *)
Definition is_early (side4 is_nested : bool) : bool := xorb side4 is_nested.
Definition tie_of_three (early : bool) : change := tie (if early then 3 else 2).

Definition last_columns (between : nat) (side : bool) : list marks :=
  repeat blank between ++ [mark side].

Lemma tie_after_top x behind is_nested : (0 <= x)%Q ->
  is_at_most 4 (right_part x behind [] (joining is_nested))
    (changed (tie_of_three (is_early true is_nested)) (right_part x behind [] one_arc)).
Proof. intros. destruct is_nested; apply tie_blanks; cbn; auto. Qed.

Theorem tie_before_last x behind between side4 is_nested : (0 <= x)%Q ->
  is_at_most 3 (right_part x behind (last_columns between side4) (joining is_nested))
    (changed (tie_of_three (is_early side4 is_nested))
       (right_part x behind (last_columns between side4) one_arc)).
Proof.
  intros Hx. induction between as [|between IH].
  - destruct side4, is_nested; apply tie_pass; try apply tie_blanks; cbn; auto.
  - apply (tie_pass x Hx _ _ blank); trivial. destruct is_early; auto.
Qed.
