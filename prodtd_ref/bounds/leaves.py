"""Find a leaf for every site, and choose among kinds of leaf on a sample."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np

from ..instance import Site
from ..workers import Workers, chunks
from .binning import Binning
from .sampling import Sample
from .scalar_tree import Leaf, combine
from .setting import Setting
from .tables import Array, lower_of, product, steadied, upper_of
from .tree import Part

Kind = TypeVar("Kind")
Finder = Callable[[Setting, Sequence[Kind], Sequence[tuple[int, Site]]], list[list[Part[Array]]]]

# The trial's groups are coarse, so a gain below this part of D, or of 1 − D, may be chance.
CLEAR_GAIN = Fraction(1, 200)


@dataclass(frozen=True)
class Kinds(Generic[Kind]):
    """The kind of leaf for most sites, and the sites that have their own, by number."""

    usual: Kind
    own: Mapping[int, Kind] = field(default_factory=dict)


def leaves_of(
    find: Finder[Kind], kinds: Kinds[Kind], sites: Sequence[tuple[int, Site]], setting: Setting, workers: Workers
) -> list[Leaf]:
    """The leaves of numbered sites, each with its copies."""
    found = workers.map("splitting sites", partial(_leaves, find, kinds, setting), chunks(sites))
    return [leaf for chunk in found for leaf in chunk]


def _leaves(find: Finder[Kind], kinds: Kinds[Kind], setting: Setting, sites: Sequence[tuple[int, Site]]) -> list[Leaf]:
    return [(find(setting, [kinds.own.get(i, kinds.usual)], [(i, site)])[0][0], site.copies) for i, site in sites]


def best_kinds(
    find: Finder[Kind], kinds: Sequence[Kind], sample: Sample, setting: Setting, binning: Binning
) -> tuple[Kinds[Kind], Fraction]:
    """The kinds of leaf that give the sample its best bound, and that bound: the upper one if `binning.tails`.

    One kind is chosen for all sites. Then each site that stands for itself chooses anew, given the others.
    """

    def merged(*leaves: Leaf) -> Part[Array]:
        """A trial needs no witness, so one empty node stands for the tree."""
        return Part([{}], combine(leaves, setting, binning, Workers(), "").value)

    def join(*parts: Part[Array]) -> Part[Array]:
        return merged(*((part, 1) for part in parts))

    def cost(table: Array) -> Fraction:
        return upper_of(table, setting) if binning.tails else -lower_of(table, setting)

    options = []
    for site, found in zip(sample.sites, find(setting, kinds, list(enumerate(sample.sites))), strict=True):
        powers = {key: merged((part, site.copies)) for key, part in {id(part): part for part in found}.items()}
        options.append([powers[id(part)] for part in found])
    columns = [tuple(id(parts[k]) for parts in options) for k in range(len(kinds))]
    costs = {k: cost(join(*(parts[k] for parts in options)).value) for k in map(columns.index, dict.fromkeys(columns))}
    usual = min(costs, key=costs.__getitem__)

    free = {i: options[place] for place, i in sample.themselves.items() if len(set(map(id, options[place]))) > 1}
    fixed = [parts[usual] for place, parts in enumerate(options) if sample.themselves.get(place) not in free]
    own, best = {}, costs[usual]
    if free and len(options) > 1:
        before = [join(*fixed)] if fixed else []
        later = list(accumulate((parts[usual] for parts in reversed(free.values())), join))[:-1]
        for index, parts in free.items():
            others = join(*before, *([later.pop()] if later else [])).value
            with np.errstate(all="ignore"):
                tried = [cost(steadied(product(others, part.value, setting), setting)) for part in parts]
            chosen, size = tried.index(min(tried)), abs(tried[usual])
            if tried[usual] - tried[chosen] > CLEAR_GAIN * min(size, 1 - size):
                own[index], best = kinds[chosen], tried[chosen]
            before = [join(*before, parts[chosen if index in own else usual])]
    return Kinds(kinds[usual], own), abs(best)
