"""What lines, caps and points say together about Err(γ), and about the least β at a given α.

A line (γ, e) says Err(γ) ≥ e, a cap (γ, u) says Err(γ) ≤ u, and a point (α, β) says Err(γ) ≤ α + γβ for every γ.
Err rises with γ and Err/γ falls, so a line or a cap says something at every slope.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction

from .metered import Metered

Pair = tuple[Fraction, Fraction]
ZERO, ONE = Fraction(0), Fraction(1)


def metered(pairs: Iterable[Pair]) -> list[Pair]:
    return [(Metered(x), Metered(y)) for x, y in pairs]


def below_lines(lines: list[Pair], gamma: Fraction) -> Fraction:
    return Fraction(max((e * min(gamma / slope, ONE) for slope, e in lines), default=ZERO))


def within_caps(caps: list[Pair], points: list[Pair], gamma: Fraction) -> Fraction:
    bounds = [u * max(gamma / slope, ONE) for slope, u in caps] + [alpha + gamma * beta for alpha, beta in points]
    return Fraction(min(bounds, default=ONE))


class Curve:
    """`corners` is the lower left boundary of the points' convex hull, by rising α."""

    def __init__(self, lines: Iterable[Pair], caps: Iterable[Pair], points: Iterable[Pair]) -> None:
        self.lines, self.caps = metered([(ONE, ZERO), *lines]), metered(caps)
        every = metered([(ZERO, ONE), (ONE, ZERO), *points]) + [(u, u / gamma) for gamma, u in self.caps]
        corners: list[Pair] = []
        for point in sorted(every):
            if not corners or point[1] < corners[-1][1]:
                while len(corners) > 1 and corners[-1][1] >= _on(corners[-2], point, corners[-1][0]):
                    corners.pop()
                corners.append(point)
        self.corners = corners

    def error_lower(self, gamma: Fraction) -> Fraction:
        return below_lines(self.lines, gamma)

    def error_upper(self, gamma: Fraction) -> Fraction:
        def cost(index: int) -> Fraction:
            alpha, beta = self.corners[index]
            return alpha + gamma * beta

        best = bisect_left(range(len(self.corners) - 1), True, key=lambda index: cost(index + 1) >= cost(index))
        return within_caps(self.caps, [self.corners[best]], gamma)

    def beta_lower(self, alpha: Fraction) -> Fraction:
        return Fraction(max([ZERO, *((e - alpha) / gamma for gamma, e in self.lines)]))

    def beta_upper(self, alpha: Fraction) -> Fraction:
        """No point has a negative α, so the first corner has α = 0."""
        after = bisect_right(self.corners, alpha, key=lambda corner: corner[0])
        if after == len(self.corners):
            return Fraction(self.corners[-1][1])
        return Fraction(_on(self.corners[after - 1], self.corners[after], alpha))


def _on(first: Pair, second: Pair, alpha: Fraction) -> Fraction:
    """The β at this α on the segment between two points."""
    return first[1] + (second[1] - first[1]) * (alpha - first[0]) / (second[0] - first[0])
