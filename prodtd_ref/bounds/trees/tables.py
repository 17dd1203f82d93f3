"""Branches in doubles, for choosing groups and predicting a claim at any scale of D.

A table has one column a branch, and the rows p, q, g, d = p − q and h = p + q − 2g. The last two have their own
recurrences, as subtraction would lose them when D is small. With `unit` near √D, p, q, g and d are stored in that
unit and h in its cube. Then a branch of weight 1 and one of weight D both stay within the range of doubles.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray

from .setting import Setting

Array = NDArray[np.float64]
Groups = NDArray[np.intp]


def table_of(branches: Sequence[tuple[arb, arb, arb]], setting: Setting) -> Array:
    """From (p, q, g) in high precision."""
    up = arb(2) ** setting.half_exponent
    columns = [(p, q, g, p - q, (p + q - 2 * g) * up * up) for p, q, g in branches]
    table = np.array([[float(x * up) for x in column] for column in columns]).T
    table[4] = np.maximum(table[4], 0)
    return table


def product(left: Array, right: Array, setting: Setting) -> Array:
    """One branch for each pair, with the right index running fastest."""
    root, unit = 2.0 ** (-setting.half_exponent // 2), 2.0**-setting.half_exponent
    out = np.empty((5, left.shape[1], right.shape[1]))
    np.multiply((left[:3] * root)[:, :, None], (right[:3] * root)[:, None, :], out=out[:3])
    out[3] = left[3, :, None] * (right[0] * unit) + left[1, :, None] * unit * right[3]
    leading = left[4, :, None] * ((right[0] + right[1]) * (unit / 2))
    out[4] = leading + left[2, :, None] * unit * right[4] + left[3, :, None] / (2 * root) * (right[3] / root)
    # Where opposite extremes meet, the recurrences cancel and plain subtraction does not.
    # At a small D, a weight near 0 has only underflowed.
    total = out[0] + out[1]
    if (cancelled := leading * unit * unit > 4 * total + (1e-300 if unit < 1 else 0)).any():
        out[3][cancelled] = (out[0] - out[1])[cancelled]
        out[4][cancelled] = (total - 2 * out[2])[cancelled] / unit / unit
    return out.reshape(5, -1)


def grouped(table: Array, groups: Groups) -> Array:
    return np.array([np.bincount(groups, row) for row in table])


def steadied(table: Array, setting: Setting) -> Array:
    """Restore Σp = Σq = 1 and the relations among the rows. Repeated squaring doubles any drift in them."""
    unit = 2.0**-setting.half_exponent
    p, q, g, d, h = table * (2 / unit / table[:2].sum())
    size, total = np.abs(d), p + q
    d = d - size * (d.sum() / (size.sum() or 1))
    close, defect = 2 * size < total, h * unit * unit
    p, q = np.where(close, (total + d) / 2, p), np.where(close, (total - d) / 2, q)
    return np.array([p, q, np.where(2 * defect < total, (total - defect) / 2, g), d, np.maximum(h, 0)])


def upper_of(table: Array, setting: Setting) -> Fraction:
    """Σ ½√((p + q)² − 4g²), plus the margin."""
    p, q, g, _, h = table
    unit = Fraction(1, 2**setting.half_exponent)
    spread = np.sqrt(h) * np.sqrt(p + q + 2 * g)
    upper = Fraction(spread.sum() / 2) * unit**2
    if 2 * upper <= 1:
        return upper * (1 + setting.margin)
    complement = Fraction((2 * g * (g / (p + q + spread * float(unit) + 5e-324))).sum()) * unit
    return 1 - complement * (1 - setting.margin) + setting.slack


def error_of(table: Array, setting: Setting, gamma: float) -> float:
    """Σ ½(p + γq − √((p + γq)² − 4γg²)), with no subtraction that could lose a branch's defect."""
    p, q, g, d, h = table * 2.0**-setting.half_exponent
    root, total = gamma**0.5, p + gamma * q
    defect = root * h * 4.0**-setting.half_exponent + (1 - root) * (d + (1 - root) * q)
    # Where its two terms cancel, roundoff must not make the defect smaller.
    defect = np.maximum(defect, 0) + 1e-15 * (total + root * np.abs(d))
    return float((2 * gamma * g * (g / (total + np.sqrt(defect) * np.sqrt(total + 2 * root * g) + 5e-324))).sum())


def lower_of(table: Array, setting: Setting) -> Fraction:
    """Σ (p − q) over the branches with p > q, less the margin."""
    p, q, _, d, _ = table
    unit = Fraction(1, 2**setting.half_exponent)
    lower = Fraction(d[d > 0].sum()) * unit
    if 2 * lower <= 1:
        return lower * (1 - setting.margin) - setting.slack
    return 1 - Fraction(np.where(d > 0, q, p).sum()) * unit * (1 + setting.margin) - setting.slack
