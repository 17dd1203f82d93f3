(* What an accepted certificate shows, with every definition that it takes to say so.

   C is an algebraically closed field with a conjugation, such as the complex numbers. In it, x <= y says that y - x is
   real and nonnegative, so a number that is compared with a real one is real. In MathComp's notation:
     'M_(m, n), 'M_n, 'cV_n   matrices, square matrices, columns     'I_r        the indices 0, …, r − 1
     A *m B, A *t B, c *: A   product, Kronecker product, multiple   1%:M, n%:R  the identity, the integer n
     z^*, `|z|, z ^+ 2        conjugate, modulus, square             x :: s, ++  lists, and joining them *)
From mathcomp Require Export all_ssreflect all_algebra mxtens.
Export Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(** * States, tests and errors *)

Definition adj (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : 'M_(n, m) := \matrix_(i, j) (A j i)^*.
Notation "A ^†" := (adj A) (at level 8, format "A ^†") : ring_scope.

Section Quantum.
Context {C : numClosedFieldType}.

Definition hermitian n (A : 'M[C]_n) := A^† = A.
Definition dot m n (A B : 'M[C]_(m, n)) := \tr (A^† *m B).
Definition psd n (A : 'M[C]_n) := hermitian A /\ forall v : 'cV_n, 0 <= dot v (A *m v).
Definition state n (A : 'M[C]_n) := psd A /\ \tr A = 1.
Definition effect n (M : 'M[C]_n) := psd M /\ psd (1%:M - M).

(* The trace distance is at most u if no effect gains more, and at least l if some effect gains that much. *)
Definition dist_le n (A B : 'M[C]_n) u := forall M, effect M -> \tr (M *m (A - B)) <= u.
Definition dist_ge n (A B : 'M[C]_n) l := exists2 M, effect M & l <= \tr (M *m (A - B)).

(* A test is an effect T, whose outcome says "A". It errs with probability α on A, and β on B. *)
Definition alpha_of n (A T : 'M[C]_n) := \tr ((1%:M - T) *m A).
Definition beta_of n (B T : 'M[C]_n) := \tr (T *m B).

(* kron A [:: i; j; …] is A i ⊗ A j ⊗ …, where each factor has its own dimension. *)
Fixpoint dims I (d : I -> nat) (s : seq I) := if s is i :: s' then (d i * dims d s')%N else 1%N.
Fixpoint kron I (d : I -> nat) (A : forall i, 'M[C]_(d i)) (s : seq I) : 'M_(dims d s) :=
  if s is i :: s' then A i *t kron A s' else 1%:M.

(* An instance is a list of sites, in which a site stands once for each copy. D_le s u says that its D is at most u. *)
Record site := Site { dim : nat; rho : 'M[C]_dim; sigma : 'M[C]_dim }.
Fixpoint states (s : seq site) := if s is x :: s' then [/\ state (rho x), state (sigma x) & states s'] else True.
Definition D_le (s : seq site) := dist_le (kron rho s) (kron sigma s).
Definition D_ge (s : seq site) := dist_ge (kron rho s) (kron sigma s).
Definition D_is (s : seq site) D := D_le s D /\ D_ge s D.

End Quantum.
Arguments site : clear implicits.
