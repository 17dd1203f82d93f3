(* Tools for linear arithmetic over complex numbers and over matrices. No rule of FORMAT.md is proved here. *)
From Prodtd Require Export Matrices.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Scalars.
Context {C : numClosedFieldType}.
Implicit Types a b x y t : C.

Lemma le_same_gap a b x y : a <= b -> y - x = b - a -> x <= y.
Proof. by rewrite -subr_ge0 -[x <= y]subr_ge0 => ? ->. Qed.

Lemma le_times (k : nat) a b : a <= b -> k%:R * a <= k%:R * b.
Proof. exact/ler_wpmul2l/ler0n. Qed.

Lemma le_over (k : nat) a b : a <= b -> a / k%:R <= b / k%:R.
Proof. by apply: ler_wpmul2r; rewrite invr_ge0 ler0n. Qed.

Lemma half_ge0 : 0 <= 2%:R^-1 :> C.
Proof. by rewrite invr_ge0 ler0n. Qed.

Lemma conj_half : (2%:R^-1)^* = 2%:R^-1 :> C.
Proof. exact/geC0_conj/half_ge0. Qed.

(* The last step of Cauchy-Schwarz, from a quadratic that is nonnegative on the positive axis. *)
Lemma le_of_quadratic x t : x \is Num.real -> 0 <= t ->
  (forall l, 0 < l -> 2%:R * l * x <= t ^+ 2 + l ^+ 2) -> x <= t.
Proof.
move=> xr t0 quad; have [//|tx] := real_leP xr (ger0_real t0); have x0 := le_lt_trans t0 tx.
suff: x ^+ 2 <= t ^+ 2 by rewrite ler_sqr ?nnegrE ?(ltW x0) // (lt_geF tx).
by apply: le_same_gap (quad _ x0) _; ring.
Qed.

Lemma sum_const_seq I (s : seq I) a : \sum_(i <- s) a = (size s)%:R * a.
Proof. by elim: s => [|i s IH]; rewrite ?big_nil ?mul0r // big_cons IH /= mulrS; ring. Qed.

Lemma prod_unit I (s : seq I) (q : I -> C) : (forall i, 0 <= q i <= 1) -> 0 <= \prod_(i <- s) q i <= 1.
Proof.
move=> range; apply: (big_ind (fun x => 0 <= x <= 1)) => //; first by rewrite ler01 lexx.
by move=> x y /andP[? ?] /andP[? ?]; rewrite mulr_ge0 ?mulr_ile1.
Qed.

(* Weierstrass's product inequality. *)
Lemma prod_ge_sum I (s : seq I) (v : I -> C) :
  (forall i, 0 <= v i <= 1) -> 1 - \sum_(i <- s) v i <= \prod_(i <- s) (1 - v i).
Proof.
move=> range; elim: s => [|i s IH]; rewrite ?big_nil ?subr0 // !big_cons; have /andP[v0] := range i.
have S0 : 0 <= \sum_(j <- s) v j by apply: sumr_ge0 => j _; case/andP: (range j).
by rewrite -[v i <= 1]subr_ge0 => v1; apply: le_same_gap (ler_add (ler_wpmul2l v1 IH) (mulr_ge0 v0 S0)) _; ring.
Qed.

Section Entries.
Variables (m n : nat) (A B : 'M[C]_(m, n)) (i : 'I_m) (j : 'I_n).
Lemma entryD : (A + B) i j = A i j + B i j. Proof. exact: mxE. Qed.
Lemma entryN : (- A) i j = - A i j. Proof. exact: mxE. Qed.
Lemma entryZ a : (a *: A) i j = a * A i j. Proof. exact: mxE. Qed.
Lemma entry0 : (0 : 'M[C]_(m, n)) i j = 0. Proof. exact: mxE. Qed.
End Entries.

Lemma trN n (A : 'M[C]_n) : \tr (- A) = - \tr A. Proof. exact: raddfN. Qed.

Lemma tensNl m n p q (A : 'M[C]_(m, n)) (B : 'M_(p, q)) : (- A) *t B = - (A *t B).
Proof. by rewrite -!scaleN1r tensZl. Qed.

Lemma tensNr m n p q (A : 'M[C]_(m, n)) (B : 'M_(p, q)) : A *t (- B) = - (A *t B).
Proof. by rewrite -!scaleN1r tensZr. Qed.

Lemma psd_same n (A B : 'M[C]_n) : psd A -> B = A -> psd B. Proof. by move=> ? ->. Qed.

Lemma hermitianZ n a (A : 'M[C]_n) : a \is Num.real -> hermitian A -> hermitian (a *: A).
Proof. by rewrite /hermitian adjZ => /CrealP-> ->. Qed.

Lemma hermitian_sym n (A : 'M[C]_n) : hermitian (A + A^†).
Proof. by rewrite /hermitian adjD adjK addrC. Qed.

End Scalars.

(* ring and field tell atoms apart by syntax, down to hidden structures. Naming them merges the convertible ones. *)
Ltac name_atom e :=
  lazymatch e with
  | ?a + ?b => first [name_atom a | name_atom b]
  | ?a * ?b => first [name_atom a | name_atom b]
  | - ?a => name_atom a
  | ?a^-1 => name_atom a
  | ?a ^+ _ => name_atom a
  | ?a *+ _ => name_atom a
  | 0 => fail
  | 1 => fail
  | _ => tryif is_var e then fail else let x := fresh "atom" in set x := e
  end.

Ltac arithmetic :=
  cbv beta; repeat lazymatch goal with |- ?a = ?b => first [name_atom a | name_atom b] end;
  lazymatch goal with
  | |- context [_^-1] => by field; rewrite ?pnatr_eq0; do ?[apply/andP; split]
  | _ => by ring
  end.

(* [by_gap H] proves an inequality whose two sides differ by as much as those of H. H +' H' adds two inequalities. *)
Ltac by_gap H := apply: (le_same_gap H); arithmetic.
Notation "p +' q" := (ler_add p q) (at level 50, left associativity).

(* [expand] multiplies out the matrix products. [linear] then compares the coefficients of each monomial. *)
Ltac expand := rewrite ?(mulmxDl, mulmxDr, mulmxN, mulNmx, =^~ scalemxAl, =^~ scalemxAr, mul1mx, mulmx1, mulmxA).
Ltac expand_tens := rewrite ?(tensDl, tensDr, tensNl, tensNr, tensZl, tensZr).
Ltac expand_trace := expand; rewrite ?(mxtraceD, trN, mxtraceZ).
Ltac entrywise := apply/matrixP=> ? ?; rewrite ?(entryD, entryN, entryZ, entry0).
Ltac linear := entrywise; arithmetic.
