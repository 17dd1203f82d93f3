"""Step 1: the scale L ≤ D, and the parameters that follow from it. Regularising moves D by at most 2nτ = L/1000."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..arithmetic.decimals import rounded_up, spelled
from ..arithmetic.exact import largest_of, log2_ceil
from ..instance import Site

BETA = Fraction(1, 1000)
THETA = 4 + 4 * Fraction(693148, 10**6)
SCALE = Fraction(10583, 100000)
TAU_SHARE = Fraction(1, 2000)
FIDELITY_SHARE = BETA / 16
ETA_SHARE = BETA / 40
GAP_SHARE = BETA / 8


@dataclass(frozen=True)
class Parameters:
    """n counts copies, m is the largest dimension, and `scale` is L, attained at the site `largest`.

    The conic program is solved in multiples of 2^-unit ≈ L, and `gap` is its budget βL/8 in those units.
    """

    n: int
    m: int
    scale: Fraction
    largest: int
    tau: Fraction
    eta: Fraction
    p: int
    unit: int
    gap: float

    @staticmethod
    def of(sites: Sequence[Site]) -> "Parameters":
        gaps = [site.rho.gap_ratio(site.sigma) for site in sites]
        scale = Fraction(*gaps[largest := largest_of(gaps)]) / 2
        n, m = sum(site.copies for site in sites), max(site.size for site in sites)
        p, unit = log2_ceil(n / (FIDELITY_SHARE * scale**2)), -log2_ceil(scale)
        gap = float(GAP_SHARE * scale * 2**unit)
        return Parameters(n, m, scale, largest, TAU_SHARE * scale / n, ETA_SHARE * scale, p, unit, gap)

    def as_json(self) -> dict[str, Any]:
        exact = {"L": self.scale, "tau": self.tau, "mu": self.tau / self.m, "eta": self.eta}
        return {key: spelled(rounded_up(x, 8)) for key, x in exact.items()} | {"p": self.p, "largest": self.largest}
