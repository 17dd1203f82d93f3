(* Rule `paper` at one site: what its checks say of the exact T, f, Ω and x.

   fidelity_enclosure   "Fidelity": 0 ≤ f₋ ≤ f ≤ f₊
   omega_near, x_near   "Local errors": ‖Ω̃ − Ω‖₁ ≤ e_Ω and ‖x̃ − x‖₁ ≤ e_x *)
From Prodtd Require Export Bridge Rounding.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section LocalErrors.
Context {C : numClosedFieldType}.
Variables (r : rounding C) (n : nat) (a b T : 'M[C]_n) (w : witness C n) (eps : C).
Hypotheses (sa : state a) (sb : state b) (ua : a \in unitmx) (tT : transport a b T).
Hypothesis checks : site_checks r a b w eps.
Local Notation delta := (w_delta w).
Local Notation f := (\tr (a *m T)).
Local Notation low := (f_low r a w).
Local Notation high := (f_high r a w).

Let delta0 : 0 <= delta. Proof. by have [/andP[]] := check_format checks. Qed.
Let below0 : 0 <= 1 - delta. Proof. by rewrite subr_ge0; have [/andP[]] := check_format checks. Qed.
Let above0 : 0 <= 1 + delta. Proof. by rewrite addr_ge0 ?ler01. Qed.
Let pT : psd (w_T w) := check_transport checks.
Let hx : hermitian (w_x w). Proof. by case: (check_format checks). Qed.

Lemma transport_enclosure : (1 - delta) *: w_T w ⪯ T /\ T ⪯ (1 + delta) *: w_T w.
Proof.
split; apply: (transport_monotone sa.1 ua); rewrite ?tT.2; try by [apply: psdZ | case: tT].
  by have := check_fidelity_lower checks; expand; rewrite scalerA.
by have := check_fidelity_upper checks; expand; rewrite scalerA.
Qed.

Lemma fidelity_enclosure : [/\ 0 <= low, low <= f & f <= high].
Proof.
have [/loewner_tr/(_ sa.1) + /loewner_tr/(_ sa.1)] := transport_enclosure.
rewrite -!scalemxAl !mxtraceZ ![\tr (_ *m a)]mxtrace_mulC => lo hi; have pos := psd_tr_mul sa.1 pT.
split; [exact/down_ge0/mulr_ge0 | apply: le_trans lo | apply: le_trans hi _].
  exact/down_le_pos/mulr_ge0.
exact/up_ge_pos/mulr_ge0.
Qed.

Let low0 : 0 <= low. Proof. by case: fidelity_enclosure. Qed.
Let gap0 : 0 <= f - low. Proof. by rewrite subr_ge0; case: fidelity_enclosure. Qed.
Let gap_le : f - low <= high - low. Proof. by rewrite ler_add2r; case: fidelity_enclosure. Qed.
Let weight : 1 <= 1 + f. Proof. by rewrite ler_addl; case/andP: (fidelity_range sa sb tT). Qed.
Let nz : 1 + f != 0. Proof. exact/lt0r_neq0/(lt_le_trans ltr01). Qed.

Lemma transport_near : norm_le (T - w_T w) (delta * \tr (w_T w)).
Proof.
have [/norm_le_psd lo /norm_le_psd hi] := transport_enclosure.
apply: norm_le_weaken (norm_leZ half_ge0 (norm_leB lo hi)) _ _; first by linear.
by expand_trace; by_gap (lexx delta).
Qed.

Lemma omega_near : norm_le (w_Omega w - bisector a b T) (omega_error r a b w).
Proof.
have sO := check_omega checks; rewrite /omega_error; set E := _ - (a + b + _ + _).
have /norm_le_entries residual : hermitian E.
  apply: hermitianB (hermitianZ _ sO.1.1) _; first by rewrite realM ?realn // realD ?real1 ?ger0_real.
  by rewrite /hermitian !adjD !adjM sa.1.1 sb.1.1 pT.1 addrAC.
have moved := norm_le_anticommutator (state_effect sa) transport_near.
have := norm_leD (norm_leZ half_ge0 (norm_leB residual moved)) (norm_leZ gap0 (norm_le_state sO)).
move/norm_le_weaken => le; apply: (norm_le_unscale weight); apply: le.
  by rewrite /E /bisector; expand; linear.
by_gap (up_ge_pos r (mulr_ge0 (entry_norm_ge0 E) half_ge0) +' gap_le +' up_ge_pos r (mulr_ge0 delta0 (psd_tr pT))).
Qed.

Lemma x_bounded : norm_le (w_x w) (x_size r w).
Proof. exact: norm_le_weaken (norm_le_entries hx) _ (up_ge_pos r (entry_norm_ge0 _)). Qed.

Lemma x_near : norm_le (w_x w - tangent a b T) (x_error r a b w).
Proof.
rewrite /x_error; set E := _ - (a - b); have /norm_le_entries residual : hermitian E.
  by apply: hermitianB (hermitianZ _ hx) (hermitianB sa.1.1 sb.1.1); rewrite ger0_real ?divr_ge0 ?addr_ge0 ?ler01.
have /norm_le_weaken le := norm_leD (norm_leZ (ler0n _ 2) residual) (norm_leZ gap0 x_bounded).
apply: (norm_le_unscale weight); apply: le; first by rewrite /E /tangent; linear.
have s0 := norm_le_ge0 x_bounded; apply: ler_add (up_ge_pos r (mulr_ge0 (ler0n _ 2) (entry_norm_ge0 E))) _.
exact: le_trans (ler_wpmul2r s0 gap_le) (up_ge_pos r (mulr_ge0 (le_trans gap0 gap_le) s0)).
Qed.

Lemma tangent_bounded : norm_le (tangent a b T) 4%:R.
Proof.
apply: (norm_le_unscale weight).
apply: norm_le_weaken (norm_leZ (ler0n _ 2) (norm_leB (norm_le_state sa) (norm_le_state sb))) _ _.
  by rewrite /tangent; linear.
by_gap (lexx f).
Qed.

End LocalErrors.
