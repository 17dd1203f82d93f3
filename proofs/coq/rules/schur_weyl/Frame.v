(* Rule `schur-weyl`, "The frame".

   frame   in one basis σ has the parameters (a, u, δ), and a state within √c of ρ has (λ, 0, 1 − λ) *)
From Prodtd Require Export SchurBlocks.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Frame.
Context {C : numClosedFieldType}.
Implicit Types (A B V X : 'M[C]_2) (w : 'cV[C]_2).

Definition weight_along w X := dot w (X *m w) / dot w w.
Definition state_det X := (1 - \tr (X *m X)) / 2%:R.
Definition frame_delta w X := if weight_along w X == 0 then 1 else state_det X / weight_along w X.
Definition coherence w X := weight_along w X * (1 - weight_along w X) - state_det X.

Lemma eq_mx2 A B : A 0 0 = B 0 0 -> A 0 1 = B 0 1 -> A 1 0 = B 1 0 -> A 1 1 = B 1 1 -> A = B.
Proof.
have two (i : 'I_2) : i = 0 \/ i = 1 by case: i => [[|[|]]] // ?; [left|right]; apply: val_inj.
by move=> *; apply/matrixP=> i j; case: (two i) (two j) => -> [] ->.
Qed.

Lemma dot2E (v w : 'cV[C]_2) : dot v w = (v 0 0)^* * w 0 0 + (v 1 0)^* * w 1 0.
Proof. by rewrite dotE big_ord1 !big_ord_recl big_ord0 addr0 (_ : lift _ _ = 1) //; apply: val_inj. Qed.

Lemma apply2E X w i : (X *m w) i 0 = X i 0 * w 0 0 + X i 1 * w 1 0.
Proof. by rewrite mxE !big_ord_recl big_ord0 addr0 (_ : lift _ _ = 1) //; apply: val_inj. Qed.

Lemma basis_along w : dot w w != 0 ->
  exists2 V : 'M_2, V *m V^† = 1%:M & forall X, (V *m X *m V^†) 0 0 = weight_along w X.
Proof.
move=> nz; pose V := m2 (w 0 0)^* (w 1 0)^* (- w 1 0) (w 0 0); exists (sqrtC (dot w w)^-1 *: V) => [|X];
  rewrite adjZ -!scalemxAl -scalemxAr scalerA geC0_conj ?sqrtC_ge0 ?invr_ge0 ?dot_ge0 // -expr2 sqrtCK.
  apply: canLR (scalerK nz) _; rewrite dot2E.
  by apply: eq_mx2; rewrite mul2E !mxE /= ?rmorphN /= ?conjCK; arithmetic.
rewrite entryZ mulrC; congr (_ / _); rewrite dot2E !apply2E !mul2E !mxE /= !conjCK; arithmetic.
Qed.

Lemma basis_real w B : dot w w != 0 ->
  exists V : 'M_2, [/\ V *m V^† = 1%:M, forall X, (V *m X *m V^†) 0 0 = weight_along w X & 0 <= (V *m B *m V^†) 1 0].
Proof.
case/basis_along=> V VV along; set y := (V *m B *m V^†) 1 0.
have [z unit turn] : exists2 z : C, z * z^* = 1 & z * y = `|y|.
  have [->|nz] := eqVneq y 0; first by exists 1; rewrite ?conjC1 ?normr0 mul1r.
  by exists (`|y| / y); rewrite ?divfK // -normCK normf_div normr_id divff ?expr1n ?normr_eq0.
pose P := m2 1 0 0 z; have inner X : P *m V *m X *m (P *m V)^† = P *m (V *m X *m V^†) *m P^† by rewrite adjM !mulmxA.
exists (P *m V); split=> [|X|].
- have := inner 1%:M; rewrite !mulmx1 VV mulmx1 => ->.
  by apply: eq_mx2; rewrite mul2E !mxE /= ?conjC0 ?conjC1 ?unit; arithmetic.
- by rewrite inner -along; move: (V *m X *m _) => Y; rewrite !mul2E !mxE /= conjC0 conjC1; arithmetic.
have := normr_ge0 y; rewrite inner -turn /y; move: (V *m B *m _) => Y.
by rewrite !mul2E !mxE /= conjC0 conjC1; congr (_ <= _); arithmetic.
Qed.

Lemma with_parametersE (a u d : C) : 0 <= a -> 0 <= u -> 0 <= d ->
  with_parameters a u d = m2 a (sqrtC (a * u)) (sqrtC (a * u)) (u + d).
Proof.
move=> a0 u0 d0; rewrite sqrtCM // -{2}[a]sqrtCK -{4}[u]sqrtCK -{2}[d]sqrtCK.
by apply: eq_mx2; rewrite mul2E !mxE /= ?conjC0 ?geC0_conj ?sqrtC_ge0 //; arithmetic.
Qed.

Lemma state_turned V X : V *m V^† = 1%:M -> state X -> state (V *m X *m V^†) /\ state_det (V *m X *m V^†) = state_det X.
Proof.
move=> /mulmx1C VV [pX tX]; have tr Y : \tr (V *m Y *m V^†) = \tr Y by rewrite mxtrace_mulC mulmxA VV mul1mx.
split; first by split; [apply: psd_congr | rewrite tr].
by rewrite /state_det -(tr (X *m X)) !mulmxA -(mulmxA _ V^† V) VV mulmx1.
Qed.

Lemma state_entries X : state X ->
  [/\ 0 <= X 0 0, 0 <= 1 - X 0 0, X = m2 (X 0 0) (X 1 0)^* (X 1 0) (1 - X 0 0), 0 <= state_det X
    & `|X 1 0| ^+ 2 = X 0 0 * (1 - X 0 0) - state_det X].
Proof.
case=> pX; rewrite tr2 => /(canRL (addKr _)); rewrite addrC => e11; have e01 := hermitianE 1 0 pX.1.
have det : `|X 1 0| ^+ 2 = X 0 0 * (1 - X 0 0) - state_det X.
  by rewrite /state_det tr2 !mul2E e11 normCK e01; arithmetic.
split=> //; rewrite -?e11 ?psd_diag //; first by apply: eq_mx2; rewrite !mxE.
by have := psd_entry 1 0 pX; rewrite det e11 => le; by_gap le.
Qed.

Lemma state_parameters X : state X -> 0 <= X 1 0 ->
  let a := X 0 0 in let d := if a == 0 then 1 else state_det X / a in
  [/\ 0 <= a, 0 <= 1 - a - d & 0 <= d] /\ X = with_parameters a (1 - a - d) d.
Proof.
case/state_entries=> a0 _ eX det0 + x0 a d; rewrite ger0_norm // -/a => square.
have d0 : 0 <= d by rewrite /d; case: ifP => _; [apply: ler01 | apply: divr_ge0].
have [u0 au] : 0 <= 1 - a - d /\ a * (1 - a - d) = X 1 0 ^+ 2.
  rewrite /d; have [zero|nz] := eqVneq a 0.
    rewrite zero subr0 subrr mul0r; split=> //; apply/le_anti; rewrite exprn_ge0 //= square zero mul0r.
    by rewrite sub0r oppr_le0.
  rewrite (_ : 1 - a - _ = X 1 0 ^+ 2 / a); last by rewrite square; arithmetic.
  by rewrite divr_ge0 ?exprn_ge0 // mulrC divfK.
by split=> //; rewrite with_parametersE // au sqrCK // subrK {1}eX geC0_conj.
Qed.

Lemma frame w A B : dot w w != 0 -> state A -> state B ->
  let l := weight_along w A in let a := weight_along w B in let d := frame_delta w B in
  [/\ 0 <= l, 0 <= 1 - l, 0 <= coherence w A, [/\ 0 <= a, 0 <= 1 - a - d & 0 <= d]
    & exists V A' : 'M_2, [/\ V^† *m V = 1%:M, state A', norm_le (A - A') (2%:R * sqrtC (coherence w A)),
         V *m A' *m V^† = with_parameters l 0 (1 - l) & V *m B *m V^† = with_parameters a (1 - a - d) d]].
Proof.
case/(basis_real B)=> V [VV along real] /(state_turned VV)[sA dA] /(state_turned VV)[sB dB] l a d.
have [] := state_parameters sB real; rewrite along dB => rangeB eB; have VV' := mulmx1C VV.
have [] := state_entries sA; rewrite along dA -/l -/(coherence w A); move: (_ 1 0) => y l0 l1 eA _ <-.
split; rewrite ?exprn_ge0 ?sqrCK //; pose W := with_parameters l 0 (1 - l).
have eW : W = m2 l 0 0 (1 - l) by rewrite /W with_parametersE // mulr0 sqrtC0 add0r.
exists V, (V^† *m W *m V); split=> //; last by rewrite !mulmxA VV mul1mx -mulmxA VV mulmx1.
  have := @state_turned V^† W; rewrite adjK => /(_ VV')[] //.
  by split; [apply: gram_psd | rewrite tr2 eW !mxE /=; arithmetic].
pose e (i : 'I_2) : 'cV[C]_2 := V^† *m delta_mx i 0.
have unit i : dot (e i) (e i) = 1 by rewrite dotMl adjK mulmxA VV dot_delta mxE eqxx.
apply: norm_le_weaken (@norm_le_cross _ _ _ (y *: e 1) (e 0) `|y| _ _ _) _ _; rewrite ?dotZl ?dotZr ?unit ?mulr1 -?normCKC //.
transitivity (V^† *m (V *m A *m V^† - W) *m V); first by expand; rewrite VV' mul1mx -(mulmxA A) VV' mulmx1.
have -> : V *m A *m V^† - W = y *: (delta_mx 1 (0 : 'I_1) *m delta_mx 0 0) + y^* *: (delta_mx 0 (0 : 'I_1) *m delta_mx 0 1).
  by rewrite eA eW !mul_delta_mx; apply: eq_mx2; rewrite !mxE /=; arithmetic.
by rewrite /e adjZ !adjM adjK !adj_delta; expand.
Qed.

End Frame.
