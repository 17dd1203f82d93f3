"""The two steps that a classical tree makes, with the lines and points that the checker will find at its root.

Doubles choose the pools, but cannot show a δ of 10⁻⁴⁰ beside weights of 1. So the chosen tree is summed again, in
long integers.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, compress
from math import isqrt
from typing import Any

import numpy as np

from ...arithmetic import witness
from ...arithmetic.witness import Bound, Level, Point
from ...instance import Site
from ..trees.classical import Grown
from .leaves import Leaf


def doubt(sites: Sequence[Site], most_pools: int) -> int:
    """A bound, in units of the last place, on the rounding in any tree over these sites, here and in the checker.

    It covers each row's error summed over the root's pools, and the checker's residual.
    """
    return 16 * sum(site.copies * (32 * site.size ** (1 if site.is_diagonal else 3) + most_pools) for site in sites)


def pair_price(bits: float) -> float:
    """The checker's units of work for one pair of pools with numbers of this length."""
    return 1300 + 12 * (1 + bits / 30) ** 2


class Steps:
    """`p`, `q` and `g` are the root's rows in units of 2^-bits. `order` lists its pools from the greatest p/q down."""

    def __init__(self, tree: Grown, leaves: Sequence[Leaf], bits: int, doubt: int) -> None:
        self._tree, self._leaves, self._bits, self._doubt = tree, leaves, bits, doubt
        self.p, self.q, self.g = _summed(tree, leaves, bits)
        self.order: list[int] = np.argsort(-tree.root.keys, stable=True).tolist()
        self._sums = [[0, *accumulate(row[k] for k in self.order)] for row in (self.p, self.q)]

    def branches(self, gammas: Sequence[Fraction]) -> Bound:
        nodes = self._tree.nodes(lambda site, pools: _leaf(site, self._leaves[site].branches, pools))
        step: dict[str, Any] = {"rule": "branches", "bits": self._bits, "nodes": nodes}
        if list(gammas) != [1]:
            step["gammas"] = list(map(witness.number, gammas))
        return Bound(step, "branch bound", lines=list(map(self._line, gammas)))

    def measurement(self, gamma: Fraction, lengths: range = range(0)) -> Bound:
        """The best test at γ, and the tests that say ρ on so many pools from the start of `order`."""
        accepted = [p * gamma.denominator > q * gamma.numerator for p, q in zip(self.p, self.q, strict=True)]
        nodes = self._tree.nodes(lambda site, pools: _leaf(site, self._leaves[site].measurement, pools))
        effects = [witness.fixed_matrix([int(taken)], (), 1, 0) for taken in accepted]
        step = {"rule": "measurement", "bits": self._bits, "nodes": nodes, "effects": effects}
        if lengths:
            step["order"] = witness.integers(self.order[: lengths[-1]])
        points = [self._point(sum(compress(self.p, accepted)), sum(compress(self.q, accepted)))]
        points += [self._point(self._sums[0][length], self._sums[1][length]) for length in lengths]
        return Bound(step, "site-by-site measurement", points=points)

    def length_for(self, alpha: Fraction) -> int:
        """The shortest start of `order` whose test has at most this α, or the longest there is."""
        wanted = (1 - alpha) * (1 << self._bits) + 2 * self._doubt
        return min(max(bisect_left(self._sums[0], wanted), 1), len(self.order))

    def _line(self, gamma: Fraction) -> Level:
        """½[1 + γ − Σ √((p + γq)² − 4γg²)], with every number moved as far against it as it may be."""
        top, below, doubt = gamma.numerator, gamma.denominator, self._doubt
        total = sum(
            isqrt((below * (p + doubt) + top * (q + doubt)) ** 2 - 4 * top * below * max(g - doubt, 0) ** 2)
            for p, q, g in zip(self.p, self.q, self.g, strict=True)
        )
        total += (below + top) * (doubt + 2 * len(self.p))
        return Level(gamma, (1 + gamma - Fraction(total, below << self._bits)) / 2)

    def _point(self, p: int, q: int) -> Point:
        one = 1 << self._bits
        return Point(Fraction(one - p + 2 * self._doubt, one), Fraction(q + 2 * self._doubt, one))


def _leaf(site: int, fields: dict[str, Any], pools: str | None) -> dict[str, Any]:
    """A tree that pools a leaf's outcomes spells their groups anew."""
    return {"site": site, **fields} | ({} if pools is None else {"pools": pools})


def _summed(tree: Grown, leaves: Sequence[Leaf], bits: int) -> list[list[int]]:
    values = {}
    for place, (node, groups) in enumerate(zip(tree.shape.nodes, tree.groups, strict=True)):
        order = np.argsort(groups, stable=True)
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        if isinstance(node, int):
            values[place] = np.add.reduceat(np.array(leaves[node].rows, dtype=object)[:, order], starts, axis=1)
            continue
        left, right = values[node[0]], values[node[1]]
        i, j = np.divmod(order, right.shape[1])
        rows = [np.add.reduceat(x[i] * y[j], starts) >> bits for x, y in zip(left, right, strict=True)]
        values[place] = np.array(rows)
        for child in tree.shape.spent(place):
            del values[child]
    root: list[list[int]] = values[len(tree.groups) - 1].tolist()
    return root
