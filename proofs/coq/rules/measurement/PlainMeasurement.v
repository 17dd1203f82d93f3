(* The leaves and merges of rule `measurement` in its plain form, whose memories are real. *)
From Prodtd Require Export Effects Outcomes Stored.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Section Plain.
Variable bits : Z.

(* Only a leaf has imaginary parts to drop. *)
Definition round_real m (_ : nat) (A : mat m m) :=
  (mfloor bits (mre A), units_up bits (mnorm (mim A)) + 1 * Z.of_nat m * Z.of_nat m).

Definition add_weights (w v : ratio * ratio) := (w.1 + v.1, w.2 + v.2)%q.

Definition diagonal_labels x j :=
  fields "a leaf" [:: "site"; "pools"] [::] j ;;
  let* outcomes := outcomes_of x in
  let* sums := gather_by (0, 0)%q add_weights "the pools" (get "pools" j) outcomes in
  settle 2 bits (@round_real _) id [seq [:: mscalar 1 w.1; mscalar 1 w.2] | w <- sums] 0.

Definition measurement_leaf x j :=
  if has_key "pools" j then diagonal_labels x j else
  fields "a leaf" [:: "site"; "memory"; "kraus"] [::] j ;;
  may_write x ;;
  let* k := read_kraus "measurement.kraus" false (levels x) j in
  settle 2 bits (@round_real _) id [seq apply_operator 2 K [:: rho_of x; sigma_of x] | K <- operators (levels x) k] 0.

Definition measurement_merge u v j :=
  let acts := has_key "kraus" j in
  let more := if acts then [:: "memory"; "kraus"; "outcomes"] else [::] in
  fields "a merge" [:: "left", "right", "pools" & more] [::] j ;;
  let n := (size_of u * size_of v)%N in let d := (pow2 bits * pow2 bits)%positive in
  expect "the two memories are too large to join" (Z.of_nat n <=? if acts then 4 * MEMORY else MEMORY) ;;
  let e := joint_units bits (error_of u) (error_of v) in
  let* pools := pool_labels 2 (get "pools" j) (labels_of u) (labels_of v) in
  if acts then
    let* k := read_kraus "measurement.kraus" true n j in
    let* sums := pool_by [::] (fun pool apply => add_labels 2 (apply pool)) "the outcomes" (get "outcomes" j) pools
      [seq apply_operator 2 K | K <- operators n k] in
    settle 2 bits (@round_real _) (@over (scale_of k * d * scale_of k) _ _) sums e
  else settle 2 bits (@round_real _) (@over d _ _) pools e.
End Plain.

(** * Soundness *)

Local Open Scope ring_scope.

Definition measured bits (a : site CC) := stores bits (both_states a).

Lemma site_blocks x (b : 'I_2) : mxC (block b [:: rho_of x; sigma_of x]) = both_states (site_of x) b.
Proof. by case: b => -[|[]]. Qed.

Section Sound.
Variables (bits : Z) (bits0 : (0 <= bits)%z).

Lemma round_realP m b (A : mat m m) :
  entry_norm (mxC (over (pow2 bits) (round_real bits b A).1) - mxC A) <= in_units bits (round_real bits b A).2.
Proof.
rewrite -[mxC (over _ _)](subrK (mxC (mre A))) -addrA addrC in_unitsD; apply: le_trans (entry_normD _ _) (ler_add _ _).
  apply: le_trans (units_up_ge bits0 _); rewrite mnormE mreE mimE; move: (mxC A) => X; do 2![apply: ler_sum => ? _].
  by rewrite !mxE /abs1 !raddfB /= !(Creal_ReP _ (Creal_Re _), Creal_ImP _ (Creal_Re _), Creal_ReP _ (Creal_Im _),
    Creal_ImP _ (Creal_Im _))
    subrr sub0r normrN addrC.
apply: entry_norm_units => i j; rewrite entryD entryN /abs1 !raddfB /= -!entry_reE -!entry_imE /entry_re /entry_im.
rewrite -![numerator (over _ _) i j]/(numerator (mfloor bits (mre A)) i j) !numerator_map /= {2}/units_down
  Z.shiftl_0_l.
by rewrite [X in _ + `|X - _|]qC_ratio [X in _ + `|_ - X|]qC_ratio zC0 !mul0r subrr normr0 addr0;
  apply: units_down_near.
Qed.

Lemma diagonal_labelsP x j : valid (site_of x) -> ensures (diagonal_labels bits x j) (measured bits (site_of x)).
Proof.
move=> vx; rewrite /diagonal_labels; step=> _; apply: bind_with (outcomes_ofP vx) _ => _ [w -> [er es _]].
apply: bind_with (gather_byP _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]].
apply: settleP; first exact: round_realP.
pose K i : 'rV[CC]_(levels x) := delta_mx 0 i; have iK : instrument K.
  rewrite /instrument mx1_sum_delta -sumrB big1 => [|i _]; first exact: psd0.
  by rewrite adj_delta mul_delta_mx subrr.
have seen p i : sandwich (K i) (weighted p) = (p i)%:M.
  rewrite [LHS]mx11_scalar -trace_mx11 mxtrace_mulC mulmxA adj_delta mul_delta_mx level_weighted.
  by rewrite mxtraceZ tr_level mulr1.
do 2!eexists; split; first exact: map_codom.
rewrite in_units0; have start := tracks_group snd (tracks_instrument iK (tracks_start (both_states_factors vx))).
apply: (tracks_eq (tracks_group group start)) => // b l.
under eq_bigr => i _ do rewrite (big_pred1 (tt, i)) => [|[[]] //].
rewrite -(sorts_sum _ _ by_group) /both_states er es; case: b => -[|[]] // ?; rewrite /block /= mscalarE;
  elim: (members l) => [|i s IH]; rewrite ?big_nil ?big_cons /= ?qC0 ?raddf0 // qCD raddfD seen;
  congr (_ + _); exact: IH.
Qed.

Lemma measurement_leafP x j : valid (site_of x) -> ensures (measurement_leaf bits x j) (measured bits (site_of x)).
Proof.
move=> vx; rewrite /measurement_leaf; case: ifP => _; first exact: diagonal_labelsP.
step=> _; step=> _; apply: bind_with (read_krausP _ _ _ _) _ => k [fit].
rewrite /is_instrument fit => -[J [K [eK iK]]]; apply: settleP; first exact: round_realP.
have -> : operators (levels x) k = codom (fun j => over (scale_of k) (K j)) by rewrite -map_codom -eK -map_comp.
do 2!eexists; split; first exact: map_codom.
rewrite in_units0;
  apply: (tracks_eq (tracks_group snd (tracks_instrument iK (tracks_start (both_states_factors vx))))) => // b t.
by rewrite each_blockE conjugatedE site_blocks (big_pred1 (tt, t)) // => -[[]].
Qed.

Lemma measurement_mergeP a b u v j :
  measured bits a u -> measured bits b v -> ensures (measurement_merge bits u v j) (measured bits (join a b)).
Proof.
move=> [I [x [eu fx]]] [J [y [ev fy]]]; apply: ensures_weaken _ (fun node => stores_eq (both_states_join a b)).
rewrite /measurement_merge eu ev; cbv zeta; step=> _; step=> _.
apply: bind_with (pool_labelsP _ (follows_kron bits0 fx fy)) _ => pools.
case: ifP => _; last exact/settleP/round_realP.
case=> L [z [-> fz]]; apply: bind_with (read_krausP _ _ _ _) _ => k [fit];
  rewrite /is_instrument fit => -[T [K [-> iK]]].
rewrite map_codom; apply: bind_with (pool_byP _ _ _ _ _ _) _ => sums /(follows_gathered (follows_operators iK fz)).
exact/settleP/round_realP.
Qed.
End Sound.
