"""The process pool behind `jobs`. No worker outlives the call that started it."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from .workers import Progress, Workers


@contextmanager
def workers(jobs: int, executor: Executor | None = None, progress: Progress | None = None) -> Iterator[Workers]:
    """The processes start with the first task sent to them, and a stage with one task sends none."""
    if jobs == 1:
        yield Workers(executor, progress)
        return
    from concurrent.futures import ProcessPoolExecutor

    # A forking pool starts all its processes at once, so a mistyped number must not reach it.
    with ProcessPoolExecutor(min(jobs, max(2, os.cpu_count() or 2)), initializer=_start_worker) as pool:
        try:
            yield Workers(pool, progress)
        except BaseException:
            # Shutting down waits for running tasks, and there is no public way to stop them before Python 3.14.
            for process in list(pool._processes.values()):
                process.kill()
            raise


def _start_worker() -> None:
    # Ctrl-C reaches the whole process group. The parent answers it, so that no worker prints a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
