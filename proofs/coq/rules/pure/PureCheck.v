(* The executable rule `pure`, and its soundness. *)
From Prodtd Require Import FirstOrder Rounding Pure Roots.
From Prodtd Require Export Rule Reading.
Set Implicit Arguments.
Unset Strict Implicit.

Section Check.
Local Open Scope string_scope.
Local Open Scope Z_scope.

(* A bracket is (F₋, F₊), in units of 2^−bits. *)
Definition bracket_mul bits (x y : Z * Z) := (Z.shiftr (x.1 * y.1) bits, ceil_shiftr (x.2 * y.2) bits).

Definition overlap x := minner (rho_held x) (sigma_held x).
Definition is_pure m n (A : mat m n) := (minner A A =? 1)%q.

Definition pure_site bits F x := within "site" (place x) (
  require "pure.states" (is_pure (rho_held x) && is_pure (sigma_held x)) ;;
  let t := overlap x in Ok (times_power (bracket_mul bits) F (units_down bits t, units_up bits t) (copies_of x))).

Definition check_line (least : ratio) j :=
  fields "a line" [:: "gamma"; "e"] [::] j ;;
  let* gamma := read_gamma (get "gamma" j) in
  let* e := read_number "the e of a line" (get "e" j) in
  require "pure.line-root" (2 * e <=? 1 + gamma)%q ;;
  require "pure.line" (e * (1 + gamma - e) <=? gamma * least)%q ;;
  Ok (Line gamma e).

Definition check_point (most : ratio) j :=
  fields "a point" [:: "alpha"; "beta"] [::] j ;;
  let* a := read_number "the alpha of a point" (get "alpha" j) in
  let* b := read_number "the beta of a point" (get "beta" j) in
  let c := (most - a * (1 - b) - b * (1 - a))%q in
  require "pure.point" [&& a <=? 1, b <=? 1 & (c <=? 0) || (c * c <=? 2 * 2 * a * b * (1 - a) * (1 - b))]%q ;;
  Ok (Point a b).

Definition check_orthogonal : rule := fun xs step =>
  fields "the step" [:: "rule"; "orthogonal"] [::] step ;;
  let* i := read_index "the orthogonal site" (size xs) (get "orthogonal" step) in
  let x := nth no_entry xs i in
  within "site" (place x) (require "pure.orthogonal" (overlap x =? 0)%q ;; Ok [:: Lower 1; Upper 1]).

Definition check_closed_form : rule := fun xs step =>
  fields "the step" [:: "rule"; "bits"] [:: "lines"; "points"] step ;;
  let* bits := read_integer "bits" 0 BITS (get "bits" step) in
  let one := Zpos (pow2 bits) in
  let* (low, high) := fold_result (pure_site bits) (one, one) xs in
  let* lines := optional "lines" step [::] (read_each "lines" (check_line (dyadic low bits))) in
  let* points := optional "points" step [::] (read_each "points" (check_point (dyadic high bits))) in
  Ok [:: Lower (dyadic (zsqrt (Z.shiftl (Z.max 0 (one - high)) bits)) bits),
         Upper (dyadic (root_up (Z.shiftl (one - low) bits)) bits) & catrev lines points].

Definition check_pure : rule := fun xs step =>
  if has_key "orthogonal" step then check_orthogonal xs step else check_closed_form xs step.
End Check.

Local Open Scope ring_scope.

Section Brackets.
Variables (bits : Z) (bits0 : (0 <= bits)%z).
Definition brackets (x : Z * Z) X := [/\ (0 <= x.1)%z, scaled_by bits x.1 <= X & X <= scaled_by bits x.2].

Lemma bracket_mulP x y X Y : brackets x X -> brackets y Y -> brackets (bracket_mul bits x y) (X * Y).
Proof.
case=> x0 lx hx [y0 ly hy]; have pos z : (0 <= z)%z -> 0 <= scaled_by bits z by rewrite scaled_ge0; lia.
have product a b : scaled_by bits a * scaled_by bits b = zC (a * b)%z / zC (Zpos (pow2 bits)) / zC (Zpos (pow2 bits)).
  by rewrite /scaled_by !qC_dyadic zCM mulrACA mulrA.
split; first by apply/Z.shiftr_nonneg/Z.mul_nonneg_nonneg.
  apply: le_trans (ler_pmul (pos _ x0) (pos _ y0) lx ly); rewrite {1}/scaled_by qC_dyadic /= shiftr_down // -product.
  by apply/down_le/realM; apply: qC_real.
apply: le_trans (ler_pmul (le_trans (pos _ x0) lx) (le_trans (pos _ y0) ly) hx hy) _.
by rewrite {3}/scaled_by qC_dyadic /= shiftr_up // -product; apply/up_ge/realM; apply: qC_real.
Qed.

Lemma bracket_units t : 0 <= qC t -> brackets (units_down bits t, units_up bits t) (qC t).
Proof.
move=> t0; split; rewrite /scaled_by ?qC_dyadic /= ?units_down_le ?units_up_ge //.
by apply/Z.leb_le; rewrite -(scaled_ge0 bits) /scaled_by qC_dyadic units_downE // down_ge0.
Qed.

Definition product_overlap (A B : forall x : site CC, 'M[CC]_(dim x)) s := \prod_(x <- s) \tr (A x *m B x).
Definition pure_sites s F :=
  [/\ product_overlap rho rho s = 1, product_overlap sigma sigma s = 1 & brackets F (product_overlap rho sigma s)].

Lemma pure_sitesP xs : List.Forall good xs -> let one := Zpos (pow2 bits) in
  ensures (fold_result (pure_site bits) (one, one) xs) (pure_sites (expanded xs)).
Proof.
move=> all; apply: (@fold_resultP _ _ (fun done => pure_sites (expanded done))) => [|done x rest F exs [pr ps bF]].
  by rewrite /pure_sites /product_overlap !big_nil /brackets /scaled_by qC_dyadic divff ?den_neq0.
move: all; rewrite exs => /List.Forall_app[_ /List.Forall_cons_iff[[[[pR _] [pS _]] _] _]].
have [[hR _] [hS _]] := (pR, pS).
apply: withinP; step; rewrite /is_pure !qeqE !hinner_hermitian // qC1 => /andP[/eqP eR /eqP eS].
have next A B : product_overlap A B (expanded (rcons done x)) =
    product_overlap A B (expanded done) * \tr (A (site_of x) *m B (site_of x)) ^+ nat_of_pos (copies_of x).
  by rewrite /product_overlap /expanded map_rcons flatten_rcons big_cat big_nseq iter_mulr_1.
split; rewrite next ?pr ?ps ?eR ?eS ?expr1n ?mulr1 //; apply: (times_powerP bracket_mulP) bF _.
by rewrite /= -hinner_hermitian //; apply: bracket_units; rewrite hinner_hermitian // psd_tr_mul.
Qed.
End Brackets.

Lemma orthogonal_sound : sound check_orthogonal.
Proof.
move=> xs j all; rewrite /check_orthogonal; step=> _; apply: bind_with (read_indexP _ _ _) _ => i lt.
apply: withinP; step; have [[[[hR _] _] [[hS _] _]] _] := entry_at_good all (Ordinal lt).
rewrite qeqE qC0 hinner_hermitian // => /eqP /(orthogonal_rule (expanded_lists all) (i := Ordinal lt))[le ge].
have vs := expanded_states all.
by constructor; [apply: holds_lower | constructor=> //; apply: holds_upper]; rewrite ?qC1.
Qed.

Lemma closed_form_sound : sound check_closed_form.
Proof.
move=> xs j all; rewrite /check_closed_form; step=> _; apply: bind_with (read_integerP _ _ _ _) _ => bits [b0 _].
apply: bind_with (pure_sitesP b0 all) _ => -[low high]; have vs := expanded_states all; move: (expanded xs) vs => s vs.
have [sA sB] := states_kron vs; rewrite /pure_sites /product_overlap -!tr_kron_mul => -[pA pB [_ lo hi]].
apply: (@bind_with _ _ _ _ (List.Forall (holds s))) => [|lines lines_hold].
  apply: optionalP => // v; apply: read_eachP => {}v; rewrite /check_line; step=> _; step=> gamma; step=> e.
  step; rewrite qleE !qCE => half; step; rewrite qleE !qCE => below /ltW g0.
  exact: (pure_line sA sB pA pB g0 half (le_trans below (ler_wpmul2l g0 lo))).
apply: (@bind_with _ _ _ _ (List.Forall (holds s))) => [|points points_hold].
  apply: optionalP => // v; apply: read_eachP => {}v; rewrite /check_point; step=> _.
  apply: bind_with (read_numberP _ _) _ => a a0; apply: bind_with (read_numberP _ _) _ => b b0'.
  step; rewrite !qleE !qCE -natrM => /and3P[a1 b1 /orP check].
  by apply: (pure_point sA sB pA pB _ _ hi check); apply/andP.
have [le ge] := pure_distance sA sB pA pB; have /andP[_] := overlap_range sA sB; rewrite -[_ <= 1]subr_ge0 => F1.
have rest z : scaled_by (2 * bits)%z (Z.shiftl z bits) = scaled_by bits z.
  by rewrite /scaled_by !qC_dyadic shiftlE // pow2_double // zCM invfM mulrA mulfK ?den_neq0.
constructor; last constructor.
- apply: holds_lower vs (dist_ge_weaken ge _); set z := Z.shiftl _ _.
  have [|r0 below _] := @root_downP bits z b0; first by apply/Z.shiftl_nonneg/Z.le_max_l.
  rewrite -ler_sqr ?nnegrE ?sqrtC_ge0 // sqrtCK (le_trans below) // rest.
  by case: (Z.max_dec 0%z (Zpos (pow2 bits) - high)%z) => ->; rewrite ?scaled_zero // scaled_complement ler_sub.
- apply: holds_upper vs (dist_le_weaken le _); set z := Z.shiftl _ _; have [r0 above] := root_upP z b0.
  by rewrite -ler_sqr ?nnegrE ?sqrtC_ge0 // sqrtCK (le_trans _ above) // rest scaled_complement ler_sub.
by elim: lines_hold points points_hold => //= f t hf _ IH u hu; apply: IH; constructor.
Qed.

Theorem pure_sound : sound check_pure.
Proof. by move=> xs j; rewrite /check_pure; case: ifP => _; [apply: orthogonal_sound | apply: closed_form_sound]. Qed.
