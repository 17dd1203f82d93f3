(* Rule `dense`, "Why the rule holds".

   rounded_step   one factor of a rounded Kronecker product
   dense_facts    the line, the cap and the point, under check `dense.slack` *)
From Prodtd Require Export Splitting Facts.
From Prodtd Require Import Rounding.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Lemma entry_norm_scale (C : numClosedFieldType) m n c (A : 'M[C]_(m, n)) :
  c \is Num.real -> entry_norm (c *: A) = `|c| * entry_norm A.
Proof.
move=> real; do 2![rewrite mulr_sumr; apply: eq_bigr => ? _].
by rewrite mxE /abs1 ReMl // ImMl // !normrM mulrDr.
Qed.

(* R and S are ρ̃ and σ̃, each within e of the state. *)
Theorem dense_facts (C : numClosedFieldType) n p q (A B R S : 'M[C]_n) (U : 'M_(n, p)) (V : 'M_(n, q)) gamma e slack :
  state A -> state B -> 0 <= gamma -> entry_norm (A - R) <= e -> entry_norm (B - S) <= e ->
  entry_norm (R - gamma *: S - U *m U^† + V *m V^†) + split_overlaps U V + (1 + gamma) * e <= slack ->
  let v := split_value U V in let beta := 'Re (split_beta U V S) in
  [/\ err_ge A B gamma (1 - v - slack), err_le A B gamma (1 - v + slack)
    & forall low high, low <= beta - e -> beta + e <= high ->
      forall g, 0 <= g -> err_le A B g (1 - v + slack - gamma * low + g * high)].
Proof.
move=> [pA tA] [pB _] g0 nearA nearB check v beta.
have [le [M [eM ge eB]]] := splitting_test U V (hermitianB pA.1 (psdZ g0 pB).1); set E := _ + V *m V^† in le ge.
have error : entry_norm E + split_overlaps U V <= slack.
  have -> : E = R - gamma *: S - U *m U^† + V *m V^† + (A - R + - gamma *: (B - S)) by rewrite /E; linear.
  apply: le_trans check; rewrite [X in _ <= X]addrAC ler_add2r (le_trans (entry_normD _ _)) // ler_add2l.
  rewrite (le_trans (entry_normD _ _)) // entry_norm_scale ?realN ?ger0_real // normrN ger0_norm //.
  by_gap (nearA +' ler_wpmul2l g0 nearB).
have gain : risk A B gamma M <= 1 - v + slack by rewrite riskE tA /v; by_gap (ge +' error).
split=> [N /le {}le||low high lo hi g g0']; [| by exists M | exists M => //].
  by rewrite riskE tA /v; by_gap (le +' error +' split_overlaps_ge0 U V).
have /andP[below above] : beta - e <= beta_of B M <= beta + e.
  have real : beta_of B M \is Num.real by apply: tr_real pB.1; case: eM => -[].
  rewrite -real_ler_distl ?realB ?Creal_Re // -(Creal_ReP _ real) /beta -eB -raddfB /= -raddfB /= -mulmxBr.
  exact: le_trans (leif_normC_Re_Creal _).1 (le_trans (effect_entry_norm _ eM) nearB).
by move: gain; rewrite /risk => gain; by_gap (gain +' ler_wpmul2l g0 (lo +' below) +' ler_wpmul2l g0' (above +' hi)).
Qed.

Section Rule.
Context {C : numClosedFieldType}.
Variable r : rounding C.
Local Notation u := (ulp r).

(* Here and below, 3/2 stands for √2. *)
Lemma abs1_le_norm (z : C) : abs1 z <= 3%:R / 2%:R * `|z|.
Proof.
rewrite -ler_sqr ?nnegrE ?abs1_ge0 ?mulr_ge0 ?half_ge0 ?ler0n // exprMn normC2_Re_Im /abs1.
rewrite -(real_normK (Creal_Re z)) -(real_normK (Creal_Im z)).
have := realB (normr_real ('Re z)) (normr_real ('Im z)); rewrite realEsqr => sq.
by_gap (sq +' le_over 4 (exprn_ge0 2 (normr_ge0 ('Re z)) +' exprn_ge0 2 (normr_ge0 ('Im z)))).
Qed.

Lemma down_parts_near z : `|down_parts r z - z| <= 3%:R / 2%:R * u.
Proof.
have part y : y \is Num.real -> y - down r y \is Num.real /\ (y - down r y) ^+ 2 <= u ^+ 2.
  move=> yr; have := down_le r yr; rewrite -[_ <= y]subr_ge0 => pos; split; first exact: ger0_real.
  by rewrite ler_sqr ?nnegrE ?ulp_ge0 // ler_subl_addl down_gt.
have [[rr re] [ir im]] := (part _ (Creal_Re z), part _ (Creal_Im z)).
rewrite distrC {1}[z]Crect /down_parts opprD addrACA -mulrBr.
rewrite -ler_sqr ?nnegrE ?mulr_ge0 ?half_ge0 ?ler0n ?ulp_ge0 // normC2_rect //.
by_gap (re +' im +' le_over 4 (exprn_ge0 2 (ulp_ge0 r))).
Qed.

Lemma rounded_step z y a e : `|z - y| <= e -> `|y| <= 1 -> `|a| <= 1 -> e <= 2%:R / 9%:R ->
  `|down_parts r (z * down_parts r a) - y * a| <= e + 10%:R / 3%:R * u.
Proof.
move=> zy y1 a1 small; have size : `|z| <= 11%:R / 9%:R.
  by have := ler_norm_add (z - y) y; rewrite subrK => le; by_gap (le +' zy +' y1 +' small).
have factor := ler_pmul (normr_ge0 _) (normr_ge0 _) size (down_parts_near a).
have carried := ler_pmul (normr_ge0 _) (normr_ge0 _) zy a1; rewrite -!normrM mulrBr mulrBl in factor carried.
have t1 := ler_dist_add (z * down_parts r a) (down_parts r (z * down_parts r a)) (y * a).
have t2 := ler_dist_add (z * a) (z * down_parts r a) (y * a).
by_gap (t1 +' t2 +' down_parts_near (z * down_parts r a) +' factor +' carried).
Qed.

End Rule.
