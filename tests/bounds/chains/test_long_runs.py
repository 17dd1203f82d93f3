"""Long runs of copies into one mode, against dense values, closed forms and the other side's bound."""

import random
from fractions import Fraction
from math import pi, sqrt

import numpy as np
import pytest
from answers import assert_holds_the_dense_values
from families import random_site
from test_chains import after_the_paper

from prodtd_ref.arithmetic.exact import Exact
from prodtd_ref.bounds import Beta, Distance, Error, general
from prodtd_ref.bounds.chained import Chains
from prodtd_ref.bounds.measurement.chained import Measurement
from prodtd_ref.bounds.trees.chains import building, long_runs, plans
from prodtd_ref.bounds.trees.chains.labels import Marks, fitted_step
from prodtd_ref.bounds.trees.chains.modes import Cut, signals_of
from prodtd_ref.instance import Site

COPIES, SHIFT = 10**8, Fraction(1, 10**9)


def leaking(light, rare):
    """Each filled level leans by SHIFT toward an empty one, on which σ also has the weight `rare`."""
    zero, heavy = Fraction(0), 1 - light
    leaked = SHIFT**2 / light + SHIFT**2 / heavy + rare
    rho = [zero, zero, zero, zero, light, zero, zero, zero, heavy]
    sigma = [x / (1 + leaked) for x in (leaked, SHIFT, SHIFT, SHIFT, light, zero, SHIFT, zero, heavy)]
    return Site(*(Exact.of_fractions(3, re, [zero] * 9) for re in (rho, sigma)), COPIES)


@pytest.mark.parametrize("question", [Distance(), Error(Fraction(9, 10)), Beta(Fraction(1, 5))])
def test_a_long_run_holds_the_dense_values(question, monkeypatch):
    monkeypatch.setattr(building, "LONG_RUN", 2)
    monkeypatch.setattr(long_runs, "BLOCKS", (2,))
    monkeypatch.setattr(plans, "LEADING", 2)
    sites = [random_site(random.Random(1), 2, 2, 4, 4)]
    search = after_the_paper(lambda search: Chains(search).lengthened(0.5), sites, question)
    assert "instruments" in search.bounds[1].step
    assert_holds_the_dense_values(search)


def test_a_rare_error_stays_in_sight_beside_the_coherence_of_a_light_level():
    """To first order the coherence acts as a pure state's, and half of the rare error's chance adds to that."""
    light, rare = Fraction(1, 50), Fraction(1, 10**12)
    coherent = sqrt(COPIES * (1 / light + 1 / (1 - light))) * SHIFT
    exact = COPIES * rare / 2 + sqrt(coherent**2 + (COPIES * rare / 2) ** 2)
    lower, upper = after_the_paper(general.bounds, [leaking(light, rare)], Distance()).envelope.distance()
    assert 0.96 * exact < lower < 1.001 * exact and 0.999 * exact < upper < 1.01 * exact


def test_a_light_level_takes_a_quarter_turn_at_most_and_does_not_hold_back_a_heavy_one():
    side = Measurement(Fraction(1, 2**12), Fraction(1, 10**9), 9 * COPIES)
    (signal,) = signals_of(side, side.leaves([(0, leaking(Fraction(1, 1000), 0))]), 2.0, Cut(0.9, 1e-4))
    weak, weight = signal.coupling(1.0, 1e6, 1)
    strong, _ = signal.coupling(1.0, 100 * 4 * signal.coherent, 1)
    assert np.linalg.norm(strong, 2) < pi / 2
    assert abs(strong[2, 0] / strong[1, 0]) > 2 * abs(weak[2, 0] / weak[1, 0])
    assert weight == pytest.approx(1e6 + 4 * signal.coherent)


def test_a_fitted_lattice_passes_through_keys_that_have_one():
    marks = Marks(0.3 + 1.17 * np.array([-3.0, 0, 1, 5]), np.zeros(4), np.array([0.2, 0.4, 0.3, 0.1]))
    assert fitted_step([(marks, 7)], 1.0) == pytest.approx(1.17, rel=0.01)
