"""Turn objects of NumPy, SciPy, SymPy, mpmath, QuTiP and Qiskit into plain lists. Only NumPy is imported."""

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np

from ..errors import InputError
from . import limits
from .states import check_dimension


def _kinds(value: Any) -> set[str]:
    """Each class of the value, as "package.Class"."""
    return {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(value).__mro__}


def is_one_state(value: Any) -> bool:
    """Whether the value's type alone says that it is a single state."""
    if isinstance(value, list | tuple | np.ndarray | str | int | float | complex):
        return False
    kinds = _kinds(value)
    return (
        isinstance(value, Mapping)
        or hasattr(value, "toarray")
        or bool(kinds & {"qutip.Qobj", "sympy.MatrixBase", "mpmath._matrix"})
        or any(kind.startswith("qiskit.") for kind in kinds)
    )


def as_sequence(value: Any) -> Any:
    """An array or a list of the value's items, or None if it has none."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, str | bytes | int | float | complex | np.generic | Mapping):
        return None
    if hasattr(value, "__array__"):
        if np.ma.is_masked(value):
            raise InputError("the array has masked entries")
        try:
            array = np.asarray(value)
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"a {type(value).__name__} cannot be read as a NumPy array: {error}") from None
        return array if array.ndim else None
    # Not every iterable will do: a set has no order, and some matrix classes yield their entries, not their rows.
    if isinstance(value, Sequence | Iterator | ValuesView):
        # One item past the limit is enough to refuse an endless iterator.
        return [item for _, item in zip(range(limits.SITES + 1), value, strict=False)]
    return None


def plain(value: Any, depth: int = 2) -> Any:
    """One state as nested lists of numbers, or as a STATE dict."""
    if is_one_state(value):
        if not isinstance(value, Mapping):
            return _from_library(value)
        return {key: _flat(plain(item, depth - 1)) for key, item in value.items()} if depth == 2 else value
    items = as_sequence(value)
    if items is None:
        return value[()] if isinstance(value, np.ndarray) else value
    if depth < 0:
        return value
    check_dimension(len(items))
    if isinstance(items, np.ndarray):
        if items.ndim > 2:
            raise InputError(f"a state is a matrix or a vector, not an array of shape {items.shape}")
        check_dimension(items.shape[-1])
        if items.dtype.kind in "iufc":
            return items.tolist()
    return [plain(item, depth - 1) for item in items]


def _flat(items: Any) -> Any:
    """The entries of a row or a column."""
    if isinstance(items, dict) and "ket" in items:
        return items["ket"]
    if isinstance(items, list) and all(isinstance(row, list) for row in items):
        if len(items) == 1:
            return items[0]
        if all(len(row) == 1 for row in items):
            return [row[0] for row in items]
    return items


def vector(state: Any) -> list[Any] | None:
    """The entries of a plain state that is a bare vector, whether flat, a row or a column."""
    if not isinstance(state, list) or (len(state) == 1 and isinstance(state[0], list) and len(state[0]) == 1):
        return None
    items: list[Any] = _flat(state)
    return None if any(isinstance(item, list | dict) for item in items) else items


def _from_library(value: Any) -> Any:
    kinds = _kinds(value)
    if kinds & {"qiskit.Statevector", "qiskit.DensityMatrix"}:
        return {"ket": plain(value.data)} if value.data.ndim == 1 else plain(value.data)
    if any(kind.startswith("qiskit.") for kind in kinds):
        raise InputError(f"a Qiskit {type(value).__name__} is not read; make it a Statevector or a DensityMatrix")
    for length in (value.rows, value.cols) if "mpmath._matrix" in kinds else value.shape:
        check_dimension(length)
    if "qutip.Qobj" not in kinds:
        return plain(value.toarray()) if hasattr(value, "toarray") else value.tolist()
    if value.type in ("ket", "bra"):
        return {"ket": (value if value.type == "ket" else value.dag()).full().ravel().tolist()}
    if value.type not in ("oper", "scalar"):
        raise InputError(f"a QuTiP object of type {value.type!r} is not a state")
    return value.full().tolist()
