"""Decide whether a matrix can be a state that was printed to four or more digits.

The numbers were rounded either to P decimal places or to S significant digits. Printers drop trailing zeros, so P and
S are the most that any entry shows. Each test below holds for every state so rounded.
"""

import re
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import rough, spelling
from .entries import two_parts
from .forms import LENGTHS, Written

FEWEST_DIGITS = 4
# Floats decide, and a defect that is exactly as large as rounding allows must pass.
_MARGIN = 1e-12


def errors(items: list[Any]) -> NDArray[np.float64]:
    """How far rounding may have moved the real or the imaginary part of each number."""
    decimals = [_decimals(item) for item in items]
    shapes = [part.as_tuple() for parts in decimals for part in parts]
    places = max((-int(shape.exponent) for shape in shapes), default=0)
    digits = max((len(shape.digits) for shape in shapes), default=0)

    def error(part: Decimal) -> float:
        last = [-places] * (places >= FEWEST_DIGITS)
        last += [part.adjusted() + 1 - digits] * bool(part and digits >= FEWEST_DIGITS)
        return 10.0 ** min(max(last), -FEWEST_DIGITS) / 2 if last else 0.0

    return np.array([max(map(error, parts), default=0.0) for parts in decimals])


def _decimals(item: Any) -> list[Decimal]:
    """The decimals in a number as it was typed or printed. A fraction has none, as it is exact."""
    if parts := two_parts(item):
        return _decimals(parts[0]) + _decimals(parts[1])
    if isinstance(item, complex | np.complexfloating):
        return _decimals(item.real) + _decimals(item.imag)
    if not isinstance(item, str) and not abs(rough.number(item)) < 1e30:
        return []
    if isinstance(item, float | np.floating):
        # A float32 that was typed as 0.5774 has more digits as a double.
        item = str(np.float32(item) if float(np.float32(item)) == item else item)
    if not isinstance(item, str | int | np.integer | Decimal):
        return []
    text = spelling.normalised(str(item))
    return [] if "/" in text else list(map(Decimal, re.findall(spelling.DECIMAL, text)))


def explains(state: Written) -> bool:
    values, error = rough.vector(state.items, pairs=True), errors(state.items)
    if not (abs(values) < 1e100).all():
        return False
    if state.form in LENGTHS:
        total = values[0].real + error[0] if state.form == "stokes" else 1
        return bool(np.linalg.norm(np.maximum(abs(values[-3:]) - error[-3:], 0)) <= total * (1 + _MARGIN))
    if state.form == "probs":
        return bool(abs(values.real.sum() - 1) <= error.sum() + _MARGIN and (values.real + error >= -_MARGIN).all())
    return _near_a_state(values.reshape(state.size, -1), error.reshape(state.size, -1))


def _near_a_state(a: rough.Floats, error: NDArray[np.float64]) -> bool:
    gap = a - a.conj().T
    if (np.maximum(abs(gap.real), abs(gap.imag)) > error + error.T + _MARGIN).any():
        return False
    if abs(a.trace().real - 1) > error.trace() + _MARGIN:
        return False
    # A state has v*ρv ≥ 0, and rounding lowers that by at most Σ error·(|Re v̄ᵢvⱼ| + |Im v̄ᵢvⱼ|).
    values, vectors = np.linalg.eigh(a - gap / 2)
    for value, v in zip(values[values < 0], vectors.T, strict=False):
        weights = np.outer(v.conj(), v)
        if value + (error * (abs(weights.real) + abs(weights.imag))).sum() < -_MARGIN:
            return False
    return True
