import random
from fractions import Fraction

import pytest
from families import probs, random_site
from forging import check_step, stopped_only_by
from reference import dense_distance

from prodtd_check import Rejected, Unreadable
from prodtd_ref.arithmetic.witness import fixed_matrix
from prodtd_ref.bounds.exact import dense
from prodtd_ref.instance import Site

# ρ − σ = diag(1/4, −1/4), so D = 1/4.
COIN = [Site(probs(0.75, 0.25), probs(0.5, 0.5))]


def step(entries, cols, plus, slack="1e-9", bits=20):
    columns = fixed_matrix([int(x * 2**20) << bits >> 20 for x in entries], [], cols, bits)
    return {"rule": "dense", "split": {"columns": columns, "plus": plus}, "slack": slack}


def test_an_exact_split_is_accepted():
    derived = check_step(COIN, step([0.5, 0, 0, 0.5], 2, 1))
    assert derived.lower < Fraction(1, 4) < derived.upper


def test_a_residual_that_is_not_owned_up_to():
    forged = stopped_only_by("dense.slack", lambda: check_step(COIN, step([0.25, 0, 0, 0.5], 2, 1)))
    assert forged.upper < Fraction(1, 4)


def test_columns_that_overlap_and_leave_no_residual():
    # A hyperbolic rotation with cosh = 5/4 and sinh = 3/4 keeps UU* − VV* and lengthens U.
    forged = stopped_only_by("dense.slack", lambda: check_step(COIN, step([5 / 8, 3 / 8, 3 / 8, 5 / 8], 2, 1)))
    assert forged.lower > Fraction(1, 4)


def test_a_difference_that_rounds_away():
    sites = [Site(probs(0.5 + 1e-9, 0.5 - 1e-9), probs(0.5 + 2e-9, 0.5 - 2e-9))]
    forged = stopped_only_by("dense.slack", lambda: check_step(sites, step([0, 0], 1, 0, "0", bits=0)))
    assert forged.upper < dense_distance(sites)


def test_the_witness_of_the_swapped_instance():
    sites = [random_site(random.Random(0), 3)]
    honest = dense.bound(sites, Fraction(1, 10**7)).step
    with pytest.raises(Rejected, match=r"dense\.slack"):
        check_step([Site(sites[0].sigma, sites[0].rho)], honest)


def test_the_lemma_holds_for_arbitrary_columns():
    rng = random.Random(0)
    for _ in range(12):
        site = random_site(rng, 3, rng.randint(1, 3), 1)
        exact = dense_distance([site])
        found = dense.bound([site], Fraction(1, 100)).step["split"]
        given = found["columns"]
        re, im = ([int(word, 16) for row in given[key] for word in row.split()] for key in ("re", "im"))
        for shift in range(0, 12, 2):
            reach = 2 ** given["bits"] >> shift
            parts = ([v + rng.randint(-reach, reach) for v in part] for part in (re, im))
            split = found | {"columns": fixed_matrix(*parts, len(re) // 3, given["bits"])}
            value = 1001 - check_step([site], {"rule": "dense", "split": split, "slack": "1000"}).caps[0][1]
            with pytest.raises(Rejected, match=r"dense\.slack"):
                check_step([site], {"rule": "dense", "split": split, "slack": str(abs(value - exact))})


@pytest.mark.parametrize(
    "forged",
    [
        step([0.5, 0, 0, 0.5], 2, 3),
        step([0.5, 0, 0, 0.5], 2, -1),
        step([0.5, 0, 0, 0.5], 1, 1),
        step([0.5, 0, 0, 0, 0.5, 0], 3, 1),
        step([0.5, 0, 0, 0.5], 2, 1, "-1"),
        {"rule": "dense", "split": None, "slack": "1"},
    ],
)
def test_a_malformed_step_is_refused(forged):
    with pytest.raises(Rejected):
        check_step(COIN, forged)


@pytest.mark.parametrize(("copies", "bits"), [(11, 20), (10**12, 20), (10, 400_000), (6, 200_000)])
def test_a_small_file_cannot_demand_a_vast_matrix(copies, bits):
    with pytest.raises(Unreadable):
        check_step([Site(COIN[0].rho, COIN[0].sigma, copies)], step([0] * 2 ** min(copies, 10), 1, 0, bits=bits))
