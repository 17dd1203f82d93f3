(* The test of A ⪰ 0 (FORMAT.md, "Deciding A ⪰ 0"): diagonal dominance, then A − cCC*, then elimination. *)
From Prodtd Require Export Matrix.
From Prodtd Require Import Positive.
Set Implicit Arguments.
Unset Strict Implicit.

Section Test.
Local Open Scope Z_scope.
Variable n : nat.
Implicit Types A : mat n n.

Definition is_dominant A :=
  all (fun i => let row := nth [::] (mrows A) i in zsum (tab g0 n gabs1 row) <=? 2 * (nth g0 row i).1) (iota 0 n).

(* The next row of a Cholesky factor, last entry first. Each earlier row is given conjugated, without its pivot. *)
Fixpoint solve (earlier : seq (seq gauss * Z)) (row found : seq gauss) :=
  match earlier, row with
  | (other, pivot) :: earlier', x :: row' =>
    let y := gsub x (gdot n 0 0 found other) in solve earlier' row' ((y.1 / pivot, y.2 / pivot) :: found)
  | _, _ => (found, (head g0 row).1)
  end.

Fixpoint cholesky margin earlier rows :=
  if rows is row :: rows' then
    let: (found, diagonal) := solve earlier row [::] in
    let square := diagonal - margin - zsum (map gnorm2 found) in
    if square <=? 0 then [::] else
    let pivot := zsqrt square in rev ((pivot, 0) :: found) :: cholesky margin (rcons earlier (map gconj found, pivot)) rows'
  else [::].

(* The factor is a guess, to that many places, for the numerators scaled below 1 and lowered a little on the diagonal. *)
Definition has_dominant_rest places length A :=
  let scaled x := Z.shiftr (Z.shiftl x (2 * places)) length in
  let rows := cholesky (Z.shiftl (8 * Z.of_nat n) places) [::] (mrows (mmap 1 (fun x => (scaled x.1, scaled x.2)) A)) in
  let G := Mat n n (pow2 places) rows in
  eqn (size rows) n && is_dominant (msub A (mscale (Ratio (Zpos (pow2 length)) (mden A)) (mmul G (madj G)))).

Definition has_factor A :=
  let length := bit_length (largest_numerator A) in
  has (fun places => (4 * places <? Z.of_nat n * length) && has_dominant_rest places length A)
      [:: 64; 256; 1024; 4096; 16384; 65536; 262144].

(* Bareiss's step. The old denominator divides each new numerator, which is tested and not assumed. *)
Definition eliminated A i pivot :=
  let top := nth [::] (mrows A) i in
  let next row := let c := nth g0 row i in tab2 g0 g0 n (fun x y => gsub (gscale (Zpos pivot) x) (gmul c y)) row top in
  Mat n n (mden A * pivot) (tab [::] n next (mrows A)).

Definition cancelled den A :=
  let d := Zpos (mden A) / Zpos den in
  let B := mmap den (fun x => (x.1 / d, x.2 / d)) A in
  if (Zpos (mden A) =? d * Zpos den) && mall gzero (mmap2 1 (fun x y => gsub x (gscale d y)) A B) then B else A.

Fixpoint has_ldl A pivots :=
  if pivots is i :: rest then
    if (numerator A i i).1 is Zpos pivot then (if rest is [::] then true else has_ldl (cancelled pivot (eliminated A i pivot)) rest)
    else mall gzero (mblock 1 n i 0 A) && has_ldl A rest
  else true.

Definition is_positive A :=
  is_hermitian A && [|| is_dominant A, (5 <? Z.of_nat n) && has_factor A | has_ldl (Mat n n 1 (mrows A)) (iota 0 n)].
Definition is_below A B := is_positive (msub B A).

Local Open Scope ring_scope.

Lemma hermitian_diagonal A (i : 'I_n) : hermitian (mxC A) -> mxC A i i = qC (entry_re A i i).
Proof. by move=> hA; rewrite entry_reE; apply/esym/Creal_ReP/CrealP/hermitianE. Qed.

Lemma is_dominantP A : hermitian (mxC A) -> is_dominant A -> dominant (mxC A).
Proof.
move=> hA /allP rows; split=> // i; have {rows} := rows i; rewrite mem_iota ltn_ord => /(_ isT).
cbv zeta; rewrite -zC_le zsum_tab zCM zC2 -(@ler_pmul2r _ (zC (Zpos (mden A)))^-1) ?invr_gt0 // mulr_suml -mulrA.
rewrite (eq_bigr (fun j => abs1 (mxC A i j))) => [|j _]; last by rewrite mxE abs1_over gC_abs1.
rewrite (bigD1 i) //= hermitian_diagonal // abs1_real // mulr_natl mulr2n => le.
by rewrite -(ler_add2l `|qC (entry_re A i i)|) (le_trans le) // ler_add2r (real_ler_norm (qC_real (entry_re A i i))).
Qed.

Lemma has_dominant_restP places length A : hermitian (mxC A) -> has_dominant_rest places length A -> psd (mxC A).
Proof.
rewrite /has_dominant_rest; move: (Mat _ _ _ _) => G hA /andP[_ /is_dominantP]; rewrite !mxCE.
move/(_ (hermitianB hA (hermitianZ (qC_real _) (gram_psd _).1))); apply: dominant_rest_psd.
by rewrite qC_ratio divr_ge0.
Qed.

Lemma cancelledE den A : mxC (cancelled den A) = mxC A.
Proof.
rewrite /cancelled; move: (_ / Zpos den)%z => d; case: ifP => // /andP[/Z.eqb_eq e /mallP exact].
apply/matrixP=> i j; have := exact i j; rewrite numerator_map2 gzeroE gCB gCZ subr_eq0 !mxE /entryC => /eqP->.
have := den_neq0 (mden A); rewrite e zCM mulf_eq0 negb_or => /andP[nz _].
by rewrite invfM mulrACA divff // mul1r.
Qed.

Lemma eliminatedE A (i : 'I_n) pivot :
  hermitian (mxC A) -> (numerator A i i).1 = Zpos pivot -> mxC (eliminated A i pivot) = eliminate (mxC A) i.
Proof.
move=> hA ep; apply/matrixP=> k l; rewrite entryD entryN entryZ hermitian_diagonal // /entry_re ep qC_ratio.
rewrite [X in _ * X]mxE big_ord1 ![col _ _ _ _]mxE [_^† _ _]mxE [col _ _ _ _]mxE hermitianE //.
rewrite !mxE /entryC /numerator /= nth_tab // nth_tab2 // gCB gCZ gCM zC_posM.
move: (gC _) (gC _) (gC _) (zC _) (zC _) (den_neq0 pivot) (den_neq0 (mden A)) => x y z p d p0 d0.
by field; rewrite p0 d0.
Qed.

Lemma has_ldlP A pivots : hermitian (mxC A) -> has_ldl A (map val pivots) -> ldl_passes (mxC A) pivots.
Proof.
elim: pivots A => // i rest IH A hA; have dA := hermitian_diagonal i hA.
have skip : mall gzero (mblock 1 n i 0 A) && has_ldl A (map val rest) -> ldl_passes (mxC A) (i :: rest).
  case/andP=> /mallP zero /(IH _ hA) ok; have entry j : mxC A i j = 0.
    by have := zero ord0 j; rewrite gzeroE mxE /entryC /numerator /= drop0 -nth0 nth_drop addn0 => /eqP->; rewrite mul0r.
  by split; [right; apply/rowP=> j; rewrite mxE entry mxE | rewrite /eliminate entry invr0 scale0r subr0].
rewrite [has_ldl _ _]/=; case ep: (numerator A i i).1 => [|pivot|?] // ok.
split; first by left; rewrite dA /entry_re ep qC_ratio divr_gt0.
case: rest IH ok {skip} => // k rest IH /IH; rewrite cancelledE eliminatedE //; apply.
by apply: hermitianB hA (hermitianZ _ (gram_psd _).1); rewrite dA rpredV.
Qed.

Lemma is_positiveP A : is_positive A -> psd (mxC A).
Proof.
case/andP=> /is_hermitianP hA /or3P[/(is_dominantP hA)/dominant_psd //|/andP[_ /hasP[places _ /andP[_]]]|].
  exact: has_dominant_restP.
have eA : mxC (Mat n n 1 (mrows A)) = zC (Zpos (mden A)) *: mxC A.
  by apply/matrixP=> i j; rewrite !mxE /entryC zC1 divr1 mulrC divfK.
have hB := hermitianZ (zC_real (Zpos (mden A))) hA; rewrite -eA in hB.
rewrite -val_enum_ord => /(has_ldlP hB)/(ldl_sound hB)/(@psdZ _ _ (zC (Zpos (mden A)))^-1).
by rewrite eA scalerK // invr_ge0; apply.
Qed.

Lemma is_belowP A B : is_below A B -> mxC A ⪯ mxC B.
Proof. by move/is_positiveP; rewrite msubE. Qed.
End Test.
