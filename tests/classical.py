"""Exact errors of the best tests between two distributions, given as pairs (p, q)."""

from fractions import Fraction
from math import comb


def binomials(p, q, count):
    return [
        tuple(comb(count, k) * x**k * (1 - x) ** (count - k) for x in (Fraction(p), Fraction(q)))
        for k in range(count + 1)
    ]


def least_error(pairs, gamma):
    return sum(min(p, gamma * q) for p, q in pairs)


def least_beta(pairs, alpha):
    """Neyman and Pearson's test gives up outcomes in the order of p/q, and a part of the last."""
    beta = Fraction(1)
    for p, q in sorted(pairs, key=lambda pair: pair[0] / pair[1]):
        share = min(alpha / p, 1)
        alpha, beta = alpha - share * p, beta - share * q
    return beta
