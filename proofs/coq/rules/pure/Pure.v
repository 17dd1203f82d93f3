(* Rule `pure`.

   pure_distance      D = √(1 − Tr ρσ) for two states with Tr ρ² = Tr σ² = 1
   pure_line          a line, under checks `pure.line-root` and `pure.line`
   pure_point         a point, under check `pure.point`
   orthogonal_rule    the orthogonal site, under check `pure.orthogonal` *)
From Prodtd Require Import FirstOrder PositivePart Facts.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section OnePair.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types A B X : 'M[C]_n.

Lemma pure_rank_one A : state A -> \tr (A *m A) = 1 -> exists v : 'cV_n, A = v *m v^†.
Proof.
move=> [/psd_spectral[V [p [VV p0 ->]]]]; rewrite in_basisM // !tr_in_basis // => sum squares.
have [i pi|none] := pickP (fun i => p i != 0); last first.
  by move/eqP: sum; rewrite big1 1?eq_sym ?oner_eq0 // => i _; apply/eqP/negbFE/none.
have rest j : \sum_(k | k != j) p k = 1 - p j by rewrite -sum [in RHS](bigD1 j) //= addrC addKr.
have /psumr_eq0P terms : \sum_j p j * (1 - p j) = 0.
  by under eq_bigr do rewrite mulrBr mulr1; rewrite sumrB sum squares subrr.
have zero : 1 - p i = 0 by apply: (mulfI pi); rewrite mulr0 terms // => j _; rewrite -rest mulr_ge0 ?sumr_ge0.
exists (V^† *m delta_mx i 0); rewrite adjM adjK adj_delta mulmxA -(mulmxA V^†) mul_delta_mx; congr (_ *m _ *m _).
rewrite diag_mx_sum_delta (bigD1 i) //= big1 => [|j ji]; first by rewrite mxE -(subr0_eq zero) scale1r addr0.
by rewrite -rest in zero; rewrite mxE (psumr_eq0P _ zero) ?scale0r.
Qed.

Lemma pure_sandwich A X : state A -> \tr (A *m A) = 1 -> A *m X *m A = \tr (A *m X) *: A.
Proof.
move=> sA /(pure_rank_one sA)[v ->]; rewrite -(mulmxA v) mxtrace_mulC mulmxA -(mulmxA v) trace_mx11.
by rewrite {1}[_ *m X *m v]mx11_scalar mul_mx_scalar scalemxAl.
Qed.

Lemma overlap_range A B : state A -> state B -> 0 <= \tr (A *m B) <= 1.
Proof. by move=> sA [pB <-]; rewrite (psd_tr_mul sA.1 pB); apply: effect_tr (state_effect sA) pB. Qed.

Section Pure.
Variables A B : 'M[C]_n.
Hypotheses (sA : state A) (sB : state B) (pA : \tr (A *m A) = 1) (pB : \tr (B *m B) = 1).
Let F := \tr (A *m B).

(* X = ρ − γσ has X(X − x)(X − y) = 0 and Tr X² = x² + y². So each eigenvalue has (x − y)λ₊ = λ(λ − y). *)
Lemma pure_positive_part gamma x y : 0 <= x -> y <= 0 -> 0 <= gamma -> x + y = 1 - gamma -> x * y = gamma * (F - 1) ->
  is_distance A (gamma *: B) x.
Proof.
move=> x0 y0 g0 sum product; set X := A - gamma *: B.
have idem (Y : 'M[C]_n) : state Y -> \tr (Y *m Y) = 1 -> Y *m Y = Y.
  by move=> sY pY; have := pure_sandwich 1%:M sY pY; rewrite mulmx1 sY.2 scale1r.
have cube : X *m X *m X = (x + y) *: (X *m X) - (x * y) *: X.
  rewrite sum product /X; expand; rewrite -(mulmxA A B B) -(mulmxA B A A) !(idem A sA pA) !(idem B sB pB).
  by rewrite (pure_sandwich B sA pA) (pure_sandwich A sB pB) [\tr (B *m A)]mxtrace_mulC -/F; linear.
have trace : \tr X = x + y by rewrite sum /X; expand_trace; rewrite sA.2 sB.2 mulr1.
have square : \tr (X *m X) = (x + y) ^+ 2 - 2%:R * (x * y).
  by rewrite sum product /X; expand_trace; rewrite pA pB [\tr (B *m A)]mxtrace_mulC -/F; arithmetic.
have [V [l [VV real eX]]] := spectral (hermitianB sA.1.1 (psdZ g0 sB.1).1); rewrite -/X in eX.
have each i : [|| l i == 0, l i == x | l i == y].
  move/(congr1 (fun M => (V *m M *m V^†) i i)): cube; rewrite eX !in_basisM // mulmxBr mulmxBl -!scalemxAr -!scalemxAl.
  rewrite !in_basisK // !mxE eqxx !mulr1n => /eqP; rewrite -subr_eq0 -(subr_eq0 _ x) -(subr_eq0 _ y) -!mulf_eq0.
  by congr (_ == _); ring.
have part i : (0 <= l i)%R%:R * l i = (l i == x)%:R * l i.
  case/or3P: (each i) => /eqP->; rewrite ?mulr0 ?x0 ?eqxx //.
  by move: y0; rewrite le_eqVlt => /predU1P[->|y0]; rewrite ?mulr0 // lt_geF // lt_eqF // (lt_le_trans y0).
suff <- : \sum_i (0 <= l i)%R%:R * l i = x by apply: eigen_positive_part VV real eX.
have [xy|] := eqVneq x y.
  have zero : x = 0 by apply/le_anti; rewrite x0 xy y0.
  by rewrite big1 // => i _; rewrite part zero; case: eqP => [->|]; rewrite ?mulr0 ?mul0r.
rewrite -subr_eq0 => nz; apply: (mulfI nz); transitivity (\tr (X *m X) - y * \tr X); last by rewrite square trace; ring.
rewrite eX in_basisM // !tr_in_basis // !mulr_sumr -sumrB; apply: eq_bigr => i _; rewrite part.
by move: (each i); case: (eqVneq (l i) x) => [-> _|_ /= /orP[]/eqP->] /=; ring.
Qed.

(* Err(γ) is the smaller root of e(1 + γ − e) = γF. *)
Lemma pure_error gamma : 0 <= gamma -> exists e, [/\ is_distance A (gamma *: B) (1 - e), e <= 1, e <= gamma
  & gamma * F = e * (1 + gamma - e)].
Proof.
move=> g0; have /andP[_] := overlap_range sA sB; rewrite -/F => /(ler_wpmul2l g0)/(le_times 4) F1.
pose r := sqrtC ((1 + gamma) ^+ 2 - 4%:R * (gamma * F)); have real := realB (real1 _) (ger0_real g0).
have rr : gamma * F = ((1 + gamma) ^+ 2 - r ^+ 2) / 4%:R by rewrite sqrtCK; arithmetic.
have wide : `|1 - gamma| ^+ 2 <= r ^+ 2 by rewrite real_normK // sqrtCK; by_gap F1.
have r0 : 0 <= r by rewrite sqrtC_ge0 -[X in _ <= X]sqrtCK (le_trans _ wide) ?exprn_ge0.
move: wide; rewrite ler_sqr ?nnegrE // real_ler_norml // => /andP[/(le_over 2) lo /(le_over 2) hi]; clearbody r.
exists ((1 + gamma - r) / 2%:R); split; [| by_gap lo | by_gap hi | by rewrite rr; arithmetic].
apply: (@pure_positive_part _ _ ((1 - gamma - r) / 2%:R)) => //; [by_gap lo | by_gap hi | arithmetic |].
by rewrite (mulrBr gamma) rr; arithmetic.
Qed.

Lemma pure_distance : is_distance A B (sqrtC (1 - F)).
Proof.
have [e [+ e1 _]] := pure_error ler01; rewrite scale1r mul1r => + ->.
by rewrite (_ : 1 - e * _ = (1 - e) ^+ 2) ?sqrCK ?subr_ge0 //; ring.
Qed.

Theorem pure_line gamma e : 0 <= gamma -> 2%:R * e <= 1 + gamma -> e * (1 + gamma - e) <= gamma * F ->
  err_ge A B gamma e.
Proof.
move=> g0 half; have [x [[le _] x1 xg ->]] := pure_error g0; move=> below.
apply/err_ge_dist; apply: dist_le_weaken le _; rewrite sA.2 ler_sub //.
have low : e <= (1 + gamma) / 2%:R by by_gap (le_over 2 half).
have real : (1 + gamma) / 2%:R \is Num.real by rewrite ger0_real // divr_ge0 ?addr_ge0 ?ler01.
have [//|xe] := @real_leP _ e x (etrans (ler_real low) real) (etrans (ler_real x1) (real1 _)).
have gap : 0 < e - x by rewrite subr_gt0.
by have := mulr_gt0 gap gap; rewrite le_gtF //; by_gap (below +' ler_wpmul2l (ltW gap) half).
Qed.

Theorem pure_point a b high : 0 <= a <= 1 -> 0 <= b <= 1 -> F <= high ->
  let c := high - a * (1 - b) - b * (1 - a) in c <= 0 \/ c ^+ 2 <= 4%:R * a * b * (1 - a) * (1 - b) ->
  forall gamma, 0 <= gamma -> err_le A B gamma (a + gamma * b).
Proof.
move=> /andP[a0 a1] /andP[b0 b1] above c check gamma g0; have [x [[_ ge] x1 xg eF]] := pure_error g0.
apply/err_le_dist; apply: dist_ge_weaken ge _; rewrite sA.2 ler_sub //.
rewrite -subr_ge0 in a1; rewrite -subr_ge0 in b1; have p0 := mulr_ge0 a0 a1.
have q0 := mulr_ge0 (exprn_ge0 2 g0) (mulr_ge0 b0 b1).
have between : gamma * c <= a * (1 - a) + gamma ^+ 2 * (b * (1 - b)).
  case: check => [/(ler_wpmul2l g0) c0|small]; first by_gap (c0 +' p0 +' q0).
  have /andP[F0 _] := overlap_range sA sB.
  have real : c \is Num.real := realB (realB (ger0_real (le_trans F0 above)) (ger0_real (mulr_ge0 a0 b1)))
    (ger0_real (mulr_ge0 b0 a1)).
  have {}real := realM (ger0_real g0) real; apply: le_trans (real_ler_norm real) _.
  rewrite -ler_sqr ?nnegrE ?(addr_ge0 p0) // real_normK //; have := realB (ger0_real p0) (ger0_real q0).
  by rewrite realEsqr => sq; by_gap (sq +' ler_wpmul2l (exprn_ge0 2 g0) small).
have [//|lt] := real_leP (etrans (ler_real x1) (real1 _)) (ger0_real (addr_ge0 a0 (mulr_ge0 g0 b0))).
have gap : 0 < x - (a + gamma * b) by rewrite subr_gt0.
have := ler_wpmul2l g0 above; rewrite eF /c in between * => top.
by have := mulr_gt0 gap gap; rewrite le_gtF //; by_gap (between +' top +' ler_wpmul2l (ltW gap) (x1 +' xg)).
Qed.
End Pure.

(* The effect is the projector onto the support of A. *)
Lemma orthogonal_effect A B : state A -> state B -> \tr (A *m B) = 0 -> dist_ge A B 1.
Proof.
move=> [pA tA] [pB _] orth; have AB : A *m B = 0.
  have [[k [G eA]] [l [H eB]]] := (psd_gram pA, psd_gram pB).
  suff /dot_eq0 zero : dot (G^† *m H) (G^† *m H) = 0 by rewrite eA eB mulmxA -(mulmxA G) zero mulmx0 mul0mx.
  by rewrite dotMl adjK mulmxA -eA /dot mxtrace_mulC -mulmxA -eB.
have [V [p [VV p0 eA]]] := psd_spectral pA; exists (in_basis V (fun i => (p i)^-1) *m A).
  rewrite eA in_basisM //; apply: in_basis_effect => // i.
  by have [->|nz] := eqVneq (p i) 0; rewrite ?mulr0 ?mulVf // lexx ler01.
rewrite mulmxBr -(mulmxA _ A B) AB mulmx0 subr0 -tA eA !in_basisM // !tr_in_basis //; apply: ler_sum => i _.
by have [->|nz] := eqVneq (p i) 0; rewrite ?mulr0 ?mulVf ?mul1r.
Qed.

End OnePair.

Section Rule.
Context {C : numClosedFieldType}.
Variables (sites : seq (site C)) (I : finType) (x : I -> site C) (copies : I -> BinNums.positive).
Hypothesis listed : lists sites x copies.
Let s := repeated copies.
Let sR i := (lists_states listed i).1.
Let sS i := (lists_states listed i).2.

Lemma orthogonal_rule i : \tr (rho (x i) *m sigma (x i)) = 0 -> D_is sites 1.
Proof.
move=> /(orthogonal_effect (sR i) (sS i))/(marginal_effect sR sS (mem_repeated copies i)) ge.
by apply: (lists_distance listed); split=> //; apply: dist_le1; apply: state_kron.
Qed.

End Rule.
