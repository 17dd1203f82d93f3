"""Put values and places from the input into a refusal, briefly and safely."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from ..arithmetic.decimals import rounded_up, spelled
from ..errors import InputError


def quoted(value: object) -> str:
    """Text with no character that could steer a terminal. Other values are named by their kind."""
    if isinstance(value, str):
        return repr(str(value) if len(value) <= 40 else value[:37] + "...")
    if value is None or isinstance(value, bool):
        return str(value)
    return f"a value of type {type(value).__name__}"


def amount(x: Fraction) -> str:
    """A nonnegative number, rounded up to three digits."""
    return spelled(rounded_up(x, 3)) if x < 10**12 else "over 1e12"


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Name the place in any refusal raised here."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
