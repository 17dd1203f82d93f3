"""How many copies of a whole instance bring the Helstrom error (1 − D)/2 down to a target.

A copy can always be ignored, so the error never rises with their number N. One certificate that N is enough and one
that a smaller N is too few therefore settle every number outside the two.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, exp, inf, isfinite, log, pi
from statistics import NormalDist

from ..arithmetic.logarithms import logarithm
from ..bounds import Distance, Envelope, Error, Forecast, find_bounds, orthogonal, settles
from ..inputs.limits import COPIES
from ..instance import Instance
from ..paper import algorithm_one
from ..parallel.workers import Workers, single_threaded
from ..result import Result
from . import distance as pipeline


@dataclass(frozen=True)
class CopiesResult:
    """`enough` copies or more have an error of at most `error`, and `too_few` or fewer have a greater one.

    Each number comes with its certified result, and is None if no such number was certified: `too_few` when one copy
    may suffice, `enough` when it would pass the limit on copies. `impossible` says that no number at all is enough.
    """

    error: Fraction
    enough: int | None
    too_few: int | None
    enough_result: Result | None = field(repr=False)
    too_few_result: Result | None = field(repr=False)
    impossible: bool


def search(instance: Instance, error: Fraction, workers: Workers) -> CopiesResult:
    sites = instance.differing()
    perfect = orthogonal(sites)
    impossible = error < 0 or (error == 0 and not perfect) or (not sites and 2 * error < 1)
    if impossible or perfect or 2 * error >= 1:
        result = pipeline.certify(instance, "best", None, workers)
        if not impossible:
            return CopiesResult(error, 1, None, result, None, False)
        shown = result.error_probability[0] > error
        return CopiesResult(error, None, 1 if shown else None, None, result if shown else None, True)

    trials = _Trials(instance, error, workers)
    # A number's certificate replaces its unchecked bounds, so go on until both answers rest on certificates.
    while True:
        too_few, enough = trials.crossing(0)[0], trials.crossing(1)[1]
        unchecked = [count for count in (too_few, enough) if count and count not in trials.results]
        if not unchecked:
            results = (trials.results[count] if count else None for count in (enough, too_few))
            return CopiesResult(error, enough, too_few, next(results), next(results), False)
        for count in unchecked:
            trials.certify(count)


def _multiplied(instance: Instance, count: int) -> Instance:
    sites = tuple(replace(site, copies=site.copies * count) for site in instance.sites)
    return Instance(sites, instance.mending and replace(instance.mending, total=instance.mending.total * count))


class _Trials:
    """The interval for the error at each number of copies tried so far."""

    def __init__(self, instance: Instance, error: Fraction, workers: Workers) -> None:
        self.instance, self.error, self.workers = instance, error, workers
        self.most = max(COPIES // max(site.copies for site in instance.sites), 1)
        self.intervals: dict[int, tuple[Fraction, Fraction]] = {}
        self.results: dict[int, Result] = {}
        exponent = -Forecast(instance.differing()).log_error(Fraction(1), 2**20)[1] / 2**20
        self.attempt(self._within_limits(_score(error) - log(2 * max(exponent, 1e-30))))

    def crossing(self, end: int) -> tuple[int | None, int | None]:
        """Close numbers at which this end of the interval is above the target, and at or below it."""
        spans: list[float] = []
        while True:
            reached = {count: interval[end] <= self.error for count, interval in self.intervals.items()}
            # Bounds need not fall in step with the error, so keep to the side that gives the better answer.
            if end:
                above = min((count for count in reached if reached[count]), default=None)
                below = max((count for count in reached if count < (above or inf)), default=None)
            else:
                below = max((count for count in reached if not reached[count]), default=None)
                above = min((count for count in reached if count > (below or 0)), default=None)
            step = min(self._resolution(count) for count in (below, above) if count)
            low, high = below or 0, above or self.most + 1
            if high - low <= (step if below and above else 1):
                return below, above
            spans.append(log(high) - log(max(low, 0.5)))
            guess = self._interpolated(end)
            if guess is None or (len(spans) > 3 and spans[-1] > spans[-4] / 2):
                guess = (
                    log(high * low) / 2 if below and above else log(below or high) + len(spans) * (1 if below else -1)
                )
            step = max(min(step, (high - low) // 2), 1)
            self.attempt(
                min(max(self._within_limits(guess), low + (step if below else 1)), high - (step if above else 1))
            )

    def attempt(self, count: int) -> None:
        sites = _multiplied(self.instance, count).differing()
        self.workers.report(f"trying {count:,} copies")
        with single_threaded():
            bounds = [algorithm_one(sites, self.workers)]
            question = Error(Fraction(1)) if (rtol := self._rtol(count)) else Distance()
            bounds += find_bounds(sites, question, rtol, self.workers, bounds).bounds
        lower, upper = Envelope(bounds).error(Fraction(1))
        self.intervals[count] = lower / 2, upper / 2

    def certify(self, count: int) -> None:
        rtol = self._rtol(count)
        result = pipeline.certify(_multiplied(self.instance, count), "best", rtol and rtol * self.error, self.workers)
        # The accuracy was this search's wish and not the user's.
        self.results[count], self.intervals[count] = replace(result, rtol=None), result.error_probability

    def _rtol(self, count: int) -> Fraction | None:
        sites, accuracy = _multiplied(self.instance, count).differing(), _accuracy(count)
        return accuracy * (1 - 2 * self.error) if settles(sites, Distance(), accuracy) else None

    def _resolution(self, count: int) -> int:
        """A step in the number of copies that is small beside what the interval there leaves open."""
        low, high = map(_score, self.intervals[count])
        return max(int(count * (min(low - high, 0.2) if isfinite(low - high) else 0.2) / 8), 1)

    def _interpolated(self, end: int) -> float | None:
        """log N at the target, by a secant through the two nearest trials."""
        target = _score(self.error)
        points = [(_score(interval[end]) - target, count) for count, interval in self.intervals.items()]
        nearest = sorted((point for point in points if isfinite(point[0])), key=lambda point: abs(point[0]))[:2]
        if not nearest:
            return None
        (miss, count), (other_miss, other) = nearest[0], nearest[-1]
        slope = (miss - other_miss) / log(count / other) if other != count else 1
        return log(count) - miss / min(max(slope, 0.25), 4)

    def _within_limits(self, log_count: float) -> int:
        return self.most if log_count >= log(self.most) else max(ceil(exp(log_count)), 1)


def _accuracy(count: int) -> Fraction:
    """One more copy changes D or the error by about one part in 2N or more; this is well below that."""
    return Fraction(1, 1000 * count)


def _score(error: Fraction) -> float:
    """log z², where a normal variable exceeds z with this chance. It is close to log N plus a constant."""
    if not 0 < 2 * error < 1:
        return inf if error <= 0 else -inf
    if (distance := 1 - 2 * error) < Fraction(1, 10**4):
        return 2 * logarithm(distance) + log(pi / 2) + pi / 6 * float(distance) ** 2
    if (depth := -logarithm(error)) > 600:
        return log(2 * depth - log(4 * pi * depth))
    return 2 * log(-NormalDist().inv_cdf(float(error)))
