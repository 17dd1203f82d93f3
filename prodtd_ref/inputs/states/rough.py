"""Look at given numbers as floats, to tell their readings apart. No value of an instance comes from here."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .entries import complex_entry, entry

Floats = NDArray[np.complex128]
# Wide enough for measured states and for three decimals, and far below what a wrong reading gives.
SLACK = 0.01


def number(value: Any, pairs: bool = False) -> complex:
    """NaN, which fits no reading, for what is no number. With `pairs`, [re, im] is one."""
    try:
        x, y, den, _ = complex_entry(value) if pairs else entry(value)
        return complex(x / den, y / den)
    except (InputError, OverflowError):
        return complex("nan")


def vector(items: Iterable[Any], pairs: bool = False) -> Floats:
    if isinstance(items, np.ndarray) and items.ndim == 1 and items.dtype.kind in "iufc":
        return np.asarray(items, complex)
    return np.array([number(item, pairs) for item in items], complex)


def table(rows: Any, pairs: bool = False) -> Floats:
    """For rows of one length."""
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "iufc":
        return np.asarray(rows, complex)
    return np.array([vector(row, pairs) for row in rows], complex)


def has_unit_rows(a: Floats) -> bool:
    return bool((abs((abs(a) ** 2).sum(axis=-1) - 1) < SLACK).all())


def is_ket_in_pairs(a: Floats) -> bool:
    """Whether the two columns can be the real and the imaginary part of a unit vector."""
    return a.shape[1] == 2 and not a.imag.any() and has_unit_rows(a.ravel())


def asymmetry(a: Floats) -> float:
    """‖A − A*‖ / 2‖A‖, the largest over a stack of matrices."""
    gaps = np.linalg.norm(a - a.conj().swapaxes(-1, -2), axis=(-1, -2))
    return float(np.max(gaps / (2 * np.linalg.norm(a, axis=(-1, -2)))))


def is_state(a: Floats) -> bool:
    """Whether the matrix, or each of a stack, is Hermitian and has trace 1."""
    square = a.shape[-1] == a.shape[-2]
    return square and asymmetry(a) <= SLACK and bool((abs(np.trace(a, axis1=-1, axis2=-2) - 1) <= SLACK).all())


def rows_fit(a: Floats, kind: str) -> bool:
    """Whether each row can be a vector of this kind, as such vectors are usually normalised."""
    if kind == "ket":
        return has_unit_rows(a)
    if kind == "probs":
        return bool((abs(a.sum(axis=1) - 1) < SLACK).all())
    if kind == "bloch":
        return a.shape[1] == 3 and bool((np.linalg.norm(a, axis=1) < 1 + 10 * SLACK).all())
    if kind == "stokes":
        return a.shape[1] == 4 and bool((np.linalg.norm(a[:, 1:], axis=1) < (1 + 10 * SLACK) * a[:, 0].real).all())
    return True
