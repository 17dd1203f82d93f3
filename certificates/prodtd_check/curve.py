"""What lines, caps and points say together about Err(γ), and about the least β at a given α.

A line (γ, e) says Err(γ) ≥ e, a cap (γ, u) says Err(γ) ≤ u, and a point (α, β) says Err(γ) ≤ α + γβ for every γ.
Err rises with γ and Err/γ falls, so a line or a cap says something at every slope.
"""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from .ratio import Ratio

Pair = tuple[Fraction, Fraction]
Point = tuple[Ratio, Ratio]
ZERO, ONE = Ratio(0), Ratio(1)


class Curve:
    def __init__(self, lines: Iterable[Pair], caps: Iterable[Pair], points: Iterable[Pair]) -> None:
        self.lines, self.caps, self.points = (
            [(Ratio.of(x), Ratio.of(y)) for x, y in facts] for facts in (lines, caps, points)
        )

    @cached_property
    def corners(self) -> list[Point]:
        """The lower left boundary of the convex hull of all points, by rising α."""
        every = [(ZERO, ONE), (ONE, ZERO), *self.points, *((u, u / gamma) for gamma, u in self.caps)]
        corners: list[Point] = []
        for point in sorted(sorted(every, key=lambda point: point[1]), key=lambda point: point[0]):
            if not corners or point[1] < corners[-1][1]:
                while len(corners) > 1 and _on(corners[-2], point, corners[-1][0]) < corners[-1][1]:
                    corners.pop()
                corners.append(point)
        return corners

    def error(self, gamma: Fraction) -> tuple[Ratio, Ratio]:
        """L(γ) and U(γ). The point of a cap is never better than the cap."""
        at = Ratio.of(gamma)
        least = max([ZERO, *(e * min(at / slope, ONE) for slope, e in self.lines)])
        above = [u * max(at / slope, ONE) for slope, u in self.caps] + [a + at * b for a, b in self.points]
        return least, min([ONE, at, *above])

    def beta(self, alpha: Fraction) -> tuple[Ratio, Ratio]:
        """B₋(α) and B₊(α). No point has a negative α, so the first corner has α = 0."""
        at, corners = Ratio.of(alpha), self.corners
        least = max([ZERO, *((e - at) / gamma for gamma, e in self.lines)])
        after = bisect_right(corners, at, key=lambda corner: corner[0])
        most = _on(corners[after - 1], corners[after], at) if after < len(corners) else corners[-1][1]
        return least, most

    def distance(self) -> Pair:
        """The bounds on D = 1 − Err(1)."""
        least, most = self.error(Fraction(1))
        return 1 - most.fraction(), 1 - least.fraction()


def _on(first: Point, second: Point, alpha: Ratio) -> Ratio:
    """The β at this α on the segment between two points."""
    return first[1] + (second[1] - first[1]) * (alpha - first[0]) / (second[0] - first[0])
