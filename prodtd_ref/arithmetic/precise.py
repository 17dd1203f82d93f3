"""Hermitian linear algebra at any precision, on FLINT's complex balls.

These functions propose witnesses. They return midpoints, and errors are absolute: about 2^-precision times the norm.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq
from numpy.typing import NDArray

from ..errors import CertificationError
from .exact import Exact

_ONE_AT_A_TIME = threading.RLock()
_CLUSTER = 2**20


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision. All threads share that setting, so they take turns: never wait for a worker in here."""
    with _ONE_AT_A_TIME, ctx.workprec(bits):
        yield


def from_exact(a: Exact) -> acb_mat:
    return (acb_mat(a.size, a.size, list(map(acb, a.re, a.im))) / a.den).mid()


def from_array(a: NDArray[Any]) -> acb_mat:
    return acb_mat(a.shape[0], a.shape[1], a.ravel().tolist())


def to_array(a: acb_mat) -> NDArray[np.complex128]:
    return np.array(list(map(complex, a.entries()))).reshape(a.nrows(), a.ncols())


def from_fraction(x: Fraction) -> arb:
    return arb(fmpq(x.numerator, x.denominator))


def to_fraction(x: arb) -> Fraction:
    """The midpoint, exactly."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def to_fixed(a: acb_mat, bits: int) -> tuple[list[int], list[int]]:
    """The nearest integers to the real and the imaginary parts of 2^bits · a, row by row."""
    parts = []
    for x in a.real.entries() + a.imag.entries():
        mantissa, exponent = x.mid().man_exp()
        shift = int(exponent) + bits + 1
        parts.append(((int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift) + 1) >> 1)
    return parts[: len(parts) // 2], parts[len(parts) // 2 :]


def dagger(a: acb_mat) -> acb_mat:
    return a.conjugate().transpose()


def diagonal(values: Sequence[Any]) -> acb_mat:
    a = acb_mat(len(values), len(values))
    for i, value in enumerate(values):
        a[i, i] = value
    return a


def inverse(a: acb_mat) -> acb_mat:
    return a.solve(diagonal([1] * a.nrows()), algorithm="approx")


def largest(a: acb_mat) -> arb:
    """The largest modulus of an entry."""
    return max(abs(x).mid() for x in a.entries())


def orthonormalised(v: acb_mat) -> acb_mat:
    """The nearest isometry to a matrix with nearly orthonormal columns, by Newton-Schulz steps."""
    one, enough = diagonal([1] * v.ncols()), arb(2) ** (-ctx.prec // 2 - 4)
    for _ in range(ctx.prec.bit_length() + 8):
        defect = (one - dagger(v) * v).mid()
        v = (v + v * defect / 2).mid()
        if largest(defect) < enough:
            return v
    raise CertificationError("a basis could not be made orthonormal")


def eigh(a: acb_mat) -> tuple[list[arb], acb_mat]:
    """Ascending eigenvalues and orthonormal eigenvectors (the columns), repeated eigenvalues included.

    Singular states have repeated eigenvalues, where `acb_mat.eig` fails, or in its approximate mode gives vectors that
    are far from orthogonal. So each pass here diagonalises every cluster of close diagonal entries in doubles, on the
    cluster's own scale, and removes the coupling between clusters to first order.
    """
    n = a.nrows()
    if n == 2:
        return _eigh_2x2(a)
    a = ((a + dagger(a)) / 2).mid()
    v, enough = diagonal([1] * n), (largest(a) * n * arb(2) ** (8 - ctx.prec)).mid()
    for _ in range(ctx.prec // 8 + 8):
        h = (dagger(v) * a * v).mid()
        values = [h[i, i].real for i in range(n)]
        order = sorted(range(n), key=values.__getitem__)
        coupling = max((abs(h[i, j]).mid() for i in range(n) for j in range(i)), default=arb(0))
        if coupling <= enough:
            return [values[i] for i in order], acb_mat(n, n, [v[i, j] for i in range(n) for j in order])
        clusters = [[order[0]]]
        for below, above in pairwise(order):
            if values[above] - values[below] > coupling * _CLUSTER:
                clusters.append([])
            clusters[-1].append(above)
        v = orthonormalised((v * _rotation(h, values, clusters)).mid())
    raise CertificationError("an eigendecomposition did not converge")


def _rotation(h: acb_mat, values: list[arb], clusters: list[list[int]]) -> acb_mat:
    between, within = diagonal([1] * len(values)), diagonal([1] * len(values))
    for cluster in clusters:
        for i in set(range(len(values))) - set(cluster):
            for j in cluster:
                between[i, j] = h[i, j] / (values[j] - values[i])
        shift, size = values[cluster[0]], len(cluster)
        block = acb_mat(size, size, [h[i, j] if i != j else values[i] - shift for i in cluster for j in cluster])
        if size > 1 and (scale := largest(block)) > 0:
            for i, row in zip(cluster, np.linalg.eigh(to_array(block / scale))[1].tolist(), strict=True):
                for j, entry in zip(cluster, row, strict=True):
                    within[i, j] = entry
    return between * within


def _eigh_2x2(a: acb_mat) -> tuple[list[arb], acb_mat]:
    top, off, _, bottom = a.mid().entries()
    mean, half = (top.real + bottom.real) / 2, ((top.real - bottom.real) / 2).mid()
    radius = abs(acb(half, abs(off))).mid()
    if radius == 0:
        return [mean.mid(), mean.mid()], diagonal([1, 1])
    # Of the two forms of the upper eigenvector, take the one that does not cancel.
    x, y = (acb(radius + half), off.conjugate()) if half >= 0 else (off, acb(radius - half))
    vectors = acb_mat(2, 2, [-y.conjugate(), x, x.conjugate(), y]) * (2 * radius * (radius + abs(half))).rsqrt()
    return [(mean - radius).mid(), (mean + radius).mid()], vectors.mid()
