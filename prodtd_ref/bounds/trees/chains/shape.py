"""The order in which a chain meets the sites: linear in their number, and logarithmic in their copies.

The root holds a few parts side by side: sites that are only measured, one or two modes, and leading sites kept whole.
A mode meets its sites weakest first. Copies enter by Horner's rule: the memory is merged with itself once for each
binary digit, and a site enters as often as the digit says.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import ceil, floor, log, log2, prod, sqrt
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .modes import Signal, purity

# Sites whose coherence adds up to less than this share of all information are only measured, which is far cheaper.
NEGLIGIBLE = 1e-3
# A site with this share of all information is kept whole at the root if there is room.
LEADING = 0.04
# A run has at most labels²/(this × its classical share) sites, and may always have the second number.
RUN_BLUR, SHORTEST_RUN = 32, 32
# The same for a run that is not broken, and gets the labels that it needs.
UNBROKEN_BLUR = 100


class Entry(NamedTuple):
    """A site enters `times` times, with `height` merges of the memory with itself still to come."""

    site: int
    height: int
    times: int


@dataclass(frozen=True)
class Mode:
    """A memory, and the sites that it meets, in order. With one level it only measures them.

    `coherent` and `classical` are the shares of all information that it holds in its levels and on its lattice.
    """

    levels: int
    purity: float
    coherent: float
    classical: float
    entries: tuple[Entry, ...]

    @property
    def steps(self) -> int:
        return sum(entry.times for entry in self.entries)

    @property
    def height(self) -> int:
        return self.entries[0].height

    @cached_property
    def blocks(self) -> list[int]:
        """How many sites enter at each height that has any."""
        return [sum(entry.times for entry in some) for _, some in groupby(self.entries, attrgetter("height"))]

    def labels_for(self, run: int) -> int:
        """Enough for so many sites in a row, on a lattice whose step is about the spread of one site's keys."""
        return ceil(sqrt(UNBROKEN_BLUR * self.classical * run))

    def run(self, labels: int) -> int:
        """How many sites it meets in a row. Each step blurs the labels, and each merge of two runs the mode."""
        if self.levels == 1:
            return SHORTEST_RUN // 2
        return max(int(labels**2 / (RUN_BLUR * self.classical + 1e-9)), SHORTEST_RUN)

    def levels_for(self, spare: float, photons: float, spill: float) -> int:
        """Enough levels for its thermal state, displaced by so many photons, to leave about `spill` above the top."""
        if self.levels == 1:
            return 1
        return max(ceil(self._filled(spare, photons) + log(spill / self._cuts) / log(self._ratio)), 2)

    def spill(self, spare: float, photons: float) -> float:
        """About how much it leaves above its top level."""
        return float(min(self._cuts * self._ratio ** max(self.levels - self._filled(spare, photons), 0), 1))

    def _filled(self, spare: float, photons: float) -> float:
        photons *= self.coherent / self.purity
        return spare + photons + 3 * sqrt(photons)

    @property
    def _ratio(self) -> float:
        """Of the weights of two neighbouring levels."""
        return max((1 - self.purity) / (1 + self.purity), 1e-12)

    @property
    def _cuts(self) -> float:
        """Each squaring cuts off both its modes anew, and what it garbles heats the next."""
        return float((1 + self.height) ** 1.65)


@dataclass(frozen=True)
class Shape:
    modes: tuple[Mode, ...]
    whole: tuple[int, ...]

    def with_levels(self, levels: Sequence[int]) -> "Shape":
        return replace(self, modes=tuple(replace(m, levels=n) for m, n in zip(self.modes, levels, strict=True)))


def shape_of(
    signals: Sequence[Signal], copies: Sequence[int], total: float, count: int, room: int, block: int
) -> Shape:
    """With `count` modes or fewer, and whole sites of `room` levels together. `total` is all the information.

    At least `block` copies enter a mode before it is merged with itself. The modes have two levels each.
    """
    left, whole = list(copies), list[int]()
    for site in sorted(range(len(signals)), key=lambda site: -signals[site].whole):
        size = len(signals[site].weights)
        while (
            left[site]
            and signals[site].whole >= LEADING * total
            and 1 < size <= room // prod(len(signals[k].weights) for k in whole)
        ):
            left[site] -= 1
            whole.append(site)
    coherent = np.array([signal.coherent * n for signal, n in zip(signals, left, strict=True)])
    order = coherent.argsort(kind="stable")
    faint = int(coherent[order].cumsum().searchsorted(NEGLIGIBLE * total, side="right"))
    measured, modes = {int(site): left[site] for site in order[:faint] if left[site]}, []
    for members in _classes([signals[site].purity for site in order[faint:]], coherent[order[faint:]], count):
        sites = order[faint:][members].tolist()
        shares, entries = coherent[sites] / coherent[sites].sum(), []
        for site, share in zip(sites, shares, strict=True):
            # The last binary digits of the copies carry next to nothing.
            spare = left[site] % 2 ** max(floor(log2(NEGLIGIBLE * total / len(sites) / signals[site].coherent)), 0)
            entries += _entries(site, left[site] - spare, ceil(share * block - 1e-9))
            measured |= {site: spare} if spare else {}
        sums = coherent[sites].sum(), sum(signals[site].conjugate * left[site] for site in sites)
        classical = sum(signals[site].usual * left[site] for site in sites) / total
        modes.append(Mode(2, purity(*sums), sums[0] / total, classical, _in_order(entries, signals)))
    if measured:
        entries = [entry for site, n in measured.items() for entry in _entries(site, n, 1)]
        classical = sum((signals[site].usual + signals[site].coherent) * n for site, n in measured.items()) / total
        modes.insert(0, Mode(1, 0.0, 0.0, classical, _in_order(entries, signals)))
    return Shape(tuple(modes), tuple(reversed(whole)))


def dealt(
    shape: Shape, signals: Sequence[Signal], copies: Sequence[int], total: float, count: int, block: int
) -> list[Mode]:
    """Some of `count` sites, dealt to modes like those of a sample's shape. The first mode only measures."""
    modes = [Mode(1, 0.0, 0.0, 0.0, ()), *(mode for mode in shape.modes if mode.levels > 1)]
    entries: list[list[Entry]] = [[] for _ in modes]
    for site, (signal, n) in enumerate(zip(signals, copies, strict=True)):
        share, heat = signal.coherent * n / total, _heat(signal.purity)
        gaps = {k: abs(_heat(modes[k].purity) - heat) for k in range(1, len(modes)) if share > NEGLIGIBLE / count}
        k = min(gaps, key=gaps.__getitem__, default=0)
        entries[k] += _entries(site, n, ceil(min(share / modes[k].coherent, 1) * block) if k else 1)
    return [replace(mode, entries=_in_order(some, signals)) for mode, some in zip(modes, entries, strict=True)]


def _heat(purity: float) -> float:
    return sqrt(max(1 - purity**2, 0))


def _classes(purities: list[float], weights: np.ndarray, count: int) -> list[np.ndarray]:
    """The members of a cold and a warm class, cut where their heat differs most. Warm sites would heat a cold mode."""
    order = np.argsort(purities, kind="stable")[::-1]
    if count == 1 or len(order) < 2:
        return [order] if len(order) else []
    heat, weights = np.array(list(map(_heat, purities)))[order], weights[order] / weights.sum()
    share, moment = weights.cumsum()[:-1], (weights * (heat - weights @ heat)).cumsum()[:-1]
    return np.split(order, [int((moment**2 / (share * np.abs(1 - share) + 1e-9)).argmax()) + 1])


def _entries(site: int, copies: int, times: int) -> list[Entry]:
    top = max((copies // max(times, 1)).bit_length() - 1, 0)
    digits = [Entry(site, height, 1) for height in range(top) if copies >> height & 1]
    return [Entry(site, top, copies >> top), *digits] if copies else []


def _in_order(entries: list[Entry], signals: Sequence[Signal]) -> tuple[Entry, ...]:
    return tuple(sorted(entries, key=lambda e: (-e.height, signals[e.site].coherent + signals[e.site].classical)))
