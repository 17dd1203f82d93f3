"""What a chain must know of the bound that it serves: the measurement below D, or the branches above it.

A node holds a few blocks for each label. The first belongs to ρ. The others hold how σ differs from it, divided by a
scale near D, so no subtraction ever loses that difference. Under ⊗, the new block h is the sum over g ≤ h of the left
block g times a *factor*, which is linear in the right blocks and their adjoints.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....arithmetic.witness import Bound, Fragment
from ....instance import Site
from ..nodes import Witness

# Real or complex doubles.
Array = NDArray[Any]

# No key is larger than this, so that its square is a double.
LARGEST_KEY = 1e140
# The least weight of anything, so that it can be divided by.
TINY = 1e-300


def dagger(a: Array) -> Array:
    return a.conj().swapaxes(-1, -2)


def diagonals(blocks: Array) -> Array:
    """From (…, kind, level, level) to (…, level, kind)."""
    return blocks.diagonal(axis1=-2, axis2=-1).swapaxes(-1, -2)


def traces(blocks: Array) -> Array:
    sums: Array = np.einsum("...ii->...", blocks)
    return sums


class Fixed(NamedTuple):
    """The matrix (re + i·im)/2^bits, in arrays of Python's integers."""

    re: Array
    im: Array
    bits: int


@dataclass(frozen=True)
class Leaf:
    """One copy of a site, in the eigenbasis of its midpoint with the weights ascending.

    `fields` spell it in the certificate. If they leave it in another basis, `turn` brings it into this one.
    """

    blocks: Array
    fields: Witness
    turn: Fixed | None = None

    @property
    def levels(self) -> int:
        return int(self.blocks.shape[-1])


class Moments(NamedTuple):
    """Of a branch (p, q, g): its weight (p + q)/2, and q − p and 2√(pq − g²) over that weight and the scale."""

    weight: Array
    bias: Array
    defect: Array


@dataclass(frozen=True)
class Spelled:
    """A chain as the certificate has it, and its root as the estimator predicts it.

    The instruments lose at most the weight `lost`. The checker rounds so many `cells`, over all uses of the nodes.
    `doubt` bounds what rounding in doubles has added to the side's value.
    """

    instruments: list[Witness | Fragment]
    nodes: list[Witness | Fragment]
    root: Array
    lost: Fraction
    cells: int
    uses: int
    doubt: float


@dataclass(frozen=True)
class Side(ABC):
    """`scale` is a power of two near D. A claim may give away about `slack` to pay for all rounding.

    `entries` is Σ copies·dimension² over the sites.
    """

    scale: Fraction
    slack: Fraction
    entries: int

    kinds: ClassVar[int]
    # A search makes the value least if this is 1, and greatest if it is −1.
    sign: ClassVar[int]
    # The levels that a mode needs beyond those that its heat and its displacement fill.
    spare: ClassVar[float]
    name: ClassVar[str]

    @cached_property
    def unit(self) -> float:
        """The scale as a double, which may be 0."""
        return float(self.scale)

    @cached_property
    def leaf_bits(self) -> int:
        """More places than the checker will need, whatever the labels and levels."""
        return self.bits(self.entries << 26)

    @cached_property
    def rule(self) -> Array:
        """Row h(h + 1)/2 + g gives the factor that takes the left block g to the new block h."""
        return np.array(self.coefficients(), float)

    def factors(self, blocks: Array) -> Array:
        """From (label, kind, level, level) to (label, factor, level, level)."""
        both = np.concatenate([blocks, dagger(blocks)], axis=1)
        found: Array = self.rule @ both.reshape(*both.shape[:2], -1)
        return found.reshape(len(blocks), -1, *blocks.shape[2:])

    def units(self, chain: Spelled) -> int:
        """A bound on the checker's error e, in units of its last place.

        Each node's rounding costs 6 units a cell. A leaf may be rounded twice, and doubling covers products of errors.
        """
        return 12 * self.kinds * (chain.cells + 3 * self.entries)

    def offset(self, gamma: Fraction) -> float:
        return float((1 - gamma) / self.scale)

    @abstractmethod
    def coefficients(self) -> list[list[float]]:
        """Those of the right blocks, and then of their adjoints, in each factor. None is negative."""

    @abstractmethod
    def leaves(self, sites: Sequence[tuple[int, Site]]) -> list[Leaf]:
        """For numbered sites."""

    @abstractmethod
    def bits(self, units: int) -> int:
        """About how many places the checker needs, if its error is so many units of the last."""

    @abstractmethod
    def loss_allowed(self) -> Fraction:
        """The weight that the instruments may lose, within the slack."""

    @abstractmethod
    def pair(self, blocks: Array) -> tuple[Array, Array]:
        """The midpoint of the two states that the blocks stand for, and their difference over the scale."""

    @abstractmethod
    def moments(self, sums: Array) -> Moments:
        """From traces or diagonal entries, with the kind on the last axis."""

    @abstractmethod
    def amplified(self, blocks: Array, gain: float) -> Array:
        """A leaf's blocks, with the states so many times further apart."""

    @abstractmethod
    def stiffness(self, weights: Array, sizes: Array) -> Array:
        """What it costs to mix each two levels, given their weights and how far their keys exceed the usual."""

    @abstractmethod
    def apart(self, sizes: Array) -> Array:
        """Which levels, with keys so many times the usual, must not be mixed with others."""

    @abstractmethod
    def value(self, root: Array, gamma: float, offset: float) -> tuple[float, Array]:
        """The bound on Tr(ρ − γσ)₊ over the scale, and the G for which it changes by Re Σ G·d(root).

        `offset` is (1 − γ)/scale.
        """

    @abstractmethod
    def bound(self, chain: Spelled, slopes: Sequence[Fraction]) -> Bound:
        """The step, with a line or a point at each γ."""
