"""Split one site into branches: the columns of matrices A and B with AA* = ρ and BB* = σ."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb_mat, arb, fmpq

from .. import precise, witness
from ..instance import Site
from ..precise import dagger, diagonal
from .scores import Frame, score_basis
from .setting import Setting
from .tables import Array, table_of
from .tree import Part


class Split(NamedTuple):
    """`damping` is that of the score, in units of the site's share of D; None splits by weight instead.

    `turn`, from 0 to below 1, gives up fidelity for a more classical split. A classical key of variance c with a
    defect w bounds D by E√(cZ² + w), which rises less with c than with w. The turn minimises (1 − turn)·c + w.
    """

    damping: float | None
    turn: float = 0.0


def leaves(setting: Setting, splits: Sequence[Split], sites: Sequence[tuple[int, Site]]) -> list[list[Part[Array]]]:
    """For each numbered site, one leaf for each way to split."""
    with precise.precision(3 * setting.leaf_bits + 32):
        return [_leaves_of(index, site, splits, setting) for index, site in sites]


def uhlmann_pair(site: Site, noise: arb) -> tuple[acb_mat, acb_mat]:
    """A and B for ρ + noise and σ + noise, with A*B positive. The noise makes both invertible."""
    rho, sigma = (precise.from_exact(state) + diagonal([noise] * site.size) for state in (site.rho, site.sigma))
    weights, basis = precise.eigh(rho)
    a = basis * diagonal([w.sqrt() for w in weights])
    overlaps, turn = precise.eigh((dagger(a) * sigma * a).mid())
    a = a * turn
    return a.mid(), (sigma * a * diagonal([c.rsqrt() for c in overlaps])).mid()


def _leaves_of(index: int, site: Site, splits: Sequence[Split], setting: Setting) -> list[Part[Array]]:
    bits, noise = setting.leaf_bits, arb(2) ** -setting.leaf_bits
    a, b = uhlmann_pair(site, noise)
    frame = Frame.of(dagger(a) * a, dagger(b) * b)
    a, b = a * frame.basis, b * frame.basis
    share = (site.rho - site.sigma).largest_part() / setting.scale
    parts = []
    for split in splits:
        x, y = a, b
        if split.damping is not None:
            damping = arb(fmpq(share.numerator, share.denominator)) * split.damping
            if split.turn:
                turn = _turn(frame, split.turn, damping)
                x, y = a * turn, b * dagger(turn)
            basis = score_basis(frame.weights, dagger(x) * x - dagger(y) * y, damping)
            x, y = x * basis, y * basis
        p, q, g = dagger(x) * x, dagger(y) * y, dagger(x) * y
        table = table_of([(p[k, k].real, q[k, k].real, abs(g[k, k])) for k in range(site.size)], setting)
        parts.append(Part([{"site": index, "a": witness.matrix(x, bits), "b": witness.matrix(y, bits)}], table))
    return parts


def _turn(frame: Frame, turn: float, damping: arb) -> acb_mat:
    """The unitary U for A → AU and B → BU*. It is optimal to first order in ρ − σ, and exactly unitary by Cayley."""
    w, n, entries = frame.weights, len(frame.weights), frame.difference.entries()
    generator = [
        entries[i * n + j] * (turn / 4 * (w[i] - w[j]) / ((w[i] + w[j] + damping) ** 2 - turn * (w[i] - w[j]) ** 2))
        for i in range(n)
        for j in range(n)
    ]
    k, one = acb_mat(n, n, generator).mid(), diagonal([1] * n)
    return (one - k).solve(one + k, algorithm="approx").mid()
