(* The conic program (3.3) of the paper, and the trace norm of the first-order operator Y.

   weak_duality    rule `paper`, "The conic program": a dual value is at most a primal value
   primal_bound    Theorem 3.6: ‖Y‖₁ is at most every primal value, so ‖Y‖₁ ≤ K
   dual_bound      Theorem 3.7, for each dual value: it is at most (8/3)‖Y‖₁

   The paper's constant in Theorem 3.7 is 4 + 4 ln 2, through the Johnson-Schechtman inequality. The proof here needs
   no probability. It pairs Y with the product of the contractions 1 − e² + ie, where e = (h − Tr Ωh)/2. *)
From Prodtd Require Export FirstOrder.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section OneSite.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types Omega a e h U : 'M[C]_n.

Definition centre Omega h := h - \tr (Omega *m h) *: 1%:M.

Lemma centre_hermitian Omega h : state Omega -> hermitian h -> hermitian (centre Omega h).
Proof. by move=> [[hO _] _] hh; apply: hermitianB hh (hermitianZ (tr_real hO hh) (adj1 n)). Qed.

Lemma centre_mean Omega h : state Omega -> \tr (Omega *m centre Omega h) = 0.
Proof. by case=> _ tO; rewrite /centre; expand_trace; rewrite tO mulr1 subrr. Qed.

Lemma centre_square Omega h : state Omega -> \tr (Omega *m centre Omega h *m centre Omega h) = variance Omega h.
Proof. by case=> _ tO; rewrite /centre /variance; expand_trace; rewrite tO; arithmetic. Qed.

Lemma weighted_square_ge0 Omega a : psd Omega -> hermitian a -> 0 <= \tr (Omega *m a *m a).
Proof. by move=> pO ha; rewrite -mulmxA -{2}ha; apply: psd_tr_mul pO (gram_psd _). Qed.

Lemma variance_ge0 Omega h : state Omega -> hermitian h -> 0 <= variance Omega h.
Proof. by move=> sO hh; rewrite -centre_square //; apply: weighted_square_ge0 sO.1 (centre_hermitian sO hh). Qed.

Lemma variance_le1 Omega h : state Omega -> observable h -> variance Omega h <= 1.
Proof.
move=> [pO tO] oh; have := tr_real pO.1 (observable_hermitian oh); rewrite realEsqr => mean.
by have := psd_tr_mul pO (observable_sqr oh); expand_trace; rewrite tO /variance => le; by_gap (le +' mean).
Qed.

Lemma half_centre_observable Omega h : state Omega -> observable h -> observable (2%:R^-1 *: centre Omega h).
Proof.
move=> [pO tO] [lo hi]; have shift (A B : 'M_n) pA pB :=
  psdZ half_ge0 (@psdD C n A _ pA (psdZ (@psd_tr_mul C n _ B pO pB) (psd1 n))).
by split; [apply: psd_same (shift _ _ lo hi) _ | apply: psd_same (shift _ _ hi lo) _];
  rewrite /centre; expand_trace; rewrite tO; linear.
Qed.

Definition contraction U := U^† *m U ⪯ 1%:M.

Lemma probe_contraction e : observable e -> contraction (1%:M - e *m e + 'i *: e).
Proof.
move=> oe; have he := observable_hermitian oe; apply: psd_same (psd_congr e (observable_sqr oe)) _.
rewrite adjD adjB adjZ adjM adj1 he conjCi; expand.
by rewrite !scalerA mulNr mulCii; linear.
Qed.

Lemma contraction_imaginary U : contraction U -> observable (('i / 2%:R) *: (U^† - U)).
Proof.
move=> cU; have ii : 'i * 'i = -1 :> C := mulCii _.
have side c := psdZ half_ge0 (psdD (gram_adj_psd (1%:M + c *: U)) cU).
split; [apply: psd_same (side (- 'i)) _ | apply: psd_same (side 'i) _].
  by rewrite adjD adj1 adjZ rmorphN /= conjCi opprK; expand; rewrite !scalerA ?mulrN ?mulNr ii; linear.
by rewrite adjD adj1 adjZ conjCi; expand; rewrite !scalerA ?mulrN ?mulNr ii; linear.
Qed.

Lemma site_duality Omega h a l : state Omega -> hermitian h -> hermitian a -> \tr (Omega *m a) = 0 -> 0 <= l ->
  l * \tr (h *m (Omega *m a + a *m Omega)) <= \tr (Omega *m a *m a) + l ^+ 2 * variance Omega h.
Proof.
move=> sO hh ha mean /ger0_real lr.
have := weighted_square_ge0 sO.1 (hermitianB ha (hermitianZ lr (centre_hermitian sO hh))).
have swap : \tr (h *m Omega *m a) = \tr (Omega *m a *m h) by rewrite -mulmxA mxtrace_mulC.
have swap' : \tr (h *m a *m Omega) = \tr (Omega *m h *m a) by rewrite mxtrace_mulC mulmxA.
by rewrite /centre /variance; expand_trace; rewrite swap swap' mean sO.2 => le; by_gap le.
Qed.

End OneSite.

Section Conic.
Context {C : numClosedFieldType}.
Variables (I : Type) (d : I -> nat) (Omega x : forall i, 'M[C]_(d i)).
Hypothesis data : conic_data Omega x.
Implicit Types (R S a h : forall i, 'M[C]_(d i)) (s : seq I).

Let sO i : state (Omega i). Proof. by case: (data i). Qed.
Let hx i : hermitian (x i). Proof. by case: (data i). Qed.

Lemma weak_duality s R S a t h : primal_feasible Omega x s R S a t -> dual_feasible Omega s h ->
  \sum_(i <- s) \tr (h i *m x i) <= \sum_(i <- s) \tr (R i + S i) + t.
Proof.
move=> [cones ex t0 tail] [oh var]; have hh i := observable_hermitian (oh i).
pose cross i := \tr (h i *m (Omega i *m a i + a i *m Omega i)).
have head : \sum_(i <- s) \tr (h i *m x i) <= \sum_(i <- s) \tr (R i + S i) + 2%:R^-1 * \sum_(i <- s) cross i.
  rewrite mulr_sumr -big_split; apply: ler_sum => i _ /=; have [pR pS _ _] := cones i.
  have [_ /(_ _ (oh i))] := norm_leB (norm_le_psd pR) (norm_le_psd pS).
  by rewrite ex /cross; expand_trace => le; by_gap le.
apply: le_trans head _; rewrite ler_add2l; apply: le_of_quadratic => // [|l /ltW l0].
  rewrite realM ?realV ?realn // rpred_sum // => i _; have [_ _ ha _] := cones i; apply: tr_real (hh i) _.
  by have := hermitian_sym (Omega i *m a i); rewrite adjM ha (sO i).1.1.
have : l * (\sum_(i <- s) cross i) <=
       \sum_(i <- s) \tr (Omega i *m a i *m a i) + l ^+ 2 * \sum_(i <- s) variance (Omega i) (h i).
  by rewrite !mulr_sumr -big_split; apply: ler_sum => i _; have [_ _ ? ?] := cones i; apply: site_duality.
by move=> le; by_gap (le +' tail +' ler_wpmul2l (exprn_ge0 2 l0) var).
Qed.

(* The tail is WV* + VW*, where V is the product of the roots of the Ω, and W has a√Ω at one place. *)
Lemma tail_bound (G a : forall i, 'M[C]_(d i)) s t : (forall i, G i *m (G i)^† = Omega i) ->
  (forall i, hermitian (a i)) -> (forall i, \tr (Omega i *m a i) = 0) ->
  0 <= t -> \sum_(i <- s) \tr (Omega i *m a i *m a i) <= t ^+ 2 ->
  norm_le (first_order Omega (fun i => Omega i *m a i + a i *m Omega i) s) (2%:R * t).
Proof.
move=> eO ha mean t0 tail; pose aG i := a i *m G i.
have weight i M : dot (G i) (M *m G i) = \tr (Omega i *m M).
  by rewrite /dot mxtrace_mulC -mulmxA eO mxtrace_mulC.
have unit i : dot (G i) (G i) = 1 by rewrite -tr_gram eO (sO i).2.
have vacuum s' : dot (kron G s') (kron G s') = 1 by rewrite dot_kron big1.
rewrite -(@first_order_cross _ _ _ G aG) // => [|i]; last by rewrite adjM ha -mulmxA [G i *m (_ *m _)]mulmxA eO addrC.
apply: norm_le_cross; rewrite ?vacuum //; apply: le_trans tail.
elim: s => [|i s IH]; first by rewrite /= dot0l big_nil.
rewrite dot_first_order_cons => [|j]; last by rewrite weight.
by rewrite big_cons vacuum unit mulr1 mul1r {1 2}/aG dotMl ha mulmxA weight mulmxA ler_add2l.
Qed.

Lemma primal_bound_roots (G : forall i, 'M[C]_(d i)) s R S a t : (forall i, G i *m (G i)^† = Omega i) ->
  primal_feasible Omega x s R S a t -> norm_le (first_order Omega x s) (\sum_(i <- s) \tr (R i + S i) + t).
Proof.
move=> eO [cones ex t0 tail]; have [ha mean] : (forall i, hermitian (a i)) /\ forall i, \tr (Omega i *m a i) = 0.
  by split=> i; case: (cones i).
have heads i : norm_le (R i - S i) (\tr (R i + S i)).
  by have [pR pS _ _] := cones i; rewrite mxtraceD; apply: norm_leB; apply: norm_le_psd.
apply: norm_le_weaken (norm_leD (first_order_norm s sO heads) (norm_leZ half_ge0 (tail_bound eO ha mean t0 tail))) _ _.
  by rewrite -[X in X + _]scale1r; apply: first_order_linear => i; rewrite scale1r ex.
by rewrite mulKf ?pnatr_eq0.
Qed.

Section Probe.
Variable h : forall i, 'M[C]_(d i).
Hypotheses (oh : forall i, observable (h i)) (aligned : forall i, 0 <= \tr (h i *m x i)).
Let e i := 2%:R^-1 *: centre (Omega i) (h i).
Let U i := 1%:M - e i *m e i + 'i *: e i.
Let loss i := variance (Omega i) (h i) / 4%:R.

Let loss_range i : 0 <= loss i <= 1.
Proof.
rewrite divr_ge0 ?ler0n ?(variance_ge0 (sO i) (observable_hermitian (oh i))) //= ler_pdivr_mulr ?ltr0n // mul1r.
by rewrite (le_trans (variance_le1 (sO i) (oh i))) // ler1n.
Qed.

Let kept_range i : 0 <= 1 - loss i <= 1.
Proof. by rewrite subr_ge0 ger_addl oppr_le0 andbC. Qed.

Let probe_state i : \tr (U i *m Omega i) = 1 - loss i.
Proof.
rewrite mxtrace_mulC /U /e /loss -centre_square //; have := centre_mean (h i) (sO i); move: (centre _ _) => c mean.
by expand_trace; rewrite mean (sO i).2; arithmetic.
Qed.

Let probe_tangent i : 'Im (\tr (U i *m x i)) = \tr (h i *m x i) / 2%:R.
Proof.
have he : hermitian (e i) := observable_hermitian (half_centre_observable (sO i) (oh i)).
have hk : hermitian (1%:M - e i *m e i) by rewrite /hermitian adjB adjM he adj1.
rewrite mulmxDl mxtraceD -(scalemxAl 'i) mxtraceZ Im_rect ?tr_real //.
by have [_ _ tx] := data i; rewrite /e /centre; expand_trace; rewrite tx; arithmetic.
Qed.

Let probe_first_order s : (\prod_(i <- s) (1 - loss i)) * (\sum_(i <- s) \tr (h i *m x i)) / 2%:R
  <= 'Im (\tr (kron U s *m first_order Omega x s)).
Proof.
elim: s => [|i s IH] /=; first by rewrite !big_nil mulmx0 mxtrace0 raddf0 mulr0 mul0r.
have /andP[p0 _] := prod_unit s kept_range; have /andP[q0 _] := kept_range i; have /andP[l0 _] := loss_range i.
rewrite mulmxDr mxtraceD !tensmx_mul !tr_tens tr_kron_mul (eq_bigr _ (fun i _ => probe_state i)) probe_state.
rewrite raddfD /= (ImMr (ger0_real p0)) (ImMl (ger0_real q0)) probe_tangent !big_cons.
by_gap (ler_wpmul2l q0 IH +' le_over 2 (mulr_ge0 (mulr_ge0 l0 p0) (aligned i))).
Qed.

Lemma aligned_dual_bound s u : \sum_(i <- s) variance (Omega i) (h i) <= 1 -> norm_le (first_order Omega x s) u ->
  \sum_(i <- s) \tr (h i *m x i) <= 8%:R / 3%:R * u.
Proof.
move=> var [hY le]; have /contraction_imaginary/le : contraction (kron U s).
  suff [] : effect ((kron U s)^† *m kron U s) by [].
  elim: s {var hY le} => [|i s IH] /=; first by rewrite adj1 mulmx1; apply: effect1.
  rewrite adj_tens tensmx_mul; apply: effect_tens IH; split; first exact: gram_adj_psd.
  exact/probe_contraction/half_centre_observable.
rewrite -scalemxAl mxtraceZ mulmxBl raddfB /= -{1}hY -adjM tr_adj [\tr (first_order _ _ _ *m _)]mxtrace_mulC.
rewrite mulrAC -ImE => /(le_trans (probe_first_order s)) bound.
have S0 : 0 <= \sum_(i <- s) \tr (h i *m x i) by apply: sumr_ge0.
have := prod_ge_sum s loss_range; rewrite -mulr_suml => kept.
by_gap (le_over 3 (le_times 8 bound +' ler_wpmul2r S0 (le_times 4 kept +' var))).
Qed.
End Probe.

Lemma dual_bound s h u : dual_feasible Omega s h -> trace_norm_le (first_order Omega x s) u ->
  \sum_(i <- s) \tr (h i *m x i) <= 8%:R / 3%:R * u.
Proof.
move=> [oh var] le; pose h' i := if 0 <= \tr (h i *m x i) then h i else - h i.
have flip i : \tr (h' i *m x i) = `|\tr (h i *m x i)|.
  by rewrite /h'; case: (real_ge0P (tr_real (observable_hermitian (oh i)) (hx i))); rewrite // mulNmx trN.
apply: le_trans (@aligned_dual_bound h' _ _ s u _ _) => [|i|i||].
- by apply: ler_sum => i _; rewrite flip real_ler_norm // tr_real //; apply: observable_hermitian.
- by rewrite /h'; case: ifP => _; [|apply: observableN].
- by rewrite flip.
- apply: le_trans var; apply: ler_sum => i _; rewrite /h'; case: ifP => // _.
  by rewrite /variance !mulmxN mulNmx opprK trN sqrrN.
- by split=> //; case: (first_order_norm s sO (fun i => norm_le_entries (hx i))).
Qed.

End Conic.

Lemma primal_bound (C : numClosedFieldType) (I : finType) d (Omega x R S a : forall i : I, 'M[C]_(d i)) s t :
  conic_data Omega x -> primal_feasible Omega x s R S a t ->
  norm_le (first_order Omega x s) (\sum_(i <- s) \tr (R i + S i) + t).
Proof.
move=> data; have /fin_all_exists[G eO] i : exists G : 'M_(d i), G *m G^† = Omega i.
  by have [[/psd_sqrt[G [hG _] <-] _] _ _] := data i; exists G; rewrite hG.
exact: primal_bound_roots eO.
Qed.
