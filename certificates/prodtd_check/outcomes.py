"""The outcomes of a diagonal site, and the pools that a leaf makes of its outcomes."""

from collections.abc import Sequence
from typing import Any, TypeVar

from . import limits, tree
from .errors import Rejected
from .instance import Site
from .matrix import Diagonal, Matrix

Term = TypeVar("Term")


def of(site: Site) -> tuple[Matrix, Matrix]:
    """The row of the P, and that of the Q."""
    if not isinstance(site.held[0], Diagonal):
        raise Rejected(f"a leaf without matrices needs a diagonal site, which {site.name} is not")
    return site.held


def pooled(rows: Sequence[Sequence[Term]], value: Any, name: str, bits: int) -> list[list[tuple[Term, ...]]]:
    """For each group, the columns of its rows. This pays for the sums of so many bits that the leaf will keep."""
    groups = tree.groups(value, f"the pools of {name}", len(rows))
    limits.spend(10 * len(rows), bits)
    limits.keep(7 * (max(groups) + 1), bits)
    members: list[list[Sequence[Term]]] = [[] for _ in range(max(groups) + 1)]
    for group, row in zip(groups, rows, strict=True):
        members[group].append(row)
    return [list(zip(*pool, strict=True)) for pool in members]
