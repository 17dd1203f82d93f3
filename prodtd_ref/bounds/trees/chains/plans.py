"""Choose how large a chain to build: the highest of a list of rungs that a budget allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from math import ceil, log, prod
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .building import Layout
from .costs import Costs, costs_of
from .labels import FITTED_PRUNING, Grid
from .modes import Cut, Signal, signals_of
from .shape import LEADING, Entry, Mode, Shape, shape_of
from .side import TINY, Leaf, Side


class Rung(NamedTuple):
    """The most levels of a mode and of the root, and the most labels.

    `block` copies enter one by one before any squaring, which loses about 1.6·grain/block. Truncation and the
    lattice may each lose about `loss`.
    """

    levels: int
    root: int
    labels: int
    block: int
    loss: float


# Each is narrower and dearer than the one before.
RUNGS = (
    Rung(2, 4, 16, 16, 2e-2),
    Rung(3, 9, 20, 16, 1e-2),
    Rung(3, 12, 36, 24, 5e-3),
    Rung(4, 16, 48, 32, 5e-3),
    Rung(4, 16, 72, 32, 4e-3),
    Rung(5, 20, 80, 48, 3e-3),
    Rung(5, 24, 128, 64, 2e-3),
    Rung(6, 30, 128, 64, 1.5e-3),
    Rung(6, 36, 192, 96, 1e-3),
    Rung(8, 48, 192, 128, 7e-4),
    Rung(10, 60, 256, 128, 5e-4),
    Rung(12, 64, 256, 192, 3e-4),
    Rung(16, 64, 256, 256, 2e-4),
)
# Without a budget for even that, the measurement takes this rung. Site-by-site measurement would lose up to 20%.
LEAST_RUNG = Rung(6, 30, 28, 32, 5e-3)
# Thousands of sites take the first of these that is not too dear.
CROWD_RUNGS = Rung(6, 30, 56, 32, 5e-3), LEAST_RUNG, RUNGS[1], RUNGS[0]
# The measurement may then add so many seconds to the check for each site.
LEAST_CHECK = 0.01
# Coherence enters a mode if its levels' contrast is above one of these. A lower one takes more, and heats the mode.
CUTS = (Cut(0.6), Cut(0.35), Cut(0.15))
# A lower cut is tried only if it brings this share of all information into the modes.
CUT_GAIN = 0.05
# With less coherent information than this share of the classical, a chain gains less than its lattice loses.
LEAST_COHERENT = 0.05
# Each site of three levels or more is warm and cold at once, so a second mode pays only from this budget on.
SECOND_MODE = 10.0
# A site with this share of all information is kept whole even if the modes must shrink for it.
DOMINANT = 0.25
# A mode that is displaced by so many photons gains more from levels than from tuning.
FAR_APART = 0.3
# A plan should leave time for this many evaluations, and for one more with every two seconds of its budget.
EVALUATIONS = 18
# A mode that is squared more often than this is also tried with these labels, and with levels that lose this much.
SHALLOW, FEWER_LABELS, DEEP_LOSS = 3, (96, 48, 30, 20, 12), 3e-3
# The levels that a mode keeps when it makes room for one more whole site.
FEW_LEVELS = 4


@dataclass(frozen=True)
class Aim:
    """The γ to tune for, and the number of γ at which the root will be stated.

    `spread` is that of the key, in units of the scale, and `rarity` is small if the answer rests on rare outcomes.
    """

    gamma: Fraction
    slopes: int
    spread: float
    rarity: float
    photons: float


class Plan(NamedTuple):
    layout: Layout
    costs: Costs
    rung: Rung
    cut: Cut
    block: int


class Planner:
    def __init__(self, side: Side, leaves: Sequence[Leaf], copies: Sequence[int], aim: Aim) -> None:
        self.side, self.leaves, self.copies, self.aim, self.total = side, leaves, copies, aim, aim.spread**2
        self._real = not any(np.iscomplexobj(leaf.blocks) for leaf in leaves)
        self._qubits = max(leaf.levels for leaf in leaves) <= 2
        self._known: dict[Cut, list[Signal]] = {}
        self._shapes: dict[tuple[Cut, int, int, int], Shape] = {}

    def plans(self, budget: float, least_loss: float) -> Iterator[Plan]:
        """One for each way to form modes, the likeliest first. None pays to lose less than `least_loss`."""
        counts = (2, 1) if budget > SECOND_MODE or self._qubits else (1,)
        for cut in self._cuts(least_loss):
            yield from filter(None, (self._highest(cut, count, budget, least_loss) for count in counts))

    def variants(self, plan: Plan, budget: float) -> Iterator[Plan]:
        """Plans that spend the budget in other proportions than a rung does."""
        modes = [mode for mode in plan.layout.shape.modes if mode.levels > 1]
        if max((mode.height for mode in modes), default=0) > SHALLOW:
            yield from self._with_more_levels(plan, modes, budget)
        elif modes and plan.layout.shape.whole and budget > SECOND_MODE:
            # Among a few sites, one more at the root gains more than the top levels of a mode.
            yield self._plan(plan.cut, len(modes), RUNGS[-1]._replace(levels=FEW_LEVELS))

    def as_built(self, plan: Plan, labels: int, budget: float) -> Plan | None:
        """With the costs for a root that turned out to have so many labels, if those leave time to tune it."""
        costs = costs_of(self.side, replace(plan.layout, root=labels), self._real, self.aim.slopes)
        return plan._replace(costs=costs) if costs.allowed() and costs.with_tuning(EVALUATIONS) <= budget else None

    def _with_more_levels(self, plan: Plan, modes: Sequence[Mode], budget: float) -> Iterator[Plan]:
        """Each squaring cuts off a warm mode anew, so a deep chain may do better with more levels and less else."""
        for labels, block in product(FEWER_LABELS, sorted({plan.block, RUNGS[0].block})):
            found, rung = None, plan.rung._replace(root=RUNGS[-1].root, labels=labels, block=block)
            for levels in range(max(mode.levels for mode in modes) + 1, RUNGS[-1].levels + 1):
                other = self._plan(plan.cut, len(modes), rung._replace(levels=levels, loss=min(rung.loss, DEEP_LOSS)))
                if not other.costs.allowed() or other.costs.with_tuning(EVALUATIONS) > budget:
                    break
                found = other
            if found:
                yield found

    def for_crowd(self, sites: int) -> Plan | None:
        """For so many sites, of which these are a sample: the best rung whose check is not too dear for each."""
        for cut in islice(self._cuts(LEAST_RUNG.loss), 1):
            for rung in CROWD_RUNGS:
                plan = self._plan(cut, 1 + self._qubits, rung, sites)
                modes = tuple(
                    replace(mode, entries=tuple({Entry(entry.site, 0, 1): 0 for entry in mode.entries}))
                    for mode in plan.layout.shape.modes
                )
                costs = costs_of(self.side, replace(plan.layout, shape=Shape(modes, ())), self._real, 0)
                if costs.check <= LEAST_CHECK * len(self.leaves):
                    return plan._replace(layout=replace(plan.layout, shared=True))
        return None

    def _cuts(self, least_loss: float) -> Iterator[Cut]:
        taken = -1.0
        for cut in CUTS:
            # A lower cut changes nothing once the modes hold all that there is.
            if taken >= 0 and self._shares(CUTS[0], "classical") < CUT_GAIN:
                return
            coherent, classical = self._shares(cut, "coherent"), self._shares(cut, "classical")
            if coherent >= taken + CUT_GAIN and (
                self._leader(cut) or coherent > max(LEAST_COHERENT * classical, least_loss)
            ):
                taken = coherent
                yield cut

    def _signals(self, cut: Cut) -> list[Signal]:
        if cut not in self._known:
            self._known[cut] = signals_of(self.side, self.leaves, self.aim.spread, cut)
        return self._known[cut]

    def _shares(self, cut: Cut, part: str) -> float:
        return float(np.dot(list(map(attrgetter(part), self._signals(cut))), self.copies)) / self.total

    def grain(self, cut: Cut) -> float:
        return self._shares(cut, "grain") / (self._shares(cut, "coherent") + TINY)

    def purity(self) -> float:
        """The share of all information that pure sites would show."""
        return self._shares(CUTS[0], "conjugate") / (self._shares(CUTS[0], "whole") + TINY)

    def _leader(self, cut: Cut) -> Signal | None:
        first = max(self._signals(cut), key=lambda signal: signal.whole)
        return first if first.whole >= LEADING * self.total else None

    def _highest(self, cut: Cut, count: int, budget: float, least_loss: float) -> Plan | None:
        """A plan with time to tune is best, then one without. The smallest serves only if nothing else does."""
        within = []
        for rung in RUNGS:
            plan = self._plan(cut, count, rung._replace(loss=max(rung.loss, least_loss)))
            if 2 * plan.costs.build + plan.costs.check > budget or not plan.costs.allowed():
                break
            within.append(plan)
        evaluations = EVALUATIONS + budget / 2
        tunable = [plan for plan in within[1:] if plan.costs.with_tuning(evaluations) <= budget]
        if not within[1:] and self.side.sign < 0 and (plan := self._plan(cut, count, LEAST_RUNG)).costs.allowed():
            return plan if plan.costs.check <= budget + LEAST_CHECK * len(self.leaves) else next(iter(within), None)
        return [None, *within, *tunable * (self.aim.photons < FAR_APART)][-1]

    def _shape(self, cut: Cut, count: int, room: int, block: int) -> Shape:
        key = cut, count, room, block if max(self.copies) > 1 else 1
        if key not in self._shapes:
            self._shapes[key] = shape_of(self._signals(cut), self.copies, self.total, *key[1:])
        return self._shapes[key]

    def _levels(self, shape: Shape, rung: Rung) -> list[int]:
        levels = [
            min(mode.levels_for(self.side.spare, self.aim.photons, rung.loss), rung.levels) for mode in shape.modes
        ]
        while (
            prod(levels) * prod(self.leaves[site].levels for site in shape.whole) > rung.root
            and max(levels, default=0) > 2
        ):
            levels[levels.index(max(levels))] -= 1
        return levels

    def long(self, cut: Cut, rung: Rung) -> Plan:
        """With one mode, which meets each block of copies in one run."""
        return self._plan(cut, 1, rung, unbroken=True)

    def _plan(self, cut: Cut, count: int, rung: Rung, sites: int = 0, unbroken: bool = False) -> Plan:
        block = min(rung.block, max(ceil(1.6 * self.grain(cut) / rung.loss), RUNGS[0].block))
        aim, shape = self.aim, self._shape(cut, count, 1, block)
        if leader := self._leader(cut):
            room, size = rung.root // prod(self._levels(shape, rung)), len(leader.weights)
            if leader.whole > DOMINANT * self.total and size * 2**count <= rung.root:
                room = max(room, size)
            shape = self._shape(cut, count, room, block)
        shape = shape.with_levels(self._levels(shape, rung))
        links = 1 + sites + sum(mode.steps + mode.height for mode in shape.modes)
        finest = aim.spread * (12 * rung.loss * aim.rarity**0.5 / links) ** 0.5
        grid = Grid(aim.spread, abs(log(aim.gamma)) / max(self.side.unit, TINY), finest, rung.labels, aim.rarity)
        grid = replace(grid, pruning=FITTED_PRUNING) if unbroken else grid
        layout = Layout(shape, self._signals(cut), grid, 12 + rung.labels // 4, unbroken=unbroken)
        return Plan(layout, costs_of(self.side, layout, self._real, aim.slopes), rung, cut, block)
