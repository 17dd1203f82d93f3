"""Pools of classical outcomes, as logarithms, so that doubles can follow any number of copies and any error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# Stands for −ln 0. No sum of finite keys comes near it, and a double still holds seven places beside it.
INFINITE = 1e9
# Below this size a key has too few digits as the difference of two logarithms.
SMALL_KEY = 1e-4


@dataclass(frozen=True)
class Pools:
    """`logs` has one column a pool, and the rows ln p, ln q and ln g, for p = ΣP, q = ΣQ and g = Σ√(PQ).

    `keys` holds ln(p/q). `totals` holds ln Σp, ln Σq and ln Σg over all pools, to relative accuracy however small
    they are. Repeated squaring would double any drift in those, so each new node is scaled back to them.
    """

    logs: Array
    keys: Array
    totals: Array

    def __len__(self) -> int:
        return len(self.keys)

    @staticmethod
    def of(outcomes: Sequence[tuple[arb, arb]]) -> "Pools":
        """From pairs (P, Q), at the precision in force."""
        zero = arb(-INFINITE).exp()
        pairs = [(p.mid() if p > 0 else zero, q.mid() if q > 0 else zero) for p, q in outcomes]
        logs = np.array([[float(x.log()) for x in pair] for pair in pairs]).T
        keys = np.array([float((p / q).mid().log()) for p, q in pairs])
        columns = zip(*((p, q, (p * q).sqrt()) for p, q in pairs), strict=True)
        totals = np.array([float(sum(column, arb(0)).mid().log()) for column in columns])
        return Pools(np.vstack([logs, logs.mean(axis=0)]), keys, totals)

    def times(self, other: "Pools") -> "Pools":
        """One pool for each pair, with the right index running fastest."""
        logs = (self.logs[:, :, None] + other.logs[:, None]).reshape(3, -1)
        return Pools(logs, (self.keys[:, None] + other.keys).ravel(), self.totals + other.totals)

    def taken(self, order: Indices) -> "Pools":
        return Pools(self.logs.take(order, axis=1), self.keys[order], self.totals)

    def added(self, starts: Indices, small_keys: bool) -> "Pools":
        """The sums of the runs that begin at `starts`. With `small_keys`, keys keep their relative accuracy."""
        if len(starts) == len(self):
            return self
        lengths = np.diff(starts, append=len(self))
        tops = np.maximum.reduceat(self.logs, starts, axis=1)
        logs = tops + np.log(np.add.reduceat(np.exp(self.logs - tops.repeat(lengths, axis=1)), starts, axis=1))
        keys = logs[0] - logs[1]
        if small_keys:
            p, q = np.exp(np.minimum(self.logs[:2] - logs[1].repeat(lengths), 1))
            excess = np.add.reduceat(np.where(self.keys > 1, p - q, q * np.expm1(np.minimum(self.keys, 1))), starts)
            keys = np.where(np.abs(keys) < SMALL_KEY, np.log1p(np.maximum(excess, -0.5)), keys)
        return Pools(logs, keys, self.totals)

    def steadied(self) -> "Pools":
        return Pools(self.logs + (self.totals - log_sum(self.logs))[:, None], self.keys, self.totals)

    def log_weights(self, tilt: float) -> Array:
        """ln p^(1−s)q^s for s = `tilt`, normalised. Under a negative tilt, pools with q = 0 are left out."""
        logs: Array = self.logs[0] - tilt * self.keys
        if tilt < 0:
            logs = np.where(self.keys > INFINITE / 2, -INFINITE, logs)
        return logs - log_sum(logs)


def log_sum(logs: Array) -> Array:
    """ln Σ e^x along the last axis. SciPy's costs twenty times as much on short rows."""
    top = logs.max(axis=-1)
    total: Array = top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))
    return total
