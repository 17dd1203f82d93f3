"""Read the instance, confirm that it holds states, and reduce it to the sites that the rules see.

A site with ρ = σ does not change D, and neither does the order of the sites. So equal sites are dropped, and
sites with the same pair are gathered into the first of them, with their copies added.
"""

import re
from dataclasses import dataclass
from math import gcd, lcm
from typing import Any

from . import limits, reading, sharing
from .errors import Rejected, Unreadable
from .matrix import Matrix
from .record import Record

_PART = r"([0-9]+)(?:/([1-9][0-9]*))?"
_ENTRY = re.compile(rf"(-?){_PART}(?:([-+]){_PART}j)?")


@dataclass(slots=True)
class Site:
    rho: Matrix
    sigma: Matrix
    copies: int
    name: str


def read_sites(instance: Any, record: Record) -> list[Site]:
    listed = reading.items(reading.fields(instance, "instance", "sites")["sites"], "sites")
    gathered: dict[tuple[tuple[int, ...], ...], Site] = {}
    for piece in sharing.each("the states", record, _sites, sharing.pieces(listed)):
        for site in piece:
            key = tuple((state.den, *state.re, *state.im) for state in (site.rho, site.sigma))
            if key[0] != key[1] and gathered.setdefault(key, site) is not site:
                gathered[key].copies += site.copies
    return list(gathered.values())


def _sites(record: Record, start: int, listed: list[Any]) -> list[Site]:
    sites = []
    for index, value in enumerate(listed, start):
        name = f"site {index}"
        given = reading.fields(value, name, "rho sigma", "copies label")
        if "label" in given:
            if not isinstance(given["label"], str):
                raise Rejected(f"the label of {name} must be a string")
            name += f" ({reading.quoted(given['label'])})"
        copies = reading.integer(given.get("copies", 1), f"the copies of {name}", 1, limits.COPIES)
        rho = _state(given["rho"], f"{name}, rho", None, record)
        sigma = _state(given["sigma"], f"{name}, sigma", rho.rows, record)
        sites.append(Site(rho, sigma, copies, name))
    return sites


def _state(value: Any, what: str, size: int | None, record: Record) -> Matrix:
    """The state over its least denominator, so that equal states have equal fields."""
    rows = reading.items(value, what, size)
    size = len(rows)
    if size > limits.DIMENSION:
        raise Unreadable(f"{what} has a dimension beyond the limit of {limits.DIMENSION}")
    parts = [
        part for row in rows for text in reading.items(row, f"a row of {what}", size) for part in _entry(text, what)
    ]
    den = 1
    for below in {below for _, below in parts}:
        den = lcm(den, below)
        if den.bit_length() > limits.BITS:
            raise Unreadable(f"{what} has a common denominator longer than the limit of {limits.BITS} bits")
    filled = [max(abs(top), below) for top, below in parts if top]
    limits.divide(3 * len(filled), den.bit_length(), sum(map(int.bit_length, filled)) // max(len(filled), 1))
    limits.keep(len(filled), den.bit_length())
    tops = [top and top * (den // below) for top, below in parts]
    state = Matrix(size, size, tops[::2], tops[1::2], den)
    record.require("states.trace", "Tr = 1", state.trace() == 1, what)
    problem = "positive semidefinite" if state.is_hermitian() else "Hermitian"
    record.positive("states.positive", f"the matrix is {problem}", state, what)
    return state


def _entry(text: Any, what: str) -> list[tuple[int, int]]:
    """The real and the imaginary part, each as a fraction in lowest terms."""
    match = _ENTRY.fullmatch(text) if isinstance(text, str) else None
    if not match:
        raise Rejected(f'{what} has the entry {reading.quoted(text)}, which is not of the form "1/2-1/3j"')
    parts = []
    for sign, above, below in (match.group(1, 2, 3), match.group(4, 5, 6)):
        top, bottom = reading.digits(above or "0", what), reading.digits(below or "1", what)
        common = gcd(top, bottom)
        parts.append(((-top if sign == "-" else top) // common, bottom // common))
    return parts
