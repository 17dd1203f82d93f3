"""Forgeries of lines and points in the rules of version 1, each stopped by one inequality alone."""

from fractions import Fraction

import pytest
from families import bloch, probs
from forging import check_step, stopped_only_by

from prodtd_check import Rejected
from prodtd_ref.arithmetic.witness import fixed_matrix
from prodtd_ref.instance import Site

# Tr ρσ = 16/25, so Err(1) = 2/5, and α = β = 1/5 is a best test.
KETS = [Site(bloch(0, 0, 1), bloch("0.96", 0, "0.28"))]
# Err(γ) = min(1/4 + γ/2, 1, γ).
COIN = [Site(probs(0.75, 0.25), probs(0.5, 0.5))]


def pure(**fields):
    return check_step(KETS, {"rule": "pure", "bits": 60, **fields})


def test_honest_lines_and_points_of_pure_states():
    found = pure(lines=[{"gamma": "1", "e": "0.399999"}], points=[{"alpha": "0.2", "beta": "0.200001"}])
    assert (found.lines, found.points) == (((1, Fraction("0.399999")),), ((Fraction("0.2"), Fraction("0.200001")),))


@pytest.mark.parametrize(("name", "e"), [("pure.line", "0.400001"), ("pure.line-root", "1.7")])
def test_a_line_above_the_error(name, e):
    assert stopped_only_by(name, lambda: pure(lines=[{"gamma": "1", "e": e}])).upper < Fraction(3, 5)


@pytest.mark.parametrize(
    ("alpha", "beta"), [("0.2", "0.199999"), ("0", "0.639"), ("0.639", "0"), ("0", "0"), ("1.5", "0"), ("0", "1.5")]
)
def test_a_point_below_the_curve(alpha, beta):
    stopped_only_by("pure.point", lambda: pure(points=[{"alpha": alpha, "beta": beta}]))


def dense(gamma):
    """The exact split of ρ − σ."""
    split = {"columns": fixed_matrix([2**19, 0, 0, 2**19], (), 2, 20), "plus": 1}
    return check_step(COIN, {"rule": "dense", "split": split, "slack": "1e-9", "gamma": gamma})


def test_a_split_made_for_another_slope():
    [(alpha, beta)] = dense("1").points
    assert 0 < alpha - Fraction(1, 4) < 1e-8 and 0 < beta - Fraction(1, 2) < 1e-8
    assert stopped_only_by("dense.slack", lambda: dense("3/4")).lines[0][1] > Fraction(5, 8)


@pytest.mark.parametrize("gamma", ["0", "0/3", "-1", 1, None])
def test_a_slope_must_be_a_number_above_zero(gamma):
    with pytest.raises(Rejected, match="gamma must be"):
        dense(gamma)


def ordered(order):
    leaf = {"site": 0, "memory": 1, "kraus": fixed_matrix([1, 0, 0, 1], (), 2, 0)}
    effects = [fixed_matrix([0], (), 1, 0)] * 2
    return check_step(COIN, {"rule": "measurement", "bits": 60, "nodes": [leaf], "effects": effects, "order": order})


def test_an_order_draws_the_curve_of_a_coin():
    assert [(round(a, 9), round(b, 9)) for a, b in ordered("0 1").points] == [(1, 0), (0.25, 0.5), (0, 1)]


@pytest.mark.parametrize("order", ["0 0", "0 1 0", "0 -2", "-1", "2"])
def test_an_order_cannot_count_a_label_twice(order):
    with pytest.raises(Rejected, match="the order must list"):
        ordered(order)
