(* What lines, caps and points say at other values of γ, and about β (FORMAT.md, "Steps and the claim").
     line_moved, cap_moved   Err(γ) rises with γ, and Err(γ)/γ falls
     point_mix               the points form a convex set
     point_tests             some tests come as near to a point as one likes *)
From Prodtd Require Export Facts Scalars.
From mathcomp Require Import algC.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Envelope.
Variable s : seq (site [numClosedFieldType of algC]).
Hypothesis vs : states s.
Local Notation alpha := (alpha_of (kron rho s)).
Local Notation beta := (beta_of (kron sigma s)).
Local Notation risk := (risk (kron rho s) (kron sigma s)).

Lemma alpha_ge0 T : effect T -> 0 <= alpha T.
Proof. by case=> _ rest; apply: psd_tr_mul rest (states_kron vs).1.1. Qed.

Lemma beta_ge0 T : effect T -> 0 <= beta T.
Proof. by case=> pT _; apply: psd_tr_mul pT (states_kron vs).2.1. Qed.

Lemma beta_le1 T : effect T -> beta T <= 1.
Proof. by have [_ [ps <-]] := states_kron vs; move/effect_tr; apply. Qed.

Lemma alpha_le1 T : effect T -> alpha T <= 1.
Proof.
have [[pr <-] _] := states_kron vs; case=> pT _.
by rewrite /alpha_of mulmxBl mul1mx raddfB /= ger_addl oppr_le0 psd_tr_mul.
Qed.

Lemma risk_ge0 gamma T : 0 <= gamma -> effect T -> 0 <= risk gamma T.
Proof. by move=> g0 eT; rewrite addr_ge0 ?mulr_ge0 ?alpha_ge0 ?beta_ge0. Qed.

Lemma line0 gamma : 0 <= gamma -> line s gamma 0. Proof. by move=> g0 T; apply: risk_ge0. Qed.

Lemma point01 : point s 0 1.
Proof. by apply: test_point (effect1 _) _ (beta_le1 (effect1 _)); rewrite /alpha_of subrr mul0mx mxtrace0. Qed.

Lemma point10 : point s 1 0.
Proof. by apply: test_point (effect0 _) (alpha_le1 (effect0 _)) _; rewrite /beta_of mul0mx mxtrace0. Qed.

Lemma risk_scaled c gamma gamma' T : effect T -> c <= 1 -> c * gamma' <= gamma -> c * risk gamma' T <= risk gamma T.
Proof.
move=> eT c1 le; rewrite mulrDr mulrA; apply: ler_add; first exact: ler_pimull (alpha_ge0 eT) c1.
exact: ler_wpmul2r (beta_ge0 eT) _ _ le.
Qed.

Lemma line_moved c gamma gamma' e : 0 <= c <= 1 -> c * gamma' <= gamma -> line s gamma' e -> line s gamma (c * e).
Proof. by case/andP=> c0 c1 le ge T eT; apply: le_trans (risk_scaled eT c1 le); rewrite ler_wpmul2l ?ge. Qed.

Lemma cap_moved c gamma gamma' u : 1 <= c -> gamma <= c * gamma' -> cap s gamma' u -> cap s gamma (c * u).
Proof.
move=> c1 le [T eT lt]; have c0 := lt_le_trans ltr01 c1; exists T; rewrite // -ler_pdivr_mull //.
by apply: le_trans lt; apply: risk_scaled; rewrite ?invf_le1 ?ler_pdivr_mull.
Qed.

Lemma cap_point gamma u : 0 < gamma -> cap s gamma u -> point s u (u / gamma).
Proof.
move=> g0 [T eT le]; have a0 := alpha_ge0 eT; have b0 := mulr_ge0 (ltW g0) (beta_ge0 eT); apply: (test_point eT).
  by apply: le_trans le; rewrite ler_addl.
by rewrite ler_pdivl_mulr // mulrC; apply: le_trans le; rewrite ler_addr.
Qed.

Lemma mixed_test t T T' : 0 <= t <= 1 -> effect T -> effect T' ->
  exists2 M, effect M & alpha M = (1 - t) * alpha T + t * alpha T' /\ beta M = (1 - t) * beta T + t * beta T'.
Proof.
case/andP=> t0; rewrite -subr_ge0 => t1 [pT qT] [pT' qT']; pose M := (1 - t) *: T + t *: T'.
have rest : 1%:M - M = (1 - t) *: (1%:M - T) + t *: (1%:M - T') by linear.
exists M; first by split; rewrite ?rest; apply: psdD; apply: psdZ.
by rewrite /alpha_of /beta_of rest /M; split; rewrite [in LHS]mulmxDl -!scalemxAl mxtraceD !mxtraceZ.
Qed.

Lemma point_mix t a b a' b' : 0 <= t <= 1 -> point s a b -> point s a' b' ->
  point s ((1 - t) * a + t * a') ((1 - t) * b + t * b').
Proof.
move=> range p p' gamma g0; have [T eT le] := p _ g0; have [T' eT' le'] := p' _ g0.
have [M eM [ea eb]] := mixed_test range eT eT'; exists M => //; case/andP: range => t0; rewrite -subr_ge0 => t1.
by move: le le'; rewrite /Facts.risk ea eb => le le'; by_gap (ler_wpmul2l t1 le +' ler_wpmul2l t0 le').
Qed.

(* Let the weight w of β rise from 0 to 1 in steps of h, and take a good test at each. Mix two neighbours between which
   the larger excess passes from β to α. *)
Lemma point_tests a b slack : 0 <= a -> 0 <= b -> point s a b -> 0 < slack ->
  exists2 T, effect T & alpha T <= a + slack /\ beta T <= b + slack.
Proof.
move=> a0 b0 p slack0; set goal := ex2 _ _; pose d T := alpha T - a - (beta T - b).
have real T : effect T -> d T \is Num.real by move=> eT; rewrite !realB ?ger0_real ?alpha_ge0 ?beta_ge0.
have balanced T : effect T -> alpha T - a <= slack -> beta T - b <= slack -> goal.
  by rewrite !ler_subl_addl; exists T.
have good w : 0 <= w <= 1 -> exists2 T, effect T & alpha T - a <= w * d T.
  case/andP=> w0; rewrite le_eqVlt => /predU1P[->|].
    by exists 0; [apply: effect0 | rewrite /d /beta_of mul0mx mxtrace0; by_gap b0].
  rewrite -subr_gt0 => w1; have [T eT le] := p _ (divr_ge0 w0 (ltW w1)); exists T => //.
  apply: le_same_gap (ler_wpmul2l (ltW w1) le) _; rewrite /d /Facts.risk; move: (alpha T) (beta T) => x y.
  by field; apply: lt0r_neq0.
have [N fine] : exists N, (1 + b) / N.+1%:R <= slack.
  have /truncC_itv/andP[_ /ltW big] := divr_ge0 (addr_ge0 ler01 b0) (ltW slack0).
  by exists (truncC ((1 + b) / slack)); rewrite ler_pdivr_mulr ?ltr0n // -ler_pdivr_mull // mulrC.
pose h : algC := N.+1%:R^-1; have h0 : 0 <= h by rewrite invr_ge0 ler0n.
have range k : (k <= N.+1)%N -> 0 <= k%:R * h <= 1 by rewrite mulr_ge0 ?ler0n // ler_pdivr_mulr ?ltr0n // mul1r ler_nat.
suff /(_ _ (leqnn _))[//|[T [eT /ltW neg]]] :
    forall k, (k <= N.+1)%N -> goal \/ exists T, [/\ effect T, d T < 0 & alpha T - a <= k%:R * h * d T].
  rewrite divff ?pnatr_eq0 // mul1r /d => le; apply: (balanced _ eT); first by move: neg; rewrite /d => neg; by_gap (le +' neg +' ltW slack0).
  by by_gap (le +' ltW slack0).
elim=> [|k IH] kN.
  have [T eT le] := good _ (range _ kN); have [neg|pos] := real_ltP (real _ eT) (real0 _); first by right; exists T.
  by left; move: le pos; rewrite /d !mul0r => le pos; apply: (balanced _ eT); [by_gap (le +' ltW slack0) | by_gap (le +' pos +' ltW slack0)].
case: (IH (ltnW kN)) => [|[T [eT neg le]]]; first by left.
have [T' eT' le'] := good _ (range _ kN); have [neg'|pos] := real_ltP (real _ eT') (real0 _); first by right; exists T'.
have gap : 0 < d T' - d T by rewrite subr_gt0 (lt_le_trans neg).
pose t := - d T / (d T' - d T); have t0 : 0 <= t by rewrite divr_ge0 ?oppr_ge0 ?ltW.
have t1 : t <= 1 by rewrite ler_pdivr_mulr // mul1r ler_addr.
have zero : (1 - t) * d T + t * d T' = 0 by rewrite /t; move: (d T) (d T') (lt0r_neq0 gap) => x y nz; field.
have [|M eM [ea eb]] := @mixed_test t _ _ _ eT eT'; first by rewrite t0.
have size : t * d T' <= 1 + b.
  by apply: le_trans (ler_pimull pos t1) _; rewrite /d; by_gap (alpha_le1 eT' +' a0 +' beta_ge0 eT').
have low : alpha M - a <= slack.
  have mix : k%:R * h * ((1 - t) * d T + t * d T') <= 0 by rewrite zero mulr0.
  move: t1 fine le le' mix size; rewrite -subr_ge0 ea -/h mulrS; move: (t) (h) (d T) (d T') t0 h0 => u v x y u0 v0 u1 fine le le' mix size.
  by_gap (ler_wpmul2l u1 le +' ler_wpmul2l u0 le' +' mix +' ler_wpmul2r v0 size +' fine).
left; apply: (balanced _ eM low); apply: le_trans low; rewrite -subr_ge0 -[0]zero ea eb /d.
by move: (t) => u; by_gap (lexx u).
Qed.

End Envelope.
