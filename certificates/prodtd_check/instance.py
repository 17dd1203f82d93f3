"""Read the instance, confirm that it holds states, and reduce it to the sites that the rules see.

A site with ρ = σ does not change D, and neither does the order of the sites. So equal sites are dropped, and
sites with the same pair are gathered into the first of them, with their copies added.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from . import limits, reading, sharing
from .errors import Rejected
from .matrix import Matrix
from .record import Record
from .states import read_pair


@dataclass(slots=True)
class Site:
    """`held` is the two states, both whole or both by their diagonals. `rho` and `sigma` are always whole."""

    held: tuple[Matrix, Matrix]
    copies: int
    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self.held, self.copies, self.name)

    @property
    def size(self) -> int:
        return self.held[0].cols

    @property
    def rho(self) -> Matrix:
        return self.held[0].whole()

    @property
    def sigma(self) -> Matrix:
        return self.held[1].whole()


Gathered = dict[tuple[tuple[int, ...], ...], Site]


def read_sites(instance: Any, record: Record, version: int = 2) -> list[Site]:
    pieces = sharing.pieces(reading.items(reading.fields(instance, "instance", "sites")["sites"], "sites"))
    del instance
    gathered: Gathered = {}
    for piece in sharing.each("the states", record, partial(_sites, version), pieces):
        for site in piece:
            _gather(gathered, site)
    return list(gathered.values())


def _gather(gathered: Gathered, site: Site) -> bool:
    """Whether the site stays as one of its own. The rows in the key tell a diagonal from a smaller whole matrix."""
    key = tuple((state.rows, state.den, *state.re, *state.im) for state in site.held)
    if key[0] != key[1] and gathered.setdefault(key, site) is not site:
        gathered[key].copies += site.copies
        return False
    return key[0] != key[1]


def _sites(version: int, record: Record, start: int, listed: list[Any]) -> list[Site]:
    gathered: Gathered = {}
    left = limits.allowance.get()
    for index, value in enumerate(listed, start):
        name = f"site {index}"
        given = reading.fields(value, name, "rho sigma", "copies label reduced")
        if "label" in given:
            if not isinstance(given["label"], str):
                raise Rejected(f"the label of {name} must be a string")
            name += f" ({reading.quoted(given['label'])})"
        copies = reading.integer(given.get("copies", 1), f"the copies of {name}", 1, limits.COPIES)
        if version == 1 and not (isinstance(given["rho"], list) and isinstance(given["sigma"], list)):
            raise Rejected(f"{name}: a state that is no list of rows needs version 2 of the format")
        free = left.memory
        if not _gather(gathered, Site(read_pair(given, name, record), copies, name)):
            left.memory = free
    return list(gathered.values())
