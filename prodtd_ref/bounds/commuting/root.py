"""The root of a classical tree in long integers, and the lines and points that the checker will find there.

Doubles choose the pools, but cannot show a δ of 10⁻⁴⁰ beside weights of 1. So the chosen tree is summed again.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import isqrt

import numpy as np

from ...arithmetic.witness import Level, Point
from ..trees.classical import Grown
from .leaves import Leaf


class Root:
    """`p`, `q` and `g` are in units of 2^-bits, and `order` lists the pools from the greatest p/q down.

    Summed over the pools, each is within `doubt` units of the checker's, and the checker's own error is smaller.
    """

    def __init__(self, tree: Grown, leaves: Sequence[Leaf], bits: int, doubt: int) -> None:
        self.one, self.doubt = 1 << bits, doubt
        values = []
        for node, groups in zip(tree.shape.nodes, tree.groups, strict=True):
            if isinstance(node, int):
                values.append(np.array(leaves[node].rows, dtype=object))
                continue
            left, right = values[node[0]], values[node[1]]
            order = np.argsort(groups, stable=True)
            starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
            i, j = np.divmod(order, right.shape[1])
            values.append(
                np.array([np.add.reduceat(x[i] * y[j], starts) >> bits for x, y in zip(left, right, strict=True)])
            )
        self.p, self.q, self.g = values[-1].tolist()
        self.order: list[int] = np.argsort(-tree.root.keys, stable=True).tolist()
        self._sums = [[0, *accumulate(row[k] for k in self.order)] for row in (self.p, self.q)]

    def line(self, gamma: Fraction) -> Level:
        """½[1 + γ − Σ √((p + γq)² − 4γg²)], with every number moved as far against it as it may be."""
        top, below, doubt = gamma.numerator, gamma.denominator, self.doubt
        total = sum(
            isqrt((below * (p + doubt) + top * (q + doubt)) ** 2 - 4 * top * below * max(g - doubt, 0) ** 2)
            for p, q, g in zip(self.p, self.q, self.g, strict=True)
        )
        total += (below + top) * (doubt + 2 * len(self.p))
        return Level(gamma, (1 + gamma - Fraction(total, below * self.one)) / 2)

    def accepted(self, gamma: Fraction) -> list[bool]:
        """The pools on which the best test at γ says ρ."""
        return [p * gamma.denominator > q * gamma.numerator for p, q in zip(self.p, self.q, strict=True)]

    def test(self, accepted: Sequence[bool]) -> Point:
        return self._point(
            *(sum(x for x, taken in zip(row, accepted, strict=True) if taken) for row in (self.p, self.q))
        )

    def prefix(self, length: int) -> Point:
        """The test that says ρ on this many pools from the start of `order`."""
        return self._point(self._sums[0][length], self._sums[1][length])

    def length_for(self, alpha: Fraction) -> int:
        """The shortest prefix whose α is at most this, or the longest there is."""
        return min(max(bisect_left(self._sums[0], (1 - alpha) * self.one + 2 * self.doubt), 1), len(self.order))

    def _point(self, p: int, q: int) -> Point:
        return Point(Fraction(self.one - p + 2 * self.doubt, self.one), Fraction(q + 2 * self.doubt, self.one))
