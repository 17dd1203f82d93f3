"""The exact matrices that an instance is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from operator import mul

from flint import fmpz, fmpz_mat


@dataclass(frozen=True, slots=True)
class Exact:
    """The square matrix (re + i·im) / den, row by row. It is kept in lowest terms, so == compares values."""

    size: int
    re: tuple[int, ...]
    im: tuple[int, ...]
    den: int

    @staticmethod
    def of(size: int, re: Iterable[int], im: Iterable[int], den: int) -> "Exact":
        """From integers over a positive denominator."""
        re, im = tuple(re), tuple(im)
        common = gcd(den, *re, *im)
        if common == 1:
            return Exact(size, re, im, den)
        return Exact(size, tuple([x // common for x in re]), tuple([x // common for x in im]), den // common)

    @staticmethod
    def of_fractions(size: int, re: Sequence[Fraction], im: Sequence[Fraction]) -> "Exact":
        den = lcm(*{x.denominator for x in (*re, *im)})
        top, side = (tuple(x.numerator * (den // x.denominator) for x in part) for part in (re, im))
        return Exact(size, top, side, den)

    def __sub__(self, other: "Exact") -> "Exact":
        den = lcm(self.den, other.den)
        mine, theirs = den // self.den, den // other.den
        re = (x * mine - y * theirs for x, y in zip(self.re, other.re, strict=True))
        im = (x * mine - y * theirs for x, y in zip(self.im, other.im, strict=True))
        return Exact.of(self.size, re, im, den)

    def largest_part(self) -> Fraction:
        """The largest |Re| or |Im| of an entry."""
        return Fraction(max(map(abs, self.re + self.im)), self.den)

    def is_diagonal(self) -> bool:
        diagonal = self.re[:: self.size + 1]
        return not any(self.im) and self.re.count(0) - diagonal.count(0) == len(self.re) - self.size

    def is_pure(self) -> bool:
        """For a state: whether Tr ρ² = 1."""
        return sum(x * x for x in self.re + self.im) == self.den**2

    def overlap(self, other: "Exact") -> int:
        """For Hermitian matrices: the trace of their product, times both denominators."""
        return int(sum(map(mul, self.re + self.im, other.re + other.im)))

    def commutes_with(self, other: "Exact") -> bool:
        """For Hermitian matrices, which commute exactly when their product is Hermitian."""
        a, b, c, d = (fmpz_mat(self.size, self.size, list(x)) for x in (self.re, self.im, other.re, other.im))
        re, im = a * c - b * d, a * d + b * c
        return bool(re == re.transpose() and im == -im.transpose())

    def rows(self) -> list[list[str]]:
        """The entries as instances and certificates spell them, such as "1/2-1/3j"."""
        entries = [
            _ratio(x, self.den) + (f"{'+' if y > 0 else '-'}{_ratio(abs(y), self.den)}j" if y else "")
            for x, y in zip(self.re, self.im, strict=True)
        ]
        return [entries[i : i + self.size] for i in range(0, len(entries), self.size)]


def _ratio(top: int, below: int) -> str:
    # FLINT prints integers of any length; Python stops at 4,300 digits.
    common = gcd(top, below)
    return str(fmpz(top // common)) + ("" if below == common else f"/{fmpz(below // common)}")


def log2_ceil(x: Fraction | int) -> int:
    """The least k with x ≤ 2^k, for x > 0."""
    top, below = x.numerator, x.denominator
    k = top.bit_length() - below.bit_length()
    return k if top << max(-k, 0) <= below << max(k, 0) else k + 1
