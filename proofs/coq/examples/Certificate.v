(* The theorem is not vacuous: inside Coq, the checker accepts a real certificate and refuses two forgeries of it.
   The text is certificates/examples/pure-points.cert.json, with each quotation mark doubled. *)
From Prodtd Require Import Parser Verdict Specification.
Local Open Scope string_scope.

Definition certificate := "{""format"":""prodtd-certificate"",
""version"":2,
""claim"":{""lower"":""0.858985448"",""upper"":""0.8589854481"",""d_hat"":""0.38473396"",""points"":[{""alpha"":""0.05"",""beta"":{""lower"":""0.094224984979"",""upper"":""0.09422498498""}}]},
""instance"":{""sites"":[{""rho"":[[""1"",""0""],[""0"",""0""]],""sigma"":[[""16/25"",""12/25""],[""12/25"",""9/25""]],""copies"":3}]},
""steps"":[{""rule"":""paper"",""L"":""0.24"",""tau"":""4e-5"",""mu"":""2e-5"",""eta"":""6e-6"",""p"":20,""largest"":0,""t"":""2.30928560881876"",""sites"":[{""k"":50,""T"":""3f 666666679b9faccc 4ccb923ce1874e0d 4ccb923ce1874e0d d997c1c2edeaa1df"",""omega"":""26 399930bedc 1332e48f25 1332e48f25 666cf4124"",""x"":""24 666516dc7 -8886c925f -8886c925f -666516dc7"",""a"":""1e 33328b78 -444364b1 -444364b1 -33328b14"",""S"":""1e 9 0 0 9"",""h"":""1c 58ae4d5 -763dbd0 -763dbd0 -58ae4d5""}]},{""rule"":""pure"",""bits"":61,""lines"":[{""gamma"":""7460253720498816614213/10000000000000000000000"",""e"":""0.120294229475722327148""}],""points"":[{""alpha"":""1/20"",""beta"":""0.09422498497949508431484""}]}]}
".

(* Coq's virtual machine evaluates both sides of && and ||, and so would run the test of positivity at its longest
   precision. With them unfolded it skips what the extracted program skips. *)
Definition check_lazily := Eval cbv beta delta [check check_document run_step Rules.rules Instance.read_instance
  Instance.read_sites Instance.read_site States.read_state PaperCheck.check_paper PaperCheck.check_site
  Held.hbelow Held.hpositive is_below is_positive andb orb] in check.
Lemma check_lazilyE : check = check_lazily. Proof. exact: erefl. Qed.

Example certificate_accepted : accepts certificate.
Proof. by rewrite /accepts check_lazilyE; vm_compute. Qed.

Fixpoint replaced old new s :=
  if String.prefix old s then new ++ substring (String.length old) (String.length s) s
  else if s is String c t then String c (replaced old new t) else "".

(* The first claims D ≥ 0.86, and the second that a test with α ≤ 0.05 has β ≤ 0.0942. Both are false. *)
Example forged_distance_refused :
  check (replaced "0.858985448" "0.86" certificate) = Refused Rejected "a check fails [claim.lower]".
Proof. by rewrite check_lazilyE; vm_compute. Qed.

Example forged_beta_refused :
  check (replaced "0.09422498498" "0.0942" certificate) = Refused Rejected "a check fails [claim.beta-upper]".
Proof. by rewrite check_lazilyE; vm_compute. Qed.

(* The same certificate with an error probability and a δ, so that its claim has every key. *)
Definition full_certificate := replaced """points"""
  """error_probability"":{""prior"":""0.5"",""lower"":""7.05e-2"",""upper"":""7.06e-2""},
   ""deltas"":[{""epsilon"":""1/10"",""delta"":{""lower"":""0.84"",""upper"":""0.86""}}],""points""" certificate.

Example full_certificate_accepted : accepts full_certificate.
Proof. by rewrite /accepts check_lazilyE; vm_compute. Qed.

(* Each of these six files is JSON, and the meanings of Specification.v would misread it. None is well spelled. *)
Definition spelling_with old new := if parse_file (replaced old new certificate) is Ok j then Some (well_spelled j) else None.

Example capital_exponent_misspelled : spelling_with "0.8589854481" "1E-5" = Some false. Proof. by vm_compute. Qed.
Example negative_number_misspelled : spelling_with "0.858985448" "-0.5" = Some false. Proof. by vm_compute. Qed.
Example bare_number_misspelled : spelling_with """0.8589854481""" "1" = Some false. Proof. by vm_compute. Qed.
Example decimal_entry_misspelled : spelling_with "16/25" "0.5" = Some false. Proof. by vm_compute. Qed.
Example quoted_copies_misspelled : spelling_with """copies"":3" """copies"":""1000""" = Some false. Proof. by vm_compute. Qed.
Example unlisted_point_misspelled :
  let point := "{""alpha"":""0.05"",""beta"":{""lower"":""0.094224984979"",""upper"":""0.09422498498""}}" in
  spelling_with ("[" ++ point ++ "]") point = Some false.
Proof. by vm_compute. Qed.
Example small_exponent_well_spelled : spelling_with "0.8589854481" "1e-5" = Some true. Proof. by vm_compute. Qed.

Local Open Scope ring_scope.

Local Ltac evaluate :=
  rewrite /fraction /natural /=;
  repeat match goal with |- context [Pos.to_nat ?p] =>
    let n := eval vm_compute in (Pos.to_nat p) in change (Pos.to_nat p) with n
  end;
  field.

Example numbers_mean_what_they_spell :
  [/\ number_in (JString "3/5") = 3%:R / 5%:R, number_in (JString "0.6") = 3%:R / 5%:R,
      number_in (JString "6e-1") = 3%:R / 5%:R & complex_in (JString "-1/2-1/3j") = - 2%:R^-1 - 'i / 3%:R].
Proof. by split; rewrite /number_in /complex_in; evaluate. Qed.

Definition document := Eval vm_compute in if parse_file certificate is Ok j then j else JNull.
Lemma document_parsed : parse_file certificate = Ok document. Proof. by vm_compute. Qed.

Lemma accepted_holds bytes j : accepts bytes -> parse_file bytes = Ok j -> certificate_holds j.
Proof. by case/check_sound=> _ true_of parsed; apply: true_of; have := parse_spells bytes; rewrite parsed. Qed.

(* What the theorem gives for this file: a lower bound on D for three copies of the two qubit states that it spells. *)
Example certificate_meaning : exists A B : 'M[algC]_2,
  [/\ A 0 0 = 1, B 0 1 = 12%:R / 25%:R & D_ge (nseq 3 (Site A B)) (number_in (JString "0.858985448"))].
Proof.
have [_ _ [[D [[_ [M eM gain]] /andP[low _] _]] _ _ _]] := accepted_holds _ _ certificate_accepted document_parsed.
pose state rows := matrix_in 2 2 (JList [seq JList (map JString row) | row <- rows]).
exists (state [:: [:: "1"; "0"]; [:: "0"; "0"]]), (state [:: [:: "16/25"; "12/25"]; [:: "12/25"; "9/25"]]).
split; last by exists M; [exact: eM | exact: le_trans low gain].
  by rewrite mxE /complex_in; evaluate.
by rewrite mxE /complex_in; evaluate.
Qed.
