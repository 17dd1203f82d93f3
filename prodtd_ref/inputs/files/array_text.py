"""Read a text file that holds one side: a matrix, a vector, a vector in each row, or a table of outcomes."""

import re
from typing import Any, NamedTuple

from ...errors import InputError
from ..account import Account
from ..messages import quoted
from ..names import axes, folded, warn_unused
from ..states import outcomes, rough
from . import brackets, cells
from .cells import Line, are_bits, count_up

# A spreadsheet's "#DIV/0!" is a lost number, and no comment.
_COMMENT = re.compile(r"(?:^|[ \t])(?:#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|%(?= *[A-Za-z]{2})|// ).*|^\s*%.*|\(\*.*?\*\)")
_BLANK = re.compile(r"""[\s,;|"]*|[\s|:+]*-{3}[-\s|:+]*|sep=.""")
# Headings of a column of outcomes, of any column that names the rows, and of one that says how often each came up.
_OUTCOMES = {"outcome", "outcomes", "bitstring", "bin"}
_NAMES = {"", "index", "label", "name", "site", "qubit", "state", "key", *_OUTCOMES}
_AMOUNTS = {"count", "counts", "frequency", "freq", "probability", "prob", "proportion"}


class Table(NamedTuple):
    """The numbers, and the names that stood beside and above them."""

    value: Any
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


def read(text: str, account: Account) -> Table:
    raw = text.split("\n")
    bare = [_COMMENT.sub("", line) for line in raw]
    if found := brackets.find("\n".join(bare)):
        above, value = found
        for number, line in enumerate(above.split("\n"), 1):
            if not _BLANK.fullmatch(line) and not re.search(r"[^\W\d_]{2}|^\s*\w+ *=\s*$", line):
                raise InputError(f"line {number}: {quoted(line)} stands before the array, and is not read")
        return Table(value)
    lines = [Line(number, line.rstrip()) for number, line in enumerate(bare, 1) if not _BLANK.fullmatch(line)]
    if not lines:
        raise InputError("the file holds no numbers")
    if re.search(r"(?m)^\s*Columns? [0-9]+", text):
        raise InputError("the matrix is printed in blocks of columns; save it with writematrix, csvwrite or mat2str")
    grid = cells.grid(lines, account.kind, titled=True)
    first = lines[-len(grid.rows)].number
    if skipped := lines[: -len(grid.rows)]:
        account.note(f"the numbers from line {first} on")
        if len(grid.rows[0]) == 1 and re.search(r"[0-9][.,][0-9]", skipped[-1].text):
            account.warn(f"line {skipped[-1].number}, {quoted(skipped[-1].text)}, was passed over as a title")
    # NumPy's savetxt writes the header as a comment.
    above = next((line for line in reversed(raw[: first - 1]) if not _BLANK.fullmatch(line)), "")
    header, rows = _header(grid, grid.split(above.lstrip("#% ")), account)
    return _table(header, rows, _column_of_names(header, rows, grid.words, account), grid.words, account)


def _header(grid: cells.Grid, above: list[str], account: Account) -> tuple[list[str], list[list[str]]]:
    """The names of the columns, if there are any, and the rows below. The names may look like numbers."""
    rows, first = grid.rows, grid.rows[0]
    names = first[0 in grid.words :]
    if len(rows) > 1 and (not first[0] or (are_bits(names) and min(names)[0] == "0")):
        return first, rows[1:]
    # pandas numbers the columns.
    if len(rows) > 1 and first == list(map(str, range(len(first)))) and _are_numbering(rows, rows[1:], "row", account):
        return first, rows[1:]
    # R leaves out the corner.
    above = [""] * (0 in grid.words and len(above) == len(first) - 1) + above
    return above if len(above) == len(first) > 1 else [], rows


def _column_of_names(header: list[str], rows: list[list[str]], words: list[int], account: Account) -> int | None:
    headings, first = list(map(folded, header)), [row[0] for row in rows]
    if len(rows[0]) == 1:
        return None
    if len(headings) == 2 and (headings[0] in _AMOUNTS) != (headings[1] in _AMOUNTS):
        return int(headings[0] in _AMOUNTS)
    named = [k for k, heading in enumerate(headings) if heading in _NAMES and (heading or not k)]
    if named or 0 in words or (are_bits(first) and min(first)[0] == "0"):
        return named[-1] if named else 0
    may_number = len(rows) > 1 and not words and (count_up(first) or are_bits(first))
    return 0 if may_number and _are_numbering(rows, [row[1:] for row in rows], "column", account) else None


def _table(header: list[str], rows: list[list[str]], at: int | None, words: list[int], account: Account) -> Table:
    kind, headings = account.kind, list(map(folded, header))
    unused = sorted({*words, *(k for k, heading in enumerate(headings[: at or 0]) if heading in _NAMES)} - {at or 0})
    kept = [k for k in range(len(rows[0])) if k != at and k not in unused]
    warn_unused([header[k] if header else str(k + 1) for k in unused], "column", account)
    names = () if at is None else tuple(row[at] for row in rows)
    rows, columns = [[row[k] for k in kept] for row in rows], tuple(header[k] for k in kept if header)
    if padded := next((cell for row in rows for cell in row if re.fullmatch(r"0[0-9]+", cell)), None):
        raise InputError(f"{quoted(padded)} looks like an outcome, not a number; head its column 'outcome'")
    are_amounts = kind in ("counts", "probs")
    outcomes.check_names(names + (columns if are_amounts and len(columns) > 1 else ()))
    if len(kept) == 1:
        keyed = kind != "stokes" and (are_amounts or not count_up(names) or not _AMOUNTS.isdisjoint(headings))
    else:
        keyed = are_amounts and (are_bits(list(names)) or not _OUTCOMES.isdisjoint(headings))
    if names and keyed:
        if len(set(names)) < len(names):
            raise InputError("two rows name the same outcome")
        return Table(_keyed(list(zip(*rows, strict=True)), names))
    if names:
        account.note(f"column {(at or 0) + 1} as names")
    if kind == "bloch" and len(columns) > 1:
        order = axes(columns) or range(len(columns))
        return Table([{"bloch": [row[k] for k in order]} for row in rows], names)
    return Table(rows, names, columns if len(columns) > 1 else ())


def _are_numbering(whole: list[list[str]], rest: list[list[str]], line: str, account: Account) -> bool:
    """Whether the first row or column only numbers the others: it does if the table makes sense only without it."""
    doubt = f"the first {line} may only number the others"
    if account.kind == "counts":
        raise InputError(
            f"{doubt}, or hold counts. If it numbers them, head the table with names, as in 'outcome,count'; "
            "if not, use JSON"
        )
    with_it, without = (_makes_sense(rough.table(rows), account.kind) for rows in (whole, rest))
    if without and not with_it:
        account.note(f"the first {line} as a numbering")
    elif without and account.kind:
        account.warn(f"{doubt}, but it was read as part of the states")
    return without and not with_it


def _makes_sense(a: rough.Floats, kind: str | None) -> bool:
    if kind in (None, "matrix") and rough.is_state(a):
        return True
    if kind in (None, "ket") and rough.is_ket_in_pairs(a):
        return True
    return kind != "matrix" and rough.rows_fit(a.T if a.shape[1] == 1 else a, kind or "ket")


def _keyed(rows: list[Any], names: tuple[str, ...]) -> list[dict[str, str]]:
    return [dict(zip(names, row, strict=True)) for row in rows]


def matched(rho: Table, sigma: Table, kind: str | None) -> tuple[Any, Any]:
    """The two values. Rows or columns that the two files name alike must mean the same."""
    for noun, ours, theirs in (("rows", rho.rows, sigma.rows), ("columns", rho.columns, sigma.columns)):
        ours, theirs = tuple(map(str.casefold, ours)), tuple(map(str.casefold, theirs))
        are_outcomes = noun == "columns" and kind in ("counts", "probs") and set(ours) & set(theirs)
        if are_outcomes and ours != theirs and len({*ours}) + len({*theirs}) == len(ours + theirs):
            return _keyed(rho.value, ours), _keyed(sigma.value, theirs)
        moved = [name for name, other in zip(ours, theirs, strict=False) if name != other and name in theirs]
        if moved and not (count_up(ours) and count_up(theirs)):
            raise InputError(f"the two files put their {noun} in different orders, as {quoted(moved[0])} shows")
    return rho.value, sigma.value
