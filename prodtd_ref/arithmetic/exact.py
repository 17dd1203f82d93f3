"""The exact matrices that an instance is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import Any

from flint import fmpz, fmpz_mat

# From this dimension on a state may be held by its kets, and is hashed without reading all its entries.
LARGE = 16
# The most places of a coordinate that is spelled as a decimal.
_PLACES = 24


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

    def __reduce__(self) -> tuple[Any, ...]:
        """Far quicker to send to a worker than the slots are."""
        return Exact, (self.size, self.re, self.im, self.den)

    def __hash__(self) -> int:
        return hash((self.re, self.im) if self.size < LARGE else self.probe())

    def probe(self) -> Fraction:
        """Re uᵀAu for one fixed u, which is cheap however the matrix is held."""
        n, u = self.size, probe_vector(self.size)
        return Fraction(sum(u[i] * sum(map(mul, u, self.re[i * n : i * n + n])) for i in range(n)), self.den)

    def parts(self) -> tuple[int, ...]:
        """Numerators among which are all that are not 0."""
        return self.re + self.im

    def diagonal(self) -> tuple[int, ...]:
        """The numerators of the real diagonal."""
        return self.re[:: self.size + 1]

    def __sub__(self, other: "Exact") -> "Exact":
        den = lcm(self.den, other.den)
        mine, theirs = den // self.den, den // other.den
        re = (x * mine - y * theirs for x, y in zip(self.re, other.re, strict=True))
        im = (x * mine - y * theirs for x, y in zip(self.im, other.im, strict=True))
        return Exact.of(self.size, re, im, den)

    def largest_part(self) -> Fraction:
        """The largest |Re| or |Im| of an entry."""
        return Fraction(max(map(abs, self.parts())), self.den)

    def largest_gap(self, other: "Exact") -> Fraction:
        """For states: the largest part of the difference."""
        return Fraction(*self.gap_ratio(other))

    def gap_ratio(self, other: "Exact") -> tuple[int, int]:
        """For states: the same number, not always in lowest terms. Among many qubits that saves most of the time."""
        if self.size != 2:
            return (self - other).largest_part().as_integer_ratio()
        p, q, (a, b, _, _), (c, d, _, _) = self.den, other.den, self.re, other.re
        return max(abs(a * q - c * p), abs(b * q - d * p), abs(self.im[1] * q - other.im[1] * p)), p * q

    def is_diagonal(self) -> bool:
        diagonal = self.diagonal()
        return not any(self.im) and self.re.count(0) - diagonal.count(0) == len(self.re) - self.size

    def is_pure(self) -> bool:
        """For a state: whether Tr ρ² = 1."""
        return sum(x * x for x in self.parts()) == self.den**2

    def overlap(self, other: "Exact") -> int:
        """For Hermitian matrices: the trace of their product, times both denominators."""
        return int(sum(map(mul, self.re + self.im, other.re + other.im)))

    def inner(self, other: "Exact") -> Fraction:
        """Re Tr A*B."""
        return Fraction(self.overlap(other), self.den * other.den)

    def commutes_with(self, other: "Exact") -> bool:
        """For Hermitian matrices, which commute exactly when their product is Hermitian."""
        if self.is_diagonal() and other.is_diagonal():
            return True
        if self.size >= LARGE and self._corner(other) != other._corner(self):
            return False
        a, b, c, d = (fmpz_mat(self.size, self.size, list(x)) for x in (self.re, self.im, other.re, other.im))
        re, im = a * c - b * d, a * d + b * c
        return bool(re == re.transpose() and im == -im.transpose())

    def _corner(self, other: "Exact") -> tuple[int, int]:
        """Entry (0, 1) of the product, times both denominators. It shows cheaply that most pairs do not commute."""
        x, y, u, v = self.re[: self.size], self.im[: self.size], other.re[1 :: self.size], other.im[1 :: self.size]
        return sum(map(mul, x, u)) - sum(map(mul, y, v)), sum(map(mul, x, v)) + sum(map(mul, y, u))

    def rows(self) -> list[list[str]]:
        """The entries as instances and certificates spell them, such as "1/2-1/3j"."""
        entries = [spelled_entry(x, y, self.den) for x, y in zip(self.re, self.im, strict=True)]
        return [entries[i : i + self.size] for i in range(0, len(entries), self.size)]

    def spelled(self) -> Any:
        """A state as a certificate spells it: a qubit by its Bloch vector, and any other by its rows."""
        if self.size != 2:
            return self.rows()
        return {"bloch": [_coordinate(x, self.den) for x in (2 * self.re[2], 2 * self.im[2], self.re[0] - self.re[3])]}


def largest_of(ratios: Sequence[tuple[int, int]]) -> int:
    """Where the first of the largest stands."""
    found, (most, below) = 0, ratios[0]
    for index, (p, q) in enumerate(ratios):
        if p * below > most * q:
            found, most, below = index, p, q
    return found


def probe_vector(size: int) -> list[int]:
    return [pow(i + 2, 17, 65_537) for i in range(size)]


def spelled_entry(x: int, y: int, den: int) -> str:
    return _ratio(x, den) + (f"{'+' if y > 0 else '-'}{_ratio(abs(y), den)}j" if y else "")


def _coordinate(top: int, below: int) -> str:
    """A number from −1 to 1: as a decimal if it has a short one, and else as a fraction."""
    if 0 < abs(top) < below and not 10**_PLACES * top % below:
        return f"{'-' * (top < 0)}0.{10**_PLACES * abs(top) // below:0{_PLACES}}".rstrip("0")
    return _ratio(top, below)


def _ratio(top: int, below: int) -> str:
    # FLINT prints integers of any length; Python stops at 4,300 digits.
    common = gcd(top, below)
    return str(fmpz(top // common)) + ("" if below == common else f"/{fmpz(below // common)}")


def log2_ceil(x: Fraction | int) -> int:
    """The least k with x ≤ 2^k, for x > 0."""
    top, below = x.numerator, x.denominator
    k = top.bit_length() - below.bit_length()
    return k if top << max(-k, 0) <= below << max(k, 0) else k + 1
