"""Drive `dense` or `schur-weyl` to an accuracy: choose each γ, and the absolute error that its split may have.

The size of an answer is guessed before it is known. An attempt that shows the guess wrong is followed by a finer one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...arithmetic.decimals import SMALLEST_COMPLEMENT, magnitude, rounded_up, spelled
from ...arithmetic.exact import log2_ceil
from ...arithmetic.logarithms import exponential
from ...arithmetic.witness import Bound, Level, Point, number
from ...instance import Site
from ..question import Beta, Curve, Delta, Distance, shortened
from ..search import GiveUp, Search

# No answer is followed below this size.
SMALLEST = Fraction(1, 10**SMALLEST_COMPLEMENT)
# A δ that looks like 0 may well be 0. It is followed this far below D, and for this many seconds.
SMALLEST_DELTA, SECONDS_NEAR_ZERO = Fraction(1, 10**200), 10
# A known interval narrower than this factor gives the answer's size, and saves the forecast.
WELL_KNOWN = 256
# The attempts that a question is expected to take, and the most that it may. Each of a curve's is a step to check.
USUAL_ATTEMPTS = {Beta: 8, Curve: 24}
MOST_ATTEMPTS = 48


@dataclass(frozen=True)
class ExactRule:
    """`attempt(sites, γ, e, with_point)` encloses Err(γ) to about e on either side, and `seconds` is its rough cost.

    That cost is a count of operations, for the search and the check together. No clock is read.
    """

    name: str
    first_choice: Callable[[list[Site]], bool]
    seconds: Callable[[list[Site], Fraction, Fraction], float]
    attempt: Callable[[list[Site], Fraction, Fraction, bool], Bound]

    def cost(self, search: Search, accuracy: Fraction, whole: bool = True) -> float:
        """The seconds expected for the answer. For D, `whole` asks for 1 − D to this accuracy as well."""
        # The roughest attempt rules out most instances, and needs no forecast.
        if (least := self.seconds(search.sites, Fraction(1), Fraction(1, 16))) == float("inf"):
            return least
        size = _first_size(search) if whole else search.rough_distance
        once = self.seconds(search.sites, search.slope, _allowed(accuracy, size))
        return once * USUAL_ATTEMPTS.get(type(search.question), 1)

    def bounds(self, search: Search, accuracy: Fraction, budget: float) -> Iterator[Bound]:
        """Attempts until the accuracy is met. The caller adds each to the search before it asks for the next."""
        question, gamma = search.question, search.slope
        whole = question != Distance() or self.cost(search, accuracy) <= budget / 2
        size, tried = _first_size(search) if whole else search.rough_distance, []
        floor = SMALLEST_DELTA * size if isinstance(question, Delta) else min(SMALLEST, size)
        for done in range(MOST_ATTEMPTS):
            allowed = _allowed(accuracy, size)
            budget -= self.seconds(search.sites, gamma, allowed)
            if budget < 0:
                raise GiveUp("a narrower answer would take too long")
            search.workers.report("solving exactly", done, max(done + 1, USUAL_ATTEMPTS.get(type(question), 1)))
            yield self.attempt(search.sites, gamma, allowed, question != Distance())
            if search.sharp(accuracy) if whole else search.within(accuracy):
                return
            if search.at_an_end:
                return
            tried.append(gamma)
            last, gamma = gamma, _next_slope(search, tried, accuracy)
            lower, upper = question.size(search.envelope, gamma) if whole else question.interval(search.envelope)
            if upper * last <= 64 * allowed * gamma:
                # The interval says nothing of the size, so double the digits.
                if size <= floor:
                    return
                size = max(size * min(size, allowed, Fraction(1, 256)), floor)
                budget = min(budget, SECONDS_NEAR_ZERO) if isinstance(question, Delta) else budget
            elif lower > 0:
                size = max(lower, min(size, upper / WELL_KNOWN)) / (4 if gamma == last else 1)
            else:
                size = min(size * gamma / last, upper / 16)
        if not isinstance(question, Curve):
            raise GiveUp(f"{MOST_ATTEMPTS} values of γ were not enough")

    def distance(self, sites: list[Site], rtol: Fraction) -> Bound:
        """This rule's bound on D and 1 − D, whatever it costs."""
        search = Search(sites, Distance())
        for bound in self.bounds(search, rtol, float("inf")):
            search.add(bound)
        return search.bounds[-1]


def _allowed(accuracy: Fraction, size: Fraction) -> Fraction:
    return Fraction(2) ** (log2_ceil(min(accuracy, Fraction(1, 16)) * size) - 3)


def _first_size(search: Search) -> Fraction:
    question, gamma = search.question, search.slope
    lower, upper = question.size(search.envelope, gamma)
    if upper <= lower * WELL_KNOWN:
        return max(lower, SMALLEST * (not lower))
    if isinstance(question, Delta):
        return min(search.rough_distance, upper) / WELL_KNOWN
    if isinstance(question, Beta):
        if search.forecast.needs_no_beta(question.alpha):
            return question.alpha / 4
        return gamma * _at_least_smallest(search.forecast.log_beta(question.alpha)[0]) / 2
    error = _at_least_smallest(search.forecast.log_error(gamma)[0])
    return min(error, search.rough_distance) if isinstance(question, Distance | Curve) else error


def _at_least_smallest(log_size: float) -> Fraction:
    return max(exponential(max(log_size, -3.0 * SMALLEST_COMPLEMENT)), SMALLEST)


def _next_slope(search: Search, tried: list[Fraction], accuracy: Fraction) -> Fraction:
    """The question's choice. For β, whose first γ is seldom far off, the range widens only as fast as it must."""
    gamma = search.question.slope(search.envelope)
    if isinstance(search.question, Beta):
        low, high = min(tried), max(tried)
        reach = (
            1 + min(search.envelope.distance()[1], Fraction(1)) / 2
            if low == high
            else min((high / low) ** 2, Fraction(2**64))
        )
        gamma = min(max(gamma, low / reach), high * reach)
    return shortened(gamma, 4 - magnitude(accuracy)) if isinstance(search.question, Beta | Curve) else gamma


def norm_of_difference(sites: list[Site], gamma: Fraction) -> Fraction:
    """A bound on ‖ρ − γσ‖₁."""
    apart = sum(site.rho.largest_gap(site.sigma) * site.size * site.copies for site in sites)
    return abs(1 - gamma) + 2 * min(gamma, Fraction(1)) * min(apart, Fraction(1))


def around(
    step: dict[str, Any],
    method: str,
    gamma: Fraction,
    value: Fraction,
    error: Fraction,
    beta: tuple[Fraction, Fraction] | None,
) -> Bound:
    """The bound 1 − value ± error on Err(γ), with the error stated in the step as its slack.

    `beta` is the β of the split's test and how far the checker's may lie from it. It is None when only D is wanted.
    """
    slack = rounded_up(error, 2)
    step = {**step, "slack": spelled(slack)}
    if beta is None:
        return Bound(step, method, max(value - slack, Fraction(0)), min(value + slack, Fraction(1)))
    line, cap, (middle, reach) = 1 - value - slack, 1 - value + slack, beta
    point = Point(cap - gamma * (middle - reach), middle + reach)
    step["gamma"] = number(gamma)
    return Bound(step, method, lines=[Level(gamma, line)], caps=[Level(gamma, cap)], points=[point])
