(* Read the claim, and confirm that it follows from the steps' facts (FORMAT.md, "Steps and the claim"). *)
From Prodtd Require Import Envelope Sorting TraceNorm.
From Prodtd Require Export Rule.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope string_scope.

(** * What the facts give *)

Section Curve.
Local Open Scope ratio_scope.
Local Notation pair := (ratio * ratio)%type.
Variable facts : seq fact.

(* e ≤ L(γ), and β ≤ B₋(α). *)
Definition error_at_least gamma e := (e <=? 0) ||
  has (fun f => if f is Line g x then (0 <? g) && (e <=? qmin 1 (gamma / g) * x) else false) facts.
Definition beta_at_least alpha beta := (beta <=? 0) ||
  has (fun f => if f is Line g x then (0 <? g) && (beta <=? (x - alpha) / g) else false) facts.

Definition point_of f : option pair :=
  match f with Point a b => Some (a, b) | Cap g u => if 0 <? g then Some (u, u / g) else None | _ => None end.
Definition points := (0, 1) :: (1, 0) :: pmap point_of facts.

(* U(γ) ≤ u. *)
Definition error_at_most gamma u :=
  has (fun f => if f is Cap g x then (0 <? g) && (qmax 1 (gamma / g) * x <=? u) else false) facts ||
  has (fun p => p.1 + gamma * p.2 <=? u) points.

Definition share (p q : pair) alpha := (alpha - p.1) / (q.1 - p.1).
Definition on_segment (p q : pair) alpha := p.2 + share p q alpha * (q.2 - p.2).

(* The lower left corners of the points' convex hull, by falling α. Soundness needs only that each is a point. *)
Fixpoint add_corner (p : pair) (corners : seq pair) :=
  if corners is q :: rest then
    if q.2 <=? p.2 then corners
    else if (if rest is r :: _ then on_segment r p q.1 <=? q.2 else false) then add_corner p rest else p :: corners
  else [:: p].
Definition corners :=
  foldl (fun found p => add_corner p found) [::] (sort (fun p q => if p.1 =? q.1 then p.2 <=? q.2 else p.1 <? q.1) points).

(* B₊(α) ≤ β. *)
Fixpoint beta_at_most (corners : seq pair) alpha beta :=
  if corners is q :: rest then
    if q.1 <=? alpha then q.2 <=? beta else
    (if rest is p :: _ then (p.1 <=? alpha) && (on_segment p q alpha <=? beta) else false) || beta_at_most rest alpha beta
  else false.

Definition is_output d_hat := has (fun f => if f is Output d then qabs (d_hat - d) <=? d / 1000000 else false) facts.
End Curve.

(* (1 + ε/n)ⁿ rounded down, and (1 − ε/n)⁻ⁿ rounded up, for n = 2^squarings. *)
Section Exponential.
Variables (squarings : nat) (epsilon : ratio).
Let bits := (2 * Z.of_nat squarings)%z.
Definition sliver := (epsilon / qint (Zpos (pow2 (Z.of_nat squarings))))%q.
Definition exp_below := dyadic (iter squarings (fun x => Z.shiftr (x * x) bits) (units_down bits (1 + sliver))) bits.
Definition exp_above := dyadic (iter squarings (fun x => ceil_shiftr (x * x) bits) (units_up bits (qinv (1 - sliver)))) bits.
End Exponential.

(** * The claim *)

(* The parameter and the two ends, each as it is spelled and as a number. *)
Record enclosure := Enclosure { parameter_text : string; parameter : ratio; ends : json; low : ratio; high : ratio }.
Record claim := Claim { distance : enclosure; d_hat : ratio; error : option enclosure;
                        betas : seq enclosure; deltas : seq enclosure }.

Definition read_ends text x j :=
  let* lower := read_number "a claimed lower" (get "lower" j) in
  let* upper := read_number "a claimed upper" (get "upper" j) in Ok (Enclosure text x j lower upper).

Definition read_enclosure key most j ends :=
  let* x := read_number key (get key j) in let text := text_in (get key j) in
  expect (key ++ " is too large, or has over 100 characters") ((text_length text <=? 100)%z && (x <=? most)%q) ;;
  read_ends text x ends.

Definition read_error j :=
  fields "error_probability" [:: "prior"; "lower"; "upper"] [::] j ;;
  let* e := read_enclosure "prior" 1 j j in
  expect "the prior must lie strictly between 0 and 1" ((0 <? parameter e) && (parameter e <? 1))%q ;; Ok (Some e).

Definition read_listed key parameter quantity most claim :=
  optional key claim [::] (read_each key (fun j =>
    fields ("an item of " ++ key) [:: parameter; quantity] [::] j ;;
    fields quantity [:: "lower"; "upper"] [::] (get quantity j) ;; read_enclosure parameter most j (get quantity j))).

Definition read_claim version j :=
  fields "the claim" [:: "lower"; "upper"; "d_hat"]
    (if (version =? 1)%z then [::] else [:: "error_probability"; "points"; "deltas"]) j ;;
  let* distance := read_ends "" 1 j in
  let* d_hat := read_number "d_hat" (get "d_hat" j) in
  let* error := optional "error_probability" j None read_error in
  let* betas := read_listed "points" "alpha" "beta" 1 j in
  let* deltas := read_listed "deltas" "epsilon" "delta" 10000 j in
  Ok (Claim distance d_hat error betas deltas).

Definition SQUARINGS := 256%N.

Section Confirm.
Local Open Scope ratio_scope.
Variable facts : seq fact.

Definition confirm_error e :=
  let gamma := (1 - parameter e) / parameter e in
  require "claim.error-lower" (error_at_least facts gamma (low e / parameter e)) ;;
  require "claim.error-upper" (error_at_most facts gamma (high e / parameter e)).

Definition confirm_beta corners e :=
  require "claim.beta-lower" (beta_at_least facts (parameter e) (low e)) ;;
  require "claim.beta-upper" (beta_at_most corners (parameter e) (high e)).

Definition confirm_delta squarings e :=
  expect "epsilon is too large" (sliver squarings (parameter e) <? 1) ;;
  require "claim.delta-lower" (error_at_most facts (exp_above squarings (parameter e)) (1 - low e)) ;;
  require "claim.delta-upper" (error_at_least facts (exp_below squarings (parameter e)) (1 - high e)).

Definition confirm c :=
  require "claim.lower" (error_at_most facts 1 (1 - low (distance c))) ;;
  require "claim.upper" (error_at_least facts 1 (1 - high (distance c))) ;;
  require "claim.d-hat" (is_output facts (d_hat c)) ;;
  (if error c is Some e then confirm_error e else Ok tt) ;;
  let* _ := map_result (confirm_beta (if betas c is [::] then [::] else corners facts)) (betas c) in
  let* _ := map_result (confirm_delta SQUARINGS) (deltas c) in Ok tt.
End Confirm.

(** * Proofs *)

Local Open Scope ring_scope.

Lemma has_Forall A (P : A -> Prop) (test : A -> bool) s : List.Forall P s -> has test s -> exists2 a, P a & test a.
Proof. by elim=> //= a t Pa _ IH /orP[|//]; exists a. Qed.

Section Exponential.
Variables (n : nat) (epsilon : ratio).
Hypothesis epsilon0 : 0 <= qC epsilon.
Let bits := (2 * Z.of_nat n)%z.
Let bits0 : (0 <= bits)%z. Proof. by rewrite /bits; lia. Qed.

Lemma sliverE : qC (sliver n epsilon) = qC epsilon / (2 ^ n)%:R.
Proof. by rewrite qC_div qC_int zC_pow2 ?Nat2Z.id ?natrX //; lia. Qed.

Lemma exp_belowP : 0 <= qC (exp_below n epsilon) <= (1 + qC (sliver n epsilon)) ^+ (2 ^ n).
Proof.
have round x y : 0 <= x <= y -> 0 <= down (grid bits) x <= y.
  by case/andP=> x0 xy; rewrite down_ge0 // (le_trans _ xy) //; case/andP: (down_near (grid bits) (ger0_real x0)).
have s0 : 0 <= qC (sliver n epsilon) by rewrite sliverE divr_ge0 ?ler0n.
rewrite /exp_below -/bits qC_dyadic; move: (sliver _ _) s0 => x x0; move: (bits) bits0 round => b b0 round.
elim: n => [|k /andP[y0 le]]; first by rewrite units_downE // round // qCD qC1 lexx addr_ge0 ?ler01.
by rewrite iterS shiftr_down // round // zCM -mulrA -[_^-1 * _]/(_ * _) mulrACA mulr_ge0 // expnSr exprM expr2 ler_pmul.
Qed.

Lemma exp_aboveP : qC (sliver n epsilon) < 1 -> (1 - qC (sliver n epsilon)) ^- (2 ^ n) <= qC (exp_above n epsilon).
Proof.
have round x y : 0 <= x -> x <= y -> x <= up (grid bits) y.
  by move=> x0 xy; apply: (le_trans xy); case/andP: (up_near (grid bits) (ger0_real (le_trans x0 xy))).
rewrite /exp_above -/bits qC_dyadic -subr_gt0 -invr_gt0 -exprVn; move: (sliver _ _) => x /ltW x0.
move: (bits) bits0 round => b b0 round; elim: n => [|k le]; first by rewrite units_upE // round // qCV qCB qC1.
by rewrite iterS shiftr_up // round ?exprn_ge0 // zCM -mulrA mulrACA expnSr exprM expr2 ler_pmul ?exprn_ge0.
Qed.
End Exponential.

Definition is_read x j e :=
  [/\ qC (parameter e) = x, qC (low e) = number_in (get "lower" j) & qC (high e) = number_in (get "upper" j)].

Lemma read_endsP text x j : ensures (read_ends text x j) (is_read (qC x) j).
Proof. by apply: bind_with (read_number_in _ _) _ => l el; apply: bind_with (read_number_in _ _) _. Qed.

Lemma read_enclosureP key most j ends : ensures (read_enclosure key most j ends) (is_read (number_in (get key j)) ends).
Proof. by apply: bind_with (read_number_in _ _) _ => x <-; apply: bind_any => _; apply: read_endsP. Qed.

Lemma read_listedP key parameter quantity most claim : ensures (read_listed key parameter quantity most claim)
  (List.Forall2 (fun j => is_read (number_in (get parameter j)) (get quantity j)) (items_in (get key claim))).
Proof.
rewrite /read_listed /optional [get key claim]/get; case: lookup => [v|]; last by constructor.
by apply: bind_with (read_list_in _ _) _ => _ ->; apply: map_resultP => j; do 2![step=> _]; apply: read_enclosureP.
Qed.

Lemma each_confirmed (R : json -> enclosure -> Prop) (P : json -> Prop) (test : enclosure -> result unit) js es :
  (forall j e, R j e -> ensures (test e) (fun _ => P j)) -> List.Forall2 R js es ->
  ensures (map_result test es) (fun _ => List.Forall P js).
Proof.
move=> each; rewrite /map_result => all; elim: all [::] => [|j e js' es' Rje _ IH] done; first by constructor.
by apply: bind_with (each _ _ Rje) _ => u Pj; apply: ensures_weaken (IH _) _ => _; constructor.
Qed.

Section Sound.
Variables (s : seq (site CC)) (facts : seq fact).
Hypotheses (vs : states s) (hold : List.Forall (holds s) facts).
Let is_point (p : ratio * ratio) := point s (qC p.1) (qC p.2).

Lemma error_at_leastP gamma e : 0 <= qC gamma -> error_at_least facts gamma e -> line s (qC gamma) (qC e).
Proof.
move=> gamma0 /orP[|/(has_Forall hold)[[] // g x ge]]; first by rewrite qleE qC0 => /line_weaken; apply; apply: line0.
rewrite qltE qleE qC0 qCM => /andP[g0 /line_weaken]; apply; have [] := qmin_le 1 (gamma / g).
rewrite qC1 qC_div ler_pdivl_mulr // => c1 le; apply: line_moved (ge g0) => //; rewrite c1 andbT.
by apply: (@qminP (fun c => 0 <= qC c)); rewrite ?qC1 ?ler01 // qC_div divr_ge0 // ltW.
Qed.

Lemma pointsP : List.Forall is_point (points facts).
Proof.
constructor; first by rewrite /is_point qC0 qC1; apply: point01.
constructor; first by rewrite /is_point qC0 qC1; apply: point10.
elim: hold => [|[g e|g u|a b|d] rest ok _ IH] //=; last by constructor.
by rewrite qltE qC0; case: ifP => //= g0; constructor; rewrite // /is_point qC_div; apply: cap_point (ok g0).
Qed.

Lemma error_at_mostP gamma u : 0 <= qC gamma -> error_at_most facts gamma u -> cap s (qC gamma) (qC u).
Proof.
move=> gamma0 /orP[/(has_Forall hold)[[] // g x le]|/(has_Forall pointsP)[p ok]]; last first.
  by rewrite qleE qCD qCM => /cap_weaken; apply; apply: ok.
rewrite qltE qleE qC0 qCM => /andP[g0 /cap_weaken]; apply; have [] := qmax_ge 1 (gamma / g).
by rewrite qC1 qC_div ler_pdivr_mulr // => c1 ge; apply: cap_moved (le g0).
Qed.

Lemma cornersP : List.Forall is_point (corners facts).
Proof.
have := Permutation_Forall (Permutation_sym (sort_Permutation _ _)) pointsP; rewrite /corners => /(_ _) all.
set le := fun p q : _ * _ => _; elim: (all le) [::] (List.Forall_nil is_point) => // p rest pp _ IH found ok; apply: IH.
by elim: ok => [|q t pq pt IH] /=; do 2?case: ifP => _ //; do ?constructor.
Qed.

Lemma beta_at_mostP ps alpha beta : List.Forall is_point ps -> beta_at_most ps alpha beta -> point s (qC alpha) (qC beta).
Proof.
elim=> // q rest pq prest IH; cbn [beta_at_most]; rewrite 2!qleE.
have [le lb|lt /orP[|//]] := real_leP (qC_real q.1) (qC_real alpha); first exact: point_weaken pq.
case: prest => // p _ pp _; rewrite !qleE => /andP[le lb]; have gap : 0 < qC q.1 - qC p.1 by rewrite subr_gt0 (le_lt_trans le).
have range : 0 <= qC (share p q alpha) <= 1.
  by rewrite qC_div !qCB divr_ge0 ?(ltW gap) ?subr_ge0 // ler_pdivr_mulr // mul1r ler_add2r ltW.
apply: point_weaken (point_mix range pp pq); last by move: lb; rewrite qCD qCM qCB => lb; by_gap lb.
rewrite qC_div !qCB le_eqVlt; apply/predU1P; left.
by move: (qC p.1) (qC q.1) (qC alpha) (lt0r_neq0 gap) => x y z nz; field.
Qed.

Local Notation A := (kron rho s).
Local Notation B := (kron sigma s).

Lemma confirm_errorP j e : is_read (number_in (get "prior" j)) j e -> 0 < qC (parameter e) < 1 ->
  ensures (confirm_error facts e) (fun _ => error_claim A B j).
Proof.
rewrite /error_claim /confirm_error; case=> <- <- <- /andP[P0 /ltW P1]; cbv zeta; set gamma := (_ / parameter e)%q.
have gamma0 : 0 <= qC gamma by rewrite qC_div qCB qC1 divr_ge0 ?subr_ge0 // ltW.
have err T : qC (parameter e) * alpha_of A T + (1 - qC (parameter e)) * beta_of B T = risk A B (qC gamma) T * qC (parameter e).
  by rewrite /risk qC_div qCB qC1; move: (qC _) (alpha_of _ _) (beta_of _ _) (lt0r_neq0 P0) => P x y nz; field.
step=> /(error_at_leastP gamma0) ge; rewrite /require; case: ifP => // /(error_at_mostP gamma0)[T eT le].
split=> [M /ge|]; first by rewrite err qC_div ler_pdivr_mulr.
by exists T; rewrite // err -ler_pdivl_mulr // -qC_div.
Qed.

Lemma confirm_betaP ps j e : List.Forall is_point ps -> is_read (number_in (get "alpha" j)) (get "beta" j) e ->
  ensures (confirm_beta facts ps e) (fun _ => beta_claim A B j).
Proof.
move=> ok [ea el eh]; rewrite /confirm_beta; step=> ge; rewrite /require; case: ifP => // /(beta_at_mostP ok).
rewrite ea eh => p; split; last by move=> slack; apply: point_tests => //; apply: number_in_ge0.
rewrite -ea -el => T eT small; case/orP: ge => [|/(has_Forall hold)[[] // g x ge]].
  by rewrite qleE qC0 => /le_trans; apply; apply: beta_ge0.
rewrite qltE qleE qC0 qC_div qCB => /andP[g0 /le_trans]; apply; rewrite ler_pdivr_mulr //.
by have := ge g0 _ eT; rewrite /risk => above; by_gap (above +' small).
Qed.

Lemma confirm_deltaP n j e : is_read (number_in (get "epsilon" j)) (get "delta" j) e ->
  ensures (confirm_delta facts n e) (fun _ => delta_claim A B j).
Proof.
case=> ee el eh; have e0 : 0 <= qC (parameter e) by rewrite ee number_in_ge0.
rewrite /confirm_delta; step; rewrite qltE qC1 => small; have above := exp_aboveP e0 small.
have /andP[below0 below] := exp_belowP n e0.
have above0 : 0 <= qC (exp_above n (parameter e)) by apply: le_trans above; rewrite invr_ge0 exprn_ge0 // subr_ge0 ltW.
step=> /(error_at_mostP above0) le; rewrite /require; case: ifP => // /(error_at_leastP below0) ge.
exists (2 ^ n)%N; rewrite -ee -el -eh -sliverE //; split.
- by move: small; rewrite e0 sliverE // ltr_pdivr_mulr ?mul1r // ltr0n expn_gt0.
- rewrite -[qC (exp_above _ _)]mul1r in above; have /(cap_dist _ _ vs) := cap_moved vs (lexx 1) above le.
  by rewrite mul1r qCB qC1 subKr.
- rewrite -[qC (exp_below _ _)]mul1r in below; have one : 0 <= (1 : algC) <= 1 by rewrite ler01 lexx.
  by have /(line_dist _ _ vs) := line_moved vs one below ge; rewrite mul1r qCB qC1 subKr.
Qed.

Lemma confirm_distance j e d : is_read (qC 1) j e -> qC d = number_in (get "d_hat" j) ->
  error_at_most facts 1 (1 - low e) -> error_at_least facts 1 (1 - high e) -> is_output facts d -> distance_claim A B j.
Proof.
have one : 0 <= qC 1 by rewrite qC1 ler01.
rewrite /distance_claim; case=> _ <- <- <- /(error_at_mostP one) + /(error_at_leastP one); rewrite !qCB qC1.
move=> /(cap_D _ vs) lower /(line_D _ vs) upper /(has_Forall hold)[[] // x [D [le ge] factor]].
rewrite qleE qC_abs qCB qC_div qC_int -[1000000%z]/(1000 * 1000)%z zCM zC_pos -expr2 => near.
by exists D; split; [split | rewrite (dist_ge_le lower le) (dist_ge_le ge upper) | apply: factor (qC_real _) near].
Qed.
End Sound.

Lemma read_claimP version j : ensures (read_claim version j) (fun c => forall s facts, states s ->
  List.Forall (holds s) facts -> ensures (confirm facts c) (fun _ => claim_holds (kron rho s) (kron sigma s) j)).
Proof.
rewrite /read_claim; step=> _; apply: bind_with (read_endsP _ _ _) _ => e re; apply: bind_with (read_number_in _ _) _ => d rd.
apply: (@bind_with _ _ _ _ (fun o => forall v, lookup "error_probability" j = Some v ->
    exists2 x, o = Some x & is_read (number_in (get "prior" v)) v x /\ 0 < qC (parameter x) < 1)) => [|o ro].
  rewrite /optional /read_error; case: lookup => // v; step=> _; apply: bind_with (read_enclosureP _ _ _ _) _ => x rx.
  by step; rewrite !qltE qC0 qC1 => range _ [<-]; exists x.
apply: bind_with (read_listedP _ _ _ _ _) _ => bs rb; apply: bind_with (read_listedP _ _ _ _ _) _ => ds rds s facts vs hold.
rewrite /confirm; cbn [distance d_hat error betas deltas]; step=> lower; step=> upper; step=> output; apply: bind_eq => -[] ok.
have ps : List.Forall (fun p => point s (qC p.1) (qC p.2)) (if bs is [::] then [::] else corners facts).
  by case: (bs) => [|_ _]; [constructor | apply: cornersP].
apply: bind_with (each_confirmed (fun j e => confirm_betaP vs hold ps) rb) _ => _ all_betas.
apply: bind_with (each_confirmed (@confirm_deltaP _ _ vs hold _) rds) _ => _ all_deltas.
split=> // [|v /ro[x eo [rx range]]]; first exact: confirm_distance re rd lower upper output.
by have := confirm_errorP vs hold rx range; move: ok; rewrite eo => ->.
Qed.
