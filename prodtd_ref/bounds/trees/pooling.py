"""Choose which branches to add together: neighbours in likelihood ratio, while that costs little.

Adding branches of weights w, w′ whose keys z = ½ ln(p/q) differ by Δ hides the variance ww′Δ²/(w + w′).
That costs about as much in D as the density of the final key near −z, which falls off beyond `reach`.
"""

from dataclasses import dataclass, replace

import numpy as np

from .tables import Array, Groups

LARGEST_KEY = 1e305


@dataclass(frozen=True)
class Binning:
    """Keys and `reach` are in units of `scale`, a guess at D. A merge may cost `tolerance` of D.

    Near D = 1 the weights are p^tilt · q^(1 − tilt), which single out the outcomes on which errors are made.
    A ratio beyond exp(2 · horizon) counts as infinite. The upper bound sets `tails`, as it needs large keys
    resolved too. It also keeps unlike defects apart.
    """

    scale: float
    tolerance: float
    most: int
    tails: bool
    reach: float = 1.0
    tilt: float = 0.5
    horizon: float = 12.0

    def grid(self, times: int) -> float:
        """A step for the keys so fine that rounding to it costs less than a merge may."""
        return float((self.tolerance / times) ** 0.5)

    def refined(self, tolerance: float, most: int) -> "Binning":
        return replace(self, tolerance=tolerance, most=min(self.most, most))


def keys_of(p: Array, q: Array, bias: Array, binning: Binning) -> Array:
    """½ ln(p/q) / scale, given bias = (p − q)/(p + q) / scale."""
    plain = bias * binning.scale
    size = np.clip(np.abs(plain), 1e-10, 0.5)
    far = np.clip((np.log(p) - np.log(q)) / 2, -binning.horizon, binning.horizon) / binning.scale
    keys: Array = np.clip(np.where(size < 0.5, bias * (np.arctanh(size) / size), far), -LARGEST_KEY, LARGEST_KEY)
    return keys


def weights_of(total: Array, keys: Array, binning: Binning) -> Array:
    """p^tilt · q^(1 − tilt), normalised, from p + q and the key."""
    z = np.clip(keys * binning.scale, -binning.horizon, binning.horizon)
    weights: Array = total / total.max() * np.exp((2 * binning.tilt - 1) * z - np.logaddexp(z, -z))
    return weights / (weights.sum() or 1) + 1e-305


def neighbours(weights: Array, keys: Array, width: Array, walls: Groups, times: int, binning: Binning) -> Groups:
    """The group of each branch, for branches listed by wall and then by key. No group crosses a wall.

    This is Ward's clustering, with all locally cheapest merges made in one round. `width` is the key at which a
    branch's own cost starts to fall off. The root uses the node `times` times, and pays for each.
    """
    count, starts, limit = len(keys), np.arange(len(keys)), binning.tolerance / times
    # Each wall needs a group. With many walls, holding to `most` would force ruinous merges between two of them.
    most = binning.most + max(int(np.count_nonzero(np.diff(walls))) - binning.most // 4, 0)
    while len(starts) > 1:
        total, gap = weights[:-1] + weights[1:], np.abs(keys[1:] - keys[:-1])
        share = weights[1:] / total
        centre = keys[:-1] + share * (keys[1:] - keys[:-1])
        plain = np.clip(gap * binning.scale, 1e-10, 700)
        gap *= np.sinh(plain) / plain
        falloff = binning.reach / np.hypot(width[1:], centre)
        cost = (weights[:-1] * share * gap) * (gap * falloff * (1 if binning.tails else falloff))
        cost = np.where(walls[1:] == walls[:-1], np.fmin(cost, 1e300), np.inf)
        merged = cost <= limit
        if (excess := len(starts) - most) > 0:
            merged |= cost <= min(np.partition(cost, excess - 1)[excess - 1], 1e300)
        # Among equal costs every other one wins, so that no branch is in two merges.
        odd = np.arange(1, len(cost)) % 2 == 1
        first = np.where(odd, cost[:-1] <= cost[1:], cost[:-1] < cost[1:])
        merged[:-1] &= first
        merged[1:] &= ~first
        at = np.flatnonzero(merged)
        if not len(at):
            break
        joined = _joined(weights, keys, at, binning) if binning.reach > 1 else (total[at], centre[at])
        weights, keys, kept = weights.copy(), keys.copy(), np.ones(len(starts), bool)
        (weights[at], keys[at]), kept[at + 1] = joined, False
        weights, keys, width, walls, starts = weights[kept], keys[kept], width[kept], walls[kept], starts[kept]
    marks = np.zeros(count, np.intp)
    marks[starts[1:]] = 1
    return marks.cumsum()


def _joined(weights: Array, keys: Array, at: Groups, binning: Binning) -> tuple[Array, Array]:
    """The weight and key of merged neighbours near D = 1, where p and q add but the weights do not."""
    logs, z, s = np.log(weights), 2 * binning.scale * keys, binning.tilt
    p, q = (np.logaddexp(x[at], x[at + 1]) for x in (logs + (1 - s) * z, logs - s * z))
    return np.exp(s * p + (1 - s) * q), (p - q) / (2 * binning.scale)
