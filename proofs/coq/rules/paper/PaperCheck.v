(* Rule `paper`, executable. Each quantity is computed as Statements.v defines it, and Paper.v does the rest. *)
From Prodtd Require Import TraceNorm Paper Rule.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope ratio_scope.

Definition qnat n := qint (Z.of_nat n).

Definition unpacked d n e (z : seq Z) : held d n :=
  let row := [seq (x, 0%z) | x <- z] in
  if d return held d n then mre (Mat 1 n (pow2 e) [:: row]) else
  let Z := Mat n n 1 (reshape (nseq n n) row) in
  mmap2 (pow2 (e + 1)) (fun x y => (x.1 + y.1, x.1 - y.1)%z) Z (mtranspose Z).

Definition read_packed key d n j : result (held d n) :=
  let* words := read_integers_of key (height d n * n).+1 (get key j) in let e := head 0%z words in
  expect "a packed matrix must open with an exponent from 0 to 400000" ((0 <=? e) && (e <=? BITS))%z ;;
  Ok (unpacked d n e (behead words)).

Definition largest_part m n (A : mat m n) := Ratio (largest_numerator A) (mden A).
Definition difference x := msub (rho_held x) (sigma_held x).
Definition mixed tau d n (A : held d n) := madd (mscale (1 - tau) A) (hscalar d n (tau / qnat n)).

(* What one site adds to the sums and the products, with its copies. *)
Record terms := Terms { count : positive; f_lower : ratio; f_upper : ratio; norm : ratio; error_omega : ratio;
                        error_x : ratio; part_s : ratio; part_a : ratio; spread : ratio; gain : ratio }.

Section Grid.
Variable G : Z.
Definition floor x := dyadic (units_down G x) G.
Definition ceil x := dyadic (units_up G x) G.
Definition floor_root x := dyadic (zsqrt (qfloor (x * qint (Zpos (pow2 G)) * qint (Zpos (pow2 G))))) G.

Definition check_site L tau eps least largest x j : result terms := within "site" (place x) (
  let d := is_diagonal x in let n := levels x in
  fields "it" [:: "k"; "T"; "omega"; "x"; "a"; "S"; "h"] [::] j ;;
  let* k := read_integer "k" 1 BITS (get "k" j) in
  let* T := read_packed "T" d n j in let* Omega := read_packed "omega" d n j in let* X := read_packed "x" d n j in
  let* tail := read_packed "a" d n j in let* N := read_packed "S" d n j in let* h := read_packed "h" d n j in
  let delta := dyadic 1 k in let a := mixed tau (rho_held x) in let b := mixed tau (sigma_held x) in
  let moved := hmul a T in let image := hmul T moved in
  require "paper.transport" (hpositive T) ;;
  require "paper.fidelity-lower" (hbelow (mscale ((1 - delta) * (1 - delta)) image) b) ;;
  require "paper.fidelity-upper" (hbelow b (mscale ((1 + delta) * (1 + delta)) image)) ;;
  let low := floor ((1 - delta) * minner a T) in let high := ceil ((1 + delta) * minner a T) in
  require "paper.precision" (2 * (high - low) <=? eps) ;;
  require "paper.omega-trace" (htrace Omega =? 1) ;;
  require "paper.omega-floor" (hbelow (hscalar d n least) Omega) ;;
  require "paper.x-trace" (htrace X =? 0) ;;
  require "paper.x-size" ((place x =? largest)%z ==> (L / 2 <=? 2 * largest_part X)) ;;
  let centred := msub tail (hscalar d n (minner Omega tail)) in let weighted := hmul Omega centred in
  require "paper.primal-s" (hpositive N) ;;
  require "paper.primal-r" (hbelow (mscale (qinv 2) (madd weighted (hadj weighted))) (madd X N)) ;;
  require "paper.dual-upper" (hbelow h (hscalar d n 1)) ;;
  require "paper.dual-lower" (hbelow (hscalar d n (- 1)) h) ;;
  let size := ceil (mnorm X) in
  Ok (Terms (copies_of x) low high size
    (ceil (mnorm (msub (mscale (2 * (1 + low)) Omega) (madd (madd (madd a b) moved) (hadj moved))) / 2)
       + (high - low) + ceil (delta * htrace T))
    (ceil (2 * mnorm (msub (mscale ((1 + low) / 2) X) (msub a b))) + ceil ((high - low) * size))
    (2 * ceil (htrace N)) (ceil (minner centred weighted))
    (ceil (minner h (hmul Omega h) - minner Omega h * minner Omega h)) (floor (minner h X)))).
End Grid.

Fixpoint rounded_power (round : ratio -> ratio) y c :=
  match c with
  | xH => y
  | xO c => let z := rounded_power round y c in round (z * z)
  | xI c => let z := rounded_power round y c in round (round (z * z) * y)
  end.
Definition clamped y := if y <=? 0 then 0 else if 1 <=? y then 1 else y.
Definition rounded_product round (y : terms -> ratio) :=
  foldl (fun F o => round (F * rounded_power round (clamped (y o)) (count o))) 1.
Definition total (y : terms -> ratio) os := qsum [seq qint (Zpos (count o)) * y o | o <- os].

Definition BETA := qinv (qnat 1000).
Definition THETA := qnat 4 + qnat 4 * ((qnat 693 + qnat 148 / qnat 1000) / qnat 1000).
Definition SCALE := (qnat 10 + qnat 583 / qnat 1000) / qnat 100.

Definition conclude G L eps t os : result (seq fact) :=
  let eta := BETA * L / qnat 40 in let primal := t + total part_s os in let dual := total gain os in
  require "paper.telescoping" (total norm os * total error_omega os + total error_x os <=? eta) ;;
  require "paper.primal-cone" (total part_a os <=? t * t) ;;
  require "paper.dual-variance" (total spread os <=? 1) ;;
  require "paper.gap" (primal - dual <=? BETA * L / qnat 8) ;;
  let delta_hat := 1 - rounded_product (floor G) (fun o => f_lower o - eps) os in
  let g_hat := rounded_product (ceil G) (fun o => ceil G ((1 + f_lower o + eps) / 2)) os in
  let least := rounded_product (floor G) f_lower os in let most := rounded_product (ceil G) f_upper os in
  let first_order := rounded_product (floor G) (fun o => floor G ((1 + f_lower o) / 2)) os * (dual / THETA - eta) in
  expect "a product of fidelities is above 1" (0 <=? 1 - least * least) ;;
  Ok [:: Lower (qred (qmax (qmax (2 * L) (1 - most)) (qmax (first_order / qnat 6) (first_order / 2 - 2 * (1 - least)))));
         Upper (qred (qmin 1 (qmin (L / qnat 1000 + (floor_root G (1 - least * least) + dyadic 1 G))
                                   (L / qnat 1000 + (2 * (1 - least) + g_hat * (primal + eta) / 2)))));
         Output (SCALE * (qnat 4 * delta_hat + g_hat * (primal + eta)))].

Definition has_part_above x m n (A : mat m n) :=
  ~~ mall (fun z => (qabs (Ratio z.1 (mden A)) <? x) && (qabs (Ratio z.2 (mden A)) <? x)) A.

Definition is_stated step key x :=
  let* stated := read_number key (get key step) in Ok (qabs (stated - x) * 1000000 <=? x).

Definition check_paper : rule := fun xs step =>
  fields "the step" [:: "rule"; "L"; "tau"; "mu"; "eta"; "p"; "largest"; "t"; "sites"] [::] step ;;
  let n := qint (zsum [seq Zpos (copies_of x) | x <- xs]) in
  let L := qred (foldl (fun l x => qmax l (largest_part (difference x))) 0 xs / 2) in
  let tau := qred (L / (qnat 2000 * n)) in
  let mu := tau / qnat (foldl (fun m x => maxn m (levels x)) 0%N xs) in
  let p := bit_length (qceil (qnat 16 * n / (BETA * (L * L))) - 1)%z in
  let G := (p + 2 * bit_length (qnum n) + 64)%z in
  let eps := dyadic 1 p in let least := qred (mu / 8) in
  let* near := map_result (fun kx => is_stated step kx.1 kx.2)
                          [:: ("L", L); ("tau", tau); ("mu", mu); ("eta", BETA * L / qnat 40)] in
  let* stated := read_integer "p" 0 BITS (get "p" step) in
  require "paper.parameters" (all id near && (stated =? p)%z) ;;
  (* These follow from the definitions above. To test them is shorter than to prove that. *)
  expect "the parameters are inconsistent"
    [&& 0 <? L, has (fun x => has_part_above (2 * L) (difference x)) xs, qnat 16 * n * eps <=? BETA * (L * L),
        n * dyadic 1 G <=? eps, 0 <=? least & (0 <=? G)%z] ;;
  let* largest := read_index "largest" (size xs) (get "largest" step) in
  let* listed := read_list_of "sites" (size xs) (get "sites" step) in
  let largest := place (nth no_entry xs largest) in
  let* os := map_result (fun xj => check_site G L tau eps least largest xj.1 xj.2) (zip xs listed) in
  let* t := read_number "t" (get "t" step) in
  conclude G L eps t os.

(** * Proofs *)

Local Close Scope string_scope.
Local Open Scope ring_scope.

Lemma qnatE n : qC (qnat n) = n%:R. Proof. by rewrite qC_int zC_nat. Qed.

Lemma read_packedP key d n j : ensures (read_packed key d n j) (fun A => hermitian (heldC A)).
Proof.
rewrite /read_packed; step=> words; cbv zeta; step=> _; cbn [ensures].
rewrite /unpacked; case: d; move: (Mat _ _ _ _) => Z.
  by rewrite /hermitian -hadjE; apply/eqP; rewrite held_eq; apply/eqP/matrixP=> r c;
    rewrite !mxE /entryC !numerator_map.
apply/matrixP=> r c; cbn [written].
rewrite !mxE /entryC conj_over -gCJ !numerator_map2 /numerator /= !nth_columns //; congr (gC (_, _) / _) => /=; lia.
Qed.

Lemma mixedE tau d n (A : held d n) : heldC (mixed tau A) = mix (qC tau) (heldC A).
Proof. by rewrite haddE hscaleE hscalarE qCB qC1 qC_div qnatE. Qed.

Lemma hermitian_scalar n x : hermitian ((qC x)%:M : 'M[CC]_n).
Proof. by rewrite /hermitian adj_scalar (CrealP (qC_real x)). Qed.

Lemma mixed_hermitian tau d n (A : held d n) : hermitian (heldC A) -> hermitian (heldC (mixed tau A)).
Proof. by move=> hA; rewrite haddE hscaleE hscalarE; apply: hermitianD (hermitianZ _ hA) (hermitian_scalar _ _). Qed.

Lemma minner_square d n (O X : held d n) : psd (heldC O) -> hermitian (heldC X) ->
  qC (minner X (hmul O X)) = \tr (heldC O *m heldC X *m heldC X).
Proof.
move=> pO hX; rewrite hinnerE hmulE /dot (Creal_ReP _ _); first by rewrite hX mxtrace_mulC.
by rewrite mulmxA; apply/ger0_real/psd_tr/psd_congr_adj.
Qed.

Lemma has_part_aboveP x m n (A : mat m n) : has_part_above x A -> exists j k, qC x <= `|mxC A j k|.
Proof.
case: (boolP [exists j, exists k, qC x <= `|mxC A j k|]) => [/existsP[j /existsP[k]]|/existsPn none]; first by exists j, k.
case/negP; apply/mallP => j k; have /existsPn/(_ k) := none j; rewrite -real_ltNge ?normr_real // => lt.
rewrite !qltE !qC_abs -/(entry_re A j k) -/(entry_im A j k) entry_reE entry_imE !(le_lt_trans _ lt) //.
  by rewrite -ler_sqr ?nnegrE // [X in _ <= X]normC2_Re_Im real_normK ?Creal_Im // ler_addr -realEsqr Creal_Re.
by rewrite -ler_sqr ?nnegrE // [X in _ <= X]normC2_Re_Im real_normK ?Creal_Re // ler_addl -realEsqr Creal_Im.
Qed.

Definition describes r n (a b : 'M[CC]_n) (w : witness CC n) o :=
  [/\ [/\ qC (f_lower o) = f_low r a w, qC (f_upper o) = f_high r a w & qC (norm o) = x_size r w],
      qC (error_omega o) = omega_error r a b w /\ qC (error_x o) = x_error r a b w,
      qC (part_s o) = 2%:R * up r (\tr (w_S w)) /\ qC (part_a o) = up r (\tr (w_Omega w *m centred_a w *m centred_a w))
    & qC (spread o) = up r (variance (w_Omega w) (w_h w)) /\ qC (gain o) = down r (\tr (w_h w *m w_x w))].

Section Sound.
Variable G : Z.
Hypothesis G0 : (0 <= G)%z.

Lemma floorE x : qC (floor G x) = down (grid G) (qC x). Proof. exact: units_downE. Qed.
Lemma ceilE x : qC (ceil G x) = up (grid G) (qC x). Proof. exact: units_upE. Qed.

Lemma floor_rootE x : 0 <= qC x -> qC (floor_root G x) = down (grid G) (sqrtC (qC x)).
Proof.
move=> x0; rewrite /floor_root qC_dyadic; apply/esym/grid_down; set y := (x * _ * _)%q; have /andP[lo hi] := qfloorP y; move: (qfloor y) lo hi => m lo hi.
have y0 : 0 <= qC y by rewrite !qCM qC_int -mulrA mulr_ge0 // mulr_ge0.
have m0 : (0 <= m)%z by have := le_lt_trans y0 hi; rewrite -zC1 -zCD zC_gt0; lia.
rewrite zsqrtE; have := Z.sqrt_spec _ m0; have := Z.sqrt_nonneg m; move: (Z.sqrt m) => s s0 /= itv.
rewrite -zC1 -zCD -ler_sqr -1?ltr_sqr ?nnegrE ?mulr_ge0 ?sqrtC_ge0 // ?zC_ge0; try lia.
have -> : (sqrtC (qC x) * zC (Zpos (pow2 G))) ^+ 2 = qC y by rewrite exprMn sqrtCK !qCM qC_int expr2 mulrA.
by rewrite (le_trans _ lo) ?(lt_le_trans hi) // expr2 -zCM -?zC1 -?zCD zC_le; lia.
Qed.

(* Otherwise each failed attempt to match two terms would unfold their arithmetic. *)
Local Opaque qC mxC grid written.

Definition site_holds tau eps x o :=
  let a := mix tau (heldC (rho_held x)) in let b := mix tau (heldC (sigma_held x)) in
  count o = copies_of x /\ exists w, site_checks (grid G) a b w eps /\ describes (grid G) a b w o.

Lemma check_siteP L tau eps least largest x j : 0 <= qC least ->
  ensures (check_site G L tau eps least largest x j) (fun o => good x -> site_holds (qC tau) (qC eps) x o).
Proof.
move=> least0; apply: withinP; cbv zeta; step=> _; step=> k.
apply: bind_with (read_packedP _ _ _ _) _ => T hT; apply: bind_with (read_packedP _ _ _ _) _ => O hO.
apply: bind_with (read_packedP _ _ _ _) _ => X hX; apply: bind_with (read_packedP _ _ _ _) _ => tail htail.
apply: bind_with (read_packedP _ _ _ _) _ => N hN; apply: bind_with (read_packedP _ _ _ _) _ => h hh.
rewrite /site_holds -!mixedE; have := @mixed_hermitian tau _ _ (rho_held x).
move: (mixed tau (rho_held x)) (mixed tau (sigma_held x)) => a b ha.
have : 0 <= qC (dyadic 1 k) <= 1 by rewrite qC_dyadic zC1 mul1r invr_ge0 den_ge0 invf_le1 // -zC1 zC_le; lia.
move: (dyadic 1 k) => delta range; set low := floor G _; set high := ceil G _; set centred := msub tail _.
step=> /hpositiveP pT; step=> /hbelowP lower; step=> /hbelowP upper; step=> precision; step=> trO.
step=> /hbelowP floorO; step=> trX; step=> _; step=> /hpositiveP pN; step=> /hbelowP pR.
step=> /hbelowP h_hi; step=> /hbelowP h_lo [[[[{}/ha ha _] _] _] _]; split; first by [].
pose w := @Witness CC _ (qC delta) (heldC T) (heldC O) (heldC X) (heldC tail) (heldC N) (heldC h); exists w.
have pO : psd (heldC O) by have := psdD floorO (psdZ least0 (psd1 _)); rewrite hscalarE scalemx1 subrK.
have el : qC low = f_low (grid G) (heldC a) w by rewrite floorE qCM qCB qC1 hinner_hermitian.
have eh : qC high = f_high (grid G) (heldC a) w by rewrite ceilE qCM qCD qC1 hinner_hermitian.
have ec : heldC centred = centred_a w by rewrite hsubE hscalarE hinner_hermitian // -scalemx1.
have hc : hermitian (heldC centred) by rewrite hsubE hscalarE; apply: hermitianB htail (hermitian_scalar _ _).
clearbody low high centred; split; split.
- by split; [apply: range | apply: hX | apply: htail].
- exact: pT.
- by move: lower; rewrite hscaleE !hmulE mulmxA qCM qCB qC1.
- by move: upper; rewrite hscaleE !hmulE mulmxA qCM qCD qC1.
- by move: precision; rewrite qleE qCM qCB qC2 el eh.
- by split; [apply: pO | apply/eqP]; rewrite -(htrace_hermitian hO) -qC1 -qeqE.
- by apply/eqP; rewrite -(htrace_hermitian hX) -qC0 -qeqE.
- by split; [apply: pN | move: pR]; rewrite hscaleE !haddE hadjE hmulE adjM hc hO qCV qC2 ec.
- by move: h_lo h_hi; rewrite !hscalarE -[(- 1)%q]/(qopp 1) qCN qC1 raddfN.
- by split; [apply: el | apply: eh | rewrite ceilE hnormE].
- cbn [error_omega error_x]; split.
    rewrite qCD qCD qCB !ceilE qC_div hnormE hsubE hscaleE !haddE hadjE hmulE adjM ha hT !qCM qCD qC1 qC2 el eh.
    by rewrite htrace_hermitian.
  by rewrite qCD !ceilE [qC (2 * _)]qCM qCM qCB ceilE !hnormE !hsubE hscaleE qC_div qCD qC1 qC2 el eh.
- by cbn [part_s part_a]; rewrite qCM qC2 !ceilE htrace_hermitian // minner_square // ec.
- by cbn [spread gain]; rewrite ceilE floorE qCB qCM minner_square // !hinner_hermitian.
Qed.

Section Totals.
Variables (I : finType) (copies : I -> positive) (o : I -> terms).
Hypothesis counts : forall i, count (o i) = copies i.

Lemma totalE y F : (forall i, qC (y (o i)) = F i) -> qC (total y (map o (enum I))) = \sum_(i <- repeated copies) F i.
Proof.
move=> e; rewrite qC_sum big_flatten !big_map; apply: eq_bigr => i _.
by rewrite big_nseq iter_addr_0 qCM qC_int zC_pos counts e mulr_natl.
Qed.

Lemma rounded_productE round (r : algC -> algC) y F : (forall x, qC (round x) = r (qC x)) -> (forall i, qC (y (o i)) = F i) ->
  qC (rounded_product round y (map o (enum I))) = paper_product r copies F.
Proof.
move=> er e; rewrite /rounded_product /paper_product -qC1; elim: (enum I) 1%q => // i s IH z.
rewrite [foldl _ _ (map _ _)]/= IH er qCM counts; congr (foldl _ (r (_ * _)) _).
have <- : qC (clamped (y (o i))) = clamp (F i) by rewrite /clamped !qleE !(fun_if qC) qC0 qC1 e.
by elim: (copies i) => //= c <-; rewrite er qCM ?er ?qCM.
Qed.
End Totals.

Lemma concludeP xs (o : 'I_(size xs) -> terms) L eps t (n := (size (expanded xs))%:R : CC) :
  List.Forall good xs -> (forall i, site_holds ((qC L : CC) / (2000%:R * n)) (qC eps) (entry_at i) (o i)) ->
  0 < qC L -> has (fun x => has_part_above (2 * L) (difference x)) xs ->
  16%:R * n * qC eps <= 1000%:R^-1 * qC L ^+ 2 -> n * ulp (grid G) <= qC eps -> 0 <= qC t ->
  ensures (conclude G L eps t (map o (enum 'I_(size xs)))) (List.Forall (holds (expanded xs))).
Proof.
rewrite {}/n {1 2 3}expanded_repeated size_map => gxs each L0 /(has_nthP no_entry)[i0 lt /has_part_aboveP big] p_ok G_ok t0.
have counts i := (each i).1; have /fin_all_exists[w ok] := fun i => (each i).2.
pose x i := site_of (@entry_at xs i); pose copies i := copies_of (@entry_at xs i).
have sum y F := @totalE _ copies o counts y F; have prod round r y F := @rounded_productE _ copies o counts round r y F.
have lo i : qC (f_lower (o i)) = _ := let: And4 (And3 e _ _) _ _ _ := (ok i).2 in e.
have hi i : qC (f_upper (o i)) = _ := let: And4 (And3 _ e _) _ _ _ := (ok i).2 in e.
have nm i : qC (norm (o i)) = _ := let: And4 (And3 _ _ e) _ _ _ := (ok i).2 in e.
have er i : _ /\ _ := let: And4 _ e _ _ := (ok i).2 in e.
have pr i : _ /\ _ := let: And4 _ _ e _ := (ok i).2 in e.
have du i : _ /\ _ := let: And4 _ _ _ e := (ok i).2 in e.
rewrite /conclude; move: (map o _) sum prod => os sum prod; cbv zeta.
set eta := (BETA * L / qnat 40)%q; set primal := (t + _)%q; set dual := total gain os.
have e_eta : qC eta = 1000%:R^-1 * qC L / 40%:R by rewrite qC_div qCM qCV !qnatE.
have e_primal : qC primal = @primal_value _ (grid G) _ x copies w (qC t) by rewrite qCD (sum _ _ (fun i => (pr i).1)).
have e_dual : qC dual = @dual_value _ (grid G) _ x copies w by rewrite (sum _ _ (fun i => (du i).2)).
clearbody eta primal dual; step=> telescoping; step=> cone; step=> var; step=> gap; step=> root.
have [|D [le ge] [[l1 l2 l3 l4] [u1 u2 u3] factor better]] :=
  @paper_step _ _ _ x copies (grid G) w (qC L) (qC eps) (qC t) (expanded_lists gxs).
  split; [| exact: p_ok | exact: G_ok | | | | |].
  - split; [exact: L0 | case: big => i [k]; have [l ->] := held_entry (difference (nth no_entry xs i0)) i k].
    by rewrite qCM qC2 hsubE => big; exists (Ordinal lt), l, k.
  - by move=> i; apply: (ok i).1.
  - move: telescoping; rewrite qleE qCD qCM e_eta (sum _ _ nm) (sum _ _ (fun i => (er i).1)).
    by rewrite (sum _ _ (fun i => (er i).2)); apply.
  - by split; [apply: t0 | move: cone; rewrite qleE qCM (sum _ _ (fun i => (pr i).2))].
  - by move: var; rewrite qleE qC1 (sum _ _ (fun i => (du i).1)).
  - by move: gap; rewrite qleE qCB e_primal e_dual qC_div qCM qCV !qnatE.
have e_least : qC (rounded_product (floor G) f_lower os) = @F_low _ (grid G) _ x copies w (qC L) := prod _ _ _ _ floorE lo.
have e_g : qC (rounded_product (ceil G) (fun o => ceil G ((1 + f_lower o + eps) / 2)) os) = @g_hat _ (grid G) _ x copies w (qC L) (qC eps).
  by apply: prod ceilE _ => i; rewrite ceilE qC_div !qCD qC1 qC2 lo.
set first_order := (_ * (dual / THETA - eta))%q; have e_first : qC first_order = @X_low _ (grid G) _ x copies w (qC L).
  rewrite qCM qCB qC_div e_dual e_eta; congr (_ * (_ / _ - _)); last by rewrite qCD qCM qC_div qCD qC_div !qnatE.
  by apply: prod floorE _ => i; rewrite floorE qC_div qCD qC1 qC2 lo.
have vs := expanded_states gxs; clearbody first_order; constructor.
  apply: holds_lower vs (dist_ge_weaken ge _); rewrite qC_red; do 2!apply: (@qmaxP (fun y => qC y <= D)).
  - by rewrite qCM qC2.
  - by rewrite qCB qC1 (prod _ _ _ _ ceilE hi).
  - by rewrite qC_div qnatE e_first.
  - by rewrite qCB qC_div qCM qCB qC1 qC2 e_first e_least.
constructor.
  apply: holds_upper vs (dist_le_weaken le _); rewrite qC_red; do 2?apply: (@qminP (fun y => D <= qC y)); first by rewrite qC1.
    rewrite qCD qC_div qnatE qCD floor_rootE; last by rewrite -qC0 -qleE.
    by rewrite qCB qCM qC1 e_least qC_dyadic zC1 mul1r.
  by rewrite qCD qC_div qnatE qCD qC_div qCM qCM qCB qCD qC1 qC2 e_least e_g e_primal e_eta.
constructor; last by constructor.
exists D; first exact: conj le ge.
set out := (SCALE * _)%q; suff -> : qC out = @D_hat _ (grid G) _ x copies w (qC L) (qC eps) (qC t).
  by move=> d real near; split; [apply: factor real near | apply: better real near].
rewrite qCM qC_div qCD qC_div qCD qCM qCM qCB qCD qC1 !qnatE e_g e_primal e_eta; congr (_ * (_ * (1 - _) + _)).
by apply: prod floorE _ => i; rewrite qCB lo.
Qed.
End Sound.

Local Opaque qC grid.

Theorem paper_sound : sound check_paper.
Proof.
move=> xs step gxs; cbv beta delta [check_paper]; step=> _.
have en : qC (qint (zsum [seq Zpos (copies_of x) | x <- xs])) = (size (expanded xs))%:R.
  by rewrite qC_int zC_sum; elim: (xs) => [|x s IH]; rewrite ?big_nil // big_cons IH zC_pos expanded_cons size_cat size_nseq natrD.
move: (qint _) en => n en; move: (qred (_ / 2)) => L; cbv zeta; move: (bit_length _) => p; move: (p + _ + _)%z => G.
move: (qred (_ / 8)) (dyadic 1 p) => least eps; step=> near; step=> stated; step=> _; step=> /and5P[L0 big p_ok G_ok /andP[least0 /Z.leb_le G0]].
step=> largest; apply: bind_with (read_list_ofP _ _ _) _ => listed same; rewrite qleE qC0 in least0.
apply: bind_with (map_resultP _ (fun xj => check_siteP G0 _ _ _ _ xj.1 xj.2 least0)) _ => os.
pose o0 := Terms 1 0 0 0 0 0 0 0 0 0; case/(Forall2_nth (no_entry, JNull) o0); rewrite size_zip same minnn => size_os each.
apply: bind_with (read_numberP _ _) _ => t t0; rewrite -[os](mkseq_nth o0) size_os /mkseq -val_enum_ord -map_comp.
apply: concludeP => //.
- move=> i; have := each i (ltn_ord i); rewrite nth_zip // qC_red qC_div qCM qnatE en; apply.
  exact: entry_at_good.
- by rewrite -qC0 -qltE.
- by move: p_ok; rewrite qleE !qCM qCV !qnatE en.
- by move: G_ok; rewrite qleE qCM en qC_dyadic zC1 mul1r.
Qed.
