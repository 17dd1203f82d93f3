(* Rule `equal`: with no differing site, D = 0 and Algorithm 1 returns 0. *)
From Prodtd Require Import Rule.
Local Open Scope string_scope.
Local Open Scope ring_scope.

Definition check_equal : rule := fun xs step =>
  fields "the step" [:: "rule"] [::] step ;; require "equal.sites" (nilp xs) ;; Ok [:: Lower 0; Upper 0; Output 0].

Theorem equal_sound : sound check_equal.
Proof.
move=> xs step _; rewrite /check_equal; step=> _; step=> /nilP->.
have zero : D_is (expanded [::]) 0 by split; [apply: equal_rule | apply: (@trivial_bounds _ [::] I).1].
constructor; first by apply: holds_lower; rewrite // qC0; case: zero.
constructor; first by apply: holds_upper; rewrite // qC0; case: zero.
constructor=> //; exists 0 => // d _; rewrite qC0 subr0 mul0r normr_le0 => /eqP->.
by rewrite /estimates; cbv beta zeta; rewrite !mul0r !mulr0 lexx.
Qed.
