(* The error e that the rules `branches` and `measurement` carry (FORMAT.md, "Trees").
   "splits E e" bounds the trace norm of a Hermitian E by e, in the form that sums and products keep.
     splits_entry_norm  ‖E‖₁ ≤ |E|
     splits_joint       a tensor product moves by at most e + e′ + ee′
     splits_observable  what the error costs in the end *)
From Prodtd Require Import Matrices Positive.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Errors.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (e f : C).

Definition splits n (E : 'M[C]_n) e := exists P Q, [/\ psd P, psd Q, E = P - Q & \tr P + \tr Q <= e].

Lemma splits_ge0 n (E : 'M_n) e : splits E e -> 0 <= e.
Proof. by case=> P [Q [pP pQ _]]; apply: le_trans; rewrite addr_ge0 ?psd_tr. Qed.

Lemma splits_hermitian n (E : 'M_n) e : splits E e -> hermitian E.
Proof. by case=> P [Q [[hP _] [hQ _] -> _]]; apply: hermitianB. Qed.

Lemma splits_le n (E : 'M_n) e f : splits E e -> e <= f -> splits E f.
Proof. by case=> P [Q [pP pQ -> /le_trans le]] /le; exists P, Q. Qed.

Lemma splits_psd n (P : 'M_n) : psd P -> splits P (\tr P).
Proof. by exists P, 0; rewrite subr0 mxtrace0 addr0; split=> //; apply: psd0. Qed.

Lemma splits0 n : splits (0 : 'M_n) 0.
Proof. by have := splits_psd (psd0 n); rewrite mxtrace0. Qed.

Lemma splitsN n (E : 'M_n) e : splits E e -> splits (- E) e.
Proof. by case=> P [Q [pP pQ -> le]]; exists Q, P; rewrite opprB [\tr Q + _]addrC. Qed.

Lemma splitsD n (E F : 'M_n) e f : splits E e -> splits F f -> splits (E + F) (e + f).
Proof.
case=> P [Q [pP pQ -> le]] [P' [Q' [pP' pQ' -> le']]]; exists (P + P'), (Q + Q').
by split; [apply: psdD | apply: psdD | rewrite opprD addrACA | rewrite !mxtraceD addrACA ler_add].
Qed.

Lemma splits_sum n I (r : seq I) (P : pred I) (E : I -> 'M_n) (e : I -> C) :
  (forall i, splits (E i) (e i)) -> splits (\sum_(i <- r | P i) E i) (\sum_(i <- r | P i) e i).
Proof. by move=> each; apply: (big_ind2 (@splits n)) => // *; [apply: splits0 | apply: splitsD]. Qed.

Lemma splits_tens m n (E : 'M_m) (F : 'M_n) e f : splits E e -> splits F f -> splits (E *t F) (e * f).
Proof.
case=> P [Q [pP pQ -> le]] [P' [Q' [pP' pQ' -> le']]].
have part (A : 'M_m) (B : 'M_n) pA pB := splits_psd (@psd_tens C _ _ A B pA pB).
rewrite tensBl !tensBr; apply: splits_le.
  by apply: splitsD; last apply: splitsN; (apply: splitsD; last apply: splitsN); apply: part.
by rewrite !tr_tens -!mulrDr -mulrDl ler_pmul ?addr_ge0 ?psd_tr.
Qed.

Lemma splits_joint m n (A A' : 'M_m) (B B' : 'M_n) e f : psd A -> psd B ->
  splits (A - A') e -> splits (B - B') f -> splits (A *t B - A' *t B') (e * \tr B + \tr A * f + e * f).
Proof.
move=> /splits_psd sA /splits_psd sB sE sF.
have := splitsD (splitsD (splits_tens sE sB) (splits_tens sA sF)) (splitsN (splits_tens sE sF)).
by congr splits; rewrite -addrA -tensBl subKr tensBl tensBr addrA subrK.
Qed.

(* The formula also serves when each error is the sum of one on the side of ρ and one on that of σ. *)
Lemma joint_sides (a b a' b' : C) e e' :
  0 <= a -> 0 <= b -> 0 <= a' -> 0 <= b' -> a + b <= e -> a' + b' <= e' -> joint a a' + joint b b' <= joint e e'.
Proof.
move=> a0 b0 a0' b0' le le'; rewrite /joint addrACA ler_add //; first by rewrite addrACA ler_add.
apply: le_trans (ler_pmul _ _ le le'); rewrite ?addr_ge0 // mulrDl.
by rewrite ler_add // ler_wpmul2l // ?ler_addl ?ler_addr.
Qed.

(* With W the diagonal matrix of E's row sums, W + E and W − E are diagonally dominant. *)
Lemma splits_entry_norm n (E : 'M_n) : hermitian E -> splits E (entry_norm E).
Proof.
move=> hE; pose W := diag_mx (\row_i \sum_j `|E i j|).
have half (F : 'M_n) : hermitian F -> (forall i j, `|F i j| = `|E i j|) -> psd (2%:R^-1 *: (W + F)).
  move=> hF same; apply: psdZ; rewrite ?invr_ge0 ?ler0n //; apply: gershgorin => [|i].
    apply: hermitianD hF; apply/matrixP=> i j; rewrite !mxE eq_sym; case: eqP => [->|_]; last exact: conjC0.
    by rewrite geC0_conj // sumr_ge0.
  rewrite !mxE eqxx mulr1n [X in _ <= X + _](bigD1 i) //= addrAC -same ler_paddl //.
    by rewrite -ler_subl_addr sub0r -normrN real_ler_norm // realN CrealE hermitianE.
  by apply: ler_sum => j ji; rewrite !mxE eq_sym (negPf ji) add0r same.
exists (2%:R^-1 *: (W + E)), (2%:R^-1 *: (W - E)); split; first exact: half.
- by apply: half => [|i j]; rewrite /hermitian ?adjN ?hE // mxE normrN.
- by move: (W) => V; apply/matrixP=> i j; rewrite !mxE; move: (E i j) (V i j) => x y; field.
rewrite !mxtraceZ !mxtraceD raddfN /= [X in X <= _](_ : _ = \tr W); last by field.
by rewrite mxtrace_diag; apply: ler_sum => i _; rewrite mxE; apply: ler_sum => j _; apply: norm_le_abs1.
Qed.

Lemma splits_observable n (E : 'M_n) e : splits E e -> trace_norm_le E e.
Proof.
case=> P [Q [pP pQ -> le]] H [/loewner_tr/(_ pQ) lo /loewner_tr/(_ pP) hi]; apply: le_trans le.
rewrite mulNmx raddfN /= !mul1mx in lo hi.
by rewrite mulmxBr raddfB ler_add // ler_oppl.
Qed.

Lemma splits_effect n (M E : 'M_n) e : effect M -> splits E e -> \tr (M *m E) <= e.
Proof.
by case=> pM qM /splits_observable; apply; split; rewrite // opprK; apply: psdD (psd1 _).
Qed.

End Errors.
