import random
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from families import bloch, probs, random_site
from forging import confirmed
from reference import dense_distance

from prodtd_check.matrix import Matrix
from prodtd_check.squares import signed_square
from prodtd_ref.bounds import Distance
from prodtd_ref.bounds.exact import dense, pure, refining
from prodtd_ref.bounds.exact.stages import PATIENT
from prodtd_ref.bounds.search import Search
from prodtd_ref.instance import Site
from prodtd_ref.parallel.workers import single_threaded

RTOL = Fraction(1, 10**7)


def assert_sharp(sites, rtol, exact):
    with single_threaded():
        found = dense.bound(sites, rtol)
    derived = confirmed(sites, found)
    assert derived.lower <= exact <= derived.upper
    assert found.upper - found.lower <= rtol * min(found.lower, 1 - found.upper)


@pytest.mark.parametrize("shape", [[(2, 2)], [(2, 1), (2, 2)], [(3, 2), (2, 2), (2, 1)], [(4, 2), (3, 3)]])
@pytest.mark.parametrize(("scale", "digits"), [(0, 1), (1, 7), (40, 7), (300, 7), (1, 12), (1, 30), (40, 300)])
def test_the_interval_holds_the_value_from_mpmath(shape, scale, digits):
    rng = random.Random(scale + digits)
    sites = [random_site(rng, size, rank, 10**scale) for size, rank in shape]
    assert_sharp(sites, Fraction(1, 10**digits), dense_distance(sites, scale + digits + 30))


@pytest.mark.parametrize(
    "sites",
    [
        [Site(bloch(0, 0, 0), bloch(0.3, 0.4, 0), 4)],
        [Site(bloch(0.5, 0, 0.5), bloch(-0.5, 0, 0.5), 4)],
        [Site(probs(0.5, 0.5, 0), probs(0.25, 0.25, 0.5), 2), Site(bloch(0, "1e-20", 0), bloch("1e-35", 0, 0))],
        [Site(bloch(0, 0, 1 - Fraction("1e-30")), bloch("1e-16", "1e-17", Fraction("1e-31") - 1), 4)],
    ],
    ids=["commuting", "symmetric", "nested clusters", "error of 1e-60"],
)
@pytest.mark.parametrize("digits", [7, 60])
def test_repeated_eigenvalues_and_tiny_errors(sites, digits):
    assert_sharp(sites, Fraction(1, 10**digits), dense_distance(sites, 160))


def test_a_first_guess_that_is_far_too_coarse_is_refined(monkeypatch):
    monkeypatch.setattr(refining, "_first_size", lambda search: Fraction(1))
    sites = [Site(bloch(0, 0, 1 - Fraction("1e-50")), bloch("1e-30", 0, Fraction("1e-50") - 1), 2)]
    assert_sharp(sites, RTOL, dense_distance(sites, 120))


def test_seven_qubits_agree_with_numpy():
    rng = random.Random(7)
    sites = [random_site(rng) for _ in range(7)]
    rho, sigma = (
        reduce(np.kron, [(np.array(s.re) + 1j * np.array(s.im)).reshape(2, 2) / s.den for s in side])
        for side in zip(*((site.rho, site.sigma) for site in sites), strict=True)
    )
    derived = confirmed(sites, dense.bound(sites, RTOL))
    assert derived.lower < np.linalg.norm(rho - sigma, "nuc") / 2 < derived.upper < derived.lower * (1 + RTOL)


def test_pure_states_agree_with_the_closed_form():
    rng = random.Random(1)
    sites = [random_site(rng, 3, 1, copies=2), random_site(rng, 2, 1, copies=3)]
    assert_sharp(sites, Fraction(1, 10**25), pure.bound(sites, Fraction(1, 10**60)).lower)


@pytest.mark.parametrize("bits", [1, 30, 149, 150])
@pytest.mark.parametrize("extreme", [False, True])
def test_packed_products_equal_plain_ones(bits, extreme):
    rng, rows, cols, plus, top = random.Random(bits), 70, 7, 7 if extreme else 3, 2**bits - 1
    re = [top * (-1) ** (i // cols) if extreme else rng.randint(-top, top) for i in range(rows * cols)]
    im = re if extreme else [rng.randint(-top, top) for _ in re]
    t = Matrix(rows, cols, re, im, 4)
    signed = Matrix(rows, cols, *([x if i % cols < plus else -x for i, x in enumerate(part)] for part in (re, im)), 4)
    assert (signed_square(t, plus) - signed @ t.dagger()).entry_norm() == 0


def test_the_range_in_which_it_applies():
    def reaches(copies, rtol):
        return dense.RULE.cost(Search([random_site(random.Random(0), copies=copies)], Distance()), rtol) <= PATIENT

    assert dense.RULE.first_choice([random_site(random.Random(0), copies=7)])
    assert not dense.RULE.first_choice([random_site(random.Random(0), copies=8)])
    assert reaches(10, RTOL)
    assert reaches(8, Fraction(1, 10**30))
    assert not reaches(10, Fraction(1, 10**30))
    assert not reaches(11, RTOL)
    assert not reaches(10**12, RTOL)
