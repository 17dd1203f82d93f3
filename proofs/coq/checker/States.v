(* Read a state in each of its four spellings, and the two states of a reduced site (FORMAT.md, "The instance"). *)
From Prodtd Require Export Reduction Rule.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

(** * Entries *)

Definition unsigned j := if String.prefix "-" (text_in j) then ((- 1)%q, past "-" (text_in j)) else (1%q, text_in j).
Definition real_text s := before "+" (before "-" s).

Definition entry_value j :=
  let: (sign, s) := unsigned j in
  (qred (sign * fraction_value (real_text s)), qred (fraction_value (past "+" s) - fraction_value (past "-" s))).

Definition check_part s :=
  let above := before "/" s in let below := past "/" s in
  expect "an entry is not of the form 1/2-1/3j"
    (digits above && (occurs "/" s ==> digits below && ~~ String.prefix "0" below)) ;;
  limit "the length of an entry" (short above && short below).

Definition check_entry j :=
  let s := (unsigned j).2 in let re := real_text s in
  check_part re ;;
  if String.eqb s re then Ok tt else
  let sign := (if occurs "+" s then "+" else "-")%char in let im := before "j" (past sign s) in
  expect "an entry is not of the form 1/2-1/3j" (String.eqb s (re ++ String sign (im ++ "j"))) ;; check_part im.

Definition common_denominator (values : seq (seq (ratio * ratio))) :=
  let lcm a (b : positive) := a * (Zpos b / zgcd a (Zpos b)) in
  fold_result (fold_result (fun den x =>
    let den := lcm (lcm den (qden x.1)) (qden x.2) in
    limit "a common denominator" (den <? TOO_LONG) ;; Ok den)) 1 values.

Definition over den x := qnum x * (Zpos den / Zpos (qden x)).
Definition fits den x := Zpos den mod Zpos (qden x) =? 0.

Definition read_entries what m n j : result (mat m n) :=
  let* rows := read_list_of what m j in
  let* _ := map_result (fun row =>
    let* cells := read_list_of ("a row of " ++ what) n row in map_result check_entry cells) rows in
  let values := tab JNull m (fun row => tab JNull n entry_value (items_in row)) (items_in j) in
  let* den := common_denominator values in let den := Z.to_pos den in
  expect "a common denominator is wrong" (all (all (fun x => fits den x.1 && fits den x.2)) values) ;;
  Ok (Mat m n den (map (map (fun x => (over den x.1, over den x.2))) values)).

(** * States *)

Definition scaled d n (A : held d n) : result (held d n) :=
  let trace := qred (htrace A) in require "states.trace" (0 <? trace)%q ;; Ok (lowest (mscale (qinv trace) A)).

Definition read_diagonal what n j : result (held true n) :=
  fields what [:: "diagonal"] [::] j ;;
  let* A := read_entries what 1 n (JList [:: get "diagonal" j]) in
  let* B := @scaled true n A in require "states.positive" (@hpositive true n A) ;; Ok B.

Definition kets_in what j : result json :=
  fields what [:: "kets"] [::] j ;;
  if (lookup "diagonal" j, lookup "kets" j) is (None, Some k) then Ok k else reject what " must list kets".

(* The kets are the columns. *)
Definition read_kets what n r k : result (mat n r) :=
  limit "the number of kets" (Z.of_nat r <=? DIMENSION) ;; let* K := read_entries what r n k in Ok (mtranspose K).

Definition mixed_kets n r (V : mat n r) : result (mat n n) := @scaled false n (mmul V (madj V)).

Definition read_signed j : result ratio :=
  let s := text_in j in expect "a coordinate may have no exponent" (~~ occurs "e" s) ;;
  if String.prefix "-" s then let* x := read_number "a coordinate" (JString (past "-" s)) in Ok (- x)%q
  else read_number "a coordinate" j.

Definition bloch_matrix n x y z : mat n n :=
  let u := Zpos (qden x) in let v := Zpos (qden y) in let w := Zpos (qden z) in
  let a := qnum x * v * w in let b := u * qnum y * w in let c := u * v * qnum z in
  Mat n n (2 * (qden x * qden y * qden z)) [:: [:: (u * v * w + c, 0); (a, - b)]; [:: (a, b); (u * v * w - c, 0)]].

Definition read_bloch what n j : result (mat n n) :=
  let b := get "bloch" j in
  fields what [:: "bloch"] [::] j ;; expect "a Bloch vector needs dimension 2" (eqn n 2) ;;
  let* _ := read_list_of "a Bloch vector" 3 b in
  let* x := read_signed (item 0 b) in let* y := read_signed (item 1 b) in let* z := read_signed (item 2 b) in
  Ok (lowest (bloch_matrix n x y z)).

Definition read_state what n j : result (mat n n) :=
  if has_key "diagonal" j then let* A := read_diagonal what n j in Ok (written A) else
  if has_key "kets" j then
    let* k := kets_in what j in let* V := read_kets what n (size (items_in k)) k in mixed_kets V else
  let* A := if has_key "bloch" j then read_bloch what n j else read_entries what n n j in
  require "states.trace" (mtrace A =? 1)%q ;; require "states.positive" (is_positive A) ;; Ok A.

Definition same_products m n r k (A : mat m r) (B : mat m k) (A' : mat n r) (B' : mat n k) :=
  mequal (mmul (madj A) B) (mmul (madj A') B').

(* The states a and b have dimension m, and the kets that j lists for them have dimension n. *)
Definition read_reduced m n a b j : result (mat n n * mat n n) :=
  let* u := kets_in "rho" a in let r := size (items_in u) in let* A := read_kets "rho" m r u in
  let* v := kets_in "sigma" b in let k := size (items_in v) in let* B := read_kets "sigma" m k v in
  fields "reduced" [:: "rho"; "sigma"] [::] j ;;
  limit "the reduced dimension" (Z.of_nat n <=? DIMENSION) ;;
  let* A' := read_kets "the reduced rho" n r (get "rho" j) in
  let* B' := read_kets "the reduced sigma" n k (get "sigma" j) in
  require "states.reduced" [&& same_products A A A' A', same_products B B B' B' & same_products A B A' B'] ;;
  let* X := mixed_kets A' in let* Y := mixed_kets B' in Ok (X, Y).

(** * Proofs *)

Local Close Scope string_scope.
Local Open Scope ring_scope.

Lemma entry_valueE j : qC (entry_value j).1 + 'i * qC (entry_value j).2 = complex_in j.
Proof.
by rewrite /entry_value /complex_in /unsigned; case: ifP => _;
  rewrite !qC_red qCM qCB !fraction_valueE ?qCN ?qC1 // qC_int (zCN 1%z) zC1.
Qed.

Lemma overE den x : fits den x -> zC (over den x) / zC (Zpos den) = qC x.
Proof.
move/Z.eqb_eq/Z.div_exact => e; apply/eqP; rewrite eqr_div // -!zCM zC_eq /over {2}e //.
by move: (_ / _)%z => k; lia.
Qed.

Lemma read_entriesP what m n j : ensures (read_entries what m n j) (fun A => mxC A = matrix_in m n j).
Proof.
rewrite /read_entries; step=> rows; step=> _; step=> d; cbv zeta; move: (Z.to_pos d) => den; step=> fit.
apply/matrixP=> r c; rewrite !mxE /item -entry_valueE /entryC /numerator; cbn [mrows mden].
have /(all_nthP [::])/(_ r) := fit; rewrite (nth_map [::]) size_tab // nth_tab // => /(_ (ltn_ord _)).
move/(all_nthP (0%q, 0%q))/(_ c); rewrite (nth_map (0%q, 0%q)) size_tab // nth_tab //
  => /(_ (ltn_ord _))/andP[/overE<- /overE<-].
by rewrite /gC mulrDl mulrA.
Qed.

Lemma scaledP d n (A : held d n) :
  ensures (scaled A) (fun B => psd (heldC A) -> heldC B = normalised (heldC A) /\ 0 < \tr (heldC A)).
Proof.
rewrite /scaled; step=> + pA; rewrite qltE qC0 hlowestE hscaleE qCV qC_red.
by rewrite htrace_hermitian //; case: pA.
Qed.

Definition is_spelled n j (A : 'M[CC]_n) := A = state_in n j /\ state A.

Lemma read_diagonalP what n j :
  has_key "diagonal" j -> ensures (read_diagonal what n j) (fun A => is_spelled j (heldC A)).
Proof.
rewrite /read_diagonal /has_key /is_spelled /state_in /get; case: lookup => // v _; step=> _.
apply: bind_with (read_entriesP _ _ _ _) _ => A eA; apply: bind_with (@scaledP true n A) _ => B ok.
step=> /hpositiveP pA; have [eB pos] := ok pA; cbn [ensures]; rewrite eB; split; last exact: scaled_state.
by rewrite written_diagonal eA.
Qed.

Definition kets_of n k := (matrix_in (size (items_in k)) n k)^T.

Lemma kets_inP what j : ensures (kets_in what j) (fun k => forall n, state_in n j = mixture (kets_of n k)).
Proof. by rewrite /kets_in /state_in; step=> _; case: lookup => //; case: lookup. Qed.

Lemma read_ketsP what n r k : ensures (read_kets what n r k) (fun V => mxC V = (matrix_in r n k)^T).
Proof. by rewrite /read_kets; step=> _; apply: bind_with (read_entriesP _ _ _ _) _ => K <-; apply: mtransposeE. Qed.

Lemma mixed_ketsP n r (V : mat n r) :
  ensures (mixed_kets V) (fun A => mxC A = mixture (mxC V) /\ 0 < dot (mxC V) (mxC V)).
Proof.
apply: ensures_weaken (@scaledP false _ _) _ => A; cbn [written]; rewrite mmulE madjE -tr_gram.
by apply; apply: gram_psd.
Qed.

Lemma mixture_state n r (V : 'M[CC]_(n, r)) : 0 < dot V V -> state (mixture V).
Proof. by rewrite -tr_gram; apply/scaled_state/gram_psd. Qed.

Lemma read_signedP j : ensures (read_signed j) (fun x => qC x = signed_in j).
Proof.
rewrite /read_signed /signed_in; step=> _; case: ifP => _; last exact: read_number_in.
by apply: bind_with (read_number_in _ _) _ => x <-; apply: qCN.
Qed.

Lemma read_blochP what n j : ensures (read_bloch what n j) (fun A => mxC A = bloch_in n (get "bloch" j)).
Proof.
rewrite /read_bloch /bloch_in; step=> _; step=> _; step=> _.
apply: bind_with (read_signedP _) _ => -[x u] <-; apply: bind_with (read_signedP _) _ => -[y v] <-.
apply: bind_with (read_signedP _) _ => -[z w] <-; cbn [ensures]; rewrite lowestE !qC_ratio.
apply/matrixP=> r c; rewrite !mxE /entryC /numerator /bloch_matrix; cbn [mrows mden qnum qden]; rewrite !zC_posM zC2.
have two : 2%:R != 0 :> CC by rewrite pnatr_eq0.
case: (r : nat) (c : nat) => [|[|k]] [|[|l]]; cbn [nth]; rewrite ?nth_nil ?gC0 ?mul0r // /gC; cbn [fst snd];
  rewrite ?zCB ?zCD ?zCN !zCM ?zC0;
  move: (zC (Zpos u)) (zC (Zpos v)) (zC (Zpos w)) (den_neq0 u) (den_neq0 v) (den_neq0 w) => a b d a0 b0 d0;
  by field; rewrite ?a0 ?b0 ?d0.
Qed.

Lemma read_stateP what n j : ensures (read_state what n j) (fun A => is_spelled j (mxC A)).
Proof.
rewrite /read_state; case: ifP => [key|diagonal]; first exact: bind_with (read_diagonalP _ _ key) _.
case: ifP => [_|kets].
  apply: bind_with (kets_inP _ _) _ => k ej; apply: bind_with (read_ketsP _ _ _ _) _ => V eV.
  by apply: ensures_weaken (mixed_ketsP V) _ => A [-> /mixture_state ok]; split; rewrite // ej eV.
apply: (@bind_with _ _ _ _ (fun A => mxC A = state_in n j)) => [|A eA].
  move: diagonal kets (read_blochP what n j); rewrite /has_key /state_in /get; do 2![case: lookup => //].
  by case: lookup => [b _ _|_ _ _]; [apply | apply: read_entriesP].
step=> trace; step=> /is_positiveP pA; split; first exact: eA.
by split=> //; apply/eqP; rewrite -(mtrace_hermitian pA.1) -qC1 -qeqE.
Qed.

Lemma read_reducedP m n a b j (listed := Site (state_in m a) (state_in m b)) :
  ensures (read_reduced m n a b j) (fun XY => let seen := Site (mxC XY.1) (mxC XY.2) in
    [/\ valid listed, valid seen & alike listed seen]).
Proof.
rewrite /read_reduced /listed; apply: bind_with (kets_inP _ _) _ => u ->; cbv zeta.
apply: bind_with (read_ketsP _ _ _ _) _ => A; rewrite /kets_of => <-; apply: bind_with (kets_inP _ _) _ => v ->.
apply: bind_with (read_ketsP _ _ _ _) _ => B; rewrite /kets_of => <-; step=> _; step=> _; step=> A'; step=> B'.
step; rewrite /same_products !mequalE !mmulE !madjE => /and3P[/eqP aa /eqP bb /eqP ab].
apply: bind_with (mixed_ketsP _) _ => X [eX pX]; apply: bind_with (mixed_ketsP _) _ => Y [eY pY].
cbn [ensures fst snd]; rewrite eX eY; split; last by split; apply: reduced_image.
  by split; apply: mixture_state; rewrite /dot ?aa ?bb.
by split; apply: mixture_state.
Qed.
