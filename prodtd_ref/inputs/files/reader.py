"""Read a file's bytes, and choose its format by what they begin with."""

import os
import re
import sys
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from ...instance import Instance
from ...parallel.workers import Workers
from .. import limits
from ..account import Account
from ..arrays import stacks
from ..arrays.stacks import Side
from ..assembly import Assembly
from ..messages import inside
from . import array_text, bloch_table, json_file, numpy_file
from .array_text import Table
from .matlab import workspace
from .text import decoded

Path = str | os.PathLike[str]

_PICKLE = "a pickle, which is never loaded; save the states with numpy.savez"
_OTHER_FORMATS = {
    **{bytes([0x80, protocol]): _PICKLE for protocol in range(2, 6)},
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x89HDF": "an HDF5 file; save the states with numpy.savez, or from MATLAB or Octave with -v7",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a document; export the table as CSV",
    b"{\\rtf": "rich text; save it as plain text",
    b"%%MatrixMarket": "in the Matrix Market format; save the matrix as a table of its rows",
}


def read_file(
    path: Path,
    sigma_path: Path | None = None,
    repair: bool = False,
    kind: str | None = None,
    workers: Workers | None = None,
) -> Instance:
    """The instance in one file, or in two files that hold one side each. The path "-" is standard input."""
    assembly = Assembly(repair, "--repair (in Python, repair=True)", kind, workers)
    # A NaN is refused later, with its site.
    with np.errstate(all="ignore"):
        if sigma_path is None:
            with inside(_name(path)):
                _read_both(_bytes(path), _suffix(path), assembly)
                return assembly.instance()
        sides = []
        for assembly.account.place, each in (("rho", path), ("sigma", sigma_path)):
            with inside(_name(each)):
                sides.append(_read_side(_bytes(each), _suffix(each), assembly.account))
        with inside(f"{_name(path)} and {_name(sigma_path)}"):
            (rho, by_columns), (sigma, also_by_columns) = sides
            rhos, sigmas = array_text.matched(rho, sigma, kind)
            stacks.read(Side(rhos, by_columns), Side(sigmas, also_by_columns), 1, None, assembly)
            return assembly.instance()


def _read_both(data: bytes, suffix: str, assembly: Assembly) -> None:
    _check_format(data)
    if data.startswith(numpy_file.MAGIC):
        raise InputError(
            "this is a .npy file, which holds one side only; give a second one for sigma, or one .npz with both"
        )
    if data.startswith(numpy_file.ARCHIVE):
        return numpy_file.read_npz(data, assembly)
    if workspace.is_one(data, suffix):
        return workspace.read(data, assembly)
    text = decoded(data, assembly.account)
    start = "".join(text.lstrip()[:100].split())
    if (
        suffix == ".json"
        or start.startswith(("{", "[{", "[[", "[]"))
        or re.search(r'(?im)^\s*\{\s*"sites"', text[:9999])
    ):
        return json_file.read(text, assembly)
    return bloch_table.read(text, assembly)


def _read_side(data: bytes, suffix: str, account: Account) -> tuple[Table, bool]:
    """The side, and whether MATLAB's conventions hold for it."""
    _check_format(data)
    if data.startswith(numpy_file.MAGIC):
        return Table(numpy_file.array(data)), False
    if data.startswith(numpy_file.ARCHIVE):
        return Table(numpy_file.side_of_npz(data, account)), False
    # A file that `save -ascii` wrote is plain text, whatever its name.
    if workspace.is_one(data, suffix if b"\0" in data else ""):
        return Table(workspace.side(data, account)), True
    text = decoded(data, account)
    if bloch_table.is_one(text):
        raise InputError("this table holds both rho and sigma, so give it alone")
    value = json_file.side(text, account)
    return array_text.read(text, account) if value is None else Table(value), False


def _check_format(data: bytes) -> None:
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"this is {kind}")


def _suffix(path: Path) -> str:
    return os.path.splitext(path)[1].lower()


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
