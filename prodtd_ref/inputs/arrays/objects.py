"""Turn the arrays and the states of other libraries into plain lists and dicts. Only NumPy is imported."""

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from functools import cache
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..account import Account
from ..names import OUTCOMES, ROW_NAMES, axes, column_of_amounts, folded, warn_unused
from ..states import rough
from ..states.forms import check_dimension
from .stabilizers import Stabilizers

_BUILT_IN = (list, tuple, str, int, float, complex)
_QISKIT_ARRAYS = {"qiskit.Statevector", "qiskit.DensityMatrix"}


@cache
def _classes(kind: type) -> frozenset[str]:
    return frozenset(f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in kind.__mro__)


def _is(value: Any, *names: str) -> bool:
    """Whether the value is of one of these classes, each given as "package.Class"."""
    kind: type = type(value)
    return not _classes(kind).isdisjoint(names)


def is_qiskit(value: Any) -> bool:
    kind: type = type(value)
    return any(name.startswith("qiskit.") for name in _classes(kind))


def _is_keyed_series(value: Any) -> bool:
    """A pandas Series of outcomes, as `value_counts` gives. One of unit length is a ket, whatever its index."""
    if not _is(value, "pandas.Series") or value.dtype.kind not in "iuf":
        return False
    is_indexed = list(value.index) != list(range(len(value))) and not rough.has_unit_rows(rough.vector(_array(value)))
    return is_indexed or value.name in ("count", "proportion")


def named_rows(value: Any, account: Account) -> list[Any] | None:
    """The states in a pandas DataFrame, where the names of its columns or rows say which number is which."""
    if not _is(value, "pandas.DataFrame") or not value.columns.is_unique:
        return None
    names, kind = list(value.columns), account.kind
    if kind in (None, "counts", "probs") and (keyed := _keyed_columns(value, account)):
        return keyed
    if kind == "bloch" and (order := axes(names)):
        return [{kind: row[order]} for row in _array(value)]
    if kind in ("counts", "probs") and len(names) > 1 and names != list(range(len(names))):
        return [{kind: dict(zip(names, row, strict=True))} for row in _array(value)]
    return None


def _keyed_columns(frame: Any, account: Account) -> list[Any]:
    """The distributions of a DataFrame that has an outcome in each row. None are found in any other."""
    names = list(frame.columns)
    headings = [folded(str(name)) for name in names]
    amounts = column_of_amounts(headings, account.kind)
    at = next((k for k, heading in enumerate(headings) if heading in OUTCOMES), None)
    if amounts is not None and at is None:
        at = 1 - amounts if len(names) == 2 else next((k for k, h in enumerate(headings) if h in ROW_NAMES), None)
    if amounts is None and not (account.kind and (at is not None or len(names) == 1)):
        return []
    keys = list(frame.index if at is None else frame[names[at]])
    if len(set(keys)) < len(keys):
        raise InputError("two rows name the same outcome")
    kept = [k for k in range(len(names)) if k != at and amounts in (None, k)]
    warn_unused([str(name) for k, name in enumerate(names) if k != at and k not in kept], "column", account)
    if len(kept) > 1:
        account.note("a site in each column")
    return [dict(zip(keys, _array(frame[names[k]]), strict=True)) for k in kept]


def is_one_state(value: Any) -> bool:
    """Whether the value's type alone says that it is a single state."""
    if isinstance(value, (*_BUILT_IN, np.ndarray)):
        return False
    return (
        isinstance(value, Mapping)
        or hasattr(value, "toarray")
        or _is(value, "qutip.Qobj", "sympy.MatrixBase", "mpmath._matrix")
        or is_qiskit(value)
        or _is_keyed_series(value)
    )


def _array(value: Any) -> NDArray[Any]:
    if np.ma.is_masked(value):
        raise InputError("the array has masked entries")
    try:
        if _is(value, "torch.Tensor"):
            value = value.detach().cpu().to_dense().resolve_conj().resolve_neg()
            value = value.float() if "bfloat" in str(value.dtype) else value
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"a {type(value).__name__} cannot be read as a NumPy array: {cause}") from None
    # JAX's short floats, such as bfloat16, are no NumPy numbers, but each fits in a double.
    return array.astype(float) if array.dtype.kind == "V" and "float" in array.dtype.name else array


def scalar(value: Any) -> Any:
    """The number or the text in an array of no axes. Any other value stays as it is."""
    if type(value) in _BUILT_IN or not hasattr(value, "__array__") or getattr(value, "ndim", None) != 0:
        return value
    return _array(value).item()


def numbers(row: Any) -> list[Any]:
    return list(map(scalar, as_sequence(row)))


def as_sequence(value: Any) -> Any:
    """An array or a list of the value's items, or None if it has none."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, str | bytes | int | float | complex | np.generic | Mapping):
        return None
    if hasattr(value, "__array__"):
        array = _array(value)
        return array if array.ndim else None
    # Not every iterable will do: a set has no order, and some matrix classes yield their entries, not their rows.
    if isinstance(value, Sequence | Iterator | ValuesView):
        # One item past the limit is enough to refuse an endless iterator.
        return [item for _, item in zip(range(limits.SITES + 1), value, strict=False)]
    return None


def plain(value: Any, depth: int = 4) -> Any:
    """One state as nested lists of numbers, or as a dict of such."""
    if type(value) in (str, int, float, complex) or depth < 0:
        return value
    if is_one_state(value):
        if hasattr(value, "toarray") or is_qiskit(value) or not isinstance(value, Mapping):
            return _from_library(value)
        return {scalar(key): _under(key, item, depth) for key, item in value.items()}
    items = as_sequence(value)
    if items is None:
        return scalar(value)
    if isinstance(items, np.ndarray):
        if items.ndim > 3 or (items.ndim == 3 and items.shape[2] != 2):
            raise InputError(f"a state is a matrix or a vector, not an array of shape {items.shape}")
        _check_shape(items.shape)
        if items.dtype.kind in "iufc":
            return items.tolist()
    _check_shape((len(items),))
    return [plain(item, depth - 1) if item is not value else None for item in items]


def _check_shape(shape: tuple[int, ...]) -> None:
    """Stop what is too large even for a flattened matrix of pairs before it is copied."""
    if not 0 < prod(shape) <= 2 * limits.DIMENSION**2:
        check_dimension(min(shape) and max(shape))


def _under(key: Any, item: Any, depth: int) -> Any:
    """A dict's value. In {"ket": qobj} or {"probs": counts} the object names its form a second time."""
    state = plain(item, depth - 1)
    if type(item) is dict or not isinstance(state, dict) or len(state) != 1:
        return state
    [(form, inner)] = state.items()
    return inner if form == key or {form, key} <= {"counts", "probs"} else state


def unnamed(value: Any) -> Any:
    """The state of QuTiP or Qiskit in {"ket": state} or {"matrix": state}, if it has that form. Else the value."""
    if not isinstance(value, dict) or len(value) != 1:
        return value
    [(key, state)] = value.items()
    if not subsystems(state):
        return value
    is_matrix = _is(state, "qiskit.DensityMatrix") or getattr(state, "type", None) == "oper"
    return state if folded(str(key)) == ("matrix" if is_matrix else "ket") else value


def subsystems(value: Any) -> tuple[int, ...] | None:
    """The dimensions that a state of QuTiP or Qiskit gives its parts, in the order of the Kronecker product."""
    if _is(value, "qiskit.StabilizerState"):
        return (2,) * int(value.num_qubits)
    if _is(value, *_QISKIT_ARRAYS):
        return tuple(reversed(value.dims()))
    if not _is(value, "qutip.Qobj") or value.type not in ("ket", "bra", "oper"):
        return None
    rows, columns = value.dims
    if value.type == "oper" and rows != columns:
        raise InputError(f"a QuTiP operator with the dims {value.dims} is not a state")
    dims = tuple(columns if value.type == "bra" else rows)
    # A space with a limit on its excitations is not the product of its modes.
    return dims if prod(dims) == max(value.shape) else None


def stabilizers(value: Any) -> Stabilizers | None:
    return Stabilizers(value.clifford.to_labels(mode="S")) if _is(value, "qiskit.StabilizerState") else None


def amplitudes(value: Any) -> NDArray[Any]:
    """The ket or the density matrix in a state of QuTiP or Qiskit."""
    if not _is(value, "qutip.Qobj"):
        return np.asarray(value.data)
    if value.type not in ("ket", "bra", "oper", "scalar"):
        raise InputError(f"a QuTiP object of type {value.type!r} is not a state")
    if prod(value.shape) > limits.ENTRIES:
        check_dimension(max(value.shape))
    array: NDArray[Any] = (value.dag() if value.type == "bra" else value).full()
    return array.ravel() if value.type in ("ket", "bra") else array


def _from_library(value: Any) -> Any:
    if _is(value, "qutip.Qobj", *_QISKIT_ARRAYS):
        array = amplitudes(value)
        check_dimension(len(array))
        return {"ket" if array.ndim == 1 else "matrix": array.tolist()}
    if generators := stabilizers(value):
        if 2**value.num_qubits > limits.DIMENSION:
            raise InputError(f"the other side is no state of the same {value.num_qubits:,} qubits")
        return {"ket": generators.ket(list(range(value.num_qubits)))}
    if _is(value, "qiskit.BitArray") and not value.shape:
        return {"counts": {f"0b{key}": count for key, count in value.get_counts().items()}}
    if _is(value, "qiskit.Counts"):
        # The prefix keeps "10" from being taken for ten.
        return {"counts": {f"0b{key}" if set(key) <= set("01 _") else key: scalar(n) for key, n in value.items()}}
    if _is(value, "qiskit.QuasiDistribution", "qiskit.ProbDistribution"):
        return {"probs": {key: scalar(share) for key, share in value.items()}}
    if is_qiskit(value):
        raise InputError(f"a Qiskit {type(value).__name__} is not read; make it a Statevector or a DensityMatrix")
    if _is(value, "pandas.Series"):
        if not value.index.is_unique:
            raise InputError("the Series has two entries for one outcome")
        return plain(value.to_dict())
    _check_shape((value.rows, value.cols) if _is(value, "mpmath._matrix") else value.shape)
    return plain(value.toarray()) if hasattr(value, "toarray") else value.tolist()
