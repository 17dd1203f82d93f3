"""What can be asked of the bounds. Every question is about Err(γ), the least α + γβ over all tests."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import asinh, expm1, hypot, inf, log, sinh
from typing import ClassVar

from ..arithmetic.decimals import rounded_down
from ..arithmetic.logarithms import exponential, logarithm
from .envelope import ONE, Envelope, Interval

# From ln γ to the logarithm of a lower bound on Err(γ), which is concave in γ.
LogError = Callable[[float], float]

# A curve's lines are this part of |ln γ| apart, and at most the second apart in ln γ. Closer ones lengthen the check.
CURVE_SPACING, CURVE_STEP = 0.05, 1.0
# A curve's lines, and those lines times the square of their numbers' logarithm, which is what they cost to check.
CURVE_LINES, CURVE_WORK = 500, 3e9
# A curve is followed at least to the first |ln γ|, where α or β is under 10⁻⁶. Past the second its numbers grow long.
CURVE_SPAN, LARGEST_CURVE_SPAN = 14, 4000
# No search goes past this |ln γ|, near which γ has as many digits as a certificate may spell.
LARGEST_LOG_SLOPE = 40_000


class Question(ABC):
    """`finest` is the least relative width worth a search unless the caller asks for less."""

    finest: ClassVar[Fraction] = Fraction(0)

    @abstractmethod
    def interval(self, envelope: Envelope) -> Interval:
        """The answer."""

    def intervals(self, envelope: Envelope) -> list[Interval]:
        """All that should be held to relative accuracy."""
        return [self.interval(envelope)]

    def width(self, envelope: Envelope) -> float:
        """ln(upper/lower) of the answer, to which rtol applies."""
        return width_of(self.interval(envelope))

    @abstractmethod
    def slope(self, envelope: Envelope) -> Fraction:
        """The γ at which an exact value of Err would narrow the answer most."""

    def slopes(self, log_error: LogError, far: Fraction | None = None) -> list[Fraction]:
        """The values of γ at which a step with this lower bound should state its lines and points.

        Where the best γ is 0 or infinite, `far` stands for it.
        """
        return [self.slope(Envelope([]))]

    def size(self, envelope: Envelope, gamma: Fraction) -> Interval:
        """The error in Err(γ) that would change the answer by its own size."""
        return self.interval(envelope)


@dataclass(frozen=True)
class Distance(Question):
    """D, and with it the error probability (1 − D)/2."""

    def interval(self, envelope: Envelope) -> Interval:
        return envelope.distance()

    def intervals(self, envelope: Envelope) -> list[Interval]:
        return [envelope.distance(), envelope.error(ONE)]

    def slope(self, envelope: Envelope) -> Fraction:
        return ONE

    def size(self, envelope: Envelope, gamma: Fraction) -> Interval:
        lowers, uppers = zip(*self.intervals(envelope), strict=True)
        return min(lowers), min(uppers)


@dataclass(frozen=True)
class Error(Question):
    """Err(γ). When ρ has the probability P, the least error is P·Err((1 − P)/P)."""

    gamma: Fraction

    def interval(self, envelope: Envelope) -> Interval:
        return envelope.error(self.gamma)

    def slope(self, envelope: Envelope) -> Fraction:
        return self.gamma


@dataclass(frozen=True)
class Delta(Question):
    """δ = Tr(ρ − γσ)₊ = 1 − Err(γ), for γ ≥ 1."""

    gamma: Fraction

    def interval(self, envelope: Envelope) -> Interval:
        lower, upper = envelope.error(self.gamma)
        return 1 - upper, 1 - lower

    def slope(self, envelope: Envelope) -> Fraction:
        return self.gamma


@dataclass(frozen=True)
class Beta(Question):
    """The least β at this α, which is the largest (Err(γ) − α)/γ."""

    alpha: Fraction

    def interval(self, envelope: Envelope) -> Interval:
        return envelope.beta(self.alpha)

    def slope(self, envelope: Envelope) -> Fraction:
        """The test that is best at an edge's own γ lies under that edge, or shows that the edge is the curve."""
        return next((gamma for (_, end), gamma in envelope.edges() if self.alpha < end), ONE)

    def slopes(self, log_error: LogError, far: Fraction | None = None) -> list[Fraction]:
        log_alpha = logarithm(self.alpha)

        def merit(t: float) -> tuple[float, float]:
            """ln β; and where β is negative, ln γ. This has one peak, as β is concave in 1/γ."""
            error = log_error(t)
            return (error + log(-expm1(log_alpha - error)) - t, -t) if error > log_alpha else (-inf, t)

        best = peak(merit) if self.alpha else -LARGEST_LOG_SLOPE
        return [slope_near(best) if abs(best) < LARGEST_LOG_SLOPE - 1 else far or ONE]

    def size(self, envelope: Envelope, gamma: Fraction) -> Interval:
        lower, upper = self.interval(envelope)
        return gamma * lower, gamma * upper


@dataclass(frozen=True)
class Curve(Question):
    """The least β at every α. Its interval is that of D, the curve's greatest distance from α + β = 1."""

    finest = Fraction(1, 500)

    def interval(self, envelope: Envelope) -> Interval:
        return envelope.distance()

    def width(self, envelope: Envelope) -> float:
        return max(self._gaps(envelope))[0]

    def slope(self, envelope: Envelope) -> Fraction:
        return max(self._gaps(envelope))[1]

    def slopes(self, log_error: LogError, far: Fraction | None = None) -> list[Fraction]:
        """Evenly spaced within D of γ = 1, and wider apart beyond, out to where Err or Err/γ stops changing."""
        middle = log_error(0.0)
        scale, logs = max(-expm1(middle), 1e-12), []
        ends = _end(lambda t: log_error(-t) + t), _end(log_error)
        count = min(CURVE_LINES, CURVE_WORK / (max(ends) - middle) ** 2)
        if count < 3:
            return [ONE]
        widest = max(CURVE_STEP, sum(ends) / count)
        for sign, end in zip((-1, 1), ends, strict=True):
            t = 0.0
            while t < end:
                t += min(CURVE_SPACING * hypot(scale, t), widest) if widest == CURVE_STEP else widest
                logs.append(sign * t)
        return sorted({ONE, *(slope_near(t, 4) for t in logs)})

    def size(self, envelope: Envelope, gamma: Fraction) -> Interval:
        lower, upper = envelope.distance()
        return min(lower, envelope.least_error(gamma)), min(upper, envelope.error(gamma)[1])

    @staticmethod
    def gap(envelope: Envelope, gamma: Fraction, upper: Fraction | None = None) -> float:
        """The band's width at this slope, as a part of Err or of D. The far ends count for less."""
        lower, upper = envelope.least_error(gamma), envelope.error(gamma)[1] if upper is None else upper
        scale = min(lower, envelope.distance()[1])
        return width_of((scale, scale + upper - lower)) / (1 + (logarithm(gamma) / 2) ** 2)

    def _gaps(self, envelope: Envelope) -> list[tuple[float, Fraction]]:
        """The band is widest across some edge of the hull."""
        end, gaps = exponential(_span(logarithm(envelope.error(ONE)[1]))), [(0.0, ONE)]
        for (alpha, beta), (_, slope) in zip(envelope.hull, envelope.edges(), strict=False):
            gamma = min(max(slope, 1 / end), end)
            gaps.append((self.gap(envelope, gamma, alpha + gamma * beta if gamma == slope else None), gamma))
        return gaps


def _end(rising: LogError) -> float:
    """The |ln γ| from which a function is within 10⁻⁴ of its last value."""
    t, last = float(CURVE_SPAN), rising(LARGEST_CURVE_SPAN)
    while t < LARGEST_CURVE_SPAN and rising(t) < last - 1e-4:
        t *= 1.1
    return t


def _span(log_error: float) -> float:
    """With a normal likelihood ratio, one error is ½ where the other is Err(1)⁴."""
    return min(CURVE_SPAN - 4 * log_error, LARGEST_CURVE_SPAN)


def width_of(interval: Interval) -> float:
    """ln(upper/lower)."""
    lower, upper = interval
    return 0.0 if upper <= lower else logarithm(upper / lower) if lower > 0 else inf


def slope_near(log_gamma: float, digits: int = 14) -> Fraction:
    """A short γ near e^t. Close to 1, it is γ − 1 that keeps the digits."""
    if abs(log_gamma) < 0.5:
        return shortened(1 + Fraction(expm1(log_gamma)), digits)
    return shortened(exponential(min(max(log_gamma, -LARGEST_LOG_SLOPE), LARGEST_LOG_SLOPE)), digits)


def shortened(gamma: Fraction, digits: int) -> Fraction:
    if not 1 < 2 * gamma < 4:
        return rounded_down(gamma, digits)
    return 1 + rounded_down(gamma - 1, digits) if gamma >= 1 else 1 - rounded_down(1 - gamma, digits)


def peak(merit: Callable[[float], tuple[float, float]]) -> float:
    """The ln γ at which a function with one peak is greatest, by golden sections.

    Values are compared and never subtracted, so the function may be flat or infinite over most of its range.
    """
    ratio, high = (5**0.5 - 1) / 2, asinh(LARGEST_LOG_SLOPE)
    low = -high
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = merit(sinh(left)), merit(sinh(right))
    while high - low > 1e-13:
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            right = low + ratio * (high - low)
            at_right = merit(sinh(right))
        else:
            high, right, at_right = right, left, at_left
            left = high - ratio * (high - low)
            at_left = merit(sinh(left))
    return sinh(left)
