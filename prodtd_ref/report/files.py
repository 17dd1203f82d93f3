"""Write a file whole or not at all, and pack and unpack .gz certificates."""

import gzip
import io
import os
import secrets
import zlib
from pathlib import Path

_GZIP_MAGIC = b"\x1f\x8b"
# The format's limit on the size of a file.
CERTIFICATE_BYTES = 2**30
_PIECE = 2**20


class Unpackable(Exception):
    """A compressed file that is damaged, or holds too much."""


def packed(path: str | os.PathLike[str], data: bytes) -> bytes:
    """The bytes for a file of this name. The header holds no time, so that they repeat."""
    return gzip.compress(data, compresslevel=6, mtime=0) if os.fspath(path).lower().endswith(".gz") else data


def unpacked(data: bytes, limit: int) -> bytes:
    """The data, or what it holds if it is gzip's. That is measured first, so that too much never fills memory."""
    if not data.startswith(_GZIP_MAGIC):
        return data
    size = 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while size <= limit and (piece := file.read(_PIECE)):
                size += len(piece)
    except (OSError, EOFError, zlib.error) as error:
        raise Unpackable(f"the compressed file is damaged or cut short: {error}") from None
    if size > limit:
        raise Unpackable(f"the file unpacks to more than the limit of {limit} bytes")
    return gzip.decompress(data)


def opening(start: bytes) -> bytes:
    """How a file's content begins, from how the file does."""
    try:
        return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(start, len(start) * 8) or start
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
