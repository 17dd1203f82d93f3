(* Read the instance, test that it holds states, and find the differing sites (FORMAT.md, "The instance"). *)
From Prodtd Require Import Sorting.
From Prodtd Require Export Rule.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition DIMENSION := 256.
Definition COPIES := 10 ^ 15.

(** * Entries and states *)

Definition unsigned j := if String.prefix "-" (text_in j) then ((- 1)%q, past "-" (text_in j)) else (1%q, text_in j).
Definition real_text s := before "+" (before "-" s).

Definition entry_value j :=
  let: (sign, s) := unsigned j in
  (qred (sign * fraction_value (real_text s)), qred (fraction_value (past "+" s) - fraction_value (past "-" s))).

Definition check_part s :=
  let above := before "/" s in let below := past "/" s in
  expect "an entry is not of the form 1/2-1/3j" (digits above && (occurs "/" s ==> digits below && ~~ String.prefix "0" below)) ;;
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
    let den := lcm (lcm den (qden x.1)) (qden x.2) in limit "a common denominator" (den <? TOO_LONG) ;; Ok den)) 1 values.

Definition over den x := qnum x * (Zpos den / Zpos (qden x)).
Definition fits den x := Zpos den mod Zpos (qden x) =? 0.

Definition read_state what n j : result (mat n n) :=
  let* rows := read_list_of what n j in
  let* _ := map_result (fun row => let* cells := read_list_of ("a row of " ++ what) n row in map_result check_entry cells) rows in
  let values := tab JNull n (fun row => tab JNull n entry_value (items_in row)) (items_in j) in
  let* den := common_denominator values in let den := Z.to_pos den in
  expect "a common denominator is wrong" (all (all (fun x => fits den x.1 && fits den x.2)) values) ;;
  let A := Mat n n den (map (map (fun x => (over den x.1, over den x.2))) values) in
  require "states.trace" (mtrace A =? 1)%q ;; require "states.positive" (is_positive A) ;; Ok A.

Definition read_site index j : result entry := within "site" index (
  fields "it" [:: "rho"; "sigma"] [:: "copies"; "label"] j ;;
  optional "label" j tt (fun label => expect "the label must be a string" (if label is JString _ then true else false)) ;;
  let* copies := optional "copies" j 1 (read_integer "copies" 1 COPIES) in
  let n := size (items_in (get "rho" j)) in
  limit "the dimension" (Z.of_nat n <=? DIMENSION) ;;
  let* a := read_state "rho" n (get "rho" j) in
  let* b := read_state "sigma" n (get "sigma" j) in
  Ok (Entry a b (Z.to_pos copies) index)).

Fixpoint read_sites index (listed : seq json) :=
  if listed is j :: rest then let* x := read_site index j in let* xs := read_sites (index + 1) rest in Ok (x :: xs)
  else Ok [::].

(** * The differing sites. Sorting by a key brings equal sites together, and they are gathered if the test finds them so. *)

Definition numbers_of n (A : mat n n) := Zpos (mden A) :: flatten [seq [:: x.1; x.2] | x <- flatten (mrows A)].
Definition key_of x := (numbers_of (rho_of x) ++ numbers_of (sigma_of x))%SEQ.
Fixpoint key_le (s t : seq Z) :=
  match s, t with a :: s', b :: t' => if a =? b then key_le s' t' else a <? b | [::], _ => true | _, _ => false end.

Definition retyped m n (A : mat m m) := Mat n n (mden A) (mrows A).
Definition same_pair x y :=
  [&& eqn (levels x) (levels y), mequal (rho_of x) (retyped _ (rho_of y)) & mequal (sigma_of x) (retyped _ (sigma_of y))].

Definition gather_one x xs :=
  if xs is y :: rest then
    if same_pair x y then Entry (rho_of x) (sigma_of x) (copies_of x + copies_of y) (place x) :: rest else x :: xs
  else [:: x].

Definition differs x := ~~ mequal (rho_of x) (sigma_of x).

Definition differing_entries xs :=
  let by_key := sort (fun x y => key_le x.1 y.1) [seq (key_of x, x) | x <- xs & differs x] in
  sort (fun x y => place x <=? place y) (foldr gather_one [::] (map snd by_key)).

Definition read_instance j :=
  fields "the instance" [:: "sites"] [::] j ;;
  let* listed := read_list "sites" (get "sites" j) in let* xs := read_sites 0 listed in Ok (differing_entries xs).

(** * Proofs *)

Local Close Scope string_scope.
Local Open Scope ring_scope.

Lemma entry_valueE j : qC (entry_value j).1 + 'i * qC (entry_value j).2 = complex_in j.
Proof.
by rewrite /entry_value /complex_in /unsigned; case: ifP => _; rewrite !qC_red qCM qCB !fraction_valueE ?qCN ?qC1 // qC_int (zCN 1%z) zC1.
Qed.

Lemma overE den x : fits den x -> zC (over den x) / zC (Zpos den) = qC x.
Proof.
move/Z.eqb_eq/Z.div_exact => e; apply/eqP; rewrite eqr_div // -!zCM zC_eq /over {2}e //.
by move: (_ / _)%z => k; lia.
Qed.

Lemma read_stateP what n j : ensures (read_state what n j) (fun A => mxC A = matrix_in n j /\ state (mxC A)).
Proof.
rewrite /read_state; step=> rows; step=> _; step=> d; cbv zeta; move: (Z.to_pos d) => den; step=> fit.
step=> trace; step=> /is_positiveP pA; split; last first.
  by split=> //; apply/eqP; rewrite -(mtrace_hermitian pA.1) -qC1 -qeqE.
apply/matrixP=> r c; rewrite !mxE -entry_valueE /entryC /numerator; cbn [mrows mden].
have /(all_nthP [::])/(_ r) := fit; rewrite (nth_map [::]) size_tab // nth_tab // => /(_ (ltn_ord _)).
move/(all_nthP (0%q, 0%q))/(_ c); rewrite (nth_map (0%q, 0%q)) size_tab // nth_tab // => /(_ (ltn_ord _))/andP[/overE<- /overE<-].
by rewrite /gC mulrDl mulrA.
Qed.

Definition is_listed j x := [/\ site_of x = site_in j, nat_of_pos (copies_of x) = copies_in j & valid (site_of x)].

Lemma read_siteP index j : ensures (read_site index j) (is_listed j).
Proof.
apply: withinP; step=> _; step=> _.
apply: (@bind_with _ _ _ _ (fun c => nat_of_pos (Z.to_pos c) = copies_in j)) => [|c ec].
  rewrite /optional /copies_in /get; case: lookup => // -[] // c; rewrite /read_integer; case: ifP => // /andP[c1 _].
  by cbn [ensures odflt oapp]; lia.
cbv zeta; step=> _; apply: bind_with (read_stateP _ _ _) _ => a [ea sa]; apply: bind_with (read_stateP _ _ _) _ => b [eb sb].
by split=> //; rewrite /site_of /= ea eb.
Qed.

Lemma read_sitesP index listed : ensures (read_sites index listed) (List.Forall2 is_listed listed).
Proof.
elim: listed index => [|j rest IH] index; first by constructor.
by apply: bind_with (read_siteP _ _) _ => x jx; apply: bind_with (IH _) _ => xs; constructor.
Qed.

Lemma expanded_perm xs ys : Permutation xs ys -> Permutation (expanded xs) (expanded ys).
Proof.
elim=> [|x u v _|x y u|u v w _ uv _] //; rewrite ?expanded_cons; [exact: Permutation_app_head | | exact: perm_trans].
exact: Permutation_app_swap_app.
Qed.

Lemma same_pairP x y : same_pair x y -> site_of y = site_of x.
Proof.
case: x y => n a b c i [m [da ra] [db rb] c' i'] /and3P[/= /eqnP e]; case: m / e.
by rewrite !mequalE /site_of /= => /eqP-> /eqP->.
Qed.

Lemma gatherP xs : List.Forall good xs ->
  List.Forall good (foldr gather_one [::] xs) /\ expanded (foldr gather_one [::] xs) = expanded xs.
Proof.
elim=> [|x rest gx _ []]; first by split; constructor.
rewrite expanded_cons [foldr _ _ (_ :: _)]/= => + <-.
case=> [|y ys gy gys] /=; first by split=> //; constructor.
case: ifP => [/same_pairP same|_]; last by split=> //; do 2![constructor=> //].
by split; [constructor | rewrite !expanded_cons same catA -nseqD /= nat_of_add_pos].
Qed.

Lemma differing_entriesP xs : List.Forall (fun x => valid (site_of x)) xs ->
  List.Forall good (differing_entries xs) /\ Permutation (expanded (differing_entries xs)) (differing (expanded xs)).
Proof.
move=> vs; have [gd ed] : List.Forall good (filter differs xs) /\ differing (expanded xs) = expanded (filter differs xs).
  elim: vs => [|x rest vx _ [gr er]]; first by split=> //=.
  rewrite expanded_cons /differing filter_cat filter_nseq -/(differing _) er /=.
  by rewrite /differs mequalE; case: eqP => [_|/eqP ne]; rewrite ?mul0n ?mul1n; split=> //; constructor.
rewrite ed /differing_entries; set sorted := map snd _.
have same : Permutation sorted (filter differs xs).
  apply: perm_trans (Permutation_map snd (sort_Permutation _ _)) _.
  by rewrite -[List.map _ _]/(map snd _) -map_comp map_id.
have [gg eg] := gatherP (Permutation_Forall (Permutation_sym same) gd); split.
  exact: Permutation_Forall (Permutation_sym (sort_Permutation _ _)) gg.
by apply: perm_trans (expanded_perm (sort_Permutation _ _)) _; rewrite eg; apply: expanded_perm.
Qed.

Lemma read_instanceP j : ensures (read_instance j) (fun xs =>
  [/\ states (sites_in j), List.Forall good xs & Permutation (expanded xs) (differing (sites_in j))]).
Proof.
rewrite /read_instance /sites_in; step=> _; apply: bind_with (read_list_in _ _) _ => listed <-.
apply: bind_with (read_sitesP _ _) _ => xs each; set s := flatten _.
have [<- vs /differing_entriesP[]] : [/\ expanded xs = s, states (expanded xs) & List.Forall (fun x => valid (site_of x)) xs] => //.
rewrite /s; elim: each => // i x js rest [ex ec vx] _ [er vr all]; rewrite expanded_cons; split; last by constructor.
  by rewrite er ec ex.
by case: vx; elim: (nat_of_pos _) => //= k IH ? ?; split=> //; apply: IH.
Qed.

(* What holds of the differing sites holds of the instance as it is listed. *)
Lemma holds_listed s t f : states s -> Permutation t (differing s) -> holds t f -> holds s f.
Proof.
move=> vs same; have vt := states_perm (Permutation_sym same) (states_filter _ vs).
have [down up] := covers_differing vs.
have st := covers_trans down (same_covers (same_perm (Permutation_sym same))).
have ts := covers_trans (same_covers (same_perm same)) up.
case: f => [gamma e ok /ok|gamma u ok /ok|a b|d [D [le ge] factor]]; [exact: covers_line | exact: covers_cap | exact: covers_point |].
by exists D => //; split; [apply: covers_le st le | apply: covers_ge ts ge].
Qed.
