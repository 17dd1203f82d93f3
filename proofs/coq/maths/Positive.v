(* Rule `states`, and every other check of the form A ⪰ 0 (FORMAT.md, "Deciding A ⪰ 0").
     ldl_psd            an LDL factorisation with a nonnegative diagonal
     ldl_decides        elimination accepts exactly the positive matrices
     dominant_psd       the first shortcut, diagonal dominance
     dominant_rest_psd  the second shortcut, A − cCC* *)
From Prodtd Require Import Matrices.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Positive.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types A : 'M[C]_n.

Lemma gershgorin A : hermitian A -> (forall i, \sum_(j | j != i) `|A i j| <= A i i) -> psd A.
Proof.
move=> hA dom; split=> // v; pose t i j := (v i 0)^* * (A i j * v j 0) + `|A i j| * `|v i 0| ^+ 2.
have pair i j : 0 <= t i j + t j i.
  rewrite /t -(hermitianE i j hA) norm_conjC; have [->|nz] := eqVneq (A i j) 0.
    by rewrite conjC0 normr0 !(mul0r, mulr0, addr0).
  have : 0 <= `|A i j|^-1 * `| `|A i j| * v i 0 + A i j * v j 0| ^+ 2 by rewrite mulr_ge0 ?invr_ge0 ?exprn_ge0.
  have conj : (A i j)^* = `|A i j| ^+ 2 / A i j by rewrite normCK mulrC mulKf.
  rewrite !normCK rmorphD !rmorphM /= conj_normC conj; congr (_ <= _).
  by field; rewrite normr_eq0 nz.
have : 0 <= \sum_i \sum_(j | j != i) t i j.
  rewrite -(pmulrn_lge0 _ (ltn0Sn 1)) mulr2n [X in _ + X](exchange_big_dep predT) //= -big_split sumr_ge0 // => i _.
  rewrite /= [X in _ + X](eq_bigl (fun j => j != i)) => [|j]; last by rewrite eq_sym.
  by rewrite -big_split; apply: sumr_ge0 => j _; apply: pair.
move/le_trans; apply; rewrite dotE big_ord1; apply: ler_sum => i _.
rewrite mxE mulr_sumr [X in _ <= X](bigD1 i) //= big_split /= addrC ler_add2r -mulr_suml.
by rewrite [X in _ <= X]mulrCA -normCKC ler_wpmul2r ?exprn_ge0.
Qed.

Lemma dominant_psd A : dominant A -> psd A.
Proof.
case=> hA dom; apply: gershgorin => // i; apply: le_trans (dom i).
by apply: ler_sum => j _; apply: norm_le_abs1.
Qed.

Lemma dominant_rest_psd A k c (G : 'M_(n, k)) : 0 <= c -> dominant (A - c *: (G *m G^†)) -> psd A.
Proof. by move=> c0 /dominant_psd/psdD/(_ (psdZ c0 (gram_psd G))); rewrite subrK. Qed.

Lemma ldl_psd k (L : 'M[C]_(k, n)) (d : 'rV_n) : (forall i, 0 <= d 0 i) -> psd (L *m diag_mx d *m L^†).
Proof.
move=> d0; rewrite diag_mx_sum_delta; apply/psd_congr/psd_sum => i _; apply: psdZ => //.
by have := gram_psd (delta_mx i 0 : 'cV[C]_n); rewrite adj_delta mul_delta_mx.
Qed.

Lemma ldl_complete A pivots : psd A -> ldl_passes A pivots.
Proof.
elim: pivots A => //= i s IH A pA; split; last exact/IH/psd_eliminate.
have := psd_diag i pA; rewrite le0r => /orP[/eqP zero|]; [right | by left].
by apply/rowP=> j; rewrite !mxE psd_zero_pivot.
Qed.

Lemma ldl_sound A : hermitian A -> ldl_passes A (enum 'I_n) -> psd A.
Proof.
have: forall i j, i \notin enum 'I_n -> A i j = 0 by move=> i j; rewrite mem_enum.
elim: (enum _) A => [|i s IH] A rows hA /=.
  by rewrite (_ : A = 0) => [_|]; [apply: psd0 | apply/matrixP=> i j; rewrite mxE rows].
case=> pivot rest; have {}pivot : 0 < A i i \/ forall j, A i j = 0.
  by case: pivot => [|/rowP zero]; [left | right=> j; have := zero j; rewrite !mxE].
have part : psd ((A i i)^-1 *: (col i A *m (col i A)^†)).
  by apply: psdZ (gram_psd _); rewrite invr_ge0; case: pivot => [/ltW|->].
suff /psdD/(_ part) : psd (eliminate A i) by rewrite subrK.
apply: IH rest; last exact: hermitianB part.1.
move=> k j ks; rewrite !mxE big_ord1 !mxE (hermitianE _ _ hA); have [->|ki] := eqVneq k i.
  by case: pivot => [pos|zero]; [rewrite mulKf ?gt_eqF ?subrr | rewrite !zero !mulr0 subrr].
by rewrite !(rows k) ?inE ?negb_or ?ki // mul0r mulr0 subrr.
Qed.

Lemma ldl_decides A : psd A <-> hermitian A /\ ldl_passes A (enum 'I_n).
Proof. by split=> [pA|[]]; [split; [case: pA | apply: ldl_complete] | apply: ldl_sound]. Qed.

End Positive.
