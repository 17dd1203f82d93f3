"""A Hermitian matrix H as the real matrix Z = Re H + Im H, from which H = ((1 + i)Z + (1 − i)Zᵀ)/2.

The map keeps the trace and the Frobenius product, and a rounded Z is still exactly Hermitian.
"""

from math import isqrt
from operator import add, mul
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, fmpz_mat
from numpy.typing import NDArray

from ..arithmetic.exact import Exact
from ..arithmetic.witness import integers


class Packed(NamedTuple):
    """Z = z / 2^bits, row by row. With `is_diagonal`, z is the diagonal alone."""

    z: list[int]
    bits: int
    is_diagonal: bool = False

    @staticmethod
    def nearest(a: acb_mat, bits: int) -> "Packed":
        return Packed([fixed(x, bits) for x in (a.real + a.imag).entries()], bits)

    @staticmethod
    def of_exact(a: Exact, bits: int, is_diagonal: bool = False) -> "Packed":
        """Rounded down."""
        z = a.diagonal() if is_diagonal else map(add, a.re, a.im)
        return Packed([(x << bits) // a.den for x in z], bits, is_diagonal)

    @staticmethod
    def of_doubles(a: NDArray[np.complex128], bits: int) -> "Packed":
        return Packed(list(map(int, np.rint(np.ldexp(a.real + a.imag, bits)).ravel().tolist())), bits)

    @property
    def size(self) -> int:
        return len(self.z) if self.is_diagonal else isqrt(len(self.z))

    @property
    def _stride(self) -> int:
        return 1 if self.is_diagonal else isqrt(len(self.z)) + 1

    def like(self, z: list[int], bits: int) -> "Packed":
        """Another matrix that is held as this one is."""
        return Packed(z, bits, self.is_diagonal)

    def diagonal(self) -> list[int]:
        return self.z[:: self._stride]

    def whole(self) -> "Packed":
        if not self.is_diagonal:
            return self
        z = [0] * self.size**2
        z[:: self.size + 1] = self.z
        return Packed(z, self.bits)

    def matrix(self) -> acb_mat:
        size, half = self.size, arb((1, -self.bits - 1))
        z = acb_mat(size, size, self.z)
        return z * acb(half, half) + z.transpose() * acb(half, -half)

    def doubles(self) -> NDArray[np.complex128]:
        one = 1 << self.bits
        z = np.reshape([x / one for x in self.z], (self.size, -1))
        return np.asarray(z * (0.5 + 0.5j) + z.T * (0.5 - 0.5j))

    def rounded(self, bits: int, trace: int | None = None) -> "Packed":
        """To fewer places. If a trace is given, the first entry makes up for the rounding of the diagonal."""
        shift = self.bits - bits
        half = 1 << shift >> 1
        z = [(x + half) >> shift for x in self.z]
        if trace is not None:
            z[0] += (trace << bits) - sum(z[:: self._stride])
        return self.like(z, bits)

    def shifted(self, units: int) -> "Packed":
        """The matrix plus so many units of the last place times the identity."""
        z, step = self.z[:], self._stride
        z[::step] = [x + units for x in z[::step]]
        return self.like(z, self.bits)

    def inner(self, other: "Packed") -> int:
        """Tr AB, in units of the product of the last places."""
        return sum(map(mul, self.z, other.z))

    def jordan(self, other: "Packed") -> "Packed":
        """(AB + BA)/2, exactly."""
        bits = self.bits + other.bits
        if self.is_diagonal:
            return self.like(list(map(mul, self.z, other.z)), bits)
        if len(self.z) == 4:
            (a, p, q, b), (c, u, v, d) = self.z, other.z
            shared, mine, theirs = p * u + q * v, a + b, c + d
            return Packed(
                [2 * a * c + shared, mine * u + theirs * p, mine * v + theirs * q, 2 * b * d + shared], bits + 1
            )
        # Re AB + Im AB = (Re A)·Z + (Im A)·Zᵀ for the Z of B, and (Re AB − Im AB)ᵀ is the same for BA.
        y, z = (fmpz_mat(self.size, self.size, each.z) for each in (self, other))
        re, im = y + y.transpose(), y - y.transpose()
        total = re * z + im * z.transpose() + (re * z.transpose() - im * z).transpose()
        return Packed(list(map(int, total.entries())), bits + 2)

    def spelled(self, shift: int = 0) -> str:
        """The matrix times 2^-shift, as the certificate writes it."""
        return integers([self.bits + shift, *self.z])


def fixed(x: arb, bits: int) -> int:
    """The nearest integer to 2^bits · x."""
    mantissa, exponent = x.mid().man_exp()
    shift = int(exponent) + bits + 1
    return ((int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift) + 1) >> 1
