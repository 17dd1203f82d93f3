"""However a check is cut into pieces, and wherever they run, it has one outcome."""

import json
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from prodtd_check import Rejected, limits, sharing, steps, tree, verify
from prodtd_check.record import Record

EXAMPLES = sorted((Path(__file__).parents[2] / "certificates" / "examples").glob("*.cert.json"))


def outcome(data, executor=None):
    try:
        return verify(data, measure_room=True, executor=executor)
    except Rejected as error:
        return type(error), str(error)


def cut_finely(monkeypatch):
    monkeypatch.setattr(sharing, "PIECE", 1)
    monkeypatch.setattr(sharing, "AHEAD", 2)
    monkeypatch.setattr(steps, "MANY_SITES", 1)
    monkeypatch.setattr(tree, "LEAST_PIECE", 1)
    monkeypatch.setattr(tree, "LARGEST_PIECE", 3)


def test_processes_give_every_saved_verdict_and_every_room(monkeypatch):
    whole = [outcome(path.read_bytes()) for path in EXAMPLES]
    cut_finely(monkeypatch)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        futures, submit = [], pool.submit
        monkeypatch.setattr(pool, "submit", lambda call: futures.append(submit(call)) or futures[-1])
        assert [outcome(path.read_bytes(), pool) for path in EXAMPLES] == whole
    assert len(futures) > len(EXAMPLES) and not any(future.exception() for future in futures)


def changed(value, rng):
    """With one string or integer somewhere in it replaced."""
    if isinstance(value, list | dict) and value:
        place = rng.choice(range(len(value)) if isinstance(value, list) else list(value))
        value[place] = changed(value[place], rng)
        return value
    return value + 1 if isinstance(value, int) else value[:-1] + rng.choice("19") if isinstance(value, str) else 0


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_change_meets_the_same_refusal_on_workers(path, monkeypatch):
    cut_finely(monkeypatch)
    rng = random.Random(path.name)
    with ThreadPoolExecutor(2) as pool:
        for part in ["instance", "steps", "steps", "steps"]:
            document = json.loads(path.read_bytes())
            changed(document[part], rng)
            data = json.dumps(document).encode()
            assert outcome(data, pool) == outcome(data)


def spending(record, work, held, kept):
    with limits.reserve() if work % 2 else nullcontext():
        limits.charge(work)
    limits.fit(held, 0)
    limits.keep(kept, 0)
    return work


@pytest.mark.parametrize("seed", range(40))
def test_pieces_share_one_allowance_of_work_and_of_memory(seed):
    rng = random.Random(seed)
    pieces = [(rng.randrange(10**5), rng.randrange(70), rng.randrange(20)) for _ in range(8)]

    def run(executor):
        found = []
        with limits.within(limits.Allowance(35 * 10**4, 100 * limits.INTEGER_BYTES, 10**5)) as left:
            try:
                with sharing.using(executor, None):
                    found.extend(sharing.each("spending", Record(), spending, pieces[:]))
            except Rejected as error:
                found.append(str(error))
        return found, left

    with ThreadPoolExecutor(2) as pool:
        assert run(pool) == run(None)


@pytest.mark.parametrize("seed", range(40))
def test_a_tree_has_one_value_however_it_is_cut(seed, monkeypatch):
    rng, nodes, unused, expected = random.Random(seed), [], [], []
    while len(nodes) < 30 or len(unused) > 1:
        index = len(nodes)
        if len(nodes) < 30 and (len(unused) < 2 or rng.random() < 0.5):
            nodes.append({"site": rng.randrange(3)})
            expected.append("abc"[nodes[-1]["site"]])
        else:
            right = unused.pop(-1 if rng.random() < 0.8 else 0)
            left = unused.pop() if rng.random() < 0.8 else rng.randrange(index)
            nodes.append({"left": index - left, "right": index - right})
            expected.append(f"({expected[left]}{expected[right]})")
        unused.append(index)
    monkeypatch.setattr(tree, "LEAST_PIECE", rng.randint(1, 4))
    monkeypatch.setattr(tree, "LARGEST_PIECE", rng.randint(3, 30))
    makers = (lambda _, site, node: site), (lambda _, left, right, node, name: f"({left}{right})")
    root, uses = tree.evaluate(list("abc"), nodes, Record(), lambda _: makers)
    assert (root, uses) == (expected[-1], [expected[-1].count(site) for site in "abc"])


def test_whole_subtrees_go_to_workers_and_give_their_memory_back(monkeypatch):
    monkeypatch.setattr(tree, "LEAST_PIECE", 3)
    three, sent = [{"site": 0}, {"site": 0}, {"left": 2, "right": 1}], []

    def held(*_):
        limits.keep(1, 0)

    with ThreadPoolExecutor(1) as pool, limits.within(limits.Allowance(10**9, 10**4)) as left:
        with sharing.using(SimpleNamespace(submit=lambda call: sent.append(call) or pool.submit(call)), None):
            tree.evaluate(["a"], [*three, *three, {"left": 4, "right": 1}], Record(), lambda _: (held, held))
        assert (len(sent), left.memory) == (2, 10**4 - limits.INTEGER_BYTES)


def test_large_sites_are_not_sent_with_each_of_many_steps():
    sites = [{"rho": {"kets": [["1"] * 256]}, "sigma": {"kets": [["1", "-1"] * 128]}}]
    claim, step = {"lower": "1", "upper": "1", "d_hat": "1"}, {"rule": "pure", "orthogonal": 0}
    document = {"format": "prodtd-certificate", "version": 2, "claim": claim, "instance": {"sites": sites}}
    data = json.dumps(document | {"steps": [step] * 40}).encode()
    assert outcome(data, SimpleNamespace(submit=lambda _: pytest.fail("a step was sent"))) == outcome(data)


def test_progress_counts_the_pieces(monkeypatch):
    cut_finely(monkeypatch)
    heard, data = [], next(path for path in EXAMPLES if path.name.startswith("commuting")).read_bytes()
    verify(data, progress=lambda *told: heard.append(told))
    count = len(json.loads(data)["instance"]["sites"])
    assert count > 1 and heard[:count] == [("the states", done, count) for done in range(count)]
