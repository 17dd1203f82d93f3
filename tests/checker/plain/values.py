"""The format's kinds of value, as complex fractions in NumPy's arrays of objects."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, isqrt
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Complex:
    re: Fraction
    im: Fraction = Fraction(0)

    def __add__(self, other):
        other = as_complex(other)
        return Complex(self.re + other.re, self.im + other.im)

    def __mul__(self, other):
        other = as_complex(other)
        return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def __sub__(self, other):
        return self + other * -1

    def conjugate(self):
        return Complex(self.re, -self.im)

    def square(self):
        """|z|²."""
        return self.re**2 + self.im**2

    __radd__, __rmul__ = __add__, __mul__


def as_complex(x):
    return x if isinstance(x, Complex) else Complex(Fraction(x))


class Site(NamedTuple):
    rho: np.ndarray
    sigma: np.ndarray
    copies: int


class Checks(list):
    """(name, what is compared). Two numbers are kept as their room and a matrix is scaled, so that no unit shows."""

    def holds(self, name, truth):
        self.append((name, bool(truth)))

    def at_most(self, name, left, right):
        self.append((name, Fraction(right - left) / (max(abs(left), abs(right)) or 1)))

    def positive(self, name, a):
        self.append((name, tuple((z.re, z.im) for z in (a * Fraction(1, norm(a) or 1)).flat)))


def lower(x):
    return "cap", 1, 1 - x


def upper(x):
    return "line", 1, 1 - x


def from_parts(re, im, cols, den):
    entries = [Complex(Fraction(x, den), Fraction(y, den)) for x, y in zip(re, im, strict=True)]
    return np.array(entries, dtype=object).reshape(-1, cols)


def integers(text):
    return [int(word, 16) for word in text.split()]


def witness(value):
    re = integers(" ".join(value["re"]))
    im = integers(" ".join(value["im"])) if "im" in value else [0] * len(re)
    return from_parts(re, im, len(re) // len(value["re"]), 2 ** value["bits"])


def each(function, a):
    return np.array([function(z) for z in a.flat], dtype=object).reshape(a.shape)


def diagonal(entries):
    return each(as_complex, np.diag(np.array(list(entries), dtype=object)))


def identity(size):
    return diagonal([1] * size)


def star(a):
    return a.conjugate().T


def outer(a):
    """AA*, which is 0 if A has no column."""
    return each(as_complex, a @ star(a))


def trace(a):
    return sum((z.re for z in a.diagonal()), Fraction(0))


def norm(a):
    """|A|."""
    return sum((abs(z.re) + abs(z.im) for z in a.flat), Fraction(0))


def down(x, bits):
    return Fraction(floor(x * 2**bits), 2**bits)


def up(x, bits):
    return Fraction(ceil(x * 2**bits), 2**bits)


def entries_down(a, bits):
    return each(lambda z: Complex(down(z.re, bits), down(z.im, bits)), a)


def root_down(x, bits):
    return Fraction(isqrt(floor(x * 4**bits)), 2**bits)


def root_up(x, bits):
    below = root_down(x, bits)
    return below if below**2 == x else below + Fraction(1, 2**bits)
