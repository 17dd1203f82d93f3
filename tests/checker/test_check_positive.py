import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from families import gram, random_vectors

from prodtd_check import positive
from prodtd_check.matrix import Matrix


def state(seed, size, rank):
    exact = gram(random_vectors(random.Random(seed), size, rank))
    return Matrix(size, size, list(exact.re), list(exact.im), exact.den)


@pytest.mark.parametrize(("size", "rank"), [(2, 1), (3, 1), (3, 2), (6, 3), (9, 8), (12, 1)])
def test_a_singular_state_is_positive_and_a_hair_less_is_not(size, rank):
    for seed in range(5):
        a, hair = state(seed, size, rank), Matrix.identity(size) * Fraction(1, 10**80)
        assert positive.is_positive(a)
        assert positive.is_positive(a + hair)
        assert not positive.is_positive(a - hair)


def test_a_definite_matrix_needs_no_exact_elimination(monkeypatch):
    monkeypatch.setattr(positive, "_has_ldl", lambda a: False)
    assert positive.is_positive(state(0, 16, 3) + Matrix.identity(16) * Fraction(1, 10**40))
    a = state(1, 16, 3)
    assert positive.is_positive(Matrix(16, 16, a.re, [0] * 256, a.den) + Matrix.identity(16) * Fraction(1, 10**40))


@pytest.mark.parametrize(
    ("re", "im", "expected"),
    [
        ([0, 1, 1, 5], [0, 0, 0, 0], False),
        ([0, 0, 0, 5], [0, 1, -1, 0], False),
        ([0, 0, 0, -1], [0, 0, 0, 0], False),
        ([5, 1, 0, 5], [0, 0, 0, 0], False),
        ([5, 0, 0, 5], [1, 0, 0, -1], False),
        ([5, 0, 0, 5], [0, 1, 1, 0], False),
        ([1, 1, 1, 2], [0, 1, -1, 0], True),
    ],
)
def test_zero_pivots_and_asymmetry(re, im, expected):
    assert positive.is_positive(Matrix(2, 2, re, im)) is expected


def test_every_small_matrix_of_two_rows():
    for a, d, x, y in itertools.product(range(-2, 5), repeat=4):
        least = np.linalg.eigvalsh([[a, x + 1j * y], [x - 1j * y, d]])[0]
        assert positive.is_positive(Matrix(2, 2, [a, x, x, d], [0, y, -y, 0])) == (least > -1e-9)


@pytest.mark.parametrize("place", [1, 2, 4, 5, 6, 7])
def test_one_entry_out_of_place_makes_a_matrix_of_two_rows_not_hermitian(place):
    parts = [9, 1, 1, 9, 0, 2, -2, 0]
    assert positive.is_positive(Matrix(2, 2, parts[:4], parts[4:]))
    parts[place] += 1
    assert not positive.is_positive(Matrix(2, 2, parts[:4], parts[4:]))
