import random
from fractions import Fraction

import pytest
from families import bloch, random_site
from forging import check_step, stopped_only_by
from reference import dense_distance

from prodtd_check import Rejected
from prodtd_ref.instance import Site

PURE = [Site(bloch(0, 0, 1), bloch(0, 0.6, 0.8), 3)]


@pytest.mark.parametrize("site", [Site(bloch(0, 0, 1), bloch(0, 0.1, 0.5)), Site(bloch(0, 0.1, 0.5), bloch(0, 0, 1))])
def test_the_closed_form_on_a_mixed_state(site):
    sites = [*PURE, site]
    forged = stopped_only_by("pure.states", lambda: check_step(sites, {"rule": "pure", "bits": 60}))
    assert forged.lower > dense_distance(sites)


def test_supports_that_are_all_but_orthogonal():
    sites = [*PURE, Site(bloch(0, 0, 1), bloch(0, 0, Fraction(1, 10**80) - 1))]
    forged = stopped_only_by("pure.orthogonal", lambda: check_step(sites, {"rule": "pure", "orthogonal": 1}))
    assert forged.lower == 1


def test_any_precision_is_sound():
    rng = random.Random(0)
    sites = [random_site(rng, 2, 1, 3, copies=3), random_site(rng, 2, 1, 5)]
    exact = dense_distance(sites)
    for bits in range(64):
        derived = check_step(sites, {"rule": "pure", "bits": bits})
        assert derived.lower <= exact <= derived.upper


@pytest.mark.parametrize(
    "fields",
    [{}, {"bits": -1}, {"bits": "60"}, {"bits": 10**9}, {"orthogonal": 1}, {"orthogonal": 0, "bits": 60}],
)
def test_a_malformed_step_is_refused(fields):
    with pytest.raises(Rejected):
        check_step(PURE, {"rule": "pure", **fields})


def test_an_overlap_a_hair_above_a_unit_is_rounded_up():
    # Tr ρσ = 1/5 and 16/5 leaves the least remainder. So F₊ = 4/16, and the root of 12/16 is below 14/16.
    sites = [Site(bloch(0, 0, 1), bloch(0.8, 0, -0.6))]
    assert check_step(sites, {"rule": "pure", "bits": 4}).lower == Fraction(13, 16)
