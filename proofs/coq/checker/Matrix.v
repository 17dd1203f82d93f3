(* Executable complex matrices: rows of Gaussian integers over one denominator.
   As in MathComp, the shape is in the type. Every operation reads exactly m rows of n entries, and takes 0 for any that
   is missing, so no lemma needs a matrix to be well formed. Rewriting with mxCE moves mxC through an expression. *)
From Prodtd Require Export Numbers.
Set Implicit Arguments.
Unset Strict Implicit.

Record mat (m n : nat) := Mat { mden : positive; mrows : seq (seq gauss) }.

(** * Lists of a given length *)

Section Lists.
Variables (A T : Type) (a0 : A).

Fixpoint tab n (f : A -> T) u := if n is n'.+1 then f (head a0 u) :: tab n' f (behead u) else [::].

Lemma size_tab n f u : size (tab n f u) = n.
Proof. by elim: n u => //= n IH u; rewrite IH. Qed.

Lemma nth_tab t n f u i : (i < n)%N -> nth t (tab n f u) i = f (nth a0 u i).
Proof. by elim: n u i => // n IH u [|i] /= lt; rewrite ?IH ?nth_behead ?nth0. Qed.

Variables (B : Type) (b0 : B).

Fixpoint tab2 n (f : A -> B -> T) u v :=
  if n is n'.+1 then f (head a0 u) (head b0 v) :: tab2 n' f (behead u) (behead v) else [::].

Lemma nth_tab2 t n f u v i : (i < n)%N -> nth t (tab2 n f u v) i = f (nth a0 u i) (nth b0 v i).
Proof. by elim: n u v i => // n IH u v [|i] /= lt; rewrite ?IH ?nth_behead ?nth0. Qed.
End Lists.

Definition tab_pairs A B T (a0 : A) (b0 : B) m n (f : A -> B -> T) u v :=
  flatten (tab a0 m (fun a => tab b0 n (f a) v) u).

Lemma nth_tab_pairs A B T (a0 : A) (b0 : B) (t : T) m n f u v i j : (i < m)%N -> (j < n)%N ->
  nth t (tab_pairs a0 b0 m n f u v) (i * n + j) = f (nth a0 u i) (nth b0 v j).
Proof.
move=> im jn; elim: m u i im => // m IH u [|i] im; rewrite /tab_pairs /= nth_cat size_tab.
  by rewrite mul0n add0n jn nth_tab // nth0.
by rewrite mulSn -addnA ltnNge leq_addr /= addKn IH // nth_behead.
Qed.

Fixpoint columns m n (rows : seq (seq gauss)) :=
  if n is n'.+1 then tab [::] m (head g0) rows :: columns m n' (tab [::] m behead rows) else [::].

Lemma nth_columns m n rows i j : (i < m)%N -> (j < n)%N ->
  nth g0 (nth [::] (columns m n rows) j) i = nth g0 (nth [::] rows i) j.
Proof. by move=> im; elim: n rows j => // n IH rows [|j] /= jn; rewrite ?IH // nth_tab // ?nth_behead ?nth0. Qed.

(** * Operations *)

Section Operations.
Local Open Scope Z_scope.

(* (re, im) + Σ uₗvₗ over l < n. *)
Fixpoint gdot n re im (u v : seq gauss) : gauss :=
  match n, u, v with
  | n'.+1, (a, b) :: u', (c, d) :: v' => gdot n' (re + (a * c - b * d)) (im + (a * d + b * c)) u' v'
  | _, _, _ => (re, im)
  end.

Definition numerator m n (A : mat m n) i j := nth g0 (nth [::] (mrows A) i) j.
Definition entry_re m n (A : mat m n) i j := Ratio (numerator A i j).1 (mden A).
Definition entry_im m n (A : mat m n) i j := Ratio (numerator A i j).2 (mden A).

Definition mbuild m n den (f : nat -> nat -> gauss) := Mat m n den (mkseq (fun i => mkseq (f i) n) m).
Definition mmap m n den f (A : mat m n) := Mat m n den (tab [::] m (tab g0 n f) (mrows A)).
Definition mmap2 m n den f (A B : mat m n) := Mat m n den (tab2 [::] [::] m (tab2 g0 g0 n f) (mrows A) (mrows B)).
Definition mall m n (f : gauss -> bool) (A : mat m n) := all (all id) (tab [::] m (tab g0 n f) (mrows A)).
Definition mtotal m n (f : gauss -> Z) (A : mat m n) := zsum (tab [::] m (fun row => zsum (tab g0 n f row)) (mrows A)).

Definition mzero m n := Mat m n 1 [::].
Definition mscalar n c := mbuild n n (qden c) (fun i j => if eqn i j then (qnum c, 0) else g0).
Definition mone n := mscalar n 1.
Definition mscale m n c (A : mat m n) := mmap (qden c * mden A) (gscale (qnum c)) A.
Definition mopp m n (A : mat m n) := mmap (mden A) (gsub g0) A.

Definition mcombine m n f (A B : mat m n) :=
  let a := Zpos (mden A) in let b := Zpos (mden B) in
  if a =? b then mmap2 (mden A) f A B else
  let g := zgcd a b in let a' := a / g in let b' := b / g in
  mmap2 (Z.to_pos (a * b')) (fun x y => f (gscale b' x) (gscale a' y)) A B.
Definition madd m n := @mcombine m n gadd.
Definition msub m n := @mcombine m n gsub.
Definition msum m n := foldl (@madd m n) (mzero m n).

Definition mtranspose m n (A : mat m n) := Mat n m (mden A) (columns m n (mrows A)).
Definition madj m n (A : mat m n) := mmap (mden A) gconj (mtranspose A).
Definition mmul m n p (A : mat m n) (B : mat n p) :=
  let cols := mrows (mtranspose B) in
  Mat m p (mden A * mden B) (tab [::] m (fun row => tab [::] p (gdot n 0 0 row) cols) (mrows A)).
Definition mkron m n p q (A : mat m n) (B : mat p q) :=
  Mat (m * p) (n * q) (mden A * mden B) (tab_pairs [::] [::] m p (tab_pairs g0 g0 n q gmul) (mrows A) (mrows B)).

(* The p × q block whose corner is at (i, j). With i = j = 0 it changes the type alone. *)
Definition mblock p q i j m n (A : mat m n) := Mat p q (mden A) (tab [::] p (drop j) (drop i (mrows A))).
Definition mre m n (A : mat m n) := mmap (mden A) (fun x => (x.1, 0)) A.
Definition mim m n (A : mat m n) := mmap (mden A) (fun x => (x.2, 0)) A.

(* Both parts of each entry, rounded down to multiples of 2^−bits. *)
Definition mfloor bits m n (A : mat m n) :=
  mmap (pow2 bits) (fun x => (units_down bits (Ratio x.1 (mden A)), units_down bits (Ratio x.2 (mden A)))) A.

(* Re Tr A, Re Tr A*B and |A|. *)
Definition mtrace n (A : mat n n) := Ratio (zsum (mkseq (fun i => (numerator A i i).1) n)) (mden A).
Definition minner m n (A B : mat m n) :=
  Ratio (mtotal fst (mmap2 1 (fun x y => (x.1 * y.1 + x.2 * y.2, 0)) A B)) (mden A * mden B).
Definition mnorm m n (A : mat m n) := Ratio (mtotal gabs1 A) (mden A).

Definition mequal m n (A B : mat m n) := mall gzero (msub A B).
Definition is_hermitian n (A : mat n n) := mequal (madj A) A.

(* The largest |Re| or |Im| of a numerator. *)
Definition largest_numerator m n (A : mat m n) :=
  foldl (foldl (fun z x => Z.max z (Z.max (Z.abs x.1) (Z.abs x.2)))) 0 (mrows (mmap 1 id A)).
End Operations.

(** * Meanings *)

Local Open Scope ring_scope.

Definition entryC m n (A : mat m n) i j := gC (numerator A i j) / zC (Zpos (mden A)).
Fact mxC_key : unit. Proof. by []. Qed.
Definition mxC m n (A : mat m n) : 'M[CC]_(m, n) := \matrix[mxC_key]_(i, j) entryC A i j.

Lemma Re_over (z : algC) p : 'Re (z / zC (Zpos p)) = 'Re z / zC (Zpos p).
Proof. by rewrite ReMr ?rpredV. Qed.
Lemma Im_over (z : algC) p : 'Im (z / zC (Zpos p)) = 'Im z / zC (Zpos p).
Proof. by rewrite ImMr ?rpredV. Qed.
Lemma conj_over (z : algC) p : (z / zC (Zpos p))^* = z^* / zC (Zpos p).
Proof. by rewrite fmorph_div /= zCJ. Qed.
Lemma abs1_over (z : algC) p : abs1 (z / zC (Zpos p)) = abs1 z / zC (Zpos p).
Proof. by rewrite /abs1 Re_over Im_over !normf_div (ger0_norm (den_ge0 _)) mulrDl. Qed.

Lemma gdotE n x y u v : gC (gdot n x y u v) = gC (x, y) + \sum_(l < n) gC (nth g0 u l) * gC (nth g0 v l).
Proof.
elim: n x y u v => [|n IH] x y u v; first by rewrite big_ord0 addr0.
case: u => [|[a b] u]; first by rewrite big1 ?addr0 // => l _; rewrite nth_nil gC0 mul0r.
case: v => [|[c d] v]; first by rewrite big1 ?addr0 // => l _; rewrite nth_nil gC0 mulr0.
by rewrite /= IH big_ord_recl addrA -gCM -gCD.
Qed.

Lemma zsum_tab A (a0 : A) n f u : zC (zsum (tab a0 n f u)) = \sum_(i < n) zC (f (nth a0 u i)).
Proof. by rewrite zC_sum (big_nth 0%z) size_tab big_mkord; apply: eq_bigr => i _; rewrite nth_tab. Qed.

Section Meanings.
Variables m n : nat.
Implicit Types (A B : mat m n) (i : 'I_m) (j : 'I_n).

Lemma numerator_build den f i j : numerator (mbuild m n den f) i j = f i j.
Proof. by rewrite /numerator /= !nth_mkseq. Qed.
Lemma numerator_map den f A i j : numerator (mmap den f A) i j = f (numerator A i j).
Proof. by rewrite /numerator /= !nth_tab. Qed.
Lemma numerator_map2 den f A B i j : numerator (mmap2 den f A B) i j = f (numerator A i j) (numerator B i j).
Proof. by rewrite /numerator /= !nth_tab2. Qed.

Lemma entry_reE A i j : qC (entry_re A i j) = 'Re (mxC A i j). Proof. by rewrite mxE Re_over gC_re. Qed.
Lemma entry_imE A i j : qC (entry_im A i j) = 'Im (mxC A i j). Proof. by rewrite mxE Im_over gC_im. Qed.

Lemma mallP (f : gauss -> bool) A : reflect (forall i j, f (numerator A i j)) (mall f A).
Proof.
apply: (iffP (all_nthP [::])); rewrite size_tab.
  move=> ok i j; have /(all_nthP true)/(_ j) := ok i (ltn_ord i).
  by rewrite !nth_tab // size_tab; apply.
move=> ok i im; apply/(all_nthP true) => j; rewrite nth_tab // size_tab => jn.
by rewrite nth_tab //; apply: (ok (Ordinal im) (Ordinal jn)).
Qed.

Lemma mtotalE f A : zC (mtotal f A) = \sum_(i < m) \sum_(j < n) zC (f (numerator A i j)).
Proof. by rewrite zsum_tab; apply: eq_bigr => i _; rewrite zsum_tab. Qed.

Lemma mzeroE : mxC (mzero m n) = 0.
Proof. by apply/matrixP=> i j; rewrite !mxE /entryC /numerator !nth_nil gC0 mul0r. Qed.

Lemma mscaleE c A : mxC (mscale c A) = qC c *: mxC A.
Proof. by apply/matrixP=> i j; rewrite !mxE /entryC numerator_map gCZ /= zC_posM invfM mulrACA. Qed.

Lemma moppE A : mxC (mopp A) = - mxC A.
Proof. by apply/matrixP=> i j; rewrite !mxE /entryC numerator_map gCB gC0 sub0r mulNr. Qed.

Lemma mcombineE f c A B : (forall x y, gC (f x y) = gC x + c * gC y) -> mxC (mcombine f A B) = mxC A + c *: mxC B.
Proof.
move=> ef; apply/matrixP=> i j; rewrite !mxE /entryC /mcombine; case: Z.eqb_spec => [<-|_].
  by rewrite numerator_map2 ef mulrDl mulrA.
rewrite numerator_map2 ef !gCZ; have [] := zgcdP (Zpos (mden A)) (Zpos (mden B)).
move: (zgcd _ _) => g; move: (_ / g)%z (_ / g)%z => a b g0 ea eb.
rewrite /mmap2 -[mden (Mat _ _ _ _)]/(Z.to_pos _) Z2Pos.id; last by nia.
have := den_neq0 (mden A); have := den_neq0 (mden B); rewrite ea eb !zCM !mulf_eq0 !negb_or => /andP[gn bn] /andP[_ an].
by move: (gC _) (gC _) (zC g) (zC a) (zC b) gn an bn => x y g' a' b' gn an bn; field; rewrite gn an bn.
Qed.

Lemma maddE A B : mxC (madd A B) = mxC A + mxC B.
Proof. by rewrite (@mcombineE _ 1) ?scale1r // => x y; rewrite gCD mul1r. Qed.

Lemma msubE A B : mxC (msub A B) = mxC A - mxC B.
Proof. by rewrite (@mcombineE _ (-1)) ?scaleN1r // => x y; rewrite gCB mulN1r. Qed.

Lemma msumE s : mxC (msum s) = \sum_(A <- s) mxC A :> 'M_(m, n).
Proof.
by elim/last_ind: s => [|s a IH]; rewrite ?big_nil ?mzeroE // /msum -cats1 foldl_cat big_cat big_seq1 /= maddE IH.
Qed.

Lemma mtransposeE A : mxC (mtranspose A) = (mxC A)^T.
Proof. by apply/matrixP=> j i; rewrite !mxE /entryC /numerator /= nth_columns. Qed.

Lemma mblockE p q (i j : nat) A : mxC (mblock p q i j A) = \matrix_(k, l) entryC A (i + k) (j + l).
Proof. by apply/matrixP=> k l; rewrite !mxE /entryC /numerator /= nth_tab // !nth_drop. Qed.

Lemma mreE A : mxC (mre A) = \matrix_(i, j) 'Re (mxC A i j).
Proof. by apply/matrixP=> i j; rewrite !mxE /entryC numerator_map gC_int Re_over gC_re. Qed.

Lemma mimE A : mxC (mim A) = \matrix_(i, j) 'Im (mxC A i j).
Proof. by apply/matrixP=> i j; rewrite !mxE /entryC numerator_map gC_int Im_over gC_im. Qed.

Lemma mfloorE bits A : (0 <= bits)%z -> mxC (mfloor bits A) = \matrix_(i, j) down_parts (grid bits) (mxC A i j).
Proof.
move=> b0; apply/matrixP=> i j; rewrite [RHS]mxE /down_parts -entry_reE -entry_imE -!units_downE //.
by rewrite mxE /entryC numerator_map /gC mulrDl mulrA.
Qed.

Lemma minnerE A B : qC (minner A B) = 'Re (dot (mxC A) (mxC B)).
Proof.
rewrite qC_ratio mtotalE dotE exchange_big raddf_sum mulr_suml; apply: eq_bigr => j _.
rewrite raddf_sum mulr_suml; apply: eq_bigr => i _ /=.
rewrite numerator_map2 !mxE /entryC conj_over mulrACA -invfM -zC_posM Re_over -gCJ -gCM gC_re /=.
by congr (zC _ / _); lia.
Qed.

Lemma mnormE A : qC (mnorm A) = entry_norm (mxC A).
Proof.
rewrite qC_ratio mtotalE mulr_suml; apply: eq_bigr => i _; rewrite mulr_suml; apply: eq_bigr => j _.
by rewrite mxE abs1_over gC_abs1.
Qed.

Lemma mequalE A B : mequal A B = (mxC A == mxC B).
Proof.
rewrite -subr_eq0 -msubE /mequal; move: (msub A B) => X.
have zero i j : (mxC X i j == 0) = gzero (numerator X i j) by rewrite mxE mulf_eq0 invr_eq0 (negPf (den_neq0 _)) orbF gzeroE.
apply/mallP/eqP => [all|e i j]; last by rewrite -zero e mxE.
by apply/matrixP=> i j; apply/eqP; rewrite [X in _ == X]mxE zero.
Qed.
End Meanings.

Lemma mscalarE n c : mxC (mscalar n c) = (qC c)%:M.
Proof.
by apply/matrixP=> i j; rewrite !mxE /entryC numerator_build -[eqn i j]/(i == j); case: eqP; rewrite gC_int // zC0 mul0r.
Qed.

Lemma moneE n : mxC (mone n) = 1%:M. Proof. by rewrite mscalarE qC1. Qed.

Lemma madjE m n (A : mat m n) : mxC (madj A) = (mxC A)^†.
Proof. by apply/matrixP=> j i; rewrite !mxE /entryC numerator_map gCJ conj_over /numerator /= nth_columns. Qed.

Lemma mmulE m n p (A : mat m n) (B : mat n p) : mxC (mmul A B) = mxC A *m mxC B.
Proof.
apply/matrixP=> i j; rewrite !mxE {1}/entryC /numerator /= !nth_tab // gdotE gC0 add0r mulr_suml.
by apply: eq_bigr => l _; rewrite !mxE nth_columns // zC_posM invfM mulrACA.
Qed.

Lemma mkronE m n p q (A : mat m n) (B : mat p q) : mxC (mkron A B) = mxC A *t mxC B.
Proof.
apply/matrixP=> i j; case: (mxtens_indexP i) => a b; case: (mxtens_indexP j) => c d.
by rewrite tensmxE !mxE /entryC /numerator /= !nth_tab_pairs // gCM zC_posM invfM mulrACA.
Qed.

Definition mxCE := (mzeroE, moneE, mscalarE, mscaleE, moppE, maddE, msubE, madjE, mmulE, mkronE).

Lemma mtraceE n (A : mat n n) : qC (mtrace A) = 'Re (\tr (mxC A)).
Proof.
rewrite qC_ratio zC_sum big_map -{1}[n in iota _ n]subn0 big_mkord raddf_sum mulr_suml.
by apply: eq_bigr => i _; rewrite /= -entry_reE.
Qed.

Lemma is_hermitianP n (A : mat n n) : reflect (hermitian (mxC A)) (is_hermitian A).
Proof. by rewrite /is_hermitian mequalE madjE; apply: eqP. Qed.

Lemma mtrace_hermitian n (A : mat n n) : hermitian (mxC A) -> qC (mtrace A) = \tr (mxC A).
Proof. by move=> hA; rewrite mtraceE; apply/Creal_ReP; rewrite CrealE -tr_adj hA. Qed.

Lemma minner_hermitian n (A B : mat n n) :
  hermitian (mxC A) -> hermitian (mxC B) -> qC (minner A B) = \tr (mxC A *m mxC B).
Proof. by move=> hA hB; rewrite minnerE /dot hA; apply/Creal_ReP/tr_real. Qed.

Lemma minner_self m n (A : mat m n) : qC (minner A A) = dot (mxC A) (mxC A).
Proof. by rewrite minnerE; apply/Creal_ReP/ger0_real/dot_ge0. Qed.
