(* The mathematics of rule `branches`, in its plain form.
     branch_bound   Cauchy-Schwarz: ‖AA* − BB*‖₁ ≤ √((p + q)² − 4g²)
     triples_*      the triples of a leaf and of a merge describe the pair of states below it
     branches_line  the line at the root, at any γ *)
From Prodtd Require Export Residual Nuclear.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Triples.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (a b : site C) (I J L : finType).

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

Lemma branch_scale n (P Q : 'M_n) p q g gamma :
  0 <= gamma -> branch P Q p q g -> branch P (gamma *: Q) p (gamma * q) (sqrtC gamma * g).
Proof.
move=> g0 [k [A [B [-> -> lp lq /andP[pos lg]]]]]; have s0 : 0 <= sqrtC gamma by rewrite sqrtC_ge0.
exists k, A, (sqrtC gamma *: B); rewrite adjZ -scalemxAl -scalemxAr scalerA !dotZr dotZl mulrA geC0_conj //.
by rewrite -expr2 sqrtCK mulr_ge0 // !ler_wpmul2l.
Qed.

(** What a node says of the pair of states below it *)

Definition triples a I (p q g : I -> C) e := exists P Q : I -> 'M_(dim a),
  (forall i, branch (P i) (Q i) (p i) (q i) (g i)) /\ residual (\sum_i P i) (\sum_i Q i) e.

Lemma triples_leaf a r (A B : 'M_(dim a, r)) e : valid a ->
  entry_norm (rho a - A *m A^†) + entry_norm (sigma a - B *m B^†) <= e ->
  triples a (fun k => dot (col k A) (col k A)) (fun k => dot (col k B) (col k B))
    (fun k => `|dot (col k A) (col k B)|) e.
Proof.
move=> va /(residual_leaf va); rewrite (gram_cols A) (gram_cols B) => near.
by do 2!eexists; split; last exact: near; move=> k; apply: branch_phase.
Qed.

Lemma triples_ge0 a I (p q g : I -> C) e i : triples a p q g e -> 0 <= g i.
Proof. by case=> P [Q [/(_ i)[k [A [B [_ _ _ _ /andP[]]]]]]]. Qed.

Lemma triples_round a I (p q g p' q' g' : I -> C) e : triples a p q g e ->
  (forall i, [/\ p i <= p' i, q i <= q' i & 0 <= g' i <= g i]) -> triples a p' q' g' e.
Proof. by case=> P [Q [each near]] le; exists P, Q; split=> // i; case: (le i); apply: branch_round. Qed.

Lemma triples_group a I L (group : I -> L) p q g e : triples a p q g e ->
  let sum (x : I -> C) l := \sum_(i | group i == l) x i in triples a (sum p) (sum q) (sum g) e.
Proof.
case=> P [Q [each]]; rewrite !(partition_big group predT) //= => near; do 2!eexists; split; last exact: near.
move=> l /=; elim: (index_enum _) => [|i rest IH]; rewrite ?big_nil ?big_cons; first exact: branch0.
by case: ifP => // _; apply: branchD.
Qed.

Lemma triples_tens a b I J (p q g : I -> C) (p' q' g' : J -> C) e e' f : valid a -> valid b ->
  triples a p q g e -> triples b p' q' g' e' -> joint e e' <= f ->
  triples (join a b) (fun k : I * J => p k.1 * p' k.2) (fun k => q k.1 * q' k.2) (fun k => g k.1 * g' k.2) f.
Proof.
move=> va vb [P [Q [each near]]] [P' [Q' [each' near']]] /(residual_tens va vb near near'); rewrite !tens_sum => both.
by do 2!eexists; split; last exact: both; move=> k; apply: branch_tens.
Qed.

(* k stands for max(1, γ). *)
Theorem branches_line a I (p q g s : I -> C) e gamma k :
  valid a -> triples a p q g e -> 0 <= gamma -> 1 <= k -> gamma <= k ->
  (forall i, 0 <= s i /\ (p i + gamma * q i) ^+ 2 - 4%:R * gamma * g i ^+ 2 <= s i ^+ 2) ->
  err_ge (rho a) (sigma a) gamma ((1 + gamma - \sum_i s i - k * e) / 2%:R).
Proof.
move=> [[_ tr] [_ ts]] [P [Q [each near]]] g0 k1 gk roots T /effect_observable oH.
have := residual_cost near g0 k1 gk oH (observableN oH).
have : \tr ((T - (1%:M - T)) *m (\sum_i P i - gamma *: \sum_i Q i)) <= \sum_i s i.
  rewrite scaler_sumr -sumrB mulmx_sumr raddf_sum; apply: ler_sum => i _; have [s0 ls] := roots i.
  by apply: (branch_bound (branch_scale g0 (each i)) s0 _ oH); rewrite exprMn sqrtCK mulrA.
rewrite /risk /alpha_of /beta_of; move: (\sum_i P i) (\sum_i Q i) => X Y; expand_trace; rewrite tr ts => inner outer.
by_gap (le_over 2 (inner +' outer)).
Qed.

End Triples.
