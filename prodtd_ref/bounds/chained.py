"""Narrow an answer with tuned chains: a measurement on one side of it, and branches on the other."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import exp, log1p

import numpy as np

from ..arithmetic.exact import log2_ceil
from ..arithmetic.logarithms import exponential, logarithm
from ..arithmetic.witness import Bound
from ..parallel.workers import chunks
from .branches.chained import Branches
from .measurement.chained import Measurement
from .question import Beta, Curve, LogError, slope_near
from .search import RTOL_SHARE, Search
from .trees.chains.attempt import LARGEST_LOG_SLOPE, Attempt, affordable
from .trees.chains.crowd import CROWD, SAMPLE, Crowd
from .trees.chains.modes import spread_of
from .trees.chains.plans import Aim
from .trees.chains.side import Leaf, Side
from .trees.sampling import stand_in

# Tuning stops at this width, unless the caller asks for another.
GOAL = Fraction(1, 100)
# The share of the answer that a claim gives away to pay for rounding. A smaller one takes more bits in the check.
MARGIN = Fraction(1, 10**4)
# Below this share of a guess's error, the states lie too far apart for a memory of a few levels.
SMALLEST_ERROR = Fraction(1, 10**4)
# Below this scale, the square of a branch's key is no double.
SMALLEST_BRANCH_SCALE = Fraction(1, 2**450)
# Above this dimension, the check of one instrument takes longer than any budget.
LARGEST_SITE = 64
# A lattice is fitted to at most this spread of the log-likelihood ratio, as it must resolve the threshold.
WIDEST_SPREAD = 2.0
# A curve is stated at about so many values of γ, within so many spreads of the key. Each needs a check at the root.
CURVE_SLOPES, CURVE_SPREADS = 21, 3.0
# For β at an α, the measurement states two tests, at this share of the key's spread on either side of its best γ.
STRADDLE = 0.02


def _leaves(search: Search, side: Side) -> list[Leaf]:
    found = search.workers.map("finding modes", side.leaves, chunks(list(enumerate(search.sites))))
    return [leaf for chunk in found for leaf in chunk]


class Chains:
    """Keeps each side's best chain from one round to the next."""

    def __init__(self, search: Search) -> None:
        self.search, self.gamma = search, search.slope
        self.attempts: list[Attempt] = []
        (lower, upper), guess = search.envelope.distance(), min(self.gamma, Fraction(1))
        if abs(logarithm(self.gamma)) > LARGEST_LOG_SLOPE or max(site.size for site in search.sites) > LARGEST_SITE:
            return
        error = search.envelope.error(self.gamma)[0]
        if error < guess / 16:
            error = max(error, exponential(search.forecast.log_error(self.gamma)[0]))
        scale = Fraction(2) ** log2_ceil(upper)
        if error < SMALLEST_ERROR * guess or abs(1 - self.gamma) > 10**6 * scale:
            return
        size = min(lower, error, search.question.size(search.envelope, self.gamma)[1])
        self._setting = (
            scale,
            MARGIN * max(size, lower / 10**6),
            sum(site.copies * site.size**2 for site in search.sites),
        )
        below, copies = Measurement(*self._setting), [site.copies for site in search.sites]
        sample = stand_in(search.sites, SAMPLE) if len(copies) >= CROWD else None
        leaves = below.leaves(list(sample.sites.items())) if sample else _leaves(search, below)
        spread = spread_of(below, leaves, [site.copies for site in sample.sites.values()] if sample else copies)
        # A pure mode with this spread is displaced by so many photons to either side.
        photons, spread = (spread * below.unit / 4) ** 2, min(spread, WIDEST_SPREAD / max(below.unit, 1e-300))
        slopes = CURVE_SLOPES if isinstance(search.question, Curve) else 2 if self.gamma != 1 else 1
        self.aim = Aim(self.gamma, slopes, spread, float(min(8 * error * guess / self.gamma, Fraction(1))), photons)
        self.attempts = [
            Crowd(below, sample, self.aim, lambda: leaves, search.sites, search.workers)
            if sample
            else Attempt(below, copies, self.aim, lambda: leaves)
        ]
        if scale >= SMALLEST_BRANCH_SCALE:
            above = Branches(*self._setting)
            self.attempts.append(Attempt(above, copies, self.aim, partial(_leaves, search, above)))

    @property
    def coherent(self) -> float:
        """The share of all information that the measurement's modes hold."""
        return self.attempts[0].coherent if self.attempts else 0.0

    @property
    def pure(self) -> float:
        """The share of all information that lies where the states are pure."""
        return self.attempts[0].planner.purity() if self.attempts else 0.0

    @property
    def has_branches(self) -> bool:
        return any(np.isfinite(attempt.value) for attempt in self.attempts[1:])

    @property
    def has_tuned_branches(self) -> bool:
        return any(attempt.tuned for attempt in self.attempts[1:])

    def bounds(self, budget: float, least_loss: float) -> Iterator[Bound]:
        """One round, of about `budget` seconds for each side. Labels and levels may each lose `least_loss`."""
        if (
            self.attempts
            and isinstance(crowd := self.attempts[0], Crowd)
            and affordable(len(self.search.sites), budget)
        ):
            copies = [site.copies for site in self.search.sites]
            self.attempts[0] = Attempt(crowd.side, copies, self.aim, partial(_leaves, self.search, crowd.side))
        for attempt in self.attempts:
            self.search.workers.report(self._stage(f"laying out {attempt.side.name}", self._width()))
            with np.errstate(all="ignore"):
                better = attempt.guess(budget, least_loss)
            if better:
                yield self._bound(attempt)
            if self.search.rtol and not self.search.missed():
                return
        for attempt in self.attempts:
            goal, value = self.search.rtol * RTOL_SHARE if self.search.rtol else GOAL, attempt.value
            if self.search.within(goal):
                return
            try:
                with np.errstate(all="ignore"):
                    attempt.tune(self._watcher(attempt.side, float(min(goal, Fraction(1)))))
            except KeyboardInterrupt:
                if self.search.rtol and attempt.value != value:
                    yield self._bound(attempt)
                raise
            if attempt.value != value:
                yield self._bound(attempt)

    def lengthened(self, budget: float) -> Iterator[Bound]:
        """Chains with long runs of copies, of about `budget` seconds for each side."""
        for attempt in self.attempts:
            # Where plain branches beat a chain of them, its mode holds too little for a longer run to matter.
            if attempt.side.sign > 0 and attempt.value > self._held(attempt.side)[0]:
                continue
            self.search.workers.report(self._stage(f"lengthening {attempt.side.name}", self._width()))
            with np.errstate(all="ignore"):
                better = attempt.lengthen(budget)
            if better:
                yield self._bound(attempt)

    def _width(self) -> float:
        return exp(min(self.search.question.width(self.search.envelope), 700))

    @staticmethod
    def _stage(doing: str, width: float) -> str:
        return f"{doing}, upper/lower {width:.4f}" if width < 100 else doing

    def _held(self, side: Side) -> tuple[float, float]:
        """The value that this side has reached by any method, and how far the other side is from it."""
        least, most = self.search.envelope.error(self.gamma)
        if isinstance(self.search.question, Beta | Curve):
            least = max(least, self.search.envelope.least_error(self.gamma))
        return float((1 - (least if side.sign > 0 else most)) / side.scale), float((most - least) / side.scale)

    def _watcher(self, side: Side, goal: float) -> Callable[[float, int, int], bool]:
        """Shows the width that a value would give, and says whether that meets the goal."""
        (held, gap), width = self._held(side), self._width()

        def enough(value: float, done: int, total: int) -> bool:
            gain = max(side.sign * (held - value) - 2 * float(side.slack / side.scale), 0)
            excess = (width - 1) * max(1 - gain / (gap or 1), 0)
            self.search.workers.report(self._stage(f"tuning {side.name}", 1 + excess), done, total)
            return log1p(excess) <= 0.97 * log1p(goal)

        return enough

    def _bound(self, attempt: Attempt) -> Bound:
        with np.errstate(all="ignore"):
            return attempt.bound(partial(self._slopes, attempt.side))

    def _slopes(self, side: Side, log_error: LogError) -> Sequence[Fraction]:
        question, spread = self.search.question, self.aim.spread * side.unit
        if isinstance(question, Curve):
            steps = np.sinh(np.linspace(-1.5, 1.5, CURVE_SLOPES)) / np.sinh(1.5) * CURVE_SPREADS * spread
            return list(dict.fromkeys([Fraction(1), *(slope_near(t, 4) for t in steps if abs(t) > 1e-9 * spread)]))
        (gamma,) = question.slopes(log_error)
        if abs(logarithm(gamma)) > LARGEST_LOG_SLOPE or abs(1 - gamma) > 10**6 * side.scale:
            gamma = self.gamma
        if isinstance(question, Beta) and side.sign < 0:
            return [slope_near(logarithm(gamma) + way * STRADDLE * spread, 6) for way in (-1, 1)]
        return [gamma]
