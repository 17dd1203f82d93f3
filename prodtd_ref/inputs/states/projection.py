"""The state nearest in Frobenius norm to a Hermitian matrix H of trace 1.

If H = Σ λₖ vₖvₖ*, that state is Σ max(λₖ − t, 0) vₖvₖ*, with the t that gives it trace 1. It is rounded as FF*/Tr FF*,
where F has one integer column for each eigenvalue that stays. So the result is an exact state of no higher rank.
"""

from fractions import Fraction
from itertools import accumulate
from math import isqrt

import numpy as np
from flint import acb_mat

from ...arithmetic import precise
from ...arithmetic.exact import Exact
from ...arithmetic.structured import Ket, diagonal, mixture
from ...parallel.workers import single_threaded
from .. import limits
from .forms import projector

_GUARD_BITS = 16
# Above this dimension eigenvectors come from doubles, and eigenvalues under _NOISE count as 0.
_EXACTLY_UP_TO, _NOISE = 64, 2.0**-47
# The checker confirms a large singular state quickly only up to this rank. One of higher rank gets _NOISE on top.
_LOW_RANK = 12


def nearest_state(h: Exact) -> tuple[Exact, Fraction]:
    """The nearest state, for an H that is not one, and H's least eigenvalue (close enough to quote and compare)."""
    n = h.size
    if h.is_diagonal():
        values = [Fraction(x, h.den) for x in h.diagonal()]
        weights = _onto_simplex(values)
        den = h.den * sum(map(bool, weights))
        return diagonal([int(weight * den) for weight in weights], den), min(values)
    if n > _EXACTLY_UP_TO and max(map(abs, h.re + h.im)) < h.den << 20:
        return _nearest_in_doubles(h)
    # Round below the last place of the input, so that a tiny difference that it spells out survives.
    bits = min(max(h.den.bit_length(), 40) + _GUARD_BITS, limits.bits(limits.state_digits(n)) // 2 - 8)
    return _nearest_qubit(h, bits) if n == 2 else _nearest_by_eigenvectors(h, bits)


def _onto_simplex(values: list[Fraction]) -> list[Fraction]:
    shift = max((total - 1) / count for count, total in enumerate(accumulate(sorted(values, reverse=True)), 1))
    return [max(value - shift, Fraction(0)) for value in values]


def _nearest_qubit(h: Exact, bits: int) -> tuple[Exact, Fraction]:
    """The pure state along H's Bloch vector (x, y, z), of length r > 1."""
    x, y, z = (part << bits for part in (2 * h.re[2], 2 * h.im[2], h.re[0] - h.re[3]))
    r = isqrt(x * x + y * y + z * z)
    # Of the two forms of its ket, take the one that does not cancel, and scale its larger entry to 2^bits.
    u, v = (((part << bits + 1) // (r + abs(z)) + 1) >> 1 for part in (x, y))
    state = projector([1 << bits, u], [0, v]) if z >= 0 else projector([u, 1 << bits], [-v, 0])
    return state, Fraction((h.den << bits) - r, h.den << bits + 1)


def _nearest_by_eigenvectors(h: Exact, bits: int) -> tuple[Exact, Fraction]:
    n = h.size
    excess = max(map(int.bit_length, h.re + h.im)) - h.den.bit_length()
    with single_threaded(), precise.precision(bits + max(excess, 0) + 64):
        balls, vectors = precise.eigh(precise.from_exact(h))
        values = [precise.to_fraction(ball) for ball in balls]
        kept = {k: weight for k, weight in enumerate(_onto_simplex(values)) if weight * 2**bits > 1}
        roots = {k: precise.from_fraction(weight).sqrt() for k, weight in kept.items()}
        factor = acb_mat(n, len(kept), [vectors[i, k] * root for i in range(n) for k, root in roots.items()])
        return _gram(*precise.to_fixed(factor, bits), n), values[0]


def _nearest_in_doubles(h: Exact) -> tuple[Exact, Fraction]:
    n = h.size
    with single_threaded():
        rough = precise.doubles(h)
        values, vectors = np.linalg.eigh(rough if any(h.im) else rough.real)
    weights = np.array(_onto_simplex(list(map(Fraction, values.tolist()))), float)
    rank = int((weights > _NOISE).sum())
    kept = np.flatnonzero(weights > (_NOISE if rank <= _LOW_RANK else 0))
    factor = precise.from_array(vectors[:, kept] * np.sqrt(weights[kept]))
    state = _gram(*precise.to_fixed(factor, 56), n)
    if rank > _LOW_RANK:
        re, floor = list(state.re), int(state.den * Fraction(_NOISE) / n) + 1
        re[:: n + 1] = [x + floor for x in re[:: n + 1]]
        state = Exact.of(n, re, state.im, state.den + n * floor)
    return state, Fraction(float(values[0]))


def _gram(real: list[int], imaginary: list[int], n: int) -> Exact:
    rank = len(real) // n
    return mixture([Ket(real[k::rank], imaginary[k::rank]) for k in range(rank)])
