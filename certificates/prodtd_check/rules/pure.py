"""Rule `pure`: D² = 1 − ∏ Tr ρᵢσᵢ if every state is pure, and D = 1 if Tr ρᵢσᵢ = 0 at any one site.

For pure states Err(γ) is the smaller root of x(1 + γ − x) = γ·∏ Tr ρᵢσᵢ, which settles any line or point.
"""

from dataclasses import replace
from fractions import Fraction
from math import isqrt
from typing import Any

from .. import limits, reading
from ..curve import Pair
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Record


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    if "orthogonal" in step:
        reading.fields(step, "the step", "rule orthogonal")
        site = sites[reading.integer(step["orthogonal"], "the orthogonal site", 0, len(sites) - 1)]
        record.require("pure.orthogonal", "Tr ρσ = 0", Matrix.inner(*site.held) == 0, site.name)
        return Bounds(Fraction(1), Fraction(1))

    bits = reading.integer(
        reading.fields(step, "the step", "rule bits", "lines points")["bits"], "bits", 0, limits.BITS
    )
    one = 1 << bits
    low = high = one
    for site in sites:
        for side, state in zip(("rho", "sigma"), site.held, strict=True):
            record.require("pure.states", "Tr ρ² = 1", state.inner(state) == 1, f"{site.name}, {side}")
        overlap = Matrix.inner(*site.held)
        limits.divide(1, bits, overlap.denominator.bit_length())
        limits.spend(8 * site.copies.bit_length(), bits, bits)
        below, rest = divmod(overlap.numerator << bits, overlap.denominator)
        above = below + (rest > 0)
        for place in range(site.copies.bit_length()):
            if site.copies >> place & 1:
                low, high = low * below >> bits, -(-high * above >> bits)
            below, above = below * below >> bits, -(-above * above >> bits)
    limits.divide(8, bits, bits)
    least, most = Fraction(low, one), Fraction(high, one)
    lines = [_line(value, least, record) for value in reading.optional_items(step, "lines")]
    points = [_point(value, most, record) for value in reading.optional_items(step, "points")]
    listed = Bounds.of(lines, points=points)
    lower, upper = Fraction(isqrt((one - high) << bits), one), Fraction(root_up((one - low) << bits), one)
    return replace(listed, lower=max(lower, listed.lower), upper=min(upper, listed.upper))


def _line(value: Any, least: Fraction, record: Record) -> Pair:
    given = reading.fields(value, "a line", "gamma e")
    gamma, e = reading.gamma(given["gamma"]), reading.number(given["e"], "the e of a line")
    limits.spend_on(8, gamma, e, e, least)
    record.at_most("pure.line-root", "2e ≤ 1 + γ", 2 * e, 1 + gamma)
    record.at_most("pure.line", "e(1 + γ − e) ≤ γ·Tr ρσ", e * (1 + gamma - e), gamma * least)
    return gamma, e


def _point(value: Any, most: Fraction, record: Record) -> Pair:
    given = reading.fields(value, "a point", "alpha beta")
    a, b = (reading.number(given[key], f"the {key} of a point") for key in ("alpha", "beta"))
    limits.spend_on(32, a, a, b, b, most)
    limits.spend_on(4, most, most)
    c = most - a * (1 - b) - b * (1 - a)
    holds = a <= 1 and b <= 1 and (c <= 0 or c * c <= 4 * a * b * (1 - a) * (1 - b))
    record.require("pure.point", "(α, β) lies on or above the curve of the best tests", holds)
    return a, b


def root_up(x: int) -> int:
    return isqrt(x - 1) + 1 if x else 0
