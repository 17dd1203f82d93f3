import copy
import random
from fractions import Fraction

import pytest
from families import bloch, probs, random_site
from forging import check_step, stopped_only_by
from reference import dense_distance

from prodtd_check import Rejected, Unreadable
from prodtd_ref.bounds.exact import schur_weyl
from prodtd_ref.instance import Site

SITE = Site(bloch(0.1, 0.5, -0.3), bloch(-0.2, 0.4, 0.1), 4)


def honest(site=SITE):
    return schur_weyl.bound([site], Fraction(1, 10**7)).step


def test_a_second_site_left_out():
    sites = [SITE, Site(bloch(0, 0, 0.9), bloch(0, 0, -0.9))]
    assert stopped_only_by("schur-weyl.site", lambda: check_step(sites, honest())).upper < Fraction(9, 10)


def test_a_qutrit():
    with pytest.raises(Rejected, match=r"schur-weyl\.site"):
        check_step([Site(probs(0.5, 0.5, 0), probs(0, 0.5, 0.5), 4)], honest())


def test_a_frame_of_length_zero():
    # Every expectation then reads 0, so two pure states would both pass for |1⟩.
    sites = [Site(bloch(0, 0, 1), bloch(1, 0, 0))]
    zero = {"bits": 0, "re": ["0", "0"]}
    block = {"k": 0, "size": 2, "split": {"columns": zero, "plus": 0}}
    step = {"rule": "schur-weyl", "frame": zero, "bits": 40, "blocks": [block], "slack": "1e-9"}
    assert stopped_only_by("schur-weyl.frame", lambda: check_step(sites, step)).upper < Fraction(1, 2)


@pytest.mark.parametrize("forgery", ["no block", "no split"])
def test_a_heavy_block_passed_over(forgery):
    step = honest()
    if forgery == "no block":
        del step["blocks"][1]
    else:
        del step["blocks"][1]["split"]
    assert stopped_only_by("schur-weyl.slack", lambda: check_step([SITE], step)).upper < dense_distance([SITE])


def test_a_frame_that_hides_the_coherence_of_rho():
    site = Site(bloch(0.6, 0, 0.5), bloch(0, 0, 0.4), 3)
    step = honest(Site(bloch(0, 0, 0.5), site.sigma, 3))
    assert stopped_only_by("schur-weyl.slack", lambda: check_step([site], step)).upper < dense_distance([site])


def test_a_corner_that_holds_all_of_rho_and_most_of_sigma():
    # The corner misses a weight of only 1e-4, yet D is 0.01: the loss must count by its root.
    site = Site(bloch(0, 0, 1), bloch(Fraction(200, 10001), 0, Fraction(9999, 10001)))
    block = {"k": 0, "size": 1, "split": {"columns": {"bits": 0, "re": ["0"]}, "plus": 0}}
    step = {**honest(site), "blocks": [block], "slack": "0.001"}
    assert stopped_only_by("schur-weyl.slack", lambda: check_step([site], step)).upper < dense_distance([site])


@pytest.mark.parametrize("seed", range(6))
def test_no_slack_that_hides_the_distance_is_accepted(seed):
    rng = random.Random(seed)
    site = random_site(rng, 2, 1 + seed % 2, 2, copies=3)
    exact, original = dense_distance([site]), honest(site)
    for _ in range(30):
        step = copy.deepcopy(original)
        step["bits"] = rng.randint(0, 30)
        step["frame"]["re"][0] = f"{int(step['frame']['re'][0], 16) + rng.getrandbits(rng.randint(1, 40)):x}"
        block = rng.choice(step["blocks"])
        if "split" in block and block["size"] > max(len(block["split"]["columns"]["re"][0].split()), 1):
            block["size"] -= 1
            block["split"]["columns"]["re"].pop()
        value = 1001 - check_step([site], {**step, "slack": "1000"}).caps[0][1]
        with pytest.raises(Rejected, match=r"schur-weyl\.slack"):
            check_step([site], {**step, "slack": str(abs(value - exact))})


@pytest.mark.parametrize(
    "blocks",
    [[], [None], [{"k": 0, "size": 5}] * 2, [{"k": 3, "size": 1}], [{"k": 1, "size": 4}], [{"k": 0, "size": 0}]],
    ids=["none", "null", "one block twice", "k too large", "size too large", "empty"],
)
def test_malformed_blocks_are_refused(blocks):
    with pytest.raises(Rejected):
        check_step([SITE], {**honest(), "blocks": blocks, "slack": "100"})


@pytest.mark.parametrize(("k", "size", "bits"), [(10**11, 1, 10), (10**6, 1, 10), (0, 1024, 10**4), (0, 50, 400_000)])
def test_a_small_file_cannot_demand_vast_work(k, size, bits):
    with pytest.raises(Unreadable):
        check_step([Site(SITE.rho, SITE.sigma, 10**12)], {**honest(), "bits": bits, "blocks": [{"k": k, "size": size}]})
