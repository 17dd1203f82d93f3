"""The checker's fast ways to sums of products give the plain sums, at the extremes of their packed slots too."""

import random
from itertools import product

import numpy as np
import pytest

from prodtd_check import Rejected, chain, tree
from prodtd_check.matrix import Matrix
from prodtd_check.rules.paper import Grid
from prodtd_check.rules.pure import root_up
from prodtd_check.squares import signed_square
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
        terms = rng.choice([[(0, 0), (1, 1)], [(0, 0), (0, 1)], [(0, 1)]])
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


@pytest.mark.parametrize("sign", [1, -1])
def test_no_slot_of_a_chain_overflows_when_every_term_is_at_its_largest(sign):
    for length in range(40, 48):
        top, labels = 2**length - 1, 5
        side = chain.Node(8, [[[sign * top] * 36 + [0] * 36] * labels], 0, 0)
        other = side._replace(blocks=[[[top] * 36 + [0] * 36] * labels])
        instrument = chain.Instrument(1, Matrix(3, 64, [127] * 192, [0] * 192))
        node = {"instrument": 0, "shifts": "0 0 0", "pools": integers([0] * labels**2)}
        merged = chain._merge(instrument, 10, side, other, node, "a merge")
        assert merged.blocks == [[[sign * 3 * (labels * 64 * 127 * top) ** 2 >> 10, 0]]]


def test_the_grid_rounds_each_product_to_the_side_asked():
    for x, y in product(range(9), repeat=2):
        assert Grid(3).product([(x, 1), (y, 1)], up=False) * 8 == x * y // 8
        assert Grid(3).product([(x, 1), (y, 1)], up=True) * 8 == -(-x * y // 8)


def test_roots_round_up_to_the_next_integer():
    assert [root_up(x) for x in range(11)] == [0, 1, 2, 2, 2, 3, 3, 3, 3, 3, 4]
