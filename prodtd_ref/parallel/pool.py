"""A process pool that can be stopped at once, and whose workers never outlive their parent."""

import gc
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

import loky
import psutil

MOST_ON_WINDOWS = 61
# How long an orphaned worker may run on, in seconds, against how often every worker wakes to look.
WATCH_INTERVAL = 0.2


class Pool(Executor):
    """The processes start with the first task. An exception that leaves the `with` block kills them."""

    def __init__(self, jobs: int) -> None:
        # All the processes start at once, so a mistyped number must not reach the pool.
        self._jobs = min(jobs, MOST_ON_WINDOWS if os.name == "nt" else max(2, os.cpu_count() or 2))
        self._pool: Any = None

    def submit(self, *task: Any, **named: Any) -> Future[Any]:
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                self._jobs, initializer=_start_worker, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
            )
        with _interrupts_held():
            future: Future[Any] = self._pool.submit(*task, **named)
        # A pool that is being stopped fails each waiting future, and crashes with a traceback on a cancelled one.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # Any task that is still waiting belongs to a search that has been given up.
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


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
    gc.set_threshold(100_000)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(WATCH_INTERVAL)
    finally:
        os._exit(1)
