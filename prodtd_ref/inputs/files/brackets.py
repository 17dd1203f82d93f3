"""Read an array in brackets, as Python, NumPy, PyTorch, Julia, Mathematica and MATLAB print it or take it."""

import re
from typing import Any

from ...errors import InputError
from ..messages import quoted
from . import cells
from .cells import Line

_START = re.compile(
    r"^[ \t]*(?:Out\[[0-9]+\](?://\w+)?[=:] *|\w+ *= *)?"
    r"(?:(?P<call>(?:[\w.]+\()+)|(?:Complex|Float|Int|Rational)\w*(?:\{[\w{}]*\})?)?"
    r"""(?P<body>[\[{][\s\[{]*+["'(]*(?:[-+−]? *(?:[.0-9]|(?:I|im|nan|inf)\b)|np\.))""",
    re.MULTILINE | re.IGNORECASE,
)
_PAIR = re.compile(r"Complex\[([^\[\]]*)\]", re.IGNORECASE)
# The spaces in what is copied from a Mathematica notebook, and MATLAB's mark of a continued line after a row's end.
_NO_CELL = re.compile(r"\\\[(?:VeryThin|Invisible)Space\]|(?<=;) *\.\.\.$", re.MULTILINE)
# NumPy and PyTorch wrap a long vector at about 75 columns, so a shorter line is a row of a matrix.
_WRAPPED = 50
_DEEPEST = 4


def find(text: str) -> tuple[str, Any] | None:
    """The text before the array, and the array as nested lists of cells. None if there is no such array."""
    text = _PAIR.sub(r"(\1)", _NO_CELL.sub(" ", text).replace(r"\[ImaginaryI]", "I"))
    start = _START.search(text)
    if not start:
        return None
    at = start.start("body")
    number = text.count("\n", 0, at) + 1
    stack: list[list[Any]] = [[]]
    leaves: list[Line] = []
    for token in re.finditer(r"[\[{]|[\]}]|[^\[\]{}]+", text[at:]):
        piece = token[0]
        if piece in "[{":
            stack.append([])
            if len(stack) > _DEEPEST + 1:
                raise InputError(f"line {number}: the brackets nest deeper than the limit of {_DEEPEST} levels")
        elif piece in "]}" and len(stack) > 1:
            closed = stack.pop()
            stack[-1].append(_closed(closed, len(stack) == 1, leaves, number))
        elif len(stack) > 1:
            stack[-1] += [Line(number, piece)] if piece.strip(" \t\n,;") else []
        elif not re.fullmatch(r"(?:,[^\n]*(?:\n +[^\n]*)*)?\)+;?\s*" if start["call"] else r"[\s,;]*", piece):
            raise InputError(f"line {number}: {quoted(piece.strip())} follows the array, and is not read")
        number += piece.count("\n")
    if len(stack) > 1:
        raise InputError("a bracket is not closed: the file is cut short")
    # The longest row shows the separator best.
    order = sorted(range(len(leaves)), key=lambda k: len(leaves[k].text))
    rows = dict(zip(order, cells.grid([leaves[k] for k in order], None, titled=False).rows, strict=True))
    [top] = stack
    return text[: start.start()], _filled(top[0] if len(top) == 1 else top, rows)


def _closed(items: list[Any], outermost: bool, leaves: list[Line], number: int) -> Any:
    """What one pair of brackets holds. Each row of numbers is set aside in `leaves`, and named by its place there."""
    if items and not any(isinstance(item, Line) for item in items):
        return items
    if len(items) != 1:
        raise InputError(f"line {number}: a pair of brackets is empty, or holds both numbers and brackets")
    first, text = items[0]
    rows = [row for row in re.split(r"[;\n]", text) if row.strip()]
    if ";" not in text and len(rows) > 1:
        continued = all(row.rstrip().endswith(",") for row in rows[:-1]) or rows[0].rstrip().endswith(("+", "-"))
        if (
            continued
            or not outermost
            or len({len(row.replace("j", "").split()) for row in rows}) > 1 < len(rows[0]) / _WRAPPED
        ):
            rows = [" ".join(rows)]
        elif len(rows[0]) > _WRAPPED:
            raise InputError(
                f"line {first}: the array is ambiguous: the rows of a matrix, or one long vector? "
                "End each row with a semicolon, or put the vector on one line"
            )
    leaves += [Line(first, row) for row in rows]
    return len(leaves) - 1 if len(rows) == 1 else list(range(len(leaves) - len(rows), len(leaves)))


def _filled(shape: Any, rows: dict[int, list[str]]) -> Any:
    return rows[shape] if isinstance(shape, int) else [_filled(item, rows) for item in shape]
