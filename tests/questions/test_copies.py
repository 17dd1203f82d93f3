import random
from dataclasses import astuple, replace
from fractions import Fraction
from math import comb

import mpmath
import pytest
from classical import binomials, least_beta, least_error
from families import bloch, gram, probs, random_site
from reference import dense_distance

import prodtd_check
from prodtd_ref.arithmetic.witness import Bound
from prodtd_ref.instance import Instance, Mending, Site
from prodtd_ref.parallel.workers import Workers
from prodtd_ref.questions import copies, draft
from prodtd_ref.questions.draft import Draft
from prodtd_ref.questions.quantities import BetaAt, ErrorAt
from prodtd_ref.questions.targets import Target

ZERO_PLUS = Site(bloch(0, 0, 1), bloch(1, 0, 0))


def search(sites, limit, mending=None, quantity=ErrorAt(), rtol=None):  # noqa: B008
    """The answer, after confirming that each certificate is about its number of copies and shows what it should."""
    found = copies.search(Instance(tuple(sites), mending), Target(quantity, Fraction(limit)), rtol, Workers())
    for count, result, enough in (
        (found.enough, found.enough_result, True),
        (found.too_few, found.too_few_result, False),
    ):
        assert (count is None) == (result is None)
        if result:
            verdict = prodtd_check.verify(result._data)
            assert [site["copies"] for site in result.certificate["instance"]["sites"]] == [
                s.copies * count for s in sites
            ]
            at, lower, upper = verdict.points[0] if isinstance(quantity, BetaAt) else verdict.error_probability
            assert at == (found.alpha or found.prior) == astuple(quantity)[0]
            assert upper <= Fraction(limit) if enough else lower > Fraction(limit)
            assert result.rtol_met
    return found


def turned(slope, count=1):
    return Site(gram([[(1, 0), (0, 0)]]), gram([[(slope, 0), (0, 1)]]), count)


@pytest.mark.parametrize(
    ("slope", "error"), [(1, "0.01"), (1, "1e-700"), (100, "1e-30"), (300_000, "0.01"), (10**9, "0.4999")]
)
def test_pure_states_need_the_number_that_the_closed_form_gives(slope, error):
    with mpmath.workdps(50):
        p = mpmath.mpf(error)
        least = int(mpmath.ceil(-mpmath.log(4 * p * (1 - p)) / mpmath.log1p(mpmath.mpf(slope) ** -2)))
    found = search([turned(slope)], error)
    assert (found.too_few, found.enough, found.impossible) == (least - 1, least, False)


@pytest.mark.parametrize(("p", "error"), [("0.8", "0.001"), ("0.98", "1e-20"), ("0.9", "1e-4"), ("0.55", "0.1")])
def test_a_coin_needs_the_number_that_a_majority_vote_does(p, error):
    p = Fraction(p)
    count = 1
    while sum(comb(count, k) * p**k * (1 - p) ** (count - k) for k in range((count + 1) // 2)) > Fraction(error):
        count += 2
    found = search([Site(probs(p, 1 - p), probs(1 - p, p))], error)
    assert (found.too_few, found.enough) == (count - 1, count)


def test_a_noncommuting_pair_past_the_default_range_gets_adjacent_numbers():
    found = search([Site(bloch(0, 0, 0.95), bloch(0.2, 0.1, 0.92))], "0.01")
    assert found.too_few + 1 == found.enough > 128


def test_a_copy_is_of_the_whole_instance():
    sites = [Site(bloch(0, 0, 0.5), bloch(0, 0.4, 0), 2), Site(probs(0.5, 0.5), probs(0.5, 0.5), 7)]
    errors = [(1 - dense_distance([Site(sites[0].rho, sites[0].sigma, 2 * count)])) / 2 for count in (1, 2)]
    found = search(sites, sum(errors) / 2, Mending(1, Fraction(1, 10**9), Fraction(2, 10**9), "site 0, rho"))
    assert (found.too_few, found.enough) == (1, 2)
    assert found.enough_result.mending == Mending(1, Fraction(1, 10**9), Fraction(4, 10**9), "site 0, rho")


def test_without_an_exact_rule_the_numbers_are_still_close():
    found = search([random_site(random.Random(3), 3, 3, 2)], "0.05")
    assert 7 < found.too_few < found.enough < 2 * found.too_few


def test_an_error_that_equals_the_target_is_left_undecided():
    found = search([Site(probs(0.9, 0.1), probs(0.1, 0.9))], "0.1")
    assert found.too_few is None
    assert found.enough <= 3


@pytest.mark.parametrize(
    ("site", "error"),
    [
        (ZERO_PLUS, "0.2"),
        (Site(probs(0.5, 0.5, 0), probs(0, 0, 1)), "1e-300"),
    ],
)
def test_one_copy_suffices(site, error):
    found = search([site], error)
    assert (found.too_few, found.enough, found.impossible) == (None, 1, False)


@pytest.mark.parametrize("quantity", [ErrorAt(), ErrorAt(Fraction(1, 3)), BetaAt(Fraction(1, 20))])
def test_no_number_can_do(quantity):
    found = search([Site(bloch(0, 0.5, 0), bloch(0, 0.5, 0))], "0.3", quantity=quantity)
    assert (found.too_few, found.enough, found.impossible) == (1, None, True)


@pytest.mark.parametrize(("slope", "count"), [(10**7, 1), (10**300, 1), (10**7, 10**9), (10**7, 10**12)])
def test_more_copies_are_needed_than_a_site_may_have(slope, count):
    found = search([turned(slope, count)], "0.01")
    assert (found.too_few, found.enough, found.impossible) == (10**12 // count, None, False)


@pytest.mark.parametrize(
    ("quantity", "limit"),
    [(ErrorAt(Fraction(1, 10)), "0.02"), (ErrorAt(Fraction(2, 3)), "1e-6"), (BetaAt(Fraction(1, 20)), "0.2")],
)
def test_a_coin_at_a_prior_or_at_an_alpha_needs_the_exact_count(quantity, limit):
    def value(count):
        pairs = binomials("1/2", "3/4", count)
        if isinstance(quantity, BetaAt):
            return least_beta(pairs, quantity.alpha)
        return quantity.prior * least_error(pairs, quantity.gamma)

    found = search([Site(probs("1/2", "1/2"), probs("3/4", "1/4"))], limit, quantity=quantity)
    assert found.too_few + 1 == found.enough
    assert value(found.enough) <= Fraction(limit) < value(found.too_few)


HOT = Site(bloch(0, 0, 0.6), bloch(0.03, 0, 0.6))


def test_a_small_error_is_pinned_by_few_trials_and_two_checks(monkeypatch):
    calls = []
    for name in ("__init__", "certify"):
        honest = getattr(Draft, name)
        monkeypatch.setattr(Draft, name, lambda *given, f=honest, name=name: calls.append(name) or f(*given))
    found = search([HOT], "1e-12")
    assert found.too_few < found.enough < 1.05 * found.too_few
    assert calls.count("certify") == 2 and calls.count("__init__") <= 4


@pytest.fixture
def rough(monkeypatch):
    """Bounds on D that are 2% wide unless an rtol is given, as where no exact rule is cheap."""
    honest = draft.find_bounds

    def find(sites, question, rtol, *more):
        found = honest(sites, question, rtol, *more)
        (bound,) = found.bounds
        wide = Bound(bound.step, bound.method, bound.lower * Fraction(99, 100), bound.upper * Fraction(101, 100))
        return found if rtol else replace(found, bounds=(wide,))

    monkeypatch.setattr(copies, "settles", lambda *_: False)
    monkeypatch.setattr(draft, "find_bounds", find)


def test_rtol_narrows_a_count_that_the_default_leaves_open(rough):
    # The least count is −ln 0.84 / ln 1.0001 = 1743.6, rounded up.
    default, fine = (search([turned(100)], "0.3", rtol=rtol) for rtol in (None, Fraction(1, 10**4)))
    assert 1680 < default.too_few < 1744 < 1770 < default.enough < 1810
    assert (fine.too_few, fine.enough, fine.rtol_met) == (1743, 1744, True)


def test_an_interrupt_while_narrowing_keeps_the_first_answer(rough, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(copies._Trials, "tighten", interrupt)
    found = search([turned(100)], "0.3", rtol=Fraction(1, 10**4))
    assert found.interrupted and not found.rtol_met and found.too_few < 1743 < found.enough
