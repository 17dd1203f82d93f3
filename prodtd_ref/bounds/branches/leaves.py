"""Split one site into branches: the columns of matrices A and B with AA* = ρ and BB* = σ."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...arithmetic.precise import dagger, diagonal
from ...instance import Site
from ..trees.diagonal import diagonal_leaf
from ..trees.midpoint import LIGHT_TAIL, Frame, on_support, score_basis
from ..trees.nodes import Part
from ..trees.setting import Setting
from ..trees.tables import Array, table_of


class Split(NamedTuple):
    """`damping` is that of the score, in units of the site's share of D.

    `turn`, from 0 to 1, gives up fidelity for a more classical split. A classical key of variance c with a
    defect w bounds D by E√(cZ² + w), which rises less with c than with w. The turn minimises (1 − turn)·c + w.

    With a `spread`, the columns suit a site whose own key is large: they minimise the bound when the other sites
    act as a defect of that many units of D. With turn 1 and spread 0, the site alone gets its exact distance.
    With `rare`, only the levels whose keys pass so many units of D take that turn. They seldom meet one another.
    """

    damping: float
    turn: float = 0.0
    spread: float | None = None
    rare: float = 0.0


def leaves(setting: Setting, splits: Sequence[Split], sites: Sequence[tuple[int, Site]]) -> list[list[Part[Array]]]:
    """For each numbered site, one leaf for each way to split."""
    found = []
    for index, site in sites:
        if site.is_diagonal:
            found.append([diagonal_leaf(index, site, setting)] * len(splits))
            continue
        with precise.precision(3 * setting.leaf_bits + 32):
            rho, sigma, support = on_support(site)
        with precise.precision((1 if setting.is_coarse(rho.nrows()) else 3) * setting.leaf_bits + 32):
            found.append(_leaves_of(index, site, (rho, sigma, support), splits, setting))
    return found


def uhlmann_pair(site: Site, noise: arb) -> tuple[acb_mat, acb_mat]:
    """A and B for ρ + noise and σ + noise, with A*B positive. The noise makes both invertible."""
    return _aligned(precise.from_exact(site.rho), precise.from_exact(site.sigma), noise, coarse=False)


def _aligned(rho: acb_mat, sigma: acb_mat, noise: arb, coarse: bool) -> tuple[acb_mat, acb_mat]:
    rho, sigma = (state + diagonal([noise] * rho.nrows()) for state in (rho, sigma))
    if coarse:
        a, b = precise.cholesky(rho.mid()), precise.cholesky(sigma.mid())
        return a, (b * precise.rough_polar(dagger(b) * a)).mid()
    weights, basis = precise.eigh(rho)
    a = basis * diagonal([w.sqrt() for w in weights])
    overlaps, turn = precise.eigh((dagger(a) * sigma * a).mid())
    a = a * turn
    return a.mid(), (sigma * a * diagonal([c.rsqrt() for c in overlaps])).mid()


def _leaves_of(
    index: int, site: Site, states: tuple[acb_mat, acb_mat, acb_mat | None], splits: Sequence[Split], setting: Setting
) -> list[Part[Array]]:
    (rho, sigma, support), bits = states, setting.leaf_bits
    coarse = setting.is_coarse(rho.nrows())
    a, b = _aligned(rho, sigma, arb(2) ** -bits, coarse)
    frame = Frame.of(dagger(a) * a, dagger(b) * b, coarse)
    a, b = a * frame.basis, b * frame.basis
    share = precise.from_fraction(site.rho.largest_gap(site.sigma) / setting.scale)
    scale = precise.from_fraction(setting.scale)
    if any(split.spread is not None for split in splits) and not _rare_columns(a, b, LIGHT_TAIL * scale):
        splits = [split if split.spread is None else Split(0) for split in splits]

    @cache
    def leaf(split: Split) -> Part[Array]:
        x, y, damping = a, b, share * split.damping
        if split.rare:
            rare = [] if coarse else _rare_columns(a, b, scale * split.rare)
            if len(rare) < 2:
                return leaf(Split(0, 0, split.spread))
            y = _turned_among(a, b, rare)
        elif split.turn == 1:
            ratio = a.solve(b, algorithm="approx")
            y = (b * dagger(precise.rough_polar(ratio)) if coarse else a * _root(ratio * dagger(ratio))).mid()
        elif split.turn:
            turn = _turn(frame, split.turn, damping)
            x, y = a * turn, b * dagger(turn)
        if split.spread is None:
            basis = score_basis(frame.weights, dagger(x) * x - dagger(y) * y, damping, coarse)
        else:
            basis = _balanced_basis((x + y).mid(), (x - y).mid(), scale * split.spread, coarse)
        x, y = x * basis, y * basis
        p, q, g = dagger(x) * x, dagger(y) * y, dagger(x) * y
        table = table_of([(p[k, k].real, q[k, k].real, abs(g[k, k])) for k in range(x.ncols())], setting)
        if support is not None:
            x, y = support * x, support * y
        return Part([{"site": index, "a": witness.matrix(x, bits), "b": witness.matrix(y, bits)}], table)

    return [leaf(split) for split in splits]


def _rare_columns(a: acb_mat, b: acb_mat, key: arb) -> list[int]:
    """Those in which the pair differs by more than this key. The others show only in the sum over many sites."""
    plus, minus = dagger(a + b) * (a + b), dagger(a - b) * (a - b)
    return [k for k in range(a.ncols()) if not minus[k, k].real < key**2 * plus[k, k].real]


def _turned_among(a: acb_mat, b: acb_mat, columns: list[int]) -> acb_mat:
    """B, with these columns turned among themselves, so that their AB* is as nearly Hermitian as it can be."""
    pick = acb_mat([[int(i == k) for k in columns] for i in range(a.ncols())])
    x, y = a * pick, b * pick
    ratio = (dagger(x) * x).solve(dagger(x) * y, algorithm="approx")
    turn = precise.orthonormalised(ratio.solve(_root(ratio * dagger(ratio)), algorithm="approx"))
    return (b + (y * turn - y) * dagger(pick)).mid()


def _root(a: acb_mat) -> acb_mat:
    values, basis = precise.eigh(a.mid())
    return (basis * diagonal([abs(x).sqrt() for x in values]) * dagger(basis)).mid()


def _balanced_basis(plus: acb_mat, minus: acb_mat, spread: arb, coarse: bool) -> acb_mat:
    """The basis u that minimises Σ √(u*Su · u*Hu), for S = plus*·plus and H = minus*·minus + spread²·S.

    The least value is the fidelity of S and H, and the eigenbasis of the M ⪰ 0 with MSM = H attains it. For
    plus = A + B, minus = A − B and no spread, that is ‖(A + B)(A − B)*‖₁, which is ‖ρ − σ‖₁ if AB* is Hermitian.
    """
    if coarse:
        # For H = R*R and the unitary factor U of R·plus*, M = plus⁻¹U*R. That squares no condition number.
        wide, narrow = precise.to_array(plus), precise.to_array(minus)
        root = np.linalg.qr(np.vstack([narrow, float(spread) * wide]), mode="r")
        left, _, right = np.linalg.svd(root @ wide.conj().T)
        found = np.linalg.lstsq(wide, (left @ right).conj().T @ root, rcond=1e-8)[0]
        return precise.rough_eigh(precise.from_array(found + found.conj().T))[1]
    inverse = precise.inverse(plus).mid()
    middle = plus * (dagger(minus) * minus + dagger(plus) * plus * spread**2) * dagger(plus)
    return precise.eigh((inverse * _root(middle) * dagger(inverse)).mid())[1]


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
