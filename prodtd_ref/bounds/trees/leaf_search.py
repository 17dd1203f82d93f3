"""Find a leaf for every site, and choose among kinds of leaf on a sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np

from ...instance import Site
from ...parallel.workers import Workers, chunks
from .merging import Leaf, combine
from .nodes import Part
from .pooling import Binning
from .sampling import Sample
from .setting import Setting
from .tables import Array, lower_of, product, steadied, upper_of

Kind = TypeVar("Kind")
Finder = Callable[[Setting, Sequence[Kind], Sequence[tuple[int, Site]]], list[list[Part[Array]]]]

# The trial's groups are coarse, so a gain below this part of D, or of 1 − D, may be chance.
CLEAR_GAIN = Fraction(1, 200)


@dataclass(frozen=True)
class Choice(Generic[Kind]):
    """The kind of leaf to find for a site, unless its leaf is `ready` under its number."""

    kind: Kind
    ready: dict[int, Part[Array]] = field(default_factory=dict)


def leaves_of(
    find: Finder[Kind], choice: Choice[Kind], sites: Sequence[tuple[int, Site]], setting: Setting, workers: Workers
) -> list[Leaf]:
    """The leaves of numbered sites, each with its copies. Those that had to be found are added to `choice.ready`."""
    new = [(index, site) for index, site in sites if index not in choice.ready]
    found = workers.map("splitting sites", partial(find, setting, [choice.kind]), chunks(new))
    parts = [options[0] for chunk in found for options in chunk]
    choice.ready.update(zip(dict(new), parts, strict=True))
    return [(choice.ready[index], site.copies) for index, site in sites]


def best_choice(
    find: Finder[Kind], kinds: Sequence[Kind], sample: Sample, setting: Setting, binning: Binning
) -> Choice[Kind]:
    """The leaves that give the sample its best bound: the upper one if `binning.tails`.

    One kind is chosen for all sites. Then each site that stands for itself chooses anew, given the others.
    """

    def merged(*leaves: Leaf) -> Part[Array]:
        """A trial needs no witness, so one empty node stands for the tree."""
        return Part([{}], combine(leaves, setting, binning, Workers(), "").value)

    def join(*parts: Part[Array]) -> Part[Array]:
        return merged(*((part, 1) for part in parts))

    def cost(table: Array) -> Fraction:
        return upper_of(table, setting) if binning.tails else -lower_of(table, setting)

    # Kinds that come to the same at a site give the same object, which is tried once.
    found = dict(zip(sample.sites, find(setting, kinds, list(sample.sites.items())), strict=True))
    options = {}
    for index, parts in found.items():
        distinct = {id(part): part for part in parts}
        powers = {key: merged((part, sample.sites[index].copies)) for key, part in distinct.items()}
        options[index] = [powers[id(part)] for part in parts]
    columns = [tuple(id(parts[k]) for parts in found.values()) for k in range(len(kinds))]
    firsts = map(columns.index, dict.fromkeys(columns))
    costs = {k: cost(join(*(parts[k] for parts in options.values())).value) for k in firsts}
    usual = min(costs, key=costs.__getitem__)

    chosen = dict.fromkeys(found, usual)
    free = [index for index in sample.themselves if len(set(map(id, found[index]))) > 1]
    if free and len(found) > 1:
        fixed = [parts[usual] for index, parts in options.items() if index not in free]
        before = [join(*fixed)] if fixed else []
        later = list(accumulate((options[index][usual] for index in free[:0:-1]), join))
        for index in free:
            others = join(*before, *([later.pop()] if later else [])).value
            with np.errstate(all="ignore"):
                tried = [cost(steadied(product(others, part.value, setting), setting)) for part in options[index]]
            if tried[usual] - min(tried) > CLEAR_GAIN * min(abs(tried[usual]), 1 - abs(tried[usual])):
                chosen[index] = tried.index(min(tried))
            before = [join(*before, options[index][chosen[index]])]
    return Choice(kinds[usual], {index: found[index][k] for index, k in chosen.items()})
