"""Round a chain's instruments for the certificate, and predict its root from the rounded ones."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import isqrt

import numpy as np

from ....arithmetic import precise, witness
from ....arithmetic.exact import log2_ceil
from ....arithmetic.witness import Fragment
from ..nodes import Witness
from .links import ROUNDOFF, Chain, Link, Pass
from .side import Array, Fixed, Leaf, Spelled

# Up to this many places, an instrument in doubles is complete enough to be rounded as it is.
DOUBLE_BITS = 40
# Roundoff of at most this share of the scale is not worth a closer bound.
PLAIN_DOUBT = 1e-6
_INSTRUMENT = re.compile(rb'("instrument":)([0-9]+)')


def spelled(chain: Chain, objective: Callable[[Array], tuple[float, Array]], share: Fraction = Fraction(1)) -> Spelled:
    """A chain that is a part of another has its `share` of the sites. The parts may lose as much as their merges."""
    side, links = chain.side, chain.links()
    parts = [node for node in chain.nodes if isinstance(node, Spelled)]
    allowed = side.loss_allowed() * share / (len(links) or 1) / (2 if parts or share < 1 else 1)
    lost, rounded, operators = sum((part.lost for part in parts), Fraction(0)), {}, {}
    known: dict[tuple[int, int], tuple[Fixed, Fraction, Array]] = {}
    for index, link in links:
        if link.kraus is not None:
            if (key := (id(link.kraus), link.uses)) not in known:
                stack, loss = _contraction(link.kraus.reshape(-1, link.kraus.shape[-1]), allowed / link.uses)
                known[key] = stack, loss * link.uses, _doubles(stack).reshape(link.kraus.shape)
            rounded[index], loss, operators[index] = known[key]
            lost += loss
    uses = 1 + sum(link.uses for _, link in links)
    # A measurement keeps trace norms small, and so its errors. A branch's blocks can be large where its dual is small.
    plain = side.sign < 0 and 100 * ROUNDOFF * uses <= PLAIN_DOUBT * float(share) ** 0.5
    found, doubts = Pass(chain, operators, keep=not plain), [100 * ROUNDOFF * uses] * plain
    if not plain:
        found.back(objective(found.root)[1], doubts=doubts)
    table, nodes, cells = _nodes(chain, rounded)
    cells, uses = cells + sum(part.cells for part in parts), uses + sum(part.uses for part in parts)
    return Spelled(table, nodes, found.root, lost, cells, uses, 4 * sum(doubts) + sum(part.doubt for part in parts))


def as_part(whole: Spelled) -> Spelled:
    """With one fragment for each instrument and one for all nodes, as a larger chain takes it."""
    return replace(whole, instruments=[Fragment.of([x]) for x in whole.instruments], nodes=[Fragment.of(whole.nodes)])


def _renumbered(nodes: Fragment, numbers: list[int]) -> Fragment:
    return replace(nodes, text=_INSTRUMENT.sub(lambda found: found[1] + b"%d" % numbers[int(found[2])], nodes.text))


def _contraction(stack: Array, allowed: Fraction) -> tuple[Fixed, Fraction]:
    """An isometry, rounded and shrunk so that Σ K*K ⪯ I, and a bound at most `allowed` on the weight that it loses."""
    if (stack == np.rint(stack.real)).all():
        return Fixed(stack.real.astype(int).astype(object), np.zeros(stack.shape, object), 0), Fraction(0)
    # Rounding moves the matrix by under √(entries/2) units in norm.
    shrink = isqrt(stack.size) + 2
    bits = log2_ceil(4 * shrink / allowed)
    if bits <= DOUBLE_BITS:
        stack = stack + stack @ (np.eye(stack.shape[1]) - stack.conj().T @ stack) / 2
        re, im = (
            np.rint(part * (2.0**bits - shrink)).astype(np.int64).astype(object) for part in (stack.real, stack.imag)
        )
    else:
        with precise.precision(bits + 32):
            parts = precise.to_fixed(precise.orthonormalised(precise.from_array(stack)) * (2**bits - shrink), 0)
        re, im = (np.array(part, object).reshape(stack.shape) for part in parts)
    return Fixed(re, im, bits), Fraction(4 * shrink, 2**bits)


def _doubles(a: Fixed) -> Array:
    re: Array = (a.re / 2**a.bits).astype(float)
    return re + 1j * (a.im / 2**a.bits).astype(float) if a.im.any() else re


def _product(a: Fixed, b: Fixed) -> Fixed:
    return Fixed(a.re @ b.re - a.im @ b.im, a.re @ b.im + a.im @ b.re, a.bits + b.bits)


def _nodes(chain: Chain, rounded: dict[int, Fixed]) -> tuple[list[Witness | Fragment], list[Witness | Fragment], int]:
    """The instruments, the nodes, and how many cells they round over all their uses."""
    table: dict[str | bytes, tuple[int, Witness | Fragment]] = {}
    nodes: list[Witness | Fragment] = []
    places: dict[int, int] = {}
    count = 0
    levels = {
        index: node.levels if isinstance(node, Leaf) else node.root.shape[-1]
        for index, node in enumerate(chain.nodes)
        if not isinstance(node, Link)
    }
    shared: dict[int, int] = {id(stack): -1 for stack in rounded.values()}

    def listed(entry: Witness | Fragment) -> int:
        return table.setdefault(entry.text if isinstance(entry, Fragment) else repr(entry), (len(table), entry))[0]

    def add(index: int, node: Witness | Fragment) -> None:
        nonlocal count
        nodes.append(node)
        count += node.count if isinstance(node, Fragment) else 1
        places[index] = count - 1

    def instrument(stack: Fixed, memory: int, labels: Array) -> Witness:
        if (number := shared.get(id(stack), -1)) < 0:
            re, im = stack.re.ravel().tolist(), stack.im.ravel().tolist()
            number = listed({"memory": memory, "kraus": witness.fixed_matrix(re, im, stack.re.shape[1], stack.bits)})
            if id(stack) in shared:
                shared[id(stack)] = number
        fields = {"instrument": number}
        if not labels.any() and len(labels) == 1:
            return fields | {"shifts": witness.integers([0] * labels.size)}
        shifts = witness.integers(range(0, labels.size, len(labels)))
        return fields | {"shifts": shifts, "labels": witness.integers(labels.T.ravel().tolist())}

    def place(index: int) -> int:
        """A leaf or a part is listed just before its first use."""
        if index not in places:
            leaf = chain.nodes[index]
            if isinstance(leaf, Spelled):
                (part,) = leaf.nodes
                assert isinstance(part, Fragment)
                add(index, _renumbered(part, list(map(listed, leaf.instruments))))
            else:
                assert isinstance(leaf, Leaf)
                add(index, leaf.fields | (instrument(leaf.turn, leaf.levels, np.zeros((1, 1))) if leaf.turn else {}))
        return places[index]

    def merge(index: int, link: Link) -> Witness:
        size, leaf = levels[link.left] * levels[link.right], chain.nodes[link.right]
        levels[index] = size if link.kraus is None else link.kraus.shape[1]
        stack = rounded.get(index) or Fixed(np.eye(size, dtype=object), np.zeros((size, size), object), 0)
        if link.left == 0 and isinstance(leaf, Leaf):
            return leaf.fields | instrument(
                _product(stack, leaf.turn) if leaf.turn else stack, levels[index], link.labels
            )
        left, right = place(link.left), place(link.right)
        fields = {
            "left": count - left,
            "right": count - right,
            **instrument(stack, levels[index], link.labels),
        }
        return fields if link.pools is None else fields | {"pools": witness.integers(link.pools.ravel().tolist())}

    cells = 0
    for index, link in chain.links():
        add(index, merge(index, link))
        cells += link.uses * (int(link.labels.max()) + 1) * levels[index] ** 2
    place(len(chain.nodes) - 1)
    if not table:
        instrument(Fixed(np.ones((1, 1), object), np.zeros((1, 1), object), 0), 1, np.zeros((1, 1)))
    return [entry for _, entry in table.values()], nodes, cells
