"""First guesses for a chain's instruments, from the limit in which many weak sites act as one oscillator.

A site's score has a part Q between levels of unlike weight. It does not commute with its conjugate P, so measuring it
loses what P would show. A beam splitter moves that part into the memory, and the rest of the score is then measured.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import atan2
from typing import NamedTuple

import numpy as np

from .side import TINY, Array, Leaf, Side, dagger, diagonals

# A score is damped where its keys pass this many times the spread of all keys. More damping suits rare errors better.
KEY_CAP = 8.0
# A level that must stay apart is still measured together with those whose weight is within this factor of its own.
LIKE_WEIGHT = 100.0
# A level counts as light if it says this many times what the site says on average.
LIGHT = 4.0
# A turn by θ is made in so many steps, and then falls short by θ³/12 over their square.
CAYLEY_STEPS = 64


class Cut(NamedTuple):
    """Coherence enters a mode if its two levels have more `contrast`, and if the heavier has more `weight`.

    Lighter ones are too seldom filled to act as a mode in one run of sites, and are measured instead.
    """

    contrast: float
    weight: float = 0.04


@dataclass(frozen=True)
class Signal:
    """What one copy of a site shows. `score` is Q, and `rest` the remainder.

    `coherent`, `conjugate`, `classical` and `whole` are the information in Q, in P, in the rest and in all.
    `usual` is the part of the rest that comes in small keys. `grain` is Q's, weighted by how far it is from an
    oscillator's: 0 for a pure site, and more as its two levels grow alike or light.
    """

    weights: Array
    score: Array
    contrast: Array
    rest: Array
    coherent: float
    conjugate: float
    classical: float
    usual: float
    grain: float
    whole: float

    @property
    def purity(self) -> float:
        return purity(self.coherent, self.conjugate)

    def basis(self, alone: bool) -> Array:
        """The one in which to measure the site: `alone`, or once a memory has taken Q."""
        return _eigenbasis(self.rest + self.score if alone else self.rest, self.weights)

    def coupling(self, purity: float, held: float, copies: int) -> tuple[Array, float]:
        """For `beam_splitter`, and the weight of a mode that `held` so much before. The site stands for `copies`.

        It is an operator a with ⟨[a, a*]⟩ = 1, times the angle at which the weights add up. A light level says so much
        when it is filled that it would turn too far. It gets the angle that leaves the mode's signal largest then.
        """
        down = self.score * ((purity + self.contrast) * copies**0.5)
        squares, amplitude = np.abs(down) ** 2, held**0.5
        parts = (squares * np.subtract.outer(self.weights, self.weights)).sum(1)
        weight, rows = max(float(parts.sum()), TINY), squares.sum(1)
        angles, usual = mixing_angle(held, weight) / weight**0.5, LIGHT * weight
        if rows.max() > usual:
            rows = np.maximum(rows, usual)
            slowed = np.arctan2(rows**0.5, amplitude) / rows**0.5
            down = down * np.where(rows > usual, np.minimum(slowed / angles, 1), 1)[:, None]
            gain = max(float((parts / (np.sqrt(held + rows) + amplitude)).sum()), 0)
            full = weight / ((held + usual) ** 0.5 + amplitude)
            weight *= gain / full * (gain + 2 * amplitude) / (full + 2 * amplitude)
        down = down * angles
        # A quarter turn takes all that a site has. The first sites of a run would turn further.
        if np.abs(down).sum() > np.pi / 2:
            down = down * min(np.pi / 2 / np.linalg.norm(down, 2), 1)
        return down, held + weight


def signals_of(side: Side, leaves: Sequence[Leaf], spread: float, cut: Cut) -> list[Signal]:
    """Q is the part that passes the `cut`. `spread` is that of the key of the whole instance."""
    alike, found = defaultdict(list), dict[int, Signal]()
    for index, leaf in enumerate(leaves):
        alike[leaf.levels, leaf.blocks.dtype].append(index)
    for indices in alike.values():
        stacked = np.array([leaves[index].blocks for index in indices])
        found.update(zip(indices, _signals(side, stacked, spread, cut), strict=True))
    return [found[index] for index in range(len(leaves))]


def _signals(side: Side, blocks: Array, spread: float, cut: Cut) -> list[Signal]:
    """For sites of one size, along the first axis."""
    difference, (weights, bias, defect) = side.pair(blocks.swapaxes(0, 1))[1], side.moments(diagonals(blocks))
    sizes, moduli = np.hypot(bias, defect), np.abs(difference)
    damping = np.maximum.accumulate(np.tril(moduli).max(axis=2), axis=1) / (KEY_CAP * spread)
    # All levels that rare errors dominate are damped alike, so they are measured in the difference's eigenbasis.
    damped = weights + np.maximum(damping, (damping * (4 * damping > weights)).max(axis=1, keepdims=True))
    total, either = _pairs(np.add, damped), _pairs(np.logical_or, side.apart(sizes / spread))
    contrast, score = _pairs(np.subtract, damped) / total, 2 * difference / total
    heavier, lighter = _pairs(np.maximum, weights), _pairs(np.minimum, weights)
    kept = (np.abs(contrast) > cut.contrast) & ~either & (heavier > cut.weight)
    linked = ~(kept | either & (heavier > LIKE_WEIGHT * lighter))
    information = _information(moduli, heavier + lighter, spread)
    usual = linked / (1 + np.minimum(moduli / (heavier + lighter) / (2 * spread), 1e9)) ** 2
    parts = kept, kept * contrast**2, linked, usual, kept * (1 / (heavier - lighter + 1e-3) - 1)
    coherent, conjugate, classical, small, grain = ((part * information).sum(axis=(1, 2)) for part in parts)
    # A rare error that stays in the mode no longer shows which site it came from.
    grain += (classical - small) * (coherent > 0)
    whole = np.maximum(coherent + classical, _information(weights * sizes, 2 * weights, spread).sum(axis=1))
    numbers = (each.tolist() for each in (coherent, conjugate, classical, small, grain, whole))
    return list(map(Signal, weights, score * kept, contrast, score * linked, *numbers))


def _pairs(operation: np.ufunc, values: Array) -> Array:
    """On each two levels of each site."""
    found: Array = operation(values[:, :, None], values[:, None, :])
    return found


def spread_of(side: Side, leaves: Sequence[Leaf], copies: Sequence[int]) -> float:
    """A guess at the spread of the key over all sites, which is 2 to 2.5 times D until that nears 1."""
    pairs = [side.pair(leaf.blocks) for leaf in leaves]
    weights = [np.abs(midpoint.diagonal()) for midpoint, _ in pairs]
    totals = np.concatenate([np.add.outer(w, w).ravel() for w in weights])
    sizes = np.concatenate([np.abs(difference).ravel() for _, difference in pairs])
    counts, spread = np.repeat(np.array(copies, float), [len(w) ** 2 for w in weights]), 1.0
    for _ in range(30):
        spread = float(counts @ _information(sizes, totals, spread)) ** 0.5
    return spread


def _information(differences: Array, totals: Array, spread: float) -> Array:
    """Small keys add as their squares. A key beyond the spread adds only as its size, as a rare error does to D."""
    found: Array = 2 * differences * (differences / (totals + 0.8 * differences / spread + TINY))
    return found


def purity(coherent: float, conjugate: float) -> float:
    """That of the thermal mode with this information in Q and in P. For a qubit it is the Bloch length."""
    return float((conjugate / (coherent + TINY)) ** 0.5)


def _eigenbasis(score: Array, weights: Array) -> Array:
    """Levels that the score does not link stay exactly apart. Ties go to the midpoint's own basis."""
    size, basis = len(score), np.zeros_like(score)
    if size == 2 and not score[0, 1]:
        return np.eye(2, dtype=score.dtype)
    tied = score + 1e-7 * np.abs(score).max() * np.diag(weights)
    for start, end in pairwise([0, *(k for k in range(1, size) if not score[:k, k:].any()), size]):
        basis[start:end, start:end] = np.linalg.eigh(tied[start:end, start:end])[1] if end > start + 1 else 1
    return basis


@cache
def ladder(levels: int) -> Array:
    """An oscillator's lowering operator."""
    return np.diag(np.sqrt(np.arange(1.0, levels)), 1)


def beam_splitter(levels: int, coupling: Array, basis: Array) -> Array:
    """Operators that mix a memory's mode with a site's, and then measure the site in `basis`.

    `coupling` is the site's lowering operator times the angle.
    """
    size = len(coupling)
    swap = (ladder(levels).T[:, None, :, None] * coupling[:, None, :]).reshape(levels * size, -1)
    mixed = _turn(swap).reshape(levels, size, -1)
    return np.ascontiguousarray((dagger(basis) @ mixed).swapaxes(0, 1))


def merger(levels: int, angle: float) -> Array:
    """Operators that mix two modes of so many levels, keep one and count the other's photons.

    They are the isometry nearest to an uncut beam splitter, which loses a third less than cutting off its generator.
    """
    kraus = np.zeros((levels + 1, levels, levels, levels))
    for photons in range(2 * levels - 1):
        # In this sector the state k has k photons in the mode that is kept.
        hop = np.diag(np.sqrt(np.arange(1.0, photons + 1) * np.arange(photons, 0, -1)), -1)
        before, after = (np.arange(max(photons - most, 0), min(photons + 1, levels)) for most in (levels - 1, levels))
        phases, basis = np.linalg.eigh(1j * (hop - hop.T))
        turn = (basis * np.exp(-1j * angle * phases) @ dagger(basis)).real
        u, _, v = np.linalg.svd(turn[np.ix_(after, before)], full_matrices=False)
        kraus[photons - after[:, None], after[:, None], before, photons - before] = u @ v
    return kraus.reshape(levels + 1, levels, -1)


def mixing_angle(held: float, weight: float) -> float:
    """The angle at which modes of these weights add up."""
    return atan2(weight**0.5, held**0.5)


def centring(midpoint: Array, least: float) -> Array | None:
    """The displacement that brings a mode to rest, unless it is smaller than `least`."""
    down = ladder(len(midpoint))
    mean = np.trace(down @ midpoint)
    return _turn(np.conj(mean) * down) if abs(mean) >= least else None


def _turn(a: Array) -> Array:
    """Nearly exp(a − a*), as a power of a Cayley transform. That is unitary, keeps zeros, and loads no SciPy."""
    step, one = (a - dagger(a)) / (2 * CAYLEY_STEPS), np.eye(len(a))
    return np.linalg.matrix_power(np.linalg.solve(one - step, one + step), CAYLEY_STEPS)
