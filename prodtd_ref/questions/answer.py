"""What a question returns once the checker has accepted it. Every number is read from the checker's verdict."""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from prodtd_check import Verdict

from ..bounds import GaveUp
from ..instance import Instance, Mending
from .quantities import Interval

Subject = Literal["distance", "error", "tradeoff"]


class Point(NamedTuple):
    """The least β of a test whose α is at most `alpha` lies in the interval `beta`."""

    alpha: Fraction
    beta: Interval


class Privacy(NamedTuple):
    """Tr(ρ − e^ε·σ)₊ at ε = `epsilon` lies in the interval `delta`."""

    epsilon: Fraction
    delta: Interval


@dataclass(frozen=True, repr=False)
class Answer:
    """`_subject` is what was asked for, and so what `rtol` speaks of. `_methods` are those of all sharp steps."""

    lower_method: str
    upper_method: str
    rtol: Fraction | None
    _instance: Instance = field(compare=False)
    _verdict: Verdict = field(compare=False)
    _data: bytes
    _subject: Subject = "distance"
    _methods: tuple[str, ...] = ()
    gave_up: tuple[GaveUp, ...] = ()
    interrupted: bool = False

    @property
    def lower(self) -> Fraction:
        return self._verdict.lower

    @property
    def upper(self) -> Fraction:
        return self._verdict.upper

    @property
    def d_hat(self) -> Fraction:
        return self._verdict.d_hat

    @property
    def prior(self) -> Fraction:
        """The probability of ρ, for `error_probability`."""
        return self._verdict.error_probability.at

    @property
    def error_probability(self) -> Interval:
        """An interval for the least error of any test between the two states. At equal priors that is (1 − D)/2."""
        return self._verdict.error_probability.lower, self._verdict.error_probability.upper

    @property
    def points(self) -> tuple[Point, ...]:
        return tuple(Point(alpha, (lower, upper)) for alpha, lower, upper in self._verdict.points)

    @property
    def deltas(self) -> tuple[Privacy, ...]:
        return tuple(Privacy(epsilon, (lower, upper)) for epsilon, lower, upper in self._verdict.deltas)

    @property
    def factor_confirmed(self) -> bool:
        """Whether the sharp bounds alone put d_hat within a factor of 4.73 of D, without the paper's theorem."""
        return self._verdict.factor_confirmed

    @property
    def _ratio(self) -> Fraction | None:
        """The largest upper/lower among the intervals asked for. None if one starts at 0 and ends above it."""
        intervals = {
            "distance": [(self.lower, self.upper)],
            "error": [self.error_probability],
            "tradeoff": [interval for _, interval in (*self.points, *self.deltas)],
        }[self._subject]
        if any(upper and not lower for lower, upper in intervals):
            return None
        return max((upper / lower for lower, upper in intervals if lower), default=Fraction(1))

    @property
    def rtol_met(self) -> bool:
        """False if `rtol` was asked for and upper/lower is above 1 + rtol."""
        return self.rtol is None or (self._ratio is not None and self._ratio <= 1 + self.rtol)

    @property
    def mending(self) -> Mending | None:
        """How far the inputs moved to become exact states, or None if they were exact states."""
        return self._instance.mending

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate as JSON values."""
        document: dict[str, Any] = json.loads(self._data)
        return document
