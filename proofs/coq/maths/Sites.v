(* From the instance to the sites that the rules see (FORMAT.md, "The differing sites"), and rule `equal`.
     reorder_sites     the order of the sites does not change D
     drop_equal_sites  nor do the sites with ρ = σ
     equal_products    the products are equal exactly when no site differs
     covers_cat        tracing sites out does not increase D *)
From Prodtd Require Import Matrices.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Sites.
Context {C : numClosedFieldType}.
Implicit Types (a b c : site C) (s t : seq (site C)).

Definition join a b := Site (rho a *t rho b) (sigma a *t sigma b).
Definition product s := Site (kron rho s) (kron sigma s).
Definition valid a := state (rho a) /\ state (sigma a).

Lemma valid_join a b : valid a -> valid b -> valid (join a b).
Proof. by move=> [? ?] [? ?]; split; apply: state_tens. Qed.

Lemma states_cat s t : states (s ++ t) <-> states s /\ states t.
Proof.
elim: s => [|x s IH] /=; first by split=> [|[]].
by split=> [[? ? /IH[]] | [[? ? ?] ?]] //; split=> //; apply/IH.
Qed.

Lemma states_perm s t : Permutation s t -> states s -> states t.
Proof. by elim=> /= [|x u v _ IH [? ? /IH]|x y u [? ? []]|u v w _ uv _ vw /uv/vw]. Qed.

Lemma states_filter (P : pred (site C)) s : states s -> states (filter P s).
Proof. by elim: s => //= x s IH [? ? /IH]; case: (P x). Qed.

(** Two pairs that differ only in the numbering of the basis *)

Definition same a b := exists2 f : 'I_(dim a) -> 'I_(dim b), bijective f &
  forall i j, rho a i j = rho b (f i) (f j) /\ sigma a i j = sigma b (f i) (f j).

Lemma same_refl a : same a a.
Proof. by exists id => //; exists id. Qed.

Lemma same_sym a b : same a b -> same b a.
Proof. by case=> f [g fK gK] eq; exists g => [|i j]; [exists f | have [-> ->] := eq (g i) (g j); rewrite !gK]. Qed.

Lemma same_trans b a c : same a b -> same b c -> same a c.
Proof.
case=> f bf ef [g bg eg]; exists (g \o f) => [|i j]; first exact: bij_comp.
by have [-> ->] := ef i j; apply: eg.
Qed.

Local Notation pack i j := (mxtens_index (i, j)).
Local Notation fst k := (mxtens_unindex k).1.
Local Notation snd k := (mxtens_unindex k).2.
Local Opaque mxtens_unindex mxtens_index.
Local Ltac unpack k := case: (mxtens_indexP k) => ? ?; do ![rewrite mxtens_indexK /=].

Lemma same_join a a' b b' : same a a' -> same b b' -> same (join a b) (join a' b').
Proof.
case=> f [f' fK fK'] ef [g [g' gK gK'] eg]; exists (fun k => pack (f (fst k)) (g (snd k))) => [|i j].
  by exists (fun k => pack (f' (fst k)) (g' (snd k))) => k; unpack k; rewrite ?fK ?gK ?fK' ?gK'.
by rewrite /= !tensmxE !mxE !(ef _ _).1 !(ef _ _).2 !(eg _ _).1 !(eg _ _).2.
Qed.

Lemma same_swap a b : same (join a b) (join b a).
Proof.
exists (fun k => pack (snd k) (fst k)) => [|i j]; first by exists (fun k => pack (snd k) (fst k)) => k; unpack k.
by rewrite /= !tensmxE !mxE; split; apply: mulrC.
Qed.

Lemma same_assoc a b c : same (join (join a b) c) (join a (join b c)).
Proof.
exists (fun k => pack (fst (fst k)) (pack (snd (fst k)) (snd k))) => [|i j].
  exists (fun k => pack (pack (fst k) (fst (snd k))) (snd (snd k))) => k; case: (mxtens_indexP k) => i j.
    by unpack i.
  by unpack j.
by rewrite /= !tensmxE !mxE !mulrA.
Qed.

Lemma same_unit a : same a (join a (product [::])).
Proof.
exists (fun k => pack k ord0) => [|i j]; last by rewrite /= !tensmxE !mxE !mulr1.
by exists (fun k => fst k) => k; last case: (mxtens_indexP k) => i j; rewrite mxtens_indexK // [j]ord1.
Qed.

Lemma same_cat s t : same (join (product s) (product t)) (product (s ++ t)).
Proof.
elim: s => [|x s IH]; first exact: same_trans (same_swap _ _) (same_sym (same_unit _)).
exact: same_trans (same_assoc x (product s) _) (same_join (same_refl x) IH).
Qed.

Lemma same_merge a b s t : same a (product s) -> same b (product t) -> same (join a b) (product (s ++ t)).
Proof. by move=> sa sb; apply: same_trans (same_join sa sb) (same_cat s t). Qed.

Lemma same_perm s t : Permutation s t -> same (product s) (product t).
Proof.
elim=> [|x u v _|x y u|u v w _ uv _]; [exact: same_refl | exact: (same_join (same_refl x)) | | exact: same_trans].
apply: same_trans (same_sym (same_assoc y x (product u))) (same_trans _ (same_assoc x y (product u))).
exact: same_join (same_swap _ _) (same_refl _).
Qed.

(** "covers a b": each effect on a has the two probabilities of some effect on b *)

Definition covers a b := forall M, effect M ->
  exists2 N, effect N & \tr (M *m rho a) = \tr (N *m rho b) /\ \tr (M *m sigma a) = \tr (N *m sigma b).

Lemma covers_trans b a c : covers a b -> covers b c -> covers a c.
Proof. by move=> ab bc M /ab[N /bc[L eL [-> ->]] [-> ->]]; exists L. Qed.

Lemma covers_gain a b : covers a b -> forall M, effect M ->
  exists2 N, effect N & \tr (M *m (rho a - sigma a)) = \tr (N *m (rho b - sigma b)).
Proof. by move=> ab M /ab[N eN [er es]]; exists N; rewrite // !mulmxBr !raddfB /= er es. Qed.

Lemma covers_le a b u : covers a b -> dist_le (rho b) (sigma b) u -> dist_le (rho a) (sigma a) u.
Proof. by move=> /covers_gain ab le M /ab[N /le ? ->]. Qed.

Lemma covers_ge a b l : covers a b -> dist_ge (rho a) (sigma a) l -> dist_ge (rho b) (sigma b) l.
Proof. by move=> /covers_gain ab [M /ab[N eN ->]]; exists N. Qed.

Lemma psd_mxsub m n (f : 'I_m -> 'I_n) (A : 'M[C]_n) : psd A -> psd (mxsub f f A).
Proof.
case/psd_gram=> k [G ->]; have := gram_psd (rowsub f G); congr psd.
by apply/matrixP=> i j; rewrite !mxE; apply: eq_bigr => l _; rewrite !mxE.
Qed.

Lemma same_covers a b : same a b -> covers a b.
Proof.
case/same_sym=> f bf eq M [pM qM]; exists (mxsub f f M).
  split; first exact: psd_mxsub.
  by have := psd_mxsub f qM; congr psd; apply/matrixP=> i j; rewrite !mxE (bij_eq bf).
by split; rewrite /mxtrace (reindex f (onW_bij _ bf)); apply: eq_bigr => i _;
  rewrite !mxE (reindex f (onW_bij _ bf)); apply: eq_bigr => j _; rewrite !mxE ?(eq j i).1 ?(eq j i).2.
Qed.

Lemma covers_join a b : valid b -> covers a (join a b).
Proof.
move=> [[_ tr] [_ ts]] M eM; exists (M *t 1%:M); first exact: effect_tens (effect1 _).
by rewrite /= !tensmx_mul !tr_tens !mul1mx tr ts !mulr1.
Qed.

Lemma covers_cat s t : states t -> covers (product s) (product (s ++ t)).
Proof. by move/states_kron=> vt; apply: covers_trans (same_covers (same_cat s t)); apply: covers_join. Qed.

(* A common state Σ gg* is prepared by the Kraus operators I ⊗ g, through which an effect is pulled back. *)
Lemma covers_common a b : state (rho b) -> rho b = sigma b -> covers (join a b) a.
Proof.
case=> /psd_gram[r [G eG]] tr common; apply: covers_trans (same_covers (same_sym (same_unit a))) => M [pM qM].
pose K k := (1%:M : 'M[C]_(dim a)) *t col k G; exists (\sum_k (K k)^† *m M *m K k).
  split; first by apply: psd_sum => k _; apply: psd_congr_adj.
  have -> : 1%:M = \sum_k (K k)^† *m 1%:M *m K k.
    under eq_bigr do rewrite mulmx1 adj_tens tensmx_mul adj1 mulmx1.
    rewrite -tens_sumr -tens11; congr (_ *t _); rewrite [RHS]mx11_scalar -trace_mx11; congr _%:M.
    by rewrite raddf_sum -tr eG tr_gram dot_cols.
  by rewrite -sumrB; apply: psd_sum => k _; rewrite -mulmxBl -mulmxBr; apply: psd_congr_adj.
by rewrite /= -common; split; rewrite eG gram_cols tens_sumr mulmx_sumr mulmx_suml !raddf_sum; apply: eq_bigr => k _ /=;
  rewrite -!mulmxA [RHS]mxtrace_mulC -mulmxA adj_tens !tensmx_mul adj1 mul1mx !mulmx1.
Qed.

Lemma equal_kron s : differing s = [::] -> kron rho s = kron sigma s.
Proof. by elim: s => //= x s IH; case: eqP => //= -> /IH ->. Qed.

Lemma differing_rest s : exists2 t, Permutation s (differing s ++ t) & differing t = [::].
Proof.
elim: s => [|x s [t st et]] /=; first by exists [::].
case: ifP => eq; first by exists t => //; apply: perm_skip.
by exists (x :: t); [apply: Permutation_cons_app | rewrite /= eq].
Qed.

Lemma covers_differing s :
  states s -> covers (product s) (product (differing s)) /\ covers (product (differing s)) (product s).
Proof.
have [t st /equal_kron et] := differing_rest s; move/(states_perm st)/states_cat=> [_ vt].
split; last exact: covers_trans (covers_cat vt) (same_covers (same_sym (same_perm st))).
apply: covers_trans (same_covers (same_trans (same_perm st) (same_sym (same_cat _ _)))) _.
exact: (@covers_common _ (product t) (states_kron vt).1).
Qed.

Lemma reorder_sites s t x : Permutation s t -> (D_le s x <-> D_le t x) /\ (D_ge s x <-> D_ge t x).
Proof.
move/same_perm=> st; have ts := same_covers (same_sym st); move/same_covers in st.
by split; split; [apply: covers_le ts | apply: covers_le st | apply: covers_ge st | apply: covers_ge ts].
Qed.

Lemma drop_equal_sites s x :
  states s -> (D_le s x <-> D_le (differing s) x) /\ (D_ge s x <-> D_ge (differing s) x).
Proof.
case/covers_differing=> st ts.
by split; split; [apply: covers_le ts | apply: covers_le st | apply: covers_ge st | apply: covers_ge ts].
Qed.

Lemma tens_injl m n (A A' : 'M[C]_m) (B B' : 'M_n) : \tr B = 1 -> \tr B' = 1 -> A *t B = A' *t B' -> A = A'.
Proof.
move=> tB tB' eq; apply/matrixP=> i j; rewrite -[LHS]mulr1 -[RHS]mulr1 -{1}tB -tB' !mulr_sumr.
by apply: eq_bigr => k _; rewrite -!tensmxE eq.
Qed.

Lemma tens_injr m n (A : 'M[C]_m) (B B' : 'M_n) : \tr A = 1 -> A *t B = A *t B' -> B = B'.
Proof.
move=> tA eq; apply/matrixP=> i j; rewrite -[LHS]mul1r -[RHS]mul1r -tA !mulr_suml.
by apply: eq_bigr => k _; rewrite -!tensmxE eq.
Qed.

Lemma equal_products s : states s -> kron rho s = kron sigma s <-> differing s = [::].
Proof.
move=> vs; split; last exact: equal_kron.
elim: s vs => //= x s IH [_ [_ tx] vs] eq; have [[_ tr] [_ ts]] := states_kron vs.
by have ex := tens_injl tr ts eq; rewrite ex eqxx in eq *; apply/IH/(tens_injr tx).
Qed.

Lemma equal_rule s : differing s = [::] -> D_le s 0.
Proof. by move=> /equal_kron eq M _; rewrite eq subrr mulmx0 mxtrace0. Qed.

Lemma trivial_bounds s : states s -> D_ge s 0 /\ D_le s 1.
Proof.
case/states_kron=> [[pr tr] [ps _]]; split; first by exists 0; [apply: effect0 | rewrite mul0mx mxtrace0].
by move=> M eM; rewrite mulmxBr raddfB -tr ler_subl_addr ler_paddr ?effect_tr // psd_tr_mul //; case: eM.
Qed.

End Sites.
