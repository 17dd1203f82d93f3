(* From bytes to JSON. parse_spells shows that its answer is what the bytes spell, and parse_unique that they spell
   nothing else. It also refuses what the grammar of Specification.v lets pass and the format does not. *)
From Prodtd Require Export Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.

Definition NESTING := 16%N.

(* A parser returns a value and the bytes that are left. *)
Definition parser A := string -> result (A * string).
Definition not_json {A} : result A := Refused Unreadable "the file is cut short or is not JSON in UTF-8".
Definition after c s := if s is String d t then if Ascii.eqb c d then Some t else None else None.
Definition pass c s := if after c s is Some t then Ok t else not_json.

Fixpoint skip (p : ascii -> bool) s := if s is String c t then if p c then skip p t else s else s.
Fixpoint span (p : ascii -> bool) s := if s is String c t then if p c then String c (span p t) else "" else "".

(** * Strings *)

(* The bytes up to the closing quote, after those of done in reverse. *)
Fixpoint reversed s onto := if s is String c t then reversed t (String c onto) else onto.
Fixpoint scan done s : result (string * string) :=
  if s is String c t then
    if Ascii.eqb c """" then Ok (reversed done "", t) else
    if Ascii.eqb c "\" then if t is String e u then scan (String e (String c done)) u else not_json
    else scan (String c done) t
  else not_json.

Definition between low high c := Ascii.leb low c && Ascii.leb c high.
Definition tail_byte := between "128" "191".
Definition hexadecimal c := occurs c "0123456789abcdefABCDEF".

(* UTF-8 with no control character, and only JSON's escapes. Each byte must pass the first test that is pending. *)
Fixpoint is_text (pending : seq (ascii -> bool)) s :=
  match s, pending with
  | "", _ => nilp pending
  | String c t, test :: rest => test c && is_text rest t
  | String c t, [::] =>
    if Ascii.eqb c "\" then
      is_text (if after "u" t then xpredT :: nseq 4 hexadecimal else [:: occurs^~ """\/bfnrt"]) t
    else if between " " "127" c then is_text [::] t
    else if between "194" "223" c then is_text [:: tail_byte] t
    else if between "224" "239" c then
      is_text [:: between (if Ascii.eqb c "224" then "160" else "128")%char (if Ascii.eqb c "237" then "159" else "191")%char; tail_byte] t
    else between "240" "244" c &&
      is_text [:: between (if Ascii.eqb c "240" then "144" else "128")%char (if Ascii.eqb c "244" then "143" else "191")%char;
                  tail_byte; tail_byte] t
  end.

Definition parse_string : parser string := fun s =>
  let* s := pass """" s in let* (raw, rest) := scan "" s in
  if is_text [::] raw then Ok (if occurs "\" raw then unescape raw else raw, rest) else not_json.

(** * Values *)

Definition parse_digits most : parser Z := fun s =>
  let found := span digit s in let rest := skip digit s in
  if ~~ digits found || (if after "0" found is Some more then digits more else false) then not_json else
  if (most <? text_length found)%z || (if rest is String c _ then occurs c ".eE" else false)
  then Refused Unreadable "a bare number is not a short integer; other numbers are written as strings"
  else Ok (decimal found, rest).

Fixpoint parse_word word (j : json) : parser json := fun s =>
  if word is String c more then let* t := pass c s in parse_word more j t else Ok (j, s).

Definition parse_padded A (p : parser A) : parser A := fun s => let* (a, t) := p (skip space s) in Ok (a, skip space t).

(* Each item takes a byte at least, so the text itself is enough fuel. *)
Fixpoint parse_commas A (p : parser A) fuel : parser (seq A) := fun s =>
  let* (a, t) := p s in
  if after "," t is Some u then
    if fuel is String _ fuel' then let* (rest, v) := parse_commas p fuel' u in Ok (a :: rest, v) else not_json
  else Ok ([:: a], t).

Definition parse_until A close (p : parser A) : parser (seq A) := fun s =>
  if after close (skip space s) is Some t then Ok ([::], t)
  else let* (l, t) := parse_commas p s s in let* u := pass close t in Ok (l, u).

Definition parse_keyed (p : parser json) : parser (string * json) := fun s =>
  let* (key, t) := parse_padded parse_string s in let* u := pass ":" t in
  let* (j, v) := parse_padded p u in Ok ((key, j), v).

Fixpoint distinct keys := if keys is key :: rest then ~~ among rest key && distinct rest else true.

Definition parse_level (inner : option (parser json)) : parser json := fun s =>
  let nested k := if inner is Some p then k p else Refused Unreadable "the JSON nests deeper than its limit" in
  if s is String c t then
    if digit c then let* (n, u) := parse_digits 20%z s in Ok (JInteger n, u)
    else if Ascii.eqb c """" then let* (text, u) := parse_string s in Ok (JString text, u)
    else if Ascii.eqb c "[" then nested (fun p => let* (l, u) := parse_until "]" (parse_padded p) t in Ok (JList l, u))
    else if Ascii.eqb c "{" then nested (fun p =>
      let* (l, u) := parse_until "}" (parse_keyed p) t in
      if distinct (map fst l) then Ok (JObject l, u) else Refused Unreadable "an object has a duplicate key")
    else if Ascii.eqb c "-" then let* (n, u) := parse_digits 19%z t in Ok (JInteger (- n)%z, u)
    else if Ascii.eqb c "t" then parse_word "true" (JBool true) s
    else if Ascii.eqb c "f" then parse_word "false" (JBool false) s
    else parse_word "null" JNull s
  else not_json.

Fixpoint parse_value depth := parse_level (if depth is d.+1 then Some (parse_value d) else None).

Definition parse_file bytes :=
  let* (j, rest) := parse_padded (parse_value NESTING) (unmarked bytes) in if rest is "" then Ok j else not_json.

(** * What a parser returns is spelled by what it took *)

Lemma appendA s t u : (s ++ t) ++ u = s ++ t ++ u. Proof. by elim: s => //= c s ->. Qed.
Lemma append0 s : s ++ "" = s. Proof. by elim: s => //= c s ->. Qed.

Definition takes A (R : string -> A -> Prop) s (found : A * string) := exists2 t, s = t ++ found.2 & R t found.1.
Definition reads A (p : parser A) R := forall s, ensures (p s) (takes R s).

Variant after_spec c s : option string -> Prop := Found t of s = String c t : after_spec c s (Some t) | Absent : after_spec c s None.
Lemma afterP c s : after_spec c s (after c s).
Proof. by case: s => [|d t] /=; last case: Ascii.eqb_spec => [->|_]; constructor. Qed.

Lemma passP c s : ensures (pass c s) (fun t => s = String c t).
Proof. by rewrite /pass; case: afterP. Qed.

Lemma span_skip p s : s = span p s ++ skip p s. Proof. by elim: s => //= c s IH; case: ifP => //= _; rewrite -IH. Qed.
Lemma only_span p s : only p (span p s). Proof. by elim: s => //= c s IH; case: ifP => //= ->. Qed.

Lemma scan_reads s done :
  ensures (scan done s) (fun found => exists t, [/\ s = t ++ """" ++ found.2, inside t & found.1 = reversed done t]).
Proof.
move: s done; fix IH 1 => -[|c s] done; first exact: I.
cbn [scan]; case: Ascii.eqb_spec => [->|/Ascii.eqb_neq quote]; first by exists ""; split=> //; constructor.
case: Ascii.eqb_spec => [->|/Ascii.eqb_neq slash].
  case: s => [|e s]; first exact: I.
  apply: ensures_weaken (IH s _) _ => found [t [-> it ->]].
  by exists ("\" ++ String e t); split=> //; apply: InsideEscape.
apply: ensures_weaken (IH s _) _ => found [t [-> it ->]].
by exists (String c t); split=> //; apply: InsidePlain; rewrite //= quote slash.
Qed.

Lemma unescape_plain s : (if occurs "\" s then unescape s else s) = unescape s.
Proof.
case: ifP => //; elim: s => // c s IH; cbn [occurs unescape]; rewrite Ascii.eqb_sym.
by case: Ascii.eqb => // /IH <-.
Qed.

Lemma string_reads : reads parse_string quoted.
Proof.
move=> s; apply: bind_with (passP _ _) _ => t ->; apply: bind_with (scan_reads _ _) _ => -[raw rest] [u [-> iu e]].
case: ifP => // _; rewrite unescape_plain [raw]e; exists ("""" ++ u ++ """"); last by constructor.
by rewrite !appendA.
Qed.

Lemma digits_reads most : reads (parse_digits most) (fun t n => digits t /\ n = decimal t).
Proof.
move=> s; rewrite /parse_digits; case d: (digits (span _ s)) => //=; do 2![case: ifP => // _].
by exists (span digit s) => //; apply: span_skip.
Qed.

Lemma word_reads word j : spells word j -> reads (parse_word word j) spells.
Proof.
move=> wj s; suff: ensures (parse_word word j s) (fun found => s = word ++ found.2 /\ found.1 = j).
  by move/ensures_weaken; apply=> found [e1 e2]; exists word; rewrite ?e2.
elim: word s {wj} => // c word IH s; apply: bind_with (passP _ _) _ => t ->.
by apply: ensures_weaken (IH t) _ => found [-> ->].
Qed.

Lemma padded_reads A (p : parser A) R : reads p R -> reads (parse_padded p) (padded R).
Proof.
move=> pR s; apply: bind_with (pR _) _ => -[a rest] [t /= e Rt].
exists (span space s ++ t ++ span space rest); last by constructor; rewrite ?only_span.
by rewrite /= !appendA -span_skip -e -span_skip.
Qed.

Lemma commas_reads A (p : parser A) R fuel : reads p R -> reads (parse_commas p fuel) (commas R).
Proof.
move=> pR; elim: fuel => [|c fuel IH] s; apply: bind_with (pR _) _ => -[a rest] [t /= -> Rt];
  (case: afterP => [u ->|] //; last by exists t => //; constructor).
apply: bind_with (IH _) _ => -[l v] [w /= -> Rw].
by exists (t ++ "," ++ w); [rewrite !appendA | apply: CommasMore].
Qed.

Lemma until_reads A close (p : parser A) R : reads p R ->
  reads (parse_until close p) (fun t l => exists2 u, t = u ++ String close "" & only space u /\ l = [::] \/ commas R u l).
Proof.
move=> pR s; rewrite /parse_until; case: afterP => [t e|].
  exists (span space s ++ String close ""); first by rewrite appendA /= -e -span_skip.
  by exists (span space s) => //; left; rewrite only_span.
apply: bind_with (commas_reads _ pR _) _ => -[l t] [u /= -> Ru]; apply: bind_with (passP _ _) _ => v ->.
by exists (u ++ String close ""); [rewrite appendA | exists u => //; right].
Qed.

Lemma keyed_reads p R : reads p R -> reads (parse_keyed p) (keyed R).
Proof.
move=> pR s; apply: bind_with (padded_reads string_reads _) _ => -[key t] [k /= -> Rk].
apply: bind_with (passP _ _) _ => u ->; apply: bind_with (padded_reads pR _) _ => -[j v] [w /= -> Rw].
by exists (k ++ ":" ++ w); [rewrite !appendA | constructor].
Qed.

Lemma distinctP keys : distinct keys -> List.NoDup keys.
Proof.
elim: keys => [|key rest IH /andP[new {}/IH IH]]; constructor => // old; case/negP: new.
by elim: rest old {IH} => //= k rest IH [->|/IH->]; rewrite ?String.eqb_refl ?orbT.
Qed.

Lemma level_reads inner : (if inner is Some p then reads p spells else True) -> reads (parse_level inner) spells.
Proof.
move=> below [|c s] //; rewrite /parse_level; case: ifP => _.
  by apply: bind_with (digits_reads _ _) _ => -[n u] [t /= -> [dt ->]]; exists t => //; constructor.
case: ifP => _; first by apply: bind_with (string_reads _) _ => -[x u] [t /= -> qt]; exists t => //; constructor.
case: Ascii.eqb_spec => [->|_].
  case: inner below => // p /padded_reads pR; apply: bind_with (until_reads _ pR _) _ => -[l u] [_ /= -> [t -> ok]].
  by exists ("[" ++ t ++ "]") => //; case: ok => [[? ->]|?]; [apply: SpellsNoItems | apply: SpellsItems].
case: Ascii.eqb_spec => [->|_].
  case: inner below => // p /keyed_reads pR; apply: bind_with (until_reads _ pR _) _ => -[l u] [_ /= -> [t -> ok]].
  case: ifP => // /distinctP new; exists ("{" ++ t ++ "}") => //.
  by case: ok => [[? ->]|?]; [apply: SpellsNoKeys | apply: SpellsKeys].
case: Ascii.eqb_spec => [->|_].
  by apply: bind_with (digits_reads _ _) _ => -[n u] [t /= -> [dt ->]]; exists ("-" ++ t) => //; apply: SpellsNegative.
case: ifP => _; first exact: word_reads (SpellsBool true) _.
by case: ifP => _; [apply: word_reads (SpellsBool false) _ | apply: word_reads SpellsNull _].
Qed.

Lemma value_reads depth : reads (parse_value depth) spells.
Proof. by elim: depth => [|d IH]; apply: level_reads. Qed.

Lemma parse_spells bytes : ensures (parse_file bytes) (file_spells bytes).
Proof.
apply: bind_with (padded_reads (value_reads _) _) _ => -[j [|//]] [t /=].
by rewrite append0 /file_spells => ->.
Qed.

(** * Where bytes spell a value, a parser returns no other *)

Definition starts (p : ascii -> bool) s := if s is String c _ then p c else false.
(* What may follow a value, and what may follow an item with its spaces. *)
Definition ends_value s := ~~ starts digit s.
Definition ends_item s := ends_value s && ~~ starts space s.
Definition finds A (p : parser A) (R : string -> A -> Prop) (ends : string -> bool) :=
  forall t a rest, R t a -> ends rest -> ensures (p (t ++ rest)) (eq (a, rest)).

(* A value opens with no space and no closing bracket. *)
Definition opener c := ~~ space c && ~~ occurs c "]}".
Definition opens A (R : string -> A -> Prop) := forall t a rest, R t a -> starts opener (t ++ rest).
Definition opens_padded A (R : string -> A -> Prop) := forall t a rest, R t a -> starts opener (skip space (t ++ rest)).

Lemma pass_here c s : pass c (String c s) = Ok s. Proof. by rewrite /pass /= Ascii.eqb_refl. Qed.

Lemma skip_only p s t : only p s -> ~~ starts p t -> skip p (s ++ t) = t /\ span p (s ++ t) = s.
Proof.
move=> all stop; elim: s all => [_|c s IH /= /andP[-> /IH[-> ->]]] //.
by case: t stop => //= c t /negPf->.
Qed.

Lemma opener_not_space s : starts opener s -> ~~ starts space s. Proof. by case: s => // c s /andP[]. Qed.
Lemma digit_opener c : digit c -> opener c. Proof. by case: c => [[] [] [] [] [] [] [] []]. Qed.

Lemma quoted_opens : opens quoted. Proof. by move=> t a rest []. Qed.

Lemma spells_opens : opens spells.
Proof.
move=> t a rest [] // => [[]|[|c s] // /andP[/digit_opener]|s x /quoted_opens] //.
Qed.

Lemma padded_opens A (R : string -> A -> Prop) : opens R -> opens_padded (padded R).
Proof.
move=> oR t a rest [l s r b bl /(oR _ _ (r ++ rest)) first _].
by rewrite !appendA (skip_only bl (opener_not_space first)).1.
Qed.

Lemma keyed_opens R : opens_padded (keyed R).
Proof. by move=> t a rest [s key u j ks _]; rewrite appendA; apply: (padded_opens quoted_opens) ks. Qed.

Lemma string_finds : finds parse_string quoted ends_value.
Proof.
move=> _ _ rest [s ins] _; rewrite /parse_string !appendA [_ ++ _]/= pass_here.
suff found done : scan done (s ++ String """" rest) = Ok (reversed done s, rest).
  by cbn [bind]; rewrite found; cbn [bind reversed]; rewrite unescape_plain; case: ifP.
elim: ins done => // [c t|c t _ IH done]; last exact: IH.
by cbn [occurs append scan]; rewrite !negb_or => /and3P[/negPf-> /negPf-> _] _ IH done; apply: IH.
Qed.

Lemma digits_finds most s rest : digits s -> ends_value rest -> ensures (parse_digits most (s ++ rest)) (eq (decimal s, rest)).
Proof.
move=> ds stop; have /skip_only/(_ stop)[sk sp] : only digit s by case: s ds.
by rewrite /parse_digits sk sp; do 2![case: ifP => // _].
Qed.

Lemma padded_finds A (p : parser A) R : opens R -> finds p R ends_value -> finds (parse_padded p) (padded R) ends_item.
Proof.
move=> oR pR _ _ rest [l s r a bl Rs br] /andP[no_digit no_space].
rewrite /parse_padded !appendA (skip_only bl (opener_not_space (oR _ _ _ Rs))).1.
apply: bind_with (pR _ _ _ Rs _) _ => [|_ <-]; last by rewrite /= (skip_only br no_space).1.
by case: r br => // c r /andP[sp _]; apply/negP => /digit_opener/andP[]; rewrite sp.
Qed.

Lemma commas_finds A (p : parser A) R fuel :
  finds p R ends_item -> finds (parse_commas p fuel) (commas R) (fun s => ends_item s && ~~ after "," s).
Proof.
move=> pR t l rest Rt /andP[stop last]; elim: Rt fuel => [s a Rs|s a u more Rs _ IH] fuel.
  by case: fuel => [|c fuel]; apply: bind_with (pR _ _ _ Rs stop) _ => _ <-; case: after last.
rewrite !appendA; case: fuel => [|c fuel]; apply: bind_with (pR _ _ _ Rs _) _ => // _ <- //.
by apply: bind_with (IH _) _ => _ <-.
Qed.

Lemma until_finds A close (p : parser A) R s l rest :
  close = "]"%char \/ close = "}"%char -> opens_padded R -> finds p R ends_item ->
  only space s /\ l = [::] \/ commas R s l -> ensures (parse_until close p (s ++ String close rest)) (eq (l, rest)).
Proof.
move=> closing oR pR [[bs ->]|Rs]; rewrite /parse_until.
  by rewrite (skip_only bs _).1 /= ?Ascii.eqb_refl //; case: closing => ->.
have: starts opener (skip space (s ++ String close rest)) by case: Rs => [t a|t a u more] /oR // first _; rewrite appendA.
case: afterP => [t ->|_]; first by case: closing => ->.
by apply: bind_with (commas_finds _ pR Rs _) _ => [|_ <-]; [case: closing => -> | rewrite pass_here].
Qed.

Lemma keyed_finds p : finds p spells ends_value -> finds (parse_keyed p) (keyed spells) ends_item.
Proof.
move=> pR _ _ rest [s key t j ks tj] stop; rewrite !appendA.
apply: bind_with (padded_finds quoted_opens string_finds ks _) _ => // _ <-; rewrite [_ ++ _]/= pass_here; cbn [bind].
by apply: bind_with (padded_finds spells_opens pR tj stop) _ => _ <-.
Qed.

Lemma level_finds inner :
  (if inner is Some p then finds p spells ends_value else True) -> finds (parse_level inner) spells ends_value.
Proof.
move=> below t j rest tj stop.
have list s l : only space s /\ l = [::] \/ commas (padded spells) s l ->
    ensures (parse_level inner (("[" ++ s ++ "]") ++ rest)) (eq (JList l, rest)).
  move=> ok; rewrite !appendA; case: inner below => // p /(padded_finds spells_opens) pR.
  by apply: bind_with (until_finds rest (or_introl erefl) (padded_opens spells_opens) pR ok) _ => _ <-.
have object s l : only space s /\ l = [::] \/ commas (keyed spells) s l ->
    ensures (parse_level inner (("{" ++ s ++ "}") ++ rest)) (eq (JObject l, rest)).
  move=> ok; rewrite !appendA; case: inner below {list} => // p /keyed_finds pR.
  by apply: bind_with (until_finds rest (or_intror erefl) (@keyed_opens _) pR ok) _ => _ <-; case: ifP.
case: tj => [|[]|s ds|s ds|s x qs|s|s l|s|s l] //; try by [auto].
- have := digits_finds 20%z ds stop; case: s ds => // c s /andP[dc _] found.
  by cbn [append parse_level]; rewrite dc; apply: bind_with found _ => _ <-.
- by apply: bind_with (digits_finds 19%z ds stop) _ => _ <-.
- by have := string_finds qs stop; case: qs => u _ found; apply: bind_with found _ => _ <-.
Qed.

Lemma value_finds depth : finds (parse_value depth) spells ends_value.
Proof. by elim: depth => [|d IH]; apply: level_finds. Qed.

Lemma parse_unique bytes j : file_spells bytes j -> ensures (parse_file bytes) (eq j).
Proof.
move/(padded_finds spells_opens (value_finds NESTING)) => /(_ "" isT); rewrite append0 => found.
by apply: bind_with found _ => _ <-.
Qed.
