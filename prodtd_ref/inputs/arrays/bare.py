"""Give its form to one state that does not name it: a bare vector, a bare table, or a plain dict of outcomes."""

from collections.abc import Mapping
from math import fsum, isqrt
from typing import Any

import numpy as np

from ...errors import InputError
from ...instance import KINDS
from ..account import Account, option
from ..names import axes, folded
from ..states import forms, rough, rounding
from ..states.entries import two_parts
from ..states.mending import TOLERANCE

SAY_WHICH = f"Say which with --as {'|'.join(KINDS)} (in Python, kind=)"
MAYBE_A_BRA = (
    "a complex row was read as a ket, as it stands. If it is a bra, as MATLAB's ' makes, conjugate it, unless the "
    f"other side is one too; if not, say {option('ket')}"
)


def tagged(state: Any, account: Account, vectors_are_kets: bool = True) -> Any:
    """A STATE, from nested lists or a dict."""
    if isinstance(state, Mapping):
        return _from_mapping(state, account)
    if not isinstance(state, list) or not state:
        return state
    items = flat(state)
    if items is None:
        return _from_rows(state, account)
    if account.kind == "matrix":
        return unflattened(items, account)
    if account.kind:
        return {account.kind: items}
    if not vectors_are_kets:
        raise InputError(f'a bare vector is ambiguous: {{"ket": ...}}, or another form? {SAY_WHICH}')
    values = rough.vector(items, pairs=True)
    _check_ket(items, values, account)
    if len(state) == 1 and isinstance(state[0], list) and values.imag.any():
        account.warn(MAYBE_A_BRA)
    return {"ket": items}


def flat(state: list[Any]) -> list[Any] | None:
    """The entries of a vector, whether flat, a row or a column. None for anything else."""
    lists = [isinstance(item, list) for item in state]
    if not any(lists):
        return state
    if all(lists) and (len(state) == 1) != all(len(row) == 1 for row in state):
        items = [item for row in state for item in row]
        return None if any(isinstance(item, list) for item in items) else items
    return None


def unflattened(items: list[Any], account: Account) -> list[list[Any]]:
    size = isqrt(len(items))
    if size * size != len(items):
        raise InputError(f"a flattened matrix has a square number of entries, not {len(items)}")
    account.note("a flattened matrix, row by row")
    if rough.vector(items, pairs=True).imag.any():
        account.warn(
            "a complex flattened matrix was read row by row. MATLAB, Julia and QuTiP flatten by columns, which "
            "changes D unless both sides are flattened alike"
        )
    return [items[start : start + size] for start in range(0, len(items), size)]


def _check_ket(items: list[Any], values: rough.Floats, account: Account) -> None:
    """Refuse a vector that looks like something else and not like a ket, and warn of one that may be either."""
    sizes = [min(abs(value), 1e100) for value in values.tolist()]
    real, off = not values.imag.any(), abs(fsum(size * size for size in sizes) - 1)
    if real and values.real.min() >= 0 and abs(fsum(sizes) - 1) <= TOLERANCE and abs(fsum(sizes) - 1) < off:
        raise InputError(f'this vector is ambiguous, as it sums to 1: {{"probs": ...}} or {{"ket": ...}}? {SAY_WHICH}')
    if real and len(items) == 3:
        if fsum(size * size for size in sizes) < 1 - rough.SLACK:
            raise InputError(
                f'this vector is ambiguous, as it is short: {{"bloch": ...}} or {{"ket": ...}}? {SAY_WHICH}'
            )
        account.warn(f"a real vector of 3 entries was read as a qutrit's ket, not as a Bloch vector. {SAY_WHICH}")
    elif off > TOLERANCE and off > 2 * (rounding.errors(items) @ (abs(values.real) + abs(values.imag))):
        account.warn(
            "a vector that is not of unit length was read as a ket and normalised, not as counts, probabilities, "
            f"a Stokes vector or a flattened matrix. {SAY_WHICH}"
        )
    elif _may_be_flattened(values):
        account.warn(f"a vector that may be a flattened pure state was read as a ket. {SAY_WHICH}")


def _may_be_flattened(values: rough.Floats) -> bool:
    """|00⟩ and |++⟩ are flattened states too, but kets whose amplitudes are all alike are too common to doubt."""
    size = isqrt(len(values))
    if size * size != len(values) or abs(values[:: size + 1].sum() - 1) > rough.SLACK:
        return False
    largest = values[abs(values).argmax()]
    are_alike = (np.minimum(abs(values), abs(values - largest)) <= float(TOLERANCE)).all()
    # Only the digits that a printer drops may part it from Hermitian, as a ket close to |00⟩ is nearly so.
    return not are_alike and rough.asymmetry(values.reshape(size, size)) <= TOLERANCE


def _from_rows(rows: list[Any], account: Account) -> Any:
    """A matrix, or a ket whose entries are [re, im] pairs."""
    kind, size = account.kind, len(rows)
    in_pairs = all(isinstance(row, list) and len(row) == 2 and list not in map(type, row) for row in rows)
    square = all(isinstance(row, list) and len(row) == size for row in rows)
    if kind == "matrix":
        return unflattened(rows, account) if in_pairs and size > 2 and isqrt(size) ** 2 == size else rows
    if not kind and not in_pairs:
        return rows
    a = rough.table(rows, pairs=True) if square or in_pairs else None
    # A real pure state is the same state under both readings.
    if a is not None and rough.is_state(a):
        return rows
    if not kind and a is not None and rough.is_ket_in_pairs(a):
        if square:
            raise InputError(
                "the shape (2, 2) is ambiguous: a ket whose entries are [re, im] pairs, or a matrix, though "
                f"{_defect(a)}? Say which with --as ket or --as matrix (in Python, kind=)"
            )
        kind = "ket"
    if kind == "ket" and in_pairs:
        account.note("entries as [re, im] pairs")
    elif kind and square:
        raise InputError(f"{option(kind)} asks for a vector, but this is a table of {size} rows")
    return {kind: rows} if kind else rows


def _defect(a: rough.Floats) -> str:
    if rough.asymmetry(a) > rough.SLACK:
        return "it is not Hermitian"
    return "its trace is negative" if a.trace().real < 0 else f"its trace is {a.trace().real:.3g}"


def _from_mapping(state: Mapping[Any, Any], account: Account) -> Any:
    if len(state) == 1 and (form := next(iter(state))) in KINDS:
        is_flat = form != "matrix" and type(state[form]) is list and list not in map(type, state[form])
        return state if is_flat else _named(state, account)
    names = [folded(key) if isinstance(key, str) else key for key in state]
    if parts := two_parts(state):
        account.note("real and imaginary parts apart")
        return tagged(_zipped(*parts), account)
    if not state or set(names) & set(KINDS) or any(isinstance(value, list | Mapping) for value in state.values()):
        return _named(state, account)
    if account.kind in ("counts", "probs", "ket"):
        return {account.kind: state}
    if len(state.items()) == 3 and (order := axes(state)):
        if account.kind != "bloch":
            raise InputError(f"the keys x, y and z are ambiguous: a Bloch vector, or three outcomes? {SAY_WHICH}")
        return {"bloch": [list(state.values())[k] for k in order]}
    forms.check_thousands(list(state.values()))
    values = rough.vector(state.values())
    if (values == values.real.round()).all():
        return {"counts": state}
    if abs(values.imag).max() > 0 or (rough.has_unit_rows(values) and abs(values.sum() - 1) > rough.SLACK):
        raise InputError(f"the numbers of these outcomes look like amplitudes, not probabilities. {SAY_WHICH}")
    return {"probs": state}


def _named(state: Mapping[Any, Any], account: Account) -> Any:
    """A state that names its form may still hold its vector as a row or a column, or its two parts apart."""
    if len(state.items()) != 1:
        return state
    [(key, items)] = state.items()
    if isinstance(items, Mapping) and (parts := two_parts(items)) and isinstance(parts[0], list):
        items = _zipped(*parts)
    vector = flat(items) if isinstance(items, list) and items else None
    if vector is not None and folded(str(key)) == "matrix":
        return unflattened(vector, account)
    return {key: items if vector is None else vector}


def _zipped(real: Any, imaginary: Any, depth: int = 2) -> Any:
    if not (isinstance(real, list) or isinstance(imaginary, list)):
        return real, imaginary
    if not (depth and isinstance(real, list) and isinstance(imaginary, list) and len(real) == len(imaginary)):
        raise InputError("the real and the imaginary part must be two vectors or two matrices of one shape")
    return [_zipped(x, y, depth - 1) for x, y in zip(real, imaginary, strict=True)]
