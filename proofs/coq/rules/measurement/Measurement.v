(* Rule `measurement`.
     tracks             what a node says: its matrices are within e of the image of the states under one instrument
     tracks_leaf        a leaf, with its imaginary parts dropped
     tracks_tens, tracks_group, tracks_instrument, tracks_round   the stages of a merge
     tracks_bound       the root's effects, pulled back to one effect
     measurement_rule   the bound for the whole instance, with unused copies traced out *)
From Prodtd Require Import Matrices Errors Sites.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Measurement.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (a b : site C) (I J L : finType).

(** Instruments *)

Lemma sandwich_sum m n (K : 'M[C]_(m, n)) I (P : pred I) F :
  sandwich K (\sum_(i | P i) F i) = \sum_(i | P i) sandwich K (F i).
Proof. by rewrite /sandwich mulmx_sumr mulmx_suml. Qed.

Lemma sandwichB m n (K : 'M[C]_(m, n)) X Y : sandwich K (X - Y) = sandwich K X - sandwich K Y.
Proof. by rewrite /sandwich mulmxBr mulmxBl. Qed.

Lemma tr_sandwich m n (K : 'M[C]_(m, n)) M X : \tr (M *m sandwich K X) = \tr (K^† *m M *m K *m X).
Proof. by rewrite mulmxA mxtrace_mulC !mulmxA. Qed.

Lemma instrument_effect I m n (K : I -> 'M[C]_(m, n)) M :
  instrument K -> (forall k, effect (M k)) -> effect (\sum_k (K k)^† *m M k *m K k).
Proof.
move=> iK eM; split; first by apply: psd_sum => k _; apply/psd_congr_adj/(eM k).1.
apply: loewner_trans iK; rewrite -sumrB; apply: psd_sum => k _.
by have := psd_congr_adj (K k) (eM k).2; rewrite mulmxBr mulmxBl mulmx1.
Qed.

Lemma instrumentE I m n (K : I -> 'M[C]_(m, n)) : instrument K -> effect (\sum_k (K k)^† *m K k).
Proof. by split=> //; apply: psd_sum => k _; apply: gram_adj_psd. Qed.

Lemma instrument_tr I m n (K : I -> 'M[C]_(m, n)) P : instrument K -> psd P -> \sum_k \tr (sandwich (K k) P) <= \tr P.
Proof.
move=> /instrumentE eK /(effect_tr eK); rewrite mulmx_suml raddf_sum; congr (_ <= _).
by apply: eq_bigr => k _; rewrite [RHS]mxtrace_mulC mulmxA.
Qed.

Lemma instrument_tens I J m n m' n' (K : I -> 'M[C]_(m, n)) (K' : J -> 'M_(m', n')) :
  instrument K -> instrument K' -> instrument (fun k : I * J => K k.1 *t K' k.2).
Proof.
move=> /instrumentE eK /instrumentE/(effect_tens eK)[_]; rewrite tens_sum /instrument.
by congr (psd (_ - _)); apply: eq_bigr => k _; rewrite adj_tens tensmx_mul.
Qed.

Lemma instrument_comp I J m n p (K : I -> 'M[C]_(n, p)) (K' : J -> 'M_(m, n)) :
  instrument K -> instrument K' -> instrument (fun k : I * J => K' k.2 *m K k.1).
Proof.
move=> iK /instrumentE eK'; have [_] := instrument_effect iK (fun=> eK'); congr (psd (_ - _)).
under eq_bigr do rewrite mulmx_sumr mulmx_suml.
by rewrite pair_big; apply: eq_bigr => k _; rewrite adjM !mulmxA.
Qed.

(** Labelled matrices that are close in trace norm, summed over the labels *)

Definition near I n (Z X : I -> 'M[C]_n) e := exists2 f, forall k, splits (Z k - X k) (f k) & \sum_k f k <= e.

Lemma near_ge0 I n (Z X : I -> 'M_n) e : near Z X e -> 0 <= e.
Proof. by case=> f sf; apply/le_trans/sumr_ge0 => k _; apply: splits_ge0 (sf k). Qed.

Lemma near_eq I n (Z Z' X : I -> 'M_n) e : near Z X e -> Z' =1 Z -> near Z' X e.
Proof. by case=> f sf le eq; exists f => // k; rewrite eq. Qed.

Lemma near_trans I n (Z X Y : I -> 'M_n) e e' : near Z X e -> near X Y e' -> near Z Y (e + e').
Proof.
case=> f sf le [f' sf' le']; exists (fun k => f k + f' k); last by rewrite big_split ler_add.
by move=> k; have := splitsD (sf k) (sf' k); rewrite addrA subrK.
Qed.

Definition grouped I L n (group : I -> L) (X : I -> 'M[C]_n) l := \sum_(k | group k == l) X k.

Lemma near_group I L n (group : I -> L) (Z X : I -> 'M_n) e : near Z X e -> near (grouped group Z) (grouped group X) e.
Proof.
case=> f sf le; exists (fun l => \sum_(k | group k == l) f k) => [l|]; first by rewrite -sumrB; apply: splits_sum.
by rewrite (partition_big group predT) in le.
Qed.

Lemma near_instrument I J m n (K : J -> 'M_(m, n)) (Z X : I -> 'M_n) e : instrument K -> near Z X e ->
  near (fun k : I * J => sandwich (K k.2) (Z k.1)) (fun k => sandwich (K k.2) (X k.1)) e.
Proof.
move=> iK [f sf le].
have /fin_all_exists2[g sg lg] i : exists2 g, forall j, splits (sandwich (K j) (Z i - X i)) (g j) & \sum_j g j <= f i.
  have [P [Q [pP pQ -> lf]]] := sf i; exists (fun j => \tr (sandwich (K j) P) + \tr (sandwich (K j) Q)) => [j|].
    by rewrite sandwichB; apply: splitsD; last apply: splitsN; apply/splits_psd/psd_congr.
  by apply: le_trans lf; rewrite big_split ler_add ?instrument_tr.
exists (fun k => g k.1 k.2) => [k|]; first by rewrite -sandwichB.
by rewrite -pair_bigA; apply: le_trans le; apply: ler_sum.
Qed.

Definition substate I n (Z : I -> 'M[C]_n) := (forall k, psd (Z k)) /\ \sum_k \tr (Z k) <= 1.

Lemma near_tens I J m n (Z X : I -> 'M_m) (Z' X' : J -> 'M_n) e e' : substate Z -> substate Z' ->
  near Z X e -> near Z' X' e' -> near (fun k : I * J => Z k.1 *t Z' k.2) (fun k => X k.1 *t X' k.2) (joint e e').
Proof.
move=> [pZ tZ] [pZ' tZ'] [f sf le] [f' sf' le'].
exists (fun k => f k.1 * \tr (Z' k.2) + \tr (Z k.1) * f' k.2 + f k.1 * f' k.2) => [k|]; first exact: splits_joint.
have mul (x : I -> C) (y : J -> C) u v : (forall i, 0 <= x i) -> (forall j, 0 <= y j) ->
    \sum_i x i <= u -> \sum_j y j <= v -> \sum_(k : I * J) x k.1 * y k.2 <= u * v.
  by move=> x0 y0 lu lv; rewrite -(pair_bigA _ (fun i j => x i * y j)) -big_distrlr ler_pmul ?sumr_ge0.
have f0 i := splits_ge0 (sf i); have f0' j := splits_ge0 (sf' j).
have t0 i := psd_tr (pZ i); have t0' j := psd_tr (pZ' j).
rewrite !big_split /joint -{1}[e]mulr1 -{1}[e']mul1r /=.
exact: ler_add (ler_add (mul _ _ _ _ f0 t0' le tZ') (mul _ _ _ _ t0 f0' tZ le')) (mul _ _ _ _ f0 f0' le le').
Qed.

Lemma rounds_norm n u (Z X : 'M[C]_n) : rounds u Z X -> entry_norm (Z - X) <= (n ^ 2)%:R * u.
Proof.
case=> _ close; have -> : (n ^ 2)%:R * u = \sum_(i < n) \sum_(j < n) u.
  by rewrite !sumr_const card_ord -mulrnA mulr_natl.
do 2![apply: ler_sum => ? _]; rewrite !mxE; set z := _ - _; have /andP[z0 zu] : 0 <= z <= u by apply: close.
by rewrite abs1_real ?ger0_real ?ger0_norm.
Qed.

Lemma near_entries r n (Z X : 'I_r -> 'M[C]_n) (f : 'I_r -> C) u :
  (forall k, hermitian (Z k)) -> (forall k, hermitian (X k)) -> (forall k, entry_norm (Z k - X k) <= f k + u) ->
  near Z X (\sum_k f k + r%:R * u).
Proof.
move=> hZ hX le; exists (fun k => f k + u); last by rewrite big_split sumr_const card_ord mulr_natl.
by move=> k; apply: splits_le (le k); apply/splits_entry_norm/hermitianB.
Qed.

(** What a node says of the pair of states below it *)

Definition image J I m n (label : J -> I) (K : J -> 'M[C]_(m, n)) A := grouped label (fun j => sandwich (K j) A).

Definition tracks a I m (X Y : I -> 'M[C]_m) e := exists J (label : J -> I) K eX eY,
  [/\ instrument K, near (image label K (rho a)) X eX, near (image label K (sigma a)) Y eY & eX + eY <= e].

Lemma image_substate J I m n (label : J -> I) (K : J -> 'M_(m, n)) A :
  instrument K -> state A -> substate (image label K A).
Proof.
move=> iK [pA tA]; split=> [k|]; first by apply: psd_sum => j _; apply: psd_congr.
rewrite -tA; apply: le_trans (instrument_tr iK pA); rewrite [X in _ <= X](partition_big label predT) //=.
by apply: ler_sum => k _; rewrite raddf_sum.
Qed.

Lemma tracks_leaf a r m (K : 'I_r -> 'M_(m, dim a)) X Y u e : valid a -> instrument K ->
  (forall k, rounds u (re_part (sandwich (K k) (rho a))) (X k)) ->
  (forall k, rounds u (re_part (sandwich (K k) (sigma a))) (Y k)) ->
  \sum_k (entry_norm (im_part (sandwich (K k) (rho a))) + entry_norm (im_part (sandwich (K k) (sigma a))))
    + (2 * m ^ 2 * r)%:R * u <= e -> tracks a X Y e.
Proof.
move=> [[pr _] [ps _]] iK rX rY le.
have side A Z : psd A -> (forall k, rounds u (re_part (sandwich (K k) A)) (Z k)) ->
    near (image id K A) Z (\sum_k entry_norm (im_part (sandwich (K k) A)) + r%:R * ((m ^ 2)%:R * u)).
  move=> pA rZ; apply: (@near_eq _ _ (fun k => sandwich (K k) A)) => [|k]; last exact: big_pred1_eq.
  apply: near_entries => k; [exact: (psd_congr _ pA).1 | exact: (rZ k).1 |].
  move: (sandwich _ _) (rZ k) => W /rounds_norm close; rewrite -{1}[W](subrK (re_part W)) -(addrA (W - _)).
  apply: le_trans (entry_normD _ _) (ler_add _ close); apply: ler_sum => i _; apply: ler_sum => j _.
  rewrite !mxE {1}[W i j]Crect addrC addKr (abs1_real (Creal_Im _)) /abs1 ReMil ImMil.
  by rewrite (Creal_ImP _ (Creal_Im _)) (Creal_ReP _ (Creal_Im _)) oppr0 normr0 add0r.
exists _, id, K; do 2!eexists; split; [exact: iK | exact: side pr rX | exact: side ps rY |].
by move: le; rewrite big_split /= !natrM; congr (_ <= _); ring.
Qed.

Lemma tracks_tens a b I J m n (X Y : I -> 'M_m) (X' Y' : J -> 'M_n) e e' :
  valid a -> valid b -> tracks a X Y e -> tracks b X' Y' e' ->
  tracks (join a b) (fun k : I * J => X k.1 *t X' k.2) (fun k => Y k.1 *t Y' k.2) (joint e e').
Proof.
move=> [ra sa] [rb sb] [L [l [K [x [y [iK nX nY le]]]]]] [L' [l' [K' [x' [y' [iK' nX' nY' le']]]]]].
pose label (k : L * L') := (l k.1, l' k.2); pose both (k : L * L') := K k.1 *t K' k.2.
have side A B Z Z' z z' : state A -> state B -> near (image l K A) Z z -> near (image l' K' B) Z' z' ->
    near (image label both (A *t B)) (fun k => Z k.1 *t Z' k.2) (joint z z').
  move=> sA sB nZ nZ'; apply: near_eq (near_tens (image_substate l iK sA) (image_substate l' iK' sB) nZ nZ') _.
  by case=> i j; rewrite tens_sum; apply: eq_bigr => k _; rewrite /sandwich adj_tens !tensmx_mul.
exists _, label, both, (joint x x'), (joint y y'); split; [exact: instrument_tens | exact: side | exact: side |].
by apply: joint_sides => //; apply: near_ge0; eassumption.
Qed.

Lemma tracks_group a I L m (group : I -> L) (X Y : I -> 'M_m) e :
  tracks a X Y e -> tracks a (grouped group X) (grouped group Y) e.
Proof.
case=> J [l [K [x [y [iK nX nY le]]]]].
have regroup A : image (group \o l) K A =1 grouped group (image l K A).
  move=> k; rewrite [LHS](partition_big l (fun i => group i == k)) //; apply: eq_bigr => i /eqP <-.
  by apply: eq_bigl => j /=; rewrite andb_idl // => /eqP ->.
by exists J, (group \o l), K, x, y; split=> //; apply: near_eq (regroup _); apply: near_group.
Qed.

Lemma tracks_instrument a I J m n (K : J -> 'M_(m, n)) (X Y : I -> 'M_n) e : instrument K -> tracks a X Y e ->
  tracks a (fun k : I * J => sandwich (K k.2) (X k.1)) (fun k => sandwich (K k.2) (Y k.1)) e.
Proof.
move=> iK [L [l [F [x [y [iF nX nY le]]]]]].
pose label (k : L * J) := (l k.1, k.2); pose both (k : L * J) := K k.2 *m F k.1.
have compose A : image label both A =1 (fun k => sandwich (K k.2) (image l F A k.1)).
  case=> i j; rewrite sandwich_sum /=.
  transitivity (\sum_(k | l k == i) \sum_(t | t == j) sandwich (both (k, t)) A); first by rewrite pair_big.
  by apply: eq_bigr => k _; rewrite big_pred1_eq /sandwich adjM !mulmxA.
exists _, label, both, x, y; split=> //; first exact: instrument_comp.
  exact: near_eq (near_instrument iK nX) (compose _).
exact: near_eq (near_instrument iK nY) (compose _).
Qed.

Lemma tracks_round a r m (X Y X' Y' : 'I_r -> 'M_m) u e e' : valid a -> tracks a X Y e ->
  (forall k, rounds u (X k) (X' k)) -> (forall k, rounds u (Y k) (Y' k)) -> e + (2 * m ^ 2 * r)%:R * u <= e' ->
  tracks a X' Y' e'.
Proof.
move=> [ra sa] [J [l [K [x [y [iK nX nY le]]]]]] rX rY le'.
have side A Z Z' z : state A -> near (image l K A) Z z -> (forall k, rounds u (Z k) (Z' k)) ->
    near (image l K A) Z' (z + (\sum_(k < r) 0 + r%:R * ((m ^ 2)%:R * u))).
  move=> /(image_substate l iK)[pA _] nZ rZ; apply: (near_trans nZ); apply: near_entries => k.
  - have [f /(_ k)/splits_hermitian/(hermitianB (pA k).1) + _] := nZ.
    by rewrite opprB addrC subrK.
  - exact: (rZ k).1.
  by rewrite add0r; apply: rounds_norm.
exists J, l, K; do 2!eexists; split; [exact: iK | exact: side ra nX rX | exact: side sa nY rY |].
by apply: le_trans le'; rewrite addrACA ler_add // big1 // !natrM le_eqVlt; apply/predU1P; left; ring.
Qed.

Lemma node_tracks u leaves r m X Y e : @measure_node C u leaves r m X Y e -> states leaves ->
  exists a, [/\ same a (product leaves), valid a & tracks a X Y e].
Proof.
elim=> {leaves r m X Y e} [x r m K X Y e iK rX rY le [rx sx _]||].
- by exists x; split; [apply: same_unit | | apply: tracks_leaf le].
- move=> s1 r1 m1 X1 Y1 e1 s2 r2 m2 X2 Y2 e2 r pools X Y e _ IH1 _ IH2 rX rY le.
  case/states_cat=> /IH1[a [sa va ta]] /IH2[b [sb vb tb]]; have vab := valid_join va vb.
  exists (join a b); split=> //; first exact: same_merge.
  exact: tracks_round vab (tracks_group pools (tracks_tens va vb ta tb)) rX rY le.
move=> s1 r1 m1 X1 Y1 e1 s2 r2 m2 X2 Y2 e2 c pools t m K r outcomes X Y e _ IH1 _ IH2 iK rX rY le.
case/states_cat=> /IH1[a [sa va ta]] /IH2[b [sb vb tb]]; have vab := valid_join va vb.
exists (join a b); split=> //; first exact: same_merge.
have pooled := tracks_group pools (tracks_tens va vb ta tb).
exact: tracks_round vab (tracks_group outcomes (tracks_instrument iK pooled)) rX rY le.
Qed.

Lemma tracks_bound a I m (X Y M : I -> 'M_m) e : tracks a X Y e -> (forall k, effect (M k)) ->
  dist_ge (rho a) (sigma a) (\sum_k \tr (M k *m (X k - Y k)) - e).
Proof.
case=> J [l [K [x [y [iK [f sf lf] [g sg lg] le]]]]] eM.
exists (\sum_j (K j)^† *m M (l j) *m K j); first exact: instrument_effect.
have -> : \tr ((\sum_j (K j)^† *m M (l j) *m K j) *m (rho a - sigma a))
          = \sum_k \tr (M k *m (image l K (rho a) k - image l K (sigma a) k)).
  rewrite mulmx_suml raddf_sum (partition_big l predT) //=; apply: eq_bigr => k _.
  by rewrite -sumrB mulmx_sumr raddf_sum; apply: eq_bigr => j /eqP ->; rewrite -sandwichB /= tr_sandwich.
rewrite ler_subl_addr -ler_subl_addl; apply: le_trans (le_trans (ler_add lf lg) le).
rewrite -sumrB -big_split; apply: ler_sum => k _ /=.
have := splits_effect (eM k) (splitsD (splitsN (sf k)) (sg k)); congr (_ <= _).
by rewrite opprB mulmxDr !mulmxBr mxtraceD !raddfB /=; ring.
Qed.

Lemma measurement_rule (sites leaves unused : seq (site C)) u r m (X Y M : 'I_r -> 'M_m) e :
  states sites -> measure_node u leaves X Y e -> Permutation (differing sites) (leaves ++ unused) ->
  (forall k, effect (M k)) -> D_ge sites (\sum_k \tr (M k *m (X k - Y k)) - e).
Proof.
move=> vs /node_tracks node perm eM.
have /states_cat[/node[a [sa _ ta]] vu] := states_perm perm (states_filter _ vs).
apply: (covers_ge (covers_differing vs).2); apply: covers_ge (tracks_bound ta eM).
exact: covers_trans (same_covers sa) (covers_trans (covers_cat vu) (same_covers (same_sym (same_perm perm)))).
Qed.

End Measurement.
