"""Exact rationals for combining facts, never reduced, with the power of two kept apart.

An error may be 2^-400000. As a `Fraction` it is long, and each sum takes a greatest common divisor of that length.
Here it is short. No formula on facts is more than a few operations deep, so nothing grows far.
"""

from fractions import Fraction

from . import limits


def times(x: int, y: int) -> int:
    limits.spend(1, x.bit_length(), y.bit_length())
    return x * y


def _odd_and_twos(x: int) -> tuple[int, int]:
    twos = (x & -x).bit_length() - 1 if x else 0
    return x >> twos, twos


class Ratio:
    """top/below · 2^shift, with below > 0."""

    __slots__ = ("below", "shift", "top")

    def __init__(self, top: int, below: int = 1, shift: int = 0) -> None:
        self.top, self.below, self.shift = top, below, shift

    @staticmethod
    def of(x: Fraction) -> "Ratio":
        limits.spend(4, limits.length(x))
        (top, up), (below, down) = _odd_and_twos(x.numerator), _odd_and_twos(x.denominator)
        return Ratio(top, below, up - down)

    def fraction(self) -> Fraction:
        limits.divide(1, self.top.bit_length(), self.below.bit_length() + abs(self.shift))
        limits.divide(1, max(self.shift, 0), self.below.bit_length())
        return Fraction(self.top << max(self.shift, 0), self.below << max(-self.shift, 0))

    def aligned(self, other: "Ratio") -> tuple[int, int, int]:
        """Both numerators over the product of the denominators, in one power of two, and that power."""
        shift = min(self.shift, other.shift)
        limits.spend(3, abs(self.shift - other.shift))
        mine, theirs = times(self.top, other.below), times(other.top, self.below)
        return mine << (self.shift - shift), theirs << (other.shift - shift), shift

    def __add__(self, other: "Ratio") -> "Ratio":
        mine, theirs, shift = self.aligned(other)
        return Ratio(mine + theirs, times(self.below, other.below), shift)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + Ratio(-other.top, other.below, other.shift)

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(times(self.top, other.top), times(self.below, other.below), self.shift + other.shift)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        if other.top <= 0:
            raise ArithmeticError("a divisor must be positive")
        return self * Ratio(other.below, other.top, -other.shift)

    def __lt__(self, other: "Ratio") -> bool:
        mine, theirs, _ = self.aligned(other)
        return mine < theirs
