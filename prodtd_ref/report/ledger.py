"""What backs each rule, as the ledger of proofs states it."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# A wheel carries a copy of the ledger beside this file. A checkout has only the original.
PLACES = (Path(__file__).with_name("ledger.md"), Path(__file__).resolve().parents[2] / "proofs" / "README.md")


@dataclass(frozen=True)
class Backing:
    statement: str
    status: str
    trusted: str


def _plain(cell: str) -> str:
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", cell).replace("`", "").replace("\\|", "|").strip()


def parse(markdown: str) -> dict[str, Backing]:
    """The table rows that have four cells, of which the first is a name in backticks."""
    found: dict[str, Backing] = {}
    for line in markdown.splitlines():
        cells = re.split(r"(?<!\\)\|", line.strip())[1:-1]
        if len(cells) == 4 and re.fullmatch(r"`[^`]+`", cells[0].strip()):
            found.setdefault(_plain(cells[0]), Backing(*map(_plain, cells[1:])))
    return found


@cache
def _ledger() -> dict[str, Backing]:
    return next((parse(place.read_text(encoding="utf-8")) for place in PLACES if place.is_file()), {})


def backing(rule: str) -> Backing | None:
    return _ledger().get(rule)
