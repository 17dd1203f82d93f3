(* Kets with the same inner products give the same problem (FORMAT.md, "Reduced sites").
     same_gram        a contraction takes one family of kets to the other
     reduced_image    so each pair of mixtures is an image of the other
     images_covers    and so is each product of such pairs *)
From Prodtd Require Export Facts.
From Prodtd Require Import Spectral.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Reduction.
Context {C : numClosedFieldType}.
Implicit Types (a b : site C) (s t : seq (site C)).

Definition mixture n r (V : 'M[C]_(n, r)) := (\tr (V *m V^†))^-1 *: (V *m V^†).

Lemma scaled_state n (A : 'M[C]_n) : psd A -> 0 < \tr A -> state ((\tr A)^-1 *: A).
Proof. by move=> pA pos; split; [apply: psdZ; rewrite // invr_ge0 ltW | rewrite mxtraceZ mulVf ?lt0r_neq0]. Qed.

Lemma same_gram m n r (V : 'M[C]_(m, r)) (W : 'M_(n, r)) :
  V^† *m V = W^† *m W -> exists2 K, effect (K^† *m K) & K *m W = V.
Proof.
move=> gram; have [R hR SRS] : exists2 R, hermitian R & W^† *m W *m R *m (W^† *m W) = W^† *m W.
  have [U [d [UU d0 ->]]] := psd_spectral (gram_adj_psd W); exists (in_basis U (fun i => (d i)^-1)).
    by apply: proj1 ((in_basis_psd UU _).2 _) => i; rewrite invr_ge0.
  by rewrite !in_basisM //; apply: eq_in_basis => i; have [->|/divff->] := eqVneq (d i) 0; rewrite ?mulr0 ?mul1r.
have kept k (X : 'M_(k, r)) : X^† *m X = W^† *m W -> X *m R *m (W^† *m W) = X.
  move=> e; apply/esym/subr0_eq/dot_eq0; rewrite -{1 3}[X]mulmx1 -mulmxA -mulmxBr dotMl [X^† *m _]mulmxA e.
  by rewrite mulmxBr mulmx1 [_ *m (R *m _)]mulmxA SRS subrr dot0r.
exists (V *m R *m W^†); last by rewrite -mulmxA kept.
split; first exact: gram_adj_psd.
have -> : (V *m R *m W^†)^† *m (V *m R *m W^†) = W *m R *m W^†.
  by rewrite !adjM adjK hR !mulmxA -(mulmxA _ V^†) gram kept.
have := gram_psd (1%:M - W *m R *m W^†); rewrite adjB adj1 !adjM adjK hR mulmxA mulmxBr mulmx1 mulmxBl mul1mx.
by rewrite !mulmxA -(mulmxA _ W^† W) kept // subrr subr0.
Qed.

Definition image_of a b := exists2 K, effect (K^† *m K) & rho a = sandwich K (rho b) /\ sigma a = sandwich K (sigma b).
Definition alike a b := image_of a b /\ image_of b a.

Lemma image_refl a : image_of a a.
Proof. by exists 1%:M; rewrite /sandwich adj1 !mulmx1 ?mul1mx //; apply: effect1. Qed.

Lemma reduced_image m n r k (A : 'M[C]_(m, r)) (B : 'M_(m, k)) (A' : 'M_(n, r)) (B' : 'M_(n, k)) :
  A^† *m A = A'^† *m A' -> B^† *m B = B'^† *m B' -> A^† *m B = A'^† *m B' ->
  image_of (Site (mixture A) (mixture B)) (Site (mixture A') (mixture B')).
Proof.
move=> aa bb ab; have /(congr1 (@adj _ _ _)) := ab; rewrite !adjM !adjK => ba.
have [|K eK] := @same_gram _ _ _ (row_mx A B) (row_mx A' B'); first by rewrite !adj_row_mx !mul_col_row aa bb ab ba.
rewrite mul_mx_row => /eq_row_mx[ea eb]; exists K => //=.
by rewrite /mixture /sandwich !tr_gram /dot aa bb -ea -eb -!scalemxAr -!scalemxAl !adjM !mulmxA.
Qed.

Lemma image_covers a b : image_of a b -> covers a b.
Proof.
case=> K [_ small] [er es] M [pM qM]; rewrite er es; exists (K^† *m M *m K); last first.
  by rewrite /sandwich -!mulmxA ![\tr (K^† *m _)]mxtrace_mulC !mulmxA.
split; first exact: psd_congr_adj.
by apply: loewner_trans small; have := psd_congr_adj K qM; rewrite mulmxBr mulmxBl mulmx1.
Qed.

Lemma image_join a b a' b' : image_of a b -> image_of a' b' -> image_of (join a a') (join b b').
Proof.
case=> K eK [er es] [K' eK' [er' es']]; exists (K *t K'); first by rewrite adj_tens tensmx_mul; apply: effect_tens.
by rewrite /= er es er' es' /sandwich adj_tens !tensmx_mul.
Qed.

Definition equivalent s t := covers (product s) (product t) /\ covers (product t) (product s).

Theorem images_covers s t : List.Forall2 alike s t -> equivalent s t.
Proof.
move=> each; suff [/image_covers ? /image_covers] : alike (product s) (product t) by [].
elim: each => [|a b u v [ab ba] _ [uv vu]]; first by split; apply: image_refl.
by split; [apply: (image_join ab uv) | apply: (image_join ba vu)].
Qed.

End Reduction.
