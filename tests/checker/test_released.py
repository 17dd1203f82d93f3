"""Certificates that release 0.1.0 wrote keep the verdicts that it gave them. Neither is ever regenerated."""

import json
from hashlib import sha256
from pathlib import Path

import pytest

from prodtd_check import verify
from prodtd_check.__main__ import main

ROOT = Path(__file__).parents[2]
VERDICTS = json.loads(Path(__file__).with_name("released_verdicts.json").read_bytes())


@pytest.mark.parametrize("name", VERDICTS)
def test_the_command_prints_what_it_did(name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["prodtd-check", str(ROOT / name), "--json"])
    assert main() == 0
    assert json.loads(capsys.readouterr().out).items() >= VERDICTS[name]["printed"].items()


@pytest.mark.parametrize("name", VERDICTS)
def test_each_step_establishes_exactly_what_it_did(name):
    every = [step.bounds for step in verify((ROOT / name).read_bytes()).steps]
    spelled = repr([(str(bounds.lower), str(bounds.upper), str(bounds.d_hat)) for bounds in every])
    assert sha256(spelled.encode()).hexdigest() == VERDICTS[name]["bounds"]


def test_every_rule_of_version_1_is_among_them():
    used = {rule for verdict in VERDICTS.values() for rule in verdict["printed"]["steps"]}
    assert used >= {"equal", "paper", "pure", "dense", "schur-weyl", "branches", "measurement"}
