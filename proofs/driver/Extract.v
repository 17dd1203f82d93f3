(* The checker as OCaml, with every mapping that extraction makes by hand.

   The three stock libraries map booleans, lists, pairs and options to OCaml's, bytes to characters, and binary
   integers to Zarith's. The three hints need no trust: Numbers.v checks each answer. *)
From Coq Require Import ExtrOcamlBasic ExtrOcamlString ExtrOcamlZBigInt.
From Prodtd Require Import Report Verdict.

Extract Constant sqrt_hint => "(fun x -> Gmp.sqrt (Gmp.abs x))".
Extract Constant log2_hint => "(fun x -> Gmp.of_int (Gmp.numbits x - 1))".
Extract Constant gcd_hint => "Gmp.gcd".

Set Warnings "-extraction-reserved-identifier,-extraction-opaque-accessed".
Extraction "build/checker.ml" check as_json as_lines.
