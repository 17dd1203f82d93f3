"""A Hermitian matrix H as the real matrix Z = Re H + Im H, from which H = ((1 + i)Z + (1 − i)Zᵀ)/2.

The map keeps the trace and the Frobenius norm, and a rounded Z is still exactly Hermitian.
"""

from math import isqrt
from typing import NamedTuple

from flint import acb, acb_mat, arb

from ..arithmetic.witness import integers


class Packed(NamedTuple):
    """Z = z / 2^bits, row by row."""

    z: list[int]
    bits: int

    @staticmethod
    def nearest(a: acb_mat, bits: int, trace: int | None = None) -> "Packed":
        """The rounded matrix. If a trace is given, the first entry makes up for the rounding of the diagonal."""
        z = [fixed(x, bits) for x in (a.real + a.imag).entries()]
        if trace is not None:
            z[0] += (trace << bits) - sum(z[:: a.nrows() + 1])
        return Packed(z, bits)

    @property
    def size(self) -> int:
        return isqrt(len(self.z))

    def matrix(self) -> acb_mat:
        size, half = self.size, arb((1, -self.bits - 1))
        z = acb_mat(size, size, self.z)
        return z * acb(half, half) + z.transpose() * acb(half, -half)

    def spelled(self, shift: int = 0) -> str:
        """The matrix times 2^-shift, as the certificate writes it."""
        return integers([self.bits + shift, *self.z])


def fixed(x: arb, bits: int) -> int:
    """The nearest integer to 2^bits · x."""
    mantissa, exponent = x.mid().man_exp()
    shift = int(exponent) + bits + 1
    return ((int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift) + 1) >> 1
