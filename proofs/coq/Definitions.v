(* The definitions in which every theorem is stated. *)
From mathcomp Require Export all_ssreflect all_algebra mxtens.
Export Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition adj (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : 'M_(n, m) := \matrix_(i, j) (A j i)^*.
Notation "A ^†" := (adj A) (at level 8, format "A ^†") : ring_scope.

Section Definitions.
Context {C : numClosedFieldType}.

Definition hermitian n (A : 'M[C]_n) := A^† = A.
Definition dot m n (A B : 'M[C]_(m, n)) := \tr (A^† *m B).
Definition psd n (A : 'M[C]_n) := hermitian A /\ forall v : 'cV_n, 0 <= dot v (A *m v).
Local Notation "A ⪯ B" := (psd (B - A)) (at level 70).
Definition state n (A : 'M[C]_n) := psd A /\ \tr A = 1.
Definition effect n (M : 'M[C]_n) := psd M /\ M ⪯ 1%:M.

Definition dist_le n (A B : 'M[C]_n) u := forall M, effect M -> \tr (M *m (A - B)) <= u.
Definition dist_ge n (A B : 'M[C]_n) l := exists2 M, effect M & l <= \tr (M *m (A - B)).

Definition observable n (H : 'M[C]_n) := - 1%:M ⪯ H /\ H ⪯ 1%:M.
Definition trace_norm_le n (X : 'M[C]_n) u := forall H, observable H -> \tr (H *m X) <= u.

Definition abs1 (z : C) := `|'Re z| + `|'Im z|.
Definition entry_norm m n (A : 'M[C]_(m, n)) := \sum_i \sum_j abs1 (A i j).

Fixpoint dims I (d : I -> nat) (s : seq I) := if s is i :: s' then (d i * dims d s')%N else 1%N.
Fixpoint kron I (d : I -> nat) (A : forall i, 'M[C]_(d i)) (s : seq I) : 'M_(dims d s) :=
  if s is i :: s' then A i *t kron A s' else 1%:M.

Record site := Site { dim : nat; rho : 'M[C]_dim; sigma : 'M[C]_dim }.
Fixpoint states (s : seq site) := if s is x :: s' then [/\ state (rho x), state (sigma x) & states s'] else True.
Definition D_le (s : seq site) := dist_le (kron rho s) (kron sigma s).
Definition D_ge (s : seq site) := dist_ge (kron rho s) (kron sigma s).
Definition differing (s : seq site) := [seq x <- s | rho x != sigma x].

End Definitions.
Arguments site : clear implicits.
Notation "A ⪯ B" := (psd (B - A)) (at level 70) : ring_scope.
