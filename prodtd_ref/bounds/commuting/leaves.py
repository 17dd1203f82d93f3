"""A commuting pair as a classical one: its outcomes in a common eigenbasis, and the leaves that those make."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...instance import Site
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


def leaves(bits: int, sites: Sequence[Site]) -> list[Leaf]:
    return [_leaf(site, bits) for site in sites]


def leaf_units(site: Site) -> int:
    """A bound, in units of 2^-bits, on a leaf's residual and on the summed error of any of its rows."""
    return 16 * site.size**3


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


def _leaf(site: Site, bits: int) -> Leaf:
    size = site.size
    # A root halves the digits of a number near 0.
    with precise.precision(max(2 * bits + 64, _guiding_bits(site))):
        basis, pairs = _classical(site)
        first, second = ([pair[side].mid().sqrt() for pair in pairs] for side in (0, 1))
        x, y = (precise.to_fixed(acb_mat(1, size, roots), bits)[0] for roots in (first, second))
        if basis is None:
            a, b, kraus = _diagonal(x, bits), _diagonal(y, bits), _diagonal([1] * size, 0)
        else:
            a, b = (witness.matrix(basis * precise.diagonal(roots), bits) for roots in (first, second))
            # The operators shrink a little, so that rounding cannot take Σ K*K above I.
            kraus = witness.matrix(precise.dagger(basis) * (1 - arb(2 * size) * arb(2) ** -bits), bits)
    rows = [[u * v >> bits for u, v in zip(*sides, strict=True)] for sides in ((x, x), (y, y), (x, y))]
    return Leaf({"a": a, "b": b}, {"memory": 1, "kraus": kraus}, rows)


def _diagonal(entries: list[int], bits: int) -> Witness:
    size = len(entries)
    whole = [0] * size**2
    whole[:: size + 1] = entries
    return witness.fixed_matrix(whole, (), size, bits)
