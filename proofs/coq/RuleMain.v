(* Each statement of RuleStatements.v, proved under its own name. *)
From Prodtd Require Import TraceNorm Dense Pure Regularise Bridge Conic Paper.

Section Main.
Variable C : numClosedFieldType.

Theorem distance_exists : @distance_exists_statement C. Proof. exact (@distance_exists C). Qed.
Theorem distance_spectral : @distance_spectral_statement C. Proof. exact (@distance_spectral C). Qed.
Theorem splitting_lemma : @splitting_lemma_statement C. Proof. exact (@splitting_lemma C). Qed.
Theorem dense_rule : @dense_rule_statement C. Proof. exact (@dense_rule C). Qed.
Theorem pure_rule : @pure_rule_statement C. Proof. exact (@pure_rule C). Qed.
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
