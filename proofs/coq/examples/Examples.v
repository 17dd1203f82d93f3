(* The theorems on the rules `states` and `equal`, each applied to a concrete case.
   The qubit has ρ = |0⟩⟨0| and σ = |ψ⟩⟨ψ| with ψ = (3/5, 4i/5), which do not commute. The qutrit has ρ = σ = I/3. *)
From mathcomp Require Import complex.
From Prodtd Require Import Matrices Positive Sites.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Examples.
Variable C : numClosedFieldType.
Local Notation "a ÷ b" := (a%:R / b%:R : C) (at level 20).

Let ket (a b : C) : 'cV_2 := \col_i (if i == ord0 then a else b).
Let up := ket 1 0.
Let psi := ket (3 ÷ 5) ('i * 4 ÷ 5).
Let qubit := Site (up *m up^†) (psi *m psi^†).
Let qutrit := @Site C 3 (1 ÷ 3 *: 1%:M) (1 ÷ 3 *: 1%:M).

Let ratio_ge0 a b : 0 <= a ÷ b. Proof. by rewrite divr_ge0 ?ler0n. Qed.

Let dot_ket a b c d : dot (ket a b) (ket c d) = a^* * c + b^* * d.
Proof. by rewrite dotE big_ord1 big_ord_recl big_ord1 !mxE. Qed.

Let dot_up a b : dot up (ket a b) = a.
Proof. by rewrite dot_ket conjC1 conjC0 mul1r mul0r addr0. Qed.

Let dot_psi : dot psi psi = 1.
Proof.
rewrite dot_ket [('i * _)^*]rmorphM /= conjCi !geC0_conj // [X in _ + X]mulrACA mulNr mulCii.
by field.
Qed.

Let qubit_states : state (rho qubit) /\ state (sigma qubit).
Proof. by split; (split; first exact: gram_psd); rewrite tr_gram ?dot_up. Qed.

Let qutrit_state : state (rho qutrit).
Proof. by split; [apply/psdZ/psd1 | rewrite mxtraceZ mxtrace1 /=; field]. Qed.

Let seen a b : 0 <= a -> sandwich up^† (ket a b *m (ket a b)^†) = (a ^+ 2)%:M.
Proof.
move=> a0; have overlap : up^† *m ket a b = a%:M by rewrite [LHS]mx11_scalar -trace_mx11 -/(dot _ _) dot_up.
by rewrite /sandwich mulmxA -mulmxA -adjM overlap adj_scalar geC0_conj // -scalar_mxM.
Qed.

Let qubit_differs : rho qubit != sigma qubit.
Proof.
apply/eqP=> /(congr1 (fun A => \tr (sandwich up^† A))); rewrite /= !seen ?ler01 // !mxtrace_scalar !mulr1n.
by move/esym/eqP; rewrite expr1n pexpr_eq1 // lt_eqF // ltr_pdivr_mulr ?ltr0n // mul1r ltr_nat.
Qed.

Let instance n := qubit :: qutrit :: nseq n qubit.

Let instance_states n : states (instance n).
Proof. by have [? ?] := qubit_states; do 2!split=> //; elim: n. Qed.

Let instance_differing n : differing (instance n) = nseq n.+1 qubit.
Proof. by rewrite /differing /= qubit_differs eqxx /= filter_nseq qubit_differs mul1n. Qed.

(** Positivity *)

Let ones : 'M[C]_2 := const_mx 1.

Let ones_dominant : dominant ones.
Proof.
split=> [|i]; first by apply/matrixP=> i j; rewrite !mxE conjC1.
under eq_bigr do rewrite mxE abs1_real ?real1 // normr1.
by rewrite sumr_const cardC1 card_ord mxE.
Qed.

(* Twice the matrix of ones leaves a dominant rest once cGG* is taken off, with c = 1 and G a column of ones. *)
Example dominant_rest_example : psd (ones + ones).
Proof.
apply: (@dominant_rest_psd _ _ _ 1 1 (const_mx 1) ler01); rewrite scale1r (_ : _ *m _ = ones) ?addrK //.
by apply/matrixP=> i j; rewrite !mxE big_ord1 !mxE conjC1 mulr1.
Qed.

Example ldl_factors_example : psd (ones *m diag_mx (\row_i i%:R) *m ones^†).
Proof. by apply: ldl_psd => i; rewrite mxE ler0n. Qed.

(* A positive pivot, and then a zero pivot with a zero row. *)
Example ldl_example : ldl_passes ones [:: ord0; ord_max].
Proof.
split; first by left; rewrite mxE ltr01.
by split=> //; right; apply/rowP=> j; rewrite !mxE big_ord1 !mxE conjC1 invr1 !mul1r subrr.
Qed.

Example not_positive_example : ~ psd (- ones).
Proof.
case/ldl_decides=> _; rewrite enum_ordSl => -[[|/rowP/(_ ord0)/eqP]]; rewrite !mxE ?ltr0N1 //.
by rewrite oppr_eq0 oner_eq0.
Qed.

(** Products *)

Example states_example : state (kron sigma (instance 1)).
Proof. exact: (states_kron (instance_states 1)).2. Qed.

Example trivial_example : D_ge (instance 1) 0 /\ D_le (instance 1) 1.
Proof. exact: trivial_bounds. Qed.

Example equal_example : D_le [:: qutrit; qutrit] 0.
Proof. by apply: equal_rule; rewrite /= eqxx. Qed.

Example unequal_example : kron rho (instance 1) <> kron sigma (instance 1).
Proof. by move/(equal_products (instance_states 1)); rewrite instance_differing. Qed.

Example reorder_example : D_le [:: qutrit; qubit; qubit] 1.
Proof. exact/(reorder_sites _ (perm_swap _ _ _)).1/trivial_example.2. Qed.

Example drop_example : D_le [:: qubit; qubit] 1.
Proof.
by have /(drop_equal_sites _ (instance_states 1)).1 := trivial_example.2; rewrite instance_differing.
Qed.

Example instance_example : exists s : seq (site C), states s /\ kron rho s <> kron sigma s.
Proof. by exists (instance 1); split; last exact: unequal_example. Qed.

End Examples.

(* The complex numbers over any real closed field are a field of the kind that the theorems ask for. *)
Example complex_example (R : rcfType) :
  exists s : seq (site [numClosedFieldType of R[i]]), states s /\ kron rho s <> kron sigma s.
Proof. exact: instance_example. Qed.
