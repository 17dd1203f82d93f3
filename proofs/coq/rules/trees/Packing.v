(* Labels packed into long integers, so that one product serves them all. Label i stands at the place 2^(width·i).
     packE            what a packed list is worth
     follows_unpack   the labels come back, if each is whole and fills at most a quarter of its place *)
From Prodtd Require Export Stored.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Definition gshift k (x : gauss) : gauss := (Z.shiftl x.1 k, Z.shiftl x.2 k).
(* The integer nearest to z/2^k. *)
Definition nearest k z := Z.shiftr (Z.shiftr z (k - 1) + 1) 1.

Section Packing.
Variables (blocks m : nat) (width : Z).

Definition shift_label k : label m -> label m := each_block blocks (mmap 1 (gshift k)).
Definition add_shifted k high low := add_labels blocks (shift_label k high) low.

(* Halving keeps the cost near linear. The fuel is at least the count of labels. *)
Fixpoint pack_from fuel (s : seq (label m)) :=
  if (fuel, s) is (fuel.+1, _ :: _ :: _) then
    let half := (size s)./2 in
    add_shifted (width * Z.of_nat half) (pack_from fuel (drop half s)) (pack_from fuel (take half s))
  else head [::] s.
Definition pack s := pack_from (size s) s.

Fixpoint unpack_from fuel n (l : label m) :=
  if (fuel, n) is (fuel.+1, _.+2) then
    let half := n./2 in let k := width * Z.of_nat half in
    let high := each_block blocks (mmap 1 (fun x => (nearest k x.1, nearest k x.2))) l in
    let low := each_pair blocks (mmap2 1 (fun x y => gsub x (gshift k y))) l high in
    unpack_from fuel half low ++ unpack_from fuel (n - half)%N high
  else nseq n l.
Definition unpack n := unpack_from n n.

(** * Meanings *)

Local Open Scope ring_scope.

Definition radix := zC (Zpos (pow2 width)).
Hypothesis width0 : (0 < width)%z.

Lemma radix_power i : zC (Zpos (pow2 (width * Z.of_nat i))) = radix ^+ i.
Proof. by rewrite /radix !zC_pow2 -?exprM; [congr (_ ^+ _) | |]; lia. Qed.

Lemma gshiftE i x : gC (gshift (width * Z.of_nat i) x) = radix ^+ i * gC x.
Proof. by rewrite -radix_power -gCZ /gshift !shiftlE ?(Z.mul_comm _ (Zpos _)) //; lia. Qed.

Lemma add_shiftedE i high low (b : 'I_blocks) :
  numC (block b (add_shifted (width * Z.of_nat i) high low)) = radix ^+ i *: numC (block b high) + numC (block b low).
Proof.
rewrite each_pairE numCD each_blockE; congr (_ + _); apply/matrixP=> r c.
by rewrite [RHS]mxE !numC_entry numerator_map gshiftE.
Qed.

Lemma halves n fuel : (n.+2 <= fuel.+1 -> [/\ 0 < n.+2./2, n.+2./2 < n.+2, n.+2./2 <= fuel & n.+2 - n.+2./2 <= fuel])%N.
Proof. by move=> le; split; lia. Qed.

Lemma pack_fromE fuel s (b : 'I_blocks) : (size s <= fuel)%N ->
  numC (block b (pack_from fuel s)) = \sum_(0 <= i < size s) radix ^+ i *: numC (block b (nth [::] s i)).
Proof.
elim: fuel s => [|fuel IH] [|x [|y t]] //; rewrite ?[size [::]]/= ?(@big_geq _ _ _ 0 0) ?block_nil //.
  by rewrite big_nat1 scale1r.
set s := [:: x, y & t]; move=> /halves; rewrite -[(size t).+2]/(size s) => -[_ lt lo hi].
rewrite -[pack_from _ s]/(add_shifted (width * Z.of_nat (size s)./2) (pack_from fuel (drop _ s))
  (pack_from fuel (take _ s))).
move: s (size s)./2 lt lo hi => s h lt lo hi; rewrite add_shiftedE !IH ?size_drop ?size_take ?lt // addrC.
rewrite [RHS](@big_cat_nat _ _ _ h) ?(ltnW lt) //=; congr (_ + _).
  by apply: eq_big_nat => i /= ih; rewrite nth_take.
by rewrite -{4}[h]add0n big_addn scaler_sumr; apply: eq_bigr => i _; rewrite scalerA -exprD nth_drop addnC.
Qed.

Lemma packE (I : finType) (x : I -> label m) (b : 'I_blocks) :
  numC (block b (pack (codom x))) = \sum_i radix ^+ enum_rank i *: numC (block b (x i)).
Proof.
rewrite pack_fromE // size_codom big_mkord (reindex _ (onW_bij _ (@enum_rank_bij I))).
by apply: eq_bigr => i _; rewrite nth_codom enum_rankK.
Qed.

Lemma nearestE k z w : (0 < k)%z -> 2%:R * `|zC z - zC (Zpos (pow2 k)) * zC w| < zC (Zpos (pow2 k)) -> nearest k z = w.
Proof.
move=> k0; rewrite -zC2 -zCM -zCB -zC_abs -zCM zC_lt pow2E /nearest ?Z.shiftr_div_pow2; try lia.
rewrite -{1 2}(Z.succ_pred k) Z.pow_succ_r -?Z.sub_1_r; last by lia.
have p0 : (0 < 2 ^ (k - 1))%z by apply: Z.pow_pos_nonneg; lia.
move: (2 ^ _)%z p0 => p p0 near; have := Z.div_mod z p; have := Z.mod_pos_bound z _ p0.
move: (z / p)%z (z mod p)%z => q r rest whole; suff: (2 * w - 1 <= q <= 2 * w)%z.
  by rewrite Z.pow_1_r; Z.div_mod_to_equations; lia.
by nia.
Qed.

Lemma nearest_gauss k x w : (0 < k)%z ->
  2%:R * `|gC x - zC (Zpos (pow2 k)) * gC w| < zC (Zpos (pow2 k)) -> (nearest k x.1, nearest k x.2) = w.
Proof.
move=> k0; rewrite -gCZ -gCB [RHS]surjective_pairing => near; congr pair;
  apply: nearestE k0 (le_lt_trans (le_times 2 _) near).
  by rewrite -zCM -zCB -[zC _](gC_re (gsub x (gscale _ w))); apply: (leif_normC_Re_Creal _).1.
rewrite -zCM -zCB -[zC _](gC_im (gsub x (gscale _ w))); move: (gC _) => z.
by rewrite -[`|z|]mul1r -normCi -normrM -normrN -ReMil; apply: (leif_normC_Re_Creal _).1.
Qed.

Lemma low_places (c : nat -> algC) n :
  (forall i, 4%:R * `|c i| <= radix) -> 2%:R * `|\sum_(i < n) radix ^+ i * c i| < radix ^+ n.
Proof.
have two : 2%:R <= radix by rewrite /radix zC_pow2 ?ler_eexpr ?ler1n //; lia.
move=> small; elim: n => [|n IH]; first by rewrite big_ord0 normr0 mulr0 ltr01.
have p0 : 0 <= radix ^+ n by apply/exprn_ge0/den_ge0.
rewrite big_ord_recr /=; apply: le_lt_trans (le_times 2 (ler_norm_add _ _)) _; rewrite mulrDr normrM (ger0_norm p0).
apply: lt_le_trans (ltr_le_add IH (lexx _)) _; rewrite exprS.
by_gap (le_over 2 (ler_wpmul2l p0 (small n +' two))).
Qed.

Lemma size_unpack_from fuel n l : size (unpack_from fuel n l) = n.
Proof.
elim: fuel n l => [|fuel IH] n l; first exact: size_nseq.
by case: n => [|[|n]] //; rewrite [size _]size_cat -/unpack_from !IH; lia.
Qed.

Lemma unpack_fromE (b : 'I_blocks) (r c : 'I_m) fuel n l (digits : nat -> gauss) : (n <= fuel)%N ->
  (forall i, 4%:R * `|gC (digits i)| <= radix) ->
  numC (block b l) r c = \sum_(i < n) radix ^+ i * gC (digits i) ->
  forall i, (i < n)%N -> numC (block b (nth [::] (unpack_from fuel n l) i)) r c = gC (digits i).
Proof.
elim: fuel n l digits => [|fuel IH] [|[|n]] l digits //.
  by move=> _ _ + [] // _; rewrite big_ord1 mul1r.
case/halves=> h0 lt lo hi small; rewrite [unpack_from _ _ _]/unpack_from -/unpack_from.
move: (n.+2) (n.+2./2) h0 lt lo hi => {}n h h0 lt lo hi;
  rewrite -[X in \sum_(i < X) radix ^+ i * gC (digits i)](subnKC (ltnW lt)) big_split_ord /=.
set high := each_block _ _ l; set low := each_pair _ _ l high; set S := \sum_(i < h) _ => total.
have [w ew] : exists w, gC w = \sum_(i < n - h) radix ^+ i * gC (digits (h + i)%N).
  apply: (big_ind (fun z => exists w, gC w = z)) => [|_ _ [u <-] [v <-]|i _]; [exists g0 | exists (gadd u v) |];
    rewrite ?gC0 ?gCD //.
  by eexists; apply: gshiftE.
have {}total : gC (numerator (block b l) r c) - radix ^+ h * gC w = S.
  rewrite -numC_entry total ew mulr_sumr; apply: canLR (addrK _) _; congr (_ + _).
  by apply: eq_bigr => i _; rewrite exprD mulrA.
have top : numerator (block b high) r c = w.
  by rewrite each_blockE numerator_map; apply: nearest_gauss;
    [lia | rewrite radix_power total; apply: (low_places _ small)].
move=> i ilt; rewrite nth_cat size_unpack_from; case: ltnP => [ih|hi'].
  by apply: IH => //; rewrite numC_entry each_pairE numerator_map2 gCB gshiftE top.
by rewrite (IH _ _ (fun i => digits (h + i)%N) hi) ?subnKC ?numC_entry ?top //; lia.
Qed.

(* Label i of x has gone to the position `place i` of l. *)
Lemma follows_unpack n (W : 'I_blocks -> 'M_n) d (I : finType) (x : I -> label m) place count l e :
  follows W (@over d _ _) x e -> (forall i, place i < count)%N -> 4%:R * ((e + 1) * zC (Zpos d)) <= radix ->
  (forall b : 'I_blocks, numC (block b l) = \sum_i radix ^+ place i *: numC (block b (x i))) ->
  carries W (@over d _ _) (unpack count l) e.
Proof.
move=> fx lt room total; pose group i := Ordinal (lt i); have sums := tracks_group group fx.
exists _, (fun p : 'I_count => nth [::] (unpack count l) p); split.
  by rewrite -codom_iota -[X in mkseq _ X](size_unpack_from count count l) mkseq_nth.
apply: (tracks_eq sums) => // b p; under eq_bigr do rewrite overE; rewrite overE -scaler_sumr; congr (_ *: _).
apply/matrixP=> r c;
  pose digits q := foldr (fun i => gadd (numerator (block b (x i)) r c)) g0 [seq i <- index_enum I | place i == q].
have digitsE q : gC (digits q) = (\sum_(i | place i == q) numC (block b (x i))) r c.
  by rewrite summxE -big_filter; apply: foldr_sum gC0 _ => i v; rewrite gCD numC_entry.
rewrite (@unpack_fromE _ _ _ _ _ _ digits) ?digitsE // => [q|].
  apply: le_trans room; apply: le_times; rewrite digitsE; have [qc|far] := ltnP q count; last first.
    rewrite big_pred0 => [|i]; last by apply: contraTF (lt i) => /eqP->; rewrite -leqNgt.
    by rewrite mxE normr0 mulr_ge0 // addr_ge0 ?ler01 ?(tracks_ge0 fx).
  have := tracks_entry b (Ordinal qc) r c sums; under eq_bigr do rewrite overE.
  by rewrite -scaler_sumr mxE normrM normfV (ger0_norm (den_ge0 d)) mulrC ler_pdivr_mulr.
rewrite total (partition_big group predT) //= summxE; apply: eq_bigr => q _.
by rewrite digitsE -entryZ scaler_sumr; congr (fun_of_matrix _ r c); apply: eq_bigr => i /eqP <-.
Qed.
End Packing.
