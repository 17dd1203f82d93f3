"""Step 2: Uhlmann data for the regularised states a and b of each site, within ‖Ỹ − Y‖₁ ≤ η.

If T ≻ 0 solves TaT = b, then f = Tr aT, Ω = (a + b + aT + Ta) / (2(1 + f)) and x = 2(a − b) / (1 + f).
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arithmetic.exact import Exact, log2_ceil
from ..arithmetic.precise import doubles
from ..instance import Site
from .packed import Packed
from .parameters import Parameters
from .support import SMALLEST, Support
from .transport import transport

# Each enclosure of f is 2^SPARE_BITS times narrower than the paper asks, which keeps Fuchs-van de Graaf tight.
SPARE_BITS = 30


class Local(NamedTuple):
    """One site of the conic program: Ω̃, and x̃ in units of 2^-unit. `small` is the same site on its `support`."""

    omega: Packed
    x: Packed
    copies: int
    support: Support | None = None
    small: "Local | None" = None
    # T̃ as it is spelled. It lies within a factor 1 ± 2^-k of T.
    k: int = 0
    transport: str = ""


class Uhlmann(NamedTuple):
    """`defect` is 1 − f."""

    defect: Fraction
    local: Local


def uhlmann_data(parameters: Parameters, sites: Sequence[Site]) -> list[Uhlmann]:
    n, m = parameters.n, parameters.m
    # The telescoping sum multiplies an error in Ω̃ by n·Σ‖x̃‖, which is up to 8n²m²L as the checker bounds it.
    mixing = log2_ceil(n * n * m**3) + 25
    x_bits = log2_ceil(n * m * m) + 30
    tau, smallest = parameters.tau, log2_ceil(m / parameters.tau)
    found = []
    for site in sites:
        size = site.size
        conditioning = smallest if size == 2 else max(_conditioning(x, smallest) for x in (site.rho, site.sigma))
        # The eigenvalues of T are at most 2^(conditioning/2), and the error of Ω counts δ·Tr T.
        spread = (conditioning + 1) // 2 + size.bit_length()
        k = max(parameters.p + SPARE_BITS, mixing + spread)
        bits = k + spread + 2 * conditioning + 32
        share = (tau.numerator << bits) // tau.denominator
        a, b = (_mixed(Packed.of_exact(state, bits, site.is_diagonal), share) for state in (site.rho, site.sigma))
        support = None if size < SMALLEST or conditioning < smallest or site.is_diagonal else Support.of(site, bits)
        if support:
            a, b = support.restricted(a), support.restricted(b)
        root = transport(a, b, conditioning)
        f = a.inner(root) >> bits
        below, moved = (1 << bits) + f, a.jordan(root).rounded(bits)
        omega = a.like(
            [((u + v + 2 * w) << bits - 1) // below for u, v, w in zip(a.z, b.z, moved.z, strict=True)], bits
        )
        x = a.like([((u - v) << bits + 1) // below for u, v in zip(a.z, b.z, strict=True)], bits - parameters.unit)
        # A little white noise absorbs the rounding, so that Ω̃ is short and positive however singular Ω is.
        noise, omega_bits, small = 1 << bits - mixing, mixing + 2 * size.bit_length() + 2, None
        if support:
            omega = _mixed(support.lifted(omega, bits, is_state=True), noise)
            small = Local(support.restricted(omega).rounded(omega_bits, 1), x.rounded(x_bits, 0), site.copies)
            root, x = support.lifted(root, bits), support.lifted(x, x_bits + 1)
        else:
            omega = _mixed(omega, noise)
        spelled = root.rounded(k + spread + 3).spelled()
        local = Local(omega.rounded(omega_bits, 1), x.rounded(x_bits, 0), site.copies, support, small, k, spelled)
        found.append(Uhlmann(Fraction((1 << bits) - f, 1 << bits), local))
    return found


def _mixed(state: Packed, share: int) -> Packed:
    """The state with so many units of the last place of its weight turned into white noise."""
    bits = state.bits
    return state.like([x - (x * share >> bits) for x in state.z], bits).shifted(share // state.size)


def _conditioning(state: Exact, smallest: int) -> int:
    """A c with 2^-c below the regularised state: `smallest`, unless doubles show that less will do."""
    least = min(state.diagonal()) / state.den if state.is_diagonal() else np.linalg.eigvalsh(doubles(state))[0]
    return min(smallest, 3 - int(np.frexp(least)[1])) if least > 1e-12 else smallest
