"""The numbers that a claim may enclose beside D. Each follows from Err(γ), the least α + γβ of any test.

A quantity gives the `question` to put to the bounds, its `enclosure` as the checker derives it from them, and the
`top` that it cannot pass.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..arithmetic import precise
from ..arithmetic.decimals import rounded_down, rounded_up
from ..bounds import Beta, Delta, Envelope, Error

Interval = tuple[Fraction, Fraction]

EVEN = Fraction(1, 2)
# A line has a slope, so it cannot be aimed at α = 0. One aimed here bounds β at 0 too.
NEARLY_NO_ALPHA = Fraction(1, 10**30)
# The checker's γ₋ and γ₊ are within (1 + ε²)·2⁻²⁵⁰ of e^ε, relatively. Ours lie outside them, with this many digits.
GAMMA_DIGITS = 70


@dataclass(frozen=True)
class ErrorAt:
    """The least error when ρ has the probability P, which is P·Err((1 − P)/P)."""

    prior: Fraction = EVEN

    @property
    def gamma(self) -> Fraction:
        return (1 - self.prior) / self.prior

    @property
    def top(self) -> Fraction:
        return min(self.prior, 1 - self.prior)

    @property
    def question(self) -> Error:
        return Error(self.gamma)

    def enclosure(self, envelope: Envelope) -> Interval:
        lower, upper = envelope.error(self.gamma)
        return self.prior * lower, self.prior * upper


@dataclass(frozen=True)
class BetaAt:
    """The least β = Tr σT of a test whose α = Tr ρ(1 − T) is at most `alpha`."""

    alpha: Fraction

    @property
    def top(self) -> Fraction:
        return 1 - self.alpha

    @property
    def question(self) -> Beta:
        return Beta(self.alpha or NEARLY_NO_ALPHA)

    def enclosure(self, envelope: Envelope) -> Interval:
        return envelope.beta(self.alpha)


@dataclass(frozen=True)
class DeltaAt:
    """δ(ε) = Tr(ρ − e^ε·σ)₊ = 1 − Err(e^ε)."""

    epsilon: Fraction

    @property
    def top(self) -> Fraction:
        return Fraction(1)

    @cached_property
    def gammas(self) -> Interval:
        if not self.epsilon:
            return Fraction(1), Fraction(1)
        with precise.precision(512):
            gamma = precise.to_fraction(precise.from_fraction(self.epsilon).exp())
        margin = gamma * (1 + self.epsilon**2) / 2**250
        return rounded_down(gamma - margin, GAMMA_DIGITS), rounded_up(gamma + margin, GAMMA_DIGITS)

    @property
    def question(self) -> Delta:
        return Delta(self.gammas[0])

    def enclosure(self, envelope: Envelope) -> Interval:
        below, above = self.gammas
        return 1 - envelope.error(above)[1], 1 - envelope.error(below)[0]


Quantity = ErrorAt | BetaAt | DeltaAt
