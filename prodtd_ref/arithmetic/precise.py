"""Hermitian linear algebra at any precision, on FLINT's complex balls.

These functions propose witnesses. They return midpoints, and errors are absolute: about 2^-precision times the norm.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from operator import mul
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq
from numpy.typing import NDArray

from ..errors import CertificationError
from .exact import Exact

_ONE_AT_A_TIME = threading.RLock()
_CLUSTER = 2**20
# Eigenvalues this far apart, as a share of the largest entry, let eigenvectors in doubles be refined one by one.
_SEPARATED = 2.0**-30
# From this dimension on, a matrix may be taken for one of low rank. The random image has so many columns to spare.
_LARGE, _SPARE_COLUMNS = 12, 4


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


def doubles(a: Exact) -> NDArray[np.complex128]:
    re, im = (np.array([x / a.den for x in part]) for part in (a.re, a.im))
    return np.asarray(re + 1j * im).reshape(a.size, a.size)


def to_scaled_array(a: acb_mat) -> tuple[NDArray[np.complex128], arb]:
    """Doubles of which the largest is about 1, and the factor that they lack, whatever its size. It is 0 for 0."""
    array = to_array(a)
    top = float(np.maximum(abs(array.real), abs(array.imag)).max())
    if 1e-200 < top < 1e200:
        return array / top, arb(top)
    scale = largest(a)
    return to_array(a / scale) if scale > 0 else array, scale


def from_fraction(x: Fraction) -> arb:
    return arb(fmpq(x.numerator, x.denominator))


def to_fraction(x: arb) -> Fraction:
    """The midpoint, exactly."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def to_fixed(a: acb_mat, bits: int) -> tuple[list[int], list[int]]:
    """The nearest integers to the real and the imaginary parts of 2^bits · a, row by row."""
    parts, a = [], a.mid()
    for mantissa, exponent in map(arb.man_exp, a.real.entries() + a.imag.entries()):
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


def cholesky(a: acb_mat) -> acb_mat:
    """The lower triangular C with CC* = a, for a ≻ 0."""
    rows: list[list[acb]] = []
    conjugates: list[list[acb]] = []
    for i, given in enumerate(a.tolist()):
        row: list[acb] = []
        for j, other in enumerate(conjugates):
            row.append(((given[j] - sum(map(mul, row, other))) / other[j]).mid())
        row.append(acb((given[i] - sum(x * x.conjugate() for x in row)).real.mid().sqrt().mid()))
        rows.append(row + [acb(0)] * (len(given) - i - 1))
        conjugates.append([x.conjugate() for x in row])
    return acb_mat(rows)


def largest(a: acb_mat) -> arb:
    """The largest modulus of an entry."""
    return max(abs(x).mid() for x in a.entries())


def span(a: acb_mat, most: int) -> acb_mat | None:
    """Orthonormal columns that span the range of a Hermitian matrix, or None if that takes more than `most`."""
    n, (rough, scale) = a.nrows(), to_scaled_array(a)
    seen = int((abs(np.linalg.eigvalsh(rough)) > 1e-12).sum())
    if not 0 < seen <= most:
        return None
    # A random image of the matrix shows its range as well as the whole does, in far fewer entries.
    width = min(most, 2 * seen + 2) + _SPARE_COLUMNS
    image = a * from_array(np.random.default_rng(0).normal(size=(n, width)))
    enough, basis = scale * n * arb(2) ** (4 - ctx.prec), acb_mat(n, 0)
    while True:
        rough, scale = to_scaled_array(image.mid())
        if scale <= enough:
            return basis if basis.ncols() else None
        # Take what stands well above the noise of doubles, and leave the rest for the next round.
        _, values, turn = np.linalg.svd(rough, full_matrices=False)
        count = int((values > values[0] * 2.0**-20).sum())
        if basis.ncols() + count > width - _SPARE_COLUMNS:
            return None
        new = image * from_array(turn[:count].conj().T / values[:count]) / scale
        new = orthonormalised((new - basis * (dagger(basis) * new)).mid())
        basis = acb_mat([old + more for old, more in zip(basis.tolist(), new.tolist(), strict=True)])
        image = (image - basis * (dagger(basis) * image)).mid()


def orthonormalised(v: acb_mat) -> acb_mat:
    """The nearest isometry to a matrix with nearly orthonormal columns, by Newton-Schulz steps."""
    one, enough = diagonal([1] * v.ncols()), arb(2) ** (-ctx.prec // 2 - 4)
    for _ in range(ctx.prec.bit_length() + 8):
        defect = (one - dagger(v) * v).mid()
        v = (v + v * defect / 2).mid()
        if to_scaled_array(defect)[1] < enough:
            return v
    raise CertificationError("a basis could not be made orthonormal")


def rough_polar(a: acb_mat) -> acb_mat:
    """A matrix that is unitary to full precision, but the unitary factor of `a` only as nearly as doubles find it."""
    left, _, right = np.linalg.svd(to_scaled_array(a.mid())[0])
    return orthonormalised(from_array(left @ right))


def rough_eigh(a: acb_mat) -> tuple[list[arb], acb_mat]:
    """Like `eigh`, with vectors that are orthonormal to full precision, but only as near as doubles find them."""
    rough, scale = to_scaled_array(a.mid())
    values, vectors = np.linalg.eigh(rough)
    return [(scale * value).mid() for value in values.tolist()], orthonormalised(from_array(vectors))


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
    entries = [a[i, i].real for i in range(n)]
    if a == diagonal(entries):
        return _sorted(entries, diagonal([1] * n))
    rough, scale = to_scaled_array(a)
    estimates, vectors = np.linalg.eigh(rough)
    if np.diff(estimates).min() > _SEPARATED and (refined := _refined(a, from_array(vectors))):
        return refined
    if n >= _LARGE and (basis := span(a, n // 2)) is not None:
        values, turn = eigh(dagger(basis) * a * basis)
        return _sorted(values + [arb(0)] * (n - len(values)), _completed((basis * turn).mid()))
    v, enough = orthonormalised(from_array(vectors)), (scale * n * arb(2) ** (8 - ctx.prec)).mid()
    for _ in range(ctx.prec // 8 + 8):
        h = (dagger(v) * a * v).mid()
        values = [h[i, i].real for i in range(n)]
        order = sorted(range(n), key=values.__getitem__)
        coupling = to_scaled_array((h - diagonal([h[i, i] for i in range(n)])).mid())[1]
        if coupling <= enough:
            return _sorted(values, v)
        clusters = [[order[0]]]
        for below, above in pairwise(order):
            if values[above] - values[below] > coupling * _CLUSTER:
                clusters.append([])
            clusters[-1].append(above)
        v = orthonormalised((v * _rotation(h, values, clusters)).mid())
    raise CertificationError("an eigendecomposition did not converge")


def _sorted(values: list[arb], v: acb_mat) -> tuple[list[arb], acb_mat]:
    order = sorted(range(len(values)), key=values.__getitem__)
    return [values[i] for i in order], acb_mat([[row[j] for j in order] for row in v.tolist()])


def _refined(a: acb_mat, v: acb_mat) -> tuple[list[arb], acb_mat] | None:
    """Ogita and Aishima's steps, each of which doubles the digits of eigenvectors whose eigenvalues lie apart."""
    n, wanted, bits = a.nrows(), ctx.prec, 64
    one = diagonal([1] * n)
    for _ in range(wanted.bit_length() + 2):
        bits = min(2 * bits, wanted)
        with precision(bits):
            back = dagger(v)
            # Both must be exactly Hermitian, or a small gap would magnify their rounding.
            h, r = (((x + dagger(x)) / 2).mid().tolist() for x in (back * (a * v), one - back * v))
            values = [(h[i][i].real / (1 - r[i][i].real)).mid() for i in range(n)]
            step = acb_mat(
                [
                    [
                        y / 2 if i == j else (x + value * y) / (value - values[i])
                        for j, (x, y, value) in enumerate(zip(h[i], r[i], values, strict=True))
                    ]
                    for i in range(n)
                ]
            ).mid()
            v = (v + v * step).mid()
        if bits == wanted and (to_scaled_array(step)[1] * n) ** 2 < arb(2) ** (4 - wanted):
            return values, v
    return None


def _completed(v: acb_mat) -> acb_mat:
    """A unitary matrix whose first columns are the orthonormal ones given, by a block reflection."""
    n, r = v.nrows(), v.ncols()
    rows = v.tolist()
    # With U near the polar factor of the top block, U*·top + I is far from singular.
    corner = acb_mat(rough_polar(acb_mat(rows[:r])).tolist() + [[0] * r] * (n - r))
    mirror = v + corner
    rest = mirror * inverse((dagger(v) * mirror).mid()) * dagger(acb_mat(rows[r:]))
    rest = (acb_mat([[int(i == r + j) for j in range(n - r)] for i in range(n)]) - rest).mid()
    return acb_mat([given + more for given, more in zip(rows, rest.tolist(), strict=True)])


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
