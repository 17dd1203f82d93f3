(* Each statement of Statements.v, proved under its own name. *)
From Prodtd Require Import Matrices Positive Sites Branches Measurement.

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
Theorem branches_rule : @branches_rule_statement C. Proof. exact (@branches_rule C). Qed.
Theorem measurement_rule : @measurement_rule_statement C. Proof. exact (@measurement_rule C). Qed.

End Main.
