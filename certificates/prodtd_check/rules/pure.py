"""Rule `pure`: D² = 1 − ∏ Tr ρᵢσᵢ if every state is pure, and D = 1 if Tr ρᵢσᵢ = 0 at any one site."""

from fractions import Fraction
from math import isqrt
from typing import Any

from .. import limits, reading
from ..instance import Site
from ..record import Bounds, Record


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    if "orthogonal" in step:
        reading.fields(step, "the step", "rule orthogonal")
        site = sites[reading.integer(step["orthogonal"], "the orthogonal site", 0, len(sites) - 1)]
        record.require("pure.orthogonal", "Tr ρσ = 0", site.rho.inner(site.sigma) == 0, site.name)
        return Bounds(Fraction(1), Fraction(1))

    bits = reading.integer(reading.fields(step, "the step", "rule bits")["bits"], "bits", 0, limits.BITS)
    one = 1 << bits
    low = high = one
    for site in sites:
        for side, state in (("rho", site.rho), ("sigma", site.sigma)):
            record.require("pure.states", "Tr ρ² = 1", state.inner(state) == 1, f"{site.name}, {side}")
        overlap = site.rho.inner(site.sigma)
        limits.spend(4 * site.copies.bit_length() + 4, bits, max(bits, overlap.denominator.bit_length()))
        below, rest = divmod(overlap.numerator << bits, overlap.denominator)
        above = below + (rest > 0)
        for place in range(site.copies.bit_length()):
            if site.copies >> place & 1:
                low, high = low * below >> bits, -(-high * above >> bits)
            below, above = below * below >> bits, -(-above * above >> bits)
    return Bounds(Fraction(isqrt((one - high) << bits), one), Fraction(root_up((one - low) << bits), one))


def root_up(x: int) -> int:
    return isqrt(x - 1) + 1 if x else 0
