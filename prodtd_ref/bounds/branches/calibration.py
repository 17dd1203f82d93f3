"""Find the precision and the weights that an instance needs, from a rough interval for its D."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil, log, sqrt

import numpy as np

from ...arithmetic.exact import log2_ceil
from ...arithmetic.witness import Bound
from ...instance import Site
from ...parallel.workers import Workers, chunks
from ..trees.pooling import Binning
from ..trees.setting import Setting
from . import leaves as branch_leaves
from .leaves import Split

# Outside these powers of two, the doubles that guide the trees cannot hold D or 1 − D.
SMALLEST_SCALE = -1800
DEEPEST = 1020
MOST_GROUPS = 2500
TILTS = np.linspace(0.05, 0.95, 19)


def calibrated(sites: Sequence[Site], known: Bound, margin: Fraction, workers: Workers) -> tuple[Setting, Binning]:
    """The caller refines the binning."""
    rough = min(known.upper, 30 * known.lower)
    scale = min(_short(rough), Fraction(1))
    entries = sum(site.copies * site.size**2 for site in sites)
    setting = Setting(scale, _short(known.lower) / 2, entries, margin)
    binning = Binning(max(float(scale), 1e-305), 1.0, MOST_GROUPS, False)
    if rough < Fraction(9, 10):
        return setting, binning
    # 1 − D ≥ F²/2 tells how deep to go. The leaves' own noise raises F, so deepen until F stops falling.
    while True:
        found = workers.map("weighing sites", partial(_exponents, setting), chunks(sites))
        exponents = np.sum(found, axis=0)
        depth = ceil(-2 * exponents[-1] / log(2)) + 2
        if -exponents[-1] / log(2) > DEEPEST:
            # D is 1 to more places than can be followed, and finer groups would show nothing more.
            return replace(setting, depth=64), binning.refined(1.0, 10)
        if min(depth, DEEPEST) <= setting.depth:
            break
        setting = replace(setting, depth=min(depth + 8, DEEPEST))
    chernoff = -exponents[-1]
    tilt = float(TILTS[exponents[:-1].argmin()]) if chernoff > 1 else 0.5
    horizon = 12 + chernoff / (2 * min(tilt, 1 - tilt))
    return setting, replace(binning, reach=1 + sqrt(2 * chernoff), tilt=tilt, horizon=horizon)


def _short(x: Fraction) -> Fraction:
    """x rounded up to a few bits."""
    unit = Fraction(2) ** (log2_ceil(x) - 6)
    return ceil(x / unit) * unit


def _exponents(setting: Setting, sites: Sequence[Site]) -> list[float]:
    """ln Σ p^s q^(1−s) for each tilt s, and then ln F, over the sites with their copies."""
    total = np.zeros(len(TILTS) + 1)
    for site, (leaf,) in zip(sites, branch_leaves.leaves(setting, [Split(0)], list(enumerate(sites))), strict=True):
        p, q, g = leaf.value[:3] * 2.0**-setting.half_exponent + 5e-324
        tilted = (p ** TILTS[:, None] * q ** (1 - TILTS[:, None])).sum(axis=1)
        total += site.copies * np.log(np.append(tilted, g.sum()))
    return list(total)
