(* The triples of a diagonal leaf of rule `branches`: each outcome, or each of its two parts, is a branch. *)
From Prodtd Require Import Roots.
From Prodtd Require Export Triples Outcomes.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Record triple := Triple { p_units : Z; q_units : Z; g_units : Z }.

Definition is_share s := ((0 <=? s) && (s <=? 1))%q.
Definition part (first : bool) (ws : (ratio * ratio) * (ratio * ratio)) :=
  let share s := if first then s else (1 - s)%q in (ws.1.1 * share ws.2.1, ws.1.2 * share ws.2.2)%q.

Definition parts_of n outcomes j : result (seq (ratio * ratio)) :=
  let* M := read_parts [::] "the shares" 2 n j in
  let both := zip outcomes (two_rows n (first_row M) (nth [::] (mrows M) 1) (mden M) (mden M)) in
  expect "the shares must lie from 0 to 1" (all (fun ws => is_share ws.2.1 && is_share ws.2.2) both) ;;
  Ok (allpairs part [:: true; false] both).

Definition part_triple bits (w : ratio * ratio) :=
  Triple (units_up bits w.1) (units_up bits w.2) (zsqrt (units_down (2 * bits) (w.1 * w.2))).
Definition add_triples x t := Triple (p_units x + p_units t) (q_units x + q_units t) (g_units x + g_units t).

Definition diagonal_triples bits x j : result (seq triple) :=
  fields "a leaf" [:: "site"; "pools"] [:: "shares"] j ;;
  let* outcomes := outcomes_of x in
  let* parts := optional "shares" j outcomes (parts_of (levels x) outcomes) in
  gather_by (Triple 0 0 0) add_triples "the pools" (get "pools" j) (map (part_triple bits) parts).

(** * Soundness *)

Local Open Scope ring_scope.

Definition described bits (a : site CC) listed e := exists (I : finType) (x : I -> triple), listed = codom x /\
  triples a (fun i => in_units bits (p_units (x i))) (fun i => in_units bits (q_units (x i)))
    (fun i => in_units bits (g_units (x i))) (in_units bits e).

(* Each part lies on one level, and together they make up both states. *)
Definition made_of (a : site CC) parts := exists (I : finType) (w : I -> ratio * ratio) (place : I -> 'I_(dim a)),
  [/\ parts = codom w, rho a = \sum_i qC (w i).1 *: level (place i), sigma a = \sum_i qC (w i).2 *: level (place i)
    & forall i, 0 <= qC (w i).1 /\ 0 <= qC (w i).2].

Lemma branch_level n (i : 'I_n) (p q : CC) : 0 <= p -> 0 <= q ->
  branch (p *: level i) (q *: level i) p q (sqrtC p * sqrtC q).
Proof.
move=> p0 q0; have unit : dot (delta_mx i 0 : 'cV[CC]_n) (delta_mx i 0) = 1 by rewrite -tr_gram -level_gram tr_level.
exists 1%N, (sqrtC p *: delta_mx i 0), (sqrtC q *: delta_mx i 0).
rewrite !adjZ -!scalemxAl -!scalemxAr !scalerA -level_gram !dotZl !dotZr unit !mulr1 !geC0_conj ?sqrtC_ge0 //.
by rewrite -!expr2 !sqrtCK !lexx mulr_ge0 ?sqrtC_ge0.
Qed.

Lemma parts_ofP a w j : classical a w -> ensures (parts_of (dim a) (codom w) j) (made_of a).
Proof.
case=> er es w0; rewrite /parts_of; step=> M; rewrite two_rowsE; move: (fun i : 'I__ => (Ratio _ _, _)) => s; cbv zeta.
have -> : zip (codom w) (codom s) = codom (fun i => (w i, s i)) by rewrite !codomE zip_map.
step; rewrite all_map => /allP fit; have -> : [:: true; false] = codom (@id bool) by rewrite codomE map_id enumT unlock.
rewrite codom_pairs; do 2!eexists; exists snd; split; first reflexivity.
- rewrite er -(pair_big predT predT (fun b i => qC (part b (w i, s i)).1 *: level i)) big_bool -big_split.
  by apply: eq_bigr => i _; rewrite /= -scalerDl !qCM qCB qC1 -mulrDr addrC subrK mulr1.
- rewrite es -(pair_big predT predT (fun b i => qC (part b (w i, s i)).2 *: level i)) big_bool -big_split.
  by apply: eq_bigr => i _; rewrite /= -scalerDl !qCM qCB qC1 -mulrDr addrC subrK mulr1.
case=> b i; have [p0 q0] := w0 i; have := fit i (mem_enum _ i); rewrite /= /is_share !qleE qC0 qC1 !qCM.
by case/andP=> /andP[? ?] /andP[? ?]; case: b; split; apply: mulr_ge0; rewrite // qCB qC1 subr_ge0.
Qed.

Section Sound.
Variables (bits : Z) (bits0 : (0 <= bits)%z).

Lemma part_tripleP n (i : 'I_n) w (t := part_triple bits w) : 0 <= qC w.1 -> 0 <= qC w.2 ->
  branch (qC w.1 *: level i) (qC w.2 *: level i)
    (in_units bits (p_units t)) (in_units bits (q_units t)) (in_units bits (g_units t)).
Proof.
move=> p0 q0; apply: branch_round (branch_level i p0 q0) (units_up_ge bits0 _) (units_up_ge bits0 _) _.
have twice : (0 <= 2 * bits)%z by lia.
have [|r0 below _] := @root_downP bits (units_down (2 * bits) (w.1 * w.2)) bits0.
  by apply/Z.leb_le; rewrite -(scaled_ge0 (2 * bits)%z) /scaled_by qC_dyadic units_downE // down_ge0 // qCM mulr_ge0.
apply/andP; split; first exact: r0.
rewrite -(ler_sqr r0) ?nnegrE ?mulr_ge0 ?sqrtC_ge0 // [X in _ <= X]exprMn !sqrtCK -qCM.
exact: le_trans below (units_down_le twice _).
Qed.

Lemma diagonal_triplesP x j :
  valid (site_of x) -> ensures (diagonal_triples bits x j) (fun listed => described bits (site_of x) listed 0%z).
Proof.
move=> vx; rewrite /diagonal_triples; step=> _; apply: bind_with (outcomes_ofP vx) _ => _ [v -> cv].
apply: bind_with (@optionalP _ _ _ _ _ (made_of (site_of x)) _ (fun j => parts_ofP j cv)) _.
  by case: cv => er es v0; exists _, v, id; split; [| apply: er | apply: es | apply: v0].
move=> _ [I [w [place [-> er es w0]]]]; rewrite map_codom; pose t i := part_triple bits (w i).
apply: ensures_weaken (gather_byP _ _ _ _ t) _ => _ [L [group [members [by_group ->]]]].
do 2!eexists; split; first reflexivity.
have each : triples (site_of x) (fun i => in_units bits (p_units (t i))) (fun i => in_units bits (q_units (t i)))
    (fun i => in_units bits (g_units (t i))) (in_units bits 0%z).
  do 2!eexists; split; first by move=> i; apply: (part_tripleP (place i) (w0 i).1 (w0 i).2).
  have none : splits (0 : 'M[CC]_(levels x)) 0.
    by have := splits_entry_norm (@psd0 CC (levels x)).1; rewrite entry_norm0.
  by exists 0, 0; rewrite -er -es !subrr in_units0 addr0.
have grouped := triples_group group each; apply: (triples_round grouped) => l; have /= := triples_ge0 l grouped.
have sum (f : triple -> Z) : f (Triple 0%z 0%z 0%z) = 0%z -> (forall u v, f (add_triples u v) = f u + f v)%z ->
    in_units bits (f (foldr (fun i => add_triples (t i)) (Triple 0%z 0%z 0%z) (members l))) =
    \sum_(i | group i == l) in_units bits (f (t i)).
  move=> f0 fD; rewrite -(sorts_sum _ _ by_group); apply: (foldr_sum (value := fun u => in_units bits (f u))) => [|i u].
    by rewrite f0 in_units0.
  by rewrite fD in_unitsD.
by rewrite (sum p_units) // (sum q_units) // (sum g_units) // !lexx => ->.
Qed.
End Sound.
