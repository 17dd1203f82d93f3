"""Distances found another way: dense eigenvalues in mpmath, which neither the estimator nor the checker uses."""

from fractions import Fraction

import mpmath


def to_mpmath(state):
    entries = [mpmath.mpc(x, y) / state.den for x, y in zip(state.re, state.im, strict=True)]
    return mpmath.matrix([entries[i : i + state.size] for i in range(0, len(entries), state.size)])


def kron(*factors):
    product = mpmath.matrix([[1]])
    for b in factors:
        rows = [(i, k) for i in range(product.rows) for k in range(b.rows)]
        product = mpmath.matrix([[product[i, j] * b[k, m] for j, m in rows] for i, k in rows])
    return product


def trace_norm(hermitian):
    return sum(abs(value) for value in mpmath.eighe(hermitian, eigvals_only=True))


def to_fraction(x):
    mantissa, exponent = mpmath.mpf(x).man_exp
    return int(mantissa) * Fraction(2) ** int(exponent)


def dense_distance(sites, digits=50):
    """D, to about `digits` decimal places. Keep the total dimension at 32 or less."""
    with mpmath.workdps(digits + 10):
        listed = [site for site in sites for _ in range(site.copies)]
        rho, sigma = (kron(*(to_mpmath(getattr(site, side)) for site in listed)) for side in ("rho", "sigma"))
        return to_fraction(trace_norm(rho - sigma) / 2)
