"""The chains by themselves, on instances small or regular enough to have an independent value."""

import random
from fractions import Fraction
from functools import partial

import pytest
from answers import assert_confirmed, assert_holds_the_dense_values, searched
from families import bloch, gram, random_site, turned
from hard_families import hard_sites

from prodtd_ref.bounds import Beta, Curve, Delta, Distance, Error, find_bounds, general
from prodtd_ref.bounds.chained import Chains
from prodtd_ref.bounds.exact import schur_weyl
from prodtd_ref.bounds.trees.chains import plans
from prodtd_ref.instance import Site
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import Workers

QUESTIONS = [Distance(), Error(Fraction(9, 10)), Delta(Fraction(21, 20)), Beta(Fraction(1, 5))]


def after_the_paper(method, sites, question=QUESTIONS[0]):
    """The search after Algorithm 1 and this method, whose every bound the checker has confirmed."""

    def both(search):
        yield algorithm_one(sites, Workers())
        yield from method(search)

    search = searched(both, sites, question)
    for bound in search.bounds[1:-3]:
        assert_confirmed(sites, bound)
    return search


def chained(sites, question=QUESTIONS[0], budget=0.4):
    return after_the_paper(lambda search: Chains(search).bounds(budget, general.USUAL_LOSS), sites, question)


def width(search):
    lower, upper = search.question.interval(search.envelope)
    return upper / lower


@pytest.fixture
def small_root(monkeypatch):
    """With room at the root, a small instance would be kept whole and meet no instrument."""
    monkeypatch.setattr(plans, "RUNGS", [plans.Rung(3, 3, 16, 2, 1e-2)] * 2)


@pytest.mark.parametrize("seed", range(12))
def test_each_side_holds_the_dense_values(seed, small_root):
    rng = random.Random(seed)
    question = QUESTIONS[seed % 4]
    digits = rng.choice([1, 9, 60]) if question == Distance() else 0
    shape = rng.choice([[(2, 1)] * 4, [(2, 4)], [(3, 2), (2, 1)], [(4, 1), (2, 2)], [(5, 1), (3, 1)]])
    sites = [random_site(rng, size, rng.randint(2, size), 4 * 10**digits, copies) for size, copies in shape]
    search = chained(sites, question)
    assert {"measurement", "branches"} <= {b.step["rule"] for b in search.bounds if "instruments" in b.step}
    assert_holds_the_dense_values(search, digits + 40)
    assert width(search) < 1.25


def test_sites_that_fit_at_the_root_get_their_exact_answer():
    sites = [random_site(random.Random(k), size, size, 3) for k, size in enumerate((2, 3))]
    search = chained(sites, Error(Fraction(3, 2)))
    assert_holds_the_dense_values(search)
    assert width(search) < 1.001


def test_a_curve_is_drawn_by_both_chains():
    search = chained([turned("0.95", "0.03", 40)], Curve(), 2)
    for alpha in ("0.05", "0.4", "0.8"):
        lower, upper = search.envelope.beta(Fraction(alpha))
        assert lower < upper < lower * Fraction(103, 100)


@pytest.mark.parametrize(("length", "copies", "most"), [("0.98", 48, "1.005"), ("0.85", 150, "1.015")])
def test_both_sides_come_near_the_schur_weyl_value(length, copies, most):
    sites = [turned(length, "0.01", copies)]
    exact = searched(lambda search: schur_weyl.RULE.bounds(search, Fraction(1, 10**4), 100), sites, Distance())
    (low, high), (lower, upper) = exact.envelope.distance(), chained(sites, budget=1).envelope.distance()
    assert lower <= high and low <= upper < lower * Fraction(most)


@pytest.mark.parametrize(("tangent", "copies"), [("1e-8", 10**14), ("1e-63", 100), ("1e-400", 50)])
def test_nearly_pure_copies_stay_narrow_at_any_scale(tangent, copies):
    assert width(after_the_paper(general.bounds, [turned("0.98", tangent, copies)])) < 1.015


def test_a_good_device_with_a_few_bad_qubits():
    rng = random.Random(1)
    lengths = [rng.randint(960, 999) for _ in range(70)] + [rng.randint(300, 800) for _ in range(6)]
    sites = [turned(Fraction(r, 1000), Fraction(rng.randint(900, 1100), 10**5)) for r in lengths]
    assert width(chained(sites, budget=1.5)) < 1.015


@pytest.mark.parametrize("rate", [Fraction(1, 10**8), Fraction(1, 10**20)])
def test_rare_errors_of_both_signs_do_not_hide_a_faint_turn(rate):
    def site(first, second):
        rho, sigma = bloch(0, 0, 1 - 2 * first * rate), bloch(1400 * rate, 0, 1 - 2 * second * rate)
        return Site(rho, sigma, 10**4)

    assert width(after_the_paper(general.bounds, [site(9, 22), site(5, 1), site(9, 1)])) < 1.01


def test_a_leak_from_one_of_several_heavy_levels_is_kept_coherent():
    def state(leak):
        heavy = [[(100 * (i == j), 0) for i in range(4)] for j in range(3)]
        return gram([[*heavy[0][:3], (0, leak)], *heavy[1:]])

    assert width(after_the_paper(general.bounds, [Site(state(-1), state(1), 200)])) < 1.02


@pytest.mark.parametrize("seed", [20, 26, 35, 55])
def test_graded_spectra_and_rare_errors_never_lead_to_a_refused_claim(seed):
    rng = random.Random(seed)
    search = chained(hard_sites(rng, rng.choice([(2,), (2, 3), (3, 4), (2, 6)])), budget=1.5)
    assert any("instruments" in bound.step for bound in search.bounds)


def qutrits():
    return [random_site(random.Random(k), 3, 3, 20) for k in range(8)]


def on_demand(rtol, progress):
    sites = qutrits()
    known = [algorithm_one(sites, Workers())]
    return find_bounds(sites, Distance(), Fraction(rtol), Workers(None, progress), known)


def test_tuning_shows_its_width_and_stops_as_soon_as_the_target_is_met():
    widths = []

    def watch(stage, done, total):
        if stage.startswith("tuning"):
            widths.append(float(stage.split()[-1]))

    found = on_demand("0.09", watch)
    assert max(bound.lower for bound in found.bounds) * Fraction(109, 100) >= min(b.upper for b in found.bounds)
    assert widths[-1] < 1.09 and min(widths[:-1]) > 1.085


def test_an_interrupt_keeps_what_tuning_has_gained():
    def interrupt(after, stage, done, total):
        if stage.startswith("tuning") and done == after:
            raise KeyboardInterrupt

    early, late = (on_demand("0.001", partial(interrupt, after)) for after in (1, 8))
    assert early.interrupted and late.interrupted
    assert max(bound.lower for bound in late.bounds) > max(bound.lower for bound in early.bounds)
