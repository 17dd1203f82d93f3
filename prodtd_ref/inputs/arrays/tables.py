"""Split a table, or an array of more axes, into its states. A shape with two readings is refused, never guessed."""

from fractions import Fraction
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..account import Account
from ..messages import inside
from ..names import are_bits
from ..states import forms, rough
from ..states.entries import complex_entry
from .bare import MAYBE_A_BRA, SAY_WHICH

# One reading of real and imaginary parts wins only if it is this many times nearer to Hermitian than the other.
_CLEARLY = 10


class MaybeKets(InputError):
    """A square table that may be a ket in each row. The other side's number of sites can settle that."""

    def __init__(self, rows: Any) -> None:
        n = len(rows)
        super().__init__(
            f"the shape ({n}, {n}) is ambiguous: one matrix, or {n} kets? "
            "Say which with --as matrix or --as ket (in Python, kind=)"
        )
        self.rows = rows


def split(rows: Any, account: Account, separate: bool, matlab: bool) -> Any:
    """`separate` says that each row was an array of its own, and `matlab` that vectors are usually columns."""
    n, kind = len(rows), account.kind
    widths = {rows.shape[1]} if isinstance(rows, np.ndarray) else set(map(len, rows))
    width = max(widths)
    if width == 1 or n == 1:
        return [rows]
    if n * width > limits.ENTRIES:
        forms.check_dimension(width, kind)
    if len(widths) > 1:
        if not (separate or kind):
            _check_kets([rough.vector(row) for row in rows], rows)
        return rows
    a = rough.table(rows)
    if kind not in (None, "matrix"):
        return _vectors(rows, a, kind, account, separate, matlab)
    if n == width and not kind:
        return _square(rows, a, separate)
    if n == width:
        size = isqrt(n)
        are_flattened = 1 < n == size * size and not rough.is_state(a) and rough.is_state(a.reshape(n, size, size))
        return rows if are_flattened else [rows]
    if not kind:
        if matlab and rough.has_unit_rows(a.T):
            return _columns(rows, account)
        if separate or rough.has_unit_rows(a):
            if matlab and a.imag.any():
                account.warn(MAYBE_A_BRA)
            return rows
    return _oblong(rows, a, account)


def _vectors(rows: Any, a: rough.Floats, kind: str, account: Account, separate: bool, matlab: bool) -> Any:
    n, width = a.shape
    by_rows, by_columns = rough.rows_fit(a, kind), rough.rows_fit(a.T, kind)
    if width == 2 and kind in ("counts", "probs") and not matlab and (keyed := _in_pairs(rows, a, account)):
        return [{kind: keyed}]
    if separate:
        return rows
    if not by_rows and (rough.is_state(a) or (kind == "ket" and rough.is_ket_in_pairs(a))):
        return [rows]
    if kind in forms.LENGTHS and (n == forms.LENGTHS[kind]) != (width == forms.LENGTHS[kind]):
        by_columns = n == forms.LENGTHS[kind]
    elif not matlab:
        by_columns = by_columns and not by_rows and n != width
    elif by_rows and by_columns and kind != "ket" and not np.array_equal(a, a.T):
        raise InputError(f"the size {n}×{width} is ambiguous: a site in each row, or in each column? Use a cell array")
    if by_columns:
        return _columns(rows, account)
    account.note("a site in each row")
    return rows


def _in_pairs(rows: Any, a: rough.Floats, account: Account) -> dict[str, Any]:
    """The amounts by outcome, if each row is an outcome and its amount. Empty if the rows are to be sites."""
    first = [row[0] for row in rows]
    if len(set(map(str, first))) < len(first):
        return {}
    if all(isinstance(name, str) for name in first) and are_bits(first) and min(first)[0] == "0":
        account.note("an outcome and its amount in each row")
        return {str(name): row[1] for name, row in zip(first, rows, strict=True)}
    # Sites are mostly measured equally often, and the numbers of outcomes add up with their counts to nothing fixed.
    may_be_names = (a[:, 0] == a[:, 0].round()).all() and abs(a[:, 0]).max() < max(limits.DIMENSION, len(a) + 1)
    if account.kind == "counts" and may_be_names and len(set(a.sum(axis=1))) > 1:
        account.warn(
            "each row was read as the two counts of a site. If it is an outcome and its count, "
            "use a dict, or head the table 'outcome,count'"
        )
    return {}


def _columns(rows: Any, account: Account) -> Any:
    account.note("a site in each column")
    return rows.T if isinstance(rows, np.ndarray) else [list(column) for column in zip(*rows, strict=True)]


def _square(rows: Any, a: rough.Floats, separate: bool) -> Any:
    # A state's rows cannot all be unit vectors, as their squared lengths add up to Tr ρ² ≤ 1.
    if not rough.has_unit_rows(a):
        if separate:
            raise MaybeKets(rows)
        return [rows]
    mendable = rough.asymmetry(a) <= rough.SLACK and a.trace().real > rough.SLACK
    if separate or not (mendable or (isinstance(rows, np.ndarray) and rough.has_unit_rows(a.T))):
        return rows
    raise MaybeKets(rows)


def _oblong(rows: Any, a: rough.Floats, account: Account) -> Any:
    """A table that is neither square nor a ket in each row."""
    n, width = a.shape
    cells, readings = _cells(rows), dict[str, Any]()
    if not a.imag.any():
        layouts: dict[str, Any] = {}
        if width == 2 * n:
            layouts["real and imaginary columns, interleaved"] = np.s_[:, ::2], np.s_[:, 1::2]
            layouts["real and imaginary columns, side by side"] = np.s_[:, :n], np.s_[:, n:]
        if n == 2 * width:
            layouts["the real part above the imaginary part"] = np.s_[:width], np.s_[width:]
        readings |= _hermitian(cells, a, layouts)
        if not account.kind and rough.is_ket_in_pairs(a):
            readings["one ket whose entries are [re, im] pairs"] = [{"ket": cells.tolist()}]
        if account.kind and width == 2 and isqrt(n) ** 2 == n and rough.is_state((a @ [1, 1j]).reshape(isqrt(n), -1)):
            readings["a flattened matrix whose entries are [re, im] pairs"] = [cells.tolist()]
    if n % width == 0 and rough.is_state(a.reshape(-1, width, width)):
        readings["matrices, one above the other"] = cells.reshape(-1, width, width)
    if account.kind and isqrt(width) ** 2 == width and not readings:
        return rows
    if len(readings) > 1:
        raise InputError(f"the shape ({n}, {width}) is ambiguous: {', or '.join(readings)}? {_advice(readings)}")
    if not readings:
        if width == 2 * n and not rough.has_unit_rows(a[:1]) and np.isfinite(a).all():
            raise InputError(
                "as real and imaginary columns, neither interleaved nor side by side, is this matrix Hermitian. "
                f"Is it a vector in each row? {SAY_WHICH}"
            )
        _check_kets(a, rows)
        raise InputError(f"a matrix is square, but this has the shape ({n}, {width})")
    [(name, states)] = readings.items()
    account.note(name)
    return states


def _advice(readings: dict[str, Any]) -> str:
    if any(name.startswith("one ket") for name in readings):
        return "Say which with --as ket or --as matrix (in Python, kind=)"
    return "Write the entries as complex numbers, such as 0.5-0.25j"


def _cells(rows: Any) -> NDArray[Any]:
    return rows if isinstance(rows, np.ndarray) else np.array([list(row) for row in rows], object)


def _hermitian(cells: NDArray[Any], a: rough.Floats, layouts: dict[str, Any]) -> dict[str, Any]:
    """The different Hermitian matrices among the layouts, each of which says where the two parts stand."""
    gaps = {name: rough.asymmetry(a[real] + 1j * a[imaginary]) for name, (real, imaginary) in layouts.items()}
    gaps = {name: gap for name, gap in gaps.items() if gap <= rough.SLACK}
    found: dict[str, Any] = {}
    seen = []
    for name, gap in gaps.items():
        if gap <= _CLEARLY * min(gaps.values()):
            pairs = np.stack([cells[part] for part in layouts[name]], axis=-1).tolist()
            values = [(Fraction(x, den), Fraction(y, den)) for row in pairs for x, y, den, _ in map(complex_entry, row)]
            if values not in seen:
                seen.append(values)
                found[name] = [{"matrix": pairs}]
    return found


def _check_kets(vectors: Any, rows: Any) -> None:
    for index, (vector, row) in enumerate(zip(vectors, rows, strict=True)):
        if not rough.has_unit_rows(vector):
            with inside(f"row {index}"):
                forms.entries(forms.Written("ket", list(row)))
            raise InputError(
                f"this is no square matrix, and no stack of kets either, as row {index} is not a unit vector. "
                f"Is each row a Bloch vector, or counts? {SAY_WHICH}"
            )


def one_matrix_in_parts(stack: NDArray[Any], account: Account) -> Any:
    """The state, in a list, if the first or the last of three axes holds its real and imaginary parts. Else None.

    The imaginary part has trace 0, so such an array is never a stack of states.
    """
    first, second, third = stack.shape
    layouts: dict[str, Any] = {}
    if first == second > 1 and third == 2:
        layouts["one matrix whose entries are [re, im] pairs"] = np.s_[:, :, 0], np.s_[:, :, 1]
    if first == 2 and second == third > 1:
        layouts["the real and the imaginary part of one matrix"] = np.s_[0], np.s_[1]
    if not layouts or second > limits.DIMENSION or account.kind not in (None, "matrix"):
        return None
    a = rough.table(stack.reshape(first, -1)).reshape(stack.shape)
    layouts = {name: at for name, at in layouts.items() if rough.is_state(a[at[0]] + 1j * a[at[1]])}
    if a.imag.any() or not layouts:
        return None
    readings = _hermitian(stack, a, layouts)
    if len(readings) > 1:
        raise InputError(f"the shape {stack.shape} is ambiguous: {', or '.join(readings)}? {_advice(readings)}")
    [(name, states)] = readings.items()
    account.note(name)
    if first == 2:
        account.warn(f"the shape {stack.shape} was read as {name}, since read as two matrices it does not hold states")
    return states


def check_stack(stack: NDArray[Any], account: Account) -> None:
    """Refuse an array whose first axis cannot number the sites."""
    shape, real = stack.shape, stack.dtype.kind != "c"
    if len(shape) == 3 and (shape[1] == shape[2] or 1 in shape[1:]):
        return
    if len(shape) == 4 and shape[1] == shape[2] and shape[3] == 2 and real:
        return
    in_pairs = len(shape) == 3 and shape[2] == 2 and real and shape[1] <= limits.DIMENSION
    if in_pairs and (account.kind == "ket" or rough.has_unit_rows(rough.table(stack.reshape(len(stack), -1)))):
        return
    advice = "; np.moveaxis(a, -1, 0) puts the sites first" if len(shape) == 3 and shape[0] == shape[1] else ""
    raise InputError(f"a stack of states has the shape (sites, m, m) or (sites, m, 1), not {shape}{advice}")
