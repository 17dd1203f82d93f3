"""The paper's lemmas as dense operator inequalities, from mpmath's SVD, and the step's witnesses against them."""

import random
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import mpmath
import pytest
from forging import as_read, check_step
from hard_families import hard_pair
from reference import kron, to_mpmath, trace_norm

from prodtd_ref.instance import Instance, Site
from prodtd_ref.paper import algorithm_one
from prodtd_ref.parallel.workers import Workers

pytestmark = pytest.mark.parametrize("seed", range(20))

SHAPES = [[(2, 1), (3, 1)], [(2, 3)], [(2, 2), (2, 1)], [(3, 2)], [(2, 1), (4, 1)]]
BETA = 1e-3


@pytest.fixture(autouse=True)
def long_numbers():
    with mpmath.workdps(120):
        yield


def real(x):
    return mpmath.mpf(Fraction(x).numerator) / Fraction(x).denominator


def trace(a):
    return sum(a[i, i] for i in range(a.rows)).real


def root(a):
    values, basis = mpmath.eighe(a)
    return basis * mpmath.diag([mpmath.sqrt(x) for x in values]) * basis.H


def unpacked(text, size):
    bits, *z = (int(word, 16) for word in text.split())
    z = mpmath.matrix([z[i : i + size] for i in range(0, len(z), size)])
    return (z + z.T + 1j * (z - z.T)) / 2 ** (bits + 1)


def first_order(centres, tangents):
    terms = [kron(*centres[:i], tangent, *centres[i + 1 :]) for i, tangent in enumerate(tangents)]
    return sum(terms[1:], terms[0])


@cache
def dense(seed):
    """One instance with its copies written out, and every operator of the paper's proof."""
    rng, sites = random.Random(seed), []
    while not sites:
        digits = rng.choice([0, 0, 1, 2, 12])
        drawn = [Site(*hard_pair(rng, size, digits), copies) for size, copies in SHAPES[seed % len(SHAPES)]]
        sites = Instance(tuple(drawn)).differing()
    step = as_read(algorithm_one(sites, Workers()).step)
    listed = [(site, given) for site, given in zip(sites, step["sites"], strict=True) for _ in range(site.copies)]
    pairs = [(to_mpmath(site.rho), to_mpmath(site.sigma)) for site, _ in listed]
    scale = max(max(abs(x.real), abs(x.imag)) for rho, sigma in pairs for x in rho - sigma) / 2
    tau = scale / (2000 * len(pairs))
    regular = [[(1 - tau) * x + tau * mpmath.eye(x.rows) / x.rows for x in pair] for pair in pairs]
    common, apart, fidelities = [], [], []
    for a, b in regular:
        u, values, v = mpmath.svd_c(root(a) * root(b))
        common.append((root(a) * u + root(b) * v.H) / 2)
        apart.append((root(a) * u - root(b) * v.H) / 2)
        fidelities.append(sum(values))
    vacuum, single = kron(*common), first_order(common, apart)
    omegas = [2 * z * z.H / (1 + f) for z, f in zip(common, fidelities, strict=True)]
    rounded = {key: [unpacked(given[key], site.size) for site, given in listed] for key in ("omega", "x", "S", "h")}
    return SimpleNamespace(
        d_hat=real(check_step(sites, step).d_hat),
        scale=scale,
        mu=tau / max(site.size for site in sites),
        given=kron(*(rho for rho, _ in pairs)) - kron(*(sigma for _, sigma in pairs)),
        difference=kron(*(a for a, _ in regular)) - kron(*(b for _, b in regular)),
        defect=1 - mpmath.fprod(fidelities),
        g=mpmath.fprod((1 + f) / 2 for f in fidelities),
        omegas=omegas,
        x_one=(vacuum + single) * (vacuum + single).H - (vacuum - single) * (vacuum - single).H,
        y=first_order(omegas, [2 * (a - b) / (1 + f) for (a, b), f in zip(regular, fidelities, strict=True)]),
        y_rounded=first_order(rounded["omega"], rounded["x"]),
        primal=real(step["t"]) + 2 * sum(map(trace, rounded["S"])),
        dual=sum(trace(h * x) for h, x in zip(rounded["h"], rounded["x"], strict=True)),
    )


def test_the_scale_and_the_regularisation(seed):
    it = dense(seed)
    distance, regular = trace_norm(it.given) / 2, trace_norm(it.difference) / 2
    assert 2 * it.scale <= distance * (1 + mpmath.mpf(10) ** -60)
    assert 0 <= distance - regular <= it.scale / 1000
    assert min(min(mpmath.eighe(omega, eigvals_only=True)) for omega in it.omegas) >= it.mu / 4


def test_the_bridge(seed):
    it = dense(seed)
    assert trace_norm(it.difference - it.x_one) <= 4 * it.defect <= 2 * trace_norm(it.difference)
    assert trace_norm(it.x_one - it.g * it.y) <= it.scale * 1e-60


def test_the_optimum_lies_between_the_norm_and_theta_times_it(seed):
    it = dense(seed)
    norm, gap = trace_norm(it.y_rounded), BETA * it.scale / 8
    assert trace_norm(it.y_rounded - it.y) <= BETA * it.scale / 40
    assert norm <= it.primal <= it.dual + gap
    assert it.dual <= it.primal <= (4 + 4 * mpmath.log(2)) * norm


def test_d_hat_is_the_papers_sum_within_its_budgets(seed):
    it = dense(seed)
    exact = 4 * it.defect + it.g * (it.primal + BETA * it.scale / 40)
    assert exact <= it.d_hat / real("0.10583") <= exact + BETA * it.scale**2 / 2 + BETA * it.g * it.primal / 2
