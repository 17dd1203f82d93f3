(* Adjoints, Kronecker products, the trace inner product and positive matrices. No rule of FORMAT.md is proved here.
   Nothing uses eigenvalues: psd_gram, a Cholesky factorisation, takes the place of the spectral theorem. *)
From Prodtd Require Export Statements.
From mathcomp Require Export ring.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Matrices.
Context {C : numClosedFieldType}.
Implicit Types (m n p q : nat) (c : C).

(** Adjoints *)

Lemma adjK m n (A : 'M[C]_(m, n)) : A^†^† = A.
Proof. by apply/matrixP=> i j; rewrite !mxE conjCK. Qed.

Lemma adj_is_additive m n : additive (@adj C m n).
Proof. by move=> A B; apply/matrixP=> i j; rewrite !mxE rmorphB. Qed.
Canonical adj_additive m n := Additive (@adj_is_additive m n).

Lemma adj0 m n : (0 : 'M[C]_(m, n))^† = 0. Proof. exact: raddf0. Qed.
Lemma adjD m n (A B : 'M[C]_(m, n)) : (A + B)^† = A^† + B^†. Proof. exact: raddfD. Qed.
Lemma adjN m n (A : 'M[C]_(m, n)) : (- A)^† = - A^†. Proof. exact: raddfN. Qed.
Lemma adjB m n (A B : 'M[C]_(m, n)) : (A - B)^† = A^† - B^†. Proof. exact: raddfB. Qed.

Lemma adjZ m n c (A : 'M[C]_(m, n)) : (c *: A)^† = c^* *: A^†.
Proof. by apply/matrixP=> i j; rewrite !mxE rmorphM. Qed.

Lemma adjM m n p (A : 'M[C]_(m, n)) (B : 'M_(n, p)) : (A *m B)^† = B^† *m A^†.
Proof. by apply/matrixP=> i j; rewrite !mxE rmorph_sum; apply: eq_bigr => k _; rewrite !mxE rmorphM mulrC. Qed.

Lemma adj_scalar n c : (c%:M : 'M_n)^† = c^*%:M.
Proof. by apply/matrixP=> i j; rewrite !mxE rmorphMn eq_sym. Qed.

Lemma adj1 n : (1%:M : 'M[C]_n)^† = 1%:M.
Proof. by rewrite adj_scalar conjC1. Qed.

Lemma adj_tens m n p q (A : 'M[C]_(m, n)) (B : 'M_(p, q)) : (A *t B)^† = A^† *t B^†.
Proof. by apply/matrixP=> i j; rewrite !mxE rmorphM. Qed.

Lemma adj_row_mx m n p (A : 'M[C]_(m, n)) (B : 'M_(m, p)) : (row_mx A B)^† = col_mx A^† B^†.
Proof. by apply/matrixP=> i j; rewrite !mxE; case: split => k; rewrite mxE. Qed.

Lemma adj_delta m n i j : (delta_mx i j : 'M[C]_(m, n))^† = delta_mx j i.
Proof. by apply/matrixP=> k l; rewrite !mxE conjC_nat andbC. Qed.

Lemma tr_adj n (A : 'M[C]_n) : \tr A^† = (\tr A)^*.
Proof. by rewrite rmorph_sum; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma hermitianE n (A : 'M[C]_n) i j : hermitian A -> (A i j)^* = A j i.
Proof. by move=> {2}<-; rewrite mxE. Qed.

Lemma hermitianD n (A B : 'M[C]_n) : hermitian A -> hermitian B -> hermitian (A + B).
Proof. by rewrite /hermitian adjD => -> ->. Qed.

Lemma hermitianB n (A B : 'M[C]_n) : hermitian A -> hermitian B -> hermitian (A - B).
Proof. by rewrite /hermitian adjB => -> ->. Qed.

Lemma tr_real n (A B : 'M[C]_n) : hermitian A -> hermitian B -> \tr (A *m B) \is Num.real.
Proof. by move=> hA hB; rewrite CrealE -tr_adj adjM hA hB mxtrace_mulC. Qed.

(** Kronecker products *)

Section Tensor.
Variables m n p q : nat.
Implicit Types (A : 'M[C]_(m, n)) (B : 'M[C]_(p, q)).

Lemma tensDl A A' B : (A + A') *t B = A *t B + A' *t B.
Proof. by apply/matrixP=> i j; rewrite !mxE mulrDl. Qed.
Lemma tensDr A B B' : A *t (B + B') = A *t B + A *t B'.
Proof. by apply/matrixP=> i j; rewrite !mxE mulrDr. Qed.
Lemma tensBl A A' B : (A - A') *t B = A *t B - A' *t B.
Proof. by apply/matrixP=> i j; rewrite !mxE mulrBl. Qed.
Lemma tensBr A B B' : A *t (B - B') = A *t B - A *t B'.
Proof. by apply/matrixP=> i j; rewrite !mxE mulrBr. Qed.
Lemma tensZl c A B : (c *: A) *t B = c *: (A *t B).
Proof. by apply/matrixP=> i j; rewrite !mxE mulrA. Qed.
Lemma tensZr c A B : A *t (c *: B) = c *: (A *t B).
Proof. by apply/matrixP=> i j; rewrite !mxE mulrCA. Qed.

Lemma tens_suml I (r : seq I) (P : pred I) (F : I -> 'M_(m, n)) B :
  (\sum_(i <- r | P i) F i) *t B = \sum_(i <- r | P i) F i *t B.
Proof. exact: (big_morph (fun A => A *t B) (fun A A' => tensDl A A' B) (tens0mx B)). Qed.

Lemma tens_sumr I (r : seq I) (P : pred I) A (F : I -> 'M_(p, q)) :
  A *t (\sum_(i <- r | P i) F i) = \sum_(i <- r | P i) A *t F i.
Proof. exact: (big_morph _ (tensDr A) (tensmx0 A)). Qed.

Lemma tens_sum (I J : finType) (P : pred I) (Q : pred J) (F : I -> 'M[C]_(m, n)) (G : J -> 'M_(p, q)) :
  (\sum_(i | P i) F i) *t (\sum_(j | Q j) G j) = \sum_(k | P k.1 && Q k.2) F k.1 *t G k.2.
Proof. by rewrite tens_suml; under eq_bigr do rewrite tens_sumr; rewrite pair_big. Qed.
End Tensor.

Lemma tr_tens m n (A : 'M[C]_m) (B : 'M_n) : \tr (A *t B) = \tr A * \tr B.
Proof. by rewrite mulr_sum; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma tens11 m n : (1%:M : 'M[C]_m) *t (1%:M : 'M_n) = 1%:M.
Proof.
apply/matrixP=> i j; case: (mxtens_indexP i) => a b; case: (mxtens_indexP j) => a' b'.
by rewrite tensmxE !mxE (can_eq (@mxtens_indexK _ _)) xpair_eqE -natrM mulnb.
Qed.

(** The trace inner product *)

Section Dot.
Variables m n : nat.
Implicit Types A B X : 'M[C]_(m, n).

Lemma dotE A B : dot A B = \sum_j \sum_i (A i j)^* * B i j.
Proof. by apply: eq_bigr => j _; rewrite mxE; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma dotC A B : (dot A B)^* = dot B A. Proof. by rewrite -tr_adj adjM adjK. Qed.
Lemma dotDl A B X : dot (A + B) X = dot A X + dot B X. Proof. by rewrite /dot adjD mulmxDl raddfD. Qed.
Lemma dotDr A B X : dot X (A + B) = dot X A + dot X B. Proof. by rewrite /dot mulmxDr raddfD. Qed.
Lemma dotBl A B X : dot (A - B) X = dot A X - dot B X. Proof. by rewrite /dot adjB mulmxBl raddfB. Qed.
Lemma dotBr A B X : dot X (A - B) = dot X A - dot X B. Proof. by rewrite /dot mulmxBr raddfB. Qed.
Lemma dotZl c A B : dot (c *: A) B = c^* * dot A B. Proof. by rewrite /dot adjZ -scalemxAl mxtraceZ. Qed.
Lemma dotZr c A B : dot A (c *: B) = c * dot A B. Proof. by rewrite /dot -scalemxAr mxtraceZ. Qed.
Lemma dot0l A : dot 0 A = 0. Proof. by rewrite /dot adj0 mul0mx mxtrace0. Qed.
Lemma dot0r A : dot A 0 = 0. Proof. by rewrite /dot mulmx0 mxtrace0. Qed.
Lemma tr_gram A : \tr (A *m A^†) = dot A A. Proof. exact: mxtrace_mulC. Qed.

Lemma dot_ge0 A : 0 <= dot A A.
Proof. by rewrite dotE; do 2![apply: sumr_ge0 => ? _]; rewrite mulrC mul_conjC_ge0. Qed.

Lemma dot_eq0 A : dot A A = 0 -> A = 0.
Proof.
have pos i j : 0 <= (A i j)^* * A i j by rewrite mulrC mul_conjC_ge0.
rewrite dotE => /psumr_eq0P zero; apply/matrixP=> i j; apply/eqP; rewrite mxE -mul_conjC_eq0 mulrC.
by have /psumr_eq0P -> := zero (fun j _ => sumr_ge0 _ (fun i _ => pos i j)) j isT.
Qed.

Lemma cauchy_schwarz A B : `|dot A B| ^+ 2 <= dot A A * dot B B.
Proof.
have := dot_ge0 A; rewrite le0r => /orP[/eqP/dot_eq0 ->|pos]; first by rewrite !dot0l normr0 expr0n mul0r.
rewrite -subr_ge0 -(pmulr_rge0 _ pos) normCK dotC.
have := dot_ge0 (dot A A *: B - dot A B *: A); rewrite dotBl !dotBr !dotZl !dotZr !dotC.
by congr (_ <= _); ring.
Qed.
End Dot.

Lemma dotMl m n p (K : 'M[C]_(m, n)) (A : 'M_(n, p)) B : dot (K *m A) B = dot A (K^† *m B).
Proof. by rewrite /dot adjM mulmxA. Qed.

Lemma dot_tens m n p q (A A' : 'M[C]_(m, n)) (B B' : 'M_(p, q)) : dot (A *t B) (A' *t B') = dot A A' * dot B B'.
Proof. by rewrite /dot adj_tens tensmx_mul tr_tens. Qed.

Lemma dot_delta n (A : 'M[C]_n) i j : dot (delta_mx i 0 : 'cV_n) (A *m delta_mx j 0) = A i j.
Proof. by rewrite /dot adj_delta -rowE -colE trace_mx11 !mxE. Qed.

Lemma dot_cols m n (A B : 'M[C]_(m, n)) : dot A B = \sum_k dot (col k A) (col k B).
Proof.
by rewrite dotE; apply: eq_bigr => k _; rewrite dotE big_ord1; apply: eq_bigr => i _; rewrite !mxE.
Qed.

Lemma gram_cols m n (A : 'M[C]_(m, n)) : A *m A^† = \sum_k col k A *m (col k A)^†.
Proof.
by apply/matrixP=> i j; rewrite summxE mxE; apply: eq_bigr => k _; rewrite !mxE big_ord1 !mxE.
Qed.

(** Positive matrices *)

Lemma psd0 n : psd (0 : 'M[C]_n).
Proof. by split=> [|v]; [apply: adj0 | rewrite mul0mx dot0r]. Qed.

Lemma psd1 n : psd (1%:M : 'M[C]_n).
Proof. by split=> [|v]; [apply: adj1 | rewrite mul1mx dot_ge0]. Qed.

Lemma psdD n (A B : 'M[C]_n) : psd A -> psd B -> psd (A + B).
Proof. by move=> [hA pA] [hB pB]; split=> [|v]; [apply: hermitianD | rewrite mulmxDl dotDr addr_ge0]. Qed.

Lemma psdZ n c (A : 'M[C]_n) : 0 <= c -> psd A -> psd (c *: A).
Proof.
move=> c0 [hA pA]; split=> [|v]; first by rewrite /hermitian adjZ hA geC0_conj.
by rewrite -scalemxAl dotZr mulr_ge0.
Qed.

Lemma psd_sum n I (r : seq I) (P : pred I) (F : I -> 'M[C]_n) :
  (forall i, P i -> psd (F i)) -> psd (\sum_(i <- r | P i) F i).
Proof. by apply: big_ind; [apply: psd0 | apply: psdD]. Qed.

Lemma psd_congr m n (K : 'M[C]_(m, n)) A : psd A -> psd (K *m A *m K^†).
Proof.
move=> [hA pA]; split=> [|v]; first by rewrite /hermitian !adjM adjK hA mulmxA.
by have := pA (K^† *m v); rewrite dotMl adjK !mulmxA.
Qed.

Lemma psd_congr_adj m n (K : 'M[C]_(m, n)) A : psd A -> psd (K^† *m A *m K).
Proof. by move/(psd_congr K^†); rewrite adjK. Qed.

Lemma gram_psd m n (A : 'M[C]_(m, n)) : psd (A *m A^†).
Proof. by have := psd_congr A (psd1 n); rewrite mulmx1. Qed.

Lemma gram_adj_psd m n (A : 'M[C]_(m, n)) : psd (A^† *m A).
Proof. by have := gram_psd A^†; rewrite adjK. Qed.

Lemma psd_diag n (A : 'M[C]_n) i : psd A -> 0 <= A i i.
Proof. by case=> _ pA; rewrite -dot_delta. Qed.

Lemma psd_tr n (A : 'M[C]_n) : psd A -> 0 <= \tr A.
Proof. by move=> pA; apply: sumr_ge0 => i _; apply: psd_diag. Qed.

Lemma loewner_trans n (B A X : 'M[C]_n) : A ⪯ B -> B ⪯ X -> A ⪯ X.
Proof. by move=> AB /psdD/(_ AB); rewrite addrA subrK. Qed.

Lemma psd_pair n (A : 'M[C]_n) i j a b :
  psd A -> 0 <= a^* * a * A i i + a^* * b * A i j + b^* * a * A j i + b^* * b * A j j.
Proof.
case=> _ /(_ (a *: delta_mx i 0 + b *: delta_mx j 0)).
by rewrite mulmxDr -!scalemxAr dotDl !dotDr !dotZl !dotZr !dot_delta !mulrA addrA.
Qed.

Lemma psd_zero_pivot n (A : 'M[C]_n) i j : psd A -> A i i = 0 -> A i j = 0.
Proof.
move=> pA zero; apply/eqP; apply: contraT => nz; have nz' : (A i j)^* != 0 by rewrite conjC_eq0.
have d0 := psd_diag j pA.
have := psd_pair i j (- (A j j + 1) / (A i j)^*) 1 pA.
rewrite zero -(hermitianE i j pA.1) fmorph_div rmorphN rmorphD /= conjC1 conjCK (geC0_conj d0).
rewrite [X in _ <= X](_ : _ = - (A j j + 2%:R)); last by field; rewrite nz nz'.
by rewrite oppr_ge0 lt_geF // ltr_paddl // ltr0n.
Qed.

(* One step of Cholesky's method: the Schur complement of a pivot is positive. *)
Lemma psd_eliminate n (A : 'M[C]_n) i : psd A -> psd (A - (A i i)^-1 *: (col i A *m (col i A)^†)).
Proof.
move=> pA; have [->|nz] := eqVneq (A i i) 0; first by rewrite invr0 scale0r subr0.
pose e : 'cV[C]_n := delta_mx i 0; pose a := col i A.
have Ae : A *m e = a by rewrite -colE.
have eA : e^† *m A = a^† by rewrite -Ae adjM pA.1.
have ae : a^† *m e = (A i i)%:M by rewrite -colE [LHS]mx11_scalar !mxE (hermitianE _ _ pA.1).
have := psd_congr (1%:M - (A i i)^-1 *: (a *m e^†)) pA.
rewrite mulmxBl mul1mx -scalemxAl -mulmxA eA adjB adj1 adjZ adjM adjK mulmxBr mulmx1 -scalemxAr mulmxA.
by rewrite mulmxBl Ae -scalemxAl -mulmxA ae mul_mx_scalar scalerA mulVf // scale1r subrr mul0mx scaler0 subr0.
Qed.

Lemma psd_gram n (A : 'M[C]_n) : psd A -> exists k (G : 'M_(n, k)), A = G *m G^†.
Proof.
have: forall i j, i \notin enum 'I_n -> A i j = 0 by move=> i j; rewrite mem_enum.
elim: (enum _) A => [|i s IH] A rows pA.
  by exists 0%N, 0; rewrite mul0mx; apply/matrixP=> i j; rewrite mxE rows.
have [k j ks|k [G eG]] := IH _ _ (psd_eliminate i pA).
  rewrite !mxE big_ord1 !mxE (hermitianE _ _ pA.1); have [->|ki] := eqVneq k i.
    have [zero|nz] := eqVneq (A i i) 0; last by rewrite mulKf // subrr.
    by rewrite (psd_zero_pivot j pA zero) !mulr0 subrr.
  by rewrite !(rows k) ?inE ?negb_or ?ki // mul0r mulr0 subrr.
exists (k + 1)%N, (row_mx G (sqrtC (A i i)^-1 *: col i A)).
rewrite adj_row_mx mul_row_col -eG adjZ -scalemxAl -scalemxAr scalerA geC0_conj -?expr2 ?sqrtCK ?subrK //.
by rewrite sqrtC_ge0 invr_ge0 psd_diag.
Qed.

Lemma psd_tr_mul n (A B : 'M[C]_n) : psd A -> psd B -> 0 <= \tr (A *m B).
Proof.
by move=> pA /psd_gram[k [G ->]]; rewrite mulmxA mxtrace_mulC mulmxA; apply/psd_tr/psd_congr_adj.
Qed.

Lemma loewner_tr n (A B P : 'M[C]_n) : A ⪯ B -> psd P -> \tr (A *m P) <= \tr (B *m P).
Proof. by move=> AB /(psd_tr_mul AB); rewrite mulmxBl raddfB subr_ge0. Qed.

Lemma psd_tens m n (A : 'M[C]_m) (B : 'M_n) : psd A -> psd B -> psd (A *t B).
Proof. by move=> /psd_gram[k [G ->]] /psd_gram[l [H ->]]; rewrite -tensmx_mul -adj_tens; apply: gram_psd. Qed.

Lemma state_tens m n (A : 'M[C]_m) (B : 'M_n) : state A -> state B -> state (A *t B).
Proof. by move=> [pA tA] [pB tB]; split; [apply: psd_tens | rewrite tr_tens tA tB mulr1]. Qed.

Lemma state1 : state (1%:M : 'M[C]_1).
Proof. by split; [apply: psd1 | rewrite mxtrace1]. Qed.

Lemma states_kron (s : seq (site C)) : states s -> state (kron rho s) /\ state (kron sigma s).
Proof. by elim: s => [_|x s IH [? ? /IH[? ?]]]; [split; apply: state1 | split; apply: state_tens]. Qed.

(** Effects *)

Lemma effect0 n : effect (0 : 'M[C]_n).
Proof. by split; [apply: psd0 | rewrite subr0; apply: psd1]. Qed.

Lemma effect1 n : effect (1%:M : 'M[C]_n).
Proof. by split; [apply: psd1 | rewrite subrr; apply: psd0]. Qed.

Lemma effect_tr n (M P : 'M[C]_n) : effect M -> psd P -> \tr (M *m P) <= \tr P.
Proof. by case=> _ M1 /(loewner_tr M1); rewrite mul1mx. Qed.

Lemma effect_tens m n (M : 'M[C]_m) (N : 'M_n) : effect M -> effect N -> effect (M *t N).
Proof.
move=> [pM qM] [pN qN]; split; first exact: psd_tens.
apply: (@loewner_trans _ (M *t 1%:M)); first by rewrite -tensBr; apply: psd_tens.
by rewrite -tens11 -tensBl; apply: psd_tens (psd1 _).
Qed.

Lemma effect_observable n (M : 'M[C]_n) : effect M -> observable (M - (1%:M - M)).
Proof.
case=> pM qM; split; first by rewrite opprK opprB addrA subrK; apply: psdD.
by rewrite opprB addrCA; apply: psdD.
Qed.

Lemma observable_hermitian n (H : 'M[C]_n) : observable H -> hermitian H.
Proof. by case=> [[h _] _]; have := hermitianB h (adj1 n); rewrite opprK addrK. Qed.

Lemma observableN n (H : 'M[C]_n) : observable H -> observable (- H).
Proof. by rewrite /observable !opprK addrC [- H + _]addrC => -[]. Qed.

(* D is half the trace norm of a difference of equal traces. *)
Lemma trace_norm_dist n (A B : 'M[C]_n) u : \tr A = \tr B -> trace_norm_le (A - B) u -> dist_le A B (u / 2%:R).
Proof.
move=> same le M /effect_observable/le; rewrite ler_pdivl_mulr ?ltr0n // !mulmxBl mul1mx.
rewrite [X in X <= _]raddfB /= [X in _ - X]raddfB /= [\tr (A - B)]raddfB /= same.
by congr (_ <= _); ring.
Qed.

(** The entrywise norm *)

Lemma abs1_ge0 c : 0 <= abs1 c.
Proof. by rewrite addr_ge0. Qed.

Lemma norm_le_abs1 c : `|c| <= abs1 c.
Proof. by rewrite {1}[c]Crect (le_trans (ler_norm_add _ _)) // normrM normCi mul1r. Qed.

Lemma abs1_real c : c \is Num.real -> abs1 c = `|c|.
Proof. by move=> real; rewrite /abs1 (Creal_ReP _ real) (Creal_ImP _ real) normr0 addr0. Qed.

Lemma abs1D a c : abs1 (a + c) <= abs1 a + abs1 c.
Proof. by rewrite /abs1 !raddfD addrACA ler_add ?ler_norm_add. Qed.

Lemma entry_norm_ge0 m n (A : 'M[C]_(m, n)) : 0 <= entry_norm A.
Proof. by do 2![apply: sumr_ge0 => ? _]; apply: abs1_ge0. Qed.

Lemma entry_norm0 m n : entry_norm (0 : 'M[C]_(m, n)) = 0.
Proof. by do 2![apply: big1 => ? _]; rewrite mxE abs1_real ?normr0 ?real0. Qed.

Lemma entry_normD m n (A B : 'M[C]_(m, n)) : entry_norm (A + B) <= entry_norm A + entry_norm B.
Proof. by do 2![rewrite -big_split; apply: ler_sum => ? _]; rewrite mxE abs1D. Qed.

Lemma psd_entry n (A : 'M[C]_n) i j : psd A -> `|A i j| ^+ 2 <= A i i * A j j.
Proof.
case/psd_gram=> k [G ->]; have := cauchy_schwarz (G^† *m delta_mx i 0 : 'cV_k) (G^† *m delta_mx j 0).
by rewrite !dotMl adjK !mulmxA !dot_delta.
Qed.

Lemma effect_entry n (M : 'M[C]_n) i j : effect M -> `|M i j| <= 1.
Proof.
case=> pM qM; have le1 k : M k k <= 1 by have := psd_diag k qM; rewrite !mxE eqxx subr_ge0.
by rewrite -(@expr_le1 _ 2) // (le_trans (psd_entry i j pM)) // mulr_ile1 // psd_diag.
Qed.

Lemma effect_entry_norm n (M E : 'M[C]_n) : effect M -> `|\tr (M *m E)| <= entry_norm E.
Proof.
move=> eM; rewrite mxtrace_mulC (le_trans (ler_norm_sum _ _ _)) //; apply: ler_sum => i _.
rewrite mxE (le_trans (ler_norm_sum _ _ _)) //; apply: ler_sum => j _.
by rewrite normrM (le_trans _ (norm_le_abs1 _)) // ler_pimulr // effect_entry.
Qed.

End Matrices.
