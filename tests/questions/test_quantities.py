"""The error at a prior, β and δ, against dense eigenvalues, exact sums, closed forms and dp-accounting."""

import math
import random
from fractions import Fraction
from functools import reduce

import mpmath
import numpy as np
import pytest
from classical import binomials, least_beta, least_error
from families import bloch, probs, random_site
from reference import kron, to_fraction, to_mpmath, trace_norm

from prodtd_check.claim import exponential
from prodtd_ref.instance import Instance, Site
from prodtd_ref.parallel.workers import Workers
from prodtd_ref.questions import distance, tradeoff
from prodtd_ref.questions.quantities import DeltaAt

# The dimension, the rank and the copies of each site.
SHAPES = [
    [(2, 2, 1), (3, 3, 1)],
    [(3, 2, 1), (2, 1, 2)],
    [(2, 1, 1), (4, 1, 1)],
    [(2, 2, 3)],
    [(4, 2, 1), (2, 2, 1)],
    [(3, 1, 1), (3, 3, 1)],
]


def seeded(seed):
    rng = random.Random(seed)
    return rng, [random_site(rng, size, rank, rng.choice([1, 4]), copies) for size, rank, copies in SHAPES[seed]]


def at_prior(sites, prior, method="best"):
    return distance.certify(Instance(tuple(sites)), method, None, Workers(), Fraction(prior)).error_probability


def asked(sites, alphas=(), epsilons=(), rtol=None):
    values = ([Fraction(x) for x in each] for each in (alphas, epsilons))
    return tradeoff.certify(Instance(tuple(sites)), *values, rtol and Fraction(rtol), Workers())


def dense_error(sites, gamma):
    """Err(γ) to about 40 places, for a function that gives γ in mpmath."""
    with mpmath.workdps(50):
        listed = [site for site in sites for _ in range(site.copies)]
        rho, sigma = (kron(*(to_mpmath(getattr(site, side)) for site in listed)) for side in ("rho", "sigma"))
        return to_fraction((1 + gamma() - trace_norm(rho - gamma() * sigma)) / 2)


def dense_beta(sites, alpha):
    """The largest (Err(γ) − α)/γ, in doubles. It is concave in 1/γ."""
    listed = [site for site in sites for _ in range(site.copies)]
    rho, sigma = (
        reduce(np.kron, [np.array(to_mpmath(getattr(site, side)).tolist(), complex) for site in listed])
        for side in ("rho", "sigma")
    )

    def loss(t):
        return np.maximum(np.linalg.eigvalsh(t * rho - sigma), 0).sum() - t * (1 - float(alpha))

    low, high = 0.0, 1 / float(alpha)
    for _ in range(120):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if loss(left) < loss(right) else (left, high)
    return -loss(low)


def holds(interval, value, ratio, error=Fraction(1, 10**35)):
    lower, upper = interval
    return lower - error <= value <= upper + error and upper <= lower * Fraction(ratio) + error


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_the_error_at_a_prior_holds_the_dense_value(seed):
    rng, sites = seeded(seed)
    for prior in (Fraction(rng.randint(1, 98), 99), Fraction(1, 10 ** rng.randint(2, 6))):
        value = prior * dense_error(sites, lambda p=prior: mpmath.mpf(p.denominator) / p.numerator - 1)
        assert holds(at_prior(sites, prior), value, "1.000001")
        assert holds(at_prior(sites, prior, "paper"), value, 10**30, error=value)


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_beta_and_delta_hold_the_dense_values(seed):
    rng, sites = seeded(seed)
    alpha, epsilon = Fraction(rng.randint(1, 30), 301), Fraction(rng.randint(1, 99), 100)
    answer = asked(sites, [alpha], [epsilon])
    assert (answer.points[0].alpha, answer.deltas[0].epsilon) == (alpha, epsilon)
    assert holds(answer.points[0].beta, dense_beta(sites, alpha), "1.0001", 1e-11)
    delta = 1 - dense_error(sites, lambda: mpmath.exp(mpmath.mpf(epsilon.numerator) / epsilon.denominator))
    assert holds(answer.deltas[0].delta, delta, "1.0001")


@pytest.mark.parametrize("seed", [0, 2])
def test_the_whole_curve_holds_the_dense_curve(seed):
    _, sites = seeded(seed)
    points = asked(sites).points
    assert len(points) > 12 and points[0].alpha < 2e-6 and points[-1].alpha > 0.98
    for alpha, (lower, upper) in points[1::2]:
        assert lower - 1e-9 <= dense_beta(sites, alpha) <= upper + 1e-9 and upper - lower < 0.02


def test_a_coin_matches_the_exact_sums():
    coin, pairs = Site(probs("1/2", "1/2"), probs("0.7", "0.3"), 150), binomials("1/2", "0.7", 150)
    assert holds(at_prior([coin], "0.2"), least_error(pairs, 4) / 5, "1.001")
    answer = asked([coin], ["1e-9", "0.05", "0.9"], rtol="1e-5")
    assert answer.rtol_met
    assert all(holds(beta, least_beta(pairs, alpha), "1.00001") for alpha, beta in answer.points)


def test_delta_agrees_with_dp_accounting():
    losses = pytest.importorskip("dp_accounting.pld.privacy_loss_distribution")
    sides = [(["0.5", "0.3", "0.2"], ["0.45", "0.3", "0.25"], 40), (["0.6", "0.4"], ["0.52", "0.48"], 25)]
    sites = [Site(probs(*p), probs(*q), copies) for p, q, copies in sides]

    def accountant(pessimistic):
        def logs(values):
            return {k: math.log(float(x)) for k, x in enumerate(values)}

        # Its second argument is the distribution on top of the privacy loss.
        each = (
            losses.from_two_probability_mass_functions(logs(q), logs(p), pessimistic, 3e-5).self_compose(copies)
            for p, q, copies in sides
        )
        return reduce(lambda a, b: a.compose(b), each)

    below, above = accountant(False), accountant(True)
    for epsilon, (lower, upper) in asked(sites, epsilons=["0", "0.5", "3"]).deltas:
        least, most = (end.get_delta_for_epsilon(float(epsilon)) for end in (below, above))
        assert lower <= most and least <= upper and most < 1.01 * least and upper < 1.002 * lower


def test_an_error_far_below_the_smallest_double():
    # Pure states with F² = 2^-9000 have Err(γ) = γF²/(1 + γ), up to a relative error of F².
    interval = at_prior([Site(bloch(0, 0, 1), bloch(1, 0, 0), 9000)], "1/4")
    assert holds(interval, Fraction(3, 16) / 2**9000, "1.000001", Fraction(1, 2**17000))


def test_the_ends_of_the_curve():
    sites = [Site(bloch(0, 0, 0.5), bloch(0.5, 0, 0))]
    answer = asked(sites, ["0", "1"], ["0", "1000"])
    assert holds(answer.points[0].beta, 1, "1.000001") and answer.points[1].beta == (0, 0)
    assert holds(answer.deltas[0].delta, 1 - dense_error(sites, lambda: 1), "1.000001")
    assert answer.deltas[1].delta[0] == 0 and answer.deltas[1].delta[1] < 1e-9


def test_equal_and_orthogonal_states():
    equal, apart = Site(bloch(0, 0.5, 0), bloch(0, 0.5, 0)), Site(bloch(0, 0, 1), bloch(0, 0, -1))
    assert at_prior([equal], "0.3") == (Fraction("0.3"),) * 2 and at_prior([apart], "0.3") == (0, 0)
    for site, beta, delta in ((equal, Fraction("0.9"), 0), (apart, 0, 1)):
        answer = asked([site], ["0.1"], ["2"])
        assert (answer.points[0].beta, answer.deltas[0].delta) == ((beta, beta), (delta, delta))


@pytest.mark.parametrize("epsilon", ["0", "1e-90", "1/3", "12", "1000"])
def test_our_slopes_lie_outside_the_checkers(epsilon):
    (below, above), (least, most) = DeltaAt(Fraction(epsilon)).gammas, exponential(Fraction(epsilon))
    assert below <= least <= most <= above <= below * (1 + Fraction(1, 10**65))


def test_rtol_reaches_every_point_of_the_whole_curve():
    answer = asked([Site(bloch(0, 0, 1), bloch(1, 0, 0), 9), Site(bloch(0, 0, 1), bloch(0, 1, 0))], rtol="1e-6")
    fidelity = 2.0**-10
    for alpha, beta in answer.points:
        root = max(math.sqrt(fidelity * (1 - alpha)) - math.sqrt(alpha * (1 - fidelity)), 0)
        assert holds(beta, root**2, "1.000001", 1e-17)
