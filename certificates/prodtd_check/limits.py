"""Limits on what a certificate may demand. They protect the referee's machine; soundness needs none of them."""

from contextvars import ContextVar
from fractions import Fraction

from .errors import Unreadable

FILE_BYTES = 2**30
NESTING = 16
STEPS = 256
DIMENSION = 64
COPIES = 10**15
DIGITS = 20_000
EXPONENT = 100_000
BITS = 400_000
PAIRS = 2**25
MEMORY = 64
JOINED = 1024
POSITIONS = 2**20
WORK_BASE = 10**11
WORK_PER_BYTE = 10**5
WORK_PER_OPERATION = 3_000
WORK_PER_KEPT_BIT = 32
PRODUCTS_PER_FRACTION = 40

_work_left: ContextVar[list[int]] = ContextVar("work_left")


def allow_work(file_bytes: int) -> None:
    """Start a new allowance for this thread. It grows with the file, so a small file cannot demand much."""
    _work_left.set([WORK_BASE + WORK_PER_BYTE * file_bytes])


def spend(products: int, left_bits: int, right_bits: int) -> None:
    """Charge for multiplications before they are made. A unit is about one product of machine words."""
    left = _work_left.get(None)
    if left is not None:
        left[0] -= WORK_PER_OPERATION + products * (40 + (left_bits // 30 + 1) * (right_bits // 30 + 1))
        if left[0] < 0:
            raise Unreadable("checking it would pass the limit on work for a file of this size")


def keep(count: int, bits: int) -> None:
    """Charge for integers that stay in memory, where a short text can stand for many long ones."""
    spend(count * bits * WORK_PER_KEPT_BIT // 40, 0, 0)


def length(x: Fraction) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def spend_on(operations: int, *operands: Fraction) -> None:
    """Charge for arithmetic on fractions, each step of which takes a greatest common divisor."""
    bits = sum(map(length, operands))
    spend(PRODUCTS_PER_FRACTION * operations, bits, bits // PRODUCTS_PER_FRACTION)
