"""Turn one site into a two-level memory that keeps its coherence.

The midpoint's eigenspaces are cut into a heavy and a light part. The polar factor of the block of ρ − σ between
them gives each heavy vector a light partner. The instrument finds out which pair holds the state, and keeps that
pair as a qubit, in which both states are then real. A qubit is only turned: it has one pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb, fmpq

from .. import precise
from ..instance import Site
from ..precise import dagger, diagonal
from .instruments import Mode
from .measurement_leaves import leaf_witness
from .memory import Memory
from .scores import Frame, score_basis
from .setting import Setting
from .tables import Array
from .tree import Part

# A site with less of its Fisher information in the kept coherence, or a qubit less pure, is measured alone.
LEAST_SHARE = 0.1
LEAST_PURITY = 0.4


@dataclass(frozen=True)
class Rung:
    """`purity` is the kept qubit's Bloch length. `share` is the part of the site's information in its coherence."""

    part: Part[Memory]
    purity: float
    share: float


def leaves(setting: Setting, sites: Sequence[tuple[int, Site]]) -> list[Rung | None]:
    with precise.precision(4 * setting.leaf_bits + 32):
        return [_rung(index, site, setting) for index, site in sites]


def _rung(index: int, site: Site, setting: Setting) -> Rung | None:
    rho, sigma = precise.from_exact(site.rho), precise.from_exact(site.sigma)
    frame, up = Frame.of(rho, sigma), arb(fmpq(setting.scale.denominator, setting.scale.numerator))
    weights = np.array([float(w) for w in frame.weights])
    sizes, total = np.abs(precise.to_array(frame.difference * up)), np.add.outer(weights, weights) + 1e-305
    # The added size caps the score near D: a rare outcome can give no more than its own weight.
    information = sizes**2 / (total + sizes / 4)
    coherent = information * (np.subtract.outer(weights, weights) / total) ** 2
    light = max(range(1, site.size), key=lambda cut: coherent[:cut, cut:].sum())
    if 2 * coherent[:light, light:].sum() <= LEAST_SHARE * LEAST_PURITY**2 * information.sum() + 1e-100:
        return None
    stack = _pairs(frame, light, arb(2) ** -setting.leaf_bits) * dagger(frame.basis)
    blocks = [precise.to_array(stack * x * dagger(stack)).real for x in ((rho + sigma) / 2, (rho - sigma) * up)]
    count = stack.nrows() // 2
    states: Array = np.einsum("haiaj->ahij", np.reshape(blocks, (2, count, 2, count, 2))).copy()
    coherence, (ground, excited) = states[:, 1, 0, 1].sum(), np.diagonal(states[:, 0].sum(axis=0))
    purity, share = ground - excited, 2 * coherence**2 / (1 + coherence / 4) / information.sum()
    if purity < LEAST_PURITY or share < LEAST_SHARE:
        return None
    memory = Memory(states, Mode(coherence**2, coherence**4))
    return Rung(Part([leaf_witness(index, 2, stack, setting)], memory), purity, share)


def _pairs(frame: Frame, light: int, noise: arb) -> acb_mat:
    """The Kraus operators in the midpoint's eigenbasis, two rows each."""
    n, entries = len(frame.weights), frame.difference.entries()
    if n == 2:
        return acb_mat([[0, 1], [entries[2] / abs(entries[2]), 0]]).mid()
    unit = diagonal([1] * n).entries()
    lower, upper = acb_mat(light, n, unit[: light * n]), acb_mat(n - light, n, unit[light * n :])
    block = lower * frame.difference * dagger(upper)
    values, basis = precise.eigh((block * dagger(block)).mid())
    paired = [value > noise**2 for value in values]
    inverse_root = diagonal([value.rsqrt() if kept else 0 for value, kept in zip(values, paired, strict=True)])
    partner = dagger(block) * basis * inverse_root * dagger(basis) * lower
    measure = dagger(score_basis(frame.weights[light:], upper * frame.difference * dagger(upper), noise))
    heavy, partners = (measure * upper).tolist(), (measure * partner).tolist()
    rows = [row for pair in zip(heavy, partners, strict=True) for row in pair]
    # Light vectors without a partner are measured, in the basis that best tells the states apart on them.
    if alone := [row for row, kept in zip((dagger(basis) * lower).tolist(), paired, strict=True) if not kept]:
        rest = acb_mat(alone)
        inner = Frame.of_midpoint(rest * diagonal(frame.weights) * dagger(rest), rest * frame.difference * dagger(rest))
        rest = dagger(inner.basis * score_basis(inner.weights, inner.difference, noise)) * rest
        rows += [row for kept in rest.tolist() for row in (kept, [0 * x for x in kept])]
    return acb_mat(rows).mid()
