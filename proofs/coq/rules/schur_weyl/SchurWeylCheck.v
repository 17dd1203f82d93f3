(* The executable rule `schur-weyl`, and its soundness. *)
From Prodtd Require Import Corners Squares.
From Prodtd Require Export SplitCheck.
Set Implicit Arguments.
Unset Strict Implicit.

(* The sum of the blocks' values and that of their errors. Then z, α, β and t·4^−p, in units of 4^−p. *)
Record totals := Totals { value_sum : ratio; error_sum : ratio; z_sum : Z; rho_sum : Z; sigma_sum : Z; entry_count : Z }.
(* The least k that may come next, the last one, and its C(N, k). *)
Record progress := Progress { next_k : Z; last_k : Z; last_binomial : Z; so_far : totals }.

Section Check.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition along (w : mat 2 1) (X : mat 2 2) := (minner w (mmul X w) / minner w w)%q.
Definition determinant (X : mat 2 2) := ((1 - minner X X) / 2)%q.
Definition delta_along w X := if (along w X =? 0)%q then 1%q else (determinant X / along w X)%q.

(* In bits. A longer one would take minutes. *)
Definition LONGEST_BINOMIAL := Z.shiftl 1 22.

Definition add_totals a b :=
  Totals (qred (value_sum a + value_sum b)) (qred (error_sum a + error_sum b)) (z_sum a + z_sum b)
         (rho_sum a + rho_sum b) (sigma_sum a + sigma_sum b) (entry_count a + entry_count b).

Variables (gamma : ratio) (pointed : bool) (bits : Z).

Definition diagonal_matrix s (p : seq Z) := mbuild s s (pow2 (2 * bits)) (fun i j => if eqn i j then (nth 0 p i, 0) else g0).
Definition root_matrix s (q : mat s s) := mmap (pow2 bits) (fun x => (zsqrt x.1, 0)) q.

(* p holds ρ's q(i, i), and q holds σ's q(i, j). *)
Definition corner_part s p (q : mat s s) block :=
  if lookup "split" block is Some j then
    let* T := read_split s j in
    let G := root_matrix q in Ok (positive_part (diagonal_matrix s p) (mtimes G (madj G)) gamma pointed (2 * bits) T)
  else Ok (Part 0 (mtrace (diagonal_matrix s p)) 0).

(* ρ has the parameters (l, 0, l'), and σ has (a, u, d). *)
Definition check_block N digits l l' a u d state block :=
  fields "a block" [:: "k"; "size"] [:: "split"] block ;;
  let* k := read_integer "the k of a block" (next_k state) (N / 2) (get "k" block) in
  let* side := read_integer "the size of a block" 1 (Z.min (N - 2 * k + 1) LARGEST) (get "size" block) in
  allow_matrix side (digits + side * bit_length N / 4) ;;
  limit "the length of a binomial" (Z.min N (k * bit_length N) <=? LONGEST_BINOMIAL) ;;
  let choices := next_binomial N (last_k state) (last_binomial state) k in
  let m := cut digits (choices * (N - 2 * k + 1) / (N - k + 1), 0) in
  let s := Z.to_nat side in
  let p := diagonal_squares digits (2 * bits) N k s m l l' in
  let q := all_squares digits (2 * bits) N k s m a u d in
  let* found := corner_part p q block in
  Ok (Progress (k + 1) k choices (add_totals (so_far state)
    (Totals (part_value found) (part_error found) (part_beta found) (zsum (tab 0 s id p)) (mtotal fst q) (side * (side + 1) / 2)))).

Definition check_copies N (A B : mat 2 2) w slack blocks :=
  let digits := 2 * bits + bit_length N + 8 in
  let l := along w A in let a := along w B in let d := delta_along w B in let short := cut_ratio digits in
  let* last := fold_result (check_block N digits (short l) (short (1 - l)%q) (short a) (short (1 - a - d)%q) (short d))
                           (Progress 0 0 1 (Totals 0 0 0 0 0 0)) blocks in
  let t := so_far last in let root x := dyadic (root_up x) bits in
  let moved := (2 * root (Zpos (pow2 (2 * bits)) - sigma_sum t)%z + 2 * root (entry_count t))%q in
  let lost := (1 - dyadic (rho_sum t) (2 * bits) + gamma * moved)%q in
  let turned := root (units_up (2 * bits) (qint N * qint N * (l * (1 - l) - determinant A))) in
  require "schur-weyl.slack" (error_sum t + lost + turned <=? slack)%q ;;
  Ok (around gamma (value_sum t) slack pointed (dyadic (z_sum t) (2 * bits)) (moved + dyadic (entry_count t) (2 * bits))).
End Check.

Definition check_schur_weyl : rule := fun xs step => (
  fields "the step" [:: "rule"; "frame"; "bits"; "blocks"; "slack"] [:: "gamma"] step ;;
  let x := head no_entry xs in
  require "schur-weyl.site" (eqn (size xs) 1 && eqn (levels x) 2) ;;
  let* slack := read_number "the slack" (get "slack" step) in
  let* bits := read_integer "bits" 0%z BITS (get "bits" step) in
  let* w := read_matrix "the frame" 2 1 (get "frame" step) in
  require "schur-weyl.frame" (0 <? minner w w)%q ;;
  let* gamma := step_gamma step in
  let* blocks := read_list "blocks" (get "blocks" step) in
  check_copies gamma (has_key "gamma" step) bits (Zpos (copies_of x)) (mblock 2 2 0 0 (rho_of x)) (mblock 2 2 0 0 (sigma_of x))
               w slack blocks)%string.

Local Open Scope ring_scope.

Lemma alongE w X : psd (mxC X) -> qC (along w X) = weight_along (mxC w) (mxC X).
Proof. by case=> _ pos; rewrite qC_div minner_self minnerE mmulE (Creal_ReP _ (ger0_real (pos _))). Qed.

Lemma determinantE X : psd (mxC X) -> qC (determinant X) = state_det (mxC X).
Proof. by case=> hX _; rewrite qC_div qCB qC1 qC2 minner_hermitian. Qed.

Lemma delta_alongE w X : psd (mxC X) -> qC (delta_along w X) = frame_delta (mxC w) (mxC X).
Proof.
by move=> pX; rewrite /delta_along /frame_delta qeqE qC0 (fun_if qC) qC1 (qC_div (determinant X)) alongE // determinantE.
Qed.

Section Soundness.
Variables (gamma : ratio) (pointed : bool) (bits : Z).
Hypotheses (gamma0 : 0 <= qC gamma) (bits0 : (0 <= bits)%z).
Local Notation fine := (scaled_by (2 * bits)%z).
Let bits2 : (0 <= 2 * bits)%z. Proof. exact: Z.mul_nonneg_nonneg. Qed.

(* E is the sum of Tr X₊, for X = Ã − gG̃G̃*, over the blocks that v, e, z and t stand for. *)
Definition accounts g E v e z t := (g = qC gamma -> v - e <= E /\ E <= v + e) /\
  (pointed -> v - e + qC gamma * z - g * (z + t) <= E).

Lemma corner_partP s p (q : mat s s) block t : (forall i, (i < s)%N -> (0 <= nth 0 p i)%z) -> s%:R * fine 1%z <= t ->
  let G := corner s (fun i j => scaled_by bits (zsqrt (numerator q i j).1)) in
  ensures (corner_part gamma pointed bits p q block) (fun found => forall g E, 0 <= g ->
    is_distance (corner s (diagonal (fun i => fine (nth 0%z p i)))) (g *: (G *m G^†)) E ->
    accounts g E (qC (part_value found)) (qC (part_error found)) (fine (part_beta found)) t).
Proof.
move=> p0 room G; set A := corner s (diagonal _); have pG := gram_psd G.
have pA : psd A by apply: diagonal_psd => i /p0 pos; rewrite scaled_ge0; apply/Z.leb_le.
have eA : mxC (diagonal_matrix bits s p) = A.
  apply/matrixP=> i j; rewrite !mxE /entryC numerator_build /diagonal -[eqn i j]/(i == j :> nat).
  by case: ifP; rewrite ?gC0 ?mul0r // gC_int.
have eG : mxC (root_matrix bits q) = G by apply/matrixP=> i j; rewrite !mxE /entryC numerator_map gC_int.
rewrite /corner_part; case: lookup => [j|g E g0 [le ge]]; last first.
  have t0 : 0 <= t by rewrite (le_trans _ room) // mulr_ge0 ?ler0n ?scaled_ge0.
  rewrite [part_value _]/= [part_error _]/= [part_beta _]/= qC0 scaled_zero mtrace_hermitian eA; last by case: pA.
  have E0 := dist_le_ge0 le +' psd_tr pA; split=> _; last by_gap (E0 +' mulr_ge0 g0 t0).
  by split; [by_gap E0 | rewrite add0r; apply: dist_ge_le ge (dist_le_positive_part pA (psdZ g0 pG) _)].
apply: bind_with (read_splitP _ _) _ => T narrow g E g0 [le ge]; rewrite part_valueE part_errorE.
set S := mtimes _ _; have eS : mxC S = G *m G^† by rewrite mtimesE madjE eG.
have := @part_betaP _ (diagonal_matrix bits s p) S gamma pointed _ T bits2; move: (part_beta _) => z.
rewrite eA eS; move: (mxC (split_U T)) (mxC (split_V T)) (G *m _) pG le ge => U V B pB le ge beta.
have [upper [M [eM lower eB]]] := splitting_test U V (hermitianB pA.1 (psdZ gamma0 pB).1); have gain := le _ eM.
split=> [same|/beta/(_ narrow)].
  rewrite same in gain ge; split; first by_gap (lower +' gain).
  by_gap (dist_ge_le ge upper +' split_overlaps_ge0 U V).
cbv zeta; rewrite -eB (Creal_ReP _ (tr_real eM.1.1 pB.1)) => -[lo hi].
move: lower gain; rewrite !mulmxBr -!scalemxAr !raddfB /= !mxtraceZ => lower gain.
by_gap (lower +' gain +' ler_wpmul2l gamma0 lo +' ler_wpmul2l g0 (hi +' room)).
Qed.

Variables (N : nat) (w : mat 2 1) (A B : mat 2 2).
Hypotheses (w0 : dot (mxC w) (mxC w) != 0) (sA : state (mxC A)) (sB : state (mxC B)).

Definition totals_hold K t := 0 <= fine (entry_count t) /\ forall g, 0 <= g -> exists2 E,
  seen N (mxC w) (mxC A) (mxC B) g K E (fine (rho_sum t)) (fine (sigma_sum t)) (fine (entry_count t)) &
  accounts g E (qC (value_sum t)) (qC (error_sum t)) (fine (z_sum t)) (fine (entry_count t)).

Definition reached state := exists K l, [/\ next_k state = Z.of_nat K, last_k state = Z.of_nat l,
  last_binomial state = Z.of_nat 'C(N, l), (l <= K <= N./2.+1)%N & totals_hold K (so_far state)].

Lemma check_blockP digits l l' a u d state block :
  let L := weight_along (mxC w) (mxC A) in let W := weight_along (mxC w) (mxC B) in let D := frame_delta (mxC w) (mxC B) in
  below l L -> below l' (1 - L) -> below a W -> below u (1 - W - D) -> below d D -> reached state ->
  ensures (check_block gamma pointed bits (Z.of_nat N) digits l l' a u d state block) reached.
Proof.
move=> L W D bl bl' ba bu bd [K [last [eK el eC /andP[lK _] [t0 old]]]]; rewrite /check_block eK el eC; step=> _.
apply: bind_with (read_integerP _ _ _ _) _ => k' range.
have [k -> [Kk half]] : exists2 k, k' = Z.of_nat k & (K <= k /\ k <= N./2)%N.
  by exists (Z.to_nat k'); move: range (Z.mul_div_le (Z.of_nat N) 2); move: (_ / 2)%z; clear; lia.
apply: bind_with (read_integerP _ _ _ _) _ => s' {}range.
have [s -> [s0 fits]] : exists2 s, s' = Z.of_nat s & (0 < s /\ s <= (N - 2 * k).+1)%N.
  by exists (Z.to_nat s'); move: range; clear; lia.
step=> _; step=> _; cbv zeta; rewrite Nat2Z.id next_binomialE; [| by move: lK Kk half; clear; lia..].
have := multiplicity_below digits half; move: (cut _ _) => m bm.
have := diagonal_squaresP digits bits2 half fits bm bl bl'; move: (diagonal_squares _ _ _ _ _ _ _ _) => p under_p.
have := all_squaresP digits bits2 half fits bm ba bu bd; move: (all_squares _ _ _ _ _ _ _ _ _) => q under_q.
set count := (_ / 2)%z; have twice : (2 * count = Z.of_nat s * (Z.of_nat s + 1))%z.
  apply/esym/Z.div_exact/Z.mod_divide => //; have [[h ->]|[h ->]] := Z.Even_or_Odd (Z.of_nat s).
    by exists (h * (2 * h + 1))%z; clear; lia.
  by exists ((2 * h + 1) * (h + 1))%z; clear; lia.
have unit n : fine n = zC n * fine 1%z by rewrite /scaled_by !qC_dyadic zC1 mul1r.
have room : s%:R * fine 1%z <= fine count by rewrite -zC_nat -unit scaled_le; move: (count) twice s0; clear; nia.
apply: bind_with (corner_partP q block (fun i lt => (under_p i lt).1) room) _ => found new.
exists k.+1, k; split=> //; [by rewrite [next_k _]/=; clear; lia | by rewrite leqnSn |].
split=> [|g g0]; first by rewrite [entry_count _]/= scaledD addr_ge0 // (le_trans _ room) // mulr_ge0 ?ler0n ?scaled_ge0.
have [E /(seen_skip g0 Kk) before [sums point]] := old g g0.
move: new; set A' := corner s (diagonal _); set G := corner s _ => new.
have [|E' dE'] := @scaled_distance _ _ A' _ _ _ (gram_psd G) g0.
  by apply: diagonal_psd => i /under_p[pos _]; rewrite scaled_ge0; apply/Z.leb_le.
exists (E + E'); rewrite [so_far _]/= /add_totals; cbn [value_sum error_sum z_sum rho_sum sigma_sum entry_count].
  rewrite !scaledD; have u0 : 0 <= scaled_by bits 1%z by rewrite scaled_ge0.
  have := seen_corner w0 sA sB g0 (q := fun i j => fine (numerator q i j).1) half fits u0
    (fun i lt => (under_p i lt).2) _ dE' before.
  have -> : s%:R * (s%:R + 1) / 2%:R * scaled_by bits 1%z ^+ 2 = fine count.
    by rewrite scaled_square // (unit count) -zC_nat -{1}zC1 -zCD -zCM -twice zCM zC2 (mulrC 2%:R) mulfK ?pnatr_eq0.
  have -> : fine (zsum (tab 0%z s id p)) = \sum_(i < s) fine (nth 0%z p i).
    by rewrite unit zsum_tab mulr_suml; apply: eq_bigr => i _; rewrite -unit.
  have -> : fine (mtotal fst q) = \sum_(i < s) \sum_(j < s) fine (numerator q i j).1.
    by rewrite unit mtotalE; do 2![rewrite mulr_suml; apply: eq_bigr => ? _]; rewrite -unit.
  by apply=> i j is_ js; have [/(root_downP bits0)[? ? ?] ?] := under_q i j is_ js.
have [sums' point'] := new g E' g0 dE'; rewrite !scaledD !qC_red !qCD; split=> [same|yes].
  by have [[lo hi] [lo' hi']] := (sums same, sums' same); split; [by_gap (lo +' lo') | by_gap (hi +' hi')].
by_gap (point yes +' point' yes).
Qed.

Lemma check_copiesP slack blocks : ensures (check_copies gamma pointed bits (Z.of_nat N) A B w slack blocks)
  (List.Forall (holds (nseq N (Site (mxC A) (mxC B))))).
Proof.
have [l0 l1 _ [a0 u0 d0] _] := frame w0 sA sB; have [pA pB] := (sA.1, sB.1); rewrite /check_copies; cbv zeta.
have short digits x X : 0 <= X -> qC x = X -> below (cut_ratio digits x) X by move=> + e; rewrite -e; apply: below_ratio.
apply: bind_with (@fold_resultP _ _ (fun _ => reached) _ _ blocks _ _) _ => [|_ block _ state _|last].
- exists 0%N, 0%N; split; rewrite ?bin0 //; split=> [|g g0]; first by rewrite scaled_ge0.
  exists 0; rewrite /= ?qC0 scaled_zero; first exact: seen0.
  by rewrite /accounts !(mulr0, addr0, subr0).
- by apply: check_blockP; apply: short; rewrite // ?qCB ?qC1 ?alongE ?delta_alongE.
case=> K [_ [_ _ _ /andP[_ KN]]]; move: (so_far last) => t [t0 all]; set rest := (_ - sigma_sum t)%z; set turn := units_up _ _.
have [e0] := root_upP rest bits0; rewrite scaled_complement => le; have [e0' le'] := root_upP (entry_count t) bits0.
have [turned0 /(le_trans (units_up_ge bits2 _))] := root_upP turn bits0.
rewrite !qCM qCB qCM qCB qC1 qC_int zC_nat alongE // determinantE // => far.
step; rewrite qleE !(qCB, qCD, qCM, qC1, qC2) -!/(scaled_by _ _) => check; set s := nseq N _.
have vs : states s by rewrite /s; elim: (N).
have link P := kron_sites (fun _ : unit => Site (mxC A) (mxC B)) (nseq N tt) P; rewrite map_nseq -/s in link.
have bounds g E alpha (g0 : 0 <= g) (known : seen N _ _ _ g K E alpha _ _) :=
  seen_all w0 sA sB g0 (seen_skip g0 KN known) e0 le e0' le' turned0 far.
have to_cap g x y : dist_ge (tensor_power N (mxC A)) (g *: tensor_power N (mxC B)) x -> 1 - y <= x -> cap s g y.
  by move=> /(link (fun n X Y => dist_ge X (g *: Y) x)) ge /(dist_ge_weaken ge)/(cap_dist _ _ vs).
have [E known [/(_ erefl)[lo hi] _]] := all _ gamma0; have [ge le1] := bounds _ _ _ gamma0 known.
apply: around_holds => [||yes g g0].
- apply/(line_dist _ _ vs)/(link (fun n X Y => dist_le X (qC gamma *: Y) _)); apply: dist_le_weaken le1 _.
  by_gap (hi +' check).
- by apply: to_cap ge _; by_gap (lo +' check).
have [E' known' [_ /(_ yes) point]] := all _ g0; have [ge' _] := bounds _ _ _ g0 known'; apply: to_cap ge' _.
by rewrite !(qCD, qCM, qC2) -!/(scaled_by _ _); by_gap (point +' check +' ler_wpmul2l gamma0 (le_times 4 (e0 +' e0') +' t0)).
Qed.
End Soundness.

Theorem schur_weyl_sound : sound check_schur_weyl.
Proof.
move=> xs j all; rewrite /check_schur_weyl; step=> _; cbv zeta; step.
case: xs all => [|[d n A B c i] []] // /List.Forall_cons_iff[[[sA sB] _] _] /andP[_ /eqP /= two]; subst n.
step=> slack; apply: bind_with (read_integerP _ _ _ _) _ => bits [b0 _]; step=> w.
step; rewrite qltE qC0 minner_self => /lt0r_neq0 w0; apply: bind_with (step_gammaP _) _ => gamma g0; step=> blocks.
have whole (X : mat 2 2) : mxC (mblock 2 2 0 0 X) = mxC X by rewrite mblockE; apply/matrixP=> k l; rewrite !mxE.
rewrite expanded_cons cats0 /site_of /rho_of /sigma_of /= -(whole (written A)) -(whole (written B)).
rewrite (_ : Zpos c = Z.of_nat (nat_of_pos c)); last by lia.
by apply: check_copiesP; rewrite ?whole.
Qed.
