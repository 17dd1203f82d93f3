"""Algorithm 1 as a whole: accepted by the checker on hard inputs, and right about distances found another way."""

import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import pytest
from families import bloch, probs, random_site
from forging import confirmed
from hard_families import hard_sites, leak
from reference import dense_distance, to_fraction

from prodtd_check.rules.paper import Grid
from prodtd_check.verdict import FACTOR
from prodtd_ref.arithmetic.witness import text
from prodtd_ref.instance import Site
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import CHUNK, Workers, single_threaded


def certified(sites):
    """The checker's bounds, which must agree with the estimator's and lie within the theorem's."""
    with single_threaded():
        bound = algorithm_one(sites, Workers())
    derived = confirmed(sites, bound)
    assert abs(bound.d_hat - derived.d_hat) <= derived.d_hat / 10**8
    assert bound.lower >= derived.lower * (1 - Fraction(1, 10**8))
    assert derived.d_hat / FACTOR <= derived.lower <= derived.upper <= derived.d_hat * FACTOR
    return derived


@pytest.mark.parametrize("seed", range(40))
def test_the_interval_holds_the_dense_distance(seed):
    sites = hard_sites(random.Random(seed), (2, 2, 3), powers=(0,), counts=(1, 2, 2, 3 if seed % 4 == 0 else 2))
    derived = certified(sites)
    distance = dense_distance(sites, 30 + len(str(int(1 / derived.lower))))
    assert derived.lower * (1 - Fraction(1, 10**20)) <= distance <= derived.upper * (1 + Fraction(1, 10**20))


@pytest.mark.parametrize("seed", range(60))
def test_hard_instances_are_certified(seed):
    certified(hard_sites(random.Random(seed), (2, 2, 3, 4) if seed % 6 else (2, 6, 7)))


@pytest.mark.parametrize("copies", [1, 10**3, 10**6, 10**9, 10**12, 10**15])
@pytest.mark.parametrize("digits", [1, 6, 12, 150])
def test_copies_of_a_pure_pair_and_of_a_rare_error(copies, digits):
    turned = random_site(random.Random(digits), 3, 1, 10**digits, copies)
    rate = Fraction(1, 10**digits)
    with mpmath.workdps(2 * digits + 60):
        overlap = sum(
            x * y for x, y in zip(turned.rho.re + turned.rho.im, turned.sigma.re + turned.sigma.im, strict=True)
        )
        overlap = mpmath.mpf(overlap) / (turned.rho.den * turned.sigma.den)
        distances = mpmath.sqrt(1 - overlap**copies), 1 - (1 - mpmath.mpf(10) ** -digits) ** copies
        distances = [to_fraction(x) for x in distances]
    for site, distance in zip((turned, Site(probs(1, 0), probs(1 - rate, rate), copies)), distances, strict=True):
        derived = certified([site])
        assert derived.lower * (1 - Fraction(1, 10**30)) <= distance <= derived.upper


def test_d_hat_of_orthogonal_states_has_its_closed_form():
    """For one site the optimum is ‖x‖₁, so ĝ·OPT = ‖ρ̄ − σ̄‖₁ = 2(1 − τ); and f = √(τ(2 − τ))."""
    tau = 1 / 4000
    expected = 0.10583 * (4 * (1 - (tau * (2 - tau)) ** 0.5) + 2 * (1 - tau))
    derived = certified([Site(bloch(0, 1, 0), bloch(0, -1, 0))])
    assert float(derived.d_hat) == pytest.approx(expected, rel=3e-5)
    assert derived.lower == derived.upper == 1


def test_a_product_that_underflows_leaves_four_times_the_scale():
    derived = certified([random_site(random.Random(0), copies=10**12)])
    assert abs(derived.d_hat - Fraction("0.42332")) < Fraction(1, 10**20)
    assert 1 - derived.lower < Fraction(1, 10**30)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: [leak(rng, 16, Fraction(1, 100), 30), random_site(rng, 2, closeness=100)],
        lambda rng: [random_site(rng, 32, 2, 1000, 10**4)],
        lambda rng: [random_site(rng, 8, 3, 10**300, 7)],
        lambda rng: [random_site(rng, 2, 1, 10**3000, 10**12)],
        lambda rng: [leak(rng, 2, Fraction(rng.randrange(10**997), 10**1000)) for _ in range(5)],
        lambda rng: [leak(rng, 2, Fraction(1, 10 ** rng.randint(3, 9))) for _ in range(300)],
    ],
    ids=["dimension 16", "dimension 32", "singular at 1e-300", "1e-3000", "1000 digits", "many scales"],
)
def test_the_corners_of_the_input_range(make):
    certified(make(random.Random(5)))


def test_the_step_is_the_same_however_the_work_is_split():
    rng = random.Random(3)
    sites = [leak(rng, 2 + i % 2, Fraction(1, 1000)) for i in range(CHUNK + 9)]
    with ThreadPoolExecutor(2) as pool, single_threaded():
        assert algorithm_one(sites, Workers(pool)) == algorithm_one(sites, Workers())


def test_copies_lengthen_the_step_only_by_their_digits():
    sites = [random_site(random.Random(0), closeness=10**8, copies=copies) for copies in (10**3, 10**9)]
    short, long = (len(text(algorithm_one([site], Workers()).step)) for site in sites)
    assert long < 2 * short


@pytest.mark.parametrize("seed", range(20))
def test_rounded_products_enclose_the_exact_one_within_n_places(seed):
    rng, grid = random.Random(seed), Grid(20)
    factors = [(grid.one - rng.randrange(2 ** rng.randint(1, 14)), rng.randint(1, 200)) for _ in range(3)]
    exact, places = Fraction(1), grid.value(sum(copies for _, copies in factors))
    for x, copies in factors:
        exact *= grid.value(x) ** copies
    assert (
        exact - places <= grid.product(factors, up=False) <= exact <= grid.product(factors, up=True) <= exact + places
    )


def test_a_usual_run_imports_neither_cvxpy_nor_scipy():
    script = (
        "import sys, prodtd_ref; prodtd_ref.estimate([[[1, 0], [0, 0]]], [[['.9', 0], [0, '.1']]], 5, method='paper');"
        "sys.exit(bool({'cvxpy', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
