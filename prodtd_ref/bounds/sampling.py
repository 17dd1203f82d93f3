"""A small instance that behaves like a large one, for trying out choices cheaply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..instance import Site

SAMPLE = 24


def stand_in(sites: Sequence[Site]) -> list[Site]:
    """Sites drawn in proportion to their signal, with copies to make up for the others. The draw is systematic."""
    if len(sites) <= 2 * SAMPLE:
        return list(sites)
    parts = [(site.rho - site.sigma).largest_part() for site in sites]
    top = max(parts)
    sizes, copies = np.array([float(part / top) for part in parts]), np.array([float(site.copies) for site in sites])
    # Rare errors add up as the sizes do, and small shifts as their squares.
    signal = sum(copies * sizes**power / (copies @ sizes**power) for power in (1, 2)) * np.full(len(sites), SAMPLE / 2)
    purity = [sum(x * x for x in site.rho.re + site.rho.im) / site.rho.den**2 for site in sites]
    order = np.argsort(purity, kind="stable")
    hits = np.diff(np.floor(signal[order].cumsum() + 0.5), prepend=0)
    return [
        replace(sites[i], copies=sites[i].copies * (1 if signal[i] >= 1 else 2 ** round(-np.log2(signal[i]))))
        for i in order[hits > 0]
    ]
