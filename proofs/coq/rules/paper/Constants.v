(* The paper's final constants, over the real numbers and with the real ln 2.

   ln2_theta          4 + 4 ln 2 ≤ θ, the rational constant of rule `paper`
   ln2_constants      the two numerical inequalities that end the proof of Theorem 3.10
   ln2_final_factor   Theorem 3.10, step 4: from the error budgets to both sides of 4.73, with check `claim.d-hat` *)

From Coq Require Import Reals Lra Psatz.
From Interval Require Import Tactic.
Local Open Scope R_scope.

Definition real_theta := 4 + 4 * ln 2.

Lemma ln2_bounds : 0.693147 < ln 2 < 0.693148.
Proof. split; interval with (i_prec 40). Qed.

Theorem ln2_theta : 4 + 4 * ln 2 <= 4 + 4 * 0.693148.
Proof. pose proof ln2_bounds; lra. Qed.

Theorem ln2_constants :
  1 / (2 * 0.999 * 0.10583) < 4.7293 /\ 2 * (1 + 0.001) * (2 + 3 * real_theta + 3 * 0.001) * 0.10583 < 4.7293.
Proof. unfold real_theta; pose proof ln2_bounds; lra. Qed.

(* D is the distance, Dbar the regularised one, defect is 1 − ∏ fᵢ and X1 is ‖X₁‖₁. The estimates of the last two are
   delta_hat and N_hat. spill is what the rounding of ĝ adds; it is paid from the budget of δ̂. *)
Definition within_budgets (D Dbar defect X1 delta_hat N_hat spill : R) : Prop :=
  0.999 * D <= Dbar <= D /\
  0 <= defect <= Dbar /\
  2 * Dbar - 4 * defect <= X1 <= 2 * Dbar + 4 * defect /\
  defect <= delta_hat /\ 4 * delta_hat + spill <= 4 * (1 + 0.001) * defect /\
  X1 <= N_hat <= (1 + 0.001) * (real_theta + 0.001) * X1 + spill.

Theorem ln2_final_factor D Dbar defect X1 delta_hat N_hat spill claimed :
  within_budgets D Dbar defect X1 delta_hat N_hat spill ->
  let D_hat := 0.10583 * (4 * delta_hat + N_hat) in
  Rabs (claimed - D_hat) <= 0.000001 * D_hat ->
  D / 4.7293 <= D_hat <= 4.7293 * D /\ D / 4.73 <= claimed <= 4.73 * D.
Proof.
  unfold within_budgets, real_theta; intros budgets close; pose proof ln2_bounds as ln2.
  assert (first_order : (4 + 4 * ln 2 + 0.001) * X1 <= (4 + 4 * 0.693148 + 0.001) * (6 * D)).
  { apply Rle_trans with ((4 + 4 * ln 2 + 0.001) * (6 * D)).
    - apply Rmult_le_compat_l; lra.
    - apply Rmult_le_compat_r; lra. }
  revert close; unfold Rabs; destruct Rcase_abs; lra.
Qed.

Example ln2_final_factor_example : 0.5 / 4.73 <= 0.296324 <= 4.73 * 0.5.
Proof.
  apply (ln2_final_factor 0.5 0.5 0.2 1 0.2 2 0).
  - unfold within_budgets, real_theta; pose proof ln2_bounds; lra.
  - apply Rabs_le; lra.
Qed.
