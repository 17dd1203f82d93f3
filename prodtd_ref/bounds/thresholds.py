"""Choose the threshold c of the soft test that says "ρ" with the amplitude P/(P + cQ).

Its two errors (a, b) show that a + cb ≤ Err(c), and that (a/s, b/(1 − s)) is a point for every s in (0, 1).
"""

from collections.abc import Callable
from math import expm1, log

import numpy as np

from .question import LARGEST_LOG_SLOPE

# From ln c to ln a, which rises with it, and ln b, which falls.
LogErrors = Callable[[float], tuple[float, float]]

# The best threshold is sought within this distance in ln c, and to this accuracy. An error of x costs about x².
REACH, TOLERANCE = 16.0, 0.02


def log_error_below(errors: LogErrors, log_gamma: float) -> float:
    log_a, log_b = errors(log_gamma)
    return float(np.logaddexp(log_a, log_gamma + log_b))


def best_for_error(errors: LogErrors, log_gamma: float) -> tuple[float, float]:
    """The ln c that makes (√a + √(γb))² least, and the logarithm of that bound on Err(γ)."""

    def bound(t: float) -> float:
        log_a, log_b = errors(t)
        return 2 * float(np.logaddexp(log_a / 2, (log_gamma + log_b) / 2))

    return _least(bound, log_gamma - REACH, log_gamma + REACH)


def crossing(errors: LogErrors, log_alpha: float) -> float:
    """The ln c at which a = α, or the end of the range where there is none."""
    # SciPy takes half a second to load, and most runs never come here.
    from scipy.optimize import brentq

    def excess(u: float) -> float:
        return max(errors(float(np.sinh(u)))[0] - log_alpha, -1e300) if log_alpha > -np.inf else 1.0

    near, far, end = 0.0, 1.0 if excess(0) < 0 else -1.0, float(np.arcsinh(LARGEST_LOG_SLOPE))
    while excess(far) * far < 0:
        if abs(far) >= end:
            return float(np.sinh(far))
        near, far = far, float(np.clip(far + np.sign(far) * 1.5, -end, end))
    return float(np.sinh(brentq(excess, near, far, xtol=1e-3 / np.cosh(far))))


def best_for_beta(errors: LogErrors, log_alpha: float, highest: float) -> tuple[float, float]:
    """The ln c below `highest` that makes b/(1 − a/α) least, and the logarithm of that bound on β."""

    def bound(t: float) -> float:
        log_a, log_b = errors(t)
        return log_b - log(-expm1(log_a - log_alpha)) if log_a < log_alpha else 1e6 + t

    return _least(bound, highest - REACH - abs(highest) / 4, highest)


def _least(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": TOLERANCE})
    return float(found.x), float(found.fun)
