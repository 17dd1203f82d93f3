"""Unpack the variables of a Level 5 MAT-file, which is what `save -v6` and `save -v7` write.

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

from ....errors import InputError
from ... import limits
from . import values
from .values import DAMAGED, Unreadable, Value

_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXTS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE, _FIRST_NUMERIC, _LAST_NUMERIC, _OPAQUE = 1, 2, 4, 5, 6, 15, 17
_COMPLEX, _LOGICAL = 0x800, 0x200
_HEAD_BYTES = 512


class _Element(NamedTuple):
    kind: int
    body: memoryview


class MatFile:
    """`names` lists the variables, and `variable` unpacks one. The others are never unpacked."""

    def __init__(self, data: bytes) -> None:
        order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(data[124:128])
        if not order:
            raise InputError("this is no MAT-file of version 6 or 7; in MATLAB or Octave, save it again with -v7")
        self._order, self._room, self._by_octave = order, values.Room(), b"Octave" in data[:116]
        self._stored = list(islice(self._elements(memoryview(data)[128:]), values.VARIABLES + 1))
        values.check_variables(len(self._stored))
        heads = [self._head(self._elements(self._unpacked(element, _HEAD_BYTES))) for element in self._stored]
        self.names = [name for _, _, name in heads]
        self.holders = [index for index, (flags, _, _) in enumerate(heads) if flags & 0xFF in (_CELL, _STRUCT)]

    def variable(self, index: int) -> Value:
        body = self._unpacked(self._stored[index], self._room.left + 9)
        self._room.take(len(body))
        return self._array(body, 0)

    def _unpacked(self, element: _Element, most: int) -> memoryview:
        if element.kind == _MATRIX:
            return element.body
        if element.kind != _COMPRESSED:
            raise InputError(DAMAGED)
        inflater = zlib.decompressobj()
        try:
            body = inflater.decompress(element.body, most)
        except zlib.error:
            raise InputError(DAMAGED) from None
        if len(body) < most and not inflater.eof and most != _HEAD_BYTES:
            raise InputError(DAMAGED)
        return memoryview(body)[8:]

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        at = 0
        while at < len(data):
            kind, start, length, at = self._located(data, at, 0)
            yield _Element(kind, data[start : start + length])

    def _located(self, data: memoryview, at: int, depth: int) -> tuple[int, int, int, int]:
        """An element's type, where its bytes start, their length, and where the next element is."""
        if at + 8 > len(data):
            raise InputError(DAMAGED)
        kind, length = struct.unpack_from(self._order + "II", data, at)
        # An element of up to four bytes shares its eight with its type and length.
        kind, length, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, length, at + 8)
        if kind == _MATRIX and self._by_octave and depth < 50:
            length -= self._overstated(data, start, length, depth)
        if start + length > len(data) or (start == at + 4 and length > 4):
            raise InputError(DAMAGED)
        return kind, start, length, start + length + (0 if kind == _COMPRESSED else (at - start - length) % 8)

    def _overstated(self, data: memoryview, start: int, length: int, depth: int) -> int:
        """Octave counts four bytes too many for text of 3 or 4 characters in several rows, and so for what holds it."""
        if length < 16 or start + 16 > len(data):
            return 0
        kind = struct.unpack_from(self._order + "I", data, start + 8)[0] & 0xFF
        if kind not in (_CELL, _STRUCT):
            return 4 if kind == _CHAR and length % 8 == 4 else 0
        at, excess = start, 0
        while at < start + length - excess:
            inner, _, true, after = self._located(data, at, depth + 1)
            excess += struct.unpack_from(self._order + "I", data, at + 4)[0] - true if inner == _MATRIX else 0
            at = after
        if excess > length:
            raise InputError(DAMAGED)
        return excess

    def _numbers(self, elements: Iterator[_Element], count: int | None = None) -> NDArray[Any]:
        element = next(elements, None)
        if element is None or element.kind not in _NUMBERS:
            raise InputError(DAMAGED)
        dtype = np.dtype(self._order + _NUMBERS[element.kind])
        found, rest = divmod(len(element.body), dtype.itemsize)
        if rest or count not in (None, found):
            raise InputError(DAMAGED)
        return np.frombuffer(element.body, dtype)

    def _head(self, elements: Iterator[_Element]) -> tuple[int, tuple[int, ...], str]:
        """An array's flags, its shape and its name."""
        flags = self._numbers(elements, 2)
        if flags.dtype.kind != "u":
            raise InputError(DAMAGED)
        shape = np.zeros(0, int) if flags[0] & 0xFF == _OPAQUE else self._numbers(elements)
        name = next(elements, None)
        if name is None or shape.dtype.kind == "f" or len(shape) > 32 or (shape < 0).any():
            raise InputError(DAMAGED)
        return int(flags[0]), tuple(shape.tolist()), bytes(name.body[:100]).decode("latin-1")

    def _array(self, body: memoryview, depth: int) -> Value:
        if not body:
            return np.zeros((0, 0))
        elements = self._elements(body)
        flags, shape, _ = self._head(elements)
        kind, count = flags & 0xFF, prod(shape)
        if kind not in (_CELL, _STRUCT) and not _CHAR <= kind <= _LAST_NUMERIC:
            return Unreadable()
        if len(shape) < 2:
            raise InputError(DAMAGED)
        if not count:
            return np.zeros((0, 0))
        if kind == _CHAR:
            return self._text(next(elements, None), shape[0], count)
        if kind == _SPARSE:
            if flags & _LOGICAL:
                return Unreadable("it holds a sparse logical matrix; save double(A) instead")
            rows, starts = self._numbers(elements), self._numbers(elements)
            return values.full(shape, rows, starts, self._entries(elements, flags, None), self._room)
        if kind not in (_CELL, _STRUCT):
            return self._entries(elements, flags, count).reshape(shape, order="F")
        if depth >= values.DEEPEST:
            return values.TOO_DEEP
        values.check_cells(count)
        if kind == _CELL:
            return values.container([self._inner(elements, depth) for _ in range(count)], shape)
        fields = self._fields(elements)
        self._room.take(64 * count)
        return values.container([{name: self._inner(elements, depth) for name in fields} for _ in range(count)], shape)

    def _entries(self, elements: Iterator[_Element], flags: int, count: int | None) -> NDArray[Any]:
        entries = self._numbers(elements, count)
        if flags & _COMPLEX:
            entries = entries.astype(np.complex128)
            entries.imag = self._numbers(elements, len(entries))
        return entries

    def _inner(self, elements: Iterator[_Element], depth: int) -> Value:
        element = next(elements, None)
        if element is None or element.kind != _MATRIX:
            raise InputError(DAMAGED)
        return self._array(element.body, depth + 1)

    def _fields(self, elements: Iterator[_Element]) -> list[str]:
        [width], names = self._numbers(elements, 1).tolist(), self._numbers(elements).tobytes()
        if not isinstance(width, int) or width < 1 or len(names) > width * values.VARIABLES:
            raise InputError(DAMAGED)
        return [names[at : at + width].partition(b"\0")[0].decode("latin-1") for at in range(0, len(names), width)]

    def _text(self, element: _Element | None, rows: int, count: int) -> NDArray[Any]:
        if element is None or element.kind not in _TEXTS or rows > min(len(element.body), limits.SITES):
            raise InputError(DAMAGED)
        encoding, data = _TEXTS[element.kind], bytes(element.body)
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if self._order == "<" else "-be"
        # Octave's characters are the bytes of UTF-8, so there a row is taken out before it is decoded.
        if len(data) == count:
            return np.array([data[row::rows].decode(encoding, "replace").rstrip() for row in range(rows)], object)
        text = data.decode(encoding, "replace")
        return np.array([text[row::rows].rstrip() for row in range(rows)], object)
