"""Turn one site into a qubit memory that keeps its coherence.

The midpoint's eigenspaces are cut into a heavy and a light part. The polar factor of the block of ρ − σ between
them gives each heavy vector a light partner. The instrument finds out which pair holds the state, and keeps that
pair as a qubit, in which both states are then real. A qubit is only turned: it has one pair.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb, acb_mat, arb

from ...arithmetic import precise
from ...arithmetic.precise import dagger, diagonal
from ...instance import Site
from ..trees.midpoint import Frame, score_basis
from ..trees.nodes import Part
from ..trees.setting import Setting
from ..trees.tables import Array
from .ladder_instruments import Mode
from .ladder_memory import Memory
from .leaves import leaf_witness

# A site with less of its Fisher information in the kept coherence, or a qubit less pure, is measured alone.
LEAST_SHARE = 0.1
LEAST_PURITY = 0.4
# A pure site does not heat the mode, and its rare errors still show there, so this much is enough.
LEAST_SHARE_IF_PURE = 0.002
# Pairs that hold the state this often need no idle level.
NEARLY_ALWAYS = 0.95
# Pairs that hold it this seldom do not meet one another, even in 10^12 copies.
HARDLY_EVER = 1e-16

Row = list[acb]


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
    frame, up = Frame.of(rho, sigma), precise.from_fraction(1 / setting.scale)
    weights = np.array([float(w) for w in frame.weights])
    sizes, total = np.abs(precise.to_array(frame.difference * up)), np.add.outer(weights, weights) + 1e-305
    # The added size caps the score near D: a rare outcome can give no more than its own weight.
    information = sizes**2 / (total + sizes / 4)
    coherent = information * (np.subtract.outer(weights, weights) / total) ** 2
    light = max(range(1, site.size), key=lambda cut: coherent[:cut, cut:].sum())
    if 2 * coherent[:light, light:].sum() <= LEAST_SHARE_IF_PURE * information.sum() + 1e-100:
        return None
    noise = arb(2) ** -setting.leaf_bits
    pair = (diagonal(frame.weights), frame.difference * up)
    options = [_arranged(pairs, alone, pair) for pairs, alone in _pairings(frame, light, noise)]
    if not options:
        return None
    stack, states, _ = max(options, key=lambda option: option[2])
    (ground, excited), coherence = np.diagonal(states[:, 0].sum(axis=0))[:2], states[:, 1, 0, 1].sum()
    present = ground + excited
    purity, share = (ground - excited) / present, 2 * coherence**2 / (present + coherence / 4) / information.sum()
    least_share = np.interp(purity, (0.99, 1), (LEAST_SHARE, LEAST_SHARE_IF_PURE))
    if purity < LEAST_PURITY or share < least_share or present < HARDLY_EVER:
        return None
    coupling, levels = coherence / present, states.shape[-1]
    memory = Memory(states, Mode(present * coupling**2, present * coupling**4), present if levels == 3 else None)
    return Rung(Part([leaf_witness(index, levels, stack * dagger(frame.basis), setting)], memory), purity, share)


def _pairings(frame: Frame, light: int, noise: arb) -> Iterator[tuple[list[tuple[Row, Row]], list[Row]]]:
    """Ways to pair heavy with light vectors, and the vectors left alone, as rows in the midpoint's eigenbasis."""
    n = len(frame.weights)
    unit = diagonal([1] * n).tolist()
    if n == 2:
        yield [(unit[1], [(frame.difference[1, 0] / abs(frame.difference[1, 0])).mid(), acb(0)])], []
        return
    lower, upper = acb_mat(unit[:light]), acb_mat(unit[light:])
    block = lower * frame.difference * dagger(upper)
    squares, basis = precise.eigh((dagger(block) * block).mid())
    rank = sum(square > noise**2 for square in squares)
    if not rank:
        return
    singular = (dagger(basis) * upper).tolist()
    heavy = acb_mat(singular[-rank:])
    partners = diagonal([x.rsqrt() for x in squares[-rank:]]) * heavy * dagger(upper) * dagger(block) * lower
    spare = (dagger(precise.eigh((block * dagger(block)).mid())[1]) * lower).tolist()[: light - rank]
    alone = _measured(frame, spare, noise)
    # The singular vectors keep all the coherence; the heavy part's own score basis keeps all that is known within it.
    yield list(zip(heavy.tolist(), partners.tolist(), strict=True)), alone + _measured(frame, singular[:-rank], noise)
    if light < n - 1:
        scored = _measured(frame, unit[light:], noise)
        yield list(zip(scored, (acb_mat(scored) * dagger(heavy) * partners).tolist(), strict=True)), alone


def _measured(frame: Frame, rows: list[Row], noise: arb) -> list[Row]:
    """The basis of the rows' span that best tells the states apart within it."""
    if len(rows) < 2:
        return rows
    span = acb_mat(rows)
    inner = Frame.of_midpoint(span * diagonal(frame.weights) * dagger(span), span * frame.difference * dagger(span))
    return (dagger(inner.basis * score_basis(inner.weights, inner.difference, noise)) * span).tolist()


def _arranged(pairs: list[tuple[Row, Row]], alone: list[Row], pair: Sequence[acb_mat]) -> tuple[acb_mat, Array, float]:
    """The Kraus operators, the states that they leave, and the Fisher information in those.

    A pair with little coherence would only dilute the mode, so it is measured and the memory is marked idle.
    """
    zero = [acb(0)] * len(pairs[0][0])
    stack = acb_mat([row for kraus in (*pairs, *((row, zero) for row in alone)) for row in kraus])
    states = _states(stack, 2, pair)
    weights, coherences = np.einsum("aii->a", states[:, 0]) + 1e-305, states[:, 1, 0, 1]
    order = np.argsort(-coherences / weights, kind="stable")
    kept = order[: np.argmax(coherences[order].cumsum() ** 2 / weights[order].cumsum()) + 1]
    if weights[kept].sum() < NEARLY_ALWAYS:
        idle = alone + [row for k, rows in enumerate(pairs) if k not in kept for row in rows]
        operators = [(*rows, zero) for k, rows in enumerate(pairs) if k in kept] + [(zero, zero, row) for row in idle]
        stack = acb_mat([row for kraus in operators for row in kraus])
        states = _states(stack, 3, pair)
    sizes, levels = np.abs(np.einsum("aii->ai", states[:, 1])), np.abs(np.einsum("aii->ai", states[:, 0]))
    classical = (sizes**2 / (2 * levels + sizes / 4 + 1e-305)).sum()
    return stack, states, classical + 2 * coherences[kept].sum() ** 2 / weights[kept].sum()


def _states(stack: acb_mat, levels: int, pair: Sequence[acb_mat]) -> Array:
    count = stack.nrows() // levels
    whole = [precise.to_array(stack * x * dagger(stack)).real for x in pair]
    states: Array = np.einsum("haiaj->ahij", np.reshape(whole, (2, count, levels, count, levels))).copy()
    return states
