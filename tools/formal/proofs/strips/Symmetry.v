(* The sums over paths do not change when the strip is reflected, when a path is
   read backwards, or when two paths change places. *)
From Coq Require Import Bool List ZArith QArith Lia FinFun.
From Sawbound Require Import Statement Sums SumFacts Arcs.
Import ListNotations.
Open Scope Z_scope.

Lemma weigh_through_injection {A} (f back : A -> A) (member image : A -> Prop) weight bound :
  (forall a, back (f a) = a) -> (forall a, weight (f a) == weight a)%Q ->
  (forall a, member a -> image (f a)) ->
  weigh_at_most image weight bound -> weigh_at_most member weight bound.
Proof.
  intros Hback Hweight Himage Hbound. apply (weigh_inject f _ _ _ _ _ Hbound); [|congruence].
  intros a ?. rewrite Hweight. auto using Qle_refl.
Qed.

(** * Paths *)

Lemma adjacent_iff p q : adjacent p q <-> Z.abs (fst p - fst q) + Z.abs (snd p - snd q) = 1.
Proof.
  destruct p as [x y], q as [u v]. unfold adjacent, point. cbn. rewrite !pair_equal_spec. lia.
Qed.

Lemma adjacent_sym p q : adjacent p q -> adjacent q p.
Proof. rewrite !adjacent_iff. lia. Qed.

Lemma connected_map f cells :
  (forall p q, adjacent p q -> adjacent (f p) (f q)) -> connected cells -> connected (map f cells).
Proof.
  intro Hf. induction cells as [|p [|q rest] IH]; [easy..|].
  intros [? ?]. split; [now apply Hf | now apply IH].
Qed.

Lemma connected_app before p after :
  connected (before ++ p :: after) <-> connected (before ++ [p]) /\ connected (p :: after).
Proof. induction before as [|q [|r rest] IH]; cbn in *; tauto. Qed.

Lemma connected_rev cells : connected cells -> connected (rev cells).
Proof.
  induction cells as [|p [|q rest] IH]; [easy..|]. intros [Hadjacent Hrest].
  cbn [rev]. rewrite <- app_assoc. apply connected_app.
  split; [now apply IH | split; [now apply adjacent_sym | exact I]].
Qed.

Lemma last_map {A B} (f : A -> B) items a b :
  items <> [] -> last (map f items) b = f (last items a).
Proof. intros (before & final & ->)%exists_last. rewrite map_app. cbn. now rewrite !last_last. Qed.

Lemma is_path_rev L a b cells : is_path L a b cells -> is_path L b a (rev cells).
Proof.
  intros ((Hconnected & Hdistinct) & Hrows & Hfirst & Hlast). repeat split.
  - now apply connected_rev.
  - now apply NoDup_rev.
  - now apply Forall_rev.
  - destruct (@exists_last _ cells) as (before & p & ->); [now intros ->|].
    now rewrite <- Hlast, rev_unit, last_last.
  - destruct cells; [discriminate|]. injection Hfirst as ->. apply last_last.
Qed.

(** * Symmetries of the strip *)

Record is_symmetry (L : Z) (f : point -> point) (g : port -> port) : Prop := {
  has_inverse : exists back, forall p, back (f p) = p;
  keeps_adjacent : forall p q, adjacent p q -> adjacent (f p) (f q);
  keeps_rows : forall p, 0 <= snd p < L -> 0 <= snd (f p) < L;
  moves_ports : forall a, f (cell_of L a) = cell_of L (g a);
}.

Definition mirror_point (p : point) : point := (- fst p, snd p).
Definition flip_point (L : Z) (p : point) : point := (fst p, L - 1 - snd p).

Definition mirror_port (a : port) : port := (- fst a, snd a).
Definition flip_port (a : port) : port := (fst a, negb (snd a)).

Lemma mirror_symmetry L : is_symmetry L mirror_point mirror_port.
Proof.
  split; [|intros p q; rewrite !adjacent_iff; cbn; lia|easy..].
  exists mirror_point. intros [x y]. unfold mirror_point. cbn. f_equal. lia.
Qed.

Lemma flip_symmetry L : is_symmetry L (flip_point L) flip_port.
Proof.
  unfold flip_point. split.
  - exists (flip_point L). intros [x y]. unfold flip_point. cbn. f_equal. lia.
  - intros p q. rewrite !adjacent_iff. cbn. lia.
  - cbn. lia.
  - intros [x []]; unfold cell_of; cbn; f_equal; lia.
Qed.

Lemma symmetry_injective L f g : is_symmetry L f g -> Injective f.
Proof. intros [[back Hback] _ _ _] p q. congruence. Qed.

Lemma is_path_image L f g a b cells :
  is_symmetry L f g -> is_path L a b cells -> is_path L (g a) (g b) (map f cells).
Proof.
  intros Hf ((Hconnected & Hdistinct) & Hrows & Hfirst & Hlast).
  unfold is_path. rewrite <- !(moves_ports _ _ _ Hf). repeat split.
  - apply connected_map; [apply Hf | assumption].
  - apply Injective_map_NoDup; [apply (symmetry_injective _ _ _ Hf) | assumption].
  - apply Forall_map. revert Hrows. apply Forall_impl, Hf.
  - destruct cells; [discriminate|]. now injection Hfirst as ->.
  - rewrite <- Hlast. apply last_map. now intros ->.
Qed.

Lemma map_undone {A} (f back : A -> A) items :
  (forall a, back (f a) = a) -> map back (map f items) = items.
Proof. intro Hback. now rewrite map_map, (map_ext _ _ Hback), map_id. Qed.

(** * Sums *)

Section Bounds.
  Variables (L : Z) (x : Q).

  Lemma bounds_arc_preimage f g a b z :
    is_symmetry L f g -> bounds_arc L x (g a) (g b) z -> bounds_arc L x a b z.
  Proof.
    intro Hf. destruct (has_inverse _ _ _ Hf) as [back Hback].
    apply (weigh_through_injection (map f) (map back)); intro cells.
    - now apply map_undone.
    - unfold path_weight. now rewrite map_length.
    - now apply is_path_image.
  Qed.

  Lemma bounds_pair_preimage f g a b c d z : is_symmetry L f g ->
    bounds_pair L x (g a) (g b) (g c) (g d) z -> bounds_pair L x a b c d z.
  Proof.
    intro Hf. destruct (has_inverse _ _ _ Hf) as [back Hback].
    pose (on_both (h : point -> point) both := (map h (fst both), map h (snd both))).
    apply (weigh_through_injection (on_both f) (on_both back)); intros [one other];
      unfold on_both; cbn [fst snd].
    - now rewrite !map_undone.
    - unfold path_weight. now rewrite !map_length.
    - intros (Hone & Hother & Hdisjoint). split; [|split]; [now apply is_path_image..|].
      intros _ (p & <- & Hp)%in_map_iff (q & Hsame & Hq)%in_map_iff.
      apply (symmetry_injective _ _ _ Hf) in Hsame as ->. now apply (Hdisjoint p).
  Qed.

  Lemma mirror_port_twice a : mirror_port (mirror_port a) = a.
  Proof. destruct a. unfold mirror_port. cbn. f_equal. lia. Qed.

  Lemma bounds_arc_mirror a b z :
    bounds_arc L x a b z -> bounds_arc L x (mirror_port a) (mirror_port b) z.
  Proof.
    intro. apply (bounds_arc_preimage _ _ _ _ _ (mirror_symmetry L)).
    now rewrite !mirror_port_twice.
  Qed.

  Lemma bounds_arc_rev a b z : bounds_arc L x a b z -> bounds_arc L x b a z.
  Proof.
    apply (weigh_through_injection (@rev _) (@rev _)); intro cells.
    - apply rev_involutive.
    - unfold path_weight. now rewrite rev_length.
    - apply is_path_rev.
  Qed.

  Lemma bounds_pair_swap a b c d z : bounds_pair L x a b c d z -> bounds_pair L x c d a b z.
  Proof.
    pose (swap (both : list point * list point) := (snd both, fst both)).
    apply (weigh_through_injection swap swap); intros [one other].
    - reflexivity.
    - apply Qmult_comm.
    - intros (Hone & Hother & Hdisjoint). split; [|split]; [assumption..|].
      intros p ? ?. now apply (Hdisjoint p).
  Qed.

  Lemma bounds_pair_rev_first a b c d z : bounds_pair L x a b c d z -> bounds_pair L x b a c d z.
  Proof.
    pose (turn (both : list point * list point) := (rev (fst both), snd both)).
    apply (weigh_through_injection turn turn); intros [one other]; unfold turn; cbn [fst snd].
    - now rewrite rev_involutive.
    - unfold path_weight. now rewrite rev_length.
    - intros (Hone & Hother & Hdisjoint). split; [now apply is_path_rev|]. split; [assumption|].
      intros p Hp%in_rev. now apply Hdisjoint.
  Qed.

  Lemma bounds_pair_rev_second a b c d z : bounds_pair L x a b c d z -> bounds_pair L x a b d c z.
  Proof. intro. now apply bounds_pair_swap, bounds_pair_rev_first, bounds_pair_swap. Qed.
End Bounds.
