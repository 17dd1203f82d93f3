"""The conic solver against the paper's program in CVXPY, and each of its fallbacks."""

import random
from fractions import Fraction

import numpy as np
import pytest
from families import random_site
from flint import acb
from forging import confirmed
from hard_families import hard_sites, leak

from prodtd_ref.arithmetic.precise import precision
from prodtd_ref.errors import CertificationError
from prodtd_ref.paper import algorithm_one, conic, literal, newton
from prodtd_ref.paper.arithmetic import Balls, Doubles, dagger, hermitian_part
from prodtd_ref.paper.feasible import completed, rounded
from prodtd_ref.paper.interior import Stalled
from prodtd_ref.paper.local import uhlmann_data
from prodtd_ref.paper.parameters import Parameters
from prodtd_ref.parallel.workers import Workers


def program(sites):
    parameters = Parameters.of(sites)
    return [site.local for site in uhlmann_data(parameters, sites)], parameters


def solved(arithmetic, local, parameters):
    with precision(200):
        points = rounded(arithmetic, local, conic.solve(arithmetic, local, parameters, lambda: None), parameters)
    return completed(points, parameters, Workers())


def stall(*_):
    raise Stalled


@pytest.mark.parametrize("seed", range(16))
def test_both_arithmetics_enclose_the_optimum_of_the_literal_program(seed):
    local, parameters = program(hard_sites(random.Random(seed), (2, 3), powers=(0, 1), counts=(2, 3)))
    optimum = literal.solve(local)[0]
    for arithmetic in (Doubles(), Balls()):
        found = solved(arithmetic, local, parameters)
        dual, primal = (float(value * 2**parameters.unit) for value in (found.dual, found.primal))
        assert dual - 1e-6 <= optimum <= primal + 1e-6
        assert primal - dual <= parameters.gap


def test_doubles_miss_the_gap_on_rare_errors_in_many_copies_and_balls_meet_it():
    local, parameters = program([leak(random.Random(0), 3, Fraction(1, 10**12), 10**12)])
    with pytest.raises((ArithmeticError, np.linalg.LinAlgError)), np.errstate(all="raise", under="ignore"):
        solved(Doubles(), local, parameters)
    found = solved(Balls(), local, parameters)
    assert 0 <= found.primal - found.dual <= found.primal / 10**15


@pytest.mark.parametrize("seed", range(4))
def test_cvxpy_takes_over_when_the_fast_solver_misses(seed, monkeypatch):
    rng = random.Random(seed)
    sites = [leak(rng, 3, Fraction(1, 20), 4), random_site(rng, closeness=20, copies=3), random_site(rng, rank=1)]
    expected = algorithm_one(sites, Workers()).d_hat
    monkeypatch.setattr(conic, "solve", stall)
    assert abs(confirmed(sites, algorithm_one(sites, Workers())).d_hat / expected - 1) < 1e-4


def test_a_gap_that_no_solver_meets_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(conic, "solve", stall)
    with pytest.raises(CertificationError, match="conic program"):
        algorithm_one([leak(random.Random(0), 2, Fraction(1, 10**12), 10**12)], Workers())


@pytest.mark.parametrize("arithmetic", [Doubles(), Balls()], ids=["doubles", "balls"])
@pytest.mark.parametrize("route", ["direct", "factored", "factored again", "refinement fails"])
def test_each_route_solves_the_newton_system(arithmetic, route, monkeypatch):
    monkeypatch.setattr(newton, "SMALL", 4 if route == "direct" else 3)
    if route == "factored again":
        monkeypatch.setattr(newton, "KEPT_BYTES", 0)
    if route == "refinement fails":
        monkeypatch.setattr(newton, "_factor_from_roots", lambda columns: np.eye(16))
    rng = np.random.default_rng(0)
    *roots, root, right = rng.integers(-9, 9, (4, 2, 4, 4)) + 1j * rng.integers(-9, 9, (4, 2, 4, 4))
    root, right, kappa = root / 64, hermitian_part(right), np.array([3.0, 500.0])
    terms = [(dagger(each) @ each, rng.uniform(0.5, 9, (2, 4))) for each in roots]

    def converted(a):
        return a if type(arithmetic) is Doubles else np.frompyfunc(acb, 1, 1)(a)

    with precision(128):
        given = [(converted(matrix), arithmetic.numbers(diagonal)) for matrix, diagonal in terms]
        system = newton.System(arithmetic, given, converted(root), arithmetic.numbers(kappa))
        delta = arithmetic.rough(system.solve(converted(right)))
    omega = dagger(root) @ root
    centred = delta - np.einsum("sij,sji->s", omega, delta)[:, None, None] * np.eye(4)
    image = sum(matrix @ delta * d[:, None, :] for matrix, d in terms) + kappa[:, None, None] * omega @ centred
    assert np.allclose(hermitian_part(image), right, atol=1e-10)
    assert system.refining == (route != "direct" and (route != "refinement fails" or type(arithmetic) is Doubles))
