"""Forgeries in the chained form, each stopped by one inequality alone."""

from fractions import Fraction

import pytest
from families import probs
from forging import check_step, stopped_only_by

from prodtd_check import Rejected
from prodtd_ref.arithmetic.exact import Exact
from prodtd_ref.arithmetic.witness import fixed_matrix
from prodtd_ref.instance import Site

# D = 1/2 on one copy and on two.
COIN = Site(probs("3/4", "1/4"), probs("1/4", "3/4"))
HALF = Fraction(1, 2)


def real(cols, *entries):
    return fixed_matrix([int(x * 2**30) for x in entries], (), cols, 30)


LOOK, KEEP = {"memory": 1, "kraus": real(2, 1, 0, 0, 1)}, {"memory": 1, "kraus": real(1, 1)}
LEAF, SQUARE = {"site": 0, "instrument": 0, "shifts": "0 1"}, {"left": 1, "right": 1, "instrument": 1, "shifts": "0"}
FACTORS = {"a": real(2, 0.75**0.5, 0, 0, 0.5), "b": real(2, 0.5, 0, 0, 0.75**0.5)}
# Each outcome is a pure branch with parallel halves. The best N is then a limit, which these are near.
DUALS = [real(2, -100, 100 * 3**0.5, 100 * 3**0.5, -299.1), real(2, -299.1, 100 * 3**0.5, 100 * 3**0.5, -100)]


def lower(nodes=(LEAF,), effects=(1, 0), instruments=(LOOK, KEEP), copies=1, **more):
    step = {"rule": "measurement", "bits": 60, "instruments": instruments, "nodes": nodes, **more}
    return check_step([Site(COIN.rho, COIN.sigma, copies)], step | {"effects": [real(1, x) for x in effects]}).lower


def upper(duals=DUALS, leaf=FACTORS, instruments=(LOOK,), copies=1):
    step = {"rule": "branches", "bits": 60, "instruments": instruments, "nodes": [LEAF | leaf]}
    return check_step([Site(COIN.rho, COIN.sigma, copies)], step | {"lines": [{"gamma": "1", "duals": duals}]}).upper


def test_honest_chains_enclose_the_distance():
    assert HALF - Fraction(1, 10**15) < lower([LEAF, SQUARE], [1, 0, 0], copies=2) < HALF < upper() < 0.7


@pytest.mark.parametrize(("units", "kept"), [(-5, True), (-4, False), (4, False), (5, True)])
def test_only_imaginary_dust_is_cleared_and_it_is_paid_for(units, kept):
    site = Site(Exact.of(2, [512, 0, 0, 512], [0, -units, units, 0], 1024), probs("1/2", "1/2"))
    effect = fixed_matrix([1, 0, 0, 1], [0, -1, 1, 0], 2, 1)
    step = {"rule": "measurement", "bits": 10, "instruments": [KEEP], "nodes": [{"site": 0}], "effects": [effect]}
    ((alpha, beta),) = check_step([site], step).points
    assert (alpha * 1024, beta * 1024) == (512 - units * kept + 48, 512 + 48)


def test_more_copies_than_given():
    nodes = [LEAF, SQUARE, SQUARE | {"right": 2}]
    assert stopped_only_by("measurement.copies", lambda: lower(nodes, [1, 1, 0, 0], copies=2)) > HALF


def test_an_amplifier():
    loud = LOOK | {"kraus": real(2, 1.01, 0, 0, 1.01)}
    assert stopped_only_by("measurement.kraus", lambda: lower(instruments=[loud])) > HALF
    louder = LOOK | {"kraus": real(2, 2, 0, 0, 2)}
    assert stopped_only_by("branches.kraus", lambda: upper(instruments=[louder])) < HALF


def test_an_amplifier_in_the_imaginary_parts():
    loud = LOOK | {"kraus": fixed_matrix([1, 0, 0, 1], [1, 0, 0, 1], 2, 0)}
    assert stopped_only_by("measurement.kraus", lambda: lower(instruments=[loud])) > HALF


@pytest.mark.parametrize(
    ("name", "effects"), [("measurement.effect-bounded", [1.1, 0]), ("measurement.effect-positive", [1, -0.1])]
)
def test_an_effect_out_of_range(name, effects):
    assert stopped_only_by(name, lambda: lower(effects=effects)) > HALF
    stopped_only_by(name, lambda: lower(tests=[[real(1, x) for x in effects]]))


def test_a_copy_left_out():
    stopped_only_by("branches.copies", lambda: upper(copies=9))


@pytest.mark.parametrize(("name", "dual"), [("branches.dual-sigma", (1, 0)), ("branches.dual-rho", (0, 1))])
def test_a_dual_that_charges_a_test_for_what_it_gets_right(name, dual):
    assert stopped_only_by(name, lambda: upper([real(2, dual[0], 0, 0, dual[1])] * 2)) < HALF


@pytest.mark.parametrize("key", ["a", "b"])
def test_a_factor_heavier_than_a_state(key):
    stopped_only_by("branches.weight", lambda: upper(leaf=FACTORS | {key: real(2, 0.8, 0, 0, 0.61)}))


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([LEAF | {"instrument": 2}], "from 0 to 1"),
        ([LEAF | {"instrument": -1}], "from 0 to 1"),
        ([LEAF | {"instrument": 1}], "must act on 2 levels"),
        ([LEAF, SQUARE | {"instrument": 0}], "must act on 1 levels"),
        ([LEAF | {"shifts": "0"}], "must hold 2"),
        ([LEAF | {"shifts": "-1 0"}], "must not be negative"),
        ([LEAF | {"shifts": "0 100000"}], "more positions than the limit"),
        ([LEAF | {"labels": "0"}], "must hold 2"),
        ([LEAF | {"labels": "0 -1"}], "numbered from 0"),
        ([LEAF | {"pools": "0"}], "unknown key"),
        ([{"site": 0, "labels": "0"}], "unknown key"),
        ([LEAF, SQUARE | {"pools": "0 1 1"}], "must hold 4"),
    ],
)
def test_a_malformed_chain(nodes, cause):
    with pytest.raises(Rejected, match=cause):
        lower(nodes, copies=2)
