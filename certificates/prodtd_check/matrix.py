"""Exact complex matrices: Gaussian integers over one positive denominator."""

from fractions import Fraction
from math import gcd
from operator import mul

from .errors import Unreadable
from .limits import DIMENSION, divide, fit, spend

# An operation's result shares the memory with the few matrices that its caller holds, which are not charged as kept.
_LIVE = 6


class Matrix:
    """(re + i·im) / den, with `re` and `im` listed row by row. No method changes a matrix."""

    __slots__ = ("_size", "cols", "den", "im", "re", "rows")

    def __init__(self, rows: int, cols: int, re: list[int], im: list[int], den: int = 1) -> None:
        self.rows, self.cols, self.re, self.im, self.den = rows, cols, re, im, den
        self._size: tuple[int, int] | None = None

    def __reduce__(self) -> tuple[type["Matrix"], tuple[object, ...]]:
        """Far quicker to send to a worker than the slots are."""
        return type(self), (self.rows, self.cols, self.re, self.im, self.den)

    @staticmethod
    def diagonal(values: list[int], den: int = 1) -> "Matrix":
        size = len(values)
        re = [0] * size**2
        re[:: size + 1] = values
        return Matrix(size, size, re, [0] * size**2, den)

    @staticmethod
    def identity(size: int) -> "Matrix":
        return Matrix.diagonal([1] * size)

    def unit(self) -> "Matrix":
        """The identity, held as this matrix is."""
        return Matrix.identity(self.cols)

    def whole(self) -> "Matrix":
        return self

    def size(self) -> tuple[int, int]:
        """How many of the numerators are not 0, and the length of the longest."""
        if self._size is None:
            parts = self.re + self.im
            self._size = len(parts) - parts.count(0), max(map(int.bit_length, parts))
        return self._size

    def bits(self) -> int:
        """The length of the longest numerator."""
        return self.size()[1]

    def _scaling(self, factor: int) -> None:
        """Charge for multiplying the numerators."""
        (filled, bits), length = self.size(), factor.bit_length()
        spend(2 * filled, bits, length)
        spend(3 * len(self.re))
        fit(_LIVE * filled, bits + length)

    def plus(self, other: "Matrix", factor: Fraction | int) -> "Matrix":
        """A + factor·B."""
        if (below := factor.denominator) > 1:
            spend(1, other.den.bit_length(), below.bit_length())
        if (top := factor.numerator).bit_length() > 1:
            spend(1, self.den.bit_length(), top.bit_length())
        below *= other.den
        divide(2, self.den.bit_length(), below.bit_length())
        common = gcd(self.den, below)
        mine, theirs = below // common, top * (self.den // common)
        self._scaling(mine)
        other._scaling(theirs)
        re = [x * mine + y * theirs for x, y in zip(self.re, other.re, strict=True)]
        im = [x * mine + y * theirs for x, y in zip(self.im, other.im, strict=True)]
        return type(self)(self.rows, self.cols, re, im, self.den * mine)

    def __add__(self, other: "Matrix") -> "Matrix":
        return self.plus(other, 1)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self.plus(other, -1)

    def __mul__(self, factor: Fraction | int) -> "Matrix":
        top = factor.numerator
        self._scaling(top)
        spend(1, self.den.bit_length(), factor.denominator.bit_length())
        re, im = [x * top for x in self.re], [x * top for x in self.im]
        return type(self)(self.rows, self.cols, re, im, self.den * factor.denominator)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        n, m = self.cols, other.cols
        if n != other.rows:
            raise ValueError("the shapes of two factors do not match")
        (mine, left), (theirs, right), real = self.size(), other.size(), not any(self.im) and not any(other.im)
        products = min(mine * m, theirs * self.rows) * (1 if real else 2)
        spend(products, left, right)
        spend((1 if real else 3) * (self.rows * (n + 12) * m // 2 + len(self.re) + len(other.re)))
        spend(1, self.den.bit_length(), other.den.bit_length())
        fit(_LIVE * min(products, self.rows * m * (1 if real else 2)), left + right)
        rows = [self.re[i : i + n] for i in range(0, len(self.re), n)]
        columns = [other.re[j::m] for j in range(m)]
        if not real:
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
        if self.rows == self.cols == 2:
            return self.re[1] == self.re[2] and self.im == [0, self.im[1], -self.im[1], 0]
        mirror = self.dagger()
        return self.rows == self.cols and self.re == mirror.re and self.im == mirror.im

    @staticmethod
    def _fraction(top: int, below: int) -> Fraction:
        divide(1, top.bit_length(), below.bit_length())
        return Fraction(top, below)

    def trace(self) -> Fraction:
        """Re Tr A."""
        return self._fraction(sum(self.re[:: self.cols + 1]), self.den)

    def inner(self, other: "Matrix") -> Fraction:
        """Re Tr A*B, which is Tr AB for Hermitian A and B."""
        spend(min(self.size()[0], other.size()[0]), self.bits(), other.bits())
        spend(len(self.re))
        spend(1, self.den.bit_length(), other.den.bit_length())
        return self._fraction(sum(map(mul, self.re + self.im, other.re + other.im)), self.den * other.den)

    def entry_norm(self) -> Fraction:
        """Σ |Re| + |Im| over the entries. It is at least ‖A‖₁, as each matrix unit has trace norm 1."""
        spend(2 * len(self.re))
        return self._fraction(sum(map(abs, self.re + self.im)), self.den)


class Diagonal(Matrix):
    """A square matrix held by its diagonal, as one row. Sums, multiples, inner products and norms are the row's."""

    __slots__ = ()

    def unit(self) -> Matrix:
        return Diagonal(1, self.cols, [1] * self.cols, [0] * self.cols)

    def whole(self) -> Matrix:
        """For a real diagonal."""
        if self.cols > DIMENSION:
            raise Unreadable(f"a diagonal that must be written out has a dimension beyond the limit of {DIMENSION}")
        spend(self.cols**2 // 4)
        return Matrix.diagonal(self.re, self.den)

    def __matmul__(self, other: Matrix) -> Matrix:
        if not isinstance(other, Diagonal) or other.cols != self.cols or any(self.im + other.im):
            raise ValueError("only real diagonals of one length are multiplied")
        spend(2 * self.cols, self.bits(), other.bits())
        spend(1, self.den.bit_length(), other.den.bit_length())
        fit(_LIVE * self.cols, self.bits() + other.bits())
        return Diagonal(1, self.cols, list(map(mul, self.re, other.re)), self.im, self.den * other.den)

    def dagger(self) -> Matrix:
        return Diagonal(1, self.cols, self.re, [-y for y in self.im], self.den)

    def is_hermitian(self) -> bool:
        return not any(self.im)

    def trace(self) -> Fraction:
        return self._fraction(sum(self.re), self.den)
