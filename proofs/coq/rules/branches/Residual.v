(* The residual that both forms of rule `branches` carry: P and Q are within e of ρ and σ, together, in trace norm. *)
From Prodtd Require Export Facts Scalars Errors.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Residual.
Context {C : numClosedFieldType}.
Implicit Types a b : site C.

Definition residual a (P Q : 'M[C]_(dim a)) e :=
  exists u v, [/\ splits (rho a - P) u, splits (sigma a - Q) v & u + v <= e].

Lemma residual_leaf a r (A B : 'M_(dim a, r)) e : valid a ->
  entry_norm (rho a - A *m A^†) + entry_norm (sigma a - B *m B^†) <= e -> residual (A *m A^†) (B *m B^†) e.
Proof.
move=> [[[hr _] _] [[hs _] _]] le; do 2!eexists; split; last exact: le.
  exact/splits_entry_norm/hermitianB/(gram_psd A).1.
exact/splits_entry_norm/hermitianB/(gram_psd B).1.
Qed.

Lemma residual_tens a b P Q P' Q' e e' f : valid a -> valid b -> @residual a P Q e -> @residual b P' Q' e' ->
  joint e e' <= f -> @residual (join a b) (P *t P') (Q *t Q') f.
Proof.
move=> [[pr tr] [ps ts]] [[pr' tr'] [ps' ts']] [u [v [su sv le]]] [u' [v' [su' sv' le']]] lf.
exists (joint u u'), (joint v v'); split.
- by have := splits_joint pr pr' su su'; rewrite tr tr' mulr1 mul1r.
- by have := splits_joint ps ps' sv sv'; rewrite ts ts' mulr1 mul1r.
by apply: le_trans lf; apply: joint_sides => //; apply: splits_ge0; eassumption.
Qed.

Lemma residual_cost a P Q e gamma k H H' : @residual a P Q e -> 0 <= gamma -> 1 <= k -> gamma <= k ->
  observable H -> observable H' -> \tr (H *m (rho a - P)) + gamma * \tr (H' *m (sigma a - Q)) <= k * e.
Proof.
case=> u [v [su sv le]] g0 k1 gk /(splits_observable su) lu /(splits_observable sv) lv.
by_gap (lu +' ler_wpmul2l g0 lv +' ler_wpmul2r (splits_ge0 su) k1 +' ler_wpmul2r (splits_ge0 sv) gk
  +' ler_wpmul2l (le_trans ler01 k1) le).
Qed.

End Residual.
