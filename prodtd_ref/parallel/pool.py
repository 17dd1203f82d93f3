"""A process pool that can be stopped at once, and whose workers never outlive their parent."""

import gc
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import resource_tracker
from typing import Any

import loky
import psutil

MOST_ON_WINDOWS = 61
# How long an orphaned worker may run on, in seconds, against how often every worker wakes to look.
WATCH_INTERVAL = 0.2
# Up to so many jobs, the calling process takes tasks too, which spares sending them. More workers need all its time.
FEW_JOBS = 4
# While it is busy, the threads that feed the workers wait at most so many seconds for each turn.
SWITCH_INTERVAL = 2e-4


class _Ticket(Future[Any]):
    """Whoever waits for the result, with no timeout, does `chore` meanwhile, for as long as it finds work."""

    def __init__(self, chore: Callable[[], bool]) -> None:
        super().__init__()
        self._chore = chore

    def result(self, timeout: float | None = None) -> Any:
        while timeout is None and not self.done() and self._chore():
            pass
        return super().result(timeout)


class Pool(Executor):
    """The processes start with the first task. Leaving the `with` block kills them.

    Among few jobs the calling process is one: while it waits for a result, it runs tasks that no worker has taken.
    """

    def __init__(self, jobs: int) -> None:
        # All the processes start at once, so a mistyped number must not reach the pool.
        self._jobs = min(jobs, MOST_ON_WINDOWS if os.name == "nt" else max(2, os.cpu_count() or 2))
        self._workers = self._jobs - (self._jobs <= FEW_JOBS)
        self._pool: Any = None
        self._waiting: deque[tuple[_Ticket, Callable[[], Any]]] = deque()
        self._lock, self._sent = threading.Lock(), 0
        self._usual_interval = sys.getswitchinterval()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        if self._pool is None:
            sys.setswitchinterval(SWITCH_INTERVAL)
            self._pool = loky.ProcessPoolExecutor(
                self._workers, initializer=_start_worker, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
            )
        ticket = _Ticket(self._run_here)
        with _interrupts_held():
            self._waiting.append((ticket, partial(task, *arguments, **named)))
            self._send()
        return ticket

    def _take(self) -> tuple[_Ticket, Callable[[], Any]] | None:
        with suppress(IndexError):
            while True:
                ticket, task = self._waiting.popleft()
                if ticket.set_running_or_notify_cancel():
                    return ticket, task
        return None

    def _send(self) -> None:
        """Each worker has one task, and a second in reserve unless the others would then run out of work."""
        while True:
            with self._lock:
                wanted = self._workers * (1 + (len(self._waiting) > self._jobs))
                if self._sent >= wanted or not (taken := self._take()):
                    return
                self._sent += 1
            ticket, task = taken
            try:
                self._pool.submit(task).add_done_callback(partial(self._received, ticket))
            except Exception as error:
                with self._lock:
                    self._sent -= 1
                ticket.set_exception(error)

    def _received(self, ticket: _Ticket, done: Future[Any]) -> None:
        with self._lock:
            self._sent -= 1
        self._send()
        _settle(ticket, done.result)

    def _run_here(self) -> bool:
        if self._workers == self._jobs or not (taken := self._take()):
            return False
        ticket, task = taken
        try:
            _settle(ticket, task)
        finally:
            # A search that goes on after Ctrl-C may still wait for this task, and will send it again.
            if not ticket.done():
                ticket.set_exception(InterruptedError())
        return True

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # Any task that is still waiting belongs to a search that has been given up.
        self._waiting.clear()
        if self._pool is not None:
            sys.setswitchinterval(self._usual_interval)
            self._pool.shutdown(kill_workers=True)


def _settle(ticket: _Ticket, task: Callable[[], Any]) -> None:
    try:
        ticket.set_result(task())
    except Exception as error:
        ticket.set_exception(error)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. Workers inherit this mask, so not even a starting one answers it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting this helper clears the mask, so it must not happen along with the first worker.
    resource_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Tasks make many small lists and few cycles, so frequent collections would find little.
    gc.set_threshold(100_000, 100)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(WATCH_INTERVAL)
    finally:
        os._exit(1)
