"""Unpack numeric, text and cell arrays from a Level 5 MAT-file, which is what `save -v6` and `save -v7` write.

The file is a 128-byte header and then elements, each a type, a length and its bytes. `scipy.io.loadmat` is not
used, because it trusts those types and lengths: one damaged byte can crash the interpreter.
"""

import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import limits

_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXTS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _CHAR, _SPARSE, _FIRST_NUMERIC, _LAST_NUMERIC, _OPAQUE = 1, 4, 5, 6, 15, 17
_COMPLEX = 0x800
_HEAD_BYTES, _VARIABLES = 512, 10_000
_DAMAGED = "the MAT-file is cut short or damaged"


class _Element(NamedTuple):
    kind: int
    body: memoryview


class MatFile:
    """`names` lists the variables, and `variable` unpacks one. The others are never unpacked."""

    def __init__(self, data: bytes) -> None:
        order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(data[124:128])
        if not order:
            raise InputError("this is no MAT-file of version 6 or 7; in MATLAB or Octave, save it again with -v7")
        self._order, self._room = order, limits.FILE_BYTES
        self._stored = list(islice(self._elements(memoryview(data)[128:]), _VARIABLES + 1))
        if len(self._stored) > _VARIABLES:
            raise InputError(f"there are more variables than the limit of {_VARIABLES:,}")
        self.names = [self._head(self._elements(self._unpacked(e, _HEAD_BYTES)))[2] for e in self._stored]

    def variable(self, index: int) -> NDArray[Any]:
        """Text comes as an array of strings, one a row, and a cell array as an array of arrays."""
        body = self._unpacked(self._stored[index], self._room + 9)
        self._room -= len(body)
        if self._room < 0:
            raise InputError(f"unpacked, the variables pass the limit of {limits.FILE_BYTES >> 20} MiB")
        return self._array(body, cells_allowed=True)

    def _unpacked(self, element: _Element, most: int) -> memoryview:
        if element.kind == _MATRIX:
            return element.body
        if element.kind != _COMPRESSED:
            raise InputError(_DAMAGED)
        inflater = zlib.decompressobj()
        try:
            body = inflater.decompress(element.body, most)
        except zlib.error:
            raise InputError(_DAMAGED) from None
        if len(body) < most and not inflater.eof and most != _HEAD_BYTES:
            raise InputError(_DAMAGED)
        return memoryview(body)[8:]

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(data):
            if at + 8 > len(data):
                raise InputError(_DAMAGED)
            kind, length = struct.unpack_from(self._order + "II", data, at)
            # An element of up to four bytes shares its eight with its type and length.
            kind, length, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, length, at + 8)
            if start + length > len(data) or (start == at + 4 and length > 4):
                raise InputError(_DAMAGED)
            yield _Element(kind, data[start : start + length])
            at = start + length + (0 if kind == _COMPRESSED else (at - start - length) % 8)

    def _numbers(self, elements: Iterator[_Element], count: int | None = None) -> NDArray[Any]:
        element = next(elements, None)
        if element is None or element.kind not in _NUMBERS:
            raise InputError(_DAMAGED)
        dtype = np.dtype(self._order + _NUMBERS[element.kind])
        found, rest = divmod(len(element.body), dtype.itemsize)
        if rest or count not in (None, found):
            raise InputError(_DAMAGED)
        return np.frombuffer(element.body, dtype)

    def _head(self, elements: Iterator[_Element]) -> tuple[int, tuple[int, ...], str]:
        """An array's flags, its shape and its name."""
        flags = self._numbers(elements, 2)
        if flags.dtype.kind != "u":
            raise InputError(_DAMAGED)
        shape = np.zeros(0, int) if flags[0] & 0xFF == _OPAQUE else self._numbers(elements)
        name = next(elements, None)
        if name is None or shape.dtype.kind == "f" or len(shape) > 32 or (shape < 0).any():
            raise InputError(_DAMAGED)
        return int(flags[0]), tuple(shape.tolist()), bytes(name.body[:100]).decode("latin-1")

    def _array(self, body: memoryview, cells_allowed: bool) -> NDArray[Any]:
        if not body:
            return np.zeros((0, 0))
        elements = self._elements(body)
        flags, shape, _ = self._head(elements)
        kind, count = flags & 0xFF, prod(shape)
        if kind == _SPARSE:
            raise InputError("it holds a sparse matrix; save full(A) instead")
        if kind not in (_CELL, _CHAR) and not _FIRST_NUMERIC <= kind <= _LAST_NUMERIC:
            raise InputError("it holds a struct or an object; save numeric arrays, and labels with cellstr")
        if len(shape) < 2:
            raise InputError(_DAMAGED)
        if not count:
            return np.zeros((0, 0))
        if kind == _CHAR:
            return self._text(next(elements, None), shape[0])
        if kind == _CELL:
            if not cells_allowed:
                raise InputError("it holds a cell array inside a cell array; each cell must hold one state")
            return self._cells(elements, count).reshape(shape, order="F")
        values = self._numbers(elements, count)
        if flags & _COMPLEX:
            values = values.astype(np.complex128)
            values.imag = self._numbers(elements, count)
        return values.reshape(shape, order="F")

    def _cells(self, elements: Iterator[_Element], count: int) -> NDArray[Any]:
        if count > limits.SITES:
            raise InputError(f"it has more cells than the limit of {limits.SITES:,} sites")
        cells = np.empty(count, object)
        for index in range(count):
            element = next(elements, None)
            if element is None or element.kind != _MATRIX:
                raise InputError(_DAMAGED)
            cells[index] = self._array(element.body, cells_allowed=False)
        return cells

    def _text(self, element: _Element | None, rows: int) -> NDArray[Any]:
        if element is None or element.kind not in _TEXTS or rows > min(len(element.body), limits.SITES):
            raise InputError(_DAMAGED)
        encoding = _TEXTS[element.kind]
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if self._order == "<" else "-be"
        text = bytes(element.body).decode(encoding, "replace")
        return np.array([text[row::rows].rstrip() for row in range(rows)], object)
