"""Measure one site alone, in the eigenbasis of its score."""

from collections.abc import Sequence

from flint import acb_mat, arb, fmpq

from .. import precise, witness
from ..instance import Site
from ..precise import dagger
from .scores import Frame, score_basis
from .setting import Setting
from .tables import Array, table_of
from .tree import Part, Witness


def leaves(setting: Setting, dampings: Sequence[float], sites: Sequence[tuple[int, Site]]) -> list[list[Part[Array]]]:
    """For each numbered site, one leaf for each damping, which is in units of the site's share of D."""
    with precise.precision(2 * setting.leaf_bits + 32):
        return [_leaves_of(index, site, dampings, setting) for index, site in sites]


def leaf_witness(index: int, memory: int, stack: acb_mat, setting: Setting) -> Witness:
    """A leaf from Kraus operators with Σ K*K ⪯ I. They shrink a little, so that rounding cannot undo that."""
    shrink = 1 - arb(stack.nrows() + stack.ncols()) * arb(2) ** -setting.leaf_bits
    return {"site": index, "memory": memory, "kraus": witness.matrix(stack * shrink, setting.leaf_bits)}


def _leaves_of(index: int, site: Site, dampings: Sequence[float], setting: Setting) -> list[Part[Array]]:
    rho, sigma = precise.from_exact(site.rho), precise.from_exact(site.sigma)
    frame, noise = Frame.of(rho, sigma), arb(2) ** -setting.leaf_bits
    share = (site.rho - site.sigma).largest_part() / setting.scale
    parts = []
    for damping in dampings:
        added = arb(fmpq(share.numerator, share.denominator)) * damping + noise
        basis = frame.basis * score_basis(frame.weights, frame.difference, added)
        p, q = dagger(basis) * rho * basis, dagger(basis) * sigma * basis
        outcomes = [(abs(p[k, k].real).mid(), abs(q[k, k].real).mid()) for k in range(site.size)]
        table = table_of([(x, y, (x * y).sqrt()) for x, y in outcomes], setting)
        parts.append(Part([leaf_witness(index, 1, dagger(basis), setting)], table))
    return parts
