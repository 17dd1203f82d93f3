"""The checker computes exactly what FORMAT.md says. A dropped term or a rounding turned round shows as a difference."""

import random
from fractions import Fraction
from functools import cache
from unittest import mock

import arbitrary
import pytest
from forging import check_step
from plain import chained, exact, harmonic, paper, trees
from plain.values import Checks, Site, from_parts, lower, upper

from prodtd_check.record import Record

READINGS = {
    "paper": paper.paper,
    "pure": exact.pure,
    "dense": exact.dense,
    "schur-weyl": exact.schur_weyl,
    "branches": trees.branches,
    "measurement": trees.measurement,
    "branches chained": chained.branches,
    "measurement chained": chained.measurement,
    "harmonic": harmonic.harmonic,
}


def as_array(a, cols):
    return from_parts(a.re, a.im, cols, a.den)


def observed(sites, step):
    """The step's bounds with every check off, and what the checks would have compared."""
    checks = Checks()
    spies = {
        "require": lambda _, name, statement, holds, where="": checks.holds(name, holds),
        "at_most": lambda _, name, statement, left, right, where="": checks.at_most(name, left, right),
        "positive": lambda _, name, statement, a, where="": checks.positive(name, as_array(a.whole(), a.cols)),
    }
    with mock.patch.multiple(Record, **spies):
        bounds = check_step(sites, step)
    return bounds, [check for check in checks if not check[0].startswith("states.")]


@cache
def read_plainly(form, seed):
    """Cached, so that a mutation run reads each step once."""
    sites, step = arbitrary.FORMS[form](random.Random(seed))
    step["rule"] = form.split()[0]
    plain = [Site(as_array(site.rho, site.size), as_array(site.sigma, site.size), site.copies) for site in sites]
    facts = set(READINGS[form.removesuffix(" diagonal")](plain, step, checks := Checks()))
    return sites, step, facts, checks


@pytest.mark.parametrize("form", arbitrary.FORMS)
def test_the_checker_agrees_with_a_plain_reading(form):
    for seed in range(24):
        sites, step, facts, checks = read_plainly(form, seed)
        bounds, compared = observed(sites, step)
        assert set(compared) == set(checks), seed

        kinds = {"line": bounds.lines, "cap": bounds.caps, "point": bounds.points}
        listed = {(kind, *pair) for kind, pairs in kinds.items() for pair in pairs}
        listed |= set() if bounds.d_hat is None else {("output", bounds.d_hat)}
        assert listed <= facts, seed
        if form != "pure":
            assert facts <= listed | {lower(bounds.lower), upper(bounds.upper)}, seed
        at_one = [("line", 1, 0), ("cap", 1, 1), *facts]
        least = max(fact[2] * min(1, Fraction(1) / fact[1]) for fact in at_one if fact[0] == "line")
        most = [fact[2] * max(1, Fraction(1) / fact[1]) for fact in at_one if fact[0] == "cap"]
        most += [fact[1] + fact[2] for fact in facts if fact[0] == "point"]
        assert (max(bounds.lower, 0), min(bounds.upper, 1)) == (1 - min(most), 1 - least), seed
