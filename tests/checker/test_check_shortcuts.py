"""The checker's fast ways to sums of products give the plain sums, at the extremes of their packed slots too."""

import random
from itertools import product

import numpy as np
import pytest

from prodtd_check import Rejected, tree
from prodtd_check.matrix import Matrix
from prodtd_check.rules.dense import signed_square
from prodtd_ref.arithmetic.witness import integers


@pytest.mark.parametrize("square", [False, True])
def test_pools_by_running_totals(square):
    rng = random.Random(0)
    for _ in range(150):
        left, right = ([[rng.randint(-99, 99) for _ in range(2)] for _ in range(rng.randint(1, 6))] for _ in range(2))
        right = left if rng.random() < 0.8 * square else right
        first, second = ([rng.randint(-4, 4) for _ in rows] for rows in (left, right))
        second = first if len(first) == len(second) and rng.randrange(4) else second
        cuts = sorted(rng.randint(-5, 9) for _ in range(rng.randint(1, 4)))
        terms = rng.choice([[(0, 0), (1, 1)], [(0, 0), (0, 1)]])
        expected = {}
        for (a, x), (b, y) in product(zip(first, left, strict=True), zip(second, right, strict=True)):
            group = sum(cut <= a + b for cut in cuts)
            expected[group] = expected.get(group, 0) + np.array([x[i] * y[j] for i, j in terms])
        grouping = {"left": integers(first), "right": integers(second), "cuts": integers(cuts)}
        if max(expected) < len(expected):
            found = tree.pooled_products(left, right, terms, 8, grouping, "pools")
            assert found == [list(expected[group]) for group in sorted(expected)]
        else:
            with pytest.raises(Rejected, match="numbered from 0"):
                tree.pooled_products(left, right, terms, 8, grouping, "pools")


@pytest.mark.parametrize(("rows", "cols", "bits"), [(66, 3, 7), (4, 7, 1), (5, 3, 200)])
@pytest.mark.parametrize("extreme", [False, True])
def test_signed_squares(rows, cols, bits, extreme):
    rng, top = random.Random(0), 2**bits - 1
    draw = (lambda: rng.choice([top, top, top, -top])) if extreme else (lambda: rng.randint(-top, top))
    x, y = (np.array([draw() for _ in range(rows * cols)], dtype=object).reshape(rows, cols) for _ in range(2))
    for plus in (0, 1, cols):
        signs = np.array([1] * plus + [-1] * (cols - plus), dtype=object)
        found = signed_square(Matrix(rows, cols, list(x.flat), list(y.flat), 8), plus)
        assert found.re == list(((x * signs) @ x.T + (y * signs) @ y.T).flat)
        assert (found.im, found.den) == (list(((y * signs) @ x.T - (x * signs) @ y.T).flat), 64)
