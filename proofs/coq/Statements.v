(* The statements that Main.v proves: foo_statement is proved as foo. They are about the mathematics of each rule, and
   use the definitions and the notation of Specification.v. The names of rules and checks are those of FORMAT.md. *)
From Prodtd Require Export Specification.
From Coq Require Export Permutation.
From Coq Require Rdefinitions Rbasic_fun Rpower.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Statements.
Context {C : numClosedFieldType}.

Local Notation site := (site C).
Local Notation states := (@states C).
Local Notation D_le := (@D_le C).
Local Notation "A ⪯ B" := (psd (B - A)) (at level 70).

(** * Norms and the differing sites *)

(* ‖X‖₁ ≤ u, for a Hermitian X. *)
Definition observable n (H : 'M[C]_n) := - 1%:M ⪯ H /\ H ⪯ 1%:M.
Definition trace_norm_le n (X : 'M[C]_n) u := forall H, observable H -> \tr (H *m X) <= u.

(* The |A| of FORMAT.md. *)
Definition abs1 (z : C) := `|'Re z| + `|'Im z|.
Definition entry_norm m n (A : 'M[C]_(m, n)) := \sum_i \sum_j abs1 (A i j).

Definition differing (s : seq site) := [seq x <- s | rho x != sigma x].

(** * The distance as a number *)

Definition is_distance n (A B : 'M[C]_n) D := dist_le A B D /\ dist_ge A B D.

(* The distance by effects exists, and is half the sum of the moduli of the eigenvalues of A − B. *)
Definition distance_exists_statement := forall n (A B : 'M[C]_n),
  hermitian A -> hermitian B -> exists D, is_distance A B D.
Definition distance_spectral_statement := forall n (A B V : 'M[C]_n) (lambda : 'rV_n),
  \tr A = \tr B -> V *m V^† = 1%:M -> (forall i, lambda 0 i \is Num.real) -> A - B = V^† *m diag_mx lambda *m V ->
  is_distance A B ((\sum_i `|lambda 0 i|) / 2%:R).

(** * Deciding A ⪰ 0 *)

Definition ldl_psd_statement := forall n k (L : 'M[C]_(k, n)) (d : 'rV_n),
  (forall i, 0 <= d 0 i) -> psd (L *m diag_mx d *m L^†).

(* Each pivot is positive or has a zero row. As 0^-1 = 0 here, eliminating a zero pivot skips it. *)
Definition eliminate n (A : 'M[C]_n) i := A - (A i i)^-1 *: (col i A *m (col i A)^†).
Fixpoint ldl_passes n (A : 'M[C]_n) (pivots : seq 'I_n) :=
  if pivots is i :: rest then (0 < A i i \/ row i A = 0) /\ ldl_passes (eliminate A i) rest else True.
Definition ldl_decides_statement := forall n (A : 'M[C]_n), psd A <-> hermitian A /\ ldl_passes A (enum 'I_n).

(* The checker's two shortcuts. The first has c = 0. *)
Definition dominant n (A : 'M[C]_n) := hermitian A /\ forall i, \sum_(j | j != i) abs1 (A i j) <= A i i.
Definition dominant_rest_psd_statement := forall n (A : 'M[C]_n) k c (G : 'M_(n, k)),
  0 <= c -> dominant (A - c *: (G *m G^†)) -> psd A.

(** * The instance, and rule `equal` *)

Definition states_kron_statement := forall s, states s -> state (kron rho s) /\ state (kron sigma s).
Definition trivial_bounds_statement := forall s, states s -> D_ge s 0 /\ D_le s 1.
Definition reorder_sites_statement := forall s t x,
  Permutation s t -> (D_le s x <-> D_le t x) /\ (D_ge s x <-> D_ge t x).
Definition drop_equal_sites_statement := forall s x,
  states s -> (D_le s x <-> D_le (differing s) x) /\ (D_ge s x <-> D_ge (differing s) x).
Definition equal_products_statement := forall s, states s -> kron rho s = kron sigma s <-> differing s = [::].
Definition equal_rule_statement := forall s, differing s = [::] -> D_le s 0.

(** * Trees *)

(* How far a tensor product moves when its factors, of trace norm at most 1, move by e and e′. *)
Definition joint (e e' : C) := e + e' + e * e'.
Definition instrument (I : finType) m n (K : I -> 'M[C]_(m, n)) := \sum_k (K k)^† *m K k ⪯ 1%:M.
Definition sandwich m n (K : 'M[C]_(m, n)) X := K *m X *m K^†.

(** * Copies and rounding *)

(* The differing sites are indexed by I. This lists each index as many times in a row as it has copies. *)
Definition repeated (I : finType) (copies : I -> BinNums.positive) :=
  flatten [seq nseq (nat_of_pos (copies i)) i | i <- enum I].
(* The x i, each with its copies, are the differing sites of the instance. *)
Definition lists (sites : seq site) (I : finType) (x : I -> site) copies :=
  states sites /\ Permutation (differing sites) (map x (repeated copies)).
Definition all_states I (x : I -> site) := forall i, state (rho (x i)) /\ state (sigma (x i)).

(* ⌊·⌋ and ⌈·⌉, on a grid of spacing ulp that holds 0 and 1. *)
Record rounding := Rounding {
  ulp : C; down : C -> C; up : C -> C;
  down_near : forall x, x \is Num.real -> down x <= x <= down x + ulp;
  up_near : forall x, x \is Num.real -> x <= up x <= x + ulp;
  down_ge0 : forall x, 0 <= x -> 0 <= down x;
  up_le1 : forall x, x <= 1 -> up x <= 1 }.

(** * Rule `dense` *)

Section Split.
Variables (n p q : nat) (U : 'M[C]_(n, p)) (V : 'M[C]_(n, q)).
Let G := (row_mx U V)^† *m row_mx U V.
Definition split_value := \sum_(j < p) G (lshift q j) (lshift q j).
Definition split_overlaps := \sum_(j < p) \sum_(l | l != lshift q j) abs1 (G (lshift q j) l).
End Split.

Definition splitting_lemma_statement := forall n p q (U : 'M[C]_(n, p)) (V : 'M_(n, q)) A B, hermitian (A - B) ->
  let E := A - B - U *m U^† + V *m V^† in
  dist_ge A B (split_value U V - split_overlaps U V - entry_norm E) /\ dist_le A B (split_value U V + entry_norm E).

Definition down_parts r (z : C) := down r ('Re z) + 'i * down r ('Im z).

(** * Rule `pure` *)

Definition orthogonal_rule_statement := forall sites (I : finType) (x : I -> site) copies, lists sites x copies ->
  forall i, \tr (rho (x i) *m sigma (x i)) = 0 (* pure.orthogonal *) -> D_is sites 1.

(** * The paper's lemmas *)

Definition mix (tau : C) n (A : 'M[C]_n) := (1 - tau) *: A + (tau / n%:R)%:M.
Definition regularised tau (x : site) := Site (mix tau (rho x)) (mix tau (sigma x)).

(* Lemma 3.1, with the checker's constant: D ≥ 2L. *)
Definition scale_bound_statement := forall (I : eqType) (x : I -> site) s D i j k,
  all_states x -> D_is (map x s) D -> i \in s -> `|(rho (x i) - sigma (x i)) j k| <= D.

(* Lemma 3.2. *)
Definition regularisation_statement := forall tau, 0 <= tau <= 1 ->
  forall I (x : I -> site) s D Dbar, all_states x ->
  D_is (map x s) D -> D_is [seq regularised tau (x i) | i <- s] Dbar -> Dbar <= D <= Dbar + 2%:R * (size s)%:R * tau.

(* Y: the sum over the places of x at that place and Ω at every other. *)
Fixpoint first_order I (d : I -> nat) (Omega x : forall i, 'M[C]_(d i)) s : 'M_(dims d s) :=
  if s is i :: s' then x i *t kron Omega s' + Omega i *t first_order Omega x s' else 0.

(* If T ⪰ 0 and TaT = b, then the fidelity of a and b is f = Tr aT. The paper's local data are Ω and x. *)
Definition transport n (a b T : 'M[C]_n) := psd T /\ T *m a *m T = b.
Definition bisector n (a b T : 'M[C]_n) := (2%:R * (1 + \tr (a *m T)))^-1 *: (a + b + a *m T + T *m a).
Definition tangent n (a b T : 'M[C]_n) := (2%:R / (1 + \tr (a *m T))) *: (a - b).

(* Lemma 2.1, for products. *)
Definition fuchs_van_de_graaf_statement := forall (I : finType) d (a b T : forall i : I, 'M[C]_(d i)) s,
  (forall i, state (a i)) -> (forall i, state (b i)) -> (forall i, transport (a i) (b i) (T i)) ->
  let F := \prod_(i <- s) \tr (a i *m T i) in
  dist_ge (kron a s) (kron b s) (1 - F) /\ dist_le (kron a s) (kron b s) (sqrtC (1 - F ^+ 2)).

(* Theorem 3.5, with X₁ = gY. *)
Definition bridge_statement := forall (I : finType) d (a b T : forall i : I, 'M[C]_(d i)) s,
  (forall i, state (a i)) -> (forall i, state (b i)) -> (forall i, transport (a i) (b i) (T i)) ->
  let f i := \tr (a i *m T i) in
  let Y := first_order (fun i => bisector (a i) (b i) (T i)) (fun i => tangent (a i) (b i) (T i)) s in
  trace_norm_le (kron a s - kron b s - (\prod_(i <- s) ((1 + f i) / 2%:R)) *: Y) (4%:R * (1 - \prod_(i <- s) f i)).

Definition variance n (Omega h : 'M[C]_n) := \tr (Omega *m h *m h) - \tr (Omega *m h) ^+ 2.

Section ConicProgram.
Variables (I : Type) (d : I -> nat) (Omega x : forall i, 'M[C]_(d i)) (s : seq I).

Definition conic_data := forall i, [/\ state (Omega i), hermitian (x i) & \tr (x i) = 0].

(* A feasible point of the program (3.3). Its objective is Σ Tr(R + S) + t. *)
Definition primal_feasible (R S a : forall i, 'M[C]_(d i)) t :=
  [/\ forall i, [/\ psd (R i), psd (S i), hermitian (a i) & \tr (Omega i *m a i) = 0],
      forall i, x i = R i - S i + 2%:R^-1 *: (Omega i *m a i + a i *m Omega i),
      0 <= t & \sum_(i <- s) \tr (Omega i *m a i *m a i) <= t ^+ 2].

(* A feasible point of its dual. Its objective is Σ Tr hx. *)
Definition dual_feasible (h : forall i, 'M[C]_(d i)) :=
  (forall i, observable (h i)) /\ \sum_(i <- s) variance (Omega i) (h i) <= 1.
End ConicProgram.

Definition weak_duality_statement := forall I d (Omega x : forall i : I, 'M[C]_(d i)), conic_data Omega x ->
  forall s R S a t h, primal_feasible Omega x s R S a t -> dual_feasible Omega s h ->
  \sum_(i <- s) \tr (h i *m x i) <= \sum_(i <- s) \tr (R i + S i) + t.

(* Theorem 3.6: ‖Y‖₁ is at most each primal value, and so at most their infimum K. *)
Definition primal_bound_statement := forall (I : finType) d (Omega x R S a : forall i : I, 'M[C]_(d i)) s t,
  conic_data Omega x -> primal_feasible Omega x s R S a t ->
  trace_norm_le (first_order Omega x s) (\sum_(i <- s) \tr (R i + S i) + t).

(* Theorem 3.7 for each dual value, with 8/3 in place of the paper's larger 4 + 4 ln 2. *)
Definition dual_bound_statement := forall I d (Omega x : forall i : I, 'M[C]_(d i)), conic_data Omega x ->
  forall s h u, dual_feasible Omega s h -> trace_norm_le (first_order Omega x s) u ->
  \sum_(i <- s) \tr (h i *m x i) <= 8%:R / 3%:R * u.

(** * Rule `paper` *)

(* y^c, by squaring from the highest binary digit of c. *)
Fixpoint high_digit_first (round : C -> C) y c :=
  match c with
  | BinNums.xH => y
  | BinNums.xO c => round (high_digit_first round y c ^+ 2)
  | BinNums.xI c => round (round (high_digit_first round y c ^+ 2) * y)
  end.

Definition clamp (y : C) := if y <= 0 then 0 else if 1 <= y then 1 else y.

(* ∏↓ or ∏↑, as round is ⌊·⌋ or ⌈·⌉. *)
Definition paper_product (I : finType) round copies (y : I -> C) :=
  foldl (fun F i => round (F * high_digit_first round (clamp (y i)) (copies i))) 1 (enum I).

(* δ = 2^−k, T̃, Ω̃, x̃, a′, S and h. *)
Record witness n := Witness { w_delta : C; w_T : 'M[C]_n; w_Omega : 'M[C]_n; w_x : 'M[C]_n;
                              w_a : 'M[C]_n; w_S : 'M[C]_n; w_h : 'M[C]_n }.

Section PaperSite.
Variables (r : rounding) (n : nat) (a b : 'M[C]_n) (w : witness n).  (* a and b are ρ̄ and σ̄ *)
Let delta := w_delta w.
Let T := w_T w.
Let Omega := w_Omega w.

Definition f_low := down r ((1 - delta) * \tr (a *m T)).
Definition f_high := up r ((1 + delta) * \tr (a *m T)).
Definition x_size := up r (entry_norm (w_x w)).
Definition omega_error :=
  up r (entry_norm ((2%:R * (1 + f_low)) *: Omega - (a + b + a *m T + T *m a)) / 2%:R)
  + (f_high - f_low) + up r (delta * \tr T).
Definition x_error :=
  up r (2%:R * entry_norm (((1 + f_low) / 2%:R) *: w_x w - (a - b))) + up r ((f_high - f_low) * x_size).
Definition centred_a := w_a w - \tr (Omega *m w_a w) *: 1%:M.
Definition solved_R := w_x w + w_S w - 2%:R^-1 *: (Omega *m centred_a + centred_a *m Omega).

(* eps is 2^−p. *)
Record site_checks eps : Prop := SiteChecks {
  check_format : [/\ 0 <= delta <= 1, hermitian (w_x w) & hermitian (w_a w)];  (* k ≥ 1, and packed matrices *)
  check_transport : psd T;
  check_fidelity_lower : (1 - delta) ^+ 2 *: (T *m a *m T) ⪯ b;
  check_fidelity_upper : b ⪯ (1 + delta) ^+ 2 *: (T *m a *m T);
  check_precision : 2%:R * (f_high - f_low) <= eps;
  check_omega : state Omega;  (* omega-trace, and omega-floor with any floor ≥ 0 *)
  check_x_trace : \tr (w_x w) = 0;
  check_primal : psd (w_S w) /\ psd solved_R;
  check_dual : observable (w_h w) }.
End PaperSite.

Section PaperRule.
Variables (r : rounding) (I : finType) (x : I -> site) (copies : I -> BinNums.positive).
Variables (w : forall i, witness (dim (x i))) (L eps t : C).
Local Notation "'Σ' i , e" := (\sum_(i <- repeated copies) e) (at level 41, i name, e at level 41).

Let n : C := (size (repeated copies))%:R.
Let beta : C := 1000%:R^-1.
Let theta : C := 4%:R + 4%:R * ((693%:R + 148%:R / 1000%:R) / 1000%:R).
Let tau := L / (2000%:R * n).
Let eta := beta * L / 40%:R.
Let a i := mix tau (rho (x i)).
Let b i := mix tau (sigma (x i)).
Let low i := f_low r (a i) (w i).

Definition primal_value := t + Σ i, 2%:R * up r (\tr (w_S (w i))).
Definition dual_value := Σ i, down r (\tr (w_h (w i) *m w_x (w i))).

(* The checker's own L, p and G meet the first three. It also tests paper.x-size, which the result does not need. *)
Record paper_checks : Prop := PaperChecks {
  check_L : 0 < L /\ exists i j k, 2%:R * L <= `|(rho (x i) - sigma (x i)) j k|;
  check_p : 16%:R * n * eps <= beta * L ^+ 2;
  check_G : n * ulp r <= eps;
  check_sites : forall i, site_checks r (a i) (b i) (w i) eps;
  check_telescoping :
    (Σ i, x_size r (w i)) * (Σ i, omega_error r (a i) (b i) (w i)) + (Σ i, x_error r (a i) (b i) (w i)) <= eta;
  check_cone : 0 <= t /\ Σ i, up r (\tr (w_Omega (w i) *m centred_a (w i) *m centred_a (w i))) <= t ^+ 2;
  check_variance : Σ i, up r (variance (w_Omega (w i)) (w_h (w i))) <= 1;
  check_gap : primal_value - dual_value <= beta * L / 8%:R }.

Definition delta_hat := 1 - paper_product (down r) copies (fun i => low i - eps).
Definition g_hat := paper_product (up r) copies (fun i => up r ((1 + low i + eps) / 2%:R)).
Definition D_hat := (10%:R + 583%:R / 1000%:R) / 100%:R * (4%:R * delta_hat + g_hat * (primal_value + eta)).
Definition F_low := paper_product (down r) copies low.
Definition F_high := paper_product (up r) copies (fun i => f_high r (a i) (w i)).
Definition X_low := paper_product (down r) copies (fun i => down r ((1 + low i) / 2%:R)) * (dual_value / theta - eta).

Definition paper_lower_bounds D :=
  [/\ 2%:R * L <= D, 1 - F_high <= D, X_low / 6%:R <= D & X_low / 2%:R - 2%:R * (1 - F_low) <= D].
Definition paper_upper_bounds D :=
  [/\ D <= 1, D <= L / 1000%:R + (down r (sqrtC (1 - F_low ^+ 2)) + ulp r)
    & D <= L / 1000%:R + (2%:R * (1 - F_low) + g_hat * (primal_value + eta) / 2%:R)].
Definition paper_factor D := let factor := 473%:R / 100%:R in
  forall d_hat, d_hat \is Num.real -> `|d_hat - D_hat| <= D_hat / 1000%:R ^+ 2 -> D / factor <= d_hat <= factor * D.
End PaperRule.

(* An accepted step encloses D, and any d_hat that passes claim.d-hat is within a factor of 4.73 of D. *)
Definition paper_rule_statement := forall sites (I : finType) (x : I -> site) copies r w L eps t,
  lists sites x copies -> @paper_checks r I x copies w L eps t ->
  exists2 D, D_is sites D &
    [/\ paper_lower_bounds r copies w L D, paper_upper_bounds r copies w L eps t D & paper_factor r copies w L eps t D].

End Statements.
Arguments rounding : clear implicits.
Arguments witness : clear implicits.
Notation "A ⪯ B" := (psd (B - A)) (at level 70) : ring_scope.

(** * The paper's final constants, over the standard library's real numbers *)

Module Ln2.
Import Rdefinitions Rbasic_fun Rpower.
Local Open Scope R_scope.

Definition ln2_theta_statement := 4 + 4 * ln 2 <= 4 + 4 * 0.693148.
Definition ln2_constants_statement :=
  1 / (2 * 0.999 * 0.10583) < 4.7293 /\ 2 * (1 + 0.001) * (2 + 3 * (4 + 4 * ln 2) + 3 * 0.001) * 0.10583 < 4.7293.

(* The last step of Theorem 3.10. defect is 1 − ∏ f, X1 is ‖X₁‖₁, and spill is what the rounding of ĝ adds. *)
Definition ln2_final_factor_statement := forall D Dbar defect X1 delta_hat N_hat spill claimed,
  0.999 * D <= Dbar <= D /\ 0 <= defect <= Dbar /\ 2 * Dbar - 4 * defect <= X1 <= 2 * Dbar + 4 * defect /\
  defect <= delta_hat /\ 4 * delta_hat + spill <= 4 * (1 + 0.001) * defect /\
  X1 <= N_hat <= (1 + 0.001) * (4 + 4 * ln 2 + 0.001) * X1 + spill ->
  let D_hat := 0.10583 * (4 * delta_hat + N_hat) in
  Rabs (claimed - D_hat) <= 0.000001 * D_hat -> D / 4.7293 <= D_hat <= 4.7293 * D /\ D / 4.73 <= claimed <= 4.73 * D.
End Ln2.
