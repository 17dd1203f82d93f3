"""Make a matrix A into an exact state, and bound the move by ½‖A − state‖₁ ≤ ½ √m ‖A − state‖_F.

A state is returned as it is. Otherwise: take the Hermitian part, divide by the trace, and, only if an eigenvalue is
still negative, move to the nearest state. The result depends on A alone.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import isqrt
from operator import itemgetter, neg

from ...arithmetic.exact import Exact
from ...arithmetic.structured import Diagonal
from ...errors import InputError
from ..messages import amount
from .positive import is_positive
from .projection import nearest_state

TOLERANCE = Fraction(1, 10**5)
FAR_FROM_HERMITIAN = Fraction(1, 100)


class NeedsRepair(InputError):
    """A defect over the tolerance, which the user may ask to have mended."""


@cache
def _transposition(n: int) -> Callable[[tuple[int, ...]], tuple[int, ...]]:
    return itemgetter(*(i * n + j for j in range(n) for i in range(n))) if n > 1 else tuple


def mended(a: Exact, repair: bool) -> Exact:
    h = a if isinstance(a, Diagonal) else _hermitian_part(a, repair)
    trace = sum(h.diagonal())
    if trace != h.den:
        if trace <= 0:
            raise InputError(f"the trace is {'negative' if trace else '0'}, so this cannot be made a state")
        off = Fraction(abs(trace - h.den), h.den)
        if off > TOLERANCE and not repair:
            raise NeedsRepair(f"the trace is {'above' if trace > h.den else 'below'} 1 by {amount(off)}")
        h = Diagonal(h.values, trace) if isinstance(h, Diagonal) else Exact.of(h.size, h.re, h.im, trace)
    if is_positive(h):
        return h
    state, least = nearest_state(h)
    # The eigenvalue is rounded, and one that is exactly at the tolerance must pass.
    if -least > TOLERANCE + Fraction(1, 2**60) and not repair:
        raise NeedsRepair(f"the matrix is not positive semidefinite: it has the eigenvalue -{amount(-least)}")
    return state


def _hermitian_part(a: Exact, repair: bool) -> Exact:
    n = a.size
    transposed = _transposition(n)
    re, im = transposed(a.re), tuple(map(neg, transposed(a.im)))
    if re == a.re and im == a.im:
        return a
    _check_symmetry(a, Exact(n, re, im, a.den), repair)
    return Exact.of(n, map(int.__add__, a.re, re), map(int.__add__, a.im, im), 2 * a.den)


def _check_symmetry(a: Exact, mirror: Exact, repair: bool) -> None:
    gaps = [(x - u) ** 2 + (y - v) ** 2 for x, y, u, v in zip(a.re, a.im, mirror.re, mirror.im, strict=True)]
    far = sum(gaps) > 4 * FAR_FROM_HERMITIAN**2 * sum(x * x for x in a.re + a.im)
    if far or (max(gaps) > (TOLERANCE * a.den) ** 2 and not repair):
        i, j = divmod(gaps.index(max(gaps)), a.size)
        gap = amount(_root_up(max(gaps), a.den**2))
        defect = f"entry ({i}, {j}) differs from the conjugate of entry ({j}, {i}) by {gap}"
        if far:
            raise InputError(f"the matrix is too far from Hermitian to be mended: {defect}")
        raise NeedsRepair(f"the matrix is not Hermitian: {defect}")


def movement(a: Exact, state: Exact) -> Fraction:
    """An upper bound on ½‖a − state‖₁, as a short dyadic."""
    given, made = (x.diagonal() if isinstance(a, Diagonal) else x.re + x.im for x in (a, state))
    parts = [x * state.den - y * a.den for x, y in zip(given, made, strict=True)]
    # The sum of the entries' sizes bounds the trace norm too, and is the better bound for a sparse move.
    squared = min(a.size * sum(x * x for x in parts), sum(map(abs, parts)) ** 2)
    return _root_up(squared, (2 * a.den * state.den) ** 2)


def _root_up(top: int, below: int) -> Fraction:
    """√(top / below), rounded up to 40 bits or more."""
    if not top:
        return Fraction(0)
    shift = max(0, 41 + (below.bit_length() - top.bit_length()) // 2)
    return Fraction(isqrt(-(-(top << 2 * shift) // below) - 1) + 1, 1 << shift)
