"""Whatever the bytes, the checker gives a verdict or one clear line."""

import json
import random
from fractions import Fraction
from pathlib import Path

import fuzzing
import pytest

from prodtd_check import Rejected, Unreadable, limits, reading, tree, verify
from prodtd_check.rules import RULES

EXAMPLES = Path(__file__).parents[2] / "certificates" / "examples"
STATE = [["1/2", "0"], ["0", "1/2"]]


def certificate(state=STATE, site=(), **changes):
    parts = {
        "format": "prodtd-certificate",
        "version": 1,
        "instance": {"sites": [{"rho": state, "sigma": state, **dict(site)}]},
        "claim": {"lower": "0", "upper": "0", "d_hat": "0"},
        "steps": [{"rule": "equal"}],
    }
    return json.dumps(parts | changes).encode()


def with_upper(upper):
    return certificate(claim={"lower": "0", "upper": upper, "d_hat": "0"})


def corner(size, entry):
    return [[entry if i == j == 0 else "0" for j in range(size)] for i in range(size)]


GOOD = certificate()
UNREADABLE = {
    "not JSON in UTF-8": GOOD.decode().encode("utf-16"),
    "Extra data": GOOD + GOOD,
    "not a certificate": b'{"sites": []}',
    "unknown version 3": certificate(version=3),
    "unknown version 0": certificate(version=0),
    "unknown version True": certificate(version=True),
    "unknown version '1'": certificate(version="1"),
    "duplicate key 'upper'": GOOD.replace(b'"upper"', b'"upper": "1", "upper"'),
    "duplicate key 'rho'": GOOD.replace(b'"sigma"', b'"\\u0072ho"'),
    "bare number 0.5": with_upper(0.5),
    "bare number NaN": with_upper(float("nan")),
    "bare number 1e999999999": GOOD.replace(b'"version": 1', b'"version": 1e999999999'),
    "bare number 9999": GOOD.replace(b'"version": 1', b'"version": ' + b"9" * 10**5),
    "nests deeper": b"[" * 10**5,
    "deeper than the limit": b'["\\\\", "\\"", ' + b"[" * 10**5,
    "dimension beyond the limit": certificate(corner(limits.DIMENSION + 1, "1")),
    "upper has more digits": with_upper("0." + "1" * limits.DIGITS),
    "rho has more digits": certificate([["1/" + "1" * (limits.DIGITS + 1)]]),
    "exponent beyond the limit": with_upper("1e999999999"),
    "upper has an exponent": with_upper(f"1e-{limits.EXPONENT + 1}"),
    "common denominator": certificate([[f"1/1{'0' * 19_000}{i}{j}" for j in range(3)] for i in range(3)]),
}
REJECTED = {
    "unknown rule 'trust'": certificate(steps=[{"rule": "trust"}]),
    r"unknown rule \[\]": certificate(steps=[{"rule": []}]),
    "step 1: unknown rule None": certificate(steps=[{"rule": "equal"}, 7]),
    r"harmonic\): this step needs version 2": certificate(steps=[{"rule": "harmonic"}]),
    r"dense\): this step needs version 2": certificate(steps=[{"rule": "dense", "gamma": "1"}]),
    "steps must be a list": certificate(steps=[]),
    "unknown key 'note'": certificate(note=""),
    "lacks the key 'd_hat'": certificate(claim={"lower": "0", "upper": "0"}),
    "sites must be a list": certificate(instance={"sites": []}),
    "upper must be a nonnegative number": with_upper("1/0"),
    "number in a string, not '١'": with_upper("١"),
    "copies of site 0 .* not 0": certificate(site={"copies": 0}),
    "copies of site 0 .* not True": certificate(site={"copies": True}),
    f"not {limits.COPIES + 1}": certificate(site={"copies": limits.COPIES + 1}),
    "label of site 0": certificate(site={"label": 1}),
    r"\\x1b\[2J": certificate(site={"label": "\x1b[2J", "copies": 0}),
    "sigma must be a list of 2": certificate(site={"sigma": [["1"]]}),
    "a row of site 0, rho": certificate([["1", "0"], ["0"]]),
    "entry '1/0'": certificate([["1/0"]]),
    "entry 1,": certificate([[1]]),
}


@pytest.mark.parametrize("cause", UNREADABLE | REJECTED)
def test_a_refusal_is_one_line_that_names_its_cause(cause):
    with pytest.raises(Rejected, match=cause) as caught:
        verify((UNREADABLE | REJECTED)[cause])
    assert isinstance(caught.value, Unreadable) == (cause in UNREADABLE)
    assert str(caught.value).isprintable() and len(str(caught.value)) < 200


def test_every_truncation_is_unreadable():
    for length in range(len(GOOD)):
        with pytest.raises(Unreadable, match="cut short"):
            verify(GOOD[:length])


def test_values_at_the_limits_are_read():
    assert verify(b"\xef\xbb\xbf" + certificate(corner(limits.DIMENSION, "1"), {"copies": limits.COPIES})).upper == 0
    assert verify(certificate(site={"label": '\\"' + "[" * 99})).upper == 0
    assert verify(with_upper(f"1e-{limits.EXPONENT}")).upper == Fraction(1, 10**limits.EXPONENT)
    assert verify(with_upper("1/" + "9" * limits.DIGITS)).upper == Fraction(1, 10**limits.DIGITS - 1)


def test_witness_integers():
    assert reading.integers("ff -1 0", "a row") == [255, -1, 0]
    assert reading.integers("f" * (limits.BITS // 4), "a row") == [2**limits.BITS - 1]
    with pytest.raises(Unreadable, match="longer than the limit"):
        reading.integers("1" + "0" * (limits.BITS // 4), "a row")
    for text in ("", "1  2", " 1", "0x1", "1_0", "+1", "F", "1-1", "1\n", 1):
        with pytest.raises(Rejected, match="hexadecimal"):
            reading.integers(text, "a row")
    with pytest.raises(Rejected, match="the bits of"):
        reading.matrix({"bits": limits.BITS + 1, "re": ["1"]}, "a witness", 1, 1)


def test_the_limit_on_file_size(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", len(GOOD))
    assert verify(GOOD).upper == 0
    with pytest.raises(Unreadable, match="larger than the limit"):
        verify(GOOD + b" ")


@pytest.fixture(scope="module")
def honest():
    return [path.read_bytes() for path in sorted(EXAMPLES.glob("*.cert.json"))]


def test_the_limits_on_a_tree():
    with pytest.raises(Unreadable, match="more pairs than the limit"):
        tree.grouping("0", "a merge", limits.PAIRS + 1, 1)
    document = json.loads((EXAMPLES / "ladder.cert.json").read_bytes())
    [step] = [step for step in document["steps"] if step["rule"] == "measurement"]
    step["nodes"][0]["memory"] = limits.MEMORY + 1
    with pytest.raises(Rejected, match=f"memory .* from 1 to {limits.MEMORY}"):
        verify(json.dumps(document).encode())


def test_the_limit_on_steps():
    assert verify(certificate(steps=[{"rule": "equal"}] * limits.STEPS)).upper == 0
    with pytest.raises(Unreadable, match="more steps than the limit"):
        verify(certificate(steps=[{"rule": "equal"}] * (limits.STEPS + 1)))


@pytest.mark.parametrize(
    ("spelled", "shown"),
    [
        ("0.25", "0.25"),
        ("2.5e-40", "2.5e-40"),
        ("1/3", "3.33333333334e-1"),
        ("0.25e-9", "2.5e-10"),
        ("0." + "9" * 60 + "e-9", "1e-9"),
        ("0/7", "0"),
        ("7", "1"),
        ("1/1" + "0" * 9000, "1e-9000"),
    ],
    ids=lambda text: text[:20],
)
def test_the_verdict_shows_a_plain_decimal_rounded_outward(spelled, shown):
    assert verify(with_upper(spelled)).claim["upper"] == shown


def test_the_verdict_says_whether_the_interval_rests_on_the_paper():
    document = json.loads((EXAMPLES / "dense.cert.json").read_bytes())
    assert verify(json.dumps(document).encode()).interval_confirmed
    paper = verify(json.dumps(document).encode()).steps[1].bounds
    document["steps"][-1]["slack"] = "1"
    document["claim"] |= {"lower": str(paper.lower), "upper": "1"}
    verdict = verify(json.dumps(document).encode())
    assert not verdict.interval_confirmed
    assert 0 <= paper.lower - Fraction(verdict.claim["lower"]) < paper.lower / 10**10


def test_mutated_certificates_are_rejected_or_still_true(honest):
    assert {step["rule"] for data in honest for step in json.loads(data)["steps"]} == set(RULES)
    rng, accepted = random.Random(1), 0
    for data in honest:
        truth, instance = verify(data), json.loads(data)["instance"]
        for index in range(min(150, 200_000 // len(data))):
            mutant = (fuzzing.mutated_json if index % 4 else fuzzing.mutated_bytes)(rng, data)
            try:
                verdict = verify(mutant, measure_room=index % 2 == 0)
            except Rejected as error:
                assert str(error).isprintable()
                continue
            accepted += 1
            if json.loads(mutant)["instance"] == instance:
                assert all(s.bounds.lower <= truth.upper and truth.lower <= s.bounds.upper for s in verdict.steps)
    assert 0 < accepted < 25 * len(honest)
