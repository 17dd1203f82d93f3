"""Round a chain's instruments for the certificate, and predict its root from the rounded ones."""

from collections.abc import Callable
from fractions import Fraction
from math import isqrt

import numpy as np

from ....arithmetic import precise, witness
from ....arithmetic.exact import log2_ceil
from ..nodes import Witness
from .links import ROUNDOFF, Chain, Link, Pass
from .side import Array, Fixed, Leaf, Spelled

# Up to this many places, an instrument in doubles is complete enough to be rounded as it is.
DOUBLE_BITS = 40
# Roundoff of at most this share of the scale is not worth a closer bound.
PLAIN_DOUBT = 1e-6


def spelled(chain: Chain, objective: Callable[[Array], tuple[float, Array]]) -> Spelled:
    side, links = chain.side, chain.links()
    allowed, lost, rounded = side.loss_allowed() / (len(links) or 1), Fraction(0), {}
    for index, link in links:
        if link.kraus is not None:
            rounded[index], loss = _contraction(link.kraus.reshape(-1, link.kraus.shape[-1]), allowed / link.uses)
            lost += loss * link.uses
    operators = {i: _doubles(rounded[i]).reshape(link.kraus.shape) for i, link in links if link.kraus is not None}
    uses = 1 + sum(link.uses for _, link in links)
    # A measurement keeps trace norms small, and so its errors. A branch's blocks can be large where its dual is small.
    plain = side.sign < 0 and 100 * ROUNDOFF * uses <= PLAIN_DOUBT
    found, doubts = Pass(chain, operators, keep=not plain), [100 * ROUNDOFF * uses] * plain
    if not plain:
        found.back(objective(found.root)[1], doubts=doubts)
    table, nodes, cells = _nodes(chain, rounded)
    # Each node's rounding costs 6 units a cell. A leaf may be rounded twice, and doubling covers products of errors.
    units = 12 * side.kinds * (cells + 3 * side.entries)
    return Spelled(table, nodes, found.root, lost, units, uses, 4 * sum(doubts))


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


def _nodes(chain: Chain, rounded: dict[int, Fixed]) -> tuple[list[Witness], list[Witness], int]:
    """The instruments, the nodes, and how many cells they round over all their uses."""
    table: dict[str, tuple[int, Witness]] = {}
    nodes: list[Witness] = []
    places: dict[int, int] = {}
    levels = {index: node.levels for index, node in enumerate(chain.nodes) if isinstance(node, Leaf)}

    def instrument(stack: Fixed, memory: int, labels: Array) -> Witness:
        kraus = witness.fixed_matrix(
            stack.re.ravel().tolist(), stack.im.ravel().tolist(), stack.re.shape[1], stack.bits
        )
        entry = {"memory": memory, "kraus": kraus}
        fields = {"instrument": table.setdefault(repr(entry), (len(table), entry))[0]}
        if not labels.any() and len(labels) == 1:
            return fields | {"shifts": witness.integers([0] * labels.size)}
        shifts = witness.integers(range(0, labels.size, len(labels)))
        return fields | {"shifts": shifts, "labels": witness.integers(labels.T.ravel().tolist())}

    def place(index: int) -> int:
        """A leaf is listed just before its first use."""
        if index not in places:
            leaf = chain.nodes[index]
            assert isinstance(leaf, Leaf)
            nodes.append(leaf.fields | (instrument(leaf.turn, leaf.levels, np.zeros((1, 1))) if leaf.turn else {}))
            places[index] = len(nodes) - 1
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
            "left": len(nodes) - left,
            "right": len(nodes) - right,
            **instrument(stack, levels[index], link.labels),
        }
        return fields if link.pools is None else fields | {"pools": witness.integers(link.pools.ravel().tolist())}

    cells = 0
    for index, link in chain.links():
        node = merge(index, link)
        nodes.append(node)
        places[index] = len(nodes) - 1
        cells += link.uses * (int(link.labels.max()) + 1) * levels[index] ** 2
    place(len(chain.nodes) - 1)
    if not table:
        instrument(Fixed(np.ones((1, 1), object), np.zeros((1, 1), object), 0), 1, np.zeros((1, 1)))
    return [entry for _, entry in table.values()], nodes, cells
