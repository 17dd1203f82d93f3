"""Read a table with one qubit site a row: the six components of two Bloch vectors, and maybe a label and copies."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from ...errors import InputError
from ..assembly import Assembly
from ..messages import inside, quoted
from ..names import folded, positions
from ..sharing import add_all
from ..states.entries import entry

COLUMNS = ("rho_x", "rho_y", "rho_z", "sigma_x", "sigma_y", "sigma_z")
_HEADINGS = set(map(folded, COLUMNS))
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "average", "mean"}
# Rows that are held at once. More keep more workers busy.
_BATCH = 2**16
_HEADER_LINES = 1000
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\1[0-9]{3})*")


def is_one(text: str) -> bool:
    start = folded(text[:10_000])
    return all(heading in start for heading in _HEADINGS)


def read(text: str, assembly: Assembly) -> None:
    lines = io.StringIO(text)
    start, line, delimiter = _find_header(lines)
    header = _cells(line, delimiter)
    with inside(f"line {start}"):
        columns = positions(header, COLUMNS, "column", assembly.account)
    rows = (row for row in _rows(lines, delimiter, start) if any(row[1]) and row[1] != header)
    rows = (row for row in rows if not _is_comment(row[1]))
    while batch := list(islice(rows, _BATCH)):
        add_all(assembly, partial(_add, header, delimiter, columns), batch)


def _add(
    header: list[str], delimiter: str, columns: dict[str, int], assembly: Assembly, line: tuple[int, list[str]]
) -> None:
    number, cells = line
    with inside(f"line {number}"):
        _check_width(cells, header, delimiter)
        row = {name: cells[index] if index < len(cells) else "" for name, index in columns.items()}
        if folded(row.get("label", "")) in _SUMMARIES:
            raise InputError(f"the row {quoted(row['label'])} looks like a summary; remove it, or label it otherwise")
        numbers = [_number(row[name], name) for name in COLUMNS]
        copies = _copies(row.get("copies", ""))
        assembly.add({"bloch": numbers[:3]}, {"bloch": numbers[3:]}, copies, row.get("label") or None)


def _find_header(lines: io.StringIO) -> tuple[int, str, str]:
    """The header's line number, its text and its delimiter. A title or notes may stand above it."""
    best, position = (0, 0, "", ""), 0
    for number, line in enumerate(islice(iter(lines.readline, ""), _HEADER_LINES), 1):
        # NumPy's savetxt puts "# " before the header.
        line = line.lstrip("#")
        for delimiter in ",;\t| " if len(line) < 10**5 else "":
            found = len(_HEADINGS.intersection(map(folded, _cells(line, delimiter))))
            if found > best[0]:
                best, position = (found, number, line, delimiter), lines.tell()
        if best[0] == len(COLUMNS):
            break
    if not best[0]:
        raise InputError(
            f"this is neither a JSON instance nor a table with the columns {', '.join(COLUMNS)}. "
            "If it holds the states of one side, give a second file for sigma"
        )
    lines.seek(position)
    return best[1:]


def _cells(line: str, delimiter: str) -> list[str]:
    return [
        cell.strip()
        for cell in next(csv.reader([_trimmed(line, delimiter)], delimiter=delimiter, skipinitialspace=True), [])
    ]


def _rows(lines: io.StringIO, delimiter: str, start: int) -> Iterator[tuple[int, list[str]]]:
    rows = csv.reader((_trimmed(line, delimiter) for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = start + 1
    try:
        for cells in rows:
            yield number, [cell.strip() for cell in cells]
            number = start + rows.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: not valid CSV: {error}") from None


def _trimmed(line: str, delimiter: str) -> str:
    return line.strip() if delimiter == " " else line


def _check_width(cells: list[str], header: list[str], delimiter: str) -> None:
    named = max(index for index, name in enumerate(header, 1) if name)
    # A stray decimal comma pushes later cells to the right, unseen if the last column may be empty.
    unseen = delimiter == "," and len(cells) > len(header) and folded(header[named - 1]) not in _HEADINGS
    if any(cells[named:]) or unseen:
        raise InputError(
            f"the row has {len(cells)} cells, but the header has {named}. "
            f"Put quotes around any cell that holds {quoted(delimiter)}"
        )
    if any(folded(name) != "label" for name in header[len(cells) : named]):
        raise InputError(f"the row that starts with {quoted(cells[0])} ends after {len(cells)} of {named} cells")


def _is_comment(cells: list[str]) -> bool:
    """A label may start with "#" too, but then numbers follow it."""
    return cells[0].startswith("#") and not any(cell.lstrip("+-−.,")[:1].isdigit() for cell in cells[1:])


def _number(cell: str, column: str) -> str:
    """A Bloch component is at most about 1, so a comma in it can only be a decimal comma."""
    if not cell:
        raise InputError(f"the cell of {column} is empty")
    number = cell.replace(",", ".") if cell.count(",") == 1 and "." not in cell else cell
    try:
        entry(number)
    except InputError as error:
        raise InputError(f"column {column}: {error}") from None
    return number


def _copies(cell: str) -> str:
    grouped = _GROUPED.fullmatch(cell)
    if not grouped:
        return cell.replace(",", ".") or "1"
    if grouped[1] in ".," and cell.count(grouped[1]) == 1:
        raise InputError(f"the copies {quoted(cell)} are ambiguous: thousands, or decimals? Write the digits alone")
    return cell.replace(grouped[1], "")
