import random
from fractions import Fraction

import mpmath
import pytest
from families import bloch, gram, probs, random_site
from forging import confirmed
from reference import dense_distance, to_fraction

from prodtd_ref.bounds.exact import pure
from prodtd_ref.instance import Site

RTOL = Fraction(1, 10**7)


def turned(slope, copies):
    """|0⟩ against |0⟩ + i·slope·|1⟩, whose overlap is 1/(1 + slope²)."""
    return Site(gram([[(1, 0), (0, 0)]]), gram([[(slope.denominator, 0), (0, slope.numerator)]]), copies)


@pytest.mark.parametrize("seed", range(8))
def test_the_interval_holds_the_dense_value(seed):
    rng = random.Random(seed)
    sites = [random_site(rng, 2, 1, 10**seed, copies=2), random_site(rng, 3, 1, 3 * 10**seed)]
    found, exact = pure.bound(sites, RTOL), dense_distance(sites, 60)
    derived = confirmed(sites, found)
    assert derived.lower <= exact <= derived.upper
    assert found.upper <= found.lower * (1 + RTOL)


@pytest.mark.parametrize("rtol", [RTOL, Fraction(1, 10**60)])
@pytest.mark.parametrize(
    ("slope", "copies"),
    [("1e-300", 1), ("1e-2000", 10**12), ("1e-6", 10**12), ("1e-5", 10**12 - 1), ("1", 3300), ("1e400", 1)],
)
def test_the_distance_and_its_complement_keep_their_digits(slope, copies, rtol):
    sites = [turned(Fraction(slope), copies)]
    found = pure.bound(sites, rtol)
    derived = confirmed(sites, found)
    with mpmath.workdps(1200):
        exact = to_fraction(mpmath.sqrt(-mpmath.expm1(-copies * mpmath.log1p(mpmath.mpf(slope) ** 2))))
    assert derived.lower <= exact <= derived.upper
    assert found.upper - found.lower <= rtol * min(found.lower, 1 - found.upper)


def test_a_complement_too_small_to_show_is_still_bounded():
    sites = [turned(Fraction(1), 10**12)]
    found = pure.bound(sites, RTOL)
    assert confirmed(sites, found).lower < found.upper == 1
    assert 1 - found.lower < Fraction(1, 10**1000)


def test_one_site_with_orthogonal_supports_gives_exactly_one():
    sites = [random_site(random.Random(0)), Site(probs(0.5, 0.5, 0), probs(0, 0, 1))]
    assert pure.applies(sites)
    found = pure.bound(sites, RTOL)
    assert found.lower == confirmed(sites, found).lower == 1


def test_it_needs_both_sides_of_every_site_pure():
    first = turned(Fraction(1), 5)
    assert pure.applies([first])
    assert not pure.applies([first, Site(bloch(0, 0, 1), bloch(0.9, 0, 0))])
    assert not pure.applies([first, Site(bloch(0, 0.9, 0), bloch(1, 0, 0))])
