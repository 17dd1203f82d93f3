"""Turn one STATE (rows, or numbers under the name of their form) into the exact matrix that it stands for."""

from collections.abc import Mapping
from math import isqrt, lcm
from operator import itemgetter
from re import fullmatch
from typing import Any, NamedTuple

from ...arithmetic.exact import LARGE, Exact
from ...arithmetic.structured import Ket, diagonal, mixture
from ...errors import InputError
from ...instance import KINDS
from .. import limits
from ..messages import quoted
from ..names import fields
from .entries import Entry, complex_entry, entry

LENGTHS = {"bloch": 3, "stokes": 4}
DISTRIBUTIONS = ("probs", "counts")
_CHOICES = 'a list of rows, {"ket": [...]}, {"bloch": [x, y, z]}, {"probs": [...]} or {"counts": ...}'


class Written(NamedTuple):
    """A state's numbers as they were given, a matrix's row by row. `form` is one of KINDS, or "kets" for so many
    `kets` one after another.
    """

    form: str
    items: list[Any]
    kets: int = 1

    @property
    def size(self) -> int:
        if self.form == "matrix":
            return isqrt(len(self.items))
        return 2 if self.form in LENGTHS else len(self.items) // self.kets


def tag(value: Any) -> tuple[str, Any]:
    """A STATE's form, and what stands under it."""
    if isinstance(value, list):
        return "matrix", value
    if type(value) is dict and len(value) == 1 and (only := next(iter(value.items())))[0] in KINDS:
        return only
    if not isinstance(value, Mapping):
        raise InputError(f"a state is {_CHOICES}, not {quoted(value)}")
    found = fields(value, (*KINDS, "kets", "diagonal"))
    if len(found) != 1:
        raise InputError(f"a state is exactly one of {_CHOICES}")
    form, items = found.popitem()
    if form == "kets" and isinstance(items, list) and not any(isinstance(item, list) for item in items):
        return "ket", items
    # A certificate's diagonal is scaled to trace 1, as counts are.
    return "counts" if form == "diagonal" else form, items


def written(form: str, items: Any) -> Written:
    if not isinstance(items, list):
        raise InputError(f"{form!r} must be a list of numbers, not {quoted(items)}")
    if form in LENGTHS and len(items) != LENGTHS[form]:
        raise InputError(f"a {form.title()} vector has {LENGTHS[form]} entries, not {len(items)}")
    if form == "kets":
        return _kets(items)
    check_dimension(len(items), form)
    if form == "counts":
        check_thousands(items)
    return Written(form, _rows(items) if form == "matrix" else items)


def check_dimension(size: int, form: str | None = None) -> None:
    if not size:
        raise InputError("the state is empty")
    if form in DISTRIBUTIONS and size > limits.OUTCOMES:
        raise InputError(f"{size:,} outcomes are beyond the limit of {limits.OUTCOMES:,} for one site")
    if form not in DISTRIBUTIONS and size > limits.DIMENSION:
        raise InputError(
            f"the dimension {size:,} is beyond the limit of {limits.DIMENSION} for one site "
            f"({limits.OUTCOMES:,} for probs or counts)"
        )


def _kets(kets: list[Any]) -> Written:
    if len(kets) > limits.DIMENSION:
        raise InputError(f"{len(kets):,} kets are beyond the limit of {limits.DIMENSION} for one state")
    if not all(isinstance(ket, list) and len(ket) == len(kets[0]) for ket in kets):
        raise InputError("'kets' must be a list of vectors of one length")
    check_dimension(len(kets[0]))
    return Written("kets", [item for ket in kets for item in ket], len(kets))


def check_thousands(counts: list[Any]) -> None:
    """Only the counts' ratios matter, so "1.500" is in doubt only beside a count that has no such mark."""
    texts = [count.strip() for count in counts if isinstance(count, str)]
    marked = next((text for text in texts if fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text)), None)
    if marked and any(text.isdigit() and text.strip("0") for text in texts):
        raise InputError(f"the count {quoted(marked)} is ambiguous: thousands, or decimals? Write the digits alone")


def _rows(rows: list[Any]) -> list[Any]:
    for i, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"row {i} is {quoted(row)}, not a list; a state is {_CHOICES}")
        if len(row) != len(rows):
            raise InputError(f"the matrix is not square: its height is {len(rows)}, and row {i} has length {len(row)}")
    return [item for row in rows for item in row]


def entries(state: Written) -> tuple[Entry, ...]:
    real = state.form not in ("matrix", "ket", "kets")
    found: list[Entry] = []
    try:
        found.extend(map(entry if real else complex_entry, state.items))
    except InputError as error:
        row, column = divmod(len(found), state.size)
        places = {"matrix": f"row {row}, column {column}", "kets": f"ket {row}, entry {column}"}
        place = places.get(state.form, f"entry {len(found)}")
        raise InputError(f"{place}: {error}") from None
    if real and any(map(itemgetter(1), found)):
        raise InputError(f"the entries of {state.form!r} must be real")
    return tuple(found)


def matrix(form: str, size: int, entries: tuple[Entry, ...]) -> Exact:
    """The matrix, which need not be a state. Kets, counts and Stokes vectors are normalised."""
    # These are not in lowest terms yet, and an entry's denominator may be the product of those of its two parts.
    den = 1
    for below in {below for _, _, below, _ in entries}:
        den = lcm(den, below)
        _check_unreduced(den, size)
    re = [x * (den // below) for x, _, below, _ in entries]
    im = [y * (den // below) for _, y, below, _ in entries]
    _check_unreduced(max(map(abs, re + im)), size)
    if form == "ket":
        if not any(re + im):
            raise InputError("the ket is zero")
        return projector(re, im)
    if form == "kets":
        if not any(re + im):
            raise InputError("every ket is zero")
        return mixture([Ket(re[k : k + size], im[k : k + size]) for k in range(0, len(re), size)])
    if form in LENGTHS:
        total, x, y, z = re if form == "stokes" else (den, *re)
        if total <= 0:
            raise InputError("the first entry of a Stokes vector is the intensity, which must be positive")
        return Exact.of(2, (total + z, x, x, total - z), (0, -y, y, 0), 2 * total)
    if form == "counts":
        if min(re) < 0 or not any(re):
            raise InputError("a count is negative" if any(re) else "every count is zero")
        return diagonal(re, sum(re))
    if form == "probs":
        return diagonal(re, den)
    return Exact.of(size, re, im, den)


def _check_unreduced(number: int, size: int) -> None:
    if number.bit_length() > limits.SHORT_BITS:
        check_length(number >> limits.bits(limits.state_digits(size)), size)


def check_length(number: int, size: int) -> None:
    if number.bit_length() <= limits.SHORT_BITS:
        return
    digits = limits.state_digits(size)
    if number.bit_length() > 3 * digits and number >= 10**digits:
        raise InputError(
            f"over a common denominator the state has more digits than the limit of {digits:,} for dimension {size}"
        )


def projector(re: list[int], im: list[int]) -> Exact:
    """vv* / v*v for v = re + i·im."""
    if len(re) >= LARGE:
        return mixture([Ket(re, im)])
    v = list(zip(re, im, strict=True))
    top = [x * p + y * q for x, y in v for p, q in v]
    side = [y * p - x * q for x, y in v for p, q in v]
    return Exact.of(len(v), top, side, sum(top[:: len(v) + 1]))
