"""Step 2: Uhlmann data for the regularised states a and b of each site, within ‖Ỹ − Y‖₁ ≤ η.

If T ≻ 0 solves TaT = b, then f = Tr aT, Ω = (a + b + aT + Ta) / (2(1 + f)) and x = 2(a − b) / (1 + f).
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, ctx

from ..arithmetic.exact import Exact, log2_ceil
from ..arithmetic.precise import dagger, diagonal, from_exact, from_fraction, inverse, precision, to_fraction
from ..instance import Site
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
        conditioning = smallest if size == 2 else max(_conditioning(x, smallest) for x in (site.rho, site.sigma))
        # The eigenvalues of T are at most 2^(conditioning/2), and the error of Ω counts δ·Tr T.
        spread = (conditioning + 1) // 2 + size.bit_length()
        k = max(parameters.p + SPARE_BITS, mixing + spread)
        with precision(k + spread + 2 * conditioning + 32):
            tau, one = from_fraction(parameters.tau), diagonal([1] * size)
            a, b = ((from_exact(state) * (1 - tau) + one * (tau / size)).mid() for state in (site.rho, site.sigma))
            transport = _transport(a, b, conditioning)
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


def _conditioning(state: Exact, smallest: int) -> int:
    """A c with 2^-c below the regularised state: `smallest`, unless doubles show that less will do."""
    entries = [complex(x / state.den, y / state.den) for x, y in zip(state.re, state.im, strict=True)]
    least = np.linalg.eigvalsh(np.reshape(entries, (state.size, state.size)))[0]
    return min(smallest, 3 - int(np.frexp(least)[1])) if least > 1e-12 else smallest


def _transport(a: acb_mat, b: acb_mat, conditioning: int) -> acb_mat:
    """T = EUC⁻¹, where a = CC*, b = EE* and U is the unitary factor of E*C. Both states are ⪰ 2^-conditioning."""
    if a.nrows() == 2:
        # By Cayley-Hamilton, M^½ = (M + √det M) / √(Tr M + 2√det M).
        det_a, det_b, (p, q, r, s) = a.det().real, b.det().real, a.entries()
        ratio = (det_b / det_a).sqrt()
        f = ((a * b).trace().real + 2 * ratio * det_a).sqrt()
        return ((b + acb_mat(2, 2, [s, -q, -r, p]) * ratio) / f).mid()
    left, right = _cholesky(b), _cholesky(a)
    transport = left * _polar(dagger(left) * right, conditioning) * inverse(right)
    return ((transport + dagger(transport)) / 2).mid()


def _cholesky(a: acb_mat) -> acb_mat:
    rows: list[list[acb]] = []
    conjugates: list[list[acb]] = []
    for i, given in enumerate(a.tolist()):
        row: list[acb] = []
        for j, other in enumerate(conjugates):
            row.append(((given[j] - sum(map(mul, row, other))) / other[j]).mid())
        row.append(acb((given[i] - sum(x * x.conjugate() for x in row)).real.mid().sqrt().mid()))
        rows.append(row + [acb(0)] * (len(given) - i - 1))
        conjugates.append([x.conjugate() for x in row])
    return acb_mat(rows)


def _polar(g: acb_mat, conditioning: int) -> acb_mat:
    """The unitary factor of a matrix with singular values in [2^-conditioning, 1], by Newton's iteration.

    Each step centres that range on 1 (the scaling of Byers and Xu), which takes the square root of its width.
    """
    low, high, enough = arb((1, -conditioning)), arb(1), 1 + arb((1, conditioning - ctx.prec))
    while (ratio := (high / low).mid()) > enough:
        g = (g * (low * high).rsqrt()).mid()
        g = (g + dagger(inverse(g))) / 2
        low, high = arb(1), ((ratio.sqrt() + ratio.rsqrt()) / 2).mid()
    return g
