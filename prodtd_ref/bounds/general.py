"""Any instance: the branch bound above, and below it the better of the ladder and measuring each site alone."""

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
from .measurement import ladder
from .measurement import leaves as measurement_leaves
from .measurement import step as measurement
from .measurement.leaves import DAMPINGS, Aim
from .trees.leaf_search import best_choice, leaves_of
from .trees.merging import combine
from .trees.nodes import Part
from .trees.sampling import stand_in
from .trees.tables import Array

SPLITS = (Split(0), Split(0.03, 0.2), Split(0.03, 0.42), Split(0, 0, 0.3), Split(0, 0.75, 0.3), Split(0, 1, 0))
AIMS = (Aim((0.004,)), Aim((0.06,)), Aim((0.25,)), Aim(DAMPINGS, 0.4), Aim(DAMPINGS, 1.5))
# A ladder that beats the sample's site-by-site measurement by this factor makes the full one needless.
CLEAR_LEAD = Fraction(11, 10)


def general_bounds(sites: Sequence[Site], known: Bound, thorough: bool, workers: Workers) -> list[Bound]:
    """The upper bound, and then the lower ones. `thorough` takes finer groups and a larger memory."""
    setting, binning = calibrated(sites, known, Fraction(1, 10**7), workers)
    workers.report("trying out leaves")
    sample, trial = stand_in(sites), binning.refined(3e-5, 40)
    split, sample_upper = best_choice(branch_leaves.leaves, SPLITS, sample, setting, replace(trial, tails=True))
    aim, sample_lower = best_choice(measurement_leaves.leaves, AIMS, sample, setting, trial)

    nodes = sum(site.copies.bit_length() for site in sites)
    binning = binning.refined((1e-4 if thorough else 2e-3) / (nodes + 200), 320 if thorough else 112)
    leaves = leaves_of(branch_leaves.leaves, split, list(enumerate(sites)), setting, workers)
    above = branches.bound(combine(leaves, setting, replace(binning, tails=True), workers, "merging branches"), setting)

    def alone(indices: Sequence[int]) -> Part[Array]:
        found = leaves_of(measurement_leaves.leaves, aim, [(i, sites[i]) for i in indices], setting, workers)
        return combine(found, setting, binning, workers, "merging outcomes")

    collective = None
    if known.lower < above.upper * (1 - ladder.MARGIN):
        collective = ladder.bound(sites, alone, setting, binning, thorough, workers)
    if (
        collective
        and len(sample.sites) < len(sites)
        and collective.lower * sample_upper > CLEAR_LEAD * sample_lower * above.upper
    ):
        return [above, collective]
    return [above, measurement.bound(alone(range(len(sites))), setting), *([collective] if collective else [])]
