"""Run independent tasks here or on an executor, with the same results either way."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from ..errors import CertificationError

Item = TypeVar("Item")
Value = TypeVar("Value")
Progress = Callable[[str, int, int], None]

# Sites in one task: more of them cost less in sending, and fewer spread better over the workers.
CHUNK, LARGEST_CHUNK = 128, 1024
# Tasks grow beyond the first size only while there are this many.
ENOUGH_TASKS = 48


def chunks(items: Sequence[Item], size: int | None = None) -> list[Sequence[Item]]:
    """Split by the items alone. A split that followed the number of workers could change the certificate."""
    size = size or min(max(len(items) // ENOUGH_TASKS, CHUNK), LARGEST_CHUNK)
    return [items[i : i + size] for i in range(0, len(items), size)]


@cache
def _blas(with_scipy: bool) -> Any:
    return ThreadpoolController()


def single_threaded() -> Any:
    """A context in which BLAS uses one thread, as its rounding can depend on how many it has.

    SciPy brings a BLAS of its own, so code that imports it must enter this context anew.
    """
    return _blas("scipy.linalg" in sys.modules).limit(limits=1)


def _run(task: Callable[[Item], Value], item: Item) -> Value:
    with single_threaded():
        return task(item)


@dataclass(frozen=True)
class Workers:
    """`progress` is called with a stage's name, its finished tasks and all its tasks."""

    executor: Executor | None = None
    progress: Progress | None = None

    def report(self, stage: str, done: int = 0, total: int = 1) -> None:
        if self.progress:
            self.progress(stage, done, total)

    def map(self, stage: str, task: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        """The task's value on each item, in order. Tasks, items and values must pickle, which FLINT's balls do not."""
        return list(self.each(stage, task, items))

    def each(self, stage: str, task: Callable[[Item], Value], items: Sequence[Item]) -> Generator[Value, None, None]:
        """The same values, each as soon as it is known. All tasks are sent now, so the caller may work on."""
        executor = self.executor if len(items) > 1 else None
        options = _dask_options(executor)
        run = partial(_run, task)
        submits = [partial(executor.submit, run, item, **options) for item in items] if executor else []
        with _lost_during(stage):
            futures = deque(submit() for submit in submits)

        def values() -> Generator[Value, None, None]:
            try:
                for index, item in enumerate(items):
                    self.report(stage, index, len(items))
                    again = None if options or not futures else submits[index]
                    with _lost_during(stage):
                        value = _collect(stage, futures.popleft(), again) if futures else task(item)
                    yield value
            finally:
                for future in futures:
                    future.cancel()

        return values()


@contextmanager
def _lost_during(stage: str) -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise CertificationError(f"a worker was lost during '{stage}'; it may have run out of memory") from error


def _dask_options(executor: Executor | None) -> dict[str, Any]:
    """Dask retries a task itself. It takes tasks to be pure, and would answer one sent again with the cached error."""
    is_dask = any(kind.__module__ == "distributed.cfexecutor" for kind in type(executor).__mro__)
    return {"pure": False, "retries": 1} if is_dask else {}


def _collect(stage: str, future: Future[Value], again: Callable[[], Future[Value]] | None) -> Value:
    """The future's value. Each executor reports a lost worker in its own way, so any failure earns one more try."""
    try:
        return future.result()
    except (CertificationError, BrokenExecutor):
        raise
    except Exception as error:
        if again is None:
            raise CertificationError(f"a worker was lost or failed twice during '{stage}': {error!r}") from error
        return _collect(stage, again(), None)
