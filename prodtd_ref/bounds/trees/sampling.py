"""A small instance that behaves like a large one, for trying out choices cheaply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arithmetic.exact import largest_of
from ...instance import Site

SAMPLE = 24


@dataclass(frozen=True)
class Sample:
    """Sites by their number in the instance, and the numbers of those that stand for no other."""

    sites: dict[int, Site]
    themselves: list[int]


def stand_in(sites: Sequence[Site], size: int = SAMPLE) -> Sample:
    """Sites drawn in proportion to their signal, with copies to make up for the others. The draw is systematic."""
    if len(sites) <= 2 * size:
        return Sample(dict(enumerate(sites)), list(range(len(sites))))
    gaps = [site.rho.gap_ratio(site.sigma) for site in sites]
    most, below = gaps[largest_of(gaps)]
    sizes, copies = (
        np.array([p * below / (q * most) for p, q in gaps]),
        np.array([site.copies for site in sites], float),
    )
    # Rare errors add up as the sizes do, and small shifts as their squares.
    signal = sum(copies * sizes**power / (copies @ sizes**power) for power in (1, 2)) * np.full(len(sites), size / 2)
    purity = [sum(x * x for x in site.rho.parts()) / site.rho.den**2 for site in sites]
    order = np.argsort(purity, kind="stable")
    hits = np.diff(np.floor(signal[order].cumsum() + 0.5), prepend=0)
    times = {int(i): 2 ** max(round(-np.log2(signal[i])), 0) for i in order[hits > 0]}
    drawn = {i: replace(sites[i], copies=sites[i].copies * times[i]) for i in times}
    return Sample(drawn, [i for i in times if times[i] == 1])
