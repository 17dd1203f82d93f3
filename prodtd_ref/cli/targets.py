"""The files that the command writes. It replaces only files of its own kind, and never one that it reads."""

import os
import re
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import CertificationError, InputError
from ..report.files import opening, packed, write_atomically


@dataclass(frozen=True)
class Kind:
    """`opening` matches the start of a file of this kind."""

    option: str
    name: str
    opening: bytes


CERTIFICATE = Kind("--certify", "a certificate", rb'(?s)\s*\{.*?"format"\s*:\s*"prodtd-certificate"')
PAGE = Kind("--html", "an audit page", rb'(?s)<!doctype html>.*?<meta name="generator" content="prodtd audit">')
CURVE = Kind("--html", "a trade-off page", PAGE.opening.replace(b"audit", b"tradeoff"))


class Target:
    """Making one refuses an unfit path, so that the refusal comes before the work."""

    def __init__(self, path: str, kind: Kind, inputs: Sequence[str]) -> None:
        self.path, self.kind, self.inputs = path, kind, inputs
        self._confirm()

    def write(self, data: bytes) -> None:
        # A long run leaves time for another file to appear there.
        self._confirm()
        data = packed(self.path, data)
        try:
            write_atomically(self.path, data)
            saved = Path(self.path).read_bytes()
        except OSError as error:
            raise self._refusal(error.strerror) from None
        if saved != data:
            raise CertificationError(f"{self.path} does not hold the bytes that were written to it")

    def _refusal(self, cause: str | None) -> InputError:
        return InputError(f"{self.kind.option}: cannot write {self.path}: {cause}")

    def _confirm(self) -> None:
        if self.path in ("", "-"):
            raise InputError(f"{self.kind.option} needs the name of a file")
        if self.path.endswith(("/", os.sep)) or os.path.isdir(self.path):
            raise self._refusal("it names a folder")
        try:
            self._confirm_replaceable()
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(self.path))).close()
        except FileNotFoundError:
            raise self._refusal("its folder does not exist") from None
        except OSError as error:
            raise self._refusal(error.strerror) from None

    def _confirm_replaceable(self) -> None:
        try:
            status = os.stat(self.path)
        except FileNotFoundError:
            return
        if any(_is_same(status, name) for name in self.inputs):
            raise self._refusal("it is a file that this command reads")
        if not os.path.isfile(self.path):
            raise self._refusal("it is not a regular file")
        with open(self.path, "rb") as file:
            start = opening(file.read(8192))
        if start and not re.match(self.kind.opening, start):
            raise self._refusal(f"it exists and is not {self.kind.name}, so it is left as it is")
        if not os.access(self.path, os.W_OK):
            raise self._refusal("it is read-only")


def _is_same(status: os.stat_result, name: str) -> bool:
    try:
        return os.path.samestat(status, os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name))
    except (AttributeError, OSError, ValueError):
        return False


def stem(inputs: Sequence[str]) -> str:
    """The input's path without its extension, for naming a certificate beside it."""
    if inputs[0] == "-":
        raise InputError("--certify needs a name when the input is standard input")
    return os.path.splitext(inputs[0])[0]
