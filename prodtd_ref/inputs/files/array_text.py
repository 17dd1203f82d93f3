"""Read a text file that holds one side: a matrix, a vector, a vector in each row, or a table of outcomes."""

import re
from math import prod
from typing import Any, NamedTuple

from ...errors import InputError
from ..account import Account
from ..arrays.products import check_subsystems
from ..messages import quoted
from ..names import AMOUNTS, OUTCOMES, ROW_NAMES, are_bits, axes, column_of_amounts, folded, warn_unused
from ..states import outcomes, rough, spelling
from . import brackets, cells
from .cells import Line, count_up

# A spreadsheet's "#DIV/0!" is a lost number, and no comment.
_COMMENT = re.compile(r"(?:^|[ \t])(?:#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|%(?= *[A-Za-z]{2})|// ).*|^\s*%.*|\(\*.*?\*\)")
_BLANK = re.compile(r"""[\s,;|"]*|[\s|:+]*-{3}[-\s|:+]*|sep=.""")
# Headings of columns that describe a measurement, and are no part of its state.
_ASIDES = {"shots", "nshots", "numshots", "time", "timestamp", "date", "seed", "dop"}
# How many lines above the numbers may be the header. With more, a note is more likely to pass for one.
_HEADER_LINES = 3
_STOKES = ["s0", "s1", "s2", "s3"]
_PART_NAMES = ("re(?:al)?", "im(?:ag(?:inary)?)?")
_PARTS = [re.compile(rf"(?<![a-z]){word}(?![a-z])") for word in _PART_NAMES]
# Lines such as "Real part (qubit 1)" and "# Im(rho)", each above its own table.
_PART_TITLES = [
    re.compile(rf'(?im)^[ \t#%",;]*{word}\b[^\n0-9]*(?:[^\W\d] ?[0-9]+[^\n0-9]*)?$') for word in _PART_NAMES
]
_ANGLE = re.compile(r"(?i)(?:phase|angle|arg|theta|θ)(?![a-z])")
_QUTIP_DIMS = re.compile(
    r"Quantum object: dims ?= ?" + r"\[\[({0})\], \[({0})\]\]".format("[0-9]{1,9}(?:, [0-9]{1,9})*")
)


class Table(NamedTuple):
    """The numbers, the names that stood beside and above them, and the subsystems that QuTiP printed with them."""

    value: Any
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    dims: tuple[int, ...] = ()


def read(text: str, account: Account) -> Table:
    titles = [list(title.finditer(text)) for title in _PART_TITLES]
    if account.kind not in (None, "ket", "matrix") or list(map(len, titles)) != [1, 1]:
        return _one_table(text, account)
    [real_title], [imaginary_title] = titles
    first, second = sorted((real_title, imaginary_title), key=lambda title: title.start())
    if not re.search("[0-9]", text[first.end() : second.start()]):
        return _one_table(text, account)
    upper = _one_table(text[: first.start()] + text[first.end() : second.start()], account)
    # Empty lines keep the lines' numbers.
    lower = _one_table("\n" * text.count("\n", 0, second.end()) + text[second.end() :], account)
    real, imaginary = matched(*((upper, lower) if first is real_title else (lower, upper)), account.kind)
    return upper._replace(value={"re": real, "im": imaginary})


def _one_table(text: str, account: Account) -> Table:
    raw = text.split("\n")
    bare = [_COMMENT.sub("", line) for line in raw]
    if found := brackets.find("\n".join(bare)):
        above, value = found
        for number, line in enumerate(above.split("\n"), 1):
            if not _BLANK.fullmatch(line) and not re.search(r"[^\W\d_]{2}|^\s*\w+ *=\s*$", line):
                raise InputError(f"line {number}: {quoted(line)} stands before the array, and is not read")
        return Table(value, dims=_printed_dims(above))
    lines = [Line(number, line.rstrip()) for number, line in enumerate(bare, 1) if not _BLANK.fullmatch(line)]
    if not lines:
        raise InputError("the file holds no numbers")
    if re.search(r"(?m)^\s*Columns? [0-9]+", text):
        raise InputError("the matrix is printed in blocks of columns; save it with writematrix, csvwrite or mat2str")
    grid = cells.grid(lines, account.kind, titled=True)
    first = lines[-len(grid.rows)].number
    if skipped := lines[: -len(grid.rows)]:
        account.note(f"the numbers from line {first} on")
        if len(re.findall(r"[0-9][.,][0-9]+", skipped[-1].text)) >= len(grid.rows[0]):
            account.warn(f"line {skipped[-1].number}, {quoted(skipped[-1].text)}, was passed over as a title")
    header, rows = _header(grid, _headings(grid, raw[: first - 1], raw[first - 1], account), account)
    if header and grid.split("a b") == ["a", "b"] and not grid.words and _is_a_title(header, rows, account.kind):
        header = []
    return _table(header, rows, _column_of_names(header, rows, grid.words, account), grid.words, account)


def _printed_dims(above: str) -> tuple[int, ...]:
    found = _QUTIP_DIMS.search(above)
    return max((tuple(map(int, dims.split(","))) for dims in found.groups()), key=prod) if found else ()


def _headings(grid: cells.Grid, above: list[str], first_row: str, account: Account) -> list[str]:
    """The cells of the nearest line above the numbers, or of a known header above a line of units or a remark."""
    width = len(grid.rows[0])
    # A split drops the empty cells at a row's end, unless another cell follows them.
    with_empty = len(grid.split(first_row + "0"))
    # NumPy's savetxt writes the header as a comment.
    nearest = [line.lstrip("#% ") for line in reversed(above) if not _BLANK.fullmatch(line)][:_HEADER_LINES]
    candidates = [grid.split(line) for line in nearest] or [[]]
    known = (names for names in candidates if width <= len(names) <= with_empty and _are_known(names))
    names = next(known, candidates[0])
    if not width < len(names) <= with_empty:
        return names
    account.warn(f"the column {quoted(next(filter(None, names[width:])))} has no values")
    return names[:width]


def _are_known(names: list[str]) -> bool:
    """Whether these headings say which number is which."""
    headings = set(map(folded, names))
    has_axes = any(axes(names[k : k + 3]) for k in range(len(names)))
    return has_axes or bool(headings & {*OUTCOMES, *AMOUNTS, *_STOKES, "re", "real"}) or bool(_parts(tuple(names)))


def _is_a_title(words: list[str], rows: list[list[str]], kind: str | None) -> bool:
    """Between spaces, "State tomography" has a word for each of two columns. The numbers show it is no header."""
    headings = list(map(folded, words))
    if not (set(headings) & {*ROW_NAMES, *AMOUNTS, *_ASIDES} or any(map(_ANGLE.match, words))):
        return False
    # As in "Qubit 3".
    if len(words) == 2 and words[1].isdigit():
        return True
    a = rough.table(rows)
    named = a[:, [k for k, heading in enumerate(headings) if heading in ROW_NAMES - OUTCOMES]]
    return (kind in (None, "matrix") and rough.is_state(a)) or bool((named != named.real.round()).any())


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
    if len(headings) == 2 and (headings[0] in AMOUNTS) != (headings[1] in AMOUNTS):
        return int(headings[0] in AMOUNTS)
    named = [k for k, heading in enumerate(headings) if heading in ROW_NAMES and (heading or not k)]
    if named or 0 in words or (are_bits(first) and min(first)[0] == "0"):
        return named[-1] if named else 0
    may_number = len(rows) > 1 and not words and (count_up(first) or are_bits(first))
    return 0 if may_number and _are_numbering(rows, [row[1:] for row in rows], "column", account) else None


def _table(header: list[str], rows: list[list[str]], at: int | None, words: list[int], account: Account) -> Table:
    kind, headings = account.kind, list(map(folded, header))
    kept = _columns_of_numbers(headings, len(rows[0]), at, words, kind)
    unused = [k for k in range(len(rows[0])) if k != at and k not in kept]
    warn_unused([(header[k] if header else "") or str(k + 1) for k in unused], "column", account)
    names = () if at is None else tuple(row[at] for row in rows)
    rows, columns = [[row[k] for k in kept] for row in rows], tuple(header[k] for k in kept if header)
    if padded := next((cell for row in rows for cell in row if re.fullmatch(r"0[0-9]+", cell)), None):
        raise InputError(f"{quoted(padded)} looks like an outcome, not a number; head its column 'outcome'")
    if kind not in ("counts", "probs") and (angle := next(filter(_ANGLE.match, columns), None)):
        raise InputError(
            f"the column {quoted(angle)} looks like angles, which are not read; "
            "give real and imaginary parts, or x, y and z"
        )
    if kind in (None, "ket", "matrix") and len(names) == 2 and (parts := _parts(names)):
        account.note("a real and an imaginary row, as they are named")
        [(real, imaginary)] = parts
        return Table({"re": rows[real], "im": rows[imaginary]}, (), columns)
    if parts := _parts(columns):
        account.note("real and imaginary columns, as they are headed")
        rows = [[f"({spelling.normalised(row[x])},{spelling.normalised(row[y])})" for x, y in parts] for row in rows]
        columns = ()
    are_amounts = kind in ("counts", "probs")
    outcomes.check_names(names + (columns if are_amounts and len(columns) > 1 else ()))
    if len(rows[0]) == 1:
        keyed = kind != "stokes" and (are_amounts or not count_up(names) or not AMOUNTS.isdisjoint(headings))
    else:
        keyed = are_amounts and (are_bits(list(names)) or not OUTCOMES.isdisjoint(headings))
    if names and keyed:
        if len(set(names)) < len(names):
            raise InputError("two rows name the same outcome")
        if len(rows[0]) > 1:
            account.note("a site in each column")
        states = _keyed(list(zip(*rows, strict=True)), names)
        return Table([{"ket": state} for state in states] if parts and not kind else states)
    if names:
        account.note(f"column {(at or 0) + 1} as names")
    if kind == "bloch" and len(columns) > 1:
        order = axes(columns) or range(len(columns))
        return Table([{"bloch": [row[k] for k in order]} for row in rows], names)
    if kind in (None, "stokes") and sorted(map(folded, columns)) == _STOKES:
        order = [list(map(folded, columns)).index(name) for name in _STOKES]
        return Table([{"stokes": [row[k] for k in order]} for row in rows], names)
    if are_amounts and are_bits(list(columns)) and len(rows) != len(columns):
        return Table(_keyed(rows, columns), names)
    return Table(rows, names, columns if len(columns) > 1 else ())


def _columns_of_numbers(
    headings: list[str], width: int, at: int | None, words: list[int], kind: str | None
) -> list[int]:
    """The columns that hold the states. `at` is the one that names the rows."""
    unused = {at, *words, *(k for k, heading in enumerate(headings[: at or 0]) if heading in ROW_NAMES)}
    kept = [k for k in range(width) if k not in unused]
    if not headings:
        return kept
    for form, components in (("bloch", list("xyz")), ("stokes", _STOKES)):
        named = [k for k in kept if headings[k] in components]
        if kind == form and sorted(headings[k] for k in named) == components:
            return named
    if kind not in (None, "counts", "probs"):
        return [k for k in kept if headings[k] not in _ASIDES | AMOUNTS] or kept
    if at is not None and (amounts := column_of_amounts(headings, kind)) in kept:
        return [k for k in kept if k == amounts]
    rest = [k for k in kept if headings[k] not in _ASIDES]
    # "ones,shots" is a distribution only with its second column, unless the rows are outcomes.
    return rest if len(rest) > OUTCOMES.isdisjoint(headings) else kept


def _parts(columns: tuple[str, ...]) -> list[tuple[int, int]]:
    """For headings such as "Re a", "Im a", "Re b", "Im b": the real and the imaginary column of each entry."""
    real, imaginary = (
        {k: part.sub("", name) for k, name in enumerate(map(str.casefold, columns)) if part.search(name)}
        for part in _PARTS
    )
    paired = sorted([*real, *imaginary]) == list(range(len(columns))) and [*real.values()] == [*imaginary.values()]
    return list(zip(real, imaginary, strict=True)) if paired else []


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
    if rho.dims and prod(rho.dims) == prod(sigma.dims):
        check_subsystems(rho.dims, sigma.dims)
    for noun, ours, theirs in (("rows", rho.rows, sigma.rows), ("columns", rho.columns, sigma.columns)):
        ours, theirs = tuple(map(str.casefold, ours)), tuple(map(str.casefold, theirs))
        are_outcomes = noun == "columns" and kind in ("counts", "probs") and set(ours) & set(theirs)
        if are_outcomes and ours != theirs and len({*ours}) + len({*theirs}) == len(ours + theirs):
            return _keyed(rho.value, ours), _keyed(sigma.value, theirs)
        moved = [name for name, other in zip(ours, theirs, strict=False) if name != other and name in theirs]
        if moved and not (count_up(ours) and count_up(theirs)):
            raise InputError(f"the two files put their {noun} in different orders, as {quoted(moved[0])} shows")
    return rho.value, sigma.value
