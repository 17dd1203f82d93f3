(* Two states and a matrix T ⪰ 0 with TρT = σ. Then √ρ and T√ρ are an Uhlmann pair, and the fidelity is f = Tr ρT.

   transport_exists      Lemma 3.3: T exists when ρ is invertible
   fuchs_van_de_graaf    Lemma 2.1, for products: 1 − F ≤ D ≤ √(1 − F²), with F = ∏ f
   bridge                Theorem 3.5, with X₁ in its product form gY: ‖(ρ − σ) − gY‖₁ ≤ 4(1 − F) *)
From Prodtd Require Export FirstOrder.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section OnePair.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types a b A B P T : 'M[C]_n.

Lemma invertible_root a : psd a -> a \in unitmx ->
  exists A P, [/\ hermitian A, hermitian P, a = A *m A, A *m P = 1%:M & P *m A = 1%:M].
Proof.
case/psd_sqrt=> A [hA _] <-; rewrite unitmx_mul => /andP[uA _]; exists A, (invmx A); rewrite mulmxV ?mulVmx //.
by split=> //; apply: (can_inj (mulmxK uA)); rewrite mulVmx // -{2}hA -adjM mulmxV // adj1.
Qed.

Theorem transport_exists a b : psd a -> a \in unitmx -> psd b -> exists T, transport a b T.
Proof.
move=> pa /(invertible_root pa)[A [P [hA hP -> AP PA]]] /(psd_congr A); rewrite hA => /psd_sqrt[G pG eG].
exists (P *m G *m P); split; first by rewrite -{2}hP; apply: psd_congr.
rewrite !mulmxA -(mulmxA _ P A) PA mulmx1 -(mulmxA _ A P) AP mulmx1 -(mulmxA P) eG !mulmxA PA mul1mx.
by rewrite -mulmxA AP mulmx1.
Qed.

Lemma transport_monotone a S T : psd a -> a \in unitmx -> psd S -> psd T -> S *m a *m S ⪯ T *m a *m T -> S ⪯ T.
Proof.
move=> pa /(invertible_root pa)[A [P [hA hP -> AP PA]]] /(psd_congr A) pS /(psd_congr A) pT /(psd_congr A) le.
have /(psd_congr P) : A *m S *m A^† ⪯ A *m T *m A^† by apply: sqrt_monotone pS pT _; move: le; rewrite hA; expand.
by rewrite hA hP; expand; rewrite PA !mul1mx -!mulmxA AP !mulmx1.
Qed.

(* The effect is (1 + T)⁻¹. *)
Lemma transport_lower a b T : state a -> transport a b T -> dist_ge a b (1 - \tr (a *m T)).
Proof.
move=> [_ ta] [/psd_spectral[V [t [VV t0 eT]]] <-]; pose M := in_basis V (fun i => (1 + t i)^-1).
have pos i : 0 < 1 + t i by rewrite ltr_paddr ?ltr01.
exists M; first by apply: in_basis_effect => // i; rewrite invr_ge0 (ltW (pos i)) invf_le1 // ler_addl t0.
have : M - T *m M *m T = 1%:M - T.
  by rewrite eT (in_basis1 VV) !in_basisM // !in_basisB; apply: eq_in_basis => i; field; rewrite gt_eqF.
move/(congr1 (fun X => \tr (X *m a))); expand_trace; rewrite ta [\tr (a *m T)]mxtrace_mulC => <-.
by rewrite [\tr (M *m T *m a *m T)]mxtrace_mulC !mulmxA.
Qed.

(* The half sum and the half difference of an Uhlmann pair: the paper's c|0⟩ and s|1⟩. *)
Definition bisects a b T (c s : 'M[C]_n) :=
  [/\ (c + s) *m (c + s)^† = a, (c - s) *m (c - s)^† = b, c *m c^† = 4%:R^-1 *: (a + b + a *m T + T *m a)
    & [/\ dot c s = 0, dot c c = (1 + \tr (a *m T)) / 2%:R & dot s s = (1 - \tr (a *m T)) / 2%:R]].

Lemma bisector_exists a b T : state a -> state b -> transport a b T -> exists cs, bisects a b T cs.1 cs.2.
Proof.
move=> [/psd_sqrt[A [hA _] ea] ta] [_ tb] [[hT _] eb]; pose B := T *m A.
have AA : A *m A^† = a by rewrite hA.
have AB : A *m B^† = a *m T by rewrite adjM hT mulmxA AA.
have BA : B *m A^† = T *m a by rewrite -mulmxA AA.
have BB : B *m B^† = b by rewrite -mulmxA AB mulmxA.
have dots X Y : dot X Y = \tr (Y *m X^†) :> C by move=> *; apply: mxtrace_mulC.
exists (2%:R^-1 *: (A + B), 2%:R^-1 *: (A - B)); clearbody B; rewrite /bisects /= !dots.
rewrite !(adjD, adjN, adjZ) conj_half; expand; rewrite AA AB BA BB; split; try by linear.
by rewrite !(mxtraceD, trN, mxtraceZ) [\tr (T *m a)]mxtrace_mulC ta tb; split; arithmetic.
Qed.

Lemma fidelity_range a b T : state a -> state b -> transport a b T -> 0 <= \tr (a *m T) <= 1.
Proof.
move=> sa sb tT; rewrite (psd_tr_mul sa.1 tT.1); have [[c s] [_ _ _ [_ _ /= ss]]] := bisector_exists sa sb tT.
by have := dot_ge0 s; rewrite ss => /(le_times 2) le; by_gap le.
Qed.

Lemma bisector_state a b T : state a -> state b -> transport a b T -> state (bisector a b T).
Proof.
move=> sa sb tT; have /andP[f0 _] := fidelity_range sa sb tT.
have f1 : 0 < 1 + \tr (a *m T) by rewrite ltr_paddr ?ltr01.
split.
  apply: psdZ; first by rewrite invr_ge0 mulr_ge0 ?ler0n ?ltW.
  by apply: psd_same (psd_congr (1%:M + T) sa.1) _; rewrite adjD adj1 tT.1.1 -tT.2; expand; linear.
by rewrite mxtraceZ !mxtraceD [\tr (T *m a)]mxtrace_mulC sa.2 sb.2; have nz := lt0r_neq0 f1; arithmetic.
Qed.

Lemma unit_pair_distance A B f : dot A A = 1 -> dot B B = 1 -> dot A B = f -> 0 <= f <= 1 ->
  norm_le (A *m A^† - B *m B^†) (2%:R * sqrtC (1 - f ^+ 2)).
Proof.
move=> AA BB AB /andP[f0 f1]; have BA : dot B A = f by rewrite -dotC AB geC0_conj.
have fr := geC0_conj f0; have pos : 0 < 2%:R * (1 + f) by rewrite mulr_gt0 ?ltr0n // ltr_paddr ?ltr01.
pose k := sqrtC (2%:R * (1 + f)); have k0 : 0 < k by rewrite sqrtC_gt0.
have kk : k * k = 2%:R * (1 + f) by rewrite -expr2 sqrtCK.
have nz := lt0r_neq0 k0; have kr := geC0_conj (ltW k0); clearbody k.
apply: norm_le_weaken (@norm_le_cross _ _ _ ((k / 2%:R) *: (A - B)) (k^-1 *: (A + B)) _ _ _ _) _ (lexx _).
- by rewrite sqrtC_ge0 subr_ge0 expr_le1.
- rewrite sqrtCK dotZl dotZr fmorph_div kr conjC_nat mulrA mulf_div kk dotBl !dotBr AA BB AB BA; by_gap (lexx f).
- rewrite dotZl dotZr fmorphV kr mulrA -invfM kk dotDl !dotDr AA BB AB BA ler_pdivr_mull //; by_gap (lexx f).
- by rewrite !adjZ adjB adjD fmorph_div fmorphV kr conjC_nat; expand; linear.
Qed.

(* P is an orthogonal projection of the unit vector A. *)
Lemma truncation A P e : dot A A = 1 -> dot A P = dot P P -> 0 <= e -> 1 - dot P P <= e ^+ 2 ->
  norm_le (A *m A^† - P *m P^†) (2%:R * e).
Proof.
move=> AA AP e0 lost; have PA : dot P A = dot P P by rewrite -dotC AP dotC.
have rest : dot (A - P) (A - P) = 1 - dot P P by rewrite dotBl !dotBr AA AP PA subrr subr0.
apply: norm_le_weaken (@norm_le_cross _ _ _ (A - P) (2%:R^-1 *: (A + P)) _ e0 _ _) _ (lexx _); rewrite ?rest //.
  have := dot_ge0 (A - P); rewrite rest dotZl dotZr conj_half dotDl !dotDr AA AP PA => le.
  by_gap (le_over 4 (le_times 3 le)).
by rewrite adjZ conj_half adjB adjD; expand; linear.
Qed.

End OnePair.

Section Truncation.
Context {C : numClosedFieldType}.
Variables (I : Type) (d : I -> nat) (c e : forall i, 'M[C]_(d i)) (q : I -> C).
Hypotheses (ce : forall i, dot (c i) (e i) = 0) (cc : forall i, dot (c i) (c i) = q i).
Hypothesis ee : forall i, dot (e i) (e i) = 1 - q i.

(* The product of the c + e, less its terms with at most one e, has a squared norm of at most (1 − g)². *)
Lemma product_truncation (A : forall i, 'M[C]_(d i)) s : (forall i, A i = c i + e i) ->
  let P := kron c s + first_order c e s in
  norm_le (kron A s *m (kron A s)^† - P *m P^†) (2%:R * (1 - \prod_(i <- s) q i)).
Proof.
move=> eA P; have ec i : dot (e i) (c i) = 0 by rewrite -dotC ce conjC0.
have range i : 0 <= q i <= 1 by rewrite -[q i <= 1]subr_ge0 -ee -cc !dot_ge0.
have Ac i : dot (A i) (c i) = q i by rewrite eA dotDl ec cc addr0.
have Ae i : dot (A i) (e i) = 1 - q i by rewrite eA dotDl ce ee add0r.
have VV s' : dot (kron c s') (kron c s') = \prod_(i <- s') q i by rewrite dot_kron; apply: eq_bigr.
have AV s' : dot (kron A s') (kron c s') = \prod_(i <- s') q i by rewrite dot_kron; apply: eq_bigr.
have VW := dot_kron_first_order s ce.
have PP : dot P P = \prod_(i <- s) q i + dot (first_order c e s) (first_order c e s).
  by rewrite dotDl !dotDr VV -[dot _ (kron c s)]dotC VW conjC0 addr0 add0r.
apply: truncation; rewrite ?PP.
- by rewrite dot_kron big1 // => i _; rewrite {2}eA dotDr Ac Ae addrC subrK.
- rewrite dotDr AV; congr (_ + _); elim: s {P PP VW} => [|i s IH]; first by rewrite /= !dot0r.
  by rewrite dot_first_order_cons //= dotDr !dot_tens IH AV VV Ac Ae cc ee.
- by rewrite subr_ge0; case/andP: (prod_unit s range).
suff le : (\prod_(i <- s) q i) * (1 - \prod_(i <- s) q i) <= dot (first_order c e s) (first_order c e s) by by_gap le.
elim: s {P PP VW} => [|i s IH]; first by rewrite /= big_nil subrr mulr0 dot0r.
have /andP[g0 g1] := prod_unit s range; have /andP[q0 q1] := range i.
have := mulr_ile1 q0 g0 q1 g1; rewrite -subr_ge0 => qg; rewrite -subr_ge0 in q1.
by rewrite dot_first_order_cons // VV cc ee big_cons; by_gap (ler_wpmul2l q0 IH +' mulr_ge0 (mulr_ge0 g0 q1) qg).
Qed.
End Truncation.

Section Products.
Context {C : numClosedFieldType}.
Variables (I : finType) (d : I -> nat) (a b T : forall i, 'M[C]_(d i)) (s : seq I).
Hypotheses (sa : forall i, state (a i)) (sb : forall i, state (b i)) (tT : forall i, transport (a i) (b i) (T i)).
Let f i := \tr (a i *m T i).
Let F := \prod_(i <- s) f i.
Let range i : 0 <= f i <= 1 := fidelity_range (sa i) (sb i) (tT i).

Lemma fuchs_van_de_graaf :
  dist_ge (kron a s) (kron b s) (1 - F) /\ dist_le (kron a s) (kron b s) (sqrtC (1 - F ^+ 2)).
Proof.
have [sA sB] := (state_kron s sa, state_kron s sb); have whole : transport (kron a s) (kron b s) (kron T s).
  split; first by apply: psd_kron => i; case: (tT i).
  by rewrite (kron_mul s (fun i => erefl (T i *m a i))); apply: kron_mul => i; case: (tT i).
rewrite /F -tr_kron_mul; split; first exact: transport_lower.
have [[c e] [/= ea eb _ [ce cc ee]]] := bisector_exists sA sB whole.
apply: norm_le_dist; rewrite ?sA.2 ?sB.2 // -{1}ea -eb; apply: unit_pair_distance (fidelity_range sA sB whole).
- by rewrite -tr_gram ea sA.2.
- by rewrite -tr_gram eb sB.2.
- by rewrite dotDl !dotBr -[dot e c]dotC ce conjC0 cc ee; arithmetic.
Qed.

Lemma bridge :
  norm_le (kron a s - kron b s - (\prod_(i <- s) ((1 + f i) / 2%:R)) *:
             first_order (fun i => bisector (a i) (b i) (T i)) (fun i => tangent (a i) (b i) (T i)) s)
          (4%:R * (1 - F)).
Proof.
have /fin_all_exists[ce halves] i := bisector_exists (sa i) (sb i) (tT i).
pose c i := (ce i).1; pose e i := (ce i).2; pose q i := (1 + f i) / 2%:R.
have nz i : 1 + f i != 0 by rewrite gt_eqF // ltr_paddr ?ltr01 //; case/andP: (range i).
have /all_and4[ea eb ec /all_and3[orth cc ee']] : forall i, bisects (a i) (b i) (T i) (c i) (e i) := halves.
have ee i : dot (e i) (e i) = 1 - q i by rewrite ee' /q /f; arithmetic.
have plus := product_truncation orth cc ee s (fun i => erefl (c i + e i)).
have orthN i : dot (c i) (- e i) = 0 by rewrite -scaleN1r dotZr orth mulr0.
have eeN i : dot (- e i) (- e i) = 1 - q i by rewrite /dot adjN mulmxN mulNmx opprK -ee.
have minus := product_truncation orthN cc eeN s (fun i => erefl (c i - e i)).
apply: norm_le_weaken (norm_leB plus minus) _ _; last first.
  suff le : F <= \prod_(i <- s) q i by rewrite /q /f in le; by_gap (le_times 4 le).
  by apply: ler_prod => i _; have /andP[-> f1] := range i; rewrite /q /=; by_gap (le_over 2 f1).
rewrite (kron_gram s ea) (kron_gram s eb) (@first_order_linear _ _ _ (-1) 0 c e e (fun i => - e i)) => [|i]; last first.
  by linear.
rewrite -(@first_order_scale _ _ _ q _ _ (fun i => c i *m (c i)^†) (fun i => a i - b i)); first last.
- by move=> i; have := nz i; rewrite /q /tangent /f => ?; linear.
- by move=> i; have := nz i; rewrite ec /q /bisector /f => ?; linear.
pose cross i := e i *m (c i)^† + c i *m (e i)^†.
rewrite (@first_order_linear _ _ _ 2%:R 0 _ cross cross (fun i => a i - b i)) => [|i]; last first.
  by rewrite -ea -eb /cross adjB adjD; expand; linear.
rewrite -(@first_order_cross _ _ _ c e _ cross) // !scale0r !addr0 scaleN1r.
by move: (first_order c e s) (kron c s) => W V; rewrite adjB adjD; expand; linear.
Qed.

End Products.
