(* A computation gives a value or a refusal. [ensures r P] says that any value of r has P. *)
From Coq Require Export ZArith Ascii String.
From Coq Require DecimalString.
From mathcomp Require Export ssreflect ssrfun ssrbool eqtype ssrnat seq.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.

Inductive refusal := Rejected | Unreadable.
Inductive result A := Ok of A | Refused of refusal & string.
Arguments Refused {A}.

Definition bind A B (r : result A) (f : A -> result B) := match r with Ok a => f a | Refused k why => Refused k why end.
Notation "'let*' x := r 'in' k" := (bind r (fun x => k)) (at level 200, x pattern, r at level 100, k at level 200).
Notation "r ;; k" := (bind r (fun _ : unit => k)) (at level 100, k at level 200, right associativity).

(* A check under its name in FORMAT.md, a demand on the form of the file, and a limit. *)
Definition require name (ok : bool) := if ok then Ok tt else Refused Rejected ("a check fails [" ++ name ++ "]").
Definition expect why (ok : bool) := if ok then Ok tt else Refused Rejected why.
Definition limit what (ok : bool) := if ok then Ok tt else Refused Unreadable (what ++ " is beyond its limit").

Definition decimal_text n := DecimalString.NilZero.string_of_int (Z.to_int n).

(* A refusal inside r starts with "what index: ". *)
Definition within A what index (r : result A) :=
  if r is Refused k why then Refused k (what ++ " " ++ decimal_text index ++ ": " ++ why) else r.

Section Loops.
Variables A B : Type.

Fixpoint fold_result (f : B -> A -> result B) b s :=
  if s is a :: s' then let* b' := f b a in fold_result f b' s' else Ok b.

Fixpoint map_onto (f : A -> result B) done s :=
  if s is a :: s' then let* b := f a in map_onto f (b :: done) s' else Ok (rev done).
Definition map_result f := map_onto f [::].
End Loops.

Definition ensures A (r : result A) (P : A -> Prop) := if r is Ok a then P a else True.

Section Ensures.
Variables A B : Type.
Implicit Types (r : result A) (P : B -> Prop) (Q : A -> Prop).

Lemma ensuresP r Q : ensures r Q <-> forall a, r = Ok a -> Q a.
Proof. by case: r => [a|k why] /=; split=> // [? ? [<-]|]; last apply. Qed.

Lemma ensures_weaken r Q (Q' : A -> Prop) : ensures r Q -> (forall a, Q a -> Q' a) -> ensures r Q'.
Proof. by case: r => //= a qa; apply. Qed.

Lemma bind_with r f Q P : ensures r Q -> (forall a, Q a -> ensures (f a) P) -> ensures (bind r f) P.
Proof. by case: r => //= a qa; apply. Qed.

Lemma bind_eq r f P : (forall a, r = Ok a -> ensures (f a) P) -> ensures (bind r f) P.
Proof. by case: r => //= a; apply. Qed.

Lemma bind_any r f P : (forall a, ensures (f a) P) -> ensures (bind r f) P.
Proof. by case: r => /=. Qed.

Lemma bind_require name (ok : bool) k P : (ok -> ensures k P) -> ensures (require name ok ;; k) P.
Proof. by case: ok => //; apply. Qed.

Lemma bind_expect why (ok : bool) k P : (ok -> ensures k P) -> ensures (expect why ok ;; k) P.
Proof. by case: ok => //; apply. Qed.

Lemma bind_limit what (ok : bool) k P : (ok -> ensures k P) -> ensures (limit what ok ;; k) P.
Proof. by case: ok => //; apply. Qed.

Lemma withinP what index r Q : ensures r Q -> ensures (within what index r) Q.
Proof. by case: r. Qed.
End Ensures.

(* The invariant I relates the items done so far to the value. *)
Lemma fold_resultP A B (I : seq A -> B -> Prop) f b s : I [::] b ->
  (forall done a rest b, s = (done ++ a :: rest)%SEQ -> I done b -> ensures (f b a) (I (rcons done a))) ->
  ensures (fold_result f b s) (I s).
Proof.
elim: s I b => // a s IH I b start step; apply: bind_with (step [::] _ _ _ erefl start) _ => b' next.
by apply: (IH (fun done => I (a :: done))) => // done a' rest c e; apply: (step (a :: done) _ rest); rewrite e.
Qed.

Lemma map_resultP A B (R : A -> B -> Prop) f s :
  (forall a, ensures (f a) (R a)) -> ensures (map_result f s) (List.Forall2 R s).
Proof.
move=> each; suff /(_ [::]) : forall done,
    ensures (map_onto f done s) (fun t => exists2 u, t = (rev done ++ u)%SEQ & List.Forall2 R s u).
  by move/ensures_weaken; apply=> t [u ->].
elim: s => [|a s IH] done; first by exists [::]; rewrite ?cats0.
apply: bind_with (each a) _ => b ab; apply: ensures_weaken (IH _) _ => t [u -> su].
by exists (b :: u); [rewrite rev_cons cat_rcons | constructor].
Qed.

Lemma map_result_all A B (P : B -> Prop) (f : A -> result B) s :
  (forall a, ensures (f a) P) -> ensures (map_result f s) (List.Forall P).
Proof. by move/(@map_resultP _ _ (fun _ => P) _ s)/ensures_weaken; apply=> t; elim=> *; constructor. Qed.

Lemma Forall2_nth A B (R : A -> B -> Prop) a b s t :
  List.Forall2 R s t -> size t = size s /\ forall i, (i < size s)%N -> R (nth a s i) (nth b t i).
Proof. by elim=> //= x y u v xy _ [-> IH]; split=> // -[]. Qed.

Lemma Forall_nth A (P : A -> Prop) a s i : List.Forall P s -> (i < size s)%N -> P (nth a s i).
Proof. by move=> all; elim: all i => //= x u px _ IH []. Qed.

(* Pass one line of a computation: a test leaves its condition on the goal, and any other line its value. *)
Ltac step :=
  lazymatch goal with
  | |- ensures (bind (require _ _) _) _ => apply: bind_require
  | |- ensures (bind (expect _ _) _) _ => apply: bind_expect
  | |- ensures (bind (limit _ _) _) _ => apply: bind_limit
  | |- ensures (bind _ _) _ => apply: bind_any
  end.
