"""What a list of bounds shows together, by the formulas for L, U, B₋ and B₊ in FORMAT.md."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from ..arithmetic.witness import Bound, Level, Point

Interval = tuple[Fraction, Fraction]

ZERO, ONE = Fraction(0), Fraction(1)


class Envelope:
    """Intervals that the checker confirms from these bounds' steps."""

    def __init__(self, bounds: Iterable[Bound]) -> None:
        self.lines: list[Level] = []
        self.caps: list[Level] = []
        self.points = [Point(ZERO, ONE), Point(ONE, ZERO)]
        for bound in bounds:
            self.lines += [*bound.lines, *[Level(ONE, 1 - bound.upper)] * (bound.upper < 1)]
            self.caps += [*bound.caps, *[Level(ONE, 1 - bound.lower)] * (bound.lower > 0)]
            self.points += bound.points
        self.points += [Point(error, error / gamma) for gamma, error in self.caps]

    def error(self, gamma: Fraction) -> Interval:
        """Err(γ)."""
        lower = max([ZERO, *(error * min(ONE, gamma / at) for at, error in self.lines)])
        uppers = [a + gamma * b for a, b in self.hull] + [error * max(ONE, gamma / at) for at, error in self.caps]
        return lower, min(uppers)

    def distance(self) -> Interval:
        return self._distance

    @cached_property
    def _distance(self) -> Interval:
        lower, upper = self.error(ONE)
        return 1 - upper, 1 - lower

    def beta(self, alpha: Fraction) -> Interval:
        """The least β of a test with this α."""
        return max([ZERO, *((error - alpha) / gamma for gamma, error in self.lines)]), _height(self.hull, alpha)

    @cached_property
    def hull(self) -> list[Interval]:
        """The corners (α, β) of the upper bound on the trade-off curve, from α = 0 to the first with β = 0."""
        return _falling_hull(self.points)

    def edges(self) -> Iterator[tuple[Interval, Fraction]]:
        """The range of α on each edge of the hull, and the γ at which α + γβ is constant along it."""
        for (a, b), (next_a, next_b) in pairwise(self.hull):
            yield (a, next_a), (next_a - a) / (b - next_b)

    def least_error(self, gamma: Fraction) -> Fraction:
        """A lower bound on Err(γ) that also uses its concavity. A claim on Err cannot, but the curve shows as much."""
        return -_height(self._lines_hull, gamma)

    @cached_property
    def _lines_hull(self) -> list[Interval]:
        return _falling_hull([(ZERO, ZERO), *((gamma, -error) for gamma, error in self.lines)])


def _falling_hull(points: Iterable[Interval]) -> list[Interval]:
    """The corners of the greatest convex, falling function on or below the points, from left to right."""
    corners: list[Interval] = []
    for x, y in sorted(points):
        if corners and y >= corners[-1][1]:
            continue
        while len(corners) > 1:
            (first_x, first_y), (last_x, last_y) = corners[-2:]
            if (last_y - first_y) * (x - first_x) < (y - first_y) * (last_x - first_x):
                break
            corners.pop()
        corners.append((x, y))
    return corners


def _height(corners: list[Interval], x: Fraction) -> Fraction:
    index = bisect_right(corners, x, key=lambda corner: corner[0])
    if index == len(corners):
        return corners[-1][1]
    (left, high), (right, low) = corners[index - 1], corners[index]
    return high + (low - high) * (x - left) / (right - left)
