(* The floating numbers m·2^x of rule `harmonic`, with the direction of rounding in each name.
   The lemmas give only the side on which a result lies, as soundness needs nothing of its length. *)
From Prodtd Require Export Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Record float := Float { mantissa : Z; exponent : Z }.

Definition ftimes a b := Float (mantissa a * mantissa b) (exponent a + exponent b).
Definition next_up a := Float (Z.succ (mantissa a)) (exponent a).

(* An exponent may be too long for a machine's shift. *)
Definition FAR := 2 ^ 24.
Definition shift_far m d := if (FAR <? d) && (Z.shiftr m FAR =? 0) then 0 else Z.shiftr m d.

Section Bits.
Variable bits : Z.

Definition excess m := zlog2 m + 1 - bits.
Definition integer_down m x := let k := excess m in Float (Z.shiftr m k) (x + k).

(* ↓(top/below · 2^x). *)
Definition ratio_down top below x :=
  let shift := bits + zlog2 below - zlog2 top in
  let m := Z.shiftl top shift / below in
  let k := Z.max 0 (excess m) in Float (Z.shiftr m k) (x - shift + k).

Definition float_down y := ratio_down (qnum y) (Zpos (qden y)) 0.
Definition float_up y := next_up (float_down y).
Definition quotient_down a b := ratio_down (mantissa a) (mantissa b) (exponent a - exponent b).
Definition quotient_up a b := next_up (quotient_down a b).

Definition top_exponent terms := foldl (fun x a => Z.max x (exponent a)) (exponent (head (Float 0 0) terms)) terms.
Definition aligned x terms := zsum [seq shift_far (mantissa a) (x - exponent a) | a <- terms].
Definition sum_down terms := let x := top_exponent terms in integer_down (aligned x terms) x.
Definition sum_up terms := let x := top_exponent terms in next_up (integer_down (aligned x terms + zsize terms) x).
End Bits.

Definition root_down bits y :=
  let a := float_down (2 * bits + 2) y in let half := (exponent a + 1) / 2 in
  integer_down bits (zsqrt (Z.shiftl (mantissa a) (exponent a - 2 * half))) half.

Definition fraction_up a : result ratio :=
  expect "a sum at the root is far above 1" (exponent a <=? 0) ;; Ok (dyadic (mantissa a) (Z.min (- exponent a) BITS)).
Definition fraction_down a := if exponent a <? - BITS then Ok 0%q else fraction_up a.

(** * Meanings *)

Lemma shift_farE m d : shift_far m d = Z.shiftr m d.
Proof.
rewrite /shift_far; move: FAR => far; case: ifP => // /andP[/Z.ltb_lt lt /Z.eqb_eq zero].
by rewrite -(Zplus_minus far d) -Z.shiftr_shiftr ?zero ?Z.shiftr_0_l //; lia.
Qed.

Local Open Scope ring_scope.

Definition two_to (x : Z) : algC := 2%:R ^ int_of_Z x.
Definition fC a := zC (mantissa a) * two_to (exponent a).
Arguments two_to : simpl never.
Arguments fC : simpl never.

Lemma two_to_gt0 x : 0 < two_to x.
Proof. by rewrite /two_to /exprz; case: int_of_Z => n; rewrite ?invr_gt0 exprn_gt0 ?ltr0n. Qed.
Lemma two_to_ge0 x : 0 <= two_to x. Proof. exact/ltW/two_to_gt0. Qed.
Lemma two_to_neq0 x : two_to x != 0. Proof. exact/lt0r_neq0/two_to_gt0. Qed.
#[local] Hint Resolve two_to_gt0 two_to_ge0 two_to_neq0 : core.

Lemma two_toD x y : two_to (x + y)%z = two_to x * two_to y.
Proof. by rewrite /two_to -expfzDr ?pnatr_eq0 //; congr (_ ^ _); lia. Qed.
Lemma two_toN x : two_to (- x)%z = (two_to x)^-1.
Proof. by rewrite /two_to invr_expz; congr (_ ^ _); lia. Qed.
Lemma two_toB x y : two_to (x - y)%z = two_to x / two_to y. Proof. by rewrite -two_toN -two_toD. Qed.
Lemma two_to_pow2 k : (0 <= k)%z -> two_to k = zC (Zpos (pow2 k)).
Proof. by move=> k0; rewrite zC_pow2 // exprnP; congr (_ ^ _); lia. Qed.

Lemma ftimesE a b : fC (ftimes a b) = fC a * fC b. Proof. by rewrite /fC /= zCM two_toD mulrACA. Qed.
Lemma mantissa_ge0 a : (0 <= fC a) = (0 <=? mantissa a)%z. Proof. by rewrite pmulr_lge0 // zC_ge0. Qed.
Lemma mantissa_gt0 a : (0 < fC a) = (0 <? mantissa a)%z. Proof. by rewrite pmulr_lgt0 // zC_gt0. Qed.

Definition floors n (y : algC) := zC n <= y < zC n + 1.

Lemma floors_ge0 n y : floors n y -> 0 <= y -> 0 <= zC n.
Proof. by case/andP=> _ hi /le_lt_trans/(_ hi); rewrite -zC1 -zCD zC_gt0 zC_ge0; lia. Qed.

Lemma floors_div n y d : floors n y -> (0 <= d)%z -> floors (n / d)%z (y / zC d).
Proof.
case/andP=> lo hi /Zle_lt_or_eq[d0|<-]; last by rewrite Zdiv_0_r /floors zC0 invr0 mulr0 lexx add0r ltr01.
have pos : 0 < zC d by rewrite zC_gt0; lia.
rewrite /floors ler_pdivl_mulr // ltr_pdivr_mulr // (le_trans _ lo) ?(lt_le_trans hi) // -?zC1 -?zCD -zCM zC_le;
  by have := Z.div_mod n d; have := Z.mod_pos_bound n _ d0; move: (n mod d)%z (n / d)%z; lia.
Qed.

Lemma floors_shiftr n y k : floors n y -> (0 <= k)%z -> floors (Z.shiftr n k) (y / two_to k).
Proof. by move=> near k0; rewrite shiftrE // two_to_pow2 //; apply: floors_div. Qed.

Lemma floors_shift n k : floors (Z.shiftr n k) (zC n / two_to k).
Proof.
have exact m : floors m (zC m) by rewrite /floors lexx ltr_addl ltr01.
have [k0|k0] := Z.le_ge_cases 0 k; first exact: floors_shiftr.
by rewrite -two_toN /Z.shiftr shiftlE ?two_to_pow2 -?zCM //; lia.
Qed.

(* y lies between a and the next float. *)
Definition brackets a y := floors (mantissa a) (y / two_to (exponent a)).

Lemma brackets_down a y : brackets a y -> 0 <= y -> 0 <= fC a <= y.
Proof. by move=> near y0; rewrite mulr_ge0 ?(floors_ge0 near) ?divr_ge0 // -ler_pdivl_mulr //; case/andP: near. Qed.

Lemma brackets_up a y : brackets a y -> y < fC (next_up a).
Proof. by case/andP=> _; rewrite ltr_pdivr_mulr // -zC1 -zCD. Qed.

Section Bits.
Variable bits : Z.

Lemma integer_downP m x : brackets (integer_down bits m x) (zC m * two_to x).
Proof. by rewrite /brackets /= two_toD invfM mulrA mulfK //; apply: floors_shift. Qed.

Lemma ratio_downP top below x : (0 <= below)%z -> brackets (ratio_down bits top below x) (zC top / zC below * two_to x).
Proof.
move=> b0; rewrite /brackets /ratio_down /=; move: (_ - zlog2 top)%z => s; set k := Z.max _ _.
have := floors_shiftr (floors_div (floors_shift top (- s)%z) b0) (Z.le_max_l _ _ : (0 <= k)%z).
rewrite Z.shiftr_opp_r two_toN two_toD two_toB; congr floors.
by move: (zC below)^-1 (two_to_neq0 x) (two_to_neq0 s) (two_to_neq0 k) => b ? ? ?; arithmetic.
Qed.

Lemma float_brackets y : brackets (float_down bits y) (qC y).
Proof. by have := @ratio_downP (qnum y) (Zpos (qden y)) 0%z (Zle_0_pos _); rewrite mulr1. Qed.

Lemma quotient_brackets a b : 0 <= fC b -> brackets (quotient_down bits a b) (fC a / fC b).
Proof. by rewrite mantissa_ge0 invfM mulrACA -two_toB => /Z.leb_le; apply: ratio_downP. Qed.

Lemma float_downP y : 0 <= qC y -> 0 <= fC (float_down bits y) <= qC y.
Proof. exact/brackets_down/float_brackets. Qed.

Lemma float_upP y : qC y <= fC (float_up bits y).
Proof. exact/ltW/brackets_up/float_brackets. Qed.

Lemma term_brackets x a : brackets (Float (shift_far (mantissa a) (x - exponent a)%z) x) (fC a).
Proof. by have := floors_shift (mantissa a) (x - exponent a)%z; rewrite shift_farE two_toB invf_div mulrA. Qed.

Lemma sum_downP I (s : seq I) (f : I -> float) :
  (forall i, 0 <= fC (f i)) -> 0 <= fC (sum_down bits (map f s)) <= \sum_(i <- s) fC (f i).
Proof.
move=> f0; rewrite /sum_down; move: (top_exponent _) => x; have each i := brackets_down (term_brackets x (f i)) (f0 i).
have := brackets_down (integer_downP (aligned x (map f s)) x); rewrite zC_sum !big_map mulr_suml.
case/(_ _)/andP=> [|-> /le_trans->] //; [apply: sumr_ge0 | apply: ler_sum] => i _; by case/andP: (each i).
Qed.

Lemma sum_upP I (s : seq I) (f : I -> float) : \sum_(i <- s) fC (f i) < fC (sum_up bits (map f s)).
Proof.
rewrite /sum_up; move: (top_exponent _) => x; apply: le_lt_trans (brackets_up (integer_downP _ _)).
rewrite zCD zC_sum zsizeE zC_nat size_map !big_map -sum1_size natr_sum -big_split mulr_suml; apply: ler_sum => i _.
by have /ltW := brackets_up (term_brackets x (f i)); rewrite /= -[1%:R]zC1 -zCD.
Qed.
End Bits.

Lemma root_downP bits y : 0 <= qC y -> 0 <= fC (root_down bits y) <= sqrtC (qC y).
Proof.
move=> y0; rewrite /root_down; move: (float_down _ _) (float_downP (2 * bits + 2)%z y0) => a /andP[a0 ay].
move: (_ / 2)%z => h; rewrite -Z.shiftr_opp_r; set m := Z.shiftr _ _.
have /brackets_down/(_ a0)/andP[] : brackets (Float m (h + h)%z) (fC a).
  by have := term_brackets (h + h)%z a; rewrite shift_farE /m; congr (brackets (Float (Z.shiftr _ _) _)); lia.
rewrite mantissa_ge0 [mantissa _]/= => /Z.leb_le m0 /le_trans/(_ ay) my.
have r0 : 0 <= zC (zsqrt m) * two_to h by rewrite mulr_ge0 // zC_ge0 zsqrtE; apply/Z.leb_le/Z.sqrt_nonneg.
have /andP[-> /le_trans->] // := brackets_down (integer_downP bits (zsqrt m) h) r0.
rewrite -ler_sqr ?nnegrE ?sqrtC_ge0 // sqrtCK (le_trans _ my) // exprMn !expr2 -two_toD ler_pmul2r // -zCM zC_le zsqrtE.
by apply/Z.leb_le; case: (Z.sqrt_spec _ m0).
Qed.

Lemma fraction_upP a : 0 <= fC a ->
  ensures (fraction_up a) (fun y => fC a <= qC y /\ ((- BITS <= exponent a)%z -> qC y = fC a)).
Proof.
rewrite mantissa_ge0 -zC_ge0 /fraction_up => m0; step=> x0; have : (0 <= BITS)%z by [].
move: BITS => most most0 /=; rewrite qC_dyadic -two_to_pow2 -?two_toN; last by lia.
split=> [|near]; last by congr (_ * two_to _); lia.
rewrite ler_wpmul2l // -(Z.sub_add (exponent a) (- _)%z) two_toD ler_pemull // two_to_pow2; last by lia.
by rewrite -zC1 zC_le; lia.
Qed.

Lemma fraction_downP a : 0 <= fC a -> ensures (fraction_down a) (fun y => qC y <= fC a).
Proof.
move=> a0; rewrite /fraction_down; case: Z.ltb_spec => [_|near]; first by rewrite /= qC0.
by apply: ensures_weaken (fraction_upP a0) _ => y [_ ->].
Qed.
