(* A matrix product for long rows. Each row of the right factor is packed into one long Gaussian integer, in slots that no
   entry of the product can overflow, so that one short-by-long product does the work of a whole row. *)
From Prodtd Require Export Matrix.
Set Implicit Arguments.
Unset Strict Implicit.

Section Packing.
Local Open Scope Z_scope.

Definition gshift w (x : gauss) : gauss := (Z.shiftl x.1 w, Z.shiftl x.2 w).
Fixpoint pack w p (u : seq gauss) := if p is p'.+1 then gadd (head g0 u) (gshift w (pack w p' (behead u))) else g0.
(* Zarith leaves a difference in a block as long as its terms. The negation copies it into a short one. *)
Fixpoint unpack w half p (x : gauss) :=
  if p is p'.+1 then
    let rest := (Z.shiftr (x.1 + half) w, Z.shiftr (x.2 + half) w) in let slot := gsub (gshift w rest) x in
    (- slot.1, - slot.2) :: unpack w half p' rest
  else [::].

Definition largest_entry m n (A : mat m n) :=
  foldr Z.max 0 (tab [::] m (fun row => foldr Z.max 0 (tab g0 n gabs1 row)) (mrows A)).

Definition mtimes m n p (A : mat m n) (B : mat n p) :=
  let w := zlog2 (Z.of_nat n * (largest_entry A * largest_entry B)) + 2 in
  let packed := tab [::] n (pack w p) (mrows B) in let half := Z.shiftl 1 (w - 1) in
  Mat m p (mden A * mden B) (tab [::] m (fun row => unpack w half p (gdot n 0 0 row packed)) (mrows A)).

Lemma unpack_pack w p u j : 0 < w -> (forall l, (l < p)%N -> gabs1 (nth g0 u l) < 2 ^ (w - 1)) -> (j < p)%N ->
  nth g0 (unpack w (2 ^ (w - 1)) p (pack w p u)) j = nth g0 u j.
Proof.
move=> w0; have w0' : 0 <= w by lia.
have twice : 2 ^ w = 2 * 2 ^ (w - 1) by rewrite -Z.pow_succ_r; [congr Z.pow |]; lia.
have slot a r : Z.abs a < 2 ^ (w - 1) -> Z.shiftr (a + Z.shiftl r w + 2 ^ (w - 1)) w = r.
  rewrite Z.shiftr_div_pow2 // Z.shiftl_mul_pow2 // twice; move: (2 ^ (w - 1)) => h small.
  by apply/esym/(Z.div_unique_pos _ _ _ (a + h)); lia.
move: (2 ^ (w - 1)) slot => h slot {twice}; elim: p u j => // p IH u j small lt.
have := small 0%N isT; rewrite nth0 /gabs1 /= => top; rewrite !slot -?surjective_pairing; try by lia.
case: j lt => [_|j lt] /=; first by rewrite !Z.opp_sub_distr !(Z.add_comm (- _)%z) !Z.add_opp_r !Z.add_simpl_r -surjective_pairing; case: (u).
by rewrite IH ?nth_behead // => l lp; rewrite nth_behead; apply: small.
Qed.

Lemma largest_entryP m n (A : mat m n) i j : (i < m)%N -> (j < n)%N -> gabs1 (numerator A i j) <= largest_entry A.
Proof.
have top s k : nth 0 s k <= foldr Z.max 0 s by elim: s k => [|a s IH] [|k] //=; last have := IH k; lia.
move=> im jn; apply: Z.le_trans (top _ i); rewrite nth_tab //.
by apply: Z.le_trans (top _ j); rewrite nth_tab //; apply: Z.le_refl.
Qed.

Lemma gdot_bound a b n x y u v : (forall l, (l < n)%N -> gabs1 (nth g0 u l) <= a /\ gabs1 (nth g0 v l) <= b) ->
  gabs1 (gdot n x y u v) <= gabs1 (x, y) + Z.of_nat n * (a * b).
Proof.
elim: n x y u v => [|n IH] x y u v small; first by rewrite /=; lia.
have [ua vb] := small 0%N isT; have ab : 0 <= Z.of_nat n.+1 * (a * b).
  by do ![apply: Z.mul_nonneg_nonneg]; rewrite /gabs1 in ua vb; lia.
case: u small ua => [|[c d] u] small ua; first by rewrite [gdot _ _ _ _ _]/=; lia.
case: v small vb => [|[e f] v] small vb; first by rewrite [gdot _ _ _ _ _]/=; lia.
apply: Z.le_trans (IH _ _ u v (fun l => small l.+1)) _; rewrite Nat2Z.inj_succ /gabs1 /= in ua vb *.
have : (Z.abs c + Z.abs d) * (Z.abs e + Z.abs f) <= a * b by apply: Z.mul_le_mono_nonneg; lia.
by rewrite Z.mul_add_distr_r !Z.mul_add_distr_l -!Z.abs_mul; clear; move: (c * e) (c * f) (d * e) (d * f); lia.
Qed.
End Packing.

Local Open Scope ring_scope.

Lemma gC_inj : injective gC.
Proof.
move=> [a b] [c d] e; have := gzeroE (gsub (a, b) (c, d)); rewrite gCB e subrr eqxx /gzero /= => zero.
by congr pair; lia.
Qed.

Lemma packE w p u : (0 <= w)%z -> gC (pack w p u) = \sum_(j < p) zC (Zpos (pow2 w)) ^+ j * gC (nth g0 u j).
Proof.
move=> w0; elim: p u => [|p IH] u; first by rewrite big_ord0 gC0.
rewrite big_ord_recl mul1r nth0 /= gCD /gshift !shiftlE // ![(_ * Zpos _)%z]Z.mul_comm -/(gscale _ _) gCZ IH mulr_sumr.
by congr (_ + _); apply: eq_bigr => j _; rewrite nth_behead exprS mulrA.
Qed.

Lemma mtimesE m n p (A : mat m n) (B : mat n p) : mxC (mtimes A B) = mxC A *m mxC B.
Proof.
rewrite -mmulE; apply/matrixP=> i j; rewrite !mxE; congr (gC _ / _).
rewrite /numerator /mtimes /mmul zlog2E Z.shiftl_1_l.
set top := (Z.of_nat n * _)%z; set w := (_ + 2)%z; have w0 : (0 < w)%z by have := Z.log2_nonneg top; lia.
clear -w0; rewrite ![mrows _]/= ![nth [::] (tab _ _ _ _) i]nth_tab //.
set row := nth [::] (mrows A) i; set u := tab _ p (gdot _ _ _ _) _.
have -> : gdot n 0%z 0%z row (tab [::] n (pack w p) (mrows B)) = pack w p u.
  apply: gC_inj; rewrite gdotE gC0 add0r packE; last by lia.
  under [RHS]eq_bigr do rewrite nth_tab // gdotE gC0 add0r mulr_sumr.
  rewrite exchange_big; apply: eq_bigr => l _; rewrite nth_tab // packE ?mulr_sumr; last by lia.
  by apply: eq_bigr => k _; rewrite /= nth_columns // mulrCA.
apply: unpack_pack => // k kp; rewrite nth_tab //; apply: (@Z.le_lt_trans _ top).
  by apply: (@gdot_bound _ _ _ 0%z 0%z) => l ln; rewrite /= nth_columns //; split; apply: largest_entryP.
rewrite (_ : w - 1 = Z.succ (Z.log2 top))%z; last by lia.
have [/Z.log2_spec[]|low] := Z.lt_ge_cases 0%z top; first by [].
by rewrite Z.log2_nonpos //; lia.
Qed.
