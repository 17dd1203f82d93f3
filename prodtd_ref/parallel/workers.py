"""Run independent tasks here or on an executor, with the same results either way."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from ..errors import CertificationError

Item = TypeVar("Item")
Value = TypeVar("Value")
Progress = Callable[[str, int, int], None]

# Sites in one task: more of them cost less in sending, and fewer spread better over the workers.
CHUNK = 128


def chunks(items: Sequence[Item], size: int = CHUNK) -> list[Sequence[Item]]:
    """Split by a fixed size. A split that followed the number of workers could change the certificate."""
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
        executor = self.executor if len(items) > 1 else None
        options = _dask_options(executor)
        run = partial(_run, task)
        submits = [partial(executor.submit, run, item, **options) for item in items] if executor else []
        futures: list[Future[Value]] = []
        values = []
        try:
            futures.extend(submit() for submit in submits)
            for index, item in enumerate(items):
                self.report(stage, index, len(items))
                again = None if options or not futures else submits[index]
                values.append(_collect(stage, futures[index], again) if futures else task(item))
        except BrokenExecutor as error:
            raise CertificationError(f"a worker was lost during '{stage}'; it may have run out of memory") from error
        finally:
            for future in futures:
                future.cancel()
        return values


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
