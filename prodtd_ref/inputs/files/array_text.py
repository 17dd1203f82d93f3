"""Read a text file that holds one side: a matrix, a vector, a vector in each row, or a table of outcomes."""

import re
from typing import Any, NamedTuple

from ...errors import InputError
from ..account import Account
from ..messages import quoted
from ..names import axes, folded
from ..states import outcomes, rough
from . import brackets, cells
from .cells import Line

# A spreadsheet's "#DIV/0!" is a lost number, and no comment.
_COMMENT = re.compile(r"(?:^|[ \t])(?:#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|%(?= |$|[A-Za-z]{2})|// )(.*)|\(\*.*?\*\)")
_BLANK = re.compile(r"""[\s,;|"]*|[\s|:+]*-{3}[-\s|:+]*|sep=.""")
_INDEX_NAMES = {"index", "label", "site", "qubit", "outcome", "outcomes", "bitstring", "state", "bin", "key", "n", "k"}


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
    if len(lines) > len(grid.rows):
        account.note(f"the numbers from line {first} on")
    # NumPy's savetxt writes the header as a comment.
    above = next((line for line in reversed(raw[: first - 1]) if not _BLANK.fullmatch(line)), "")
    return _named(grid.rows, grid.labelled, grid.split(above.strip().lstrip("#% ")), account)


def _named(rows: list[list[str]], labelled: bool, header: list[str], account: Account) -> Table:
    """Take off a first row or column that holds names, even where those look like numbers."""
    kind, width = account.kind, len(rows[0])
    # pandas numbers the columns.
    numbered = len(rows) > 1 and not labelled and rows[0] == list(map(str, range(width)))
    if len(rows) > 1 and (not rows[0][0] or _are_bits(rows[0][labelled:])):
        header, rows, labelled = rows[0], rows[1:], labelled or not rows[0][0]
    elif numbered and _are_numbering(rows, rows[1:], "row", account):
        header, rows = rows[0], rows[1:]
    names = [row[0] for row in rows]
    if width > 1 and len(rows) > 1 and not labelled:
        heading = folded(header[0]) if len(header) == width else None
        labelled = _are_bits(names) or heading in ("", *_INDEX_NAMES)
        all_bits = len(set(names)) == len(names) and _are_bits(["0" * len(names[0]), *names], distinct=False)
        if not labelled and (_count_up(names) or all_bits):
            labelled = _are_numbering(rows, [row[1:] for row in rows], "column", account)
    if labelled:
        rows, width = [row[1:] for row in rows], width - 1
    columns = tuple(header[-width:]) if width > 1 and width <= len(header) <= width + labelled else ()
    if kind in ("counts", "probs"):
        outcomes.check_names(columns)
    if labelled and width == 1 and kind != "stokes" and (kind in ("counts", "probs") or not _count_up(names)):
        if len(set(names)) < len(names):
            raise InputError("two rows name the same outcome")
        return Table({name: row[0] for name, row in zip(names, rows, strict=True)})
    if labelled:
        account.note("the first column as names")
    beside = tuple(names) if labelled else ()
    if kind == "bloch" and columns:
        order = axes(columns) or range(width)
        return Table([{"bloch": [row[k] for k in order]} for row in rows], beside)
    return Table(rows, beside, columns)


def _are_bits(names: list[str], distinct: bool = True) -> bool:
    """Strings of bits of one length, of which a leading zero shows that they are no numbers."""
    alike = all(len(name) == len(names[0]) > 1 and not name.strip("01") for name in names)
    return alike and any(name[0] == "0" for name in names) and (not distinct or len(set(names)) == len(names) > 1)


def _count_up(names: list[str]) -> bool:
    numbers = rough.vector(names).tolist()
    return numbers in (list(range(len(names))), list(range(1, len(names) + 1)))


def _are_numbering(whole: list[list[str]], rest: list[list[str]], line: str, account: Account) -> bool:
    """Whether the first row or column only numbers the others: it does if the table makes sense only without it."""
    doubt = f"the first {line} may only number the others"
    if account.kind == "counts":
        raise InputError(
            f"{doubt}, or hold counts. To tell which, put a line of names above the table, such as 'outcome,count'"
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


def _keyed(rows: list[list[str]], names: tuple[str, ...]) -> list[dict[str, str]]:
    return [dict(zip(names, row, strict=True)) for row in rows]


def matched(rho: Table, sigma: Table, kind: str | None) -> tuple[Any, Any]:
    """The two values. Rows or columns that the two files name alike must mean the same."""
    for noun, ours, theirs in (("rows", rho.rows, sigma.rows), ("columns", rho.columns, sigma.columns)):
        ours, theirs = tuple(map(str.casefold, ours)), tuple(map(str.casefold, theirs))
        are_outcomes = noun == "columns" and kind in ("counts", "probs") and set(ours) & set(theirs)
        if are_outcomes and ours != theirs and len({*ours}) + len({*theirs}) == len(ours + theirs):
            return _keyed(rho.value, ours), _keyed(sigma.value, theirs)
        moved = [name for name, other in zip(ours, theirs, strict=False) if name != other and name in theirs]
        if moved and not (_count_up(list(ours)) and _count_up(list(theirs))):
            raise InputError(f"the two files put their {noun} in different orders, as {quoted(moved[0])} shows")
    return rho.value, sigma.value
