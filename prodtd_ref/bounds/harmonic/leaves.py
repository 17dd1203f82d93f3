"""A leaf: for each state, exactly orthogonal vectors in its support that diagonalise it to a factor 1 ± 2^-k."""

from collections.abc import Sequence
from math import gcd
from typing import Any, NamedTuple

from flint import arb

from ...arithmetic import precise
from ...arithmetic.exact import Exact
from ...arithmetic.structured import Ket
from ...arithmetic.witness import fixed_matrix
from ...instance import Site
from ..search import GiveUp
from ..spectra import diagonals, spectrum
from ..trees.pools import Pools

# Exactly orthogonal vectors are long: their bits grow with the dimension. A leaf may cost the checker this many
# products of words, which is about a minute. A generic state of dimension 64 comes near it.
MOST_WORK = 4e10


class Vector(Ket):
    def reduced(self) -> "Vector":
        common = gcd(*self.re, *self.im)
        return Vector([x // common for x in self.re], [y // common for y in self.im])


class Axis(NamedTuple):
    """A vector u with u*u, and u*ρu times the state's denominator."""

    vector: Vector
    norm: int
    weight: int


def leaves(k: int, sites: Sequence[Site]) -> list[tuple[dict[str, Any], Pools]]:
    """For each site, the leaf's matrices and its outcomes. No site may have orthogonal states."""
    return [_leaf(site, k) for site in sites]


def _leaf(site: Site, k: int) -> tuple[dict[str, Any], Pools]:
    if site.is_diagonal:
        with precise.precision(160):
            return {}, Pools.of([(p, q) for p, q in diagonals(site) if p > 0 and q > 0])
    first, second = _axes(site.rho, k), _axes(site.sigma, k)
    with precise.precision(160):
        outcomes = []
        for u in first:
            for v in second:
                re, im = u.vector.dot(v.vector)
                if re or im:
                    overlap = arb(re * re + im * im) / u.norm / v.norm
                    outcomes.append(
                        (overlap * u.weight / u.norm / site.rho.den, overlap * v.weight / v.norm / site.sigma.den)
                    )
        return {"k": k, "u": _spelled(first), "v": _spelled(second)}, Pools.of(outcomes)


def _axes(state: Exact, k: int) -> list[Axis]:
    size = state.size
    if state.is_diagonal():
        vectors = [
            Vector([int(i == j) for i in range(size)], [0] * size) for j in range(size) if state.re[j * (size + 1)]
        ]
    else:
        vectors = _orthogonal(_eigenvectors(state, k + 2 * size.bit_length() + 2))
    axes = [Axis(u, u.dot(u)[0], u.dot(_applied(state, u))[0]) for u in vectors]
    # With weights of one size, the checker sees positivity from the diagonal's dominance alone.
    longest = max(axis.weight.bit_length() for axis in axes)
    shifts = [(longest - axis.weight.bit_length()) // 2 for axis in axes]
    return [
        Axis(Vector([x << shift for x in u.re], [y << shift for y in u.im]), norm << 2 * shift, weight << 2 * shift)
        for (u, norm, weight), shift in zip(axes, shifts, strict=True)
    ]


def _eigenvectors(state: Exact, bits: int) -> list[Vector]:
    """Rounded eigenvectors, of the largest eigenvalue first. Those of a singular state are put back in its support."""
    values, columns, spread = spectrum(state, bits + 8)
    size, rank = state.size, len(values)
    # An error of η in a vector shows as η·√(λ/λ′) beside the diagonal, and the state itself magnifies it by λ/λ′.
    bits += spread if rank < size else (spread + 1) // 2
    length = rank * (bits + (state.den.bit_length() if rank < size else 0))
    if 4 * size * rank**2 * (length / 30) ** 2 > MOST_WORK:
        raise GiveUp(f"an exactly orthogonal basis of dimension {size} would take too long to check")
    re, im = precise.to_fixed(columns, bits)
    vectors = [Vector(re[j::rank], im[j::rank]) for j in range(rank)]
    return [_applied(state, u) for u in vectors] if rank < size else vectors


def _orthogonal(vectors: list[Vector]) -> list[Vector]:
    """Gram and Schmidt, in integers."""
    basis: list[tuple[Vector, int]] = []
    for v in vectors:
        for u, norm in basis:
            a, b = u.dot(v)
            if a or b:
                re = [norm * x - a * p + b * q for x, p, q in zip(v.re, u.re, u.im, strict=True)]
                v = Vector(re, [norm * y - a * q - b * p for y, p, q in zip(v.im, u.re, u.im, strict=True)]).reduced()
        basis.append((v, v.dot(v)[0]))
    return [u for u, _ in basis]


def _applied(state: Exact, u: Vector) -> Vector:
    n = state.size
    rows = [u.dot(Vector(list(state.re[j::n]), list(state.im[j::n]))) for j in range(n)]
    return Vector([re for re, _ in rows], [-im for _, im in rows])


def _spelled(axes: list[Axis]) -> dict[str, Any]:
    re, im = ([x for row in zip(*(axis.vector[part] for axis in axes), strict=True) for x in row] for part in (0, 1))
    return fixed_matrix(re, im, len(axes), 0)
