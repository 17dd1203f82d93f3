"""Decide exactly whether a Hermitian matrix is positive semidefinite.

Eliminating a positive pivot keeps that property and lowers the rank by one. So A ⪰ 0 exactly when rank(A) positive
pivots can be eliminated in turn. Unless doubles leave no doubt, ball arithmetic shows the signs,
 and arithmetic modulo primes shows the rank.
"""

from collections.abc import Iterator
from itertools import combinations, count, islice

import numpy as np
from flint import acb, acb_mat, fmpz, fmpz_mat, nmod_mat

from ...arithmetic.exact import Exact
from ...arithmetic.precise import doubles, precision

_PRIME_BITS = 61
# In doubles, the eigenvalues of a matrix with entries up to 1 err by far less than this.
_DOUBT = 1e-10


def is_positive(a: Exact) -> bool:
    if min(a.diagonal()) < 0:
        return False
    if a.size == 2:
        return a.re[0] * a.re[3] >= a.re[1] ** 2 + a.im[1] ** 2
    if a.is_diagonal():
        return True
    if max(map(abs, a.re + a.im)) <= a.den:
        least = np.linalg.eigvalsh(doubles(a))[0]
        if abs(least) > _DOUBT:
            return bool(least > 0)
    bits = 128
    while True:
        with precision(bits):
            pivots = _positive_pivots(a)
        if pivots is None or pivots == a.size:
            return pivots is not None
        if _has_rank(a, pivots):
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
        if any(rest[i, i].real < 0 for i in left):
            return None
    for i, j in combinations(left, 2):
        if (rest[i, i] * rest[j, j] - rest[i, j] * rest[j, i]).real < 0:
            return None
    return n - len(left)


def _has_rank(a: Exact, rank: int) -> bool:
    """Whether a matrix with a nonzero principal minor of this order has no higher rank.

    If it had, a principal minor of order rank + 1 or rank + 2 would be a nonzero integer, within Hadamard's bound.
    Primes whose product passes that bound cannot all divide it, so the rank modulo one of them would be higher.
    """
    n = a.size
    re, im = (fmpz_mat(n, n, list(part)) for part in (a.re, a.im))
    bits = (rank + 2) * (max(map(int.bit_length, a.re + a.im)) + n.bit_length())
    for prime, i in islice(_primes(), bits // _PRIME_BITS + 1):
        if (nmod_mat(re, prime) + nmod_mat(im, prime) * i).rank() > rank:
            return False
    return True


def _primes() -> Iterator[tuple[int, int]]:
    """The primes above 2^_PRIME_BITS modulo which −1 has a square root, each with that root."""
    for prime in count(2**_PRIME_BITS + 1, 4):
        if fmpz(prime).is_prime():
            yield prime, int(fmpz(prime - 1).sqrtmod(prime))
