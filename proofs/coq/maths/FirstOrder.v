(* Kronecker products of a family of matrices, and the first-order operator Y of the paper's Section 3.4.

   kron_sites        a family of sites and a list of sites give the same product states
   lists_distance    the differing sites, each with its copies, have the D of the instance
   marginal_effect   (2.2) of the paper: an effect on one site is an effect on all
   telescoping       rule `paper`, "Telescoping": ‖Ỹ − Y‖₁ ≤ (Σ s)(Σ e_Ω) + Σ e_x *)
From Prodtd Require Export TraceNorm.
From Prodtd Require Import Sites.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Family.
Context {C : numClosedFieldType}.
Variables (I : Type) (d : I -> nat).
Implicit Types (F G H Omega x y : forall i, 'M[C]_(d i)) (s : seq I).

Lemma kron_mul F G H s : (forall i, F i *m G i = H i) -> kron F s *m kron G s = kron H s.
Proof. by move=> FG; elim: s => [|i s IH] /=; rewrite ?mulmx1 // tensmx_mul IH FG. Qed.

Lemma kron_adj F s : (kron F s)^† = kron (fun i => (F i)^†) s.
Proof. by elim: s => [|i s IH] /=; rewrite ?adj1 // adj_tens IH. Qed.

Lemma kron_gram F G s : (forall i, F i *m (F i)^† = G i) -> kron F s *m (kron F s)^† = kron G s.
Proof. by rewrite kron_adj; apply: kron_mul. Qed.

Lemma tr_kron_mul F G s : \tr (kron F s *m kron G s) = \prod_(i <- s) \tr (F i *m G i).
Proof. by elim: s => [|i s IH] /=; rewrite ?big_nil ?mulmx1 ?mxtrace1 // big_cons tensmx_mul tr_tens IH. Qed.

Lemma dot_kron F G s : dot (kron F s) (kron G s) = \prod_(i <- s) dot (F i) (G i).
Proof. by rewrite /dot kron_adj tr_kron_mul. Qed.

Lemma psd_kron F s : (forall i, psd (F i)) -> psd (kron F s).
Proof. by move=> pF; elim: s => [|i s IH]; [apply: psd1 | apply: psd_tens]. Qed.

Lemma state_kron F s : (forall i, state (F i)) -> state (kron F s).
Proof. by move=> sF; elim: s => [|i s IH]; [apply: state1 | apply: state_tens]. Qed.

Lemma kron_scale (q : I -> C) F G s : (forall i, G i = q i *: F i) -> kron G s = (\prod_(i <- s) q i) *: kron F s.
Proof. by move=> eG; elim: s => [|i s IH] /=; rewrite ?big_nil ?scale1r // big_cons IH eG tensZl tensZr scalerA. Qed.

Lemma kron_telescoping F G (e : I -> C) s : (forall i, state (F i)) -> (forall i, state (G i)) ->
  (forall i, norm_le (F i - G i) (e i)) -> norm_le (kron F s - kron G s) (\sum_(i <- s) e i).
Proof.
move=> sF sG near; elim: s => [|i s IH] /=; first by rewrite subrr big_nil; apply: norm_le0.
have := norm_leD (norm_le_tens (near i) (norm_le_state (state_kron s sF))) (norm_le_tens (norm_le_state (sG i)) IH).
by move/norm_le_weaken; apply; rewrite ?big_cons ?mulr1 ?mul1r // tensBl tensBr addrA subrK.
Qed.

Lemma first_order_linear a b Omega x y z s : (forall i, z i = a *: x i + b *: y i) ->
  first_order Omega z s = a *: first_order Omega x s + b *: first_order Omega y s.
Proof. by move=> ez; elim: s => [|i s IH] /=; [|rewrite IH ez; expand_tens]; linear. Qed.

Lemma first_order_scale (q : I -> C) Omega x G y s : (forall i, G i = q i *: Omega i) -> (forall i, y i = q i *: x i) ->
  first_order G y s = (\prod_(i <- s) q i) *: first_order Omega x s.
Proof.
move=> eG ey; elim: s => [|i s IH] /=; first by rewrite scaler0.
by rewrite big_cons IH (kron_scale s eG) eG ey; expand_tens; linear.
Qed.

Lemma first_order_cross F G Omega x s :
  (forall i, F i *m (F i)^† = Omega i) -> (forall i, G i *m (F i)^† + F i *m (G i)^† = x i) ->
  first_order F G s *m (kron F s)^† + kron F s *m (first_order F G s)^† = first_order Omega x s.
Proof.
move=> eO ex; elim: s => [|i s IH] /=; first by rewrite adj0 mulmx0 mul0mx addr0.
rewrite adjD !adj_tens mulmxDl mulmxDr !tensmx_mul (kron_gram s eO) eO -IH -ex tensDl tensDr.
exact: addrACA.
Qed.

Lemma dot_kron_first_order F G s : (forall i, dot (F i) (G i) = 0) -> dot (kron F s) (first_order F G s) = 0.
Proof. by move=> FG; elim: s => [|i s IH] /=; rewrite ?dot0r // dotDr !dot_tens IH FG mul0r mulr0 addr0. Qed.

Lemma dot_first_order_cons F G i s : (forall i, dot (F i) (G i) = 0) ->
  dot (first_order F G (i :: s)) (first_order F G (i :: s)) =
  dot (G i) (G i) * dot (kron F s) (kron F s) + dot (F i) (F i) * dot (first_order F G s) (first_order F G s).
Proof.
by move=> FG; rewrite /= dotDl !dotDr !dot_tens (dot_kron_first_order s FG) FG mulr0 mul0r addr0 add0r.
Qed.

Lemma first_order_norm Omega x (u : I -> C) s : (forall i, state (Omega i)) -> (forall i, norm_le (x i) (u i)) ->
  norm_le (first_order Omega x s) (\sum_(i <- s) u i).
Proof.
move=> sO lx; elim: s => [|i s IH] /=; first by rewrite big_nil; apply: norm_le0.
have := norm_leD (norm_le_tens (lx i) (norm_le_state (state_kron s sO))) (norm_le_tens (norm_le_state (sO i)) IH).
by rewrite big_cons mulr1 mul1r.
Qed.

Theorem telescoping Omega' x' Omega x (size e_Omega e_x : I -> C) s :
  (forall i, state (Omega' i)) -> (forall i, state (Omega i)) -> (forall i, norm_le (x' i) (size i)) ->
  (forall i, norm_le (Omega' i - Omega i) (e_Omega i)) -> (forall i, norm_le (x' i - x i) (e_x i)) ->
  norm_le (first_order Omega' x' s - first_order Omega x s)
          ((\sum_(i <- s) size i) * (\sum_(i <- s) e_Omega i) + \sum_(i <- s) e_x i).
Proof.
move=> sO' sO lx eO ex; elim: s => [|i s IH] /=; first by rewrite subrr !big_nil mul0r addr0; apply: norm_le0.
have here := norm_leD (norm_le_tens (lx i) (kron_telescoping s sO' sO eO))
                      (norm_le_tens (ex i) (norm_le_state (state_kron s sO))).
have later := norm_leD (norm_le_tens (eO i) (first_order_norm s sO' lx)) (norm_le_tens (norm_le_state (sO i)) IH).
apply: norm_le_weaken (norm_leD here later) _ _; first by rewrite !tensBl !tensBr; linear.
by rewrite !big_cons; by_gap (mulr_ge0 (norm_le_ge0 (lx i)) (norm_le_ge0 (eO i))).
Qed.

End Family.

Lemma mem_repeated (I : finType) copies (i : I) : i \in repeated copies.
Proof.
have pos c : (0 < nat_of_pos c)%N by elim: c => //= c; rewrite natTrecE double_gt0.
by apply/flatten_mapP; exists i; rewrite ?mem_enum // mem_nseq pos eqxx.
Qed.

Section Sites.
Context {C : numClosedFieldType}.

Lemma kron_sites I (x : I -> site C) s (P : forall n, 'M[C]_n -> 'M[C]_n -> Prop) :
  P _ (kron (fun i => rho (x i)) s) (kron (fun i => sigma (x i)) s) <->
  P _ (kron rho (map x s)) (kron sigma (map x s)).
Proof. by elim: s P => // i s IH P; apply: (IH (fun n A B => P _ (rho (x i) *t A) (sigma (x i) *t B))). Qed.

Lemma D_is_family I (x : I -> site C) s D :
  D_is (map x s) D -> is_distance (kron (fun i => rho (x i)) s) (kron (fun i => sigma (x i)) s) D.
Proof. by move/(kron_sites x s (fun n A B => is_distance A B D)). Qed.

Lemma D_exists I (x : I -> site C) s : all_states x -> exists D, D_is (map x s) D.
Proof.
move=> sx; have [[[hA _] _] [[hB _] _]] := (state_kron s (fun i => (sx i).1), state_kron s (fun i => (sx i).2)).
by have [D /(kron_sites x s (fun n A B => is_distance A B D))] := distance_exists hA hB; exists D.
Qed.

Lemma lists_states sites (I : finType) (x : I -> site C) copies : lists sites x copies -> all_states x.
Proof.
move=> [all /states_perm/(_ (states_filter _ all)) +] i; elim: (repeated _) (mem_repeated copies i) => // j s IH.
by rewrite inE => /predU1P[<- []|/IH + [_ _]].
Qed.

Lemma lists_distance sites (I : finType) (x : I -> site C) copies D : lists sites x copies ->
  is_distance (kron (fun i => rho (x i)) (repeated copies)) (kron (fun i => sigma (x i)) (repeated copies)) D ->
  D_is sites D.
Proof.
move=> [all order] /(kron_sites x _ (fun n A B => is_distance A B D))[le ge]; split.
  exact/(drop_equal_sites _ all).1/(reorder_sites _ order).1.
exact/(drop_equal_sites _ all).2/(reorder_sites _ order).2.
Qed.

Lemma marginal_effect (I : eqType) (d : I -> nat) (F G : forall i, 'M[C]_(d i)) s i l :
  (forall i, state (F i)) -> (forall i, state (G i)) -> i \in s ->
  dist_ge (F i) (G i) l -> dist_ge (kron F s) (kron G s) l.
Proof.
move=> sF sG + ge; elim: s => // j s IH; rewrite inE => /predU1P[<-|/IH[M eM le]] /=.
  case: ge => M eM le; exists (M *t 1%:M); first exact: effect_tens eM (effect1 _).
  rewrite mulmxBr raddfB /= !tensmx_mul !tr_tens !mul1mx (state_kron s sF).2 (state_kron s sG).2 !mulr1.
  by rewrite -raddfB -mulmxBr.
exists (1%:M *t M); first exact: effect_tens (effect1 _) eM.
by rewrite mulmxBr raddfB /= !tensmx_mul !tr_tens !mul1mx (sF j).2 (sG j).2 !mul1r -raddfB -mulmxBr.
Qed.

End Sites.
