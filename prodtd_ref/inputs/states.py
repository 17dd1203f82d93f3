"""Turn one STATE (rows, a ket, a Bloch vector or probabilities) into the exact matrix that it stands for."""

from collections.abc import Mapping
from math import isqrt, lcm
from typing import Any, NamedTuple

from ..arithmetic.exact import Exact
from ..errors import InputError
from . import limits
from .entries import Entry, entry
from .messages import quoted
from .names import fields

FORMS = ("ket", "bloch", "probs")
_CHOICES = 'a list of rows, {"ket": [...]}, {"bloch": [x, y, z]} or {"probs": [...]}'


class Given(NamedTuple):
    """A state as it was written. `form` is "rows" or one of FORMS."""

    form: str
    entries: tuple[Entry, ...]


def parse(value: Any) -> Given:
    if isinstance(value, list):
        return Given("rows", _rows(value))
    if not isinstance(value, Mapping):
        raise InputError(f"a state is {_CHOICES}, not {quoted(value)}")
    found = fields(value, FORMS)
    if len(found) != 1:
        raise InputError(f"a state is exactly one of {_CHOICES}")
    [(form, items)] = found.items()
    if not isinstance(items, list):
        raise InputError(f"{form!r} must be a list of numbers, not {quoted(items)}")
    if form == "bloch" and len(items) != 3:
        raise InputError(f"a Bloch vector has 3 entries, not {len(items)}")
    check_dimension(len(items))
    entries = _entries(items, "entry")
    if form != "ket" and any(im for _, im, _, _ in entries):
        raise InputError(f"the entries of {form!r} must be real")
    return Given(form, entries)


def check_dimension(size: int) -> None:
    if not size:
        raise InputError("the state is empty")
    if size > limits.DIMENSION:
        raise InputError(f"the dimension {size:,} is beyond the limit of {limits.DIMENSION} for one site")


def _rows(rows: list[Any]) -> tuple[Entry, ...]:
    check_dimension(len(rows))
    found: list[Entry] = []
    for i, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"row {i} is {quoted(row)}, not a list; a state is {_CHOICES}")
        if len(row) != len(rows):
            raise InputError(f"the matrix is not square: its height is {len(rows)}, and row {i} has length {len(row)}")
        found += _entries(row, f"row {i}, column")
    return tuple(found)


def _entries(items: list[Any], place: str) -> tuple[Entry, ...]:
    found: list[Entry] = []
    try:
        for item in items:
            found.append(entry(item))
    except InputError as error:
        raise InputError(f"{place} {len(found)}: {error}") from None
    return tuple(found)


def matrix(given: Given) -> Exact:
    """The matrix, which need not be a state. Only a ket is normalised."""
    form, entries = given
    size = 2 if form == "bloch" else isqrt(len(entries)) if form == "rows" else len(entries)
    # These are not in lowest terms yet, and an entry's denominator may be the product of those of its two parts.
    den, slack = 1, limits.bits(limits.state_digits(size))
    for below in {below for _, _, below, _ in entries}:
        den = lcm(den, below)
        check_length(den >> slack, size)
    re = [x * (den // below) for x, _, below, _ in entries]
    im = [y * (den // below) for _, y, below, _ in entries]
    check_length(max(map(abs, re + im)) >> slack, size)
    if form == "ket":
        if not any(re + im):
            raise InputError("the ket is zero")
        return projector(re, im)
    if form == "bloch":
        x, y, z = re
        return Exact.of(2, (den + z, x, x, den - z), (0, -y, y, 0), 2 * den)
    if form == "probs":
        return diagonal(re, den)
    return Exact.of(size, re, im, den)


def check_length(number: int, size: int) -> None:
    digits = limits.state_digits(size)
    if number.bit_length() > 3 * digits and number >= 10**digits:
        raise InputError(
            f"over a common denominator the state has more digits than the limit of {digits:,} for dimension {size}"
        )


def projector(re: list[int], im: list[int]) -> Exact:
    """vv* / v*v for v = re + i·im."""
    v = list(zip(re, im, strict=True))
    top = [x * p + y * q for x, y in v for p, q in v]
    side = [y * p - x * q for x, y in v for p, q in v]
    return Exact.of(len(v), top, side, sum(top[:: len(v) + 1]))


def diagonal(values: list[int], den: int) -> Exact:
    size = len(values)
    re = [0] * size**2
    re[:: size + 1] = values
    return Exact.of(size, re, [0] * size**2, den)
