"""Round a solution of the conic program to points that are exactly feasible: dual ≤ OPT ≤ primal."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import isqrt
from typing import Any

import numpy as np
from flint import acb_mat, arb

from ..arithmetic.decimals import rounded_up
from ..arithmetic.precise import dagger, diagonal, eigh, largest, precision, to_fraction
from ..parallel.workers import Workers, chunks
from .arithmetic import Doubles
from .conic import Solution
from .interior import Stalled
from .local import Local
from .packed import Packed
from .parameters import Parameters

Point = tuple[Local, Packed, Packed]


@dataclass(frozen=True)
class Feasible:
    """Each site's witnesses a, S and h, and the values that they give, in true units."""

    witnesses: list[dict[str, str]]
    t: Fraction
    primal: Fraction
    dual: Fraction


def rounded(
    arithmetic: Doubles, sites: Sequence[Local], solutions: Sequence[Solution], parameters: Parameters
) -> list[Point]:
    """Each site with its h and a. Shrinking h leaves room for its rounding, and costs an eighth of the gap."""
    n, m = parameters.n, parameters.m
    value = 1.0
    for indices, h, _ in solutions:
        x = Doubles().unpack([sites[i].x for i in indices])
        value += np.einsum("s,sij,sji", [float(sites[i].copies) for i in indices], arithmetic.rough(h), x).real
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
    return Feasible([each for witnesses, _ in found for each in witnesses], t * unit, (head + t) * unit, dual * unit)


def _bits(parameters: Parameters) -> int:
    """Places at which rounding every entry of every copy moves the objective by a small part of the gap."""
    return (parameters.n * parameters.m**2).bit_length() + 24


def _complete(parameters: Parameters, points: Sequence[Point]) -> tuple[list[dict[str, str]], list[Fraction]]:
    bits, witnesses, sums = _bits(parameters), [], [arb(0)] * 4
    with precision(2 * bits + parameters.n.bit_length() + 64):
        for site, packed_h, packed_a in points:
            omega, x, h, a = (each.matrix() for each in (site.omega, site.x, packed_h, packed_a))
            one = diagonal([1] * x.nrows())
            a -= one * (omega * a).trace()
            weighted, seen = omega * a, omega * h
            negative = _negative_part((x - (weighted + dagger(weighted)) / 2).mid(), bits)
            head = arb((2 * sum(negative.z[:: x.nrows() + 1]), -bits))
            mean = seen.trace()
            terms: Sequence[Any] = head, (weighted * a).trace(), (seen * h).trace() - mean * mean, (h * x).trace()
            sums = [total + term.real * site.copies for total, term in zip(sums, terms, strict=True)]
            unit = parameters.unit
            witnesses.append({"a": packed_a.spelled(unit), "S": negative.spelled(unit), "h": packed_h.spelled()})
    return witnesses, list(map(to_fraction, sums))


def _negative_part(u: acb_mat, bits: int) -> Packed:
    """An S with S ⪰ 0 and u + S ⪰ 0, and nearly the least trace."""
    size = u.nrows()
    if largest(u) < arb((4, -bits)):
        z, pad = [0] * size**2, 4 * size + 1
    else:
        values, basis = eigh(u)
        z, pad = Packed.nearest(basis * diagonal([max(-x, arb(0)) for x in values]) * dagger(basis), bits).z, size
    z[:: size + 1] = [x + pad for x in z[:: size + 1]]
    return Packed(z, bits)
