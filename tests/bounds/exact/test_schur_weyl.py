import random
from fractions import Fraction
from math import comb

import mpmath
import pytest
from families import bloch, probs, random_site
from forging import confirmed
from reference import dense_distance, to_fraction, to_mpmath, trace_norm

from prodtd_ref.bounds import Distance
from prodtd_ref.bounds.exact import dense, pure, schur_weyl
from prodtd_ref.bounds.exact.stages import PATIENT
from prodtd_ref.bounds.search import Search
from prodtd_ref.instance import Site
from prodtd_ref.parallel.workers import single_threaded

RTOL = Fraction(1, 10**7)
PAIRS = {
    "complex": (bloch(0.1, 0.5, -0.3), bloch(-0.2, 0.4, 0.1)),
    "pure rho": (bloch(0.6, 0.8, 0), bloch(0.5, 0.5, 0.1)),
    "pure sigma": (bloch(0.5, 0.5, 0.1), bloch(0, 0.6, 0.8)),
    "both pure": (bloch(0.6, 0, 0.8), bloch(0, 0.8, 0.6)),
    "rho = I/2": (bloch(0, 0, 0), bloch(0.1, 0.2, 0.3)),
    "sigma = I/2": (bloch(0.1, 0.2, 0.3), bloch(0, 0, 0)),
    "rho near I/2": (bloch("1e-40", 0, 0), bloch(0, "1e-40", 0)),
    "opposite": (bloch(0, 0, 0.7), bloch(0, 0, -1)),
    "nearly opposite": (bloch(0, 0, 0.999999), bloch(0.001, 0.0005, -0.999999)),
    "tiny": (bloch(0.3, 0, 0.5), bloch(0.3, "1e-120", 0.5)),
}


def assert_sharp(site, rtol, exact):
    with single_threaded():
        found = schur_weyl.bound([site], rtol)
    derived = confirmed([site], found)
    assert derived.lower <= exact <= derived.upper
    assert found.upper - found.lower <= rtol * min(found.lower, 1 - found.upper)


def by_spin(site, digits):
    """D from whole complex blocks in the given basis, with Symⁿ read off a product of polynomials."""

    def symmetric_power(t, n):
        def entry(i, j):
            terms = (
                comb(n - j, i - m) * comb(j, m) * t[0, 0] ** (n - j - i + m) * t[1, 0] ** (i - m)
                * t[0, 1] ** (j - m) * t[1, 1] ** m
                for m in range(max(0, i + j - n), min(i, j) + 1)
            )  # fmt: skip
            return sum(terms) * mpmath.sqrt(mpmath.mpf(comb(n, j)) / comb(n, i))

        return mpmath.matrix([[entry(i, j) for j in range(n + 1)] for i in range(n + 1)])

    with mpmath.workdps(digits):
        count, total = site.copies, 0
        for k in range(count // 2 + 1):
            a, b = (
                symmetric_power(t, count - 2 * k) * (t[0, 0] * t[1, 1] - t[0, 1] * t[1, 0]) ** k
                for t in (to_mpmath(site.rho), to_mpmath(site.sigma))
            )
            total += (comb(count, k) - (comb(count, k - 1) if k else 0)) * trace_norm(a - b)
        return to_fraction(total / 2)


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize("copies", [1, 2, 3, 4])
def test_few_copies_agree_with_dense_eigenvalues(name, copies):
    site = Site(*PAIRS[name], copies)
    exact = dense_distance([site], 200)
    for rtol in (Fraction(1, 2), RTOL, Fraction(1, 10**40)):
        assert_sharp(site, rtol, exact)


@pytest.mark.parametrize("seed", range(3))
def test_six_copies_agree_with_the_dense_rule(seed):
    site = random_site(random.Random(seed), closeness=10**seed, copies=6)
    assert_sharp(site, RTOL, dense.bound([site], Fraction(1, 10**11)).lower)


@pytest.mark.parametrize(
    ("name", "copies", "digits"),
    [("complex", 24, 30), ("pure sigma", 19, 30), ("nearly opposite", 17, 90), ("tiny", 16, 150)],
)
def test_more_copies_agree_with_whole_blocks_in_mpmath(name, copies, digits):
    site = Site(*PAIRS[name], copies)
    assert_sharp(site, RTOL, by_spin(site, digits))


@pytest.mark.parametrize(("p", "q", "copies"), [("0.7", "0.65", 128), ("0.9", "0.2", 60), ("0.95", "0.955", 1500)])
def test_commuting_states_in_a_turned_basis_agree_with_binomials(p, q, copies):
    p, q = Fraction(p), Fraction(q)
    rho, sigma = (bloch((2 * x - 1) * Fraction(3, 5), (2 * x - 1) * Fraction(4, 5), 0) for x in (p, q))
    first, second = (
        [x**k * (1000 - x) ** (copies - k) for k in range(copies + 1)] for x in (int(1000 * p), int(1000 * q))
    )
    gains = (comb(copies, k) * max(x - y, 0) for k, (x, y) in enumerate(zip(first, second, strict=True)))
    exact = Fraction(sum(gains), 1000**copies)
    assert_sharp(Site(rho, sigma, copies), RTOL, exact)


@pytest.mark.parametrize(("closeness", "copies"), [(1, 128), (1000, 10**6), (10**6, 10**12), (10**300, 10**12)])
def test_pure_states_agree_with_the_closed_form(closeness, copies):
    site = random_site(random.Random(2), 2, 1, closeness, copies)
    assert_sharp(site, RTOL, pure.bound([site], Fraction(1, 10**30)).lower)


def test_the_range_in_which_it_applies():
    def copies(count):
        return [Site(bloch(0, 0, 0.6), bloch(0.01, 0, 0.6), count)]

    def reaches(sites):
        return schur_weyl.RULE.cost(Search(sites, Distance()), RTOL, whole=False) <= PATIENT

    assert schur_weyl.RULE.first_choice(copies(128))
    assert not schur_weyl.RULE.first_choice(copies(129))
    assert reaches(copies(10**4))
    assert not reaches(copies(10**8))
    assert not reaches(copies(10**12))
    assert not reaches([*copies(2), Site(*PAIRS["complex"])])
    assert not schur_weyl.RULE.first_choice([Site(probs(0.5, 0.5, 0), probs(0, 0.5, 0.5))])
