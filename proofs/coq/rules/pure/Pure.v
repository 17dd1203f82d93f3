(* Rule `pure`.

   pure_distance      D = √(1 − Tr ρσ) for two states with Tr ρ² = Tr σ² = 1
   pure_rule          the closed form, under check `pure.states`, with the checker's rounded products
   orthogonal_rule    the orthogonal site, under check `pure.orthogonal` *)
From Prodtd Require Import FirstOrder Rounding.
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

(* X = ρ − σ has X³ = r²X and Tr X² = 2r². So each eigenvalue has λ² = r|λ|, and Σ |λ| = 2r. *)
Lemma pure_distance A B : state A -> state B -> \tr (A *m A) = 1 -> \tr (B *m B) = 1 ->
  is_distance A B (sqrtC (1 - \tr (A *m B))).
Proof.
move=> sA sB pA pB; set r := sqrtC _; have rr : r ^+ 2 = 1 - \tr (A *m B) := sqrtCK _.
have r0 : 0 <= r by rewrite sqrtC_ge0 subr_ge0; case/andP: (overlap_range sA sB).
have idem X : state X -> \tr (X *m X) = 1 -> X *m X = X.
  by move=> sX pX; have := pure_sandwich 1%:M sX pX; rewrite mulmx1 sX.2 scale1r.
have cube : (A - B) *m (A - B) *m (A - B) = r ^+ 2 *: (A - B).
  expand; rewrite -(mulmxA A B B) -(mulmxA B A A) !(idem A sA pA) !(idem B sB pB).
  by rewrite (pure_sandwich B sA pA) (pure_sandwich A sB pB) rr [\tr (B *m A)]mxtrace_mulC; linear.
have square : \tr ((A - B) *m (A - B)) = 2%:R * r ^+ 2.
  by expand_trace; rewrite pA pB rr [\tr (B *m A)]mxtrace_mulC; arithmetic.
have [V [l [VV real eX]]] := spectral (hermitianB sA.1.1 sB.1.1); clearbody r.
have each i : l i = 0 \/ `|l i| = r.
  move/(congr1 (fun M => (V *m M *m V^†) i i)): cube; rewrite eX -scalemxAr -scalemxAl !in_basisM // !in_basisK //.
  rewrite !mxE eqxx !mulr1n; have [|nz /(mulIf nz) ll] := eqVneq (l i) 0; [by left | right].
  by apply/eqP; rewrite -(@eqr_expn2 _ 2) // real_normK // -ll.
suff -> : r = (\sum_i `|(\row_i l i) 0 i|) / 2%:R.
  by apply: distance_spectral VV _ eX => [|i]; rewrite ?sA.2 ?sB.2 ?mxE.
have [zero|nz] := eqVneq r 0.
  by rewrite big1 ?mul0r // => i _; rewrite mxE; case: (each i) => ->; rewrite ?normr0.
suff -> : \sum_i `|(\row_i l i) 0 i| = 2%:R * r ^+ 2 / r by arithmetic.
rewrite -square eX in_basisM // tr_in_basis // mulr_suml; apply: eq_bigr => i _.
by rewrite mxE -expr2 -real_normK //; case: (each i) => ->; rewrite ?normr0; arithmetic.
Qed.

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

Lemma pure_rule r :
  (forall i, \tr (rho (x i) *m rho (x i)) = 1 /\ \tr (sigma (x i) *m sigma (x i)) = 1) ->
  let overlap i := \tr (rho (x i) *m sigma (x i)) in
  D_ge sites (down r (sqrtC (1 - pure_product (up r) copies overlap))) /\
  D_le sites (up r (sqrtC (1 - pure_product (down r) copies overlap))).
Proof.
move=> pure overlap; have range i : 0 <= overlap i <= 1 := overlap_range (sR i) (sS i).
have := pure_distance (state_kron s sR) (state_kron s sS); rewrite !tr_kron_mul.
case/(_ _ _)/(lists_distance listed) => [||le ge]; try by apply: big1 => i _; case: (pure i).
have low := pure_product_down r copies range; have /andP[high high1] := pure_product_up r copies range.
have F1 := le_trans high high1; have low1 := le_trans low F1; split.
  apply: dist_ge_weaken ge (le_trans (down_le_pos _ _) _); rewrite ?sqrtC_ge0 ?subr_ge0 //.
  by rewrite ler_sqrtC ?nnegrE ?subr_ge0 // ler_sub.
apply: dist_le_weaken le (le_trans _ (up_ge_pos _ _)); rewrite ?sqrtC_ge0 ?subr_ge0 //.
by rewrite ler_sqrtC ?nnegrE ?subr_ge0 // ler_sub.
Qed.

Lemma orthogonal_rule i : \tr (rho (x i) *m sigma (x i)) = 0 -> D_is sites 1.
Proof.
move=> /(orthogonal_effect (sR i) (sS i))/(marginal_effect sR sS (mem_repeated copies i)) ge.
by apply: (lists_distance listed); split=> //; apply: dist_le1; apply: state_kron.
Qed.

End Rule.
