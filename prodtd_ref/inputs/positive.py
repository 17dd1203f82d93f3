"""Decide exactly whether a Hermitian matrix is positive semidefinite.

Eliminating a positive pivot keeps that property and lowers the rank by one. So A ⪰ 0 exactly when rank(A) positive
pivots can be eliminated in turn. Ball arithmetic shows the signs, and the rank is computed over the integers.
"""

from flint import acb, acb_mat, fmpz_mat

from ..exact import Exact
from ..precise import precision


def is_diagonal(a: Exact) -> bool:
    return not any(a.im) and not any(x for k, x in enumerate(a.re) if k % (a.size + 1))


def is_positive(a: Exact) -> bool:
    if min(a.re[:: a.size + 1]) < 0:
        return False
    if a.size == 2:
        return a.re[0] * a.re[3] >= a.re[1] ** 2 + a.im[1] ** 2
    if is_diagonal(a):
        return True
    bits, rank = 128, None
    while True:
        with precision(bits):
            pivots = _positive_pivots(a)
        if pivots is None or pivots == a.size:
            return pivots is not None
        rank = _rank(a) if rank is None else rank
        if pivots == rank:
            return True
        # What is left is not zero, so at some precision it shows a positive pivot or a negative minor.
        bits *= 4


def _positive_pivots(a: Exact) -> int | None:
    """How many pivots are surely positive, taking the largest first. None if a minor is surely negative."""
    n = a.size
    rest, left = acb_mat(n, n, list(map(acb, a.re, a.im))), list(range(n))
    while usable := [i for i in left if rest[i, i].real > 0]:
        k = max(usable, key=lambda i: rest[i, i].real.mid())
        column, row = acb_mat(n, 1, [rest[i, k] for i in range(n)]), acb_mat(1, n, [rest[k, i] for i in range(n)])
        rest -= column * (row / rest[k, k].real)
        left.remove(k)
    for i in left:
        if rest[i, i].real < 0 or any((rest[i, i] * rest[j, j] - rest[i, j] * rest[j, i]).real < 0 for j in left):
            return None
    return n - len(left)


def _rank(a: Exact) -> int:
    n = a.size
    if not any(a.im):
        return int(fmpz_mat(n, n, list(a.re)).rank())
    re, im = ([list(part[i : i + n]) for i in range(0, n * n, n)] for part in (a.re, a.im))
    upper = [x + [-v for v in y] for x, y in zip(re, im, strict=True)]
    lower = [y + x for x, y in zip(re, im, strict=True)]
    return int(fmpz_mat(upper + lower).rank()) // 2
