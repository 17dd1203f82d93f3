(* The theorem of Specification.v, and then each statement of Statements.v under its own name. *)
From Prodtd Require Import Matrices Positive Sites.
From Prodtd Require Import TraceNorm Dense Pure Regularise Bridge Conic Paper.
From Prodtd Require Constants Verdict.

Theorem checker_sound : accepts_only_truths Verdict.accepts. Proof. exact Verdict.check_sound. Qed.

Section Main.
Variable C : numClosedFieldType.

Theorem ldl_psd : @ldl_psd_statement C. Proof. exact (@ldl_psd C). Qed.
Theorem ldl_decides : @ldl_decides_statement C. Proof. exact (@ldl_decides C). Qed.
Theorem dominant_rest_psd : @dominant_rest_psd_statement C. Proof. exact (@dominant_rest_psd C). Qed.
Theorem states_kron : @states_kron_statement C. Proof. exact (@states_kron C). Qed.
Theorem trivial_bounds : @trivial_bounds_statement C. Proof. exact (@trivial_bounds C). Qed.
Theorem reorder_sites : @reorder_sites_statement C. Proof. exact (@reorder_sites C). Qed.
Theorem drop_equal_sites : @drop_equal_sites_statement C. Proof. exact (@drop_equal_sites C). Qed.
Theorem equal_products : @equal_products_statement C. Proof. exact (@equal_products C). Qed.
Theorem equal_rule : @equal_rule_statement C. Proof. exact (@equal_rule C). Qed.
Theorem distance_exists : @distance_exists_statement C. Proof. exact (@distance_exists C). Qed.
Theorem distance_spectral : @distance_spectral_statement C. Proof. exact (@distance_spectral C). Qed.
Theorem splitting_lemma : @splitting_lemma_statement C. Proof. exact (@splitting_lemma C). Qed.
Theorem orthogonal_rule : @orthogonal_rule_statement C. Proof. exact (@orthogonal_rule C). Qed.
Theorem scale_bound : @scale_bound_statement C. Proof. exact (@scale_bound C). Qed.
Theorem regularisation : @regularisation_statement C. Proof. exact (@regularisation C). Qed.
Theorem fuchs_van_de_graaf : @fuchs_van_de_graaf_statement C. Proof. exact (@fuchs_van_de_graaf C). Qed.
Theorem bridge : @bridge_statement C. Proof. by move=> I d a b T s sa sb tT; apply: (bridge s sa sb tT).2. Qed.
Theorem weak_duality : @weak_duality_statement C. Proof. exact (@weak_duality C). Qed.
Theorem primal_bound : @primal_bound_statement C. Proof. by move=> I d O x R S a s t /primal_bound H /H[]. Qed.
Theorem dual_bound : @dual_bound_statement C. Proof. exact (@dual_bound C). Qed.
Theorem paper_rule : @paper_rule_statement C. Proof. exact (@paper_rule C). Qed.

End Main.

Theorem ln2_theta : Ln2.ln2_theta_statement. Proof. exact Constants.ln2_theta. Qed.
Theorem ln2_constants : Ln2.ln2_constants_statement. Proof. exact Constants.ln2_constants. Qed.
Theorem ln2_final_factor : Ln2.ln2_final_factor_statement. Proof. exact Constants.ln2_final_factor. Qed.
