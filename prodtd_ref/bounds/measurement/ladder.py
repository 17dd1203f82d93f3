"""The ladder: a collective measurement with a small quantum memory, for which D ≥ Σ Tr M(ρ′ − σ′).

Sites of like purity feed their coherence into one mode, one site at a time, and whatever falls outside the mode
is measured. Mixing modes of unlike purity heats the colder one. So a cold and a warm mode stay apart until the
end, beside the outcomes of the sites that are measured alone, and the last effects act on all three.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import combinations_with_replacement
from math import ceil, log, log1p, sqrt

import numpy as np

from ...arithmetic import witness
from ...arithmetic.witness import Bound
from ...instance import Site
from ...parallel.workers import Workers, chunks
from ..trees.nodes import Part, Tree, Witness
from ..trees.pooling import Binning
from ..trees.setting import Setting
from ..trees.tables import Array
from . import ladder_leaves
from . import ladder_memory as memory
from . import step as measurement
from .ladder_leaves import Rung
from .ladder_memory import Memory

# Sites are sorted into bands at these Bloch lengths.
BAND_EDGES = (0.96, 0.88, 0.76, 0.6)
# Below each of these shares of coherent information, a site may do better measured alone.
SHARE_EDGES = (0.5, ladder_leaves.LEAST_SHARE)
MOST_LEVELS = 8
EFFECT_BITS = 26
MARGIN = Fraction(1, 10**5)


@dataclass(frozen=True)
class Plan:
    """`chain` sites, or `run` copies of one, join a mode one by one before modes merge in pairs.

    A merge may leave about `spill` of the weight above the top level. The whole tree has at most `nodes` nodes.
    """

    setting: Setting
    binning: Binning
    nodes: int
    chain: int
    run: int
    spill: float

    def levels(self, purity: float) -> int:
        """Enough levels for a thermal state of this purity, displaced as far as a pure state at distance D is."""
        heat = log(self.spill) / log(max((1 - purity) / (1 + purity), 1e-12))
        photons = -log1p(-(min(self.binning.scale, 0.999) ** 2)) / 4 / purity
        return min(ceil(1.5 + heat + photons + 3 * sqrt(photons)), MOST_LEVELS)

    def tree(self, levels: int) -> Tree[Memory]:
        return Tree(partial(memory.merge, self.binning, levels, self.nodes))


@dataclass(frozen=True, eq=False)
class Band:
    """Sites of like purity, and the mode that they make."""

    grade: int
    faintness: int
    levels: int
    mode: Part[Memory]
    sites: tuple[int, ...]


def bound(
    sites: Sequence[Site],
    alone: Callable[[Sequence[int]], Part[Array]],
    setting: Setting,
    binning: Binning,
    thorough: bool,
    workers: Workers,
) -> Bound | None:
    """`alone` gives the tree that measures some sites one by one. None if no site has coherence worth keeping."""
    found = workers.map("finding modes", partial(ladder_leaves.leaves, setting), chunks(list(enumerate(sites))))
    rungs = [rung for chunk in found for rung in chunk]
    members: dict[tuple[int, int], list[tuple[int, Rung]]] = {}
    for index, rung in enumerate(rungs):
        if rung:
            key = _below(rung.purity, BAND_EDGES), _below(rung.share, SHARE_EDGES)
            members.setdefault(key, []).append((index, rung))
    if not members:
        return None
    plan = _plan(sites, rungs, setting, binning, thorough)

    @cache
    def measured(indices: tuple[int, ...]) -> Part[Memory]:
        part = alone(indices)
        return Part(part.nodes, Memory.of_table(part.value, setting))

    bands = []
    for (grade, faintness), band in sorted(members.items()):
        band.sort(key=lambda member: _radial_score(member[1]))
        levels = plan.levels(min(rung.purity for _, rung in band))
        pieces = chunks([(rung.part, sites[index].copies) for index, rung in band])
        parts = workers.map("climbing the ladder", partial(_mode, plan, levels), pieces)
        bands.append(Band(grade, faintness, levels, _joined(plan, levels, parts), tuple(i for i, _ in band)))
    others = tuple(index for index, rung in enumerate(rungs) if not rung)
    with np.errstate(all="ignore"):
        root = max(_roots(plan, bands, others, measured), key=lambda part: _gain(part.value))
    lower = (Fraction(_gain(root.value)) * (1 - MARGIN) - MARGIN / 100) * setting.scale
    step = measurement.step(root.nodes, [_effect(x) for x in root.value.states[:, 1]], setting)
    return Bound(step, f"collective measurement with a memory of {root.value.levels} levels", lower=lower)


def _below(value: float, edges: Sequence[float]) -> int:
    return sum(bool(value < edge) for edge in edges)


def _radial_score(rung: Rung) -> float:
    """How much an excitation at this site says by itself. Once in a mode, it no longer shows where it came from."""
    weight, gain = rung.part.value.states[:, :, 1, 1].sum(axis=0)
    return float(gain / (abs(weight) + abs(gain) / 1e300 + 1e-305))


def _plan(
    sites: Sequence[Site], rungs: Sequence[Rung | None], setting: Setting, binning: Binning, thorough: bool
) -> Plan:
    """Long chains lose the least coherence, but each step blurs the classical labels a little."""
    pairs = [
        (rung.share, rung.part.value.mode.squares * site.copies)
        for site, rung in zip(sites, rungs, strict=True)
        if rung
    ]
    classical = 1 - sum(size for _, size in pairs) / sum(size / share for share, size in pairs)
    chain = 128 if classical < 0.3 else 32
    run = min(chain, max(2, 2048 // len(pairs)))
    nodes = sum(2 * site.copies.bit_length() + min(site.copies, run) for site in sites) + 64
    labels = replace(binning, most=48 if thorough else 20)
    # Every level of the tree spills anew.
    depth = max(sum(site.copies for site in sites).bit_length() - 7, 1)
    return Plan(setting, labels, nodes, chain, run, min(0.001 if thorough else 0.005, 0.012 / depth))


def _mode(plan: Plan, levels: int, leaves: Sequence[tuple[Part[Memory], int]]) -> Part[Memory]:
    """Chains of leaves, and for many copies the powers of one chain, merged in a balanced tree."""
    tree, blocks, loose = plan.tree(levels), [], []
    with np.errstate(all="ignore"):
        for part, copies in leaves:
            leaf = tree.graft(part)
            repeats, rest = divmod(copies, plan.run)
            if repeats:
                prefixes = [leaf]
                for _ in range(plan.run - 1):
                    prefixes.append(tree.join(prefixes[-1], leaf, repeats + 1))
                blocks += [tree.power(prefixes[-1], repeats), *prefixes[rest - 1 : rest]]
            else:
                loose += [leaf] * rest
        blocks += [reduce(tree.join, chain) for chain in chunks(loose, plan.chain)]
        tree.fold(blocks)
    return tree.finish()


def _joined(plan: Plan, levels: int, parts: Sequence[Part[Memory]]) -> Part[Memory]:
    tree = plan.tree(levels)
    with np.errstate(all="ignore"):
        tree.fold([tree.graft(part) for part in parts])
    return tree.finish()


def _roots(
    plan: Plan, bands: list[Band], others: tuple[int, ...], measured: Callable[[tuple[int, ...]], Part[Memory]]
) -> Iterator[Part[Memory]]:
    """Each way to cut the bands into cold, warm and measured alone. The `others` are always measured alone."""

    @cache
    def mode_of(*some: Band) -> Part[Memory]:
        return _joined(plan, some[-1].levels, [mode_of(*some[:-1]), some[-1].mode]) if some[1:] else some[0].mode

    tried = set()
    for cold, warm in combinations_with_replacement(range(1, len(BAND_EDGES) + 2), 2):
        for faintest in reversed(range(len(SHARE_EDGES) + 1)):
            roles = tuple(
                2 if band.grade >= warm or band.faintness > faintest else int(band.grade >= cold) for band in bands
            )
            if 0 not in roles or roles in tried:
                continue
            tried.add(roles)
            cast = [[band for band, role in zip(bands, roles, strict=True) if role == k] for k in range(3)]
            parts = [measured(indices) for indices in (others, *(band.sites for band in cast[2])) if indices]
            parts += [mode_of(*some) for some in cast[:2] if some]
            tree = Tree(partial(memory.side_by_side, replace(plan.binning, most=2 * plan.binning.most)))
            reduce(tree.join, [tree.graft(part) for part in parts])
            yield tree.finish()


def _gain(root: Memory) -> float:
    return float(np.maximum(np.linalg.eigvalsh(root.states[:, 1]), 0).sum())


def _effect(difference: Array) -> Witness:
    """The projector on the positive part, drawn in from 0 and from I by more than rounding can move it."""
    values, vectors = np.linalg.eigh(difference)
    size, kept = len(values), vectors[:, values > 0]
    effect = np.tril(np.rint(kept @ kept.T * (2**EFFECT_BITS - 2 * size))) + size * np.eye(size)
    return witness.fixed_matrix((effect + np.tril(effect, -1).T).astype(int).ravel().tolist(), (), size, EFFECT_BITS)
