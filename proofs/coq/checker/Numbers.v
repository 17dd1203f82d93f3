(* Executable integers, rationals and Gaussian integers, and the complex algebraic numbers zC, qC and gC that they mean.
   %z and %q are the scopes of the first two. Rewriting with zCE or qCE moves the meaning through an expression. *)
From Coq Require Export ZArith Ascii String.
From Prodtd Require Export Scalars.
From mathcomp Require Export algC ssrZ zify.
Set Implicit Arguments.
Unset Strict Implicit.

Delimit Scope Z_scope with z.
Notation CC := [numClosedFieldType of algC].

(** * Integers *)

Section Integers.
Local Open Scope Z_scope.

(* Extraction replaces these three by Zarith's. Each answer is checked, and the lemmas hold for any function in its place. *)
Definition sqrt_hint := Z.sqrt.
Definition log2_hint := Z.log2.
Definition gcd_hint := Z.gcd.

Definition checked_sqrt x r := if (0 <=? r) && (r * r <=? x) && (x <? (r + 1) * (r + 1)) then r else Z.sqrt x.
Definition checked_log2 x l := if (0 <=? l) && (Z.shiftr x l =? 1) then l else Z.log2 x.
Definition checked_divisor a b g := if (0 <? g) && (a mod g =? 0) && (b mod g =? 0) then g else 1.

Lemma checked_sqrtE x r : checked_sqrt x r = Z.sqrt x.
Proof. by rewrite /checked_sqrt; case: ifP => // ok; apply/esym/Z.sqrt_unique; lia. Qed.

Lemma checked_log2E x l : checked_log2 x l = Z.log2 x.
Proof.
rewrite /checked_log2; case: ifP => // /andP[/Z.leb_le l0]; rewrite Z.shiftr_div_pow2 // => /Z.eqb_eq one.
apply/esym/Z.log2_unique => //; rewrite Z.pow_succ_r //; have p0 : 0 < 2 ^ l by apply: Z.pow_pos_nonneg.
by move: (2 ^ l) p0 one => p p0 one; have := Z.div_mod x p; have := Z.mod_pos_bound x _ p0; rewrite one; lia.
Qed.

Lemma checked_divisorP a b g (d := checked_divisor a b g) : [/\ 0 < d, a = d * (a / d) & b = d * (b / d)].
Proof.
rewrite /d /checked_divisor; case: ifP => [/andP[/andP[/Z.ltb_lt g0 /Z.eqb_eq ea] /Z.eqb_eq eb]|_].
  by split=> //; apply/Z.div_exact => //; clear ea eb; lia.
by rewrite !Z.div_1_r !Z.mul_1_l.
Qed.

Definition zsqrt x := checked_sqrt x (sqrt_hint x).
Definition zlog2 x := checked_log2 x (log2_hint x).
Definition zgcd a b := checked_divisor a b (gcd_hint a b).
Definition bit_length x := if x =? 0 then 0 else zlog2 (Z.abs x) + 1.
Definition ceil_div a b := - (- a / b).
Definition ceil_shiftr a k := - Z.shiftr (- a) k.
Definition pow2 k := Z.to_pos (Z.shiftl 1 k).
Definition zsum := foldl Z.add 0.

Fixpoint power x n :=
  match n with xH => x | xO n => let y := power x n in y * y | xI n => let y := power x n in y * y * x end.
Definition zpow x n := match n with Z0 => 1 | Zpos n => power x n | Zneg _ => 0 end.

Lemma zsqrtE x : zsqrt x = Z.sqrt x. Proof. exact: checked_sqrtE. Qed.
Lemma zlog2E x : zlog2 x = Z.log2 x. Proof. exact: checked_log2E. Qed.
Lemma zgcdP a b (d := zgcd a b) : [/\ 0 < d, a = d * (a / d) & b = d * (b / d)]. Proof. exact: checked_divisorP. Qed.

Lemma pow2E k : 0 <= k -> Zpos (pow2 k) = 2 ^ k.
Proof. by move=> k0; rewrite /pow2 Z.shiftl_1_l Z2Pos.id //; apply: Z.pow_pos_nonneg. Qed.

Lemma zpowE x n : zpow x n = x ^ n.
Proof.
case: n => // n; rewrite /zpow; elim: n => [n IH|n IH|]; rewrite [power _ _]/= ?IH ?Z.pow_1_r //.
  by rewrite Pos2Z.inj_xI Z.pow_add_r // Z.pow_twice_r Z.pow_1_r.
by rewrite Pos2Z.inj_xO Z.pow_twice_r.
Qed.

Lemma shiftlE a k : 0 <= k -> Z.shiftl a k = a * Zpos (pow2 k).
Proof. by move=> k0; rewrite pow2E // Z.shiftl_mul_pow2. Qed.

Lemma shiftrE a k : 0 <= k -> Z.shiftr a k = a / Zpos (pow2 k).
Proof. by move=> k0; rewrite pow2E // Z.shiftr_div_pow2. Qed.

Lemma ceil_shiftrE a k : 0 <= k -> ceil_shiftr a k = ceil_div a (Zpos (pow2 k)).
Proof. by move=> k0; rewrite /ceil_shiftr shiftrE. Qed.
End Integers.
Arguments zsqrt : simpl never.
Arguments zlog2 : simpl never.
Arguments zgcd : simpl never.
Arguments pow2 : simpl never.

(** * Rationals, which are not kept in lowest terms *)

Record ratio := Ratio { qnum : Z; qden : positive }.
Declare Scope ratio_scope.
Delimit Scope ratio_scope with q.
Bind Scope ratio_scope with ratio.

Section Rationals.
Local Open Scope Z_scope.
Local Notation den x := (Zpos (qden x)).

Definition qint n := Ratio n 1.
Definition dyadic n bits := Ratio n (pow2 bits).
Definition qopp x := Ratio (- qnum x) (qden x).
Definition qabs x := Ratio (Z.abs (qnum x)) (qden x).
Definition qadd x y :=
  if den x =? den y then Ratio (qnum x + qnum y) (qden x)
  else Ratio (qnum x * den y + qnum y * den x) (qden x * qden y).
Definition qsub x y := qadd x (qopp y).
Definition qmul x y := Ratio (qnum x * qnum y) (qden x * qden y).
Definition qinv x := match qnum x with Z0 => qint 0 | Zpos n => Ratio (den x) n | Zneg n => Ratio (- den x) n end.
Definition qdiv x y := qmul x (qinv y).
Definition qle x y := qnum x * den y <=? qnum y * den x.
Definition qlt x y := qnum x * den y <? qnum y * den x.
Definition qeq x y := qnum x * den y =? qnum y * den x.
Definition qmax x y := if qle x y then y else x.
Definition qmin x y := if qle x y then x else y.
Definition qred x := let g := zgcd (qnum x) (den x) in Ratio (qnum x / g) (Z.to_pos (den x / g)).
Definition qfloor x := qnum x / den x.
Definition qceil x := - qfloor (qopp x).
(* ⌊x⌋ and ⌈x⌉ in units of 2^−bits. *)
Definition units_down bits x := Z.shiftl (qnum x) bits / den x.
Definition units_up bits x := - units_down bits (qopp x).
End Rationals.

Definition qint_of (x : ratio) := if qden x is xH then Some (qnum x) else None.
Number Notation ratio qint qint_of : ratio_scope.
Notation "- x" := (qopp x) : ratio_scope.
Infix "+" := qadd : ratio_scope.
Infix "-" := qsub : ratio_scope.
Infix "*" := qmul : ratio_scope.
Infix "/" := qdiv : ratio_scope.
Infix "<=?" := qle : ratio_scope.
Infix "<?" := qlt : ratio_scope.
Infix "=?" := qeq : ratio_scope.
Definition qsum := foldl (fun x y => qred (x + y)) 0%q.

(** * Gaussian integers *)

Definition gauss := (Z * Z)%type.

Section Gaussian.
Local Open Scope Z_scope.
Implicit Types x y : gauss.
Definition g0 : gauss := (0, 0).
Definition gadd x y : gauss := (x.1 + y.1, x.2 + y.2).
Definition gsub x y : gauss := (x.1 - y.1, x.2 - y.2).
Definition gmul x y : gauss := (x.1 * y.1 - x.2 * y.2, x.1 * y.2 + x.2 * y.1).
Definition gscale c x : gauss := (c * x.1, c * x.2).
Definition gconj x : gauss := (x.1, - x.2).
Definition gabs1 x := Z.abs x.1 + Z.abs x.2.
Definition gnorm2 x := x.1 * x.1 + x.2 * x.2.
Definition gzero x := (x.1 =? 0) && (x.2 =? 0).
End Gaussian.

(** * Meanings *)

Local Open Scope ring_scope.

Fact meaning_key : unit. Proof. by []. Qed.
Definition zC : Z -> algC := locked_with meaning_key (fun n => (int_of_Z n)%:~R).
Definition qC x := zC (qnum x) / zC (Zpos (qden x)).
Definition gC (x : gauss) := zC x.1 + 'i * zC x.2.
Arguments qC : simpl never.
Arguments gC : simpl never.

Lemma zC_int n : zC n = (int_of_Z n)%:~R. Proof. by rewrite /zC unlock. Qed.
Lemma zC0 : zC 0%z = 0. Proof. by rewrite zC_int. Qed.
Lemma zC1 : zC 1%z = 1. Proof. by rewrite zC_int. Qed.
Lemma zCD a b : zC (a + b)%z = zC a + zC b. Proof. by rewrite !zC_int -intrD; congr intmul; lia. Qed.
Lemma zCN a : zC (- a)%z = - zC a. Proof. by rewrite !zC_int -rmorphN; congr intmul; lia. Qed.
Lemma zCB a b : zC (a - b)%z = zC a - zC b. Proof. by rewrite -zCN -zCD. Qed.
Lemma zCM a b : zC (a * b)%z = zC a * zC b. Proof. by rewrite !zC_int -intrM; congr intmul; lia. Qed.
Lemma zC_abs a : zC (Z.abs a) = `|zC a|. Proof. by rewrite !zC_int -intr_norm; congr intmul; lia. Qed.
Lemma zC_nat n : zC (Z.of_nat n) = n%:R. Proof. by rewrite zC_int pmulrn; congr intmul; lia. Qed.
Lemma zC_pos p : zC (Zpos p) = (nat_of_pos p)%:R. Proof. by rewrite -zC_nat; congr zC; lia. Qed.
Lemma zC2 : zC 2%z = 2%:R. Proof. exact: zC_pos. Qed.
Lemma zC_posM p q : zC (Zpos (p * q)) = zC (Zpos p) * zC (Zpos q). Proof. by rewrite -zCM. Qed.
Definition zCE := (zC0, zC1, zC2, zCD, zCB, zCN, zCM, zC_abs, zC_nat, zC_posM).

Lemma zC_le a b : (zC a <= zC b) = (a <=? b)%z. Proof. by rewrite !zC_int ler_int; lia. Qed.
Lemma zC_lt a b : (zC a < zC b) = (a <? b)%z. Proof. by rewrite !zC_int ltr_int; lia. Qed.
Lemma zC_eq a b : (zC a == zC b) = (a =? b)%z. Proof. by rewrite !zC_int eqr_int; lia. Qed.
Lemma zC_ge0 a : (0 <= zC a) = (0 <=? a)%z. Proof. by rewrite -zC_le zC0. Qed.
Lemma zC_gt0 a : (0 < zC a) = (0 <? a)%z. Proof. by rewrite -zC_lt zC0. Qed.
Lemma zC_real a : zC a \is Num.real. Proof. by rewrite zC_int realz. Qed.
Lemma zCJ a : (zC a)^* = zC a. Proof. exact/CrealP/zC_real. Qed.
Lemma den_gt0 p : 0 < zC (Zpos p). Proof. by rewrite zC_gt0. Qed.
Lemma den_ge0 p : 0 <= zC (Zpos p). Proof. by rewrite zC_ge0. Qed.
Lemma den_neq0 p : zC (Zpos p) != 0. Proof. by rewrite gt_eqF ?den_gt0. Qed.
#[export] Hint Resolve zC_real den_gt0 den_ge0 den_neq0 : core.

Lemma zC_pow a n : zC (a ^ Z.of_nat n)%z = zC a ^+ n.
Proof. by elim: n => [|n IH]; rewrite ?zC1 // Nat2Z.inj_succ Z.pow_succ_r ?zCM ?IH ?exprS //; lia. Qed.

Lemma zC_pow2 k : (0 <= k)%z -> zC (Zpos (pow2 k)) = 2%:R ^+ Z.to_nat k.
Proof. by move=> k0; rewrite pow2E // -zC2 -zC_pow Z2Nat.id. Qed.

Lemma zC_sum s : zC (zsum s) = \sum_(a <- s) zC a.
Proof.
by elim/last_ind: s => [|s a IH]; rewrite ?big_nil ?zC0 // /zsum -cats1 foldl_cat big_cat big_seq1 /= zCD IH.
Qed.

Lemma zC_div a b : (0 < b)%z -> zC (a / b)%z <= zC a / zC b < zC (a / b)%z + 1.
Proof.
move=> b0; have pos : 0 < zC b by rewrite zC_gt0; lia.
rewrite ler_pdivl_mulr // ltr_pdivr_mulr // -zC1 -zCD -!zCM zC_le zC_lt.
by have := Z.div_mod a b; have := Z.mod_pos_bound a _ b0; move: (a mod b)%z (a / b)%z; lia.
Qed.

Lemma zC_ceil_div a b : (0 < b)%z -> zC (ceil_div a b) - 1 < zC a / zC b <= zC (ceil_div a b).
Proof. by move/(zC_div (- a)%z); rewrite !zCN mulNr ler_oppr ltr_oppl opprD andbC. Qed.

Lemma zC_sqrt a : (0 <= a)%z -> zC (zsqrt a) <= sqrtC (zC a) < zC (zsqrt a) + 1.
Proof.
move=> a0; rewrite zsqrtE; have := Z.sqrt_spec _ a0; have := Z.sqrt_nonneg a; move: (Z.sqrt a) => r r0 /= itv.
rewrite -zC1 -zCD -ler_sqr -1?ltr_sqr ?nnegrE ?sqrtC_ge0 ?sqrtCK ?expr2 -?zCM ?zC_ge0 ?zC_le ?zC_lt; lia.
Qed.

Lemma qC_ratio n d : qC (Ratio n d) = zC n / zC (Zpos d). Proof. by []. Qed.
Lemma qC_int n : qC (qint n) = zC n. Proof. by rewrite /qC zC1 divr1. Qed.
Lemma qC_dyadic n k : qC (dyadic n k) = zC n / zC (Zpos (pow2 k)). Proof. by []. Qed.
Lemma qC0 : qC 0 = 0. Proof. by rewrite qC_int zC0. Qed.
Lemma qC1 : qC 1 = 1. Proof. by rewrite qC_int zC1. Qed.
Lemma qC2 : qC 2 = 2%:R. Proof. by rewrite qC_int zC2. Qed.
Lemma qCN x : qC (- x) = - qC x. Proof. by rewrite /qC zCN mulNr. Qed.
Lemma qCM x y : qC (x * y) = qC x * qC y. Proof. by rewrite /qC /= zCM zC_posM invfM mulrACA. Qed.

Lemma qCD x y : qC (x + y) = qC x + qC y.
Proof.
rewrite /qadd /qC; case: Z.eqb_spec => [<-|_] /=; first by rewrite zCD mulrDl.
by rewrite zCD !zCM zC_posM addf_div.
Qed.

Lemma qCB x y : qC (x - y) = qC x - qC y. Proof. by rewrite qCD qCN. Qed.

Lemma qCV x : qC (qinv x) = (qC x)^-1.
Proof.
case: x => [[|n|n] d]; rewrite /qinv /qC /= ?zC0 ?mul0r ?invr0 // invf_div //.
by rewrite -!Pos2Z.opp_pos !zCN invrN mulrN mulNr.
Qed.

Lemma qC_div x y : qC (x / y) = qC x / qC y. Proof. by rewrite qCM qCV. Qed.
Lemma qC_abs x : qC (qabs x) = `|qC x|. Proof. by rewrite /qC /= zC_abs normf_div (ger0_norm (den_ge0 _)). Qed.

Lemma qC_red x : qC (qred x) = qC x.
Proof.
case: x => n d; rewrite /qred /qC [qnum _]/= [qden _]/=; have [] := zgcdP n (Zpos d).
move: (zgcd _ _) => g; move: (n / g)%z (Zpos d / g)%z => a b g0 -> e; rewrite Z2Pos.id ?e; last by nia.
by rewrite !zCM invfM mulrACA divff ?mul1r // gt_eqF // zC_gt0; lia.
Qed.

Definition qCE := (qC0, qC1, qC2, qCB, qC_div, qCD, qCN, qCM, qCV, qC_abs, qC_red, qC_int, qC_dyadic).

Lemma qC_real x : qC x \is Num.real. Proof. by rewrite rpredM ?rpredV. Qed.
#[export] Hint Resolve qC_real : core.

Lemma qleE x y : (x <=? y)%q = (qC x <= qC y).
Proof. by rewrite ler_pdivl_mulr // mulrAC ler_pdivr_mulr // -!zCM zC_le. Qed.
Lemma qltE x y : (x <? y)%q = (qC x < qC y).
Proof. by rewrite ltr_pdivl_mulr // mulrAC ltr_pdivr_mulr // -!zCM zC_lt. Qed.
Lemma qeqE x y : (x =? y)%q = (qC x == qC y).
Proof. by rewrite eqr_div // -!zCM zC_eq. Qed.

Lemma qmaxP (P : ratio -> Prop) x y : P x -> P y -> P (qmax x y). Proof. by rewrite /qmax; case: ifP. Qed.
Lemma qminP (P : ratio -> Prop) x y : P x -> P y -> P (qmin x y). Proof. by rewrite /qmin; case: ifP. Qed.

Lemma qmax_ge x y : qC x <= qC (qmax x y) /\ qC y <= qC (qmax x y).
Proof. by rewrite /qmax qleE; case: (real_leP (qC_real x) (qC_real y)) => [|/ltW]. Qed.

Lemma qmin_le x y : qC (qmin x y) <= qC x /\ qC (qmin x y) <= qC y.
Proof. by rewrite /qmin qleE; case: (real_leP (qC_real x) (qC_real y)) => [|/ltW]. Qed.

Lemma qC_sum s : qC (qsum s) = \sum_(x <- s) qC x.
Proof.
by elim/last_ind: s => [|s a IH]; rewrite ?big_nil ?qC0 // /qsum -cats1 foldl_cat big_cat big_seq1 /= qC_red qCD IH.
Qed.

Lemma qfloorP x : zC (qfloor x) <= qC x < zC (qfloor x) + 1. Proof. exact: zC_div. Qed.
Lemma qceilP x : zC (qceil x) - 1 < qC x <= zC (qceil x). Proof. exact: zC_ceil_div. Qed.

(** * The grid of the multiples of 2^−bits, as a `rounding` of Statements.v *)

Section Grid.
Variable bits : Z.
Let N := zC (Zpos (pow2 bits)).
Definition grid_floor (x : algC) := (floorC (x * N))%:~R / N.

Let itv x (xr : x \is Num.real) := floorC_itv (realM xr (zC_real (Zpos (pow2 bits)))).

Fact grid_near x : x \is Num.real -> grid_floor x <= x <= grid_floor x + N^-1.
Proof.
move=> /itv/andP[lo /ltW]; rewrite ler_pdivr_mulr ?den_gt0 // lo /grid_floor -[X in _ / _ + X]mul1r -mulrDl.
by rewrite ler_pdivl_mulr ?den_gt0 // rmorphD.
Qed.

Fact grid_above (k : int) x : k%:~R <= x -> k%:~R <= grid_floor x.
Proof.
move=> kx; have /itv/andP[_ hi] : x \is Num.real by rewrite -(ler_real kx) realz.
rewrite ler_pdivl_mulr ?den_gt0 // {1}/N zC_int -intrM ler_int -ltz_addr1 -(ltr_int [numDomainType of algC]).
by apply: le_lt_trans hi; rewrite intrM -zC_int ler_pmul2r.
Qed.

Fact grid_near_up x : x \is Num.real -> x <= - grid_floor (- x) <= x + N^-1.
Proof. by rewrite -realN => /grid_near/andP[lo hi]; rewrite ler_oppr lo ler_oppl opprD ler_subl_addr. Qed.

Fact grid_le1 x : x <= 1 -> - grid_floor (- x) <= 1.
Proof. by move=> x1; rewrite ler_oppl; apply: (@grid_above (-1)); rewrite ler_opp2. Qed.

Definition grid : rounding CC := Rounding grid_near grid_near_up (@grid_above 0) grid_le1.

Lemma grid_ulp : ulp grid = N^-1. Proof. by []. Qed.
Lemma grid_up x : up grid x = - down grid (- x). Proof. by []. Qed.

Lemma grid_down x n : zC n <= x * N < zC n + 1 -> down grid x = zC n / N.
Proof. by move=> near; rewrite /= /grid_floor (@floorC_def _ (int_of_Z n)) ?intrD -zC_int. Qed.

Hypothesis bits0 : (0 <= bits)%z.

Lemma units_downE x : zC (units_down bits x) / N = down grid (qC x).
Proof. by apply/esym/grid_down; rewrite /units_down shiftlE // mulrAC -zCM; apply: zC_div. Qed.

Lemma units_upE x : zC (units_up bits x) / N = up grid (qC x).
Proof. by rewrite grid_up -qCN -units_downE zCN mulNr. Qed.

(* A product of two multiples, brought back to the grid. *)
Lemma shiftr_down a : zC (Z.shiftr a bits) / N = down grid (zC a / N / N).
Proof. by apply/esym/grid_down; rewrite shiftrE // divfK ?den_neq0 //; apply: zC_div. Qed.

Lemma shiftr_up a : zC (ceil_shiftr a bits) / N = up grid (zC a / N / N).
Proof. by rewrite grid_up zCN mulNr shiftr_down zCN !mulNr. Qed.

Lemma units_down_le x : zC (units_down bits x) / N <= qC x.
Proof. by rewrite units_downE; case/andP: (down_near grid (qC_real x)). Qed.

Lemma units_up_ge x : qC x <= zC (units_up bits x) / N.
Proof. by rewrite units_upE; case/andP: (up_near grid (qC_real x)). Qed.
End Grid.
Arguments grid : simpl never.

Lemma gC0 : gC g0 = 0. Proof. by rewrite /gC zC0 mulr0 addr0. Qed.
Lemma gC_int a : gC (a, 0%z) = zC a. Proof. by rewrite /gC zC0 mulr0 addr0. Qed.
Lemma gCD x y : gC (gadd x y) = gC x + gC y. Proof. by rewrite /gC !zCD mulrDr addrACA. Qed.
Lemma gCB x y : gC (gsub x y) = gC x - gC y. Proof. by rewrite /gC !zCB mulrBr opprD addrACA. Qed.
Lemma gCZ c x : gC (gscale c x) = zC c * gC x. Proof. by rewrite /gC !zCM mulrDr mulrCA. Qed.
Lemma gCM x y : gC (gmul x y) = gC x * gC y. Proof. by rewrite /gC mulC_rect zCB zCD !zCM (mulrC (zC y.1)). Qed.
Lemma gCJ x : gC (gconj x) = (gC x)^*. Proof. by rewrite /gC conjC_rect // zCN mulrN. Qed.
Lemma gC_re x : 'Re (gC x) = zC x.1. Proof. exact: Re_rect. Qed.
Lemma gC_im x : 'Im (gC x) = zC x.2. Proof. exact: Im_rect. Qed.
Lemma gC_abs1 x : zC (gabs1 x) = abs1 (gC x). Proof. by rewrite /abs1 gC_re gC_im zCD !zC_abs. Qed.
Lemma gC_norm2 x : zC (gnorm2 x) = `|gC x| ^+ 2. Proof. by rewrite normC2_rect // zCD !zCM. Qed.
Definition gCE := (gC0, gC_int, gCD, gCB, gCZ, gCM, gCJ).

Lemma gzeroE x : gzero x = (gC x == 0).
Proof.
rewrite /gzero -!zC_eq zC0; apply/andP/eqP => [[/eqP a /eqP b]|zero]; first by rewrite /gC a b mulr0 addr0.
by rewrite -gC_re -gC_im zero !raddf0.
Qed.
