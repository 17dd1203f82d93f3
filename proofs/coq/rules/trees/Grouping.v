(* A grouping of pairs, and the sums over its groups (FORMAT.md, "Trees").
   Every rule holds for any grouping, so poolP says only that each pair is added to exactly one group.
   A list is described as "codom x": the values of a function x on some finite type, in that type's order. *)
From Prodtd Require Export Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition PAIRS := 2 ^ 25.

(* Row i is an offset and a key for each j. The group of (i, j) is the number of cuts that are at most their sum. *)
Record grouping := Grouping { cuts_of : seq Z; keys_of : seq (Z * seq Z) }.

Fixpoint runs A count n (s : seq A) := if count is c.+1 then take n s :: runs c n (drop n s) else [::].
Fixpoint integers_from k n := if n is n'.+1 then k :: integers_from (Z.succ k) n' else [::].
Definition numbered A (s : seq A) := zip (integers_from 0 (size s)) s.
Definition gaps {A} what : result A := reject what " must number the groups from 0, and leave none empty".

Definition read_groups what rows columns j : result grouping :=
  let* groups := read_integers what j in
  let pairs := Z.of_nat rows * Z.of_nat columns in
  if ~~ (zsize groups =? pairs) then reject what " holds the wrong count of integers" else
  if ~~ all (fun g => (0 <=? g) && (g <? pairs)) groups then gaps what else
  Ok (Grouping (integers_from 1 (Z.to_nat (foldl Z.max 0 groups))) (map (pair 0) (runs rows columns groups))).

Definition read_grouping what rows columns j : result grouping :=
  limit "the count of pairs in a grouping" (Z.of_nat rows * Z.of_nat columns <=? PAIRS) ;;
  if j is JString _ then read_groups what rows columns j else
  fields what [:: "left"; "right"; "cuts"] [::] j ;;
  let* offsets := read_integers_of what rows (get "left" j) in
  let* keys := read_integers_of what columns (get "right" j) in
  let* cuts := read_integers what (get "cuts" j) in
  expect "the cuts must be in order" (sorted Z.leb cuts) ;;
  Ok (Grouping cuts [seq (offset, keys) | offset <- offsets]).

Section Pool.
Variables (V : Type) (zero : V).

(* A search tree over the cuts, with each group's sum so far at a leaf. *)
Inductive bins := Empty | Full of V | Fork of bins & Z & bins.

Fixpoint bins_for fuel cuts :=
  let half := (size cuts)./2 in
  if (fuel, drop half cuts) is (fuel.+1, cut :: above) then
    Fork (bins_for fuel (take half cuts)) cut (bins_for fuel above)
  else Empty.

Fixpoint put (add : V -> V) key t :=
  match t with
  | Empty => Full (add zero)
  | Full v => Full (add v)
  | Fork l cut r => if key <? cut then Fork (put add key l) cut r else Fork l cut (put add key r)
  end.

Fixpoint contents t rest :=
  match t with Empty => None :: rest | Full v => Some v :: rest | Fork l _ r => contents l (contents r rest) end.

Variables (A B : Type) (add : A -> B -> V -> V).

Fixpoint put_row x offset keys ys t :=
  if ys is y :: ys' then put_row x offset (behead keys) ys' (put (add x y) (offset + head 0 keys) t) else t.

Fixpoint put_rows rows xs ys t :=
  if xs is x :: xs' then
    let row := head (0, [::]) rows in put_rows (behead rows) xs' ys (put_row x row.1 row.2 ys t)
  else t.

Definition pool what g xs ys : result (seq V) :=
  let slots := contents (put_rows (keys_of g) xs ys (bins_for (size (cuts_of g)) (cuts_of g))) [::] in
  let sums := pmap id slots in
  if all isSome (take (size sums) slots) then Ok sums else gaps what.

Definition pool_by what j xs ys := let* g := read_grouping what (size xs) (size ys) j in pool what g xs ys.
End Pool.

(* The same for a plain list of groups, with one for each item. *)
Definition gather_by V (zero : V) A (add : A -> V -> V) what j xs :=
  let* g := read_groups what 1 (size xs) j in pool zero (fun=> add) what g [:: tt] xs.

(** * Soundness *)

Local Open Scope seq_scope.
Local Open Scope ring_scope.

Definition sorts (I L : finType) (group : I -> L) (members : L -> seq I) :=
  forall l, perm_eq (members l) [seq i <- enum I | group i == l].

Definition gathered V (zero : V) (I : finType) (add : I -> V -> V) sums :=
  exists (L : finType) (group : I -> L) members, sorts group members /\
    sums = codom (fun l => foldr add zero (members l)).

Lemma sorts_sum (I L : finType) group members (W : zmodType) (F : I -> W) (l : L) :
  sorts group members -> \sum_(i <- members l) F i = \sum_(i | group i == l) F i.
Proof. by move/(_ l)/(perm_big _)->; rewrite big_filter big_enum_cond. Qed.

Lemma foldr_sum V I (W : zmodType) (value : V -> W) (F : I -> W) add zero s :
  value zero = 0 -> (forall i v, value (add i v) = F i + value v) -> value (foldr add zero s) = \sum_(i <- s) F i.
Proof. by move=> v0 vD; elim: s => [|i s IH]; rewrite ?big_nil ?big_cons //= vD IH. Qed.

Lemma codom_nth A (d : A) s : s = codom (fun i : 'I_(size s) => nth d s i).
Proof. by rewrite codomE (map_comp (nth d s) val) val_enum_ord -/(mkseq _ _) mkseq_nth. Qed.

Lemma codom_iota A (f : nat -> A) n : mkseq f n = codom (fun i : 'I_n => f i).
Proof. by rewrite codomE (map_comp f val) val_enum_ord. Qed.

Lemma map_codom A A' (f : A -> A') (I : finType) (x : I -> A) : map f (codom x) = codom (fun i => f (x i)).
Proof. by rewrite !codomE -map_comp. Qed.

Lemma sum_codom A (W : zmodType) (F : A -> W) (I : finType) (x : I -> A) : \sum_(a <- codom x) F a = \sum_i F (x i).
Proof. by rewrite codomE big_map big_enum. Qed.

Lemma codom_sized A (d : A) (I : finType) s : size s = #|I| -> s = codom (fun i : I => nth d s (enum_rank i)).
Proof.
move=> sized; apply: (@eq_from_nth _ d) => [|i]; rewrite ?size_codom // sized => lt.
by rewrite (nth_codom _ _ (Ordinal lt)) enum_valK.
Qed.

Lemma numbered_codom A (I : finType) (x : I -> A) : numbered (codom x) = codom (fun i => (Z.of_nat (enum_rank i), x i)).
Proof.
have from k n : integers_from (Z.of_nat k) n = map Z.of_nat (iota k n).
  by elim: n k => // n IH k; rewrite [LHS]/= -Nat2Z.inj_succ IH.
rewrite /numbered size_codom (from 0%N) -/(mkseq _ _) [mkseq _ _](codom_sized 0%z (size_mkseq _ _)) !codomE zip_map.
by apply: eq_map => i; rewrite nth_mkseq.
Qed.

Lemma codom_unit A (a : A) : [:: a] = codom (fun _ : unit => a).
Proof. by rewrite codomE enumT unlock. Qed.

Lemma codom_pairs A B T (f : A -> B -> T) (I J : finType) (x : I -> A) (y : J -> B) :
  allpairs f (codom x) (codom y) = codom (fun k : I * J => f (x k.1) (y k.2)).
Proof.
rewrite !codomE [enum (prod_finType _ _)]enumT unlock /= /prod_enum.
by elim: (enum I) => //= i s ->; rewrite map_cat -!map_comp.
Qed.

Lemma codom_filter A (P : pred A) (I : finType) (x : I -> A) :
  filter P (codom x) = codom (fun k : {i | P (x i)} => x (val k)).
Proof.
by rewrite !codomE filter_map (map_comp x val) !enumT [in RHS]unlock /= val_sub_enum.
Qed.

Section Sound.
Variables (V : Type) (zero : V) (I : finType) (add : I -> V -> V).

Fixpoint filled t (groups : seq (seq I)) :=
  match t with
  | Empty => groups = [::]
  | Full v => exists2 g, groups = [:: g] & v = foldr add zero g
  | Fork l _ r => exists g g', [/\ groups = g ++ g', filled l g & filled r g']
  end.

Definition holding t s := exists2 groups, filled t groups & perm_eq (flatten groups) s.

Lemma holding_none fuel cuts : holding (bins_for V fuel cuts) [::].
Proof.
by exists [::] => //; elim: fuel cuts => //= fuel IH cuts; case: drop => // cut above; exists [::], [::].
Qed.

Lemma holding_put i key t s : holding t s -> holding (put zero (add i) key t) (rcons s i).
Proof.
case=> groups + /seq.permP same; suff /[apply] : filled t groups ->
  holding (put zero (add i) key t) (i :: flatten groups).
  by case=> g fg /seq.permP e; exists g => //; apply/seq.permP => P; rewrite e -cats1 count_cat /= same addn0 addnC.
elim: t groups {same} => [|v|l IHl cut r IHr] groups /=.
- by move->; exists [:: [:: i]] => //; exists [:: i].
- by case=> g -> ->; exists [:: i :: g] => //; exists (i :: g).
case=> g [g' [-> fl fr]]; rewrite flatten_cat; case: ifP => _.
  by have [h fh e] := IHl _ fl; exists (h ++ g'); [exists h, g' | rewrite flatten_cat -cat_cons perm_cat2r].
have [h fh e] := IHr _ fr; exists (g ++ h); first by exists g, h.
by rewrite flatten_cat -cat1s perm_sym perm_catCA perm_cat2l perm_sym.
Qed.

Lemma holding_gathered t : holding t (enum I) -> gathered zero add (pmap id (contents t [::])).
Proof.
case=> groups full all; have -> : pmap id (contents t [::]) = map (foldr add zero) groups.
  rewrite -[RHS]cats0 -[X in _ ++ X]/(pmap id [::]); elim: t groups full [::] {all} => [|v|l IHl cut r IHr] groups /=.
  - by move->.
  - by case=> g -> ->.
  by case=> g [g' [-> /IHl el /IHr er]] rest; rewrite el er map_cat catA.
pose place i := seq.find (fun g : seq I => i \in g) groups.
have lt i : (place i < size groups)%N by rewrite -has_find; apply/hasP/flattenP; rewrite (perm_mem all) mem_enum.
exists _, (fun i => Ordinal (lt i)), (fun l : 'I__ => nth [::] groups l); split;
  last by rewrite {1}[groups](codom_nth [::]) map_codom.
move=> [l ln]; rewrite perm_sym -(permPl (perm_filter _ all)) (eq_filter (a2 := fun i => place i == l)) //= /place.
have: uniq (flatten groups) by rewrite (perm_uniq all) enum_uniq.
elim: groups l {full all lt ln place} => [|g groups IH] l /=; first by rewrite nth_nil.
rewrite cat_uniq filter_cat => /and3P[_ /hasPn apart /IH {}IH].
rewrite (@eq_in_filter _ _ (fun=> 0%N == l) g) => [|i -> //].
rewrite (@eq_in_filter _ _ (fun i => (seq.find (fun g : seq I => i \in g) groups).+1 == l) (flatten _)) =>
  [|i /apart /= /negPf-> //].
by case: l => [|l]; rewrite filter_pred0 ?filter_predT ?cats0 //; apply: IH.
Qed.
End Sound.

Section Pairs.
Variables (V : Type) (zero : V) (A B : Type) (add : A -> B -> V -> V) (I J : finType) (x : I -> A) (y : J -> B).
Let add_pair (k : I * J) := add (x k.1) (y k.2).

Lemma poolP what g : ensures (pool zero add what g (codom x) (codom y)) (gathered zero add_pair).
Proof.
rewrite /pool; case: ifP => // _; apply: holding_gathered.
have := holding_none zero add_pair (size (cuts_of g)) (cuts_of g).
rewrite enumT unlock /= -[prod_enum _ _]cat0s /prod_enum !codomE.
elim: (enum I) (keys_of g) (bins_for _ _ _) [::] => [|i rest IH] rows t s held /=; first by rewrite cats0.
rewrite catA; apply: IH; elim: (enum J) (head _ rows).2 t s held => [|j js IH] keys t s held /=; first by rewrite cats0.
by rewrite -cat_rcons; apply/IH/(holding_put (i, j)).
Qed.

Lemma pool_byP what j : ensures (pool_by zero add what j (codom x) (codom y)) (gathered zero add_pair).
Proof. by apply: bind_any => g; apply: poolP. Qed.
End Pairs.

Lemma gather_byP V (zero : V) A (add : A -> V -> V) what j (I : finType) (x : I -> A) :
  ensures (gather_by zero add what j (codom x)) (gathered zero (fun i => add (x i))).
Proof.
apply: bind_any => g; rewrite /pool; case: ifP => // _; apply: holding_gathered => /=.
have := holding_none zero (fun i => add (x i)) (size (cuts_of g)) (cuts_of g); rewrite codomE -{2}[enum I]cat0s.
elim: (enum I) (head _ (keys_of g)).2 (bins_for _ _ _) [::] => [|i rest IH] keys t s held /=; first by rewrite cats0.
by rewrite -cat_rcons; apply/IH/holding_put.
Qed.
