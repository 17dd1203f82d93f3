"""For a small total dimension, write out ρ − σ = UU* − VV* + E. Then D is Tr UU*, up to the error of that split."""

from fractions import Fraction
from functools import partial
from math import inf

import numpy as np

from ...arithmetic.exact import Exact, log2_ceil
from ...arithmetic.witness import Bound
from ...instance import Site
from . import magnitudes
from .limbs import Integers
from .splitting import split, split_seconds, working_bits

DEFAULT_SIZE = 128
LARGEST_SIZE = 1024
# Budgets for the search and the check together, in the rough seconds of `seconds`.
_LONGEST = 180
_FOR_THE_COMPLEMENT = 60


def applies(sites: list[Site], rtol: Fraction | None) -> bool:
    if rtol is None:
        return _size(sites) <= DEFAULT_SIZE
    return _size(sites) <= LARGEST_SIZE and seconds(sites, magnitudes.allowed_for_distance(sites, rtol)) <= _LONGEST


def bound(sites: list[Site], rtol: Fraction) -> Bound:
    least = seconds(sites, magnitudes.allowed_for_distance(sites, rtol))
    return magnitudes.to_accuracy(
        sites, rtol, partial(_attempt, sites), lambda allowed: seconds(sites, allowed) <= least + _FOR_THE_COMPLEMENT
    )


def _size(sites: list[Site]) -> int:
    """The total dimension, or some number above LARGEST_SIZE."""
    size = 1
    for site in sites:
        size *= site.size ** min(site.copies, LARGEST_SIZE.bit_length())
        if size > LARGEST_SIZE:
            break
    return size


def seconds(sites: list[Site], allowed: Fraction) -> float:
    """Roughly how long it takes to find and check an interval of this half-width."""
    size, places = _size(sites), log2_ceil(1 / allowed)
    if size > LARGEST_SIZE:
        return inf
    norm = 2 * min(1, sum((site.rho - site.sigma).largest_part() * site.size * site.copies for site in sites))
    bits = working_bits(size, allowed / norm)
    # The checker writes the products to about this many places, within its limits on storage and on work.
    length = places + bits + 48
    if size**2 * length > 2**31 or size * length > 2**21:
        return inf
    return size**2 * (2e-5 + 3e-11 * length**2) + split_seconds(size, bits)


def _attempt(sites: list[Site], allowed: Fraction) -> Bound:
    size, factors = _size(sites), [site for site in sites for _ in range(site.copies)]
    # Either side's two rounded products are off by at most this many units of their last place, over all entries.
    units = 10 * len(factors) * size**2
    places = max(log2_ceil(64 * units / allowed), 16)
    rho, sigma = _product([site.rho for site in factors], places), _product([site.sigma for site in factors], places)
    found = split(rho[0] - sigma[0], rho[1] - sigma[1], places, allowed / 2)
    # The checker's own rounding counts twice: it may move the residual, and it is then added.
    rounding = Fraction(units, 1 << places) + Fraction(2 * units, 4**found.bits << 16)
    step = {"rule": "dense", "split": found.witness}
    return magnitudes.around(step, "dense eigenvectors", found.value, found.error + rounding)


def _product(states: list[Exact], places: int) -> tuple[Integers, Integers]:
    re, im = np.array([[1 << places]], dtype=object), np.array([[0]], dtype=object)
    for state in states:
        x, y = (np.array(part, dtype=object).reshape(state.size, state.size) for part in (state.re, state.im))
        x, y = (x << places) // state.den, (y << places) // state.den
        re, im = (np.kron(re, x) - np.kron(im, y)) >> places, (np.kron(re, y) + np.kron(im, x)) >> places
    return re, im
