(* "The splitting lemma" of rule `dense`, which rule `schur-weyl` uses too.

   splitting_test    v − ω − |E| ≤ X₊ ≤ v + |E|, where the lower bound is the gain of an effect with a known β *)
From Prodtd Require Export TraceNorm.
From Prodtd Require Import Positive.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Splitting.
Context {C : numClosedFieldType}.
Variables (n p q : nat) (U : 'M[C]_(n, p)) (V : 'M[C]_(n, q)).
Let G := U^† *m U.
Let H := U^† *m V.
Let within j := \sum_(l | l != j) abs1 (G j l).
Let across j := \sum_l abs1 (H j l).
Let c j := G j j + (within j + across j).
Let M := U *m diag_mx (\row_j (c j)^-1) *m U^†.

Let G0 j : 0 <= G j j. Proof. exact/psd_diag/gram_adj_psd. Qed.
Let within0 j : 0 <= within j. Proof. by apply: sumr_ge0 => l _; apply: abs1_ge0. Qed.
Let across0 j : 0 <= across j. Proof. by apply: sumr_ge0 => l _; apply: abs1_ge0. Qed.
Let c0 j : 0 <= c j. Proof. by rewrite !addr_ge0. Qed.

Lemma split_valueE : split_value U V = \sum_j G j j.
Proof. by apply: eq_bigr => j _; rewrite adj_row_mx mul_col_row block_mxEul. Qed.

Lemma split_overlapsE : split_overlaps U V = \sum_j (within j + across j).
Proof.
apply: eq_bigr => j _; rewrite adj_row_mx mul_col_row big_split_ord; congr (_ + _).
  by apply: eq_big => [l|l _]; rewrite ?eq_lshift ?block_mxEul.
by apply: eq_big => [l|l _]; rewrite ?eq_rlshift ?block_mxEur.
Qed.

(* U*U ⪯ diag(c) gives M² ⪯ M, and I − M = (I − M)² + (M − M²). As 0^-1 = 0, a zero column is left out. *)
Lemma split_effect : effect M.
Proof.
have pM : psd M by apply: ldl_psd => j; rewrite mxE invr_ge0.
have hD (f : 'I_p -> C) : (forall j, 0 <= f j) -> hermitian (diag_mx (\row_j f j)).
  by move=> f0; apply/matrixP=> j l; rewrite !mxE rmorphMn /= geC0_conj // eq_sym; case: eqP => [->|].
have /(psd_congr (U *m diag_mx (\row_j (c j)^-1))) : G ⪯ diag_mx (\row_j c j).
  apply: dominant_psd; split=> [|j]; first exact: hermitianB (hD _ c0) (gram_adj_psd U).1.
  rewrite (eq_bigr (fun l => abs1 (G j l))) -/(within j) => [|l lj].
    by rewrite entryD entryN 2!mxE eqxx mulr1n /c; by_gap (across0 j).
  by rewrite entryD entryN mxE eq_sym (negPf lj) sub0r /abs1 !raddfN !normrN.
rewrite adjM hD => [|j]; last by rewrite invr_ge0.
set K := diag_mx _; have inverse : K *m diag_mx (\row_j c j) *m K = K.
  rewrite !mulmx_diag; congr diag_mx; apply/rowP=> j; rewrite !mxE.
  by have [->|nz] := eqVneq (c j) 0; rewrite ?invr0 ?mulr0 // mulfK.
move=> rest; split=> //; apply: psd_same (psdD (gram_psd (1%:M - M)) rest) _.
by rewrite adjB adj1 pM.1 /M /G -/K; move/(congr1 (mulmx U)): inverse; expand => ->; linear.
Qed.

Lemma split_gain : split_value U V - split_overlaps U V <= \tr (M *m (U *m U^† - V *m V^†)).
Proof.
have weigh k (W : 'M_(n, k)) : \tr (M *m (W *m W^†)) = \sum_j (c j)^-1 * (\sum_l `|(U^† *m W) j l| ^+ 2).
  rewrite /M -!mulmxA mxtrace_mulC -!mulmxA (mulmxA U^†) -[W^† *m U]adjK adjM adjK mul_diag_mx.
  move: (U^† *m W) => Z; apply: eq_bigr => j _; rewrite !mxE; congr (_ * _).
  by apply: eq_bigr => l _; rewrite mxE normCK.
rewrite mulmxBr raddfB /= !weigh split_valueE split_overlapsE -!sumrB; apply: ler_sum => j _; rewrite -/G -/H -mulrBr.
have own : G j j ^+ 2 <= \sum_l `|G j l| ^+ 2.
  by rewrite (bigD1 j) //= ger0_norm // ler_addl sumr_ge0 // => l _; rewrite exprn_ge0.
have r0 := addr_ge0 (within0 j) (across0 j); have other : \sum_l `|H j l| ^+ 2 <= (within j + across j) ^+ 2.
  apply: le_trans (ler_wpmul2r r0 (ler_paddl (within0 j) (lexx _))); rewrite {2}/across mulr_suml.
  apply: ler_sum => l _; apply: ler_pmul (norm_le_abs1 _) (le_trans (norm_le_abs1 _) _) => //.
  by rewrite ler_paddl // /across (bigD1 l) //= ler_addl sumr_ge0 // => k _; apply: abs1_ge0.
apply: le_trans (ler_wpmul2l _ (ler_sub own other)); rewrite ?invr_ge0 // subr_sqr -/(c j).
have [/eqP|nz] := eqVneq (c j) 0; last by rewrite (mulrC (c j)^-1) mulfK.
by rewrite paddr_eq0 // => /andP[/eqP-> /eqP->]; rewrite subrr mul0r mulr0.
Qed.

(* Tr MS for the lemma's effect M, as Σ tⱼ*Stⱼ/cⱼ. *)
Definition split_weight j := \sum_l abs1 (G j l) + \sum_l abs1 (H j l).
Definition split_beta (S : 'M[C]_n) := \sum_j (U^† *m S *m U) j j / split_weight j.

Lemma split_weightE j : split_weight j = c j.
Proof. by rewrite /split_weight (bigD1 j) //= abs1_real ?ger0_real // ger0_norm // -addrA. Qed.

Lemma split_weight_ge0 j : 0 <= split_weight j.
Proof. by rewrite split_weightE. Qed.

Lemma split_overlaps_norms : split_overlaps U V = entry_norm G + entry_norm H - split_value U V.
Proof.
rewrite split_overlapsE split_valueE -big_split -sumrB; apply: eq_bigr => j _.
by rewrite /= -/(split_weight j) split_weightE /c [RHS]addrC addKr.
Qed.

Lemma split_betaE S : \tr (M *m S) = split_beta S.
Proof.
rewrite /M -!mulmxA mxtrace_mulC -mulmxA mul_diag_mx; apply: eq_bigr => j _.
by rewrite mxE [(\row__ _) _ _]mxE split_weightE mulrC.
Qed.

Theorem splitting_test (X : 'M[C]_n) : hermitian X -> let E := X - U *m U^† + V *m V^† in
  (forall N, effect N -> \tr (N *m X) <= split_value U V + entry_norm E) /\
  exists N, [/\ effect N, split_value U V - split_overlaps U V - entry_norm E <= \tr (N *m X)
              & forall S, \tr (N *m S) = split_beta S].
Proof.
move=> hX E; have hE : hermitian E := hermitianD (hermitianB hX (gram_psd U).1) (gram_psd V).1.
have eX : X = U *m U^† - V *m V^† + E by rewrite /E; linear.
have error N : effect N -> - entry_norm E <= \tr (N *m E) <= entry_norm E.
  by move=> eN; rewrite -real_ler_norml ?effect_entry_norm // tr_real //; case: eN => -[].
clearbody E; split=> [N eN|]; last first.
  exists M; split; [exact: split_effect | | exact: split_betaE].
  by have /andP[lo _] := error _ split_effect; rewrite eX mulmxDr mxtraceD; apply: ler_add split_gain lo.
have /andP[_ hi] := error _ eN; rewrite eX mulmxDr mxtraceD ler_add // split_valueE -/(\tr G) [\tr G]mxtrace_mulC.
exact: (dist_le_positive_part (gram_psd U) (gram_psd V) (erefl _) eN).
Qed.

Lemma splitting_lemma (A B : 'M[C]_n) : hermitian (A - B) ->
  let E := A - B - U *m U^† + V *m V^† in
  dist_ge A B (split_value U V - split_overlaps U V - entry_norm E) /\ dist_le A B (split_value U V + entry_norm E).
Proof. by case/splitting_test=> le [N [eN ge _]]; split=> //; exists N. Qed.

Lemma split_overlaps_ge0 : 0 <= split_overlaps U V.
Proof. by rewrite split_overlapsE sumr_ge0 // => j _; apply: addr_ge0. Qed.

End Splitting.
