"""Commuting sites, in any basis: the branch bound and the site-by-site measurement meet as their groups shrink."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.witness import Bound
from ..instance import Site
from ..parallel.workers import Workers
from .branches import leaves as branch_leaves
from .branches import step as branches
from .branches.calibration import calibrated
from .branches.leaves import Split
from .measurement import leaves as measurement_leaves
from .measurement import step as measurement
from .measurement.leaves import Aim
from .trees.leaf_search import Choice, leaves_of
from .trees.merging import combine, pairs_in
from .trees.tables import lower_of, upper_of

# The most pairs of branches that refinement may ask the checker to multiply: for D, and for 1 − D alone.
PAIRS_FOR_DISTANCE = 6e7
PAIRS_FOR_ERROR = 4e6


def commuting_bounds(sites: Sequence[Site], known: Bound, rtol: Fraction, workers: Workers) -> list[Bound]:
    """The gap falls as tolerance^(2/3), and the checker's work grows as the gap falls."""
    margin = max(min(rtol / 20, Fraction(1, 10**7)), Fraction(1, 10**12))
    setting, binning = calibrated(sites, known, margin, workers, classical=True)
    numbered = list(enumerate(sites))
    split = leaves_of(branch_leaves.leaves, Choice(Split(0)), numbered, setting, workers)
    measured = leaves_of(measurement_leaves.leaves, Choice(Aim((0,))), numbered, setting, workers)
    binning = replace(binning, tolerance=2e-3 / (len(sites) + 200))
    wanted = 0.97 * float(max(rtol, 3 * margin))
    for _ in range(12):
        above = combine(split, setting, replace(binning, tails=True), workers, "merging branches")
        below = combine(
            measured, setting, replace(binning, tolerance=binning.tolerance * 2), workers, "merging outcomes"
        )
        lower, upper, pairs = lower_of(below.value, setting), upper_of(above.value, setting), pairs_in(above) + 1
        gap, error_gap = (float((upper - lower) / max(x, upper - lower)) / wanted for x in (lower, 1 - upper))
        budget = PAIRS_FOR_DISTANCE / 2 / pairs, PAIRS_FOR_ERROR / pairs * (1 - upper > setting.slack)
        finer = max(min(1.2 * x, most) if x > 1 else 1 for x, most in zip((gap, error_gap), budget, strict=True))
        if finer <= 1.15 or above.value.shape[1] >= binning.most:
            break
        binning = replace(binning, tolerance=binning.tolerance / min(finer, 30) ** 1.5)
    return [branches.bound(above, setting), measurement.bound(below, setting)]
