(* The paper's Section 3.1: the scale L, and the white noise that makes every state invertible.

   scale_bound       Lemma 3.1, with the checker's constant: D is at least the modulus of each entry of ρᵢ − σᵢ
   regularisation    Lemma 3.2: D̄ ≤ D ≤ D̄ + 2nτ
   mix_floor         Lemma 3.2: ρ̄ᵢ ⪰ (τ/m)·I *)
From Prodtd Require Export FirstOrder.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Regularise.
Context {C : numClosedFieldType}.

(* One channel takes A to A' and B to B'. *)
Definition degrades n (A B A' B' : 'M[C]_n) := exists (J : finType) (K : J -> 'M[C]_n),
  [/\ \sum_j (K j)^† *m K j = 1%:M, A' = \sum_j K j *m A *m (K j)^† & B' = \sum_j K j *m B *m (K j)^†].

Lemma degrades_refl n (A B : 'M[C]_n) : degrades A B A B.
Proof. by exists [finType of 'I_1], (fun=> 1%:M); rewrite !big_ord1 adj1 !mulmx1 !mul1mx. Qed.

Lemma degrades_tens m n (A B A' B' : 'M[C]_m) (P Q P' Q' : 'M[C]_n) :
  degrades A B A' B' -> degrades P Q P' Q' -> degrades (A *t P) (B *t Q) (A' *t P') (B' *t Q').
Proof.
move=> [J [K [K1 -> ->]]] [J' [K' [K1' -> ->]]]; exists [finType of J * J'], (fun j => K j.1 *t K' j.2).
by rewrite -tens11 -K1 -K1' !tens_sum; split; apply: eq_bigr => j _; rewrite adj_tens !tensmx_mul.
Qed.

Lemma degrades_dist n (A B A' B' : 'M[C]_n) u : degrades A B A' B' -> dist_le A B u -> dist_le A' B' u.
Proof.
move=> [J [K [K1 -> ->]]] le M [pM qM]; have /le : effect (\sum_j (K j)^† *m M *m K j).
  split; first by apply: psd_sum => j _; apply: psd_congr_adj.
  by rewrite -K1 -sumrB; apply: psd_sum => j _; have := psd_congr_adj (K j) qM; expand.
congr (_ <= _); rewrite -sumrB mulmx_suml mulmx_sumr !(raddf_sum (mxtrace_additive _ _)); apply: eq_bigr => j _ /=.
by rewrite -mulmxBl -mulmxBr !mulmxA [RHS]mxtrace_mulC !mulmxA.
Qed.

Variable tau : C.
Hypothesis range : 0 <= tau <= 1.
Let tau0 : 0 <= tau. Proof. by case/andP: range. Qed.
Let rest0 : 0 <= 1 - tau. Proof. by rewrite subr_ge0; case/andP: range. Qed.

Lemma state_dim n (A : 'M[C]_n) : state A -> 0 < n%:R :> C.
Proof. by case: n A => [A [_ /eqP]|n _ _]; rewrite ?ltr0n // /mxtrace big_ord0 eq_sym oner_eq0. Qed.

Lemma mix_floor n (A : 'M[C]_n) : psd A -> (tau / n%:R)%:M ⪯ mix tau A.
Proof. by rewrite addrK; apply: psdZ. Qed.

Lemma noise_norm n (A : 'M[C]_n) : state A -> psd ((tau / n%:R)%:M : 'M_n) /\ \tr ((tau / n%:R)%:M : 'M_n) = tau.
Proof.
move=> /state_dim n0; rewrite mxtrace_scalar -[_ / _ *+ n]mulr_natr divfK ?gt_eqF // -scalemx1; split=> //.
by apply: psdZ (psd1 n); rewrite divr_ge0 ?ler0n.
Qed.

Lemma mix_state n (A : 'M[C]_n) : state A -> state (mix tau A).
Proof.
move=> sA; have [pN tN] := noise_norm sA; split; first exact: psdD (psdZ rest0 sA.1) pN.
by rewrite mxtraceD mxtraceZ sA.2 tN mulr1 subrK.
Qed.

Lemma mix_near n (A : 'M[C]_n) : state A -> norm_le (A - mix tau A) (2%:R * tau).
Proof.
move=> sA; have [/norm_le_psd + tN] := noise_norm sA; rewrite tN => /(norm_leB (norm_leZ tau0 (norm_le_state sA))) le.
by apply: norm_le_weaken le _ _; [rewrite /mix; linear | by_gap (lexx tau)].
Qed.

(* The Kraus operators are √(1 − τ)·I and the matrix units times √(τ/m). *)
Lemma mix_degrades n (A B : 'M[C]_n) : state A -> state B -> degrades A B (mix tau A) (mix tau B).
Proof.
move=> sA sB; pose K (j : 'I_1 + 'I_n * 'I_n) : 'M[C]_n :=
  if j is inr k then sqrtC (tau / n%:R) *: delta_mx k.1 k.2 else sqrtC (1 - tau) *: 1%:M.
have root c (X Y : 'M[C]_n) : 0 <= c -> (sqrtC c *: X) *m Y *m (sqrtC c *: X)^† = c *: (X *m Y *m X^†).
  by move=> c0; rewrite adjZ geC0_conj ?sqrtC_ge0 //; expand; rewrite scalerA -expr2 sqrtCK.
have units (X : 'M[C]_n) : \sum_i \sum_j delta_mx i j *m X *m delta_mx j i = (\tr X)%:M.
  rewrite scalar_mx_sum_delta; apply: eq_bigr => i _; rewrite scaler_suml; apply: eq_bigr => j _.
  rewrite -(mul_delta_mx (0 : 'I_1) i j) -(mul_delta_mx (0 : 'I_1) j i) mulmxA -2!(mulmxA (delta_mx i 0)).
  by rewrite -rowE -colE [col _ _]mx11_scalar !mxE mul_mx_scalar -scalemxAl mul_delta_mx.
have noise0 : 0 <= tau / n%:R by rewrite divr_ge0 ?ler0n.
have image X : \sum_j K j *m X *m (K j)^† = (1 - tau) *: X + (tau / n%:R * \tr X)%:M.
  rewrite big_sumType big_ord1 /= root // adj1 mulmx1 mul1mx -scale_scalar_mx -units pair_big scaler_sumr.
  by congr (_ + _); apply: eq_bigr => k _; rewrite root // adj_delta.
exists [finType of 'I_1 + 'I_n * 'I_n], K; rewrite !image sA.2 sB.2 mulr1; split=> //.
transitivity (\sum_j K j *m 1%:M *m (K j)^†); last first.
  by rewrite image mxtrace1 divfK ?gt_eqF ?(state_dim sA) // scalemx1 -raddfD subrK.
rewrite !big_sumType /= !big_ord1 !adjZ adj1 mulmx1; congr (_ + _); first by expand; rewrite !scalerA mulrC.
rewrite (reindex_inj (can_inj (g := fun k => (k.2, k.1)) (f := fun k : 'I_n * 'I_n => (k.2, k.1)) _)) => [|[]] //=.
by apply: eq_bigr => k _; rewrite !adjZ !adj_delta; expand; rewrite !scalerA mulrC.
Qed.

Lemma regularisation I (x : I -> site C) s D Dbar : all_states x ->
  D_is (map x s) D -> D_is [seq regularised tau (x i) | i <- s] Dbar -> Dbar <= D <= Dbar + 2%:R * (size s)%:R * tau.
Proof.
move=> sx /D_is_family[le ge] /D_is_family/=[le' ge']; apply/andP; split.
  apply: dist_ge_le ge' (degrades_dist _ le); elim: s {le ge le'} => [|i s IH] /=; first exact: degrades_refl.
  by apply: degrades_tens IH; apply: mix_degrades; case: (sx i).
have sR i := (sx i).1; have sS i := (sx i).2; have sR' i := mix_state (sR i); have sS' i := mix_state (sS i).
apply: dist_ge_le ge (norm_le_dist _ _); first by rewrite (state_kron s sR).2 (state_kron s sS).2.
have nR := kron_telescoping s sR sR' (fun i => mix_near (sR i)).
have nS := kron_telescoping s sS sS' (fun i => mix_near (sS i)).
apply: norm_le_weaken (norm_leB (norm_leD nR (dist_norm_le (state_kron s sR') (state_kron s sS') le')) nS) _ _.
  by rewrite opprB !addrA !subrK.
by rewrite sum_const_seq; by_gap (lexx tau).
Qed.

End Regularise.

Lemma scale_bound (C : numClosedFieldType) (I : eqType) (x : I -> site C) s D i j k :
  all_states x -> D_is (map x s) D -> i \in s -> `|(rho (x i) - sigma (x i)) j k| <= D.
Proof.
move=> sx /D_is_family[le _] member; have [sR sS] := sx i; have [Di [lei gei]] := distance_exists sR.1.1 sS.1.1.
apply: le_trans (dist_ge_le (marginal_effect (fun i => (sx i).1) (fun i => (sx i).2) member gei) le).
have := norm_le_traceless_entry j k (dist_norm_le sR sS lei).
by rewrite raddfB /= sR.2 sS.2 subrr ler_pmul2l ?ltr0n //; apply.
Qed.
