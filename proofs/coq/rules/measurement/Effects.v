(* The root of rule `measurement`, in both forms: the effects pull back to one test on the whole system. *)
From Prodtd Require Export Facts Memory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Effects.
Context {C : numClosedFieldType}.
Implicit Types a : site C.

Definition both_states a (b : 'I_2) := if b == 0%N :> nat then rho a else sigma a.

Lemma both_states_factors a : valid a -> forall b, factors (both_states a b) 1 1.
Proof. by case=> ? ? b; apply: factors_state; rewrite /both_states; case: ifP. Qed.

Lemma both_states_join a a' b : both_states (join a a') b = both_states a b *t both_states a' b.
Proof. by rewrite /both_states; case: ifP. Qed.

Lemma near_real (z x : C) : x \is Num.real -> 'Re z - x <= `|z - x| /\ x - 'Re z <= `|z - x|.
Proof.
by move=> /Creal_ReP {1 3}<-; rewrite -!raddfB /= {2}distrC; split; apply: (leif_Re_Creal _).1.
Qed.

Theorem measurement_test a (I : finType) m (X : 'I_2 -> I -> 'M_m) (M : I -> 'M_m) e :
  valid a -> tracks (both_states a) X e -> (forall i, effect (M i)) ->
  let x := 'Re (\sum_i \tr (M i *m X ord0 i)) in let y := 'Re (\sum_i \tr (M i *m X (lift ord0 ord0) i)) in
  exists2 T, effect T &
    [/\ alpha_of (rho a) T <= 1 - x + e, beta_of (sigma a) T <= y + e & risk (rho a) (sigma a) 1 T <= 1 - (x - y - e)].
Proof.
move=> [[pr tr] [ps _]] tX eM x y; have [J [l [K [iK]]]] := tracks_pair tX ler01 (fun _ i => gauge_effect (eM i)).
pose T := \sum_j (K j)^† *m M (l j) *m K j; have eT : effect T by apply: pulled_effect.
have pull A : \sum_j \tr (M (l j) *m sandwich (K j) A) = \tr (T *m A).
  by rewrite mulmx_suml raddf_sum; apply: eq_bigr => j _; rewrite /= mulmxA mxtrace_mulC !mulmxA.
rewrite big_ord_recl big_ord1 !pull mul1r /both_states /=; set zx := \sum_i _; set zy := \sum_i _ => le.
have [lx _] := near_real zx (tr_real eT.1.1 pr.1); have [_ ly] := near_real zy (tr_real eT.1.1 ps.1).
exists T; rewrite // /risk /alpha_of /beta_of mulmxBl mul1mx raddfB /= tr /x /y -/zx -/zy; split.
- by_gap (le +' lx +' normr_ge0 (zy - \tr (T *m sigma a))).
- by_gap (le +' ly +' normr_ge0 (zx - \tr (T *m rho a))).
by_gap (le +' lx +' ly).
Qed.

End Effects.
