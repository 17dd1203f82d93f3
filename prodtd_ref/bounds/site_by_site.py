"""The plain trees, with no memory: each site is split into branches, or measured, by itself.

They follow large keys and many sites more finely than a chain's lattice can, and reach any dimension.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from ..arithmetic.witness import Bound
from .branches import leaves as branch_leaves
from .branches import step as branches
from .branches.calibration import calibrated
from .branches.leaves import Split
from .measurement import leaves as measurement_leaves
from .measurement import step as measurement
from .measurement.leaves import DAMPINGS, Aim
from .search import Search
from .trees.leaf_search import best_choice, leaves_of
from .trees.merging import combine
from .trees.pooling import Binning
from .trees.sampling import stand_in
from .trees.setting import Setting

# The kinds of leaf that are tried on a sample of the sites. Each more costs a tree over the sample.
SPLITS = (
    Split(0),
    Split(0.03, 0.2),
    Split(0.03, 0.42),
    Split(0, 0, 0.3),
    Split(0, 0.75, 0.3),
    Split(0, 1, 0),
    Split(0, 1, 0.3, 0.3),
)
AIMS = (Aim((0.004,)), Aim((0.06,)), Aim((0.25,)), Aim(DAMPINGS, 0.4), Aim(DAMPINGS, 1.5))
# The share of D that a claim gives away to pay for rounding. A smaller one takes more bits.
MARGIN = Fraction(1, 10**7)
# What pooling may lose, and the most pools: for a trial at each merge, and for the whole tree by default and on demand.
# The check grows as the square of the pools.
TRIAL, USUAL, THOROUGH = (3e-5, 40), (2e-3, 112), (1e-4, 320)
# A tree counts as having so many more merges than it has, so that a small one is pooled finely at little cost.
SPARE_MERGES = 200


class SiteBySite:
    def __init__(self, search: Search) -> None:
        self.search = search

    @cached_property
    def _calibrated(self) -> tuple[Setting, Binning]:
        known = Bound({}, "", *self.search.envelope.distance())
        return calibrated(self.search.sites, known, MARGIN, self.search.workers)

    def bounds(self, below: bool, thorough: bool = False) -> Iterator[Bound]:
        """The branch bound, and the measurement too if `below`."""
        sites, workers, slopes = self.search.sites, self.search.workers, self.search.question.slopes
        (setting, binning), (loss, most) = self._calibrated, THOROUGH if thorough else USUAL
        sample, trial, numbered = stand_in(sites), binning.refined(*TRIAL), list(enumerate(sites))
        binning = binning.refined(loss / (sum(site.copies.bit_length() for site in sites) + SPARE_MERGES), most)

        workers.report("trying out leaves")
        split = best_choice(branch_leaves.leaves, SPLITS, sample, setting, replace(trial, tails=True))
        leaves = leaves_of(branch_leaves.leaves, split, numbered, setting, workers)
        tree = combine(leaves, setting, replace(binning, tails=True), workers, "merging branches")
        above = branches.bound(tree, setting, slopes)
        yield above
        if below:
            workers.report("trying out leaves")
            aim = best_choice(measurement_leaves.leaves, AIMS, sample, setting, trial)
            leaves = leaves_of(measurement_leaves.leaves, aim, numbered, setting, workers)
            tree = combine(leaves, setting, binning, workers, "merging outcomes")
            yield measurement.bound(tree, setting, curve=bool(above.lines))
