"""Read the claim, confirm that it follows from what the steps established, and spell it so that it cannot mislead."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any, NamedTuple

from . import limits, reading
from .errors import Rejected
from .ratio import Ratio
from .record import Bounds, Record, together

D_HAT_ROUNDING = Fraction(1, 10**6)
LARGEST_EPSILON = 10_000
LONGEST_PARAMETER = 100
SQUARINGS = 256
_PLAIN = re.compile(r"[01]|0\.[0-9]+|[1-9](\.[0-9]{1,200})?e-[1-9][0-9]*")


class Enclosure(NamedTuple):
    """lower ≤ a quantity ≤ upper, at the prior, α or ε that `at` gives."""

    at: Fraction
    lower: Fraction
    upper: Fraction


class Claim:
    """`shown` and `answers` are the claim as a checker prints it: the three numbers on D, and the other keys."""

    def __init__(self, value: Any, version: int) -> None:
        optional = "error_probability points deltas" if version > 1 else ""
        given = reading.fields(value, "the claim", "lower upper d_hat", optional)
        self.lower, self.upper, self.shown = _interval(given, "the claim's")
        self.d_hat = reading.number(given["d_hat"], "the claim's d_hat")
        self.shown["d_hat"] = _spelled(given["d_hat"], self.d_hat, ceil)

        self.states_error = "error_probability" in given
        if self.states_error:
            error = reading.fields(given["error_probability"], "the error probability", "prior lower upper")
            lower, upper, shown = _interval(error, "the error probability's")
            self.error = Enclosure(_parameter(error, "prior", 1), lower, upper)
            if self.error.at in (0, 1):
                raise Rejected("the prior must lie strictly between 0 and 1")
        else:
            error = {"prior": "0.5"}
            halves = ((1 - min(end, Fraction(1))) / 2 for end in (self.upper, self.lower))
            self.error = Enclosure(Fraction(1, 2), *halves)
            shown = {"lower": _decimal(self.error.lower, floor), "upper": _decimal(self.error.upper, ceil)}
        self.answers: dict[str, Any] = {"error_probability": {"prior": error["prior"], **shown}}
        self.points = self._listed(given, "points", "alpha", "beta", 1)
        self.deltas = self._listed(given, "deltas", "epsilon", "delta", LARGEST_EPSILON)

    def _listed(self, given: Any, key: str, parameter: str, quantity: str, most: int) -> tuple[Enclosure, ...]:
        found = []
        for value in reading.optional_items(given, key):
            item = reading.fields(value, f"an item of the claim's {key}", f"{parameter} {quantity}")
            lower, upper, shown = _interval(reading.fields(item[quantity], quantity, "lower upper"), f"{quantity}'s")
            found.append(Enclosure(_parameter(item, parameter, most), lower, upper))
            self.answers.setdefault(key, []).append({parameter: item[parameter], quantity: shown})
        return tuple(found)

    def confirm(self, every: Sequence[Bounds], record: Record) -> Bounds:
        """The bounds on D that the steps give together, once all of the claim is found to follow from them."""
        curve = together(every)
        proved = Bounds(*curve.distance())
        record.at_most(
            "claim.lower", "the claimed lower bound ≤ the best one derived", self.lower, proved.lower, "claim"
        )
        record.at_most(
            "claim.upper", "the best upper bound derived ≤ the claimed one", proved.upper, self.upper, "claim"
        )
        outputs = [bounds.d_hat for bounds in every if bounds.d_hat is not None]
        limits.spend_on(2 * len(outputs), self.d_hat, *outputs, *outputs)
        close = any(abs(self.d_hat - output) <= D_HAT_ROUNDING * output for output in outputs)
        record.require("claim.d-hat", "the claimed D̂ is Algorithm 1's output, to one part in 10^6", close, "claim")
        if self.states_error:
            prior = self.error.at
            least, most = (Ratio.of(prior) * end for end in curve.error((1 - prior) / prior))
            below, above = _sides(self.error, least, most)
            record.at_most("claim.error-lower", "the claimed least error ≤ the one derived", *below, "claim")
            record.at_most("claim.error-upper", "the derived greatest error ≤ the one claimed", *above, "claim")
        for index, point in enumerate(self.points):
            (below, above), where = _sides(point, *curve.beta(point.at)), f"point {index} of the claim"
            record.at_most("claim.beta-lower", "the claimed least β ≤ the one derived", *below, where)
            record.at_most("claim.beta-upper", "the derived greatest β ≤ the one claimed", *above, where)
        for index, delta in enumerate(self.deltas):
            (gentle, steep), where = exponential(delta.at), f"delta {index} of the claim"
            below, above = _sides(delta, Ratio(1) - curve.error(steep)[1], Ratio(1) - curve.error(gentle)[0])
            record.at_most("claim.delta-lower", "the claimed least δ ≤ the one derived", *below, where)
            record.at_most("claim.delta-upper", "the derived greatest δ ≤ the one claimed", *above, where)
        return proved


def _sides(claimed: Enclosure, least: Ratio, most: Ratio) -> tuple[tuple[int, int], tuple[int, int]]:
    """The two sides of lower ≤ least, and of most ≤ upper, each pair in one unit."""
    return Ratio.of(claimed.lower).aligned(least)[:2], most.aligned(Ratio.of(claimed.upper))[:2]


def exponential(epsilon: Fraction) -> tuple[Fraction, Fraction]:
    """(1 + ε/n)ⁿ rounded down and (1 − ε/n)⁻ⁿ rounded up, for n = 2^SQUARINGS. e^ε lies between them."""
    bits, share = 2 * SQUARINGS, epsilon / 2**SQUARINGS
    limits.spend(3 * SQUARINGS, bits, bits)
    limits.spend(4, bits + 2 * ceil(epsilon), bits + 2 * ceil(epsilon))
    limits.divide(8, limits.length(epsilon) + 2 * ceil(epsilon) + bits, bits)
    below, above = floor((1 + share) * 2**bits), ceil(2**bits / (1 - share))
    for _ in range(SQUARINGS):
        below, above = below * below >> bits, -(-above * above >> bits)
    return Fraction(below, 1 << bits), Fraction(above, 1 << bits)


def _parameter(given: Any, key: str, most: int) -> Fraction:
    """It is exact, so it is shown as it is spelled, and must be too short to hide an exponent."""
    value = reading.number(given[key], f"the claim's {key}")
    if len(given[key]) > LONGEST_PARAMETER or value > most:
        raise Rejected(f"the claim's {key} must be at most {most}, in at most {LONGEST_PARAMETER} characters")
    return value


def _interval(given: Any, whose: str) -> tuple[Fraction, Fraction, dict[str, str]]:
    lower, upper = (reading.number(given[key], f"{whose} {key}") for key in ("lower", "upper"))
    shown = {"lower": _spelled(given["lower"], lower, floor)}
    return lower, upper, shown | {"upper": _spelled(given["upper"], min(upper, Fraction(1)), ceil)}


def _spelled(text: str, value: Fraction, rounded: Callable[[Fraction], int]) -> str:
    """A number above 10 is in no claim that holds. It is cut only so that it can be written before that is known."""
    return text if _PLAIN.fullmatch(text) else _decimal(min(value, Fraction(10)), rounded)


def _decimal(x: Fraction, rounded: Callable[[Fraction], int]) -> str:
    """About 12 digits. A spelling such as 0.999e-9 could pass for another number."""
    places = 12 + max(x.denominator.bit_length() - x.numerator.bit_length(), 0) * 30103 // 100000
    limits.divide(2, 4 * places, limits.length(x))
    text = str(rounded(x * 10**places))
    return f"{text[0]}.{text[1:]}".rstrip("0").rstrip(".") + f"e{len(text) - 1 - places}" if x not in (0, 1) else str(x)
