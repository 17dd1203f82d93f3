"""Write a file whole or not at all."""

import os
import secrets
from pathlib import Path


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
