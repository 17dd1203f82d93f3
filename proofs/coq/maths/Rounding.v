(* Directed rounding, and the rounded products of rule `paper`.

   paper_product_down, paper_product_up   rule `paper`, "Rounding": ∏↓ and ∏↑ are within n·2^−G, on the side asked *)
From Prodtd Require Export Scalars.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Rounding.
Context {C : numClosedFieldType}.
Implicit Types x y e : C.

(* Both numbers lie in [0, 1], and the second is above the first by at most [e]. *)
Definition close e x y := [/\ 0 <= x, x <= y, y <= x + e & y <= 1].

Lemma close_refl x : 0 <= x <= 1 -> close 0 x x.
Proof. by case/andP; split; rewrite ?addr0. Qed.

Lemma close_mul e e' x x' y y' : close e x y -> close e' x' y' -> close (e + e') (x * x') (y * y').
Proof.
move=> [x0 xy ye y1] [x0' xy' ye' y1']; have y0 := le_trans x0 xy; have y0' := le_trans x0' xy'.
split; [exact: mulr_ge0 | exact: ler_pmul | | exact: mulr_ile1].
have left: (y - x) * y' <= y - x by rewrite ler_pimulr // subr_ge0.
have right: (y' - x') * x <= y' - x' by rewrite ler_pimulr ?subr_ge0 // (le_trans xy).
by_gap (left +' right +' ye +' ye').
Qed.

Lemma close_prod I (s : seq I) e (x y : I -> C) : (forall i, close e (x i) (y i)) ->
  close ((size s)%:R * e) (\prod_(i <- s) x i) (\prod_(i <- s) y i).
Proof.
move=> all; elim: s => [|i s IH]; first by rewrite !big_nil mul0r; apply: close_refl; rewrite ler01 lexx.
by rewrite !big_cons /= mulrS mulrDl mul1r; apply: close_mul.
Qed.

Lemma clamp_range x : x \is Num.real -> 0 <= clamp x <= 1.
Proof.
move=> xr; rewrite /clamp; have [_|/ltW x0] := real_leP xr (real0 _); first by rewrite lexx ler01.
by have [_|/ltW->] := real_leP (real1 _) xr; rewrite ?lexx ?ler01 ?x0.
Qed.

Lemma clamp_below e x y : 0 <= y <= 1 -> x <= y -> y <= x + e -> close e (clamp x) y.
Proof.
move=> /andP[y0 y1] xy ye; have xr : x \is Num.real by rewrite (ler_real xy) ger0_real.
rewrite /clamp; have [x0|/ltW x0] := real_leP xr (real0 _).
  by split=> //; apply: le_trans ye _; rewrite ler_add2r.
case: ifP => [x1|_] //; suff <-: x = 1 by split=> //; apply: le_trans xy y1.
by apply/eqP; rewrite eq_le x1 (le_trans xy).
Qed.

Lemma clamp_above e x y : 0 <= x <= 1 -> x <= y -> y <= x + e -> close e x (clamp y).
Proof.
move=> /andP[x0 x1] xy ye; have y0 := le_trans x0 xy; rewrite /clamp; case: ifP => [y_le0|_].
  suff E: y = 0 by rewrite E in xy ye; split; rewrite ?ler01.
  by apply/eqP; rewrite eq_le y0 y_le0.
by have [y1|/ltW] := real_leP (real1 _) (ger0_real y0); split=> //; apply: le_trans ye.
Qed.

Lemma prod_repeated (I : finType) copies (y : I -> C) :
  \prod_(i <- repeated copies) y i = \prod_(i <- enum I) y i ^+ nat_of_pos (copies i).
Proof. by rewrite big_flatten big_map; apply: eq_bigr => i _; rewrite big_nseq iter_mulr_1. Qed.

(* The two directions share one proof: [near e a x] says that [a] approximates [x] from the side of [round]. *)
Section OneDirection.
Variables (near : C -> C -> C -> Prop) (round : C -> C) (u : C).
Hypothesis near_refl : forall x, 0 <= x <= 1 -> near 0 x x.
Hypothesis near_mul : forall e e' a a' x x', near e a x -> near e' a' x' -> near (e + e') (a * a') (x * x').
Hypothesis near_round : forall e a x, near e a x -> near (e + u) (round a) x.

Let near_one : near 0 1 1. Proof. by apply: near_refl; rewrite ler01 lexx. Qed.
Let near_eq e e' a x x' : near e a x -> e = e' -> x = x' -> near e' a x'. Proof. by move=> ? <- <-. Qed.

Lemma high_digit_first_near c y : 0 <= y <= 1 ->
  near ((nat_of_pos c)%:R * u - u) (high_digit_first round y c) (y ^+ nat_of_pos c).
Proof.
move/near_refl => ny; elim: c => [c IH|c IH|] /=; rewrite ?natTrecE -?addnn.
- by apply: near_eq (near_round (near_mul (near_round (near_mul IH IH)) ny)) _ _; rewrite ?exprSr ?exprD //; ring.
- by apply: near_eq (near_round (near_mul IH IH)) _ _; rewrite ?exprD //; ring.
- by rewrite mul1r subrr.
Qed.

Variables (I : finType) (copies : I -> BinNums.positive).

Lemma paper_product_near (y : I -> C) : (forall i, y i \is Num.real) ->
  near ((size (repeated copies))%:R * u) (paper_product round copies y) (\prod_(i <- repeated copies) clamp (y i)).
Proof.
move=> real; rewrite prod_repeated /paper_product /repeated; elim/last_ind: (enum I) => [|s i nF].
  by rewrite big_nil mul0r.
have np := high_digit_first_near (copies i) (clamp_range (real i)).
rewrite -cats1 foldl_cat big_cat big_seq1 /=; apply: near_eq (near_round (near_mul nF np)) _ _ => //.
by rewrite map_cat flatten_cat /= cats0 size_cat size_nseq natrD; arithmetic.
Qed.

End OneDirection.

Variable r : rounding C.

Lemma down_le x : x \is Num.real -> down r x <= x. Proof. by case/(down_near r)/andP. Qed.
Lemma down_gt x : x \is Num.real -> x <= down r x + ulp r. Proof. by case/(down_near r)/andP. Qed.
Lemma up_ge x : x \is Num.real -> x <= up r x. Proof. by case/(up_near r)/andP. Qed.
Lemma up_lt x : x \is Num.real -> up r x <= x + ulp r. Proof. by case/(up_near r)/andP. Qed.
Lemma up_ge_pos x : 0 <= x -> x <= up r x. Proof. by move/ger0_real/up_ge. Qed.
Lemma down_le_pos x : 0 <= x -> down r x <= x. Proof. by move/ger0_real/down_le. Qed.
Lemma ulp_ge0 : 0 <= ulp r. Proof. by_gap (le_trans (up_ge (real0 _)) (up_lt (real0 _))). Qed.

Lemma close_down e x y : close e x y -> close (e + ulp r) (down r x) y.
Proof.
move=> [x0 xy ye y1]; split=> //; [exact: down_ge0 | exact: le_trans (down_le_pos x0) xy |].
by_gap (ye +' down_gt (ger0_real x0)).
Qed.

Lemma close_up e x y : close e x y -> close (e + ulp r) x (up r y).
Proof.
move=> [x0 xy ye y1]; have y0 := le_trans x0 xy; split=> //; [exact: le_trans xy (up_ge_pos y0) | | exact: up_le1].
by_gap (ye +' up_lt (ger0_real y0)).
Qed.

Variables (I : finType) (copies : I -> BinNums.positive).
Let all := repeated copies.

Lemma paper_product_down (y : I -> C) : (forall i, y i \is Num.real) ->
  close ((size all)%:R * ulp r) (paper_product (down r) copies y) (\prod_(i <- all) clamp (y i)).
Proof. exact: (paper_product_near close_refl close_mul close_down). Qed.

Lemma paper_product_up (y : I -> C) : (forall i, y i \is Num.real) ->
  close ((size all)%:R * ulp r) (\prod_(i <- all) clamp (y i)) (paper_product (up r) copies y).
Proof.
apply: (@paper_product_near (fun e a x => close e x a)) => *; first exact: close_refl.
  exact: close_mul.
exact: close_up.
Qed.

End Rounding.

(* Exact arithmetic is the rounding of spacing 0. *)
Definition no_rounding (C : numClosedFieldType) : rounding C.
Proof. by apply: (@Rounding C 0 id id) => // x _; rewrite addr0 lexx. Defined.
