"""Step 4: D̂ = 0.10583·(4δ̂ + ĝ(Ñ + η)), and the narrowest interval that the steps prove.

For the regularised states, |2D − ‖X₁‖₁| ≤ 4δ and δ ≤ D ≤ √(1 − F²), where F = 1 − δ, and
g(dual/θ − η) ≤ ‖X₁‖₁ ≤ g(primal + η). Regularising lowers D by at most 2nτ, and D ≥ 2L.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from flint import arb

from ..arithmetic.precise import from_fraction, precision, to_fraction
from .feasible import Feasible
from .local import SPARE_BITS, Uhlmann
from .parameters import SCALE, THETA, Parameters

MARGIN = Fraction(1, 10**9)


def fidelity_products(data: Sequence[Uhlmann], parameters: Parameters) -> list[Fraction]:
    """Over some of the sites: F, the lower end of its enclosure, g and ĝ."""
    with precision(_bits(parameters)):
        radius, products = arb((1, -parameters.p)), [arb(1)] * 4
        for site in data:
            f = (1 - from_fraction(site.defect)).mid()
            factors = f, (f - radius).max(0), (1 + f) / 2, (1 + (f + radius).min(1)) / 2
            copies = site.local.copies
            powers = factors if copies == 1 else (x.mid() ** copies for x in factors)
            products = [(total * x).mid() for total, x in zip(products, powers, strict=True)]
        return _written(products, parameters)


def _bits(parameters: Parameters) -> int:
    return parameters.p + parameters.n.bit_length() + 96


def _written(products: Sequence[arb], parameters: Parameters) -> list[Fraction]:
    """A product over many copies can be too small to write down."""
    negligible = arb((1, -parameters.p - 60)) / parameters.n
    return [to_fraction(x) if x > negligible else Fraction(0) for x in products]


def assemble(
    pieces: Sequence[Sequence[Fraction]], conic: Feasible, parameters: Parameters
) -> tuple[Fraction, Fraction, Fraction]:
    """A lower bound, an upper bound and D̂, from each piece's products. The bounds leave room for the checker."""
    n, p, eta = parameters.n, parameters.p, parameters.eta
    with precision(_bits(parameters)):
        products = [prod(map(from_fraction, factors), start=arb(1)).mid() for factors in zip(*pieces, strict=True)]
        fidelity, floor, g, g_hat = _written(products, parameters)
        root = to_fraction((1 - products[0] ** 2).sqrt())

    d_hat = SCALE * (4 * (1 - floor) + g_hat * (conic.primal + eta))
    first_order = g * (conic.dual / THETA - eta)
    lower = max(first_order / 6, first_order / 2 - 2 * (1 - fidelity)) * (1 - MARGIN)
    # This margin shrinks with F, so that 1 − D keeps its relative accuracy.
    most = fidelity * (1 + Fraction(4 * n, 2 ** (p + SPARE_BITS))) + Fraction(1, 2 ** (p + 58))
    upper = min(root, 2 * (1 - fidelity) + g_hat * (conic.primal + eta) / 2) * (1 + MARGIN) + 2 * n * parameters.tau
    return max(2 * parameters.scale, lower, 1 - most), min(upper, Fraction(1)), d_hat
