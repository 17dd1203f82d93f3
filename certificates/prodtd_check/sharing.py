"""Run independent pieces of a check, here or on workers, with the same outcome.

A worker gets the work that is left and half of the memory. Its result counts only if that memory, and the work that it
spent, are still left in its piece's turn. Any other piece is run here in its turn, so a refusal is the very one that a
run without workers gives.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from . import limits
from .limits import Allowance
from .record import Record

Value = TypeVar("Value")
# Hears what is being checked, how many of its pieces are done, and how many there are.
Progress = Callable[[str, int, int], None]

# Sites or instruments in one piece: more cost less in sending, and fewer spread better over the workers.
PIECE = 256
# Pieces that are sent ahead of their turn. More keep a larger cluster busy, and hold more memory.
AHEAD = 64

_helpers: ContextVar[tuple[Executor | None, Progress | None]] = ContextVar("helpers", default=(None, None))


@contextmanager
def using(executor: Executor | None, progress: Progress | None) -> Iterator[None]:
    token = _helpers.set((executor, progress))
    try:
        yield
    finally:
        _helpers.reset(token)


def pieces(*lists: Sequence[Any]) -> list[tuple[Any, ...]]:
    """For lists of one length: where each piece starts, and its part of each list."""
    return [(start, *(each[start : start + PIECE] for each in lists)) for start in range(0, len(lists[0]), PIECE)]


def each(
    what: str, record: Record, task: Callable[..., Value], listed: list[tuple[Any, ...]], here: bool = False
) -> Iterator[Value]:
    """`task(record, *piece)` for each piece, in order. All of these must pickle, unless they are to run `here`.

    Each piece leaves the list in its turn, so that its memory can serve the next.
    """
    (executor, progress), left = _helpers.get(), limits.allowance.get()
    ahead: deque[tuple[Allowance, Future[tuple[Value, Record, Allowance]]]] = deque()
    sent = len(listed) if here or len(listed) < 2 else 0
    try:
        for turn, piece in enumerate(listed):
            if progress and len(listed) > 1:
                progress(what, turn, len(listed))
            done = None
            with suppress(BrokenExecutor):
                while executor and sent == turn + len(ahead) < min(turn + AHEAD, len(listed)):
                    given = replace(left, memory=left.memory // 2)
                    call = partial(_away, task, listed[sent], record.measure_room, given)
                    ahead.append((given, executor.submit(call)))
                    sent += 1
            listed[turn] = ()
            if ahead:
                given, future = ahead.popleft()
                # Whatever went wrong there, be it a refusal or a lost worker, is settled by running the piece here.
                with suppress(Exception):
                    done = future.result()
            if done and given.memory <= left.memory and done[2].work <= left.work and done[2].reserve <= left.reserve:
                value, found, spent = done
                left.work, left.reserve = left.work - spent.work, left.reserve - spent.reserve
                left.memory -= spent.memory
                record.absorb(found)
                yield value
            else:
                yield task(record, *piece)
    finally:
        for _, future in ahead:
            future.cancel()


def _away(
    task: Callable[..., Value], piece: tuple[Any, ...], measure_room: bool, given: Allowance
) -> tuple[Value, Record, Allowance]:
    """The task's value, what it checked, and what it spent of the given allowance."""
    record = Record(measure_room)
    with using(None, None), limits.within(replace(given)) as left:
        value = task(record, *piece)
    return value, record, Allowance(given.work - left.work, given.memory - left.memory, given.reserve - left.reserve)
