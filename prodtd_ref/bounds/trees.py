"""Bound D on any instance by trees over its sites: pick the leaves, then refine the groups as far as is needed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from ..instance import Site
from ..witness import Bound
from ..workers import Workers, chunks
from . import branch_leaves, branches, ladder, measurement, measurement_leaves
from .binning import Binning
from .branch_leaves import Split
from .calibration import calibrated
from .measurement_leaves import DAMPINGS, Aim
from .sampling import stand_in
from .scalar_tree import Leaf, combine, pairs_in
from .setting import Setting
from .tables import Array, lower_of, upper_of
from .tree import Part

Choice = TypeVar("Choice")
Finder = Callable[[Setting, Sequence[Choice], Sequence[tuple[int, Site]]], list[list[Part[Array]]]]

SPLITS = (Split(0), Split(0.03, 0.2), Split(0.03, 0.42))
AIMS = (Aim((0.004,)), Aim((0.06,)), Aim((0.25,)), Aim(DAMPINGS, 0.4), Aim(DAMPINGS, 1.5))
# The most pairs of branches that refinement may ask the checker to multiply: for D, and for 1 − D alone.
PAIRS_FOR_DISTANCE = 6e7
PAIRS_FOR_ERROR = 4e6


def general_bounds(sites: Sequence[Site], known: Bound, thorough: bool, workers: Workers) -> list[Bound]:
    """`thorough` spends several times as long on finer groups and a larger memory."""
    setting, binning = calibrated(sites, known, Fraction(1, 10**7), workers)
    sample, nodes = stand_in(sites), sum(site.copies.bit_length() for site in sites)
    trial = binning.refined(3e-5, 40)
    split = _best(branch_leaves.leaves, SPLITS, sample, setting, replace(trial, tails=True), workers)
    aim = _best(measurement_leaves.leaves, AIMS, sample, setting, trial, workers)

    binning = binning.refined((1e-4 if thorough else 2e-3) / (nodes + 200), 320 if thorough else 112)
    leaves = _leaves(branch_leaves.leaves, split, sites, setting, workers)
    above = combine(leaves, setting, replace(binning, tails=True), workers, "merging branches")
    leaves = _leaves(measurement_leaves.leaves, aim, sites, setting, workers)
    below = combine(leaves, setting, binning, workers, "merging outcomes")
    bounds = [branches.bound(above, setting), measurement.bound(below, setting)]
    if bounds[1].lower >= bounds[0].upper * (1 - ladder.MARGIN):
        return bounds
    collective = ladder.bound(sites, leaves, setting, binning, thorough, workers)
    return [*bounds, collective] if collective else bounds


def commuting_bounds(sites: Sequence[Site], known: Bound, rtol: Fraction, workers: Workers) -> list[Bound]:
    """On commuting sites both bounds tend to D as the groups shrink. The gap falls as tolerance^(2/3)."""
    margin = max(min(rtol / 20, Fraction(1, 10**7)), Fraction(1, 10**12))
    setting, binning = calibrated(sites, known, margin, workers, classical=True)
    split = _leaves(branch_leaves.leaves, Split(0), sites, setting, workers)
    measured = _leaves(measurement_leaves.leaves, Aim((0,)), sites, setting, workers)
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


def _leaves(
    find: Finder[Choice], choice: Choice, sites: Sequence[Site], setting: Setting, workers: Workers
) -> list[Leaf]:
    found = workers.map("splitting sites", partial(find, setting, [choice]), chunks(list(enumerate(sites))))
    parts = [options[0] for chunk in found for options in chunk]
    return [(part, site.copies) for part, site in zip(parts, sites, strict=True)]


def _best(
    find: Finder[Choice],
    choices: Sequence[Choice],
    sample: list[Site],
    setting: Setting,
    binning: Binning,
    workers: Workers,
) -> Choice:
    """The choice of leaves that gives the sample its best bound, with coarse groups."""
    workers.report("trying out leaves")
    found = find(setting, choices, list(enumerate(sample)))

    if all(part is options[0] for options in found for part in options):
        return choices[0]

    def cost(k: int) -> Fraction:
        leaves = [(options[k], site.copies) for options, site in zip(found, sample, strict=True)]
        table = combine(leaves, setting, binning, Workers(), "").value
        return upper_of(table, setting) if binning.tails else -lower_of(table, setting)

    return choices[min(range(len(choices)), key=cost)]
