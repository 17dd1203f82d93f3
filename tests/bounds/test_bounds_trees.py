"""The tree bounds, forced on instances small or regular enough to have an independent value."""

import random
from fractions import Fraction

import pytest
from families import bloch, gram, random_site
from forging import confirmed
from hard_families import hard_sites
from reference import dense_distance

from prodtd_ref.bounds.exact import schur_weyl
from prodtd_ref.bounds.general import general_bounds
from prodtd_ref.instance import Site
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import Workers


def checked(sites, thorough=False):
    """The checker's own lower bounds, site by site first, and its upper bound."""
    known = algorithm_one(sites, Workers())
    above, *below = general_bounds(sites, known, thorough, Workers())
    return [confirmed(sites, bound).lower for bound in below], confirmed(sites, above).upper


def turned(length, tangent, copies=1):
    """A qubit of this Bloch length, turned out of the real plane by the angle 2·arctan(tangent)."""
    r, t = Fraction(length), Fraction(tangent)
    sine, cosine = 2 * t / (1 + t * t), (1 - t * t) / (1 + t * t)
    return Site(bloch(0, 0, r), bloch(r * sine * 3 / 5, r * sine * 4 / 5, r * cosine), copies)


@pytest.mark.parametrize("seed", range(24))
def test_each_bound_is_on_its_side_of_the_dense_value(seed):
    rng = random.Random(seed)
    digits = rng.choice([0, 1, 2, 9, 60])
    shape = rng.choice([[(2, 1)] * 4, [(2, 3), (2, 1)], [(3, 2), (2, 1)], [(4, 1), (3, 1)], [(4, 2)], [(5, 1), (2, 1)]])
    sites = [random_site(rng, size, rng.randint(1, size), 2 * 10**digits, copies) for size, copies in shape]
    lowers, upper = checked(sites)
    distance, noise = dense_distance(sites, digits + 40), Fraction(1, 10 ** (digits + 35))
    assert max(lowers) - noise <= distance <= upper + noise
    assert upper <= max(lowers) * Fraction(13, 10)


@pytest.mark.parametrize(("length", "reaches"), [("1", "0.999"), ("0.98", "0.99"), ("0.85", "0.95")])
def test_the_ladder_nearly_reaches_the_schur_weyl_value(length, reaches):
    sites = [turned(length, "0.03", 48)]
    exact = confirmed(sites, schur_weyl.bound(sites, Fraction(1, 10**7)))
    (alone, ladder), upper = checked(sites)
    assert alone < exact.lower * Fraction(reaches) < ladder <= exact.upper
    assert exact.lower <= upper


@pytest.mark.parametrize(("tangent", "copies"), [("1e-7", 10**12), ("1e-303", 1000), ("1e-400", 50)])
def test_nearly_pure_copies_stay_within_five_percent_at_any_scale(tangent, copies):
    lowers, upper = checked([turned("0.98", tangent, copies)])
    assert 0 < upper <= max(lowers) * Fraction(105, 100)


def test_a_good_device_with_a_few_bad_qubits():
    rng = random.Random(1)
    lengths = [rng.randint(960, 999) for _ in range(70)] + [rng.randint(300, 800) for _ in range(6)]
    lowers, upper = checked([turned(Fraction(r, 1000), Fraction(rng.randint(900, 1100), 10**5)) for r in lengths])
    assert upper <= max(lowers) * Fraction(103, 100)


def test_rare_errors_of_both_signs_do_not_hide_a_faint_turn():
    def qubit(excited, coherence):
        return bloch(2 * Fraction(coherence), 0, 1 - 2 * Fraction(excited))

    rates = [("9e-8", "22e-8"), ("5e-8", "1e-8"), ("9e-8", "1e-8")]
    lowers, upper = checked([Site(qubit(p, 0), qubit(q, "7e-6"), 10**4) for p, q in rates])
    assert upper <= max(lowers) * Fraction(101, 100)


def test_a_leak_from_one_of_several_heavy_levels_is_kept_coherent():
    def state(leak):
        heavy = [[(100 * (i == j), 0) for i in range(4)] for j in range(3)]
        return gram([[*heavy[0][:3], (0, leak)], *heavy[1:]])

    (alone, ladder), upper = checked([Site(state(-1), state(1), 200)])
    assert upper <= ladder * Fraction(105, 100) < alone * Fraction(14, 10)
    assert upper > alone * Fraction(12, 10)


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
    lowers, upper = checked([*sites[:3], leader, *sites[3:]])
    assert dense_distance([leader]) <= upper <= max(lowers) * Fraction(101, 100)


@pytest.mark.parametrize(("seed", "width"), [(29, "1.001"), (56, "1.001"), (96, "1.03"), (230, "1.001"), (11, "1.4")])
def test_graded_spectra_with_rare_errors_in_many_copies(seed, width):
    """Seed 11 is the widest interval known."""
    rng = random.Random(seed)
    lowers, upper = checked(hard_sites(rng, rng.choice([(2,), (2, 3), (3, 4), (2, 6)])))
    assert 0 < upper <= max(lowers) * Fraction(width)


def test_the_thorough_search_is_narrower():
    sites = [turned(Fraction(80 + k, 100), "0.02", 9) for k in range(6)]
    (quick, quick_upper), (slow, slow_upper) = checked(sites), checked(sites, thorough=True)
    assert slow_upper / max(slow) < quick_upper / max(quick)
