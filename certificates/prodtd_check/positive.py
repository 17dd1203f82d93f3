"""Decide exactly whether a matrix is Hermitian and positive semidefinite.

LDL settles every case. Its numbers grow with the size of the matrix, so two cheaper proofs are tried first.
"""

from fractions import Fraction
from math import isqrt
from operator import mul

from .limits import divide, fit, spend
from .matrix import Diagonal, Matrix
from .squares import signed_square


def is_positive(a: Matrix) -> bool:
    spend(6 * len(a.re) + 20 * a.rows)
    if not a.is_hermitian():
        return False
    if isinstance(a, Diagonal):
        return min(a.re) >= 0
    if a.rows == 2:
        spend(3, a.bits(), a.bits())
        return min(a.re[0], a.re[3]) >= 0 and a.re[0] * a.re[3] >= a.re[1] ** 2 + a.im[1] ** 2
    if _is_dominant(a):
        return True
    bits, length = 64, a.bits()
    while a.rows > 5 and 4 * bits < a.rows * length:
        # A = CC* + (a dominant matrix) is a proof whatever C is, so the guess needs no trust.
        guess = _guess_factor(a, bits)
        if guess is not None:
            divide(1, length, a.den.bit_length())
            if _is_dominant(a - signed_square(guess, a.rows) * Fraction(2**length, a.den)):
                return True
        bits *= 2
    return _has_ldl(a)


def _is_dominant(a: Matrix) -> bool:
    """Gershgorin: each diagonal entry is at least the sum of |Re| + |Im| over the rest of its row."""
    n = a.rows
    rows = (a.re[i * n : i * n + n] + a.im[i * n : i * n + n] for i in range(n))
    return all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(rows))


def _guess_factor(a: Matrix, bits: int) -> Matrix | None:
    """A Cholesky factor, to `bits` places, of a's numerators scaled below 1 and lowered a little on the diagonal."""
    n, length = a.rows, a.bits()
    spend(4 * n**2, length + 2 * bits)
    fit(4 * a.size()[0], 2 * bits)
    re, im = ([(x << 2 * bits) >> length for x in part] for part in (a.re, a.im))
    # Each row of the factor grows by one column at a time: by its real part, and its imaginary part if a has any.
    parts = 2 if any(im) else 1
    rows: list[list[int]] = [[] for _ in range(n)]
    for j, row in enumerate(rows):
        spend(parts**2 * j * (n - j), bits, bits)
        divide(3 * (n - j), bits, bits)
        pivot = re[j * n + j] - (8 * n << bits) - sum(map(mul, row, row))
        if pivot <= 0:
            return None
        root, turned = isqrt(pivot), [v for x, y in zip(row[::2], row[1::2], strict=False) for v in (-y, x)]
        for i in range(j + 1, n):
            entry = [(re[i * n + j] - sum(map(mul, rows[i], row))) // root]
            if parts == 2:
                entry.append((im[i * n + j] - sum(map(mul, rows[i], turned))) // root)
            if sum(map(abs, entry)) > 4 << bits:
                return None
            rows[i] += entry
        row += [root] + [0] * (parts * (n - j) - 1)
    flat = [v for row in rows for v in row]
    return Matrix(n, n, flat[::parts], flat[1::2] if parts == 2 else im, 1 << bits)


def _has_ldl(a: Matrix) -> bool:
    """Bareiss's LDL on the upper triangle. Each pass leaves a positive multiple of the Schur complement."""
    n, re, im, previous = a.rows, a.re[:], a.im[:], 1
    for k in range(n):
        pivot, row = re[k * n + k], slice(k * n + k, k * n + n)
        if pivot == 0 and not any(re[row] + im[row]):
            continue
        if pivot <= 0:
            return False
        # The numbers that this pass makes are at most those that are not 0 now, and the products within the row.
        filled, length = Matrix(n - k, n, re[k * n :], im[k * n :]).size()
        filled = min(filled + sum(map(bool, re[row] + im[row])) ** 2, (n - k) ** 2)
        spend(6 * n * (n - k))
        spend(3 * filled, length, length)
        divide(filled, length, previous.bit_length())
        fit(2 * filled, 2 * length)
        for i in range(k + 1, n):
            x, y = re[k * n + i], im[k * n + i]
            for j in range(i, n):
                u, v = re[k * n + j], im[k * n + j]
                # Sylvester's identity makes both divisions exact.
                re[i * n + j] = (pivot * re[i * n + j] - x * u - y * v) // previous
                im[i * n + j] = (pivot * im[i * n + j] - x * v + y * u) // previous
        previous = pivot
    return True
