"""Every fact that the checker takes from a sharp step, or from a mutant of one, holds for the dense matrices."""

import json
import random
from fractions import Fraction

import fuzzing
import mpmath
import numpy as np
import pytest
import sharp
from forging import check_step
from reference import kron, to_fraction, to_mpmath, trace_norm
from scipy.optimize import minimize_scalar

from prodtd_check import Rejected

DIGITS = 40


def margins(sites, bounds):
    """By how much each fact is true. Doubles find a point's worst slope, and high precision settles a close call."""
    rho, sigma = sharp.products(sites)

    def rough(gamma):
        return 1 - np.maximum(np.linalg.eigvalsh(rho - gamma * sigma), 0).sum()

    def above(gamma, value):
        """Err(γ) − value."""
        if abs(margin := rough(float(gamma)) - value) > 1e-9 * (1 + gamma):
            return margin
        with mpmath.workdps(DIGITS + 20):
            listed = [site for site in sites for _ in range(site.copies)]
            x, y = (kron(*(to_mpmath(getattr(site, side)) for site in listed)) for side in ("rho", "sigma"))
            return (1 + gamma - to_fraction(trace_norm(x - y * gamma.numerator / gamma.denominator))) / 2 - value

    one = Fraction(1)
    found = [above(gamma, e) for gamma, e in [(one, 1 - bounds.upper), *bounds.lines]]
    found += [-above(gamma, u) for gamma, u in [(one, 1 - bounds.lower), *bounds.caps]]
    for alpha, beta in bounds.points:
        assert min(alpha, beta) >= 0
        # The margin is convex in γ, so it has one minimum.
        worst = minimize_scalar(lambda t, b=float(beta): np.exp(t) * b - rough(np.exp(t)), bounds=(-14, 14))
        gamma = Fraction(np.exp(worst.x))
        found.append(-above(gamma, alpha + gamma * beta))
    return found


@pytest.mark.parametrize("form", sharp.FORMS, ids=lambda form: form.__name__)
def test_sharp_steps_and_their_mutated_copies(form, seeds=range(6)):
    closest = 1
    for seed in seeds:
        rng = random.Random(seed)
        sites, step = form(rng)
        found = margins(sites, check_step(sites, step))
        closest = min(closest, *found)
        for _ in range(12):
            mutant = json.loads(fuzzing.mutated_json(rng, json.dumps(step))) | {"rule": step["rule"]}
            try:
                bounds = check_step(sites, mutant)
            except Rejected:
                continue
            if all(abs(x) < 10**12 for fact in (*bounds.lines, *bounds.caps, *bounds.points) for x in fact):
                found += margins(sites, bounds)
        assert min(found) > -Fraction(1, 10**DIGITS), seed
    assert closest < 1e-3
