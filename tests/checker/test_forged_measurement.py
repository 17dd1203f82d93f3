"""Each forgery claims more than any measurement can give, and one inequality stops it."""

from fractions import Fraction

import pytest
from families import bloch, probs
from forging import check_step, stopped_only_by

from prodtd_check import Rejected
from prodtd_ref.arithmetic.witness import fixed_matrix
from prodtd_ref.instance import Site

COIN = Site(probs("3/4", "1/4"), probs("1/4", "3/4"), 2)
DISTANCE = Fraction(1, 2)


def real(cols, *entries):
    return fixed_matrix(entries, (), cols, 0)


LEAF = {"site": 0, "memory": 1, "kraus": real(2, 1, 0, 0, 1)}
SQUARE = {"left": 1, "right": 1, "pools": "0 1 1 2"}


def lower(nodes, effects, sites=(COIN,), bits=60):
    listed = [real(1, x) if isinstance(x, int) else x for x in effects]
    return check_step(sites, {"rule": "measurement", "bits": bits, "nodes": nodes, "effects": listed}).lower


def test_an_honest_measurement_reaches_the_distance_from_below():
    assert 0 < DISTANCE - lower([LEAF, SQUARE], [1, 0, 0]) < Fraction(1, 10**15)


def test_more_copies_than_given():
    nodes = [LEAF, SQUARE, {"left": 1, "right": 2, "pools": "0 0 0 1 1 1"}]
    assert stopped_only_by("measurement.copies", lambda: lower(nodes, [1, 0])) > DISTANCE


def test_an_amplifier_at_a_leaf():
    leaf = LEAF | {"kraus": real(2, 2, 0, 0, 1)}
    assert stopped_only_by("measurement.kraus", lambda: lower([leaf], [1, 0])) > DISTANCE


def test_an_outcome_counted_twice_at_a_merge():
    merge = SQUARE | {"memory": 1, "kraus": real(1, 1, 1), "outcomes": "0 0 1 1 1 1"}
    assert stopped_only_by("measurement.kraus", lambda: lower([LEAF, merge], [1, 0])) > DISTANCE


def test_a_negative_effect():
    assert stopped_only_by("measurement.effect-positive", lambda: lower([LEAF], [1, -1])) > DISTANCE


def test_an_effect_above_one():
    assert stopped_only_by("measurement.effect-bounded", lambda: lower([LEAF], [2, 0])) > DISTANCE


def test_imaginary_parts_are_paid_for():
    # The real parts of these states differ by 1/2 in trace distance; the dropped parts weigh 0.2 on each side.
    site = Site(bloch(0, "0.2", "0.5"), bloch(0, "0.2", "-0.5"))
    bound = lower([LEAF | {"memory": 2}], [real(2, 1, 0, 0, 0)], [site])
    assert abs(bound - (DISTANCE - Fraction(2, 5))) < Fraction(1, 10**15)


def test_the_memory_is_ordered_left_then_right():
    other = Site(probs("1/2", "1/2"), probs("3/8", "5/8"))
    nodes = [LEAF | {"memory": 2}, LEAF | {"site": 1, "memory": 2}, {"left": 2, "right": 1, "pools": "0"}]
    second_level = real(4, *[int(k == 5) for k in range(16)])
    expected = Fraction(3, 4) * Fraction(1, 2) - Fraction(1, 4) * Fraction(5, 8)
    assert 0 < expected - lower(nodes, [second_level], [COIN, other]) < Fraction(1, 10**15)


@pytest.mark.parametrize("bits", range(5, 14))
def test_coarse_rounding_only_lowers_the_bound(bits):
    site = Site(probs("2/3", "1/3"), probs("2/7", "5/7"))
    assert lower([LEAF], [1, 0], [site], bits) <= Fraction(2, 3) - Fraction(2, 7)


@pytest.mark.parametrize(
    ("nodes", "effects", "cause"),
    [
        ([LEAF], [1], "list of 2"),
        ([LEAF | {"kraus": real(1, 1, 0)}], [1, 0], "must hold 2"),
        ([LEAF], [real(2, 1, 1), 0], "must hold 1"),
        ([LEAF], [fixed_matrix([1], [1], 1, 0), 0], "'im'"),
        ([LEAF | {"memory": 3}], [1], "must have 3 rows"),
        ([LEAF, SQUARE | {"memory": 1}], [1, 0, 0], "unknown key"),
        ([LEAF, SQUARE | {"memory": 1, "kraus": real(1, 1)}], [1, 0, 0], "outcomes"),
        ([LEAF, SQUARE | {"memory": 1, "kraus": fixed_matrix([0], [1], 1, 0), "outcomes": "0 1 2"}], [1, 0, 0], "'im'"),
    ],
)
def test_a_malformed_measurement(nodes, effects, cause):
    with pytest.raises(Rejected, match=cause):
        lower(nodes, effects)


def test_two_leaves_of_one_site_use_two_copies():
    nodes, one = [LEAF, LEAF, SQUARE | {"left": 2}], Site(probs("3/4", "1/4"), probs("1/2", "1/2"))
    assert stopped_only_by("measurement.copies", lambda: lower(nodes, [1, 0, 0], [one])) > Fraction(1, 4)
