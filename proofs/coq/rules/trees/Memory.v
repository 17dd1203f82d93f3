(* A quantum memory with classical labels: the node of rule `measurement`, and of the chained form of `branches`.
   "tracks W X e": the stored blocks X are within e of the images of the blocks W under one labelled instrument.
     tracks_start, tracks_tens, tracks_instrument, tracks_group, tracks_round   the stages of a leaf and of a merge
     tracks_entry   no stored entry exceeds 1 + e
     tracks_pair    what the error costs at the root *)
From Prodtd Require Export Nuclear.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Memory.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (I J L : finType) (c e : C).

(** Instruments *)

Lemma sandwich_sumr m n (K : 'M[C]_(m, n)) I (P : pred I) F :
  sandwich K (\sum_(i | P i) F i) = \sum_(i | P i) sandwich K (F i).
Proof. by rewrite /sandwich mulmx_sumr mulmx_suml. Qed.

Lemma pulled_effect I m n (K : I -> 'M[C]_(m, n)) M :
  instrument K -> (forall k, effect (M k)) -> effect (\sum_k (K k)^† *m M k *m K k).
Proof.
move=> iK eM; split; first by apply: psd_sum => k _; apply/psd_congr_adj/(eM k).1.
apply: loewner_trans iK; rewrite -sumrB; apply: psd_sum => k _.
by have := psd_congr_adj (K k) (eM k).2; rewrite mulmxBr mulmxBl mulmx1.
Qed.

Lemma sum_unit (V : zmodType) (F : unit -> V) : \sum_i F i = F tt.
Proof. by rewrite (big_pred1 tt) // => -[]. Qed.

Lemma instrument1 n : instrument (fun _ : unit => 1%:M : 'M[C]_n).
Proof. by rewrite /instrument sum_unit adj1 mulmx1 subrr; apply: psd0. Qed.

Lemma instruments_tens I J m n m' n' (K : I -> 'M[C]_(m, n)) (K' : J -> 'M_(m', n')) :
  instrument K -> instrument K' -> instrument (fun k : I * J => K k.1 *t K' k.2).
Proof.
move=> /instrument_sum eK /instrument_sum/(effect_tens eK)[_]; rewrite tens_sum /instrument.
by congr (psd (_ - _)); apply: eq_bigr => k _; rewrite adj_tens tensmx_mul.
Qed.

Lemma instruments_comp I J m n p (K : I -> 'M[C]_(n, p)) (K' : J -> 'M_(m, n)) :
  instrument K -> instrument K' -> instrument (fun k : I * J => K' k.2 *m K k.1).
Proof.
move=> iK /instrument_sum eK'; have [_] := pulled_effect iK (fun=> eK'); congr (psd (_ - _)).
under eq_bigr do rewrite mulmx_sumr mulmx_suml.
by rewrite pair_big; apply: eq_bigr => k _; rewrite adjM !mulmxA.
Qed.

Definition image J I m n (label : J -> I) (K : J -> 'M[C]_(m, n)) W i := \sum_(j | label j == i) sandwich (K j) W.

Lemma image_light J I m n (label : J -> I) (K : J -> 'M_(m, n)) W :
  instrument K -> factors W 1 1 -> light (image label K W) 1.
Proof. by move=> iK /(factors_instrument iK) each; apply: light_group. Qed.

(** What a node says of the blocks below it *)

Variable B : finType.

Definition tracks n (W : B -> 'M[C]_n) I m (X : B -> I -> 'M[C]_m) e := exists J (label : J -> I) K f,
  [/\ instrument K, forall b, factors (W b) 1 1, forall b, light (fun i => X b i - image label K (W b) i) (f b)
    & \sum_b f b <= e].

Lemma tracks_ge0 n W I m X e : @tracks n W I m X e -> 0 <= e.
Proof. by case=> J [l [K [f [_ _ near]]]]; apply/le_trans/sumr_ge0 => b _; apply: light_ge0 (near b). Qed.

Lemma tracks_start n (W : B -> 'M_n) : (forall b, factors (W b) 1 1) -> tracks W (fun b (_ : unit) => W b) 0.
Proof.
move=> unit; exists _, id, (fun=> 1%:M), (fun=> 0); split=> //; [exact: instrument1 | move=> b | by rewrite big1].
exists (fun=> 0), (fun=> 0); rewrite big1 //; split=> // i.
by rewrite /image big_pred1_eq /sandwich adj1 mulmx1 mul1mx subrr; apply: factors0.
Qed.

Lemma tracks_round n W I m (X Y : B -> I -> 'M_m) e e' : @tracks n W I m X e ->
  e + \sum_b \sum_i entry_norm (Y b i - X b i) <= e' -> tracks W Y e'.
Proof.
case=> J [l [K [f [iK unit near le]]]] le'; exists J, l, K, (fun b => f b + \sum_i entry_norm (Y b i - X b i)).
split=> // [b|]; last by apply: le_trans le'; rewrite big_split ler_add2r.
by apply: light_weaken (lightD (near b) (light_entries _)) _ (lexx _) => i; rewrite [RHS]addrC addrA subrK.
Qed.

Lemma tracks_eq n W W' I m (X Y : B -> I -> 'M_m) e : @tracks n W I m X e -> W' =1 W -> Y =2 X -> tracks W' Y e.
Proof.
case=> J [l [K [f [iK unit near le]]]] eW eY; exists J, l, K, f; split=> // b; rewrite eW //.
by apply: light_weaken (near b) _ _ => // i; rewrite eY.
Qed.

Lemma tracks_tens n n' W W' I J m m' X X' e e' : @tracks n W I m X e -> @tracks n' W' J m' X' e' ->
  tracks (fun b => W b *t W' b) (fun b (k : I * J) => X b k.1 *t X' b k.2) (joint e e').
Proof.
case=> L [l [K [f [iK unit near le]]]] [L' [l' [K' [f' [iK' unit' near' le']]]]].
exists _, (fun k : L * L' => (l k.1, l' k.2)), (fun k => K k.1 *t K' k.2), (fun b => joint (f b) (f' b)); split.
- exact: instruments_tens.
- by move=> b; rewrite -[1]mulr1; apply: factors_tens.
- move=> b; have [Z Z'] := (image_light l iK (unit b), image_light l' iK' (unit' b)).
  apply: light_weaken
    (lightD (lightD (light_tens (near b) Z') (light_tens Z (near' b))) (light_tens (near b) (near' b))) _ _.
    case=> i j /=; rewrite -addrA -tensDl [_ + (_ - _)]addrC subrK tensBl tensBr [RHS]addrC addrA subrK; congr (_ - _).
    by rewrite tens_sum; apply: eq_bigr => k _; rewrite /sandwich adj_tens !tensmx_mul.
  by rewrite mulr1 mul1r.
have [f0 f0'] := (fun b => light_ge0 (near b), fun b => light_ge0 (near' b)).
rewrite !big_split /=; apply: ler_add (le +' le') (le_trans _ (ler_pmul _ _ le le')); rewrite ?sumr_ge0 // mulr_suml.
by apply: ler_sum => b _; rewrite ler_wpmul2l // (bigD1 b) //= ler_addl sumr_ge0.
Qed.

Lemma tracks_group n W I L (group : I -> L) m X e : @tracks n W I m X e ->
  tracks W (fun b l => \sum_(i | group i == l) X b i) e.
Proof.
case=> J [l [K [f [iK unit near le]]]]; exists J, (group \o l), K, f; split=> // b.
apply: light_weaken (light_group group (near b)) _ _ => // k; rewrite sumrB; congr (_ - _).
rewrite [LHS](partition_big l (fun i => group i == k)) //; apply: eq_bigr => i /eqP <-.
by apply: eq_bigl => j /=; rewrite andb_idl // => /eqP ->.
Qed.

Lemma tracks_instrument n W I J m m' (K : J -> 'M_(m', m)) X e : instrument K -> @tracks n W I m X e ->
  tracks W (fun b (k : I * J) => sandwich (K k.2) (X b k.1)) e.
Proof.
move=> iK [L [l [F [f [iF unit near le]]]]].
exists _, (fun k : L * J => (l k.1, k.2)), (fun k => K k.2 *m F k.1), f; split=> // [|b]; first exact: instruments_comp.
apply: light_weaken (light_instrument iK (near b)) _ _ => // -[i j] /=; rewrite {2}/sandwich mulmxBr mulmxBl;
  congr (_ - _).
transitivity (\sum_(k | l k == i) \sum_(t | t == j) sandwich (K t *m F k) (W b)); first by rewrite pair_big.
by rewrite mulmx_sumr mulmx_suml; apply: eq_bigr => k _; rewrite big_pred1_eq /sandwich adjM !mulmxA.
Qed.

Lemma tracks_entry n W I m X e b l i j : @tracks n W I m X e -> `|X b l i j| <= e + 1.
Proof.
case=> J [label [K [f [iK unit near le]]]]; apply: light_entry.
apply: light_weaken (lightD (near b) (image_light label iK (unit b))) _ _ => [k|]; first by rewrite subrK.
by rewrite ler_add2r (le_trans _ le) // (bigD1 b) //= ler_addl sumr_ge0 // => c _; apply: light_ge0 (near c).
Qed.

Lemma tracks_pair n W I m X e N c : @tracks n W I m X e -> 0 <= c -> (forall b i, gauge (N b i) c) ->
  exists J (label : J -> I) K, instrument K /\
    \sum_b `|\sum_i \tr (N b i *m X b i) - \sum_j \tr (N b (label j) *m sandwich (K j) (W b))| <= c * e.
Proof.
case=> J [l [K [f [iK _ near le]]]] c0 gN; exists J, l, K; split=> //; apply: le_trans (ler_wpmul2l c0 le).
rewrite mulr_sumr; apply: ler_sum => b _; have := light_gauge c0 (gN b) (near b); congr (`|_| <= _).
rewrite [X in _ - X](partition_big l predT) //= -sumrB; apply: eq_bigr => i _.
by rewrite mulmxBr mxtraceD trN mulmx_sumr (raddf_sum (@mxtrace_additive _ _)); congr (_ - _);
  apply: eq_bigr => j /eqP->.
Qed.

End Memory.
