(* The executable rule `dense`, and its soundness. *)
From Prodtd Require Import Rounding Dense.
From Prodtd Require Export SplitCheck.
Set Implicit Arguments.
Unset Strict Implicit.

Section Check.
Local Open Scope string_scope.
Local Open Scope Z_scope.

(* The factors are listed from the last to the first. *)
Fixpoint joint_levels factors := if factors is x :: earlier then muln (joint_levels earlier) (levels x) else 1%N.
Fixpoint rounded_product bits (A : forall x, mat (levels x) (levels x)) factors :
    mat (joint_levels factors) (joint_levels factors) :=
  if factors is x :: earlier then mfloor bits (mkron (rounded_product bits A earlier) (mfloor bits (A x))) else mone 1.

(* A differing site has at least two levels, so more factors than this pass the limit on the dimension. *)
Definition MOST_FACTORS := 10.

Definition check_dense : rule := fun xs step =>
  fields "the step" [:: "rule"; "split"; "slack"] [:: "gamma"] step ;;
  let* slack := read_number "the slack" (get "slack" step) in
  let* gamma := step_gamma step in
  limit "the total dimension" (all (fun x => Zpos (copies_of x) <=? MOST_FACTORS) xs) ;;
  let factors := rev (flatten [seq nseq (Pos.to_nat (copies_of x)) x | x <- xs]) in
  let k := Z.of_nat (size factors) in
  limit "the total dimension" (k <=? MOST_FACTORS) ;;
  limit "the total dimension" (foldr (fun x n => Z.of_nat (levels x) * n) 1 factors <=? LARGEST) ;;
  let* _ := map_result may_write xs in
  let n := joint_levels factors in
  let* T := read_split n (get "split" step) in
  let bits := 2 * Z.max 0 (zlog2 (Zpos (mden (split_U T)))) + 16 in
  let pointed := has_key "gamma" step in
  let found := positive_part (rounded_product bits rho_of factors) (rounded_product bits sigma_of factors) gamma pointed bits T in
  let cells := dyadic (Z.of_nat n * Z.of_nat n) bits in
  let moved := (qint (5 * k) * cells)%q in
  require "dense.slack" (part_error found + (1 + gamma) * moved <=? slack)%q ;;
  Ok (around gamma (part_value found) slack pointed (dyadic (part_beta found) bits) (moved + cells)).
End Check.

Local Open Scope ring_scope.

Fixpoint exact_product (A : forall x, mat (levels x) (levels x)) factors : 'M[CC]_(joint_levels factors) :=
  if factors is x :: earlier then exact_product A earlier *t mxC (A x) else 1%:M.

Lemma exact_same factors :
  same (Site (exact_product rho_of factors) (exact_product sigma_of factors)) (product (map site_of (rev factors))).
Proof.
elim: factors => [|x t IH]; first exact: same_refl.
by rewrite rev_cons -cats1 map_cat; apply: (@same_merge _ _ (site_of x) _ [:: site_of x] IH (same_unit _)).
Qed.

Lemma exact_state A factors : List.Forall (fun x => state (mxC (A x))) factors -> state (exact_product A factors).
Proof. by elim=> [|x t sx _ IH]; [apply: state1 | apply: state_tens]. Qed.

Lemma same_facts (a : site CC) s : same a (product s) -> valid a -> states s ->
  (forall g e, err_ge (rho a) (sigma a) g e -> line s g e) /\ (forall g u, err_le (rho a) (sigma a) g u -> cap s g u).
Proof.
move=> sm [[_ ta] _] /states_kron[[_ ts] _]; have gain n (A B M : 'M[CC]_n) g :
  risk A B g M = \tr A - \tr (M *m A) + g * \tr (M *m B) by rewrite /risk /alpha_of mulmxBl mul1mx raddfB.
split=> [g e ge M /(same_covers (same_sym sm))[N /ge + /= [er es]]|g u [M /(same_covers sm)[N eN /= [er es]] le]].
  by rewrite !gain er es ta ts.
by exists N; rewrite // gain -er -es ts -ta -gain.
Qed.

Lemma rounded_product_near bits A factors (u := ulp (grid bits)) (k := (size factors)%:R) :
  (0 <= bits)%z -> List.Forall (fun x => state (mxC (A x))) factors -> 15%:R * k * u <= 1 ->
  entry_norm (exact_product A factors - mxC (rounded_product bits A factors))
  <= 5%:R * k * ((joint_levels factors)%:R ^+ 2 * u).
Proof.
move=> b0 valid fine; have u0 : 0 <= u := ulp_ge0 _.
suff near i j : `|mxC (rounded_product bits A factors) i j - exact_product A factors i j| <= k * (10%:R / 3%:R * u).
  apply: (@le_trans _ _ (\sum_(i < joint_levels factors) \sum_(j < joint_levels factors) 5%:R * k * u)).
    apply: ler_sum => i _; apply: ler_sum => j _; apply: le_trans (abs1_le_norm _) _; rewrite entryD entryN distrC.
    by_gap (le_over 2 (le_times 3 (near i j))).
  by rewrite !sumr_const card_ord; by_gap (lexx u).
rewrite /k in fine *; elim: valid fine i j => [|x t sx valid IH] fine i j.
  by rewrite [rounded_product _ _ _]/= moneE subrr normr0 mul0r.
have {}fine : 15%:R * (size t)%:R * u <= 1 by rewrite [size _]/= in fine; by_gap (fine +' le_times 15 u0).
case: (mxtens_indexP i) => a b; case: (mxtens_indexP j) => c d.
rewrite [rounded_product _ _ _]/= mfloorE // mxE mkronE mfloorE // !tensmxE [(\matrix_(_, _) _) b d]mxE.
rewrite [size _]/= (mulrSr _ (size t)) (mulrDl _ 1) mul1r; apply: rounded_step (IH fine a c) _ _ _.
- exact/effect_entry/state_effect/exact_state.
- exact/effect_entry/state_effect.
by_gap (le_over 9 (le_times 2 fine)).
Qed.

Theorem dense_sound : sound check_dense.
Proof.
move=> xs j all; rewrite /check_dense; step=> _; step=> slack; apply: bind_with (step_gammaP _) _ => gamma g0.
step=> _; cbv zeta; set factors := rev _; step=> few; step=> _; step=> _.
apply: bind_with (read_splitP _ _) _ => T narrow.
set bits := (_ + 16)%z; have b16 : (16 <= bits)%z by rewrite /bits; lia.
have b0 : (0 <= bits)%z by clearbody bits; lia.
have listed : map site_of (rev factors) = expanded xs.
  rewrite revK map_flatten -map_comp; congr flatten; apply: eq_map => x /=; rewrite map_nseq; congr nseq; lia.
have [vR vS] : List.Forall (fun x => state (mxC (rho_of x))) factors /\
               List.Forall (fun x => state (mxC (sigma_of x))) factors.
  have := expanded_states all; rewrite -listed; elim: (factors) => // x t IH.
  by rewrite rev_cons -cats1 map_cat => /states_cat[/IH[? ?] [? ? _]]; split; constructor.
clearbody bits factors; have fine : 15%:R * (size factors)%:R * ulp (grid bits) <= 1.
  rewrite grid_ulp ler_pdivr_mulr // mul1r -natrM -zC_nat zC_le pow2E //; apply/Z.leb_le.
  by apply: Z.le_trans (Z.pow_le_mono_r 2 8 _ _ _); rewrite /MOST_FACTORS in few; lia.
set n := joint_levels factors; have cells : qC (dyadic (Z.of_nat n * Z.of_nat n) bits) = n%:R ^+ 2 * ulp (grid bits).
  by rewrite qC_dyadic zCM zC_nat.
have count : qC (qint (5 * Z.of_nat (size factors))) = 5%:R * (size factors)%:R by rewrite qC_int zCM zC_nat zC_pos.
step; rewrite qleE qCD part_errorE !qCM qCD qC1 cells count => check.
have [sA sB] := (exact_state vR, exact_state vS); have := exact_same factors; rewrite listed => same.
have [to_line to_cap] := same_facts same (conj sA sB) (expanded_states all).
have [l c p] := dense_facts sA sB g0 (rounded_product_near b0 vR fine) (rounded_product_near b0 vS fine) check.
apply: around_holds; rewrite part_valueE; [exact: to_line | exact: to_cap | move=> pointed g pos; apply: to_cap].
have [] := part_betaP (rounded_product bits rho_of factors) (rounded_product bits sigma_of factors) gamma b0 pointed narrow.
rewrite qCD qCM cells count /scaled_by (qC_dyadic 1) zC1 mul1r -grid_ulp -/n => lo hi; have u0 := ulp_ge0 (grid bits).
have square : n%:R * ulp (grid bits) <= n%:R ^+ 2 * ulp (grid bits).
  by apply: (ler_wpmul2r u0); rewrite -natrX ler_nat; move: (n); clear; nia.
by apply: p pos; rewrite -/n; [by_gap (lo +' square +' le_times n u0) | by_gap (hi +' square)].
Qed.
