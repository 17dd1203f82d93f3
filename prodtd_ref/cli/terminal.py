"""Standard output for results, and standard error for progress, warnings and errors."""

import io
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..report.text import IN_WORDS, printable

INTERRUPTED = 130


def prepare() -> None:
    """Where a stream cannot carry "ρ ≤ σ", have it write "rho <= sigma"."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=IN_WORDS)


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


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        note(f"warning: {message}")


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


class _ProgressLine:
    INTERVAL = 0.1
    # A stage's pace is not projected before it has run for this many seconds.
    SETTLING = 2

    def __init__(self) -> None:
        self.start, self.drawn, self.stage, self.length = time.monotonic(), 0.0, "", 0
        self.since, self.first, self.done, self.total = self.start, 0, 0, 0

    def __call__(self, stage: str, done: int = 0, total: int = 1) -> None:
        now = time.monotonic()
        # A stage's name may carry a figure that changes, so only its count tells that a new one has begun.
        if total != self.total or done < self.done:
            self.since, self.first = now, done
        self.done, self.total = done, total
        if stage != self.stage or now - self.drawn >= self.INTERVAL:
            self.stage, self.drawn = stage, now
            count = f": {done:,} of {total:,}" if total > 1 else ""
            if done > self.first and now - self.since >= self.SETTLING:
                count += f", about {_duration((now - self.since) * (total - done) / (done - self.first))} left"
            self.draw(f"[{_duration(now - self.start)}] {printable(stage)}{count}")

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
