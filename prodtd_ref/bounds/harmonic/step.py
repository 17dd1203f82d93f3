"""H(γ) ≤ Err(γ) ≤ 2H(γ), where H = Σ γPQ/(P + γQ) over the Nussbaum-Szkoła pair. One tree of pools gives both ends."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import log

import numpy as np

from ...arithmetic.decimals import rounded_up
from ...arithmetic.logarithms import exponential, logarithm
from ...arithmetic.witness import Bound, Level, Point, number
from ...parallel.workers import chunks
from ..envelope import Envelope
from ..question import Beta, Curve, Delta, Distance, Error, LogError, Question, slope_near, width_of
from ..search import GiveUp, Search
from ..thresholds import LogErrors, best_for_beta, best_for_error, crossing, log_error_below
from ..trees.classical import Budget, Grower, Grown
from ..trees.pools import Pools, log_sum
from ..trees.runs import Weighing
from .leaves import leaves

NAME = "harmonic bound"
# Pooling may widen the interval by e^LOSS, which makes 2 into 2.045. The pairs grow as 1/LOSS.
LOSS = 0.022
# An interval wider than this is reported as a shortfall.
PROMISED = 2.05
# Ten million pairs take the checker about 20 s, and reach 2.05 down to an error of 1e-300.
BUDGET = Budget(2e7, 2200, 2200, spare=3)
# Below this ln of the error no budget comes near a factor of 2. Less is spent then, and least if it cannot be spelled.
LOG_OUT_OF_REACH = -4000
BUDGET_OUT_OF_REACH, BUDGET_FOR_NOTHING = replace(BUDGET, pairs=5e6), replace(BUDGET, pairs=2e5)
# A band that is a factor of 2 wide needs only one in this many of a curve's lines. Each costs 35 µs a pool to check.
CURVE_STRIDE, CURVE_BUDGET = 2, replace(BUDGET, pairs=4e6, root=180)
# An interval already narrower than this is left alone, and so is one that would shrink by less.
WORTHWHILE = 0.02
# Each end gives away this part. All copies' bases cost an eighth of it, and the rounding, here and there, far less.
MARGIN = 2.0**-11
# A smaller error is claimed as this one, about 10⁻⁹⁰⁰⁰⁰. A certificate cannot spell much less.
LOG_SMALLEST = -207_000.0
# An error below this leaves δ = 1 to more digits than any rtol asks for.
LOG_SMALLEST_BESIDE_ONE = -240.0


def bounds(search: Search) -> Iterator[Bound]:
    if _narrows(search):
        yield from tree_bounds(search)


def _narrows(search: Search) -> bool:
    # H(1) ≤ 1/2, so a D that is known to be smaller needs no forecast, which is dear on large sites.
    if search.question == Distance() and 2 * search.envelope.distance()[1] <= 1:
        return False
    if search.good_enough() or search.sharp(Fraction(WORTHWHILE)) or search.forecast.orthogonal:
        return False
    question = Error(search.slope) if search.question == Curve() else search.question
    errors = search.forecast.log_errors
    hoped = _facts(question, search.slope, errors, partial(log_error_below, errors), LOSS / 2)
    before, after = question.intervals(search.envelope), question.intervals(Envelope([*search.bounds, hoped]))
    gains = (
        width_of(ends) for old, new in zip(before, after, strict=True) for ends in ((old[0], new[0]), (new[1], old[1]))
    )
    return max(gains) > WORTHWHILE


def tree_bounds(search: Search) -> Iterator[Bound]:
    sites, question, log_gamma = search.sites, search.question, logarithm(search.slope)
    total = sum(site.copies for site in sites)
    k = total.bit_length() - int(log(MARGIN / 8, 2))
    found = [
        leaf for part in search.workers.map("finding eigenbases", partial(leaves, k), chunks(sites)) for leaf in part
    ]
    weighing = Weighing(search.tilt, whole_curve=question == Curve())
    copies = [site.copies for site in sites]
    grower = Grower([pools for _, pools in found], copies, weighing, 4 * LOSS, [True] * len(sites))
    enough = LOG_SMALLEST_BESIDE_ONE if isinstance(question, Delta) else LOG_SMALLEST
    expected = search.forecast.log_error(search.slope)[1]

    def judge(tree: Grown) -> tuple[float, Grown]:
        above = log_error_below(partial(_log_errors, tree.root), log_gamma)
        return 0.0 if above < enough else (above - _log_line(tree.root, log_gamma)) / LOSS, tree

    budget = CURVE_BUDGET if question == Curve() else BUDGET if expected > LOG_OUT_OF_REACH else BUDGET_OUT_OF_REACH
    over, tree = grower.refined(judge, BUDGET_FOR_NOTHING if expected < 2 * enough else budget, search.workers)
    facts = _facts(question, search.slope, partial(_log_errors, tree.root), partial(_log_line, tree.root), MARGIN, True)
    nodes = tree.nodes(lambda site, pools: {"site": site, **found[site][0], "pools": pools})
    facts.step.update(rule="harmonic", bits=k + 8, nodes=nodes)
    yield facts
    if over * LOSS + 2 * MARGIN > log(PROMISED / 2) and question != Curve():
        raise GiveUp("coming closer to a factor of 2 would take too long to check")


def _facts(
    question: Question, guess: Fraction, errors: LogErrors, line: LogError, margin: float, thorough: bool = False
) -> Bound:
    """The lines and points that answer the question, with the keys of a step that ask for them."""

    def above(log_value: float) -> Fraction:
        return exponential(max(log_value + margin, LOG_SMALLEST))

    gammas = question.slopes(line, guess) if thorough else [guess]
    gammas = sorted({guess, *gammas[::CURVE_STRIDE]}) if question == Curve() else gammas
    logs = [line(logarithm(gamma)) - margin for gamma in gammas]
    lines = [Level(gamma, exponential(e)) for gamma, e in zip(gammas, logs, strict=True) if e > LOG_SMALLEST]
    asked, points = [], []
    for gamma in gammas:
        if isinstance(question, Beta):
            log_alpha = logarithm(question.alpha) - 2 * margin
            threshold = slope_near(best_for_beta(errors, log_alpha, crossing(errors, log_alpha))[0], 6)
        else:
            threshold = slope_near(best_for_error(errors, logarithm(gamma))[0], 6)
        a, b = map(above, errors(logarithm(threshold)))
        if isinstance(question, Beta):
            s = rounded_up(max(a / question.alpha, Fraction(1, 10**9)), 12) if question.alpha else Fraction(1)
        else:
            odds = slope_near(min(max(logarithm(a / b / gamma) / 2, -20), 20), 6)
            s = odds / (1 + odds)
        if s < 1:
            asked.append({"gamma": number(threshold), "s": number(s)})
            points.append(Point(a / s, b / (1 - s)))
    step = {"gammas": [number(gamma) for gamma, _ in lines], "points": asked}
    return Bound({key: listed for key, listed in step.items() if listed}, NAME, lines=lines, points=points)


def _log_line(root: Pools, log_gamma: float) -> float:
    """ln Σ γg²/(p + γq)."""
    p, q, g = root.logs
    return float(log_sum(log_gamma + 2 * g - np.logaddexp(p, q + log_gamma)))


def _log_errors(root: Pools, log_threshold: float) -> tuple[float, float]:
    """ln Σ p(cq)²/(p + cq)² and ln Σ qp²/(p + cq)²."""
    p, q, _ = root.logs
    both = np.logaddexp(p, q + log_threshold)
    return float(log_sum(p + 2 * (q + log_threshold - both))), float(log_sum(q + 2 * (p - both)))
