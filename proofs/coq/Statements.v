(* What is proved: every definition and every main statement, with no proofs. Main.v proves foo_statement as foo.
   The names of rules and checks are those of certificates/FORMAT.md.

   C is any algebraically closed field with a conjugation, such as the complex numbers. In it, x <= y says that y - x is
   real and nonnegative, so a number that is compared with a real one is real. In MathComp's notation:
     'M_(m, n), 'M_n, 'cV_n   matrices, square matrices, columns     'I_r        the indices 0, …, r − 1
     A *m B, A *t B, c *: A   product, Kronecker product, multiple   1%:M, n%:R  the identity, the integer n
     z^*, `|z|, z ^+ 2        conjugate, modulus, square             x :: s, ++  lists, and joining them *)
From mathcomp Require Export all_ssreflect all_algebra mxtens.
From Coq Require Export Permutation.
Export Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition adj (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : 'M_(n, m) := \matrix_(i, j) (A j i)^*.
Notation "A ^†" := (adj A) (at level 8, format "A ^†") : ring_scope.

Section Statements.
Context {C : numClosedFieldType}.

(** * States, effects and distance *)

Definition hermitian n (A : 'M[C]_n) := A^† = A.
Definition dot m n (A B : 'M[C]_(m, n)) := \tr (A^† *m B).
Definition psd n (A : 'M[C]_n) := hermitian A /\ forall v : 'cV_n, 0 <= dot v (A *m v).
Local Notation "A ⪯ B" := (psd (B - A)) (at level 70).
Definition state n (A : 'M[C]_n) := psd A /\ \tr A = 1.
Definition effect n (M : 'M[C]_n) := psd M /\ M ⪯ 1%:M.

(* The trace distance is at most u if no effect gains more, and at least l if some effect gains that much. *)
Definition dist_le n (A B : 'M[C]_n) u := forall M, effect M -> \tr (M *m (A - B)) <= u.
Definition dist_ge n (A B : 'M[C]_n) l := exists2 M, effect M & l <= \tr (M *m (A - B)).

(* ‖X‖₁ ≤ u, for a Hermitian X. *)
Definition observable n (H : 'M[C]_n) := - 1%:M ⪯ H /\ H ⪯ 1%:M.
Definition trace_norm_le n (X : 'M[C]_n) u := forall H, observable H -> \tr (H *m X) <= u.

(* The |A| of FORMAT.md. *)
Definition abs1 (z : C) := `|'Re z| + `|'Im z|.
Definition entry_norm m n (A : 'M[C]_(m, n)) := \sum_i \sum_j abs1 (A i j).

(* kron A [:: i; j; …] is A i ⊗ A j ⊗ …, where each factor has its own dimension. *)
Fixpoint dims I (d : I -> nat) (s : seq I) := if s is i :: s' then (d i * dims d s')%N else 1%N.
Fixpoint kron I (d : I -> nat) (A : forall i, 'M[C]_(d i)) (s : seq I) : 'M_(dims d s) :=
  if s is i :: s' then A i *t kron A s' else 1%:M.

(* An instance is a list of sites, in which a site stands once for each copy. D_le s u says that its D is at most u. *)
Record site := Site { dim : nat; rho : 'M[C]_dim; sigma : 'M[C]_dim }.
Fixpoint states (s : seq site) := if s is x :: s' then [/\ state (rho x), state (sigma x) & states s'] else True.
Definition D_le (s : seq site) := dist_le (kron rho s) (kron sigma s).
Definition D_ge (s : seq site) := dist_ge (kron rho s) (kron sigma s).
Definition differing (s : seq site) := [seq x <- s | rho x != sigma x].

(** * Deciding A ⪰ 0 *)

Definition ldl_psd_statement := forall n k (L : 'M[C]_(k, n)) (d : 'rV_n),
  (forall i, 0 <= d 0 i) -> psd (L *m diag_mx d *m L^†).

(* Each pivot is positive or has a zero row. As 0^-1 = 0 here, eliminating a zero pivot skips it. *)
Definition eliminate n (A : 'M[C]_n) i := A - (A i i)^-1 *: (col i A *m (col i A)^†).
Fixpoint ldl_passes n (A : 'M[C]_n) (pivots : seq 'I_n) :=
  if pivots is i :: rest then (0 < A i i \/ row i A = 0) /\ ldl_passes (eliminate A i) rest else True.
Definition ldl_decides_statement := forall n (A : 'M[C]_n), psd A <-> hermitian A /\ ldl_passes A (enum 'I_n).

(* The checker's two shortcuts. The first has c = 0. *)
Definition dominant n (A : 'M[C]_n) := hermitian A /\ forall i, \sum_(j | j != i) abs1 (A i j) <= A i i.
Definition dominant_rest_psd_statement := forall n (A : 'M[C]_n) k c (G : 'M_(n, k)),
  0 <= c -> dominant (A - c *: (G *m G^†)) -> psd A.

(** * The instance, and rule `equal` *)

Definition states_kron_statement := forall s, states s -> state (kron rho s) /\ state (kron sigma s).
Definition trivial_bounds_statement := forall s, states s -> D_ge s 0 /\ D_le s 1.
Definition reorder_sites_statement := forall s t x,
  Permutation s t -> (D_le s x <-> D_le t x) /\ (D_ge s x <-> D_ge t x).
Definition drop_equal_sites_statement := forall s x,
  states s -> (D_le s x <-> D_le (differing s) x) /\ (D_ge s x <-> D_ge (differing s) x).
Definition equal_products_statement := forall s, states s -> kron rho s = kron sigma s <-> differing s = [::].
Definition equal_rule_statement := forall s, differing s = [::] -> D_le s 0.

(** * Trees
    A node is described by its list of leaves, its r labels, what it stores for each label, and its error e.
    A rounded quantity may be any number on the safe side of the exact one. A grouping is any map from pairs. *)

Definition joint (e e' : C) := e + e' + e * e'.
Definition pooled (V : zmodType) (I J : finType) r (group : I * J -> 'I_r) (F : I -> J -> V) k :=
  \sum_(ij | group ij == k) F ij.1 ij.2.

(** ** Rule `branches` *)

Inductive branch_node : seq site -> forall r, ('I_r -> C) -> ('I_r -> C) -> ('I_r -> C) -> C -> Prop :=
| BranchLeaf x r (A B : 'M_(dim x, r)) p q g e :
    (forall k, let a := col k A in let b := col k B in [/\ dot a a <= p k, dot b b <= q k & 0 <= g k <= `|dot a b|]) ->
    entry_norm (rho x - A *m A^†) + entry_norm (sigma x - B *m B^†) <= e ->
    @branch_node [:: x] r p q g e
| BranchMerge s1 r1 p1 q1 g1 e1 s2 r2 p2 q2 g2 e2 r (pools : 'I_r1 * 'I_r2 -> 'I_r) p q g e :
    @branch_node s1 r1 p1 q1 g1 e1 -> @branch_node s2 r2 p2 q2 g2 e2 ->
    (forall k, let pool x y := pooled pools (fun i j => x i * y j) k in
               [/\ pool p1 p2 <= p k, pool q1 q2 <= q k & 0 <= g k <= pool g1 g2]) ->
    joint e1 e2 <= e ->
    @branch_node (s1 ++ s2) r p q g e.

Definition branches_rule_statement := forall sites leaves r (p q g s : 'I_r -> C) e,
  states sites -> branch_node leaves p q g e ->
  Permutation (differing sites) leaves (* branches.copies *) ->
  (forall k, 0 <= s k /\ (p k + q k) ^+ 2 - 4%:R * g k ^+ 2 <= s k ^+ 2) ->
  D_le sites ((\sum_k s k + e) / 2%:R).

(** ** Rule `measurement`, with the unit u and a memory of m levels *)

Definition instrument (I : finType) m n (K : I -> 'M[C]_(m, n)) := \sum_k (K k)^† *m K k ⪯ 1%:M.
Definition sandwich m n (K : 'M[C]_(m, n)) X := K *m X *m K^†.
Definition re_part n (A : 'M[C]_n) := \matrix_(i, j) 'Re (A i j).
Definition im_part n (A : 'M[C]_n) := \matrix_(i, j) 'Im (A i j).
(* X is Z with each entry rounded down by at most u. *)
Definition rounds n (u : C) (Z X : 'M[C]_n) := hermitian X /\ forall i j, 0 <= Z i j - X i j <= u.

Inductive measure_node (u : C) : seq site -> forall r m, ('I_r -> 'M[C]_m) -> ('I_r -> 'M[C]_m) -> C -> Prop :=
| MeasureLeaf x r m (K : 'I_r -> 'M_(m, dim x)) X Y e :
    instrument K ->
    (forall k, rounds u (re_part (sandwich (K k) (rho x))) (X k)) ->
    (forall k, rounds u (re_part (sandwich (K k) (sigma x))) (Y k)) ->
    \sum_k (entry_norm (im_part (sandwich (K k) (rho x))) + entry_norm (im_part (sandwich (K k) (sigma x))))
      + (2 * m ^ 2 * r)%:R * u <= e ->
    @measure_node u [:: x] r m X Y e
| MeasurePools s1 r1 m1 X1 Y1 e1 s2 r2 m2 X2 Y2 e2 r (pools : 'I_r1 * 'I_r2 -> 'I_r) X Y e :
    @measure_node u s1 r1 m1 X1 Y1 e1 -> @measure_node u s2 r2 m2 X2 Y2 e2 ->
    (forall k, rounds u (pooled pools (fun i j => X1 i *t X2 j) k) (X k)) ->
    (forall k, rounds u (pooled pools (fun i j => Y1 i *t Y2 j) k) (Y k)) ->
    joint e1 e2 + (2 * (m1 * m2) ^ 2 * r)%:R * u <= e ->
    @measure_node u (s1 ++ s2) r (m1 * m2) X Y e
| MeasureInstrument s1 r1 m1 X1 Y1 e1 s2 r2 m2 X2 Y2 e2 npools (pools : 'I_r1 * 'I_r2 -> 'I_npools)
    nkraus m (K : 'I_nkraus -> 'M_(m, m1 * m2)) r (outcomes : 'I_npools * 'I_nkraus -> 'I_r) X Y e :
    @measure_node u s1 r1 m1 X1 Y1 e1 -> @measure_node u s2 r2 m2 X2 Y2 e2 ->
    instrument K ->
    (forall k, let pool := pooled pools (fun i j => X1 i *t X2 j) in
               rounds u (pooled outcomes (fun c t => sandwich (K t) (pool c)) k) (X k)) ->
    (forall k, let pool := pooled pools (fun i j => Y1 i *t Y2 j) in
               rounds u (pooled outcomes (fun c t => sandwich (K t) (pool c)) k) (Y k)) ->
    joint e1 e2 + (2 * m ^ 2 * r)%:R * u <= e ->
    @measure_node u (s1 ++ s2) r m X Y e.

Definition measurement_rule_statement := forall sites leaves unused u r m (X Y M : 'I_r -> 'M_m) e,
  states sites -> measure_node u leaves X Y e ->
  Permutation (differing sites) (leaves ++ unused) (* measurement.copies *) ->
  (forall k, effect (M k)) ->
  D_ge sites (\sum_k \tr (M k *m (X k - Y k)) - e).

End Statements.
Arguments site : clear implicits.
Notation "A ⪯ B" := (psd (B - A)) (at level 70) : ring_scope.
