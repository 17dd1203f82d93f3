"""Find a leaf for every site, and choose among kinds of leaf on a sample."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from ..instance import Site
from ..workers import Workers, chunks
from .binning import Binning
from .scalar_tree import Leaf, combine
from .setting import Setting
from .tables import Array, lower_of, upper_of
from .tree import Part

Kind = TypeVar("Kind")
Finder = Callable[[Setting, Sequence[Kind], Sequence[tuple[int, Site]]], list[list[Part[Array]]]]


def leaves_of(
    find: Finder[Kind], kind: Kind, sites: Sequence[tuple[int, Site]], setting: Setting, workers: Workers
) -> list[Leaf]:
    """The leaves of numbered sites, each with its copies."""
    found = workers.map("splitting sites", partial(find, setting, [kind]), chunks(sites))
    parts = [options[0] for chunk in found for options in chunk]
    return [(part, site.copies) for part, (_, site) in zip(parts, sites, strict=True)]


def best_kind(
    find: Finder[Kind], kinds: Sequence[Kind], sample: Sequence[Site], setting: Setting, binning: Binning
) -> tuple[Kind, Fraction]:
    """The kind of leaf that gives the sample its best bound, and that bound: the upper one if `binning.tails`."""
    found = find(setting, kinds, list(enumerate(sample)))
    alike = all(part is options[0] for options in found for part in options)
    values = []
    for k in range(1 if alike else len(kinds)):
        leaves = [(options[k], site.copies) for options, site in zip(found, sample, strict=True)]
        table = combine(leaves, setting, binning, Workers(), "").value
        values.append(upper_of(table, setting) if binning.tails else lower_of(table, setting))
    best = min(values) if binning.tails else max(values)
    return kinds[values.index(best)], best
