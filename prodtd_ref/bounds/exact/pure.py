"""D² = 1 − ∏ Tr ρᵢσᵢ if every state is pure, and D = 1 if Tr ρᵢσᵢ = 0 at any one site."""

from fractions import Fraction
from math import isqrt
from operator import mul

from flint import arb

from ...arithmetic.decimals import SMALLEST_COMPLEMENT
from ...arithmetic.exact import log2_ceil
from ...arithmetic.precise import precision, to_fraction
from ...arithmetic.witness import Bound
from ...instance import Site

# Digits cost next to nothing here, so the answer is never coarser than this.
_COARSEST = Fraction(1, 10**15)


def applies(sites: list[Site], rtol: Fraction | None) -> bool:
    return all(site.rho.is_pure() and site.sigma.is_pure() for site in sites) or orthogonal_site(sites) is not None


def orthogonal_site(sites: list[Site]) -> int | None:
    """The first site whose two states have orthogonal supports."""
    return next((index for index, site in enumerate(sites) if _overlap(site) == 0), None)


def bound(sites: list[Site], rtol: Fraction) -> Bound:
    if (index := orthogonal_site(sites)) is not None:
        return Bound({"rule": "pure", "orthogonal": index}, "orthogonal supports", Fraction(1), Fraction(1))
    # A product of c rounded factors is off by at most 2c units of the last place; the rest covers the rounding here.
    units = 2 * sum(site.copies for site in sites) + 4
    with precision(64):
        logarithm = _log_overlap(sites)
        smaller = min(-logarithm.expm1().mid(), max(logarithm.exp().mid(), arb(10) ** -SMALLEST_COMPLEMENT))
    bits = log2_ceil(32 * units / (to_fraction(smaller) * min(rtol, _COARSEST)))
    one = 1 << bits
    with precision(bits + 64):
        overlap = int((_log_overlap(sites).exp() * one).mid().floor().unique_fmpz() or 0)
    lower, upper = (isqrt(max(one - overlap + shift, 0) << bits) for shift in (-units, units))
    step = {"rule": "pure", "bits": bits}
    return Bound(step, "closed form for pure states", Fraction(lower, one), Fraction(min(upper + 1, one), one))


def _overlap(site: Site) -> int:
    """The numerator of Tr ρσ, over the product of the two denominators."""
    return int(sum(map(mul, site.rho.re + site.rho.im, site.sigma.re + site.sigma.im)))


def _log_overlap(sites: list[Site]) -> arb:
    total = arb(0)
    for site in sites:
        top, below = _overlap(site), site.rho.den * site.sigma.den
        total += site.copies * ((arb(top - below) / below).log1p() if 2 * top > below else (arb(top) / below).log())
    return total
