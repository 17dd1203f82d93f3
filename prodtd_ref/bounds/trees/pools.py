"""Pools of classical outcomes, as logarithms, so that doubles can follow any number of copies and any error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Pools:
    """`logs` has one column a pool, and the rows ln p, ln q and ln g, for p = ΣP, q = ΣQ and g = Σ√(PQ).

    `keys` holds ln(p/q), to relative accuracy however small it is. `totals` holds ln Σp, ln Σq and ln Σg over all
    pools, likewise. Repeated squaring would double any drift in those, so each new node is scaled back to them.
    """

    logs: Array
    keys: Array
    totals: Array

    def __len__(self) -> int:
        return len(self.keys)

    @staticmethod
    def of(outcomes: Sequence[tuple[arb, arb]]) -> "Pools":
        """From positive pairs (P, Q), at the precision in force."""
        rows = [(p, q, (p * q).sqrt()) for p, q in outcomes]
        logs = np.array([[float(x.log()) for x in row[:2]] for row in rows]).T
        keys = np.array([float((p / q).mid().log()) for p, q in outcomes])
        totals = np.array([float(sum(column, arb(0)).mid().log()) for column in zip(*rows, strict=True)])
        return Pools(np.vstack([logs, logs.mean(axis=0)]), keys, totals)
