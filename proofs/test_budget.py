"""z3 proves the scalar chain of Algorithm 1, from each error budget to both sides of the factor 4.73.

A lemma is a function from the constants to its hypotheses and its conclusion. The constants are those that the checker
applies. Each lemma has two controls: its hypotheses can be met, and with a constant pushed too far it is false.
The operator inequalities enter as hypotheses; the ledger says what backs them.

Names: `scale` is L, `d` is D, `bar` is the regularised distance, `defect` is 1 − ∏ f, `e` is n·2^-p, and `r` is
n·2^-G, the most that rounding moves a product.
"""

from fractions import Fraction
from types import SimpleNamespace

import pytest
import z3
from z3 import And, Reals

from prodtd_check import claim, verdict
from prodtd_check.rules import paper
from prodtd_ref.paper import parameters

SHARED = ["BETA", "THETA", "SCALE", "TAU_SHARE", "FIDELITY_SHARE", "ETA_SHARE", "GAP_SHARE"]
CONSTANTS = {name: getattr(paper, name) for name in SHARED} | {
    "GUARD": Fraction(1, 2**paper.GUARD_BITS),
    "FACTOR": verdict.FACTOR,
    "ROUNDING": claim.D_HAT_ROUNDING,
    "LARGEST_FACTOR": 1,
    "LEAST_Q": "1/2",
}


def decide(*formulas):
    solver = z3.SolverFor("QF_NRA")
    solver.set(rlimit=10**8)
    solver.add(*formulas)
    return solver.check()


def stated(lemma, **changes):
    values = {name: z3.RealVal(str(Fraction(value))) for name, value in (CONSTANTS | changes).items()}
    return lemma(SimpleNamespace(**values))


def prove(lemma, *too_far):
    hypotheses, conclusion = stated(lemma)
    assert decide(*hypotheses) == z3.sat
    assert decide(*hypotheses, z3.Not(conclusion)) == z3.unsat
    assert too_far
    for changes in too_far:
        hypotheses, conclusion = stated(lemma, **changes)
        assert decide(*hypotheses, z3.Not(conclusion)) == z3.sat, changes


def regularised(c, d, bar):
    return And((1 - 2 * c.TAU_SHARE) * d <= bar, bar <= d)


def test_the_estimator_and_the_checker_have_the_same_constants():
    assert [getattr(parameters, name) for name in SHARED] == [getattr(paper, name) for name in SHARED]


def test_a_false_or_empty_lemma_is_not_proved():
    (x,) = Reals("x")
    for lemma in (lambda c: ([x > 0], x > c.BETA), lambda c: ([x > 0, x < 0], x > c.BETA)):
        with pytest.raises(AssertionError):
            prove(lemma, {"BETA": 1})


def test_regularisation_costs_one_part_in_a_thousand():
    def lemma(c):
        n, tau, scale, d, bar = Reals("n tau scale d bar")
        given = [n >= 1, scale > 0, scale <= d, n * tau == c.TAU_SHARE * scale, bar <= d, d - bar <= 2 * n * tau]
        return given, And(regularised(c, d, bar), 1000 * bar >= 999 * d)

    prove(lemma, {"TAU_SHARE": "1/1999"})


def test_the_fidelity_defect_is_at_least_an_eighth_of_the_squared_scale():
    def lemma(c):
        tau, scale, local, f, defect = Reals("tau scale local f defect")
        sizes = [scale > 0, scale <= 1, tau > 0, tau <= c.TAU_SHARE * scale, f >= 0, f <= 1]
        return [*sizes, local >= (1 - tau) * scale, local**2 <= 1 - f**2, defect >= 1 - f], 8 * defect >= scale**2

    prove(lemma, {"TAU_SHARE": "3/5"})


def test_errors_add_in_a_rounded_product():
    """The induction step for products in [0, 1]. With `place` = 0 it is the paper's telescoping of ∏ f."""

    def lemma(c):
        a, b, a_low, b_low, low, place = Reals("a b a_low b_low low place")
        given = [a_low >= 0, a_low <= a, a <= c.LARGEST_FACTOR, b_low >= 0, b_low <= b, b <= 1, place >= 0]
        given += [low <= a_low * b_low, low >= a_low * b_low - place]
        return given, And(low <= a * b, a * b - low <= (a - a_low) + (b - b_low) + place)

    prove(lemma, {"LARGEST_FACTOR": "1.01"})


def test_relative_errors_add_in_the_product_for_g():
    """One more factor with q̂ ≤ q + 2^-p keeps ĝ·(1 − 2e) ≤ g, with e grown by 2^-p, because q ≥ ½."""

    def lemma(c):
        g, g_hat, q, q_hat, e, step = Reals("g g_hat q q_hat e step")
        given = [g > 0, g_hat >= g, g_hat * (1 - 2 * e) <= g, e >= 0, step > 0, 2 * (e + step) < 1]
        given += [q >= c.LEAST_Q, q <= q_hat, q_hat <= q + step]
        return given, g_hat * q_hat * (1 - 2 * (e + step)) <= g * q

    prove(lemma, {"LEAST_Q": "0.49"})


def test_the_conic_estimate_is_within_theta_of_the_norm():
    def lemma(c):
        scale, y, rounded, optimum, primal, dual = Reals("scale y rounded optimum primal dual")
        eta = c.ETA_SHARE * scale
        given = [scale > 0, scale <= y, y - eta <= rounded, rounded <= y + eta, rounded <= optimum]
        given += [
            optimum <= c.THETA * rounded,
            dual <= optimum,
            optimum <= primal,
            primal - dual <= c.GAP_SHARE * scale,
        ]
        return given, And(dual / c.THETA - eta <= y, y <= primal + eta, primal + eta <= (c.THETA + c.BETA / 2) * y)

    prove(lemma, {"GAP_SHARE": paper.BETA / 3}, {"ETA_SHARE": paper.BETA / 20})


def test_the_budget_of_delta_hat_also_covers_the_rounding_of_both_products():
    """`estimate` is Ñ + η, and ‖Y‖₁ ≤ 4n. The grid has 2^-G ≤ GUARD·2^-p/n²."""

    def lemma(c):
        n, scale, e, r, defect, delta_hat, estimate = Reals("n scale e r defect delta_hat estimate")
        given = [n >= 1, scale > 0, 8 * defect >= scale**2, e > 0, e <= c.FIDELITY_SHARE * scale**2]
        given += [r > 0, r * n * n <= c.GUARD * e, estimate >= 0, estimate <= (c.THETA + c.BETA / 2) * 4 * n]
        given += [delta_hat >= defect, 2 * delta_hat <= 2 * defect + 3 * e + 2 * r]
        return given, 4 * delta_hat + r * estimate <= 4 * (1 + c.BETA) * defect

    prove(lemma, {"FIDELITY_SHARE": paper.BETA / 11}, {"GUARD": "1/8"})


def test_the_first_order_estimate_is_within_its_budget():
    """`exact` is ĝ before its product is rounded."""

    def lemma(c):
        scale, e, r, g, exact, g_hat, y, estimate = Reals("scale e r g exact g_hat y estimate")
        given = [scale > 0, scale <= 1, e > 0, e <= c.FIDELITY_SHARE * scale**2, g > 0, g <= exact]
        given += [exact * (1 - 2 * e) <= g, exact <= g_hat, g_hat <= exact + r]
        given += [y > 0, y <= estimate, estimate <= (c.THETA + c.BETA / 2) * y]
        most = (1 + c.BETA) * (c.THETA + c.BETA) * g * y + r * estimate
        return given, And(g * y <= g_hat * estimate, g_hat * estimate <= most)

    prove(lemma, {"FIDELITY_SHARE": paper.BETA})


def assembled(c):
    """The conclusions above, the bridge, and a claimed D̂ that is rounded as far as the checker allows."""
    d, bar, defect, delta_hat, x_one, n_hat, spill, claimed = Reals("d bar defect delta_hat x_one n_hat spill claimed")
    d_hat = c.SCALE * (4 * delta_hat + n_hat)
    given = [d > 0, regularised(c, d, bar), defect >= 0, defect <= bar, x_one >= 0]
    given += [2 * bar <= x_one + 4 * defect, x_one <= 2 * bar + 4 * defect]
    given += [defect <= delta_hat, spill >= 0, 4 * delta_hat + spill <= 4 * (1 + c.BETA) * defect]
    given += [x_one <= n_hat, n_hat <= (1 + c.BETA) * (c.THETA + c.BETA) * x_one + spill]
    return [*given, claimed >= (1 - c.ROUNDING) * d_hat, claimed <= (1 + c.ROUNDING) * d_hat], d, claimed


def test_d_hat_is_at_least_d_over_the_factor():
    def lemma(c):
        given, d, claimed = assembled(c)
        return given, d <= c.FACTOR * claimed

    prove(lemma, {"FACTOR": "4.729"}, {"SCALE": "0.1058"}, {"TAU_SHARE": "1/1500"}, {"ROUNDING": "2e-4"})


def test_d_hat_is_at_most_the_factor_times_d():
    def lemma(c):
        given, d, claimed = assembled(c)
        return given, claimed <= c.FACTOR * d

    prove(lemma, {"FACTOR": "4.729"}, {"SCALE": "0.1059"}, {"THETA": "6.775"}, {"BETA": "0.0012"}, {"ROUNDING": "2e-4"})


def test_the_interval_of_the_rule_holds_d():
    def lemma(c):
        scale, d, bar, f, least, most, x_one, x_low, x_high, root = Reals(
            "scale d bar f least most x x_low x_high root"
        )
        given = [scale > 0, bar <= d, d <= bar + 2 * c.TAU_SHARE * scale, least >= 0, least <= f, f <= most, f <= 1]
        given += [1 - f <= bar, bar**2 <= 1 - f**2, root >= 0, root**2 >= 1 - least**2, x_low <= x_one, x_one <= x_high]
        given += [2 * bar <= x_one + 4 * (1 - f), x_one <= 2 * bar + 4 * (1 - f)]
        lowers = [1 - most, x_low / 6, x_low / 2 - 2 * (1 - least)]
        uppers = [end + scale / 1000 for end in (root, 2 * (1 - least) + x_high / 2)]
        return given, And(*(end <= d for end in lowers), *(d <= end for end in uppers))

    prove(lemma, {"TAU_SHARE": "1/1999"})
