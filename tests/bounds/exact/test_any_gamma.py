"""`pure`, `dense` and `schur-weyl` at γ ≠ 1, each by itself."""

import random
from fractions import Fraction
from math import comb

import pytest
from answers import assert_holds_the_dense_values, classical_answer, searched
from families import bloch, gram, probs, random_site

from prodtd_ref.bounds import Beta, Curve, Delta, Error
from prodtd_ref.bounds.exact import dense, pure, schur_weyl
from prodtd_ref.instance import Site

RTOL = Fraction(1, 10**6)
QUESTIONS = [
    Error(Fraction(3, 7)),
    Error(Fraction(10**20)),
    Error(Fraction(1, 10**20)),
    Delta(Fraction(1001, 1000)),
    Beta(Fraction(1, 20)),
    Beta(Fraction(1, 10**9)),
]


def alone(rule, accuracy=RTOL):
    return lambda search: rule.RULE.bounds(search, accuracy, 100)


def small_sites(rule, rng):
    if rule is schur_weyl:
        return [random_site(rng, 2, rng.choice([1, 2, 2]), rng.choice([1, 3]), 3)]
    return [random_site(rng, size, 1 if rule is pure else rng.randint(1, size), 2) for size in (3, 2)]


@pytest.mark.parametrize("rule", [pure, dense, schur_weyl], ids=lambda rule: rule.__name__.split(".")[-1])
@pytest.mark.parametrize("seed", range(len(QUESTIONS)))
def test_the_interval_is_narrow_and_holds_the_dense_value(rule, seed):
    sites = small_sites(rule, random.Random(seed))
    search = searched(pure.bounds if rule is pure else alone(rule), sites, QUESTIONS[seed])
    assert_holds_the_dense_values(search, 70)
    assert search.within(RTOL)


@pytest.mark.parametrize("rule", [pure, dense, schur_weyl], ids=lambda rule: rule.__name__.split(".")[-1])
def test_a_whole_curve(rule):
    sites = small_sites(rule, random.Random(5))
    search = searched(pure.bounds if rule is pure else alone(rule, Fraction(1, 50)), sites, Curve())
    assert_holds_the_dense_values(search)
    for alpha in range(1, 20):
        lower, upper = search.envelope.beta(Fraction(alpha, 20))
        assert upper - lower < 0.05


@pytest.mark.parametrize("rule", [dense, schur_weyl], ids=["dense", "schur-weyl"])
@pytest.mark.parametrize("alpha", ["1/10", "1/16", "5/16", "0.999"])
def test_beta_on_a_curve_of_kinks_and_straight_pieces(rule, alpha):
    """Four tosses of a coin. α = 1/16 and 5/16 are corners of the curve."""
    p, q, question = Fraction(1, 2), Fraction(4, 5), Beta(Fraction(alpha))
    outcomes = [tuple(comb(4, k) * x**k * (1 - x) ** (4 - k) for x in (p, q)) for k in range(5)]
    search = searched(alone(rule), [Site(bloch(0, 0, 0), bloch("0.36", "0.48", 0), 4)], question)
    lower, upper = question.interval(search.envelope)
    assert lower <= classical_answer(question, outcomes) <= upper <= lower * (1 + RTOL)


@pytest.mark.parametrize("question", [Delta(Fraction(10)), Beta(Fraction(9, 10))], ids=["delta", "beta"])
def test_an_answer_of_zero_ends_the_search(question):
    search = searched(
        alone(dense),
        [Site(probs(0.5, 0.25, 0.25), probs(0.5, 0.5, 0) if isinstance(question, Beta) else probs(0.4, 0.3, 0.3))],
        question,
    )
    lower, upper = question.interval(search.envelope)
    assert lower == 0 and upper < Fraction(1, 10**30)


@pytest.mark.parametrize("slope", [10**40, 10, 1], ids=["tiny D", "middling", "tiny error"])
@pytest.mark.parametrize("question", [*QUESTIONS, Beta(Fraction(0))])
def test_pure_states_keep_their_digits_at_any_scale(slope, question):
    sites = [Site(gram([[(1, 0), (0, 0)]]), gram([[(slope, 0), (0, 1)]]), 5000 if slope == 1 else 7)]
    search = searched(pure.bounds, sites, question)
    overlap = Fraction(slope**2, slope**2 + 1) ** sites[0].copies
    lower, upper = question.interval(search.envelope)
    assert upper <= lower * (1 + Fraction(1, 10**14))
    if isinstance(question, Beta) and question.alpha == 0:
        assert lower <= overlap <= upper
    for gamma, error in search.envelope.lines:
        assert error * (1 + gamma - error) <= gamma * overlap
