(* The listed states, filed by their tails, so that all the children of a state are in a few places.

   A child is a move followed by a tail. Nothing rests on how keys are read or tails are hashed:
   whatever is found is compared with the parent. *)
From Coq Require Import PArray Bool List ZArith QArith Uint63.
From Sawbound Require Import Arcs Symmetry States Fixed Moves.
Import ListNotations.
Open Scope uint63_scope.

Record listed : Type := Listed { key : int; weight : int }.

Definition arc_of (code : int) : arc :=
  let size := to_Z_rec 7 (code >> 3) in
  Arc (if bit code 2 then Z.opp size else size, bit code 1) (bit code 0).

Fixpoint arcs_of (most : nat) (key : int) : state :=
  match most with
  | O => []
  | S fewer =>
      let code := key >> 50 land 1023 in
      if code =? 0 then [] else arc_of code :: arcs_of fewer (key << 10)
  end.

Definition state_of (l : listed) : state := arcs_of 6 (key l).

Record child : Type := Child { child_move : int; spends_move : bool; child_weight : int }.
Record family : Type := Family { tail : state; children : list child }.
Definition index : Type := array (list family).

Definition index_size : int := 2097143.

Definition hash_on (hash : int) (a : arc) : int :=
  (hash * 1031 + code_of (move a)) mod index_size.

Fixpoint same_state (s t : state) : bool :=
  match s, t with
  | [], [] => true
  | a :: s', b :: t' =>
      same_port (move a) (move b) && Bool.eqb (is_spent a) (is_spent b) && same_state s' t'
  | _, _ => false
  end.

Fixpoint add_child (s : state) (c : child) (families : list family) : list family :=
  match families with
  | [] => [Family s [c]]
  | f :: rest =>
      if same_state (tail f) s then Family (tail f) (c :: children f) :: rest
      else f :: add_child s c rest
  end.

Section Index.
  Variable ms : moves.

  Definition file_state (v : int) (filed : index) (s : state) : index :=
    match s with
    | [] => filed
    | a :: older =>
        let hash := fold_left hash_on older 0 in
        let c := Child (number_of ms (move a)) (is_spent a) v in
        filed.[hash <- add_child older c filed.[hash]]
    end.

  Definition file_listed (filed : index) (l : listed) : index :=
    let s := state_of l in
    file_state (weight l) (file_state (weight l) filed s) (mirror_state s).

  (* The empty state serves every move, as if the move were kept as spent. *)
  Definition index_children (empty : int) (blocks : list (list listed)) : index :=
    let everywhere := Family [] (map (fun i => Child i true empty) (numbers ms)) in
    fold_left (fun filed block => fold_left file_listed block filed) blocks
      (make index_size []).[0 <- [everywhere]].
End Index.

(* The families filed under the hash of some prefix of the state. *)
Fixpoint candidates (filed : index) (hash : int) (s : state) : list family :=
  filed.[hash] ++ match s with [] => [] | a :: older => candidates filed (hash_on hash a) older end.

(** * Every child in the index is a listed state, or the mirror image of one *)

Definition is_proper (reach : Z) (l : listed) : bool :=
  (1 <=? weight l) && (weight l <? 65536) && forallb (fun a => is_near reach (move a)) (state_of l).

Lemma proper_weight reach l : is_proper reach l = true ->
  (1 <= whole_number (weight l))%Q /\ weight l <? 65536 = true.
Proof.
  intros [[?%leb_spec ?]%andb_prop _]%andb_prop. split; [|assumption].
  now rewrite Zle_Qle in *.
Qed.

Lemma same_state_eq s : forall t, same_state s t = true -> s = t.
Proof.
  induction s as [|[] s IH]; intros [|[] t]; try easy. cbn.
  now intros [[->%same_port_eq ->%eqb_prop]%andb_prop ->%IH]%andb_prop.
Qed.

Section Holds.
  Variables (ms : moves) (has_weight : state -> int -> Prop).

  Definition child_holds (older : state) (c : child) : Prop :=
    In (child_move c) (numbers ms) /\ child_weight c <? 65536 = true /\
    has_weight (Arc (move_of ms (child_move c)) (spends_move c) :: older) (child_weight c).

  Definition family_holds (f : family) : Prop := Forall (child_holds (tail f)) (children f).
  Definition index_holds (filed : index) : Prop := forall hash, Forall family_holds filed.[hash].

  Lemma candidates_hold filed s : index_holds filed ->
    forall hash, Forall family_holds (candidates filed hash s).
  Proof. intro. induction s; intro; apply Forall_app; auto. Qed.

  Lemma add_child_holds s c families :
    child_holds s c -> Forall family_holds families -> Forall family_holds (add_child s c families).
  Proof.
    intro Hc. induction 1 as [|f rest]; cbn; [now do 2 constructor|].
    destruct (same_state (tail f) s) eqn:E; constructor; trivial.
    apply same_state_eq in E as <-. now constructor.
  Qed.

  Hypothesis numbered : forall b, is_near (move_reach ms) b = true ->
    In (number_of ms b) (numbers ms) /\ move_of ms (number_of ms b) = b.

  Lemma file_state_holds v filed s :
    forallb (fun a => is_near (move_reach ms) (move a)) s = true -> v <? 65536 = true ->
    has_weight s v -> index_holds filed -> index_holds (file_state ms v filed s).
  Proof.
    destruct s as [|[b spent] older]; [easy|]. intros [[? E]%numbered _]%andb_prop ? ? Hfiled.
    refine (set_keeps (fun _ => Forall family_holds) _ _ _ Hfiled _).
    apply add_child_holds; [|apply Hfiled]. unfold child_holds. cbn in *. now rewrite E.
  Qed.

  Hypothesis mirrored : forall s v, has_weight s v -> has_weight (mirror_state s) v.

  Theorem indexed_children_hold empty blocks :
    empty <? 65536 = true -> (forall s, has_weight s empty) ->
    (forall l, In l (concat blocks) ->
       is_proper (move_reach ms) l = true /\ has_weight (state_of l) (weight l)) ->
    index_holds (index_children ms empty blocks).
  Proof.
    intros ? ? Hlisted. unfold index_children. apply fold_left_keeps.
    - intros filed block ?. apply fold_left_keeps. clear filed. intros filed l ? ?.
      destruct (Hlisted l) as [[[_ ?]%andb_prop Hnear]%andb_prop ?]; [apply in_concat; eauto|].
      repeat apply file_state_holds; auto. rewrite forallb_forall in *.
      intros _ (a & <- & Ha%Hnear)%in_map_iff. unfold is_near in *. cbn. now rewrite Z.abs_opp.
    - refine (set_keeps (fun _ => Forall family_holds) _ _ _ _ _); [intro; now rewrite get_make|].
      repeat constructor. apply Forall_map, Forall_forall. intros i ?. repeat split; auto.
  Qed.
End Holds.
