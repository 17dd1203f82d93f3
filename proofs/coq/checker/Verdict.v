(* The whole checker: parse the bytes, read the instance, run each step, and confirm the claim. *)
From Prodtd Require Export Claim.
From Prodtd Require Import Parser Instance Rules.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.

Definition STEPS := 256%z.
Definition KEYS_SINCE_VERSION_2 := [:: "gamma"; "gammas"; "lines"; "points"; "tests"; "order"; "instruments"].

Record verdict := Verdict { claimed : claim; established : seq (string * seq fact) }.

Definition run_step version xs step : result (string * seq fact) :=
  let rule := text_in (get "rule" step) in
  expect "this step needs version 2 of the format"
    ((version =? 1)%z ==> ~~ (String.eqb rule "harmonic" || has (has_key^~ step) KEYS_SINCE_VERSION_2)) ;;
  expect "this rule needs a site at which the states differ" (nilp xs ==> String.eqb rule "equal") ;;
  if filter (fun r => String.eqb (name r) rule) rules is r :: _ then let* facts := check_step r xs step in Ok (rule, facts)
  else Refused Rejected "unknown rule".

Definition read_version j : result Z :=
  if ~~ String.eqb (text_in (get "format" j)) "prodtd-certificate" then Refused Unreadable "this is not a certificate"
  else if read_integer "version" 1 2 (get "version" j) is Ok version then Ok version
  else Refused Unreadable "unknown version; this checker reads 1 and 2".

(* The readers refuse all that well_spelled does, and say why. Testing it last spares each of them a proof of that. *)
Definition check_document j : result verdict :=
  let* version := read_version j in
  fields "the certificate" [:: "format"; "version"; "instance"; "claim"; "steps"] [::] j ;;
  let* c := read_claim version (get "claim" j) in
  let* listed := read_list "steps" (get "steps" j) in
  limit "the number of steps" (zsize listed <=? STEPS)%z ;;
  let* xs := read_instance version (get "instance" j) in
  let* steps := map_result (fun ij => within "step" (Z.of_nat ij.1) (run_step version xs ij.2)) (zip (iota 0 (size listed)) listed) in
  confirm (flatten (map snd steps)) c ;;
  expect "a value is not spelled as the format demands" (well_spelled j) ;; Ok (Verdict c steps).

Definition check bytes := let* j := parse_file bytes in check_document j.
Definition accepts bytes := if check bytes is Ok _ then true else false.

Lemma run_stepP version xs step :
  List.Forall good xs -> ensures (run_step version xs step) (fun found => List.Forall (holds (expanded xs)) found.2).
Proof.
move=> gxs; cbv beta zeta delta [run_step]; do 2![step=> _]; case: filter => // r _.
exact: bind_with (is_sound r _ step gxs) _.
Qed.

Lemma check_documentP j : ensures (check_document j) (fun _ => certificate_holds j).
Proof.
rewrite /check_document; step=> version; step=> _; apply: bind_with (read_claimP _ _) _ => c confirmed.
step=> listed; step=> _; apply: bind_with (read_instanceP _ _) _ => xs [vs gxs same].
apply: bind_with (map_result_all _ (fun ij => withinP _ _ (run_stepP version ij.2 gxs))) _ => steps each.
apply: bind_with (confirmed _ _ vs _) _ => [|_ true_claim]; last by step=> spelled; split.
apply: List.Forall_impl (fun f => holds_listed vs (expanded_states gxs) same) _ _.
by elim: each => [|found rest first _ others]; [constructor | apply/List.Forall_app].
Qed.

Lemma check_sound : accepts_only_truths accepts.
Proof.
move=> bytes; rewrite /accepts /check; have := parse_spells bytes; have := @parse_unique bytes.
case: parse_file => // j unique spelled; cbn [bind]; have := check_documentP j; case: check_document => // v true_j _.
by split=> [|j' /unique->]; first exists j.
Qed.
