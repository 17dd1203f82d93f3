"""Lay out a chain's links for a shape, and choose each one's labels from the blocks that reach it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import groupby
from math import frexp
from typing import NamedTuple

import numpy as np

from .labels import Grid, Marks, fitted_step, marks_of
from .links import Chain, Joint, Link, SiteStep, added, steadied
from .modes import Signal, beam_splitter, centring, merger, mixing_angle
from .shape import Entry, Mode, Shape
from .side import Array, Leaf, Side, Spelled, dagger, diagonals, traces

# A mode that has drifted this far is brought to rest. Each squaring multiplies the drift by √2, but the correction
# fills the instrument's zeros, which slows the check.
DRIFT = 0.04
# Memories of more levels than this stand only near the root, where each label costs an eigendecomposition.
SMALL_ROOT = 8
# Labels cost so little without a memory that there may always be this many.
PLAIN_LABELS = 48
# Where like qubits share an instrument, its coupling keeps so many binary digits. Fewer share more, and lose more.
COUPLING_BITS = 5
# In an unbroken layout, so many sites or more get a run of their own, whose labels span so many spreads of its key.
LONG_RUN, SPAN = 12, 6.6

# Which step a site takes: the mode's number, the entry, and the turn within it.
Place = tuple[int, Entry, int]


@dataclass(frozen=True)
class Layout:
    """A large root has about `root` labels at most. If the instruments are `shared`, none can be tuned.

    If it is `unbroken`, a mode meets each block of copies in one run, with as many labels as that takes.
    """

    shape: Shape
    signals: Sequence[Signal]
    grid: Grid
    root: int
    shared: bool = False
    unbroken: bool = False

    def grid_for(self, levels: int) -> Grid:
        return self.grid if levels > 1 else replace(self.grid, most=max(self.grid.most, PLAIN_LABELS))


@dataclass(frozen=True)
class Step:
    """A link that a site enters by. `levels` holds the diagonals that leave it, and `share` the site's information."""

    place: Place
    levels: Array
    share: float
    held: float


@dataclass(frozen=True)
class Memory:
    """A node, with its mode's weight, the information that it holds, and the step of its lattice."""

    node: int
    blocks: Array
    marks: Marks
    weight: float = 0.0
    held: float = 0.0
    step: float = 0.0

    @property
    def levels(self) -> int:
        return int(self.blocks.shape[-1])


class Part(NamedTuple):
    """A mode that was built apart, on some of the sites."""

    spelled: Spelled
    memory: Memory


class Builder:
    """Builds `chain`, with the `given` operators in place of first guesses.

    With a `ceiling`, the chain is a model for tuning: a mode is squared at most so often, and the sites that should
    enter earlier are amplified to make up for it. Each list of `parts` is merged into one more mode.
    """

    def __init__(
        self,
        side: Side,
        leaves: Sequence[Leaf],
        layout: Layout,
        given: Mapping[Place, Array],
        ceiling: int = 100,
        parts: Sequence[Sequence[Part]] = (),
    ) -> None:
        self.side, self.leaves, self.layout, self.given, self.ceiling = side, leaves, layout, given, ceiling
        self.chain, self.steps, self._known = Chain(side), dict[int, Step](), dict[tuple[int, int], Memory]()
        self._splitters: dict[tuple[int, int, bytes], Array] = {}
        self._unit = self._leaf(Leaf(np.eye(side.kinds, 1)[:, :, None], {}))
        held = [self._fold([partial(self._part, part) for part in some], 1) for some in parts]
        held += [self._mode(number, mode) for number, mode in enumerate(layout.shape.modes)]
        held += [self._site(site, 0) for site in layout.shape.whole]
        self.memory = reduce(lambda left, right: self._merge(left, right, 1, False), held)
        self.root = self.memory.blocks

    def _part(self, part: Part) -> Memory:
        self.chain.nodes.append(part.spelled)
        return replace(part.memory, node=len(self.chain.nodes) - 1, blocks=part.spelled.root)

    def _leaf(self, leaf: Leaf) -> Memory:
        self.chain.nodes.append(leaf)
        return Memory(len(self.chain.nodes) - 1, leaf.blocks[None], Marks(np.zeros(1), np.zeros(1), np.ones(1)))

    def _site(self, site: int, skipped: int) -> Memory:
        if (site, skipped) not in self._known:
            leaf = self.leaves[site]
            blocks = self.side.amplified(leaf.blocks, 2 ** (skipped / 2)) if skipped else leaf.blocks
            self._known[site, skipped] = self._leaf(replace(leaf, blocks=blocks))
        return self._known[site, skipped]

    def _mode(self, number: int, mode: Mode) -> Memory:
        ceiling, memory = self.ceiling if mode.levels > 1 else mode.height, self._unit
        by_height = {height: list(some) for height, some in groupby(mode.entries, lambda entry: entry.height)}
        for height in range(mode.height, -1, -1):
            if height < min(ceiling, mode.height):
                memory = self._merge(memory, memory, 2**height, True)
            places = [(number, entry, turn) for entry in by_height.get(height, ()) for turn in range(entry.times)]
            level = min(height, ceiling)
            if self.layout.unbroken and mode.levels > 1 and len(places) >= LONG_RUN:
                run = self._long_run(mode, places, level)
                memory = run if memory is self._unit else self._merge(memory, run, 2**level, True)
                continue
            count = -(-len(places) // mode.run(self.layout.grid.most))
            cut = [places[k * len(places) // count : (k + 1) * len(places) // count] for k in range(count)]
            runs = [partial(self._run, self._unit if k else memory, mode, some, level) for k, some in enumerate(cut)]
            memory = self._fold(runs, 2**level) if runs else memory
        return memory

    def _run(self, memory: Memory, mode: Mode, places: Sequence[Place], height: int) -> Memory:
        for place in places:
            memory = self._enter(memory, mode, place, height, self.layout.grid_for(mode.levels))
        return memory

    def _long_run(self, mode: Mode, places: Sequence[Place], height: int) -> Memory:
        """One lattice serves it all. It is fitted to the sites' keys, as the same few are rounded again and again."""
        grid, sites, variance = self.layout.grid, [], 0.0
        for site, times in Counter(entry.site for _, entry, _ in places).items():
            signal = self.layout.signals[site]
            basis = signal.basis(False)
            sites.append((marks_of(self.side, diagonals(dagger(basis) @ self.leaves[site].blocks @ basis)), times))
            variance += times * signal.usual
        labels = max(mode.labels_for(len(places)), grid.most)
        # Fitting may shrink the step by a quarter, and one below the finest would be replaced at once.
        step = fitted_step(sites, max(SPAN * variance**0.5 / labels, 1.4 * grid.finest / 2 ** (height / 2)))
        memory = replace(self._unit, step=step)
        for place in places:
            memory = self._enter(memory, mode, place, height, replace(grid, most=2 * labels))
        return memory

    def _fold(self, runs: Sequence[Callable[[], Memory]], uses: int) -> Memory:
        """Each run is built in its turn, so a subtree is listed without a gap, and a checker's worker can take it."""
        if len(runs) == 1:
            return runs[0]()
        return self._merge(
            self._fold(runs[: len(runs) // 2], uses), self._fold(runs[len(runs) // 2 :], uses), uses, True
        )

    def _splitter(self, levels: int, held: int, coupling: Array, basis: Array) -> Array:
        """For a memory that has `held` levels so far."""
        if self.layout.shared and len(basis) == 2:
            unit = 2.0 ** (frexp(np.abs(coupling).max())[1] - COUPLING_BITS)
            coupling = np.rint(coupling / unit) * unit + 0.0
        key = levels, held, coupling.tobytes() + basis.tobytes()
        kraus = self._splitters.get(key)
        if kraus is None:
            kraus = np.ascontiguousarray(beam_splitter(levels, coupling, basis)[:, :, : held * len(basis)])
            if self.layout.shared:
                self._splitters[key] = kraus
        return kraus

    def _enter(self, memory: Memory, mode: Mode, place: Place, height: int, grid: Grid) -> Memory:
        site, skipped = place[1].site, place[1].height - height
        leaf, signal = self._site(site, skipped), self.layout.signals[site]
        (coupling, weight), kraus = signal.coupling(mode.purity, memory.weight, 2**skipped), self.given.get(place)
        if kraus is None and mode.levels == 1:
            kraus = dagger(signal.basis(True))[:, None]
        elif kraus is None:
            kraus = self._splitter(mode.levels, memory.levels, coupling, signal.basis(False))
        cells = SiteStep(kraus, memory.blocks, self.chain.factors(leaf.node, leaf.blocks)).cells
        found, total = self._link(memory, leaf, kraus, None, cells, memory, 2**height, grid)
        share = signal.whole * 2**skipped / self.layout.grid.spread**2
        held = memory.held + share
        self.steps[found.node] = Step(
            place, diagonals(total).reshape(-1, self.side.kinds), share * 2**height, held * 2**height
        )
        return replace(found, weight=weight, held=held)

    def _merge(self, left: Memory, right: Memory, uses: int, mixed: bool) -> Memory:
        """Both memories side by side, or `mixed` into one mode."""
        grid, kraus = self.layout.grid_for(left.levels * right.levels), None
        if not mixed and left.levels * right.levels > SMALL_ROOT:
            grid = replace(grid, most=min(grid.most, self.layout.root))
        weights = np.maximum(np.outer(left.marks.weights, right.marks.weights), 1e-300)
        pools, marks, step = grid.sums(left.marks, right.marks, weights, max(left.step, right.step), uses)
        joint = Joint(pools, left.blocks, self.side.factors(right.blocks))
        if mixed and left.levels > 1:
            kraus = merger(left.levels, mixing_angle(left.weight, right.weight))
            turn = centring(self.side.pair(joint.cells(kraus).sum(axis=(0, 1)))[0], DRIFT) if uses > 1 else None
            kraus = kraus if turn is None else turn @ kraus
        pooled = replace(left, marks=marks, step=step)
        found = self._link(left, right, kraus, pools, joint.cells(kraus), pooled, uses, grid)[0]
        return replace(
            found, blocks=steadied(found.blocks)[0], weight=left.weight + right.weight, held=left.held + right.held
        )

    def _link(
        self,
        left: Memory,
        right: Memory,
        kraus: Array | None,
        pools: Array | None,
        cells: Array,
        pooled: Memory,
        uses: int,
        grid: Grid,
    ) -> tuple[Memory, Array]:
        """The new node, and the blocks that each operator leaves over all labels."""
        total, marks, step = cells.sum(axis=0), pooled.marks, pooled.step
        labels = np.arange(len(cells))[:, None]
        if len(total) > 1:
            outcomes = marks_of(self.side, traces(total))
            if grid.tells(outcomes, uses):
                labels, marks, step = grid.sums(marks, outcomes, self.side.moments(traces(cells)).weight, step, uses)
            else:
                labels = labels.repeat(len(total), axis=1)
        link = Link(left.node, right.node, kraus, pools, labels, uses)
        self.chain.nodes.append(link)
        blocks = added(link.adder, cells, cells.shape[2:])
        return replace(left, node=len(self.chain.nodes) - 1, blocks=blocks, marks=marks, step=step), total
