"""A measurement that is built in pieces, on instances with an independent value."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from answers import assert_confirmed, assert_holds_the_dense_values
from families import bloch, random_site
from forging import as_read
from test_chains import chained

from prodtd_ref.bounds import Distance, Error
from prodtd_ref.bounds import chained as chains
from prodtd_ref.bounds.exact import schur_weyl
from prodtd_ref.bounds.trees.chains import crowd
from prodtd_ref.instance import Instance, Site
from prodtd_ref.parallel.workers import Workers
from prodtd_ref.questions import distance


@pytest.fixture(autouse=True)
def small_crowds(monkeypatch):
    monkeypatch.setattr(chains, "CROWD", 2)
    monkeypatch.setattr(chains, "SAMPLE", 8)
    monkeypatch.setattr(chains, "affordable", lambda *_: False)
    monkeypatch.setattr(crowd, "PIECE", 11)


def rotated(shift, copies=1):
    """One nearly pure pair in 48 frames, which has the distance of as many copies."""
    pair = (
        [Fraction(x) for x in ("0.9", "0.3", "0.1")],
        [Fraction("0.9") - shift, Fraction("0.3") + 3 * shift, Fraction("0.1")],
    )
    frames = itertools.product(itertools.permutations(range(3)), itertools.product((1, -1), repeat=3))
    return [Site(*(bloch(*(v[k] * s for k, s in zip(*frame, strict=True))) for v in pair), copies) for frame in frames]


def measurement(search):
    return next(bound for bound in search.bounds if bound.step.get("rule") == "measurement")


@pytest.mark.parametrize(("shift", "copies"), [("0.01", 1), ("1e-40", 1), ("0.005", 2)])
def test_rotated_copies_come_near_their_exact_distance(shift, copies):
    sites = rotated(Fraction(shift), copies)
    exact = schur_weyl.bound([Site(sites[0].rho, sites[0].sigma, 48 * copies)], Fraction(1, 10**4))
    found = measurement(chained(sites, budget=0))
    assert_confirmed(sites, found)
    assert exact.lower * Fraction(98, 100) < found.lower <= exact.upper


def test_like_qubits_share_their_instruments():
    step = as_read(measurement(chained(rotated(Fraction("0.01")), budget=0)).step)
    assert len(step["instruments"]) < 48 + 2 * crowd.PIECE


@pytest.mark.parametrize("seed", range(8))
def test_pieces_of_one_site_hold_the_dense_values(seed, monkeypatch):
    monkeypatch.setattr(crowd, "PIECE", 1)
    rng = random.Random(seed)
    shape = rng.choice([[(2, 1)] * 5, [(3, 2), (2, 1), (2, 1)], [(4, 1), (2, 3)]])
    sites = [random_site(rng, size, rng.randint(1, size), 6, copies) for size, copies in shape]
    search = chained(sites, Error(Fraction(9, 10)) if seed % 2 else Distance(), budget=0)
    assert_confirmed(sites, measurement(search))
    assert_holds_the_dense_values(search, 40)


def test_workers_give_the_same_bytes():
    instance = Instance(tuple(rotated(Fraction("1e-5"), 10**4)))
    alone = distance.certify(instance, "best", None, Workers())
    with ThreadPoolExecutor(2) as pool:
        assert distance.certify(instance, "best", None, Workers(pool))._data == alone._data
    assert "collective" in alone.lower_method and alone.upper < alone.lower * Fraction(105, 100)
