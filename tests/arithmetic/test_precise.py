import random

import pytest
from families import random_site
from flint import arb

from prodtd_ref.arithmetic import precise


@pytest.mark.parametrize(("size", "rank"), [(1, 1), (2, 1), (2, 2), (3, 1), (5, 2), (8, 8)])
@pytest.mark.parametrize("bits", [64, 1200])
def test_eigenvectors_diagonalise_with_repeated_and_nested_eigenvalues(size, rank, bits):
    site = random_site(random.Random(size), size, rank)
    with precise.precision(bits):
        a = precise.from_exact(site.rho) + precise.from_exact(site.sigma) * arb(2) ** -300
        values, v = precise.eigh(a)
        assert values == sorted(values)
        assert precise.largest(v * precise.diagonal(values) * precise.dagger(v) - a) < arb(2) ** (16 - bits)
        assert precise.largest(precise.dagger(v) * v - precise.diagonal([1] * size)) < arb(2) ** (16 - bits)
