(* A diagonal leaf of rule `harmonic`: each level on which both states have weight is an outcome. *)
From Prodtd Require Export Outcomes Harmonic.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma diagonal_pools a w (shared : pred 'I_(dim a)) (p := fun i => qC (w i).1) (q := fun i => qC (w i).2) :
  classical a w -> (forall i, ~~ shared i -> p i * q i = 0) ->
  harmonic_pools a (fun k : {i | shared i} => p (val k)) (fun k => q (val k)) (fun k => sqrtC (p (val k) * q (val k))).
Proof.
case=> er es w0 lacking; have [p0 q0] : (forall i, 0 <= p i) /\ (forall i, 0 <= q i) by split=> i; case: (w0 i).
rewrite -/p -/q in er es; clearbody p q; pose root (x : 'I_(dim a) -> CC) := weighted (fun i => sqrtC (x i)).
have side x : (forall i, 0 <= x i) -> between (root x) (weighted x) (root x).
  move=> x0; have [|h _] := @weighted_psd _ (fun i => sqrtC (x i)); first by move=> i; rewrite sqrtC_ge0.
  have e : root x *m root x = weighted x by rewrite weighted_mul; apply: eq_bigr => i _; rewrite -expr2 sqrtCK.
  by split; rewrite // e subrr; apply: psd0.
have apart x : (forall i, 0 <= x i) ->
    orthogonal (fun k : {i | shared i} => sqrtC (x (val k)) *: level (val k)) (x \o val).
  move=> x0; split=> [k l /negPf kl|k]; rewrite dotZl dotZr dot_level ?val_eqE ?kl ?mulr0 // eqxx mulr1.
  by rewrite geC0_conj ?sqrtC_ge0 // -expr2 sqrtCK.
exists (root p), (root p), (root q), (root q), (fun k => level (val k)); split.
- by rewrite er es; split; apply: side.
- rewrite weighted_mul mulmx_sumr mulmx_suml [RHS](bigID shared) /= [X in _ + X]big1 ?addr0 => [|i /lacking zero].
    rewrite [RHS](reindex_omap (val : {i | shared i} -> _) insub) => [|i yes]; last by rewrite insubT.
    apply: eq_big => [k|k _]; first by rewrite valK eqxx (valP k).
    by rewrite weighted_level -scalemxAl level_weighted scalerA.
  by rewrite -sqrtCM ?nnegrE // zero sqrtC0 scale0r.
- by apply: orthogonal_weaken (apart _ p0) _ _ => // k; rewrite weighted_level.
- by apply: orthogonal_weaken (apart _ q0) _ _ => // k; rewrite level_weighted.
move=> k; rewrite sqrtC_ge0 mulr_ge0 //= level_weighted dotZl /dot adj_delta level_weighted mxtraceZ tr_level mulr1.
by rewrite geC0_conj ?sqrtC_ge0 // mulrC sqrtCM ?nnegrE.
Qed.
