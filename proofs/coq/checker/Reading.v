(* Strict readers for each kind of value (FORMAT.md, "The file"). `what` names the value in a refusal.
   A witness needs no trust, so a rule has to know only the ranges and lengths that the lemmas here give. *)
From Prodtd Require Export Json Result Matrix.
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

Definition members j := if j is JObject m then m else [::].
Fixpoint find_key key (m : seq (string * json)) :=
  if m is (k, j) :: m' then if String.eqb k key then Some j else find_key key m' else None.
Definition lookup key j := find_key key (members j).
Definition has_key key j : bool := lookup key j.
(* No reader accepts null, which stands for a missing key. *)
Definition get key j := odflt JNull (lookup key j).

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

Definition digit (c : ascii) :=
  match byte_of_ascii c with
  | x30 => Some 0 | x31 => Some 1 | x32 => Some 2 | x33 => Some 3 | x34 => Some 4
  | x35 => Some 5 | x36 => Some 6 | x37 => Some 7 | x38 => Some 8 | x39 => Some 9 | _ => None
  end.

(* The leading digits, and the rest. *)
Fixpoint span_digits s :=
  if s is String c s' then if digit c then let: (ds, rest) := span_digits s' in (String c ds, rest) else ("", s) else ("", s).

Definition TEN := 10.
Fixpoint value_from n ds := if ds is String c ds' then value_from (TEN * n + odflt 0 (digit c)) ds' else n.
Fixpoint length_from n s := if s is String _ s' then length_from (Z.succ n) s' else n.
Definition text_length := length_from 0.
Definition read_digits what ds :=
  limit (what ++ ": the count of digits") (text_length ds <=? DIGITS) ;; Ok (value_from 0 ds).

Definition after (c : ascii) s := if s is String d s' then if Ascii.eqb c d then Some s' else None else None.
Definition is_empty s := if s is EmptyString then true else false.

Section Number.
Variable what : string.
Let malformed {A} (_ : unit) : result A := reject what " must be a nonnegative number in a string".

Definition read_places s : result (string * string) :=
  if after "." s is Some s' then
    let: (places, rest) := span_digits s' in if is_empty places then malformed tt else Ok (places, rest)
  else Ok ("", s).

Definition read_exponent s : result Z :=
  if is_empty s then Ok 0 else
  if after "e" s is Some s' then
    let: (negative, s') := if after "-" s' is Some t then (true, t) else (false, odflt s' (after "+" s')) in
    let: (ds, rest) := span_digits s' in
    if is_empty ds || ~~ is_empty rest || (9 <? text_length ds) then malformed tt else
    let e := value_from 0 ds in limit (what ++ ": the exponent") (e <=? EXPONENT) ;; Ok (if negative then - e else e)
  else malformed tt.

Definition read_number j : result ratio :=
  if j is JString s then
    let: (whole, s) := span_digits s in
    if is_empty whole then malformed tt else
    if after "/" s is Some s' then
      let: (below, rest) := span_digits s' in
      if is_empty below || ~~ is_empty rest then malformed tt else
      let* d := read_digits what below in
      if d is Zpos d then let* n := read_digits what whole in Ok (Ratio n d) else malformed tt
    else
      let* (places, s) := read_places s in
      let* e := read_exponent s in
      let* n := read_digits what (whole ++ places) in
      let e := e - text_length places in
      Ok (if 0 <=? e then qint (n * zpow 10 e) else Ratio n (Z.to_pos (zpow 10 (- e))))
  else malformed tt.
End Number.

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

Lemma value_from_ge0 n ds : 0 <= n -> 0 <= value_from n ds.
Proof.
elim: ds n => // c ds IH n n0; apply: IH; suff: 0 <= odflt 0 (digit c) by rewrite /TEN; lia.
by rewrite /digit; case: byte_of_ascii.
Qed.

Lemma read_digitsP what ds : ensures (read_digits what ds) (fun n => n = value_from 0 ds).
Proof. exact: bind_any. Qed.

Lemma read_numberP what j : ensures (read_number what j) (fun x => (0 <= qC x)%R).
Proof.
have ok n d : 0 <= n -> (0 <= qC (Ratio n d))%R by move=> n0; rewrite qC_ratio divr_ge0 // zC_ge0; lia.
case: j => // s; rewrite /read_number; case: span_digits => whole {}s; case: ifP => // _; case: after => [s'|].
  case: span_digits => below rest; case: ifP => // _; step=> -[] // d.
  by apply: bind_with (read_digitsP _ _) _ => n ->; apply/ok/value_from_ge0.
step=> -[places t]; step=> e; apply: bind_with (read_digitsP _ _) _ => n ->.
case: ifP => _; apply: ok; last exact: value_from_ge0.
by rewrite zpowE; apply: Z.mul_nonneg_nonneg; [apply: value_from_ge0 | apply: Z.pow_nonneg].
Qed.

Lemma read_gammaP j : ensures (read_gamma j) (fun gamma => (0 < qC gamma)%R).
Proof. by rewrite /read_gamma; step=> gamma; step; rewrite qltE qC0. Qed.

Lemma read_real_matrixP what m n j :
  ensures (read_real_matrix what m n j) (fun A => forall i k, mxC A i k \is Num.real).
Proof. by apply: bind_any => A i k; rewrite mreE mxE Creal_Re. Qed.
