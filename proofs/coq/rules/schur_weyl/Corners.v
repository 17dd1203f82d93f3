(* Rule `schur-weyl`, "The totals": what is lost by keeping only rounded corners of some blocks.

   Every bound here adds over blocks. For that, a term 2√x of FORMAT.md stands as x/l + l for every l > 0.
   seen           what is known after the blocks below K
   seen_skip      a block that is not listed
   seen_corner    a listed block
   seen_all       Tr(ρ − γσ)₊ for N copies is within lost + turned of the sum over the corners *)
From Prodtd Require Export Frame.
From Prodtd Require Import Positive.
From mathcomp Require Import zify.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Tools.
Context {C : numClosedFieldType}.

Lemma dot_real m n (F : 'M[C]_(m, n)) : (forall i j, 0 <= F i j) -> dot F F = \sum_i \sum_j F i j ^+ 2.
Proof. by move=> pos; rewrite dotE exchange_big; do 2![apply: eq_bigr => ? _]; rewrite geC0_conj. Qed.

Lemma shrunk_dot m n (F H : 'M[C]_(m, n)) : (forall i j, 0 <= H i j) -> (forall i j, H i j <= F i j) ->
  [/\ dot H H <= dot F F, dot (F - H) (F - H) + dot H H <= dot F F & dot (F + H) (F + H) <= 4%:R * dot F F].
Proof.
move=> H0 HF; have F0 i j := le_trans (H0 i j) (HF i j).
have gap : dot (F - H) (F - H) + dot H H <= dot F F.
  rewrite !dot_real // => [|i j]; last by rewrite !mxE subr_ge0.
  rewrite -big_split ler_sum // => i _; rewrite -big_split ler_sum // => j _; rewrite !mxE /=.
  by by_gap (le_times 2 (ler_wpmul2l (H0 i j) (HF i j))).
have d0 := dot_ge0 (F - H); split=> //; first by_gap (gap +' d0).
by move: (le_times 2 gap +' le_times 3 d0); rewrite dotBl !dotBr dotDl !dotDr => le; by_gap le.
Qed.

Lemma shrunk_gram m n (F H : 'M[C]_(m, n)) l : (forall i j, 0 <= H i j) -> (forall i j, H i j <= F i j) -> 0 < l ->
  norm_le (F *m F^† - H *m H^†) (dot (F - H) (F - H) / l + l * dot F F).
Proof.
move=> H0 HF l0; have [_ _ sum] := shrunk_dot H0 HF; have nz := lt0r_neq0 l0.
have real : (l / 2%:R)^* = l / 2%:R by rewrite geC0_conj // divr_ge0 ?ler0n ?ltW.
apply: norm_le_weaken (@norm_leZ _ _ l^-1 _ _ _ (norm_le_cross_sum (F - H) (l / 2%:R *: (F + H)))) _ _.
- by rewrite invr_ge0 ltW.
- by rewrite adjZ real adjB adjD; expand; linear.
by rewrite dotZl dotZr real; by_gap (le_over 4 (ler_wpmul2l (ltW l0) sum)).
Qed.

(** A corner, filled up with zeros *)

Definition corner s (f : nat -> nat -> C) : 'M[C]_s := \matrix_(i, j) f i j.
Definition diagonal (p : nat -> C) (i j : nat) := if i == j then p i else 0.

Lemma sum_at s (i : nat) (f : nat -> C) : \sum_(l < s) (i == l)%:R * f l = if (i < s)%N then f i else 0.
Proof.
elim: s => [|s IH]; rewrite ?big_ord0 // big_ord_recr IH /= ltnS.
by case: ltngtP => [||->] //=; rewrite ?mul0r ?addr0 ?mul1r ?add0r.
Qed.

Lemma diagonal_tr s p : \tr (corner s (diagonal p)) = \sum_(i < s) p i.
Proof. by apply: eq_bigr => i _; rewrite mxE /diagonal eqxx. Qed.

Lemma diagonal_psd s p : (forall i, (i < s)%N -> 0 <= p i) -> psd (corner s (diagonal p)).
Proof.
move=> pos; apply: psd_same (@ldl_psd _ _ _ 1%:M (\row_(i < s) p i) _) _ => [i|]; first by rewrite mxE pos.
by rewrite adj1 mul1mx mulmx1; apply/matrixP=> i j; rewrite !mxE /diagonal -val_eqE /=; case: eqP.
Qed.

Section Padding.
Variables (m s : nat) (fits : (s <= m)%N).
Definition embedding : 'M[C]_(m, s) := \matrix_(i, j) (i == j :> nat)%:R.
Definition padded (f : nat -> nat -> C) := corner m (fun i j => if (i < s)%N && (j < s)%N then f i j else 0).

Lemma embedding_isometry : embedding^† *m embedding = 1%:M.
Proof.
apply/matrixP=> i j; rewrite !mxE; under eq_bigr do rewrite !mxE conjC_nat eq_sym.
by rewrite (sum_at _ _ (fun l => (l == j)%:R)) (leq_trans _ fits).
Qed.

Lemma paddedE f : padded f = embedding *m corner s f *m embedding^†.
Proof.
apply/matrixP=> i j; rewrite !mxE andbC.
transitivity (\sum_(l < s) (j == l :> nat)%:R * if (i < s)%N then f i l else 0).
  by rewrite (sum_at _ _ (fun l => if (i < s)%N then f i l else 0)); case: (j < s)%N.
apply: eq_bigr => l _; rewrite !mxE conjC_nat mulrC -(sum_at _ _ (f^~ l)); congr (_ * _).
by apply: eq_bigr => k _; rewrite !mxE.
Qed.

Lemma padded_gram f : padded f *m (padded f)^† = embedding *m (corner s f *m (corner s f)^†) *m embedding^†.
Proof. by rewrite paddedE !adjM adjK !mulmxA -(mulmxA _ _ embedding) embedding_isometry mulmx1. Qed.

Lemma embedding_tr X : \tr (embedding *m X *m embedding^†) = \tr X.
Proof. by rewrite mxtrace_mulC mulmxA embedding_isometry mul1mx. Qed.

Lemma padded_dot (f : nat -> nat -> C) :
  (forall i j : 'I_s, 0 <= f i j) -> dot (padded f) (padded f) = \sum_(i < s) \sum_(j < s) f i j ^+ 2.
Proof.
move=> pos; rewrite -tr_gram padded_gram embedding_tr tr_gram dot_real => [|i j]; last by rewrite mxE.
by do 2![apply: eq_bigr => ? _]; rewrite mxE.
Qed.
End Padding.

Lemma triangle_count s : \sum_(i < s) \sum_(j < s) (j <= i)%:R = s%:R * (s%:R + 1) / 2%:R :> C.
Proof.
elim: s => [|s IH]; first by rewrite big_ord0 !mul0r.
rewrite big_ord_recr /= (eq_bigr (fun i : 'I_s => \sum_(j < s) (j <= i)%:R)) => [|i _]; last first.
  by rewrite big_ord_recr /= leqNgt ltn_ord addr0.
rewrite IH (eq_bigr (fun=> 1)) => [|j _]; last by rewrite -ltnS ltn_ord.
by rewrite sumr_const card_ord; arithmetic.
Qed.

End Tools.

Section Totals.
Context {C : numClosedFieldType}.
Variables (N : nat) (w : 'cV[C]_2) (A B : 'M[C]_2) (gamma : C).
Hypotheses (w0 : dot w w != 0) (sA : state A) (sB : state B) (gamma0 : 0 <= gamma).
Let l := weight_along w A.
Let a := weight_along w B.
Let d := frame_delta w B.
Let As := block_state N l 0 (1 - l).
Let Bs := block_state N a (1 - a - d) d.

(* The true blocks have the value E and the traces TA and TB. The corners have E', α, β and t·4^−p. *)
Definition within (E TA TB E' alpha beta t : C) := forall x y, 0 < x -> 0 < y ->
  let moved := gamma * ((TB - beta) / x + x * TB + t / y + y * TB) in
  E' <= E + (TA - alpha) + moved /\ E <= E' + (TA - alpha) + moved.

Definition seen K E' alpha beta t :=
  forall E : nat -> C, (forall k, (k < K)%N -> is_distance (As k) (gamma *: Bs k) (E k)) ->
  within (\sum_(k < K) E k) (\sum_(k < K) \tr (As k)) (\sum_(k < K) \tr (Bs k)) E' alpha beta t.

Lemma seen0 : seen 0 0 0 0 0.
Proof. by move=> E _ x y _ _; rewrite !big_ord0 /= subrr !(mul0r, mulr0, addr0). Qed.

Lemma seen_next K E1 a1 b1 t1 E2 a2 b2 t2 : seen K E1 a1 b1 t1 ->
  (forall E, is_distance (As K) (gamma *: Bs K) E -> within E (\tr (As K)) (\tr (Bs K)) E2 a2 b2 t2) ->
  seen K.+1 (E1 + E2) (a1 + a2) (b1 + b2) (t1 + t2).
Proof.
move=> old new E dE x y x0 y0; have [lo hi] := old E (fun k lt => dE k (ltnW lt)) x y x0 y0.
have [lo' hi'] := new _ (dE K (ltnSn K)) x y x0 y0; move: lo hi lo' hi'; rewrite !big_ord_recr /=.
by move: x^-1 y^-1 => x' y' lo hi lo' hi'; split; [by_gap (lo +' lo') | by_gap (hi +' hi')].
Qed.

Lemma seen_skip K K' E alpha beta t : (K <= K')%N -> seen K E alpha beta t -> seen K' E alpha beta t.
Proof.
move=> /subnK<- old; elim: (K' - K)%N => // j; rewrite addSn; move: (j + K)%N => k /(@seen_next _ _ _ _ _ 0 0 0 0).
rewrite !addr0; apply=> D [le ge] x y /ltW x0 /ltW y0 moved; have pB := gram_psd (block_root N a (1 - a - d) d k).
have m0 : 0 <= moved by rewrite mulr_ge0 // subr0 mul0r addr0 !addr_ge0 // mulr_ge0 ?invr_ge0 // psd_tr.
split; first by_gap (m0 +' dist_le_ge0 le +' psd_tr (gram_psd _ : psd (As k))).
by have hi := dist_ge_le ge (dist_le_positive_part (gram_psd _) (psdZ gamma0 pB) (erefl _)); by_gap (m0 +' hi).
Qed.

Lemma first_block_diagonal k : (k <= N./2)%N -> As k = corner _ (diagonal (fun i => square N l 0 (1 - l) k i i)).
Proof.
move=> half; have [l0 l1 _ _ _] := frame w0 sA sB.
have off i j : i != j -> square N l 0 (1 - l) k i j = 0.
  by rewrite /square; case: ltngtP => // lt _; rewrite expr0n subn_eq0 leqNgt lt !(mulr0, mul0r).
apply/matrixP=> i j; rewrite !mxE (bigD1 i) //= big1 => [|h hi]; last by rewrite !mxE off ?sqrtC0 ?mul0r // eq_sym.
rewrite !mxE addr0 /diagonal geC0_conj ?sqrtC_ge0 ?square_ge0 //.
by case: eqVneq => [<-|ji]; rewrite -?expr2 ?sqrtCK // (off j i) ?sqrtC0 ?mulr0 // eq_sym.
Qed.

(* p and q are the rounded squares of ρ and of σ, and g holds the roots of q, rounded down by at most u. *)
Lemma seen_corner k s p q g u E1 a1 b1 t1 E' : (k <= N./2)%N -> (s <= (N - 2 * k).+1)%N -> 0 <= u ->
  (forall i, (i < s)%N -> p i <= square N l 0 (1 - l) k i i) ->
  (forall i j, (i < s)%N -> (j < s)%N ->
     [/\ q i j <= square N a (1 - a - d) d k i j, 0 <= g i j, g i j ^+ 2 <= q i j & q i j <= (g i j + u) ^+ 2]) ->
  is_distance (corner s (diagonal p)) (gamma *: (corner s g *m (corner s g)^†)) E' ->
  seen k E1 a1 b1 t1 ->
  seen k.+1 (E1 + E') (a1 + \sum_(i < s) p i) (b1 + \sum_(i < s) \sum_(j < s) q i j)
       (t1 + s%:R * (s%:R + 1) / 2%:R * u ^+ 2).
Proof.
move=> half fits u0 below rounded /(isometry_distance (embedding_isometry fits)) dE' /seen_next; apply=> E dE x y x0 y0.
have [l0 l1 _ [a0 r0 d0] _] := frame w0 sA sB; rewrite -scalemxAr -scalemxAl -padded_gram // in dE'.
set A' := embedding _ _ *m _ *m _ in dE'; set H := padded _ s g in dE'.
pose F := block_root N a (1 - a - d) d k; pose R := padded (N - 2 * k).+1 s (fun i j => sqrtC (q i j)).
have roots i j : (i < s)%N -> (j < s)%N -> [/\ 0 <= q i j, 0 <= g i j, g i j <= sqrtC (q i j), sqrtC (q i j) <= g i j + u
    & sqrtC (q i j) <= sqrtC (square N a (1 - a - d) d k i j)].
  move=> is_ js; have [qQ g0 gq qg] := rounded i j is_ js; have q0 := le_trans (exprn_ge0 2 g0) gq.
  by split=> //; rewrite -ler_sqr ?sqrtCK // nnegrE ?sqrtC_ge0 ?addr_ge0 ?square_ge0.
have /all_and4[] : forall ij, [/\ 0 <= H ij.1 ij.2, H ij.1 ij.2 <= R ij.1 ij.2, 0 <= R ij.1 ij.2 & R ij.1 ij.2 <= F ij.1 ij.2].
  move=> [i j]; rewrite !mxE /=; case: andP => [[/roots h /h[q0 ? ? _ ?]]|_]; last by rewrite sqrtC_ge0 square_ge0.
  by rewrite sqrtC_ge0.
move=> /(_ (_, _)) /= H0 /(_ (_, _)) /= HR /(_ (_, _)) /= R0 /(_ (_, _)) /= RF; have [RR gap _] := shrunk_dot R0 RF.
have eR : dot R R = \sum_(i < s) \sum_(j < s) q i j.
  rewrite padded_dot // => [|i j]; first by do 2![apply: eq_bigr => ? _]; rewrite sqrtCK.
  by rewrite sqrtC_ge0; case: (roots i j).
have fine : dot (R - H) (R - H) <= s%:R * (s%:R + 1) / 2%:R * u ^+ 2.
  have -> : R - H = padded _ s (fun i j => sqrtC (q i j) - g i j).
    by apply/matrixP=> i j; rewrite !mxE; case: ifP; rewrite ?subr0.
  rewrite padded_dot // => [|i j]; last by rewrite subr_ge0; case: (roots i j).
  rewrite -triangle_count mulr_suml ler_sum // => i _; rewrite mulr_suml ler_sum // => j _.
  have [_ g0 lo hi top] := roots i j (ltn_ord i) (ltn_ord j); rewrite /square in top.
  case: ltnP top => _ top; last by rewrite mul1r ler_sqr ?nnegrE ?subr_ge0 // ler_subl_addl.
  rewrite sqrtC0 in top; suff -> : sqrtC (q i j) = g i j by rewrite subrr expr0n mul0r.
  by apply/le_anti; rewrite lo (le_trans top).
cbv zeta; set moved := gamma * _; have near : norm_le (gamma *: (Bs k - H *m H^†)) moved.
  apply: norm_leZ gamma0 (norm_le_weaken (norm_leD (shrunk_gram R0 RF x0) (shrunk_gram H0 HR y0)) _ _).
    by rewrite addrA subrK.
  rewrite [\tr _]tr_gram -/F -eR -addrA ler_add ?ler_add2r ?ler_add ?ler_pmul2r ?ler_pmul2l ?invr_gt0 //.
  by rewrite ler_subr_addr.
have rest : psd (As k - A').
  rewrite /A' -paddedE first_block_diagonal //; pose f i := square N l 0 (1 - l) k i i - (if (i < s)%N then p i else 0).
  apply: psd_same (@diagonal_psd _ _ f _) _ => [i _|].
    by rewrite subr_ge0; case: ifP => [/below|_] //; apply: square_ge0.
  by apply/matrixP=> i j; rewrite !mxE /diagonal; case: eqP => [<-|]; rewrite ?andbb ?if_same ?subr0.
have <- : \tr A' = \sum_(i < s) p i by rewrite embedding_tr // diagonal_tr.
clearbody moved A' H; move: (As k) (Bs k) (H *m H^†) dE dE' near rest => X Y Y' dE dE' near rest.
rewrite -!addrA; split; [apply: distance_moved dE' dE _ | apply: distance_moved dE dE' _] => M eM.
  by move: (norm_le_effect eM near +' psd_tr_mul eM.1 rest +' psd_tr rest); expand_trace => le; by_gap le.
by move: (norm_le_effect eM (norm_leN near) +' effect_tr eM rest); expand_trace => le; by_gap le.
Qed.

(* The roots e, e' and turned are rounded up. *)
Theorem seen_all E alpha beta t e e' turned : seen N./2.+1 E alpha beta t ->
  0 <= e -> 1 - beta <= e ^+ 2 -> 0 <= e' -> t <= e' ^+ 2 -> 0 <= turned -> N%:R ^+ 2 * coherence w A <= turned ^+ 2 ->
  let error := 1 - alpha + gamma * (2%:R * e + 2%:R * e') + turned in
  dist_ge (tensor_power N A) (gamma *: tensor_power N B) (E - error) /\
  dist_le (tensor_power N A) (gamma *: tensor_power N B) (E + error).
Proof.
move=> all e0 le e0' le' turned0 far /=; have [l0 l1 c0 range [V [A' [VV sA' near eA eB]]]] := frame w0 sA sB.
have power (X : 'M[C]_2) : state X -> state (tensor_power N X) by move=> sX; apply: state_kron.
have [D dD] := scaled_distance (power _ sA).1 (power _ sB).1 gamma0.
have [D' dD'] := scaled_distance (power _ sA').1 (power _ sB).1 gamma0.
have /fin_all_exists[F dF] (k : 'I_(N./2.+1)) : exists F, is_distance (As k) (gamma *: Bs k) F.
  by apply: scaled_distance gamma0; apply: gram_psd.
have /all : forall k, (k < N./2.+1)%N -> is_distance (As k) (gamma *: Bs k) (F (inord k)).
  by move=> k lt; have := dF (inord k); rewrite inordK.
under eq_bigr do rewrite inord_val.
rewrite -(blocks_distance sA'.1 sB.1 VV gamma0 (And3 l0 (lexx 0) l1) range eA eB dD' dF); case: range => a0 u0 d0.
have unit (X : 'M[C]_2) : state X -> \tr (V *m X *m V^†) ^+ N = 1 by case=> _ tX; rewrite mxtrace_mulC mulmxA VV mul1mx tX expr1n.
rewrite !block_weights // -eA -eB !unit // => bounds.
have root z r h : 0 <= r -> z <= r ^+ 2 -> 0 < h -> z / (r + h) <= r :> C.
  by move=> r0 zr h0; rewrite ler_pdivr_mulr ?ltr_paddl //; by_gap (zr +' mulr_ge0 r0 (ltW h0)).
have limit (z z' : C) : (forall x y, 0 < x -> 0 < y -> z <= z' + gamma * ((1 - beta) / x + x * 1 + t / y + y * 1)) ->
    z <= z' + gamma * (2%:R * e + 2%:R * e').
  move=> each; apply/ler_addgt0Pr=> h h0; have g1 : 0 < 2%:R * gamma + 1 by rewrite ltr_paddl ?mulr_ge0 ?ler0n ?ltr01.
  rewrite -(divfK (lt0r_neq0 g1) h); move: (h / _) (divr_gt0 h0 g1) => {h0}h h0.
  have := each _ _ (ltr_paddl e0 h0) (ltr_paddl e0' h0) +' ler_wpmul2l gamma0 (root _ _ _ e0 le h0 +' root _ _ _ e0' le' h0).
  by move: (_ + h)^-1 (_ + h)^-1 => ? ? sum; by_gap (sum +' ltW h0).
have lo := limit _ _ (fun x y x0 y0 => (bounds x y x0 y0).1); have hi := limit _ _ (fun x y x0 y0 => (bounds x y x0 y0).2).
have {}near : norm_le (tensor_power N A - tensor_power N A') (2%:R * turned).
  apply: norm_le_weaken (kron_telescoping _ (fun=> sA) (fun=> sA') (fun=> near)) _ _ => //.
  rewrite sum_const_seq size_nseq mulrCA le_times // -ler_sqr ?nnegrE ?mulr_ge0 ?ler0n ?sqrtC_ge0 //.
  by rewrite exprMn sqrtCK.
have same : \tr (tensor_power N A) = \tr (tensor_power N A') by rewrite (power _ sA).2 (power _ sA').2.
have up : D <= D' + turned.
  by apply: distance_moved dD dD' _ => M /(norm_le_dist same near); expand_trace => h; by_gap h.
have down : D' <= D + turned.
  have := norm_leN near; rewrite opprB => /(norm_le_dist (esym same)) back.
  by apply: distance_moved dD' dD _ => M /back; expand_trace => h; by_gap h.
by split; [apply: dist_ge_weaken dD.2 _; by_gap (lo +' down) | apply: dist_le_weaken dD.1 _; by_gap (hi +' up)].
Qed.

End Totals.
