"""A chain in doubles, against Kronecker products and finite differences."""

import random
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from families import random_site

from prodtd_ref.bounds.branches.chained import Branches
from prodtd_ref.bounds.measurement.chained import Measurement
from prodtd_ref.bounds.trees.chains.building import Builder, Layout
from prodtd_ref.bounds.trees.chains.labels import Grid, Marks
from prodtd_ref.bounds.trees.chains.links import Pass
from prodtd_ref.bounds.trees.chains.modes import Cut, signals_of
from prodtd_ref.bounds.trees.chains.shape import Shape, shape_of

SITES = [
    random_site(random.Random(k), size, size, 8, copies) for k, (size, copies) in enumerate([(3, 5), (2, 1), (2, 6)])
]
GRID = Grid(spread=2.0, threshold=0.0, finest=0.1, most=12, rarity=1.0)


def built(kind, choose_shape):
    side = kind(Fraction(1, 4), Fraction(1, 10**6), 100)
    leaves = side.leaves(list(enumerate(SITES)))
    signals = signals_of(side, leaves, GRID.spread, Cut(0.3))
    return side, Builder(side, leaves, Layout(choose_shape(signals), signals, GRID, 8), {})


@pytest.mark.parametrize("kind", [Measurement, Branches])
@pytest.mark.parametrize("gamma", [Fraction(1), Fraction(3, 4)])
def test_whole_sites_give_the_positive_part_of_their_product(kind, gamma):
    side, builder = built(kind, lambda _: Shape((), (0, 1, 2)))
    rho, sigma = (
        reduce(np.kron, [(np.array(x.re) + 1j * np.array(x.im)).reshape(x.size, -1) / x.den for x in states])
        for states in zip(*((site.rho, site.sigma) for site in SITES), strict=True)
    )
    expected = np.maximum(np.linalg.eigvalsh(rho - float(gamma) * sigma), 0).sum()
    assert side.value(builder.root, float(gamma), side.offset(gamma))[0] / 4 == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", [Measurement, Branches])
def test_the_adjoint_is_the_derivative_through_sites_squarings_and_the_root(kind):
    def shape(signals):
        found = shape_of(signals, [site.copies for site in SITES], 1e-3, 2, 2, 2)
        assert found.whole and max(mode.height for mode in found.modes) > 0
        return found.with_levels([3, 2])

    (side, builder), rng = built(kind, shape), np.random.default_rng(0)
    weights = rng.normal(size=(*builder.root.shape, 2)) @ [1, 1j]
    gradients = Pass(builder.chain, {}).back(weights, builder.steps)
    assert gradients.keys() == builder.steps.keys()
    for index, gradient in gradients.items():
        kraus, change = builder.chain.nodes[index].kraus, 1e-6 * rng.normal(size=(*gradient.shape, 2)) @ [1, 1j]
        roots = [Pass(builder.chain, {index: kraus + way * change}).root for way in (1, -1)]
        assert (weights * (roots[0] - roots[1])).real.sum() / 2 == pytest.approx(
            (gradient * change).real.sum(), rel=1e-5
        )
    (first, gradient), (second, _) = (side.value(root, 0.9, 0.4) for root in roots)
    assert first - second == pytest.approx((gradient * (roots[0] - roots[1])).real.sum(), rel=1e-2)


@pytest.mark.parametrize("copies", [[1, 1, 1], [1000, 7, 10**12 + 5]])
def test_a_shape_uses_each_copy_once_in_few_steps(copies):
    side = Measurement(Fraction(1, 4), Fraction(1, 10**6), 100)
    signals = signals_of(side, side.leaves(list(enumerate(SITES))), 2.0, Cut(0.3))
    shape = shape_of(signals, copies, sum(s.whole * n for s, n in zip(signals, copies, strict=True)), 2, 4, 32)
    entries = [entry for mode in shape.modes for entry in mode.entries]
    for site, count in enumerate(copies):
        assert sum(e.times << e.height for e in entries if e.site == site) + shape.whole.count(site) == count
    assert sum(mode.steps for mode in shape.modes) < 120


def test_a_rare_large_key_keeps_a_label_of_its_own_and_a_negligible_one_does_not():
    usual = Marks(np.array([-1.0, 0.0, 1.0]), np.zeros(3), np.array([0.25, 0.5, 0.25]))
    site = Marks(np.array([0.0, 1e30, 40.0]), np.zeros(3), np.array([1.0, 1e-30, 1e-20]))
    labels, _, _ = GRID.sums(usual, site, np.outer(usual.weights, site.weights), 0.0, 1)
    assert len(set(labels[:, 0])) == 3
    assert set(labels[:, 2]) <= set(labels[:, 0]) and not set(labels[:, 1]) & set(labels[:, 0])
