(* A square matrix held whole, or by its diagonal alone, which is then a matrix of one row.
   Sums, multiples, inner products and norms are those of Matrix.v in both cases. `written` gives the square matrix. *)
From Prodtd Require Export Positivity.
Set Implicit Arguments.
Unset Strict Implicit.

Definition height (diagonal : bool) n := if diagonal then 1%N else n.
Notation held d n := (mat (height d n) n).

Section Operations.
Local Open Scope Z_scope.

Definition written d n : held d n -> mat n n :=
  if d return held d n -> mat n n then fun A =>
    mbuild n n (mden A) (fun i j => if eqn i j then numerator A 0 i else g0) else id.
Definition hscalar d n c : held d n :=
  if d return held d n then Mat 1 n (qden c) [:: nseq n (qnum c, 0)] else mscalar n c.
Definition hmul d n : held d n -> held d n -> held d n :=
  if d return held d n -> held d n -> held d n then fun A B => mmap2 (mden A * mden B) gmul A B else @mmul n n n.
Definition hadj d n : held d n -> held d n :=
  if d return held d n -> held d n then fun A => mmap (mden A) gconj A else @madj n n.
Definition htrace d n : held d n -> ratio :=
  if d return held d n -> ratio then fun A => Ratio (mtotal fst A) (mden A) else @mtrace n.
Definition hpositive d n : held d n -> bool :=
  if d return held d n -> bool then @mall 1 n (fun x => (0 <=? x.1) && (x.2 =? 0)) else @is_positive n.
Definition hbelow d n (A B : held d n) := hpositive (msub B A).

(* Over the least denominator, so that equal matrices have equal fields. *)
Definition lowest m n (A : mat m n) :=
  let g := foldl (foldl (fun g x => zgcd (zgcd g x.1) x.2)) (Zpos (mden A)) (mrows A) in
  let B := mmap (Z.to_pos (Zpos (mden A) / g)) (fun x => (x.1 / g, x.2 / g)) A in if mequal A B then B else A.
End Operations.

(** * Meanings *)

Local Open Scope ring_scope.
Notation heldC A := (mxC (written A)).

Lemma lowestE m n (A : mat m n) : mxC (lowest A) = mxC A.
Proof. by rewrite /lowest mequalE; case: eqP. Qed.

Lemma written_diagonal n (A : mat 1 n) : mxC (@written true n A) = diag_mx (mxC A).
Proof.
by apply/matrixP=> i j; rewrite !mxE /entryC numerator_build -[eqn i j]/(i == j); case: eqP; rewrite ?gC0 ?mul0r.
Qed.

Section Meanings.
Variables (d : bool) (n : nat).
Implicit Types A B : held d n.

Lemma held_eq A B : (heldC A == heldC B) = (mxC A == mxC B).
Proof.
case: d A B => // A B; rewrite !written_diagonal; apply/eqP/eqP => [/matrixP e|-> //].
by apply/rowP=> i; have := e i i; rewrite [LHS]mxE [RHS]mxE eqxx.
Qed.

Lemma hlowestE A : heldC (lowest A) = heldC A.
Proof. by apply/eqP; rewrite held_eq lowestE. Qed.

Lemma haddE A B : heldC (madd A B) = heldC A + heldC B.
Proof. by case: d A B => A B; rewrite ?written_diagonal [mxC (madd _ _)]maddE ?raddfD. Qed.

Lemma hscaleE c A : heldC (mscale c A) = qC c *: heldC A.
Proof. by case: d A => A; rewrite ?written_diagonal [mxC (mscale _ _)]mscaleE ?linearZ. Qed.

Lemma hsubE A B : heldC (msub A B) = heldC A - heldC B.
Proof. by case: d A B => A B; rewrite ?written_diagonal [mxC (msub _ _)]msubE ?raddfB. Qed.

Lemma hscalarE c : heldC (hscalar d n c) = (qC c)%:M.
Proof.
case: d; last exact: mscalarE.
rewrite written_diagonal -diag_const_mx; congr diag_mx; apply/rowP=> i.
by rewrite !mxE /entryC /numerator /= nth_nseq ltn_ord gC_int.
Qed.

Lemma hmulE A B : heldC (hmul A B) = heldC A *m heldC B.
Proof.
case: d A B => A B; last exact: mmulE.
rewrite !written_diagonal mulmx_diag; congr diag_mx; apply/rowP=> i.
by rewrite !mxE /entryC numerator_map2 gCM zC_posM invfM mulrACA.
Qed.

Lemma hadjE A : heldC (hadj A) = (heldC A)^†.
Proof.
case: d A => A; last exact: madjE.
rewrite !written_diagonal; apply/matrixP=> i j; rewrite !mxE eq_sym; case: eqP => [->|_]; rewrite ?conjC0 //.
by rewrite !mulr1n /entryC numerator_map gCJ conj_over.
Qed.

Lemma htraceE A : qC (htrace A) = 'Re (\tr (heldC A)).
Proof.
case: d A => A; last exact: mtraceE.
rewrite written_diagonal mxtrace_diag qC_ratio mtotalE big_ord1 raddf_sum mulr_suml.
by apply: eq_bigr => i _; rewrite /= -entry_reE.
Qed.

Lemma hinnerE A B : qC (minner A B) = 'Re (dot (heldC A) (heldC B)).
Proof.
rewrite minnerE; case: d A B => // A B; rewrite !written_diagonal !dotE; congr ('Re _); apply: eq_bigr => j _.
rewrite big_ord1 (bigD1 j) //= big1 ?addr0 => [|i /negPf ij]; rewrite ![diag_mx _ _ _]mxE ?eqxx //.
by rewrite ij mulr0.
Qed.

Lemma hnormE A : qC (mnorm A) = entry_norm (heldC A).
Proof.
rewrite mnormE; case: d A => // A; rewrite written_diagonal /entry_norm big_ord1; apply: eq_bigr => i _.
rewrite (bigD1 i) //= big1 ?addr0 => [|j /negPf ji]; rewrite [diag_mx _ _ _]mxE ?eqxx //.
by rewrite eq_sym ji abs1_real ?normr0 ?real0.
Qed.

Lemma hpositiveP A : hpositive A -> psd (heldC A).
Proof.
case: d A => A; last exact: is_positiveP.
move/mallP=> each; rewrite written_diagonal diag_mx_sum_delta; apply: psd_sum => i _; apply: psdZ.
  have /andP[re /Z.eqb_eq im] := each 0 i.
  by rewrite mxE /entryC [numerator _ _ _]surjective_pairing im gC_int divr_ge0 // zC_ge0.
by have := gram_psd (delta_mx i 0 : 'cV[CC]_n); rewrite adj_delta mul_delta_mx.
Qed.

Lemma hbelowP A B : hbelow A B -> heldC A ⪯ heldC B.
Proof. by move/hpositiveP; rewrite hsubE. Qed.

Lemma htrace_hermitian A : hermitian (heldC A) -> qC (htrace A) = \tr (heldC A).
Proof. by move=> hA; rewrite htraceE -mtraceE mtrace_hermitian. Qed.

Lemma hinner_hermitian A B : hermitian (heldC A) -> hermitian (heldC B) -> qC (minner A B) = \tr (heldC A *m heldC B).
Proof. by move=> hA hB; rewrite hinnerE -minnerE minner_hermitian. Qed.

Lemma held_entry A i j : exists k, mxC A i j = heldC A k j.
Proof. by case: d A i => A i; [exists j; rewrite written_diagonal [RHS]mxE eqxx ord1 | exists i]. Qed.
End Meanings.
