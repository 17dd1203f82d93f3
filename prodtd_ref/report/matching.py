"""Read the instance out of an accepted certificate, and compare it exactly with another."""

import re
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpz

from ..arithmetic.exact import Exact
from ..arithmetic.reduction import Reduction
from ..arithmetic.structured import WRITTEN_OUT, Diagonal, Ket, Mixture
from ..instance import Instance, Site
from . import numbers
from .text import site_name

_ENTRY = re.compile(r"(-?\d+)(?:/(\d+))?(?:\+?(-?\d+)(?:/(\d+))?j)?")


def certified_instance(document: dict[str, Any]) -> Instance:
    """The checker has accepted this document, so its form needs no second test."""
    return Instance(tuple(map(_site, document["instance"]["sites"])))


def _site(site: dict[str, Any]) -> Site:
    reduced = None
    if "reduced" in site:
        count = len(site["reduced"]["rho"])
        kets, den = _kets(site["reduced"]["rho"] + site["reduced"]["sigma"])
        reduced = Reduction(Mixture(kets[:count]), Mixture(kets[count:]), den)
    return Site(_state(site["rho"]), _state(site["sigma"]), site.get("copies", 1), site.get("label"), reduced)


def _state(state: Any) -> Exact:
    """Held as it is spelled, since that decides which sites are gathered."""
    if isinstance(state, list):
        rows, den = _kets(state)
        return Exact.of(len(rows), (x for row in rows for x in row.re), (y for row in rows for y in row.im), den)
    if "kets" in state:
        return Mixture(_kets(state["kets"])[0])
    if "diagonal" in state:
        [row], _ = _kets([state["diagonal"]])
        return Diagonal(row.re, sum(row.re))
    x, y, z = map(_coordinate, state["bloch"])
    return Exact.of_fractions(2, [(1 + z) / 2, x / 2, x / 2, (1 - z) / 2], [0 * y, -y / 2, y / 2, 0 * y])


def _kets(rows: list[list[str]]) -> tuple[list[Ket], int]:
    """The rows over a common denominator, and that denominator."""
    entries = [[_ENTRY.findall(entry)[0] for entry in row] for row in rows]
    parts = [[[_fraction(*entry[at : at + 2]) for entry in row] for at in (0, 2)] for row in entries]
    den = lcm(*{x.denominator for row in parts for part in row for x in part})
    return [Ket(*([x.numerator * (den // x.denominator) for x in part] for part in row)) for row in parts], den


def _coordinate(text: str) -> Fraction:
    whole, _, places = text.partition(".")
    top, _, below = (whole + places).partition("/")
    return _fraction(top, below) / _fraction("1" + "0" * len(places), "")


def _fraction(top: str, below: str) -> Fraction:
    # FLINT reads integers of any length; Python stops at 4,300 digits.
    return Fraction(int(fmpz(top or "0")), int(fmpz(below or "1")))


def first_difference(certified: Instance, given: Instance) -> str | None:
    """Where the states or their copies first differ. Labels do not bear on D, so they are not compared here."""
    for index, (ours, theirs) in enumerate(zip(certified.sites, given.sites, strict=False)):
        if cause := _difference(ours, theirs):
            return f"{site_name(index, theirs.label)} differs: {cause}"
    counts = len(certified.sites), len(given.sites)
    if counts[0] != counts[1]:
        sizes = f"the certificate has {numbers.counted(counts[0], 'site')} and the input has {counts[1]:,}"
        return f"site {min(counts)} differs: {sizes}"
    return None


def _difference(ours: Site, theirs: Site) -> str | None:
    if ours.size != theirs.size:
        return f"its dimension is {ours.size} in the certificate and {theirs.size} in the input"
    for side, first, second in (("rho", ours.rho, theirs.rho), ("sigma", ours.sigma, theirs.sigma)):
        if first == second:
            continue
        if ours.size > WRITTEN_OUT and isinstance(first, Mixture):
            return f"{side} is another state"
        gap = first - second
        sizes = list(map(abs, gap.parts()))
        place = sizes.index(max(sizes))
        row, column = (place, place) if isinstance(gap, Diagonal) else divmod(place % gap.size**2, gap.size)
        return f"{side}[{row}][{column}] is off by about {numbers.nearest(gap.largest_part(), 2)}"
    if ours.copies != theirs.copies:
        return f"its copies are {ours.copies:,} in the certificate and {theirs.copies:,} in the input"
    return None


def first_relabelled(certified: Instance, given: Instance) -> int | None:
    pairs = enumerate(zip(certified.sites, given.sites, strict=True))
    return next((index for index, (ours, theirs) in pairs if ours.label != theirs.label), None)
