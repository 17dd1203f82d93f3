(* The spectral theorem for Hermitian matrices, and what the rules `pure` and `paper` draw from it.

   spectral        a Hermitian matrix is unitarily diagonalisable, with real eigenvalues
   jordan          X = P − N, where an effect picks out P
   psd_sqrt        a positive matrix has a positive square root
   sqrt_monotone   the square root is operator monotone (rule `paper`, "Fidelity") *)
From Prodtd Require Export Scalars.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Spectral.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types A S T V X : 'M[C]_n.

Lemma stable_eigenvector A (W : 'M_n) : W != 0 -> (W *m A <= W)%MS ->
  exists a (v : 'rV_n), [/\ v != 0, (v <= W)%MS & v *m A = a *: v].
Proof.
move=> W0 stable; have /submxP[B eB] : (row_base W *m A <= row_base W)%MS.
  by rewrite eq_row_base (eqmxMr _ (eq_row_base W)).
have /closed_rootP[a] : size (char_poly B) != 1%N by rewrite size_char_poly eqSS mxrank_eq0.
rewrite -eigenvalue_root_char => /eigenvalueP[v vB v0]; exists a, (v *m row_base W); split.
- by rewrite mulmx_free_eq0 ?row_base_free.
- by rewrite mulmx_sub ?eq_row_base.
- by rewrite -mulmxA eB mulmxA vB scalemxAl.
Qed.

Lemma orthonormal_eigenvectors A k : hermitian A -> (k <= n)%N ->
  exists (V : 'M_(k, n)) (d : 'rV_k), V *m V^† = 1%:M /\ V *m A = diag_mx d *m V.
Proof.
move=> hA; elim: k => [_|k IH kn]; first by exists 0, 0; split; apply/matrixP=> -[].
have [V [d [VV VA]]] := IH (ltnW kn).
have [||a [w [w0 /sub_kermxP wV wA]]] := @stable_eigenvector A (kermx V^†).
- by rewrite -mxrank_eq0 mxrank_ker subn_eq0 -ltnNge (leq_ltn_trans (rank_leq_col _)).
- by apply/sub_kermxP; rewrite -mulmxA -{1}hA -adjM VA adjM mulmxA mulmx_ker mul0mx.
have pos : 0 < dot w w by rewrite lt0r dot_ge0 andbT; apply: contra_neq w0 => /dot_eq0.
pose v := sqrtC (dot w w)^-1 *: w; have vV : v *m V^† = 0 by rewrite -scalemxAl wV scaler0.
have vv : v *m v^† = 1%:M.
  rewrite [LHS]mx11_scalar -trace_mx11 tr_gram dotZl dotZr mulrA geC0_conj ?sqrtC_ge0 ?invr_ge0 ?dot_ge0 //.
  by rewrite -expr2 sqrtCK mulVf ?gt_eqF.
rewrite -[k.+1]/(1 + k)%N; exists (col_mx v V), (row_mx (const_mx a) d); split.
  rewrite -{2}[v]adjK -{2}[V]adjK -adj_row_mx adjK mul_col_row vv vV VV.
  by rewrite -[V in V *m _]adjK -adjM vV adj0 -scalar_mx_block.
rewrite diag_mx_row mul_block_col mul_col_mx !mul0mx addr0 add0r VA diag_const_mx mul_scalar_mx.
by rewrite -scalemxAl wA !scalerA mulrC.
Qed.

(* The matrix with the eigenvalues f in the basis V. *)
Definition in_basis V (f : 'I_n -> C) := V^† *m diag_mx (\row_i f i) *m V.

Lemma eq_in_basis V f g : f =1 g -> in_basis V f = in_basis V g.
Proof. by move=> fg; congr (_ *m diag_mx _ *m _); apply/rowP=> i; rewrite !mxE. Qed.

Lemma in_basisB V f g : in_basis V f - in_basis V g = in_basis V (fun i => f i - g i).
Proof. by rewrite -mulmxBl -mulmxBr -raddfB; congr (_ *m diag_mx _ *m _); apply/rowP=> i; rewrite !mxE. Qed.

Section Basis.
Variables (V : 'M[C]_n) (unitary : V *m V^† = 1%:M).

Lemma in_basisM f g : in_basis V f *m in_basis V g = in_basis V (fun i => f i * g i).
Proof.
rewrite /in_basis !mulmxA -(mulmxA _ V) unitary mulmx1 -(mulmxA V^†) mulmx_diag.
by congr (_ *m diag_mx _ *m _); apply/rowP=> i; rewrite !mxE.
Qed.

Lemma in_basis1 : 1%:M = in_basis V (fun=> 1).
Proof.
rewrite /in_basis (_ : \row_i 1 = const_mx 1); last by apply/rowP=> i; rewrite !mxE.
by rewrite diag_const_mx mulmx1 (mulmx1C unitary).
Qed.

Lemma in_basisK f : V *m in_basis V f *m V^† = diag_mx (\row_i f i).
Proof. by rewrite !mulmxA unitary mul1mx -mulmxA unitary mulmx1. Qed.

Lemma tr_in_basis f : \tr (in_basis V f) = \sum_i f i.
Proof. by rewrite mxtrace_mulC mulmxA unitary mul1mx mxtrace_diag; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma in_basis_psd f : psd (in_basis V f) <-> forall i, 0 <= f i.
Proof.
split=> [/(psd_congr V) + i|f0]; first by rewrite in_basisK => /(psd_diag i); rewrite !mxE eqxx.
apply: psd_congr_adj; rewrite diag_mx_sum_delta; apply: psd_sum => i _; rewrite mxE; apply: psdZ => //.
by have := gram_psd (delta_mx i 0 : 'cV[C]_n); rewrite adj_delta mul_delta_mx.
Qed.

Lemma in_basis_effect f : (forall i, 0 <= f i <= 1) -> effect (in_basis V f).
Proof.
by move=> range; split; rewrite ?in_basis1 ?in_basisB; apply/in_basis_psd => i; case/andP: (range i); rewrite ?subr_ge0.
Qed.
End Basis.

Theorem spectral A : hermitian A ->
  exists V d, [/\ V *m V^† = 1%:M, forall i, d i \is Num.real & A = in_basis V d].
Proof.
move=> hA; have [V [d [VV VA]]] := orthonormal_eigenvectors hA (leqnn n); exists V, (d 0); split=> // [i|].
  have /(hermitianE i i) : hermitian (V *m A *m V^†) by rewrite /hermitian !adjM adjK hA mulmxA.
  by rewrite VA -mulmxA VV mulmx1 mxE eqxx => /CrealP.
rewrite /in_basis (_ : \row_i d 0 i = d); last by apply/rowP=> i; rewrite mxE.
by rewrite -mulmxA -VA mulmxA (mulmx1C VV) mul1mx.
Qed.

Lemma psd_spectral A : psd A -> exists V d, [/\ V *m V^† = 1%:M, forall i, 0 <= d i & A = in_basis V d].
Proof.
by move=> pA; have [V [d [VV _ eA]]] := spectral pA.1; exists V, d; split=> //; apply/(in_basis_psd VV); rewrite -eA.
Qed.

Lemma state_effect A : state A -> effect A.
Proof.
move=> [/psd_spectral[V [p [VV p0 ->]]]]; rewrite tr_in_basis // => sum; apply: in_basis_effect => // i.
by rewrite p0 -sum (bigD1 i) //= ler_addl sumr_ge0.
Qed.

Lemma jordan X : hermitian X -> exists M P N, [/\ effect M, psd P, psd N, X = P - N & M *m X = P].
Proof.
case/spectral=> V [d [VV real ->]]; pose m i : C := (0 <= d i)%R%:R.
exists (in_basis V m), (in_basis V (fun i => m i * d i)), (in_basis V (fun i => m i * d i - d i)); split.
- by apply: in_basis_effect => // i; rewrite ler0n lern1 leq_b1.
- by apply/in_basis_psd => // i; rewrite /m; case: (boolP (0 <= d i)); rewrite ?mul1r ?mul0r.
- apply/in_basis_psd => // i; rewrite /m subr_ge0.
  by case: (real_ge0P (real i)) => [_|/ltW]; rewrite ?mul1r ?mul0r.
- by rewrite in_basisB; apply: eq_in_basis => i; ring.
- exact: in_basisM.
Qed.

Lemma psd_sqrt A : psd A -> exists2 S, psd S & S *m S = A.
Proof.
case/psd_spectral=> V [d [VV d0 ->]]; exists (in_basis V (fun i => sqrtC (d i))).
  by apply/in_basis_psd => // i; rewrite sqrtC_ge0.
by rewrite in_basisM //; apply: eq_in_basis => i; rewrite -expr2 sqrtCK.
Qed.

(* In a basis where T − S is diagonal, the diagonal of T² − S² = T(T − S) + (T − S)S is that of T squared less that of
   S squared. *)
Theorem sqrt_monotone S T : psd S -> psd T -> S *m S ⪯ T *m T -> S ⪯ T.
Proof.
move=> pS pT squares; have [V [d [VV _ eD]]] := spectral (hermitianB pT.1 pS.1).
rewrite eD; apply/in_basis_psd => // i; pose t := V *m T *m V^†; pose s := V *m S *m V^†.
have diagonal : t - s = diag_mx (\row_i d i) by rewrite -(in_basisK VV) -eD mulmxBr mulmxBl.
have di : d i = t i i - s i i by rewrite -entryN -entryD diagonal !mxE eqxx.
have := psd_congr V squares; rewrite (_ : V *m _ *m _ = t *m (t - s) + (t - s) *m s); last first.
  by rewrite /t /s; expand; rewrite -!(mulmxA _ V^† V) (mulmx1C VV) !mulmx1 addrA subrK.
move/(psd_diag i); rewrite diagonal mul_mx_diag mul_diag_mx entryD 2![(\matrix_(_, _) _) i i]mxE [(\row__ _) _ _]mxE di.
have [t0 s0] : 0 <= t i i /\ 0 <= s i i by split; apply/psd_diag/psd_congr.
by move=> H; rewrite subr_ge0 -ler_sqr ?nnegrE //; by_gap H.
Qed.

Lemma floor_unit c A : 0 < c -> c%:M ⪯ A -> A \in unitmx.
Proof.
move=> c0 /psd_spectral[V [d [VV d0 eA]]].
have -> : A = in_basis V (fun i => d i + c).
  rewrite -[A](subrK c%:M) eA -scalemx1 (in_basis1 VV) /in_basis scalemxAl scalemxAr -mulmxDl -mulmxDr -linearZ -raddfD.
  by congr (_ *m diag_mx _ *m _); apply/rowP=> i; rewrite !mxE mulr1.
suff /mulmx1_unit[] : in_basis V (fun i => d i + c) *m in_basis V (fun i => (d i + c)^-1) = 1%:M by [].
by rewrite in_basisM // (in_basis1 VV); apply: eq_in_basis => i; rewrite divff // gt_eqF // ltr_paddl.
Qed.

End Spectral.
