"""Branches with a memory: a chain of instruments on the environment of the purifications ρ = AA* and σ = BB*.

With E = (B − A)/scale, its blocks are A*A, A*E and a matrix whose Hermitian part is E*E. Together they make the Gram
matrix G of [A E]. Now ρ − γσ = [A E]·J·[A E]*, so Tr(ρ − γσ)₊ ≤ Σ Tr GZ over the labels, for any Z ⪰ 0 with Z ⪰ J.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb

from ...arithmetic import precise, witness
from ...arithmetic.exact import log2_ceil
from ...arithmetic.witness import Bound, Level
from ...instance import Site
from ..trees.chains.frames import EMPTY, doubles, settled_basis
from ..trees.chains.side import TINY, Array, Leaf, Moments, Side, Spelled, dagger
from ..trees.midpoint import Frame
from ..trees.nodes import Witness
from .leaves import uhlmann_pair

# G's diagonal is raised by this share before Z is found. That costs up to its root, and keeps Z below its inverse root.
RAISED = 1e-10
# A level whose keys are this many times the usual stays apart: mixing it in would spread its E*E over heavy levels.
FAR = 10.0


@dataclass(frozen=True)
class Branches(Side):
    kinds = 3
    sign = 1
    spare = 0.7
    name = "the branches"

    def coefficients(self) -> list[list[float]]:
        """The new A is A⊗a and the new E is A⊗e + E⊗b. The factors are a*a; a*e, a*b; and e*e, 2e*b, b*b."""
        u = self.unit
        return [
            [1, 0, 0, 0, 0, 0],
            [0, 1, 0, 0, 0, 0],
            [1, u, 0, 0, 0, 0],
            [0, 0, 0.5, 0, 0, 0.5],
            [0, 0, u, 0, 2, u],
            [1, u, u * u / 2, 0, u, u * u / 2],
        ]

    def bits(self, units: int) -> int:
        return log2_ceil(2**20 * units / self.slack / self.scale)

    def loss_allowed(self) -> Fraction:
        return self.slack / 2

    def leaves(self, sites: Sequence[tuple[int, Site]]) -> list[Leaf]:
        bits = self.leaf_bits
        with precise.precision(3 * bits + 32):
            return [self._leaf(index, site, bits) for index, site in sites]

    def _leaf(self, index: int, site: Site, bits: int) -> Leaf:
        a, b = uhlmann_pair(site, arb(2) ** -bits)
        grams = [precise.dagger(x) * y for x, y in ((a, a), (b, b), (a, b))]
        basis = settled_basis(Frame.of(grams[0], grams[1]), [grams[0] - grams[1], grams[2]], bits)
        # Both shrink a little, so that neither the added noise nor rounding takes a trace above 1.
        a, b = (x * basis * (1 - 2 * site.size * arb(2) ** -bits) for x in (a, b))
        e = (b - a) * precise.from_fraction(1 / self.scale)
        blocks = [precise.dagger(x) * y for x, y in ((a, a), (a, e), (e, e))]
        fields = {"site": index, "a": witness.matrix(a, bits), "b": witness.matrix(b, bits)}
        return Leaf(doubles(blocks, self.scale, bits), fields)

    def pair(self, blocks: Array) -> tuple[Array, Array]:
        half = blocks[1] + self.unit / 2 * blocks[2]
        return blocks[0] + self.unit / 2 * (half + dagger(half)), half + dagger(half)

    def moments(self, sums: Array) -> Moments:
        first, cross, second = np.abs(sums[..., 0].real), sums[..., 1], np.abs(sums[..., 2].real)
        difference = 2 * cross.real + self.unit * second
        least = np.maximum(first, self.unit**2 / 2 * second) / 2 + TINY
        weight = np.maximum(first + self.unit / 2 * difference, least)
        square = first / weight * (second / weight) - np.minimum(np.abs(cross) / weight, 4 / self.unit) ** 2
        return Moments(
            weight, np.clip(difference / weight, -2 / self.unit, 2 / self.unit), 2 * np.sqrt(np.maximum(square, 0))
        )

    def amplified(self, blocks: Array, gain: float) -> Array:
        """E becomes gain·E − back·A, which keeps the trace of σ. The weight of a rare error grows as gain²."""
        first, cross, second = blocks
        back = self.unit * np.trace(second).real * gain * (gain - 1) / 2
        second = gain**2 * second - gain * back * (cross + dagger(cross)) + back**2 * first
        return np.array([first, gain * cross - back * first, second])

    def stiffness(self, weights: Array, sizes: Array) -> Array:
        ratios = sizes[..., None] / sizes[..., None, :]
        each = (weights * sizes)[..., None] * (ratios + 1 / ratios) / 2
        return np.asarray(each + each.swapaxes(-1, -2))

    def apart(self, sizes: Array) -> Array:
        return sizes > FAR

    def value(self, root: Array, gamma: float, offset: float) -> tuple[float, Array]:
        gram, scales, _, dual = self._dual(root, gamma, offset)
        size, value = root.shape[-1], float(np.einsum("cij,cji->", gram, dual).real)
        dual = dual.conj() / scales[:, None] / scales[:, :, None]
        return value, np.stack([dual[:, :size, :size], 2 * dual[:, :size, size:], dual[:, size:, size:]], axis=1)

    def _dual(self, root: Array, gamma: float, offset: float) -> tuple[Array, Array, Array, Array]:
        """G scaled to a diagonal near 1, those scales, and J and the best Z in that frame and over the scale."""
        size, (first, cross, second) = root.shape[-1], root.swapaxes(0, 1)
        gram = np.block([[first, 2 * cross], [np.zeros_like(cross), second]])
        p, h = np.split(np.abs(gram.diagonal(axis1=1, axis2=2).real), 2, axis=1)
        # Neither A nor E may be far lighter than the other allows, or Z would be needlessly large.
        scales = np.sqrt(np.hstack([p + self.unit**2 * (h + 1e-12), h + p + 1e-12]))
        gram = (gram + dagger(gram)) / 2 / scales[:, None] / scales[:, :, None]
        form = (
            np.kron([[offset, -gamma], [-gamma, -gamma * self.unit]], np.eye(size))
            * scales[:, None]
            * scales[:, :, None]
        )
        try:
            factor = np.linalg.cholesky(gram + RAISED * np.eye(2 * size))
        except np.linalg.LinAlgError:
            # Roundoff has left a diagonal entry that cancelled with no correct digit.
            values, vectors = np.linalg.eigh(gram)
            factor = vectors * np.sqrt(np.abs(values) + RAISED)[:, None]
        values, vectors = np.linalg.eigh(dagger(factor) @ form @ factor)
        columns = np.linalg.solve(dagger(factor), vectors * np.sqrt(np.maximum(values, 0))[:, None])
        return gram, scales, form, columns @ dagger(columns)

    def bound(self, chain: Spelled, slopes: Sequence[Fraction]) -> Bound:
        found = {gamma: self._line(chain.root, gamma) for gamma in slopes}
        largest = max(norm for _, _, norm in found.values())
        bits = min(log2_ceil(16 * self.units(chain) * largest / self.slack), self.leaf_bits - 8)
        # The residual holds the noise that made each site invertible, its shrinking, and its empty levels.
        residual = Fraction(64 * EMPTY * self.units(chain), 2**self.leaf_bits) + Fraction(4 * self.entries, 2**bits)
        lines = [
            Level(
                gamma,
                1
                - chain.lost
                - (Fraction(value) + Fraction(chain.doubt) * (1 + gamma)) * self.scale
                - self.units(chain) * norm / 2**bits
                - (2 + gamma) * residual,
            )
            for gamma, (_, value, norm) in found.items()
        ]
        step = {"rule": "branches", "bits": bits, "instruments": chain.instruments, "nodes": chain.nodes}
        step["lines"] = [{"gamma": witness.number(gamma), "duals": duals} for gamma, (duals, _, _) in found.items()]
        upper = min([Fraction(1), *(1 - error for gamma, error in lines if gamma == 1)])
        levels = chain.root.shape[-1]
        method = f"branch bound with a memory of {levels} levels" if levels > 1 else "branch bound"
        return Bound(step, method, upper=upper, lines=lines)

    def _line(self, root: Array, gamma: Fraction) -> tuple[list[Witness], float, Fraction]:
        """Each label's N = diag(I, 0) − Z in the frame of [A B], Σ Tr GZ over the scale, and the largest |N|."""
        gram, scales, form, dual = self._dual(root, float(gamma), self.offset(gamma))
        size = root.shape[-1]
        dual, sizes = (dual + dagger(dual)) / 2, (np.abs(dual) + np.abs(form)).sum(axis=2).max(axis=1)
        lowest = np.minimum(np.linalg.eigvalsh(dual)[:, 0], np.linalg.eigvalsh(dual - form)[:, 0])
        # A quarter of this room covers rounding to fixed point, and the rest the eigenvalues' own error.
        room = 1e-13 * size * sizes + float(self.slack / self.scale) / (64 * size * len(root))
        dual = dual + (room - np.minimum(lowest, 0))[:, None, None] * np.eye(2 * size)
        value = np.einsum("cij,cji->", gram, dual).real + ((room * np.abs(gram).sum(axis=(1, 2))).sum()) / 2
        places = np.ceil(np.log2(8 * size * scales.max(axis=1) ** 2 / room))
        plain = dual / scales[:, None] / scales[:, :, None]
        spelled = [self._spelled(z, max(int(bits), 0)) for z, bits in zip(plain, places, strict=True)]
        return [n for n, _ in spelled], float(value), max(norm for _, norm in spelled)

    def _spelled(self, dual: Array, places: int) -> tuple[Witness, Fraction]:
        """Z is rounded in the frame of [A E], where it is well scaled, and the change of frame is exact."""
        size, shift, parts = len(dual) // 2, -log2_ceil(self.scale), []
        for part, sign in ((dual.real, 1), (dual.imag, -1)):
            below = np.array([[_fixed(x, places) for x in row] for row in np.tril(part, -(sign < 0)).tolist()], object)
            z = below + sign * np.tril(below, -1).T
            aa, ae, ea, ee = (
                z[:size, :size],
                z[:size, size:] << shift,
                z[size:, :size] << shift,
                z[size:, size:] << 2 * shift,
            )
            parts.append(-np.block([[aa - ae - ea + ee, ae - ee], [ea - ee, ee]]))
        parts[0][range(size), range(size)] += 1 << places + shift
        re, im = (part.ravel().tolist() for part in parts)
        norm = Fraction(sum(map(abs, re + im)), 1 << places + shift)
        return witness.fixed_matrix(re, im, 2 * size, places + shift), norm


def _fixed(x: float, places: int) -> int:
    top, below = x.as_integer_ratio()
    return (top << places) // below
