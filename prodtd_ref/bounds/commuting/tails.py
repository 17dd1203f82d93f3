"""A δ far below D, on commuting sites. Its two ends need different trees.

The lower end pools as for any other question, at a negative tilt. The upper end cannot pool, and uses a lattice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, inf, log, sqrt

import numpy as np

from ...arithmetic.exact import log2_ceil
from ...arithmetic.logarithms import logarithm
from ...arithmetic.witness import Bound
from ...parallel.workers import chunks
from ..search import GiveUp, Search
from ..trees.classical import Budget, Grower, Grown
from ..trees.pools import INFINITE, Array, Pools, log_sum
from ..trees.runs import Weighing
from ..trees.shape import Shape
from . import lattice, leaves
from .steps import Steps, doubt, pair_price

# δ counts as a tail if Chernoff's bound on it is below this part of D. Above it, pooling freely is cheaper.
TAIL = 0.05
# The lattice's pools over all nodes, for a budget of six million pairs. Each adds ten bytes to the certificate.
POOLS = 1e6
# The lattice's points where two long nodes are multiplied: in squares alone, and in any product.
WIDEST_SQUARE, WIDEST_PRODUCT = 3000, 1500
# The steps tried for the lattice. One that nearly divides the sites' keys splits them far less.
CANDIDATES = 400
# Such a step may be finer than the budget allows by this factor.
LEEWAY = 1.25
# A δ with no positive lower bound is followed this far below D.
LOG_NEGLIGIBLE = -140.0
# The part of the accuracy that rare outcomes, and that rounding, may take.
SPARE = 0.02


class Tail:
    """Chernoff's view of the finite keys: δ ≤ Σ P·(P/γQ)^θ for every θ > 0, but for the outcomes that σ lacks."""

    def __init__(self, search: Search, outcomes: Sequence[Pools]) -> None:
        self.search, self.outcomes = search, outcomes
        self.copies, self.log_gamma = [site.copies for site in search.sites], logarithm(search.slope)
        masks = [(leaf.logs[:2] > -INFINITE / 2).all(axis=0) for leaf in outcomes]
        self._finite = [(leaf.logs[0, mask], leaf.keys[mask]) for leaf, mask in zip(outcomes, masks, strict=True)]
        self.log_chernoff = 0.0
        if not all(mask.any() for mask in masks):
            return
        spread = sqrt(sum(c * float(np.exp(p) @ z**2) for c, (p, z) in zip(self.copies, self._finite, strict=True)))
        self._thetas = np.geomspace(0.01, 1000, 100) / min(max(spread, 1e-50), 10)
        self._rising, self._falling = self._cumulants(self._thetas), self._cumulants(-self._thetas)
        bounds = self._rising - self._thetas * self.log_gamma
        self.theta = float(self._thetas[bounds.argmin()])
        self.log_chernoff = float(bounds.min()) - log(1 + self.theta)

    def applies(self) -> bool:
        return self.log_chernoff < logarithm(self.search.rough_distance) + log(TAIL)

    def bounds(self, accuracy: Fraction, budget: Budget) -> Iterator[Bound]:
        search = self.search
        # Hiding a variance v in the key moves δ by the factor e^(θ(θ + 1)v/2).
        variance = float(accuracy) / (self.theta * (self.theta + 1))
        negligible = logarithm(search.rough_distance) + LOG_NEGLIGIBLE
        tree, log_delta = self._pooled(variance / 2, float(accuracy), replace(budget, pairs=budget.pairs / 3))
        if log_delta > -inf:
            bits, units = self._precision(log_delta, accuracy, tree.most_pools)
            yield Steps(tree, leaves.found(search, bits), bits, units).measurement(search.slope)
        else:
            log_delta = negligible
        log_rare = log_delta + logarithm(accuracy) + log(SPARE)
        step, shape, points = self._lattice(variance, log_rare, budget)
        bits, units = self._precision(log_delta, accuracy, 2 * points)
        parts = search.workers.map("splitting outcomes", partial(leaves.on_lattice, bits, step), chunks(search.sites))
        found, split = zip(*(pair for part in parts for pair in part), strict=True)
        tree = lattice.grown(shape, split, step, log_rare, pair_price(bits), search.workers)
        yield Steps(tree, found, bits, max(units, doubt(search.sites, tree.most_pools))).branches([search.slope])
        if not search.within(accuracy) and logarithm(search.question.interval(search.envelope)[1]) > negligible:
            raise GiveUp("a finer lattice of likelihood ratios would take too long to check")

    def _cumulants(self, thetas: Array) -> Array:
        """ln Σ P·(P/Q)^θ over the finite keys of all copies."""
        terms = (c * log_sum(p + thetas[:, None] * z) for c, (p, z) in zip(self.copies, self._finite, strict=True))
        return sum(terms, np.zeros(len(thetas)))

    def _pooled(self, variance: float, accuracy: float, budget: Budget) -> tuple[Grown, float]:
        """The tree for the lower end, and ln of its δ. A tree is fine enough if the one before came close to it."""
        found = [-inf]

        def judge(tree: Grown) -> tuple[float, tuple[Grown, float]]:
            above = tree.root.keys > self.log_gamma
            terms = tree.root.logs[0, above] + np.log(-np.expm1(self.log_gamma - tree.root.keys[above]))
            found.append(float(log_sum(terms)) if above.any() else -inf)
            change = 0.0 if found[-1] == found[-2] else abs(found[-1] - found[-2])
            return min(2 * change / accuracy, 3.0) if len(found) > 2 else 3.0, (tree, found[-1])

        grower = Grower(self.outcomes, self.copies, Weighing(-self.theta), variance, leaves.pooled(self.search.sites))
        return grower.refined(judge, budget, self.search.workers)[1]

    def _precision(self, log_delta: float, accuracy: Fraction, pools: int) -> tuple[int, int]:
        """The bits, and the doubt in units. A root turns an error η in a pool of weight θδ into √(ηγθδ)."""
        units = doubt(self.search.sites, pools)
        places = (self.log_gamma + 2 * log(1 + self.theta) - log_delta - 2 * (logarithm(accuracy) + log(SPARE))) / log(
            2
        )
        return ceil(places) + log2_ceil(units * pools) + 24, units

    def _lattice(self, variance: float, log_rare: float, budget: Budget) -> tuple[float, Shape, int]:
        """The widest step that hides at most this variance, or the best affordable; a shape; and the points needed."""
        total, log_rare = sum(self.copies), log_rare - log(4 * sum(self.copies))
        lowest, highest = (
            sum(c * float(end(z)) for c, (_, z) in zip(self.copies, self._finite, strict=True))
            for end in (np.min, np.max)
        )
        extent = sum(float(((side - log_rare) / self._thetas).min()) for side in (self._rising, self._falling))
        extent = max(min(extent, highest - lowest), 1e-9 / self.theta)
        # A chain adds one copy at a time. It costs far more nodes than squaring, and far fewer pairs for each.
        branches = sum(c * (2 * len(z) - 1) for c, (_, z) in zip(self.copies, self._finite, strict=True))
        chained = 1.5 * min(POOLS * budget.pairs / 6e6 / total, budget.pairs / branches)
        squared = (WIDEST_SQUARE if len(set(self.copies)) == 1 else WIDEST_PRODUCT) * min(2000 / budget.product, 1)
        # A split hides at most step²/4, and moves no key by a whole step.
        free = max(sqrt(4 * variance / total), min((self.log_gamma - highest) / total, extent))
        least = max(free, extent / max(chained, squared), extent * 1e-9)
        steps = np.concatenate([least * np.geomspace(1, 8, CANDIDATES), self._divisors(least / LEEWAY)])
        hidden = self._hidden(steps)
        step = float(steps[hidden <= variance].max() if hidden.min() <= variance else steps[hidden.argmin()])
        step = least if self.log_gamma - highest >= total * least else step
        points = ceil(extent / step) + 3
        order = sorted(range(len(self.copies)), key=lambda site: float(np.ptp(self._finite[site][1])))
        chain = points > LEEWAY * squared + 3 or 5 * total + branches < points
        return step, Shape(self.copies, order, len(order), squarings=not chain), points

    def _divisors(self, least: float) -> Array:
        """Steps that put the two likeliest unequal keys of the site with the most copies on the lattice."""
        p, z = self._finite[int(np.argmax(self.copies))]
        gaps = np.abs(z - z[p.argmax()])[np.argsort(-p)]
        gap = float(next((gap for gap in gaps if gap >= least), least))
        steps: Array = gap / np.unique(np.floor(np.geomspace(1, gap / least, CANDIDATES)))
        return steps

    def _hidden(self, steps: Array) -> Array:
        """The variance that splitting adds at each step, under the tilt."""
        hidden = np.zeros(len(steps))
        for copies, (p, z) in zip(self.copies, self._finite, strict=True):
            tilted = p + self.theta * z
            weights, keys = np.exp(tilted - log_sum(tilted)), z - z[p.argmax()]
            for part in np.array_split(np.arange(len(keys)), len(keys) // 1000 + 1):
                rests = np.mod(keys[part], steps[:, None])
                hidden += copies * ((rests * (steps[:, None] - rests)) @ weights[part])
        return hidden
