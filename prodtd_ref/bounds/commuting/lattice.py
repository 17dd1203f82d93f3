"""A tree whose pools each hold one exact likelihood ratio, for the upper bound on a small δ.

A pool of unlike ratios adds to that bound in proportion to its whole weight, however far it lies from the threshold.
So each outcome is split between two neighbouring ratios of a lattice, which can only raise δ. Sums of keys then stay
on the lattice, and only outcomes too rare to matter are pooled. This is the "connect the dots" of privacy accounting.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...parallel.workers import Workers
from ..trees.classical import Grown, Witness, groups_of, paid_for, spelled_cuts
from ..trees.pools import INFINITE, Pools
from ..trees.shape import Shape

Labels = NDArray[np.int64]

# Labels past the lattice. Any pair with an outcome that σ lacks is SURE, and any other with a RARE one is RARE.
RARE, SURE = -(1 << 40), 1 << 42


def labels_of(leaf: Pools, step: float) -> Labels:
    """For a leaf whose finite keys lie on a lattice of this step."""
    finite = (leaf.logs[:2] > -INFINITE / 2).all(axis=0)
    labels = np.rint(np.where(finite, leaf.keys - leaf.keys[finite.argmax()], 0) / step).astype(np.int64)
    return np.where(finite, labels, np.where(leaf.keys > INFINITE / 2, SURE, RARE))


def grown(shape: Shape, leaves: Sequence[Pools], step: float, log_rare: float, price: float, workers: Workers) -> Grown:
    """All the rare pools together hold under e^log_rare of ρ. The checker charges at most `price` for a pair."""
    values: dict[int, tuple[Pools, Labels]] = {}
    spellings: list[Witness | None] = []
    groups, pairs = [], 0
    for place, node in enumerate(shape.nodes):
        if place % 64 == 0:
            workers.report("adding up the tail", place, len(shape.nodes))
        if isinstance(node, int):
            values[place] = leaves[node], labels_of(leaves[node], step)
            groups.append(np.arange(len(leaves[node]), dtype=np.int32))
            spellings.append(None)
            continue
        (left, first), (right, second) = values[node[0]], values[node[1]]
        sums = (first[:, None] + second).ravel()
        order = np.argsort(sums, stable=True)
        sums, pairs = sums[order], pairs + len(sums)
        edges = np.flatnonzero(np.diff(sums, prepend=4 * RARE))
        cells, labels = left.times(right).taken(order).added(edges, False), sums[edges]
        starts, kept = _trimmed(cells, labels, log_rare - np.log(2.0 * shape.uses[place] * len(shape.nodes)))
        values[place] = cells.added(starts, False), kept
        groups.append(groups_of(order, edges[starts]))
        spellings.append(spelled_cuts(first, second, labels[starts[1:]] if len(starts) > 1 else labels[-1:] + 1))
        for child in shape.spent(place):
            del values[child]
    return Grown(
        shape, groups, paid_for(pairs * price, groups, spellings), values[len(shape.nodes) - 1][0], pairs, False
    )


def _trimmed(cells: Pools, labels: Labels, log_rare: float) -> tuple[NDArray[np.intp], Labels]:
    """Where each pool starts among the cells, and its label. Either tail becomes one rare pool."""
    begin, end = np.searchsorted(labels, [RARE // 2, SURE // 2]).tolist()
    logs = cells.logs[0, begin:end]
    low, high = (int(np.searchsorted(np.logaddexp.accumulate(tail), log_rare)) for tail in (logs, logs[::-1]))
    first = begin + low
    last = max(end - high, first)
    starts = np.unique([0, *range(first, last + 1), end])
    starts = starts[starts < len(labels)]
    least = labels[first] if first < last else 0
    return starts, np.where(
        starts >= end, SURE, np.where((first <= starts) & (starts < last), labels[starts] - least, RARE)
    )
