"""The options that Python callers and the command share: check them before any work starts, and act on `jobs`."""

import operator
import reprlib
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, SupportsIndex, cast

from ..arithmetic.decimals import shortest
from ..errors import InputError
from ..parallel.workers import Progress, Workers

Number = float | Fraction | Decimal | str
Numbers = Number | Iterable[Number] | None

METHODS = ("best", "paper")
SMALLEST_RTOL = "1e-100"
SMALLEST_ERROR = "1e-300"
LARGEST_EPSILON = 1000
LONGEST_PARAMETER = 100
# Each value may take a few of a certificate's 256 steps.
MOST_VALUES = 40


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


def prior(value: Number | None) -> Fraction | None:
    if value is None:
        return None
    number = _exact(value)
    if number is None or not 0 < number < 1:
        raise InputError(f"prior must be the probability of ρ, above 0 and below 1, not {_shown(value)}")
    return _parameter("prior", number, value)


def alphas(values: Numbers) -> list[Fraction]:
    return _each("alpha", values, 1, "a probability, from 0 to 1")


def epsilons(values: Numbers) -> list[Fraction]:
    return _each("epsilon", values, LARGEST_EPSILON, f"a number from 0 to {LARGEST_EPSILON:,}")


def _each(name: str, values: Numbers, most: int, wanted: str) -> list[Fraction]:
    if values is None:
        return []
    one = isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    listed: list[Any] = [values] if one else list(islice(cast(Iterable[Number], values), MOST_VALUES + 1))
    if len(listed) > MOST_VALUES:
        raise InputError(f"{name} takes at most {MOST_VALUES} values; with none, the whole curve is certified")
    found = []
    for value in listed:
        number = _exact(value)
        if number is None or not 0 <= number <= most:
            raise InputError(f"{name} must be {wanted}, not {_shown(value)}")
        found.append(_parameter(name, number, value))
    return found


def target(
    error: Number | None, given_prior: Number | None, alpha: Number | None, beta: Number | None
) -> tuple[Fraction | None, Fraction | None, Fraction]:
    """The prior or else α, and the limit on the error or else on β, that a number of copies is to reach."""
    if error is not None:
        if alpha is not None or beta is not None:
            raise InputError("give error, or alpha with beta, not both")
        chance = prior(given_prior) or Fraction(1, 2)
        return chance, None, _limit("error", error, min(chance, 1 - chance), "which a guess achieves")
    if alpha is None and beta is None:
        raise InputError("a target is missing: give error, or alpha with beta")
    if alpha is None or beta is None:
        given, missing = ("beta", "alpha") if alpha is None else ("alpha", "beta")
        raise InputError(f"{given} needs {missing} too, as a test can make either error 0 by itself")
    if given_prior is not None:
        raise InputError("prior goes with error; alpha and beta do not depend on one")
    first = _parameter("alpha", _limit("alpha", alpha, Fraction(1), "which any test achieves"), alpha)
    return None, first, _limit("beta", beta, 1 - first, "which a guess achieves at this alpha")


def _limit(name: str, value: Number, top: Fraction, reason: str) -> Fraction:
    number = _exact(value)
    if number is None or not Fraction(SMALLEST_ERROR) <= number < top:
        raise InputError(
            f"{name} must be at least {SMALLEST_ERROR} and below {shortest(top)}, {reason}; not {_shown(value)}"
        )
    return number


def _parameter(name: str, number: Fraction, value: Number) -> Fraction:
    """A number that a claim will repeat."""
    if 0 < number < Fraction(SMALLEST_ERROR):
        raise InputError(f"{name} must be {SMALLEST_ERROR} or more if it is above 0, not {_shown(value)}")
    if len(shortest(number)) > LONGEST_PARAMETER:
        raise InputError(f"{name} must be a number of at most {LONGEST_PARAMETER} characters, not {_shown(value)}")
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
