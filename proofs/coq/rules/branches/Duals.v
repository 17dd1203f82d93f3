(* The mathematics of the chained form of `branches`, whose memory holds the environment of ρ ≈ AA* and σ ≈ BB*.
     dual_pair     one pair (A, B), against one dual N
     chained_line  the line at the root *)
From Prodtd Require Export Residual Memory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Duals.
Context {C : numClosedFieldType}.
Implicit Types (m n r : nat) (a : site C).

Definition environment n r (A B : 'M[C]_(n, r)) (b : 'I_3) :=
  match val b with 0%N => A^† *m A | 1%N => B^† *m B | _ => A^† *m B end.

Lemma environment_factors n r (A B : 'M_(n, r)) :
  dot A A <= 1 -> dot B B <= 1 -> forall b, factors (environment A B b) 1 1.
Proof.
have pair (X Y : 'M[C]_(n, r)) : dot X X <= 1 -> dot Y Y <= 1 -> factors (X^† *m Y) 1 1.
  by move=> lX lY; exists n, X^†, Y^†; rewrite -!tr_gram !adjK.
by move=> lA lB [[|[|b]] ?]; apply: pair.
Qed.

Lemma environment_tens n r n' r' (A B : 'M_(n, r)) (A' B' : 'M_(n', r')) b :
  environment (A *t A') (B *t B') b = environment A B b *t environment A' B' b.
Proof. by case: b => -[|[|b]] ?; rewrite /environment /= adj_tens tensmx_mul. Qed.

Definition dual m gamma (N : 'M[C]_(m + m)) :=
  N ⪯ block_mx 1%:M 0 0 0 (* branches.dual-rho *) /\ N ⪯ block_mx 0 0 0 gamma%:M (* branches.dual-sigma *).

(* Tr GN is the real part of the sum of the traces of these against the three blocks of G. *)
Definition dual_block m (N : 'M[C]_(m + m)) (b : 'I_3) :=
  match val b with 0%N => ulsubmx N | 1%N => drsubmx N | _ => dlsubmx N + (ursubmx N)^† end.

Lemma entry_norm_adj m n (A : 'M[C]_(m, n)) : entry_norm A^† = entry_norm A.
Proof. by rewrite /entry_norm exchange_big; do 2![apply: eq_bigr => ? _]; rewrite mxE /abs1 Re_conj Im_conj normrN. Qed.

Lemma dual_block_norm m (N : 'M_(m + m)) b : entry_norm (dual_block N b) <= entry_norm N.
Proof.
have -> : entry_norm N =
  entry_norm (ulsubmx N) + entry_norm (ursubmx N) + (entry_norm (dlsubmx N) + entry_norm (drsubmx N)).
  rewrite [LHS]big_split_ord /=; congr (_ + _); rewrite -big_split; apply: eq_bigr => i _; rewrite big_split_ord /=;
    by congr (_ + _); apply: eq_bigr => j _; rewrite !mxE.
have [[ul ur] [dl dr]] := (entry_norm_ge0 (ulsubmx N), entry_norm_ge0 (ursubmx N),
  (entry_norm_ge0 (dlsubmx N), entry_norm_ge0 (drsubmx N))).
case: b => -[|[|b]] ?; rewrite /dual_block /=; [by_gap (ur +' dl +' dr) | by_gap (ul +' ur +' dl) |].
by apply: le_trans (entry_normD _ _) _; rewrite entry_norm_adj; by_gap (ul +' dr).
Qed.

Lemma dual_pair n m (A B : 'M_(n, m)) gamma N T : dual gamma N -> effect T ->
  'Re (\sum_b \tr (dual_block N b *m environment A B b)) <= risk (A *m A^†) (B *m B^†) gamma T.
Proof.
move=> [lr ls] [pT qT]; pose V := row_mx A B.
have := loewner_tr lr (psd_congr_adj V qT) +' loewner_tr ls (psd_congr_adj V pT); congr (_ <= _); last first.
  rewrite /V adj_row_mx [col_mx _ _ *m T]mul_col_mx [col_mx _ _ *m (_ - T)]mul_col_mx !mul_col_row !mulmx_block
    !mxtrace_block !mul0mx !mul_scalar_mx.
  rewrite !addr0 !add0r mxtrace0 addr0 add0r scale1r mxtraceZ /risk /alpha_of /beta_of.
  by rewrite -!mulmxA (mxtrace_mulC A^†) (mxtrace_mulC B^†) !mulmxA.
rewrite -mxtraceD -mulmxDr -mulmxDl -mulmxDr subrK mulmx1.
have hN : hermitian N.
  have hJ : hermitian (block_mx 1%:M 0 0 0 : 'M[C]_(m + m)).
    by have := (gram_adj_psd (row_mx 1%:M 0 : 'M[C]_(m, m + m))).1;
      rewrite adj_row_mx mul_col_row adj1 adj0 !mulmx0 !mulmx1.
  by have := hermitianB hJ lr.1; rewrite subKr.
rewrite -(Creal_ReP _ (tr_real hN (gram_adj_psd V).1)) !big_ord_recl big_ord0 addr0 /dual_block /environment /=.
rewrite /V adj_row_mx mul_col_row -{1}[N]submxK mulmx_block mxtrace_block mulmxDl !mxtraceD !raddfD /=.
by rewrite -[X in _ + X + _]Re_conj -tr_adj !adjM adjK (mxtrace_mulC _ (ursubmx N)^†); arithmetic.
Qed.

(* c stands for max |N|, and k for max(1, γ). *)
Theorem chained_line a r (A B : 'M_(dim a, r)) (I : finType) m (X : 'I_3 -> I -> 'M_m) N e res gamma c k :
  residual (A *m A^†) (B *m B^†) res -> tracks (environment A B) X e ->
  0 <= gamma -> 1 <= k -> gamma <= k -> 0 <= c -> (forall i, dual gamma (N i) /\ entry_norm (N i) <= c) ->
  err_ge (rho a) (sigma a) gamma ('Re (\sum_b \sum_i \tr (dual_block (N i) b *m X b i)) - c * e - k * res).
Proof.
move=> near tX g0 k1 gk c0 duals T eT.
have [J [l [K [iK]]]] := tracks_pair tX c0 (fun b i => gauge_entries (le_trans (dual_block_norm _ b) (duals i).2)).
move/(le_trans (ler_norm_sum _ _ _))/(le_trans (leif_Re_Creal _).1); rewrite sumrB raddfB /=.
set z := 'Re _; set w := 'Re _ => stored.
have exact : w <= \sum_j risk (A *m ((K j)^† *m K j) *m A^†) (B *m ((K j)^† *m K j) *m B^†) gamma T.
  rewrite /w exchange_big raddf_sum; apply: ler_sum => j _ /=.
  have := dual_pair (A *m (K j)^†) (B *m (K j)^†) (duals (l j)).1 eT; rewrite !adjM adjK !mulmxA; congr ('Re _ <= _).
  by apply: eq_bigr => -[[|[|b]] ?] _; rewrite /environment /sandwich /= adjM adjK !mulmxA.
have kept (Y : 'M_(dim a, r)) M : psd M -> \sum_j \tr (M *m (Y *m ((K j)^† *m K j) *m Y^†)) <= \tr (M *m (Y *m Y^†)).
  move=> pM; rewrite -raddf_sum /= -mulmx_sumr -mulmx_suml -mulmx_sumr !(mxtrace_mulC M); apply: loewner_tr pM.
  by have := psd_congr Y iK; rewrite mulmxBr mulmxBl mulmx1.
have minus (M : 'M[C]_(dim a)) : psd M -> psd (1%:M - M) -> observable (- M).
  by move=> pM qM; apply: observableN; split; rewrite // opprK; apply: psdD (psd1 _).
have pT : psd (1%:M - (1%:M - T)) by rewrite subKr; case: eT.
have := residual_cost near g0 k1 gk (minus _ eT.2 pT) (minus _ eT.1 eT.2).
move: exact (kept A _ eT.2) (ler_wpmul2l g0 (kept B _ eT.1)); rewrite big_split /= -mulr_sumr /risk /alpha_of /beta_of.
move: (1%:M - T) => U exact left right; rewrite !mulNmx !mulmxBr !trN !mxtraceD !trN => cost.
by_gap (stored +' exact +' left +' right +' cost).
Qed.

End Duals.
