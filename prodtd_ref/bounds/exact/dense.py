"""For a small total dimension, write out ρ − γσ = UU* − VV* + E. Then Err(γ) is 1 − Tr UU*, up to the split's error."""

from fractions import Fraction
from math import ceil, inf

import numpy as np

from ...arithmetic.exact import Exact, log2_ceil
from ...arithmetic.structured import WRITTEN_OUT
from ...arithmetic.witness import Bound
from ...instance import Site
from .limbs import Integers
from .refining import ExactRule, around, norm_of_difference
from .splitting import split, split_seconds, working_bits

# Up to this dimension the rule is the first choice, whatever it costs. At 128 that is about a second.
DEFAULT_SIZE = 128
# The checker's limit.
LARGEST_SIZE = 1024


def _size(sites: list[Site]) -> int:
    """The total dimension, or some number above LARGEST_SIZE."""
    size = 1
    for site in sites:
        size *= site.size ** min(site.copies, LARGEST_SIZE.bit_length())
        if size > LARGEST_SIZE:
            break
    return size


def _seconds(sites: list[Site], gamma: Fraction, allowed: Fraction) -> float:
    size, places = _size(sites), log2_ceil(max(gamma, Fraction(1)) / allowed)
    if size > LARGEST_SIZE or max(site.size for site in sites) > WRITTEN_OUT:
        return inf
    bits = working_bits(size, allowed / norm_of_difference(sites, gamma))
    # The checker writes the products to about this many places, within its limits on storage and on work.
    length = places + bits + 48
    if size**2 * length > 2**31 or size * length > 2**21:
        return inf
    return size**2 * (2e-5 + 3e-11 * length**2) + split_seconds(size, bits)


def _attempt(sites: list[Site], gamma: Fraction, allowed: Fraction, with_point: bool) -> Bound:
    size, factors = _size(sites), [site for site in sites for _ in range(site.copies)]
    # A rounded product, here or in the checker, is off by under this many units of its last place over all entries.
    each = (5 * len(factors) + 2) * size**2
    units = ceil((1 + gamma) * each)
    places = max(log2_ceil(64 * units / allowed), 16)
    rho, sigma = _product([site.rho for site in factors], places), _product([site.sigma for site in factors], places)
    re, im = (x - y * gamma.numerator // gamma.denominator for x, y in zip(rho, sigma, strict=True))
    found = split(re, im, places, allowed / 2, (places - 14) // 2)
    # The checker's own rounding counts twice: it may move a sum, and it is then added.
    unit = Fraction(1, 1 << places) + Fraction(2, 4**found.bits << 16)
    beta = (found.chance(*sigma, places), each * unit) if with_point else None
    step = {"rule": "dense", "split": found.witness}
    return around(step, RULE.name, gamma, found.value, found.error + units * unit, beta)


def _product(states: list[Exact], places: int) -> tuple[Integers, Integers]:
    re, im = np.array([[1 << places]], dtype=object), np.array([[0]], dtype=object)
    for state in states:
        x, y = (np.array(part, dtype=object).reshape(state.size, state.size) for part in (state.re, state.im))
        x, y = (x << places) // state.den, (y << places) // state.den
        re, im = (np.kron(re, x) - np.kron(im, y)) >> places, (np.kron(re, y) + np.kron(im, x)) >> places
    return re, im


RULE = ExactRule("dense eigenvectors", lambda sites: _size(sites) <= DEFAULT_SIZE, _seconds, _attempt)
bound = RULE.distance
