"""What programs may rely on. A name may be added to these lists, and none may leave them."""

import inspect
import json
import subprocess
import sys

import pytest
from commands import EXAMPLES, prodtd

import prodtd_check
import prodtd_ref
from prodtd_ref import errors, inputs

ZERO, PLUS = [[1, 0], [0, 0]], [[0.5, 0.5], [0.5, 0.5]]
ONE_QUBIT = EXAMPLES / "one_qubit.csv"
CLAIM = """verified lower upper d_hat estimate estimate_factor error_probability factor_confirmed interval_confirmed
    conventions sites steps warnings certificate"""
ANSWER = f"{CLAIM} lower_method upper_method rtol rtol_met mending reading gave_up interrupted"


def lacks(value, names):
    return [name for name in names.split() if not (name in value if isinstance(value, dict) else hasattr(value, name))]


def test_the_exported_names():
    names = "CertificationError InputError Result copies_needed estimate estimate_file tradeoff"
    assert prodtd_ref.__all__ == names.split() and not lacks(prodtd_ref, names)
    assert not lacks(prodtd_check, "Rejected Unreadable Verdict verify")
    assert (errors.InputError, errors.CertificationError) == (prodtd_ref.InputError, prodtd_ref.CertificationError)
    assert issubclass(errors.InputError, ValueError) and issubclass(prodtd_check.Unreadable, prodtd_check.Rejected)


@pytest.mark.parametrize(
    ("function", "in_order", "by_name"),
    [
        (prodtd_ref.estimate, "rhos sigmas copies", "method prior rtol kind repair labels jobs executor"),
        (prodtd_ref.estimate_file, "path sigma_path", "method prior rtol kind repair jobs executor"),
        (prodtd_ref.tradeoff, "rhos sigmas copies", "alpha epsilon rtol kind repair labels jobs executor"),
        (prodtd_ref.copies_needed, "rhos sigmas error", "prior alpha beta rtol kind repair labels jobs executor"),
        (inputs.read_file, "path sigma_path repair", "kind"),
        (inputs.from_states, "rhos sigmas copies labels repair", "kind"),
        (prodtd_check.verify, "data measure_room", ""),
    ],
)
def test_the_arguments(function, in_order, by_name):
    parameters = dict(inspect.signature(function).parameters)
    first = list(parameters.values())[: len(in_order.split())]
    assert [each.name for each in first if each.kind is each.POSITIONAL_OR_KEYWORD] == in_order.split()
    assert not lacks(parameters, by_name)


def test_the_attributes():
    found = prodtd_ref.copies_needed(ZERO, PLUS, 0.1)
    assert not lacks(found, "error prior alpha beta enough too_few enough_result too_few_result impossible rtol_met")
    result = found.enough_result
    assert isinstance(result, prodtd_ref.Result) and len(result.error_probability) == 2
    assert not lacks(result, "lower upper d_hat lower_method upper_method factor_confirmed rtol rtol_met mending save")
    assert not lacks(result, "prior points deltas reading gave_up interrupted save_html")
    verdict = prodtd_check.verify(json.dumps(result.certificate).encode())
    assert not lacks(verdict, "lower upper d_hat claim steps factor_confirmed interval_confirmed")
    assert not lacks(verdict, "error_probability points deltas answers")


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("estimate", "--certify --method --prior --rtol --as --repair --jobs --json"),
        ("tradeoff", "--certify --alpha --epsilon --html --rtol --as --repair --jobs --json"),
        ("copies", "--certify --error --prior --alpha --beta --rtol --as --repair --jobs --json"),
        ("audit", "--input --html --as --repair --json"),
    ],
)
def test_the_flags(command, flags):
    assert set(flags.split()) <= set(prodtd(command, "--help").out.split())


def test_the_json_keys(tmp_path):
    saved = tmp_path / "c.json"
    assert not lacks(prodtd("estimate", ONE_QUBIT, "--json").json, ANSWER)
    curve = prodtd("tradeoff", ONE_QUBIT, "--alpha", 0.1, "--epsilon", 0.1, "--certify", saved, "--json").json
    assert not lacks(curve, f"{ANSWER} points deltas html")
    counted = prodtd("copies", ONE_QUBIT, "--error", 0.3, "--json").json
    assert not lacks(counted, "verified target enough too_few impossible enough_result too_few_result certificates")
    assert not lacks(counted, "prior alpha beta rtol rtol_met interrupted reading conventions warnings")
    audited = prodtd("audit", saved, "--json").json
    assert not lacks(audited, f"{CLAIM} points deltas status sha256 html input checkers")
    assert not lacks(audited["steps"][1], "rule lower upper lines caps points backing checks")
    checked = json.loads(subprocess.check_output([sys.executable, "-m", "prodtd_check", saved, "--json"]))
    assert not lacks(checked, "verified factor_confirmed interval_confirmed steps sha256")
    for key in ("lower", "upper", "d_hat", "error_probability", "points", "deltas"):
        assert curve[key] == audited[key] == checked[key]
