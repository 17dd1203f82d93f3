(* The theorems on the rules `dense`, `pure` and `paper`, each applied to a concrete case, in exact arithmetic.
   Most use a = [[4/5, 1/10], [1/10, 1/5]] and b = [[1/5, 1/10], [1/10, 4/5]], which do not commute.
   They have D = 3/5, T = diag(1/2, 2), f = 4/5, Ω = [[1/2, 1/8], [1/8, 1/2]] and x = diag(2/3, −2/3). *)
From Prodtd Require Import Rounding Regularise Bridge Conic Main.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section TwoByTwo.
Context {C : numClosedFieldType}.
Implicit Types a b c d : C.

Fact mx2_key : unit. Proof. by []. Qed.
Definition mx2 := locked_with mx2_key (fun a b c d =>
  \matrix_(i < 2, j < 2)
    if i == 0%N :> nat then if j == 0%N :> nat then a else b else if j == 0%N :> nat then c else d).

Lemma mx2E a b c d i j : mx2 a b c d i j =
  if i == 0%N :> nat then if j == 0%N :> nat then a else b else if j == 0%N :> nat then c else d.
Proof. by rewrite /mx2 locked_withE mxE. Qed.

Ltac entries := apply/matrixP=> -[[|[|//]] ?] [[|[|//]] ?]; rewrite !mxE ?big_ord_recl ?big_ord0 ?addr0 ?mx2E.

Lemma mx2D a b c d a' b' c' d' : mx2 a b c d + mx2 a' b' c' d' = mx2 (a + a') (b + b') (c + c') (d + d').
Proof. by entries. Qed.
Lemma mx2N a b c d : - mx2 a b c d = mx2 (- a) (- b) (- c) (- d). Proof. by entries. Qed.
Lemma mx2Z k a b c d : k *: mx2 a b c d = mx2 (k * a) (k * b) (k * c) (k * d). Proof. by entries. Qed.
Lemma mx2_scalar a : a%:M = mx2 a 0 0 a. Proof. by entries. Qed.
Lemma mx2_adj a b c d : (mx2 a b c d)^† = mx2 a^* c^* b^* d^*. Proof. by entries. Qed.
Lemma mx2M a b c d a' b' c' d' : mx2 a b c d *m mx2 a' b' c' d' =
  mx2 (a * a' + b * c') (a * b' + b * d') (c * a' + d * c') (c * b' + d * d').
Proof. by entries. Qed.
Lemma mx2_tr a b c d : \tr (mx2 a b c d) = a + d.
Proof. by rewrite /mxtrace big_ord_recl big_ord1 !mx2E. Qed.

Lemma mx2_psd a b d : 0 <= b -> b <= a -> b <= d -> psd (mx2 a b b d).
Proof.
move=> b0; rewrite -[b <= a]subr_ge0 -[b <= d]subr_ge0 => a0 d0.
apply: psd_same (psdD (psdZ b0 (gram_psd (mx2 1 0 1 0)))
  (psdD (psdZ a0 (gram_psd (mx2 1 0 0 0))) (psdZ d0 (gram_psd (mx2 0 0 1 0))))) _.
by rewrite !mx2_adj conjC0 conjC1 !mx2M !mx2Z !mx2D; congr mx2; ring.
Qed.

Lemma mx2_real_hermitian a d : a \is Num.real -> d \is Num.real -> hermitian (mx2 a 0 0 d).
Proof. by rewrite /hermitian mx2_adj conjC0 => /CrealP-> /CrealP->. Qed.

Lemma mx2_entry_norm a : 0 <= a -> entry_norm (mx2 a 0 0 (- a)) = 2%:R * a.
Proof.
move=> a0; rewrite /entry_norm !big_ord_recl !big_ord0 !mx2E /= !abs1_real ?realN ?ger0_real //.
by rewrite normrN normr0 ger0_norm //; ring.
Qed.
End TwoByTwo.

Ltac evaluate := rewrite ?(mx2_scalar, mx2M, mx2Z, mx2N, mx2D, mx2_tr); first [congr mx2; by field | by field].

Section Examples.
Variable C : numClosedFieldType.
Local Notation "a ÷ b" := (a%:R / b%:R : C) (at level 20).
Local Notation exact := (no_rounding C).
Local Notation a := (mx2 (4 ÷ 5) (1 ÷ 10) (1 ÷ 10) (1 ÷ 5)).
Local Notation b := (mx2 (1 ÷ 5) (1 ÷ 10) (1 ÷ 10) (4 ÷ 5)).
Local Notation T := (mx2 (1 ÷ 2) 0 0 (2 ÷ 1)).
Local Notation Omega := (mx2 (1 ÷ 2) (1 ÷ 8) (1 ÷ 8) (1 ÷ 2)).
Local Notation Z k := (mx2 k 0 0 (- k)).
Local Notation four := (fun _ : unit => BinNums.xO (BinNums.xO BinNums.xH)).
Local Notation s := [:: tt; tt; tt; tt].
Local Notation same A := (fun _ : unit => A).

Local Lemma ratio_ge0 m n : 0 <= m ÷ n. Proof. by rewrite divr_ge0 ?ler0n. Qed.

Local Lemma ratio_le m n p q : (m * q.+1 <= p * n.+1)%N -> m ÷ n.+1 <= p ÷ q.+1.
Proof. by rewrite ler_pdivr_mulr ?ltr0n // mulrAC ler_pdivl_mulr ?ltr0n // -!natrM ler_nat. Qed.

Local Lemma dominant_state m n p q u v : (p * n.+1 <= m * q.+1)%N -> (p * v.+1 <= u * q.+1)%N ->
  m ÷ n.+1 + u ÷ v.+1 = 1 -> state (mx2 (m ÷ n.+1) (p ÷ q.+1) (p ÷ q.+1) (u ÷ v.+1)).
Proof. by move=> /ratio_le ? /ratio_le ? ?; split; [apply: mx2_psd (ratio_ge0 _ _) _ _ | rewrite mx2_tr]. Qed.

Local Lemma a_state : state a. Proof. by apply: dominant_state => //; field. Qed.
Local Lemma b_state : state b. Proof. by apply: dominant_state => //; field. Qed.
Local Lemma Omega_state : state Omega. Proof. by apply: dominant_state => //; field. Qed.
Local Lemma Z_hermitian m n : hermitian (Z (m ÷ n)).
Proof. by apply: mx2_real_hermitian; rewrite ?realN; apply/ger0_real/ratio_ge0. Qed.
Local Lemma T_transport : transport a b T.
Proof. by split; [apply: mx2_psd (lexx 0) (ratio_ge0 _ _) (ratio_ge0 _ _) | evaluate]. Qed.
Local Lemma difference : a - b = Z (3 ÷ 5). Proof. by evaluate. Qed.

Local Lemma enum_unit : enum [finType of unit] = [:: tt]. Proof. by rewrite enumT unlock. Qed.
Local Lemma four_copies : repeated four = s. Proof. by rewrite /repeated enum_unit. Qed.

Local Lemma four_sites (A B : 'M[C]_2) : state A -> state B -> A ord0 ord0 != B ord0 ord0 ->
  lists (nseq 4 (Site A B)) (same (Site A B)) four.
Proof.
move=> sA sB differ; split; first by do 4!split=> //.
by rewrite four_copies /= (contra_neq _ differ) // => ->.
Qed.

(** The distance, and the splitting lemma *)

Example distance_example : is_distance a b (3 ÷ 5).
Proof.
have := @distance_spectral C 2%N a b 1%:M (\row_j (if j == ord0 then 3 ÷ 5 else - 3 ÷ 5)).
have mean : (3 ÷ 5 + 3 ÷ 5) / 2%:R = 3 ÷ 5 by field.
rewrite big_ord_recl big_ord1 !mxE /= normrN (ger0_norm (ratio_ge0 3 5)) mean.
apply; rewrite ?a_state.2 ?b_state.2 ?adj1 ?mulmx1 ?mul1mx //.
  by move=> i; rewrite mxE; case: ifP => _; rewrite ?realN; apply/ger0_real/ratio_ge0.
by rewrite difference; apply/matrixP=> -[[|[|//]] ?] [[|[|//]] ?]; rewrite !mxE mx2E.
Qed.

Local Notation U := (3 ÷ 4 *: delta_mx ord0 ord0 : 'cV[C]_2).
Local Notation V := (3 ÷ 4 *: delta_mx ord_max ord0 : 'cV[C]_2).

Local Lemma split_numbers :
  [/\ split_value U V = 9 ÷ 16, split_overlaps U V = 0 & entry_norm (a - b - U *m U^† + V *m V^†) = 3 ÷ 40].
Proof.
have real := geC0_conj (ratio_ge0 3 4); split.
- by rewrite Splitting.split_valueE big_ord1 adjZ real !mxE big_ord_recl big_ord1 !mxE /= conjC0 conjC1; field.
- rewrite Splitting.split_overlapsE !big_ord1 big_pred0 => [|l]; last by rewrite ord1.
  rewrite adjZ adj_delta -scalemxAl -scalemxAr mul_delta_mx_0 // !scaler0 mxE.
  by rewrite abs1_real ?real0 // normr0 addr0.
rewrite (_ : _ + _ = Z (3 ÷ 80)) ?(mx2_entry_norm (ratio_ge0 _ _)); first by field.
rewrite difference !adjZ real !adj_delta -!scalemxAl -!scalemxAr !mul_delta_mx.
by apply/matrixP=> -[[|[|//]] ?] [[|[|//]] ?]; rewrite !mxE !mx2E /=; field.
Qed.

Example splitting_example : dist_ge a b (9 ÷ 16 - 3 ÷ 40) /\ dist_le a b (9 ÷ 16 + 3 ÷ 40).
Proof.
have /= := splitting_lemma C _ _ _ U V a b (hermitianB a_state.1.1 b_state.1.1).
by have [-> -> ->] := split_numbers; rewrite subr0.
Qed.

(** Rule `pure` *)

Local Notation pure x y := (mx2 (x * x) (x * y) (x * y) (y * y) : 'M[C]_2).

Local Lemma pure_state x y : 0 <= x -> 0 <= y -> x * x + y * y = 1 -> state (pure x y).
Proof.
move=> /geC0_conj xr /geC0_conj yr unit; split; last by rewrite mx2_tr.
by apply: psd_same (gram_psd (mx2 x 0 y 0)) _; rewrite mx2_adj xr yr conjC0 mx2M; congr mx2; ring.
Qed.

Local Lemma up_state : state (pure 1 0). Proof. by apply: pure_state ler01 _ _ => //; ring. Qed.

Example orthogonal_example : D_is (nseq 4 (Site (pure 1 0) (pure 0 1))) 1.
Proof.
have down_state : state (pure 0 1) by apply: pure_state ler01 _ => //; ring.
apply: (orthogonal_rule C _ _ _ _ (four_sites up_state down_state _) tt); last by rewrite /=; evaluate.
by rewrite !mx2E /= mulr1 mulr0 oner_neq0.
Qed.

(** The paper's lemmas, on four copies *)

Example scale_example D : D_is (nseq 4 (Site a b)) D -> 3 ÷ 5 <= D.
Proof.
move=> far; have := scale_bound C _ (same (Site a b)) s D tt ord0 ord0 (fun=> conj a_state b_state) far isT.
by rewrite /= difference mx2E /= (ger0_norm (ratio_ge0 _ _)).
Qed.

Example regularisation_example : exists D Dbar, [/\ D_is (nseq 4 (Site a b)) D,
  D_is (nseq 4 (regularised (1 ÷ 100) (Site a b))) Dbar & Dbar <= D <= Dbar + 2%:R * 4%:R * 1 ÷ 100].
Proof.
have range : 0 <= 1 ÷ 100 <= 1 by rewrite ratio_ge0 mul1r invf_le1 ?ltr0n ?ler1n.
have sx : all_states (same (Site a b)) := fun=> conj a_state b_state.
have [D far] := D_exists s sx; have [|Dbar near] := @D_exists _ _ (same (regularised (1 ÷ 100) (Site a b))) s.
  by split; apply: (mix_state range); [apply: a_state | apply: b_state].
by exists D, Dbar; exact (And3 far near (regularisation C _ range _ _ s _ _ sx far near)).
Qed.

Local Lemma fidelity : \tr (a *m T) = 4 ÷ 5. Proof. by evaluate. Qed.

Example fuchs_van_de_graaf_example :
  D_ge (nseq 4 (Site a b)) (1 - 4 ÷ 5 ^+ 4) /\ D_le (nseq 4 (Site a b)) (sqrtC (1 - 4 ÷ 5 ^+ 4 ^+ 2)).
Proof.
have := fuchs_van_de_graaf C _ _ _ _ _ s (same a_state) (same b_state) (same T_transport).
by rewrite fidelity (big_nseq _ _ 4 tt) iter_mulr_1.
Qed.

Local Notation Y := (first_order (same Omega) (same (Z (2 ÷ 3))) s).

Example bridge_example : trace_norm_le (kron (same a) s - kron (same b) s - 9 ÷ 10 ^+ 4 *: Y) (4%:R * (1 - 4 ÷ 5 ^+ 4)).
Proof.
have := bridge C _ _ _ _ _ s (same a_state) (same b_state) (same T_transport); cbv beta zeta.
have -> : bisector a b T = Omega by rewrite /bisector fidelity; evaluate.
have -> : tangent a b T = Z (2 ÷ 3) by rewrite /tangent fidelity; evaluate.
have half : (1 + 4 ÷ 5) / 2%:R = 9 ÷ 10 by field.
by rewrite fidelity half !(big_nseq _ _ 4 tt) !iter_mulr_1.
Qed.

Local Lemma data : conic_data (same Omega) (same (Z (2 ÷ 3))).
Proof. by split; [apply: Omega_state | apply: Z_hermitian | rewrite mx2_tr subrr]. Qed.

Local Lemma primal : primal_feasible (same Omega) (same (Z (2 ÷ 3))) s (same 0) (same 0) (same (Z (4 ÷ 3))) (8 ÷ 3).
Proof.
split=> [_|_||]; [split; [apply: psd0 | apply: psd0 | apply: Z_hermitian | evaluate] | | apply: ratio_ge0 |].
  by rewrite subrr add0r; evaluate.
by rewrite sum_const_seq le_eqVlt; apply/predU1l => /=; evaluate.
Qed.

Local Lemma half_Z : observable (Z (1 ÷ 2)).
Proof.
split; [apply: psd_same (mx2_psd (lexx 0) (ratio_ge0 3 2) (ratio_ge0 1 2)) _ |
        apply: psd_same (mx2_psd (lexx 0) (ratio_ge0 1 2) (ratio_ge0 3 2)) _]; evaluate.
Qed.

Local Lemma dual : dual_feasible (same Omega) s (same (Z (1 ÷ 2))).
Proof. by split=> [_|]; [apply: half_Z | rewrite sum_const_seq le_eqVlt /variance; apply/predU1l => /=; evaluate]. Qed.

Local Lemma dual_objective : \sum_(i <- s) \tr (Z (1 ÷ 2) *m Z (2 ÷ 3)) = 8 ÷ 3.
Proof. by rewrite sum_const_seq /=; evaluate. Qed.

(* No feasible point is better than the one above. *)
Example weak_duality_example R S tail t : primal_feasible (same Omega) (same (Z (2 ÷ 3))) s R S tail t ->
  8 ÷ 3 <= \sum_(i <- s) \tr (R i + S i) + t.
Proof. by move/(weak_duality C _ _ _ _ data)/(_ dual); rewrite dual_objective. Qed.

Example primal_bound_example : trace_norm_le Y (8 ÷ 3).
Proof.
by have := primal_bound C _ _ _ _ _ _ _ _ _ data primal; rewrite big1 ?add0r // => _ _; rewrite mxtrace0.
Qed.

Example dual_bound_example u : trace_norm_le Y u -> 1 <= u.
Proof.
by move/(dual_bound C _ _ _ _ data _ _ _ dual); rewrite dual_objective ler_pmulr // divr_gt0 ?ltr0n.
Qed.

(** Rule `paper`, on four copies of the pair that is regularised to a and b *)

Local Notation tau := (3 ÷ 10 / (2000%:R * 4%:R)).
Local Notation step := (Witness 0 T Omega (Z (2 ÷ 3)) (Z (4 ÷ 3)) 0 (Z (1 ÷ 2))).
Let k : C := (1 - tau)^-1.
Let before x := mx2 (1 ÷ 2 + x * k) (1 ÷ 10 * k) (1 ÷ 10 * k) (1 ÷ 2 - x * k).
Let pair := Site (before (3 ÷ 10)) (before (- 3 ÷ 10)).

Local Lemma k_range : 1 <= k /\ k <= 5 ÷ 4.
Proof.
have k1 : k - 1 = 3%:R / (79%:R * 1000%:R + 997%:R) by rewrite /k; field.
have k2 : 5 ÷ 4 - k = (79%:R * 1000%:R + 985%:R) / (4%:R * (79%:R * 1000%:R + 997%:R)) by rewrite /k; field.
have pos n : 0 <= 79%:R * 1000%:R + n%:R :> C := addr_ge0 (mulr_ge0 (ler0n _ _) (ler0n _ _)) (ler0n _ _).
rewrite -[1 <= k]subr_ge0 -[k <= _]subr_ge0 k1 k2.
exact: conj (divr_ge0 (ler0n _ _) (pos _)) (divr_ge0 (pos _) (mulr_ge0 (ler0n _ _) (pos _))).
Qed.

Local Lemma pair_states : state (rho pair) /\ state (sigma pair).
Proof.
have [/(le_trans ler01) k0 k1] := k_range; have off := mulr_ge0 (ratio_ge0 1 10) k0.
have [small large] := (le_over 5 (le_times 2 k1), le_over 5 k0 +' ratio_ge0 1 2).
split; (split; last by rewrite mx2_tr; field); apply: mx2_psd off _ _.
- by_gap large.
- by_gap small.
- by_gap small.
- by_gap large.
Qed.

Local Lemma site_passes : site_checks exact a b step 0 /\ [/\ centred_a step = Z (4 ÷ 3),
  omega_error exact a b step = 0 & x_error exact a b step = 0].
Proof.
have centred : centred_a step = Z (4 ÷ 3) by rewrite /centred_a /=; evaluate.
have low : f_low exact a step = 4 ÷ 5 by rewrite /f_low /= fidelity subr0 mul1r.
have high : f_high exact a step = 4 ÷ 5 by rewrite /f_high /= fidelity addr0 mul1r.
have zero : 0 = mx2 0 0 0 0 :> 'M[C]_2 by rewrite -mx2_scalar raddf0.
split; last first.
  split=> //; rewrite /omega_error /x_error low high /= [X in entry_norm X](_ : _ = 0) ?entry_norm0;
  by [field | rewrite zero; evaluate].
split; rewrite ?low ?high /=.
- by split; [rewrite lexx ler01 | apply: Z_hermitian | apply: Z_hermitian].
- exact: T_transport.1.
- by rewrite T_transport.2 subr0 expr1n scale1r subrr; apply: psd0.
- by rewrite T_transport.2 addr0 expr1n scale1r subrr; apply: psd0.
- by rewrite subrr mulr0.
- exact: Omega_state.
- by rewrite mx2_tr subrr.
- by split; apply: psd_same (psd0 2) _; rewrite // /solved_R centred /= zero; evaluate.
- exact: half_Z.
Qed.

Example paper_checks_example : paper_checks exact (x := same pair) four (same step) (3 ÷ 10) 0 (8 ÷ 3).
Proof.
have ea : mix tau (rho pair) = a by rewrite /mix /= /before /k; evaluate.
have eb : mix tau (sigma pair) = b by rewrite /mix /= /before /k; evaluate.
have [passes [centred e_Omega e_x]] := site_passes; have [_ _ t0 cone] := primal; have L0 := ratio_ge0 3 10.
split; rewrite /primal_value /dual_value ?four_copies ?[size _]/= ?ea ?eb ?centred ?e_Omega ?e_x //.
- split; first by rewrite divr_gt0 ?ltr0n.
  exists tt, ord0, ord0; rewrite entryD entryN !mx2E /=; have /(le_times 3)/(le_over 5) k1 := k_range.1.
  have H : 2%:R * 3 ÷ 10 <= 1 ÷ 2 + 3 ÷ 10 * k - (1 ÷ 2 + - 3 ÷ 10 * k) by by_gap k1.
  by rewrite (ger0_norm (le_trans (mulr_ge0 (ler0n _ 2) L0) H)).
- by_gap (le_over 1000 (exprn_ge0 2 L0)).
- by rewrite mulr0.
- by rewrite !sum_const_seq; by_gap (le_over 1000 (le_over 40 L0)).
- exact: dual.2.
by rewrite /= dual_objective mxtrace0 sum_const_seq; by_gap (le_over 1000 (le_over 8 L0)).
Qed.

Example paper_example : exists2 D, D_is (nseq 4 pair) D &
  3 ÷ 5 <= D /\ paper_factor exact (x := same pair) four (same step) (3 ÷ 10) 0 (8 ÷ 3) D.
Proof.
have [|D distance [[lower _ _ _] _ factor]] :=
  paper_rule C _ _ _ _ _ _ _ _ _ (four_sites pair_states.1 pair_states.2 _) paper_checks_example.
  rewrite !mx2E /= (inj_eq (addrI _)) mulNr -addr_eq0 -mulr2n mulrn_eq0 /= !mulf_neq0 ?invr_eq0 ?pnatr_eq0 //.
  by rewrite -invr_eq0 gt_eqF // (lt_le_trans ltr01 k_range.1).
by exists D => //; split=> //; by_gap lower.
Qed.

End Examples.
