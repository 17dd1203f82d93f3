"""Plans for many copies that spend their budget on size, and none on tuning.

A light level acts as a mode only in a run so long that it is often filled, and each squaring blurs the labels and
cuts off a warm mode anew. A cold mode needs few levels, which leaves time for long runs and many labels. It also never
fills an empty level, so a rare error there stays in sight.
"""

from collections.abc import Iterator
from itertools import takewhile
from math import expm1
from operator import itemgetter

from .modes import Cut
from .plans import CUTS, RUNGS, Plan, Planner, Rung
from .shape import Mode

# Coherence enters the mode above one of these contrasts. The first takes only that with an empty level.
CONTRASTS = (0.9999, 0.9, *(cut.contrast for cut in CUTS))
BLOCKS = (16, 32, 64, 128, 256, 512)
LABELS = (12, 18, 26, 36, 50, 70, 96, 128, 176, 240)
# A level enters the mode if a block holds it so often. A lighter one says more when it is measured.
FILLINGS = 0.25
# Levels and lattice steps that would gain less than this are not considered.
LEAST_LOSS = 3e-4
# A plan that uses the whole budget should be worth this share of D more than one that costs nothing.
PRICE = 0.015
# The plans of so many contrasts are tried, the likeliest first.
TRIED = 2

Rated = tuple[float, Plan]


def long_plans(planner: Planner, budget: float) -> list[Plan]:
    """A few plans with different modes.

    The first takes all coherence with empty levels that any block could. The forecast would rather measure the lighter
    part, as it does not know that this hides rare errors.
    """
    coldest = _best(planner, CONTRASTS[0], budget, FILLINGS / BLOCKS[-1])
    others = filter(None, (_best(planner, contrast, budget) for contrast in CONTRASTS))
    found: dict[tuple[float, ...], Plan] = {}
    for _, plan in filter(None, (coldest, *sorted(others, key=itemgetter(0), reverse=True))):
        found.setdefault(tuple(round(mode.coherent, 2) for mode in plan.layout.shape.modes), plan)
    return list(found.values())[: 1 + TRIED]


def _best(planner: Planner, contrast: float, budget: float, weight: float | None = None) -> Rated | None:
    return max(_rated(planner, contrast, budget, weight), key=itemgetter(0), default=None)


def _rated(planner: Planner, contrast: float, budget: float, weight: float | None) -> Iterator[Rated]:
    for block in BLOCKS:
        cut = Cut(contrast, weight or FILLINGS / block)
        for levels in range(2, RUNGS[-1].levels + 1):
            rungs = (Rung(levels, RUNGS[-1].root, labels, block, LEAST_LOSS) for labels in LABELS)
            plans = list(takewhile(lambda plan: _within(plan, budget), (planner.long(cut, rung) for rung in rungs)))
            mode = plans[0].layout.shape.modes[-1] if plans and plans[0].layout.shape.modes else None
            if mode is None or mode.levels < levels:
                break
            for plan in plans:
                yield _forecast(planner, plan, mode) - PRICE * plan.costs.with_tuning(0) / budget, plan
        if block >= max(planner.copies):
            break


def _within(plan: Plan, budget: float) -> bool:
    return plan.costs.allowed() and plan.costs.with_tuning(0) <= budget


def _forecast(planner: Planner, plan: Plan, mode: Mode) -> float:
    """The bound over that of Fuchs-van de Graaf, roughly.

    Measuring all gives √(2/π). What a mode adds is a fit to the exact value for a thermal mode beside a normal key.
    """
    grain, height = 1.6 * planner.grain(plan.cut), mode.height
    kept = (1 - grain / (grain + max(mode.blocks))) * (1 - mode.spill(planner.side.spare, planner.aim.photons))
    coherent, blurred = mode.coherent * kept, -mode.classical * expm1(-6.5 * height / plan.rung.labels**2)
    total = max(1 - mode.coherent + coherent - blurred, 1e-9)
    return float(total**0.5 * (0.798 + 0.202 * (1 - max(1 - coherent / total, 0) ** 2.4) * mode.purity**2.5))
