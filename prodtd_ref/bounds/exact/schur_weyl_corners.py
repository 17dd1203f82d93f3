"""Which Schur-Weyl blocks carry weight, and in how many of their leading rows.

For a block B of a state τ and any z ≥ 1, the rows from s on weigh at most z^−s·Σᵢ zⁱBᵢᵢ. That sum is the trace of the
same block of diag(1, z)·τ, so it follows from two eigenvalues.
"""

from fractions import Fraction
from math import ceil, lgamma, log, log1p, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.logarithms import logarithm

# With more blocks than this, listing them would cost more than any budget allows for the whole rule.
_MOST_BLOCKS = 50_000
# Stands for log 0, so that 0·log 0 is 0.
_LOG_ZERO = -1e30


class Qubit(NamedTuple):
    """The state CC* with C = [[√a, 0], [√u, √δ]]."""

    a: Fraction
    u: Fraction
    delta: Fraction


class Corner(NamedTuple):
    """The leading `size` rows and columns of block k. It `matters` if ρ has any weight there to speak of."""

    k: int
    size: int
    matters: bool
    log2_weight: int


def corners(rho: Qubit, sigma: Qubit, copies: int, lost: Fraction, gamma: Fraction) -> list[Corner] | None:
    """Corners that miss a weight below `lost` of ρ and below (lost/γ)² of σ, or None if there are too many.

    The corners that do not matter hold a weight below `lost` of ρ as well.
    """
    budgets = _log(lost) - log(8), 2 * (min(_log(lost / gamma), 0) - log(8))
    windows = [_window(rho, copies, budgets[0]), _window(sigma, copies, budgets[1])]
    if sum(map(len, windows)) > _MOST_BLOCKS:
        return None
    ks = np.array(sorted({*windows[0], *windows[1]}), dtype=float)
    multiplicity = np.array([lgamma(copies + 1) - lgamma(k + 1) - lgamma(copies - k + 2) for k in ks])
    multiplicity += np.log(copies - 2 * ks + 1)
    sizes, weights = [], []
    for state, each in ((rho, budgets[0] - log(len(ks))), (sigma, budgets[1] - log(len(ks)))):
        weights.append(multiplicity + _log_trace(state, copies, ks, 0.0))
        needed = np.where(weights[-1] <= each, 0, copies - 2 * ks + 1)
        for log_z in np.geomspace(1e-3, -2 * each, 96):
            needed = np.minimum(needed, np.ceil((multiplicity + _log_trace(state, copies, ks, log_z) - each) / log_z))
        sizes.append(np.maximum(needed, 0))
    return [
        Corner(int(k), int(max(first, second)), bool(first), ceil(weight / log(2)))
        for k, first, second, weight in zip(ks, *sizes, np.maximum(*weights), strict=True)
        if first or second
    ]


def _window(state: Qubit, copies: int, budget: float) -> range:
    """The blocks outside this range weigh under 2·e^budget.

    Block k weighs at most N + 1 times the chance of k successes at the smaller eigenvalue; Bernstein bounds those.
    """
    det = state.a * state.delta
    smaller = 2 * float(det) / (1 + sqrt(1 - 4 * det))
    depth, mean = log(copies + 1) - budget, copies * smaller
    reach = sqrt(2 * mean * depth) + depth + 1
    return range(max(int(mean - reach), 0), min(int(mean + reach), copies // 2) + 1)


def _log_trace(state: Qubit, copies: int, ks: NDArray[np.float64], log_z: float) -> NDArray[np.float64]:
    """A bound on log Tr (det^k·Sym^(N−2k)) of diag(1, z)·τ."""
    log_det = _log(state.a * state.delta) + log_z
    log_sum = float(np.logaddexp(_log(state.a), _log(1 - state.a) + log_z))
    x = min(4 * float(np.exp(log_det - 2 * log_sum)), 1.0)
    # The eigenvalues differ by `gap` times their sum. The margin covers rounding where they nearly meet.
    gap = sqrt(1 - x + 1e-14 * x)
    log_larger = log_sum + log1p(-x * (1 - 1e-14) / (2 + 2 * gap))
    n = copies - 2 * ks
    return ks * (log_det - log_z) + n * log_larger + np.log(np.minimum(n + 1, (1 + gap) / (2 * gap)))


def _log(x: Fraction) -> float:
    return logarithm(x) if x else _LOG_ZERO
