"""The collective measurement: a chain of instruments on (ρ, σ), and then Helstrom's test on what the memory holds.

Its blocks are ρ′ and Δ = (σ′ − ρ′)/scale, and Tr(ρ − γσ)₊ ≥ Σ Tr(ρ′ − γσ′)₊ over the labels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb_mat, arb

from ...arithmetic import precise, witness
from ...arithmetic.exact import log2_ceil
from ...arithmetic.witness import Bound, Point
from ...instance import Site
from ..trees.chains.frames import doubles, settled_basis
from ..trees.chains.links import ROUNDOFF
from ..trees.chains.side import LARGEST_KEY, TINY, Array, Fixed, Leaf, Moments, Side, Spelled, dagger
from ..trees.midpoint import Frame
from ..trees.nodes import Witness


@dataclass(frozen=True)
class Measurement(Side):
    kinds = 2
    sign = -1
    spare = 1.5
    name = "the measurement"

    def coefficients(self) -> list[list[float]]:
        """ρ⊗ρ′, and then ρ⊗Δ′ + Δ⊗σ′."""
        return [[1, 0, 0, 0], [0, 1, 0, 0], [1, self.unit, 0, 0]]

    def bits(self, units: int) -> int:
        return log2_ceil(16 * units / self.slack)

    def loss_allowed(self) -> Fraction:
        return self.slack / self.scale / 2

    def leaves(self, sites: Sequence[tuple[int, Site]]) -> list[Leaf]:
        bits = self.leaf_bits
        with precise.precision(2 * bits + 32):
            return [self._leaf(index, site, bits) for index, site in sites]

    def _leaf(self, index: int, site: Site, bits: int) -> Leaf:
        rho, sigma = precise.from_exact(site.rho), precise.from_exact(site.sigma)
        pair = [rho, (sigma - rho) * precise.from_fraction(1 / self.scale)]
        # A level shows through its coherence with the others, which is as large as the root of its weight.
        basis = settled_basis(Frame.of(rho, sigma), pair[1:], 2 * bits)
        # The turn shrinks a little, so that rounding cannot undo Σ K*K ⪯ I.
        turn: acb_mat = precise.dagger(basis) * (1 - site.size * arb(2) ** -bits)
        re, im = (np.array(part, object).reshape(-1, site.size) for part in precise.to_fixed(turn, bits))
        blocks = doubles([precise.dagger(basis) * x * basis for x in pair], self.scale, bits)
        return Leaf(blocks, {"site": index}, Fixed(re, im, bits))

    def pair(self, blocks: Array) -> tuple[Array, Array]:
        return blocks[0] + self.unit / 2 * blocks[1], blocks[1]

    def moments(self, sums: Array) -> Moments:
        first, difference = sums[..., 0].real, sums[..., 1].real
        least = np.abs(difference) * max(self.unit / 2, 1 / LARGEST_KEY) + TINY
        weight = np.maximum(first + self.unit / 2 * difference, least)
        return Moments(weight, difference / weight, np.zeros_like(weight))

    def amplified(self, blocks: Array, gain: float) -> Array:
        midpoint, difference = self.pair(blocks)
        return np.array([midpoint - self.unit / 2 * gain * difference, gain * difference])

    def stiffness(self, weights: Array, sizes: Array) -> Array:
        each = weights * sizes
        return np.asarray(each[..., None] + each[..., None, :])

    def apart(self, sizes: Array) -> Array:
        return np.zeros(sizes.shape, bool)

    def value(self, root: Array, gamma: float, offset: float) -> tuple[float, Array]:
        effects, value = _helstrom(root, gamma, offset)
        return value, np.stack([offset * effects.conj(), -gamma * effects.conj()], axis=1)

    def bound(self, chain: Spelled, slopes: Sequence[Fraction]) -> Bound:
        root, bits = chain.root, self.bits(self.units(chain))
        error, kept = Fraction(2 * self.units(chain), 2**bits), 1 - chain.lost - Fraction(self.units(chain), 2**bits)
        lists, points, lower = [], [], Fraction(0)
        for gamma in dict.fromkeys([Fraction(1), *slopes]):
            spelled, effects = self._rounded(_helstrom(root, float(gamma), self.offset(gamma))[0])
            first, difference = map(Fraction, np.einsum("cij,chji->h", effects, root).real.tolist())
            doubt = Fraction(chain.doubt) * self.scale
            if gamma == 1:
                lower = (-difference * self.scale - doubt) * kept - error
            # Roundoff that moves a test along its curve changes α and β far more than it does α + γβ.
            doubt = 16 * doubt + Fraction(ROUNDOFF * (len(chain.nodes) + 100) * chain.uses**0.5) + error
            points.append(Point(1 - first * kept + doubt, first + difference * self.scale + doubt))
            lists.append(spelled)
        step = {"rule": "measurement", "bits": bits, "instruments": chain.instruments, "nodes": chain.nodes}
        step |= {"effects": lists[0]} | ({"tests": lists[1:]} if lists[1:] else {})
        method = f"collective measurement with a memory of {root.shape[-1]} levels"
        return Bound(
            step, method if root.shape[-1] > 1 else "site-by-site measurement", max(lower, Fraction(0)), points=points
        )

    def _rounded(self, projectors: Array) -> tuple[list[Witness], Array]:
        """Effects that are drawn in from 0 and from I by more than rounding can move them."""
        size = projectors.shape[-1]
        bits = min(log2_ceil(size * self.scale / self.slack) + 10, 42)
        below = np.tril(np.rint(projectors * (2**bits - 4 * size)), -1)
        diagonal = np.rint(projectors.real * (2**bits - 4 * size) + 2 * size) * np.eye(size)
        whole = below + dagger(below) + diagonal
        parts = ([x.astype(np.int64).ravel().tolist() for x in (effect.real, effect.imag)] for effect in whole)
        return [witness.fixed_matrix(re, im, size, bits) for re, im in parts], whole / 2**bits


def _helstrom(root: Array, gamma: float, offset: float) -> tuple[Array, float]:
    """Each label's projector on the positive part of ρ′ − γσ′, and the trace of all those parts over the scale."""
    values, vectors = np.linalg.eigh(offset * root[:, 0] - gamma * root[:, 1])
    return vectors * (values > 0)[:, None] @ dagger(vectors), float(values[values > 0].sum())
