"""Put numbers that are keyed by outcome into one order for both sides. A missing outcome is 0."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from ...errors import InputError
from ..account import Account
from ..messages import quoted
from ..names import folded
from . import forms

Key = str | int
Tagged = tuple[str, Any]

_BITS = re.compile(r"(?:0b)?([01]+)")
_DECIMAL = re.compile(r"([-+]?(?:0|[1-9][0-9]{0,99}))(?:\.0)?")
_NO_OUTCOMES = {"shots", "total", "totals", "grandtotal", "sum", "mean", "average", "copies"}


def aligned(sides: list[Tagged], account: Account) -> list[Tagged]:
    """The two states with a list in place of each mapping."""
    first, second = (
        _by_key(items) if isinstance(items, Mapping) and form in ("counts", "probs", "ket") else {}
        for form, items in sides
    )
    order: Sequence[Key]
    if first and second:
        ours, theirs = _matched(list(first), list(second), account)
        theirs = _in_the_same_case(ours, theirs, account)
        order = sorted({*ours, *theirs})
        _warn_of_words([*first, *second], account)
        if not set(ours) & set(theirs):
            examples = " and ".join(quoted(str(next(iter(side)))) for side in (first, second))
            account.warn(f"rho and sigma have no outcome in common; check that they name them alike, as in {examples}")
    elif first or second:
        order = range(forms.written(*sides[bool(first)]).size)
        ours = theirs = _indices(list(first or second), len(order), account)
    else:
        return sides
    return [
        (form, _in_order(keys, table, order) if table else items)
        for (form, items), table, keys in zip(sides, (first, second), (ours, theirs), strict=True)
    ]


def _in_the_same_case(ours: list[Any], theirs: list[Any], account: Account) -> list[Any]:
    """Sigma's outcomes in rho's letter case, unless either side tells two of its outcomes apart by case alone."""
    spelled, others = ({str(key).casefold(): key for key in keys} for keys in (ours, theirs))
    if len(spelled) < len(ours) or len(others) < len(theirs):
        return theirs
    renamed = [spelled.get(name, key) for name, key in others.items()]
    if renamed != theirs:
        account.warn("outcomes of rho and sigma that differ only in letter case were taken to be the same")
    return renamed


def _warn_of_words(keys: list[Key], account: Account) -> None:
    """A "seed" may have been saved among the counts. But "loss" may be an outcome, so it is not refused."""
    words = [key for key in keys if isinstance(key, str) and re.match(r"[^\W\d]{3}", key)]
    if words and any(_numberings([key]) for key in keys):
        account.warn(f"{quoted(words[0])} was read as an outcome, though other outcomes are numbers")


def _in_order(keys: list[Any], table: dict[Key, Any], order: Sequence[Key]) -> list[Any]:
    renamed = dict(zip(keys, table.values(), strict=True))
    if len(renamed) < len(table):
        raise InputError("an outcome is named twice, in two spellings")
    return [renamed.get(key, 0) for key in order]


def check_names(names: Iterable[Key]) -> None:
    for name in names:
        if isinstance(name, str) and folded(name) in _NO_OUTCOMES:
            raise InputError(
                f"{quoted(name)} looks like a summary, but would be read as data; remove it, or name it otherwise"
            )


def _by_key(items: Mapping[Any, Any]) -> dict[Key, Any]:
    forms.check_dimension(len(items), "counts")
    found: dict[Key, Any] = {}
    for given, value in items.items():
        key = _key(given)
        if key in found:
            raise InputError(f"duplicate outcome {quoted(str(key))}")
        found[key] = value
    check_names(found)
    return found


def _key(given: Any) -> Key:
    if isinstance(given, tuple):
        digits = [str(_key(part.item() if hasattr(part, "item") else part)) for part in given]
        return _key(("" if all(len(digit) == 1 for digit in digits) else ",").join(digits))
    if isinstance(given, int | float) and abs(given) < 2**1000:
        return int(given) if given == int(given) else str(given)
    if not isinstance(given, str):
        raise InputError(f"an outcome is named by text or by a number, not by {quoted(given)}")
    text = given.strip()
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,250}", text):
        return int(text, 16)
    # Qiskit puts spaces between registers, and people write |01⟩.
    bits = re.sub(r"[ _]", "", text.removeprefix("|").rstrip(">⟩"))
    return bits if _BITS.fullmatch(bits) else text


def _numberings(keys: list[Key]) -> dict[str, list[int]]:
    """Each way in which all the keys are whole numbers."""
    found = {}
    bits = [match[1] for key in keys if isinstance(key, str) and (match := _BITS.fullmatch(key))]
    if len(bits) == len(keys):
        found["binary"] = [int(text, 2) for text in bits]
    decimals = [match[1] for key in keys if (match := _DECIMAL.fullmatch(str(key)))]
    if all(isinstance(key, int) for key in keys):
        found["decimal"] = list(map(int, keys))
    elif len(decimals) == len(keys):
        found["decimal"] = list(map(int, decimals))
    return found


def _width(keys: list[Key]) -> int | None:
    """For strings of bits: their length, if they have just one."""
    widths = {len(str(key).removeprefix("0b")) for key in keys}
    return widths.pop() if len(widths) == 1 else None


def _matched(first: list[Key], second: list[Key], account: Account) -> tuple[list[Any], list[Any]]:
    """Each side's keys, spelled so that the same outcome is equal on both."""
    ours, theirs = _numberings(first), _numberings(second)
    if not (ours and theirs):
        left, right = ([str(key).removeprefix("0b") for key in keys] for keys in (first, second))
        return left, right
    typed = all(isinstance(key, str) for key in first) == all(isinstance(key, str) for key in second)
    if typed and "decimal" in ours and "decimal" in theirs:
        return ours["decimal"], theirs["decimal"]
    widths = _width(first), _width(second)
    if "binary" in ours and "binary" in theirs:
        if all(widths) and widths[0] != widths[1]:
            raise InputError(f"the outcomes of rho have {widths[0]} bits, but those of sigma have {widths[1]}")
        return ours["binary"], theirs["binary"]
    readings = []
    for (a, x), (b, y) in product(ours.items(), theirs.items()):
        width = widths[0] if a == "binary" else widths[1] if b == "binary" else None
        if (x, y) not in readings and (width is None or 0 <= min(x + y) <= max(x + y) < 2**width):
            readings.append((x, y))
    examples = f"{quoted(str(first[-1]))} and {quoted(str(second[-1]))}"
    if len(readings) != 1:
        cause = "are ambiguous: binary, or decimal?" if readings else "do not fit the same number of bits."
        raise InputError(f"outcomes such as {examples} {cause} Name them alike on both sides")
    if readings[0] != (ours.get("decimal"), theirs.get("decimal")):
        account.note("strings of bits matched with whole numbers in binary")
    elif any(each.get("binary", found) != found for each, found in zip((ours, theirs), readings[0], strict=True)):
        account.note("outcomes as decimal numbers, since as strings of bits they do not fit")
    return readings[0]


def _indices(keys: list[Key], size: int, account: Account) -> list[int]:
    """The place of each outcome among the entries of the other side."""
    numberings = _numberings(keys)
    width = _width(keys)
    if "binary" in numberings and width and 2**width == size:
        account.note("each outcome as the index of a basis state, bits in binary")
        return numberings["binary"]
    indices = numberings.get("decimal")
    if indices is None or min(indices) < 0 or max(indices) >= size:
        raise InputError(
            f"one side is keyed by outcome and the other has dimension {size}, so the outcomes must be numbers "
            f"from 0 to {size - 1}, or strings of bits that fill that range. Or key both sides by outcome"
        )
    if numberings.get("binary", indices) != indices:
        example = quoted(str(keys[indices.index(max(indices))]))
        raise InputError(f"outcomes such as {example} are ambiguous: binary, or decimal? Key both sides by outcome")
    account.note("each outcome as the index of a basis state")
    return indices
