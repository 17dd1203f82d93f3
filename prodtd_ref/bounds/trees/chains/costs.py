"""What a chain will cost to build, to tune and to check, in rough seconds. Plans go by these and never by a clock."""

from math import log, prod
from typing import NamedTuple

from ....arithmetic.exact import log2_ceil
from .building import LONG_RUN, SMALL_ROOT, Layout
from .shape import Mode
from .side import Side

# Seconds for one real multiplication in NumPy, for one product of digits in Python, and for one of Python's operations.
FLOP, DIGIT, OPERATION = 1.6e-10, 1.3e-9, 1e-7
# Seconds that each link costs whatever its size: to build it, for one pass through it, and to spell and check it.
BUILDING, PASSING, CHECKING = 6e-4, 6e-5, 1.5e-3
# So many labels are reckoned with besides the lattice.
FAR_LABELS = 4
# The checker charges for a step at most so many times the seconds that are predicted here.
CHARGE = 3.5
# A model for tuning squares a mode at most so often. More follow the real chain more closely, and are stiffer.
MODEL_HEIGHT = 2


class Costs(NamedTuple):
    """`evaluation` is one value of the bound with its gradient. The step takes at least `size` bytes."""

    build: float
    evaluation: float
    check: float
    size: float

    def with_tuning(self, evaluations: float) -> float:
        """All that the plan takes, if it is built once more to be spelled."""
        return 2 * self.build + evaluations * self.evaluation + self.check

    def allowed(self) -> bool:
        """Whether the check stays well within the work that FORMAT.md allows a step of this size."""
        return CHARGE * self.check <= 2 + 1e-4 * (self.size + 3 * max(self.size - 2**18, 0))


def costs_of(side: Side, layout: Layout, real: bool, slopes: int) -> Costs:
    """For a root that states its bound at so many values of γ."""
    tally, root, labels = _Tally(side, 1 if real else 2), 1, 1.0
    for mode in layout.shape.modes:
        count, sizes = _labels(mode, layout), dict[int, int]()
        for entry in mode.entries:
            size = len(layout.signals[entry.site].weights)
            sizes[size] = sizes.get(size, 0) + entry.times
        # The labels multiply from one, and the first sites of a run need few.
        filled = max(0.75 - log(count) / log(max(*sizes, 2)) / min(mode.steps, mode.run(layout.grid.most)), 0.3)
        met, folds, tuned = count * filled, mode.steps // mode.run(layout.grid.most), mode.levels > 1
        if layout.unbroken and tuned:
            met = max(met, mode.labels_for(max(mode.blocks)))
            folds = sum(block >= LONG_RUN for block in mode.blocks)
        for size, steps in sizes.items():
            tally.site(mode.levels, size, max(met, 1), steps)
        tally.merge(
            mode.levels,
            mode.levels,
            count,
            count,
            True,
            mode.height + folds,
            tuned * (min(mode.height, MODEL_HEIGHT) + folds),
        )
        if mode is not layout.shape.modes[0]:
            tally.merge(root, mode.levels, labels, count, False, 1, 1)
        root, labels = root * mode.levels, min(labels * count, layout.grid.most)
    whole = prod(len(layout.signals[site].weights) for site in layout.shape.whole)
    if whole > 1:
        tally.merge(root, whole, labels, 1, False, 1, 1)
    if root * whole > max(SMALL_ROOT, *(mode.levels for mode in layout.shape.modes), 1):
        labels = min(labels, layout.root)
    tally.root(root * whole * (side.kinds - 1), labels, slopes)
    return Costs(tally.build, tally.evaluation, tally.check, tally.size)


def _labels(mode: Mode, layout: Layout) -> float:
    grid = layout.grid_for(mode.levels)
    lattice = min(FAR_LABELS + 6 * grid.spread * mode.classical**0.5 / grid.finest, grid.most)
    if mode.height or mode.steps > grid.most.bit_length():
        return lattice
    return min(lattice, prod(len(layout.signals[entry.site].weights) ** entry.times for entry in mode.entries))


class _Tally:
    """`parts` is 2 for complex numbers. The lengths are the checker's, in its digits of 30 bits."""

    def __init__(self, side: Side, parts: int) -> None:
        self.build = self.evaluation = self.check = self.size = 0.0
        self.parts, self.terms, self.blocks = parts, side.kinds * (side.kinds + 1) // 2, side.kinds - 1
        self.stored = side.bits(side.entries << 10) / 30
        self.short = (log2_ceil(side.entries / side.loss_allowed()) + 2) / 30
        self.slot = 2 * (self.stored + self.short) + 1

    def _passes(self, seconds: float, built: int, tuned: int) -> None:
        self.build += built * (BUILDING + seconds)
        self.evaluation += tuned * 3 * (PASSING + seconds)
        self.check += built * (CHECKING + 5 * seconds)

    def site(self, levels: int, size: int, labels: float, steps: int) -> None:
        square, joint = self.parts**2, (levels * size) ** 3
        products = square * (self.terms * size * levels**4 * (labels + size + 16 / self.parts) + 3 * joint)
        self._passes(FLOP * products, steps, steps * (levels > 1))
        row = self.parts * self.blocks * levels**2
        images = square * levels**3 * size**2
        applied = size * labels * self.parts * levels**2 * (self.blocks - 0.5) / self.blocks
        digits = row * self.slot * (images * (self.stored + self.short + 1) + applied * (self.stored + 1.5))
        operations = (self.blocks + 1) * (images + applied) + 6 * labels * row + 2 * square * joint * self.short
        self.size += steps * (
            100
            + 2 * size * labels
            + levels * size * (2 * levels * size + 7 * self.short * (levels * size * self.parts) ** (size > 2))
        )
        self.check += steps * (DIGIT * digits + OPERATION * operations)

    def merge(self, left: int, right: int, labels: float, others: float, mixed: bool, built: int, tuned: int) -> None:
        square, size, pools = self.parts**2, left * right, max(labels, others)
        self._passes(FLOP * square * pools * self.terms * size**2 * (labels + 30 + mixed * size), built, tuned)
        cells = self.blocks * size**2
        digits = labels * others * (self.stored + 1.5) + pools * (1 + mixed * size / 3) * 2 * (self.short + 1)
        operations = (labels * others * left**2 * self.blocks + cells * (5 * pools + 8 + mixed * size / 3)) * self.parts
        self.size += built * (100 + 2 * labels * others)
        self.check += built * (DIGIT * square * cells * self.slot * digits + OPERATION * operations)

    def root(self, size: int, labels: float, slopes: int) -> None:
        self.evaluation += labels * (2e-5 + FLOP * self.parts**2 * self.blocks * size**2 * (600 + 5 * size))
        cells = self.parts * size**2 * (60 + 3 * size * max(self.stored / 2, 1))
        self.size += slopes * labels * size**2 * self.parts * 4 * (self.stored if self.blocks > 1 else 0.5)
        self.check += slopes * labels * OPERATION * (3000 + 2 * cells)
