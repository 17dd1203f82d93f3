"""For each inequality of the rule `paper`, a forged step that only this inequality stops."""

import copy
import random
from fractions import Fraction
from functools import cache

import pytest
from families import probs, random_site
from forging import as_read, check_step, stopped_only_by

from prodtd_check import Rejected, Unreadable
from prodtd_ref.arithmetic.witness import integers
from prodtd_ref.instance import Site
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import Workers

# The optimum is all head for RARE and SINGULAR, and all tail for MANY.
RARE = (Site(probs("0.98", "0.02"), probs("0.99", "0.01")),)
SINGULAR = (Site(probs("0.500001", "0.499999", 0), probs("0.5", "0.5", 0)),)
MANY = (random_site(random.Random(1), 3, closeness=100, copies=50), random_site(random.Random(2), closeness=10**6))


@cache
def honest(sites):
    return as_read(algorithm_one(list(sites), Workers()).step)


def changed(sites, /, **changes):
    """The honest step with changes to its own fields or to those of site 0. A function maps (e, Z) to new ones."""
    step = copy.deepcopy(honest(sites))
    for key, change in changes.items():
        holder = step if key in step else step["sites"][0]
        if callable(change):
            bits, *z = (int(word, 16) for word in holder[key].split())
            bits, z = change(bits, z)
            change = integers([bits, *z])
        holder[key] = change
    return step


def forged(name, sites, **changes):
    """The bounds that the forgery would have passed off, and the honest ones."""
    step = changed(sites, **changes)
    return stopped_only_by(name, lambda: check_step(sites, step)), check_step(sites, honest(sites))


def halved(bits, z):
    return bits + 1, z


def zero(bits, z):
    return bits, [0] * len(z)


def nudged(bits, z):
    return bits, [z[0] + 1, *z[1:]]


@pytest.mark.parametrize("key", ["L", "tau", "mu", "eta", "p"])
def test_a_misstated_parameter(key):
    value = honest(MANY)[key]
    forged("paper.parameters", MANY, **{key: value - 1 if key == "p" else str(Fraction(value) * Fraction("1.00001"))})


def test_a_root_of_the_wrong_sign():
    forged("paper.transport", SINGULAR, T=lambda bits, z: (bits, [*z[:-1], -z[-1]]))


def test_a_fidelity_above_the_truth():
    k = honest(MANY)["sites"][0]["k"]
    fake, real = forged("paper.fidelity-lower", MANY, T=lambda bits, z: (bits, [x + (4 * x >> k) for x in z]))
    assert fake.upper < real.upper


def test_a_fidelity_below_the_truth():
    k = honest(MANY)["sites"][0]["k"]
    fake, real = forged("paper.fidelity-upper", MANY, T=lambda bits, z: (bits, [x - (4 * x >> k) for x in z]))
    assert fake.d_hat > real.d_hat


def test_an_enclosure_wider_than_the_budget():
    forged("paper.precision", SINGULAR, k=honest(SINGULAR)["p"] + 1)


def test_an_omega_that_is_no_state():
    forged("paper.omega-trace", RARE, omega=nudged)


def test_a_singular_omega():
    forged("paper.omega-floor", SINGULAR, omega=lambda bits, z: (bits, [z[0] + z[-1], *z[1:-1], 0]))


def test_an_x_with_a_trace():
    forged("paper.x-trace", RARE, x=nudged)


def test_a_small_site_named_as_the_largest():
    forged("paper.x-size", MANY, largest=1)


def test_the_program_solved_for_another_x():
    fake, _ = forged("paper.telescoping", RARE, x=halved, S=halved)
    assert fake.upper < Fraction("0.01")


def test_the_program_solved_for_another_omega():
    forged("paper.telescoping", RARE, omega="1 1 0 0 1")


def test_a_negative_s():
    fake, _ = forged("paper.primal-s", RARE, S=lambda bits, z: (bits, [-z[0] // 2, 0, 0, z[0]][::-1]))
    assert fake.upper < Fraction("0.01")


def test_a_head_that_is_not_paid_for():
    fake, _ = forged("paper.primal-r", RARE, S=zero)
    assert fake.upper < Fraction("0.01")


def test_a_tail_that_is_not_paid_for():
    fake, real = forged("paper.primal-cone", MANY, t="0")
    assert fake.upper < real.lower


def test_an_h_above_one():
    forged("paper.dual-upper", RARE, h="0 0 0 0 7")


def test_an_h_below_minus_one():
    forged("paper.dual-lower", RARE, h="0 -7 0 0 0")


def test_an_h_of_too_much_variance():
    fake, real = forged("paper.dual-variance", MANY, h=lambda bits, z: (bits - 1, z))
    assert fake.lower > real.lower


def test_a_primal_point_far_from_optimal():
    fake, real = forged("paper.gap", MANY, t="1000")
    assert fake.d_hat > 5 * real.upper


def test_a_dual_point_far_from_optimal():
    forged("paper.gap", MANY, h=halved)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("sites", []),
        ("sites", [None]),
        ("largest", 1),
        ("largest", -1),
        ("t", "-1"),
        ("t", 0),
        ("p", "30"),
        ("k", 0),
        ("k", 10**12),
        ("T", "0 1 0 0"),
        ("T", "-1 1 0 0 1"),
        ("T", "ffffffffffff 1 0 0 1"),
        ("h", {"bits": 0, "re": ["1 0", "0 1"]}),
        ("extra", 1),
    ],
)
def test_a_malformed_step_is_rejected(key, value):
    with pytest.raises(Rejected, match=r"must|unknown key"):
        check_step(RARE, changed(RARE, **{key: value}))


def test_short_text_cannot_demand_long_arithmetic_without_limit(monkeypatch):
    monkeypatch.setattr("prodtd_check.limits.WORK_BASE", 10**9)
    with pytest.raises(Unreadable, match="limit on work"):
        check_step(RARE, changed(RARE, k=400_000))


@pytest.mark.parametrize(("hair", "p"), [(0, 28), (Fraction(1, 10**12), 29)])
def test_the_precision_is_the_least_that_is_enough(hair, p):
    # With n = 10 and L = 25/1024, 16n/(βL²) is exactly 2^28.
    gap = Fraction(25, 512) - hair
    sites = (Site(probs(0.5, 0.5), probs(Fraction(1, 2) + gap, Fraction(1, 2) - gap), 10),)
    check_step(sites, changed(sites, p=p))
    forged_step = changed(sites, p=57 - p)
    stopped_only_by("paper.parameters", lambda: check_step(sites, forged_step))
