(* Rule `branches`.
     branch_bound   Cauchy-Schwarz for one triple: ‖AA* − BB*‖₁ ≤ √((p + q)² − 4g²)
     leaf_holds     the columns of a leaf, and its residual
     merge_holds    tensoring and grouping
     branches_rule  the bound at the root, for the whole instance *)
From Prodtd Require Import Matrices Errors Sites.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Branches.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (a b : site C).

(** One triple *)

Definition branch n (P Q : 'M[C]_n) (p q g : C) := exists k (A B : 'M_(n, k)),
  [/\ P = A *m A^†, Q = B *m B^†, dot A A <= p, dot B B <= q & 0 <= g <= dot A B].

Lemma branch_round n (P Q : 'M_n) p q g p' q' g' :
  branch P Q p q g -> p <= p' -> q <= q' -> 0 <= g' <= g -> branch P Q p' q' g'.
Proof.
case=> k [A [B [-> -> lp lq /andP[_ lg]]]] pp qq /andP[g0 gg]; exists k, A, B.
by rewrite g0 (le_trans lp) ?(le_trans lq) ?(le_trans gg).
Qed.

(* A phase on B makes the overlap real. *)
Lemma branch_phase n k (A B : 'M[C]_(n, k)) : branch (A *m A^†) (B *m B^†) (dot A A) (dot B B) `|dot A B|.
Proof.
have [z unit turn] : exists2 z : C, z * z^* = 1 & z * dot A B = `|dot A B|.
  have [->|nz] := eqVneq (dot A B) 0; first by exists 1; rewrite ?conjC1 ?normr0 mul1r.
  by exists (`|dot A B| / dot A B); rewrite ?divfK // -normCK normf_div normr_id divff ?expr1n ?normr_eq0.
exists k, A, (z *: B); rewrite adjZ -scalemxAl -scalemxAr scalerA !dotZr dotZl mulrA unit turn.
by rewrite scale1r mul1r normr_ge0 !lexx.
Qed.

Lemma branch0 n : branch (0 : 'M_n) 0 0 0 0.
Proof. by exists 0%N, 0, 0; rewrite mul0mx dot0l lexx. Qed.

Lemma dot_row_mx n k l (A B : 'M[C]_(n, k)) (A' B' : 'M_(n, l)) :
  dot (row_mx A A') (row_mx B B') = dot A B + dot A' B'.
Proof. by rewrite /dot adj_row_mx mul_col_row mxtrace_block. Qed.

Lemma branchD n (P Q P' Q' : 'M_n) p q g p' q' g' :
  branch P Q p q g -> branch P' Q' p' q' g' -> branch (P + P') (Q + Q') (p + p') (q + q') (g + g').
Proof.
case=> k [A [B [-> -> lp lq /andP[g0 lg]]]] [k' [A' [B' [-> -> lp' lq' /andP[g0' lg']]]]].
exists (k + k')%N, (row_mx A A'), (row_mx B B').
by rewrite !dot_row_mx !adj_row_mx !mul_row_col addr_ge0 ?ler_add.
Qed.

Lemma branch_tens m n (P Q : 'M_m) (P' Q' : 'M_n) p q g p' q' g' :
  branch P Q p q g -> branch P' Q' p' q' g' -> branch (P *t P') (Q *t Q') (p * p') (q * q') (g * g').
Proof.
case=> k [A [B [-> -> lp lq /andP[g0 lg]]]] [k' [A' [B' [-> -> lp' lq' /andP[g0' lg']]]]].
exists (k * k')%N, (A *t A'), (B *t B').
by rewrite !dot_tens !adj_tens !tensmx_mul mulr_ge0 ?ler_pmul ?dot_ge0.
Qed.

Lemma observable_contracts n k (H : 'M[C]_n) (T : 'M_(n, k)) : observable H -> dot (H *m T) (H *m T) <= dot T T.
Proof.
move=> oH; have hH := observable_hermitian oH; case: oH; rewrite opprK => lo hi.
have form (P : 'M[C]_n) (V : 'M_(n, k)) : psd P -> 0 <= dot V (P *m V).
  by move=> pP; rewrite /dot mulmxA; apply/psd_tr/psd_congr_adj.
have := addr_ge0 (form _ (T - H *m T) lo) (form _ (T + H *m T) hi).
rewrite mulmxBl mulmxDl !mul1mx mulmxBr mulmxDr !(dotBl, dotDl, dotBr, dotDr).
have -> : dot T (H *m (H *m T)) = dot (H *m T) (H *m T) by rewrite dotMl hH.
by move=> sum; rewrite -subr_ge0 -(pmulrn_lge0 _ (ltn0Sn 1)); move: sum; congr (_ <= _); ring.
Qed.

Lemma branch_bound n (P Q : 'M_n) p q g s :
  branch P Q p q g -> 0 <= s -> (p + q) ^+ 2 - 4%:R * g ^+ 2 <= s ^+ 2 -> trace_norm_le (P - Q) s.
Proof.
case=> k [A [B [-> -> lp lq /andP[g0 lg]]]] s0 ls H oH; have hH := observable_hermitian oH.
pose z := dot (A + B) (H *m (A - B)); have c0 := le_trans g0 lg.
have -> : \tr (H *m (A *m A^† - B *m B^†)) = 'Re z.
  rewrite ReE dotC dotMl hH /z !mulmxBr mulmxDr dotDl dotBl !dotBr !dotDr raddfB /= !mulmxA.
  by rewrite ![\tr (_ *m _^†)]mxtrace_mulC -/(dot A _) -/(dot B _); field.
apply: le_trans (leif_Re_Creal z).1 _; rewrite -(@ler_pexpn2r _ 2) ?nnegrE //.
apply: le_trans (cauchy_schwarz _ _) (le_trans _ ls).
apply: le_trans (ler_wpmul2l (dot_ge0 _) (observable_contracts _ oH)) _.
rewrite [X in X <= _](_ : _ = (dot A A + dot B B) ^+ 2 - 4%:R * dot A B ^+ 2); last first.
  by rewrite dotDl dotBl !dotBr !dotDr -(dotC A B) (geC0_conj c0); ring.
by rewrite ler_sub ?ler_wpmul2l ?ler0n // !expr2 ler_pmul ?addr_ge0 ?dot_ge0 ?ler_add.
Qed.

(** What a node says of the pair of states below it *)

Definition holds a r (p q g : 'I_r -> C) e := exists (P Q : 'I_r -> 'M_(dim a)) eP eQ,
  [/\ forall k, branch (P k) (Q k) (p k) (q k) (g k),
      splits (rho a - \sum_k P k) eP, splits (sigma a - \sum_k Q k) eQ & eP + eQ <= e].

Lemma leaf_holds a r (A B : 'M_(dim a, r)) p q g e : valid a ->
  (forall k, [/\ dot (col k A) (col k A) <= p k, dot (col k B) (col k B) <= q k
               & 0 <= g k <= `|dot (col k A) (col k B)|]) ->
  entry_norm (rho a - A *m A^†) + entry_norm (sigma a - B *m B^†) <= e -> @holds a r p q g e.
Proof.
move=> [[[hr _] _] [[hs _] _]] triples le.
exists (fun k => col k A *m (col k A)^†), (fun k => col k B *m (col k B)^†); do 2!eexists; split; last exact: le.
- by move=> k; case: (triples k); apply/branch_round/branch_phase.
- by rewrite -gram_cols; apply/splits_entry_norm/hermitianB/(gram_psd A).1.
by rewrite -gram_cols; apply/splits_entry_norm/hermitianB/(gram_psd B).1.
Qed.

Lemma merge_holds a b r1 p1 q1 g1 e1 r2 p2 q2 g2 e2 r (pools : 'I_r1 * 'I_r2 -> 'I_r) p q g e :
  valid a -> valid b -> @holds a r1 p1 q1 g1 e1 -> @holds b r2 p2 q2 g2 e2 ->
  (forall k, let pool x y := pooled pools (fun i j => x i * y j) k in
             [/\ pool p1 p2 <= p k, pool q1 q2 <= q k & 0 <= g k <= pool g1 g2]) ->
  joint e1 e2 <= e -> @holds (join a b) r p q g e.
Proof.
move=> [ra sa] [rb sb] [P1 [Q1 [u1 [v1 [br1 su1 sv1 le1]]]]] [P2 [Q2 [u2 [v2 [br2 su2 sv2 le2]]]]] triples le.
have side (A : 'M_(dim a)) (B : 'M_(dim b)) F G x y : state A -> state B ->
    splits (A - \sum_i F i) x -> splits (B - \sum_j G j) y ->
    splits (A *t B - \sum_k pooled pools (fun i j => F i *t G j) k) (joint x y).
  move=> [pA tA] [pB tB] sx /(splits_joint pA pB sx).
  by rewrite tA tB mulr1 mul1r tens_sum (partition_big pools predT).
exists (pooled pools (fun i j => P1 i *t P2 j)), (pooled pools (fun i j => Q1 i *t Q2 j)).
exists (joint u1 u2), (joint v1 v2); split; [move=> k | exact: side | exact: side |].
  case: (triples k); apply: branch_round; rewrite /pooled unlock.
  elim: (index_enum _) => [|ij rest IH] /=; first exact: branch0.
  by case: ifP => // _; apply: branchD IH; apply: branch_tens.
by apply: le_trans le; apply: joint_sides => //; apply: splits_ge0; eassumption.
Qed.

Lemma node_holds leaves r p q g e : @branch_node C leaves r p q g e -> states leaves ->
  exists a, [/\ same a (product leaves), valid a & holds a p q g e].
Proof.
elim=> {leaves r p q g e} [x r A B p q g e triples le [rx sx _]|].
  by exists x; split; [apply: same_unit | | apply: leaf_holds le].
move=> s1 r1 p1 q1 g1 e1 s2 r2 p2 q2 g2 e2 r pools p q g e _ IH1 _ IH2 triples le.
case/states_cat=> /IH1[a [sa va ha]] /IH2[b [sb vb hb]]; exists (join a b).
by split; [apply: same_merge | apply: valid_join | apply: merge_holds ha hb triples le].
Qed.

Lemma holds_bound a r (p q g s : 'I_r -> C) e : valid a -> holds a p q g e ->
  (forall k, 0 <= s k /\ (p k + q k) ^+ 2 - 4%:R * g k ^+ 2 <= s k ^+ 2) ->
  dist_le (rho a) (sigma a) ((\sum_k s k + e) / 2%:R).
Proof.
move=> [[_ tr] [_ ts]] [P [Q [u [v [br su sv le]]]]] roots; apply: trace_norm_dist; rewrite ?tr ?ts // => H oH.
have -> : rho a - sigma a = \sum_k (P k - Q k) + (rho a - \sum_k P k - (sigma a - \sum_k Q k)).
  by rewrite sumrB [RHS]addrC (opprD (sigma a)) (addrACA (rho a)) -opprD subrK.
rewrite mulmxDr mxtraceD ler_add //; last exact: le_trans (splits_observable (splitsD su (splitsN sv)) oH) le.
by rewrite mulmx_sumr raddf_sum; apply: ler_sum => k _; have [s0 ls] := roots k; apply: branch_bound s0 ls H oH.
Qed.

Lemma branches_rule (sites leaves : seq (site C)) r (p q g s : 'I_r -> C) e :
  states sites -> branch_node leaves p q g e -> Permutation (differing sites) leaves ->
  (forall k, 0 <= s k /\ (p k + q k) ^+ 2 - 4%:R * g k ^+ 2 <= s k ^+ 2) ->
  D_le sites ((\sum_k s k + e) / 2%:R).
Proof.
move=> vs /node_holds node perm roots; have [a [sa va ha]] := node (states_perm perm (states_filter _ vs)).
apply: (covers_le (covers_differing vs).1); apply: covers_le (holds_bound va ha roots).
exact: same_covers (same_trans (same_perm perm) (same_sym sa)).
Qed.

End Branches.
