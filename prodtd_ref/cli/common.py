"""What the commands share: reading the input, running a search, and giving out one certified answer."""

import os
from argparse import Namespace
from collections.abc import Callable
from importlib import import_module
from typing import TypeVar

from ..inputs import read_file
from ..instance import Instance
from ..parallel.workers import Workers
from ..questions import options
from ..questions.answer import Answer
from ..report import summary, text
from . import targets, terminal
from .arguments import BESIDE_THE_INPUT

Found = TypeVar("Found")

# While a longer input is read, the workers start. A shorter one may never need them.
LONG_INPUT_BYTES = 2**19


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


def _load_libraries() -> None:
    import_module("prodtd_ref.inputs")


def read(args: Namespace, workers: Workers | None = None) -> Instance:
    return read_file(args.input[0], args.sigma_input, args.repair, args.kind, workers)


def search(args: Namespace, question: Callable[[Instance, Workers], Found]) -> Found:
    with terminal.progress() as progress, options.workers(options.jobs(args.jobs), progress=progress) as workers:
        progress("reading the input")
        if workers.executor and sum(map(_size, args.input)) > LONG_INPUT_BYTES:
            workers.executor.submit(_load_libraries)
        return question(read(args, workers), workers)


def certificate_target(args: Namespace, ending: str) -> targets.Target | None:
    path = targets.stem(args.input) + ending if args.certify is BESIDE_THE_INPUT else args.certify
    return None if path is None else targets.Target(path, targets.CERTIFICATE, args.input)


def give(args: Namespace, answer: Answer, target: targets.Target | None, page: targets.Target | None = None) -> int:
    lines = summary.as_text(answer)
    if target:
        target.write(answer._data)
        lines += ["", f"Saved {target.path}. It holds the bytes that the checker accepted, in these steps:"]
        lines += text.table(summary.checked_steps(answer._verdict))
    if page:
        from ..report.pages.page import tradeoff

        page.write(tradeoff(answer))
        lines += ["", f"Saved {page.path}."]
    terminal.warn(summary.warnings(answer))
    if args.json:
        saved = {"certificate": target and target.path} | ({"html": args.html} if "html" in args else {})
        terminal.show_json(summary.as_json(answer) | saved)
    else:
        terminal.show(lines)
    return terminal.INTERRUPTED if answer.interrupted else 0
