(* The checker of rule `harmonic`, and its soundness. *)
From Prodtd Require Import Eigenbasis Floating DiagonalPools Tree.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Record weights := Weights { p_of : float; q_of : float; g_of : float }.

(* A column of a basis: its squared length, ↑((1 + δ)λ) and ↓√((1 − δ)λ). *)
Record direction := Direction { length2 : ratio; weight_up : float; weight_root : float }.

Definition mdiagonal n (A : mat n n) := mbuild n n (mden A) (fun i j => if eqn i j then numerator A i j else g0).

Definition read_basis what n j : result {r & mat n r} :=
  let r := columns_of j in
  let* U := read_matrix what n r j in
  expect "a basis has more columns than rows" (leq r n) ;; Ok (existT _ r (Mat n r 1 (mrows U))).

Section Harmonic.
Variable bits : Z.

Definition check_basis delta n r (A : mat n n) (U : mat n r) : result (seq direction) :=
  let adjoint := madj U in
  let N := mmul adjoint U in let K := mmul (mmul adjoint A) U in let D := mdiagonal K in
  let lambda i := qred (entry_re K i i / entry_re N i i) in
  expect "a basis has a column on which the state has no weight"
    (all (fun i => ~~ gzero (numerator K i i) && ~~ gzero (numerator N i i)) (iota 0 r)) ;;
  require "harmonic.orthogonal" (mequal N (mdiagonal N)) ;;
  require "harmonic.support" (qsum (mkseq lambda r) =? 1)%q ;;
  require "harmonic.below" (is_below (mscale (1 - delta) D) K) ;;
  require "harmonic.above" (is_below K (mscale (1 + delta) D)) ;;
  Ok (mkseq (fun i =>
    Direction (entry_re N i i) (float_up bits ((1 + delta) * lambda i)) (root_down bits ((1 - delta) * lambda i))) r).

Definition pooled_weights terms :=
  Weights (sum_up bits (map p_of terms)) (sum_up bits (map q_of terms)) (sum_down bits (map g_of terms)).

Definition outcome_weights u v overlap2 :=
  let o := float_down bits (overlap2 / (length2 u * length2 v)) in
  Weights (ftimes (weight_up u) (next_up o)) (ftimes (weight_up v) (next_up o))
    (ftimes (ftimes (weight_root u) (weight_root v)) o).

Definition modulus2 m n (A : mat m n) i j := Ratio (gnorm2 (numerator A i j)) (mden A * mden A).
Definition no_direction := Direction 0 (Float 0 0) (Float 0 0).

Definition level_weights (w : ratio * ratio) :=
  Weights (float_up bits w.1) (float_up bits w.2) (root_down bits (w.1 * w.2)).

Definition diagonal_weights x j : result (seq weights) :=
  fields "a leaf" [:: "site"; "pools"] [::] j ;;
  let* outcomes := outcomes_of x in
  let terms := map level_weights [seq w <- outcomes | ~~ (w.1 * w.2 =? 0)%q] in
  let* pools := gather_by [::] cons "the pools" (get "pools" j) terms in Ok (map pooled_weights pools).

Definition harmonic_leaf_of x j : result (seq weights) :=
  if ~~ has_key "k" j then diagonal_weights x j else
  fields "a leaf" [:: "site"; "k"; "u"; "v"; "pools"] [::] j ;;
  may_write x ;;
  let* k := read_integer "k" 1 BITS (get "k" j) in
  let* (existT r U) := read_basis "u" (levels x) (get "u" j) in
  let* us := check_basis (dyadic 1 k) (rho_of x) U in
  let* (existT r' V) := read_basis "v" (levels x) (get "v" j) in
  let* vs := check_basis (dyadic 1 k) (sigma_of x) V in
  let O := mmul (madj U) V in
  let outcomes := [seq ij <- allpairs pair (mkseq id r) (mkseq id r') | ~~ (modulus2 O ij.1 ij.2 =? 0)%q] in
  let terms := [seq outcome_weights (nth no_direction us ij.1) (nth no_direction vs ij.2) (modulus2 O ij.1 ij.2)
               | ij <- outcomes] in
  let* pools := gather_by [::] cons "the pools" (get "pools" j) terms in Ok (map pooled_weights pools).

Definition weights_times (xy : weights * weights) :=
  let: (x, y) := xy in Weights (ftimes (p_of x) (p_of y)) (ftimes (q_of x) (q_of y)) (ftimes (g_of x) (g_of y)).

(* A sum needs its largest exponent first, so a group lists its pairs before they are added. *)
Definition harmonic_merge xs ys j : result (seq weights) :=
  fields "a merge" [:: "left"; "right"; "pools"] [::] j ;;
  let* pools := pool_by [::] (fun x y => cons (x, y)) "the pools" (get "pools" j) xs ys in
  Ok [seq pooled_weights (map weights_times pairs) | pairs <- pools].

Definition harmonic_line_of root j : result fact :=
  let* gamma := read_gamma j in
  let c := float_down bits gamma in
  (* This test, and the like one on a point, always pass. They spare a proof that rounding keeps the leading digit. *)
  expect "gamma must be above 0" (0 <? mantissa c) ;;
  let share w :=
    quotient_down bits (ftimes c (ftimes (g_of w) (g_of w))) (sum_up bits [:: p_of w; ftimes c (q_of w)]) in
  let* e := fraction_down (sum_down bits (map share root)) in Ok (Line gamma e).

Definition harmonic_point_of root j : result fact :=
  fields "a point" [:: "gamma"; "s"] [::] j ;;
  let* s := read_number "s" (get "s" j) in
  expect "s must lie strictly between 0 and 1" ((0 <? s) && (s <? 1))%q ;;
  let* gamma := read_gamma (get "gamma" j) in
  let c := float_down bits gamma in
  let total w := sum_down bits [:: p_of w; ftimes c (q_of w)] in
  let error (mass amplitude : weights -> float) := fraction_up (sum_up bits
    [seq let d := total w in let t := amplitude w in
         quotient_up bits (ftimes (mass w) (ftimes t t)) (ftimes d d) | w <- root]) in
  expect "a pool has no weight" (all (fun w => 0 <? mantissa (total w)) root) ;;
  let* a := error p_of (fun w => ftimes c (q_of w)) in
  let* b := error q_of p_of in Ok (Point (a / s) (b / (1 - s))).
End Harmonic.

Definition check_harmonic : rule := fun xs j =>
  fields "the step" [:: "rule"; "bits"; "nodes"] [:: "gammas"; "points"] j ;;
  let* bits := read_bits 8 j in
  let* root := evaluate (harmonic_leaf_of bits) (harmonic_merge bits) "harmonic.copies" true xs (get "nodes" j) in
  let* lines := optional "gammas" j [::] (read_each "gammas" (harmonic_line_of bits root)) in
  let* points := optional "points" j [::] (read_each "points" (harmonic_point_of bits root)) in Ok (cat lines points).

(** * Soundness *)

Local Open Scope ring_scope.

Definition weighs (a : site CC) (I : finType) (x : I -> weights) :=
  harmonic_pools a (fun i => fC (p_of (x i))) (fun i => fC (q_of (x i))) (fun i => fC (g_of (x i))).
Definition harmonic_node a node := exists (I : finType) (x : I -> weights), node = codom x /\ weighs a x.

Lemma mdiagonalE n (A : mat n n) : mxC (mdiagonal A) = diagonal_part (mxC A).
Proof.
by apply/matrixP=> i j; rewrite !mxE /entryC numerator_build -[eqn i j]/(i == j); case: eqP; rewrite ?gC0 ?mul0r.
Qed.

Lemma gzero_numerator m n (A : mat m n) (i : 'I_m) (j : 'I_n) : gzero (numerator A i j) = (mxC A i j == 0).
Proof. by rewrite mxE mulf_eq0 invr_eq0 (negPf (den_neq0 _)) orbF gzeroE. Qed.

Lemma modulus2E m n (A : mat m n) (i : 'I_m) (j : 'I_n) : qC (modulus2 A i j) = `|mxC A i j| ^+ 2.
Proof. by rewrite qC_ratio gC_norm2 zC_posM mxE normf_div (ger0_norm (den_ge0 _)) expr_div_n. Qed.

Section Sound.
Variable bits : Z.

Lemma check_basisP delta n r (A : mat n n) (U : mat n r) : psd (mxC A) -> qC delta <= 1 ->
  ensures (check_basis bits delta A U) (fun us => basis_checks (qC delta) (mxC A) (mxC U) /\ forall i : 'I_r,
    let u := nth no_direction us i in let lambda := basis_weight (mxC A) (mxC U) i in
    [/\ qC (length2 u) = ((mxC U)^† *m mxC U) i i, (1 + qC delta) * lambda <= fC (weight_up u)
      & 0 <= fC (weight_root u) <= sqrtC ((1 - qC delta) * lambda)]).
Proof.
move=> pA d1; rewrite /check_basis; set N := mmul (madj U) U; set K := mmul (mmul _ A) U.
have [eN eK] : mxC N = (mxC U)^† *m mxC U /\ mxC K = (mxC U)^† *m mxC A *m mxC U by rewrite !mmulE madjE.
have [hN hK] : hermitian (mxC N) /\ hermitian (mxC K).
  by rewrite eN eK; split; [case: (gram_adj_psd (mxC U)) | case: (psd_congr_adj (mxC U) pA)].
clearbody N K; have lambda (i : 'I_r) : qC (qred (entry_re K i i / entry_re N i i)) = basis_weight (mxC A) (mxC U) i.
  by rewrite qC_red qC_div -!hermitian_diagonal // eN eK.
step=> /allP weighty; step; rewrite mequalE mdiagonalE => /eqP/matrixP off; step;
  rewrite qeqE qC1 qC_sum codom_iota sum_codom.
move=> /eqP total; step=> /is_belowP lo; step=> /is_belowP hi; rewrite !mscaleE mdiagonalE eK qCB qCD qC1 in lo hi.
split=> [|i]; last first.
  rewrite nth_mkseq //= -hermitian_diagonal // eN -lambda -qC1 -qCD -qCB -!qCM; split; [by [] | exact: float_upP |].
  by apply: root_downP; rewrite qCM qCB qC1 lambda mulr_ge0 ?subr_ge0 ?basis_weight_ge0.
split=> // [i j|]; last by rewrite -total; apply: eq_bigr => i _; rewrite lambda.
rewrite -eN; have [<-|ij] := eqVneq i j; last by rewrite off mxE (negPf ij) eqxx.
by have := weighty i; rewrite mem_iota ltn_ord !gzero_numerator => /(_ isT)/andP[_ /negPf].
Qed.

Lemma pooled_weightsP a (I L : finType) (x : I -> weights) (group : I -> L) members :
  weighs a x -> sorts group members -> weighs a (fun l => pooled_weights bits (map x (members l))).
Proof.
move=> wx by_group; apply: pools_round (pools_group group wx) _ => l; rewrite /= -!(sorts_sum _ _ by_group) -!map_comp.
by split; [exact/ltW/sum_upP | exact/ltW/sum_upP | apply: sum_downP => i; case: (pools_ge0 i wx)].
Qed.

Lemma diagonal_weightsP x j : valid (site_of x) -> ensures (diagonal_weights bits x j) (harmonic_node (site_of x)).
Proof.
move=> vx; rewrite /diagonal_weights; step=> _; apply: bind_with (outcomes_ofP vx) _ => _ [w -> cw].
cbv zeta; rewrite codom_filter map_codom.
apply: bind_with (gather_byP _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]].
exists L; eexists; split.
  by rewrite map_codom; apply: eq_codom => l; rewrite -[foldr _ _ _]/(map _ _); reflexivity.
apply: pooled_weightsP by_group; apply: pools_round (diagonal_pools cw _) _ => [i|k].
  by rewrite negbK qeqE qC0 qCM => /eqP.
split; [exact: float_upP | exact: float_upP | rewrite -qCM; apply: root_downP].
by case: cw => _ _ /(_ (val k))[? ?]; rewrite qCM mulr_ge0.
Qed.

Lemma harmonic_leaf_ofP x j : valid (site_of x) -> ensures (harmonic_leaf_of bits x j) (harmonic_node (site_of x)).
Proof.
move=> vx; rewrite /harmonic_leaf_of; case: ifP => _; first exact: diagonal_weightsP.
step=> _; step=> _; step=> k; have range : 0 <= qC (dyadic 1%z k) <= 1.
  by rewrite -qC0 -qC1 -!qleE /qle; apply/andP; split; apply/Z.leb_le; rewrite ?Z.mul_1_l //; apply: Pos.le_1_l.
move: (dyadic _ k) range => delta /[dup] range /andP[d0 d1].
step=> -[r U]; apply: bind_with (check_basisP U vx.1.1 d1) _ => us [cU eachU].
step=> -[r' V]; apply: bind_with (check_basisP V vx.2.1 d1) _ => vs [cV eachV].
set O := mmul _ V; have eO : mxC O = (mxC U)^† *m mxC V by rewrite mmulE madjE.
clearbody O; cbv zeta; rewrite !codom_iota codom_pairs codom_filter map_codom.
apply: bind_with (gather_byP _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]].
exists L; eexists; split.
  by rewrite map_codom; apply: eq_codom => l; rewrite -[foldr _ _ _]/(map _ _); reflexivity.
apply: pooled_weightsP by_group; apply: pools_round (harmonic_leaf vx range cU cV _) _ => [ij|[[i i'] _] /=].
  by rewrite negbK qeqE qC0 modulus2E eO /basis_overlap => /eqP->; rewrite mul0r.
have [[lu up_u /andP[u0 root_u]] [lv up_v /andP[v0 root_v]]] := (eachU i, eachV i').
set o := (_ / _)%q; have <- : qC o = basis_overlap (a := site_of x) (mxC U) (mxC V) (i, i').
  by rewrite qC_div qCM lu lv modulus2E eO.
have o0 : 0 <= qC o.
  by rewrite qC_div qCM lu lv modulus2E divr_ge0 ?exprn_ge0 // mulr_ge0 // psd_diag //; apply: gram_adj_psd.
have /andP[down0 le] := float_downP bits o0; have ge := float_upP bits o.
have [l0 m0] := (basis_weight_ge0 (mxC U) i vx.1.1, basis_weight_ge0 (mxC V) i' vx.2.1); have d0' := addr_ge0 ler01 d0.
rewrite !ftimesE; split; [exact: ler_pmul (mulr_ge0 _ _) _ _ _ | exact: ler_pmul (mulr_ge0 _ _) _ _ _ |].
by rewrite (mulr_ge0 (mulr_ge0 u0 v0) down0) (ler_pmul (mulr_ge0 u0 v0) down0 (ler_pmul u0 v0 root_u root_v) le).
Qed.

Lemma harmonic_mergeP a b u v j :
  harmonic_node a u -> harmonic_node b v -> ensures (harmonic_merge bits u v j) (harmonic_node (join a b)).
Proof.
case=> I [x [-> wx]] [J [y [-> wy]]]; rewrite /harmonic_merge; step=> _.
apply: bind_with (pool_byP _ _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]].
exists L, (fun l => pooled_weights bits [seq weights_times (x k.1, y k.2) | k <- members l]); split.
  by rewrite map_codom; apply: eq_codom => l; rewrite (map_comp weights_times (fun k => (x k.1, y k.2))).
apply: pooled_weightsP by_group; have both := pools_tens wx wy; apply: (pools_round both) => k.
by rewrite /= !ftimesE !lexx andbT; case: (pools_ge0 k both).
Qed.

Variables (a : site CC) (I : finType) (x : I -> weights) (s : seq (site CC)).
Hypotheses (va : valid a) (wx : weighs a x) (whole : stands_for true a s).

Lemma harmonic_line_ofP j : ensures (harmonic_line_of bits (codom x) j) (holds s).
Proof.
apply: bind_with (read_gammaP _) _ => gamma /ltW/(float_downP bits)/andP[_]; move: (float_down _ _) => c le; cbv zeta.
step; rewrite -mantissa_gt0 => c0; pose d i := sum_up bits [:: p_of (x i); ftimes c (q_of (x i))].
have above i : 0 < fC (d i) /\ fC (p_of (x i)) + fC c * fC (q_of (x i)) <= fC (d i).
  have := sum_upP bits [:: p_of (x i); ftimes c (q_of (x i))] id; rewrite big_cons big_seq1 ftimesE => lt.
  have [p0 q0 _] := pools_ge0 i wx; split; last exact: ltW lt.
  exact: le_lt_trans (addr_ge0 p0 (mulr_ge0 (ltW c0) q0)) lt.
pose share i := quotient_down bits (ftimes c (ftimes (g_of (x i)) (g_of (x i)))) (d i).
have near i : 0 <= fC (share i) <= fC c * fC (g_of (x i)) ^+ 2 / fC (d i).
  have [_ _ g0] := pools_ge0 i wx; have d0 := ltW (above i).1.
  by rewrite expr2 -!ftimesE; apply: brackets_down (quotient_brackets _ _ d0) _;
    rewrite divr_ge0 // !ftimesE (mulr_ge0 (ltW c0)) // mulr_ge0.
have /andP[sum0 small] := sum_downP bits (enum I) (fun i => (andP (near i)).1).
rewrite map_codom; apply: bind_with (fraction_downP sum0) _ => e /le_trans/(_ small) {}small _;
  apply: (whole _ _).2 => // T eT.
apply: le_trans small (le_trans (le_trans _ (harmonic_line wx c0 above eT)) _).
  by rewrite big_enum; apply: ler_sum => i _; case/andP: (near i).
by rewrite ler_add2l ler_wpmul2r //; apply: psd_tr_mul eT.1 va.2.1.
Qed.

Lemma harmonic_point_ofP j : ensures (harmonic_point_of bits (codom x) j) (holds s).
Proof.
rewrite /harmonic_point_of; step=> _; step=> r; step; rewrite !qltE qC0 qC1 => range.
apply: bind_with (read_gammaP _) _ => gamma /ltW/(float_downP bits)/andP[+ _]; move: (float_down _ _) => c c0; cbv zeta.
pose d i := sum_down bits [:: p_of (x i); ftimes c (q_of (x i))];
  pose total i := fC (p_of (x i)) + fC c * fC (q_of (x i)).
step; rewrite all_map => /allP positive; have below i : 0 < fC (d i) <= total i.
  have [p0 q0 _] := pools_ge0 i wx; rewrite mantissa_gt0 [(_ <? _)%z]positive ?mem_enum //=.
  have := @sum_downP bits _ [:: true; false] (fun b => if b then p_of (x i) else ftimes c (q_of (x i))).
  by rewrite big_cons big_seq1 ftimesE; case/(_ _)/andP=> // -[]; rewrite // ftimesE mulr_ge0.
have error (mass t : weights -> float) : (forall i, 0 <= fC (mass (x i)) /\ 0 <= fC (t (x i))) ->
    ensures (fraction_up (sum_up bits (codom
      (fun i => quotient_up bits (ftimes (mass (x i)) (ftimes (t (x i)) (t (x i)))) (ftimes (d i) (d i))))))
      (fun y => \sum_i (fC (t (x i)) / total i) ^+ 2 * fC (mass (x i)) <= qC y).
  move=> ge0; set f := fun i => _; have le :
    \sum_i (fC (t (x i)) / total i) ^+ 2 * fC (mass (x i)) <= fC (sum_up bits (codom f)).
    apply: le_trans (ltW (sum_upP _ _ _)); rewrite big_enum; apply: ler_sum => i _; have [m0 t0] := ge0 i.
    have /andP[d0 le] := below i; have dd : 0 <= fC (ftimes (d i) (d i)) by rewrite ftimesE mulr_ge0 // ltW.
    apply: le_trans (ltW (brackets_up (quotient_brackets _ _ dd)));
      rewrite !ftimesE -mulrA -!expr2 -expr_div_n mulrC ler_wpmul2l //.
    have pos := lt_le_trans d0 le; rewrite ler_sqr ?nnegrE ?(divr_ge0 t0) ?(ltW d0) ?(ltW pos) //.
    by rewrite ler_wpmul2l // lef_pinv.
  apply: ensures_weaken (fraction_upP (le_trans _ le)) _ => [|y [/(le_trans le)]] //.
  by apply: sumr_ge0 => i _; have [m0 t0] := ge0 i; have /andP[/ltW/le_trans/[apply] ?] := below i;
    rewrite mulr_ge0 // exprn_ge0 // divr_ge0.
rewrite !map_codom; apply: bind_with (error p_of (fun w => ftimes c (q_of w)) _) _ => [i|alpha la].
  by have [p0 q0 _] := pools_ge0 i wx; rewrite ftimesE (mulr_ge0 c0).
apply: bind_with (error q_of p_of _) _ => [i|beta lb g g0]; first by case: (pools_ge0 i wx).
have pos i : 0 < total i by case/andP: (below i); apply: lt_le_trans.
have [|T eT le] := @harmonic_point _ _ _ _ _ _ (fun i => fC (p_of (x i)) / total i) _ _ wx _ range g0.
  by move=> i; have [p0 _ _] := pools_ge0 i wx; rewrite ger0_real // divr_ge0 // ltW.
apply: (whole _ _).1; exists T => //; apply: le_trans le _; case/andP: range => /ltW r0 /ltW r1;
  rewrite !qC_div qCB qC1.
apply: ler_add (ler_wpmul2l g0 _); apply: ler_wpmul2r; rewrite ?invr_ge0 ?subr_ge0 //; apply: le_trans la.
by apply: ler_sum => i _; rewrite ftimesE -{1}(divff (lt0r_neq0 (pos i))) -mulrBl {1}/total addrC addKr.
Qed.
End Sound.

Theorem harmonic_sound : sound check_harmonic.
Proof.
move=> xs j good_xs; rewrite /check_harmonic; step=> _; step=> bits.
apply: bind_with (@evaluateP _ _ _ harmonic_node _ _ _ good_xs _ _ _) _ =>
  [x v vx|a b u v w _ _|_ [a [va [I [x [-> wx]]] whole]]].
- exact/own_site/harmonic_leaf_ofP.
- exact: harmonic_mergeP.
apply: bind_with (optionalP _ _ (List.Forall_nil _) (fun v => read_eachP _ v (harmonic_line_ofP bits va wx whole))) _ =>
  lines ok.
apply: bind_with (optionalP _ _ (List.Forall_nil _) (fun v => read_eachP _ v (harmonic_point_ofP bits wx whole))) _ =>
  points ok'.
exact/List.Forall_app.
Qed.
