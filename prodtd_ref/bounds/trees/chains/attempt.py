"""One side's best chain for a budget: plan it, make first guesses, tune the best, and state its bound."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from math import expm1, log1p

import numpy as np

from ....arithmetic.witness import Bound
from .building import Builder
from .costs import BUILDING, CHECKING, MODEL_HEIGHT
from .labels import Grid
from .links import Chain
from .long_runs import long_plans
from .plans import Aim, Plan, Planner
from .shape import Shape
from .side import Array, Leaf, Side
from .spelling import spelled
from .tuning import tune

# First guesses may take this share of the budget.
GUESSING = 0.15
# With time for fewer evaluations than this, none are made.
FEWEST = 5
# Tuning stops once this many evaluations together have gained less than the rung's loss times STALL.
PATIENCE, STALL = 12, 0.1
# A site that is only measured is tuned if it has this share of all information.
TUNED_SHARE = 0.01
# No step is stated beyond this |ln γ|, where the error of doubles would outweigh it.
LARGEST_LOG_SLOPE = 16.0

Guess = tuple[float, Builder, Plan]


def objective(side: Side, aim: Aim) -> Callable[[Array], tuple[float, Array]]:
    return partial(side.value, gamma=float(aim.gamma), offset=side.offset(aim.gamma))


def affordable(sites: int, budget: float) -> bool:
    """Whether there is time to lay out, spell and check a link for each site."""
    return sites * (2 * BUILDING + CHECKING) <= budget


class Attempt:
    """`value` is the best chain's bound on Tr(ρ − γσ)₊ over the scale. It is `tuned` if no model stood in for it."""

    def __init__(self, side: Side, copies: Sequence[int], aim: Aim, find_leaves: Callable[[], list[Leaf]]) -> None:
        self.side, self.copies, self.aim, self._find_leaves = side, copies, aim, find_leaves
        self.value, self.coherent, self.tuned = side.sign * np.inf, 0.0, False
        self.objective = objective(side, aim)
        self._tried: set[tuple[Shape, Grid]] = set()
        self._next: tuple[Builder, Plan, int] | None = None
        # The last guess, if its tuning ran out of evaluations. A larger budget may take it further.
        self._unfinished: list[Guess] = []
        self._best: tuple[Chain, Array] | None = None

    @cached_property
    def leaves(self) -> list[Leaf]:
        return self._find_leaves()

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.side, self.leaves, self.copies, self.aim)

    def guess(self, budget: float, least_loss: float) -> bool:
        """Make first guesses, and say whether one is the best chain so far."""
        if self.side.sign > 0 and not affordable(len(self.copies), budget):
            return False
        found, self._next = self._built(self.planner.plans(budget, least_loss), budget) + self._unfinished, None
        if not found:
            return False
        for value, built, plan in self._built(self.planner.variants(min(found, key=self._rank)[2], budget), budget):
            if fitting := self.planner.as_built(plan, len(built.root), budget):
                found.append((value, built, fitting))
            else:
                self._tried.remove((plan.layout.shape, plan.layout.grid))
        (value, built, plan), spent = min(found, key=self._rank), sum(plan.costs.build for _, _, plan in found)
        self._next = built, plan, int((budget - spent - plan.costs.check) / plan.costs.evaluation) - 2
        self.coherent = sum(mode.coherent for mode in plan.layout.shape.modes)
        return self._keep(built.chain, built.root, value)

    def lengthen(self, budget: float) -> bool:
        """Try long runs of copies, and say whether one is the best chain so far."""
        better = False
        for plan in long_plans(self.planner, budget):
            built = Builder(self.side, self.leaves, plan.layout, {})
            if self._keep(built.chain, built.root, self.objective(built.root)[0]):
                better, self.coherent = True, sum(mode.coherent for mode in plan.layout.shape.modes)
        return better

    def _built(self, plans: Iterable[Plan], budget: float) -> list[Guess]:
        """As many of the plans that are new as the budget allows."""
        spent, found = 0.0, []
        for plan in plans:
            if (plan.layout.shape, plan.layout.grid) not in self._tried:
                self._tried.add((plan.layout.shape, plan.layout.grid))
                built = Builder(self.side, self.leaves, plan.layout, {})
                found.append((self.objective(built.root)[0], built, plan))
                spent += plan.costs.build
                if spent + plan.costs.build > GUESSING * budget:
                    break
        return found

    def _rank(self, guess: Guess) -> float:
        return self.side.sign * guess[0]

    def tune(self, enough: Callable[[float, int, int], bool]) -> None:
        """Tune the last guess. What it has gained is kept even if it is interrupted.

        `enough` hears the value that is reached, the evaluations made and those allowed. It may end the search.
        """
        if not self._next or self._next[2] < FEWEST:
            return
        (built, plan, evaluations), self._next, sign = self._next, None, self.side.sign
        modes, start = plan.layout.shape.modes, self.objective(built.root)[0]
        deep = any(mode.levels > 1 and mode.height > MODEL_HEIGHT for mode in modes)
        model = Builder(self.side, self.leaves, plan.layout, {}, MODEL_HEIGHT) if deep else built
        steps = {
            index: step
            for index, step in model.steps.items()
            if modes[step.place[0]].levels > 1 or (step.share > TUNED_SHARE and step.place[1].height <= MODEL_HEIGHT)
        }
        history, best = list[float](), (dict[int, Array](), model.root)
        least_gain = STALL * plan.rung.loss * self.aim.spread * self.aim.rarity / 2.5

        def seen(operators: dict[int, Array], root: Array, value: float) -> bool:
            nonlocal best
            if not history or sign * value < sign * history[-1]:
                best = operators, root
            history.append(value if best[0] is operators else history[-1])
            stalled = len(history) > PATIENCE and abs(history[-1] - history[-PATIENCE]) < least_gain
            return enough(start + history[-1] - history[0], len(history), evaluations) or stalled

        try:
            if steps:
                tune(model.chain, steps, self.objective, self.aim.spread, evaluations, seen)
        finally:
            self._unfinished = [(start, built, plan)] * (len(history) >= evaluations)
            if deep and best[0]:
                built = Builder(self.side, self.leaves, plan.layout, {steps[i].place: k for i, k in best[0].items()})
                self._keep(built.chain, built.root, self.objective(built.root)[0])
            elif best[0]:
                self.tuned = len(history) >= PATIENCE
                self._keep(model.chain.with_operators(best[0]), best[1], history[-1])

    def bound(self, slopes: Callable[[Callable[[float], float]], Sequence[Fraction]]) -> Bound:
        """The best chain's step. `slopes` chooses the values of γ, given its ln Err as a function of ln γ."""
        assert self._best
        (chain, root), side = self._best, self.side

        def log_error(t: float) -> float:
            near = min(max(t, -LARGEST_LOG_SLOPE), LARGEST_LOG_SLOPE)
            offset = min(max(-expm1(near) / max(side.unit, 1e-300), -1e100), 1e100)
            return log1p(-min(side.unit * side.value(root, np.exp(near), offset)[0], 1 - 1e-15)) + min(t - near, 0)

        return side.bound(spelled(chain, self.objective), slopes(log_error))

    def _keep(self, chain: Chain, root: Array, value: float) -> bool:
        if better := self.side.sign * value < self.side.sign * self.value:
            self._best, self.value = (chain, root), value
        return better
