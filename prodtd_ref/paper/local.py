"""Step 2: Uhlmann data for the regularised states a and b of each site, within ‖Ỹ − Y‖₁ ≤ η.

If T ≻ 0 solves TaT = b, then f = Tr aT, Ω = (a + b + aT + Ta) / (2(1 + f)) and x = 2(a − b) / (1 + f).
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb_mat, arb

from ..exact import Exact, log2_ceil
from ..instance import Site
from ..precise import dagger, diagonal, eigh, from_exact, precision, to_fraction
from .packed import Packed
from .parameters import Parameters

# Each enclosure of f is 2^SPARE_BITS times narrower than the paper asks, which keeps Fuchs-van de Graaf tight.
SPARE_BITS = 30


class Local(NamedTuple):
    """One site of the conic program: Ω̃, and x̃ in units of 2^-unit."""

    omega: Packed
    x: Packed
    copies: int


class Uhlmann(NamedTuple):
    """T̃ lies within a factor 1 ± 2^-k of T. `defect` is 1 − f."""

    k: int
    transport: str
    defect: Fraction
    local: Local


def uhlmann_data(parameters: Parameters, sites: Sequence[Site]) -> list[Uhlmann]:
    n, m = parameters.n, parameters.m
    # The telescoping sum multiplies an error in Ω̃ by n·Σ‖x̃‖, which is up to 8n²m²L as the checker bounds it.
    mixing = log2_ceil(n * n * m**3) + 25
    x_bits = log2_ceil(n * m * m) + 30
    smallest = log2_ceil(m / parameters.tau)
    found = []
    for site in sites:
        size = site.size
        conditioning = smallest if size == 2 else min(smallest, max(map(_conditioning, (site.rho, site.sigma))))
        # The eigenvalues of T are at most 2^(conditioning/2), and the error of Ω counts δ·Tr T.
        spread = (conditioning + 1) // 2 + size.bit_length()
        k = max(parameters.p + SPARE_BITS, mixing + spread)
        with precision(k + spread + 2 * conditioning + 32):
            tau, one = arb(parameters.tau.numerator) / parameters.tau.denominator, diagonal([1] * size)
            a, b = ((from_exact(state) * (1 - tau) + one * (tau / size)).mid() for state in (site.rho, site.sigma))
            transport = _transport(a, b)
            moved = a * transport
            f = moved.trace().real
            # A little white noise absorbs the rounding, so that Ω̃ is short and positive however singular Ω is.
            noise = arb((1, -mixing))
            omega = (a + b + moved + dagger(moved)) * ((1 - noise) / (2 + 2 * f)) + one * (noise / size)
            x = (a - b) * (arb((2, parameters.unit)) / (1 + f))
            rounded = Packed.nearest(omega, mixing + 2 * size.bit_length() + 2, 1), Packed.nearest(x, x_bits, 0)
            spelled = Packed.nearest(transport, k + spread + 3).spelled()
            found.append(Uhlmann(k, spelled, to_fraction(1 - f), Local(*rounded, site.copies)))
    return found


def _conditioning(state: Exact) -> float:
    """A k with state ⪰ 2^(1−k), where doubles can tell."""
    entries = [complex(x / state.den, y / state.den) for x, y in zip(state.re, state.im, strict=True)]
    least = np.linalg.eigvalsh(np.reshape(entries, (state.size, state.size)))[0]
    return 2 - int(np.frexp(least)[1]) + 1 if least > 1e-12 else np.inf


def _transport(a: acb_mat, b: acb_mat) -> acb_mat:
    """T = C⁻*(C*bC)^½ C⁻¹ for any C with a = CC*."""
    if a.nrows() == 2:
        # By Cayley-Hamilton, M^½ = (M + √det M) / √(Tr M + 2√det M).
        det_a, det_b, (p, q, r, s) = a.det().real, b.det().real, a.entries()
        ratio = (det_b / det_a).sqrt()
        f = ((a * b).trace().real + 2 * ratio * det_a).sqrt()
        return ((b + acb_mat(2, 2, [s, -q, -r, p]) * ratio) / f).mid()
    values, basis = eigh(a)
    factor, inverse = (basis * diagonal([root(x) for x in values]) for root in (arb.sqrt, arb.rsqrt))
    values, basis = eigh((dagger(factor) * b * factor).mid())
    half = (inverse * basis * diagonal([x.sqrt().sqrt() for x in values])).mid()
    return (half * dagger(half)).mid()
