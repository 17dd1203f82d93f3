"""The rule `harmonic` by itself, and the forecast that estimates the same sums."""

import random
from fractions import Fraction
from math import log

import mpmath
import pytest
from answers import assert_holds_the_dense_values, dense_error, searched
from families import bloch, gram, probs, random_site
from hard_families import hard_sites

from prodtd_ref.arithmetic.logarithms import logarithm
from prodtd_ref.bounds import Beta, Curve, Delta, Distance, Error, Forecast
from prodtd_ref.bounds.harmonic.step import tree_bounds
from prodtd_ref.bounds.trees.shape import Shape
from prodtd_ref.instance import Site

ONE, WIDTH = Fraction(1), Fraction("2.05")
QUESTIONS = [Distance(), Error(Fraction(1, 999)), Error(Fraction(10**9)), Delta(Fraction(3)), Beta(Fraction(1, 5))]


def log_harmonic(length, cosine, copies):
    """ln H(1) for two qubits of one Bloch length. A copy moves ln(P/Q) by 0 or ±ln(λ/λ′), so H is a double sum."""
    with mpmath.workdps(30):
        high, flip = (1 + mpmath.mpf(length)) / 2, (1 - mpmath.mpf(cosine)) / 2
        odds, total = high / (1 - high), 0
        for flips in range(copies + 1):
            chance = mpmath.binomial(copies, flips) * flip**flips * (1 - flip) ** (copies - flips)
            for up in range(flips + 1):
                p = mpmath.binomial(flips, up) * high**up * (1 - high) ** (flips - up)
                total += chance * p / (1 + odds ** (2 * up - flips))
        return float(mpmath.log(total))


@pytest.mark.parametrize("seed", range(15))
def test_the_interval_holds_the_dense_value(seed):
    rng, question = random.Random(seed), QUESTIONS[seed % len(QUESTIONS)]
    shape = rng.choice([[(2, 3)], [(2, 2), (2, 1)], [(3, 1), (3, 1)], [(4, 1), (2, 1)], [(7, 1)]])
    sites = [random_site(rng, size, rng.randint(1, size), rng.choice([0, 1]), copies) for size, copies in shape]
    search = searched(tree_bounds, sites, question)
    assert_holds_the_dense_values(search)
    if isinstance(question, Distance | Error):
        lower, upper = search.envelope.error(search.slope)
        assert upper <= WIDTH * lower


@pytest.mark.parametrize("seed", range(4))
def test_graded_spectra_get_a_basis(seed):
    sites = hard_sites(random.Random(seed), [3, 6], powers=[0], counts=[1])
    lower, upper = searched(tree_bounds, sites, Distance()).envelope.error(ONE)
    assert lower <= dense_error(sites, ONE, 350) <= upper <= WIDTH * lower


def test_a_curve_holds_the_dense_values():
    assert_holds_the_dense_values(searched(tree_bounds, [random_site(random.Random(1), 2, 2, 0, 3)], Curve()))


def test_both_ends_and_the_forecast_match_a_direct_sum():
    sites, exact = [Site(bloch(0, 0, "0.9"), bloch("0.432", "0.576", "0.54"), 90)], log_harmonic("0.9", "0.6", 90)
    lower, upper = map(logarithm, searched(tree_bounds, sites, Distance()).envelope.error(ONE))
    assert exact - 0.03 < lower < exact < upper - log(2) < exact + 0.03
    assert Forecast(sites).log_error(ONE) == pytest.approx((exact, exact + log(2)), abs=0.005)
    once = Forecast([Site(sites[0].rho, sites[0].sigma)])
    assert once.log_error(ONE, 90) == pytest.approx((exact, exact + log(2)), abs=0.005)


@pytest.mark.parametrize(("slope", "copies"), [(1, 20_000), (10**5, 10**12), (10**6, 10**15)])
def test_pure_states_far_below_the_range_of_a_double(slope, copies):
    """Their error is F/2 to first order in F = (1 + 1/slope²)^-copies."""
    sites = [Site(gram([[(1, 0), (0, 0)]]), gram([[(slope, 0), (0, 1)]]), copies)]
    exact = float(-copies * mpmath.log1p(mpmath.mpf(slope) ** -2)) - log(2)
    lower, upper = map(logarithm, searched(tree_bounds, sites, Distance()).envelope.error(ONE))
    assert exact - 0.001 < lower < exact < upper < lower + log(2.01)


def test_a_trillion_mixed_copies_agree_with_the_forecast():
    sites = [Site(bloch(0, 0, "0.6"), bloch("6e-7", "8e-7", "0.600001"), 10**12)]
    lower, upper = searched(tree_bounds, sites, Distance()).envelope.error(ONE)
    low, high = Forecast(sites).log_error(ONE)
    assert logarithm(lower) < low < high < logarithm(upper) and upper <= WIDTH * lower


def test_an_error_too_small_to_spell_is_still_bounded():
    lower, upper = searched(tree_bounds, [random_site(random.Random(0), 2, 2, 1, 10**12)], Distance()).envelope.error(
        ONE
    )
    assert lower == 0 and upper < Fraction(1, 10**80_000)


def test_many_sites_with_unequal_copies():
    rng = random.Random(2)
    sites = [random_site(rng, 2, 2, 300, rng.randint(1, 3000)) for _ in range(40)]
    lower, upper = searched(tree_bounds, sites, Distance()).envelope.error(ONE)
    assert logarithm(lower) == pytest.approx(Forecast(sites).log_error(ONE)[0], abs=0.02)
    assert upper <= WIDTH * lower


@pytest.mark.parametrize("count", [1, 2, 33, 300])
def test_the_shape_uses_each_site_as_often_as_it_has_copies(count):
    rng = random.Random(count)
    copies = [rng.choice([1, 6, rng.randint(1, 10**12), rng.randint(1, 10**12)]) for _ in range(count)]
    shape = Shape(copies, range(count), 5)
    assert all(shape.uses)
    assert {node: uses for node, uses in zip(shape.nodes, shape.uses, strict=True) if isinstance(node, int)} == dict(
        enumerate(copies)
    )


def test_the_forecast_of_beta_encloses_that_of_a_coin():
    """Of 400 tosses, a fair coin shows over 230 heads with the chance α, and one of 0.7 at most 230 with β."""
    with mpmath.workdps(30):
        alpha = mpmath.betainc(231, 170, 0, 0.5, regularized=True)
        beta = mpmath.betainc(170, 231, 0, 0.3, regularized=True)
    lower, upper = Forecast([Site(probs(0.5, 0.5), probs(0.7, 0.3))]).log_beta(Fraction(float(alpha)), 400)
    assert lower < float(mpmath.log(beta)) < upper < lower + log(8)
