"""The options that Python callers and the command share: check them before any work starts, and act on `jobs`."""

import operator
import reprlib
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import SupportsIndex

from ..errors import InputError
from ..parallel.workers import Progress, Workers

Number = float | Fraction | Decimal | str

METHODS = ("best", "paper")
SMALLEST_RTOL = "1e-100"
SMALLEST_ERROR = "1e-300"


def method(value: str) -> str:
    if not isinstance(value, str) or value not in METHODS:
        raise InputError(f"method must be 'best' or 'paper', not {_shown(value)}")
    return value


def rtol(value: Number | None) -> Fraction | None:
    if value is None:
        return None
    number = _exact(value)
    if number is None or number < Fraction(SMALLEST_RTOL):
        raise InputError(f"rtol must be a positive number, {SMALLEST_RTOL} or more, not {_shown(value)}")
    return number


def error(value: Number) -> Fraction:
    number = _exact(value)
    if number is None or not Fraction(SMALLEST_ERROR) <= number < Fraction(1, 2):
        raise InputError(
            f"error must be at least {SMALLEST_ERROR} and below 0.5, which a guess achieves; not {_shown(value)}"
        )
    return number


def jobs(value: int, executor: object = None) -> int:
    if isinstance(value, bool) or not isinstance(value, SupportsIndex) or operator.index(value) < 1:
        raise InputError(f"jobs must be a whole number, 1 or more, not {_shown(value)}")
    if executor is not None:
        if value != 1:
            raise InputError("give jobs or executor, not both")
        if not callable(getattr(executor, "submit", None)):
            raise InputError(f"executor must be a concurrent.futures executor, not {_shown(executor)}")
    return operator.index(value)


@contextmanager
def workers(jobs: int, executor: Executor | None = None, progress: Progress | None = None) -> Iterator[Workers]:
    if jobs == 1:
        yield Workers(executor, progress)
        return
    from ..parallel.pool import Pool

    with Pool(jobs) as pool:
        yield Workers(pool, progress)


def _exact(value: Number) -> Fraction | None:
    """The number that the value spells, so that 0.01 is 1/100. None if it spells none of a sane size."""
    if isinstance(value, Fraction):
        return value
    try:
        text = str(value)
        # Fraction("1e999999999") would not return, so Decimal reads the exponent first.
        return Fraction(text) if "/" in text or abs(Decimal(text).adjusted()) <= 1000 else None
    except (ArithmeticError, ValueError):
        return None


def _shown(value: object) -> str:
    try:
        return reprlib.repr(value)
    except ValueError:
        return "a number of that length"
