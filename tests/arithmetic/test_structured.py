"""A matrix that is held by its diagonal or its kets behaves as its entries do, and a reduction is exact."""

import pickle
import random

import pytest
from families import gram, random_vectors

from prodtd_ref.arithmetic.reduction import four_squares, reduction
from prodtd_ref.arithmetic.structured import Diagonal, Ket, Mixture, compact


def kets(vectors):
    return [Ket(*zip(*vector, strict=True)) for vector in vectors]


@pytest.mark.parametrize("size", [3, 16])
def test_equality_and_hashes_are_those_of_the_entries(size):
    rng = random.Random(size)
    vectors, level = random_vectors(rng, size, 2), [(0, 3)] + [(0, 0)] * (size - 1)
    conjugates = [[(x, -y) for x, y in vector] for vector in vectors]
    classes = [
        [gram(vectors), Mixture(kets(vectors)), Mixture(kets(vectors[::-1] * 2))],
        [gram(conjugates), Mixture(kets(conjugates))],
        [gram(vectors[:1]), compact(gram(vectors[:1]))],
        [gram([level]), Mixture(kets([level])), Diagonal([2] + [0] * (size - 1), 2)],
        [Diagonal(range(size), sum(range(size))), Diagonal(range(size), sum(range(size))).whole()],
    ]
    for i, first in enumerate(classes):
        assert len({*first, *pickle.loads(pickle.dumps(first))}) == 1
        assert len({(a.re, a.im, a.den) for a in first}) == 1
        for j, second in enumerate(classes):
            assert all((a == b, a != b) == (i == j, i != j) for a in first for b in second)
            assert len({(a.overlap(b), (a - b).largest_part()) for a in first for b in second}) == 1


def test_a_long_diagonal_is_not_written_out():
    with pytest.raises(ValueError, match="too large"):
        Diagonal([1] * 257, 257).rows()


def test_four_squares():
    rng = random.Random(0)
    for n in [*range(1, 3000), *(rng.getrandbits(bits) << 5 | 32 for bits in range(1, 900, 37)), 7 * 4**90, 3**200]:
        assert sum(x * x for x in four_squares(n)) == n


@pytest.mark.parametrize(("ranks", "shared", "size"), [((1, 1), 0, 4), ((2, 3), 0, 10), ((2, 2), 1, 6), ((1, 1), 1, 2)])
def test_a_reduction_keeps_every_inner_product(ranks, shared, size):
    first, second = (kets(random_vectors(random.Random(seed), 24, rank)) for seed, rank in enumerate(ranks))
    second[:shared] = first[:shared]
    found = reduction(Mixture(first), Mixture(second))
    large, small = first + second, found.rho.kets + found.sigma.kets
    assert found.rho.size == size
    assert [u.dot(v) for u in small for v in small] == [
        tuple(x * found.den**2 for x in u.dot(v)) for u in large for v in large
    ]
