"""Split lines of text into cells that are numbers, whichever separator and decimal mark they use."""

import csv
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..messages import inside, quoted
from ..names import AMOUNTS, OUTCOMES, ROW_NAMES, are_bits, folded
from ..states import rough, spelling
from ..states.entries import entry

Splitter = Callable[[str], list[str]]

# NumPy pads the real part, as in "0.  -0.25j", so there a space before a sign parts no cells.
_PADDED = re.compile(rf"[-+]?{spelling.DECIMAL} *[-+]{spelling.DECIMAL}j", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2,}")
# Words that stand for a number, or for a lost one. A line with one of them is no title.
_NO_WORD = re.compile(r"\b(nan|inf|infinity|na|n/a|none|null|im|sqrt|pi|exp|cos|sin)\b|#[a-z/0]+[!?]", re.IGNORECASE)
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks"}
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}([ T][0-9:]+)?")


class Line(NamedTuple):
    number: int
    text: str


class Grid(NamedTuple):
    """`rows` are the last lines. `words` are the columns that hold no numbers. `split` finds the cells of any line."""

    rows: list[list[str]]
    words: list[int]
    split: Splitter


def is_number(cell: str) -> bool:
    return len(cell) < 10**5 and spelling.parts(cell) is not None


def _at(separator: str) -> Splitter:
    def split(line: str) -> list[str]:
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            except csv.Error:
                return [line]
        elif "(" in line:
            cells = re.split(re.escape(separator) + r"(?![^()]{0,200}\))", line)
        else:
            cells = line.split(separator)
        cells = [cell.strip().strip("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    return split


def _at_spaces(line: str) -> list[str]:
    line = re.sub(r" ?([-+−*/]) ", r"\1", " ".join(line.split())).replace(" %", "%")
    # In "0.5 - 0.25 I" the unit belongs to the number before it, but "1 i" is two cells.
    return _at(" ")(re.sub(r"(?i)([0-9.][-+−][0-9.]+(?:e[-+]?[0-9]+)?) (?=(?:im?|j)\b)", r"\1", line))


def _padded(line: str) -> list[str]:
    return _PADDED.findall(line) if not _PADDED.sub("", line).strip() else [line]


_COMMAS = _at(",")
_SPLITTERS = (_at(";"), _at("|"), _at("\t"), _COMMAS, _padded, _at_spaces)


def grid(lines: list[Line], kind: str | None, titled: bool) -> Grid:
    """The numbers in the lines. Only if `titled` may words stand above them and names beside them."""
    last = lines[-1].text
    # NumPy leaves the longest real part unpadded. With a gap in every number, "0.6 -0.8j" is two cells.
    may_be_padded = any(" " not in cell for line in lines for cell in _PADDED.findall(line.text))
    failures: list[tuple[int, InputError]] = []
    for split in _SPLITTERS:
        if split is _padded and not may_be_padded:
            continue
        cells = split(last)
        # A single column is left to the last splitter, unless it has padded numbers or empty cells beside it.
        is_padded = split is _padded and len(lines) > 1 and _PADDED.fullmatch(last.strip())
        is_trimmed = cells and cells[0] != last.strip() and is_number(cells[0])
        if len(cells) < 2 and not (split is _at_spaces or is_padded or is_trimmed):
            continue
        try:
            found = _parsed(lines, split, titled)
        except InputError as error:
            failures.append((sum(map(is_number, cells)), error))
            continue
        return _with_decimal_commas(lines, found, kind) if titled and split is _COMMAS else found
    raise max(failures, key=lambda failure: failure[0])[1]


def _parsed(lines: list[Line], split: Splitter, titled: bool) -> Grid:
    table = [split(line.text) for line in lines]
    margin = next((k for k, cell in enumerate(table[-1]) if cell), 0)
    if margin:
        inner, table = split, [cells if any(cells[:margin]) else cells[margin:] for cells in table]

        def split(line: str) -> list[str]:
            cells = inner(line)
            return cells if any(cells[:margin]) else cells[margin:]

    # In a spreadsheet, an empty column may part the m real columns of the last m rows from the imaginary ones.
    half = len(table[-1]) // 2
    if 1 < half <= len(table) and all(len(cells) == 2 * half + 1 and not cells[half] for cells in table[-half:]):
        gapped = split

        def split(line: str) -> list[str]:
            return [cell for k, cell in enumerate(gapped(line)) if cell or k != half]

        table = [split(line.text) for line in lines]

    table = _with_all_remarks(table) if titled else table
    width = len(table[-1])
    # Between spaces, the title "Run 7" would pass for a name and a number, unless a header says that rows have names.
    header = _header_of_names(table) if titled else None
    is_quoted = lines[-1].text.lstrip().startswith('"')
    may_have_words = titled and (split is not _at_spaces or header is not None or is_quoted)
    words = [k for k, cell in enumerate(table[-1]) if may_have_words and not is_number(cell) and _is_name(cell)]
    # Under "re", "im" names a row and is not Julia's imaginary unit.
    if titled and [cells[0].casefold() for cells in table[-2:] if cells] == ["re", "im"]:
        words = sorted({0, *words})
    start = header or 0
    while (
        titled
        and start < len(table) - 1
        and _is_title(lines[start].text, table[start], width, words, len(table) - start)
    ):
        start += 1
    # Past the first column, words may be slips, unless they have a heading and no number stands among them.
    headed = start > 0 and len(table[start - 1]) == width
    words = [
        k for k in words if not k or (headed and not any(any(map(is_number, row[k : k + 1])) for row in table[start:]))
    ]
    words = words if len(words) < width else []
    for line, cells in zip(lines[start:], table[start:], strict=True):
        has_corner = titled and line is lines[start] and cells[:1] == [""] and _are_indices(cells[1:])
        with inside(f"line {line.number}"):
            for k, cell in enumerate(cells):
                if k in words or (has_corner and not k) or is_number(cell):
                    continue
                if not cell:
                    raise InputError("a cell is empty")
                entry(cell)
            if titled and len(cells) != width:
                raise InputError(f"it has {len(cells)} cells, but line {lines[-1].number} has {width}")
    return Grid(table[start:], words, split)


def _header_of_names(table: list[list[str]]) -> int | None:
    """Where a header such as "qubit x y z" stands, if at most one line that looks like a row stands above it."""
    width, like_rows = len(table[-1]), 0
    for at, cells in enumerate(table[:-1]):
        if len(cells) == width > 1 and cells[0] and folded(cells[0]) in ROW_NAMES and not any(map(is_number, cells)):
            return at
        like_rows += any(map(is_number, cells))
        if like_rows > 1 or not all(cell.isdigit() for cell in cells if is_number(cell)):
            break
    return None


def _with_all_remarks(table: list[list[str]]) -> list[list[str]]:
    """Only some rows fill a last column of remarks. The others get a dash there."""
    for at, header in enumerate(table):
        if len(header) > 1 and folded(header[-1]) in _REMARKS and not any(map(is_number, header)):
            # A row that has its remark but lacks a number stays short.
            filled = ([*row, "-"] if len(row) == len(header) - 1 and is_number(row[-1]) else row for row in table[at:])
            return [*table[:at], *filled] if any(len(row) == len(header) for row in table[at + 1 :]) else table
    return table


def count_up(names: Sequence[str]) -> bool:
    numbers = rough.vector(names).tolist()
    return numbers in (list(range(len(names))), list(range(1, len(names) + 1)))


def _are_indices(names: list[str]) -> bool:
    return all(map(str.isdigit, names)) and (count_up(names) or are_bits(names))


def _is_name(cell: str) -> bool:
    return not _NO_WORD.search(cell) and not re.match(r"[-+−(]?\d*[.,(]\d|\d+ ?[-+−/]", cell)


def _is_title(line: str, cells: list[str], width: int, words: list[int], rows: int) -> bool:
    """To skip a row of numbers with a slip in it would change the state, so only a line of words is a title."""
    # Beside "Re", "Im" is a heading and not Julia's imaginary unit.
    is_in_parts = any(folded(cell) in ("re", "real") for cell in cells)
    numbers = [is_number(c) and not (is_in_parts and c.isalpha()) for k, c in enumerate(cells) if k not in words]
    if not words and numbers and all(numbers):
        return False
    # "Run 7" may stand above a 2×2 matrix, whose rows are then all there.
    is_like_a_row = any(numbers) if words else 2 * sum(numbers) >= width and (sum(numbers) > 1 or rows - 1 != width)
    if len(cells) == width and (is_like_a_row or numbers[:1] == [True]):
        return False
    # Between spaces, a remark beside a whole row of numbers adds cells to it.
    if not words and 1 < width <= sum(numbers) and (all(numbers[:width]) or 2 * sum(numbers) > len(cells)):
        return False
    if re.match(r"\s*[-+]?[0-9.]+[,;\t|]", line):
        return False
    if _WORD.search(_NO_WORD.sub("", line)) or _DATE.fullmatch(line.strip(" ,;\t")):
        return True
    return (
        not any(numbers)
        and not re.search(r"\d[.,]\d", line)
        and all(_is_name(c) and not c[:1].isdigit() for c in cells)
    )


def _with_decimal_commas(lines: list[Line], found: Grid, kind: str | None) -> Grid:
    """The line 0,6 above the line 0,8 is a column of decimals, though it splits at its commas too."""
    if kind == "counts" or found.words or any("." in cell for cells in found.rows for cell in cells):
        return found
    above = [folded(cell) for line in lines[: -len(found.rows)][-1:] for cell in found.split(line.text)]
    if (len(above) == 2 and (OUTCOMES | AMOUNTS) & set(above)) or are_bits([cells[0] for cells in found.rows]):
        return found
    try:
        other = _parsed(lines, _at_spaces, True)
    except InputError:
        return found
    split, joined = (abs(rough.vector(cell for cells in each.rows for cell in cells)) for each in (found, other))
    if len(other.rows) != len(found.rows) or not 1 < len(joined) < len(split) or joined.max() > 1.1:
        return found
    if split.max() <= 1 and kind in ("bloch", "stokes"):
        raise InputError(f"{quoted(lines[-1].text)} is ambiguous: one number, or two? Write decimal points")
    return other if split.max() > 1 else found
