"""Round a solution of the conic program to points that are exactly feasible: dual ≤ OPT ≤ primal."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import isqrt

import numpy as np
from flint import arb

from ..arithmetic.decimals import rounded_up
from ..arithmetic.precise import dagger, diagonal, eigh, precision
from ..arithmetic.witness import Fragment
from ..parallel.workers import Workers, chunks
from .arithmetic import Doubles
from .conic import Solution
from .interior import Stalled
from .local import Local
from .packed import Packed
from .parameters import Parameters

Point = tuple[Local, Packed, Packed]
# Places that x̃ − ½(Ω̃a + aΩ̃) keeps beyond those of S, so that its rounding is under a unit in any dimension.
_EXTRA = 12


@dataclass(frozen=True)
class Feasible:
    """The sites' witnesses, and the values that they give, in true units."""

    witnesses: list[Fragment]
    t: Fraction
    primal: Fraction
    dual: Fraction


def rounded(
    arithmetic: Doubles, sites: Sequence[Local], solutions: Sequence[Solution], parameters: Parameters
) -> list[Point]:
    """Each site with its h and a, those of a small site if it has one.

    Shrinking h leaves room for its rounding, and costs an eighth of the gap.
    """
    n, m = parameters.n, parameters.m
    value = 1.0
    for indices, h, _ in solutions:
        xs, rough = [(sites[i].small or sites[i]).x for i in indices], arithmetic.rough(h)
        z = np.array([x.z for x in xs], float) * (rough if rough.ndim == 2 else Doubles().flat(rough))
        value += z.sum(1) @ [sites[i].copies / (1 << x.bits) for i, x in zip(indices, xs, strict=True)]
    shrink = parameters.gap / (8 * abs(value))
    if not shrink > (2.0**-42 if type(arithmetic) is Doubles else 0):
        raise Stalled
    h_bits = 6 - int(np.frexp(shrink)[1]) + (isqrt(n) * m).bit_length()
    h_bits = max(h_bits, _bits(parameters))
    points = {}
    for indices, h, a in solutions:
        pairs = zip(arithmetic.pack(h - h * shrink, h_bits), arithmetic.pack(a, _bits(parameters)), strict=True)
        points.update({i: (sites[i], *pair) for i, pair in zip(indices, pairs, strict=True)})
    return [points[i] for i in range(len(sites))]


def completed(points: Sequence[Point], parameters: Parameters, workers: Workers) -> Feasible:
    """Find S and t. Raise `Stalled` unless h is feasible and the gap is met, with room for the checker's rounding."""
    found = workers.map("rounding the conic program", partial(_complete, parameters), chunks(points))
    head, tails, variance, dual = (sum((sums[i] for _, sums in found), Fraction(0)) for i in range(4))
    unit = Fraction(1, 2**parameters.unit)
    t = rounded_up(Fraction(isqrt(int(tails * 4**30)) + 2, 2**30) * unit, len(str(parameters.n)) + 14) / unit
    if variance > 1 - Fraction(1, parameters.n << 60) or head + t - dual > 0.99 * parameters.gap:
        raise Stalled
    return Feasible([witnesses for witnesses, _ in found], t * unit, (head + t) * unit, dual * unit)


def _bits(parameters: Parameters) -> int:
    """Places at which rounding every entry of every copy moves the objective by a small part of the gap."""
    return (parameters.n * parameters.m**2).bit_length() + 24


def _complete(parameters: Parameters, points: Sequence[Point]) -> tuple[Fragment, list[Fraction]]:
    """The witnesses, and the sums of 2·Tr S, Tr Ω̃a², Var h and Tr hx̃ over all copies."""
    bits, unit, witnesses = _bits(parameters), parameters.unit, []
    # The sums are cut off far below the checker's own margins.
    places = 2 * parameters.n.bit_length() + 96
    sums = [0] * 4
    for site, h, given in points:
        omega, x = site.omega, site.x
        if site.support:
            h, given = site.support.lifted(h, h.bits + 2), site.support.lifted(given, given.bits + 2)
        a = x.like([z << omega.bits for z in given.z], given.bits + omega.bits).shifted(-omega.inner(given))
        weighted = omega.jordan(a)
        rest = x.like([(z << weighted.bits - x.bits) - w for z, w in zip(x.z, weighted.z, strict=True)], weighted.bits)
        negative, seen = _negative_part(rest.rounded(bits + _EXTRA)), omega.jordan(h)
        terms = (
            (2 * sum(negative.diagonal()), negative.bits),
            (weighted.inner(a), weighted.bits + a.bits),
            ((seen.inner(h) << seen.bits - h.bits) - sum(seen.diagonal()) ** 2, 2 * seen.bits),
            (h.inner(x), h.bits + x.bits),
        )
        sums = [total + (site.copies * top << places >> point) for total, (top, point) in zip(sums, terms, strict=True)]
        local = {"k": site.k, "T": site.transport, "omega": omega.spelled(), "x": x.spelled(unit)}
        witnesses.append(local | {"a": given.spelled(unit), "S": negative.spelled(unit), "h": h.spelled()})
    return Fragment.of(witnesses), [Fraction(total, 1 << places) for total in sums]


def _negative_part(u: Packed) -> Packed:
    """An S with S ⪰ 0 and u + S ⪰ 0, and nearly the least trace. It has _EXTRA places fewer than u."""
    size, bits, length = u.size, u.bits - _EXTRA, isqrt(u.inner(u)) >> _EXTRA
    if u.is_diagonal:
        return u.like([-(min(x, 0) >> _EXTRA) + 1 if x < 1 << _EXTRA else 0 for x in u.z], bits)
    if length < 4 * size:
        return Packed([0] * size**2, bits).shifted(length + 2)
    # Eigenvectors in doubles err by far less than this share of the matrix.
    doubt = length >> 46
    if doubt <= 8 * size:
        values, vectors = np.linalg.eigh(u.doubles())
        return Packed.of_doubles(vectors * np.maximum(-values, 0) @ vectors.conj().T, bits).shifted(size + doubt + 1)
    with precision(length.bit_length() + 32):
        balls, basis = eigh(u.matrix())
        return Packed.nearest(basis * diagonal([max(-x, arb(0)) for x in balls]) * dagger(basis), bits).shifted(size)
