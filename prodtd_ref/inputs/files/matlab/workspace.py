"""Read the variables rho and sigma, and maybe copies and labels, in the layouts that MATLAB users give them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ... import limits
from ...account import Account, listed
from ...arrays import stacks, tables
from ...arrays.stacks import Side
from ...assembly import Assembly
from ...messages import inside, quoted
from ...names import folded, position_of_side, positions, warn_unused
from ...states import rough
from ..text import decoded
from . import octave_text
from .hdf5 import Hdf5File
from .level5 import MatFile
from .values import Unreadable, Value, Workspace

Variables = dict[str, Callable[[], Value]]


def is_one(data: bytes, suffix: str) -> bool:
    return suffix == ".mat" or octave_text.is_one(data) or (data.startswith(b"MATLAB") and b"MAT-file" in data[:20])


def read(data: bytes, assembly: Assembly) -> None:
    account = assembly.account
    file = _opened(data, account)
    variables, noun = _variables(file, account), "variable"
    if not _has_states(variables):
        holders = [(name, fields) for name, value in _holders(file) for name, fields in _structs(name, value)]
        if len(holders) > 1:
            raise InputError(
                f"{listed([quoted(name) for name, _ in holders[:8]])} each hold rho and sigma; save only one"
            )
        for name, fields in holders:
            account.note(f"the struct {quoted(name)}")
            warn_unused([other for other in variables if other != name.partition(".")[0]], noun, account)
            variables, noun = fields, "field"
    found: dict[str, Any] = {"copies": 1, "label": None}
    names = list(variables)
    for name, index in positions(names, ("rho", "sigma"), noun, account).items():
        with inside(f"the {noun} {name}"):
            value = _usable(variables[names[index]]())
            found[name] = _sites_first(value, account) if name in ("rho", "sigma") else _listed(value, name)
    stacks.read(Side(found["rho"], True), Side(found["sigma"], True), found["copies"], found["label"], assembly)


def side(data: bytes, account: Account) -> Any:
    """The states of the side that `account` is at: the only variable, or the one named after the side."""
    variables = _variables(_opened(data, account), account)
    name = list(variables)[position_of_side(list(variables), "variable", account)]
    with inside(f"the variable {quoted(name)}"):
        return _sites_first(_usable(variables[name]()), account)


def _opened(data: bytes, account: Account) -> Workspace:
    if octave_text.is_one(data):
        return octave_text.OctaveFile(decoded(data, account))
    return Hdf5File(data) if data[124:128] in (b"\x00\x02IM", b"\x02\x00MI") else MatFile(data)


def _variables(file: Workspace, account: Account) -> Variables:
    """Of a variable that was saved again with -append, the last value counts, as it does for `load`."""
    variables: Variables = {}
    for index, name in enumerate(file.names):
        if name in variables:
            account.note(f"the last of the values saved as {quoted(name)}")
        variables[name] = partial(file.variable, index)
    return variables


def _has_states(names: Any) -> bool:
    return {"rho", "sigma"} <= {folded(name).removesuffix("s") for name in names}


def _holders(file: Workspace) -> Iterator[tuple[str, Value]]:
    for name, index in {name: index for index, name in enumerate(file.names)}.items():
        if index in file.holders:
            with inside(f"the variable {quoted(name)}"):
                value = file.variable(index)
            yield name, value


def _structs(name: str, value: Value) -> Iterator[tuple[str, Variables]]:
    """Each struct with rho and sigma in it. Those of an array or a cell array of structs are a site each."""
    if isinstance(value, Unreadable) or value.dtype != object or not value.size:
        return
    items = [item.item() if isinstance(item, np.ndarray) and item.size == 1 else item for item in value.ravel()]
    if not all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items):
        return
    if not _has_states(items[0]):
        for field, inner in items[0].items() if len(items) == 1 else ():
            yield from _structs(f"{name}.{field}", inner)
    elif len(items) == 1:
        yield name, {field: partial(items[0].get, field) for field in items[0]}
    else:
        columns = {
            field: np.fromiter((item[field] for item in items), object).reshape(value.shape) for field in items[0]
        }
        yield name, {field: partial(columns.__getitem__, field) for field in columns}


def _usable(value: Value) -> NDArray[Any]:
    if isinstance(value, Unreadable):
        raise InputError(value.cause)
    if not value.size:
        raise InputError("it is empty")
    return value


def _listed(value: NDArray[Any], name: str) -> Any:
    """MATLAB has no scalars and no flat lists: there they are matrices of shape 1×1 and 1×n."""
    if value.size != max(value.shape) or value.size > limits.SITES:
        raise InputError("it must be one row or one column, with an entry for each site")
    items = list(value.ravel())
    for index, item in enumerate(items):
        if isinstance(item, Unreadable):
            raise InputError(item.cause)
        if isinstance(item, np.ndarray) and item.size <= 1:
            item = item.item() if item.size else 1 if name == "copies" else None
        is_whole = isinstance(item, np.integer) or (isinstance(item, float) and item.is_integer())
        items[index] = int(item) if name == "label" and is_whole else item
    return items[0] if len(items) == 1 else items


def _state(value: Any) -> Any:
    """What one cell holds: numbers, or a struct that names their form, as JSON does."""
    if isinstance(value, dict):
        return {name: _state(field) for name, field in value.items()}
    if isinstance(value, str):
        return value
    array = _usable(value)
    if array.dtype != object:
        return array
    if array.size == 1 and isinstance(array.item(), dict):
        return _state(array.item())
    raise InputError("it holds text or a cell array inside a cell array; each cell must hold one state")


def _sites_first(value: NDArray[Any], account: Account) -> Any:
    if value.dtype == object:
        if value.size != max(value.shape):
            raise InputError("a cell array of states must be one row or one column")
        return list(map(_state, value.ravel()))
    if value.ndim == 2:
        return value[np.newaxis] if min(value.shape) == 1 else value
    if value.ndim > 3:
        raise InputError(f"a stack of states has the size m×m×sites, not {'×'.join(map(str, value.shape))}")
    last = np.moveaxis(value, -1, 0)
    first, second, third = value.shape
    # MATLAB puts the sites last and drops a last axis of length 1, but a stack that SciPy saved has them first.
    if third == 1:
        is_matrix = (
            first == second and account.kind in (None, "matrix") and not rough.has_unit_rows(rough.table(last[0]))
        )
        return last if is_matrix else value
    if first != second and second == third:
        return value
    if second == 1 and first > 1 and not rough.has_unit_rows(rough.table(last[:, :, 0])):
        return value if rough.has_unit_rows(rough.table(value[:, 0])) else last
    if third == 2 and first == second and (states := tables.one_matrix_in_parts(value, account)):
        return states
    if first == second == third <= limits.DIMENSION and not np.array_equal(value, last) and rough.is_state(value):
        if rough.is_state(last):
            raise InputError(
                f"the size {first}×{first}×{first} is ambiguous, as both A(:,:,k) and A(k,:,:) are states; "
                "save a cell array of states instead"
            )
        return value
    return last
