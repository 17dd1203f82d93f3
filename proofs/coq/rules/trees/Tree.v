(* The list of nodes that the rules `branches`, `measurement` and `harmonic` share (FORMAT.md, "Trees").
   Each node is evaluated once, however often it is used. It counts each site's uses below it, and is forgotten after
   its last parent. evaluateP lifts what a rule proves of a leaf and of a merge to the whole instance. *)
From Prodtd Require Export Rule Table Grouping.
(* The standard library calls the factorial so. *)
Notation fact := Rule.fact (only parsing).
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition NODES := 2 ^ 62.
(* More leaves than any instance has copies. It keeps the counts short. *)
Definition LEAVES := 10 ^ 40.

Definition read_children index j : result (Z * Z) :=
  let* l := read_integer "left" 1 index (get "left" j) in
  let* r := read_integer "right" 1 index (get "right" j) in Ok (index - l, index - r).

Definition last_parents (nodes : seq (Z * json)) : result (table Z) :=
  fold_result (fun t '(index, j) =>
    if has_key "site" j then Ok t else
    let* (l, r) := within "node" index (read_children index j) in
    Ok (store l (Some index) (store r (Some index) t))) Blank nodes.

Section Tree.
Variables (N : Type) (leaf : entry -> json -> result N) (merge : N -> N -> json -> result N).

Record counted := Counted { value_of : N; uses_of : table Z; leaves_of : Z }.

Definition evaluate_node sites (done : table counted) index j : result counted :=
  if has_key "site" j then
    let* k := read_integer "site" 0 NODES (get "site" j) in
    let* x := look_up "site" sites k in
    let* v := within "site" (place x) (leaf x j) in Ok (Counted v (store k (Some 1) Blank) 1)
  else
    let* (l, r) := read_children index j in
    let* a := look_up "left" done l in
    let* b := look_up "right" done r in
    let leaves := leaves_of a + leaves_of b in
    expect "the tree has too many leaves" (leaves <=? LEAVES) ;;
    let* v := merge (value_of a) (value_of b) j in Ok (Counted v (add_counts (uses_of a) (uses_of b)) leaves).

Definition forget parents index (done : table counted) k :=
  if count_of k parents =? index then store k None done else done.

Definition forget_children parents index j done :=
  if read_children index j is Ok (l, r) then forget parents index (forget parents index done l) r else done.

Fixpoint uses_fit (compare : Z -> Z -> bool) uses k xs :=
  if xs is x :: xs' then compare (count_of k uses) (Zpos (copies_of x)) && uses_fit compare uses (Z.succ k) xs'
  else true.

(* With every_copy, each site's uses must equal its copies. Without it they may be fewer. *)
Definition evaluate name (every_copy : bool) xs j : result N :=
  let* listed := read_list "the nodes" j in
  let nodes := numbered listed in
  let root := zsize listed - 1 in
  let sites := table_of xs in
  let* parents := last_parents nodes in
  expect "each node but the root must be a child"
    (all (fun '(index, _) => (index =? root) || fetch index parents) nodes) ;;
  let* done := fold_result (fun done '(index, j) =>
    let* node := within "node" index (evaluate_node sites done index j) in
    Ok (store index (Some node) (forget_children parents index j done))) Blank nodes in
  let* node := look_up "the root" done root in
  require name (uses_fit (if every_copy then Z.eqb else Z.leb) (uses_of node) 0 xs) ;; Ok (value_of node).
End Tree.

Definition read_bits least j := read_integer "bits" least BITS (get "bits" j).

(* e + e′ + ⌈ee′⌉, in units of 2^−bits. *)
Definition joint_units bits e e' := e + e' + ceil_shiftr (e * e') bits.

(** * Soundness *)

Local Open Scope seq_scope.
Local Open Scope ring_scope.

Definition in_units bits z := zC z / zC (Zpos (pow2 bits)).

Lemma in_unitsD bits a b : in_units bits (a + b)%z = in_units bits a + in_units bits b.
Proof. by rewrite /in_units zCD mulrDl. Qed.

Lemma in_units0 bits : in_units bits 0%z = 0.
Proof. by rewrite /in_units zC0 mul0r. Qed.

Lemma product_up bits z :
  (0 <= bits)%z -> in_units bits z / zC (Zpos (pow2 bits)) <= in_units bits (ceil_shiftr z bits).
Proof.
move=> b0; rewrite /in_units ceil_shiftrE // ler_pmul2r ?invr_gt0 //.
by case/andP: (@zC_ceil_div z (Zpos (pow2 bits)) erefl).
Qed.

Lemma in_unitsM bits a b : in_units bits (a * b)%z / zC (Zpos (pow2 bits)) = in_units bits a * in_units bits b.
Proof. by rewrite /in_units zCM mulrACA mulrA. Qed.

Lemma joint_unitsP bits e e' :
  (0 <= bits)%z -> joint (in_units bits e) (in_units bits e') <= in_units bits (joint_units bits e e').
Proof. by move=> b0; rewrite !in_unitsD ler_add2l -in_unitsM product_up. Qed.

Lemma perm_eq_Permutation (T : eqType) (s t : seq T) : perm_eq s t -> Permutation s t.
Proof.
elim: s t => [|a s IH] t; first by rewrite perm_sym => /perm_nilP->.
move=> /[dup]/perm_mem/(_ a); rewrite mem_head => /esym/splitPr[u v] e; apply/Permutation_cons_app/IH.
by rewrite -(perm_cons a) (permPl e) -cat1s perm_catCA.
Qed.

Lemma covers_errors (a b : site CC) : valid a -> valid b -> covers a b -> forall gamma x,
  (err_le (rho a) (sigma a) gamma x -> err_le (rho b) (sigma b) gamma x) /\
  (err_ge (rho b) (sigma b) gamma x -> err_ge (rho a) (sigma a) gamma x).
Proof.
move=> [[_ ta] _] [[_ tb] _] ab gamma x.
have both M : effect M -> exists2 T, effect T & risk (rho a) (sigma a) gamma M = risk (rho b) (sigma b) gamma T.
  by case/ab=> T eT [er es]; exists T; rewrite // /risk /alpha_of /beta_of !mulmxBl !mul1mx !raddfB /= ta tb er es.
by split=> [[M /both[T eT ->]]|ge M /both[T /ge ? ->]] //; exists T.
Qed.

(* The pair a stands for the instance s: its caps are caps of s, and so are its lines if it holds every copy. *)
Definition stands_for (every_copy : bool) (a : site CC) s := forall gamma x,
  (err_le (rho a) (sigma a) gamma x -> cap s gamma x) /\
  (every_copy -> err_ge (rho a) (sigma a) gamma x -> line s gamma x).

(* What a leaf must show. It may describe any pair that is its site but for the numbering of the basis. *)
Definition up_to_basis N (describes : site CC -> N -> Prop) x v :=
  exists a, [/\ same a (site_of x), valid a & describes a v].

Lemma own_site N (describes : site CC -> N -> Prop) x r :
  valid (site_of x) -> ensures r (describes (site_of x)) -> ensures r (up_to_basis describes x).
Proof. by move=> vx /ensures_weaken; apply=> v ok; exists (site_of x); split=> //; apply: same_refl. Qed.

Definition unit_site := @product CC [::].

Lemma beside_unit N (describes : site CC -> N -> Prop) x v : valid (site_of x) ->
  describes (site_of x) v \/ describes (join unit_site (site_of x)) v -> up_to_basis describes x v.
Proof.
move=> vx [] ok; eexists; (split; last exact: ok) => //; first exact: same_refl.
  exact: same_trans (same_swap _ _) (same_sym (same_unit _)).
by apply: valid_join vx; split; apply: state1.
Qed.

Section Sound.
Variables (N : Type) (leaf : entry -> json -> result N) (merge : N -> N -> json -> result N).
Variable describes : site CC -> N -> Prop.
Hypothesis leafP : forall x j, valid (site_of x) -> ensures (leaf x j) (up_to_basis describes x).
Hypothesis mergeP : forall a b u v j, valid a -> valid b -> describes a u -> describes b v ->
  ensures (merge u v j) (describes (join a b)).
Variables (xs : seq entry) (good_xs : List.Forall good xs).

Let site_at i := site_of (nth no_entry xs i).

Definition counts node := exists a (s : seq nat),
  [/\ same a (product (map site_at s)), valid a, describes a (value_of node), all (gtn (size xs)) s
    & forall i, count_of (Z.of_nat i) (uses_of node) = Z.of_nat (count_mem i s)].
Definition all_count (done : table (counted N)) := forall k node, fetch k done = Some node -> counts node.

Lemma evaluate_nodeP done index j :
  all_count done -> ensures (evaluate_node leaf merge (table_of xs) done index j) counts.
Proof.
move=> known; rewrite /evaluate_node; case: ifP => _.
  step=> k; apply: bind_with (look_upP _ _ _) _ => x /(fetch_table_of no_entry)[i lt [-> ->]].
  apply: bind_with (withinP _ _ (leafP j (Forall_nth no_entry good_xs lt).1)) _ => v [a [sa va dv]].
  exists a, [:: i]; split; rewrite //= ?lt //; first exact: same_trans sa (same_unit _).
  by move=> i'; rewrite /count_of fetch_store fetch_blank; case: ifP => /=; lia.
step=> -[l r]; apply: bind_with (look_upP _ _ _) _ => u /known[a [s [sa va du ls cu]]].
apply: bind_with (look_upP _ _ _) _ => v /known[b [t [sb vb dv lt cv]]]; step=> _.
apply: bind_with (mergeP j va vb du dv) _ => w dw; exists (join a b), (s ++ t); rewrite map_cat all_cat ls lt.
by split=> // [||i]; [apply: same_merge | apply: valid_join | rewrite count_of_add cu cv count_cat Nat2Z.inj_add].
Qed.

Lemma all_count_store k v done :
  (if v is Some node then counts node else True) -> all_count done -> all_count (store k v done).
Proof. by move=> ok known k' node; rewrite fetch_store; case: ifP => [_ e|_ /known //]; rewrite e in ok. Qed.

Lemma uses_fitP compare uses k ys i : uses_fit compare uses k ys -> (i < size ys)%N ->
  compare (count_of (k + Z.of_nat i)%z uses) (Zpos (copies_of (nth no_entry ys i))).
Proof.
elim: ys k i => // y ys IH k [|i] /andP[first /IH rest]; first by rewrite Z.add_0_r.
by rewrite Nat2Z.inj_succ -Z.add_succ_comm => /rest.
Qed.

Let copies_at i := nat_of_pos (copies_of (nth no_entry xs i)).
Let every := flatten [seq nseq (copies_at i) i | i <- iota 0 (size xs)].

Lemma expanded_every : expanded xs = map site_at every.
Proof.
rewrite -{1}[xs](mkseq_nth no_entry) /expanded map_flatten -!map_comp; congr flatten.
by apply: eq_map => i /=; rewrite map_nseq.
Qed.

Lemma count_every i : count_mem i every = if (i < size xs)%N then copies_at i else 0%N.
Proof.
rewrite /every; elim: (size xs) => // n IH;
  rewrite -addn1 iotaD map_cat flatten_cat count_cat IH /= cats0 count_nseq /=.
by rewrite addn1 ltnS add0n; case: ltngtP => [||->]; rewrite ?mul1n ?addn0.
Qed.

Theorem evaluateP name every_copy j : ensures (evaluate leaf merge name every_copy xs j)
  (fun root => exists a, [/\ valid a, describes a root & stands_for every_copy a (expanded xs)]).
Proof.
rewrite /evaluate; step=> listed; step=> parents; step=> _.
apply: bind_with (@fold_resultP _ _ (fun=> all_count) _ _ _ _ _) _ => [k node|_ [index v] _ done _ known|done known].
- by rewrite fetch_blank.
- apply: bind_with (withinP _ _ (evaluate_nodeP index v known)) _ => node ok; apply: all_count_store => //.
  by rewrite /forget_children /forget; case: read_children => // -[l r]; do 2?case: ifP => _;
    do ?apply: all_count_store.
apply: bind_with (look_upP _ _ _) _ => node /known[a [s [sa va da /allP small cs]]]; step=> /uses_fitP fit.
exists a; split=> // gamma x; have vs := expanded_states good_xs; have vp : valid (product _) := states_kron vs.
have near i : (count_mem i s <= count_mem i every)%N /\ (every_copy -> count_mem i s = count_mem i every).
  rewrite count_every; case: ifP => [/fit|far]; last by rewrite (count_memPn _) //; apply: contraFN far => /small.
  by rewrite Z.add_0_l cs /copies_at; case: (every_copy) => /=; move: (count _ _) (copies_of _); split=> //; lia.
split=> [|all_used].
  apply: (covers_errors va vp _ gamma x).1; have /count_subseqP[t /perm_to_subseq[u tu] st] := fun i => (near i).1.
  have /perm_eq_Permutation/(Permutation_map site_at) : perm_eq every (s ++ u).
    by rewrite (permPl tu) perm_cat2r perm_sym.
  rewrite -[List.map _ every]expanded_every -[List.map _ _]/(map _ _) map_cat => order.
  have /states_cat[_ vu] := states_perm order vs.
  exact: covers_trans (same_covers sa) (covers_trans (covers_cat vu) (same_covers (same_sym (same_perm order)))).
apply: (covers_errors vp va _ gamma x).2; apply/same_covers/same_sym/(same_trans sa)/same_perm; rewrite expanded_every.
by apply/Permutation_map/perm_eq_Permutation/allP => i _; apply/eqP/(near i).2.
Qed.
End Sound.
