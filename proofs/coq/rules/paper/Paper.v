(* Rule `paper`, whole: a step that passes its checks encloses D, and its D̂ is within a factor of 4.73 of D.

   first_order_upper, dual_value_le   "Telescoping" and "The conic program": both sides of ‖Y‖₁
   lower_bounds, upper_bounds         "The interval"
   estimate_range, factor_bounds      "The factor", and Theorem 3.10 but for its running time
   paper_rule                         all of these, for the instance
   better_factor                      with 8/3 for the constant of Theorem 3.7, 1.494·d_hat is within 3.164 of D *)
From Prodtd Require Import Conic Regularise LocalErrors.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Factor.
Context {C : numClosedFieldType}.

Let thousands : seq nat -> C := foldl (fun x k => 1000%:R * x + k%:R) 0.
Let thousands_ge0 s : 0 <= thousands s.
Proof. by elim/last_ind: s => // s k IH; rewrite /thousands foldl_rcons addr_ge0 ?mulr_ge0 ?ler0n. Qed.

Let per_million (x y : C) (le : x <= y) := le_over 1000 (le_over 1000 le).

Variables (D T d_hat : C).
Let D_hat := (10%:R + 583%:R / 1000%:R) / 100%:R * T.
Hypotheses (D0 : 0 <= D) (lo : 1999%:R * D <= 1000%:R * T) (hi : T <= (20%:R + 2%:R / 1000%:R) * D).
Hypotheses (real : d_hat \is Num.real) (near : `|d_hat - D_hat| <= D_hat / 1000%:R ^+ 2).
Let times s := ler_wpmul2l (thousands_ge0 s).

(* 0.21155·D ≤ d_hat ≤ 2.1169·D. *)
Lemma claimed_range : (211%:R + 55%:R / 100%:R) / 1000%:R * D <= d_hat /\ d_hat <= (211%:R + 69%:R / 100%:R) / 100%:R * D.
Proof.
have /ger0_real Dr : 0 <= D_hat by by_gap (le_times 1000 (le_times 1000 (le_trans (normr_ge0 _) near))).
move: near; rewrite (real_ler_distl _ (realB real Dr)) /D_hat => /andP[below above]; split.
  have := times [:: 10; 582; 989; 417]%N lo +' times [:: 395; 844; 583]%N D0.
  by rewrite /thousands /= => le; by_gap (below +' le_over 100 (per_million (per_million le))).
have := le_times 1000 (times [:: 10; 583; 10; 583]%N hi) +' times [:: 8; 622; 318; 834]%N D0.
by rewrite /thousands /= => le; by_gap (above +' le_over 100 (per_million (per_million le))).
Qed.

Lemma factor_bounds : D / (473%:R / 100%:R) <= d_hat <= 473%:R / 100%:R * D.
Proof.
have [below above] := claimed_range; have := times [:: 63; 150]%N D0; have := times [:: 2; 613; 100]%N D0.
rewrite /thousands /= => room room'; apply/andP; split; last by_gap (above +' per_million room).
by_gap (below +' le_over 473 (per_million room')).
Qed.

Lemma rescaled_bounds : let factor := 791%:R / 250%:R in D / factor <= 747%:R / 500%:R * d_hat <= factor * D.
Proof.
have [/(le_times 747)/(le_over 500) below /(le_times 747)/(le_over 500) above] := claimed_range.
have := times [:: 13; 514]%N D0; rewrite /thousands /= => room; apply/andP; split.
  by_gap (below +' le_over 791 (le_over 10 (per_million (le_times 587 D0)))).
by_gap (above +' le_over 10 (per_million room)).
Qed.
End Factor.

Section Step.
Context {C : numClosedFieldType}.
Variables (r : rounding C) (I : finType) (x : I -> site C) (copies : I -> BinNums.positive).
Variables (w : forall i, witness C (dim (x i))) (L eps t D : C).
Hypotheses (sx : all_states x) (checks : paper_checks r copies w L eps t).
Local Notation s := (repeated copies).
Hypothesis distance : D_is (map x s) D.
Local Notation n := ((size s)%:R : C).
Local Notation tau := (L / (2000%:R * n)).
Local Notation eta := (1000%:R^-1 * L / 40%:R).
Local Notation a := (fun i => mix tau (rho (x i))).
Local Notation b := (fun i => mix tau (sigma (x i))).
Local Notation primal := (primal_value r copies w t).
Local Notation dual := (dual_value r copies w).

(** The parameters *)

Local Lemma L_pos : 0 < L.
Proof. exact: ((check_L checks).1). Qed.
Let L0 : 0 <= L := ltW L_pos.

Local Lemma n1 : 1 <= n.
Proof. by have [_ [i _]] := check_L checks; rewrite ler1n; case: (s) (mem_repeated copies i). Qed.
Let n0 : 0 < n := lt_le_trans ltr01 n1.

Lemma twice_L : 2%:R * L <= D.
Proof.
by have [_ [i [j [k /le_trans]]]] := check_L checks; apply; apply: scale_bound sx distance (mem_repeated copies i).
Qed.

Lemma D_le1 : D <= 1.
Proof.
by have [_ /dist_ge_le] := D_is_family distance; apply; apply: dist_le1; apply: state_kron => i; case: (sx i).
Qed.

Local Lemma L1 : L <= 1. Proof. by_gap (twice_L +' D_le1 +' L0). Qed.
Local Lemma beta_L : 1000%:R^-1 * L <= L. Proof. by_gap (le_over 1000 (le_times 999 L0)). Qed.
Local Lemma eta0 : 0 <= eta. Proof. by_gap (le_over 1000 (le_over 40 L0)). Qed.
Local Lemma ulp_small : ulp r <= eps. Proof. by apply: le_trans (check_G checks); rewrite ler_pemull ?ulp_ge0 ?n1. Qed.
Let eps0 : 0 <= eps := le_trans (ulp_ge0 r) ulp_small.
Local Lemma eps_small : 16%:R * n * eps <= L.
Proof. by_gap (check_p checks +' beta_L +' le_over 1000 (ler_wpmul2l L0 L1)). Qed.

Local Lemma eps_fine : 16%:R * n * eps <= 1000%:R^-1 * L / 2%:R.
Proof. by_gap (check_p checks +' le_over 2 (le_over 1000 (ler_wpmul2l L0 (twice_L +' D_le1)))). Qed.

Local Lemma tau_pos : 0 < tau. Proof. by rewrite (divr_gt0 L_pos) // mulr_gt0 // ltr0n. Qed.

Lemma tau_range : 0 <= tau <= 1.
Proof.
rewrite (ltW tau_pos) ler_pdivr_mulr /=; last by rewrite mulr_gt0 // ltr0n.
by_gap (L1 +' n1 +' le_times 1999 (ltW n0)).
Qed.

Lemma a_state i : state (a i). Proof. exact: (mix_state tau_range (sx i).1). Qed.
Lemma b_state i : state (b i). Proof. exact: (mix_state tau_range (sx i).2). Qed.

Lemma a_unit i : a i \in unitmx.
Proof. exact: floor_unit (divr_gt0 tau_pos (state_dim (sx i).1)) (mix_floor tau_range (sx i).1.1). Qed.

(** The conic program *)

Local Lemma local i : site_checks r (a i) (b i) (w i) eps.
Proof. exact: (check_sites checks i). Qed.
Local Notation Omega' := (fun i => w_Omega (w i)).
Local Notation x' := (fun i => w_x (w i)).

Lemma rounded_data : conic_data Omega' x'.
Proof. by move=> i; case: (local i) => -[]. Qed.

Lemma rounded_upper : norm_le (first_order Omega' x' s) primal.
Proof.
have sO i := check_omega (local i); have mean i := centre_mean (w_a (w i)) (sO i).
have ha i : hermitian (centred_a (w i)) by apply: centre_hermitian (sO i) _; case: (check_format (local i)).
have [t0 cone] := check_cone checks.
have : primal_feasible Omega' x' s (fun i => solved_R (w i)) (fun i => w_S (w i)) (fun i => centred_a (w i)) t.
  split=> // [i|i|]; [by case: (check_primal (local i)); split=> //; apply: mean | by rewrite /solved_R; linear |].
  by apply: le_trans cone; apply: ler_sum => i _; apply/up_ge_pos/weighted_square_ge0/ha; case: (sO i).
move/(primal_bound rounded_data)/norm_le_weaken; apply=> //; rewrite addrC ler_add2l; apply: ler_sum => i _.
rewrite /solved_R; move: (mean i : \tr (_ *m centred_a _) = 0); move: (centred_a _) => c {}mean.
rewrite !(mxtraceD, trN, mxtraceZ) [\tr (c *m _)]mxtrace_mulC mean (check_x_trace (local i)).
by_gap (le_times 2 (up_ge_pos r (psd_tr (check_primal (local i)).1))).
Qed.

Lemma rounded_lower u : norm_le (first_order Omega' x' s) u -> dual <= 8%:R / 3%:R * u.
Proof.
have oh i := check_dual (local i); have hh i := observable_hermitian (oh i).
case=> _ /(dual_bound rounded_data (h := fun i => w_h (w i))) le; apply: le_trans (le _).
  by apply: ler_sum => i _; apply/down_le/tr_real => //; case: (rounded_data i).
split=> //; apply: le_trans (check_variance checks); apply: ler_sum => i _.
exact/up_ge_pos/variance_ge0/hh/(check_omega (local i)).
Qed.

(** The exact local data, and the regularised distance *)

Variables (T : forall i, 'M[C]_(dim (x i))) (Dbar : C).
Hypothesis tT : forall i, transport (a i) (b i) (T i).
Hypothesis distance_bar : D_is [seq regularised tau (x i) | i <- s] Dbar.
Let f i := \tr (a i *m T i).
Let q i := (1 + f i) / 2%:R.
Let F := \prod_(i <- s) f i.
Let g := \prod_(i <- s) q i.
Let Y := first_order (fun i => bisector (a i) (b i) (T i)) (fun i => tangent (a i) (b i) (T i)) s.

Local Lemma f_range i : 0 <= f i <= 1.
Proof. exact: (fidelity_range (a_state i) (b_state i) (tT i)). Qed.
Local Lemma q_half i : 2%:R^-1 <= q i.
Proof. by have /andP[f0 _] := f_range i; rewrite /q; by_gap (le_over 2 f0). Qed.
Local Lemma q_range i : 0 <= q i <= 1.
Proof. by have /andP[_ f1] := f_range i; rewrite (le_trans half_ge0 (q_half i)) /q /=; by_gap (le_over 2 f1). Qed.
Local Lemma g_pos : 0 < g.
Proof. by apply: prodr_gt0 => i _; apply: lt_le_trans (q_half i); rewrite invr_gt0 ltr0n. Qed.
Local Lemma bar : is_distance (kron a s) (kron b s) Dbar.
Proof. exact: (D_is_family distance_bar). Qed.

Lemma Dbar_near : Dbar <= D /\ D <= Dbar + L / 1000%:R.
Proof.
have /andP[lo hi] := regularisation tau_range sx distance distance_bar; split=> //.
by have nz := lt0r_neq0 n0; move: (n) nz hi => m nz hi; by_gap hi.
Qed.

Lemma Dbar_fidelity : 1 - F <= Dbar /\ Dbar <= sqrtC (1 - F ^+ 2).
Proof.
have [ge le] := fuchs_van_de_graaf s a_state b_state tT.
by split; [apply: dist_ge_le ge bar.1 | apply: dist_ge_le bar.2 le].
Qed.

Lemma first_order_near : norm_le (first_order Omega' x' s - Y) eta.
Proof.
apply: norm_le_weaken (check_telescoping checks) => //; apply: telescoping => i.
- exact: (check_omega (local i)).
- exact: bisector_state (a_state i) (b_state i) (tT i).
- exact: x_bounded (local i).
- exact: omega_near (a_state i) (b_state i) (a_unit i) (tT i) (local i).
- exact: x_near (a_state i) (b_state i) (a_unit i) (tT i) (local i).
Qed.

Lemma first_order_upper : norm_le Y (primal + eta).
Proof. by apply: norm_le_weaken (norm_leB rounded_upper first_order_near) _ _; rewrite // opprB addrC subrK. Qed.

Lemma dual_value_le u : norm_le Y u -> dual <= 8%:R / 3%:R * (eta + u).
Proof. by move/(norm_leD first_order_near); rewrite subrK; apply: rounded_lower. Qed.

Lemma primal_value_le u : norm_le Y u -> primal + eta <= 8%:R / 3%:R * u + 1000%:R^-1 * L / 4%:R.
Proof. by move=> le; by_gap (dual_value_le le +' check_gap checks +' le_over 30 (le_over 1000 L0)). Qed.

(** The bridge *)

Local Lemma remainder : norm_le (kron a s - kron b s - g *: Y) (4%:R * (1 - F)).
Proof. exact: (bridge s a_state b_state tT). Qed.

Lemma first_order_by_distance : norm_le Y (g^-1 * (2%:R * Dbar + 4%:R * (1 - F))).
Proof.
have := norm_leB (dist_norm_le (state_kron s a_state) (state_kron s b_state) bar.1) remainder.
rewrite opprB addrC subrK => /(@norm_leZ _ _ g^-1); rewrite scalerK ?gt_eqF ?g_pos //; apply.
by rewrite invr_ge0 (ltW g_pos).
Qed.

Lemma distance_by_first_order : Dbar <= 2%:R * (1 - F) + g * (primal + eta) / 2%:R.
Proof.
apply: dist_ge_le bar.2 (norm_le_dist _ _); first by rewrite (state_kron s a_state).2 (state_kron s b_state).2.
apply: norm_le_weaken (norm_leD remainder (norm_leZ (ltW g_pos) first_order_upper)) _ _; first by rewrite subrK.
by_gap (lexx L).
Qed.

(** The rounded products *)

Local Notation low i := (f_low r (a i) (w i)).
Local Lemma enclosure i : [/\ 0 <= low i, low i <= f i & f i <= f_high r (a i) (w i)].
Proof. exact: fidelity_enclosure (a_state i) (a_unit i) (tT i) (local i). Qed.
Let low_le i : low i <= f i. Proof. by case: (enclosure i). Qed.
Local Lemma high_ge i : f i <= f_high r (a i) (w i). Proof. by case: (enclosure i). Qed.
Local Lemma width i : f_high r (a i) (w i) <= low i + eps.
Proof. by_gap (le_over 2 (check_precision (local i) +' eps0)). Qed.

Lemma product_below (y z : I -> C) : (forall i, 0 <= z i <= 1) -> (forall i, y i <= z i /\ z i <= y i + 2%:R * eps) ->
  close (3%:R * n * eps) (paper_product (down r) copies y) (\prod_(i <- s) z i).
Proof.
move=> range /all_and2[lo hi].
have real i : y i \is Num.real by rewrite (ler_real (lo i)) ger0_real //; case/andP: (range i).
have [p0 pc cp _] := paper_product_down r copies real.
have [_ cz zc z1] := close_prod s (fun i => clamp_below (range i) (lo i) (hi i)).
by split=> //; [apply: le_trans cz | by_gap (cp +' zc +' ler_wpmul2l (ltW n0) ulp_small)].
Qed.

Lemma F_low_le : 0 <= F_low r copies w L /\ F_low r copies w L <= F.
Proof.
have [i|] := @product_below (fun i => low i) f f_range; last by [].
by split=> //; by_gap (high_ge i +' width i +' eps0).
Qed.

Lemma F_high_ge : F <= F_high r copies w L.
Proof.
have real i : f_high r (a i) (w i) \is Num.real by rewrite -(ler_real (high_ge i)) ger0_real //; case/andP: (f_range i).
have [_ /(le_trans _) -> //] := paper_product_up r copies real; apply: ler_prod => i _.
have near : f_high r (a i) (w i) <= f i + eps by by_gap (width i +' low_le i).
by have [-> ->] := clamp_above (f_range i) (high_ge i) near.
Qed.

Lemma delta_hat_near : 1 - F <= delta_hat r copies w L eps /\ delta_hat r copies w L eps <= 1 - F + 3%:R * n * eps.
Proof.
have [i|_ lo hi _] := @product_below (fun i => low i - eps) f f_range.
  by split; [by_gap (low_le i +' eps0) | by_gap (high_ge i +' width i)].
by rewrite /delta_hat /F; split; [by_gap lo | by_gap hi].
Qed.

(* A factor is at least ½, so its absolute error is a relative one too. *)
Lemma g_hat_near :
  g <= g_hat r copies w L eps /\ g_hat r copies w L eps <= (1 + 1000%:R^-1 / 15%:R) * g + n * ulp r.
Proof.
pose y i := up r ((1 + low i + eps) / 2%:R).
have pos i : 0 <= (1 + low i + eps) / 2%:R by have [l0 _ _] := enclosure i; by_gap (le_over 2 (ler01 +' l0 +' eps0)).
have near i : close (2%:R * eps) (q i) (clamp (y i)).
  apply: clamp_above; rewrite ?q_range // /q /y.
    by_gap (up_ge_pos r (pos i) +' le_over 2 (high_ge i +' width i)).
  by_gap (up_lt r (ger0_real (pos i)) +' ulp_small +' le_over 2 (low_le i +' eps0)).
have [c0 lo hi _] := @paper_product_up _ r _ copies y (fun i => ger0_real (le_trans (pos i) (up_ge_pos r (pos i)))).
split; first by have [_ /le_trans-> //] := close_prod s near.
apply: le_trans hi _; rewrite ler_add2r.
have half : n * (4%:R * eps) <= 2%:R^-1 by by_gap (le_over 4 (eps_small +' L1 +' ler01)).
have range (i : I) : 0 <= 4%:R * eps <= 1.
  by rewrite mulr_ge0 ?ler0n //=; by_gap (half +' half_ge0 +' le_times 4 (ler_wpmul2l eps0 n1)).
have := prod_ge_sum s range; rewrite sum_const_seq => kept.
have relative : (\prod_(i <- s) clamp (y i)) * (\prod_(i <- s) (1 - 4%:R * eps)) <= g.
  rewrite -big_split; apply: ler_prod => i _ /=; have [q0 qc cq _] := near i; have /andP[e0 e1] := range i.
  by rewrite mulr_ge0 ?subr_ge0 ?(le_trans q0) //=; by_gap (cq +' ler_wpmul2l e0 (q_half i +' qc)).
have few : n * (4%:R * eps) <= 1000%:R^-1 / 16%:R.
  by_gap (le_over 4 eps_fine +' le_over 16 (le_over 1000 (twice_L +' D_le1))).
have le := relative +' ler_wpmul2l c0 (kept +' few).
by_gap (le +' le_over 15 (le_over 1000 (le +' le_over 16 (le_over 1000 (le_times 999 c0))))).
Qed.

Lemma X_low_le : X_low r copies w L <= 2%:R * Dbar + 4%:R * (1 - F).
Proof.
have [i|g0 lo _ _] := @product_below (fun i => down r ((1 + low i) / 2%:R)) q q_range.
  have pos : 0 <= (1 + low i) / 2%:R by have [l0 _ _] := enclosure i; by_gap (le_over 2 (ler01 +' l0)).
  rewrite /q; split; first by_gap (down_le_pos r pos +' le_over 2 (low_le i)).
  by_gap (down_gt r (ger0_real pos) +' ulp_small +' le_over 2 (high_ge i +' width i +' eps0)).
rewrite -[X in _ <= X](mulVKf (lt0r_neq0 g_pos)); have y0 := norm_le_ge0 first_order_by_distance.
apply: le_trans (ler_wpmul2r y0 lo); apply: (ler_wpmul2l g0); set theta := 4%:R + _.
have large : 8%:R / 3%:R <= theta.
  have rest := le_times 4 (le_over 1000 (ler0n C 693 +' le_over 1000 (ler0n C 148))).
  by rewrite /theta; by_gap (rest +' le_over 3 (ler0n C 4)).
rewrite ler_subl_addr [_ + eta]addrC ler_pdivr_mulr 1?[_ * theta]mulrC; last first.
  by apply: lt_le_trans large; rewrite divr_gt0 ?ltr0n.
exact: le_trans (dual_value_le first_order_by_distance) (ler_wpmul2r (addr_ge0 eta0 y0) large).
Qed.

(** The result *)

Lemma lower_bounds : paper_lower_bounds r copies w L D.
Proof.
have [near _] := Dbar_near; have [defect _] := Dbar_fidelity; split; first exact: twice_L.
- by_gap (F_high_ge +' defect +' near).
- by_gap (le_over 6 (X_low_le +' le_times 4 defect) +' near).
- by_gap (le_over 2 X_low_le +' le_times 2 F_low_le.2 +' near).
Qed.

Local Lemma estimate0 : 0 <= primal + eta.
Proof. exact: norm_le_ge0 first_order_upper. Qed.

Lemma upper_bounds : paper_upper_bounds r copies w L eps t D.
Proof.
have [_ near] := Dbar_near; have [_ root] := Dbar_fidelity; have [low0 lo] := F_low_le; split; first exact: D_le1.
  have /andP[F0 F1] := prod_unit s f_range; have rest : 0 <= 1 - F ^+ 2 by rewrite subr_ge0 expr_le1.
  have more : 1 - F ^+ 2 <= 1 - F_low r copies w L ^+ 2 by rewrite ler_sub // ler_sqr.
  have rest' := le_trans rest more; rewrite -ler_sqrtC // in more; rewrite -sqrtC_ge0 in rest'.
  by_gap (near +' root +' more +' down_gt r (ger0_real rest')).
by_gap (near +' distance_by_first_order +' le_times 2 lo +' le_over 2 (ler_wpmul2r estimate0 g_hat_near.1)).
Qed.

Lemma estimate_range : let T_hat := 4%:R * delta_hat r copies w L eps + g_hat r copies w L eps * (primal + eta) in
  1999%:R * D <= 1000%:R * T_hat /\ T_hat <= (20%:R + 2%:R / 1000%:R) * D.
Proof.
have [below above] := Dbar_near; have [defect _] := Dbar_fidelity; have [d_lo d_hi] := delta_hat_near.
have [/(ler_wpmul2r estimate0) g_lo /(ler_wpmul2r estimate0) g_hi] := g_hat_near; split.
  by_gap (le_times 1000 (le_times 2 (above +' distance_by_first_order) +' le_times 4 d_lo +' g_lo) +' twice_L).
have main : g * (primal + eta) <= 16%:R * D + 1000%:R^-1 * D / 8%:R.
  have /andP[_ g1] : 0 <= g <= 1 := prod_unit s q_range; have nz := lt0r_neq0 g_pos.
  have first := ler_wpmul2l (ltW g_pos) (primal_value_le first_order_by_distance).
  have gap := le_over 1000 (le_over 8 (le_times 2 (ler_wpmul2r L0 g1) +' twice_L)).
  by_gap (first +' gap +' le_over 3 (le_times 32 defect) +' le_times 16 below).
have spill : n * ulp r * (primal + eta) <= 16%:R * n * eps.
  have := first_order_norm s (fun i => bisector_state (a_state i) (b_state i) (tT i))
                             (fun i => tangent_bounded (a_state i) (b_state i) (tT i)).
  move/primal_value_le; rewrite sum_const_seq => crude.
  have {}crude : primal + eta <= 16%:R * n
    by by_gap (crude +' le_over 4 (beta_L +' L1 +' n1) +' le_over 12 (le_times 61 (ltW n0))).
  by_gap (ler_pmul (mulr_ge0 (ltW n0) (ulp_ge0 r)) estimate0 (check_G checks) crude).
have D0 := dist_le_ge0 distance.1; have small := le_over 1000 D0.
have budget := le_times 4 (d_hi +' defect +' below) +' le_over 4 (le_times 7 (eps_fine +' le_over 4 (le_over 1000 twice_L))).
have spare := le_over 120 (le_over 1000 (le_times 999 small)) +' le_over 80 (le_times 29 small).
by_gap (budget +' g_hi +' main +' le_over 15 (le_over 1000 main) +' spill +' spare).
Qed.

Lemma step_factor : paper_factor r copies w L eps t D.
Proof. by have [lo hi] := estimate_range; move=> d_hat; apply: factor_bounds (dist_le_ge0 distance.1) lo hi. Qed.

Definition rescaled_factor := forall d_hat, d_hat \is Num.real ->
  `|d_hat - D_hat r copies w L eps t| <= D_hat r copies w L eps t / 1000%:R ^+ 2 ->
  let factor := 791%:R / 250%:R in D / factor <= 747%:R / 500%:R * d_hat <= factor * D.

Lemma step_rescaled : rescaled_factor.
Proof. by have [lo hi] := estimate_range; move=> d_hat; apply: rescaled_bounds (dist_le_ge0 distance.1) lo hi. Qed.

End Step.

Lemma paper_step (C : numClosedFieldType) sites (I : finType) (x : I -> site C) copies r w L eps t :
  lists sites x copies -> @paper_checks C r I x copies w L eps t ->
  exists2 D, D_is sites D &
    [/\ paper_lower_bounds r copies w L D, paper_upper_bounds r copies w L eps t D, paper_factor r copies w L eps t D
      & rescaled_factor r copies w L eps t D].
Proof.
move=> listed checks; have sx := lists_states listed; have [D distance] := D_exists (repeated copies) sx.
exists D; first exact/(lists_distance listed)/D_is_family.
have [sa sb] := (a_state sx checks distance, b_state sx checks distance).
have /fin_all_exists[T tT] i := transport_exists (sa i).1 (a_unit sx checks distance i) (sb i).1.
have [Dbar bar] := @D_exists _ _ (fun i => regularised _ (x i)) (repeated copies) (fun i => conj (sa i) (sb i)).
exact: (And4 (lower_bounds sx checks distance tT bar) (upper_bounds sx checks distance tT bar)
             (step_factor sx checks distance tT bar) (step_rescaled sx checks distance tT bar)).
Qed.

Lemma paper_rule (C : numClosedFieldType) sites (I : finType) (x : I -> site C) copies r w L eps t :
  lists sites x copies -> @paper_checks C r I x copies w L eps t ->
  exists2 D, D_is sites D &
    [/\ paper_lower_bounds r copies w L D, paper_upper_bounds r copies w L eps t D & paper_factor r copies w L eps t D].
Proof. by move=> listed /(paper_step listed)[D distance []]; exists D. Qed.

(* 747/500 = 1.494 and 791/250 = 3.164. *)
Theorem better_factor (C : numClosedFieldType) sites (I : finType) (x : I -> site C) copies r w L eps t :
  lists sites x copies -> @paper_checks C r I x copies w L eps t ->
  exists2 D, D_is sites D & rescaled_factor r copies w L eps t D.
Proof. by move=> listed /(paper_step listed)[D distance []]; exists D. Qed.
