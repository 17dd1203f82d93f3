"""However the work is split the certificate has the same bytes, and a lost worker never changes them."""

import multiprocessing
import os
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from commands import EXAMPLES, qubits, spawned, written

from prodtd_ref import CertificationError, InputError, estimate_file
from prodtd_ref.parallel.pool import Pool
from prodtd_ref.parallel.workers import CHUNK, Workers


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return written(tmp_path_factory.mktemp("split") / "in.json", *qubits(CHUNK + 5))


@pytest.fixture(scope="module")
def alone(instance):
    return estimate_file(instance)._data


class Watched(Executor):
    """Counts the tasks sent to an executor, and lets `first` stand in for the first of them."""

    def __init__(self, executor, first=None):
        self.executor, self.first, self.tasks = executor, first, 0

    def submit(self, *task):
        self.tasks += 1
        return self.first(task) if self.first and self.tasks == 1 else self.executor.submit(*task)


def test_two_processes(instance, alone, tmp_path):
    assert spawned("estimate", instance, "--jobs", 2, "--certify", tmp_path / "c.json").status == 0
    assert (tmp_path / "c.json").read_bytes() == alone


def test_jobs_from_python_leaves_no_process(instance):
    before = multiprocessing.active_children()
    assert estimate_file(instance, method="paper", jobs=2) == estimate_file(instance, method="paper")
    assert multiprocessing.active_children() == before


def test_a_worker_is_deaf_to_ctrl_c_from_its_start():
    with Pool(2) as pool:
        assert signal.SIGINT in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, []).result()
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_one_task_starts_no_process(monkeypatch):
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", lambda _: pytest.fail("a process started"))
    assert estimate_file(EXAMPLES / "one_qubit.csv", method="paper", jobs=2).lower > 0


def test_threads_and_a_task_that_is_lost_once(instance, alone):
    def lost(task):
        future = Future()
        future.set_exception(ConnectionError("the worker went away"))
        return future

    with ThreadPoolExecutor(3) as threads:
        executor = Watched(threads, lost)
        assert estimate_file(instance, executor=executor)._data == alone
        assert executor.tasks > 2
        with pytest.raises(InputError, match="not both"):
            estimate_file(instance, jobs=2, executor=threads)


def test_a_dead_process_is_a_clear_error(instance):
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        pytest.raises(CertificationError, match="a worker was lost"),
    ):
        estimate_file(instance, executor=Watched(pool, lambda task: pool.submit(os._exit, 1)))


def test_dask_with_a_task_that_fails_and_a_worker_that_dies(instance, alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    mark = str(tmp_path / "died")

    def die_once(function, *arguments):
        if not os.path.exists(mark):
            Path(mark).touch()
            os._exit(1)
        return function(*arguments)

    def fail_at_first(failures, path):
        with path.open("a") as file:
            file.write("x")
        if (count := path.stat().st_size) <= failures:
            raise OSError(f"try {count}")
        return count

    options = {"n_workers": 2, "threads_per_worker": 1, "local_directory": tmp_path, "silence_logs": 100}
    with (
        distributed.LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        dask = client.get_executor()
        tries = [tmp_path / "first", tmp_path / "second"]
        assert Workers(dask).map("trying", partial(fail_at_first, 1), tries) == [2, 2]
        with pytest.raises(CertificationError, match=r"failed twice during 'trying'.*try 2"):
            Workers(dask).map("trying", partial(fail_at_first, 2), [tmp_path / "third", tmp_path / "fourth"])
        executor = Watched(dask, lambda task: dask.submit(die_once, *task))
        assert estimate_file(instance, executor=executor)._data == alone
    assert executor.tasks > 2 and os.path.exists(mark)
