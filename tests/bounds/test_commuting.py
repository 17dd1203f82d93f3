"""The trees for commuting sites, against sums over all outcomes."""

import random
from fractions import Fraction
from math import comb

import pytest
from answers import assert_holds_the_dense_values, classical_answer, searched
from families import bloch, gram, probs

from prodtd_ref.bounds import Beta, Curve, Delta, Distance, Error
from prodtd_ref.bounds.commuting import refining
from prodtd_ref.bounds.search import GiveUp
from prodtd_ref.instance import Site

ONE = Error(Fraction(1))
QUESTIONS = [
    Error(Fraction(7, 3)),
    Error(Fraction(1, 10**30)),
    Delta(Fraction(3, 2)),
    Beta(Fraction(1, 20)),
    Beta(Fraction(1, 10**6)),
]


def coin(p, q, copies=1):
    p, q = Fraction(p), Fraction(q)
    return Site(probs(p, 1 - p), probs(q, 1 - q), copies)


def tosses(p, q, n):
    return [tuple(comb(n, k) * x**k * (1 - x) ** (n - k) for x in map(Fraction, (p, q))) for k in range(n + 1)]


def assert_sharp(search, question, outcomes, rtol="1e-3"):
    lower, upper = question.interval(search.envelope)
    assert lower <= classical_answer(question, outcomes) <= upper <= lower * (1 + Fraction(rtol))


@pytest.mark.parametrize("rtol", ["1e-3", "1e-20"])
@pytest.mark.parametrize("question", [ONE, *QUESTIONS])
def test_sites_in_a_complex_basis_meet_the_accuracy_asked_for(question, rtol):
    search = searched(refining.bounds, [Site(bloch("0.06", "0.08", 0), bloch("0.12", "0.16", 0), 60)], question, rtol)
    assert_sharp(search, question, tosses("11/20", "3/5", 60), rtol)


@pytest.mark.parametrize("seed", range(len(QUESTIONS)))
def test_unequal_singular_sites_hold_the_enumerated_value(seed):
    rng, sites, outcomes = random.Random(seed), [], [(1, 1)]
    for index in range(7):
        weights = [[rng.randint(5, 9) for _ in range(2 + (index < 3))] for _ in range(2)]
        weights[0][-1] += 5 + index
        if index < 2:
            weights[index][0], weights[1 - index][0] = 0, 1
        p, q = ([Fraction(x, sum(side)) for x in side] for side in weights)
        sites.append(Site(probs(*p), probs(*q)))
        outcomes = [(x * a, y * b) for x, y in outcomes for a, b in zip(p, q, strict=True)]
    assert_sharp(searched(refining.bounds, sites, QUESTIONS[seed]), QUESTIONS[seed], outcomes)


@pytest.mark.parametrize("question", QUESTIONS[2:4])
def test_repeated_and_zero_eigenvalues_in_a_complex_basis(question):
    u, v, w = [(1, 0), (0, 1), (0, 0)], [(1, 0), (0, -1), (1, 1)], [(1, -1), (-1, -1), (-2, 0)]
    site = Site(gram([u, u, v]), gram([u, v, w, w]), 2)
    assert site.rho.commutes_with(site.sigma)
    search = searched(refining.bounds, [site], question)
    assert_holds_the_dense_values(search)
    assert search.within(refining.ACCURACY)


@pytest.mark.parametrize(
    ("p", "q", "copies"), [("1/2", "9/10", 600), ("1", "9/10", 700), ("1/100", "99/100", 250), ("1/1000", "2/5", 300)]
)
def test_a_tiny_error_probability_keeps_its_relative_accuracy(p, q, copies):
    search = searched(refining.bounds, [coin(p, q, copies)], Distance())
    assert_sharp(search, ONE, tosses(p, q, copies))
    assert search.envelope.error(Fraction(1))[1] < Fraction(1, 10**29)


def test_a_delta_in_the_far_tail():
    question = Delta(Fraction(10**8))
    search = searched(refining.bounds, [coin("21/40", "19/40", 200)], question)
    assert_sharp(search, question, tosses("21/40", "19/40", 200))
    assert question.interval(search.envelope)[1] < Fraction(1, 10**40)


@pytest.mark.parametrize("lacking", [0, Fraction(1, 10**9)], ids=["full", "singular"])
def test_a_small_delta_when_the_ratios_lie_on_no_lattice(lacking):
    """The last outcome, which σ lacks, adds to δ whole."""
    p, q = (Fraction(1, 2), Fraction(3, 10), Fraction(1, 5) - lacking, lacking), ("0.41", "0.33", "0.26", 0)
    q, n, question = tuple(map(Fraction, q)), 14, Delta(Fraction(30))
    counts = [(i, j, n - i - j, comb(n, i) * comb(n - i, j)) for i in range(n + 1) for j in range(n + 1 - i)]
    dice = [tuple(ways * x[0] ** i * x[1] ** j * x[2] ** k for x in (p, q)) for i, j, k, ways in counts]
    outcomes = [(a * c, b * d) for a, b in [*dice, (1 - (1 - lacking) ** n, 0)] for c, d in tosses("1/2", "3/7", 9)]
    search = searched(refining.bounds, [Site(probs(*p), probs(*q), n), coin("1/2", "3/7", 9)], question, "1e-2")
    assert_sharp(search, question, outcomes)
    assert question.interval(search.envelope)[1] < Fraction(1, 10**5)


def test_a_small_delta_in_a_complex_basis_and_at_a_tiny_distance():
    tiny = Fraction(1, 10**20)
    site, question = Site(bloch(0, 0, 0), bloch(6 * tiny, 8 * tiny, 0), 50), Delta(1 + 400 * tiny)
    search = searched(refining.bounds, [site], question)
    assert_sharp(search, question, tosses("1/2", Fraction(1, 2) + 5 * tiny, 50))


def test_a_delta_of_zero_gets_a_tiny_upper_bound():
    question = Delta(Fraction(10**6))
    lower, upper = question.interval(searched(refining.bounds, [coin("1/2", "3/5", 50)], question).envelope)
    assert lower == 0 and upper < Fraction(1, 10**60)


@pytest.mark.parametrize("exponent", [20, 250, 303])
def test_rare_events_of_unlike_ratios_add_up(exponent):
    rate = Fraction(1, 10**exponent)
    search = searched(refining.bounds, [coin(k * rate, 3 * rate, 100) for k in (0, 1, 2, 5, 9)], Distance())
    lower, upper = search.envelope.distance()
    # To first order only single events matter, and ρ leads by 2 + 6 of them in each hundredth.
    assert 799 * rate < lower <= 800 * rate < upper * (1 + Fraction(1, 10**12)) < 801 * rate


@pytest.mark.parametrize("bias", ["1e-9", "1e-200"])
def test_a_tiny_distance_keeps_its_relative_accuracy(bias):
    q = Fraction(1, 2) + Fraction(bias)
    lower, upper = searched(refining.bounds, [coin("1/2", q, 40)], Distance()).envelope.distance()
    assert lower <= 1 - classical_answer(ONE, tosses("1/2", q, 40)) <= upper <= lower * (1 + refining.ACCURACY)


def test_one_tree_draws_the_whole_curve():
    search, outcomes = searched(refining.bounds, [coin("1/2", "7/10", 80)], Curve()), tosses("1/2", "7/10", 80)
    for alpha in ("1e-9", "1e-4", "0.01", "0.3", "0.9"):
        assert_sharp(search, Beta(Fraction(alpha)), outcomes, "0.05")


def test_a_tree_that_would_be_too_dear_says_so(monkeypatch):
    monkeypatch.setattr(refining, "PAIRS", 1000)
    with pytest.raises(GiveUp, match="too long to check"):
        searched(refining.bounds, [coin("1/2", "51/100", 10**5)], Distance())
