"""What every format of a workspace unpacks to.

Numbers are an array in MATLAB's shape. Text is an array of strings, one a row. A cell array is an array of values, and
a struct array is an array of dicts of values. Anything else is `Unreadable`, which matters only if it is used.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ... import limits

DAMAGED = "the MAT-file is cut short or damaged"
VARIABLES = 10_000
# A cell array of structs of structs of cell arrays is as deep as states are looked for.
DEEPEST = 4


class Unreadable(NamedTuple):
    cause: str = "it holds an object; save numeric arrays, and labels with cellstr"


Value = NDArray[Any] | Unreadable
TOO_DEEP = Unreadable("its cells and structs nest too deeply")


class Workspace(Protocol):
    """`variable` unpacks one of `names`. `holders` are those that may have variables inside them."""

    names: list[str]
    holders: list[int]

    def variable(self, index: int) -> Value: ...


class Room:
    """The bytes that may yet be unpacked."""

    def __init__(self) -> None:
        self.left = limits.FILE_BYTES

    def take(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise InputError(f"unpacked, the variables pass the limit of {limits.FILE_BYTES >> 20} MiB")


def check_variables(count: int) -> None:
    if count > VARIABLES:
        raise InputError(f"there are more variables than the limit of {VARIABLES:,}")


def check_cells(count: int) -> None:
    if count > limits.SITES:
        raise InputError(f"it has more cells than the limit of {limits.SITES:,} sites")


def container(items: list[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """A cell array or a struct array, from its items column by column."""
    return np.fromiter(items, object, len(items)).reshape(shape, order="F")


def full(shape: tuple[int, ...], rows: NDArray[Any], starts: NDArray[Any], entries: NDArray[Any], room: Room) -> Value:
    """A sparse matrix, whose column k has the entries from starts[k] to starts[k + 1]."""
    if len(shape) != 2 or len(starts) != shape[1] + 1 or {rows.dtype.kind, starts.dtype.kind} - set("iu"):
        raise InputError(DAMAGED)
    if shape[0] * shape[1] * entries.itemsize > room.left:
        return Unreadable(f"it holds a sparse matrix of size {shape[0]:,}×{shape[1]:,}, which is beyond the limit")
    room.take(shape[0] * shape[1] * entries.itemsize)
    counts: NDArray[Any] = np.diff(starts.astype(np.int64))
    total = int(starts[-1])
    if starts[0] or (counts < 0).any() or not 0 <= total <= min(len(rows), len(entries)):
        raise InputError(DAMAGED)
    if (rows[:total] < 0).any() or (rows[:total] >= shape[0]).any():
        raise InputError(DAMAGED)
    matrix = np.zeros(shape, entries.dtype)
    matrix[rows[:total], np.repeat(np.arange(shape[1]), counts)] = entries[:total]
    return matrix
