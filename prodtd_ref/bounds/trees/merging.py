"""Merge tables of branches, or of measurement outcomes, over all sites and copies."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...arithmetic import witness
from ...parallel.workers import Workers, chunks
from . import tables
from .nodes import Part, Tree, Witness
from .pooling import LARGEST_KEY, Binning, keys_of, neighbours, weights_of
from .setting import Setting
from .tables import Array, Groups

Leaf = tuple[Part[Array], int]

# Up to this many pairs, each stays a branch of its own.
UNSORTED_PAIRS = 4
# Up to this many pairs, a plain list of groups is as short as labels and cuts.
PLAIN_PAIRS = 64
# Walls between branches of unlike defect, for each unit of arcsinh(defect / scale).
WALLS = 3
UNDERFLOW = 1e-315


def combine(leaves: Sequence[Leaf], setting: Setting, binning: Binning, workers: Workers, stage: str) -> Part[Array]:
    """The tree over leaves with their copies."""
    parts = workers.map(stage, partial(_subtree, setting, binning), chunks(leaves))
    return _subtree(setting, binning, [(part, 1) for part in parts])


def _subtree(setting: Setting, binning: Binning, leaves: Sequence[Leaf]) -> Part[Array]:
    tree = Tree(partial(_merge, setting, binning))
    with np.errstate(all="ignore"):
        tree.fold([tree.power(tree.graft(part), copies) for part, copies in leaves])
    return tree.finish()


def _merge(setting: Setting, binning: Binning, left: Array, right: Array, times: int) -> tuple[Array, Witness]:
    pairs = tables.product(left, right, setting)
    groups, pools = np.arange(pairs.shape[1]), None
    if len(groups) > UNSORTED_PAIRS:
        defect = _defects(pairs, setting) if binning.tails else np.zeros(len(groups))
        walls = np.rint(WALLS * np.arcsinh(defect)).astype(np.intp)
        a, b = _keys(left, setting, binning), _keys(right, setting, binning)
        fits = max(np.abs(a).max(), np.abs(b).max()) < LARGEST_KEY * binning.grid(times)
        if len(groups) > PLAIN_PAIRS and walls.min() == walls.max() and fits:
            groups, pools = _by_label(a, b, pairs, defect.min(), times, setting, binning)
        else:
            groups = _by_key((a[:, None] + b).ravel(), pairs[0] + pairs[1], defect, walls, times, binning)
    table = tables.steadied(tables.grouped(pairs, groups), setting)
    return table, {"pools": pools or witness.integers(groups.tolist())}


def _keys(table: Array, setting: Setting, binning: Binning) -> Array:
    """The weight of two rare events can underflow while their h still counts, so they are kept out of the middle."""
    p, q, _, d, _ = table
    keys = keys_of(p, q, d * 2.0**setting.half_exponent / (p + q + 5e-324) * setting.lift, binning)
    return np.where(p + q > UNDERFLOW, keys, min(binning.horizon / binning.scale, LARGEST_KEY))


def _defects(table: Array, setting: Setting) -> Array:
    """2√(pq − g²)/(p + q) over the scale: the part of a branch's bound that its likelihood ratio does not explain."""
    p, q, g, d, h = table
    total = p + q + 5e-324
    whole = np.sqrt(h) / np.sqrt(total) * np.sqrt(1 + 2 * g / total)
    bias = np.abs(d) * 2.0**setting.half_exponent / total
    defects: Array = np.fmin(np.sqrt(np.maximum(whole - bias, 0)) * np.sqrt(whole + bias) * setting.lift, LARGEST_KEY)
    defects[(total <= UNDERFLOW) & (h > 0)] = LARGEST_KEY
    return defects


def _by_key(keys: Array, total: Array, defect: Array, walls: Groups, times: int, binning: Binning) -> Groups:
    order = np.lexsort((keys, walls))
    weights, width = weights_of(total, keys, binning), np.hypot(binning.reach, defect)
    groups = np.empty(len(keys), np.intp)
    groups[order] = neighbours(weights[order], keys[order], width[order], walls[order], times, binning)
    return groups


def _by_label(
    a: Array, b: Array, pairs: Array, defect: float, times: int, setting: Setting, binning: Binning
) -> tuple[Groups, Any]:
    """Keys add under ⊗, so cuts through the sums of the labels describe the groups in a short witness."""
    a, b = np.rint(a / binning.grid(times)), np.rint(b / binning.grid(times))
    sums, cells = np.unique((a[:, None] + b).ravel(), return_inverse=True)
    table = tables.grouped(pairs, cells)
    keys = np.where(table[0] + table[1] > UNDERFLOW, _keys(table, setting, binning), sums * binning.grid(times))
    walls = np.zeros(len(sums), np.intp)
    weights, width = weights_of(table[0] + table[1], keys, binning), np.full(len(sums), np.hypot(binning.reach, defect))
    changes = np.diff(neighbours(weights, keys, width, walls, times, binning)) > 0
    # Doubles round a sum above 2^53 and the checker does not, so no cut may fall between sums that close.
    changes &= np.diff(sums) > 1e-14 * np.maximum(np.abs(sums[:-1]), np.abs(sums[1:]))
    groups = np.concatenate([[0], changes.cumsum()])[cells]
    if not changes.any():
        return groups, None
    cuts = np.ceil((sums[:-1] + sums[1:])[changes] / 2)
    spelled = [witness.integers(map(int, x.tolist())) for x in (a, b, cuts)]
    return groups, dict(zip(("left", "right", "cuts"), spelled, strict=True))
