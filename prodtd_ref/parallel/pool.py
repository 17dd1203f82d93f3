"""A process pool that can be stopped at once, and whose workers never outlive their parent."""

import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing import parent_process
from typing import Any

MOST_ON_WINDOWS = 61


class Pool(ProcessPoolExecutor):
    """The processes start with the first task. An exception that leaves the `with` block kills them."""

    def __init__(self, jobs: int) -> None:
        # A forking pool starts all its processes at once, so a mistyped number must not reach it.
        most = MOST_ON_WINDOWS if os.name == "nt" else max(2, os.cpu_count() or 2)
        super().__init__(min(jobs, most), initializer=_start_worker)

    def submit(self, *task: Any, **named: Any) -> Future[Any]:
        future = super().submit(*task, **named)
        # In Python 3.11 a pool that loses a worker crashes, with a traceback, on meeting a cancelled future.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            # Shutting down waits for running tasks, and Python has no public way to stop them before 3.14.
            for process in list(self._processes.values()):
                process.kill()
            # The pool would otherwise wait for ever for the rest of a result that was half sent.
            self._result_queue._writer.close()  # type: ignore[attr-defined]
        self.shutdown()


def _start_worker() -> None:
    # Ctrl-C reaches the whole process group. The parent answers it, so that no worker prints a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
