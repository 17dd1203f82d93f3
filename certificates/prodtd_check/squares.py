"""The exact square TT* of a large matrix: one triangle of it, with short entries packed into long integers."""

from operator import add, mul, sub

from . import limits
from .matrix import Matrix


def signed_square(t: Matrix, plus: int) -> Matrix:
    """UU* − VV*, exactly, where U is the first `plus` columns of t and V is the rest."""
    n, bits, signs = t.rows, t.bits() + 1, [1] * plus + [-1] * (t.cols - plus)
    filled = sum(any(t.re[i : i + t.cols] + t.im[i : i + t.cols]) for i in range(0, len(t.re), t.cols))
    limits.spend((6 if any(t.im) else 2) * n**2 + 8 * len(t.re))
    limits.fit((3 if any(t.im) else 1) * filled**2, 2 * bits)

    def products(left: list[int], right: list[int]) -> list[list[int]]:
        rows = [slice(i, i + t.cols) for i in range(0, len(left), t.cols)]
        return _dots([left[row] for row in rows], [list(map(mul, right[row], signs)) for row in rows], bits)

    re, im = products(t.re, t.re), [[0] * n] * n
    if any(t.im):
        # (x + iy)(u − iv) has the real part xu + yv and the imaginary part (x + y)(u − v) − xu + yv.
        second, mixed = products(t.im, t.im), products(list(map(add, t.re, t.im)), list(map(sub, t.re, t.im)))
        im = [list(map(add, map(sub, c, a), b)) for a, b, c in zip(re, second, mixed, strict=True)]
        re = [list(map(add, a, b)) for a, b in zip(re, second, strict=True)]
    cells = range(n)
    real = [re[i][j] if j <= i else re[j][i] for i in cells for j in cells]
    return Matrix(
        n, n, real, [im[i][j] if j <= i else -im[j][i] for i in cells for j in cells], t.den << t.den.bit_length() - 1
    )


def _dots(left: list[list[int]], right: list[list[int]], bits: int) -> list[list[int]]:
    """left[i] · right[j] for j ≤ i at least, given entries of at most `bits` bits.

    Short entries of several rows are packed into one long integer, in slots that no dot product can overflow.
    """
    n, length = len(left), len(left[0])
    group, width = 64 if bits <= 150 else 1, 2 * bits + length.bit_length() + 1
    half, mask = 1 << width - 1, (1 << width) - 1
    dots: list[list[int]] = [[] for _ in left]
    for i, row in enumerate(left):
        mean, slots = sum(map(int.bit_length, row)) // length, width * min(group, n)
        limits.spend(length * (i // group + 1), mean, slots * any(row))
        limits.spend(2 * (i + group) + 2 * length * (group > 1), slots // 4)
    for start in range(0, n, group):
        rows = right[start : start + group]
        shifts = range(0, width * len(rows), width)
        packed = [sum(map(int.__lshift__, column, shifts)) for column in zip(*rows, strict=True)]
        bias = sum(half << shift for shift in shifts)
        for i in range(start, n):
            total = sum(map(mul, left[i], packed), bias)
            dots[i] += [(total >> shift & mask) - half for shift in shifts]
    return dots
