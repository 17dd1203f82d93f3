(* The theorems on the rules `states`, `equal`, `branches` and `measurement`, each applied to a concrete case.
   The qubit has ρ = |0⟩⟨0| and σ = |ψ⟩⟨ψ| with ψ = (3/5, 4i/5), which do not commute. The qutrit has ρ = σ = I/3.
   For two qubits and the qutrit, D = √544/25 = 0.93295…, and the two trees give 0.8704 ≤ D ≤ 0.93334. *)
From mathcomp Require Import complex.
From Prodtd Require Import Matrices Positive Sites Branches Measurement.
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

(** Branches: each leaf has the one triple (1, 1, 3/5) *)

Let pooled1 (V : zmodType) (F : 'I_1 -> 'I_1 -> V) (k : 'I_1) : pooled (fun=> ord0) F k = F ord0 ord0.
Proof. by rewrite /pooled [k]ord1 eqxx -pair_bigA !big_ord1. Qed.

Let joint0 : joint 0 0 = 0 :> C. Proof. by rewrite /joint mulr0 !addr0. Qed.

Example branches_example : D_le (instance 1) (14 ÷ 15).
Proof.
have leaf : branch_node [:: qubit] (fun _ : 'I_1 => 1) (fun=> 1) (fun=> 3 ÷ 5) 0.
  apply: (@BranchLeaf _ qubit 1 up psi); last by rewrite !subrr entry_norm0 addr0.
  by move=> k; rewrite /= !col_id !dot_up dot_psi ger0_norm ?ratio_ge0 ?lexx.
have root : branch_node [:: qubit; qubit] (fun _ : 'I_1 => 1) (fun=> 1) (fun=> 3 ÷ 5 * 3 ÷ 5) 0.
  apply: (BranchMerge (pools := fun=> ord0) leaf leaf); last by rewrite joint0.
  by move=> k; rewrite /= !pooled1 mulr1 mulr_ge0 ?lexx.
have -> : 14 ÷ 15 = (\sum_(k < 1) 28 ÷ 15 + 0) / 2%:R by rewrite big_ord1; field.
apply: branches_rule (instance_states 1) root _ _; first by rewrite instance_differing.
by move=> _; split; rewrite // -subr_ge0 [X in _ <= X](_ : _ = 4 ÷ 75 ^+ 2) ?exprn_ge0 //; field.
Qed.

Example reorder_example : D_le [:: qutrit; qubit; qubit] (14 ÷ 15).
Proof. exact/(reorder_sites _ (perm_swap _ _ _)).1/branches_example. Qed.

Example drop_example : D_le [:: qubit; qubit] (14 ÷ 15).
Proof.
by have /(drop_equal_sites _ (instance_states 1)).1 := branches_example; rewrite instance_differing.
Qed.

(** Measurement: each leaf keeps the outcome ⟨0| alone *)

Let node s (y : C) := measure_node 0 s (fun _ : 'I_1 => 1%:M : 'M_1) (fun=> y%:M) 0.

Let exact (y : C) : 0 <= y -> rounds 0 (y%:M : 'M_1) y%:M.
Proof. by move=> y0; split=> [|i j]; rewrite ?subrr ?lexx // /hermitian adj_scalar geC0_conj. Qed.

Let tens_scalars (x y : C) : (x%:M : 'M_1) *t (y%:M : 'M_1) = (x * y)%:M.
Proof. by rewrite -[x%:M]scalemx1 -[y%:M]scalemx1 tensZl tensZr tens11 scalerA scalemx1. Qed.

Let leaf : node [:: qubit] (3 ÷ 5 ^+ 2).
Proof.
have re (y : C) : 0 <= y -> re_part (y%:M : 'M_1) = y%:M.
  by move=> y0; apply/matrixP=> i j; rewrite !mxE; apply/Creal_ReP; rewrite rpredMn ?ger0_real.
have im (y : C) : 0 <= y -> im_part (y%:M : 'M_1) = 0.
  by move=> y0; apply/matrixP=> i j; rewrite !mxE; apply/Creal_ImP; rewrite rpredMn ?ger0_real.
apply: (@MeasureLeaf _ 0 qubit 1 1 (fun=> up^†)) => [|k|k|]; rewrite /= ?seen ?ler01 // ?expr1n.
- rewrite /instrument big_ord1 adjK; have := gram_psd (ket 0 1); congr psd; apply/matrixP=> i j.
  rewrite !mxE !big_ord1 !mxE; case: i j => [[|[|]]] // ? [[|[|]]] // ? /=;
    by rewrite ?conjC0 ?conjC1; ring.
- by rewrite re ?ler01 //; apply/exact/ler01.
- by rewrite re ?exprn_ge0 //; apply/exact/exprn_ge0.
by rewrite !im ?ler01 ?exprn_ge0 // entry_norm0 big_ord1 mulr0 !addr0.
Qed.

Let by_pools s t x y : 0 <= x * y -> node s x -> node t y -> node (s ++ t) (x * y).
Proof.
move=> xy ns nt; apply: (MeasurePools (pools := fun=> ord0) ns nt) => [k|k|]; last by rewrite joint0 mulr0 addr0.
  by rewrite pooled1 tens_scalars mulr1; apply/exact/ler01.
by rewrite pooled1 tens_scalars; apply: exact.
Qed.

Let by_instrument s t x y : 0 <= x * y -> node s x -> node t y -> node (s ++ t) (x * y).
Proof.
move=> xy ns nt; pose K (_ : 'I_1) : 'M[C]_(1, 1 * 1) := 1%:M.
apply: (MeasureInstrument (pools := fun=> @ord0 0) (K := K) (outcomes := fun=> @ord0 0) ns nt) => [|k|k|].
- by rewrite /instrument big_ord1 adj1 mulmx1 subrr; apply: psd0.
- by rewrite /= !pooled1 tens_scalars /sandwich adj1 mulmx1 mul1mx mulr1; apply/exact/ler01.
- by rewrite /= !pooled1 tens_scalars /sandwich adj1 mulmx1 mul1mx; apply: exact.
by rewrite joint0 mulr0 addr0.
Qed.

Let read n leaves unused y : node leaves y -> nseq n.+1 qubit = leaves ++ unused -> D_ge (instance n) (1 - y).
Proof.
move=> root split; have := measurement_rule (unused := unused) (instance_states n) root _ (fun=> effect1 1).
by rewrite instance_differing split big_ord1 mul1mx raddfB /= !mxtrace_scalar subr0; apply.
Qed.

Example measurement_example : D_ge (instance 1) (544 ÷ 625).
Proof.
have -> : 544 ÷ 625 = 1 - 3 ÷ 5 ^+ 2 * 3 ÷ 5 ^+ 2 by field.
by apply: (read (unused := [::]) (by_instrument _ leaf leaf)); rewrite // mulr_ge0 ?exprn_ge0.
Qed.

Example enclosure_example : exists s, [/\ states s, D_ge s (544 ÷ 625) & D_le s (14 ÷ 15)].
Proof. by exists (instance 1); split; [| apply: measurement_example | apply: branches_example]. Qed.

(* Both kinds of merge, and a fourth copy that is traced out. *)
Example unused_copy_example : D_ge (instance 3) (1 - 3 ÷ 5 ^+ 6).
Proof.
rewrite (exprD _ 2 4) (exprD _ 2 2).
by apply: (read (unused := [:: qubit]) (by_instrument _ leaf (by_pools _ leaf leaf))); rewrite // -!exprD exprn_ge0.
Qed.

End Examples.

(* The complex numbers over any real closed field are a field of the kind that the theorems ask for. *)
Example complex_example (R : rcfType) : exists s : seq (site [numClosedFieldType of R[i]]),
  [/\ states s, D_ge s (544%:R / 625%:R) & D_le s (14%:R / 15%:R)].
Proof. exact: enclosure_example. Qed.
