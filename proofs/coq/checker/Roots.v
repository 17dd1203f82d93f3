(* Rounded powers, and square roots in units of 2^−bits, for the rules `pure` and `schur-weyl`. *)
From Prodtd Require Export Numbers.
Set Implicit Arguments.
Unset Strict Implicit.

Definition root_up x := (if x <=? 0 then 0 else zsqrt (x - 1) + 1)%z.

(* F·t^c, by squaring from the lowest binary digit of c. *)
Fixpoint times_power A (mul : A -> A -> A) F t c :=
  match c with xH => mul F t | xO c => times_power mul F (mul t t) c | xI c => times_power mul (mul F t) (mul t t) c end.

Local Open Scope ring_scope.

Lemma times_powerP A (mul : A -> A -> A) (R : A -> algC -> Prop) :
  (forall x y X Y, R x X -> R y Y -> R (mul x y) (X * Y)) ->
  forall c F t X Y, R F X -> R t Y -> R (times_power mul F t c) (X * Y ^+ nat_of_pos c).
Proof.
move=> RM; elim=> [c IH|c IH|] F t X Y RF Rt /=; rewrite ?natTrecE -?mul2n; last exact: RM.
  by rewrite exprS mulrA exprM; apply: IH; apply: RM.
by rewrite exprM; apply: IH => //; apply: RM.
Qed.

Definition scaled_by bits x := qC (dyadic x bits).

Lemma scaled_ge0 bits x : (0 <= scaled_by bits x) = (0 <=? x)%z.
Proof. by rewrite /scaled_by qC_dyadic pmulr_lge0 ?invr_gt0 // zC_ge0. Qed.

Lemma scaled_le bits x y : (scaled_by bits x <= scaled_by bits y) = (x <=? y)%z.
Proof. by rewrite /scaled_by !qC_dyadic ler_pmul2r ?invr_gt0 // zC_le. Qed.

Lemma scaledD bits x y : scaled_by bits (x + y)%z = scaled_by bits x + scaled_by bits y.
Proof. by rewrite /scaled_by !qC_dyadic zCD mulrDl. Qed.

Lemma scaled_zero bits : scaled_by bits 0%z = 0.
Proof. by rewrite /scaled_by qC_dyadic zC0 mul0r. Qed.

Lemma scaled_complement bits x : scaled_by bits (Zpos (pow2 bits) - x)%z = 1 - scaled_by bits x.
Proof. by rewrite /scaled_by !qC_dyadic zCB mulrBl divff ?den_neq0. Qed.

Lemma pow2_double bits : (0 <= bits)%z -> zC (Zpos (pow2 (2 * bits))) = zC (Zpos (pow2 bits)) ^+ 2.
Proof. by move=> b0; rewrite expr2 -zCM !pow2E ?Z.pow_twice_r //; lia. Qed.

Lemma scaled_square bits x : (0 <= bits)%z -> scaled_by bits x ^+ 2 = scaled_by (2 * bits)%z (x * x)%z.
Proof. by move=> b0; rewrite /scaled_by !qC_dyadic expr_div_n pow2_double // zCM. Qed.

Lemma root_upP bits x : (0 <= bits)%z ->
  0 <= scaled_by bits (root_up x) /\ scaled_by (2 * bits)%z x <= scaled_by bits (root_up x) ^+ 2.
Proof.
move=> b0; rewrite scaled_square // scaled_ge0 scaled_le /root_up zsqrtE; case: ifP => // pos.
by have := Z.sqrt_nonneg (x - 1)%z; have /= := Z.sqrt_spec (x - 1)%z; move: (Z.sqrt _) => r; lia.
Qed.

Lemma root_downP bits x (r := scaled_by bits (zsqrt x)) : (0 <= bits)%z -> (0 <= x)%z ->
  [/\ 0 <= r, r ^+ 2 <= scaled_by (2 * bits)%z x & scaled_by (2 * bits)%z x <= (r + scaled_by bits 1%z) ^+ 2].
Proof.
move=> b0 /Z.sqrt_spec near; rewrite /r -scaledD !scaled_square // scaled_ge0 !scaled_le zsqrtE.
by move: (Z.sqrt x) (Z.sqrt_nonneg x) near => y y0 /= near; split; lia.
Qed.
