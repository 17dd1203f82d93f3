"""Write a file whole or not at all, and compress .gz certificates."""

import os
import secrets
import zlib
from pathlib import Path

import prodtd_check

_GZIP = zlib.MAX_WBITS | 16


def packed(path: str | os.PathLike[str], data: bytes) -> bytes:
    """The bytes for a file of this name. The header holds no time, so that they repeat."""
    if not os.fspath(path).lower().endswith(".gz"):
        return data
    tight = zlib.compress(data, wbits=_GZIP)
    try:
        prodtd_check.unpacked(tight)
    except prodtd_check.Unreadable:
        # The checker refuses a file that swells too much, as many equal sites can. This swells 8 times at most.
        loose = zlib.compressobj(wbits=_GZIP, strategy=zlib.Z_HUFFMAN_ONLY)
        return loose.compress(data) + loose.flush()
    return tight


def opening(start: bytes) -> bytes:
    """How a file's content begins, from how the file does."""
    try:
        return zlib.decompressobj(_GZIP).decompress(start, len(start) * 8) or start
    except zlib.error:
        return start


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """An error or Ctrl-C leaves the old file, if there was one, and no other."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise OSError(None, "not a regular file", os.fspath(path))
    scratch = target.with_name(f".prodtd-{secrets.token_hex(8)}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)
