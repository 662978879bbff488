(* The condition of the theorem: for a state, the sum over its moves, against its own weight. *)
From Coq Require Import PArray Bool List ZArith QArith Lqa Lia Uint63 ZifyUint63.
From Sawbound Require Import Sums SumFacts Arcs States Futures Automaton Fixed Moves Children.
Import ListNotations.
Open Scope uint63_scope.

(* By move: the least [weight * V(child)] found so far. *)
Definition costs : Type := array int.

(* The age of an arc with which a move may pair, and the moves' weights if they do. *)
Definition partner : Type := nat * array int.

Section Sum.
  Variable ms : moves.

  Definition bar_port (p : passage) (cs : costs) : costs :=
    if touches_strip p && is_near (move_reach ms) (port_at p)
    then cs.[number_of ms (port_at p) <- 0] else cs.

  Definition bar_clashes (older newer : int) (cs : costs) : costs :=
    fold_left (fun cs i => if clashes older newer (first_code ms + i) then cs.[i <- 0] else cs)
      (numbers ms) cs.

  (* Give the moves that this arc makes impossible the cost 0, and note it if it can pair. *)
  Definition lay_out_arc (s : state) (laid : costs * list partner) (age : nat) :=
    match nth_error s age with
    | None => laid
    | Some a =>
        let p := start_of head_passage s age in
        let cs := bar_port p (fst laid) in
        if enters_strip p && has_code (port_at p) && has_code (port_after p (move a)) then
          let older := code_of (port_at p) in
          let newer := code_of (port_after p (move a)) in
          let cs := bar_clashes older newer cs in
          let price := (alone ms).[number_of ms (move a)] in
          (cs, if is_spent a || (price =? 0) then snd laid
               else (age, paired_row ms older newer price (fun i => 0 <? cs.[i])) :: snd laid)
        else (cs, snd laid)
    end.

  Definition lay_out (s : state) : costs * list partner :=
    fold_left (lay_out_arc s) (seq 0 (length s)) (make (move_count ms) unknown, []).

  Fixpoint least_weight (partners : list partner) (i so_far : int) : int :=
    match partners with
    | [] => so_far
    | (_, row) :: rest => least_weight rest i (lesser row.[i] so_far)
    end.

  Definition offer (partners : list partner) (cs : costs) (c : child) : costs :=
    let i := child_move c in
    let w := least_weight (if spends_move c then partners else []) i (alone ms).[i] in
    let cost := w * child_weight c in
    if cost <? cs.[i] then cs.[i <- cost] else cs.

  (* To pair, the child must mark the move as spent, and mark or forget the partner. *)
  Definition offer_family (s : state) (partners : list partner) (cs : costs) (f : family) : costs :=
    if is_kept_of (tail f) s
    then fold_left (offer (filter (fun p => gives_up (tail f) (fst p)) partners)) (children f) cs
    else cs.

  (* The longest tails come first: their children are the lightest, so few costs change twice. *)
  Definition least_costs (filed : index) (s : state) : costs :=
    let (cs, partners) := lay_out s in
    fold_left (offer_family s partners) (rev' (candidates filed 0 s)) cs.

  Definition satisfies (filed : index) (empty lambda : int) (l : listed) : bool :=
    add_up (least_costs filed (state_of l)) (numbers ms) (far ms * empty) <=? lambda * weight l.
End Sum.

Section Soundness.
  Variables (L : Z) (x : Q) (price : port -> Q) (ms : moves).
  Hypothesis wide : (2 <= L)%Z.
  Hypothesis x_positive : (0 < x)%Q.
  Hypothesis ms_hold : moves_hold L x price ms.

  Let bounded := price_bounds _ _ _ _ ms_hold.

  (* The futures of so many arcs are known to weigh at most [growth * V]. *)
  Variables (arcs : nat) (growth : Q).
  Hypothesis growth_nonneg : (0 <= growth)%Q.

  Definition has_weight (s : state) (v : int) : Prop :=
    weigh_after L x price s (is_future L arcs) (growth * whole_number v).

  Definition move_costs (s : state) (i : int) (cost : Q) : Prop :=
    weigh_after L x price s (starts_with L (move_of ms i) (is_future L arcs)) cost.

  Definition cost_holds (s : state) (i cost : int) : Prop :=
    cost <? unknown = true -> move_costs s i (growth * amount cost).

  Definition costs_hold (s : state) (cs : costs) : Prop := forall i, cost_holds s i cs.[i].

  (* The move may be given the weight [w], if its child has the weight [v]. *)
  Definition may_weigh (s : state) (i v w : int) : Prop :=
    move_costs s i (amount w * (growth * whole_number v)).

  Definition partner_holds (s : state) (p : partner) : Prop :=
    forall i v, In i (numbers ms) -> (snd p).[i] <? unknown = true ->
      has_weight (Arc (move_of ms i) true :: spend (fst p) s) v -> may_weigh s i v (snd p).[i].

  (** * Impossible moves, and partners *)

  Lemma bar_holds s cs i : costs_hold s cs -> move_costs s i 0 -> costs_hold s cs.[i <- 0].
  Proof.
    intros Hcs Hi. refine (set_keeps (cost_holds s) _ _ _ Hcs _). intros _.
    apply (weigh_after_le _ _ _ bounded _ _ _ _ Hi). now apply Qmult_le_0_compat.
  Qed.

  Lemma bar_port_holds s age a cs : nth_error s age = Some a ->
    costs_hold s cs -> costs_hold s (bar_port ms (start_of head_passage s age) cs).
  Proof.
    intros Hage Hcs. unfold bar_port. destruct (_ && _) eqn:E; [|assumption].
    apply andb_prop in E as [? [_ E]%(near_is_numbered _ _ _ _ ms_hold)].
    apply bar_holds; [assumption|]. unfold move_costs. rewrite E. eapply move_on_port; eassumption.
  Qed.

  Lemma bar_clashes_holds s age a cs : nth_error s age = Some a ->
    let p := start_of head_passage s age in
    enters_strip p = true ->
    has_code (port_at p) = true -> has_code (port_after p (move a)) = true ->
    costs_hold s cs ->
    costs_hold s (bar_clashes ms (code_of (port_at p)) (code_of (port_after p (move a))) cs).
  Proof.
    intros Hage p ? [? Holder]%code_of_port [? Hnewer]%code_of_port. apply fold_left_keeps.
    clear cs. intros cs i ?%(number_has_code _ _ _ _ ms_hold) ?.
    destruct (clashes _ _ _) eqn:Hclash; [apply bar_holds|]; trivial.
    apply clashes_sound in Hclash; trivial. rewrite Holder, Hnewer in Hclash.
    eapply move_clashing; eassumption.
  Qed.

  Definition laid_holds (s : state) (laid : costs * list partner) : Prop :=
    costs_hold s (fst laid) /\ Forall (partner_holds s) (snd laid).

  Lemma lay_out_holds s : forallb (fun a => is_near (move_reach ms) (move a)) s = true ->
    laid_holds s (lay_out ms s).
  Proof.
    rewrite forallb_forall. intro Hnear. unfold lay_out. apply fold_left_keeps.
    2: { split; [|constructor]. intro i. cbn [fst]. now rewrite get_make. }
    intros laid age _ [Hcosts Hpartners]. unfold lay_out_arc.
    destruct (nth_error s age) as [a|] eqn:Hage; [|easy].
    apply (bar_port_holds s age a _ Hage) in Hcosts. destruct (_ && _) eqn:E; [|easy].
    apply andb_prop in E as [[? ?]%andb_prop ?]. split; [now apply bar_clashes_holds|].
    destruct (_ || _) eqn:E; [assumption|]. constructor; [|assumption].
    destruct (near_is_numbered _ _ _ _ ms_hold _ (Hnear a (nth_error_In _ _ Hage))) as [? Ha].
    apply orb_false_elim in E as [Hunspent ?]. destruct a as [a []]; [discriminate|].
    intros i v ? Hknown Hchild. eapply move_paired; try eassumption.
    cbn [move snd] in *. replace (price a) with (price (move_of ms (number_of ms a))) by congruence.
    now apply paired_row_bounds.
  Qed.

  (** * Children *)

  Lemma least_weight_holds (P : int -> Prop) i partners :
    (forall p : partner, In p partners -> (snd p).[i] <? unknown = true -> P (snd p).[i]) ->
    forall w, w <? factor_limit = true -> P w ->
    least_weight partners i w <? factor_limit = true /\ P (least_weight partners i w).
  Proof.
    induction partners as [|[age row] rest IH]; intros Hall w Hsmall Hw; [easy|].
    cbn [least_weight]. unfold lesser.
    destruct (row.[i] <? w) eqn:Hless; apply IH; auto using in_cons; [lia|].
    apply (Hall (age, row)); [now left|]. cbn [snd]. unfold factor_limit, unknown in *. lia.
  Qed.

  Lemma has_weight_kept b spent spent' kept s v :
    implb spent' spent = true -> is_kept_of kept s = true ->
    has_weight (Arc b spent :: kept) v -> has_weight (Arc b spent' :: s) v.
  Proof.
    intros Hmarks Hkept H.
    apply (weigh_after_kept L x x_positive price bounded _ _ s [_] _ Hkept) in H.
    now apply (weigh_after_mark L x x_positive price bounded [] (Arc b spent)).
  Qed.

  Lemma offer_holds s older partners cs c :
    is_kept_of older s = true -> child_holds ms has_weight older c ->
    (forall p, In p partners -> partner_holds s p /\ gives_up older (fst p) = true) ->
    costs_hold s cs -> costs_hold s (offer ms partners cs c).
  Proof.
    destruct c as [i spent v]. unfold offer, child_holds. cbn [child_move spends_move child_weight].
    intros Hkept (Hi & Hv & Hchild) Hpartners Hcs. destruct (_ <? cs.[i]); [|assumption].
    refine (set_keeps (cost_holds s) _ _ _ Hcs _). intros _.
    destruct (alone_is_price _ _ _ _ ms_hold i Hi) as [Hsmall Hprice].
    destruct (least_weight_holds (may_weigh s i v) i (if spent then partners else []))
      with (w := (alone ms).[i]) as [Hw Hcost]; trivial.
    - destruct spent; [|easy]. intros p [Hp ?]%Hpartners ?. apply Hp; trivial.
      apply (has_weight_kept _ true _ older); auto using is_kept_of_spend.
    - unfold may_weigh. rewrite Hprice. apply move_alone.
      now apply (has_weight_kept _ spent _ older).
    - apply (weigh_after_le _ _ _ bounded _ _ _ _ Hcost).
      destruct (product_exact _ v Hw Hv) as [_ ->]. lra.
  Qed.

  Lemma least_costs_hold filed s : index_holds ms has_weight filed ->
    forallb (fun a => is_near (move_reach ms) (move a)) s = true ->
    costs_hold s (least_costs ms filed s).
  Proof.
    intros Hfiled [Hlaid Hpartners]%lay_out_holds. unfold least_costs.
    destruct (lay_out ms s) as [laid partners]. apply fold_left_keeps; [|assumption].
    unfold rev'. rewrite <- rev_alt. intros cs f Hf%in_rev. unfold offer_family.
    apply (proj1 (Forall_forall _ _) (candidates_hold _ _ _ s Hfiled 0)) in Hf.
    destruct (is_kept_of (tail f) s) eqn:Hkept; [|easy]. apply fold_left_keeps.
    unfold family_holds in Hf. rewrite Forall_forall in Hf, Hpartners.
    intros cs' c ?. apply (offer_holds s (tail f)); auto. intros p [? ?]%filter_In. auto.
  Qed.

  (** * The inequality takes the bound from so many arcs to one more *)

  Theorem satisfies_sound filed empty lambda l :
    index_holds ms has_weight filed -> has_weight [] empty -> empty <? 65536 = true ->
    lambda <? factor_limit = true -> is_proper (move_reach ms) l = true ->
    satisfies ms filed empty lambda l = true ->
    weigh_after L x price (state_of l) (is_future L (S arcs))
      (amount lambda * growth * whole_number (weight l)).
  Proof.
    intros Hfiled Hempty Hsmall Hlambda [[_ Hweight]%andb_prop Hnear]%andb_prop Hsum.
    unfold satisfies in Hsum. pose proof (least_costs_hold _ _ Hfiled Hnear) as Hcosts.
    set (cs := least_costs ms filed (state_of l)) in *.
    destruct (product_exact _ _ Hlambda Hweight) as [Hlimit Hright].
    destruct (product_exact _ _ (far_is_small _ _ _ _ ms_hold) Hsmall) as [Hfar_known Hfar].
    destruct (add_up_exact cs (numbers ms) _ Hfar_known) as [Hknown Hleft].
    { apply ltb_spec, (Z.le_lt_trans _ _ _ (proj1 (leb_spec _ _) Hsum)), ltb_spec, Hlimit. }
    apply amount_le in Hsum. rewrite Hleft, Hright, Hfar in Hsum.
    eapply (weigh_after_le _ _ _ bounded).
    - apply (sum_over_moves L x price (numbers ms) (move_of ms) _ (move_reach ms)).
      + intros b ?%Z.leb_le. exists (number_of ms b). now apply (near_is_numbered _ _ _ _ ms_hold).
      + apply move_far; [trivial.. | apply (far_bounds _ _ _ _ ms_hold) | exact Hempty].
      + intros i Hi. apply Hcosts, Hknown, Hi.
    - rewrite sum_scale. apply (mult_le_left _ _ _ growth_nonneg) in Hsum. lra.
  Qed.
End Soundness.
