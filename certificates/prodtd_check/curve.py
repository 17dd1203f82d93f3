"""What lines, caps and points say together about Err(γ), and about the least β at a given α."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

from . import limits
from .record import ONE, ZERO, Bounds, Pair, below_line, within_cap


class Curve:
    """`corners` is the lower left boundary of the points' convex hull, by rising α."""

    def __init__(self, every: Sequence[Bounds]) -> None:
        self.lines = [line for bounds in every for line in ((ONE, 1 - bounds.upper), *bounds.lines)]
        self.caps = [cap for bounds in every for cap in ((ONE, 1 - bounds.lower), *bounds.caps)]
        points = [(ZERO, ONE), (ONE, ZERO), *(point for bounds in every for point in bounds.points)]
        self._length = max(map(limits.length, chain(*self.lines, *self.caps, *points)))
        self._charge((len(points) + len(self.caps)) * (8 + len(points).bit_length()), ONE)
        self.corners: list[Pair] = []
        for point in sorted(points + [(u, u / gamma) for gamma, u in self.caps]):
            if not self.corners or point[1] < self.corners[-1][1]:
                while len(self.corners) > 1 and self.corners[-1][1] >= _on(
                    self.corners[-2], point, self.corners[-1][0]
                ):
                    self.corners.pop()
                self.corners.append(point)

    def _charge(self, count: int, argument: Fraction) -> None:
        length = self._length + limits.length(argument)
        limits.spend(limits.PRODUCTS_PER_FRACTION * count, length, length // limits.PRODUCTS_PER_FRACTION)

    def error_lower(self, gamma: Fraction) -> Fraction:
        self._charge(4 * len(self.lines), gamma)
        return max([ZERO, *(below_line(line, gamma) for line in self.lines)])

    def error_upper(self, gamma: Fraction) -> Fraction:
        self._charge(4 * len(self.caps) + 8 * len(self.corners).bit_length(), gamma)

        def cost(index: int) -> Fraction:
            alpha, beta = self.corners[index]
            return alpha + gamma * beta

        best = bisect_left(range(len(self.corners) - 1), True, key=lambda index: cost(index + 1) >= cost(index))
        return min([cost(best), *(within_cap(cap, gamma) for cap in self.caps)])

    def beta_lower(self, alpha: Fraction) -> Fraction:
        self._charge(4 * len(self.lines), alpha)
        return max([ZERO, *((e - alpha) / gamma for gamma, e in self.lines)])

    def beta_upper(self, alpha: Fraction) -> Fraction:
        """No point has a negative α, so the first corner has α = 0."""
        self._charge(8 + len(self.corners).bit_length(), alpha)
        after = bisect_right(self.corners, alpha, key=lambda corner: corner[0])
        return _on(self.corners[after - 1], self.corners[after], alpha) if self.corners[after:] else self.corners[-1][1]


def _on(first: Pair, second: Pair, alpha: Fraction) -> Fraction:
    """The β at this α on the segment between two points."""
    return first[1] + (second[1] - first[1]) * (alpha - first[0]) / (second[0] - first[0])
