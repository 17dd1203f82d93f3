"""Standard output for results, and standard error for progress, warnings and errors."""

import codecs
import io
import json
import os
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..report.text import printable

_IN_ASCII = {
    "≤": "<=", "≥": ">=", "⪯": "<=", "⪰": ">=", "≺": "<", "≻": ">", "≠": "!=", "≈": "~", "−": "-", "±": "+-",
    "·": "*", "×": "x", "⊗": "(x)", "‖": "||", "√": "sqrt ", "Σ": "sum", "∑": "sum", "∏": "prod", "⟨": "<", "⟩": ">",
    "½": "(1/2)", "…": "...", "′": "'", "→": "->",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat", "\N{COMBINING TILDE}": "~",
}  # fmt: skip


def _spelled_in_ascii(character: str) -> str:
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if name.startswith("GREEK") and name.split()[-2] == "LETTER":
        return name.split()[-1].lower() if character.islower() else name.split()[-1].title()
    if plain == character:
        return ascii(character)[1:-1]
    mark = "_" if "SUBSCRIPT" in name else "^" if "SUPERSCRIPT" in name else ""
    return mark + "".join(c if c.isascii() else _spelled_in_ascii(c) for c in plain)


def _fallback(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled_in_ascii, error.object[error.start : error.end])), error.end


def prepare() -> None:
    """Where a stream cannot carry "ρ ≤ σ", have it write "rho <= sigma"."""
    codecs.register_error("prodtd", _fallback)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="prodtd")


def show(lines: Iterable[str]) -> None:
    try:
        print("\n".join(map(printable, lines)), flush=True)
    except OSError as error:
        _discard(sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        note(f"error: cannot write to standard output: {error.strerror}")
        sys.exit(2)


def show_json(value: dict[str, Any]) -> None:
    show([json.dumps(value)])


def note(message: str) -> None:
    if sys.stderr is not None:
        try:
            print(f"prodtd: {printable(message)}", file=sys.stderr, flush=True)
        except OSError:
            _discard(sys.stderr.fileno())


def _discard(descriptor: int) -> None:
    """Python flushes again as it exits, and would report the same failure with a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


class _ProgressLine:
    INTERVAL = 0.1

    def __init__(self) -> None:
        self.start, self.drawn, self.stage, self.length = time.monotonic(), 0.0, "", 0

    def __call__(self, stage: str, done: int = 0, total: int = 1) -> None:
        now = time.monotonic()
        if stage != self.stage or now - self.drawn >= self.INTERVAL:
            self.stage, self.drawn = stage, now
            self.draw(f"[{now - self.start:.0f} s] {stage}" + (f": {done} of {total}" if total > 1 else ""))

    def draw(self, line: str) -> None:
        # A line that wrapped could not be drawn over.
        with suppress(OSError):
            line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 3]
            print(f"\r{line:{self.length}}\r", end="", file=sys.stderr, flush=True)
            self.length = len(line)


@contextmanager
def progress() -> Iterator[Any]:
    """A function that reports a stage. On a terminal it keeps one line up to date, which is wiped at the end."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda *_: None
        return
    line = _ProgressLine()
    try:
        yield line
    finally:
        line.draw("")
