(* What a rule is given, what it returns, and what it must prove (FORMAT.md, "Steps and the claim"). *)
From Prodtd Require Export Facts Reading Held.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

(* A differing site. `place` is its index in the list as written, which messages give. *)
Record entry := Entry { is_diagonal : bool; levels : nat; rho_held : held is_diagonal levels;
                        sigma_held : held is_diagonal levels; copies_of : positive; place : Z }.
Definition no_entry := @Entry false 0 (mzero 0 0) (mzero 0 0) 1 0%z.

(* The two states written out. A rule that may meet a long diagonal tests `may_write` first. *)
Definition DIMENSION := 256%z.
Definition may_write x := limit "the dimension of a site that is written out" (Z.of_nat (levels x) <=? DIMENSION)%z.
Definition rho_of x := written (rho_held x).
Definition sigma_of x := written (sigma_held x).

Inductive fact := Line (gamma e : ratio) | Cap (gamma u : ratio) | Point (a b : ratio) | Output (d_hat : ratio).
Definition Lower l := Cap 1 (1 - l).
Definition Upper u := Line 1 (1 - u).

(* From the differing sites and the whole step, "rule" key included. *)
Definition rule := seq entry -> json -> result (seq fact).

Definition site_of x : site CC := Site (mxC (rho_of x)) (mxC (sigma_of x)).
Definition expanded xs := flatten [seq nseq (nat_of_pos (copies_of x)) (site_of x) | x <- xs].
Definition good x := valid (site_of x) /\ mxC (rho_of x) != mxC (sigma_of x).

Definition holds (s : seq (site CC)) f :=
  match f with
  | Line gamma e => 0 < qC gamma -> line s (qC gamma) (qC e)
  | Cap gamma u => 0 < qC gamma -> cap s (qC gamma) (qC u)
  | Point a b => point s (qC a) (qC b)
  | Output d =>
    exists2 D, D_is s D & forall d_hat, d_hat \is Num.real -> `|d_hat - qC d| <= qC d / 1000%:R ^+ 2 -> estimates D d_hat
  end.

Definition sound (check : rule) :=
  forall xs step, List.Forall good xs -> ensures (check xs step) (List.Forall (holds (expanded xs))).

Lemma holds_lower s l : states s -> D_ge s (qC l) -> holds s (Lower l).
Proof. by move=> vs /(cap_D _ vs) ge _; rewrite qCB qC1. Qed.

Lemma holds_upper s u : states s -> D_le s (qC u) -> holds s (Upper u).
Proof. by move=> vs /(line_D _ vs) le _; rewrite qCB qC1. Qed.

Lemma expanded_cons x xs : expanded (x :: xs) = nseq (nat_of_pos (copies_of x)) (site_of x) ++ expanded xs.
Proof. by []. Qed.

Section Good.
Variables (xs : seq entry) (good_xs : List.Forall good xs).

Lemma expanded_states : states (expanded xs).
Proof. by elim: good_xs => // x t [[vr vs] _] _ IH; rewrite expanded_cons; elim: (nat_of_pos _). Qed.

Lemma expanded_differing : differing (expanded xs) = expanded xs.
Proof.
by elim: good_xs => // x t [_ ne] _ IH; rewrite expanded_cons; elim: (nat_of_pos _) => //= k ->; rewrite ne.
Qed.

(* The same sites, indexed as Statements.v has them. *)
Definition entry_at (i : 'I_(size xs)) := nth no_entry xs i.

Lemma entry_at_enum : map entry_at (enum 'I_(size xs)) = xs.
Proof. by rewrite (map_comp (nth no_entry xs) val) val_enum_ord -/(mkseq _ _) mkseq_nth. Qed.

Lemma entry_at_good i : good (entry_at i).
Proof. exact: Forall_nth. Qed.

Lemma expanded_repeated : expanded xs = [seq site_of (entry_at i) | i <- repeated (fun i => copies_of (entry_at i))].
Proof.
rewrite -{1}entry_at_enum /expanded /repeated map_flatten -!map_comp; congr flatten.
by apply: eq_map => i /=; rewrite map_nseq.
Qed.

Lemma expanded_lists : lists (expanded xs) (fun i => site_of (entry_at i)) (fun i => copies_of (entry_at i)).
Proof. by split; [apply: expanded_states | rewrite expanded_differing -expanded_repeated]. Qed.
End Good.
