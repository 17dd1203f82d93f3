"""The state of one search for bounds, which is all that a method is given."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from math import isqrt, log1p

from ..arithmetic.logarithms import logarithm
from ..arithmetic.witness import Bound
from ..instance import Site
from ..parallel.workers import Workers
from .envelope import Envelope
from .forecast import Forecast
from .question import Beta, Curve, Question, slope_near, width_of

# The part of rtol that a search may use. The rest is left for the rounding of the claim.
RTOL_SHARE = Fraction(99, 100)
# An answer this narrow is not worth another method. For a curve, which is only drawn, it is ten times `finest`.
NARROW = Fraction(1, 1000)
# A β that is 0 is left at a bound below this.
NEGLIGIBLE = Fraction(1, 10**20)
# A tilt nearer than this to 0 or 1 would leave the cost of pooling too few digits.
LEAST_TILT = 1e-4


class GiveUp(Exception):
    """A method suits these sites and still cannot go on. The message says why."""


class Search:
    """`bounds` holds what was known at the start and what has been found since, and `envelope` what they show."""

    def __init__(
        self,
        sites: Sequence[Site],
        question: Question,
        rtol: Fraction | None = None,
        workers: Workers | None = None,
        known: Sequence[Bound] = (),
    ) -> None:
        self.sites, self.question, self.rtol, self.workers = list(sites), question, rtol, workers or Workers()
        self.bounds = list(known)
        self.envelope = Envelope(self.bounds)

    def add(self, bound: Bound) -> None:
        self.bounds.append(bound)
        self.envelope = Envelope(self.bounds)

    def accuracy(self, default: Fraction) -> Fraction:
        """The upper/lower − 1 at which a method aims, if it reaches `default` at little cost."""
        default = max(default, self.question.finest)
        return min(self.rtol * RTOL_SHARE, default) if self.rtol else default

    def within(self, accuracy: Fraction) -> bool:
        return self.question.width(self.envelope) <= log1p(min(accuracy, Fraction(10**300)))

    def missed(self) -> bool:
        """Whether an accuracy was asked for and is not yet reached."""
        return self.rtol is not None and not self.within(self.rtol * RTOL_SHARE)

    def sharp(self, accuracy: Fraction) -> bool:
        """Whether the answer is within this accuracy, and all that goes with it too."""
        widths = [self.question.width(self.envelope), *map(width_of, self.question.intervals(self.envelope))]
        return max(widths) <= log1p(accuracy)

    def good_enough(self) -> bool:
        """Whether a method that costs seconds, and is not exact, could add little."""
        lower, upper = self.question.interval(self.envelope)
        if not lower and upper < NEGLIGIBLE and self.at_an_end:
            return True
        return self.sharp(max(NARROW, 10 * self.question.finest)) and not self.missed()

    @contextmanager
    def at_default_effort(self) -> Iterator[None]:
        asked, self.rtol = self.rtol, None
        try:
            yield
        finally:
            self.rtol = asked

    @property
    def rough_distance(self) -> Fraction:
        """A number somewhat below D, which is at least any entry of ρᵢ − σᵢ and grows as the root of the copies."""
        return max(self._largest_difference / 2, self.envelope.distance()[0])

    @cached_property
    def _largest_difference(self) -> Fraction:
        return min(max(site.rho.largest_gap(site.sigma) * isqrt(site.copies) for site in self.sites), Fraction(1))

    @cached_property
    def forecast(self) -> Forecast:
        return Forecast(self.sites)

    @cached_property
    def commuting(self) -> bool:
        return all(site.rho.commutes_with(site.sigma) for site in self.sites)

    @cached_property
    def slope(self) -> Fraction:
        """The γ for which to build a tree: the question's own, a guess for β at an α, and 1 for a whole curve."""
        if isinstance(self.question, Beta):
            return slope_near(self.forecast.log_slope(self.question.alpha), 6)
        return Fraction(1) if isinstance(self.question, Curve) else self.question.slope(self.envelope)

    @cached_property
    def at_an_end(self) -> bool:
        """Whether β is asked for at α = 0, or where it is 0. No search over γ can narrow those to a ratio."""
        question = self.question
        return isinstance(question, Beta) and (not question.alpha or self.forecast.needs_no_beta(question.alpha))

    @cached_property
    def tilt(self) -> float:
        """The s for which P^(1−s)Q^s weighs the outcomes on which tests err at that γ."""
        if self.slope == 1 and 2 * self.envelope.distance()[1] < 1:
            return 0.5
        return min(max(self.forecast.tilt(logarithm(self.slope))[0], LEAST_TILT), 1 - LEAST_TILT)
