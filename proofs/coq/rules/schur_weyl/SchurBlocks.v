(* Rule `schur-weyl`, "The blocks".

   square            the Q(i, j) of FORMAT.md, whose roots make up G
   block_weights     the blocks GG* have the total trace of the copies
   blocks_distance   Tr(ρ − γσ)₊ for N copies is the sum of the same over the blocks *)
From Prodtd Require Export FirstOrder PositivePart SymmetricPowers.
From Prodtd Require Import Moments.
From mathcomp Require Import zify.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Blocks.
Context {C : numClosedFieldType}.
Implicit Types (A B W : 'M[C]_2).
Definition rt n i : C := sqrtC 'C(n, i)%:R.
Lemma rt0 n (i : 'I_n.+1) : rt n i != 0. Proof. by rewrite sqrtC_eq0 pnatr_eq0 -lt0n bin_gt0 -ltnS. Qed.
Definition block n k W : 'M_n.+1 := \matrix_(i, j) (det2 W ^+ k * (sym n W i j * rt n j / rt n i)).

Lemma blockM n k A B : block n k (A *m B) = block n k A *m block n k B.
Proof.
apply/matrixP=> i j; rewrite [LHS]mxE symM [RHS]mxE [in LHS]mxE !mulr_suml mulr_sumr; apply: eq_bigr => l _.
rewrite [block _ _ A _ _]mxE [block _ _ B _ _]mxE det2M exprMn.
move: (det2 A ^+ k) (det2 B ^+ k) (sym n A i l) (sym n B l j) => ? ? ? ?.
by move: (rt n j) (rt n i) (rt n l) (rt0 i) (rt0 l) => ? ? ? x y; field; rewrite x y.
Qed.

Lemma block_tr n k W : \tr (block n k W) = det2 W ^+ k * \tr (sym n W).
Proof. by rewrite mulr_sumr; apply: eq_bigr => i _; rewrite mxE mulfK ?rt0. Qed.

Lemma trinomial n i j : (j <= i <= n -> 'C(n, j) * 'C(n - j, i - j) = 'C(n, i) * 'C(i, j))%N.
Proof.
case/andP=> ji le; apply/eqP; rewrite -(@eqn_pmul2r (j`! * (i - j)`! * (n - i)`!)) ?muln_gt0 ?fact_gt0 //; apply/eqP.
transitivity n`!; last by rewrite -(bin_fact le) -(bin_fact ji); lia.
by rewrite -(bin_fact (leq_trans ji le)) -(bin_fact (leq_sub2r j le)) -subnDA subnKC //; lia.
Qed.

Lemma rt_ratio n (i j : 'I_n.+1) : (j <= i)%N -> 'C(i, j)%:R = 'C(n - j, i - j)%:R * rt n j ^+ 2 / rt n i ^+ 2.
Proof.
move=> ji; apply: canRL (mulfK (expf_neq0 _ (rt0 i))) _.
by rewrite !sqrtCK -!natrM mulnC -trinomial 1?mulnC // ji -ltnS ltn_ord.
Qed.

Lemma block_adj n k W : W 0 1 = 0 -> block n k W^† = (block n k W)^†.
Proof.
move=> z; apply/matrixP=> j i; rewrite [LHS]mxE [RHS]mxE [block _ _ _ _ _]mxE sym_upper; last by rewrite mxE z conjC0.
rewrite sym_lower // /det2 !mxE z conjC0 mulr0 mul0r !subr0; case: ltnP => [lt|le].
  by rewrite bin_small // !(mul0r, mulr0) conjC0.
have real l : (rt n l)^* = rt n l by rewrite geC0_conj ?sqrtC_ge0 ?ler0n.
rewrite !(rmorphM, rmorphX, fmorphV) /= conjC_nat !real (rt_ratio le) exprMn.
move: (_ ^+ k) (_ ^+ k) (_ ^+ (n - i)) (_ ^+ (i - j)) (_ ^+ j) 'C(n - j, i - j) => ? ? ? ? ? ?.
by move: (rt n i) (rt n j) (rt0 i) (rt0 j) => ? ? x y; field; rewrite x y.
Qed.

Lemma mult_gt0 N k : (k <= N./2)%N -> 0 < mult N k :> C.
Proof.
move=> le; rewrite -(@pmulr_lgt0 _ (N - k + 1)%:R) ?ltr0n ?addn1 // -addn1 multE; last by lia.
by rewrite mulr_gt0 // ?ltr0n ?bin_gt0 ?subr_gt0 ?ltr_nat; lia.
Qed.
Definition mult_ge0 N k le := ltW (@mult_gt0 N k le).

(** The blocks of FORMAT.md, for the parameters (a, u, δ) *)

Section Entries.
Variables (N : nat) (a u d : C).

Definition lower_factor := m2 (sqrtC a) 0 (sqrtC u) (sqrtC d).
Definition with_parameters := lower_factor *m lower_factor^†.
Definition square k i j : C := if (i < j)%N then 0 else
  mult N k * a ^+ (N - k - i) * u ^+ (i - j) * d ^+ (k + j) * ('C(N - 2 * k - j, i - j) * 'C(i, j))%:R.
Definition block_root k : 'M[C]_((N - 2 * k).+1) := \matrix_(i, j) sqrtC (square k i j).
Definition block_state k := block_root k *m (block_root k)^†.

Hypotheses (a0 : 0 <= a) (u0 : 0 <= u) (d0 : 0 <= d).

Lemma square_ge0 k i j : (k <= N./2)%N -> 0 <= square k i j.
Proof. by move=> /mult_ge0 m0; rewrite /square; case: ifP => // _; rewrite !mulr_ge0 ?exprn_ge0 ?ler0n. Qed.

Lemma block_rootE k : (k <= N./2)%N -> block_root k = sqrtC (mult N k) *: block (N - 2 * k) k lower_factor.
Proof.
move=> half; have m0 := mult_ge0 half; apply/matrixP=> i j; rewrite [LHS]mxE entryZ mxE sym_lower ?mxE //.
rewrite /square /det2 !mxE /= mul0r subr0; case: ltnP => le; first by rewrite sqrtC0 !(mul0r, mulr0).
rewrite -[RHS]sqrCK; last by rewrite !(mulr_ge0, exprn_ge0, invr_ge0, sqrtC_ge0, ler0n).
congr sqrtC; have -> : (N - k - i = k + (N - 2 * k - i))%N by have := ltn_ord i; move: (i : nat) => ?; lia.
rewrite natrM (rt_ratio le) -{1}[mult N k]sqrtCK -{1}[a]sqrtCK -{1}[u]sqrtCK -{1}[d]sqrtCK.
rewrite ![_ ^+ 2 ^+ _]exprAC (exprD _ k) (exprD _ k) (exprMn k).
move: (sqrtC (mult N k)) (_ ^+ k) (_ ^+ k) (_ ^+ (_ - i)) (_ ^+ (i - j)) (_ ^+ j) 'C(_, _) => ? ? ? ? ? ? ?.
by move: (rt _ j) (rt _ i) (rt0 i) => ? ? nz; field.
Qed.

Lemma block_stateE k : (k <= N./2)%N -> block_state k = mult N k *: block (N - 2 * k) k with_parameters.
Proof.
move=> half; rewrite /block_state block_rootE // blockM block_adj ?mxE // adjZ -scalemxAl -scalemxAr scalerA.
by rewrite geC0_conj ?sqrtC_ge0 ?mult_ge0 // -expr2 sqrtCK.
Qed.

Lemma block_weights : \sum_(k < N./2.+1) \tr (block_state k) = \tr with_parameters ^+ N.
Proof. by rewrite character; apply: eq_bigr => k _; rewrite block_stateE -1?ltnS // mxtraceZ block_tr. Qed.
End Entries.

Definition tensor_power N W := kron (fun _ : unit => W) (nseq N tt).

Lemma tensor_power_tr N W : \tr (tensor_power N W) = \tr W ^+ N.
Proof. by elim: N => [|N IH]; rewrite /tensor_power /= ?mxtrace1 // tr_tens IH exprS. Qed.

(* In the frame V the two states have the parameters (a, u, d) and (a', u', d'). *)
Theorem blocks_distance N A B V a u d a' u' d' gamma D (E : 'I_(N./2.+1) -> C) :
  psd A -> psd B -> V^† *m V = 1%:M -> 0 <= gamma -> [/\ 0 <= a, 0 <= u & 0 <= d] -> [/\ 0 <= a', 0 <= u' & 0 <= d'] ->
  V *m A *m V^† = with_parameters a u d -> V *m B *m V^† = with_parameters a' u' d' ->
  is_distance (tensor_power N A) (gamma *: tensor_power N B) D ->
  (forall k : 'I__, is_distance (block_state N a u d k) (gamma *: block_state N a' u' d' k) (E k)) ->
  D = \sum_k E k.
Proof.
move=> pA pB VV g0 [a0 u0 d0] [a0' u0' d0'] eA eB dD dE.
have herm k (X Y : 'M[C]_k) : psd X -> psd Y -> hermitian (X - gamma *: Y).
  by move=> [hX _] /(psdZ g0)[hY _]; apply: hermitianB.
have scale k m (X Y : 'M[C]_k) e : 0 < m -> is_distance (m *: X) (gamma *: (m *: Y)) e -> is_distance X (gamma *: Y) (e / m).
  move=> m0; have gain M : \tr (M *m (m *: X - gamma *: (m *: Y))) = \tr (M *m (X - gamma *: Y)) * m.
    by expand_trace; arithmetic.
  case=> le [M eM ge]; split; last by exists M; rewrite // ler_pdivr_mulr // -gain.
  by move=> M' /le; rewrite gain ler_pdivl_mulr.
have half (k : 'I_(N./2.+1)) : (k <= N./2)%N by rewrite -ltnS.
pose G (k : 'I_(N./2.+1)) W := block (N - 2 * k) k (V *m W *m V^†).
rewrite (eq_bigr (fun k : 'I__ => mult N k * (E k / mult N k))) => [|k _]; last by rewrite mulrC divfK ?gt_eqF ?mult_gt0.
apply: (@same_moments _ _ (fun k : 'I__ => (N - 2 * k).+1) _ _ _ _ (G^~ A) (fun k => gamma *: G k B) _ _ _ _ _ dD).
- by apply: herm; apply: psd_kron.
- by move=> k; rewrite /G eA eB !blockM !block_adj ?mxE //; apply: herm; apply: gram_psd.
- apply: (@word_moments _ _ _ _ _ _ (tensor_power N) G) => [x y|k x y|w].
  + exact/esym/kron_mul.
  + by rewrite /G -blockM !mulmxA -(mulmxA _ V^† V) VV mulmx1.
  have -> : \tr (tensor_power N w) = \tr (V *m w *m V^†) ^+ N by rewrite tensor_power_tr mxtrace_mulC mulmxA VV mul1mx.
  by rewrite character; apply: eq_bigr => k _; rewrite block_tr.
by move=> k; apply: scale (mult_gt0 (half k)) _; rewrite /G eA eB -!block_stateE.
Qed.
End Blocks.
