(* The checker of rule `branches`: its chained form, the choice between the two forms, and their soundness. *)
From Prodtd Require Import Duals PlainBranches Chain.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Section Chained.
Variables (bits : Z) (instruments : table kraus).

Definition with_residual r (node : memory) : result (memory * Z) :=
  expect "the residual is above 1" (r <=? Z.shiftl 1 bits) ;; Ok (node, r).

Definition environment_leaf x j :=
  leaf_fields [:: "site"; "a"; "b"] j ;;
  let n := columns_of (get "a" j) in
  expect "a leaf has too many columns" (Z.of_nat n <=? JOINED) ;;
  let* (A, B, r) := read_factors bits x n j in
  require "branches.weight" ((minner A A <=? 1) && (minner B B <=? 1))%q ;;
  let* node := chain_leaf 3 bits instruments [:: mmul (madj A) A; mmul (madj B) B; mmul (madj A) B] j in
  with_residual r node.

Definition environment_merge (u v : memory * Z) j :=
  merge_fields j ;;
  let* node := chain_merge 3 bits instruments u.1 v.1 j in with_residual (joint_units bits u.2 v.2) node.

(* diag(aI, bI). *)
Definition two_scalars m a b := mbuild (m + m) (m + m) (qden a * qden b) (fun i j =>
  if eqn i j then (if ltn i m then qnum a * Zpos (qden b) else Zpos (qden a) * qnum b, 0) else g0).

Definition read_dual m gamma j : result (mat (m + m) (m + m)) :=
  let* N := read_matrix "a dual" (m + m) (m + m) j in
  require "branches.dual-rho" (is_below N (two_scalars m 1 0)) ;;
  require "branches.dual-sigma" (is_below N (two_scalars m 0 gamma)) ;; Ok N.

Definition dual_part m b (N : mat (m + m) (m + m)) :=
  match b with
  | 0%N => mblock m m 0 0 N
  | 1%N => mblock m m m m N
  | _ => madd (mblock m m m 0 N) (madj (mblock m m 0 m N))
  end.

Definition read_line (root : memory * Z) j : result fact :=
  fields "a line" [:: "gamma"; "duals"] [::] j ;;
  let* gamma := read_gamma (get "gamma" j) in
  let* pairs := read_per_label "the duals" (read_dual (size_of root.1) gamma) (labels_of root.1) (get "duals" j) in
  let most := foldr (fun pair => qmax (mnorm pair.1)) 0%q pairs in
  Ok (Line gamma (qsum (mkseq (fun b => paired bits (dual_part b) b pairs) 3)
                  - most * dyadic (error_of root.1) bits - qmax 1 gamma * dyadic root.2 bits)).
End Chained.

Definition check_chained_branches : rule := fun xs j =>
  fields "the step" [:: "rule"; "bits"; "instruments"; "nodes"; "lines"] [::] j ;;
  let* bits := read_bits 1 j in
  let* instruments := read_instruments "branches.kraus" (get "instruments" j) in
  let* root := evaluate (environment_leaf bits instruments) (environment_merge bits instruments)
    "branches.copies" true xs (get "nodes" j) in
  read_each "the lines" (read_line bits root) (get "lines" j).

Definition check_branches : rule := fun xs j =>
  if has_key "instruments" j then check_chained_branches xs j else check_plain_branches xs j.

(** * Soundness *)

Local Open Scope ring_scope.

Lemma two_scalarsE m a b : mxC (two_scalars m a b) = block_mx (qC a)%:M 0 0 (qC b)%:M.
Proof.
rewrite -!diag_const_mx -diag_mx_row; apply/matrixP=> i j; rewrite !mxE /entryC numerator_build -[eqn i j]/(i == j).
case: eqP => _; rewrite ?gC0 ?mul0r // gC_int zC_posM -[ltn i m]/(i < m)%N; case: splitP => k _;
  rewrite mxE zCM /qC mulr1n.
all: by move: (den_neq0 (qden a)) (den_neq0 (qden b)); move: (zC (Zpos _)) (zC (Zpos _)) => x y ? ?; arithmetic.
Qed.

Lemma dual_partE m (N : mat (m + m) (m + m)) (b : 'I_3) : mxC (dual_part b N) = dual_block (mxC N) b.
Proof.
by case: b => -[|[|b]] ?; rewrite /dual_part /dual_block /= ?maddE ?madjE !mblockE; apply/matrixP=> i j; rewrite !mxE.
Qed.

Section Sound.
Variables (bits : Z) (instruments : table kraus).
Hypotheses (bits0 : (0 <= bits)%z) (checked : all_instruments instruments).

Definition purifies (a : site CC) (node : memory * Z) := exists n (A B : 'M_(dim a, n)),
  residual (A *m A^†) (B *m B^†) (in_units bits node.2) /\ stores bits (environment A B) node.1.

Lemma purifies_join a b n n' (A B : 'M_(dim a, n)) (A' B' : 'M_(dim b, n')) r r' node : valid a -> valid b ->
  residual (A *m A^†) (B *m B^†) r -> residual (A' *m A'^†) (B' *m B'^†) r' -> joint r r' <= in_units bits node.2 ->
  stores bits (fun k => environment A B k *t environment A' B' k) node.1 -> purifies (join a b) node.
Proof.
move=> va vb near near' le ok; exists _, (A *t A'), (B *t B'); split;
  last exact: stores_eq (environment_tens _ _ _ _) ok.
by rewrite !adj_tens !tensmx_mul; apply: residual_tens le.
Qed.

Lemma environment_leafP x j :
  valid (site_of x) -> ensures (environment_leaf bits instruments x j) (up_to_basis purifies x).
Proof.
move=> vx; rewrite /environment_leaf; step=> _; move: (columns_of _) => n; step=> _.
apply: bind_with (read_factorsP bits0 x n j) _ => -[[A B] r] /(residual_leaf vx) near.
step; rewrite !qleE !minner_self qC1 => /andP[lA lB].
apply: bind_with (chain_leafP bits0 checked j _ (environment_factors lA lB)) _ => [[[|[|[|b]]] ?] //|node ok].
1-3: by rewrite /block /= mmulE madjE.
apply: bind_any => _; apply: (beside_unit vx); case: ok => ok; [by left; exists n, (mxC A), (mxC B) | right].
have unit : valid unit_site by split; apply: state1.
apply: (@purifies_join unit_site _ 1%N _ 1%:M 1%:M _ _ 0 _ _ unit vx _ near).
- by apply: residual_leaf unit _; rewrite adj1 mulmx1 /= subrr entry_norm0 addr0.
- by rewrite /joint mul0r addr0 add0r.
by apply: stores_eq ok => -[[|[|b]] ?]; rewrite {1}/environment /= adj1 mulmx1.
Qed.

Lemma environment_mergeP a b u v j : valid a -> valid b -> purifies a u -> purifies b v ->
  ensures (environment_merge bits instruments u v j) (purifies (join a b)).
Proof.
move=> va vb [n [A [B [near su]]]] [n' [A' [B' [near' sv]]]]; apply: bind_any => _.
apply: bind_with (chain_mergeP bits0 checked j su sv) _ => node ok; apply: bind_any => _.
by apply: (purifies_join va vb near near'); [apply: joint_unitsP | apply: ok].
Qed.

Lemma read_lineP a root s j : purifies a root -> stands_for true a s -> ensures (read_line bits root j) (holds s).
Proof.
case=> n [A [B [near [I [x [listed fx]]]]]] whole; rewrite /read_line listed; step=> _; step=> gamma.
apply: bind_with (read_per_labelP (P := fun N => dual (qC gamma) (mxC N)) _ _ _ _) _ => [v|_ [N -> duals] /ltW g0].
  rewrite /read_dual; step=> N; step=> /is_belowP lr; step=> /is_belowP ls.
  by rewrite !two_scalarsE qC0 qC1 raddf0 in lr ls.
apply: (whole _ _).2 => //; have [k1 gk] := qmax_ge 1 gamma; rewrite qC1 in k1; set most := foldr _ _ _.
have [c0 top] : 0 <= qC most /\ forall i, i \in enum I -> entry_norm (mxC (N i)) <= qC most.
  rewrite /most codomE; elim: (enum I) => [|i rest [c0 IH]] /=; first by rewrite qC0.
  set c := foldr _ _ _ in c0 IH *; have [first others] := qmax_ge (mnorm (N i)) c; split; first exact: le_trans others.
  by move=> t /predU1P[->|/IH/le_trans]; [rewrite -mnormE | apply].
have := chained_line near fx g0 k1 gk c0 (fun i => conj (duals i) (top i (mem_enum _ _))); congr err_ge.
rewrite !qCB !qCM qC_sum codom_iota sum_codom raddf_sum; congr (_ - _ - _); apply: eq_bigr => b _.
by rewrite pairedE; under [in RHS]eq_bigr do rewrite dual_partE.
Qed.
End Sound.

Theorem branches_sound : sound check_branches.
Proof.
move=> xs j good_xs; rewrite /check_branches; case: ifP => _; last exact: plain_branches_sound.
apply: bind_any => _; apply: bind_with (read_integerP _ _ _ _) _ => bits range; have bits0 : (0 <= bits)%z by lia.
apply: bind_with (read_instrumentsP _ _) _ => instruments checked.
apply: bind_with (evaluateP (environment_leafP bits0 checked) (environment_mergeP bits0 checked) good_xs _ _ _) _.
by move=> root [a [_ node whole]]; apply: read_eachP => v; apply: read_lineP node whole.
Qed.
