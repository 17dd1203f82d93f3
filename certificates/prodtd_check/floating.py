"""Positive numbers m·2^x with a fixed count of binary digits, for quantities that range too widely for a fixed point.

Products are exact. Every other operation has its direction of rounding in its name.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isqrt, prod
from operator import rshift

from .errors import Rejected
from .limits import BITS, divide, keep

Float = tuple[int, int]


def times(*factors: Float) -> Float:
    return prod(m for m, _ in factors), sum(x for _, x in factors)


def down(top: int, below: int, exponent: int, bits: int) -> Float:
    """The leading `bits` binary digits of top/below · 2^exponent."""
    shift = bits + below.bit_length() - top.bit_length()
    mantissa = (top << shift if shift > 0 else top >> -shift) // below
    extra = mantissa.bit_length() - bits
    return mantissa >> extra, exponent - shift + extra


def up(top: int, below: int, exponent: int, bits: int) -> Float:
    mantissa, exponent = down(top, below, exponent, bits)
    return mantissa + 1, exponent


def root_down(top: int, below: int, bits: int) -> Float:
    mantissa, exponent = down(top, below, 0, 2 * bits + 2)
    odd = exponent % 2
    return down(isqrt(mantissa >> odd), 1, (exponent + odd) // 2, bits)


def _aligned(mantissas: Iterable[int], exponents: Sequence[int]) -> Float:
    """The sum with each term rounded down to the coarsest term's last place."""
    top = max(exponents)
    return sum(map(rshift, mantissas, map(top.__sub__, exponents))), top


def sum_down(mantissas: Iterable[int], exponents: Sequence[int], bits: int) -> Float:
    total, exponent = _aligned(mantissas, exponents)
    return down(total, 1, exponent, bits)


def sum_up(mantissas: Iterable[int], exponents: Sequence[int], bits: int) -> Float:
    total, exponent = _aligned(mantissas, exponents)
    return up(total + len(exponents), 1, exponent, bits)


def columns(terms: Sequence[Float]) -> tuple[list[int], list[int]]:
    """The mantissas and the exponents, as the sums take them."""
    return [m for m, _ in terms], [x for _, x in terms]


def fraction_down(value: Float) -> Fraction:
    return Fraction(0) if value[1] < -BITS else fraction_up(value)


def fraction_up(value: Float) -> Fraction:
    if value[1] > 0:
        raise Rejected("a sum at the root is far above 1, so nothing follows")
    places = min(-value[1], BITS)
    divide(1, value[0].bit_length(), places)
    keep(4, places)
    return Fraction(value[0], 1 << places)
