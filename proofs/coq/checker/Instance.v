(* Read the instance, test that it holds states, and find the differing sites (FORMAT.md, "The instance"). *)
From Prodtd Require Import Sorting.
From Prodtd Require Export States.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition LEVELS := 2 ^ 17.
Definition COPIES := 10 ^ 15.

Definition read_site version index j : result entry := within "site" index (
  fields "it" [:: "rho"; "sigma"] [:: "copies"; "label"; "reduced"] j ;;
  optional "label" j tt (fun label => expect "the label must be a string" (if label is JString _ then true else false)) ;;
  let* copies := optional "copies" j 1 (read_integer "copies" 1 COPIES) in
  let a := get "rho" j in let b := get "sigma" j in let n := dimension_in a in
  let entry d n A B := Ok (@Entry d n A B (Z.to_pos copies) index) in
  expect "a state that is no list of rows needs version 2"
    ((version =? 1) ==> nilp (members a) && nilp (members b)) ;;
  limit "the dimension" (Z.of_nat n <=? LEVELS) ;;
  if lookup "reduced" j is Some small then
    let m := size (items_in (item 0 (get "rho" small))) in
    let* AB := read_reduced n m a b small in entry false m AB.1 AB.2
  else if has_key "diagonal" a && has_key "diagonal" b then
    let* A := read_diagonal "rho" n a in let* B := read_diagonal "sigma" n b in entry true n A B
  else
    limit "the dimension" (Z.of_nat n <=? DIMENSION) ;;
    let* A := read_state "rho" n a in let* B := read_state "sigma" n b in entry false n A B).

Fixpoint read_sites version index (listed : seq json) :=
  if listed is j :: rest then
    let* x := read_site version index j in let* xs := read_sites version (index + 1) rest in Ok (x :: xs)
  else Ok [::].

(** * The differing sites. Sorting by a key brings equal sites together, and they are gathered if the test finds them so. *)

Definition numbers_of m n (A : mat m n) := Zpos (mden A) :: flatten [seq [:: x.1; x.2] | x <- flatten (mrows A)].
Definition key_of x := Z.b2z (is_diagonal x) :: cat (numbers_of (rho_held x)) (numbers_of (sigma_held x)).
Fixpoint key_le (s t : seq Z) :=
  match s, t with a :: s', b :: t' => if a =? b then key_le s' t' else a <? b | [::], _ => true | _, _ => false end.

Definition same_numbers m n p q (A : mat m n) (B : mat p q) := mequal A (Mat m n (mden B) (mrows B)).
Definition same_pair x y :=
  [&& eqtype.eqb (is_diagonal x) (is_diagonal y), eqn (levels x) (levels y), same_numbers (rho_held x) (rho_held y)
    & same_numbers (sigma_held x) (sigma_held y)].

Definition gather_one x xs :=
  if xs is y :: rest then
    if same_pair x y then Entry (rho_held x) (sigma_held x) (copies_of x + copies_of y) (place x) :: rest else x :: xs
  else [:: x].

Definition differs x := ~~ mequal (rho_held x) (sigma_held x).

Definition differing_entries xs :=
  let by_key := sort (fun x y => key_le x.1 y.1) [seq (key_of x, x) | x <- xs & differs x] in
  sort (fun x y => place x <=? place y) (foldr gather_one [::] (map snd by_key)).

Definition read_instance version j :=
  fields "the instance" [:: "sites"] [::] j ;;
  let* listed := read_list "sites" (get "sites" j) in
  let* xs := read_sites version 0 listed in Ok (differing_entries xs).

(** * Proofs *)

Local Close Scope string_scope.
Local Open Scope ring_scope.

Definition is_listed j x :=
  nat_of_pos (copies_of x) = copies_in j /\ [/\ valid (site_in j), valid (site_of x) & alike (site_in j) (site_of x)].

Lemma read_siteP version index j : ensures (read_site version index j) (is_listed j).
Proof.
apply: withinP; step=> _; step=> _.
apply: (@bind_with _ _ _ _ (fun c => nat_of_pos (Z.to_pos c) = copies_in j)) => [|c ec].
  rewrite /optional /copies_in /get; case: lookup => // -[] // c; rewrite /read_integer; case: ifP => // /andP[c1 _].
  by cbn [ensures odflt oapp]; lia.
cbv zeta; step=> _; step=> _; rewrite /is_listed /site_in; move: (get "rho" j) (get "sigma" j) => a b.
cbv zeta; move: (dimension_in a) => n.
have own d (A B : held d n) : is_spelled a (heldC A) -> is_spelled b (heldC B) ->
    let listed := Site (state_in n a) (state_in n b) in let seen := Site (heldC A) (heldC B) in
    [/\ valid listed, valid seen & alike listed seen].
  by case=> <- sa [<- sb]; do 2!split=> //; apply: image_refl.
case: lookup => [small|];
  first by apply: bind_with (read_reducedP _ _ _ _ _) _ => AB ok; split; [apply: ec | apply: ok].
case: ifP => [/andP[da db]|_].
  apply: bind_with (read_diagonalP _ _ da) _ => A sa; apply: bind_with (read_diagonalP _ _ db) _ => B sb.
  by split; [apply: ec | apply: own sa sb].
step=> _; apply: bind_with (read_stateP _ _ _) _ => A sa; apply: bind_with (read_stateP _ _ _) _ => B sb.
by split; [apply: ec | apply: (own false) sa sb].
Qed.

Lemma read_sitesP version index listed : ensures (read_sites version index listed) (List.Forall2 is_listed listed).
Proof.
elim: listed index => [|j rest IH] index; first by constructor.
by apply: bind_with (read_siteP _ _ _) _ => x jx; apply: bind_with (IH _) _ => xs; constructor.
Qed.

Lemma expanded_perm xs ys : Permutation xs ys -> Permutation (expanded xs) (expanded ys).
Proof.
elim=> [|x u v _|x y u|u v w _ uv _] //; rewrite ?expanded_cons; [exact: Permutation_app_head | | exact: perm_trans].
exact: Permutation_app_swap_app.
Qed.

Lemma same_pairP x y : same_pair x y -> site_of y = site_of x.
Proof.
case: x y => d n a b c i [d' m [da ra] [db rb] c' i'] /and4P[/= /eqbP f /eqnP e]; case: m / e; case: d' / f.
by rewrite /same_numbers !mequalE -!held_eq /site_of /rho_of /sigma_of /= => /eqP-> /eqP->.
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
  by rewrite /differs mequalE -held_eq -/(rho_of x) -/(sigma_of x);
    case: eqP => [_|/eqP ne]; rewrite ?mul0n ?mul1n; split=> //; constructor.
rewrite ed /differing_entries; set sorted := map snd _.
have same : Permutation sorted (filter differs xs).
  apply: perm_trans (Permutation_map snd (sort_Permutation _ _)) _.
  by rewrite -[List.map _ _]/(map snd _) -map_comp map_id.
have [gg eg] := gatherP (Permutation_Forall (Permutation_sym same) gd); split.
  exact: Permutation_Forall (Permutation_sym (sort_Permutation _ _)) gg.
by apply: perm_trans (expanded_perm (sort_Permutation _ _)) _; rewrite eg; apply: expanded_perm.
Qed.

Lemma read_instanceP version j : ensures (read_instance version j) (fun xs =>
  [/\ states (sites_in j), List.Forall good xs & equivalent (sites_in j) (expanded xs)]).
Proof.
rewrite /read_instance /sites_in; step=> _; apply: bind_with (read_list_in _ _) _ => listed <-.
apply: bind_with (read_sitesP _ _ _) _ => xs each; set s := flatten _.
have [vs vt /images_covers[st ts] /differing_entriesP[gd same]] :
    [/\ states s, states (expanded xs), List.Forall2 alike s (expanded xs)
      & List.Forall (fun x => valid (site_of x)) xs].
  rewrite /s; elim: each => [|i x js rest [ec [[? ?] vx like]] _ [vs vt all valids]]; first by split; constructor.
  rewrite expanded_cons ec [flatten _]/=; split; last by constructor.
  - by elim: (copies_in i).
  - by case: vx; elim: (copies_in i) => // k IH ? ?; split=> //; apply: IH.
  - by elim: (copies_in i) => // k; constructor.
have [down up] := covers_differing vt; split=> //; split.
  exact: covers_trans st (covers_trans down (same_covers (same_perm (Permutation_sym same)))).
exact: covers_trans (same_covers (same_perm same)) (covers_trans up ts).
Qed.

(* What holds of the differing sites holds of the instance as it is listed. *)
Lemma holds_listed s t f : states s -> states t -> equivalent s t -> holds t f -> holds s f.
Proof.
move=> vs vt [st ts].
case: f => [gamma e ok /ok|gamma u ok /ok|a b|d [D [le ge] factor]]; [exact: covers_line | exact: covers_cap | exact: covers_point |].
by exists D => //; split; [apply: covers_le st le | apply: covers_ge ts ge].
Qed.
