"""The plain trees, forced on instances small or regular enough to have an independent value."""

import random
from fractions import Fraction

import pytest
from families import random_site, turned
from forging import confirmed
from hard_families import hard_sites
from reference import dense_distance

from prodtd_ref.bounds import Distance
from prodtd_ref.bounds.search import Search
from prodtd_ref.bounds.site_by_site import SiteBySite
from prodtd_ref.bounds.trees import midpoint, setting
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import Workers


def checked(sites, thorough=False):
    """The checker's own lower and upper bound."""
    search = Search(sites, Distance(), known=[algorithm_one(sites, Workers())])
    above, below = SiteBySite(search).bounds(below=True, thorough=thorough)
    return confirmed(sites, below).lower, confirmed(sites, above).upper


@pytest.mark.parametrize("seed", range(16))
def test_each_bound_is_on_its_side_of_the_dense_value(seed):
    rng = random.Random(seed)
    digits = rng.choice([0, 1, 2, 9, 60])
    shape = rng.choice([[(2, 1)] * 4, [(2, 3), (2, 1)], [(3, 2), (2, 1)], [(4, 1), (3, 1)], [(4, 2)], [(5, 1), (2, 1)]])
    sites = [random_site(rng, size, rng.randint(1, size), 2 * 10**digits, copies) for size, copies in shape]
    lower, upper = checked(sites)
    distance, noise = dense_distance(sites, digits + 40), Fraction(1, 10 ** (digits + 35))
    assert lower - noise <= distance <= upper + noise
    assert upper <= lower * Fraction(3, 2)


@pytest.mark.parametrize("seed", range(12))
def test_one_site_alone_gets_its_exact_distance_from_the_branches(seed):
    rng = random.Random(seed)
    sites = hard_sites(rng, [2, 3, 6], powers=[0], counts=[1])
    distance = dense_distance(sites, 350)
    assert distance * (1 - Fraction(1, 10**20)) <= checked(sites)[1] <= distance * Fraction(10001, 10000)


@pytest.mark.parametrize("others", [7, 70])
def test_a_site_that_leads_the_others_gets_a_split_of_its_own(others):
    leader = random_site(random.Random(39), 4, 2, 200)
    sites = [turned(Fraction(20 + k, 100), "1e-6") for k in range(others)]
    lower, upper = checked([*sites[:3], leader, *sites[3:]])
    assert dense_distance([leader]) <= upper <= lower * Fraction(101, 100)


@pytest.mark.parametrize(
    ("seed", "width"), [(29, "1.001"), (56, "1.001"), (92, "1.05"), (96, "1.03"), (230, "1.001"), (643, "1.02")]
)
def test_graded_spectra_with_rare_errors_in_many_copies(seed, width):
    rng = random.Random(seed)
    lower, upper = checked(hard_sites(rng, rng.choice([(2,), (2, 3), (3, 4), (2, 6)])))
    assert 0 < upper <= lower * Fraction(width)


def test_the_thorough_search_is_narrower():
    sites = [turned(Fraction(80 + k, 100), "0.02", 9) for k in range(3)]
    (quick, quick_upper), (slow, slow_upper) = checked(sites), checked(sites, thorough=True)
    assert slow_upper / slow < quick_upper / quick


@pytest.mark.parametrize("rank", [2, 8])
def test_a_large_site_loses_nothing_to_its_shortcuts(rank, monkeypatch):
    """Up to rank 3 the leaves lie on the support, and above it doubles choose their bases."""
    rng = random.Random(rank)
    sites = [random_site(rng, 12, rank, 3), random_site(rng, 2, 2, 10)]
    lower, upper = checked(sites)
    assert lower <= dense_distance(sites, 30) <= upper
    monkeypatch.setattr(midpoint, "_LARGE", 99)
    monkeypatch.setattr(setting, "_COARSE_SIZE", 99)
    plain = checked(sites)
    assert upper / lower < plain[1] / plain[0] * Fraction(1001, 1000)
