"""Pass between exact numbers of any size and their logarithms, which are doubles."""

from fractions import Fraction
from math import exp, floor, inf, log, log1p

from .exact import log2_ceil


def logarithm(x: Fraction) -> float:
    """ln x to nearly all of a double's digits, for x ≥ 0 however near to 0 or to 1."""
    if not x:
        return -inf
    if 1 < 2 * x < 4:
        return log1p(x - 1)
    shift = log2_ceil(x)
    return log(x / Fraction(2) ** shift) + shift * log(2)


def exponential(t: float) -> Fraction:
    """e^t, within the factor 1 ± 2⁻⁵⁰·(1 + |t|)."""
    if t == -inf:
        return Fraction(0)
    shift = floor(t / log(2))
    return Fraction(exp(t - shift * log(2))) * Fraction(2) ** shift
