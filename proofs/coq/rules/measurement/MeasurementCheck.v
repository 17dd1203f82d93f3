(* The checker of rule `measurement` in both forms, with the root that they share, and its soundness. *)
From Prodtd Require Import PlainMeasurement Chain.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Section Root.
Variables (bits : Z) (real : bool) (root : memory).
Let m := size_of root.
Definition error_bound := dyadic (error_of root) bits.

Definition read_effect j : result (mat m m) :=
  let* M := (if real then read_real_matrix else read_matrix) "an effect" m m j in
  require "measurement.effect-positive" (is_positive M) ;;
  require "measurement.effect-bounded" (is_below M (mone m)) ;; Ok M.

(* Σ Tr MX and Σ Tr MY. *)
Definition read_test j : result (ratio * ratio) :=
  let* pairs := read_per_label "the effects" read_effect (labels_of root) j in
  Ok (paired bits id 0 pairs, paired bits id 1 pairs).

Definition test_point_of (xy : ratio * ratio) := Point (1 - xy.1 + error_bound) (xy.2 + error_bound).

(* A label leaves the table when it joins the test, so none can join twice. *)
Fixpoint order_points (unused : table (label m)) xy order : result (seq fact) :=
  if order is k :: rest then
    let* l := look_up "a label of the order is repeated, or" unused k in
    let trace b := mtrace (over (pow2 bits) (block b l)) in
    let xy := (xy.1 + trace 0%N, xy.2 + trace 1%N)%q in
    let* points := order_points (store k None unused) xy rest in Ok (test_point_of xy :: points)
  else Ok [::].

Definition root_facts j : result (seq fact) :=
  let* xy := read_test (get "effects" j) in
  let* tests := optional "tests" j [::] (read_each "the tests" read_test) in
  let* order := optional "order" j [::] (read_integers "the order") in
  let* curve := order_points (table_of (labels_of root)) (0, 0)%q order in
  Ok (Lower (xy.1 - xy.2 - error_bound) :: cat (map test_point_of (xy :: tests)) curve).
End Root.

Definition chained_root bits xs j :=
  let* instruments := read_instruments "measurement.kraus" (get "instruments" j) in
  evaluate (fun x j => leaf_fields [:: "site"] j ;; may_write x ;;
                       chain_leaf 2 bits instruments [:: rho_of x; sigma_of x] j)
           (fun u v j => merge_fields j ;; chain_merge 2 bits instruments u v j)
           "measurement.copies" false xs (get "nodes" j).

Definition plain_root bits xs j :=
  evaluate (measurement_leaf bits) (measurement_merge bits) "measurement.copies" false xs (get "nodes" j).

Definition check_measurement : rule := fun xs j =>
  fields "the step" [:: "rule"; "bits"; "nodes"; "effects"] [:: "instruments"; "tests"; "order"] j ;;
  let* bits := read_bits 1 j in
  let chained := has_key "instruments" j in
  let* root := if chained then chained_root bits xs j else plain_root bits xs j in root_facts bits (~~ chained) root j.

(** * Soundness *)

Local Open Scope ring_scope.

Section Root.
Variables (bits : Z) (real : bool) (root : memory) (a : site CC) (s : seq (site CC)).
Variables (I : finType) (x : I -> label (size_of root)).
Hypotheses (va : valid a) (part : stands_for false a s) (listed : labels_of root = codom x).
Hypothesis fx : follows (both_states a) (@over (pow2 bits) _ _) x (in_units bits (error_of root)).

Let chance (M : I -> 'M_(size_of root)) b := 'Re (\sum_i \tr (M i *m mxC (over (pow2 bits) (block b (x i))))).
Let gives M (xy : ratio * ratio) := [/\ forall i, effect (M i), qC xy.1 = chance M 0 & qC xy.2 = chance M 1].

Lemma test_point_ofP M xy : gives M xy -> holds s (test_point_of bits root xy).
Proof.
case=> /(measurement_test va fx)[T eT [la lb _]] ex ey gamma g0; apply: (part _ _).1; exists T => //.
by rewrite qCD qCB qCD qC1 ex ey; apply: ler_add la (ler_wpmul2l g0 lb).
Qed.

Lemma lowerP M xy : gives M xy -> holds s (Lower (xy.1 - xy.2 - dyadic (error_of root) bits)).
Proof.
by case=> /(measurement_test va fx)[T eT [_ _ le]] ex ey _; apply: (part _ _).1; exists T; rewrite // !qCB qC1 ex ey.
Qed.

Lemma read_testP j : ensures (read_test bits real root j) (fun xy => exists M, gives M xy).
Proof.
rewrite /read_test listed;
  apply: bind_with (read_per_labelP (P := fun M => effect (mxC M)) _ _ _ _) _ => [v|_ [M -> eM]].
  by rewrite /read_effect; step=> M; step=> /is_positiveP pM; step=> /is_belowP; rewrite moneE.
by exists (fun i => mxC (M i)); split; rewrite //= pairedE.
Qed.

Lemma order_pointsP order unused M xy : gives M xy ->
  (forall k l, fetch k unused = Some l -> exists i, [/\ k = Z.of_nat (enum_rank i), l = x i & M i = 0]) ->
  ensures (order_points bits unused xy order) (List.Forall (holds s)).
Proof.
elim: order unused M xy => [|k rest IH] unused M xy [eM ex ey] free; first by constructor.
apply: bind_with (look_upP _ _ _) _ => _ /free[i [-> -> zero]]; pose M' t := if t == i then 1%:M else M t.
have more b : chance M b + qC (mtrace (over (pow2 bits) (block b (x i)))) = chance M' b.
  rewrite mtraceE /chance -raddfD (bigD1 i) //= [in RHS](bigD1 i) //= /M' eqxx zero mul0mx mxtrace0 add0r mul1mx addrC.
  by congr ('Re (_ + _)); apply: eq_bigr => t /negPf->.
cbv zeta; set xy' := (_, _); have next : gives M' xy'.
  split=> [t||]; [rewrite /M'; case: ifP => // _; apply: effect1 | rewrite qCD ex | rewrite qCD ey]; exact: more.
apply: bind_with (IH _ _ _ next _) _ => [k' l|points]; last by constructor=> //; apply: test_point_ofP next.
rewrite fetch_store; case: ifP => // other /free[t [ek el zt]]; exists t; split=> //; rewrite /M'; case: eqP => // same.
by move: other; rewrite ek same; lia.
Qed.

Lemma root_factsP j : ensures (root_facts bits real root j) (List.Forall (holds s)).
Proof.
apply: bind_with (read_testP _) _ => xy [M first].
apply: bind_with (optionalP _ _ (List.Forall_nil _) (fun v => read_eachP _ v read_testP)) _ => tests each; step=> order.
apply: bind_with (@order_pointsP _ _ (fun=> 0) _ _ _) _ => [|k l|curve ok].
- by split=> [_||]; [apply: effect0 | rewrite qC0 /chance big1 ?raddf0 // => i _; rewrite mul0mx mxtrace0..].
- rewrite listed => /(fetch_table_of [::])[i]; rewrite size_codom => lt [-> ->].
  by exists (enum_val (Ordinal lt)); rewrite enum_valK (nth_codom _ _ (Ordinal lt)).
constructor; first exact: lowerP first.
constructor; [exact: test_point_ofP first | apply/List.Forall_app; split=> //].
by apply/List.Forall_map; apply: List.Forall_impl each => t [N]; apply: test_point_ofP.
Qed.
End Root.

Section Trees.
Variables (bits : Z) (xs : seq entry) (j : json).
Hypotheses (bits0 : (0 <= bits)%z) (good_xs : List.Forall good xs).
Let measures root := exists a, [/\ valid a, measured bits a root & stands_for false a (expanded xs)].

Lemma plain_rootP : ensures (plain_root bits xs j) measures.
Proof.
by apply: evaluateP => // [x v vx|a b u v w _ _]; [apply/own_site/measurement_leafP | apply: measurement_mergeP].
Qed.

Lemma chained_rootP : ensures (chained_root bits xs j) measures.
Proof.
apply: bind_with (read_instrumentsP _ _) _ => instruments checked; apply: evaluateP => // [x v vx|a b u v w _ _ mu mv];
  step=> _.
  step=> _; apply: ensures_weaken (chain_leafP bits0 checked v (site_blocks x) (both_states_factors vx)) _ => node ok.
  apply: beside_unit vx _; case: ok; [by left | move=> ok; right].
  by apply: stores_eq ok => b; rewrite /both_states; case: ifP.
exact: ensures_weaken (chain_mergeP bits0 checked w mu mv) (fun node => stores_eq (both_states_join a b)).
Qed.
End Trees.

Theorem measurement_sound : sound check_measurement.
Proof.
move=> xs j good_xs; rewrite /check_measurement; step=> _; apply: bind_with (read_integerP _ _ _ _) _ => bits range.
have bits0 : (0 <= bits)%z by lia.
by case: has_key;
  [apply: bind_with (chained_rootP j bits0 good_xs) _ | apply: bind_with (plain_rootP j bits0 good_xs) _]
  => root [a [va [I [x [listed fx]]] part]]; apply: root_factsP va part listed fx _.
Qed.
