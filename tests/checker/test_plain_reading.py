"""The checker computes exactly what FORMAT.md says. A dropped term or a rounding turned round shows as a difference."""

import random
from unittest import mock

import arbitrary
import pytest
from forging import check_step
from plain import exact, paper, trees
from plain.values import Checks, Site, from_parts

from prodtd_check.record import Record

READINGS = {
    "paper": paper.paper,
    "pure": exact.pure,
    "dense": exact.dense,
    "schur-weyl": exact.schur_weyl,
    "branches": trees.branches,
    "measurement": trees.measurement,
}


def as_array(a, cols):
    return from_parts(a.re, a.im, cols, a.den)


def observed(sites, step):
    """The step's bounds with every check off, and what the checks would have compared."""
    checks = Checks()
    spies = {
        "require": lambda _, name, statement, holds, where="": checks.holds(name, holds),
        "at_most": lambda _, name, statement, left, right, where="": checks.at_most(name, left, right),
        "positive": lambda _, name, statement, a, where="": checks.positive(name, as_array(a, a.cols)),
    }
    with mock.patch.multiple(Record, **spies):
        bounds = check_step(sites, step)
    return bounds, [check for check in checks if not check[0].startswith("states.")]


@pytest.mark.parametrize("form", arbitrary.FORMS)
def test_the_checker_agrees_with_a_plain_reading(form):
    for seed in range(24):
        sites, step = arbitrary.FORMS[form](random.Random(seed))
        step["rule"] = form.split()[0]
        plain = [Site(as_array(site.rho, site.size), as_array(site.sigma, site.size), site.copies) for site in sites]
        expected = READINGS[form](plain, step, checks := Checks())
        bounds, compared = observed(sites, step)
        assert sorted(compared) == sorted(checks), seed
        assert {key: getattr(bounds, key) for key in expected} == expected, seed
