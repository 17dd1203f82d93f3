"""For each check of the rule `harmonic`, a false line or point that only this check stops."""

from fractions import Fraction

import pytest
from families import bloch, probs
from forging import check_step, stopped_only_by
from reference import dense_distance

from prodtd_check import Rejected, floating, limits
from prodtd_ref.arithmetic.witness import fixed_matrix
from prodtd_ref.instance import Site

COIN = Site(probs("3/4", "1/4"), probs("1/4", "3/4"))
AXES, SQUARE = fixed_matrix([1, 0, 0, 1], (), 2, 0), {"left": 1, "right": 1, "pools": "0 1 1 2"}
LEAF = {"site": 0, "k": 40, "u": AXES, "v": AXES, "pools": "0 1"}
POINTS = [{"gamma": "1", "s": "1/2"}]


def harmonic(site, *nodes, points=POINTS, bits=60):
    return check_step([site], {"rule": "harmonic", "bits": bits, "nodes": nodes, "gammas": ["1"], "points": points})


def test_an_honest_leaf_gives_the_harmonic_sum_and_twice_it():
    found, total = harmonic(COIN, LEAF), Fraction(3, 8)
    assert 0 < total - found.lines[0][1] < 1e-11
    assert 0 < sum(found.points[0]) - 2 * total < 1e-11


def test_a_copy_left_out():
    many = Site(COIN.rho, COIN.sigma, 5)
    assert stopped_only_by("harmonic.copies", lambda: harmonic(many, LEAF)).upper < dense_distance([many])


def test_copies_that_are_not_given():
    nodes = [LEAF, SQUARE, SQUARE | {"pools": "0 1 2 1 2 3 2 3 4"}]
    pair = Site(probs("0.9", "0.1"), probs("0.1", "0.9"))
    assert stopped_only_by("harmonic.copies", lambda: harmonic(pair, *nodes)).lower > Fraction("0.8")


@pytest.mark.parametrize("side", ["u", "v"])
def test_a_part_of_the_support_left_out(side):
    pair = Site(probs("0.1", "0.9"), probs("0.11", "0.89"))
    leaf = LEAF | {side: fixed_matrix([1, 0], (), 1, 0), "pools": "0"}
    assert stopped_only_by("harmonic.support", lambda: harmonic(pair, leaf)).lower > Fraction("0.01")


def test_columns_that_are_not_orthogonal():
    pair = Site(probs("1/3", "1/3", "1/3"), probs("1/2", "1/4", "1/4"))
    skew, axes = (fixed_matrix([1, x, 0, 0, 9, 0, 0, 0, 1], (), 3, 0) for x in (1, 0))
    leaf = LEAF | {"k": 2, "u": skew, "v": axes, "pools": "0 1 2 3"}
    stopped_only_by("harmonic.orthogonal", lambda: harmonic(pair, leaf))


@pytest.mark.parametrize(("name", "entry"), [("harmonic.below", "-0.1"), ("harmonic.above", "0.1")])
def test_a_basis_that_hides_coherence(name, entry):
    # The eigenvalues are 1/3 times (1 + 6x, 1 − 3x, 1 − 3x), so one side passes 1 ± 1/2 and the other does not.
    x, third, axes = Fraction(entry), Fraction(1, 3), fixed_matrix([1, 0, 0, 0, 1, 0, 0, 0, 1], (), 3, 0)
    coherent = type(COIN.rho).of_fractions(3, [x if k % 4 else third for k in range(9)], [Fraction(0)] * 9)
    pair, leaf = Site(coherent, probs(third, third, third)), LEAF | {"k": 1, "u": axes, "v": axes, "pools": "0 1 2"}
    stopped_only_by(name, lambda: harmonic(pair, leaf))


def test_orthogonal_states_cannot_pass_for_equal_ones():
    with pytest.raises(Rejected, match=r"harmonic\.below"):
        harmonic(Site(bloch(0, 1, 0), bloch(0, -1, 0)), LEAF)


def test_sums_beyond_the_range_of_a_fraction_move_to_the_safe_side():
    tiny = Fraction(5, 2**limits.BITS)
    assert floating.fraction_down((5, -limits.BITS)) == tiny == floating.fraction_up((5, -(10**30)))
    assert floating.fraction_down((5, -limits.BITS - 1)) == 0
    assert floating.fraction_up((5, 0)) == 5
    with pytest.raises(Rejected, match="far above 1"):
        floating.fraction_up((5, 1))


@pytest.mark.parametrize(
    ("site", "leaf", "more", "cause"),
    [
        (COIN, LEAF | {"k": 0}, {}, "k at"),
        (COIN, LEAF | {"pools": "0"}, {}, "must hold 2"),
        (COIN, LEAF | {"pools": "0 -1"}, {}, "numbered from 0"),
        (COIN, LEAF | {"u": fixed_matrix([1, 0, 1, 0, 1, 1], (), 3, 0)}, {}, "more columns than rows"),
        (Site(probs(1, 0), COIN.sigma), LEAF, {}, "no weight"),
        (COIN, LEAF, {"bits": 7}, "from 8"),
        *[(COIN, LEAF, {"points": [{"gamma": "1", "s": s}]}, "strictly between") for s in ("0", "1", "1.5")],
    ],
)
def test_a_malformed_step(site, leaf, more, cause):
    with pytest.raises(Rejected, match=cause):
        harmonic(site, leaf, **more)
