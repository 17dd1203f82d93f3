(* A leaf of rule `harmonic`: the four checks on a basis put a state between two matrices that are diagonal in it.
     basis_between   the checks give the order ⪯ on both sides
     harmonic_leaf   the outcomes of two such bases *)
From Prodtd Require Export Harmonic.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Eigenbasis.
Context {C : numClosedFieldType}.

Section Basis.
Variables (n r : nat) (delta : C) (A : 'M[C]_n) (U : 'M[C]_(n, r)).
Let N := U^† *m U.
Let K := U^† *m A *m U.

Definition basis_weight i := K i i / N i i.
Definition diagonal_part (X : 'M[C]_r) := \matrix_(i, j) (X i j *+ (i == j)).

Definition basis_checks :=
  [/\ forall i j, (N i j == 0) = (i != j) (* harmonic.orthogonal *), \sum_i basis_weight i = 1 (* harmonic.support *),
      (1 - delta) *: diagonal_part K ⪯ K (* harmonic.below *)
        & K ⪯ (1 + delta) *: diagonal_part K (* harmonic.above *)].

Definition projector i := (N i i)^-1 *: (col i U *m (col i U)^†).
Definition mixture (f : 'I_r -> C) := \sum_i f i *: projector i.

Lemma col_products i j : (col i U)^† *m col j U = (N i j)%:M.
Proof. by rewrite [LHS]mx11_scalar !mxE; congr _%:M; apply: eq_bigr => k _; rewrite !mxE. Qed.

Lemma basis_weight_ge0 i : psd A -> 0 <= basis_weight i.
Proof. by move=> pA; rewrite divr_ge0 // psd_diag //; [apply: psd_congr_adj | apply: gram_adj_psd]. Qed.

Lemma projector_hermitian i : hermitian (projector i).
Proof. by apply: proj1 (psdZ _ (gram_psd _)); rewrite invr_ge0 psd_diag //; apply: gram_adj_psd. Qed.

Lemma mixture_hermitian f : (forall i, 0 <= f i) -> hermitian (mixture f).
Proof.
by move=> f0; rewrite /hermitian raddf_sum; apply: eq_bigr => i _; rewrite /= adjZ geC0_conj // projector_hermitian.
Qed.

Lemma mixtureE f : mixture f = U *m diag_mx (\row_i (f i / N i i)) *m U^†.
Proof.
apply/matrixP=> i j; rewrite mul_mx_diag summxE mxE; apply: eq_bigr => k _; rewrite /projector; move: (N) => N'.
by rewrite !mxE big_ord1 !mxE; move: (_^-1) => x; arithmetic.
Qed.

Hypothesis checks : basis_checks.

Lemma projectorM i j : projector i *m projector j = (i == j)%:R *: projector j.
Proof.
have [off _ _ _] := checks; rewrite -scalemxAl -scalemxAr mulmxA -(mulmxA (col i U)) col_products mul_mx_scalar.
rewrite -scalemxAl !scalerA; have := off i j; have [->|_ /eqP->] := eqVneq i j;
  last by rewrite /= !(mulr0, mul0r, scale0r).
by move/negbT=> nz; rewrite mulVf // mulr1 mul1r.
Qed.

Lemma mixture_projector f j : mixture f *m projector j = f j *: projector j.
Proof.
rewrite mulmx_suml (bigD1 j) //= big1 => [|i /negPf ij]; rewrite -scalemxAl projectorM ?eqxx ?scale1r ?addr0 //.
by rewrite ij scale0r scaler0.
Qed.

Lemma mixtureM f g : mixture f *m mixture g = mixture (fun i => g i * f i).
Proof. by rewrite mulmx_sumr; apply: eq_bigr => i _; rewrite -scalemxAr mixture_projector scalerA. Qed.

Lemma projector_mixture f j : (forall i, 0 <= f i) -> projector j *m mixture f = f j *: projector j.
Proof.
by move=> f0;
  rewrite -{1}projector_hermitian -(mixture_hermitian f0) -adjM mixture_projector adjZ geC0_conj // projector_hermitian.
Qed.

(* The weights add up to Tr ΠA, with Π the projector on the span of U. So Tr (1 − Π)A(1 − Π) = 0. *)
Lemma basis_support : state A -> let P := mixture (fun=> 1) in A = P *m A *m P.
Proof.
case=> pA tA P; have hP : hermitian P by apply: mixture_hermitian => _; apply: ler01.
have PP : P *m P = P by rewrite mixtureM; apply: eq_bigr => i _; rewrite mul1r.
have tPA : \tr (P *m A) = 1.
  have [_ <- _ _] := checks; rewrite /P mixtureE -!mulmxA mxtrace_mulC -mulmxA mul_diag_mx; apply: eq_bigr => i _.
  by rewrite mxE [(\row__ _) _ _]mxE mul1r mulrC.
have [k [G eG]] := psd_gram pA; suff PG : P *m G = G by rewrite eG -{2}hP mulmxA -mulmxA -adjM PG.
apply/esym/subr0_eq/dot_eq0; rewrite -tr_gram adjB adjM hP; expand_trace.
by rewrite ![\tr (_ *m P)]mxtrace_mulC !mulmxA PP -mulmxA -eG tPA tA; ring.
Qed.

Definition root_of c := mixture (fun i => sqrtC (c * basis_weight i)).

Lemma basis_between : state A -> 0 <= delta <= 1 -> between (root_of (1 - delta)) A (root_of (1 + delta)).
Proof.
move=> sA /andP[d0 d1]; pose D := diag_mx (\row_i (1 / N i i)); pose W := U *m D.
have hD : D^† = D.
  apply/matrixP=> i j; rewrite [LHS]mxE ![D _ _]mxE ![(\row__ _) _ _]mxE eq_sym; case: eqP => [->|_];
    last exact: conjC0.
  by rewrite geC0_conj // mulr1n mul1r invr_ge0 psd_diag //; apply: gram_adj_psd.
have eA : A = W *m K *m W^† by rewrite {1}(basis_support sA) mixtureE adjM hD !mulmxA.
have square c : root_of c *m root_of c = W *m (c *: diagonal_part K) *m W^†.
  rewrite mixtureM mixtureE adjM hD mulmxA -!(mulmxA U); congr (_ *m (_ *m _)); rewrite mul_mx_diag mul_diag_mx.
  rewrite /basis_weight; move: (N) (K) => N' K'; apply/matrixP=> i j; rewrite !mxE -expr2 sqrtCK.
  by case: eqP => [->|_] /=; move: (N' j j)^-1 (N' i i)^-1 => x y; ring.
have herm c : 0 <= c -> hermitian (root_of c).
  by move=> c0; apply: mixture_hermitian => i; rewrite sqrtC_ge0 mulr_ge0 // (basis_weight_ge0 _ sA.1).
have [_ _ lo hi] := checks; split; [by apply: herm; rewrite subr_ge0 | by apply: herm; rewrite addr_ge0 ?ler01 | |].
  by rewrite square {1}eA -mulmxBl -mulmxBr; apply: psd_congr.
by rewrite square [X in _ - X]eA -mulmxBl -mulmxBr; apply: psd_congr.
Qed.
End Basis.

Section Leaf.
Variables (a : site C) (r r' : nat) (delta : C) (U : 'M[C]_(dim a, r)) (V : 'M[C]_(dim a, r')).
Let X (k : 'I_r * 'I_r') := projector U k.1 *m projector V k.2.

Definition basis_overlap (k : 'I_r * 'I_r') :=
  `|(U^† *m V) k.1 k.2| ^+ 2 / ((U^† *m U) k.1 k.1 * (V^† *m V) k.2 k.2).

Lemma tr_outcome k : \tr (X k) = basis_overlap k.
Proof.
rewrite -[X k]/(_ *m _) -scalemxAl -scalemxAr !mxtraceZ mulrA -invfM mulrC; congr (_ / _).
rewrite -mulmxA mxtrace_mulC mulmxA -mulmxA -{1}[col k.2 V]adjK -[(col k.2 V)^† *m _]adjK adjM !adjK trace_mx11 mxE
  big_ord1.
by rewrite [_^† _ _]mxE -normCK; congr (`|_| ^+ 2); rewrite !mxE; apply: eq_bigr => l _; rewrite !mxE.
Qed.

(* The outcomes O may leave out the pairs of overlap 0. *)
Theorem harmonic_leaf (keep : pred ('I_r * 'I_r')) : valid a -> 0 <= delta <= 1 ->
  basis_checks delta (rho a) U -> basis_checks delta (sigma a) V -> (forall k, ~~ keep k -> basis_overlap k = 0) ->
  let lambda (k : {k | keep k}) := basis_weight (rho a) U (val k).1 in
  let mu (k : {k | keep k}) := basis_weight (sigma a) V (val k).2 in
  harmonic_pools a (fun k => (1 + delta) * lambda k * basis_overlap (val k))
    (fun k => (1 + delta) * mu k * basis_overlap (val k))
    (fun k => sqrtC ((1 - delta) * lambda k) * sqrtC ((1 - delta) * mu k) * basis_overlap (val k)).
Proof.
move=> [sr ss] range cU cV zero lambda mu; have [lo hi] : 0 <= 1 - delta /\ 0 <= 1 + delta.
  by case/andP: range => ? ?; rewrite subr_ge0 addr_ge0 ?ler01.
have root0 r0 (W : 'M_(_, r0)) (A : 'M_(dim a)) c i : state A -> 0 <= c -> 0 <= sqrtC (c * basis_weight A W i).
  by case=> pA _ c0; rewrite sqrtC_ge0 mulr_ge0 // basis_weight_ge0.
have dots k l : dot (X k) (X l) = (k == l)%:R * basis_overlap l.
  rewrite /dot adjM !projector_hermitian -mulmxA mxtrace_mulC /X (mulmxA (projector U k.1)) (projectorM cU) -mulmxA
    (projectorM cV).
  rewrite -scalemxAl -scalemxAr 2!mxtraceZ mulrA -natrM mulnb (eq_sym l.2) -tr_outcome -pair_eqE /= /X.
  by case: (k.2 =P l.2) => [->|]; rewrite ?andbF ?mul0r.
have HX c k : root_of (rho a) U c *m X k = sqrtC (c * basis_weight (rho a) U k.1) *: X k.
  by rewrite mulmxA (mixture_projector cU) scalemxAl.
have XF c k : 0 <= c -> X k *m root_of (sigma a) V c = sqrtC (c * basis_weight (sigma a) V k.2) *: X k.
  by move=> c0; rewrite -mulmxA (projector_mixture cV) ?scalemxAr // => i; apply: root0.
have orth (w : _ -> C) : (forall k, 0 <= sqrtC (w k)) ->
    orthogonal (fun k : {k | keep k} => sqrtC (w k) *: X (val k)) (fun k => w k * basis_overlap (val k)).
  move=> w0; split=> [k l /negPf kl|k]; rewrite dotZl dotZr dots val_eqE ?kl ?mul0r ?mulr0 //.
  by rewrite eqxx mul1r geC0_conj // mulrA -expr2 sqrtCK.
exists (root_of (rho a) U (1 - delta)), (root_of (rho a) U (1 + delta)).
exists (root_of (sigma a) V (1 - delta)), (root_of (sigma a) V (1 + delta)), (fun k => X (val k)); split.
- by split; apply: basis_between.
- have -> : \sum_(k : {k | keep k}) X (val k) = \sum_k X k.
    rewrite [RHS](bigID keep) /= [X in _ + X]big1 ?addr0 => [|k /zero ok];
      last by apply: dot_eq0; rewrite dots ok mulr0.
    rewrite [RHS](reindex_omap (val : {k | keep k} -> _) insub) => [|k kk]; last by rewrite insubT.
    by apply: eq_bigl => k; rewrite valK eqxx (valP k).
  rewrite [_ *m \sum_k X k]mulmx_sumr [LHS]mulmx_suml; under eq_bigr do rewrite HX -scalemxAl XF // scalemxAr scalemxAl.
  by rewrite mulmx_suml; under [RHS]eq_bigr do rewrite mulmx_sumr; rewrite pair_bigA.
- by apply: orthogonal_weaken (orth (fun k => (1 + delta) * lambda k) _) _ _ => // k; rewrite ?HX ?root0.
- by apply: orthogonal_weaken (orth (fun k => (1 + delta) * mu k) _) _ _ => // k; rewrite ?XF ?root0.
move=> k; have o0 : 0 <= basis_overlap (val k) by have := dot_ge0 (X (val k)); rewrite dots eqxx mul1r.
rewrite mulr_ge0 //=; last by rewrite mulr_ge0 ?root0.
have [hG _ _ _] := basis_between cU sr range; rewrite XF // dotZl -dotC /dot hG HX mxtraceZ tr_outcome.
by rewrite rmorphM /= (geC0_conj o0) !geC0_conj ?root0 // [X in _ <= X]mulrCA mulrA.
Qed.
End Leaf.

End Eigenbasis.
