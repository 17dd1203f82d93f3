"""Read a site's two states in any of their spellings, and confirm that they are states.

Each comes over its least denominator, so that equal states have equal fields.
"""

import re
from math import gcd, lcm
from typing import Any

from . import limits, reading
from .errors import Rejected, Unreadable
from .matrix import Diagonal, Matrix
from .record import Record

_PART = r"([0-9]+)(?:/([1-9][0-9]*))?"
_ENTRY = re.compile(rf"(-?){_PART}(?:([-+]){_PART}j)?")
_COORDINATE = re.compile(r"(-?)([0-9]+)(?:/(0*+[1-9][0-9]*)|\.([0-9]+))?")


def read_pair(site: dict[str, Any], name: str, record: Record) -> tuple[Matrix, Matrix]:
    """The states as the rules see them: those of the reduced site, two diagonals, or two whole matrices."""
    rho, sigma, first, second = site["rho"], site["sigma"], f"{name}, rho", f"{name}, sigma"
    size = _within(_dimension(rho), limits.LEVELS, first)
    if "reduced" in site:
        return _reduced(
            _listed_kets(rho, first, size), _listed_kets(sigma, second, size), site["reduced"], name, record
        )
    if _has(rho, "diagonal") and _has(sigma, "diagonal"):
        return _diagonal(rho, first, size, record), _diagonal(sigma, second, size, record)
    _within(size, limits.DIMENSION, first)
    return _whole(rho, first, size, record), _whole(sigma, second, size, record)


def _has(value: Any, key: str) -> bool:
    return isinstance(value, dict) and key in value


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list) else 0


def _dimension(state: Any) -> int:
    if _has(state, "diagonal"):
        return _length(state["diagonal"])
    if _has(state, "kets"):
        return _length(state["kets"]) and _length(state["kets"][0])
    return 2 if _has(state, "bloch") else _length(state)


def _within(count: int, limit: int, what: str, noun: str = "a dimension") -> int:
    if count > limit:
        raise Unreadable(f"{what} has {noun} beyond the limit of {limit}")
    return count


def _whole(value: Any, what: str, size: int, record: Record) -> Matrix:
    if _has(value, "diagonal"):
        state = _diagonal(value, what, size, record).whole()
        limits.keep(size**2 // 2, 0)
        return state
    if _has(value, "kets"):
        return _mixture(_listed_kets(value, what, size), what, record)
    state = _bloch(value, what, size) if _has(value, "bloch") else _entries(value, what, size, size)
    record.require("states.trace", "Tr = 1", state.trace() == 1, what)
    problem = "positive semidefinite" if state.is_hermitian() else "Hermitian"
    record.positive("states.positive", f"the matrix is {problem}", state, what)
    return state


def _diagonal(value: Any, what: str, size: int, record: Record) -> Matrix:
    row = _entries([reading.fields(value, what, "diagonal")["diagonal"]], what, 1, size)
    state = _scaled(Diagonal(1, size, row.re, row.im), what, record)
    record.positive("states.positive", "the matrix is positive semidefinite", state, what)
    return state


def _listed_kets(value: Any, what: str, size: int) -> Matrix:
    listed = reading.fields(value, what, "kets")["kets"]
    return _kets(listed, what, _length(listed), size)


def _kets(listed: Any, what: str, count: int, size: int) -> Matrix:
    """V*, for the V whose columns are the kets."""
    rows = _entries(listed, what, _within(count, limits.DIMENSION, what, "a number of kets"), size)
    return Matrix(count, size, rows.re, [-y for y in rows.im], rows.den)


def _mixture(bras: Matrix, what: str, record: Record) -> Matrix:
    """VV* is positive whatever V is."""
    square = bras.dagger() @ bras
    limits.keep(2 * len(square.re), square.bits())
    return _scaled(square, what, record)


def _scaled(a: Matrix, what: str, record: Record) -> Matrix:
    """A / Re Tr A."""
    trace = type(a)(a.rows, a.cols, a.re, a.im).trace().numerator
    record.require("states.trace", "Tr > 0 before it is scaled to 1", trace > 0, what)
    limits.divide(2 * a.size()[0], a.bits(), a.bits())
    common = gcd(*a.re, *a.im) or 1
    return type(a)(a.rows, a.cols, [x // common for x in a.re], [y // common for y in a.im], trace // common or 1)


def _reduced(a: Matrix, b: Matrix, value: Any, name: str, record: Record) -> tuple[Matrix, Matrix]:
    """Kets with the same inner products differ by an isometry of their span, which changes no test's errors."""
    given, what = reading.fields(value, f"the reduction of {name}", "rho sigma"), f"{name}, reduced"
    size = _within(_dimension({"kets": given["rho"]}), limits.DIMENSION, what)
    c, d = _kets(given["rho"], f"{what} rho", a.rows, size), _kets(given["sigma"], f"{what} sigma", b.rows, size)
    gaps = (u @ v.dagger() - x @ y.dagger() for u, v, x, y in ((a, a, c, c), (b, b, d, d), (a, b, c, d)))
    same = not any(gap.size()[0] for gap in gaps)
    record.require("states.reduced", "the reduced kets have the same inner products", same, name)
    return _mixture(c, f"{what} rho", record), _mixture(d, f"{what} sigma", record)


def _bloch(value: Any, what: str, size: int) -> Matrix:
    listed, parts = reading.fields(value, what, "bloch")["bloch"], []
    if size != 2:
        raise Rejected(f"{what} is a Bloch vector, but its site has dimension {size}")
    for text in reading.items(listed, f"the Bloch vector of {what}", 3):
        if not (match := _COORDINATE.fullmatch(text) if isinstance(text, str) else None):
            raise Rejected(f'{what} has the coordinate {reading.quoted(text)}, which is not like "-0.6" or "3/5"')
        sign, whole, below, places = match.groups("")
        top = reading.digits(whole + places, what)
        parts.append((-top if sign else top, reading.digits(below, what) if below else 10 ** len(places)))
    length = 4 * sum(map(len, listed))
    limits.divide(12, length, length)
    limits.keep(6, length)
    den = lcm(*(below for _, below in parts))
    x, y, z = (top * (den // below) for top, below in parts)
    common = gcd(den + z, den - z, x, y)
    x, y = x // common, y // common
    return Matrix(2, 2, [(den + z) // common, x, x, (den - z) // common], [0, -y, y, 0], 2 * den // common)


def _entries(value: Any, what: str, height: int, width: int) -> Matrix:
    if not (height and width):
        raise Rejected(
            f"{what} must be a list of rows of entries, or an object with a diagonal, kets or a Bloch vector"
        )
    rows = (reading.items(row, f"a row of {what}", width) for row in reading.items(value, what, height))
    parts = [part for row in rows for text in row for part in _entry(text, what)]
    den = 1
    for below in {below for _, below in parts}:
        den = lcm(den, below)
        if den.bit_length() > limits.BITS:
            raise Unreadable(f"{what} has a common denominator longer than the limit of {limits.BITS} bits")
    filled = [max(abs(top), below) for top, below in parts if top]
    limits.divide(3 * len(filled), den.bit_length(), sum(map(int.bit_length, filled)) // max(len(filled), 1))
    limits.keep(len(filled), den.bit_length())
    tops = [top and top * (den // below) for top, below in parts]
    return Matrix(height, width, tops[::2], tops[1::2], den)


def _entry(text: Any, what: str) -> list[tuple[int, int]]:
    """The real and the imaginary part, each as a fraction in lowest terms."""
    match = _ENTRY.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise Rejected(f'{what} has the entry {reading.quoted(text)}, which is not of the form "1/2-1/3j"')
    parts = []
    for sign, above, below in (match.group(1, 2, 3), match.group(4, 5, 6)):
        top, bottom = reading.digits(above or "0", what), reading.digits(below or "1", what)
        common = gcd(top, bottom)
        parts.append(((-top if sign == "-" else top) // common, bottom // common))
    return parts
