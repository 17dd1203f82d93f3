"""Limits on what a certificate may demand. They protect the referee's machine; soundness needs none of them.

A short text can ask for long arithmetic, so work and memory are charged before they are spent, against an allowance
that grows with the file. Only counts decide, never a clock. A unit of work is about a nanosecond of a slow core.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction

from .errors import Unreadable

FILE_BYTES = 2**30
# A compressed file may unpack to so many bytes, and so many more for each of its own.
UNPACKED_BASE, UNPACKED_PER_BYTE = 2**24, 256
NESTING = 16
STEPS = 256
DIMENSION = 256
# The dimension of a site that is never written out.
LEVELS = 2**17
COPIES = 10**15
DIGITS = 20_000
EXPONENT = 100_000
BITS = 400_000
PAIRS = 2**25
MEMORY = 64
JOINED = 1024
POSITIONS = 2**20

# The allowance. Less would refuse honest files: a split of 1,024 rows needs the base, and a die's pools the rate.
WORK_BASE = 5 * 10**9
WORK_PER_BYTE = 10**5
# Past this size a byte counts four times, for singular states whose long entries need an exact elimination.
SMALL_FILE_BYTES = 2**18
# For `schur-weyl` alone, where an honest file of a few kilobytes can list a minute's blocks.
WORK_RESERVE = 2 * 10**11
HELD_BASE = 300 * 2**20
HELD_PER_BYTE = 32

# The prices: a call, an operation on short integers, a product of two words, and the bytes of an integer in a list.
CALL, OPERATION, WORD_PRODUCT, INTEGER_BYTES = 2_000, 100, 2, 44
# Python's integers have words of so many bits, and it multiplies by Karatsuba's method past so many words.
WORD_BITS, KARATSUBA_WORDS = 30, 70


@dataclass(slots=True)
class Allowance:
    """What is left: units of work, bytes of memory, and units of the reserve."""

    work: int
    memory: int
    reserve: int = 0


# Outside a check, as when a test calls one function, nothing is refused.
allowance = ContextVar("allowance", default=Allowance(10**30, 10**30))  # noqa: B039


def allowing(file_bytes: int) -> AbstractContextManager[Allowance]:
    """Give this thread the allowance for a file."""
    work = WORK_BASE + WORK_PER_BYTE * (file_bytes + 3 * max(file_bytes - SMALL_FILE_BYTES, 0))
    return within(Allowance(work, HELD_BASE + HELD_PER_BYTE * file_bytes, WORK_RESERVE))


@contextmanager
def within(left: Allowance) -> Iterator[Allowance]:
    """Charge what this thread does to the given allowance."""
    token = allowance.set(left)
    try:
        yield left
    finally:
        allowance.reset(token)


def charge(units: int) -> None:
    left = allowance.get()
    left.work -= CALL + units
    if left.work < 0:
        raise Unreadable("checking it would pass the limit on work for a file of this size")


def spend(products: int, left_bits: int = 0, right_bits: int = 0) -> None:
    """Charge for multiplications. With one length they are sums or shifts, and with none, any short operations."""
    short, long = left_bits // WORD_BITS + 1, right_bits // WORD_BITS + 1
    words = short * long
    while short > KARATSUBA_WORDS < long:
        short, long, words = short // 2, long // 2, words * 3 // 4
    # This is `charge` written out, as a check of many small sites comes here most often.
    left = allowance.get()
    left.work -= CALL + products * (OPERATION + WORD_PRODUCT * words)
    if left.work < 0:
        charge(0)


def divide(count: int, left_bits: int, right_bits: int) -> None:
    """Charge for quotients, roots or greatest common divisors, which take the product of the two lengths."""
    charge(count * (3 * OPERATION + WORD_PRODUCT * (left_bits // WORD_BITS + 3) * (right_bits // WORD_BITS + 3)))


def length(x: Fraction | int) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def spend_on(operations: int, *operands: Fraction | int) -> None:
    """Charge for arithmetic among fractions. Each operation takes a common divisor of the two longest, at worst."""
    longest, second, *_ = sorted([0, *map(length, operands)], reverse=True)
    divide(operations, longest + 40 * WORD_BITS, second + 10 * WORD_BITS)


def fit(count: int, bits: int) -> int:
    """Refuse unless so many integers of this length fit in memory beside those that are kept. Return their bytes."""
    size = count * (INTEGER_BYTES + 4 * bits // WORD_BITS)
    if size > allowance.get().memory:
        raise Unreadable("checking it would pass the limit on memory for a file of this size")
    return size


def keep(count: int, bits: int) -> None:
    """Charge for integers that stay in memory until their node of a tree, or their step, is done with."""
    allowance.get().memory -= fit(count, bits)


@contextmanager
def reserve() -> Iterator[None]:
    """Pay from the reserve first."""
    left = allowance.get()
    before = left.work
    left.work += left.reserve
    yield
    left.work, left.reserve = min(left.work, before), max(left.work - before, 0)
