"""The rule `branches` takes any witness, so a forgery can only leave copies out, or lose what it gains."""

import random
from fractions import Fraction

import pytest
from families import bloch, probs, random_site
from forging import check_step, stopped_only_by
from reference import dense_distance

from prodtd_check import Rejected
from prodtd_ref.arithmetic.witness import fixed_matrix, integers
from prodtd_ref.instance import Site

COIN = Site(probs("9/16", "7/16"), probs("1/4", "3/4"), 2)
COIN_LEAF = {"site": 0, "a": fixed_matrix([192, 0, 0, 169], (), 2, 8), "b": fixed_matrix([128, 0, 0, 222], (), 2, 8)}
SQUARE = {"left": 1, "right": 1, "pools": "0 1 1 2"}


def upper(sites, *nodes, bits=40):
    return check_step(sites, {"rule": "branches", "bits": bits, "nodes": list(nodes)}).upper


def test_an_honest_tree_gives_total_variation():
    assert 0 <= upper([COIN], COIN_LEAF, SQUARE) - Fraction(95, 256) < Fraction(1, 100)


def test_a_copy_left_out():
    assert stopped_only_by("branches.copies", lambda: upper([COIN], COIN_LEAF)) < Fraction(95, 256)


def test_a_site_left_out():
    sites = [COIN, Site(bloch(0, 0, 1), bloch(0, 0, -1))]
    assert stopped_only_by("branches.copies", lambda: upper(sites, COIN_LEAF, SQUARE)) < 1


def test_the_same_factor_for_both_states_is_paid_for_by_the_residual():
    assert upper([COIN], COIN_LEAF | {"b": COIN_LEAF["a"]}, SQUARE) >= Fraction(95, 256)


def test_labels_and_cuts_spell_the_same_groups():
    by_label = SQUARE | {"pools": {"left": "-a 3", "right": "-a 3", "cuts": "-7 6"}}
    assert upper([COIN], COIN_LEAF, by_label) == upper([COIN], COIN_LEAF, SQUARE)


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([COIN_LEAF, SQUARE | {"pools": "0 1 1"}], "must hold 4"),
        ([COIN_LEAF, SQUARE | {"pools": "0 1 1 -1"}], "numbered from 0"),
        ([COIN_LEAF, SQUARE | {"pools": "0 1 1 3"}], "numbered from 0"),
        ([COIN_LEAF, SQUARE | {"pools": {"left": "0 1", "right": "0 1", "cuts": "2 1"}}], "in order"),
        ([COIN_LEAF, SQUARE | {"left": 0}], "from 1 to 1"),
        ([COIN_LEAF, SQUARE | {"right": 2}], "from 1 to 1"),
        ([COIN_LEAF, SQUARE, COIN_LEAF], "that the tree uses"),
        ([COIN_LEAF | {"site": -1}], "from 0 to 0"),
        ([COIN_LEAF | {"a": fixed_matrix([9, 0, 0, 9], (), 2, 0)}], "weigh more than 4"),
        ([COIN_LEAF, *[SQUARE] * 200], "no more often"),
    ],
)
def test_a_malformed_tree(nodes, cause):
    with pytest.raises(Rejected, match=cause):
        upper([COIN], *nodes)


def test_no_witness_and_no_precision_gives_less_than_the_distance():
    rng = random.Random(0)
    for _ in range(60):
        site = random_site(rng, closeness=rng.choice([1, 30]), copies=2)
        a = [[rng.randint(-5, 5) for _ in range(4)] for _ in range(2)]
        b = [[x + rng.randint(-1, 1) for x in part] for part in a]
        leaf = {"site": 0, "a": fixed_matrix(*a, 2, 4), "b": fixed_matrix(*b, 2, 4)}
        merge = SQUARE | {"pools": integers([0, 1, rng.randint(0, 1), rng.randint(0, 1)])}
        try:
            bound = upper([site], leaf, merge, bits=rng.choice([4, 8, 60]))
        except Rejected:
            continue
        assert bound >= dense_distance([site], 20)


def test_sites_with_the_same_pair_are_gathered_with_all_their_copies():
    one, idle = Site(COIN.rho, COIN.sigma), Site(COIN.rho, COIN.rho, 5)
    assert upper([one, idle, one], COIN_LEAF, SQUARE) == upper([COIN], COIN_LEAF, SQUARE)
    stopped_only_by("branches.copies", lambda: upper([one, one], COIN_LEAF))
