"""What a number of copies must reach, and cheap guesses at that number. Nothing here is certified.

Many copies behave much like two normal distributions a distance d apart, with d² in proportion to the copies. So the
*score* of a value, the ln d² at which such distributions give it, is close to ln N plus a constant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import exp, inf

from flint import arb

from ..arithmetic import precise
from ..arithmetic.exact import log2_ceil
from ..arithmetic.logarithms import logarithm
from ..bounds import Forecast
from .quantities import EVEN, BetaAt, ErrorAt

# Below this share of its top the forecast, which is a factor of 2 wide, places a value better than the score does.
SMALL = Fraction(1, 100)
_SCORES = (-4000.0, 100.0)
# The forecast is asked at every third ln N, up to well past the limit on copies.
_STRIDE, _MOST_LOG_COPIES = 3, 45


@dataclass(frozen=True)
class Target:
    """The quantity is to be at most `limit`."""

    quantity: ErrorAt | BetaAt
    limit: Fraction

    @staticmethod
    def of(prior: Fraction | None, alpha: Fraction | None, limit: Fraction) -> "Target":
        return Target(ErrorAt(prior or EVEN) if alpha is None else BetaAt(alpha), limit)

    @property
    def small(self) -> bool:
        return self.limit <= SMALL * self.quantity.top

    def score(self, value: Fraction) -> float:
        top = self.quantity.top
        if not 0 < value < top:
            return inf if value <= 0 else -inf
        with precise.precision(128 + log2_ceil(1 / (top - value))):
            goal = precise.from_fraction(value)
            return _root(lambda score: self._normal(arb(score / 2).exp()) > goal, *_SCORES)

    def _normal(self, d: arb) -> arb:
        if isinstance(self.quantity, BetaAt):
            return _tail(d - precise.from_fraction(2 * self.quantity.alpha).erfcinv() * arb(2).sqrt()).mid()
        prior, shift = precise.from_fraction(self.quantity.prior), precise.from_fraction(self.quantity.gamma).log() / d
        return (
            prior * _tail(d / 2 - shift) + precise.from_fraction(1 - self.quantity.prior) * _tail(d / 2 + shift)
        ).mid()

    def accuracy(self, share: Fraction) -> Fraction:
        """About the relative change in the quantity, at the limit, that this share more copies make."""
        room = 1 - self.limit / self.quantity.top
        return share * (room / 2 if 2 * room < 1 else Fraction(-log2_ceil(1 - room) + 1, 3))

    def forecast(self, forecast: Forecast, end: int, limit: Fraction) -> float:
        """ln N at which the forecast's lower (0) or upper (1) end falls to `limit`."""

        def above(log_count: float) -> bool:
            count = exp(log_count)
            if isinstance(self.quantity, BetaAt):
                return forecast.log_beta(self.quantity.alpha, count)[end] > logarithm(limit)
            return forecast.log_error(self.quantity.gamma, count)[end] > logarithm(limit / self.quantity.prior)

        high = next((x for x in range(0, _MOST_LOG_COPIES, _STRIDE) if not above(x)), _MOST_LOG_COPIES)
        return _root(above, max(high - _STRIDE, 0), high, 1e-4)


def _tail(x: arb) -> arb:
    return (x.mid() / arb(2).sqrt()).mid().erfc() / 2


def _root(before: Callable[[float], bool], low: float, high: float, tolerance: float = 1e-14) -> float:
    while high - low > tolerance * max(abs(low), 1):
        middle = (low + high) / 2
        low, high = (middle, high) if before(middle) else (low, middle)
    return high
