(* Tr(A − B)₊, the largest gain of an effect, where the traces of A and B may differ. With γσ for B it is 1 − Err(γ).

   eigen_positive_part   it is the sum of the positive eigenvalues
   distance_moved        it moves no more than the gain of each effect does
   isometry_distance     filling both matrices up with zeros leaves it unchanged *)
From Prodtd Require Export TraceNorm.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section PositivePart.
Context {C : numClosedFieldType}.

Lemma eigen_positive_part n (A B V : 'M[C]_n) d : V *m V^† = 1%:M -> (forall i, d i \is Num.real) ->
  A - B = in_basis V d -> is_distance A B (\sum_i (0 <= d i)%R%:R * d i).
Proof.
move=> VV real eX; pose m j : C := (0 <= d j)%R%:R; rewrite -(tr_in_basis VV); split; last first.
  by exists (in_basis V m); [apply: in_basis_effect => // i; rewrite ler0n lern1 leq_b1 | rewrite eX in_basisM].
apply: (@dist_le_positive_part _ _ _ _ _ (in_basis V (fun i => m i * d i - d i))).
- by apply/in_basis_psd => // i; case: (boolP (0 <= d i)); rewrite ?mul1r ?mul0r.
- by apply/in_basis_psd => // i; rewrite /m subr_ge0; case: (real_ge0P (real i)) => [_|/ltW]; rewrite ?mul1r ?mul0r.
- by rewrite eX in_basisB; apply: eq_in_basis => i; rewrite /m; ring.
Qed.

Lemma distance_unique n (A B : 'M[C]_n) D D' : is_distance A B D -> is_distance A B D' -> D = D'.
Proof. by move=> [le ge] [le' ge']; apply/le_anti; rewrite (dist_ge_le ge le') (dist_ge_le ge' le). Qed.

Lemma distance_moved n (A B A' B' : 'M[C]_n) D D' e : is_distance A B D -> is_distance A' B' D' ->
  (forall M, effect M -> \tr (M *m (A - B)) <= \tr (M *m (A' - B')) + e) -> D <= D' + e.
Proof. by move=> [_ [M eM ge]] [/(_ _ eM) le _] /(_ _ eM) near; by_gap (ge +' near +' le). Qed.

Lemma scaled_distance n (A B : 'M[C]_n) g : psd A -> psd B -> 0 <= g -> exists D, is_distance A (g *: B) D.
Proof. by move=> [hA _] + g0 => /(psdZ g0)[hB _]; apply: distance_exists. Qed.

Lemma norm_le_effect n (M X : 'M[C]_n) u : effect M -> norm_le X u -> \tr (M *m X) <= u.
Proof. by case=> pM qM [_]; apply; split; rewrite // opprK; apply: psdD (psd1 _). Qed.

Lemma isometry_distance m n (P : 'M[C]_(m, n)) A B D :
  P^† *m P = 1%:M -> is_distance A B D -> is_distance (P *m A *m P^†) (P *m B *m P^†) D.
Proof.
move=> PP [le [M [pM qM] ge]]; have pull N : \tr (N *m (P *m A *m P^† - P *m B *m P^†)) = \tr (P^† *m N *m P *m (A - B)).
  by rewrite -mulmxBl -mulmxBr !mulmxA mxtrace_mulC !mulmxA.
split=> [N [pN /(psd_congr_adj P) qN]|].
  by rewrite pull le //; split; [apply: psd_congr_adj | rewrite mulmxBr mulmxBl mulmx1 PP in qN].
exists (P *m M *m P^†); last by rewrite pull !mulmxA PP mul1mx -(mulmxA M) PP mulmx1.
split; first exact: psd_congr.
apply: psd_same (psdD (gram_psd (1%:M - P *m P^†)) (psd_congr P qM)) _.
by rewrite adjB adj1 adjM adjK; expand; rewrite -(mulmxA P P^† P) PP mulmx1; linear.
Qed.

End PositivePart.
