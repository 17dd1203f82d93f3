"""The lines, caps and points that the checker derived from a step, in words and as JSON values."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from prodtd_check import Verdict

from ..arithmetic.decimals import shortest
from ..arithmetic.witness import Bound, Level, Point
from ..bounds import Envelope
from . import numbers
from .text import Row

# A step lists this many facts of a kind, and counts the rest.
LISTED = 3
# What the checker derived from one step, as `Verdict.steps` holds it.
Bounds = Any
ZERO = Fraction(0)


def envelope(every: Iterable[Bounds]) -> Envelope:
    def bound(given: Bounds) -> Bound:
        lines, caps = ([Level(*pair) for pair in pairs] for pairs in (given.lines, given.caps))
        return Bound({}, "", given.lower, given.upper, None, lines, caps, [Point(*pair) for pair in given.points])

    return Envelope(map(bound, every))


def distance(bounds: Bounds) -> tuple[Fraction, Fraction]:
    """What all of one step's facts say about D."""
    return envelope([bounds]).distance()


def established(lower: Fraction, upper: Fraction, d_hat: Fraction | None = None) -> str:
    """An end that says nothing, 0 or 1, is left out."""
    low, high = numbers.interval(lower, upper)
    if (lower == 0) == (upper == 1) or low == high:
        said = numbers.distance(lower, upper)
    elif lower:
        said = f"D ≥ {numbers.interval(lower, lower)[0]}"
    else:
        said = f"D ≤ {numbers.interval(upper, upper)[1]}"
    return said if d_hat is None else f"{said}, and D̂ = {numbers.nearest(d_hat)}"


def _down(x: Fraction) -> str:
    return numbers.down(max(x, ZERO), numbers.EXACT_DIGITS)


def _up(x: Fraction) -> str:
    return numbers.up(max(x, ZERO), numbers.EXACT_DIGITS)


def rows(bounds: Bounds) -> list[Row]:
    found = [("establishes", established(*distance(bounds), bounds.d_hat))]
    kinds = {
        "line": [f"Err({numbers.parameter(gamma)}) ≥ {_down(e)}" for gamma, e in bounds.lines[:LISTED]],
        "cap": [f"Err({numbers.parameter(gamma)}) ≤ {_up(u)}" for gamma, u in bounds.caps[:LISTED]],
        "point": [f"α ≤ {_up(alpha)} with β ≤ {_up(beta)}" for alpha, beta in bounds.points[:LISTED]],
    }
    for (kind, listed), pairs in zip(kinds.items(), (bounds.lines, bounds.caps, bounds.points), strict=True):
        found += [(kind, words) for words in listed]
        if len(pairs) > LISTED:
            found.append((kind, f"and {len(pairs) - LISTED:,} more"))
    return found


def claim_rows(verdict: Verdict) -> list[Row]:
    """Each claim beyond D as the checker spells it, and why it follows from the steps."""
    found: list[Row] = []
    if "claim.error-lower" in verdict.steps[-1].checks:
        error = verdict.answers["error_probability"]
        found.append(("claimed", "{lower} ≤ error probability ≤ {upper} at the prior {prior}".format_map(error)))
        found.append(
            ("because", "at the prior P it is P·Err((1 − P)/P), which lines bound below, and caps and points above")
        )
    if points := verdict.answers.get("points"):
        found += [("claimed", "{beta[lower]} ≤ β ≤ {beta[upper]} at α = {alpha}".format_map(each)) for each in points]
        found.append(("because", "every test lies on or above each line, and a mixture of two points' tests is a test"))
    if deltas := verdict.answers.get("deltas"):
        words = "{delta[lower]} ≤ δ ≤ {delta[upper]} at ε = {epsilon}"
        found += [("claimed", words.format_map(each)) for each in deltas]
        found.append(("because", "δ is 1 − Err(e^ε), and the checker encloses e^ε between two rationals"))
    if found:
        found.append(("where", "Err(γ) is the least α + γβ of any test, so that D = 1 − Err(1)"))
    return found


def as_json(bounds: Bounds) -> dict[str, Any]:
    return {
        "lines": [{"gamma": shortest(gamma), "lower": _down(e)} for gamma, e in bounds.lines],
        "caps": [{"gamma": shortest(gamma), "upper": _up(u)} for gamma, u in bounds.caps],
        "points": [{"alpha": _up(alpha), "beta": _up(beta)} for alpha, beta in bounds.points],
    }
