"""A chain in doubles: its nodes' blocks, and the gradient of any function of its root.

Blocks have the axes (label, kind, level, level). A gradient G is such that the function changes by Re Σ G·dx, so
it passes through a linear map by the plain transpose.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .side import Array, Leaf, Side, Spelled, dagger, traces

# A bound on the relative error of one link in doubles, against the same sums of absolute values.
ROUNDOFF = 2e-14
# Up to this many entries, a dense matrix adds labels faster than a sparse one.
DENSE_ADDER = 600


@dataclass(frozen=True)
class Link:
    """The merge of two earlier nodes, which the root uses `uses` times.

    `kraus` has the axes (operator, level, joint level), and is None if both memories are kept whole. `pools` gives the
    pool of each pair of labels. It is None if the right node is a leaf, and the pools are the left node's labels.
    `labels` gives the new label of each pool and operator.
    """

    left: int
    right: int
    kraus: Array | None
    pools: Array | None
    labels: Array
    uses: int

    @cached_property
    def adder(self) -> Any:
        return adder(self.labels.ravel(), np.arange(self.labels.size), int(self.labels.max()) + 1)


@dataclass
class Chain:
    """Node 0 is the unit, from which each memory starts, and the last node is the root.

    A node that is `Spelled` is a whole chain on other sites, which is used once.
    """

    side: Side
    nodes: list[Leaf | Spelled | Link] = field(default_factory=list)
    _factors: dict[int, Array] = field(default_factory=dict)

    def factors(self, index: int, blocks: Array) -> Array:
        """Those of a node with these blocks. A leaf's never change."""
        if isinstance(self.nodes[index], Link):
            return self.side.factors(blocks)
        if index not in self._factors:
            self._factors[index] = self.side.factors(blocks)
        return self._factors[index]

    def with_operators(self, operators: Mapping[int, Array]) -> "Chain":
        changed = {index: replace(link, kraus=operators[index]) for index, link in self.links() if index in operators}
        return Chain(self.side, [changed.get(index, node) for index, node in enumerate(self.nodes)])

    def links(self) -> list[tuple[int, Link]]:
        return [(index, node) for index, node in enumerate(self.nodes) if isinstance(node, Link)]


def adder(rows: Array, columns: Array, height: int) -> Any:
    """The matrix with a 1 at each of these places."""
    shape = height, int(columns.max()) + 1
    if shape[0] * shape[1] <= DENSE_ADDER:
        dense = np.zeros(shape)
        dense[rows, columns] = 1
        return dense
    # SciPy is slow to load, and many runs never come here.
    from scipy.sparse import csr_array

    starts = np.concatenate([[0], np.bincount(rows, minlength=height).cumsum()])
    ones = (np.ones(len(rows)), columns[rows.argsort(kind="stable")], starts)
    return csr_array(ones, shape=shape)


def added(matrix: Any, rows: Array, shape: tuple[int, ...]) -> Array:
    """The matrix times `rows`, each of which has this shape."""
    flat = np.ascontiguousarray(rows).reshape(matrix.shape[1], -1)
    sums: Array = matrix @ flat.view(float)
    return np.ascontiguousarray(sums).view(flat.dtype).reshape(-1, *shape)


def _terms(kind: int, size: int = 1) -> slice:
    return slice(kind * (kind + 1) // 2 * size, (kind + 1) * (kind + 2) // 2 * size)


class SiteStep:
    """A leaf joins a memory. All labels pass through one matrix, and `cells` holds them by label and operator."""

    def __init__(self, kraus: Array, left: Array, factors: Array) -> None:
        (count, levels, _), (labels, kinds, n, _), d = kraus.shape, left.shape, factors.shape[-1]
        self.shape, self.left, self.factors = (count, levels, n, d), left.reshape(labels, -1), factors[0]
        self.product = (kraus.reshape(-1, d) @ self.factors).reshape(-1, count, levels * n, d)
        self.adjoint = kraus.conj().reshape(self.shape).transpose(0, 3, 2, 1).reshape(count, d, -1)
        maps = (self.product @ self.adjoint).reshape(-1, count, levels, n * n, levels)
        self.maps = maps.transpose(0, 3, 1, 2, 4).reshape(-1, count * levels**2)
        self.cells = np.empty((labels, count, kinds, levels, levels), np.result_type(left, maps))
        for kind in range(kinds):
            found = self.left[:, : (kind + 1) * n * n] @ self.maps[_terms(kind, n * n)]
            self.cells[:, :, kind] = found.reshape(labels, count, levels, levels)

    def back(self, gradient: Array, labels: Array, tuned: bool) -> tuple[Array, Array | None]:
        """The gradients for the left blocks and, if they are tuned, for the operators."""
        count, levels, n, d = self.shape
        dtype = np.result_type(gradient, self.left, self.maps)
        left, maps = np.zeros(self.left.shape, dtype), np.empty(self.maps.shape, dtype)
        for kind in range(gradient.shape[1]):
            cells, terms = gradient[:, kind][labels].reshape(len(labels), -1), _terms(kind, n * n)
            left[:, : (kind + 1) * n * n] += cells @ self.maps[terms].T
            if tuned:
                np.matmul(self.left[:, : (kind + 1) * n * n].T, cells, out=maps[terms])
        left = left.reshape(len(labels), -1, n, n)
        if not tuned:
            return left, None
        maps = (
            maps.reshape(-1, n * n, count, levels, levels)
            .transpose(0, 2, 3, 1, 4)
            .reshape(-1, count, levels * n, n * levels)
        )
        product = (maps @ self.adjoint.swapaxes(1, 2)).reshape(len(maps), -1, d)
        first = (product @ self.factors.swapaxes(1, 2)).sum(axis=0).reshape(self.shape)
        second = (self.product.swapaxes(2, 3) @ maps).sum(axis=0).reshape(count, d, n, levels).transpose(0, 3, 2, 1)
        return left, (first + second.conj()).reshape(count, levels, -1)


class Joint:
    """Two memories side by side. `blocks` holds them by pool."""

    def __init__(self, pools: Array, left: Array, factors: Array) -> None:
        (labels, kinds, n, _), (others, _, m, _), count = left.shape, factors.shape, int(pools.max()) + 1
        places = (pools * labels + np.arange(labels)[:, None]).ravel()
        self.matrix, self.left = adder(places, np.tile(np.arange(others), labels), count * labels), left
        self.partners = added(self.matrix, factors, factors.shape[1:]).reshape(count, labels, -1, m * m)
        self.blocks = np.empty((count, kinds, n * m, n * m), np.result_type(left, factors))
        self.shape = (count, n, m)
        for kind in range(kinds):
            found = left[:, : kind + 1].reshape(-1, n * n).T @ self._partners(kind)
            self.blocks[:, kind] = found.reshape(count, n, n, m, m).swapaxes(2, 3).reshape(count, n * m, -1)

    def _partners(self, kind: int) -> Array:
        return self.partners[:, :, _terms(kind)].reshape(len(self.partners), -1, self.partners.shape[-1])

    def cells(self, kraus: Array | None) -> Array:
        """By pool and operator."""
        if kraus is None:
            return self.blocks[:, None]
        half = (kraus.reshape(-1, kraus.shape[-1]) @ self.blocks).reshape(*self.blocks.shape[:2], *kraus.shape)
        found: Array = half @ dagger(kraus)
        return found.swapaxes(1, 2)

    def back(self, cells: Array, kraus: Array | None) -> tuple[Array, Array]:
        """The gradients for the left blocks and for the factors."""
        (count, n, m), joint = self.shape, cells[:, 0]
        if kraus is not None:
            half = (cells.swapaxes(1, 2) @ kraus.conj()).reshape(count, cells.shape[2], -1, n * m)
            joint = kraus.reshape(-1, n * m).T @ half
        dtype = np.result_type(joint, self.blocks)
        left, partners = np.zeros(self.left.shape, dtype), np.empty(self.partners.shape, dtype)
        for kind in range(joint.shape[1]):
            found = joint[:, kind].reshape(count, n, m, n, m).swapaxes(2, 3).reshape(count, n * n, m * m)
            left[:, : kind + 1] += (
                (self._partners(kind) @ found.swapaxes(1, 2)).sum(axis=0).reshape(len(left), -1, n, n)
            )
            spread = self.left[:, : kind + 1].reshape(-1, n * n) @ found
            partners[:, :, _terms(kind)] = spread.reshape(count, len(left), -1, m * m)
        return left, added(self.matrix.T, partners, (partners.shape[2], m, m))


def steadied(blocks: Array) -> tuple[Array, float]:
    """The blocks divided by the trace of ρ, and that trace. Each squaring would double its drift from 1."""
    trace = float(traces(blocks[:, 0]).real.sum())
    return blocks / trace, trace


class Pass:
    """The blocks of a chain's nodes, with other operators at some links. Those `settled` are taken as given."""

    def __init__(
        self,
        chain: Chain,
        operators: Mapping[int, Array],
        settled: Mapping[int, Array] | None = None,
        keep: bool = True,
    ) -> None:
        """Without `keep`, only the root's blocks stay in memory, and there is no gradient."""
        self.chain, self.operators, self.blocks = chain, operators, dict(settled or {})
        self.steps: dict[int, SiteStep | tuple[Joint, float]] = {}
        last_use = {child: index for index, link in chain.links() for child in (link.left, link.right)}
        for index, node in enumerate(chain.nodes):
            if index in self.blocks:
                continue
            if not isinstance(node, Link):
                self.blocks[index] = node.blocks[None] if isinstance(node, Leaf) else node.root
                continue
            kraus, left, right = operators.get(index, node.kraus), self.blocks[node.left], self.blocks[node.right]
            self.blocks[index], step = _joined(node, kraus, left, chain.factors(node.right, right))
            if node.pools is not None:
                self.blocks[index], trace = steadied(self.blocks[index])
            if keep:
                self.steps[index] = step if isinstance(step, SiteStep) else (step, trace)
            else:
                self._forget([child for child in {node.left, node.right} if last_use[child] == index])
        self.root = self.blocks[len(chain.nodes) - 1]

    def _forget(self, nodes: Sequence[int]) -> None:
        for node in nodes:
            del self.blocks[node]

    def back(self, root: Array, tuned: Collection[int] = (), doubts: list[float] | None = None) -> dict[int, Array]:
        """The gradients for the operators of the `tuned` links, from that for the root.

        `doubts` receives for each link a bound, to first order, on how far its roundoff has moved the function.
        """
        side, gradients, found = self.chain.side, {len(self.chain.nodes) - 1: root}, {}
        for index, step in reversed(self.steps.items()):
            link, gradient = self.chain.nodes[index], gradients.pop(index)
            assert isinstance(link, Link)
            kraus, size = self.operators.get(index, link.kraus), np.abs(gradient) if doubts is not None else None
            if isinstance(step, SiteStep):
                left, operators = step.back(gradient, link.labels, index in tuned)
                children = [(link.left, left)]
                if operators is not None:
                    found[index] = operators
            else:
                drift, gradient = (gradient * self.blocks[index]).real.sum(), gradient / step[1]
                gradient[:, 0] -= drift / step[1] * np.eye(gradient.shape[-1])
                left, factors = step[0].back(gradient[link.labels], kraus)
                both = (side.rule.T @ factors.reshape(*factors.shape[:2], -1)).reshape(
                    len(factors), -1, *factors.shape[2:]
                )
                children = [(link.left, left), (link.right, both[:, : side.kinds] + dagger(both[:, side.kinds :]))]
            if doubts is not None:
                sizes = np.abs(self.blocks[link.left]), side.factors(np.abs(self.blocks[link.right]))
                most = _joined(link, None if kraus is None else np.abs(kraus), *sizes)[0]
                doubts.append(ROUNDOFF * float(((size + np.abs(gradient)) * most).sum()))
            for child, part in children:
                gradients[child] = gradients[child] + part if child in gradients else part
        return found


def _joined(link: Link, kraus: Array | None, left: Array, factors: Array) -> tuple[Array, SiteStep | Joint]:
    step: SiteStep | Joint
    if link.pools is None:
        assert kraus is not None
        step = SiteStep(kraus, left, factors)
        cells = step.cells
        del step.cells
    else:
        step = Joint(link.pools, left, factors)
        cells = step.cells(kraus)
    return added(link.adder, cells, cells.shape[2:]), step
