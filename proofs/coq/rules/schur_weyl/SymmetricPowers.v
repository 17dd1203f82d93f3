(* Rule `schur-weyl`: symmetric powers of a 2×2 matrix, as substitution in polynomials.

   symM        Symⁿ is multiplicative
   character   (Tr W)^N = Σ m·(det W)^k·Tr Sym^(N−2k) W, which takes the place of Schur-Weyl duality *)
From Prodtd Require Import Matrices.
From mathcomp Require Import zify.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Sym.
Context {C : numClosedFieldType}.
Implicit Types (A B W : 'M[C]_2) (p u v : {poly C}).
Definition lin (a c : C) : {poly C} := a%:P + c *: 'X.
Definition colp n W j := lin (W 0 0) (W 1 0) ^+ (n - j) * lin (W 0 1) (W 1 1) ^+ j.
Definition sym n W : 'M[C]_n.+1 := \matrix_(i, j) (colp n W j)`_i.

Lemma coef_mul_lin p a c i : (p * lin a c)`_i = p`_i * a + c * (if i is k.+1 then p`_k else 0).
Proof. by rewrite mulrDr coefD coefMC -scalerAr coefZ coefMX; case: i. Qed.

Definition homog u v n p q := (forall i, (n < i)%N -> p`_i = 0) /\ \sum_(i < n.+1) (p`_i)%:P * (u ^+ (n - i) * v ^+ i) = q.
Lemma homog_pow u v n p q a c k : homog u v n p q -> homog u v (k + n) (p * lin a c ^+ k) (q * (a%:P * u + c%:P * v) ^+ k).
Proof.
move=> h; elim: k => [|k]; first by rewrite !mulr1.
rewrite addSn !exprSr !mulrA; move: (k + n)%N (p * _) (q * _) => {h}n {}p {}q [top <-]; split.
  by case=> // i lt; rewrite coef_mul_lin !top ?mul0r ?mulr0 ?addr0 // ltnW.
under eq_bigr do rewrite coef_mul_lin rmorphD !rmorphM /= mulrDl.
rewrite big_split /= big_ord_recr [X in _ + X = _]big_ord_recl /= top // !(mul0r, mulr0, addr0, add0r).
rewrite -big_split mulr_suml; apply: eq_bigr => i _ /=.
by rewrite /bump /= ?add0n ?add1n subSS subSn -1?ltnS // !exprS; ring.
Qed.

Lemma mul2E A B i j : (A *m B) i j = A i 0 * B 0 j + A i 1 * B 1 j.
Proof. by rewrite mxE !big_ord_recl big_ord0 addr0 (_ : lift _ _ = 1) //; apply: val_inj. Qed.

Lemma symM n A B : sym n (A *m B) = sym n A *m sym n B.
Proof.
apply/matrixP=> i j; rewrite !mxE; pose u := lin (A 0 0) (A 1 0); pose v := lin (A 0 1) (A 1 1).
have : homog u v 0 1 1 by split=> [[|k] //|]; rewrite ?big_ord1 coef1 //= !mulr1.
move=> /(homog_pow (B 0 0) (B 1 0) (n - j))/(homog_pow (B 0 1) (B 1 1) j)[_].
have e k : (B 0 k)%:P * u + (B 1 k)%:P * v = lin ((A *m B) 0 k) ((A *m B) 1 k).
  by rewrite !mul2E /u /v /lin -!mul_polyC !rmorphD !rmorphM /=; ring.
rewrite addn0 subnKC -1?ltnS // !mul1r !e -!/(colp _ _ _) => <-.
by rewrite coef_sum; apply: eq_bigr => l _; rewrite coefCM !mxE mulrC.
Qed.

Lemma coef_lin_pow a c n i : (lin a c ^+ n)`_i = 'C(n, i)%:R * a ^+ (n - i) * c ^+ i.
Proof.
elim: n i => [|n IH] [|i]; rewrite ?expr0 ?coef1 ?mulr1 ?mul0r //= exprSr coef_mul_lin !IH.
  by rewrite !bin0 !subn0 exprS; ring.
rewrite binS natrD subSS; have [lt|ge] := ltnP i n; first by rewrite -(subnSK lt) !exprS; ring.
by rewrite (@bin_small n i.+1) // !exprS; ring.
Qed.

Lemma sym_lower n W (i j : 'I_n.+1) : W 0 1 = 0 -> sym n W i j =
  if (i < j)%N then 0 else 'C(n - j, i - j)%:R * W 0 0 ^+ (n - i) * W 1 0 ^+ (i - j) * W 1 1 ^+ j.
Proof.
move=> z; rewrite mxE /colp z {2}/lin add0r exprZn -scalerAr coefZ coefMXn coef_lin_pow mulrC.
by case: ltnP => le; rewrite ?mul0r // -subnDA subnKC.
Qed.

Lemma sym_upper n W (i j : 'I_n.+1) : W 1 0 = 0 ->
  sym n W i j = W 0 0 ^+ (n - j) * ('C(j, i)%:R * W 0 1 ^+ (j - i) * W 1 1 ^+ i).
Proof. by move=> z; rewrite mxE /colp z {1}/lin scale0r addr0 -rmorphX coefCM coef_lin_pow. Qed.

Definition det2 W := W 0 0 * W 1 1 - W 0 1 * W 1 0.
Lemma det2M A B : det2 (A *m B) = det2 A * det2 B. Proof. by rewrite /det2 !mul2E; ring. Qed.
Lemma tr2 W : \tr W = W 0 0 + W 1 1.
Proof. by rewrite /mxtrace !big_ord_recl big_ord0 addr0 (_ : lift _ _ = 1) //; apply: val_inj. Qed.

Definition m2 (a b c d : C) : 'M_2 := \matrix_(i, j) if i == 0 then if j == 0 then a else b else if j == 0 then c else d.
Lemma triangular W : exists A B, A *m B = W /\ (B *m A) 0 1 = 0.
Proof.
have two (i : 'I_2) : i = 0 \/ i = 1 by case: i => [[|[|]]] // ?; [left|right]; apply: val_inj.
suff [A [B [AB z]]] : exists A B, A *m B = 1%:M /\ (B *m W *m A) 0 1 = 0.
  by exists A, (B *m W); rewrite mulmxA AB mul1mx.
have [c0|c0] := eqVneq (W 1 0) 0.
  exists (m2 0 1 1 0), (m2 0 1 1 0); split; last by rewrite !mul2E !mxE /= c0; ring.
  by apply/matrixP=> i j; rewrite mul2E !mxE; case: (two i) (two j) => -> [] -> /=; ring.
have [t] := @solve_monicpoly C 2%N (nth 0 [:: W 0 1 / W 1 0; (W 0 0 - W 1 1) / W 1 0]) isT.
rewrite !big_ord_recl big_ord0 /= /bump /= => e; exists (m2 1 t 0 1), (m2 1 (- t) 0 1); split.
  by apply/matrixP=> i j; rewrite mul2E !mxE; case: (two i) (two j) => -> [] -> /=; ring.
rewrite !mul2E !mxE /=; transitivity (W 0 0 * t + W 0 1 - W 1 1 * t - W 1 0 * t ^+ 2); first by ring.
by rewrite e expr0 expr1; field.
Qed.

Definition mult N k : C := 'C(N, k)%:R - (if k is l.+1 then 'C(N, l)%:R else 0).
Lemma multE N k : (k <= N)%N -> mult N k * (N - k + 1)%:R = 'C(N, k)%:R * ((N - k + 1)%:R - k%:R).
Proof.
case: k => [|k] le; first by rewrite /mult !subr0.
by rewrite /mult addn1 subnSK // mulrBl mulrBr -!natrM (mulnC _ k.+1) mul_bin_left (mulnC 'C(N, k)).
Qed.

Lemma binomial_blocks N (x z : C) : (x + z) ^+ N =
  \sum_(k < N./2.+1) mult N k * ((x * z) ^+ k * \sum_(i < (N - 2 * k).+1) x ^+ (N - 2 * k - i) * z ^+ i).
Proof.
transitivity (\sum_(k < N./2.+1) \sum_(l < N.+1 | (k <= l <= N - k)%N) mult N k * (x ^+ (N - l) * z ^+ l)).
  rewrite exprDn (exchange_big_dep predT) //=; apply: eq_bigr => l _; rewrite -mulr_suml -mulr_natl; congr (_ * _).
  have lN := ltn_ord l; rewrite (eq_bigl (fun k : 'I__ => k < (minn l (N - l)).+1)%N) => [|k]; last first.
    by have := ltn_ord k; move: (k : nat) (l : nat) lN => k' l'; lia.
  rewrite -(big_ord_widen _ (mult N)); last by move: (l : nat) lN => l'; lia.
  have -> : 'C(N, l) = 'C(N, minn l (N - l)) by rewrite /minn; case: ifP; rewrite ?bin_sub.
  by elim: (minn _ _) => [|k IH]; rewrite ?big_ord1 1?big_ord_recr /= -?IH /mult; ring.
apply: eq_bigr => [[k /= lt]] _; rewrite -mulr_sumr; congr (_ * _).
rewrite -(big_mkord (fun l => k <= l <= N - k)%N (fun l => x ^+ (N - l) * z ^+ l)).
transitivity (\sum_(0 + k <= l < (N - k).+1) x ^+ (N - l) * z ^+ l).
  rewrite [RHS](big_nat_widenl _ 0) // [RHS](big_nat_widen _ _ N.+1) //; lia.
rewrite big_addn (_ : (N - k).+1 - k = (N - 2 * k).+1)%N; last by lia.
rewrite big_mkord mulr_sumr; apply: eq_bigr => [[i /= le]] _.
have -> : (N - (i + k) = N - 2 * k - i + k)%N by lia.
by rewrite !exprD exprMn mulrACA mulrC.
Qed.

Lemma character N W : \tr W ^+ N = \sum_(k < N./2.+1) mult N k * (det2 W ^+ k * \tr (sym (N - 2 * k) W)).
Proof.
have [A [B [<- z]]] := triangular W; rewrite mxtrace_mulC tr2 binomial_blocks; apply: eq_bigr => k _.
rewrite symM mxtrace_mulC -symM det2M (mulrC (det2 A)) -det2M /det2 z mul0r subr0; congr (_ * (_ * _)).
by apply: eq_bigr => i _; rewrite sym_lower // ltnn subnn bin0 mul1r mulr1.
Qed.
End Sym.
