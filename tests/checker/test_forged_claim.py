"""A claim is accepted at exactly the ends that a plain reading derives from the steps' facts, and not a hair inside."""

import json
import random
from fractions import Fraction
from unittest import mock

import mpmath
import pytest
from forging import stopped_only_by
from plain.claim import Facts
from reference import to_fraction

from prodtd_check import Rejected, verify
from prodtd_check.record import Bounds, Check, Record
from prodtd_check.rules import RULES

HAIR = Fraction(1, 2**2000)
SITE = {"rho": [["1", "0"], ["0", "0"]], "sigma": [["1/2", "0"], ["0", "1/2"]]}
D_HAT = Fraction(1, 2)


def verdict(claim, paper=(), other=(), version=2):
    """The verdict on a claim, were these the facts that a `paper` step and another step establish."""
    claim = {"lower": "0", "upper": "1", "d_hat": D_HAT} | claim
    document = {"format": "prodtd-certificate", "version": version, "claim": claim, "instance": {"sites": [SITE]}}
    steps = [{"rule": "paper"}, {"rule": "pure"}]
    data = json.dumps(document | {"steps": steps}, default=str)
    of_paper = Bounds(*(map(Fraction, paper or (0, 1))), D_HAT)
    of_other = Bounds.of(*([fact[1:] for fact in other if fact[0] == kind] for kind in ("line", "cap", "point")))
    with mock.patch.dict(RULES, paper=lambda *_: of_paper, pure=lambda *_: of_other):
        return verify(data.encode())


def true_facts(rng):
    """Loose facts about the curve √α + √β = 1, on which Err(γ) = γ/(1 + γ)."""

    def drawn(most):
        return [Fraction(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(rng.randint(0, most))]

    def loose():
        return 1 + Fraction(rng.randint(0, 3), 16)

    facts = [("line", gamma, gamma / (1 + gamma) / loose()) for gamma in drawn(3)]
    facts += [("cap", gamma, gamma / (1 + gamma) * loose()) for gamma in drawn(2)]
    return facts + [("point", (x / (1 + x)) ** 2 * loose(), loose() / (1 + x) ** 2) for x in drawn(7)]


def enclosures(rng, facts):
    """The two checks, the derived ends, and the claim that given ends make."""
    prior, alpha, epsilon = Fraction(rng.randint(1, 9), 10), Fraction(rng.randint(0, 9) ** 2, 81), rng.randint(0, 9)
    distance = [1 - end for end in reversed(facts.error(1))]
    yield "claim.lower", "claim.upper", distance, lambda ends: ends
    error = facts.error_probability(prior)
    yield "claim.error-lower", "claim.error-upper", error, lambda ends: {"error_probability": {"prior": prior, **ends}}
    beta = facts.beta(alpha)
    yield "claim.beta-lower", "claim.beta-upper", beta, lambda ends: {"points": [{"alpha": alpha, "beta": ends}]}
    if epsilon < 4:
        at = Fraction(epsilon, 3)
        delta = facts.delta(at)
        yield "claim.delta-lower", "claim.delta-upper", delta, lambda ends: {"deltas": [{"epsilon": at, "delta": ends}]}


@pytest.mark.parametrize("seed", range(30))
def test_each_end_is_what_the_facts_give(seed):
    rng = random.Random(seed)
    facts = true_facts(rng)
    # A rule that says nothing of D still gives the trivial cap and line.
    for low, high, ends, claim in enclosures(rng, Facts([*facts, ("cap", 1, 1)])):

        def attempt(lower, upper, claim=claim):
            return lambda: verdict(claim({"lower": Fraction(lower), "upper": Fraction(upper)}), other=facts)

        attempt(*ends)()
        stopped_only_by(low, attempt(ends[0] + HAIR, ends[1]))
        if ends[1]:
            stopped_only_by(high, attempt(ends[0], ends[1] - HAIR))


def test_a_bound_on_the_distance_is_a_line_and_a_cap():
    error = {"prior": "1/4", "lower": "1/8", "upper": "1/4"}
    point = {"alpha": "1/4", "beta": {"lower": "1/4", "upper": "3/4"}}
    found = verdict({"error_probability": error, "points": [point]}, paper=("1/4", "1/2"))
    assert found.error_probability == (Fraction(1, 4), Fraction(1, 8), Fraction(1, 4))
    assert found.points == ((Fraction(1, 4), Fraction(1, 4), Fraction(3, 4)),)


@pytest.mark.parametrize("epsilon", ["1e-30", "0.7", "50"])
def test_delta_is_taken_at_the_true_exponential(epsilon):
    # Err(γ) = min(1, γb) at a point (0, b), and the line at a steeper slope gives the same from below.
    with mpmath.workdps(150):
        slope = to_fraction(mpmath.exp(mpmath.mpf(epsilon)))
    b = Fraction(1, 2**80)
    facts, true = [("point", Fraction(0), b), ("line", 1 / b, Fraction(1))], 1 - slope * b
    margin = slope * b / 10**70
    verdict({"deltas": [{"epsilon": epsilon, "delta": {"lower": true - margin, "upper": true + margin}}]}, other=facts)
    for ends in ({"lower": true, "upper": "1"}, {"lower": "0", "upper": true}):
        with pytest.raises(Rejected, match=r"claim\.delta"):
            verdict({"deltas": [{"epsilon": epsilon, "delta": ends}]}, other=facts)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_output_is_claimed_to_one_part_in_a_million(sign):
    edge = D_HAT * (1 + Fraction(sign, 10**6))
    verdict({"d_hat": edge})
    stopped_only_by("claim.d-hat", lambda: verdict({"d_hat": edge + sign * HAIR}))


def test_what_the_sharp_bounds_confirm():
    def sharp(lower, upper):
        return [("cap", Fraction(1), 1 - lower), ("line", Fraction(1), 1 - upper)]

    least = D_HAT / Fraction("4.73")
    assert verdict({}, other=sharp(least, 1)).factor_confirmed
    assert not verdict({}, (least, 1), sharp(least - HAIR, 1)).factor_confirmed
    with mock.patch(f"{__name__}.D_HAT", Fraction(1, 10)):
        assert verdict({}, other=sharp(Fraction("0.4"), Fraction("0.473"))).factor_confirmed
        assert not verdict({}, other=sharp(Fraction("0.4"), Fraction("0.473") + HAIR)).factor_confirmed
    ends = Fraction(1, 4), Fraction(1, 2)
    claim = dict(zip(("lower", "upper"), ends, strict=True))
    assert verdict(claim, ends, sharp(*ends)).interval_confirmed
    assert not verdict(claim, ends, sharp(ends[0] - HAIR, ends[1])).interval_confirmed
    assert not verdict(claim, ends, sharp(ends[0], ends[1] + HAIR)).interval_confirmed


def test_every_end_is_shown_rounded_outward():
    thirds = {"lower": "1/3", "upper": "2/3"}
    shown = {"lower": "3.33333333333e-1", "upper": "6.66666666667e-1"}
    found = verdict(thirds | {"deltas": [{"epsilon": "0/1", "delta": thirds}]}, ("1/3", "2/3"))
    assert found.claim == shown | {"d_hat": "5e-1"}
    assert found.error_probability == (Fraction(1, 2), Fraction(1, 6), Fraction(1, 3))
    assert verdict({"upper": "7"}).error_probability.lower == 0
    error = {"prior": "0.5", "lower": "1.66666666666e-1", "upper": "3.33333333334e-1"}
    assert found.answers == {"error_probability": error, "deltas": [{"epsilon": "0/1", "delta": shown}]}


ANY = {"lower": "0", "upper": "1"}


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        *[({"error_probability": {"prior": prior, **ANY}}, "strictly between") for prior in ("0", "1")],
        ({"error_probability": {"prior": "1.01", **ANY}}, "at most 1"),
        ({"error_probability": {"prior": "0." + "5" * 96 + "e-9", **ANY}}, "at most 100 characters"),
        ({"points": [{"alpha": "1.01", "beta": ANY}]}, "at most 1"),
        ({"points": []}, "one or more"),
        ({"deltas": [{"epsilon": "10001", "delta": ANY}]}, "at most 10000"),
        ({"deltas": [{"epsilon": "1", "delta": ANY | {"note": ""}}]}, "unknown key"),
    ],
)
def test_a_malformed_claim(claim, cause):
    with pytest.raises(Rejected, match=cause):
        verdict(claim)


def test_a_file_of_version_1_claims_the_distance_alone():
    with pytest.raises(Rejected, match="unknown key 'points'"):
        verdict({"points": [{"alpha": "0", "beta": ANY}]}, version=1)


def test_the_record_keeps_the_least_room_of_a_check():
    record = Record(measure_room=True)
    for left, right, where in ((1, 4, "a"), (Fraction(-4, 3), -1, "b"), (Fraction(1, 3), 1, "c")):
        record.at_most("a.check", "left ≤ right", left, right, where)
    assert record.checks["a.check"] == Check("left ≤ right", 3, Fraction(1, 4), "b")
