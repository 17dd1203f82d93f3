(* What an accepted certificate shows, with every definition that it takes to say so, and no proofs.
   The theorem is the last definition. Before it come the physics, what the bytes of a file mean, and the claim.

   C is an algebraically closed field with a conjugation, and algC is one: the complex algebraic numbers. In both,
   x <= y says that y - x is real and nonnegative, so a number that is compared with a real one is real. In MathComp:
     'M_(m, n), 'M_n, 'cV_n   matrices, square matrices, columns     1%:M, n%:R      the identity, the integer n
     A *m B, A *t B, c *: A   product, Kronecker product, multiple   x :: s, ++      lists, and joining them
     z^*, z ^+ k, z ^- k      conjugate, power, inverse power        nseq k x        the list of k times x
     exists2 x, P & Q         some x has both P and Q                [/\ P, Q & R]   all three hold *)
From Coq Require Import ZArith Ascii String Strings.Byte.
From mathcomp Require Import algC.
From mathcomp Require Export all_ssreflect all_algebra mxtens.
Export Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.

(** * States, tests and errors *)

Local Open Scope ring_scope.

Definition adj (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : 'M_(n, m) := \matrix_(i, j) (A j i)^*.
Notation "A ^†" := (adj A) (at level 8, format "A ^†") : ring_scope.

Section Quantum.
Context {C : numClosedFieldType}.

Definition hermitian n (A : 'M[C]_n) := A^† = A.
Definition dot m n (A B : 'M[C]_(m, n)) := \tr (A^† *m B).
Definition psd n (A : 'M[C]_n) := hermitian A /\ forall v : 'cV_n, 0 <= dot v (A *m v).
Definition state n (A : 'M[C]_n) := psd A /\ \tr A = 1.
Definition effect n (M : 'M[C]_n) := psd M /\ psd (1%:M - M).

(* The trace distance is at most u if no effect gains more, and at least l if some effect gains that much. *)
Definition dist_le n (A B : 'M[C]_n) u := forall M, effect M -> \tr (M *m (A - B)) <= u.
Definition dist_ge n (A B : 'M[C]_n) l := exists2 M, effect M & l <= \tr (M *m (A - B)).

(* A test is an effect T, whose outcome says "A". It errs with probability α on A, and β on B. *)
Definition alpha_of n (A T : 'M[C]_n) := \tr ((1%:M - T) *m A).
Definition beta_of n (B T : 'M[C]_n) := \tr (T *m B).

(* kron A [:: i; j; …] is A i ⊗ A j ⊗ …, where each factor has its own dimension. *)
Fixpoint dims I (d : I -> nat) (s : seq I) := if s is i :: s' then (d i * dims d s')%N else 1%N.
Fixpoint kron I (d : I -> nat) (A : forall i, 'M[C]_(d i)) (s : seq I) : 'M_(dims d s) :=
  if s is i :: s' then A i *t kron A s' else 1%:M.

(* An instance is a list of sites, in which a site stands once for each copy. D_le s u says that its D is at most u. *)
Record site := Site { dim : nat; rho : 'M[C]_dim; sigma : 'M[C]_dim }.
Fixpoint states (s : seq site) := if s is x :: s' then [/\ state (rho x), state (sigma x) & states s'] else True.
Definition D_le (s : seq site) := dist_le (kron rho s) (kron sigma s).
Definition D_ge (s : seq site) := dist_ge (kron rho s) (kron sigma s).
Definition D_is (s : seq site) D := D_le s D /\ D_ge s D.

End Quantum.
Arguments site : clear implicits.

(** * From bytes to JSON. A string is a list of bytes, and String c s is the byte c followed by s. *)

Inductive json :=
| JNull | JBool of bool | JInteger of Z | JString of string | JList of seq json | JObject of seq (string * json).

Local Close Scope ring_scope.

Section Text.
Local Open Scope Z_scope.
Local Open Scope string_scope.

Fixpoint only (p : ascii -> bool) s := if s is String c t then p c && only p t else true.
Fixpoint occurs c s := if s is String d t then Ascii.eqb c d || occurs c t else false.
(* What stands before the first c, and what stands past it. With no c, they are s and "". *)
Fixpoint before c s := if s is String d t then if Ascii.eqb c d then "" else String d (before c t) else "".
Fixpoint past c s := if s is String d t then if Ascii.eqb c d then t else past c t else "".

Definition digit c : option Z :=
  match byte_of_ascii c with
  | "0" => Some 0 | "1" => Some 1 | "2" => Some 2 | "3" => Some 3 | "4" => Some 4
  | "5" => Some 5 | "6" => Some 6 | "7" => Some 7 | "8" => Some 8 | "9" => Some 9 | _ => None
  end%byte.
Definition digits s := if s is "" then false else only digit s.
(* The integer that the digits of s spell, after those of n. Any other byte is passed over. *)
Fixpoint decimal_from n s :=
  if s is String c t then decimal_from (if digit c is Some d then 10 * n + d else n) t else n.
Definition decimal := decimal_from 0.

Definition space c := match byte_of_ascii c with " " | x09 | x0a | x0d => true | _ => false end%byte.

(* \/ is decoded, and so is \uXXXX below 128. Any other escape is read as "?", which no key or number holds. *)
Definition code_point (hexadecimal : seq ascii) :=
  let n := foldl (fun n c => 16 * n + odflt (Z.of_N (N_of_ascii c) mod 16 + 9) (digit c)) 0 hexadecimal in
  if Z.ltb n 128 then ascii_of_N (Z.to_N n) else "?"%char.
Fixpoint unescape s :=
  if s is String c t then
    if ~~ Ascii.eqb c "\" then String c (unescape t) else
    if t is String e u then
      if ~~ Ascii.eqb e "u" then String (if Ascii.eqb e "/" then e else "?"%char) (unescape u) else
      if u is String a (String b (String c (String d v))) then String (code_point [:: a; b; c; d]) (unescape v) else ""
    else ""
  else "".

(* The grammar. """" is one quotation mark. *)
Inductive inside : string -> Prop :=
| InsideEnd : inside ""
| InsidePlain c s : ~~ occurs c """\" -> inside s -> inside (String c s)
| InsideEscape c s : inside s -> inside ("\" ++ String c s).
Inductive quoted : string -> string -> Prop := Quoted s : inside s -> quoted ("""" ++ s ++ """") (unescape s).
Inductive padded A (R : string -> A -> Prop) : string -> A -> Prop :=
  Padded l s r a : only space l -> R s a -> only space r -> padded R (l ++ s ++ r) a.
Inductive commas A (R : string -> A -> Prop) : string -> seq A -> Prop :=
| CommasLast s a : R s a -> commas R s [:: a]
| CommasMore s a t rest : R s a -> commas R t rest -> commas R (s ++ "," ++ t) (a :: rest).
Inductive keyed (R : string -> json -> Prop) : string -> string * json -> Prop :=
  Keyed s key t j : padded quoted s key -> padded R t j -> keyed R (s ++ ":" ++ t) (key, j).
Inductive spells : string -> json -> Prop :=
| SpellsNull : spells "null" JNull
| SpellsBool b : spells (if b then "true" else "false") (JBool b)
| SpellsNatural s : digits s -> spells s (JInteger (decimal s))
| SpellsNegative s : digits s -> spells ("-" ++ s) (JInteger (- decimal s))
| SpellsString s t : quoted s t -> spells s (JString t)
| SpellsNoItems s : only space s -> spells ("[" ++ s ++ "]") (JList [::])
| SpellsItems s l : commas (padded spells) s l -> spells ("[" ++ s ++ "]") (JList l)
| SpellsNoKeys s : only space s -> spells ("{" ++ s ++ "}") (JObject [::])
| SpellsKeys s l : commas (keyed spells) s l -> List.NoDup (map fst l) -> spells ("{" ++ s ++ "}") (JObject l).

Definition byte_order_mark := String "239" (String "187" (String "191" "")).
Definition unmarked bytes := if String.prefix byte_order_mark bytes then past "191" bytes else bytes.
Definition file_spells bytes := padded spells (unmarked bytes).

(* The parts of a value. A missing key gives null, which has no items. *)
Definition members j := if j is JObject l then l else [::].
Fixpoint find_key key (l : seq (string * json)) :=
  if l is (k, j) :: rest then if String.eqb k key then Some j else find_key key rest else None.
Definition lookup key j := find_key key (members j).
Definition get key j := odflt JNull (lookup key j).
Definition items_in j := if j is JList l then l else [::].
Definition text_in j := if j is JString s then s else "".
End Text.

(** * From JSON to states and numbers *)

Local Open Scope string_scope.
Local Open Scope ring_scope.

Definition natural s : algC := (Z.to_nat (decimal s))%:R.
(* "3" or "3/5". *)
Definition fraction s := natural (before "/" s) / (if occurs "/" s then natural (past "/" s) else 1).
(* "3/5", "0.6" or "6e-1". *)
Definition number_in j :=
  let s := text_in j in let mantissa := before "e" s in let power := 10%:R ^+ Z.to_nat (decimal (past "e" s)) in
  if occurs "/" s then fraction s
  else natural mantissa / 10%:R ^+ String.length (past "." mantissa) * (if occurs "-" s then power^-1 else power).
(* "-1/2+1/3j". *)
Definition complex_in j :=
  let: (sign, s) := if String.prefix "-" (text_in j) then (-1, past "-" (text_in j)) else (1, text_in j) in
  sign * fraction (before "+" (before "-" s)) + 'i * (fraction (past "+" s) - fraction (past "-" s)).

(* "-0.6". *)
Definition signed_in j :=
  if String.prefix "-" (text_in j) then - number_in (JString (past "-" (text_in j))) else number_in j.

Definition item k j := nth JNull (items_in j) k.
Definition matrix_in m n j : 'M_(m, n) := \matrix_(r, c) complex_in (item c (item r j)).
Definition normalised n (A : 'M[algC]_n) := (\tr A)^-1 *: A.
Definition bloch_in n j : 'M_n :=
  let x := signed_in (item 0 j) in let y := signed_in (item 1 j) in let z := signed_in (item 2 j) in
  \matrix_(r, c) ((nth [::] [:: [:: 1 + z; x - 'i * y]; [:: x + 'i * y; 1 - z]] r)`_c / 2%:R).
(* A state is a list of rows, or an object with one key. The kets are the columns of V. *)
Definition state_in n j :=
  if lookup "diagonal" j is Some d then normalised (diag_mx (matrix_in 1 n (JList [:: d]))) else
  if lookup "kets" j is Some k then let V := (matrix_in (size (items_in k)) n k)^T in normalised (V *m V^†) else
  if lookup "bloch" j is Some b then bloch_in n b else matrix_in n n j.
Definition dimension_in j :=
  if lookup "diagonal" j is Some d then size (items_in d) else
  if lookup "kets" j is Some k then size (items_in (item 0 k)) else
  if lookup "bloch" j is Some _ then 2%N else size (items_in j).
Definition site_in j :=
  let n := dimension_in (get "rho" j) in Site (state_in n (get "rho" j)) (state_in n (get "sigma" j)).
Definition copies_in j := if get "copies" j is JInteger n then Z.to_nat n else 1%N.
Definition sites_in instance := flatten [seq nseq (copies_in j) (site_in j) | j <- items_in (get "sites" instance)].

(** * The spellings that those meanings are for. They would misread others, such as "1E-5". *)

Section Spelling.
Local Close Scope ring_scope.
(* joined p c q is p, which c and q may follow. signed c p is p, which c may precede. *)
Let joined (p : pred string) c (q : pred string) s := p (before c s) && (occurs c s ==> q (past c s)).
Let signed c (p : pred string) s := p s || String.prefix (String c "") s && p (past c s).
Let quotient := joined digits "/" (fun s => digits s && ~~ only (Ascii.eqb "0") s).
Let pointed := joined digits "." digits.
Let imaginary s := occurs "j" s && joined quotient "j" (String.eqb "") s.
Let text (p q : pred string) j := if j is JString s then p s || q s else false.  (* a string that is p or q *)
Let number := text quotient (joined pointed "e" (fun s => signed "-" digits s || signed "+" digits s)).
Let entry := text (signed "-" (joined quotient "+" imaginary)) (signed "-" (joined quotient "-" imaginary)).
Let coordinate := text (signed "-" quotient) (signed "-" pointed).
Let count j := if j is JInteger n then Z.ltb 0 n else false.
Let any (j : json) := true.  (* for the keys that no meaning reads *)
Let list (p : pred json) j := if j is JList (x :: s) then all p (x :: s) else false.
Let sized (n : nat) p j := list p j && (size (items_in j) == n).
(* Each required key is there, and each key that is there is named, with a value of the kind beside its name. *)
Let object (required optional : seq (string * pred json)) j :=
  all (fun '(key, _) => lookup key j : bool) required &&
  all (fun '(key, value) => has (fun '(name, p) => String.eqb key name && p value) (cat required optional)) (members j).
Let just keys := object keys [::].
Let a_state n j :=
  [|| sized n (sized n entry) j, just [:: ("diagonal", sized n entry)] j, just [:: ("kets", list (sized n entry))] j
    | (n == 2) && just [:: ("bloch", sized 3 coordinate)] j].
Let a_site j := let n := dimension_in (get "rho" j) in
  object [:: ("rho", a_state n); ("sigma", a_state n)] [:: ("copies", count); ("label", any); ("reduced", any)] j.
Let ends := [:: ("lower", number); ("upper", number)].
Let a_claim := object (("d_hat", number) :: ends)
  [:: ("error_probability", just (("prior", number) :: ends));
      ("points", list (just [:: ("alpha", number); ("beta", just ends)]));
      ("deltas", list (just [:: ("epsilon", number); ("delta", just ends)]))].
Definition well_spelled := just
  [:: ("format", any); ("version", any); ("instance", just [:: ("sites", list a_site)]); ("claim", a_claim); ("steps", any)].
End Spelling.

(** * The claim *)

(* d is within a factor of 4.73 of D, and 1.494·d is within a factor of 3.164. *)
Definition estimates (D d : algC) :=
  let within factor x := D / factor <= x <= factor * D in
  within (473%:R / 100%:R) d /\ within (791%:R / 250%:R) (747%:R / 500%:R * d).

Section Claim.
Variables (n : nat) (A B : 'M[algC]_n).  (* ρ and σ *)
Local Notation lower j := (number_in (get "lower" j)).
Local Notation upper j := (number_in (get "upper" j)).

Definition distance_claim claim := exists D,
  [/\ dist_le A B D /\ dist_ge A B D, lower claim <= D <= upper claim & estimates D (number_in (get "d_hat" claim))].

(* No test errs less often than lower when ρ has the probability P, and some test errs at most as often as upper. *)
Definition error_claim j :=
  let P := number_in (get "prior" j) in let error T := P * alpha_of A T + (1 - P) * beta_of B T in
  (forall T, effect T -> lower j <= error T) /\ exists2 T, effect T & error T <= upper j.

(* No test with α ≤ alpha has β below lower, and tests come as near as one likes to α ≤ alpha and β ≤ upper.
   Over the complex numbers the tests form a compact set, so one of them gets there. *)
Definition beta_claim j :=
  let alpha := number_in (get "alpha" j) in let beta := get "beta" j in
  (forall T, effect T -> alpha_of A T <= alpha -> lower beta <= beta_of B T) /\
  forall slack, 0 < slack -> exists2 T, effect T & alpha_of A T <= alpha + slack /\ beta_of B T <= upper beta + slack.

(* Tr(ρ − γσ)₊ falls as γ rises, and (1 + ε/k)^k ≤ e^ε ≤ (1 − ε/k)^−k. So δ(ε) = Tr(ρ − e^ε σ)₊ is enclosed. *)
Definition delta_claim j :=
  let epsilon := number_in (get "epsilon" j) in let delta := get "delta" j in
  exists k, [/\ 0 <= epsilon < k%:R, dist_ge A ((1 - epsilon / k%:R) ^- k *: B) (lower delta)
              & dist_le A ((1 + epsilon / k%:R) ^+ k *: B) (upper delta)].

Definition claim_holds claim :=
  [/\ distance_claim claim, forall j, lookup "error_probability" claim = Some j -> error_claim j,
      List.Forall beta_claim (items_in (get "points" claim)) & List.Forall delta_claim (items_in (get "deltas" claim))].
End Claim.

(** * The theorem. Main.v proves it of `accepts`, which is true when `check` returns Ok.
      `check` is the function that is extracted as prodtd-verified. *)

Definition certificate_holds document :=
  let sites := sites_in (get "instance" document) in
  [/\ well_spelled document, states sites & claim_holds (kron rho sites) (kron sigma sites) (get "claim" document)].

Definition accepts_only_truths (accepts : string -> bool) := forall bytes, accepts bytes ->
  (exists document, file_spells bytes document) /\
  forall document, file_spells bytes document -> certificate_holds document.
