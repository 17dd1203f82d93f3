(* Strict readers for each kind of value (FORMAT.md, "The file"). `what` names the value in a refusal.
   A witness needs no trust, so a rule has to know only the ranges and lengths that the lemmas here give. *)
From Prodtd Require Export Result Matrix.
From Coq Require Import Strings.Byte.
From Prodtd Require Import Matrix.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

Definition BITS := 400000.
Definition DIGITS := 20000.
Definition EXPONENT := 100000.

Definition reject {A} what why : result A := Refused Rejected (what ++ why).
Definition zsize A (s : seq A) := foldl (fun n _ => Z.succ n) 0 s.

(** * Objects, lists and integers *)

Definition has_key key j : bool := lookup key j.

Definition among keys key := has (String.eqb key) keys.

(* An object with every required key, and no key that is not named. *)
Definition fields what required optional j : result unit :=
  if j is JObject m then
    if filter (fun key => ~~ has_key key j) required is key :: _ then reject what (" lacks the key " ++ key)
    else if all (fun kj => among required kj.1 || among optional kj.1) m then Ok tt else reject what " has an unknown key"
  else reject what " must be an object".

Definition optional A key j (absent : A) (read : json -> result A) := if lookup key j is Some v then read v else Ok absent.

Definition read_list what j : result (seq json) :=
  if j is JList (x :: s) then Ok (x :: s) else reject what " must be a list of one or more items".
Definition read_list_of what n j :=
  let* s := read_list what j in if eqn (size s) n then Ok s else reject what " has the wrong length".
Definition read_each A what (read : json -> result A) j := let* s := read_list what j in map_result read s.

Definition read_integer what least most j : result Z :=
  let refusal _ := reject what (" must be an integer from " ++ decimal_text least ++ " to " ++ decimal_text most) in
  if j is JInteger n then if (least <=? n) && (n <=? most) then Ok n else refusal tt else refusal tt.
Definition read_nat what least most j := let* n := read_integer what least most j in Ok (Z.to_nat n).
Definition read_index what n j := read_nat what 0 (Z.of_nat n - 1) j.

(** * Numbers *)

Fixpoint length_from n s := if s is String _ s' then length_from (Z.succ n) s' else n.
Definition text_length := length_from 0.
Definition short s := text_length s <=? DIGITS.

(* The values follow number_in of Specification.v. The tests before them only refuse what the format does not allow. *)
Definition fraction_value s := (qint (decimal (before "/" s)) / if occurs "/" s then qint (decimal (past "/" s)) else 1)%q.
Definition number_value s :=
  let mantissa := before "e" s in let power := qint (zpow 10 (decimal (past "e" s))) in
  if occurs "/" s then fraction_value s
  else (qint (decimal mantissa) / qint (zpow 10 (text_length (past "." mantissa))) * if occurs "-" s then qinv power else power)%q.

Definition is_number s :=
  if occurs "/" s then [&& digits (before "/" s), digits (past "/" s) & ~~ only (Ascii.eqb "0") (past "/" s)] else
  let mantissa := before "e" s in
  let exponent := if past "e" s is String c t then if occurs c "+-" then t else String c t else "" in
  [&& digits (before "." mantissa), occurs "." mantissa ==> digits (past "." mantissa)
    & occurs "e" s ==> digits exponent && (text_length exponent <=? 9)].

Definition is_within_limits s :=
  if occurs "/" s then short (before "/" s) && short (past "/" s) else
  let mantissa := before "e" s in short (before "." mantissa ++ past "." mantissa) && (decimal (past "e" s) <=? EXPONENT).

Definition read_number what j : result ratio :=
  let s := text_in j in
  if is_number s then limit what (is_within_limits s) ;; Ok (number_value s)
  else reject what " must be a nonnegative number in a string".

Definition read_gamma j := let* gamma := read_number "gamma" j in expect "gamma must be above 0" (0 <? gamma)%q ;; Ok gamma.

(** * Integer lists and witness matrices *)

Definition hex_digit (c : ascii) :=
  match byte_of_ascii c with
  | x61 => Some 10 | x62 => Some 11 | x63 => Some 12 | x64 => Some 13 | x65 => Some 14 | x66 => Some 15 | _ => digit c
  end.

Definition SIXTEEN := 16.
Definition CHUNK := 2 ^ 56.

(* The word so far is high·scale + low. Its last digits gather in low, which stays a machine integer. *)
Fixpoint hex_words done (negative : bool) (started : bool) high scale low s : option (seq Z) :=
  let word _ := let n := high * scale + low in if negative then - n else n in
  if s is String c s' then
    if hex_digit c is Some d then
      if scale =? CHUNK then hex_words done negative true (high * scale + low) SIXTEEN d s'
      else hex_words done negative true high (SIXTEEN * scale) (SIXTEEN * low + d) s'
    else if started then if Ascii.eqb c " " then hex_words (word tt :: done) false false 0 1 0 s' else None
    else if Ascii.eqb c "-" && ~~ negative then hex_words done true false 0 1 0 s' else None
  else if started then Some (rev (word tt :: done)) else None.

Definition TOO_LONG := Z.shiftl 1 BITS.

Definition read_integers what j : result (seq Z) :=
  if (if j is JString s then hex_words [::] false false 0 1 0 s else None) is Some words then
    limit "the length of an integer" (all (fun n => Z.abs n <? TOO_LONG) words) ;; Ok words
  else reject what " must be a string of hexadecimal integers".

Definition read_integers_of what n j :=
  let* s := read_integers what j in if eqn (size s) n then Ok s else reject what " holds the wrong count of integers".

(* The shape that a witness matrix has, if it is well formed. *)
Fixpoint count_words n s := if s is String c s' then count_words (if Ascii.eqb c " " then n.+1 else n) s' else n.
Definition rows_of j := if get "re" j is JList rows then size rows else 0%N.
Definition columns_of j := if get "re" j is JList (JString row :: _) then count_words 1 row else 0%N.

Definition read_parts optional_keys what m n j : result (mat m n) :=
  let read_rows j := let* rows := read_list_of what m j in map_result (read_integers_of what n) rows in
  fields what [:: "bits"; "re"] optional_keys j ;;
  let* re := read_rows (get "re" j) in
  let* im := optional "im" j [::] read_rows in
  let* bits := read_integer "the bits of a matrix" 0 BITS (get "bits" j) in
  Ok (Mat m n (pow2 bits) (tab2 [::] [::] m (tab2 0 0 n pair) re im)).
Definition read_matrix := read_parts [:: "im"].
Definition read_real_matrix what m n j := let* A := read_parts [::] what m n j in Ok (mre A).

(** * What the readers ensure *)

Lemma zsizeE A (s : seq A) : zsize s = Z.of_nat (size s).
Proof. by elim/last_ind: s => // s a IH; rewrite /zsize size_rcons -cats1 foldl_cat Nat2Z.inj_succ -IH. Qed.

Lemma optionalP A key j (absent : A) read (P : A -> Prop) :
  P absent -> (forall v, ensures (read v) P) -> ensures (optional key j absent read) P.
Proof. by rewrite /optional; case: lookup. Qed.

Lemma read_list_in what j : ensures (read_list what j) (fun s => s = items_in j).
Proof. by case: j => // -[]. Qed.

Lemma read_list_ofP what n j : ensures (read_list_of what n j) (fun s => size s = n).
Proof. by apply: bind_any => s; case: eqnP. Qed.

Lemma read_eachP A what read j (P : A -> Prop) :
  (forall v, ensures (read v) P) -> ensures (read_each what read j) (List.Forall P).
Proof. by move=> each; apply: bind_any => s; apply: map_result_all. Qed.

Lemma read_integerP what least most j : ensures (read_integer what least most j) (fun n => least <= n <= most).
Proof. by rewrite /read_integer; case: j => // n; case: ifP => //=; lia. Qed.

Lemma read_natP what least most j :
  ensures (read_nat what least most j) (fun n => least <= Z.of_nat n <= Z.max 0 most).
Proof. by apply: bind_with (read_integerP _ _ _ _) _ => n /=; lia. Qed.

Lemma read_indexP what n j : ensures (read_index what n j) (fun i => (i < n)%N).
Proof. by apply: bind_with (read_integerP _ _ _ _) _ => i /=; lia. Qed.

Lemma read_integers_ofP what n j : ensures (read_integers_of what n j) (fun s => size s = n).
Proof. by apply: bind_any => s; case: eqnP. Qed.

Lemma decimal_ge0 s : 0 <= decimal s.
Proof.
rewrite /decimal; elim: s {2 4}0 (Z.le_refl 0) => // c s IH n n0; apply: IH.
have: 0 <= odflt 0 (digit c) by rewrite /digit; case: byte_of_ascii.
by case: digit => // d; rewrite [odflt _ _]/=; lia.
Qed.

Lemma text_lengthE s : text_length s = Z.of_nat (String.length s).
Proof. by rewrite /text_length -[RHS]Z.add_0_l; elim: s 0 => [|c s IH] n /=; rewrite ?IH; lia. Qed.

Lemma naturalE s : zC (decimal s) = natural s.
Proof. by rewrite /natural -zC_nat Z2Nat.id //; apply: decimal_ge0. Qed.

Lemma fraction_valueE s : qC (fraction_value s) = fraction s.
Proof. by rewrite qC_div (fun_if qC) qC1 !qC_int !naturalE. Qed.

Lemma number_valueE j : qC (number_value (text_in j)) = number_in j.
Proof.
have ten n : 0 <= n -> zC (zpow 10 n) = (10%:R ^+ Z.to_nat n)%R by move=> n0; rewrite zpowE -{1}(Z2Nat.id n) // zC_pow zC_pos.
rewrite /number_value /number_in; case: ifP => _; first exact: fraction_valueE.
rewrite qCM qC_div (fun_if qC) qCV !qC_int naturalE text_lengthE !ten ?Nat2Z.id //; [exact: decimal_ge0 | lia].
Qed.

Lemma number_in_ge0 j : (0 <= number_in j)%R.
Proof.
by rewrite /number_in /fraction /natural; do 2?case: ifP => _; rewrite ?mulr_ge0 ?invr_ge0 ?exprn_ge0 ?ler0n ?ler01.
Qed.

Lemma read_number_in what j : ensures (read_number what j) (fun x => qC x = number_in j).
Proof. by rewrite /read_number; case: ifP => // _; step=> _; apply: number_valueE. Qed.

Lemma read_numberP what j : ensures (read_number what j) (fun x => (0 <= qC x)%R).
Proof. by apply: ensures_weaken (read_number_in _ _) _ => x ->; apply: number_in_ge0. Qed.

Lemma read_gammaP j : ensures (read_gamma j) (fun gamma => (0 < qC gamma)%R).
Proof. by rewrite /read_gamma; step=> gamma; step; rewrite qltE qC0. Qed.

Lemma read_real_matrixP what m n j :
  ensures (read_real_matrix what m n j) (fun A => forall i k, mxC A i k \is Num.real).
Proof. by apply: bind_any => A i k; rewrite mreE mxE Creal_Re. Qed.
