"""Estimates of Err within a factor of 2, at a cost that does not grow with the copies. They certify nothing.

For the Nussbaum-Szkoła pair (P, Q) and a threshold c, let a = Σ P(cQ)²/(P + cQ)² and b = Σ QP²/(P + cQ)². Then
a + cb ≤ Err(c), and Err(γ) ≤ (√a + √(γb))² at every γ. Both sums are Mellin integrals of Σ P^(1−z)Q^z, which
multiplies over the sites.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import inf, log, pi, sqrt

import numpy as np
from flint import arb

from ..arithmetic import precise
from ..arithmetic.logarithms import logarithm
from ..instance import Site
from .question import LARGEST_LOG_SLOPE
from .spectra import diagonals, spectrum
from .thresholds import best_for_beta, best_for_error, crossing, log_error_below
from .trees.pools import Array, Pools

# The bits of each outcome. 10¹⁵ copies use up 50 of them.
BITS = 96
# The terms in one integral, over all outcomes. More follow a likelihood ratio that takes few values more closely.
TERMS = 200_000
FEWEST_NODES, MOST_NODES = 64, 2048
# The integrand falls as e^(−πt), so beyond this height it is under 10⁻⁴ of its peak.
HEIGHT = 4.0
# How far ln γ goes past all likely ratios to reach an end of the curve. Further out takes more digits.
FAR = 70


class Forecast:
    """`count` stands for that many copies of the whole list of sites, and need not be whole."""

    def __init__(self, sites: Sequence[Site]) -> None:
        found = [_outcomes(site) for site in sites]
        leaves = [leaf for leaf, _ in found if leaf]
        self.orthogonal = len(leaves) < len(sites)
        self._copies = np.array([float(site.copies) for site in sites])
        # ln F − ln Tr √ρ√σ: how much of the error's exponent is lost by measuring each site alone.
        self.coherence = float(self._copies @ [gap for _, gap in found])
        if not self.orthogonal:
            self._log_p = np.concatenate([leaf.logs[0] for leaf in leaves])
            self._keys = np.concatenate([leaf.keys for leaf in leaves])
            self._totals = np.array([leaf.totals[0] for leaf in leaves])
            self._log_shared = float(self._copies @ np.minimum(self._totals, 0))
            self._site = np.repeat(np.arange(len(leaves)), [len(leaf) for leaf in leaves])
            self._starts = np.flatnonzero(np.diff(self._site, prepend=-1))

    def log_error(self, gamma: Fraction, count: float = 1) -> tuple[float, float]:
        """ln of a lower and of an upper estimate of Err(γ)."""
        if self.orthogonal:
            return -inf, -inf
        errors, t = partial(self.log_errors, count=count), logarithm(gamma)
        upper = min(best_for_error(errors, t)[1], t, 0.0)
        return min(log_error_below(errors, t), upper), upper

    def log_beta(self, alpha: Fraction, count: float = 1) -> tuple[float, float]:
        """ln of a lower and of an upper estimate of the least β at this α."""
        if self.orthogonal:
            return -inf, -inf
        if alpha and logarithm(alpha) >= count * self._log_shared:
            return -inf, -inf
        errors = partial(self.log_errors, count=count)
        t = crossing(errors, logarithm(alpha))
        upper = min(best_for_beta(errors, logarithm(alpha), t)[1], logarithm(1 - alpha))
        return min(errors(t)[1], upper), upper

    def needs_no_beta(self, alpha: Fraction) -> bool:
        """Whether α covers all of ρ's weight on the support of σ, so that the least β is 0."""
        return self.orthogonal or logarithm(alpha) >= self._log_shared

    def log_slope(self, alpha: Fraction) -> float:
        """ln of a γ near the one whose best test has this α. Where that is 0 or infinite, one far out stands for it."""
        if self.orthogonal:
            return 0.0
        if alpha and not self.needs_no_beta(alpha):
            return crossing(self.log_errors, logarithm(alpha))
        _, _, mean, variance = self._tilted(0.0 if alpha else 1.0)
        reach = FAR + 12 * sqrt(variance)
        return mean + reach if alpha else mean - reach

    def log_errors(self, log_threshold: float, count: float = 1) -> tuple[float, float]:
        """ln a and ln b."""
        t = min(max(log_threshold, -LARGEST_LOG_SLOPE), LARGEST_LOG_SLOPE)
        return self._integral(t, count, 0), self._integral(t, count, -1) - t

    def tilt(self, log_gamma: float) -> tuple[float, float]:
        """The s in (0, 1) for which P^(1−s)Q^s weighs the outcomes that err at γ, and the variance of ln(P/Q) there."""
        s = self._saddle(log_gamma, 1, 0, 1)
        return s, self._tilted(s)[3]

    def _integral(self, t: float, count: float, pole: int) -> float:
        """ln of ∫ Γ(z − pole)·Γ(pole + 2 − z)·e^(zt)·Σ P^(1−z)Q^z dz/2πi, on the line through its saddle point."""
        # SciPy takes half a second to load, and most runs never come here.
        from scipy import special

        s = self._saddle(t, count, pole, pole + 2)
        log_moment, weights, _, variance = self._tilted(s)
        # The rule of the trapezium adds copies of the result at distances of 2π/step in t.
        step = 2 * pi / (10 * sqrt(count * variance) + 14 / min(s - pole, pole + 2 - s))
        nodes = min(max(TERMS // len(weights), FEWEST_NODES), MOST_NODES, int(HEIGHT / step) + 2)
        heights = step * np.arange(nodes)
        angles = heights[:, None] * self._keys
        turned = np.add.reduceat(weights * (-2 * np.sin(angles / 2) ** 2 - 1j * np.sin(angles)), self._starts, axis=1)
        z = s + 1j * heights
        exponents = special.loggamma(z - pole) + special.loggamma(pole + 2 - z)
        with np.errstate(all="ignore"):
            logs = special.log1p(turned)
            phases = count * (logs.imag @ self._copies) + t * heights
            terms = np.exp(exponents - exponents[0] + count * (logs.real @ self._copies) + 1j * phases).real
        # A sum that ends before its terms have died away must end smoothly.
        terms *= np.exp(-8 * (np.arange(nodes) / nodes) ** 8)
        total = np.fmax(terms.sum() - terms[0] / 2, 1e-3)
        return float(count * log_moment + s * t + exponents[0].real + log(total * step / pi))

    def _saddle(self, t: float, count: float, left: int, right: int) -> float:
        """The s at which Γ(s − left)·Γ(right − s)·e^(st)·Σ P^(1−s)Q^s is least, by Newton's method in a bracket."""
        from scipy import special

        low, high = left + 1e-9, right - 1e-9
        s = (low + high) / 2
        for _ in range(100):
            _, _, mean, variance = self._tilted(s)
            rise = t - count * mean + special.digamma(s - left) - special.digamma(right - s)
            bend = count * variance + (s - left) ** -2 + (right - s) ** -2
            if rise**2 < 1e-3 * bend:
                break
            low, high = (low, s) if rise > 0 else (s, high)
            s = s - rise / bend if low < s - rise / bend < high else (low + high) / 2
        return float(s)

    def _tilted(self, s: float) -> tuple[float, Array, float, float]:
        """ln Σ P^(1−s)Q^s; each site's terms of it, normalised; and the mean and the variance of ln(P/Q) under them."""
        exponents = self._log_p - s * self._keys
        tops = np.maximum.reduceat(exponents, self._starts)
        weights = np.exp(exponents - tops[self._site])
        sums = np.add.reduceat(weights, self._starts)
        weights /= sums[self._site]
        # Many copies magnify the error in a site's logarithm, so a small one is found without cancellation.
        rough = tops + np.log(sums) - self._totals
        terms = np.exp(self._log_p - self._totals[self._site]) * np.expm1(np.minimum(-s * self._keys, 700))
        small = np.log1p(np.clip(np.add.reduceat(terms, self._starts), -0.5, 0.5))
        logs = self._totals + np.where(np.abs(small - rough) < 1e-12, small, rough)
        means = np.add.reduceat(weights * self._keys, self._starts)
        variances = np.add.reduceat(weights * (self._keys - means[self._site]) ** 2, self._starts)
        return float(self._copies @ logs), weights, float(self._copies @ means), float(self._copies @ variances)


def _outcomes(site: Site) -> tuple[Pools | None, float]:
    """The site's Nussbaum-Szkoła pair, or None if its states are orthogonal; and its `coherence`."""
    if not site.rho.overlap(site.sigma):
        return None, 0.0
    if site.rho.is_diagonal() and site.sigma.is_diagonal():
        with precise.precision(2 * BITS):
            return Pools.of([(p, q) for p, q in diagonals(site) if p > 0 and q > 0]), 0.0
    first, second = spectrum(site.rho, BITS), spectrum(site.sigma, BITS)
    with precise.precision(BITS + 2 * max(first.spread, second.spread)):
        amplitudes = (precise.dagger(first.vectors) * second.vectors).mid()
        overlaps = [(abs(x) ** 2).mid() for x in amplitudes.entries()]
        values = [(x, y) for x in first.values for y in second.values]
        pairs = [(x * o, y * o) for (x, y), o in zip(values, overlaps, strict=True) if o > 0]
        if not pairs:
            return None, 0.0
        leaf = Pools.of(pairs)
        scale = arb(-leaf.totals[2]).exp()
        roots = [complex(x * (p * q).sqrt() * scale) for x, (p, q) in zip(amplitudes.entries(), values, strict=True)]
    matrix = np.nan_to_num(np.array(roots)).reshape(len(first.values), -1)
    return leaf, max(log(np.linalg.svd(matrix, compute_uv=False).sum()), 0.0)
