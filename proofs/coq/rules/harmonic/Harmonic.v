(* The mathematics of rule `harmonic`. An outcome is a product ΠΠ′ of two eigenprojectors, and a pool their sum X.
     pools_leaf, pools_tens, pools_group, pools_round   the triples of a node describe the pair of states below it
     harmonic_line, harmonic_point                      what follows at the root *)
From Prodtd Require Export Frobenius.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Harmonic.
Context {C : numClosedFieldType}.
Implicit Types (m n : nat) (a b : site C) (I J L : finType).

(** Orthogonal families, with bounds on their squared norms *)

Definition orthogonal I n (X : I -> 'M[C]_n) (p : I -> C) :=
  (forall i j, i != j -> dot (X i) (X j) = 0) /\ forall i, dot (X i) (X i) <= p i.

Lemma dot_sumr I (P : pred I) n (A : 'M[C]_n) X : dot A (\sum_(i | P i) X i) = \sum_(i | P i) dot A (X i).
Proof. by rewrite /dot mulmx_sumr raddf_sum. Qed.

Lemma dot_suml I (P : pred I) n (A : 'M[C]_n) X : dot (\sum_(i | P i) X i) A = \sum_(i | P i) dot (X i) A.
Proof. by rewrite -dotC dot_sumr rmorph_sum; apply: eq_bigr => i _; apply: dotC. Qed.

Lemma orthogonal_weaken I n (X Y : I -> 'M_n) p q :
  orthogonal X p -> Y =1 X -> (forall i, p i <= q i) -> orthogonal Y q.
Proof. by case=> off on eq le; split=> [i j /off|i]; rewrite !eq //; apply: le_trans (le i). Qed.

Lemma orthogonal_ge0 I n (X : I -> 'M_n) p i : orthogonal X p -> 0 <= p i.
Proof. by case=> _ /(_ i); apply/le_trans/dot_ge0. Qed.

Lemma orthogonal_sum I (P : pred I) n (X : I -> 'M_n) p :
  orthogonal X p -> dot (\sum_(i | P i) X i) (\sum_(i | P i) X i) <= \sum_(i | P i) p i.
Proof.
case=> off on; rewrite dot_sumr; apply: ler_sum => i Pi; rewrite dot_suml (bigD1 i) //= big1 ?addr0 //.
by move=> j /andP[_ /off].
Qed.

Lemma orthogonal_mix I n (X : I -> 'M_n) p t : orthogonal X p -> (forall i, t i \is Num.real) ->
  dot (\sum_i t i *: X i) (\sum_i t i *: X i) <= \sum_i t i ^+ 2 * p i.
Proof.
case=> off on real; apply: orthogonal_sum; split=> [i j /off ij|i]; rewrite dotZl dotZr ?ij ?mulr0 //.
by rewrite (CrealP (real i)) mulrA -expr2 ler_wpmul2l // -realEsqr.
Qed.

Lemma orthogonal_group I L (group : I -> L) n (X : I -> 'M_n) p : orthogonal X p ->
  orthogonal (fun l => \sum_(i | group i == l) X i) (fun l => \sum_(i | group i == l) p i).
Proof.
move=> oX; split=> [k l kl|l]; last exact: orthogonal_sum.
rewrite dot_suml big1 // => i /eqP ik; rewrite dot_sumr big1 // => j /eqP jl.
by apply: oX.1; apply: contra_neq kl => ij; rewrite -ik -jl ij.
Qed.

Lemma orthogonal_tens I J m n (X : I -> 'M_m) (Y : J -> 'M_n) p q : orthogonal X p -> orthogonal Y q ->
  orthogonal (fun k : I * J => X k.1 *t Y k.2) (fun k => p k.1 * q k.2).
Proof.
move=> [offX onX] [offY onY]; split=> [[i j] [k l]|k]; rewrite dot_tens; last by rewrite ler_pmul ?dot_ge0.
by rewrite xpair_eqE negb_and => /orP[/offX|/offY] /= ->; rewrite ?mul0r ?mulr0.
Qed.

(** A state between two squares *)

Definition between n (G A H : 'M[C]_n) := [/\ hermitian G, hermitian H, G *m G ⪯ A & A ⪯ H *m H].

Lemma sqr_psd n (G : 'M[C]_n) : hermitian G -> psd (G *m G).
Proof. by move=> {2}<-; apply: gram_psd. Qed.

Lemma between_psd n (G A H : 'M_n) : between G A H -> psd A.
Proof. by case=> /sqr_psd pG _ /psdD/(_ pG); rewrite subrK. Qed.

Lemma loewner_tens m n (A A' : 'M[C]_m) (B B' : 'M_n) : psd A -> psd B' -> A ⪯ A' -> B ⪯ B' -> A *t B ⪯ A' *t B'.
Proof.
by move=> pA pB AA BB; apply: (@loewner_trans _ _ (A *t B')); rewrite -?tensBr -?tensBl; apply: psd_tens.
Qed.

Lemma between_tens m n (G A H : 'M_m) (G' A' H' : 'M_n) :
  between G A H -> between G' A' H' -> between (G *t G') (A *t A') (H *t H').
Proof.
move=> /[dup]/between_psd pA [hG hH lo hi] /[dup]/between_psd pA' [hG' hH' lo' hi'].
by split; rewrite /hermitian ?adj_tens ?hG ?hH ?hG' ?hH' // tensmx_mul; apply: loewner_tens => //; apply: sqr_psd.
Qed.

(** What a node says of the pair of states below it *)

Definition harmonic_pools a I (p q g : I -> C) := exists (G H E F : 'M_(dim a)) (X : I -> 'M_(dim a)),
  [/\ between G (rho a) H /\ between E (sigma a) F, H *m (\sum_i X i) *m F = H *m F,
      orthogonal (fun i => H *m X i) p, orthogonal (fun i => X i *m F) q & forall i, 0 <= g i <= dot (X i *m E) G].

Lemma pools_ge0 a I (p q g : I -> C) i : harmonic_pools a p q g -> [/\ 0 <= p i, 0 <= q i & 0 <= g i].
Proof. by case=> G [H [E [F [X [_ _ /(orthogonal_ge0 i) ? /(orthogonal_ge0 i) ? /(_ i)/andP[]]]]]]. Qed.

Lemma pools_round a I (p q g p' q' g' : I -> C) : harmonic_pools a p q g ->
  (forall i, [/\ p i <= p' i, q i <= q' i & 0 <= g' i <= g i]) -> harmonic_pools a p' q' g'.
Proof.
case=> G [H [E [F [X [sides whole oP oQ le]]]]] near; exists G, H, E, F, X; split=> //.
- by apply: orthogonal_weaken oP _ _ => // i; case: (near i).
- by apply: orthogonal_weaken oQ _ _ => // i; case: (near i).
by move=> i; have [_ _ /andP[-> /le_trans->]] // := near i; case/andP: (le i).
Qed.

Lemma pools_group a I L (group : I -> L) p q g : harmonic_pools a p q g ->
  let sum (x : I -> C) l := \sum_(i | group i == l) x i in harmonic_pools a (sum p) (sum q) (sum g).
Proof.
case=> G [H [E [F [X [sides whole oP oQ le]]]]]; exists G, H, E, F, (fun l => \sum_(i | group i == l) X i); split=> //.
- by rewrite (partition_big group predT) in whole.
- by apply: orthogonal_weaken (orthogonal_group group oP) _ _ => // l; rewrite mulmx_sumr.
- by apply: orthogonal_weaken (orthogonal_group group oQ) _ _ => // l; rewrite mulmx_suml.
by move=> l; rewrite mulmx_suml dot_suml sumr_ge0 ?ler_sum // => i _; case/andP: (le i).
Qed.

Lemma pools_tens a b I J (p q g : I -> C) (p' q' g' : J -> C) : harmonic_pools a p q g -> harmonic_pools b p' q' g' ->
  harmonic_pools (join a b) (fun k : I * J => p k.1 * p' k.2) (fun k => q k.1 * q' k.2) (fun k => g k.1 * g' k.2).
Proof.
case=> G [H [E [F [X [[br bs] whole oP oQ le]]]]] [G' [H' [E' [F' [X' [[br' bs'] whole' oP' oQ' le']]]]]].
exists (G *t G'), (H *t H'), (E *t E'), (F *t F'), (fun k => X k.1 *t X' k.2); split.
- by split; apply: between_tens.
- by rewrite -(tens_sum predT predT) !tensmx_mul whole whole'.
- by apply: orthogonal_weaken (orthogonal_tens oP oP') _ _ => // k; rewrite tensmx_mul.
- by apply: orthogonal_weaken (orthogonal_tens oQ oQ') _ _ => // k; rewrite tensmx_mul.
move=> k; case/andP: (le k.1) (le' k.2) => ? ? /andP[? ?].
by rewrite tensmx_mul dot_tens mulr_ge0 ?ler_pmul.
Qed.

(** The root *)

Theorem harmonic_line a I (p q g d : I -> C) gamma : harmonic_pools a p q g -> 0 < gamma ->
  (forall i, 0 < d i /\ p i + gamma * q i <= d i) -> err_ge (rho a) (sigma a) gamma (\sum_i gamma * g i ^+ 2 / d i).
Proof.
case=> G [H [E [F [X [[[hG hH GA AH] [hE hF EB BF]] _ oP oQ le]]]]] g0 above T eT.
pose c i := g i / d i; pose Z := \sum_i c i *: X i.
have c0 i : 0 <= c i by rewrite divr_ge0 ?(ltW (above i).1) //; case/andP: (le i).
have left : dot (G *m Z) (G *m Z) <= \sum_i c i ^+ 2 * p i.
  apply: le_trans (orthogonal_mix oP (fun i => ger0_real (c0 i))); under eq_bigr do rewrite scalemxAr.
  by rewrite -mulmx_sumr !dot_left //; apply: loewner_tr (loewner_trans GA AH) (gram_psd _).
have right : dot (Z *m E) (Z *m E) <= \sum_i c i ^+ 2 * q i.
  apply: le_trans (orthogonal_mix oQ (fun i => ger0_real (c0 i))); under eq_bigr do rewrite scalemxAl.
  by rewrite -mulmx_suml !dot_right //; apply: loewner_tr (loewner_trans EB BF) (gram_adj_psd _).
have overlap : \sum_i c i * g i <= dot (Z *m E) G.
  rewrite mulmx_suml dot_suml; apply: ler_sum => i _; rewrite -scalemxAl dotZl geC0_conj // ler_wpmul2l //.
  by case/andP: (le i).
have pos : 0 <= dot (Z *m E) G.
  by apply: le_trans overlap; apply: sumr_ge0 => i _; rewrite mulr_ge0 //; case/andP: (le i).
have swap : dot (G *m Z) (T *m E) = dot (Z *m E) (G *m T) by rewrite /dot !adjM hG hE mulmxA mxtrace_mulC !mulmxA.
have := dot_cross (Z *m E) (G *m (1%:M - T)) g0 +' dot_cross (G *m Z) (T *m E) ltr01.
rewrite -(dotC (Z *m E) (G *m _)) -(dotC (G *m Z) (T *m E)) swap {1 2}mulmxBr mulmx1 dotBr rmorphB /= (geC0_conj pos).
have share : \sum_i c i ^+ 2 * p i + gamma * (\sum_i c i ^+ 2 * q i) <= \sum_i c i * g i.
  rewrite mulr_sumr -big_split; apply: ler_sum => i _ /=; have [/lt0r_neq0 nz] := above i.
  by move/(ler_wpmul2l (exprn_ge0 2 (c0 i))); rewrite /c => near; by_gap near.
have -> : \sum_i gamma * g i ^+ 2 / d i = gamma * \sum_i c i * g i.
  by rewrite mulr_sumr; apply: eq_bigr => i _; rewrite /c; move: (d i)^-1 => x; ring.
have [nz /ler_wpmul2l scale] := (lt0r_neq0 g0, ltW g0); move=> cross.
by_gap (scale _ _ (cross +' left +' scale _ _ right +' share +' le_times 2 overlap) +' risk_ge_norms hG hE GA EB
  (ltW g0) eT).
Qed.

Theorem harmonic_point a I (p q g t : I -> C) s gamma : harmonic_pools a p q g ->
  (forall i, t i \is Num.real) -> 0 < s < 1 -> 0 <= gamma ->
  err_le (rho a) (sigma a) gamma ((\sum_i (1 - t i) ^+ 2 * p i) / s + gamma * ((\sum_i t i ^+ 2 * q i) / (1 - s))).
Proof.
case=> G [H [E [F [X [[[_ hH _ AH] [_ hF _ BF]] whole oP oQ _]]]]] real range g0; apply: (err_le_mono AH BF g0).
have [|T eT le] :=
  @err_le_norms _ _ _ _ (\sum_i t i *: X i) (\sum_i (1 - t i) *: X i) _ _ (sqr_psd hH) (sqr_psd hF) g0 range.
  rewrite -big_split /=; under eq_bigr do rewrite -scalerDl addrC subrK scale1r.
  by rewrite -(mulmxA H H) mulmxA -(mulmxA H _ F) whole !mulmxA.
case/andP: range => /ltW s0; rewrite -subr_gt0 => /ltW s1; exists T => //; apply: le_trans le _.
apply: ler_add (ler_wpmul2l g0 _); apply: ler_wpmul2r; rewrite ?invr_ge0 //.
  apply: le_trans (orthogonal_mix oP (fun i => realB (@real1 C) (real i)));
    under [in X in _ <= X]eq_bigr do rewrite scalemxAr.
  by rewrite -mulmx_sumr /dot adjM hH !mulmxA.
apply: le_trans (orthogonal_mix oQ real); under [in X in _ <= X]eq_bigr do rewrite scalemxAl.
by rewrite -mulmx_suml -tr_gram adjM hF !mulmxA.
Qed.

End Harmonic.
