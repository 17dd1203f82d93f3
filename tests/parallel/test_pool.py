"""The pool's calling process takes tasks too, and no task is lost or run twice for that."""

import os
import sys
import time
from concurrent.futures import BrokenExecutor
from functools import partial

import pytest

from prodtd_ref.parallel import pool as pools
from prodtd_ref.parallel.pool import Pool
from prodtd_ref.parallel.workers import Workers


def wait_for(path):
    while not path.exists():
        time.sleep(0.01)
    return os.getpid()


def touch(path):
    path.touch(exist_ok=False)
    return os.getpid()


def test_the_caller_runs_what_the_worker_has_no_time_for(tmp_path):
    interval = sys.getswitchinterval()
    with Pool(2) as pool:
        held, freeing = pool.submit(wait_for, tmp_path / "go"), pool.submit(touch, tmp_path / "go")
        assert held.result() != freeing.result() == os.getpid()
    assert sys.getswitchinterval() == interval


def test_among_many_jobs_the_caller_runs_none(monkeypatch):
    monkeypatch.setattr(pools, "FEW_JOBS", 1)
    with Pool(2) as pool:
        assert os.getpid() not in {future.result() for future in [pool.submit(os.getpid) for _ in range(20)]}


def test_each_task_runs_once_and_a_cancelled_one_never(tmp_path):
    with Pool(2) as pool:
        pool.submit(os.getpid).result()
        held = pool.submit(wait_for, tmp_path / "go")
        assert pool.submit(touch, tmp_path / "cancelled").cancel()
        failing = pool.submit(int, "x")
        futures = [pool.submit(touch, tmp_path / name) for name in ("go", *map(str, range(200)))]
        assert all(future.result() for future in (*futures, held))
        with pytest.raises(ValueError, match="invalid literal"):
            failing.result()
    assert len(list(tmp_path.iterdir())) == 201


def test_a_dead_worker_fails_the_tasks_that_wait_too():
    with Pool(2) as pool:
        futures = [pool.submit(os._exit, 1), *(pool.submit(os.getpid) for _ in range(9))]
        assert all(isinstance(future.exception(), BrokenExecutor) for future in futures)


def interrupted_once(folder, item):
    if item == 0:
        wait_for(folder / "go")
    elif not (folder / "go").exists():
        touch(folder / "go")
        raise KeyboardInterrupt
    return item


def test_a_task_that_ctrl_c_cut_short_is_run_again(tmp_path):
    with Pool(2) as pool:
        values = Workers(pool).each("early", partial(interrupted_once, tmp_path), [0, 1])
        with pytest.raises(KeyboardInterrupt):
            pool.submit(os.getpid).result()
        assert list(values) == [0, 1]
