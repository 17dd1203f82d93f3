"""Unpack what Octave's `save` writes by default: for each value, lines such as "# rows: 2" and then its numbers."""

import re
from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from ....errors import InputError
from . import values
from .values import Unreadable, Value

_NUMERIC = re.compile(r"(float )?(complex )?(diagonal )?(scalar|matrix)|u?int[0-9]+ (scalar|matrix)")


def is_one(data: bytes) -> bool:
    """In any encoding."""
    return b"# Created by Octave" in data[:100].replace(b"\0", b"")


class OctaveFile:
    def __init__(self, text: str) -> None:
        self._room = values.Room()
        blocks = iter(re.split(r"(?m)^# name: ", text)[1:])
        try:
            found = [self._value(block, blocks, 0) for block in blocks]
        except InputError:
            raise
        except (LookupError, ValueError, OverflowError, StopIteration):
            raise InputError("this file of Octave's is cut short or damaged") from None
        values.check_variables(len(found))
        self.names, self._values = [name for name, _ in found], [value for _, value in found]
        self.holders = list(range(len(found)))

    def variable(self, index: int) -> Value:
        return self._values[index]

    def _value(self, block: str, rest: Iterator[str], depth: int) -> tuple[str, Value]:
        """The block's name and value. The values inside a cell array or a struct are the next blocks."""
        name, *lines = map(str.rstrip, block.split("\n"))
        keys = dict(line[2:].split(": ", 1) for line in lines if re.match(r"# \w+: ", line))
        kind, body = keys["type"].removeprefix("global "), [line for line in lines if not line.startswith("#")]
        if kind in ("string", "sq_string"):
            rows = re.findall(r"(?m)^# length: [0-9]+ *\n(.*)", block)
            return name, np.array([row.rstrip() for row in rows if row], object)
        shape = (int(keys.get("rows", 1)), int(keys.get("columns", 1)))
        shape_of_all = tuple(map(int, body.pop(0).split())) if "ndims" in keys else shape
        if len(shape_of_all) < 2 or min(shape_of_all) < 0:
            raise ValueError
        count = prod(shape_of_all) if kind == "cell" else int(keys.get("length", 0))
        if count and depth > 2 * values.DEEPEST:
            raise InputError(values.TOO_DEEP.cause)
        inside = [self._value(next(rest), rest, depth + 1) for _ in range(count)]
        if kind == "cell":
            return name, values.container([value for _, value in inside], shape_of_all)
        if kind == "scalar struct":
            return name, values.container([dict(inside)], (1, 1))
        if kind == "struct":
            items = zip(*(np.ravel(field, order="F") for _, field in inside), strict=True)
            return name, values.container([dict(zip(dict(inside), item, strict=True)) for item in items], shape_of_all)
        if not _NUMERIC.fullmatch(kind.removeprefix("sparse ")):
            return name, Unreadable("it is of a type that is not read from Octave's text; save it again with -v7")
        return name, self._numbers(kind, " ".join(body).split(), shape_of_all, "ndims" in keys, int(keys.get("nnz", 0)))

    def _numbers(self, kind: str, words: list[str], shape: tuple[int, ...], by_columns: bool, nonzero: int) -> Value:
        parts = (map(float, word.strip("()").replace("NA", "nan").split(",", 1)) for word in words)
        numbers: Any = np.array([complex(*pair) for pair in parts], np.complex64 if "float" in kind else complex)
        numbers = numbers if "complex" in kind else numbers.real
        if "sparse" in kind:
            rows, columns, entries = numbers.reshape(nonzero, 3).T
            self._room.take(8 * shape[1])
            starts = np.searchsorted(columns.real, np.arange(shape[1] + 1), "right")
            return values.full(shape, rows.real.astype(int) - 1, starts, entries, self._room)
        if "diagonal" in kind:
            count = min(shape)
            if len(numbers) != count:
                raise ValueError
            self._room.take(8 * shape[1])
            return values.full(shape, np.arange(count), np.minimum(np.arange(shape[1] + 1), count), numbers, self._room)
        return np.reshape(numbers, shape, order="F" if by_columns else "C")
