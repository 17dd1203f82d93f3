"""Workers that read an input in pieces give the instance, the account and the refusal that one process gives."""

import json
import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest

from prodtd_ref import InputError
from prodtd_ref.inputs import limits, read_file, sharing
from prodtd_ref.parallel.workers import Workers


class Copying(Executor):
    """Runs each task at once, and pickles what a process would."""

    tasks = 0

    def submit(self, *task):
        self.tasks += 1
        (function, *arguments), future = pickle.loads(pickle.dumps(task)), Future()
        future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(sharing, "PIECE", 3)


def outcome(path, workers):
    try:
        instance = read_file(path, workers=workers)
    except InputError as error:
        return str(error)
    return instance, instance.as_json(), instance.reading, instance.mending and instance.mending.bearing


def same_both_ways(path, content=None):
    if content is not None:
        path.write_text(content)
    executor = Copying()
    found = outcome(path, Workers(executor))
    assert found == outcome(path, None) and executor.tasks > 1
    return found


def sites():
    kets = {"kets": [[1, 2] + [0] * 15, [0, 1] + [1] * 15]}
    kinds = [
        {"rho": {"bloch": [0, 0, "1.000001"]}, "sigma": {"bloch": [0, 0, "1.000001"]}, "copies": 7},
        {"rho": {"probs": [0.333333] * 3}, "sigma": {"counts": [1, 2, 3]}, "label": "die"},
        {"rho": kets, "sigma": {"kets": kets["kets"][:1]}},
        {"rho": {"kets": [[1, 0], [0, 1], [1, 1]]}, "sigma": [["1/2", 0], [0, "0.500002"]]},
    ]
    return kinds * 3


def test_json_with_mendings_notes_and_warnings(tmp_path):
    instance, _, reading, _ = same_both_ways(tmp_path / "in.json", json.dumps({"sites": sites()}))
    assert len(instance.sites) == 12 and instance.mending.states == 12
    assert reading.notes and "site 3, rho and 2 more" in reading.warnings[0]


@pytest.mark.parametrize("bad", ['{"rho": [[2]], "sigma": [[1]]}', '{"rho": [[1]], "rho": [[1]], "sigma": [[1]]}', "4"])
def test_the_first_bad_site_is_the_one_named(tmp_path, bad):
    listed = list(map(json.dumps, sites()))
    listed[7] = listed[10] = bad
    assert "site 7" in same_both_ways(tmp_path / "in.json", f'{{"sites": [{",".join(listed)}]}}')


@pytest.mark.parametrize("limit", range(500, 4500, 500))
def test_the_limit_on_size_falls_on_the_same_site(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, "INSTANCE_BYTES", limit)
    listed = sites()[2:3] * 3 + sites()[:1] * 30
    assert "passes the limit" in same_both_ways(tmp_path / "in.json", json.dumps({"sites": listed}))


def test_a_table(tmp_path):
    rows = ["rho_x,rho_y,rho_z,sigma_x,sigma_y,sigma_z", *(f"0,0,0.{k},0.1,0,0\n# note" for k in range(10))]
    assert len(same_both_ways(tmp_path / "in.csv", "\n".join(rows))[0].sites) == 10
    assert "line 22: site 10, rho" in same_both_ways(tmp_path / "in.csv", "\n".join([*rows, "0,0,2,0,0,0"]))


def test_arrays(tmp_path):
    def stack(angle):
        return np.array([np.diag([1 - k * angle / 8, k * angle / 8]) for k in range(1, 9)])

    np.savez(tmp_path / "in.npz", rho=stack(0.5), sigma=stack(0.25))
    assert len(same_both_ways(tmp_path / "in.npz")[0].sites) == 8


def test_a_piece_that_would_misnumber_its_sites_is_read_again():
    def add(assembly, times):
        for _ in range(times):
            assembly.add([[1]], [[1]], label=assembly.count)

    with ThreadPoolExecutor(1) as thread:
        assembly = sharing.Assembly(False, "", None, Workers(thread))
        sharing.add_all(assembly, add, [1, 2, 1, 1, 1, 1, 1])
    assert [site.label for site in assembly.sites] == list(map(str, range(8)))
