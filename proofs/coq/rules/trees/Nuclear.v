(* The trace norm of matrices that need not be Hermitian, in the form that sums, products and instruments keep.
     factors E f g  E = PQ* with ‖P‖² ≤ f and ‖Q‖² ≤ g, so ‖E‖₁ ≤ (f + g)/2
     light X e      the trace norms of the labelled matrices X add up to at most e
     gauge N c      the operator norm of N is at most c *)
From Prodtd Require Export Scalars.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Nuclear.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (I J L : finType) (c e : C).

(** One matrix *)

Definition factors n (E : 'M[C]_n) f g := exists k (P Q : 'M_(n, k)), [/\ E = P *m Q^†, dot P P <= f & dot Q Q <= g].

Lemma factors_ge0 n (E : 'M_n) f g : factors E f g -> 0 <= f /\ 0 <= g.
Proof. by case=> k [P [Q [_ lf lg]]]; rewrite (le_trans (dot_ge0 _) lf) (le_trans (dot_ge0 _) lg). Qed.

Lemma factors_le n (E : 'M_n) f g f' g' : factors E f g -> f <= f' -> g <= g' -> factors E f' g'.
Proof. by case=> k [P [Q [-> /le_trans lf /le_trans lg]]] /lf ? /lg ?; exists k, P, Q. Qed.

Lemma factors0 n : factors (0 : 'M_n) 0 0.
Proof. by exists 0%N, 0, 0; rewrite mul0mx dot0l. Qed.

Lemma dot_row_mx n k l (A B : 'M[C]_(n, k)) (A' B' : 'M_(n, l)) :
  dot (row_mx A A') (row_mx B B') = dot A B + dot A' B'.
Proof. by rewrite /dot adj_row_mx mul_col_row mxtrace_block. Qed.

Lemma factorsD n (E E' : 'M_n) f g f' g' : factors E f g -> factors E' f' g' -> factors (E + E') (f + f') (g + g').
Proof.
case=> k [P [Q [-> lf lg]]] [k' [P' [Q' [-> lf' lg']]]]; exists (k + k')%N, (row_mx P P'), (row_mx Q Q').
by rewrite !dot_row_mx adj_row_mx mul_row_col !ler_add.
Qed.

Lemma factorsN n (E : 'M_n) f g : factors E f g -> factors (- E) f g.
Proof. by case=> k [P [Q [-> lf lg]]]; exists k, (- P), Q; rewrite /dot adjN !mulNmx mulmxN opprK. Qed.

Lemma factors_sum n I (P : pred I) (E : I -> 'M_n) f g : (forall i, factors (E i) (f i) (g i)) ->
  factors (\sum_(i | P i) E i) (\sum_(i | P i) f i) (\sum_(i | P i) g i).
Proof. by move=> each; apply: (big_ind3 (@factors n)) => // *; [apply: factors0 | apply: factorsD]. Qed.

Lemma factors_tens m n (E : 'M_m) (E' : 'M_n) f g f' g' :
  factors E f g -> factors E' f' g' -> factors (E *t E') (f * f') (g * g').
Proof.
case=> k [P [Q [-> lf lg]]] [k' [P' [Q' [-> lf' lg']]]]; exists (k * k')%N, (P *t P'), (Q *t Q').
by rewrite !dot_tens adj_tens tensmx_mul !ler_pmul ?dot_ge0.
Qed.

Lemma factors_state n (A : 'M_n) : state A -> factors A 1 1.
Proof. by case=> /psd_gram[k [G ->]]; rewrite tr_gram => <-; exists k, G, G. Qed.

Lemma factors_entries n (E : 'M_n) : factors E (entry_norm E) (entry_norm E).
Proof.
rewrite {1}[E]matrix_sum_delta; apply: factors_sum => i; apply: factors_sum => j; move: (E i j) => z.
apply: factors_le (norm_le_abs1 z) (norm_le_abs1 z).
have [->|nz] := eqVneq z 0; first by rewrite scale0r normr0; apply: factors0.
have s0 : 0 < sqrtC `|z| by rewrite sqrtC_gt0 normr_gt0.
have unit l : dot (delta_mx l 0 : 'cV[C]_n) (delta_mx l 0) = 1 by rewrite -{2}[delta_mx _ _]mul1mx dot_delta mxE eqxx.
exists 1%N, ((z / sqrtC `|z|) *: delta_mx i 0), (sqrtC `|z| *: delta_mx j 0).
rewrite !dotZl !dotZr !unit !mulr1 -!normCKC normf_div (gtr0_norm s0) expr_div_n sqrtCK mulfK ?normr_eq0 //.
by rewrite adjZ adj_delta -scalemxAl -scalemxAr scalerA (geC0_conj (ltW s0)) divfK ?gt_eqF // mul_delta_mx.
Qed.

Definition gauge n (N : 'M[C]_n) c := forall E f g, factors E f g -> 2%:R * `|\tr (N *m E)| <= c * (f + g).

Lemma dot_mean m n (P Q : 'M[C]_(m, n)) : 2%:R * `|dot P Q| <= dot P P + dot Q Q.
Proof.
rewrite -ler_sqr ?nnegrE ?addr_ge0 ?mulr_ge0 ?ler0n ?dot_ge0 //.
have := realB (ger0_real (dot_ge0 P)) (ger0_real (dot_ge0 Q)); rewrite realEsqr => sq.
by_gap (le_times 4 (cauchy_schwarz P Q) +' sq).
Qed.

Lemma gauge_effect n (M : 'M_n) : effect M -> gauge M 1.
Proof.
move=> eM E f g [k [P [Q [-> lf lg]]]]; have [l [G eG]] := psd_gram eM.1.
have le (X : 'M_(n, k)) : dot (G^† *m X) (G^† *m X) <= dot X X.
  by rewrite dotMl adjK mulmxA -eG -tr_gram /dot mxtrace_mulC -mulmxA (effect_tr eM (gram_psd X)).
have := dot_mean (G^† *m Q) (G^† *m P); rewrite {1}dotMl adjK mulmxA -eG {1}/dot mxtrace_mulC mulmxA => mean.
by_gap (mean +' le P +' le Q +' lf +' lg).
Qed.

Lemma factors_entry n (E : 'M_n) f g i j : factors E f g -> 2%:R * `|E i j| <= f + g.
Proof.
case=> k [P [Q [-> lf lg]]]; have le (X : 'M[C]_(n, k)) l : dot (col l X^†) (col l X^†) <= dot X X.
  by rewrite -[dot X X]tr_gram -{3}[X]adjK -/(dot X^† _) [X in _ <= X]dot_cols (bigD1 l) //= ler_addl sumr_ge0 // => *;
    apply: dot_ge0.
have := dot_mean (col i P^†) (col j Q^†); rewrite {1}colE {1}colE dotMl adjK mulmxA dot_delta => mean.
by_gap (mean +' le P i +' le Q j +' lf +' lg).
Qed.

Lemma gauge_entries n (N : 'M_n) c : entry_norm N <= c -> gauge N c.
Proof.
move=> le E f g fE; have [f0 g0] := factors_ge0 fE; apply: le_trans (ler_wpmul2r (addr_ge0 f0 g0) le).
apply: le_trans (le_times 2 (ler_norm_sum _ _ _)) _; rewrite mulr_sumr mulr_suml; apply: ler_sum => i _.
rewrite mxE; apply: le_trans (le_times 2 (ler_norm_sum _ _ _)) _; rewrite mulr_sumr mulr_suml; apply: ler_sum => j _.
by rewrite normrM mulrCA ler_pmul ?norm_le_abs1 ?mulr_ge0 ?ler0n // factors_entry.
Qed.

(** Labelled matrices *)

Definition light I n (X : I -> 'M[C]_n) e :=
  exists f g, [/\ forall i, factors (X i) (f i) (g i), \sum_i f i <= e & \sum_i g i <= e].

Lemma light_ge0 I n (X : I -> 'M_n) e : light X e -> 0 <= e.
Proof. by case=> f [g [each + _]]; apply/le_trans/sumr_ge0 => i _; case: (factors_ge0 (each i)). Qed.

Lemma light_weaken I n (X Y : I -> 'M_n) e e' : light X e -> Y =1 X -> e <= e' -> light Y e'.
Proof.
by case=> f [g [each /le_trans lf /le_trans lg]] eq /[dup]/lf ? /lg ?; exists f, g; split=> // i; rewrite eq.
Qed.

Lemma light_entries I n (X : I -> 'M_n) : light X (\sum_i entry_norm (X i)).
Proof. by exists (fun i => entry_norm (X i)), (fun i => entry_norm (X i)); split=> // i; apply: factors_entries. Qed.

Lemma lightD I n (X Y : I -> 'M_n) e e' : light X e -> light Y e' -> light (fun i => X i + Y i) (e + e').
Proof.
case=> f [g [each lf lg]] [f' [g' [each' lf' lg']]]; exists (fun i => f i + f' i), (fun i => g i + g' i).
by rewrite !big_split !ler_add //; split=> // i; apply: factorsD.
Qed.

Lemma lightN I n (X : I -> 'M_n) e : light X e -> light (fun i => - X i) e.
Proof. by case=> f [g [each lf lg]]; exists f, g; split=> // i; apply: factorsN. Qed.

Lemma light_group I L (group : I -> L) n (X : I -> 'M_n) e :
  light X e -> light (fun l => \sum_(i | group i == l) X i) e.
Proof.
case=> f [g [each]]; rewrite !(partition_big group predT) //= => lf lg.
by do 2!eexists; split; [move=> l; apply: factors_sum each | |].
Qed.

Lemma light_tens I J m n (X : I -> 'M_m) (Y : J -> 'M_n) e e' :
  light X e -> light Y e' -> light (fun k : I * J => X k.1 *t Y k.2) (e * e').
Proof.
case=> f [g [each lf lg]] [f' [g' [each' lf' lg']]]; exists (fun k => f k.1 * f' k.2), (fun k => g k.1 * g' k.2).
rewrite -(pair_bigA _ (fun i j => f i * f' j)) -(pair_bigA _ (fun i j => g i * g' j)) -!big_distrlr /=.
split=> [k||]; first exact: factors_tens.
all: by apply: ler_pmul => //; apply: sumr_ge0 => i _;
  first [case: (factors_ge0 (each i)) | case: (factors_ge0 (each' i))].
Qed.

Lemma instrument_sum J m n (K : J -> 'M[C]_(m, n)) : instrument K -> effect (\sum_j (K j)^† *m K j).
Proof. by split=> //; apply: psd_sum => j _; apply: gram_adj_psd. Qed.

Lemma factors_instrument J m n (K : J -> 'M_(m, n)) E f g : instrument K -> factors E f g ->
  exists f' g', [/\ forall j, factors (sandwich (K j) E) (f' j) (g' j), \sum_j f' j <= f & \sum_j g' j <= g].
Proof.
move=> /instrument_sum eK [k [P [Q [-> lf lg]]]].
have le (X : 'M_(n, k)) : \sum_j dot (K j *m X) (K j *m X) <= dot X X.
  rewrite -tr_gram; apply: le_trans (effect_tr eK (gram_psd X)); rewrite mulmx_suml raddf_sum; apply: ler_sum => j _.
  by rewrite dotMl /dot mxtrace_mulC !mulmxA.
do 2!eexists; split; [move=> j | exact: le_trans (le P) lf | exact: le_trans (le Q) lg].
by exists k, (K j *m P), (K j *m Q); rewrite /sandwich adjM !mulmxA.
Qed.

Lemma light_instrument I J m n (K : J -> 'M_(m, n)) (X : I -> 'M_n) e : instrument K -> light X e ->
  light (fun k : I * J => sandwich (K k.2) (X k.1)) e.
Proof.
move=> iK [f [g [each lf lg]]].
have /fin_all_exists[f' /fin_all_exists[g' all]] i := factors_instrument iK (each i).
exists (fun k => f' k.1 k.2), (fun k => g' k.1 k.2); rewrite -!pair_bigA; split=> [k||]; first by case: (all k.1).
  by apply: le_trans lf; apply: ler_sum => i _; case: (all i).
by apply: le_trans lg; apply: ler_sum => i _; case: (all i).
Qed.

Lemma light_gauge I n (N X : I -> 'M_n) c e : 0 <= c -> (forall i, gauge (N i) c) -> light X e ->
  `|\sum_i \tr (N i *m X i)| <= c * e.
Proof.
move=> c0 gN [f [g [each lf lg]]]; apply: le_trans (ler_norm_sum _ _ _) _.
have : \sum_i 2%:R * `|\tr (N i *m X i)| <= \sum_i c * (f i + g i) by apply: ler_sum => i _; apply: gN.
by rewrite -!mulr_sumr big_split /= => le; by_gap (le_over 2 (le +' ler_wpmul2l c0 (lf +' lg))).
Qed.

Lemma light_entry I n (X : I -> 'M_n) e l i j : light X e -> `|X l i j| <= e.
Proof.
case=> f [g [each]]; rewrite !(bigD1 l isT) /= => lf lg.
have [f0 g0] : 0 <= \sum_(k | k != l) f k /\ 0 <= \sum_(k | k != l) g k.
  by split; apply: sumr_ge0 => k _; case: (factors_ge0 (each k)).
by_gap (le_over 2 (factors_entry i j (each l) +' lf +' lg +' f0 +' g0)).
Qed.

End Nuclear.
