(* The rules by their names in FORMAT.md. A rule can be listed only with the proof that it is sound. *)
From Prodtd Require Export Rule.
From Prodtd Require EqualCheck PaperCheck PureCheck DenseCheck SchurWeylCheck.
From Prodtd Require BranchesCheck MeasurementCheck HarmonicCheck.
Local Open Scope string_scope.

Record proved_rule := Proved { name : string; check_step : rule; is_sound : sound check_step }.
Arguments Proved name {check_step}.

Definition rules :=
  [:: Proved "equal" EqualCheck.equal_sound;
      Proved "paper" PaperCheck.paper_sound;
      Proved "pure" PureCheck.pure_sound;
      Proved "dense" DenseCheck.dense_sound;
      Proved "schur-weyl" SchurWeylCheck.schur_weyl_sound;
      Proved "branches" BranchesCheck.branches_sound;
      Proved "measurement" MeasurementCheck.measurement_sound;
      Proved "harmonic" HarmonicCheck.harmonic_sound].
