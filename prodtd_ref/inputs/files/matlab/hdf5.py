"""Unpack a MAT-file of version 7.3, which is HDF5 behind MATLAB's header. This needs h5py."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from . import values
from .values import DAMAGED, Unreadable, Value

_NUMERIC = {"double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}


class Hdf5File:
    def __init__(self, data: bytes) -> None:
        try:
            import h5py
        except ImportError:
            raise InputError(
                "a MAT-file of version 7.3 needs h5py: pip install 'prodtd-ref[mat]'. Or save it again with -v7"
            ) from None
        self._h5py, self._room = h5py, values.Room()
        with _damage_named():
            self._file = h5py.File(io.BytesIO(data), "r")
            values.check_variables(len(self._file))
            self.names = [name for name in self._file if not name.startswith("#")]
            classes = [_class(self._member(self._file, name)) for name in self.names]
        self.holders = [index for index, name in enumerate(classes) if name in ("struct", "cell")]

    def variable(self, index: int) -> Value:
        with _damage_named():
            return self._value(self._member(self._file, self.names[index]), 0)

    def _member(self, group: Any, name: str) -> Any:
        # MATLAB writes no links, and one could lead to another file.
        if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
            raise InputError(DAMAGED)
        return group[name]

    def _numbers(self, dataset: Any) -> NDArray[Any]:
        """HDF5 lists MATLAB's axes backwards."""
        if dataset.external or dataset.is_virtual:
            raise InputError(DAMAGED)
        self._room.take(dataset.size * dataset.dtype.itemsize)
        stored: NDArray[Any] = np.asarray(dataset[()]).T
        if not stored.dtype.names:
            return stored
        joined = stored["real"].astype(complex)
        joined.imag = stored["imag"]
        return joined

    def _value(self, node: Any, depth: int) -> Value:
        # References can lead to one node many times over, so each visit has a price.
        self._room.take(256)
        name = _class(node)
        if node.attrs.get("MATLAB_empty"):
            return np.zeros((0, 0))
        if name in ("struct", "cell") and depth >= values.DEEPEST:
            return values.TOO_DEEP
        if name == "struct":
            return self._struct(node, depth)
        if name == "cell":
            return self._cells(node, depth)
        if name not in (*_NUMERIC, "char"):
            return Unreadable()
        if "MATLAB_sparse" in node.attrs:
            rows, starts, entries = (
                self._numbers(self._member(node, part)).ravel() if part in node else np.zeros(0, int)
                for part in ("ir", "jc", "data")
            )
            return values.full((int(node.attrs["MATLAB_sparse"]), len(starts) - 1), rows, starts, entries, self._room)
        array = np.atleast_2d(self._numbers(node))
        if array.dtype.kind not in "iufc":
            raise InputError(DAMAGED)
        if name != "char":
            return array
        values.check_cells(len(array))
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le", "replace").rstrip() for row in array], object)

    def _cells(self, node: Any, depth: int) -> NDArray[Any]:
        values.check_cells(node.size)
        references = self._numbers(node)
        items = [self._value(self._file[reference], depth + 1) for reference in references.ravel(order="F")]
        return values.container(items, references.shape)

    def _struct(self, group: Any, depth: int) -> Value:
        members = {name: self._member(group, name) for name in group}
        # In an array of structs, each field is a list of references with no class of its own.
        if not members or any(map(_class, members.values())):
            return values.container([{name: self._value(node, depth + 1) for name, node in members.items()}], (1, 1))
        fields = [self._cells(node, depth) for node in members.values()]
        items = zip(*(field.ravel(order="F") for field in fields), strict=True)
        return values.container([dict(zip(members, item, strict=True)) for item in items], fields[0].shape)


def _class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError):
        raise InputError(f"{DAMAGED}; save it again with -v7") from None
