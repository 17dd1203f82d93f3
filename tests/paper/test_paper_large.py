"""Each shortcut for a large site gives what the plain route gives, in a step that the checker accepts."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from families import gram, probs, random_site, random_vectors
from forging import confirmed

from prodtd_ref.arithmetic.structured import compact
from prodtd_ref.errors import CertificationError
from prodtd_ref.instance import Site
from prodtd_ref.paper import algorithm_one, gradients, local, newton
from prodtd_ref.paper.packed import Packed
from prodtd_ref.paper.parameters import Parameters
from prodtd_ref.parallel.workers import Workers


def d_hat(sites):
    return confirmed(sites, algorithm_one(sites, Workers())).d_hat


def distribution(weights):
    return compact(probs(*(F(weight) / sum(weights) for weight in weights)))


@pytest.mark.parametrize("size", [2, 3, 5])
def test_packed_products_agree_with_numpy(size):
    rng = random.Random(size)
    full = [Packed([rng.randint(-99, 99) for _ in range(size**2)], bits) for bits in (3, 5)]
    for a, b in (full, [Packed(each.diagonal(), each.bits, True) for each in full]):
        x, y = a.whole().doubles(), b.whole().doubles()
        assert np.array_equal(a.jordan(b).whole().doubles(), (x @ y + y @ x) / 2)
        assert a.inner(b) / 2**8 == np.trace(x @ y)


@pytest.mark.parametrize(("copies", "rare"), [(1, 1), (4, 1), (10**4, 1), (10**12, F(1, 10**12))])
def test_diagonal_sites(copies, rare):
    rng = random.Random(copies)
    first, second = ([1, *(rare * rng.randint(0, 9) for _ in range(3))] for _ in range(2))
    sites = [Site(distribution(first), distribution(second), copies), random_site(rng, 2, closeness=20)]
    layered = d_hat(sites)
    sites[0] = Site(sites[0].rho.whole(), sites[0].sigma.whole(), copies)
    assert abs(layered / d_hat(sites) - 1) < 1e-4


@pytest.mark.parametrize(
    ("rank", "scale", "copies"), [(1, 5, 1), (1, 5, 30), (3, 5, 4), (1, 10**30, 10**12), (2, 10**4, 10**9)]
)
def test_sites_of_low_rank(rank, scale, copies, monkeypatch):
    rng = random.Random(rank)
    vectors, turns = random_vectors(rng, 12, rank), random_vectors(rng, 12, rank)
    moved = [
        [(scale * x + u, scale * y + v) for (x, y), (u, v) in zip(*pair, strict=True)]
        for pair in zip(vectors, turns, strict=True)
    ]
    sites = [Site(gram(vectors), gram(moved), copies)]
    assert local.uhlmann_data(Parameters.of(sites), sites)[0].local.small.x.size == 2 * rank + 1
    reduced = d_hat(sites)
    monkeypatch.setattr(local, "SMALLEST", 99)
    assert abs(reduced / d_hat(sites) - 1) < 1e-4


def test_conjugate_gradients_and_the_factorisation_behind_them(monkeypatch):
    sites = [random_site(random.Random(1), 16, closeness=3, copies=3)]
    monkeypatch.setattr(newton, "LARGEST_FACTORED", 15)
    iterated = d_hat(sites)
    monkeypatch.setattr(gradients, "_MOST_STEPS", 1)
    with pytest.raises(CertificationError, match="its limit is dimension 15"):
        d_hat(sites)
    monkeypatch.setattr(newton, "LARGEST_FACTORED", 16)
    assert abs(iterated / d_hat(sites) - 1) < 1e-4
