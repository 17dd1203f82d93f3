"""Whole runs: the choice of bounds, the claim, and what the checker makes of it."""

import json
import random
from fractions import Fraction

import mpmath
import pytest
from families import bloch, probs, random_site
from forging import stopped_only_by
from reference import to_fraction, to_mpmath

import prodtd_check
from prodtd_ref.arithmetic.decimals import rounded_outward, spelled
from prodtd_ref.bounds import choice
from prodtd_ref.instance import Instance, Site
from prodtd_ref.parallel.workers import Workers
from prodtd_ref.questions.distance import certify


def run(sites, method="best", rtol=None):
    return certify(Instance(tuple(sites)), method, rtol and Fraction(rtol), Workers())


def rules(result):
    return {step["rule"] for step in result.certificate["steps"]}


def verify(document):
    return prodtd_check.verify(json.dumps(document).encode())


def fidelity(sites):
    total = mpmath.mpf(1)
    for site in sites:
        values, basis = mpmath.eighe(to_mpmath(site.rho))
        root = basis * mpmath.diag([mpmath.sqrt(abs(x)) for x in values])
        squares = mpmath.eighe(root.H * to_mpmath(site.sigma) * root, eigvals_only=True)
        total *= sum(mpmath.sqrt(abs(x)) for x in squares) ** site.copies
    return total


def test_a_tree_that_fails_in_doubles_leaves_the_other_bounds(monkeypatch):
    sites = [random_site(random.Random(0), 3, copies=20)]
    monkeypatch.setattr(choice.general, "bounds", lambda *_: Fraction(float("nan")))
    result, paper = run(sites), run(sites, "paper")
    assert "search failed" in result.gave_up[0].reason
    assert paper.lower <= result.lower < result.upper <= paper.upper
    assert rules(result) == {"paper"}


@pytest.mark.parametrize("seed", range(6))
def test_the_interval_is_never_wider_than_the_papers_or_fuchs_van_de_graafs(seed):
    rng = random.Random(seed)
    sizes = [rng.choice([2, 3]) for _ in range(5)]
    sites = [random_site(rng, size, rng.randint(1, size), rng.choice([30, 1000]), rng.randint(2, 9)) for size in sizes]
    best, paper = run(sites), run(sites, "paper")
    assert rules(best) == {"paper", "branches", "measurement"}
    assert paper.lower <= best.lower <= best.upper <= paper.upper
    assert best.d_hat == paper.d_hat
    with mpmath.workdps(80):
        f = fidelity(sites)
        assert to_fraction(1 - f) <= best.lower
        assert best.upper <= to_fraction(mpmath.sqrt(1 - f**2)) * (1 + Fraction(1, 10**6))
    assert verify(best.certificate).factor_confirmed


def test_equal_sites_drop_out_before_the_choice():
    rng = random.Random(0)
    spectator, sites = random_site(rng, 5).rho, [random_site(rng), random_site(rng, 3)]
    padded, plain = run([Site(spectator, spectator, 10**9), *sites]), run(sites)
    assert rules(padded) == {"paper", "dense"}
    assert (padded.lower, padded.upper) == (plain.lower, plain.upper)


def test_identical_sites_count_as_copies():
    site = Site(bloch(0, 0, "0.9"), bloch("0.1", 0, "0.9"))
    assert rules(run([site] * 20)) == {"paper", "schur-weyl"}


def test_the_dense_rule_goes_past_its_default_size_with_fewer_digits_unless_rtol_asks():
    rng = random.Random(3)
    sites = [random_site(rng, size) for size in (3, 3, 3, 5)]
    quick = run(sites)
    assert quick.upper <= quick.lower * Fraction("1.001")
    sharp = run(sites, rtol="1e-5")
    assert "dense" in rules(sharp)
    assert sharp.rtol_met


def test_an_accuracy_out_of_reach_still_gives_an_interval():
    rng = random.Random(4)
    result = run([random_site(rng, closeness=50, copies=10) for _ in range(3)], rtol="1e-6")
    assert not result.rtol_met
    assert result.upper <= result.lower * Fraction(12, 10)


def test_far_apart_states_with_a_trillion_copies():
    result = run([Site(bloch(0, 0, "0.98"), bloch("0.02", 0, "0.97"), 10**12)])
    assert 1 - Fraction(1, 10**20) < result.lower <= result.upper == 1


def test_the_claim_shows_an_error_of_1e_minus_30():
    low, high = run([Site(probs("1/2", "1/2"), probs("0.9", "0.1"), 600)]).error_probability
    assert Fraction(1, 10**31) < low <= high < low * Fraction(1001, 1000)


@pytest.mark.parametrize(
    ("check", "key", "factor"),
    [
        ("claim.lower", "lower", "1.00001"),
        ("claim.upper", "upper", "0.99999"),
        ("claim.d-hat", "d_hat", "1.00001"),
        ("claim.d-hat", "d_hat", "0.99999"),
    ],
)
def test_a_claim_beyond_the_steps(check, key, factor):
    document = run([random_site(random.Random(0))]).certificate
    document["claim"][key] = str(Fraction(document["claim"][key]) * Fraction(factor))
    stopped_only_by(check, lambda: verify(document))


def test_a_claim_of_equality_about_unequal_states():
    state = probs("1/2", "1/2")
    document = run([Site(state, state)]).certificate
    assert verify(document).upper == 0
    document["instance"]["sites"][0]["sigma"] = probs(1, 0).rows()
    assert stopped_only_by("equal.sites", lambda: verify(document)).upper == 0


def test_the_papers_steps_alone_do_not_confirm_its_factor():
    assert not verify(run([random_site(random.Random(0))], "paper").certificate).factor_confirmed


@pytest.mark.parametrize("x", ["1/3", "1/7000", "2/3", "0.5", "1", "0"])
@pytest.mark.parametrize("scale", [0, 30, 700])
def test_claims_round_outward_and_keep_both_ends_digits(x, scale):
    small = Fraction(x) / 10**scale
    for value in (small, 1 - small):
        lower, upper = rounded_outward(value, value, 10)
        assert lower <= value <= upper <= lower + min(value, 1 - value) / 10**8
        assert (Fraction(spelled(lower)), Fraction(spelled(upper))) == (lower, upper)
