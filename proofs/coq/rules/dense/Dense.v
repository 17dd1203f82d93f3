(* Rule `dense`.

   splitting_lemma    "The splitting lemma": v − ω − |E| ≤ X₊ ≤ v + |E|. Rule `schur-weyl` uses it too.
   rounded_kron_near  "Why the rule holds": the rounding of a Kronecker product
   dense_rule         v − s ≤ D ≤ v + s, under check `dense.slack` *)
From Prodtd Require Import TraceNorm Rounding Positive Sites.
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

Lemma splitting_lemma (A B : 'M[C]_n) : hermitian (A - B) ->
  let E := A - B - U *m U^† + V *m V^† in
  dist_ge A B (split_value U V - split_overlaps U V - entry_norm E) /\ dist_le A B (split_value U V + entry_norm E).
Proof.
move=> hX E; have hE : hermitian E := hermitianD (hermitianB hX (gram_psd U).1) (gram_psd V).1.
have eX : A - B = U *m U^† - V *m V^† + E by rewrite /E; linear.
have error N : effect N -> - entry_norm E <= \tr (N *m E) <= entry_norm E.
  by move=> eN; rewrite -real_ler_norml ?effect_entry_norm // tr_real //; case: eN => -[].
clearbody E; split=> [|N eN].
  exists M; first exact: split_effect.
  by have /andP[lo _] := error _ split_effect; rewrite eX mulmxDr mxtraceD; apply: ler_add split_gain lo.
have /andP[_ hi] := error _ eN; rewrite eX mulmxDr mxtraceD ler_add // split_valueE -/(\tr G) [\tr G]mxtrace_mulC.
exact: (dist_le_positive_part (gram_psd U) (gram_psd V) (erefl _) eN).
Qed.

Lemma split_overlaps_ge0 : 0 <= split_overlaps U V.
Proof. by rewrite split_overlapsE sumr_ge0 // => j _; apply: addr_ge0. Qed.

End Splitting.

Section Rule.
Context {C : numClosedFieldType}.
Variable r : rounding C.
Local Notation u := (ulp r).

(* Here and below, 3/2 stands for √2. *)
Lemma abs1_le_norm (z : C) : abs1 z <= 3%:R / 2%:R * `|z|.
Proof.
rewrite -ler_sqr ?nnegrE ?abs1_ge0 ?mulr_ge0 ?half_ge0 ?ler0n // exprMn normC2_Re_Im /abs1.
rewrite -(real_normK (Creal_Re z)) -(real_normK (Creal_Im z)).
have := realB (normr_real ('Re z)) (normr_real ('Im z)); rewrite realEsqr => sq.
by_gap (sq +' le_over 4 (exprn_ge0 2 (normr_ge0 ('Re z)) +' exprn_ge0 2 (normr_ge0 ('Im z)))).
Qed.

Lemma down_parts_near z : `|down_parts r z - z| <= 3%:R / 2%:R * u.
Proof.
have part y : y \is Num.real -> y - down r y \is Num.real /\ (y - down r y) ^+ 2 <= u ^+ 2.
  move=> yr; have := down_le r yr; rewrite -[_ <= y]subr_ge0 => pos; split; first exact: ger0_real.
  by rewrite ler_sqr ?nnegrE ?ulp_ge0 // ler_subl_addl down_gt.
have [[rr re] [ir im]] := (part _ (Creal_Re z), part _ (Creal_Im z)).
rewrite distrC {1}[z]Crect /down_parts opprD addrACA -mulrBr.
rewrite -ler_sqr ?nnegrE ?mulr_ge0 ?half_ge0 ?ler0n ?ulp_ge0 // normC2_rect //.
by_gap (re +' im +' le_over 4 (exprn_ge0 2 (ulp_ge0 r))).
Qed.

Lemma rounded_step z y a e : `|z - y| <= e -> `|y| <= 1 -> `|a| <= 1 -> e <= 2%:R / 9%:R ->
  `|down_parts r (z * down_parts r a) - y * a| <= e + 10%:R / 3%:R * u.
Proof.
move=> zy y1 a1 small; have size : `|z| <= 11%:R / 9%:R.
  by have := ler_norm_add (z - y) y; rewrite subrK => le; by_gap (le +' zy +' y1 +' small).
have factor := ler_pmul (normr_ge0 _) (normr_ge0 _) size (down_parts_near a).
have carried := ler_pmul (normr_ge0 _) (normr_ge0 _) zy a1; rewrite -!normrM mulrBr mulrBl in factor carried.
have t1 := ler_dist_add (z * down_parts r a) (down_parts r (z * down_parts r a)) (y * a).
have t2 := ler_dist_add (z * a) (z * down_parts r a) (y * a).
by_gap (t1 +' t2 +' down_parts_near (z * down_parts r a) +' factor +' carried).
Qed.

Lemma rounded_kron_near (A : forall x : site C, 'M_(dim x)) s :
  (forall x, state (rho x) -> state (sigma x) -> state (A x)) -> states s ->
  forall z y e i j, `|z - y| <= e -> `|y| <= 1 -> e + (size s)%:R * (10%:R / 3%:R * u) <= 2%:R / 9%:R ->
  `|rounded_kron r A z s i j - y * kron A s i j| <= e + (size s)%:R * (10%:R / 3%:R * u).
Proof.
move=> sA; elim: s => [_|x s IH [sR sS /IH {}IH]] z y e i j zy y1.
  by rewrite /= !ord1 !mxE mulr1 mul0r addr0.
rewrite [size _]/= (mulrS _ (size s)) (mulrDl 1) mul1r addrA => small; rewrite /= !mxE (mulrA y).
have a1 k l : `|A x k l| <= 1 by apply/effect_entry/state_effect/sA.
apply: IH => //; last by rewrite normrM mulr_ile1.
apply: rounded_step => //; apply: le_trans small.
by rewrite -addrA ler_addl addr_ge0 // !mulr_ge0 ?invr_ge0 ?ler0n ?ulp_ge0.
Qed.

Lemma rounded_difference s : states s -> 15%:R * (size s)%:R * u <= 1 ->
  entry_norm (kron rho s - kron sigma s - (rounded_kron r rho 1 s - rounded_kron r sigma 1 s))
  <= 10%:R * (size s)%:R * (dims dim s)%:R ^+ 2 * u.
Proof.
move=> ss fine; have near A sA i j := @rounded_kron_near A s sA ss 1 1 0 i j.
have side (A : forall x : site C, 'M_(dim x)) i j : (forall x, state (rho x) -> state (sigma x) -> state (A x)) ->
    `|rounded_kron r A 1 s i j - kron A s i j| <= (size s)%:R * (10%:R / 3%:R * u).
  move=> /near/(_ i j); rewrite subrr normr0 normr1 add0r mul1r; apply=> //.
  by_gap (le_over 9 (le_times 2 fine)).
apply: (@le_trans _ _ (\sum_(i < dims dim s) \sum_(j < dims dim s) 10%:R * (size s)%:R * u)); last first.
  by rewrite !sumr_const card_ord; by_gap (lexx u).
apply: ler_sum => i _; apply: ler_sum => j _; apply: le_trans (abs1_le_norm _) _; rewrite !(entryD, entryN).
have := side rho i j (fun _ h _ => h); have := side sigma i j (fun _ _ h => h).
move: (kron rho s i j) (kron sigma s i j) => a b.
move: (rounded_kron _ rho _ _ _ _) (rounded_kron _ sigma _ _ _ _) => a' b' lb la.
have := ler_norm_sub (b' - b) (a' - a); rewrite (_ : b' - b - _ = a - b - (a' - b')) => [le|]; last by ring.
by_gap (le_over 2 (le_times 3 (le +' la +' lb))).
Qed.

Lemma dense_rule sites s p q (U : 'M[C]_(dims dim s, p)) (V : 'M_(_, q)) slack :
  states sites -> Permutation (differing sites) s -> 15%:R * (size s)%:R * u <= 1 ->
  entry_norm (rounded_kron r rho 1 s - rounded_kron r sigma 1 s - U *m U^† + V *m V^†) + split_overlaps U V
    + 10%:R * (size s)%:R * (dims dim s)%:R ^+ 2 * u <= slack ->
  D_ge sites (split_value U V - slack) /\ D_le sites (split_value U V + slack).
Proof.
move=> all order; have ss := states_perm order (states_filter _ all); move=> /(rounded_difference ss).
set X' := rounded_kron _ rho _ _ - _ => near check; have [[[hA _] _] [[hB _] _]] := states_kron ss.
have [ge le] := splitting_lemma U V (hermitianB hA hB).
have := entry_normD (kron rho s - kron sigma s - X') (X' - U *m U^† + V *m V^†); rewrite 2!addrA subrK => error.
split; [apply/(drop_equal_sites _ all).2/(reorder_sites _ order).2; apply: dist_ge_weaken ge _ |
        apply/(drop_equal_sites _ all).1/(reorder_sites _ order).1; apply: dist_le_weaken le _].
  by_gap (error +' near +' check).
by_gap (error +' near +' check +' split_overlaps_ge0 U V).
Qed.

End Rule.
