"""Read many sites on workers, with the same instance and the same refusal as one process gives."""

from collections.abc import Callable, Sequence
from contextlib import closing
from copy import deepcopy
from functools import partial
from typing import TypeVar

import numpy as np

from ..errors import InputError
from ..parallel.workers import chunks
from .assembly import Assembly

Item = TypeVar("Item")

# Sites in one piece. More cost less in sending, and in mending a state that several pieces repeat.
PIECE = 512
STAGE = "reading the input"


def add_all(assembly: Assembly, add: Callable[[Assembly, Item], None], items: Sequence[Item]) -> None:
    """Call `add` on each item. A worker's piece that is refused, or that misnumbers its sites, is read again here."""
    pieces, workers = chunks(items, PIECE), assembly.workers
    if workers.executor is None or len(pieces) < 2:
        for number, piece in enumerate(pieces):
            workers.report(STAGE, number, len(pieces))
            _add_each(assembly, add, piece)
        return
    tasks = [(assembly.part(number * PIECE, len(pieces)), piece) for number, piece in enumerate(pieces)]
    with closing(workers.each(STAGE, partial(_filled, add), tasks)) as parts:
        for piece, part in zip(pieces, parts, strict=True):
            if part is None or not assembly.absorb(part):
                _add_each(assembly, add, piece)


def _add_each(assembly: Assembly, add: Callable[[Assembly, Item], None], items: Sequence[Item]) -> None:
    for item in items:
        add(assembly, item)


def _filled(add: Callable[[Assembly, Item], None], task: tuple[Assembly, Sequence[Item]]) -> Assembly | None:
    # The empty part may be sent again, so it stays as it is.
    part, items = deepcopy(task[0]), task[1]
    try:
        with np.errstate(all="ignore"):
            _add_each(part, add, items)
    except InputError:
        return None
    part.forget_states()
    return part
