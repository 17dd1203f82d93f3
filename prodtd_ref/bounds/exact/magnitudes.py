"""How small D and 1 − D are, before either is known: this sets the absolute error that a bound may have.

D is at least any entry of ρᵢ − σᵢ, and grows as the root of the copies. 1 − D ≤ ∏ Tr ρᵢˢσᵢ¹⁻ˢ for s in [0, 1], and that
is seldom far off. These are guesses: `to_accuracy` looks at the interval that comes out and tries again if need be.
"""

from collections.abc import Callable
from fractions import Fraction
from math import isqrt, log, log1p
from typing import Any

from flint import acb_mat, arb

from ...arithmetic import precise
from ...arithmetic.decimals import SMALLEST_COMPLEMENT, rounded_up, spelled
from ...arithmetic.exact import Exact, log2_ceil
from ...arithmetic.witness import Bound
from ...instance import Site

_SMALLEST = Fraction(1, 10**SMALLEST_COMPLEMENT)
_POWERS = 16


def distance_scale(sites: list[Site]) -> Fraction:
    """A number somewhat below D."""
    largest = max((site.rho - site.sigma).largest_part() * isqrt(site.copies) for site in sites)
    return min(largest, Fraction(1)) / 2


def complement_scale(sites: list[Site]) -> Fraction:
    """A number somewhat below 1 − D, but no smaller than a claim can show."""
    least = chernoff(sites)
    with precise.precision(64):
        return max(precise.to_fraction(max(least, arb(10) ** -SMALLEST_COMPLEMENT)) / 64, _SMALLEST)


def chernoff(sites: list[Site]) -> arb:
    """The least ∏ Tr ρᵢˢσᵢ¹⁻ˢ over a grid of s."""
    totals = [arb(1)] * (_POWERS + 1)
    for site in sites:
        with precise.precision(128 + 2 * max(site.rho.den, site.sigma.den).bit_length()):
            (p, u), (q, v) = _support(site.rho), _support(site.sigma)
            overlaps = precise.dagger(u) * v
            terms = [(p[i], q[j], (abs(overlaps[i, j]) ** 2).mid()) for i in p for j in q]
        with precise.precision(128):
            weights = [y * overlap for _, y, overlap in terms]
            ratios = [(x / y).root(_POWERS) for x, y, _ in terms]
            for k in range(_POWERS + 1):
                totals[k] = (totals[k] * sum(weights, arb(0)).mid() ** site.copies).mid()
                weights = [weight * ratio for weight, ratio in zip(weights, ratios, strict=True)]
    return min(totals)


def _support(state: Exact) -> tuple[dict[int, arb], acb_mat]:
    """The eigenvalues that stand clear of rounding, by index, and all the eigenvectors."""
    values, vectors = precise.eigh(precise.from_exact(state))
    floor = arb(2) ** (-64 - 2 * state.den.bit_length())
    return {i: value for i, value in enumerate(values) if value > floor}, vectors


def to_accuracy(
    sites: list[Site], rtol: Fraction, attempt: Callable[[Fraction], Bound], affordable: Callable[[Fraction], bool]
) -> Bound:
    """A bound that pins D within 1 + rtol, and 1 − D too if that is affordable.

    `attempt(e)` gives an interval that reaches about e to either side of D.
    """
    share, allowed = _share(rtol), allowed_for_distance(sites, rtol)
    both = min(allowed, share * complement_scale(sites))
    if with_complement := affordable(both):
        allowed = both
    for _ in range(8):
        found = attempt(allowed)
        smaller = min(found.lower, max(1 - found.upper, _SMALLEST)) if with_complement else found.lower
        if found.upper - found.lower <= rtol * smaller:
            break
        if smaller in (0, _SMALLEST):
            # The interval says nothing of the scale, so double the digits.
            allowed = max(allowed * min(allowed, Fraction(1, 256)), share * min(_SMALLEST, distance_scale(sites)) / 256)
        else:
            allowed = min(allowed / 4, share * smaller)
        if not affordable(allowed):
            break
    return found


def allowed_for_distance(sites: list[Site], rtol: Fraction) -> Fraction:
    return _share(rtol) * distance_scale(sites)


def _share(rtol: Fraction) -> Fraction:
    return min(rtol, Fraction(1, 16)) / 2


def logarithm(x: Fraction) -> float:
    """ln x to nearly all of a double's digits, for 0 < x ≤ 1 however near to either end."""
    if 2 * x > 1:
        return log1p(x - 1)
    shift = log2_ceil(1 / x)
    return log(x * 2**shift) - shift * log(2)


def around(step: dict[str, Any], method: str, value: Fraction, error: Fraction) -> Bound:
    """The bound value ± error, with the error stated in the step as its slack."""
    slack = rounded_up(error, 2)
    lower, upper = max(value - slack, Fraction(0)), min(value + slack, Fraction(1))
    return Bound({**step, "slack": spelled(slack)}, method, lower, upper)
