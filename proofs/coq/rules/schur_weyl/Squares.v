(* Rule `schur-weyl`, "The blocks": the executable q(i, j), and that 0 ≤ q(i, j) ≤ Q(i, j). *)
From Prodtd Require Export SchurBlocks Roots Matrix.
Set Implicit Arguments.
Unset Strict Implicit.

Section Squares.
Local Open Scope Z_scope.

(* n(n − 1)…(n − count + 1), by halves. *)
Fixpoint falling_by n count :=
  match count with
  | xH => n
  | xO c => falling_by n c * falling_by (n - Zpos c) c
  | xI c => n * (falling_by (n - 1) c * falling_by (n - 1 - Zpos c) c)
  end.
Definition falling n count := if count is Zpos c then falling_by n c else 1.

(* C(N, k), from choices = C(N, last). *)
Definition next_binomial N last choices k := choices * falling (N - last) (k - last) / falling k (k - last).

(* (m, e) stands for m·2^e. The factors of an entry range too widely for a fixed point. *)
Definition wide := (Z * Z)%type.
Definition wide_zero : wide := (0, 0).
Definition wide_mul (x y : wide) : wide := (x.1 * y.1, x.2 + y.2).
Definition to_units bits (x : wide) :=
  if (x.1 =? 0) || (bit_length x.1 + x.2 + bits <=? 0) then 0 else Z.shiftl x.1 (x.2 + bits).

Variable digits : Z.

Definition cut (x : wide) : wide := let extra := Z.max (bit_length x.1 - digits) 0 in (Z.shiftr x.1 extra, x.2 + extra).
Definition cut_mul x y := cut (wide_mul x y).
Definition cut_ratio x := let shift := Z.max 0 (digits + bit_length (Zpos (qden x))) in cut (units_down shift x, - shift).

Fixpoint multiples base x count := if count is c.+1 then x :: multiples base (cut_mul x base) c else [::].

(* factor·base^e, for `count` exponents e from `least` up. *)
Definition powers factor base least count :=
  multiples base (if least is Zpos e then times_power cut_mul factor base e else factor) count.

(* One column from row i down. count is C(n − j, gap)·C(i, j), where gap = i − j. *)
Fixpoint column bits n z i gap count (of_a of_u : seq wide) :=
  match of_a, of_u with
  | x :: of_a', y :: of_u' =>
    to_units bits (wide_mul (wide_mul (count, 0) y) (wide_mul x z))
    :: column bits n z (i + 1) (gap + 1) (count * (Z.max 0 (n - i) * (i + 1)) / ((gap + 1) * (gap + 1))) of_a' of_u'
  | _, _ => [::]
  end.

Variables (bits N k : Z) (s : nat) (m : wide).
Definition of_first a := rev (powers m a (N - k - Z.of_nat s + 1) s).
Definition of_last d := powers (1, 0) d k s.

Definition diagonal_squares a d :=
  tab2 wide_zero wide_zero s (fun x z => to_units bits (wide_mul x z)) (of_first a) (of_last d).

Definition all_squares a u d : mat s s :=
  let xs := of_first a in let ys := powers (1, 0) u 0 s in let zs := of_last d in
  mtranspose (Mat s s (pow2 bits) (mkseq (fun j =>
    [seq (q, 0) | q <- ncons j 0 (column bits (N - 2 * k) (nth wide_zero zs j) (Z.of_nat j) 0 1 (drop j xs) ys)]) s)).
End Squares.

Lemma fallingE n count : (count <= n)%N -> falling (Z.of_nat n) (Z.of_nat count) = Z.of_nat (n ^_ count).
Proof.
have split m a b : (m ^_ (a + b) = m ^_ a * (m - a) ^_ b)%N.
  by elim: b => [|b IH]; rewrite ?addn0 ?muln1 // addnS !ffactnSr IH subnDA mulnA.
suff positive c m : (Pos.to_nat c <= m)%N -> falling_by (Z.of_nat m) c = Z.of_nat (m ^_ Pos.to_nat c).
  by case: count => // count le; rewrite [falling _ _]/= positive SuccNat2Pos.id_succ.
have halves c' m' : (forall m, (Pos.to_nat c' <= m)%N -> falling_by (Z.of_nat m) c' = Z.of_nat (m ^_ Pos.to_nat c')) ->
    (Pos.to_nat c' + Pos.to_nat c' <= m')%N -> (falling_by (Z.of_nat m') c' * falling_by (Z.of_nat m' - Zpos c') c')%z
    = Z.of_nat (m' ^_ (Pos.to_nat c' + Pos.to_nat c')).
  move=> IH le; have -> : (Z.of_nat m' - Zpos c' = Z.of_nat (m' - Pos.to_nat c'))%z by lia.
  by rewrite split Nat2Z.inj_mul !IH //; lia.
elim: c m => [c IH|c IH|] m le; rewrite [falling_by _ _]/= ?ffactn1 //.
  have -> : (Z.of_nat m - 1 = Z.of_nat m.-1)%z by lia.
  by rewrite halves -?Nat2Z.inj_mul -?[Nat.mul _ _]ffactnS //; [congr (Z.of_nat (_ ^_ _)) |]; lia.
by rewrite halves //; [congr (Z.of_nat (_ ^_ _)) |]; lia.
Qed.

Lemma exact_quotient a b c d : (0 < d -> a * b = c * d -> (Z.of_nat a * Z.of_nat b / Z.of_nat d)%z = Z.of_nat c)%N.
Proof. by move=> d0 e; rewrite -Nat2Z.inj_mul [Nat.mul _ _]e Nat2Z.inj_mul Z.div_mul //; lia. Qed.

Lemma next_binomialE N l k : (l <= k)%N -> (k <= N)%N ->
  next_binomial (Z.of_nat N) (Z.of_nat l) (Z.of_nat 'C(N, l)) (Z.of_nat k) = Z.of_nat 'C(N, k).
Proof.
move=> lk kN; have minus a : (l <= a)%N -> (Z.of_nat a - Z.of_nat l)%z = Z.of_nat (a - l) by lia.
rewrite /next_binomial !minus ?(leq_trans lk) // !fallingE ?leq_subr ?leq_sub2r //.
apply: exact_quotient; first by rewrite ffact_gt0 leq_subr.
rewrite -{2 3}(subnK lk); elim: (k - l)%N => // g IH.
by rewrite ffactnSr mulnA IH addSn ffactSS mulnA (mulnC _ (g + l).+1) mul_bin_left -subnDA (addnC l) mulnC mulnA.
Qed.

Local Open Scope ring_scope.

Definition two_to e : algC := 2%:R ^ int_of_Z e.

Lemma two_to_gt0 e : 0 < two_to e. Proof. by rewrite /two_to /exprz; case: int_of_Z => n; rewrite ?invr_gt0 exprn_gt0 ?ltr0n. Qed.

Lemma two_toD a b : two_to (a + b)%z = two_to a * two_to b.
Proof. by rewrite -expfzDr ?pnatr_eq0 //; congr exprz; lia. Qed.

Lemma two_toN e : two_to (- e)%z = (two_to e)^-1.
Proof. by rewrite invr_expz; congr exprz; lia. Qed.

Lemma two_toE e : (0 <= e)%z -> zC (Zpos (pow2 e)) = two_to e.
Proof. by move=> e0; rewrite zC_pow2 // exprnP; congr exprz; lia. Qed.

Lemma shift_below m e : (0 <= m)%z -> (0 <= Z.shiftl m e)%z /\ zC (Z.shiftl m e) <= zC m * two_to e.
Proof.
move=> m0; split; first exact/Z.shiftl_nonneg.
have [e0|e0] : (0 <= e \/ 0 <= - e)%z by lia.
  by rewrite shiftlE // zCM two_toE.
rewrite -Z.shiftr_opp_r shiftrE // -[two_to e]invrK -two_toN -two_toE //.
by have /andP[] := @zC_div m (Zpos (pow2 (- e))) erefl.
Qed.

Definition below (x : wide) X := (0 <= x.1)%z /\ zC x.1 * two_to x.2 <= X.

Lemma below_ge0 x X : below x X -> 0 <= zC x.1 * two_to x.2.
Proof. by case=> x0 _; rewrite mulr_ge0 ?(ltW (two_to_gt0 _)) // zC_ge0; lia. Qed.

Lemma below_int n X : (0 <= n)%z -> zC n <= X -> below (n, 0%z) X.
Proof. by split; rewrite // mulr1. Qed.

Lemma below_one : below (1, 0)%z 1.
Proof. by apply: below_int; rewrite ?zC1. Qed.

Lemma below_mul x y X Y : below x X -> below y Y -> below (wide_mul x y) (X * Y).
Proof.
move=> bx by_; split; first exact: Z.mul_nonneg_nonneg bx.1 by_.1.
by rewrite /= zCM two_toD mulrACA; apply: ler_pmul (below_ge0 bx) (below_ge0 by_) bx.2 by_.2.
Qed.

Lemma below_cut digits x X : below x X -> below (cut digits x) X.
Proof.
case=> x0 le; rewrite /cut; move: (Z.max _ _) => e; have [pos shift] := shift_below (- e)%z x0; split=> //=.
by apply: le_trans le; rewrite two_toD mulrA mulrAC ler_pmul2r ?two_to_gt0 // -ler_pdivl_mulr ?two_to_gt0 // -two_toN.
Qed.

Lemma below_cut_mul digits x y X Y : below x X -> below y Y -> below (cut_mul digits x y) (X * Y).
Proof. by move=> bx /(below_mul bx); apply: below_cut. Qed.

Lemma below_ratio digits x : 0 <= qC x -> below (cut_ratio digits x) (qC x).
Proof.
move=> x0; apply: below_cut; move: (Z.max _ _) (Z.le_max_l 0%z (digits + bit_length (Zpos (qden x)))%z) => e e0.
split; last by rewrite /= two_toN -two_toE // units_down_le.
by apply/Z.leb_le; rewrite -(scaled_ge0 e) /scaled_by qC_dyadic units_downE // down_ge0.
Qed.

Definition under_by bits q Q := (0 <= q)%z /\ scaled_by bits q <= Q.

Lemma under_zero bits Q : 0 <= Q -> under_by bits 0%z Q.
Proof. by split; rewrite // scaled_zero. Qed.

Lemma below_units bits x X : (0 <= bits)%z -> below x X -> under_by bits (to_units bits x) X.
Proof.
move=> b0 bx; rewrite /to_units; case: ifP => _; first exact/under_zero/(le_trans (below_ge0 bx) bx.2).
have [pos shift] := shift_below (x.2 + bits)%z bx.1; split=> //; apply: le_trans bx.2.
by rewrite /scaled_by qC_dyadic ler_pdivr_mulr // two_toE // -mulrA -two_toD.
Qed.

Lemma below_powers digits f x F X least count t : below f F -> below x X -> (t < count)%N ->
  below (nth wide_zero (powers digits f x (Z.of_nat least) count) t) (F * X ^+ (least + t)).
Proof.
move=> bf bx; rewrite /powers exprD mulrA; set start := if _ is Zpos _ then _ else _.
have : below start (F * X ^+ least).
  rewrite /start; case: least {start} => [|e]; rewrite ?mulr1 // [Z.of_nat _]/=.
  by have := times_powerP (@below_cut_mul digits) (Pos.of_succ_nat e) bf bx; congr (below _ (_ * _ ^+ _)); lia.
elim: count t (start) (F * _) => // count IH [|t] y Y by_ lt; rewrite ?mulr1 // exprS mulrA.
exact/IH/lt/below_cut_mul.
Qed.

Lemma size_powers digits f x least count : size (powers digits f x least count) = count.
Proof. by rewrite /powers; elim: count (if least is Zpos _ then _ else _) => //= count IH y; rewrite IH. Qed.

Lemma columnP bits n j z W gap xs ys X Y t : (0 <= bits)%z -> below z W ->
  below (nth wide_zero xs t) X -> below (nth wide_zero ys t) Y ->
  let count g := ('C(n - j, g) * 'C(j + g, j))%N in
  under_by bits (nth 0%z (column bits (Z.of_nat n) z (Z.of_nat (j + gap)) (Z.of_nat gap) (Z.of_nat (count gap)) xs ys) t)
    ((count (gap + t)%N)%:R * Y * (X * W)).
Proof.
move=> b0 bz bx by_ count; have whole g : below (wide_mul (wide_mul (Z.of_nat (count g), 0%z) (nth wide_zero ys t))
    (wide_mul (nth wide_zero xs t) z)) ((count g)%:R * Y * (X * W)).
  by do ![apply: below_mul] => //; apply: below_int; rewrite ?zC_nat //; apply: Nat2Z.is_nonneg.
have zero g := under_zero bits (le_trans (below_ge0 (whole g)) (whole g).2).
elim: xs ys t gap whole {bx by_} => [|x xs IH] [|y ys] t gap whole; rewrite ?nth_nil //.
case: t whole => [|t] whole; first by rewrite addn0; apply: below_units (whole gap).
rewrite -addSnnS; have := IH ys t gap.+1 whole; cbn [column nth].
congr (under_by _ (nth _ _ _)); congr column; try by clear; lia.
rewrite (_ : Z.max _ _ * _ = Z.of_nat ((n - j - gap) * (j + gap).+1))%z; last by rewrite Nat2Z.inj_mul; congr Z.mul; lia.
rewrite (_ : (_ + 1) * _ = Z.of_nat (gap.+1 * gap.+1))%z; last by rewrite Nat2Z.inj_mul; congr Z.mul; lia.
apply/esym/exact_quotient => //; rewrite /count mulnACA [RHS]mulnACA ![(_ * gap.+1)%N]mulnC mul_bin_left.
by rewrite ![('C(_, _) * _)%N]mulnC (mul_bin_down (j + gap).+1) -addnS addKn.
Qed.

Section Block.
Variables (digits bits : Z) (N k s : nat) (m a u d : wide) (A U D : algC).
Hypotheses (bits0 : (0 <= bits)%z) (half : (k <= N./2)%N) (fits : (s <= (N - 2 * k).+1)%N).
Hypotheses (bm : below m (mult N k)) (ba : below a A) (bu : below u U) (bd : below d D).

Lemma of_firstP i : (i < s)%N ->
  below (nth wide_zero (of_first digits (Z.of_nat N) (Z.of_nat k) s m a) i) (mult N k * A ^+ (N - k - i)).
Proof.
move=> lt; rewrite nth_rev size_powers // (_ : _ + 1 = Z.of_nat ((N - k).+1 - s))%z; last by lia.
by rewrite (_ : N - k - i = (N - k).+1 - s + (s - i.+1))%N; [apply: below_powers => // |]; lia.
Qed.

Lemma of_lastP j : (j < s)%N -> below (nth wide_zero (of_last digits (Z.of_nat k) s d) j) (D ^+ (k + j)).
Proof. by move/(below_powers digits k below_one bd); rewrite mul1r. Qed.

Lemma diagonal_squaresP i : (i < s)%N ->
  under_by bits (nth 0%z (diagonal_squares digits bits (Z.of_nat N) (Z.of_nat k) s m a d) i) (square N A 0 D k i i).
Proof.
move=> lt; rewrite nth_tab2 // /square ltnn subnn bin0 binn !mulr1.
exact: below_units (below_mul (of_firstP lt) (of_lastP lt)).
Qed.

Lemma all_squaresP i j : (i < s)%N -> (j < s)%N ->
  under_by bits (numerator (all_squares digits bits (Z.of_nat N) (Z.of_nat k) s m a u d) i j).1 (square N A U D k i j).
Proof.
move=> is_ js; rewrite /numerator [mrows _]/= nth_columns // nth_mkseq //.
have real (l : seq Z) t : (nth g0 [seq (q, 0%z) | q <- l] t).1 = nth 0%z l t by elim: l t => [|q l IH] [|t] /=.
rewrite real nth_ncons /square; case: ltnP => le; first exact: under_zero.
have bx := of_firstP is_; rewrite -{1}(subnKC le) -nth_drop in bx.
have := columnP (N - 2 * k) j 0 bits0 (of_lastP js) bx (below_powers digits 0 below_one bu (leq_ltn_trans (leq_subr j i) is_)).
cbv zeta; rewrite !add0n addn0 bin0 binn subnKC // (_ : Z.of_nat (N - 2 * k) = Z.of_nat N - 2 * Z.of_nat k)%z; last by lia.
by congr (under_by _ _ _); rewrite mul1r -mulrA mulrC mulrCA !mulrA.
Qed.
End Block.

Lemma multiplicity_below digits N k : (k <= N./2)%N ->
  below (cut digits (Z.of_nat 'C(N, k) * (Z.of_nat N - 2 * Z.of_nat k + 1) / (Z.of_nat N - Z.of_nat k + 1), 0)%z) (mult N k).
Proof.
move=> half; have pos : (0 < Z.of_nat N - Z.of_nat k + 1)%z by lia.
apply/below_cut/below_int; first by apply: Z.div_pos pos; apply: Z.mul_nonneg_nonneg; lia.
have /andP[le _] := zC_div (Z.of_nat 'C(N, k) * (Z.of_nat N - 2 * Z.of_nat k + 1))%z pos; apply: le_trans le _.
have kN : (k <= N)%N by lia.
rewrite ler_pdivr_mulr ?zC_gt0; last by lia.
by have := @SymmetricPowers.multE CC _ _ kN; rewrite natrD natrB // !zCE => ->; by_gap (lexx (0 : algC)).
Qed.
