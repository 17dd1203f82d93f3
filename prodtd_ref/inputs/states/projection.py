"""The state nearest in Frobenius norm to a Hermitian matrix H of trace 1.

If H = Σ λₖ vₖvₖ*, that state is Σ max(λₖ − t, 0) vₖvₖ*, with the t that gives it trace 1. It is rounded as FF*/Tr FF*,
where F has one integer column for each eigenvalue that stays. So the result is an exact state of no higher rank.
"""

from fractions import Fraction
from itertools import accumulate
from math import isqrt

from flint import acb_mat, fmpz_mat

from ...arithmetic import precise
from ...arithmetic.exact import Exact
from ...parallel.workers import single_threaded
from .. import limits
from .forms import diagonal, projector
from .positive import is_diagonal

_GUARD_BITS = 16


def nearest_state(h: Exact) -> tuple[Exact, Fraction]:
    """The nearest state, for an H that is not one, and H's least eigenvalue (close enough to quote and compare)."""
    n = h.size
    if is_diagonal(h):
        values = [Fraction(x, h.den) for x in h.re[:: n + 1]]
        den = h.den * sum(1 for weight in _onto_simplex(values) if weight)
        return diagonal([int(weight * den) for weight in _onto_simplex(values)], den), min(values)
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
        x, y = (fmpz_mat(n, len(kept), part) for part in precise.to_fixed(factor, bits))
    re = list(map(int, (x * x.transpose() + y * y.transpose()).entries()))
    im = map(int, (y * x.transpose() - x * y.transpose()).entries())
    return Exact.of(n, re, im, sum(re[:: n + 1])), values[0]
