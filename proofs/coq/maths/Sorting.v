(* MathComp's sort permutes a list of any type. *)
From Coq Require Export Permutation.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq path.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma perm_eq_Permutation (s t : seq nat) : perm_eq s t -> Permutation s t.
Proof.
elim: s t => [|i s IH] t; first by rewrite perm_sym => /perm_nilP->.
move=> st; have it : i \in t by rewrite -(perm_mem st) mem_head.
case/splitPr: it st => u v; rewrite perm_sym -cat1s perm_catCA perm_cons perm_sym => /IH.
exact: Permutation_cons_app.
Qed.

Lemma sort_Permutation A (le : rel A) s : Permutation (sort le s) s.
Proof.
case: s => // a t; have [indices /perm_eq_Permutation same ->] := perm_iota_sort le a (a :: t).
by rewrite -[X in Permutation _ X](mkseq_nth a); apply: (Permutation_map (nth a (a :: t)) same).
Qed.
