"""Ask one method a question, hold its predictions to the checker, and find the answers another way."""

from fractions import Fraction
from functools import cache

import mpmath
from forging import check_step
from reference import kron, to_fraction, to_mpmath

from prodtd_ref.bounds import Beta, Delta, Envelope
from prodtd_ref.bounds.search import Search
from prodtd_ref.parallel.workers import single_threaded


def searched(method, sites, question, rtol=None):
    """The search after this method alone has run. The checker has confirmed every fact of its last bounds."""
    search = Search(sites, question, rtol and Fraction(rtol))
    with single_threaded():
        for bound in method(search):
            search.add(bound)
    for bound in search.bounds[-3:]:
        assert_confirmed(sites, bound)
    return search


def assert_confirmed(sites, bound):
    derived = Envelope([check_step(sites, bound.step)])
    lower, upper = derived.distance()
    assert bound.lower <= lower and upper <= bound.upper
    assert all(error <= derived.error(gamma)[0] for gamma, error in bound.lines[:: 1 + len(bound.lines) // 16])
    assert all(derived.error(gamma)[1] <= error for gamma, error in bound.caps)
    assert all(_covered(derived, *point) for point in bound.points[:: 1 + len(bound.points) // 16])


def _covered(envelope, alpha, beta):
    return any(a <= alpha and b <= beta for a, b in envelope.hull) or envelope.beta(alpha)[1] <= beta


@cache
def _products(sites, digits):
    with mpmath.workdps(digits):
        listed = [site for site in sites for _ in range(site.copies)]
        return [kron(*(to_mpmath(getattr(site, side)) for site in listed)) for side in ("rho", "sigma")]


def dense_error(sites, gamma, digits=50):
    """Err(γ) from dense eigenvalues, to about `digits` places. Keep the total dimension at 16 or less."""
    rho, sigma = _products(tuple(sites), digits)
    with mpmath.workdps(digits):
        values = mpmath.eighe(rho - sigma * mpmath.mpf(gamma.numerator) / gamma.denominator, eigvals_only=True)
        return 1 - to_fraction(sum(max(value, 0) for value in values))


def assert_holds_the_dense_values(search, digits=50):
    """Every line lies below the dense Err, and every cap and point above it, at the γ that the answer rests on."""
    noise, envelope = Fraction(1, 10 ** (digits - 12)), search.envelope
    gammas = [gamma for gamma, _ in envelope.lines]
    for gamma in {search.question.slope(envelope), *gammas[:: -1 - len(gammas) // 3]}:
        lower, upper = envelope.error(gamma)
        assert lower - noise * (1 + gamma) <= dense_error(search.sites, gamma, digits) <= upper + noise * (1 + gamma)


def classical_answer(question, outcomes):
    """The exact answer for a list of outcomes (P, Q), by the lemma of Neyman and Pearson."""
    if not isinstance(question, Beta):
        gamma = question.slope(Envelope([]))
        error = sum(min(p, gamma * q) for p, q in outcomes)
        return 1 - error if isinstance(question, Delta) else error
    wanted, beta = 1 - question.alpha, Fraction(0)
    for p, q in sorted((pair for pair in outcomes if pair[0]), key=lambda pair: pair[1] / pair[0]):
        taken = min(wanted, p)
        wanted, beta = wanted - taken, beta + q * taken / p
    return beta
