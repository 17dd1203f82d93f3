import random

import pytest
from families import random_site
from flint import arb

from prodtd_ref.arithmetic import precise


@pytest.mark.parametrize(("size", "rank"), [(1, 1), (2, 1), (2, 2), (3, 1), (5, 2), (8, 8), (12, 1), (14, 3), (12, 8)])
@pytest.mark.parametrize("bits", [64, 1200])
def test_eigenvectors_diagonalise_with_repeated_and_nested_eigenvalues(size, rank, bits):
    site = random_site(random.Random(size), size, rank)
    with precise.precision(bits):
        a = precise.from_exact(site.rho) + precise.from_exact(site.sigma) * arb(2) ** -300
        values, v = precise.eigh(a)
        assert values == sorted(values)
        assert precise.largest(v * precise.diagonal(values) * precise.dagger(v) - a) < arb(2) ** (16 - bits)
        assert precise.largest(precise.dagger(v) * v - precise.diagonal([1] * size)) < arb(2) ** (16 - bits)


@pytest.mark.parametrize("gap", [0, 20, 29, 31, 60, 150])
def test_two_close_eigenvalues_keep_their_vectors_orthogonal(gap):
    with precise.precision(200):
        turn = precise.eigh(precise.from_exact(random_site(random.Random(gap), 6).rho))[1]
        expected = [arb(-1), arb(0), arb(1) / 3, arb(1) / 3 + arb(2) ** -gap, arb(1.5), arb(2)]
        for a in (turn * precise.diagonal(expected) * precise.dagger(turn), precise.diagonal(expected[::-1])):
            values, v = precise.eigh(a)
            assert all(abs(x - y) < arb(2) ** -188 for x, y in zip(values, expected, strict=True))
            assert precise.largest(v * precise.diagonal(values) * precise.dagger(v) - a) < arb(2) ** -188
            assert precise.largest(precise.dagger(v) * v - precise.diagonal([1] * 6)) < arb(2) ** -188
