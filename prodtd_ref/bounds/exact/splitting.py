"""Split a Hermitian X as UU* − VV* + E. The trace of its positive part is then within |E| + ω of Tr UU*.

|E| sums |Re| + |Im| over E, and ω does so over the overlaps of U's columns with the other columns of T = [U V].
Both are small when the columns are eigenvectors, each scaled by the root of its eigenvalue's size.
"""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import isqrt
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, fmpz_mat

from ...arithmetic import precise
from ...arithmetic.exact import log2_ceil
from ...arithmetic.witness import fixed_matrix
from . import limbs
from .limbs import Integers

DOUBLE_BITS = 52
# Up to this size FLINT's balls find long eigenvectors faster than limbs of doubles do.
_SMALL = 8


@dataclass(frozen=True)
class Split:
    """`value` is Tr UU*, `error` is |E| + ω, and T has `bits` binary places.

    The test M = Σ tt*/c sums over U's columns t, which are `re` + i·`im`, with the `divisors` for c.
    """

    witness: dict[str, Any]
    bits: int
    value: Fraction
    error: Fraction
    re: Integers
    im: Integers
    divisors: Integers

    def chance(self, re: Integers, im: Integers, places: int) -> Fraction:
        """Tr Mτ for a Hermitian τ = (re + i·im) / 2^places, less under 2^-places for each column."""
        x, y = _times_adjoint(self.re.T, -self.im.T, re, im)
        squares = (x * self.re.T - y * self.im.T).sum(axis=1)
        return Fraction(
            sum(int(top) // int(c) for top, c in zip(squares, self.divisors, strict=True) if c), 1 << places
        )


def working_bits(size: int, accuracy: Fraction) -> int:
    """The precision at which eigenvectors give an error of `accuracy` times ‖X‖₁."""
    return log2_ceil(size * (isqrt(size) + 1) * 2 / accuracy)


def split_seconds(size: int, bits: int) -> float:
    """Roughly how long it takes to find and check the split of a complex matrix at this working precision."""
    finding = 0.0 if bits <= DOUBLE_BITS else 2e-11 if bits <= limbs.MOST_BITS else 2e-10
    return size**3 * (5e-8 + (2e-11 + finding) * bits**2)


def split(re: Integers, im: Integers, places: int, allowed: Fraction, least_bits: int = 0) -> Split:
    """Split X = (re + i·im) / 2^places, aiming at an error below `allowed`."""
    size = len(re)
    length = max(int(max(abs(re).max(), abs(im).max())).bit_length(), 1)
    scaled = (re / (1 << length)).astype(float)
    if im.any():
        scaled = scaled + 1j * (im / (1 << length)).astype(float)
    values, vectors = np.linalg.eigh(scaled)
    unit = Fraction(2) ** (length - places)
    norm = max(Fraction(np.abs(values).sum()) * unit, allowed)
    needed = working_bits(size, allowed / norm)
    bits = max(needed - log2_ceil(norm) // 2, least_bits)
    if needed <= DOUBLE_BITS:
        kept, plus = _kept([Fraction(value) * unit for value in values], allowed)
        half, odd = divmod(length - places, 2)
        columns = vectors[:, kept] * np.ldexp(np.sqrt(np.abs(values[kept]) * (1 + odd)), half + bits)
        x, y = (list(map(int, np.rint(part).ravel().tolist())) for part in (columns.real, columns.imag))
    elif size > _SMALL and needed <= limbs.MOST_BITS:
        shift = length + log2_ceil(Fraction(np.abs(values).max()) + 1) + 1
        whole_values, a, b, point = limbs.eigh(re, im, shift, needed + 4)
        scale = Fraction(2) ** (shift - places - point)
        kept, plus = _kept([value * scale for value in whole_values], allowed)
        factors = np.array([isqrt(int(abs(whole_values[j]) * scale * 4 ** (bits + 8))) for j in kept], dtype=object)
        x, y = ((((part[:, kept] * factors >> point + 7) + 1) >> 1).ravel().tolist() for part in (a, b))
    else:
        with precise.precision(needed + 16):
            whole = acb_mat(size, size, list(map(acb, re.ravel().tolist(), im.ravel().tolist()))) * arb(2) ** -places
            spectrum, basis = precise.eigh(whole)
            kept, plus = _kept([precise.to_fraction(value) for value in spectrum], allowed)
            roots = [(j, abs(spectrum[j]).sqrt()) for j in kept]
            entries = [basis[i, j] * root for i in range(size) for j, root in roots]
            x, y = precise.to_fixed(acb_mat(size, len(kept), entries), bits)
    witness = {"columns": fixed_matrix(x, y, len(kept), bits), "plus": plus}
    return _measured(witness, re, im, places, x, y, bits, plus)


def _kept(values: list[Fraction], allowed: Fraction) -> tuple[list[int], int]:
    """The indices of the eigenvalues that matter (at least one, the positive first), and the count of the positive."""
    order = sorted(range(len(values)), key=lambda j: abs(values[j]))
    # A unit vector q has |qq*| ≤ √2 times its dimension.
    dropped = bisect_right(list(accumulate(abs(values[j]) for j in order[:-1])), allowed / (6 * len(values)))
    kept = sorted(order[dropped:], key=lambda j: -values[j])
    return kept, sum(values[j] > 0 for j in kept)


def _measured(
    witness: dict[str, Any], re: Integers, im: Integers, places: int, x: list[int], y: list[int], bits: int, plus: int
) -> Split:
    """The split's value and error, exactly, for T = (x + iy) / 2^bits."""
    size, rank = len(re), len(x) // len(re)
    signs = np.array([1] * plus + [-1] * (rank - plus), dtype=object)
    a, b = (np.array(part, dtype=object).reshape(size, rank) for part in (x, y))
    common = max(places, 2 * bits)
    square = _times_adjoint(a * signs, b * signs, a, b)
    residual = sum(
        abs((given << common - places) - (made << common - 2 * bits)).sum()
        for given, made in zip((re, im), square, strict=True)
    )
    value = int((a[:, :plus] ** 2 + b[:, :plus] ** 2).sum())
    rows = sum(abs(part).sum(axis=1) for part in _times_adjoint(a.T[:plus], b.T[:plus], a.T, b.T))
    error = Fraction(int(residual), 1 << common) + Fraction(int(np.sum(rows)) - value, 4**bits)
    return Split(witness, bits, Fraction(value, 4**bits), error, a[:, :plus], b[:, :plus], np.asarray(rows))


def _times_adjoint(a: Integers, b: Integers, c: Integers, d: Integers) -> tuple[Integers, Integers]:
    """The real and the imaginary part of (a + ib)(c + id)*."""
    first = times(a, c.T)
    if not (b.any() or d.any()):
        return first, np.zeros_like(first)
    second = times(b, d.T)
    return first + second, times(a + b, (c - d).T) - first + second


def times(a: Integers, b: Integers) -> Integers:
    if not len(a):
        return np.zeros((0, b.shape[1]), dtype=object)
    product = fmpz_mat(a.tolist()) * fmpz_mat(b.tolist())
    return np.array(list(map(int, product.entries())), dtype=object).reshape(len(a), b.shape[1])
