"""Exact complex matrices: Gaussian integers over one positive denominator."""

from fractions import Fraction
from math import gcd
from operator import mul

from .limits import spend


class Matrix:
    """(re + i·im) / den, with `re` and `im` listed row by row. No method changes a matrix."""

    __slots__ = ("cols", "den", "im", "re", "rows")

    def __init__(self, rows: int, cols: int, re: list[int], im: list[int], den: int = 1) -> None:
        self.rows, self.cols, self.re, self.im, self.den = rows, cols, re, im, den

    @staticmethod
    def diagonal(values: list[int], den: int = 1) -> "Matrix":
        size = len(values)
        re = [0] * size**2
        re[:: size + 1] = values
        return Matrix(size, size, re, [0] * size**2, den)

    @staticmethod
    def identity(size: int) -> "Matrix":
        return Matrix.diagonal([1] * size)

    def bits(self) -> int:
        """The length of the longest numerator."""
        return max(map(int.bit_length, self.re + self.im))

    def _plus(self, other: "Matrix", sign: int) -> "Matrix":
        spend(4 * len(self.re), self.den.bit_length(), other.den.bit_length())
        common = gcd(self.den, other.den)
        mine, theirs = other.den // common, sign * (self.den // common)
        re = [x * mine + y * theirs for x, y in zip(self.re, other.re, strict=True)]
        im = [x * mine + y * theirs for x, y in zip(self.im, other.im, strict=True)]
        return Matrix(self.rows, self.cols, re, im, self.den * mine)

    def __add__(self, other: "Matrix") -> "Matrix":
        return self._plus(other, 1)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self._plus(other, -1)

    def __mul__(self, factor: Fraction | int) -> "Matrix":
        top = factor.numerator
        re, im = [x * top for x in self.re], [x * top for x in self.im]
        return Matrix(self.rows, self.cols, re, im, self.den * factor.denominator)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        n, m = self.cols, other.cols
        if n != other.rows:
            raise ValueError("the shapes of two factors do not match")
        spend(self.rows * n * m, self.bits(), other.bits())
        rows = [self.re[i : i + n] for i in range(0, len(self.re), n)]
        columns = [other.re[j::m] for j in range(m)]
        if any(self.im) or any(other.im):
            # With a row written as (x, y) and a column u + iv, the parts are (x, y)·(u, −v) and (x, y)·(v, u).
            rows = [row + self.im[i * n : i * n + n] for i, row in enumerate(rows)]
            turned = [other.im[j::m] + column for j, column in enumerate(columns)]
            columns = [column + [-v for v in other.im[j::m]] for j, column in enumerate(columns)]
            im = [sum(map(mul, row, column)) for row in rows for column in turned]
        else:
            im = [0] * (self.rows * m)
        re = [sum(map(mul, row, column)) for row in rows for column in columns]
        return Matrix(self.rows, m, re, im, self.den * other.den)

    def dagger(self) -> "Matrix":
        n = self.cols
        re = [x for j in range(n) for x in self.re[j::n]]
        im = [-x for j in range(n) for x in self.im[j::n]]
        return Matrix(n, self.rows, re, im, self.den)

    def is_hermitian(self) -> bool:
        mirror = self.dagger()
        return self.rows == self.cols and self.re == mirror.re and self.im == mirror.im

    def trace(self) -> Fraction:
        """Re Tr A."""
        return Fraction(sum(self.re[:: self.cols + 1]), self.den)

    def inner(self, other: "Matrix") -> Fraction:
        """Re Tr A*B, which is Tr AB for Hermitian A and B."""
        spend(len(self.re), self.bits(), other.bits())
        return Fraction(sum(map(mul, self.re + self.im, other.re + other.im)), self.den * other.den)

    def entry_norm(self) -> Fraction:
        """Σ |Re| + |Im| over the entries. It is at least ‖A‖₁, as each matrix unit has trace norm 1."""
        return Fraction(sum(map(abs, self.re + self.im)), self.den)
