"""How many copies of a whole instance bring the error probability, or β at a given α, down to a target.

A copy can always be ignored, so neither rises with their number N. One certificate that N is enough and one that a
smaller N is too few therefore settle every number outside the two. A forecast places the first trial, each trial's
bounds place the next, and only the last two are checked.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, exp, floor, inf, isfinite, log

from ..bounds import Forecast, orthogonal, settles
from ..errors import CertificationError
from ..inputs.limits import COPIES
from ..instance import Instance
from ..parallel.workers import Workers
from .answer import Answer, Subject
from .draft import Draft
from .quantities import BetaAt, ErrorAt, Interval
from .targets import SMALL, Target

# An end of the answer is final within this share of the counts that the bounds leave open. Less costs more trials.
RESOLUTION = 1 / 8
# An exact rule is asked to see this share of one copy, and then this much less each time that it fails to decide.
SHARE_OF_A_COPY, REFINEMENTS = Fraction(1, 50), (1, Fraction(1, 100), Fraction(1, 10**6))
# The forecast is the limit of ever finer trees. A real one is wider by about this factor.
TREE_LOSS = Fraction(103, 100)


@dataclass(frozen=True)
class Count:
    """`enough` copies or more reach the target, and `too_few` or fewer do not.

    Each number comes with its certified result, and is None if no such number was certified: `too_few` when one copy
    may suffice, `enough` when it would pass the limit on copies. `impossible` says that no number at all is enough.
    The target is `error` at `prior`, or else `alpha` with `beta`, and the other two are None.
    """

    error: Fraction | None
    enough: int | None
    too_few: int | None
    enough_result: Answer | None = field(repr=False)
    too_few_result: Answer | None = field(repr=False)
    impossible: bool
    prior: Fraction | None = None
    alpha: Fraction | None = None
    beta: Fraction | None = None
    rtol: Fraction | None = None
    interrupted: bool = False
    _instance: Instance = field(default=Instance(()), repr=False, compare=False)

    @property
    def rtol_met(self) -> bool:
        """False if `rtol` was asked for and enough/(too_few + 1) is above 1 + rtol."""
        if self.rtol is None or self.impossible:
            return True
        return self.enough is not None and self.enough <= ((self.too_few or 0) + 1) * (1 + self.rtol)


def search(instance: Instance, target: Target, rtol: Fraction | None, workers: Workers) -> Count:
    trials = _Trials(instance, target, workers)
    sites = instance.differing()
    if not sites or orthogonal(sites):
        trials.attempt(1)
        return trials.certified(rtol, impossible=not sites)
    trials.run(trials.first_guess())
    found = trials.certified(rtol)
    if rtol is None or found.rtol_met or found.enough is None:
        return found
    try:
        trials.tighten(target.accuracy(rtol) * 3 / 4)
        return trials.certified(rtol)
    except KeyboardInterrupt:
        return replace(found, interrupted=True)


def _multiplied(instance: Instance, count: int) -> Instance:
    sites = tuple(replace(site, copies=site.copies * count) for site in instance.sites)
    mending = instance.mending and replace(instance.mending, total=instance.mending.total * count)
    return replace(instance, sites=sites, mending=mending)


class _Trials:
    """`scores` holds the two ends' scores, less the target's, at each number of copies tried at this `rtol`."""

    def __init__(self, instance: Instance, target: Target, workers: Workers) -> None:
        self.instance, self.target, self.workers = instance, target, workers
        self.most = max(COPIES // max(site.copies for site in instance.sites), 1)
        self.goal = target.score(target.limit)
        self.rtol: Fraction | None = None
        self.scores: dict[int, tuple[float, float]] = {}
        # The answer so far. Until a trial shows otherwise, both lie just outside the numbers allowed.
        self.too_few, self.enough = 0, self.most + 1
        self.drafts: dict[int, Draft] = {}
        self.answers: dict[int, Answer] = {}

    def first_guess(self) -> int:
        self.workers.report("forecasting the copies")
        target, forecast = self.target, Forecast(self.instance.differing())
        # The true value is seldom far above the forecast's lower end, while that is small.
        anchor = min(target.limit, SMALL * target.quantity.top)
        count = self._allowed(target.forecast(forecast, 0, anchor / Fraction(6, 5)) + self.goal - target.score(anchor))
        if target.small and not self._accuracies(_multiplied(self.instance, count), count):
            return self._allowed(target.forecast(forecast, 1, target.limit / TREE_LOSS))
        return count

    def run(self, count: int | None) -> None:
        spans: dict[int, list[float]] = {0: [], 1: []}
        while count:
            self.attempt(count)
            count = self._next(1, spans[1]) or self._next(0, spans[0])

    def tighten(self, rtol: Fraction) -> None:
        """Search again between the two numbers found, with bounds of this accuracy."""
        self.rtol, self.scores = rtol, {}
        self.run((self.too_few + self.enough + 1) // 2)

    def attempt(self, count: int) -> None:
        quantity, limit = self.target.quantity, self.target.limit
        draft = Draft(_multiplied(self.instance, count), self._reporting(count))
        for rtol in self._accuracies(draft.instance, count) or [self.rtol]:
            draft.ask(quantity.question, rtol)
            if draft.interrupted:
                raise KeyboardInterrupt
            lower, upper = draft.interval(quantity)
            if not lower <= limit < upper:
                break
        self.scores[count] = self._missed((lower, upper))
        if upper <= limit:
            self.enough = min(self.enough, count)
        elif lower > limit:
            self.too_few = max(self.too_few, count)
        self.drafts = {
            n: kept for n, kept in ({count: draft} | self.drafts).items() if n in (self.too_few, self.enough)
        }

    def certified(self, rtol: Fraction | None, impossible: bool = False) -> Count:
        quantity, limit = self.target.quantity, self.target.limit
        subject: Subject = "error" if isinstance(quantity, ErrorAt) else "tradeoff"
        for count in sorted(self.drafts.keys() - self.answers.keys()):
            answer = self.answers[count] = self.drafts[count].certify(subject, [quantity], None)
            lower, upper = answer.points[0].beta if answer.points else answer.error_probability
            if upper > limit if count == self.enough else lower <= limit:
                reasons = "".join(f"; {method} gave up, as {reason}" for method, reason in answer.gave_up)
                raise CertificationError(f"the checked bounds on {count:,} copies do not decide the target{reasons}")
        enough, too_few = self.enough if self.enough <= self.most else None, self.too_few or None
        results = self.answers.get(self.enough), self.answers.get(self.too_few)
        found = Count(None, enough, too_few, *results, impossible, rtol=rtol, _instance=self.instance)
        if isinstance(quantity, BetaAt):
            return replace(found, alpha=quantity.alpha, beta=limit)
        return replace(found, error=limit, prior=quantity.prior)

    def _accuracies(self, instance: Instance, count: int) -> list[Fraction | None]:
        """Those that can tell `count` copies from one more, as far as they come cheaply."""
        sites, first = instance.differing(), self.target.accuracy(SHARE_OF_A_COPY / count)
        finer = (first * factor for factor in REFINEMENTS)
        return [rtol for rtol in finer if sites and settles(sites, self.target.quantity.question, rtol)]

    def _missed(self, interval: Interval) -> tuple[float, float]:
        return self.target.score(interval[0]) - self.goal, self.target.score(interval[1]) - self.goal

    def _reporting(self, count: int) -> Workers:
        known = (
            f" ({self.too_few + 1:,} to {self.enough:,} needed)" if self.too_few and self.enough <= self.most else ""
        )

        def report(stage: str, done: int, total: int) -> None:
            self.workers.report(f"{count:,} copies{known}: {stage}", done, total)

        return replace(self.workers, progress=report)

    def _next(self, end: int, spans: list[float]) -> int | None:
        """A count that may improve `too_few` (0) or `enough` (1). None if there is too little to gain."""
        # The end's crossing of the target lies between the answer so far and the nearest trial that fell short.
        undecided = [count for count in self.scores if self.too_few < count < self.enough]
        if end:
            low, high = max(undecided, default=self.too_few), self.enough
        else:
            low, high = self.too_few, min(undecided, default=self.enough)
        guess, gap = self._predicted(end)
        step = max(gap * RESOLUTION, 1)
        found = self.enough <= self.most if end else self.too_few > 0
        if high - low <= (step if found else 1):
            return None
        # Where the bounds can tell neighbours apart, only a trial may say that there is nothing to gain.
        if guess is not None and found and gap >= 1 and (high - guess if end else guess - low) < step:
            return None
        spans.append(log(high) - log(max(low, 0.5)))
        if guess is None or (len(spans) > 3 and spans[-1] > spans[-4] / 2):
            if low and high <= self.most:
                guess = (low * high) ** 0.5
            else:
                guess = self._allowed(log(low) + len(spans) if low else log(high) - len(spans))
        # Aim a little to the safe side, so that one trial is enough.
        count = ceil(guess + (step - 1) / 2) if end else floor(guess - (step - 1) / 2)
        return min(max(count, low + 1), high - 1)

    def _predicted(self, end: int) -> tuple[float | None, float]:
        """Where this end meets the target, by a secant through the nearest trials, and the counts left open there."""
        finite = [count for count, scores in self.scores.items() if isfinite(scores[end])]
        nearest = sorted(finite, key=lambda count: abs(self.scores[count][end]))[:2]
        if not nearest:
            return None, max(self.scores) / 5
        count, other = nearest[0], nearest[-1]
        miss, (lower, upper) = self.scores[count][end], self.scores[count]
        slope = (miss - self.scores[other][end]) / log(count / other) if other != count else 1
        guess = count * exp(min(-miss / min(max(slope, 0.25), 4), log(self.most + 1)))
        return guess, min(guess, self.most) * min(lower - upper if lower > -inf else 0.2, 0.2)

    def _allowed(self, log_count: float) -> int:
        return self.most if log_count >= log(self.most) else max(ceil(exp(log_count)), 1)
