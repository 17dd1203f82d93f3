(* The checker of rule `branches` in its plain form, and its soundness. *)
From Prodtd Require Export DiagonalBranches.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Record branching := Branching { triples_of : seq triple; residual_of : Z }.

Section Branches.
Variable bits : Z.

(* The two witness matrices of a leaf, in either form, and its residual. *)
Definition read_factors x r j : result (mat (levels x) r * mat (levels x) r * Z) :=
  may_write x ;;
  let* A := read_matrix "a" (levels x) r (get "a" j) in
  let* B := read_matrix "b" (levels x) r (get "b" j) in
  Ok (A, B, units_up bits (mnorm (msub (rho_of x) (mmul A (madj A))) + mnorm (msub (sigma_of x) (mmul B (madj B))))).

Definition bounded_branching triples e : result branching :=
  expect "the branches and the residual weigh more than 4 together"
    (e + zsum [seq p_units t + q_units t | t <- triples] <=? Z.shiftl 4 bits) ;; Ok (Branching triples e).

Definition column_triple n (a b : mat n 1) :=
  let overlap := mmul (madj a) b in
  Triple (units_up bits (minner a a)) (units_up bits (minner b b))
         (units_down bits (Ratio (zsqrt (gnorm2 (numerator overlap 0 0))) (mden overlap))).

Definition branches_leaf x j :=
  if has_key "pools" j then let* triples := diagonal_triples bits x j in bounded_branching triples 0 else
  fields "a leaf" [:: "site"; "a"; "b"] [::] j ;;
  let r := columns_of (get "a" j) in
  let* (A, B, e) := read_factors x r j in
  bounded_branching (mkseq (fun k => column_triple (mblock (levels x) 1 0 k A) (mblock (levels x) 1 0 k B)) r) e.

Definition add_product x y t :=
  Triple (p_units x * p_units y + p_units t) (q_units x * q_units y + q_units t) (g_units x * g_units y + g_units t).
Definition rounded_triple t :=
  Triple (ceil_shiftr (p_units t) bits) (ceil_shiftr (q_units t) bits) (Z.shiftr (g_units t) bits).

Definition branches_merge u v j :=
  fields "a merge" [:: "left"; "right"; "pools"] [::] j ;;
  let* sums := pool_by (Triple 0 0 0) add_product "the pools" (get "pools" j) (triples_of u) (triples_of v) in
  bounded_branching (map rounded_triple sums) (joint_units bits (residual_of u) (residual_of v)).

Definition radicand gamma t :=
  let weight := (qint (p_units t) + gamma * qint (q_units t))%q in
  (weight * weight - 4 * gamma * qint (g_units t * g_units t))%q.

Definition branches_line_at root gamma :=
  let s := zsum [seq zsqrt (qfloor (radicand gamma t)) + 1 | t <- triples_of root] in
  Line gamma ((1 + gamma - dyadic s bits - qmax 1 gamma * dyadic (residual_of root) bits) / 2).
End Branches.

Definition check_plain_branches : rule := fun xs j =>
  fields "the step" [:: "rule"; "bits"; "nodes"] [:: "gammas"] j ;;
  let* bits := read_bits 1 j in
  let* root := evaluate (branches_leaf bits) (branches_merge bits) "branches.copies" true xs (get "nodes" j) in
  let* gammas := optional "gammas" j [:: 1%q] (read_each "gammas" read_gamma) in
  Ok (map (branches_line_at bits root) gammas).

(** * Soundness *)

Local Open Scope ring_scope.

Section Sound.
Variables (bits : Z) (bits0 : (0 <= bits)%z).
Local Notation val := (in_units bits).

Definition branches_node (a : site CC) node := described bits a (triples_of node) (residual_of node).

Lemma read_factorsP x r j : ensures (read_factors bits x r j) (fun '(A, B, e) =>
  entry_norm (mxC (rho_of x) - mxC A *m (mxC A)^†) + entry_norm (mxC (sigma_of x) - mxC B *m (mxC B)^†) <= val e).
Proof.
rewrite /read_factors; step=> _; step=> A; step=> B; apply: le_trans (units_up_ge bits0 _).
by rewrite qCD !mnormE !msubE !mmulE !madjE.
Qed.

Lemma column_tripleP n (a b : mat n 1) (t := column_triple bits a b) :
  [/\ dot (mxC a) (mxC a) <= val (p_units t), dot (mxC b) (mxC b) <= val (q_units t)
    & 0 <= val (g_units t) <= `|dot (mxC a) (mxC b)|].
Proof.
rewrite -!minner_self; split; [exact: units_up_ge | exact: units_up_ge |].
rewrite /dot -madjE -mmulE trace_mx11 mxE /t /column_triple; move: (mmul _ _) => O /=.
rewrite {1}/in_units units_downE // down_ge0 /=;
  last by rewrite divr_ge0 // zC_ge0 zsqrtE; apply/Z.leb_le/Z.sqrt_nonneg.
apply: le_trans (units_down_le bits0 _) _; rewrite normf_div (ger0_norm (den_ge0 _)) ler_pmul2r ?invr_gt0 //=.
rewrite -[`|_|]sqrCK // -gC_norm2; apply: proj1 (andP (zC_sqrt _)).
by apply/Z.leb_le; rewrite -zC_ge0 gC_norm2 exprn_ge0.
Qed.

Lemma branches_leafP x j : valid (site_of x) -> ensures (branches_leaf bits x j) (branches_node (site_of x)).
Proof.
move=> vx; rewrite /branches_leaf; case: ifP => _.
  by apply: bind_with (diagonal_triplesP bits0 j vx) _ => listed ok; apply: bind_any.
step=> _; move: (columns_of _) => r.
apply: bind_with (read_factorsP x r j) _ => -[[A B] e] /(triples_leaf vx) near; apply: bind_any => _.
do 2!eexists; split; first exact: codom_iota.
apply: (triples_round near) => k; have column (X : mat (levels x) r) : col k (mxC X) = mxC (mblock (levels x) 1 0 k X).
  by rewrite mblockE; apply/matrixP=> i l; rewrite !mxE ord1 addn0.
by rewrite !column; apply: column_tripleP.
Qed.

Lemma branches_mergeP a b u v j : valid a -> valid b -> branches_node a u -> branches_node b v ->
  ensures (branches_merge bits u v j) (branches_node (join a b)).
Proof.
move=> va vb [I [x [eu tx]]] [J [y [ev ty]]]; rewrite /branches_merge eu ev; step=> _.
apply: bind_with (pool_byP _ _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]]; apply: bind_any => _.
do 2!eexists; split; first exact: map_codom.
have both := triples_group group (triples_tens va vb tx ty (joint_unitsP _ _ bits0)); apply: (triples_round both) => l.
have /= := triples_ge0 l both; set t := foldr _ _ _; pose N := zC (Zpos (pow2 bits)).
have sum (part : triple -> Z) : part (Triple 0%z 0%z 0%z) = 0%z ->
    (forall x y t, part (add_product x y t) = part x * part y + part t)%z ->
    \sum_(k | group k == l) val (part (x k.1)) * val (part (y k.2)) = val (part t) / N.
  move=> p0 pD; rewrite -(sorts_sum _ _ by_group);
    apply/esym/(foldr_sum (value := fun t => val (part t) / N)) => [|k w].
    by rewrite p0 in_units0 mul0r.
  by rewrite pD in_unitsD mulrDl in_unitsM.
rewrite (sum p_units) // (sum q_units) // (sum g_units) // => g0; split; [exact: product_up | exact: product_up |].
by rewrite {1 2}/in_units shiftr_down // down_ge0 //; case/andP: (down_near (grid bits) (ger0_real g0)).
Qed.

Lemma branches_line_atP a root s gamma :
  valid a -> branches_node a root -> stands_for true a s -> holds s (branches_line_at bits root gamma).
Proof.
move=> va [I [x [eroot tx]]] whole; rewrite /branches_line_at; cbv beta iota zeta delta [holds] => /ltW g0.
apply: (whole _ _).2 => //; have [k1 gk] := qmax_ge 1 gamma; rewrite qC1 in k1.
rewrite qC_div !qCB qCD qCM qC1 qC2 !qC_dyadic zC_sum eroot big_map sum_codom [in X in _ - X - _]mulr_suml.
apply: branches_line va tx g0 k1 gk _ => i; set y := radicand _ _; have r0 := Z.sqrt_nonneg (qfloor y).
split; first by rewrite divr_ge0 // zC_ge0 zsqrtE; lia.
have : qC y <= zC (zsqrt (qfloor y) + 1)%z ^+ 2.
  have /andP[_ /ltW/le_trans] := qfloorP y; apply; rewrite expr2 -zC1 -zCD -zCM zC_le zsqrtE;
    move: (qfloor y) r0 => n r0.
  by have := Z.sqrt_spec n; rewrite /=; nia.
move: (zC _) => root2 /(ler_wpmul2r (exprn_ge0 2 (ltW (_ : 0 < (zC (Zpos (pow2 bits)))^-1))));
  rewrite invr_gt0 => /(_ (den_gt0 _)).
rewrite /y /radicand qCB !qCM qCD qCM !qC_int zCM (zC_nat 4) /in_units; move: (_^-1) => unit le; by_gap le.
Qed.
End Sound.

Theorem plain_branches_sound : sound check_plain_branches.
Proof.
move=> xs j good_xs; rewrite /check_plain_branches; step=> _; apply: bind_with (read_integerP _ _ _ _) _ => bits range.
have bits0 : (0 <= bits)%z by lia.
apply: bind_with (@evaluateP _ _ _ (branches_node bits) _ _ _ good_xs _ _ _) _ => [x v vx||root [a [va node whole]]].
- exact/own_site/branches_leafP.
- exact: branches_mergeP.
by step=> gammas; apply/List.Forall_map/List.Forall_forall => gamma _; apply: branches_line_atP node whole.
Qed.
