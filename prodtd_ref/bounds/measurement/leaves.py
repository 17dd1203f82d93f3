"""Measure one site alone, in the eigenbasis of its score."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...arithmetic.precise import dagger
from ...instance import Site
from ..trees.diagonal import diagonal_leaf
from ..trees.midpoint import LIGHT_TAIL, Frame, on_support, rough_score_basis, score_basis
from ..trees.nodes import Part, Witness
from ..trees.setting import Setting
from ..trees.tables import Array, table_of

Outcomes = list[tuple[arb, arb]]

DAMPINGS = (0, 0.004, 0.015, 0.06, 0.25, 1, 4)


class Aim(NamedTuple):
    """Each site takes the best of `dampings`, which are in units of its share of D.

    It judges by `spread`, a guess at how widely the other sites scatter the key, in units of D.
    """

    dampings: tuple[float, ...]
    spread: float = 1.0


def leaves(setting: Setting, aims: Sequence[Aim], sites: Sequence[tuple[int, Site]]) -> list[list[Part[Array]]]:
    """For each numbered site, one leaf for each aim."""
    with precise.precision(2 * setting.leaf_bits + 32):
        return [_leaves_of(index, site, aims, setting) for index, site in sites]


def _leaf_witness(index: int, stack: acb_mat, setting: Setting) -> Witness:
    """A leaf from Kraus operators with Σ K*K ⪯ I. They shrink a little, so that rounding cannot undo that."""
    shrink = 1 - arb(stack.nrows() + stack.ncols()) * arb(2) ** -setting.leaf_bits
    return {"site": index, "memory": 1, "kraus": witness.matrix(stack * shrink, setting.leaf_bits)}


def _leaves_of(index: int, site: Site, aims: Sequence[Aim], setting: Setting) -> list[Part[Array]]:
    if site.is_diagonal:
        return [diagonal_leaf(index, site, setting)] * len(aims)
    rho, sigma, support = on_support(site)
    coarse = setting.is_coarse(rho.nrows())
    frame, noise = Frame.of(rho, sigma, coarse), arb(2) ** -setting.leaf_bits
    scale = precise.from_fraction(setting.scale)
    share = precise.largest(frame.difference) / scale

    @cache
    def measured(damping: float) -> tuple[acb_mat, Outcomes]:
        rows = dagger(frame.basis * score_basis(frame.weights, frame.difference, share * damping + noise, coarse))
        p, q = rows * rho * dagger(rows), rows * sigma * dagger(rows)
        return rows, [(abs(p[k, k].real).mid(), abs(q[k, k].real).mid()) for k in range(rho.nrows())]

    @cache
    def tried(damping: float) -> Outcomes:
        if not coarse:
            return measured(damping)[1]
        difference = precise.to_array(frame.difference)
        basis = rough_score_basis(frame.weights, difference, share * damping + noise)
        means, gaps = (
            list(map(float, frame.weights)) @ abs(basis) ** 2,
            (basis.conj() * (difference @ basis)).real.sum(0),
        )
        return [
            (arb(mean + gap / 2), arb(mean - gap / 2)) for mean, gap in zip(means.tolist(), gaps.tolist(), strict=True)
        ]

    def leaf(rows: acb_mat, outcomes: Outcomes) -> Part[Array]:
        table = table_of([(x, y, (x * y).sqrt()) for x, y in outcomes], setting)
        rows = rows if support is None else rows * dagger(support)
        return Part([_leaf_witness(index, rows, setting)], table)

    if all(abs(x - y) < LIGHT_TAIL * scale * (x + y) for x, y in tried(0)):
        return [leaf(*measured(0))] * len(aims)
    return [leaf(*measured(max(aim.dampings, key=lambda d: _gain(tried(d), scale * aim.spread)))) for aim in aims]


def _gain(outcomes: Outcomes, spread: arb) -> arb:
    """Σ √(d² + s²) − s for d = p − q and s = spread · (p + q): a smooth stand-in for the site's effect on D."""
    terms = [((x - y) ** 2, spread * (x + y)) for x, y in outcomes if x != y]
    return sum((square / ((square + s * s).sqrt() + s) for square, s in terms), arb(0)).mid()
