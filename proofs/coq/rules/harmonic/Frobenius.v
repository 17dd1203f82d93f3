(* Err between two sums of Frobenius norms: the two halves of Cheng and Liu's inequality (FORMAT.md, rule `harmonic`).
     risk_ge_norms  a test T has α + γβ ≥ ‖G(1 − T)‖² + γ‖TF‖², where G² ⪯ ρ and F² ⪯ σ
     err_le_norms   any X + Y = 1 gives Err(γ) ≤ Tr Y*ρY / s + γ Tr XσX* / (1 − s) *)
From Prodtd Require Export Facts Spectral.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Frobenius.
Context {C : numClosedFieldType}.
Variable n : nat.
Implicit Types (A B G F P N R S T X Y : 'M[C]_n) (s gamma : C).

Lemma dot_cross s X Y : 0 < s -> dot X Y + dot Y X <= s * dot X X + dot Y Y / s.
Proof.
move=> s0; have := divr_ge0 (dot_ge0 (s *: X - Y)) (ltW s0); have nz := lt0r_neq0 s0.
by rewrite dotBl !dotBr !dotZl !dotZr (geC0_conj (ltW s0)) => H; by_gap H.
Qed.

Lemma dot_left G Y : hermitian G -> dot (G *m Y) (G *m Y) = \tr (G *m G *m (Y *m Y^†)).
Proof. by move=> hG; rewrite /dot adjM hG -mulmxA mxtrace_mulC !mulmxA. Qed.

Lemma dot_right F X : hermitian F -> dot (X *m F) (X *m F) = \tr (F *m F *m (X^† *m X)).
Proof. by move=> hF; rewrite /dot adjM hF mulmxA mxtrace_mulC !mulmxA. Qed.

Lemma effect_compl T : effect T -> effect (1%:M - T).
Proof. by case=> pT qT; split; rewrite ?subKr. Qed.

Lemma effect_sqr_tr T A G : effect T -> hermitian G -> G *m G ⪯ A -> \tr (G *m G *m (T *m T)) <= \tr (T *m A).
Proof.
move=> [pT qT] hG GA; rewrite (mxtrace_mulC T); apply: le_trans (loewner_tr GA pT).
rewrite ![\tr (G *m G *m _)]mxtrace_mulC; apply: loewner_tr; last by rewrite -{2}hG; apply: gram_psd.
by apply: psd_same (psdD (psd_congr T qT) (psd_congr (1%:M - T) pT)) _; rewrite pT.1 qT.1; expand; linear.
Qed.

Lemma risk_ge_norms A B G F gamma T :
  hermitian G -> hermitian F -> G *m G ⪯ A -> F *m F ⪯ B -> 0 <= gamma -> effect T ->
  dot (G *m (1%:M - T)) (G *m (1%:M - T)) + gamma * dot (T *m F) (T *m F) <= risk A B gamma T.
Proof.
move=> hG hF GA FB g0 eT; rewrite dot_left // dot_right // eT.1.1 eT.2.1.
by apply: ler_add (ler_wpmul2l g0 _); apply: effect_sqr_tr => //; apply: effect_compl.
Qed.

Lemma err_le_mono A B A' B' gamma u : A ⪯ A' -> B ⪯ B' -> 0 <= gamma -> err_le A' B' gamma u -> err_le A B gamma u.
Proof.
move=> AA BB g0 [T eT le]; exists T => //; apply: le_trans le; rewrite /risk /alpha_of /beta_of.
by apply: ler_add (ler_wpmul2l g0 _); rewrite mxtrace_mulC [X in _ <= X]mxtrace_mulC loewner_tr //; case: eT.
Qed.

(** The upper half *)

Lemma orthogonal_parts X :
  hermitian X -> exists M P N, [/\ effect M, psd P /\ psd N, X = P - N, M *m X = P & N *m P = 0].
Proof.
case/spectral=> V [d [VV real ->]]; pose m i : C := (0 <= d i)%R%:R.
exists (in_basis V m), (in_basis V (fun i => m i * d i)), (in_basis V (fun i => m i * d i - d i)); split.
- by apply: in_basis_effect => // i; rewrite ler0n lern1 leq_b1.
- by split; apply/in_basis_psd => // i; rewrite /m ?subr_ge0; case: (real_ge0P (real i)) => [|/ltW];
  rewrite ?mul1r ?mul0r.
- by rewrite in_basisB; apply: eq_in_basis => i; ring.
- exact: in_basisM.
rewrite in_basisM // -(subrr (in_basis V d)) in_basisB; apply: eq_in_basis => i.
by rewrite /m; case: (0 <= d i) => /=; ring.
Qed.

(* R inverts S on its support, which holds that of every P ⪯ S. *)
Lemma pseudo_inverse S : psd S -> exists2 R, hermitian R & forall P, psd P -> P ⪯ S -> P *m R *m S = P.
Proof.
move=> pS; have [R hR SRS] : exists2 R, hermitian R & S *m R *m S = S.
  have [V [d [VV d0 ->]]] := psd_spectral pS; exists (in_basis V (fun i => (d i)^-1)).
    by apply: proj1 ((in_basis_psd VV _).2 _) => i; rewrite invr_ge0.
  by rewrite !in_basisM //; apply: eq_in_basis => i; have [->|/divff->] := eqVneq (d i) 0; rewrite ?mulr0 ?mul1r.
exists R => // P /psd_gram[k [G ->]] /loewner_tr le; pose K := 1%:M - R *m S.
suff /dot_eq0/(congr1 (mulmx G))/eqP : dot (G^† *m K) (G^† *m K) = 0.
  by rewrite mulmx0 mulmxA mulmxBr mulmx1 subr_eq0 mulmxA => /eqP <-.
apply/le_anti; rewrite dot_ge0 andbT /dot adjM adjK -mulmxA mxtrace_mulC -!mulmxA mulmxA.
by apply: le_trans (le _ (gram_psd K)) _; rewrite mulmxA mulmxBr mulmx1 mulmxA SRS subrr mul0mx mxtrace0.
Qed.

(* Here A − B = P − N, and R inverts A + N = B + P. *)
Lemma corner_bound A B P N R Y s : psd A -> psd B -> psd P -> psd N -> hermitian R -> 0 < s ->
  A + N = B + P -> N *m P = 0 -> (forall Q, psd Q -> Q ⪯ B + P -> Q *m R *m (B + P) = Q) ->
  let z := \tr (B *m R *m A *m Y) in
  \tr (B *m R *m A) = \tr A - \tr P /\ z + z^* <= s * (\tr A - \tr P) + \tr (Y^† *m A *m Y) / s.
Proof.
move=> pA pB pP pN hR s0 sum NP inv; have [T eT] : exists T, T = 1%:M - P *m R by eexists.
have eA : A = B + P - N by rewrite -sum addrK.
have PRS : P *m R *m (B + P) = P by apply: inv; rewrite ?addrK.
have TS : T *m (B + P) = B by rewrite eT mulmxBl mul1mx PRS addrK.
have TN : \tr (T *m N) = \tr N.
  by rewrite eT mulmxBl mul1mx raddfB /= mxtrace_mulC mulmxA NP mul0mx mxtrace0 subr0.
have -> : B *m R *m A = T *m A.
  have /(inv _ pA)/(congr1 (@adj _ _ _)) : A ⪯ B + P by rewrite -sum addrC addKr.
  by rewrite !adjM adjD pA.1 pB.1 pP.1 hR eT mulmxBl mul1mx => {2}<-; expand; rewrite addrK.
have err : \tr A - \tr P = \tr B - \tr N by rewrite eA; expand_trace; ring.
split; first by rewrite err eA mulmxBr TS raddfB /= TN.
have small : \tr (T *m A *m T^†) <= \tr A - \tr P.
  have BT : B *m T^† = T *m B *m T^† + T *m P *m T^† by rewrite -mulmxDl -mulmxDr TS.
  have TB : T *m B = B *m T^† by rewrite -{2}TS -mulmxA -(psdD pB pP).1 -adjM TS pB.1.
  have NT : \tr (N *m T^†) = \tr N by rewrite -{1}pN.1 -adjM tr_adj TN geC0_conj ?psd_tr.
  have := psd_tr (psd_congr (1%:M - T) pN) +' psd_tr (psd_congr (1%:M - T) pB) +' psd_tr (psd_congr T pP).
  by rewrite err eA adjB adj1; expand_trace; rewrite TN NT (congr1 mxtrace TB) BT mxtraceD => H; by_gap H.
have [G [hG _] GG] := psd_sqrt pA; have := dot_cross (G *m T^†) (G *m Y) s0.
rewrite -(dotC (G *m T^†) (G *m Y)) /dot !adjM adjK hG !mulmxA -!(mulmxA _ G G) GG => /le_trans; apply.
by rewrite ler_add2r ler_pmul2l.
Qed.

Lemma err_le_norms A B X Y gamma s : psd A -> psd B -> 0 <= gamma -> 0 < s < 1 -> A *m (X + Y) *m B = A *m B ->
  err_le A B gamma (\tr (Y^† *m A *m Y) / s + gamma * (\tr (X *m B *m X^†) / (1 - s))).
Proof.
move=> pA pB g0 /andP[s0]; rewrite -subr_gt0 => s1 /(congr1 ( *:%R gamma)); rewrite !scalemxAr => whole.
apply/err_le_dist; rewrite mulrA -mxtraceZ scalemxAl scalemxAr.
move: (gamma *: B) (psdZ g0 pB) whole => {pB}B pB whole.
have [M [P [N [eM [pP pN] parts MP NP]]]] := orthogonal_parts (hermitianB pA.1 pB.1); exists M; rewrite // MP.
have sum : A + N = B + P by rewrite -[A](subrK B) parts; linear.
have PN : P *m N = 0 by rewrite -pP.1 -pN.1 -adjM NP adj0.
have [R hR inv] := pseudo_inverse (psdD pB pP); have [W left] := corner_bound Y pA pB pP pN hR s0 sum NP inv.
rewrite -sum in inv; have [_] := corner_bound X^† pB pA pN pP hR s1 (esym sum) PN inv.
have -> : \tr (A *m R *m B *m X^†) = (\tr (B *m R *m A *m X))^*.
  by rewrite -tr_adj !adjM pA.1 pB.1 hR mxtrace_mulC !mulmxA.
have -> : \tr (B *m R *m A *m X) = \tr A - \tr P - \tr (B *m R *m A *m Y).
  apply: (canRL (addrK _)); rewrite -W -mxtraceD -mulmxDr -!mulmxA !(mxtrace_mulC B) -!mulmxA.
  by rewrite (mulmxA A) whole.
have -> : \tr B = \tr A + \tr N - \tr P by rewrite -mxtraceD sum mxtraceD addrK.
rewrite adjK conjCK !rmorphB /= (geC0_conj (psd_tr pA)) (geC0_conj (psd_tr pP)) => right.
by move: (_ / s) (_ / (1 - s)) (left +' right) => x y H; by_gap H.
Qed.

End Frobenius.
