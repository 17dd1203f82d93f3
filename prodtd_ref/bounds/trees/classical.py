"""Grow a tree over classical outcomes, as finely as an answer needs and a budget on the checker's work allows.

A merge costs the checker one product for each pair of its children's pools. A *price* turns that into a limit on what
a join may lose, so that the whole tree loses least for its pairs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp, log, prod, sqrt
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arithmetic import witness
from ...parallel.workers import Workers
from .pools import INFINITE, Array, Indices, Pools, log_sum
from .runs import Weighing, runs
from .shape import Shape

Witness = dict[str, Any]
Made = TypeVar("Made")

# A tree of this many pairs costs next to nothing, so none is made coarser.
FREE_PAIRS = 1e5
# A tree aims at this part of the loss allowed. Nearer to 1 saves pairs, and more often needs another try.
AIM = 0.85
MOST_TREES = 12
# The checker allows work in proportion to a file's size. A tree counts on this much for each byte of its groupings,
# and on this much of what any file is allowed.
EARNED, DRAWN = 0.9e5, 1.5e9
# The pools of a node. A merge of two of the largest takes half a gigabyte here, and most of the checker's memory.
FEWEST_POOLS, MOST_POOLS = 16, 2000
LONGEST_CHAIN = 256
# Up to this many pairs, a plain list of groups is as short as labels and cuts.
PLAIN_PAIRS = 64


@dataclass(frozen=True)
class Grown:
    """For each node of the shape: the group of each of its pairs, or of a leaf's outcomes, and their spelling.

    The tree is `full` if the budget held back many of its pools, so that a lower price would gain little.
    """

    shape: Shape
    groups: list[NDArray[np.int32]]
    spellings: list[Any]
    root: Pools
    pairs: int
    full: bool

    @property
    def most_pools(self) -> int:
        return max(int(groups.max()) for groups in self.groups) + 1

    def nodes(self, leaf: Callable[[int, Any], Witness]) -> list[Witness]:
        """The nodes of a step. `leaf` is given a site's number and the spelling of its groups."""
        return [
            leaf(node, pools)
            if isinstance(node, int)
            else {"left": place - node[0], "right": place - node[1], "pools": pools}
            for place, (node, pools) in enumerate(zip(self.shape.nodes, self.spellings, strict=True))
        ]


@dataclass(frozen=True)
class Budget:
    """The pairs that a tree may have, and the checker's units of work for one, in a square and in another merge.

    `root` limits the root's pools, for a step that goes through them many times. A node that meets only leaves
    makes few pairs, and may have `spare` times the pools of another.
    """

    pairs: float
    square: float
    product: float
    root: int = 10**9
    spare: float = 1.0

    def most_pools(self, spent: int, uses: int) -> int:
        """The pools of a node with this many uses, so that the merges above it stay near the limit on pairs."""
        merges = max(uses.bit_length() - 1, 1)
        return min(max(int(sqrt(max(1.5 * self.pairs - spent, 0) / merges)), FEWEST_POOLS), MOST_POOLS)


class Grower:
    """`loss` is roughly the variance that the final tree may hide. A `pooled` leaf's outcomes are grouped."""

    def __init__(
        self, leaves: Sequence[Pools], copies: Sequence[int], weighing: Weighing, loss: float, pooled: Sequence[bool]
    ) -> None:
        self.leaves, self.weighing, self.pooled = leaves, weighing, pooled
        self._infinite = INFINITE / 2 if any(np.abs(leaf.keys).max() > INFINITE / 2 for leaf in leaves) else np.inf
        variances = np.array([weighing.log_variance(leaf) for leaf in leaves])
        self._log_loss = log(max(loss, 1e-300))
        log_variance = min(max(float(log_sum(variances + np.log(np.array(copies, float)))), self._log_loss - 12), 60)
        outcomes = sum(map(len, leaves)) / len(leaves)
        chain = min(max(round(4 * exp((log_variance - self._log_loss) / 2) / outcomes), 1), LONGEST_CHAIN)
        self.shape = Shape(copies, sorted(range(len(leaves)), key=lambda i: _jump(leaves[i], weighing.tilt)), chain)
        levels = max(copies).bit_length() + 3 * sqrt(len(leaves) / sqrt(chain))
        self._log_spread = log_variance + 2 * log(levels)

    def refined(
        self, judge: Callable[[Grown], tuple[float, Made]], budget: Budget, workers: Workers
    ) -> tuple[float, Made]:
        """Grow finer trees until one loses no more than is allowed. Return the judge's word on the best.

        `judge` gives a tree's loss over the loss allowed, and whatever it makes of the tree.
        """
        # On normal keys, a tree at the price λ loses about √(0.6·λ·spread), and has √(0.2·spread/λ) pairs.
        cheapest, dearest = (self._log_spread + log(0.2 / pairs**2) for pairs in (FREE_PAIRS, 0.7 * budget.pairs))
        log_price = max(min(2 * self._log_loss - self._log_spread - log(0.6), cheapest), dearest)
        step, last, best = 0.0, 0, None
        for _ in range(MOST_TREES):
            tree = self.grown(log_price, budget, workers)
            over, made = judge(tree)
            if best is None or over <= best[0]:
                best = over, made
            affordable = 2 * log(budget.pairs / (tree.pairs + 1))
            if over <= 1 or tree.full or affordable < 0.5:
                break
            # The pairs grow as the root of 1/price, unless the keys take few values and the tree is all but exact.
            if log(2 * (tree.pairs + 1) / (last + 1)) < step / 4:
                affordable = max(affordable, 2 * step)
            step, last = min(2.2 * log(over / AIM), affordable), tree.pairs + 1
            log_price -= step
        assert best is not None
        return best

    def grown(self, log_price: float, budget: Budget, workers: Workers) -> Grown:
        shape, values, pairs, held, work = self.shape, dict[int, Pools](), 0, 0, 0.0
        sizes = [len(self.leaves[node]) if isinstance(node, int) else 0 for node in shape.nodes]
        groups, spellings = [], []
        for place, (node, others) in enumerate(zip(shape.nodes, shape.partners, strict=True)):
            if place % 64 == 0:
                workers.report("pooling outcomes", place, len(shape.nodes))
            children = [] if isinstance(node, int) else [sizes[child] for child in node]
            count = prod(children) if children else 0
            pairs += count
            guess = min(count, 2 * max(children)) if children else sizes[place]
            # One more pool here costs a pair for each pool of each partner, and every use of the node pays its loss.
            partners = sum(sizes[other] or guess for other in others) or guess
            log_limit = log_price + log(partners / shape.uses[place])
            most = budget.most_pools(pairs, shape.uses[place])
            if all(isinstance(shape.nodes[other], int) for other in others):
                most = int(most * budget.spare) if others else min(most, budget.root)
            if isinstance(node, int):
                pools, grouped, spelled = self._leaf(node, log_limit, most)
            else:
                pools, grouped, spelled = self._merge(values[node[0]], values[node[1]], log_limit, most, guess)
                # Only a square with no more pools than its child is checked at the lower price.
                work += count * (
                    budget.square if node[0] == node[1] and len(pools) <= 1.2 * children[0] else budget.product
                )
            for child in shape.spent(place):
                del values[child]
            values[place], sizes[place] = pools, len(pools)
            held += len(pools) * partners * (len(pools) > 0.9 * most and bool(others))
            groups.append(grouped)
            spellings.append(spelled)
        return Grown(
            shape, groups, paid_for(work, groups, spellings), values[len(shape.nodes) - 1], pairs, 2 * held > pairs
        )

    def _leaf(self, site: int, log_limit: float, most: int) -> tuple[Pools, NDArray[np.int32], Any]:
        leaf = self.leaves[site]
        if not self.pooled[site]:
            return leaf, np.arange(len(leaf), dtype=np.int32), None
        return self._listed(leaf, log_limit, most)

    def _listed(self, pools: Pools, log_limit: float, most: int) -> tuple[Pools, NDArray[np.int32], Any]:
        order = np.argsort(pools.keys)
        pools = pools.taken(order)
        starts = runs(pools, self.weighing, log_limit, most)
        groups = groups_of(order, starts)
        return pools.added(starts, self.weighing.small_keys).steadied(), groups, witness.integers(groups.tolist())

    def _merge(
        self, left: Pools, right: Pools, log_limit: float, most: int, guess: int
    ) -> tuple[Pools, NDArray[np.int32], Any]:
        """Keys add under ⊗, so cuts through the sums of their labels describe the groups in a short witness."""
        pairs, small = left.times(right), self.weighing.small_keys
        # Rounding the keys to this grid costs about 2% of what the joins do.
        grid = 0.2 * exp(min((log_limit + log(guess) - np.max(self.weighing.log_factor(np.zeros(1)))) / 2, 40))
        labels = _labels(left.keys, right.keys, grid, self._infinite) if len(pairs) > PLAIN_PAIRS else None
        if labels is None:
            return self._listed(pairs, log_limit, most)
        sums = (labels[0][:, None] + labels[1]).ravel()
        order = np.argsort(sums)
        sums = sums[order]
        edges = np.concatenate([[0], np.flatnonzero(sums[1:] != sums[:-1]) + 1])
        cells = pairs.taken(order).added(edges, small)
        starts = runs(cells, self.weighing, log_limit, most)
        # A list of cuts may not be empty, so a single group has one that no sum reaches.
        cuts = sums[edges[starts[1:]]] if len(starts) > 1 else sums[-1:] + 1
        return (
            cells.added(starts, small).steadied(),
            groups_of(order, edges[starts]),
            spelled_cuts(labels[0], labels[1], cuts),
        )


def paid_for(work: float, groups: list[NDArray[np.int32]], spellings: list[Any]) -> list[Any]:
    """The same groupings, with the smallest merges listed pair by pair until the step is long enough for its work."""

    def length(spelled: Any) -> int:
        return sum(map(len, spelled.values())) if isinstance(spelled, dict) else len(spelled or "")

    spellings, missing = list(spellings), (work - DRAWN) / EARNED - sum(map(length, spellings))
    for place in sorted(range(len(groups)), key=lambda place: len(groups[place])):
        if missing > 0 and isinstance(spellings[place], dict):
            listed = witness.integers(groups[place].tolist())
            missing, spellings[place] = missing - len(listed) + length(spellings[place]), listed
    return spellings


def spelled_cuts(left: NDArray[np.int64], right: NDArray[np.int64], cuts: NDArray[np.int64]) -> Witness:
    return {key: witness.integers(x.tolist()) for key, x in (("left", left), ("right", right), ("cuts", cuts))}


def _labels(left: Array, right: Array, grid: float, infinite: float) -> list[NDArray[np.int64]] | None:
    """The keys in units of the grid, or None if they span more digits than a double has."""
    keys = np.concatenate([left, right])
    finite = np.abs(keys) < infinite
    largest = np.abs(keys[finite]).max(initial=grid)
    if largest >= grid * 2**48:
        return None
    labels = np.rint(np.where(finite, keys, 4 * largest * np.sign(keys)) / grid).astype(np.int64)
    return [labels[: len(left)], labels[len(left) :]]


def groups_of(order: Indices, starts: Indices) -> NDArray[np.int32]:
    """The group of each item, when the items in this order are cut into runs."""
    groups = np.empty(len(order), np.int32)
    groups[order] = np.arange(len(starts), dtype=np.int32).repeat(np.diff(starts, append=len(order)))
    return groups


def _jump(leaf: Pools, tilt: float) -> float:
    """The size of the keys that carry a site's variance. Sites alike in this have sums that nearly coincide."""
    sizes = np.minimum(np.abs(leaf.keys), 100)
    weights = np.exp(leaf.log_weights(tilt)) * sizes**2
    return float(weights @ sizes / (weights.sum() + 5e-324))
