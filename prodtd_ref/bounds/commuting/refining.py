"""Refine the tree until the line of `branches` and the points of `measurement` answer the question."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, exp, inf, log, log1p, sqrt

import numpy as np

from ...arithmetic.exact import LARGE, log2_ceil
from ...arithmetic.logarithms import logarithm
from ...arithmetic.witness import Bound
from ...instance import Site
from ...parallel.workers import chunks
from ..envelope import ONE, Envelope
from ..question import Beta, Curve, Delta, Distance, shortened, slope_near, width_of
from ..search import GiveUp, Search
from ..trees.classical import Budget, Grower, Grown
from ..trees.pools import Pools, log_sum
from ..trees.runs import Weighing
from . import leaves
from .steps import Steps, doubt, pair_price
from .tails import Tail

# The default accuracy. The pairs grow as its inverse, unless the likelihood ratio takes few values.
ACCURACY = Fraction(1, 1000)
# With so few likely ratios in half the copies, all can be kept apart at little cost, and the default is finer.
FEW_RATIOS, FINE = 200, Fraction(1, 10**7)
# The pairs that the checker may be given, at about 2 µs each over both steps: by default, and for an rtol.
PAIRS, PATIENT_PAIRS = 6e6, 3e7
# Long numbers make a pair dearer. Above this many of the checker's units, a tree gets fewer pairs in proportion.
DEAR_PRICE = 3000
# The root's pools times that price, for a curve, each of whose lines goes through them all.
CURVE_ROOT = 3e6
# With longer numbers than this, the factor 2 of `harmonic` is the better buy.
MOST_BITS = 12_000
# A δ within e^-this times the accuracy of 1 is left to `harmonic`, which needs no long numbers for it.
SURE_DELTA = 30
# Rounding may take up this part of the accuracy.
ROUNDING = 1e-4
# Keys are doubles, and must resolve a part of D.
SMALLEST_DISTANCE = Fraction(1, 10**304)


def suits(search: Search) -> bool:
    return search.commuting and search.rough_distance > SMALLEST_DISTANCE


def bounds(search: Search) -> Iterator[Bound]:
    if not suits(search):
        return
    accuracy = search.accuracy(FINE if _log_ratios(search.sites) <= log(FEW_RATIOS) else ACCURACY)
    if search.sharp(accuracy):
        return
    sites, question = search.sites, search.question
    outcomes = [
        leaf for part in search.workers.map("reading outcomes", leaves.outcomes, chunks(sites)) for leaf in part
    ]
    depth = 0.0 if 2 * search.envelope.distance()[1] < 1 else -search.forecast.log_error(search.slope)[0]
    if isinstance(question, Delta) and depth > SURE_DELTA - logarithm(accuracy):
        return
    if (bits := 2 * abs(logarithm(search.slope)) / log(2) + depth / log(2)) > MOST_BITS:
        raise GiveUp("the error is too small for their fixed-point numbers")
    # For D, an rtol does not speak of the error probability, which keeps the default budget.
    patient = search.missed() and (question != Distance() or depth < log(2 / accuracy))
    price = pair_price(bits + log2_ceil(accuracy**-2) + 100)
    budget = Budget((PATIENT_PAIRS if patient else PAIRS) * min(DEAR_PRICE / price, 1), price / 2, price)
    if isinstance(question, Curve):
        budget = replace(budget, root=int(CURVE_ROOT / price))
    if isinstance(question, Delta) and (tail := Tail(search, outcomes)).applies():
        yield from tail.bounds(accuracy, budget)
        return
    weighing = Weighing(search.tilt, _reach(search), question == Curve())
    grower = Grower(outcomes, [site.copies for site in sites], weighing, float(accuracy) / 2, leaves.pooled(sites))
    found: list[Bound] = []

    def judge(tree: Grown) -> tuple[float, list[Bound]]:
        found[:] = _steps(search, tree, accuracy, Envelope([*search.bounds, *found]))
        envelope = Envelope([*search.bounds, *found])
        if isinstance(question, Curve):
            widths = [question.gap(envelope, gamma) for gamma, _ in found[0].lines[::8]]
        else:
            widths = list(map(width_of, question.intervals(envelope)))
        return 0.0 if search.at_an_end else max(widths) / log1p(accuracy), list(found)

    over, best = grower.refined(judge, budget, search.workers)
    yield from best
    if over > 1:
        raise GiveUp("finer pools would take too long to check")


def expected_pairs(search: Search, accuracy: Fraction) -> float:
    """Roughly the pairs for this accuracy, of a tree that pools freely or one that keeps all likely ratios apart."""
    if not suits(search):
        return inf
    variance = search.forecast.tilt(logarithm(search.slope))[1]
    levels = max(site.copies for site in search.sites).bit_length() + sqrt(len(search.sites))
    return min((1 + variance) * levels**2 / float(accuracy), exp(min(2 * _log_ratios(search.sites), 700)))


def _log_ratios(sites: list[Site]) -> float:
    """ln of the number of likely values of the likelihood ratio on half of the copies."""
    counted = [(site.size - 1) * log(min(site.copies / 2, 6 * sqrt(site.copies / 2)) + 1) for site in sites]
    listed = [site.copies / 2 * log(site.size) if site.size >= LARGE else inf for site in sites]
    return sum(map(min, counted, listed))


def _reach(search: Search) -> float:
    """The spread of the final key that matters, where that is small."""
    return float(min(2 * search.rough_distance + abs(min(search.slope, 2 * ONE) - 1), ONE))


def _steps(search: Search, tree: Grown, accuracy: Fraction, known: Envelope) -> list[Bound]:
    question, log_error = search.question, partial(_log_error, tree.root)
    gammas = question.slopes(log_error, search.slope)
    if question == Curve() and len(tree.root) < len(gammas):
        # Each pool is an edge of the curve, whose own slope gives its line.
        edges = (slope_near(key, 9) for key in tree.root.keys.tolist() if abs(key) < logarithm(gammas[-1]))
        gammas = sorted({gammas[0], ONE, gammas[-1], *edges})
    units = doubt(search.sites, tree.most_pools)
    bits = log2_ceil(units * len(tree.root)) + _places(search, known, gammas, tree.root, accuracy)
    steps = Steps(tree, leaves.found(search, bits), bits, units)
    if isinstance(question, Curve):
        return [steps.branches(gammas), steps.measurement(ONE, range(1, len(tree.root) + 1))]
    if not isinstance(question, Beta):
        return [steps.branches(gammas), steps.measurement(search.slope)]
    length = steps.length_for(question.alpha)
    # The tangent at α has the slope of the pool that the test splits.
    p, q = steps.p[steps.order[length - 1]], steps.q[steps.order[length - 1]]
    tangent = [shortened(Fraction(p, q), 40)] if p and q else []
    return [steps.branches(gammas + tangent), steps.measurement(gammas[0], range(max(length - 1, 1), length + 1))]


def _places(search: Search, known: Envelope, gammas: list[Fraction], root: Pools, accuracy: Fraction) -> int:
    """The binary places that each pool must keep. A square root turns an error η in a pool into √(η·Err)."""
    places = 0.0
    for gamma in (gammas[0], gammas[len(gammas) // 2], gammas[-1]):
        log_gamma = logarithm(gamma)
        log_error = _log_error(root, log_gamma)
        # The part of Err that the answer is: what is known of it, or else a guess that falls with each try.
        lower, upper = map(logarithm, search.question.size(known, gamma))
        guess = min(upper, log_error + log(_reach(search))) - (40 if isinstance(search.question, Delta) else 14)
        share = min(max(lower, guess) - log_error, 0) + logarithm(accuracy) + log(ROUNDING)
        places = max(places, (max(log_gamma, 0) - log_error - 2 * share) / log(2))
    return ceil(min(places, 2 * MOST_BITS))


def _log_error(root: Pools, log_gamma: float) -> float:
    """ln Σ ½[p + γq − √((p + γq)² − 4γg²)], to about eight digits."""
    p, q, g = root.logs
    both = np.logaddexp(p, q + log_gamma)
    ratio = np.minimum(log_gamma + 2 * (g - both), log(0.25))
    return float(log_sum(both + ratio + log(2) - np.log1p(np.sqrt(np.maximum(1 - 4 * np.exp(ratio), 0)))))
