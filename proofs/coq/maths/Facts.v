(* The facts that a step establishes about Err(γ), the least α + γβ over all tests (FORMAT.md, "Steps and the claim").
     line s γ e    Err(γ) ≥ e          cap s γ u    Err(γ) ≤ u          point s a b    Err(γ) ≤ a + γb for every γ ≥ 0
   None depends on the order of the sites or on those with ρ = σ, and each is a statement on dist_le or dist_ge. *)
From Prodtd Require Export Matrices Sites.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Facts.
Context {C : numClosedFieldType}.
Implicit Types (s t : seq (site C)) (gamma : C).

Definition risk n (A B : 'M[C]_n) gamma T := alpha_of A T + gamma * beta_of B T.
Definition err_ge n (A B : 'M[C]_n) gamma e := forall T, effect T -> e <= risk A B gamma T.
Definition err_le n (A B : 'M[C]_n) gamma u := exists2 T, effect T & risk A B gamma T <= u.

Definition line s := err_ge (kron rho s) (kron sigma s).
Definition cap s := err_le (kron rho s) (kron sigma s).
Definition point s a b := forall gamma, 0 <= gamma -> cap s gamma (a + gamma * b).

Lemma riskE n (A B : 'M[C]_n) gamma T : risk A B gamma T = \tr A - \tr (T *m (A - gamma *: B)).
Proof.
rewrite /risk /alpha_of /beta_of mulmxBl mul1mx mulmxBr -scalemxAr !raddfB /= mxtraceZ.
by rewrite opprK addrA.
Qed.

Lemma err_ge_dist n (A B : 'M[C]_n) gamma e : err_ge A B gamma e <-> dist_le A (gamma *: B) (\tr A - e).
Proof. by split=> le T /le; rewrite riskE !ler_subr_addr addrC. Qed.

Lemma err_le_dist n (A B : 'M[C]_n) gamma u : err_le A B gamma u <-> dist_ge A (gamma *: B) (\tr A - u).
Proof. by split=> -[T eT le]; exists T => //; move: le; rewrite riskE !ler_subl_addr addrC. Qed.

Lemma line_dist s gamma e : states s -> line s gamma e <-> dist_le (kron rho s) (gamma *: kron sigma s) (1 - e).
Proof. by case/states_kron=> -[_ <-] _; apply: err_ge_dist. Qed.

Lemma cap_dist s gamma u : states s -> cap s gamma u <-> dist_ge (kron rho s) (gamma *: kron sigma s) (1 - u).
Proof. by case/states_kron=> -[_ <-] _; apply: err_le_dist. Qed.

Lemma line_D s u : states s -> line s 1 (1 - u) <-> D_le s u.
Proof. by move/(line_dist 1 (1 - u)); rewrite scale1r subKr. Qed.

Lemma cap_D s l : states s -> cap s 1 (1 - l) <-> D_ge s l.
Proof. by move/(cap_dist 1 (1 - l)); rewrite scale1r subKr. Qed.

Lemma line_weaken s gamma e e' : e' <= e -> line s gamma e -> line s gamma e'.
Proof. by move=> le ge T /ge; apply: le_trans. Qed.

Lemma cap_weaken s gamma u u' : u <= u' -> cap s gamma u -> cap s gamma u'.
Proof. by move=> le [T eT lt]; exists T => //; apply: le_trans le. Qed.

Lemma point_weaken s a b a' b' : a <= a' -> b <= b' -> point s a b -> point s a' b'.
Proof. by move=> la lb p gamma g0; apply: cap_weaken (p _ g0); rewrite ler_add // ler_wpmul2l. Qed.

Lemma test_point s T a b : effect T -> alpha_of (kron rho s) T <= a -> beta_of (kron sigma s) T <= b -> point s a b.
Proof. by move=> eT la lb gamma g0; exists T => //; rewrite ler_add // ler_wpmul2l. Qed.

(** From one instance to another that covers it *)

Lemma covers_risk s t : states s -> states t -> covers (product s) (product t) -> forall M, effect M ->
  exists2 N, effect N & forall gamma, risk (kron rho s) (kron sigma s) gamma M = risk (kron rho t) (kron sigma t) gamma N.
Proof.
move=> /states_kron[[_ ts] _] /states_kron[[_ tt] _] st M /st[N eN /= [er es]]; exists N => // gamma.
by rewrite /risk /alpha_of /beta_of !mulmxBl !mul1mx !raddfB /= ts tt er es.
Qed.

Section Transfer.
Variables (s t : seq (site C)) (vs : states s) (vt : states t) (st : covers (product s) (product t)).

Lemma covers_line gamma e : line t gamma e -> line s gamma e.
Proof. by move=> ge M /(covers_risk vs vt st)[N /ge ? ->]. Qed.

Lemma covers_cap gamma u : cap s gamma u -> cap t gamma u.
Proof. by case=> M /(covers_risk vs vt st)[N eN ->]; exists N. Qed.

Lemma covers_point a b : point s a b -> point t a b.
Proof. by move=> p gamma /p; apply: covers_cap. Qed.
End Transfer.

End Facts.
