"""The chained form that the rules `measurement` and `branches` share: complex blocks on a memory, for each label.

A merge takes a block W to Σ K(W ⊗ W′)K* and adds the labels. That is a convolution over labels, so each entry's labels
are packed into one long integer, in slots that no sum can overflow, and one product serves them all.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import mul, neg
from typing import Any, NamedTuple

from . import limits, reading, tree
from .errors import Rejected, Unreadable
from .instance import Site
from .matrix import Matrix

# The real parts of a block's entries row by row, and then the imaginary parts. Each is a list over the labels.
Block = list[list[int]]
# A row of an operator, cut by the left factor's index: the nonzero pieces, each as real and then imaginary parts.
Row = list[tuple[int, list[int]]]

# So many of a node's blocks, from the first, are Hermitian.
HERMITIAN = 2


class Instrument(NamedTuple):
    """The Kraus operators are set one below another, so that Σ K*K is the stack's Gram matrix."""

    memory: int
    stack: Matrix

    def defect(self) -> Matrix:
        """I − Σ K*K."""
        limits.keep(2 * self.stack.cols**2, 2 * self.stack.den.bit_length())
        return Matrix.identity(self.stack.cols) - self.stack.dagger() @ self.stack


class Node(NamedTuple):
    """`error` bounds Σ ‖exact − stored‖₁ over blocks and labels. `residual` serves `branches`. Units are 2^-bits."""

    memory: int
    blocks: list[Block]
    error: int
    residual: int

    @property
    def labels(self) -> int:
        return len(self.blocks[0][0])

    def bits(self) -> int:
        """The length of the longest stored integer."""
        return max(max(max(entry), -min(entry)) for block in self.blocks for entry in block).bit_length()

    def matrices(self, label: int, bits: int) -> list[Matrix]:
        cells, size = self.memory**2, self.memory
        limits.spend(2 * cells * len(self.blocks), 0, 0)
        parts = ([entry[label] for entry in block] for block in self.blocks)
        return [Matrix(size, size, part[:cells], part[cells:], 1 << bits) for part in parts]


def instrument(given: Any, name: str, columns: int | None, real: bool) -> Instrument:
    memory = reading.integer(given.get("memory"), f"the memory of {name}", 1, limits.MEMORY)
    stack = reading.matrix(given.get("kraus"), f"the Kraus operators of {name}", None, columns, real)
    if stack.rows % memory:
        raise Rejected(f"each Kraus operator of {name} must have {memory} rows")
    if stack.cols > limits.JOINED:
        raise Rejected(f"{name} acts on more levels than the limit of {limits.JOINED}")
    return Instrument(memory, stack)


def instruments(step: Any) -> dict[str, Instrument]:
    """The step's table, each entry under its name in messages."""
    listed = {f"instrument {k}": given for k, given in enumerate(reading.items(step["instruments"], "the instruments"))}
    return {
        name: instrument(reading.fields(given, name, "memory kraus"), name, None, False)
        for name, given in listed.items()
    }


def evaluate(
    sites: list[Site],
    nodes: Any,
    table: Sequence[Instrument],
    bits: int,
    leaf_keys: str,
    exact_leaf: Callable[[Site, Any], tuple[list[Matrix], int]],
) -> tuple[Node, list[int]]:
    """The root and each site's uses. `exact_leaf` gives a leaf's blocks and its residual."""

    def leaf(site: Site, node: Any) -> Node:
        name, acts = f"the leaf of {site.name}", "instrument" in node
        reading.fields(node, name, leaf_keys + " instrument shifts" * acts, "labels" * acts)
        matrices, residual = exact_leaf(site, node)
        size = matrices[0].rows
        limits.keep(2 * size**2 * len(matrices), bits + 600)
        limits.spend(2 * size**2 * len(matrices), bits, max(x.den.bit_length() for x in matrices))
        blocks = [[[(part << bits) // x.den] for part in x.re + x.im] for x in matrices]
        plain = _rounded(Node(size, blocks, 0, residual), bits, name)
        unit = Node(1, [[[1 << bits], [0]] for _ in blocks], 0, 0)
        return _merge(table, bits, unit, plain, node, name) if acts else plain

    def merge(left: Node, right: Node, node: Any, name: str) -> Node:
        reading.fields(node, name, "left right instrument shifts", "stride labels")
        return _merge(table, bits, left, right, node, name)

    return tree.evaluate(sites, nodes, leaf, merge)


def _merge(table: Sequence[Instrument], bits: int, left: Node, right: Node, node: Any, name: str) -> Node:
    memory, stack = table[reading.integer(node["instrument"], f"the instrument of {name}", 0, len(table) - 1)]
    if stack.cols != left.memory * right.memory:
        raise Rejected(f"the instrument of {name} must act on {left.memory * right.memory} levels")
    shifts = reading.integers(node["shifts"], f"the shifts of {name}", stack.rows // memory)
    stride = reading.integer(node.get("stride", 1), f"the stride of {name}", 1, limits.POSITIONS)
    if min(shifts) < 0:
        raise Rejected(f"the shifts of {name} must not be negative")
    positions = left.labels + stride * (right.labels - 1) + max(shifts)
    if positions > limits.POSITIONS:
        raise Unreadable(f"{name} has more positions than the limit of {limits.POSITIONS}")
    groups = tree.groups(node["labels"], f"the labels of {name}", positions) if "labels" in node else None

    # A position sums so many products of two entries of K and two stored entries, with 8 real terms in either part.
    terms = 8 * stack.cols**2 * len(shifts) * min(left.labels, right.labels)
    width = (left.bits() + right.bits() + 2 * stack.bits() + terms.bit_length()) // 8 + 1
    operators = _cut(stack, memory, right.memory)
    _charge(operators, left, right, stride, positions, 8 * width, bits + 2 * stack.bits())
    dropped, blocks = bits + 2 * (stack.den.bit_length() - 1), []
    for index, (x, y) in enumerate(zip(left.blocks, right.blocks, strict=True)):
        packed = [_packed(entry, width) for entry in x], [_packed(entry, width * stride) for entry in y]
        sums = [0] * (2 * memory**2)
        for rows, shift in zip(operators, shifts, strict=True):
            for place, value in enumerate(_sandwich(rows, *packed, left.memory, right.memory, index < HERMITIAN)):
                sums[place] += value << 8 * width * shift
        blocks.append([[v >> dropped for v in _unpacked(total, width, positions, groups)] for total in sums])
    error, residual = (tree.joint_error(a, b, bits) for a, b in zip(left[2:], right[2:], strict=True))
    return _rounded(Node(memory, blocks, error, residual), bits, name)


def _cut(stack: Matrix, memory: int, right: int) -> list[list[Row]]:
    """Each operator's rows."""
    limits.spend(8 * len(stack.re), 0, 0)
    pieces = [stack.re[i : i + right] + stack.im[i : i + right] for i in range(0, len(stack.re), right)]
    count = stack.cols // right
    rows = [[(a, k) for a, k in enumerate(pieces[i : i + count]) if any(k)] for i in range(0, len(pieces), count)]
    return [rows[i : i + memory] for i in range(0, len(rows), memory)]


def _charge(
    operators: list[list[Row]], left: Node, right: Node, stride: int, positions: int, slot: int, short: int
) -> None:
    """`slot` is the length of a packed label, and `short` that of a coefficient that has one label."""
    kinds, cells = len(left.blocks), len(operators[0]) ** 2
    pieces = [sum(map(len, rows)) for rows in operators]
    coefficient = stride * (right.labels - 1) * slot + short
    limits.keep(2 * kinds * cells * positions, 2 * slot + 300)
    limits.keep(2 * (right.memory**2 + left.memory**2 + 2 * max(pieces) * right.memory), coefficient)
    limits.spend(kinds * len(operators) * cells * (60 + 8 * left.memory**2), 0, 0)
    limits.spend(4 * kinds * len(operators) * cells, positions * slot, 0)
    limits.spend(4 * kinds * right.memory * sum(n * (n + right.memory) for n in pieces), coefficient, short // 2)
    limits.spend((4 * kinds - 6) * sum(n * n for n in pieces), coefficient, left.labels * slot)


def _dot(first: Iterable[int], second: Iterable[int]) -> int:
    return sum(filter(None, map(mul, first, second)))


def _sandwich(rows: list[Row], x: list[int], y: list[int], n: int, m: int, hermitian: bool) -> list[int]:
    """The parts of K(X ⊗ Y)K*, for X of size n and Y of size m. A Hermitian one is left 0 above the diagonal.

    Entry (r, s) is Σ S[a, c]·X[a, c] with S[a, c] = Σ K[r, ab]·Y[b, d]·conj K[s, cd], so X is multiplied only once.
    """
    y_re, y_im = ([part[d::m] for d in range(m)] for part in (y[: m * m], y[m * m :]))
    columns = [re + list(map(neg, im)) for re, im in zip(y_re, y_im, strict=True)]
    columns += [im + re for re, im in zip(y_re, y_im, strict=True)]
    # A Hermitian X has each number twice, so the two coefficients are added first.
    mirrored = [(a * n + c, c * n + a) for a in range(n) for c in range(a)]
    if hermitian:
        x = x[: n * n : n + 1] + [x[i] for i, _ in mirrored] + [x[n * n + i] for i, _ in mirrored]

    def combined(u: list[int], v: list[int]) -> int:
        """Σ u·Re X + v·Im X."""
        if hermitian:
            return _dot(u[:: n + 1] + [u[i] + u[j] for i, j in mirrored] + [v[i] - v[j] for i, j in mirrored], x)
        return _dot(u + v, x)

    size = len(rows)
    parts = [0] * (2 * size**2)
    for r, row in enumerate(rows):
        products = [(a * n, [sum(map(mul, k, column)) for column in columns]) for a, k in row]
        turned = [(start, t, t[m:] + list(map(neg, t[:m]))) for start, t in products]
        for s, other in enumerate(rows[: r + 1] if hermitian else rows):
            re, im = [0] * n**2, [0] * n**2
            for start, t, u in turned:
                for c, k in other:
                    re[start + c], im[start + c] = sum(map(mul, t, k)), sum(map(mul, u, k))
            parts[r * size + s] = combined(re, list(map(neg, im)))
            parts[(size + r) * size + s] = combined(im, re)
    return parts


def _bias(width: int, count: int) -> int:
    """Half a slot in each slot, which makes signed values unsigned."""
    return int.from_bytes((bytes(width - 1) + b"\x80") * count, "little")


def _packed(values: list[int], width: int) -> int:
    """Σ values[i]·256^(width·i)."""
    if len(values) == 1 or not any(values):
        return values[0]
    half = 1 << 8 * width - 1
    data = b"".join([(value + half).to_bytes(width, "little") for value in values])
    return int.from_bytes(data, "little") - _bias(width, len(values))


def _unpacked(total: int, width: int, count: int, groups: list[int] | None) -> list[int]:
    values = [0] * count
    if total:
        half, data = 1 << 8 * width - 1, (total + _bias(width, count)).to_bytes(width * count, "little")
        values = [int.from_bytes(data[i : i + width], "little") - half for i in range(0, len(data), width)]
    if groups is None:
        return values
    sums = [0] * (max(groups) + 1)
    for group, value in zip(groups, values, strict=True):
        sums[group] += value
    return sums


def _rounded(node: Node, bits: int, name: str) -> Node:
    """Mirror the Hermitian blocks, and add what rounding cost: under one unit for each part of each entry."""
    n = node.memory
    for block in node.blocks[:HERMITIAN]:
        for r in range(n):
            for s in range(r):
                block[s * n + r], block[(n + s) * n + r] = block[r * n + s], list(map(neg, block[(n + r) * n + s]))
    error = node.error + 2 * n**2 * len(node.blocks) * node.labels
    if max(error, node.residual) > 1 << bits:
        raise Rejected(f"{name}: the rounding error or the residual is above 1, so nothing follows")
    return node._replace(error=error)
