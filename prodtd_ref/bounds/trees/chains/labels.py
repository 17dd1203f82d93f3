"""Choose a chain's labels: a lattice for the usual keys, and ever wider classes for rare large ones.

A key is a log-likelihood ratio over the scale. Rounding it to a lattice of step u hides the variance u²/12. That is
paid once for each site, but less of it if the site's own keys are rounded together and then shift all labels alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log, log2
from typing import NamedTuple

import numpy as np

from .side import LARGEST_KEY, TINY, Array, Side

# Beyond the lattice, each class of keys is this many times wider than the last. Wider ones are fewer and lose more.
WIDENING = 1.4
# The lattice spans all but this weight at either end. A smaller one follows the tails further with coarser steps.
TAIL = 1e-3
# The lattice ends at this many times the spread of all keys, so that a rare large key cannot stretch it.
REACH = 5.0
# Leaving out light labels may lose this share of what the lattice loses. A fitted lattice loses far less.
PRUNING, FITTED_PRUNING = 0.3, 0.015
# The offsets of the lattice that are tried for each site.
OFFSETS = np.arange(8)[:, None] / 8
# The steps that are tried for a long run, over the one that it wants. Keys past so many steps are not fitted.
FITTED, FITTED_REACH = np.geomspace(0.75, 1.25, 32), 100


class Marks(NamedTuple):
    """For each label: its key, the square of its defect beyond the usual, and its weight."""

    keys: Array
    squares: Array
    weights: Array


def marks_of(side: Side, sums: Array) -> Marks:
    """For outcomes with these traces."""
    weights, bias, defect = side.moments(sums)
    plain = _clipped(np.abs(bias) * (side.unit / 2), 1e-9, 1 - 1e-6)
    keys = _clipped(bias * (np.arctanh(plain) / plain), -LARGEST_KEY, LARGEST_KEY)
    return Marks(keys, np.maximum(defect**2 - defect[weights.argmax()] ** 2, 0), weights)


def _clipped(values: Array, low: float, high: float) -> Array:
    """Several times quicker than `np.clip` on a few numbers."""
    found: Array = np.minimum(np.maximum(values, low), high)
    return found


@dataclass(frozen=True)
class Grid:
    """`spread` is that of the key at the root, and `threshold` the size of the key at which a test decides.

    A lattice has steps of at least `finest`, and about `most` points at most. `rarity` is the least weight that counts.
    """

    spread: float
    threshold: float
    finest: float
    most: int
    rarity: float
    pruning: float = PRUNING

    def tells(self, outcomes: Marks, uses: int) -> bool:
        """Whether these outcomes differ by enough to move a label."""
        keys = outcomes.keys
        return bool(
            keys.max() - keys.min() > self.finest / uses**0.5 / 2 or outcomes.squares.max() > self.spread**2 / 4
        )

    def sums(self, left: Marks, right: Marks, weights: Array, step: float, uses: int) -> tuple[Array, Marks, float]:
        """The label of each pair, given its weight; the labels' marks; and the new step, which is at least `step`."""
        keys, weights = (left.keys[:, None] + right.keys).ravel(), weights.ravel()
        centre, low, high = self._extent(keys, weights, uses)
        wanted = max(self.finest / uses**0.5, (high - low) / self.most)
        edge = 1.2 * max(high, -low) + 1.5 * max(step, wanted)
        if wanted > step:
            # A merge of two memories doubles its step or keeps it, as any other ratio would blur all labels anew.
            doubled = step and len(right.keys) >= len(left.keys) / 2
            step = step * 2 ** round(log2(wanted / step)) if doubled else 2 ** (ceil(2 * log2(wanted)) / 2)
        elif len(right.keys) < len(left.keys):
            rounded, offset, _ = _rounded(right, step, 2 * edge)
            keys, centre = (left.keys[:, None] + rounded).ravel(), step * round((centre - offset) / step)
        keys, squares = keys - centre, (left.squares[:, None] + right.squares).ravel()
        points, inside = np.floor(keys / step + 0.49), np.abs(keys) <= edge
        classes = np.sign(keys) * (ceil(edge / step) + 1 + np.floor(np.log(np.abs(keys) / edge + TINY) / log(WIDENING)))
        codes = np.where(inside, points, classes) + 1e5 * np.rint(np.log2(1 + squares / (self.spread**2 + keys**2)))
        _, first, labels = np.unique(codes, return_index=True, return_inverse=True)
        marks = _pooled(Marks(keys, squares, weights), labels)
        marks = marks._replace(keys=np.where(inside[first], points[first] * step, marks.keys))
        allowance = self.pruning * self.rarity * step**2 / (48 * self.spread * self.most**0.5)
        while True:
            targets, marks = self._pruned(marks, allowance)
            labels, allowance = targets[labels], allowance * 16
            if len(marks.keys) <= 1.5 * self.most + 6:
                return labels.reshape(len(left.keys), -1), marks, step

    def _extent(self, keys: Array, weights: Array, uses: int) -> tuple[float, float, float]:
        """The median key, and the ends of the usual keys around it."""
        order = keys.argsort()
        keys, weights = keys[order], weights[order]
        centre = keys[weights.cumsum().searchsorted(weights.sum() / 2)]
        near = (weights * (np.abs(keys - centre) <= (REACH * self.spread + self.threshold) / uses**0.5)).cumsum()
        low, high = keys[near.searchsorted(near[-1] * np.array([TAIL * self.rarity, 1 - TAIL * self.rarity]))]
        return float(centre), float(low - centre), float(high - centre)

    def _pruned(self, marks: Marks, allowance: float) -> tuple[Array, Marks]:
        """Add each label to a heavier one where that costs little, by Ward's rule for Σ weight·√(key² + the rest)."""
        keys, squares, weights = marks
        if len(keys) == 1:
            return np.zeros(1, np.intp), marks
        rest = np.sqrt(squares + self.spread**2)
        gap, moments = np.hypot(keys[:, None] - keys, rest[:, None] - rest), weights * (keys**2 + rest**2)
        cost = gap * weights[:, None] / np.sqrt(weights[:, None] + weights)
        cost *= gap * weights / (2 * np.sqrt(moments[:, None] + moments))
        rank = weights.argsort(kind="stable").argsort()
        stays = ~((cost <= allowance) & (rank[:, None] < rank)).any(axis=1)
        targets = np.flatnonzero(stays)[cost[:, stays].argmin(axis=1)]
        stays |= cost[np.arange(len(keys)), targets] > 4 * allowance
        targets = (stays.cumsum() - 1)[np.where(stays, np.arange(len(keys)), targets)]
        pooled = _pooled(marks, targets)
        return targets, pooled._replace(keys=keys[stays])


def fitted_step(sites: Sequence[tuple[Marks, int]], wanted: float) -> float:
    """A step near the one `wanted` whose lattice lies close to the keys of these sites, which recur so often."""

    def blur(step: float) -> float:
        return sum(times * _rounded(marks, step, FITTED_REACH * wanted)[2] for marks, times in sites) * step

    return float(min(wanted * FITTED, key=blur))


def _rounded(marks: Marks, step: float, edge: float) -> tuple[Array, float, float]:
    """The keys less an offset, and rounded to the lattice unless they are far out; that offset; and the variance that
    rounding hides, in squared steps.
    """
    heaviest = marks.keys[marks.weights.argmax()]
    keys = marks.keys - heaviest
    near = np.abs(keys) <= edge
    points = np.rint(np.where(near, keys, 0) / step + (OFFSETS - 0.44))
    errors, weights = points - np.where(near, keys, 0) / step, marks.weights * near / (marks.weights * near).sum()
    hidden = errors**2 @ weights - (errors @ weights) ** 2
    best = hidden.argmin()
    return np.where(near, points[best] * step, keys), float(heaviest - errors[best] @ weights * step), hidden[best]


def _pooled(marks: Marks, groups: Array) -> Marks:
    """The variance of the keys in a group counts as a defect."""
    weights = np.bincount(groups, marks.weights)
    shares = marks.weights / weights[groups]
    keys = np.bincount(groups, shares * marks.keys)
    squares = np.bincount(groups, shares * (marks.squares + (marks.keys - keys[groups]) ** 2))
    return Marks(keys, np.minimum(squares, LARGEST_KEY**2), weights)
