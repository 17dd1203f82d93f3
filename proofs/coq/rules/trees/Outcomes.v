(* The outcomes of a diagonal site, from which each rule of a tree makes its leaf (FORMAT.md, "Diagonal leaves"). *)
From Prodtd Require Export Tree.
Set Implicit Arguments.
Unset Strict Implicit.

Definition two_rows n (u v : seq gauss) du dv := tab2 g0 g0 n (fun x y => (Ratio x.1 du, Ratio y.1 dv)) u v.
Definition first_row m n (A : mat m n) := nth [::] (mrows A) 0.

(* Each outcome's P and Q. *)
Definition outcomes_of x : result (seq (ratio * ratio)) :=
  let A := rho_held x in let B := sigma_held x in
  expect "a leaf without matrices needs a diagonal site" (is_diagonal x) ;;
  Ok (two_rows (levels x) (first_row A) (first_row B) (mden A) (mden B)).

Local Open Scope ring_scope.

Section Weighted.
Variable n : nat.
Implicit Types (p q : 'I_n -> CC) (i : 'I_n).

Definition level i : 'M[CC]_n := delta_mx i i.
Definition weighted p := \sum_i p i *: level i.

Lemma level_mul i j : level i *m level j = level i *+ (i == j).
Proof. by rewrite mul_delta_mx_cond; case: eqP => [->|]. Qed.

Lemma weighted_level p i : weighted p *m level i = p i *: level i.
Proof.
rewrite mulmx_suml (bigD1 i) //= big1 ?addr0 => [|j /negPf ji]; rewrite -scalemxAl level_mul ?eqxx //.
by rewrite ji scaler0.
Qed.

Lemma level_weighted p i : level i *m weighted p = p i *: level i.
Proof.
rewrite mulmx_sumr (bigD1 i) //= big1 ?addr0 => [|j /negPf ji]; rewrite -scalemxAr level_mul ?eqxx //.
by rewrite eq_sym ji scaler0.
Qed.

Lemma weighted_mul p q : weighted p *m weighted q = weighted (fun i => p i * q i).
Proof. by rewrite mulmx_suml; apply: eq_bigr => i _; rewrite -scalemxAl level_weighted scalerA. Qed.

Lemma tr_level i : \tr (level i) = 1.
Proof. by rewrite /mxtrace (bigD1 i) //= big1 ?addr0 => [|j /negPf ji]; rewrite mxE ?eqxx ?ji. Qed.

Lemma dot_level i j : dot (level i) (level j) = (i == j)%:R.
Proof. by rewrite /dot adj_delta level_mul raddfMn /= tr_level. Qed.

Lemma level_gram i : level i = delta_mx i 0 *m (delta_mx i 0 : 'cV_n)^†.
Proof. by rewrite adj_delta mul_delta_mx. Qed.

Lemma weighted_psd p : (forall i, 0 <= p i) -> psd (weighted p).
Proof. by move=> p0; apply: psd_sum => i _; rewrite level_gram; apply/psdZ/gram_psd. Qed.
End Weighted.

Definition classical (a : site CC) (w : 'I_(dim a) -> ratio * ratio) :=
  [/\ rho a = weighted (fun i => qC (w i).1), sigma a = weighted (fun i => qC (w i).2)
    & forall i, 0 <= qC (w i).1 /\ 0 <= qC (w i).2].
Arguments classical : clear implicits.

Lemma two_rowsE n u v du dv :
  two_rows n u v du dv = codom (fun i : 'I_n => (Ratio (nth g0 u i).1 du, Ratio (nth g0 v i).1 dv)).
Proof.
rewrite -(codom_iota (fun i => (Ratio (nth g0 u i).1 du, Ratio (nth g0 v i).1 dv))) /two_rows.
elim: n u v => // n IH u v; rewrite /mkseq /= IH !nth0 (iotaDl 1 0) -map_comp; congr cons.
by apply: eq_map => i; rewrite /= !nth_behead.
Qed.

Lemma outcomes_ofP x : valid (site_of x) ->
  ensures (outcomes_of x) (fun listed => exists2 w, listed = codom w & classical (site_of x) w).
Proof.
case: x => [[] n A B c k] // [[pA _] [pB _]]; eexists; first exact: two_rowsE.
have each (X : mat 1 n) : psd (mxC (@written true n X)) ->
    mxC (@written true n X) = weighted (fun i => qC (entry_re X 0 i)) /\ forall i : 'I_n, 0 <= qC (entry_re X 0 i).
  rewrite written_diagonal => pX; have pos i : 0 <= mxC X 0 i by have := psd_diag i pX; rewrite mxE eqxx.
  have e (i : 'I_n) : qC (entry_re X 0 i) = mxC X 0 i by rewrite (entry_reE X 0 i); apply/Creal_ReP/ger0_real.
  by split=> [|i]; rewrite ?e // diag_mx_sum_delta; apply: eq_bigr => i _; rewrite e.
have [[eA A0] [eB B0]] := (each A pA, each B pB).
by split=> [||i]; [apply: eA | apply: eB | split; [apply: A0 | apply: B0]].
Qed.
