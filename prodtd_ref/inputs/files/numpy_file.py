"""Read .npy and .npz files. Each header is held against the bytes behind it, and nothing is unpickled."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..account import Account
from ..arrays import stacks
from ..arrays.stacks import Side
from ..assembly import Assembly
from ..messages import inside, quoted
from ..names import position_of_side, positions

MAGIC = b"\x93NUMPY"
ARCHIVE = (b"PK\x03\x04", b"PK\x05\x06")


def array(data: bytes) -> NDArray[Any]:
    """The array in an .npy file, as a view of its bytes."""
    if not data.startswith(MAGIC):
        raise InputError("this is not a .npy file")
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = np.lib.format.read_magic(file) == (1, 0)
            header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            shape, by_columns, dtype = header(file)
    except Exception:
        # NumPy hands the header to Python's parser, which fails in many ways.
        raise InputError("the .npy header is damaged") from None
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which are never loaded. "
            "Save plain numbers, or use JSON for sites of different dimensions"
        )
    if dtype.kind not in "iufcUS" or not dtype.itemsize:
        raise InputError(f"its entries are of type {quoted(str(dtype))}, not numbers")
    if len(shape) > 8 or min(shape, default=1) < 1:
        raise InputError("the array is empty" if 0 in shape else "its shape is that of no stack of states")
    if prod(shape) * dtype.itemsize != len(data) - file.tell():
        raise InputError("its length does not match its header: it is cut short, damaged, or holds several arrays")
    found = np.frombuffer(data, dtype, offset=file.tell()).reshape(shape, order="F" if by_columns else "C")
    try:
        if dtype.kind == "U":
            # NumPy does not check that the four bytes of a character name one.
            data[file.tell() :].decode("utf-32-be" if dtype.str[0] == ">" else "utf-32-le")
        return np.char.decode(found, "utf-8") if dtype.kind == "S" else found
    except UnicodeDecodeError:
        raise InputError("its text is not valid Unicode") from None


def read_npz(data: bytes, assembly: Assembly) -> None:
    arrays = _members(data, lambda names: positions(names, ("rho", "sigma"), "array", assembly.account))
    stacks.read(Side(arrays["rho"]), Side(arrays["sigma"]), arrays.get("copies", 1), arrays.get("label"), assembly)


def side_of_npz(data: bytes, account: Account) -> NDArray[Any]:
    return _members(data, lambda names: {account.place: position_of_side(names, "array", account)})[account.place]


def _members(data: bytes, choose: Callable[[list[str]], dict[str, int]]) -> dict[str, NDArray[Any]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise InputError("this is a spreadsheet or a document; export the table as CSV")
            names = [member.filename.removesuffix(".npy") for member in members]
            chosen = {name: members[index] for name, index in choose(names).items()}
            if sum(member.file_size for member in chosen.values()) > limits.FILE_BYTES:
                raise InputError(f"unpacked, the arrays pass the limit of {limits.FILE_BYTES >> 20} MiB")
            return {name: _member(archive, member, name) for name, member in chosen.items()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError, ValueError):
        raise InputError("the .npz archive is cut short, damaged or encrypted") from None


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> NDArray[Any]:
    with inside(f"the array {name}"):
        # Only for these two methods does zipfile stop unpacking at the length asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is compressed in a way that NumPy does not write")
        with archive.open(member) as file:
            return array(file.read(member.file_size + 1))
