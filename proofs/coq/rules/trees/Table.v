(* Tables with integer keys from 0, for the sites, the nodes and the labels, where a list would be too slow. *)
From Prodtd Require Export Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Section Table.
Variable A : Type.

Inductive table := Blank | Slot of table & option A & table.

Fixpoint fetch_at p t :=
  if t is Slot l v r then match p with xH => v | xO p => fetch_at p l | xI p => fetch_at p r end else None.

Fixpoint store_at p v t :=
  let: (l, w, r) := if t is Slot l w r then (l, w, r) else (Blank, None, Blank) in
  match p with xH => Slot l v r | xO p => Slot (store_at p v l) w r | xI p => Slot l w (store_at p v r) end.

Definition fetch k t := if Z.succ k is Zpos p then fetch_at p t else None.
Definition store k v t := if Z.succ k is Zpos p then store_at p v t else t.

Fixpoint table_from k s := if s is a :: s' then store k (Some a) (table_from (Z.succ k) s') else Blank.
Definition table_of := table_from 0.

Lemma fetch_blank k : fetch k Blank = None.
Proof. by rewrite /fetch; case: Z.succ => // -[]. Qed.

Lemma fetch_store k k' v t : fetch k (store k' v t) = if (k =? k') && (0 <=? k) then v else fetch k t.
Proof.
have at_ p q u : fetch_at p (store_at q v u) = if Pos.eqb p q then v else fetch_at p u.
  by elim: q p u => [q IH|q IH|] [p|p|] [|l w r] //=; rewrite ?IH //; case: p.
rewrite /fetch /store; case e: (Z.succ k) => [|p|p]; try by case: ifP => //; lia.
by case e': (Z.succ k') => [|q|q]; rewrite ?at_; do ![case: ifP] => //; lia.
Qed.

Lemma fetch_table_of d s k a :
  fetch k (table_of s) = Some a -> exists2 i, (i < size s)%N & k = Z.of_nat i /\ a = nth d s i.
Proof.
rewrite /table_of -{2}[k]Z.sub_0_r; elim: s 0 => [|x s IH] from; rewrite /= ?fetch_blank // fetch_store.
by case: ifP => [e [<-]|_ /IH[i lt [e ->]]]; [exists 0%N | exists i.+1]; rewrite //=; split=> //; lia.
Qed.
End Table.
Arguments Blank {A}.

(** * Counts *)

Definition count_of k (t : table Z) := odflt 0 (fetch k t).

Fixpoint add_counts (t u : table Z) :=
  match t, u with
  | Slot l v r, Slot l' v' r' => Slot (add_counts l l') (Some (odflt 0 v + odflt 0 v')) (add_counts r r')
  | Blank, _ => u
  | _, Blank => t
  end.

Lemma count_of_add k t u : count_of k (add_counts t u) = count_of k t + count_of k u.
Proof.
rewrite /count_of /fetch; case: Z.succ => // p.
by elim: p t u => [p IH|p IH|] [|l v r] [|l' v' r'] //=; rewrite Z.add_0_r.
Qed.

Definition look_up A what (t : table A) k : result A :=
  if fetch k t is Some a then Ok a else reject what " is out of range".

Lemma look_upP A what (t : table A) k : ensures (look_up what t k) (fun a => fetch k t = Some a).
Proof. by rewrite /look_up; case: fetch. Qed.
