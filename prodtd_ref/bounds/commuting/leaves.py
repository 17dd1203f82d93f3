"""A commuting pair as a classical one: its outcomes in a common eigenbasis, and the leaves that those make."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...instance import Site
from ...parallel.workers import chunks
from ..search import Search
from ..spectra import diagonals
from ..trees.pools import Pools

Witness = dict[str, Any]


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


def on_lattice(bits: int, step: float, sites: Sequence[Site]) -> list[tuple[Leaf, Pools]]:
    """Leaves for `branches` alone, in which ln(P/Q) differs between any two columns by a multiple of the step."""
    made = []
    for site in sites:
        with precise.precision(_working_bits(site, bits)):
            basis, pairs = _classical(site)
            vectors, parts = zip(*_split(pairs, arb(step), arb(2) ** -bits), strict=True)
            made.append((_leaf(basis, site.size, vectors, parts, bits), Pools.of(parts)))
    return made


def _leaves(bits: int, sites: Sequence[Site]) -> list[Leaf]:
    made = []
    for site in sites:
        with precise.precision(_working_bits(site, bits)):
            basis, pairs = _classical(site)
            made.append(_leaf(basis, site.size, range(site.size), pairs, bits))
    return made


def _split(pairs: list[tuple[arb, arb]], step: arb, tiny: arb) -> Iterator[tuple[int, tuple[arb, arb]]]:
    """Each outcome's number with each of its parts. The likeliest lies on the lattice. A tiny weight counts as 0."""
    pairs = [(p.mid() if p > tiny else arb(0), q.mid() if q > tiny else arb(0)) for p, q in pairs]
    top, below = max(((p, q) for p, q in pairs if p > 0 and q > 0), key=lambda pair: pair[0], default=(arb(1), arb(1)))
    for vector, (p, q) in enumerate(pairs):
        if not (p > 0 and q > 0) or (p is top and q is below):
            yield vector, (p, q)
            continue
        low = top / below * (step * ((p * below / (q * top)).log() / step).mid().floor()).exp()
        high = low * step.exp()
        share = ((p - q * low) / (high - low)).mid()
        for weight, ratio in ((q - share, low), (share, high)):
            if weight * (1 + ratio) > tiny:
                yield vector, ((weight * ratio).mid(), weight.mid())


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
