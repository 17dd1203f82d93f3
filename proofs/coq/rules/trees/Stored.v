(* The node of rule `measurement` and of the chained forms: a few blocks for each label, and an error.
   Inside a merge all blocks have one known denominator, so only their numerators are computed with. *)
From Prodtd Require Export Memory Tree.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition MEMORY := 64.

Definition over d m n (A : mat m n) := Mat m n d (mrows A).
Definition add_numerators m n (A B : mat m n) := mmap2 1 gadd A B.
Definition conjugated m n (K : mat m n) (X : mat n n) := mmul (mmul K X) (madj K).

Definition label m := seq (mat m m).
Definition block m b (l : label m) := nth (mzero m m) l b.

Record memory := Memory { size_of : nat; labels_of : seq (label size_of); error_of : Z }.

Section Labels.
Variable blocks : nat.

Definition each_block m m' (f : mat m m -> mat m' m') (l : label m) : label m' := tab (mzero m m) blocks f l.
Definition each_pair m m' n (f : mat m m -> mat m' m' -> mat n n) (l : label m) (l' : label m') : label n :=
  tab2 (mzero m m) (mzero m' m') blocks f l l'.

Definition add_labels m := each_pair (@add_numerators m m).
Definition kron_labels m m' := each_pair (@mkron m m m' m').
Definition apply_operator m n (K : mat m n) := let adjoint := madj K in each_block (fun X => mmul (mmul K X) adjoint).

(* A pool's sum so far. The right labels that it pairs with one left label are added first, and multiplied once. *)
Record pending m m' := Pending { row_of : Z; left_of : label m; rights_of : label m'; earlier : label (m * m') }.

Definition pool_total m m' (v : pending m m') := add_labels (kron_labels (left_of v) (rights_of v)) (earlier v).
Definition add_pair m m' (x : Z * label m) (y : label m') v :=
  if row_of v =? x.1 then Pending x.1 x.2 (add_labels y (rights_of v)) (earlier v)
  else Pending x.1 x.2 y (if row_of v <? 0 then [::] else pool_total v).

Definition pool_labels m m' j (xs : seq (label m)) (ys : seq (label m')) :=
  let* pools := pool_by (Pending (-1) [::] [::] [::]) (@add_pair m m') "the pools" j (numbered xs) ys in
  Ok (map (@pool_total m m') pools).

(* `round b A` is block b as it will be stored, and what that adds to the error. *)
Definition settle bits m (round : nat -> mat m m -> mat m m * Z) (view : mat m m -> mat m m) labels e : result memory :=
  let rounded := [seq mkseq (fun b => round b (view (block b l))) blocks | l <- labels] in
  let e := e + zsum [seq zsum (map snd l) | l <- rounded] in
  expect "the rounding error is above 1" (e <=? Z.shiftl 1 bits) ;; Ok (Memory (map (map fst) rounded) e).
End Labels.

(** * The root *)

(* One matrix for each label. *)
Definition read_per_label what m p (read : json -> result (mat p p)) (labels : seq (label m)) j :=
  let* listed := read_list_of what (size labels) j in let* matrices := map_result read listed in
  Ok (zip matrices labels).

(* Re Σ Tr f(M)X over the labels, with X their block b. *)
Definition paired bits m p (f : mat p p -> mat m m) b (pairs : seq (mat p p * label m)) :=
  qsum [seq minner (madj (f pair.1)) (over (pow2 bits) (block b pair.2)) | pair <- pairs].

(** * Instruments *)

Record kraus := Kraus { outputs : nat; inputs : nat; scale_of : positive; rows_in : seq (seq (seq gauss)) }.
Definition operators n k := map (Mat (outputs k) n (scale_of k)) (rows_in k).

(* From the keys "memory" and "kraus" of j. *)
Definition read_kraus name (real : bool) n j : result kraus :=
  let* m := read_integer "memory" 1 MEMORY (get "memory" j) in
  let rows := rows_of (get "kraus" j) in
  let* stack := (if real then read_real_matrix else read_matrix) "the Kraus operators" rows n (get "kraus" j) in
  expect "the rows of the Kraus operators must be a multiple of the memory" (Z.of_nat rows mod m =? 0) ;;
  let k := Kraus (Z.to_nat m) n (mden stack) (runs (Z.to_nat (Z.of_nat rows / m)) (Z.to_nat m) (mrows stack)) in
  require name (is_below (msum [seq mmul (madj K) K | K <- operators n k]) (mone n)) ;; Ok k.

(** * Meanings *)

Local Open Scope ring_scope.

Definition numC m n (A : mat m n) := mxC (over 1 A).

Lemma numC_entry m n (A : mat m n) i j : numC A i j = gC (numerator A i j).
Proof. by rewrite mxE /entryC /= zC1 divr1. Qed.

Lemma overE d m n (A : mat m n) : mxC (over d A) = (zC (Zpos d))^-1 *: numC A.
Proof. by apply/matrixP=> i j; rewrite [RHS]mxE numC_entry mxE mulrC. Qed.

Lemma numC0 m n : numC (mzero m n) = 0. Proof. exact: mzeroE. Qed.
Lemma numCD m n (A B : mat m n) : numC (add_numerators A B) = numC A + numC B.
Proof. by apply/matrixP=> i j; rewrite [RHS]mxE !numC_entry numerator_map2 gCD. Qed.
Lemma numCM m n p (A : mat m n) (B : mat n p) : numC (mmul A B) = numC A *m numC B.
Proof. exact: (mmulE (over 1 A) (over 1 B)). Qed.
Lemma numC_kron m n p q (A : mat m n) (B : mat p q) : numC (mkron A B) = numC A *t numC B.
Proof. exact: (mkronE (over 1 A) (over 1 B)). Qed.
Lemma numC_adj m n (A : mat m n) : numC (madj A) = (numC A)^†.
Proof. exact: (madjE (over 1 A)). Qed.

Lemma conjugatedE m n (K : mat m n) X : mxC (conjugated K X) = sandwich (mxC K) (mxC X).
Proof. by rewrite !mmulE madjE. Qed.

Lemma read_per_labelP what m p read (P : mat p p -> Prop) (I : finType) (x : I -> label m) j :
  (forall v, ensures (read v) P) ->
  ensures (read_per_label what read (codom x) j) (fun pairs => exists2 M, pairs = codom (fun i => (M i, x i))
    & forall i, P (M i)).
Proof.
move=> each; apply: bind_with (read_list_ofP _ _ _) _ => listed; rewrite size_codom => sized.
apply: bind_with (@map_resultP _ _ (fun=> P) _ _ each) _ => Ms /(Forall2_nth JNull (mzero p p))[];
  rewrite sized => count ok.
exists (fun i => nth (mzero p p) Ms (enum_rank i)) => [|i]; last exact: ok.
by rewrite {1}(codom_sized (mzero p p) count) !codomE zip_map.
Qed.

Lemma pairedE bits m p (f : mat p p -> mat m m) b (I : finType) M (x : I -> label m) :
  qC (paired bits f b (codom (fun i => (M i, x i)))) =
    'Re (\sum_i \tr (mxC (f (M i)) *m mxC (over (pow2 bits) (block b (x i))))).
Proof. by rewrite qC_sum big_map sum_codom raddf_sum; apply: eq_bigr => i _; rewrite minnerE madjE /dot adjK. Qed.

Definition is_instrument k := exists (J : finType) (K : J -> mat (outputs k) (inputs k)),
  operators (inputs k) k = codom K /\ instrument (fun j => mxC (over (scale_of k) (K j))).

Lemma read_krausP name real n j : ensures (read_kraus name real n j) (fun k => inputs k = n /\ is_instrument k).
Proof.
rewrite /read_kraus; step=> m; step=> stack; step=> _; move: (runs _ _ _) => rows; step=> /is_belowP.
rewrite moneE msumE /operators /is_instrument /= [rows](codom_nth [::]) !map_codom sum_codom => le; split=> //.
do 2!eexists; split; first exact: map_codom.
by move: le; under eq_bigr do rewrite mmulE madjE.
Qed.

Section Sound.
Variables (blocks n : nat).
Implicit Types (W : 'I_blocks -> 'M[CC]_n) (b : 'I_blocks).

Lemma each_blockE m m' (f : mat m m -> mat m' m') l b : block b (each_block blocks f l) = f (block b l).
Proof. exact: nth_tab. Qed.

Lemma each_pairE m m' p (f : mat m m -> mat m' m' -> mat p p) l l' b :
  block b (each_pair blocks f l l') = f (block b l) (block b l').
Proof. exact: nth_tab2. Qed.

Lemma block_nil m b : numC (block b ([::] : label m)) = 0.
Proof. by rewrite /block nth_nil numC0. Qed.

Definition follows W m (view : mat m m -> mat m m) (I : finType) (x : I -> label m) :=
  tracks W (fun b i => mxC (view (block b (x i)))).
Definition carries W m view (labels : seq (label m)) e :=
  exists (I : finType) (x : I -> label m), labels = codom x /\ follows W view x e.
Definition stores bits W node := carries W (@over (pow2 bits) _ _) (labels_of node) (in_units bits (error_of node)).

Lemma follows_weaken W m view (I : finType) (x : I -> label m) e e' :
  follows W view x e -> e <= e' -> follows W view x e'.
Proof.
move=> fx le; apply: (tracks_round fx); rewrite big1 ?addr0 // => b _.
by rewrite big1 // => i _; rewrite subrr entry_norm0.
Qed.

Lemma follows_operators W m d s (I J : finType) (x : I -> label m) m' (K : J -> mat m' m) e :
  instrument (fun j => mxC (over s (K j))) -> follows W (@over d _ _) x e ->
  follows W (@over (s * d * s) _ _) (fun k : I * J => apply_operator blocks (K k.2) (x k.1)) e.
Proof.
by move=> iK /(tracks_instrument iK) fx; apply: (tracks_eq fx) => // b k; rewrite each_blockE -conjugatedE.
Qed.

Lemma follows_gathered W m d (I : finType) (x : I -> label m) e sums :
  follows W (@over d _ _) x e -> gathered [::] (fun i => add_labels blocks (x i)) sums ->
    carries W (@over d _ _) sums e.
Proof.
move=> fx [L [group [members [by_group ->]]]]; do 2!eexists; split; first by [].
apply: (tracks_eq (tracks_group group fx)) => // b l; rewrite -(sorts_sum _ _ by_group).
apply: (foldr_sum (value := fun v => mxC (over d (block b v)))) => [|i v]; first by rewrite overE block_nil scaler0.
by rewrite each_pairE !overE numCD scalerDr.
Qed.

Lemma pool_labelsP W m m' d (I J : finType) (x : I -> label m) (y : J -> label m') e j :
  follows W (@over d _ _) (fun k : I * J => kron_labels blocks (x k.1) (y k.2)) e ->
  ensures (pool_labels blocks j (codom x) (codom y)) (fun pools => carries W (@over d _ _) pools e).
Proof.
move=> fx; rewrite /pool_labels numbered_codom.
apply: bind_with (pool_byP _ _ _ _ _ _) _ => _ [L [group [members [by_group ->]]]].
do 2!eexists; split; first exact: map_codom.
apply: (tracks_eq (tracks_group group fx)) => // b l; rewrite -(sorts_sum _ _ by_group) overE.
under eq_bigr do rewrite overE each_pairE numC_kron; rewrite -scaler_sumr; congr (_ *: _).
have total (v : pending m m') : numC (block b (pool_total blocks v)) =
    numC (block b (left_of v)) *t numC (block b (rights_of v)) + numC (block b (earlier v)).
  by rewrite each_pairE numCD each_pairE numC_kron.
elim: (members l) => [|k s]; first by rewrite big_nil total !block_nil tens0mx addr0.
rewrite big_cons [foldr _ _ (_ :: _)]/= => <-; rewrite {1}/add_pair; set v := foldr _ _ s.
have : v = Pending (-1)%z [::] [::] [::] \/ exists i, row_of v = Z.of_nat (enum_rank i) /\ left_of v = x i.
  by rewrite /v; case: (s) => [|k' s']; [left | right; exists k'.1; rewrite /= /add_pair; case: ifP].
case=> [->|[i [-> ei]]].
  by case: Z.eqb_spec => [/=|_]; [lia | rewrite !total !block_nil tens0mx !addr0].
case: Z.eqb_spec => [/Nat2Z.inj/val_inj/enum_rank_inj same|_]; last by rewrite total ifF //; lia.
by rewrite !total ei same each_pairE numCD tensDr addrA.
Qed.

Lemma settleP bits W m round view (labels : seq (label m)) e :
  (forall (b : nat) A, entry_norm (mxC (over (pow2 bits) (round b A).1) - mxC A) <= in_units bits (round b A).2) ->
  carries W view labels (in_units bits e) -> ensures (settle blocks bits round view labels e) (stores bits W).
Proof.
move=> near [I [x [-> fx]]]; apply: bind_any => _; do 2!eexists; split; first by rewrite /= !map_codom.
apply: (tracks_round fx); rewrite /= in_unitsD ler_add2l /in_units zC_sum !map_codom sum_codom exchange_big mulr_suml.
apply: ler_sum => i _; rewrite zC_sum big_map {2}codom_iota sum_codom mulr_suml; apply: ler_sum => b _.
by rewrite /block (nth_map (mzero m m, 0%z)) ?size_mkseq // nth_mkseq //; apply: near.
Qed.
End Sound.

Lemma follows_kron bits blocks n n' (W : 'I_blocks -> 'M_n) (W' : 'I_blocks -> 'M_n') m m' (I J : finType)
    (x : I -> label m) (y : J -> label m') e e' (d := pow2 bits) : (0 <= bits)%z ->
  follows W (@over d _ _) x (in_units bits e) -> follows W' (@over d _ _) y (in_units bits e') ->
  follows (fun b => W b *t W' b) (@over (d * d) _ _) (fun k : I * J => kron_labels blocks (x k.1) (y k.2))
    (in_units bits (joint_units bits e e')).
Proof.
move=> bits0 fx /(tracks_tens fx) both; apply: follows_weaken (joint_unitsP _ _ bits0).
by apply: (tracks_eq both) => // b k; rewrite each_pairE -mkronE.
Qed.

Lemma stores_eq bits blocks n (W W' : 'I_blocks -> 'M_n) node : W' =1 W -> stores bits W node -> stores bits W' node.
Proof. by move=> eq [I [x [e fx]]]; exists I, x; split=> //; apply: (tracks_eq fx). Qed.

(* A bound on each entry of a difference, in units, gives one on its norm. *)
Lemma entry_norm_units bits m (E : 'M[CC]_m) z :
  (forall i j, abs1 (E i j) <= in_units bits z) -> entry_norm E <= in_units bits (z * Z.of_nat m * Z.of_nat m)%z.
Proof.
move=> le; apply: le_trans (ler_sum _ (fun i _ => ler_sum _ (fun j _ => le i j))) _.
by rewrite !sumr_const card_ord /in_units !zCM zC_nat !mulr_natr !mulrnAl.
Qed.

Lemma units_down_near bits y : (0 <= bits)%z -> `|in_units bits (units_down bits y) - qC y| <= in_units bits 1%z.
Proof.
move=> bits0; rewrite /in_units units_downE // zC1 mul1r; have /andP[lo hi] := down_near (grid bits) (qC_real y).
by rewrite distrC ger0_norm ?subr_ge0 // ler_subl_addl.
Qed.
