"""Read the instance out of an accepted certificate, and compare it exactly with another."""

import re
from fractions import Fraction
from typing import Any

from flint import fmpz

from ..arithmetic.exact import Exact
from ..instance import Instance, Site
from . import numbers
from .text import site_name

_ENTRY = re.compile(r"(-?\d+)(?:/(\d+))?(?:\+?(-?\d+)(?:/(\d+))?j)?")


def certified_instance(document: dict[str, Any]) -> Instance:
    """The checker has accepted this document, so its form needs no second test."""
    return Instance(
        tuple(
            Site(_state(site["rho"]), _state(site["sigma"]), site.get("copies", 1), site.get("label"))
            for site in document["instance"]["sites"]
        )
    )


def _state(rows: list[list[str]]) -> Exact:
    entries = [_ENTRY.findall(entry)[0] for row in rows for entry in row]
    real, imaginary = ([_fraction(*entry[at : at + 2]) for entry in entries] for at in (0, 2))
    return Exact.of_fractions(len(rows), real, imaginary)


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
    for side, gap in (("rho", ours.rho - theirs.rho), ("sigma", ours.sigma - theirs.sigma)):
        sizes = [max(abs(x), abs(y)) for x, y in zip(gap.re, gap.im, strict=True)]
        if any(sizes):
            row, column = divmod(sizes.index(max(sizes)), gap.size)
            return f"{side}[{row}][{column}] is off by about {numbers.nearest(gap.largest_part(), 2)}"
    if ours.copies != theirs.copies:
        return f"its copies are {ours.copies:,} in the certificate and {theirs.copies:,} in the input"
    return None


def first_relabelled(certified: Instance, given: Instance) -> int | None:
    pairs = enumerate(zip(certified.sites, given.sites, strict=True))
    return next((index for index, (ours, theirs) in pairs if ours.label != theirs.label), None)
