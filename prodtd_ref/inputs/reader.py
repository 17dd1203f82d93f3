"""Read a file's bytes, and choose its format by what they begin with."""

import os
import sys
from typing import BinaryIO

from ..errors import InputError
from ..instance import Instance
from . import csv_file, json_file, limits, mat_file, numpy_file, stacks
from .assembly import Assembly
from .messages import inside
from .text import decoded

Path = str | os.PathLike[str]

_OTHER_FORMATS = {
    b"\x80": "a pickle, which is never loaded; save the states with numpy.savez",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x89HDF": "an HDF5 file; save the states with numpy.savez, or from MATLAB with -v7",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a document; export the table as CSV",
    b"{\\rtf": "rich text; save it as plain text",
    b"# Created by Octave": "in Octave's text format; save it again with -v7",
    numpy_file.MAGIC: "a .npy file, which holds one side only; give a second one for sigma, or one .npz with both",
}


def read_file(path: Path, sigma_path: Path | None = None, repair: bool = False, kind: str | None = None) -> Instance:
    """The instance in one file, or in two .npy files. The path "-" is standard input."""
    assembly = Assembly(repair, "--repair (in Python, repair=True)", kind)
    if sigma_path is None:
        with inside(_name(path)):
            _read(_bytes(path), os.path.splitext(path)[1].lower(), assembly)
            return assembly.instance()
    arrays = []
    for each in (path, sigma_path):
        with inside(_name(each)):
            data = _bytes(each)
            if not data.startswith(numpy_file.MAGIC):
                raise InputError("this is not a .npy file; any other format holds rho and sigma in one file")
            arrays.append(numpy_file.array(data))
    with inside(f"{_name(path)} and {_name(sigma_path)}"):
        stacks.read(arrays[0], arrays[1], 1, None, assembly)
        return assembly.instance()


def _read(data: bytes, suffix: str, assembly: Assembly) -> None:
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"this is {kind}")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return numpy_file.read_npz(data, assembly)
    if suffix == ".mat" or (data.startswith(b"MATLAB") and b"MAT-file" in data[:20]):
        return mat_file.read(data, assembly)
    text = decoded(data)
    start = "".join(text.lstrip()[:100].split())
    if not start:
        raise InputError("the file is empty")
    is_json = suffix == ".json" or start.startswith(("{", "[{", "[[", "[]"))
    return json_file.read(text, assembly) if is_json else csv_file.read(text, assembly)


def _name(path: Path) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is named by a path, not by a value of type {type(path).__name__}")
    name = os.fspath(path)
    return "standard input" if path == "-" else name if name.isprintable() and name else repr(name)


def _bytes(path: Path) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _at_most_the_limit(sys.stdin.buffer, 0)
        with open(path, "rb") as file:
            return _at_most_the_limit(file, os.fstat(file.fileno()).st_size)
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None


def _at_most_the_limit(file: BinaryIO, size: int) -> bytes:
    data = file.read(limits.FILE_BYTES + 1) if size <= limits.FILE_BYTES else b""
    if max(size, len(data)) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data
