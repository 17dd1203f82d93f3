(* A `split`, as the rules `dense` and `schur-weyl` read and evaluate it. *)
From Prodtd Require Import Rounding.
From Prodtd Require Export Splitting Packed Roots Rule Reading.
Set Implicit Arguments.
Unset Strict Implicit.

Record columns_split n := Split { plus : nat; minus : nat; split_U : mat n plus; split_V : mat n minus }.

(* v, |E| + ω, and w in units of 2^−bits. *)
Record part := Part { part_value : ratio; part_error : ratio; part_beta : Z }.

Section Check.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition LARGEST := 1024.
Definition allow_matrix n bits := limit "the storage of a matrix" (n * n * bits <=? Z.shiftl 1 31).

Definition read_split n j :=
  fields "a split" [:: "columns"; "plus"] [::] j ;;
  let r := columns_of (get "columns" j) in
  expect "a split has more columns than rows" (leq r n) ;;
  let* T := read_matrix "a split" n r (get "columns" j) in
  allow_matrix (Z.of_nat n) (2 * bit_length (Z.max (largest_numerator T) (Zpos (mden T)))) ;;
  let* p := read_nat "the count of positive columns" 0 (Z.of_nat r) (get "plus" j) in
  Ok (Split (mblock n p 0 0 T) (mblock n (subn r p) 0 p T)).

Definition mrow m n (A : mat m n) i := mblock 1 n i 0 A.

(* The split of R − γS. Its w is found only if a point is wanted. *)
Definition positive_part n (R S : mat n n) gamma (pointed : bool) bits (T : columns_split n) :=
  let U := split_U T in let V := split_V T in let U' := madj U in
  let residual := mnorm (msub (madd (msub R (mtimes U U')) (mtimes V (madj V))) (mscale gamma S)) in
  let G := mtimes U' U in let H := mtimes U' V in
  let term W j := units_down bits (minner (mrow U' j) (mrow W j) / (mnorm (mrow G j) + mnorm (mrow H j))) in
  Part (mtrace G) (residual + (mnorm G + mnorm H - mtrace G))
       (if pointed then zsum (mkseq (term (mtimes U' S)) (plus T)) else 0).

(* The facts when Tr(ρ − γσ)₊ and one effect's gain are within value ± slack, and its β within beta ± r. *)
Definition around gamma value slack (pointed : bool) beta r :=
  [:: Line gamma (1 - value - slack), Cap gamma (1 - value + slack)
    & if pointed then [:: Point (1 - value + slack - gamma * (beta - r)) (beta + r)] else [::]].

Definition step_gamma step := optional "gamma" step 1%q read_gamma.
End Check.

Local Open Scope ring_scope.

Lemma step_gammaP j : ensures (step_gamma j) (fun gamma => 0 <= qC gamma).
Proof. by apply: optionalP => [|v]; rewrite ?qC1 ?ler01 //; apply: ensures_weaken (read_gammaP _) _ => g /ltW. Qed.

Lemma around_holds s gamma value slack (pointed : bool) beta r :
  let v := qC value in let g := qC gamma in line s g (1 - v - qC slack) -> cap s g (1 - v + qC slack) ->
  (pointed -> point s (1 - v + qC slack - g * (qC beta - qC r)) (qC beta + qC r)) ->
  List.Forall (holds s) (around gamma value slack pointed beta r).
Proof.
move=> v g l c p; constructor; [|constructor]; try by rewrite /holds !qCE.
by case: pointed p => // /(_ isT) p; constructor; rewrite // /holds !qCE.
Qed.

Lemma mrowE m n (A : mat m n) (i : 'I_m) : mxC (mrow A i) = row i (mxC A).
Proof. by rewrite mblockE; apply/rowP=> j; rewrite !mxE addn0. Qed.

Section Meaning.
Variables (n : nat) (R S : mat n n) (gamma : ratio) (pointed : bool) (bits : Z) (T : columns_split n).
Let U := mxC (split_U T).
Let V := mxC (split_V T).
Let found := positive_part R S gamma pointed bits T.

Lemma part_valueE : qC (part_value found) = split_value U V.
Proof. by rewrite split_valueE [part_value _]/= mtrace_hermitian mtimesE madjE //; apply: (gram_adj_psd _).1. Qed.

Lemma part_errorE :
  qC (part_error found) = entry_norm (mxC R - qC gamma *: mxC S - U *m U^† + V *m V^†) + split_overlaps U V.
Proof.
rewrite qCD qCB qCD part_valueE !mnormE !(msubE, maddE, mscaleE, mtimesE, madjE) -/U -/V.
congr (entry_norm _ + _); first by move: (mxC R) (mxC S) (U *m _) (V *m _) => *; linear.
by rewrite split_overlaps_norms.
Qed.

Lemma part_betaP : (0 <= bits)%z -> pointed -> (plus T <= n)%N ->
  let w := scaled_by bits (part_beta found) in let beta := 'Re (split_beta U V (mxC S)) in
  w <= beta /\ beta <= w + n%:R * scaled_by bits 1%z.
Proof.
rewrite /found /positive_part [part_beta _]/= => b0 -> few; cbv zeta; rewrite /scaled_by !qC_dyadic zC1 mul1r.
rewrite zC_sum big_map -[X in iota _ X]subn0 big_mkord mulr_suml raddf_sum /=.
pose x j := 'Re ((U^† *m mxC S *m U) j j / split_weight U V j).
rewrite (eq_bigr (fun j => down (grid bits) (x j))) => [|j _].
  split; first by apply: ler_sum => j _; apply/down_le/Creal_Re.
  apply: le_trans (ler_sum _ (fun j _ => down_gt (grid bits) (Creal_Re _ : x j \is Num.real))) _.
  by rewrite big_split ler_add2l sumr_const card_ord grid_ulp mulr_natl ler_wpmuln2l ?invr_ge0.
rewrite units_downE // qC_div qCD minnerE !mnormE !mrowE !mtimesE madjE -/U -/V /x; congr (down _ _).
have line k (X : 'M[CC]_(plus T, k)) : entry_norm (row j X) = \sum_l abs1 (X j l).
  by rewrite /entry_norm big_ord1; apply: eq_bigr => l _; rewrite mxE.
rewrite !line -/(split_weight U V j) [RHS]ReMr ?rpredV ?ger0_real ?split_weight_ge0 //; congr ('Re _ / _).
by rewrite dotE mxE; apply: eq_bigr => i _; rewrite big_ord1 !mxE conjCK mulrC.
Qed.
End Meaning.

Lemma read_splitP n j : ensures (read_split n j) (fun T => (plus T <= n)%N).
Proof.
rewrite /read_split; step=> _; cbv zeta; step=> few; step=> T; step=> _.
by apply: bind_with (read_natP _ _ _ _) _ => p /=; lia.
Qed.
