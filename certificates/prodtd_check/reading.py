"""Strict readers for the JSON text and for each kind of value in it. `what` names the value in a refusal."""

import gzip
import json
import re
import zlib
from fractions import Fraction
from io import BytesIO
from itertools import accumulate
from typing import Any, NoReturn

from . import limits
from .errors import Rejected, Unreadable
from .matrix import Matrix

_NO_BRACKET_OR_QUOTE = bytes(set(range(256)) - set(b'[]{}"'))
_UP_OR_DOWN = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_HEX_ROW = re.compile(r"[-0-9a-f ]+")
_NUMBER = re.compile(r"([0-9]+)(?:/(0*+[1-9][0-9]*)|(?:\.([0-9]+))?(?:e([-+]?[0-9]{1,9}))?)")


def unpacked(data: bytes) -> bytes:
    """The content of a file, which gzip may have compressed. It is measured first, so too much never fills memory."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    size, most = 0, min(limits.FILE_BYTES, limits.UNPACKED_BASE + limits.UNPACKED_PER_BYTE * len(data))
    try:
        with gzip.GzipFile(fileobj=BytesIO(data)) as file:
            while piece := file.read(2**20):
                if (size := size + len(piece)) > most:
                    raise Unreadable(f"the file unpacks to more than the limit of {most} bytes")
            file.rewind()
            return file.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable(f"the compressed file is damaged or cut short: {error}") from None


def document(data: bytes) -> Any:
    if len(data) > limits.FILE_BYTES:
        raise Unreadable(f"the file is larger than the limit of {limits.FILE_BYTES} bytes")
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NO_BRACKET_OR_QUOTE)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    if limits.NESTING + 1 in accumulate(memoryview(brackets.translate(_UP_OR_DOWN)).cast("b")):
        raise Unreadable(f"the JSON nests deeper than the limit of {limits.NESTING}")
    try:
        return json.loads(
            data.decode("utf-8-sig"),
            object_pairs_hook=_without_duplicates,
            parse_int=lambda text: int(text) if len(text) <= 20 else _refuse_number(text),
            parse_float=_refuse_number,
            parse_constant=_refuse_number,
        )
    except ValueError as error:
        raise Unreadable(f"the file is cut short or is not JSON in UTF-8: {error}") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Unreadable(f"duplicate key {quoted(key)}")
        found[key] = value
    return found


def _refuse_number(text: str) -> NoReturn:
    raise Unreadable(f"the bare number {text[:40]} is not a short integer; other numbers are written as strings")


def quoted(value: object) -> str:
    """A short form of a value from the file, with no character that could steer a terminal."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def fields(value: Any, what: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with every required key, and no key that is not named. The names are separated by spaces."""
    if not isinstance(value, dict):
        raise Rejected(f"{what} must be an object")
    needed = set(required.split())
    if missing := needed - value.keys():
        raise Rejected(f"{what} lacks the key {min(missing)!r}")
    if unknown := value.keys() - needed - set(optional.split()):
        raise Rejected(f"{what} has the unknown key {quoted(min(unknown))}")
    return value


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    """A list of the given length; without one, any list that is not empty."""
    if not isinstance(value, list) or (not value if length is None else len(value) != length):
        raise Rejected(f"{what} must be a list of {'one or more' if length is None else length} items")
    return value


def optional_items(given: dict[str, Any], key: str) -> list[Any]:
    """The list under an optional key, which is absent rather than empty."""
    return items(given[key], f"{key!r}") if key in given else []


def integer(value: Any, what: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Rejected(f"{what} must be an integer from {least} to {most}, not {quoted(value)}")
    return value


def digits(text: str, what: str) -> int:
    """Decimal digits as an integer, read in pieces because Python may refuse over 640 at once."""
    if len(text) > limits.DIGITS:
        raise Unreadable(f"{what} has more digits than the limit of {limits.DIGITS}")
    return int(text) if len(text) <= 600 else digits(text[:-600], what) * 10**600 + int(text[-600:])


def number(value: Any, what: str) -> Fraction:
    """A nonnegative rational, written as "3/5", "0.6" or "6e-1"."""
    match = _NUMBER.fullmatch(value) if isinstance(value, str) else None
    if not match:
        raise Rejected(f"{what} must be a nonnegative number in a string, not {quoted(value)}")
    whole, below, places, exponent = match.groups("")
    if abs(int(exponent or 0)) > limits.EXPONENT:
        raise Unreadable(f"{what} has an exponent beyond the limit of {limits.EXPONENT}")
    written, power = 4 * len(value), 4 * abs(int(exponent or 0))
    limits.divide(8, written + power, written)
    limits.spend(1, power // 2, power // 2)
    limits.keep(4, written + power)
    scale = Fraction(10) ** (int(exponent or 0) - len(places[: limits.DIGITS]))
    return Fraction(digits(whole + places, what), digits(below or "1", what)) * scale


def gamma(value: Any) -> Fraction:
    found = number(value, "gamma")
    if not found:
        raise Rejected("gamma must be above 0")
    return found


def integers(value: Any, what: str, length: int | None = None) -> list[int]:
    """Hexadecimal integers in one string, with one space between them."""
    try:
        if not (isinstance(value, str) and _HEX_ROW.fullmatch(value)):
            raise ValueError
        found = [int(word, 16) for word in value.split(" ")]
    except ValueError:
        raise Rejected(f"{what} must be a string of hexadecimal integers, not {quoted(value)}") from None
    if length not in (None, len(found)):
        raise Rejected(f"{what} must hold {length} integers, not {len(found)}")
    if 4 * len(value) > limits.BITS and max(map(int.bit_length, found)) > limits.BITS:
        raise Unreadable(f"{what} holds an integer longer than the limit of {limits.BITS} bits")
    return found


def matrix(value: Any, what: str, rows: int | None, cols: int | None, real: bool = False) -> Matrix:
    """A witness {"bits": k, "re": [row, …], "im": [row, …]}, worth (re + i·im) / 2^k. None allows any size."""
    given = fields(value, what, "bits re", "" if real else "im")
    lines = items(given["re"], f"the rows of {what}", rows)
    cols = len(integers(lines[0], what)) if cols is None else cols
    re = [x for line in lines for x in integers(line, f"a row of {what}", cols)]
    im = [0] * len(re)
    if "im" in given:
        im = [x for line in items(given["im"], f"the rows of {what}", len(lines)) for x in integers(line, what, cols)]
    bits = integer(given["bits"], f"the bits of {what}", 0, limits.BITS)
    limits.keep(1, bits)
    return Matrix(len(lines), cols, re, im, 1 << bits)
