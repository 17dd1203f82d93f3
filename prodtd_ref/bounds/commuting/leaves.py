"""A commuting pair as a classical one: its outcomes in a common eigenbasis, and the leaves that those make."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import isqrt
from operator import mul
from typing import Any, NamedTuple

from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...instance import Site
from ...parallel.workers import chunks
from ..search import Search
from ..spectra import diagonals
from ..trees.pools import Pools

Witness = dict[str, Any]

# Up to this many outcomes of a diagonal site are all kept apart, as pooling them would save the checker little.
KEPT_APART = 32


class Part(NamedTuple):
    """A part (P, Q) of the outcome on one basis vector, and its point on the lattice or the name of one past it."""

    vector: int
    point: int | str
    weights: tuple[arb, arb]


class Leaf(NamedTuple):
    """The fields of a leaf of `branches` and of `measurement`, and its rows p, q and g in units of 2^-bits."""

    branches: Witness
    measurement: Witness
    rows: list[list[int]]


def outcomes(sites: Sequence[Site]) -> list[Pools]:
    found = []
    for site in sites:
        with precise.precision(_guiding_bits(site)):
            found.append(Pools.of(_classical(site)[1]))
    return found


def found(search: Search, bits: int) -> list[Leaf]:
    parts = search.workers.map("splitting sites", partial(_leaves, bits), chunks(search.sites))
    return [leaf for part in parts for leaf in part]


def pooled(sites: Sequence[Site]) -> list[bool]:
    """At which sites a tree may pool the outcomes of the leaf itself."""
    return [site.is_diagonal and site.size > KEPT_APART for site in sites]


def on_lattice(bits: int, step: float, sites: Sequence[Site]) -> list[tuple[Leaf, Pools]]:
    """Leaves for `branches` alone, in which ln(P/Q) differs between any two branches by a multiple of the step."""
    made = []
    for site in sites:
        with precise.precision(_working_bits(site, bits)):
            basis, pairs = _classical(site)
            parts = list(_split(pairs, arb(step), arb(2) ** -bits))
            if site.is_diagonal:
                made.append(_diagonal_on_lattice(site, parts, bits))
            else:
                weights = [part.weights for part in parts]
                made.append(
                    (_leaf(basis, site.size, [part.vector for part in parts], weights, bits), Pools.of(weights))
                )
    return made


def _leaves(bits: int, sites: Sequence[Site]) -> list[Leaf]:
    made = []
    for site in sites:
        if site.is_diagonal:
            apart = {"pools": witness.integers(range(site.size))}
            made.append(Leaf(apart, apart, _rows(site.rho.diagonal(), site.sigma.diagonal(), site, bits)))
            continue
        with precise.precision(_working_bits(site, bits)):
            basis, pairs = _classical(site)
            made.append(_leaf(basis, site.size, range(site.size), pairs, bits))
    return made


def _rows(first: Sequence[int], second: Sequence[int], site: Site, bits: int) -> list[list[int]]:
    """2^bits times P, Q and √(PQ), from the numerators of P and Q over the denominators of the site's states."""
    a, b = site.rho.den, site.sigma.den
    roots = [isqrt((p * q << 2 * bits) // (a * b)) for p, q in zip(first, second, strict=True)]
    return [[(p << bits) // a for p in first], [(q << bits) // b for q in second], roots]


def _diagonal_on_lattice(site: Site, parts: Sequence[Part], bits: int) -> tuple[Leaf, Pools]:
    """The parts at one point of the lattice make one pool. An outcome with one part has an empty second one."""
    size, one, states = site.size, 1 << bits, (site.rho, site.sigma)
    shares, groups, seen = [[one] * size, [one] * size], [0] * (2 * size), set()
    numbers: dict[int | str, int] = {}
    sums: dict[int, tuple[arb, arb]] = {}
    for vector, point, (p, q) in parts:
        group = groups[size + vector] = numbers.setdefault(point, len(numbers))
        sums[group] = (sums[group][0] + p, sums[group][1] + q) if group in sums else (p, q)
        if vector not in seen:
            groups[vector] = group
            seen.add(vector)
            continue
        for row, weight, state in zip(shares, (p, q), states, strict=True):
            second = precise.to_fraction(weight) * state.den * one // state.diagonal()[vector]
            row[vector] = one - min(max(second, 0), one)
    first, last = (
        list(map(mul, state.diagonal() * 2, row + [one - share for share in row]))
        for state, row in zip(states, shares, strict=True)
    )
    rows = [[0] * len(sums) for _ in range(3)]
    for total, row in zip(rows, _rows(first, last, site, 0), strict=True):
        for group, term in zip(groups, row, strict=True):
            total[group] += term
    fields = {"shares": witness.fixed_matrix(shares[0] + shares[1], (), size, bits), "pools": witness.integers(groups)}
    return Leaf(fields, {}, rows), Pools.of(list(sums.values()))


def _split(pairs: list[tuple[arb, arb]], step: arb, tiny: arb) -> Iterator[Part]:
    """One or two parts of each outcome. The likeliest lies on the lattice. A tiny weight counts as 0."""
    pairs = [(p.mid() if p > tiny else arb(0), q.mid() if q > tiny else arb(0)) for p, q in pairs]
    top, below = max(((p, q) for p, q in pairs if p > 0 and q > 0), key=lambda pair: pair[0], default=(arb(1), arb(1)))
    for vector, (p, q) in enumerate(pairs):
        if not (p > 0 and q > 0) or (p is top and q is below):
            yield Part(vector, 0 if p is top else "sure" if p > 0 else "rare", (p, q))
            continue
        point = int(precise.to_fraction(((p * below / (q * top)).log() / step).mid().floor()))
        low = top / below * (step * point).exp()
        high = low * step.exp()
        share = ((p - q * low) / (high - low)).mid()
        both = [
            Part(vector, point + k, ((weight * ratio).mid(), weight.mid()))
            for k, (weight, ratio) in enumerate(((q - share, low), (share, high)))
        ]
        yield from (part for part in both if sum(part.weights) > tiny)


def _working_bits(site: Site, bits: int) -> int:
    """A root halves the digits of a number near 0."""
    return max(2 * bits + 64, _guiding_bits(site))


def _guiding_bits(site: Site) -> int:
    """Enough to tell a ratio P/Q from 1, and 10¹⁵ copies of it too."""
    return 2 * max(site.rho.den, site.sigma.den).bit_length() + 128


def _classical(site: Site) -> tuple[acb_mat | None, list[tuple[arb, arb]]]:
    """A common eigenbasis, or None if the given one is, and (P, Q) for each of its vectors."""
    if site.rho.is_diagonal() and site.sigma.is_diagonal():
        return None, diagonals(site)
    rho, sigma = precise.from_exact(site.rho), precise.from_exact(site.sigma)
    # The eigenvalues are algebraic and π is not, so those of this sum are equal only where both states' are.
    basis = precise.eigh((rho + sigma * arb.pi()).mid())[1]
    p, q = (precise.dagger(basis) * state * basis for state in (rho, sigma))
    return basis, [(abs(p[k, k].real.mid()), abs(q[k, k].real.mid())) for k in range(site.size)]


def _leaf(
    basis: acb_mat | None, size: int, vectors: Sequence[int], pairs: Sequence[tuple[arb, arb]], bits: int
) -> Leaf:
    """Branch k has the weights pairs[k] on the basis vector numbered vectors[k]."""
    count = len(pairs)
    roots = [[pair[side].mid().sqrt() for pair in pairs] for side in (0, 1)]
    x, y = (precise.to_fixed(acb_mat(1, count, side), bits)[0] for side in roots)
    if basis is None:
        a, b = _placed(size, vectors, x, bits), _placed(size, vectors, y, bits)
        kraus = _placed(size, range(size), [1] * size, 0)
    else:
        columns = acb_mat(size, count, [basis[i, j] for i in range(size) for j in vectors])
        a, b = (witness.matrix(columns * precise.diagonal(side), bits) for side in roots)
        # The operators shrink a little, so that rounding cannot take Σ K*K above I.
        kraus = witness.matrix(precise.dagger(basis) * (1 - arb(2 * size) * arb(2) ** -bits), bits)
    rows = [[u * v >> bits for u, v in zip(*sides, strict=True)] for sides in ((x, x), (y, y), (x, y))]
    return Leaf({"a": a, "b": b}, {"memory": 1, "kraus": kraus}, rows)


def _placed(size: int, rows: Sequence[int], entries: list[int], bits: int) -> Witness:
    """The matrix with one entry in each column, in these rows."""
    whole = [0] * (size * len(entries))
    for column, (row, entry) in enumerate(zip(rows, entries, strict=True)):
        whole[row * len(entries) + column] = entry
    return witness.fixed_matrix(whole, (), len(entries), bits)
