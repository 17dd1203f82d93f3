(* The verdict as prodtd-check prints it. Nothing here is proved: it only repeats a claim that has been accepted. *)
From Prodtd Require Import Verdict.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.
Local Open Scope Z_scope.

(** * Numbers. A spelling such as 0.999e-9 could pass for another number, so only plain ones are repeated. *)

Definition leads_nonzero s := digits s && ~~ String.prefix "0" s.

Definition is_plain s :=
  let mantissa := before "e" s in let whole := before "." mantissa in let places := past "." mantissa in
  if occurs "e" s then
    [&& leads_nonzero whole, text_length whole =? 1, text_length places <=? 200,
        String.prefix "-" (past "e" s) & leads_nonzero (past "-" s)]
  else among [:: "0"; "1"] s || String.prefix "0." s.

Fixpoint trimmed s := if s is String c t then if only (Ascii.eqb "0") s then "" else String c (trimmed t) else "".

(* About 12 digits. *)
Definition rounded_text (round : ratio -> Z) x :=
  let x := qred x in
  if (x =? 0)%q then "0" else if (x =? 1)%q then "1" else
  let places := 12 + Z.max (bit_length (Zpos (qden x)) - bit_length (qnum x)) 0 * 30103 / 100000 in
  if decimal_text (round (x * qint (zpow 10 places))%q) is String c t then
    String c (if trimmed t is "" then "" else "." ++ trimmed t) ++ "e" ++ decimal_text (text_length t - places)
  else "".

Definition shown round j x := if is_plain (text_in j) then text_in j else rounded_text round x.

Record row := Row { given : string; least : string; most : string }.

Definition row_of e :=
  Row (parameter_text e) (shown qfloor (get "lower" (ends e)) (low e)) (shown qceil (get "upper" (ends e)) (qmin (high e) 1)).

Definition error_row c :=
  if error c is Some e then row_of e else
  let half x := ((1 - qmin x 1) / 2)%q in
  Row "0.5" (rounded_text qfloor (half (high (distance c)))) (rounded_text qceil (half (low (distance c)))).

Section Verdict.
Variables (v : verdict) (digest : string).
Let c := claimed v.
Let D := row_of (distance c).
Let estimate := shown qceil (get "d_hat" (ends (distance c))) (d_hat c).

Let sharp := flatten [seq step.2 | step <- established v & ~~ String.eqb step.1 "paper"].
Let encloses lower upper := error_at_most sharp 1 (1 - lower) && error_at_least sharp 1 (1 - upper).
Let interval_confirmed := encloses (low (distance c)) (high (distance c)).
Let factor_confirmed := encloses (d_hat c / (473 / 100))%q (d_hat c * (473 / 100))%q.
Let names := "states" :: rcons (map fst (established v)) "claim".

Let text s := """" ++ s ++ """".
Let pair key value := text key ++ ": " ++ value.
Let object pairs := "{" ++ concat ", " pairs ++ "}".
Let list items := "[" ++ concat ", " items ++ "]".
Let flag (b : bool) := if b then "true" else "false".
Let both r := [:: pair "lower" (text (least r)); pair "upper" (text (most r))].
Let listed key parameter quantity es :=
  let item r := object [:: pair parameter (text (given r)); pair quantity (object (both r))] in
  if es is [::] then [::] else [:: pair key (list [seq item (row_of e) | e <- es])].

Definition as_json := object (flatten
  [:: pair "verified" "true" :: both D;
      [:: pair "d_hat" (text estimate);
          pair "error_probability" (let r := error_row c in object (pair "prior" (text (given r)) :: both r))];
      listed "points" "alpha" "beta" (betas c); listed "deltas" "epsilon" "delta" (deltas c);
      [:: pair "factor_confirmed" (flag factor_confirmed); pair "interval_confirmed" (flag interval_confirmed);
          pair "steps" (list (map text names)); pair "sha256" (text digest)]]).

Let basis (sharp : bool) := if sharp then "by the sharp bounds alone" else "by the paper's results".
Let between what r := least r ++ " <= " ++ what ++ " <= " ++ most r.

Definition as_lines := flatten
  [:: [seq name ++ ": its checks hold" | name <- names];
      [:: "The states are those listed in the file with SHA-256 " ++ digest;
          "D̂ = " ++ estimate ++ " is within a factor of 4.73 of D, " ++ basis factor_confirmed;
          "The interval holds " ++ basis interval_confirmed;
          let r := error_row c in between "the least error" r ++ ", when ρ has the probability " ++ given r];
      [seq between "the least β" r ++ " at α = " ++ given r | r <- map row_of (betas c)];
      [seq between "δ" r ++ " at ε = " ++ given r | r <- map row_of (deltas c)];
      [:: "VERIFIED: " ++ between "D" D ++ ", where D = ½‖ρ − σ‖₁"]].
End Verdict.
