"""All ways to form a merge give the sums that plain Kronecker products do."""

import numpy as np
import pytest

from prodtd_check import chain_products
from prodtd_check.chain_products import Merge, cells, sums


def row_of(block, hermitian):
    entries = np.array([block[cell] for cell in cells(len(block), hermitian)])
    return [int(x) for x in (*entries.real, *entries.imag)]


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize(("left_labels", "right_labels"), [(1, 1), (3, 1), (6, 1), (3, 4)])
@pytest.mark.parametrize("few_terms", [0, 16])
def test_packed_sums_equal_kronecker_products(hermitian, parts, left_labels, right_labels, few_terms, monkeypatch):
    monkeypatch.setattr(chain_products, "FEW_TERMS", few_terms)
    rng = np.random.default_rng(left_labels)

    def draw(*shape, mirrored=False):
        """Entries so short that doubles multiply them exactly, and often zero."""
        a = (rng.integers(-60, 61, shape) + 1j * (parts - 1) * rng.integers(-60, 61, shape)) * (rng.random(shape) < 0.6)
        return a + a.conj().swapaxes(1, 2) if mirrored else a

    for _ in range(12):
        n, m, memory, count = map(int, rng.integers(1, 5, 4))
        xs, ys = draw(left_labels, n, n, mirrored=hermitian), draw(right_labels, m, m, mirrored=hermitian)
        kraus, pairs = draw(count, memory, n * m), list(np.ndindex(left_labels, right_labels))
        pools = [pairs[start::2] for start in range(min(len(pairs), 2))]
        targets = rng.integers(0, 3, (count, len(pools))).tolist()
        expected = {}
        for k, labels in zip(kraus, targets, strict=True):
            for pool, label in zip(pools, labels, strict=True):
                joint = sum(np.kron(xs[i], ys[j]) for i, j in pool)
                expected[label] = expected.get(label, 0) + k @ joint @ k.conj().T
        operators = [[(row.real.astype(int).tolist(), row.imag.astype(int).tolist()) for row in k] for k in kraus]
        merge = Merge(operators, n, m, pools, targets, parts, 6, 7, 6)
        found = sums(merge, *([row_of(x, hermitian) for x in blocks] for blocks in (xs, ys)), hermitian)
        length = parts * len(cells(memory, hermitian))
        assert found == {label: row_of(block, hermitian)[:length] for label, block in expected.items()}
