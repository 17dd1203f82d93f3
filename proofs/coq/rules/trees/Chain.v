(* The leaves and merges that `measurement` and `branches` share (FORMAT.md, "The chained form"). *)
From Prodtd Require Export Packing.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition JOINED := 1024.
Definition POSITIONS := 2 ^ 20.
Definition DUST := 4.

Definition read_instruments name j : result (table kraus) :=
  let* listed := read_each "the instruments" (fun j =>
    fields "an instrument" [:: "memory"; "kraus"] [::] j ;;
    let n := columns_of (get "kraus" j) in
    expect "an instrument acts on too many levels" (Z.of_nat n <=? JOINED) ;; read_kraus name false n j) j in
  Ok (table_of listed).

Section Chain.
Variables (blocks : nat) (bits : Z) (instruments : table kraus).

Definition clean_down y := let z := units_down bits y in if Z.abs z <=? DUST then 0 else z.

(* The first two blocks are Hermitian. Above their diagonal, this gives the conjugate of the entry below. *)
Definition round_complex m b (A : mat m m) :=
  (mbuild m m 1 (fun i j => let x := numerator A i j in (units_down bits (Ratio x.1 (mden A)),
     if ltn b 2%N && ltn i j then - clean_down (- Ratio x.2 (mden A)) else clean_down (Ratio x.2 (mden A)))),
   6 * Z.of_nat m * Z.of_nat m).

(* The count of pools, and the action of an operator on all of them at once. *)
Definition joined width m m' p (xs : seq (label m)) (ys : seq (label m')) j :
  result (nat * (mat p (m * m') -> label p)) :=
  if lookup "pools" j is Some grouping then
    let* pools := pool_labels blocks grouping xs ys in
    let all := pack blocks width pools in Ok (size pools, fun K => apply_operator blocks K all)
  else
    let x := pack blocks width xs in let y := pack blocks width ys in let count := (size xs + size ys).-1%N in
    if ys is [:: _] then
      (* The short factor goes first, which spares most of the long products. *)
      let short := each_block blocks (mkron (mone m)) y in
      let long := each_block blocks (fun X => mkron X (mone m')) x in
      Ok (count, fun K => let adjoint := madj K in
                          each_pair blocks (fun Y X => mmul (mmul (mmul K Y) X) adjoint) short long)
    else let all := kron_labels blocks x y in Ok (count, fun K => apply_operator blocks K all).

Definition chain_merge u v j : result memory :=
  let* index := read_integer "instrument" 0 NODES (get "instrument" j) in
  let* k := look_up "instrument" instruments index in
  let n := (size_of u * size_of v)%N in
  expect "the instrument must act on the product of the two memories" (eqn (inputs k) n) ;;
  let* shifts := read_integers_of "the shifts" (size (rows_in k)) (get "shifts" j) in
  expect "the shifts must not be negative" (all (Z.leb 0) shifts) ;;
  let e := joint_units bits (error_of u) (error_of v) in
  let d := (scale_of k * (pow2 bits * pow2 bits) * scale_of k)%positive in
  (* No exact entry exceeds e + 1. *)
  let width := zlog2 (qceil (4 * ((dyadic e bits + 1) * qint (Zpos d)))) + 1 in
  let* (pools, apply) := joined width (outputs k) (labels_of u) (labels_of v) j in
  let positions := Z.of_nat pools + foldr Z.max 0 shifts in
  limit "the count of positions" (positions <=? POSITIONS) ;;
  let total :=
    foldr (fun '(K, shift) => add_shifted blocks (width * shift) (apply K)) [::] (zip (operators n k) shifts) in
  let sums := unpack blocks width (Z.to_nat positions) total in
  let* sums := optional "labels" j sums
    (fun groups => gather_by [::] (@add_labels blocks _) "the labels" groups sums) in
  settle blocks bits (@round_complex _) (@over d _ _) sums e.

Definition merge_fields := fields "a merge" [:: "left"; "right"; "instrument"; "shifts"] [:: "pools"; "labels"].

Definition leaf_fields keys j :=
  if has_key "instrument" j then fields "a leaf" (cat keys [:: "instrument"; "shifts"]) [:: "labels"] j
  else fields "a leaf" keys [::] j.

Definition unit_memory := Memory [:: nseq blocks (mscalar 1 (qint (Zpos (pow2 bits))))] 0.

Definition chain_leaf m (exact : label m) j : result memory :=
  let* plain := settle blocks bits (@round_complex _) id [:: exact] 0 in
  if has_key "instrument" j then chain_merge unit_memory plain j else Ok plain.
End Chain.

(** * Soundness *)

Local Open Scope ring_scope.

Definition all_instruments (t : table kraus) := forall index k, fetch index t = Some k -> is_instrument k.

Lemma read_instrumentsP name j : ensures (read_instruments name j) all_instruments.
Proof.
apply: bind_with (read_eachP (P := is_instrument) _ _ _) _ => [v|listed ok index k].
  by do 2!apply: bind_any => _; apply: ensures_weaken (read_krausP _ _ _ _) _ => k [].
by case/(fetch_table_of k)=> i lt [_ ->]; apply: Forall_nth.
Qed.

Section Sound.
Variables (blocks : nat) (bits : Z) (instruments : table kraus).
Hypotheses (bits0 : (0 <= bits)%z) (checked : all_instruments instruments).
Local Notation val := (in_units bits).

Lemma clean_down_near y : `|val (clean_down bits y) - qC y| <= val 5%z.
Proof.
have := units_down_near y bits0; rewrite /clean_down (in_unitsD _ 4%z 1%z); move: (units_down _ _) => z near.
apply: le_trans (ler_dist_add (val z) _ _) (ler_add _ near).
rewrite -mulrBl -zCB normf_div (ger0_norm (den_ge0 _)) ler_pmul2r ?invr_gt0 // -zC_abs zC_le /DUST.
by case: ifP; lia.
Qed.

Lemma round_complexP m b (A : mat m m) :
  entry_norm (mxC (over (pow2 bits) (round_complex bits b A).1) - mxC A) <= val (round_complex bits b A).2.
Proof.
apply: entry_norm_units => i j; rewrite entryD entryN /abs1 !raddfB /= -!entry_reE -!entry_imE (in_unitsD _ 1%z 5%z).
rewrite {1}/entry_re {1}/entry_im -![numerator (over _ _) i j]/(numerator (mbuild m m 1 _) i j) numerator_build.
apply: ler_add (units_down_near _ bits0) _; rewrite [(_, _).2]/=; case: ifP => _; last exact: clean_down_near.
by rewrite qC_ratio zCN mulNr -opprD normrN -[qC (entry_im _ _ _)]opprK -qCN; apply: clean_down_near.
Qed.

Section Merge.
Variables (n n' : nat) (W : 'I_blocks -> 'M[CC]_n) (W' : 'I_blocks -> 'M[CC]_n').
Let both b := W b *t W' b.

Lemma joinedP width m m' p (xs : seq (label m)) (ys : seq (label m')) e e' j (d := pow2 bits) : (0 < width)%z ->
  carries W (@over d _ _) xs (val e) -> carries W' (@over d _ _) ys (val e') ->
  ensures (joined blocks width p xs ys j) (fun '(count, apply) => exists (I : finType) (x : I -> label (m * m')) place,
    [/\ follows both (@over (d * d) _ _) x (val (joint_units bits e e')), forall i, (place i < count)%N
      & forall K (b : 'I_blocks),
        numC (block b (apply K)) = sandwich (numC K) (\sum_i radix width ^+ place i *: numC (block b (x i)))]).
Proof.
move=> w0 [I [x [-> fx]]] [J [y [-> fy]]]; have pairs := follows_kron bits0 fx fy; rewrite /joined;
  case: lookup => [grouping|].
  apply: bind_with (pool_labelsP _ pairs) _ => _ [L [z [-> fz]]].
  exists L, z, (fun l => enum_rank l : nat); split=> // [l|K b]; first by rewrite size_codom.
  by rewrite each_blockE !numCM numC_adj packE.
set px := pack _ _ (codom x); set py := pack _ _ (codom y); set count := (_ + _).-1%N; set P := (X in ensures _ X).
suff ok apply :
  (forall K (b : 'I_blocks), numC (block b (apply K)) = sandwich (numC K) (numC (block b px) *t numC (block b py))) ->
    P (count, apply).
  case: (codom y) => [|? []] => *; apply: ok => K b;
    rewrite ?each_pairE !each_blockE ?each_pairE !numCM numC_adj !numC_kron //.
  by rewrite ![numC (mone _)]moneE -(mulmxA (numC K)) tensmx_mul mul1mx mulmx1.
move=> each; do 2!eexists; exists (fun k : I * J => enum_rank k.1 + enum_rank k.2)%N; split=> [|k|K b];
  first exact: pairs.
  by rewrite /count !size_codom; case: (enum_rank k.1) (enum_rank k.2) => [i +] [i' +] /=; move: #|_| #|_|; lia.
rewrite each !packE // tens_sum; congr sandwich; apply: eq_bigr => k _.
by rewrite each_pairE numC_kron tensZl tensZr scalerA exprD.
Qed.

Lemma chain_mergeP u v j :
  stores bits W u -> stores bits W' v -> ensures (chain_merge blocks bits instruments u v j) (stores bits both).
Proof.
move=> su sv; rewrite /chain_merge; step=> index; apply: bind_with (look_upP _ _ _) _ => k /checked.
rewrite /is_instrument => ok; step=> /eqnP fit; rewrite fit in ok; have [J [K [eK iK]]] := ok.
apply: bind_with (read_integers_ofP _ _ _) _ => shifts sized; step=> /(all_nthP 0%z) positive.
have {}sized : size shifts = #|J| by rewrite sized -(size_codom K) -eK size_map.
cbv zeta; set e := joint_units _ _ _; set d := (_ * scale_of k)%positive; set room := (4 * _)%q; set width := (_ + 1)%z.
have w0 : (0 < width)%z by have := Z.log2_nonneg (qceil room); rewrite /width zlog2E; lia.
have enough : 4%:R * ((val e + 1) * zC (Zpos d)) <= radix width.
  have /andP[_] := qceilP room; rewrite {1}/room !qCM qCD qC1 !qC_int (zC_nat 4) => /le_trans; apply.
  rewrite zC_le pow2E; last by lia.
  have := Z.log2_spec (qceil room); have := Z.pow_pos_nonneg 2 width; rewrite /width zlog2E Z.add_1_r.
  by have := Z.log2_nonneg (qceil room); move: (2 ^ Z.succ _)%z (2 ^ Z.log2 _)%z; lia.
clearbody width; apply: bind_with (joinedP _ _ w0 su sv) _ => -[pools apply] [I [x [place [fx lt each]]]]; step=> _.
set sums := unpack _ _ _ _; suff [L [y [-> fy]]] : carries both (@over d _ _) sums (val e).
  apply: bind_with (optionalP (P := fun s => carries both (@over d _ _) s (val e)) _ _ _ _) _ => [|groups|s].
    by exists L, y.
    by apply: ensures_weaken (gather_byP _ _ _ _ _) _ => s; apply: follows_gathered.
  exact/settleP/round_complexP.
pose shift (t : J) := Z.to_nat (nth 0%z shifts (enum_rank t)).
have eshifts : shifts = codom (fun t => Z.of_nat (shift t)).
  by rewrite {1}(codom_sized 0%z sized); apply: eq_codom => t; rewrite Z2Nat.id //; apply/Z.leb_le/positive;
    rewrite sized.
pose position (t : I * J) := (place t.1 + shift t.2)%N.
apply: (follows_unpack w0 (follows_operators iK fx) (_ : forall t, position t < _)%N enough) => [[i t]|b].
  have : (Z.of_nat (shift t) <= foldr Z.max 0 shifts)%z.
    by rewrite [X in foldr _ _ X]eshifts codomE; elim: (enum J) (mem_enum J t) => //= t' s IH /predU1P[<-|/IH]; lia.
  by have := lt i; rewrite /position /=; lia.
rewrite eK [X in zip _ X]eshifts !codomE zip_map foldr_map.
rewrite (foldr_sum (value := fun l => numC (block b l)) (F :=
  fun t => radix width ^+ shift t *: numC (block b (apply (K t)))))
  ?block_nil // => [|t l]; last exact: add_shiftedE.
under eq_bigr do rewrite each sandwich_sumr scaler_sumr; rewrite big_enum exchange_big pair_bigA; apply: eq_bigr => t _.
by rewrite each_blockE !numCM numC_adj /sandwich -scalemxAr -scalemxAl scalerA -exprD addnC.
Qed.
End Merge.

Lemma unit_memoryP : stores bits (fun _ : 'I_blocks => 1%:M : 'M[CC]_1) (unit_memory blocks bits).
Proof.
do 2!eexists; split; first exact: codom_unit.
rewrite /= in_units0; apply: (tracks_eq (tracks_start (fun=> factors_state state1))) => // b _.
by rewrite /block nth_nseq ltn_ord overE [numC _](mscalarE 1 (qint _)) qC_int scale_scalar_mx mulVf.
Qed.

(* With an instrument, the blocks below the leaf have the unit's factor 1 on their left. *)
Lemma chain_leafP m (exact : label m) W j :
  (forall b : 'I_blocks, mxC (block b exact) = W b) -> (forall b, factors (W b) 1 1) ->
  ensures (chain_leaf blocks bits instruments exact j)
    (fun node => stores bits W node \/ stores bits (fun b => (1%:M : 'M_1) *t W b) node).
Proof.
move=> eW small; apply: bind_with (settleP (W := W) (@round_complexP m) _) _ => [|plain ok].
  by do 2!eexists; split; [exact: codom_unit | rewrite in_units0; apply: (tracks_eq (tracks_start small))].
by case: ifP => _; [apply: ensures_weaken (chain_mergeP j unit_memoryP ok) _; right | left].
Qed.
End Sound.
