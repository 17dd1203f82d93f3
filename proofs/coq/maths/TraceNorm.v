(* The trace norm of a Hermitian matrix, and the distance as a number.

   distance_exists    the largest Tr M(A − B) over effects is attained
   distance_spectral  between equal traces it is ½ Σ |λ|, summed over the eigenvalues λ of A − B
   norm_le_*          the triangle inequality, Kronecker products, Cauchy-Schwarz, and ‖X‖₁ ≤ |X| *)
From Prodtd Require Export Spectral.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section TraceNorm.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (a b u v : C).

Definition norm_le n (X : 'M[C]_n) u := hermitian X /\ trace_norm_le X u.

Lemma observable0 n : observable (0 : 'M[C]_n).
Proof. by split; rewrite ?opprK ?add0r ?subr0; apply: psd1. Qed.

Lemma observable_effect n (H : 'M[C]_n) : observable H -> effect (2%:R^-1 *: (H + 1%:M)).
Proof.
by case=> /(psdZ half_ge0) lo /(psdZ half_ge0) hi; split; [apply: psd_same lo _ | apply: psd_same hi _]; linear.
Qed.

Lemma observable_tr n (H P : 'M[C]_n) : observable H -> psd P -> \tr (H *m P) <= \tr P.
Proof. by case=> _ H1 /(loewner_tr H1); rewrite mul1mx. Qed.

Lemma norm_le_ge0 n (X : 'M[C]_n) u : norm_le X u -> 0 <= u.
Proof. by case=> _ /(_ _ (observable0 n)); rewrite mul0mx mxtrace0. Qed.

Lemma norm_le_weaken n (X Y : 'M[C]_n) u v : norm_le X u -> Y = X -> u <= v -> norm_le Y v.
Proof. by move=> [hX le] -> uv; split=> // H /le/le_trans; apply. Qed.

Lemma norm_le_psd n (P : 'M[C]_n) : psd P -> norm_le P (\tr P).
Proof. by move=> pP; split=> [|H oH]; [case: pP | apply: observable_tr]. Qed.

Lemma norm_le_state n (P : 'M[C]_n) : state P -> norm_le P 1.
Proof. by case=> /norm_le_psd + <-. Qed.

Lemma norm_le0 n : norm_le (0 : 'M[C]_n) 0.
Proof. by have := norm_le_psd (psd0 n); rewrite mxtrace0. Qed.

Lemma norm_leD n (X Y : 'M[C]_n) u v : norm_le X u -> norm_le Y v -> norm_le (X + Y) (u + v).
Proof.
by move=> [hX lX] [hY lY]; split=> [|H oH]; [apply: hermitianD | rewrite mulmxDr mxtraceD ler_add ?lX ?lY].
Qed.

Lemma norm_leN n (X : 'M[C]_n) u : norm_le X u -> norm_le (- X) u.
Proof. by move=> [hX lX]; split=> [|H /observableN/lX]; rewrite /hermitian ?adjN ?hX // mulmxN mulNmx. Qed.

Lemma norm_leB n (X Y : 'M[C]_n) u v : norm_le X u -> norm_le Y v -> norm_le (X - Y) (u + v).
Proof. by move=> lX /norm_leN; apply: norm_leD. Qed.

Lemma norm_leZ n a (X : 'M[C]_n) u : 0 <= a -> norm_le X u -> norm_le (a *: X) (a * u).
Proof.
move=> a0 [hX lX]; split=> [|H /lX]; first exact: hermitianZ (ger0_real a0) hX.
by rewrite -scalemxAr mxtraceZ; apply: ler_wpmul2l.
Qed.

Lemma norm_le_unscale n a (X : 'M[C]_n) u : 1 <= a -> norm_le (a *: X) u -> norm_le X u.
Proof.
move=> a1 le; have a0 : 0 < a := lt_le_trans ltr01 a1.
apply: norm_le_weaken (@norm_leZ _ a^-1 _ _ _ le) _ _; rewrite ?scalerK ?gt_eqF ?invr_ge0 ?(ltW a0) //.
by rewrite ler_pimull ?(norm_le_ge0 le) // invf_le1.
Qed.

Lemma norm_le_split n (X : 'M[C]_n) u : norm_le X u -> exists P N, [/\ psd P, psd N, X = P - N & \tr P + \tr N <= u].
Proof.
move=> [/jordan[M [P [N [eM pP pN eX MX]]]] /(_ _ (effect_observable eM)) le]; exists P, N; split=> //.
by move: le; expand_trace; rewrite MX eX; expand_trace => le; by_gap le.
Qed.

Lemma norm_le_tens m n (X : 'M[C]_m) (Y : 'M_n) u v : norm_le X u -> norm_le Y v -> norm_le (X *t Y) (u * v).
Proof.
move=> /norm_le_split[P [N [pP pN -> lX]]] /norm_le_split[Q [R [pQ pR -> lY]]].
have part A B (pA : psd A) (pB : psd B) := norm_le_psd (@psd_tens C m n A B pA pB).
have row B (pB : psd B) := norm_leB (part _ B pP pB) (part _ B pN pB).
apply: norm_le_weaken (norm_leB (row _ pQ) (row _ pR)) _ _.
  by rewrite tensBr !tensBl.
rewrite !tr_tens; by_gap (ler_pmul (addr_ge0 (psd_tr pP) (psd_tr pN)) (addr_ge0 (psd_tr pQ) (psd_tr pR)) lX lY).
Qed.

Lemma norm_le_cross_sum m n (A B : 'M[C]_(m, n)) : norm_le (A *m B^† + B *m A^†) (dot A A + dot B B).
Proof.
have := norm_leZ half_ge0 (norm_leB (norm_le_psd (gram_psd (A + B))) (norm_le_psd (gram_psd (A - B)))).
move/norm_le_weaken; apply; first by rewrite adjB adjD; expand; linear.
by rewrite !tr_gram dotBl !dotBr dotDl !dotDr; by_gap (lexx (0 : C)).
Qed.

Lemma norm_le_cross m n (A B : 'M[C]_(m, n)) t : 0 <= t -> dot A A <= t ^+ 2 -> dot B B <= 1 ->
  norm_le (A *m B^† + B *m A^†) (2%:R * t).
Proof.
move=> t0 lA lB; have [hX _] := norm_le_cross_sum A B; split=> // H oH; rewrite -ler_pdivr_mull ?ltr0n //.
apply: le_of_quadratic => // [|l /ltW l0].
  by rewrite realM ?realV ?realn // tr_real //; apply: observable_hermitian.
have [_ /(_ _ oH)] := norm_le_cross_sum A (l *: B); rewrite dotZl dotZr adjZ geC0_conj //; expand_trace => le.
by_gap (le +' lA +' ler_wpmul2l (exprn_ge0 2 l0) lB).
Qed.

Lemma observable_sqr n (H : 'M[C]_n) : observable H -> H *m H ⪯ 1%:M.
Proof.
case=> lo hi; apply: psd_same (psdZ half_ge0 (psdD (psd_congr (1%:M - H) lo) (psd_congr (H - - 1%:M) hi))) _.
by rewrite lo.1 hi.1; expand; linear.
Qed.

Lemma norm_le_anticommutator n (M X : 'M[C]_n) u : effect M -> norm_le X u -> norm_le (M *m X + X *m M) (2%:R * u).
Proof.
move=> [pM qM] /norm_le_split[P [N [pP pN -> le]]].
have /observable_sqr MM : observable M by split; rewrite // opprK; apply: psdD (psd1 n).
have part Q : psd Q -> norm_le (M *m Q + Q *m M) (\tr Q + \tr Q).
  move=> pQ; have := loewner_tr MM pQ; have [k [G ->]] := psd_gram pQ; rewrite mul1mx => small.
  apply: norm_le_weaken (norm_le_cross_sum (M *m G) G) _ _; first by rewrite adjM pM.1 !mulmxA.
  by rewrite -!tr_gram ler_add2r adjM pM.1 mulmxA mxtrace_mulC; rewrite !mulmxA in small *.
by apply: norm_le_weaken (norm_leB (part _ pP) (part _ pN)) _ _; [expand; linear | by_gap (le_times 2 le)].
Qed.

Lemma norm_le_entries n (X : 'M[C]_n) : hermitian X -> norm_le X (entry_norm X).
Proof.
move=> hX; split=> // H oH; have hH := observable_hermitian oH.
have entry i j : `|H i j| <= 1.
  have := cauchy_schwarz (delta_mx i 0 : 'cV_n) (H *m delta_mx j 0).
  rewrite -{3}[delta_mx i 0]mul1mx dotMl hH mulmxA !dot_delta mxE eqxx mul1r -[_ <= 1](@expr_le1 _ 2) // => /le_trans.
  by apply; have := psd_diag j (observable_sqr oH); rewrite entryD entryN mxE eqxx subr_ge0.
apply: le_trans (real_ler_norm (tr_real hH hX)) _.
rewrite mxtrace_mulC (le_trans (ler_norm_sum _ _ _)) //; apply: ler_sum => i _.
rewrite mxE (le_trans (ler_norm_sum _ _ _)) //; apply: ler_sum => j _.
by rewrite normrM (le_trans _ (norm_le_abs1 _)) // ler_pimulr.
Qed.

Lemma norm_le_traceless_entry n (X : 'M[C]_n) u i j : norm_le X u -> \tr X = 0 -> 2%:R * `|X i j| <= u.
Proof.
move=> /norm_le_split[P [N [pP pN -> le]]] /eqP; rewrite raddfB subr_eq0 => /eqP /= same; rewrite entryD entryN.
have diag (Q : 'M[C]_n) k : psd Q -> Q k k <= \tr Q.
  by move=> pQ; rewrite /mxtrace (bigD1 k) //= ler_addl sumr_ge0 // => l _; apply: psd_diag.
have [<-|ij] := eqVneq i j.
  have [p0 n0] := (psd_diag i pP, psd_diag i pN); rewrite -same in le.
  suff H : `|P i i - N i i| <= \tr P by by_gap (H +' H +' le).
  rewrite real_ler_norml ?realB ?ger0_real //; apply/andP; split; last by by_gap (n0 +' diag _ i pP).
  by rewrite same; by_gap (p0 +' diag _ i pN).
have off (Q : 'M[C]_n) : psd Q -> 2%:R * `|Q i j| <= \tr Q.
  move=> pQ; have [i0 j0] := (psd_diag i pQ, psd_diag j pQ); apply: (@le_trans _ _ (Q i i + Q j j)).
    rewrite -ler_sqr ?nnegrE ?mulr_ge0 ?ler0n ?(addr_ge0 i0) //.
    have := realB (ger0_real i0) (ger0_real j0); rewrite realEsqr => sq.
    by_gap (le_times 4 (psd_entry i j pQ) +' sq).
  rewrite /mxtrace (bigD1 j) //= (bigD1 i) //= addrCA addrA ler_addl sumr_ge0 // => k _; exact: psd_diag.
by_gap (le_times 2 (ler_norm_sub (P i j) (N i j)) +' off _ pP +' off _ pN +' le).
Qed.

(** The distance as a number *)

Lemma dist_ge_le n (A B : 'M[C]_n) l u : dist_ge A B l -> dist_le A B u -> l <= u.
Proof. by case=> M eM lM /(_ _ eM); apply: le_trans. Qed.

Lemma dist_le_weaken n (A B : 'M[C]_n) u v : dist_le A B u -> u <= v -> dist_le A B v.
Proof. by move=> le uv M /le/le_trans; apply. Qed.

Lemma dist_ge_weaken n (A B : 'M[C]_n) u v : dist_ge A B u -> v <= u -> dist_ge A B v.
Proof. by case=> M eM le vu; exists M => //; apply: le_trans le. Qed.

Lemma dist_le_ge0 n (A B : 'M[C]_n) u : dist_le A B u -> 0 <= u.
Proof. by move/(_ _ (effect0 n)); rewrite mul0mx mxtrace0. Qed.

Lemma dist_le_positive_part n (A B P N : 'M[C]_n) : psd P -> psd N -> A - B = P - N -> dist_le A B (\tr P).
Proof. by move=> pP pN + M eM => ->; expand_trace; by_gap (effect_tr eM pP +' psd_tr_mul eM.1 pN). Qed.

Lemma dist_le1 n (A B : 'M[C]_n) : state A -> state B -> dist_le A B 1.
Proof. by move=> [pA <-] [pB _]; apply: dist_le_positive_part pA pB _. Qed.

Lemma distance_exists n (A B : 'M[C]_n) : hermitian A -> hermitian B -> exists D, is_distance A B D.
Proof.
move=> hA /(hermitianB hA)/jordan[M [P [N [eM pP pN eX MX]]]]; exists (\tr P).
by split; [apply: dist_le_positive_part eX | exists M; rewrite ?MX].
Qed.

Lemma norm_le_dist n (A B : 'M[C]_n) u : \tr A = \tr B -> norm_le (A - B) (2%:R * u) -> dist_le A B u.
Proof. by move=> same [_ /(trace_norm_dist same)]; rewrite mulrC mulKf // pnatr_eq0. Qed.

Lemma dist_norm_le n (A B : 'M[C]_n) u : state A -> state B -> dist_le A B u -> norm_le (A - B) (2%:R * u).
Proof.
move=> [[hA _] tA] [[hB _] tB] le; split=> [|H /observable_effect/le]; first exact: hermitianB.
by expand_trace; rewrite tA tB => /(le_times 2) {}le; by_gap le.
Qed.

Lemma distance_spectral n (A B V : 'M[C]_n) (lambda : 'rV_n) :
  \tr A = \tr B -> V *m V^† = 1%:M -> (forall i, lambda 0 i \is Num.real) -> A - B = V^† *m diag_mx lambda *m V ->
  is_distance A B ((\sum_i `|lambda 0 i|) / 2%:R).
Proof.
move=> same VV real; set d : 'I_n -> C := lambda 0; pose m i : C := (0 <= d i)%R%:R.
rewrite (_ : lambda = \row_i d i) -/(in_basis V d) => [eX|]; last by apply/rowP=> i; rewrite mxE.
have part i : m i * d i = (`|d i| + d i) / 2%:R.
  by rewrite /m; case: (real_ge0P (real i)) => _ /=; rewrite -/d; arithmetic.
have -> : (\sum_i `|d i|) / 2%:R = \tr (in_basis V (fun i => m i * d i)).
  rewrite tr_in_basis // (eq_bigr _ (fun i _ => part i)) -mulr_suml big_split /= -(tr_in_basis VV d) -eX.
  by rewrite raddfB /= same subrr addr0.
split; last first.
  by exists (in_basis V m); [apply: in_basis_effect => // i; rewrite ler0n lern1 leq_b1 | rewrite eX in_basisM].
apply: (@dist_le_positive_part _ _ _ _ (in_basis V (fun i => m i * d i - d i))).
- by apply/in_basis_psd => // i; rewrite /m; case: (boolP (0 <= d i)); rewrite ?mul1r ?mul0r.
- by apply/in_basis_psd => // i; rewrite part; by_gap (le_over 2 (real_ler_norm (real i : d i \is Num.real))).
- by rewrite eX in_basisB; apply: eq_in_basis => i; ring.
Qed.

End TraceNorm.
