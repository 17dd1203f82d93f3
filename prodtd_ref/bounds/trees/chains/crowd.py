"""A measurement on more sites than one process should lay out, or than could be tuned.

A sample fixes the modes. Each worker then takes a piece of the sites into each mode, and spells those chains. Here they
are only merged, so nothing but their text is kept for each site.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ....instance import Site
from ....parallel.workers import Workers, chunks
from ..sampling import Sample
from .attempt import Attempt, objective
from .building import Builder, Part
from .modes import signals_of
from .plans import Aim, Plan
from .shape import Shape, dealt
from .side import Leaf, Side
from .spelling import as_part, spelled

# From so many sites on, a measurement is built in pieces. No default budget could tune it.
CROWD = 2048
# Sites in a piece. More lose less in the merges, and fewer spread better over the workers.
PIECE = 512
# Sites in the sample.
SAMPLE = 192


class Crowd(Attempt):
    """Its `copies` and `leaves` are the sample's."""

    def __init__(
        self,
        side: Side,
        sample: Sample,
        aim: Aim,
        find_leaves: Callable[[], list[Leaf]],
        sites: Sequence[Site],
        workers: Workers,
    ) -> None:
        super().__init__(side, [site.copies for site in sample.sites.values()], aim, find_leaves)
        self._numbers, self._sites, self._workers = list(sample.sites), sites, workers

    def guess(self, budget: float, least_loss: float) -> bool:
        plan = None if self._best else self.planner.for_crowd(len(self._sites))
        if plan is None:
            return False
        sites, whole = dict(enumerate(self._sites)), list[int]()
        for place in plan.layout.shape.whole:
            if (site := sites[self._numbers[place]]).copies:
                sites[self._numbers[place]] = replace(site, copies=site.copies - 1)
                whole.append(place)
        # Weakest first would suit the modes best, but any order will do among so many.
        numbered = [(number, site) for number, site in sites.items() if site.copies]
        bare = plan._replace(layout=replace(plan.layout, signals=()))
        task = partial(_parts, self.side, self.aim, bare, len(numbered))
        found = self._workers.map("laying out the measurement", task, chunks(numbered, PIECE))
        parts = [some for mode in zip(*found, strict=True) if (some := list(filter(None, mode)))]
        built = Builder(self.side, self.leaves, replace(plan.layout, shape=Shape((), tuple(whole))), {}, parts=parts)
        self.coherent = sum(mode.coherent for mode in plan.layout.shape.modes)
        return self._keep(built.chain, built.root, self.objective(built.root)[0])


def _parts(side: Side, aim: Aim, plan: Plan, count: int, sites: Sequence[tuple[int, Site]]) -> list[Part | None]:
    """What a piece of the `count` sites adds to each mode."""
    parts: list[Part | None] = []
    with np.errstate(all="ignore"):
        leaves = side.leaves(sites)
        signals = signals_of(side, leaves, aim.spread, plan.cut)
        copies = [site.copies for _, site in sites]
        for mode in dealt(plan.layout.shape, signals, copies, aim.spread**2, count, plan.block):
            if not mode.entries:
                parts.append(None)
                continue
            built = Builder(side, leaves, replace(plan.layout, shape=Shape((mode,), ()), signals=signals), {})
            share = Fraction(len({entry.site for entry in mode.entries}), count)
            parts.append(Part(as_part(spelled(built.chain, objective(side, aim), share)), built.memory))
    return parts
