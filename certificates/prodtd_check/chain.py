"""The chained form that the rules `measurement` and `branches` share: complex blocks on a memory, for each label.

A merge takes a block W to Σ K(W ⊗ W′)K*, adds the results by label, and rounds.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from . import limits, reading, sharing, tree
from .chain_products import Merge, Row, cells, sums, whole
from .errors import Rejected, Unreadable
from .instance import Site
from .matrix import Matrix
from .record import Record

# So many of a node's blocks, from the first, are Hermitian.
HERMITIAN = 2
# An imaginary part of at most so many units is rounded to 0.
DUST = 4

ExactLeaf = Callable[[Record, Site, Any], tuple[list[Matrix], int]]


class Instrument(NamedTuple):
    """The Kraus operators are set one below another, so that Σ K*K is the stack's Gram matrix."""

    memory: int
    stack: Matrix

    def defect(self) -> Matrix:
        """I − Σ K*K."""
        limits.fit(self.stack.cols**2, 0)
        return Matrix.identity(self.stack.cols) - self.stack.dagger() @ self.stack


class Node(NamedTuple):
    """A block has a row for each label. `error` bounds Σ ‖exact − stored‖₁ over blocks and labels.

    `residual` serves `branches`. Units are 2^-bits.
    """

    memory: int
    blocks: list[list[Row]]
    error: int
    residual: int

    @property
    def labels(self) -> int:
        return len(self.blocks[0])

    def bits(self) -> int:
        """The length of the longest stored integer."""
        return max(max(max(map(max, block)), -min(map(min, block))) for block in self.blocks).bit_length()

    def is_real(self) -> bool:
        return not any(any(row[len(row) // 2 :]) for block in self.blocks for row in block)

    def matrices(self, label: int, bits: int) -> list[Matrix]:
        size = self.memory
        limits.spend((8 * size**2 + 40) * len(self.blocks))
        return [
            Matrix(size, size, *whole(block[label], size, index < HERMITIAN), 1 << bits)
            for index, block in enumerate(self.blocks)
        ]


def instrument(given: Any, name: str, columns: int | None, real: bool) -> Instrument:
    memory = reading.integer(given.get("memory"), f"the memory of {name}", 1, limits.MEMORY)
    stack = reading.matrix(given.get("kraus"), f"the Kraus operators of {name}", None, columns, real)
    if stack.rows % memory:
        raise Rejected(f"each Kraus operator of {name} must have {memory} rows")
    if stack.cols > limits.JOINED:
        raise Rejected(f"{name} acts on more levels than the limit of {limits.JOINED}")
    return Instrument(memory, stack)


class Table:
    """The entries of a step's table that some nodes name. Each is read when it is first used."""

    def __init__(self, listed: list[Any], nodes: list[Any]) -> None:
        self.length, named = len(listed), (node.get("instrument") for node in nodes)
        self.entries = {k: listed[k] for k in named if type(k) is int and 0 <= k < len(listed)}

    def of(self, node: Any, name: str) -> Instrument:
        k = reading.integer(node["instrument"], f"the instrument of {name}", 0, self.length - 1)
        if not isinstance(self.entries[k], Instrument):
            self.entries[k] = instrument(self.entries[k], f"instrument {k}", None, False)
        found: Instrument = self.entries[k]
        return found


def evaluate(
    sites: list[Site],
    step: Any,
    bits: int,
    record: Record,
    confirm: Callable[[Record, Instrument, str], None],
    leaf_keys: str,
    exact_leaf: ExactLeaf,
) -> tuple[Node, list[int]]:
    """The root and each site's uses. `confirm` tests an instrument. `exact_leaf` gives a leaf's blocks and residual."""
    listed = reading.items(step["instruments"], "the instruments")
    list(sharing.each("the instruments", record, partial(_confirm_all, confirm), sharing.pieces(listed)))

    def makers(nodes: list[Any]) -> tree.Makers[Node]:
        table = Table(listed, nodes)
        return partial(_leaf, table, bits, leaf_keys, exact_leaf), partial(_inner, table, bits)

    return tree.evaluate(sites, step["nodes"], record, makers)


def _confirm_all(confirm: Callable[[Record, Instrument, str], None], record: Record, start: int, listed: Any) -> None:
    for k, given in enumerate(listed, start):
        name = f"instrument {k}"
        confirm(record, instrument(reading.fields(given, name, "memory kraus"), name, None, False), name)


def _leaf(table: Table, bits: int, keys: str, exact_leaf: ExactLeaf, record: Record, site: Site, node: Any) -> Node:
    name, acts = f"the leaf of {site.name}", "instrument" in node
    reading.fields(node, name, keys + " instrument shifts" * acts, "labels" * acts)
    matrices, residual = exact_leaf(record, site, node)
    size = matrices[0].rows
    limits.keep(2 * size**2 * len(matrices), bits + 100)
    limits.divide(sum(x.size()[0] for x in matrices), bits, max(x.den.bit_length() for x in matrices))
    limits.spend(5 * size**2 * len(matrices))
    blocks = [
        [[(part[r * size + s] << bits) // x.den for part in (x.re, x.im) for r, s in cells(size, k < HERMITIAN)]]
        for k, x in enumerate(matrices)
    ]
    plain = _rounded(Node(size, blocks, 0, residual), bits, name)
    unit = Node(1, [[[1 << bits, 0]] for _ in blocks], 0, 0)
    return _merge(table.of(node, name), bits, unit, plain, node, name) if acts else plain


def _inner(table: Table, bits: int, _: Record, left: Node, right: Node, node: Any, name: str) -> Node:
    reading.fields(node, name, "left right instrument shifts", "pools labels")
    return _merge(table.of(node, name), bits, left, right, node, name)


def _merge(acting: Instrument, bits: int, left: Node, right: Node, node: Any, name: str) -> Node:
    memory, stack = acting
    if stack.cols != left.memory * right.memory:
        raise Rejected(f"the instrument of {name} must act on {left.memory * right.memory} levels")
    pairs = _pools(left, right, node, name)
    targets, labels = _targets(len(pairs), stack.rows // memory, node, name)
    limits.spend(2 * len(stack.re) + 6 * (left.labels * left.memory**2 + right.labels * right.memory**2) + 1500)
    limits.spend(len(left.blocks) * labels * (2 * memory**2 + 20), bits)
    limits.keep(len(left.blocks) * (2 * memory**2 + 2) * labels, bits)
    rows = [(stack.re[i : i + stack.cols], stack.im[i : i + stack.cols]) for i in range(0, len(stack.re), stack.cols)]
    operators = [rows[i : i + memory] for i in range(0, len(rows), memory)]
    parts = 1 if left.is_real() and right.is_real() and not any(stack.im) else 2
    # A label sums so many products of two entries of K and two stored entries, with 8 real terms in either part.
    terms = 8 * stack.cols**2 * len(operators) * left.labels * right.labels
    lengths, short = (left.bits(), right.bits()), stack.bits()
    width = (sum(lengths) + 2 * short + terms.bit_length()) // 8 + 1
    limits.fit(4 * memory**2 * min(labels, len(pairs) * len(operators)), 8 * width)
    merge = Merge(operators, left.memory, right.memory, pairs, targets, parts, width, max(lengths), short)
    dropped, blocks = bits + 2 * (stack.den.bit_length() - 1), []
    for index, (x, y) in enumerate(zip(left.blocks, right.blocks, strict=True)):
        found, length = sums(merge, x, y, index < HERMITIAN), 2 * len(cells(memory, index < HERMITIAN))
        floors = ([part >> dropped for part in found.get(label, ())] for label in range(labels))
        blocks.append([row + [0] * (length - len(row)) for row in floors])
    error, residual = (tree.joint_error(a, b, bits) for a, b in zip(left[2:], right[2:], strict=True))
    return _rounded(Node(memory, blocks, error, residual), bits, name)


def _pools(left: Node, right: Node, node: Any, name: str) -> list[list[tuple[int, int]]]:
    """The pairs of labels in each pool."""
    limits.spend(5 * left.labels * right.labels)
    limits.keep(4 * left.labels * right.labels, 0)
    if "pools" in node:
        found = tree.grouping(node["pools"], f"the pools of {name}", left.labels, right.labels)
    else:
        found = [i + j for i in range(left.labels) for j in range(right.labels)]
    pairs: list[list[tuple[int, int]]] = [[] for _ in range(max(found) + 1)]
    for place, pool in enumerate(found):
        pairs[pool].append(divmod(place, right.labels))
    return pairs


def _targets(pools: int, operators: int, node: Any, name: str) -> tuple[list[list[int]], int]:
    """For each operator, the new label of each pool; and how many labels there are."""
    shifts = reading.integers(node["shifts"], f"the shifts of {name}", operators)
    if min(shifts) < 0:
        raise Rejected(f"the shifts of {name} must not be negative")
    positions = pools + max(shifts)
    if positions > limits.POSITIONS:
        raise Unreadable(f"{name} has more positions than the limit of {limits.POSITIONS}")
    limits.spend(positions + pools * operators)
    limits.keep(positions + pools * operators, 0)
    labels = tree.groups(node["labels"], f"the labels of {name}", positions) if "labels" in node else range(positions)
    return [list(labels[shift : shift + pools]) for shift in shifts], max(labels) + 1


def _rounded(node: Node, bits: int, name: str) -> Node:
    """Clear the imaginary dust, and add what rounding cost: under 1 + (1 + DUST) units for each entry."""
    for block in node.blocks:
        for row in block:
            if any(im := row[len(row) // 2 :]):
                row[len(im) :] = [0 if -DUST <= part <= DUST else part for part in im]
    error = node.error + (2 + DUST) * node.memory**2 * len(node.blocks) * node.labels
    if max(error, node.residual) > 1 << bits:
        raise Rejected(f"{name}: the rounding error or the residual is above 1, so nothing follows")
    return node._replace(error=error)
