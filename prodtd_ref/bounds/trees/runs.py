"""Choose which neighbours in ln(p/q) to add together.

Adding two pools raises Σ p^(1−s)q^s. For close keys that rise is s(1 − s)/2 times the variance of the key that the
sum hides, and every tree rule loses in proportion. The tilt s makes the sum weigh the outcomes on which tests err.
Under a negative tilt it weighs those that make up δ, and falls where it would otherwise rise.
"""

from dataclasses import dataclass
from math import expm1, log

import numpy as np

from .pools import INFINITE, Array, Indices, Pools, log_sum

# Keys closer than this cost what the variance says, within 3%. Wider gaps take the exact and dearer formula.
CLOSE = 0.1
# Joins that cost under e^-this of the limit count as equally cheap, so that many can be made in one round.
TIE = 2.5
# The rounds end when one joins under this part of the pools. Going on would save the checker less than it costs.
LAST_ROUND = 0.02
# The tilts that serve a whole curve. With fewer, the stretches between them are pooled too coarsely.
CURVE_TILTS = np.linspace(0, 1, 17)


@dataclass(frozen=True)
class Weighing:
    """`tilt` is s. With `whole_curve`, each pool counts as under the tilt at which it weighs most.

    `reach` is D where that is small, and else 1. Costs are then parts of D, and fall off at keys beyond it.
    """

    tilt: float = 0.5
    reach: float = 1.0
    whole_curve: bool = False

    @property
    def key_scale(self) -> float:
        """The size of the differences in keys that matter."""
        return min(self.reach, 1 / max(abs(self.tilt), 1))

    @property
    def small_keys(self) -> bool:
        return self.key_scale < 1e-3

    def log_factor(self, keys: Array) -> Array | float:
        if self.reach == 1:
            return 0.0
        factor: Array = np.log((1 - self.reach) / np.hypot(self.reach, keys) + 1) - log(self.reach)
        return factor

    def log_variance(self, pools: Pools) -> float:
        """What it would cost to add all the pools, if their keys were close."""
        logs = pools.log_weights(self.tilt)
        with np.errstate(divide="ignore"):
            squares = 2 * np.log(np.abs(pools.keys - np.exp(logs) @ pools.keys))
        return float(log_sum(np.maximum(logs + squares + self.log_factor(pools.keys), -1e300)))


def runs(pools: Pools, weighing: Weighing, log_limit: float, most: int) -> Indices:
    """Where each run begins, for pools listed by key. No single join may hide more variance than the limit.

    The limit rises if it would leave more than `most` runs. This is Ward's clustering, with all locally
    cheapest joins made in one round.
    """
    if weighing.tilt < 0 and (finite := int(np.count_nonzero(pools.keys < INFINITE / 2))) < len(pools):
        others = runs(pools.taken(np.arange(finite)), weighing, log_limit, most) if finite else np.arange(0)
        return np.append(others, finite)
    s, weights, keys = weighing.tilt, pools.log_weights(weighing.tilt), pools.keys
    starts, unit = np.arange(len(pools)), log(abs(s * (1 - s)) / 2)
    if log_limit + unit > -5:
        # A limit so loose is one on the logarithm of the sum.
        rise = float(np.exp(min(log_limit + unit, 700)))
        log_limit = rise + log(-expm1(-rise)) - unit
    # Equal keys that were added up in different orders differ by about this much.
    noise = 1e-13 * (min(1.0, 1e3 * weighing.key_scale) + np.abs(keys)) * (1 + np.minimum(-weights, 1e3))
    offsets = log_sum(weights + (s - CURVE_TILTS[:, None]) * keys) if weighing.whole_curve else None
    while len(starts) > 1:
        cost, joined_weights, joined_keys = _joins(weights, keys, s, unit)
        cost += weighing.log_factor(joined_keys)
        if offsets is not None:
            cost += ((s - CURVE_TILTS[:, None]) * joined_keys - offsets[:, None]).max(axis=0)
        cost[np.abs(keys[1:] - keys[:-1]) <= noise[starts[1:]]] = -np.inf
        cost = np.maximum(cost, log_limit - TIE)
        chosen = cost <= log_limit
        # Among equal costs every other one wins, so that no pool is in two joins.
        first = cost[:-1] < cost[1:]
        first[::2] = cost[:-1:2] <= cost[1::2]
        chosen[:-1] &= first
        chosen[1:] &= ~first
        at = np.flatnonzero(chosen)
        kept = np.ones(len(starts), bool)
        kept[at + 1] = False
        weights, keys = weights.copy(), keys.copy()
        weights[at], keys[at] = joined_weights[at], joined_keys[at]
        weights, keys, starts = weights[kept], keys[kept], starts[kept]
        if len(at) <= LAST_ROUND * len(starts):
            if len(starts) <= most:
                break
            log_limit = max(log_limit, float(np.quantile(cost, min(1 - most / len(starts) + LAST_ROUND, 0.5))))
    return starts


def _joins(weights: Array, keys: Array, s: float, unit: float) -> tuple[Array, Array, Array]:
    """For each two neighbours: ln of the cost of joining them, and ln of the weight and the key of their sum."""
    rises, gaps = weights[1:] - weights[:-1], keys[1:] - keys[:-1]
    # All is taken from the heavier of the two, so that a rare outcome is not lost in its rounding.
    right = rises > 0
    heavy, ratio, gaps = np.maximum(weights[1:], weights[:-1]), -np.abs(rises), np.where(right, -gaps, gaps)
    growth = np.log1p(np.exp(ratio))
    sizes = np.abs(gaps)
    cost, shift = ratio - growth + 2 * np.log(sizes + 5e-324), gaps * np.exp(ratio - growth)
    if len(far := np.flatnonzero(sizes * max(abs(s), 1) > CLOSE)):
        p, q = np.logaddexp(0, ratio[far] + np.array([[s], [s - 1]]) * gaps[far])
        # Under a steep tilt a far gap can be tiny, and p − q would cancel.
        near = np.log1p(np.expm1(np.clip(gaps[far], -1, 1)) * -np.expm1(-q))
        moved = np.where(sizes[far] < 1, near, p - q)
        exact = p - s * moved
        cost[far] = exact + np.log(np.abs(np.expm1(np.minimum(growth[far] - exact, 700))) + 5e-324) - unit
        growth[far], shift[far] = exact, moved
    return heavy + cost, heavy + growth, np.where(right, keys[1:], keys[:-1]) + shift
