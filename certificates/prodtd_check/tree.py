"""The tree that `branches`, `measurement` and `harmonic` share: sites at its leaves, and a grouping at each merge."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from operator import mul, sub
from typing import Any, TypeVar

from . import limits, reading, sharing
from .errors import Rejected, Unreadable
from .instance import Site
from .record import Record

Node = TypeVar("Node")
Row = Sequence[int]

# How a rule finds the value of a leaf, and that of a merge with a name.
Makers = tuple[Callable[[Record, Site, Any], Node], Callable[[Record, Node, Node, Any, str], Node]]

_OPERATIONS_PER_NODE = 300
# A subtree that shares no node with the rest is a piece for a worker, if its nodes number between these.
LEAST_PIECE, LARGEST_PIECE = 64, 1200


def evaluate(
    sites: list[Site], listed: Any, record: Record, makers: Callable[[list[Any]], Makers[Node]]
) -> tuple[Node, list[int]]:
    """The last node's value, and how often each site stands in the tree below it. A node may be used many times.

    `makers` gives the rule's two functions for some of the nodes.
    """
    nodes = reading.items(listed, "the nodes")
    times, parents, uses = [0] * (len(nodes) - 1) + [1], [0] * len(nodes), [0] * len(sites)
    for index in reversed(range(len(nodes))):
        node, name = nodes[index], f"node {index}"
        if not isinstance(node, dict) or not 0 < times[index] <= limits.COPIES**2:
            raise Rejected(f"{name} must be an object that the tree uses, and no more often than any site has copies")
        if "site" in node:
            uses[reading.integer(node["site"], f"the site of {name}", 0, len(sites) - 1)] += times[index]
            continue
        for key in ("left", "right"):
            child = index - reading.integer(node.get(key), f"{key!r} of {name}", 1, index)
            times[child] += times[index]
            parents[child] += 1

    def part(indices: Sequence[int]) -> tuple[Makers[Node], dict[int, Site], Sequence[int], list[Any]]:
        some = [nodes[index] for index in indices]
        return makers(some), {node["site"]: sites[node["site"]] for node in some if "site" in node}, indices, some

    pieces, rest = _split(nodes, parents)
    found = sharing.each("a tree", record, _value, list(map(part, pieces)))
    known = {piece[-1]: value for piece, value in zip(pieces, found, strict=True)}
    return _value(record, *part(rest), known)[0], uses


def _children(index: int, node: Any) -> tuple[int, ...]:
    return () if "site" in node else (index - node["left"], index - node["right"])


def _split(nodes: list[Any], parents: list[int]) -> tuple[list[range], list[int]]:
    """The pieces, each listed without a gap and used only through its last node; and the other nodes."""
    sizes = [0] * len(nodes)
    for index, node in enumerate(nodes):
        start = index
        for child in sorted(_children(index, node), reverse=True):
            start = start - sizes[child] if start == child + 1 and sizes[child] and parents[child] == 1 else -1
        sizes[index] = index - start + 1 if start >= 0 else 0
    pieces, rest, index = [], [len(nodes) - 1], len(nodes) - 2
    while index >= 0:
        if LEAST_PIECE <= sizes[index] <= LARGEST_PIECE:
            pieces.append(range(index - sizes[index] + 1, index + 1))
            index -= sizes[index]
        else:
            rest.append(index)
            index -= 1
    return pieces[::-1], rest[::-1]


def _value(
    record: Record,
    makers: Makers[Node],
    sites: Mapping[int, Site],
    indices: Sequence[int],
    nodes: list[Any],
    known: dict[int, tuple[Node, int]] | None = None,
) -> tuple[Node, int]:
    """The value of the last of these nodes, and the memory that it holds. `known` has the same for earlier ones."""
    (leaf, merge), values, allowed = makers, {} if known is None else known, limits.allowance.get()
    last_parent = {child: index for index, node in zip(indices, nodes, strict=True) for child in _children(index, node)}
    for index, node in zip(indices, nodes, strict=True):
        limits.spend(_OPERATIONS_PER_NODE)
        free, children = allowed.memory, _children(index, node)
        if children:
            value = merge(record, values[children[0]][0], values[children[1]][0], node, f"node {index}")
        else:
            value = leaf(record, sites[node["site"]], node)
        values[index] = value, free - allowed.memory
        for child in set(children):
            if last_parent[child] == index:
                allowed.memory += values.pop(child)[1]
    return values[indices[-1]]


def grouping(value: Any, what: str, rows: int, columns: int) -> list[int]:
    """The group of each pair (i, j), listed with j running fastest. Any map would do, so it needs no trust."""
    labelled = _labels(value, what, rows, columns)
    if labelled is None:
        return groups(value, what, rows * columns)
    left, right, cuts = labelled
    limits.spend(4 * rows * columns, max(map(int.bit_length, left + right)))
    limits.fit(rows * columns, 0)
    numbers = list(range(len(cuts) + 1))
    return _numbered([numbers[bisect_right(cuts, a + b)] for a in left for b in right], what)


def _labels(value: Any, what: str, rows: int, columns: int) -> tuple[list[int], list[int], list[int]] | None:
    """The labels on either side and the cuts, unless the grouping lists each pair's group."""
    if rows * columns > limits.PAIRS:
        raise Unreadable(f"{what} sorts more pairs than the limit of {limits.PAIRS}")
    if isinstance(value, str):
        return None
    given = reading.fields(value, what, "left right cuts")
    left, right = reading.integers(given["left"], what, rows), reading.integers(given["right"], what, columns)
    cuts = reading.integers(given["cuts"], what)
    if cuts != sorted(cuts):
        raise Rejected(f"the cuts of {what} must be in order")
    return left, right, cuts


def groups(value: Any, what: str, count: int) -> list[int]:
    """An integer list with a group for each of `count` things."""
    return _numbered(reading.integers(value, what, count), what)


def _numbered(found: list[int], what: str) -> list[int]:
    used = set(found)
    if used != set(range(len(used))):
        raise Rejected(f"the groups of {what} must be numbered from 0, and none be empty")
    return found


def pools(left: Sequence[Row], right: Sequence[Row], value: Any, what: str) -> Iterator[tuple[list[Row], list[Row]]]:
    """For each group, the columns of its pairs' left rows and of their right rows, with the pairs in one order."""
    found = grouping(value, what, len(left), len(right))
    limits.spend(len(found) * (5 + (len(left[0]) + len(right[0])) // 4))
    members: list[list[Row]] = [[] for _ in range(max(found) + 1)]
    for i, row in enumerate(left):
        for group, other in zip(found[i * len(right) : (i + 1) * len(right)], right, strict=True):
            members[group] += row, other
    limits.fit(len(found) + max(map(len, members)) * (8 + len(left[0]) + len(right[0])) // 8, 0)
    for pairs in members:
        yield list(zip(*pairs[::2], strict=True)), list(zip(*pairs[1::2], strict=True))


def pooled_products(
    left: Sequence[Row], right: Sequence[Row], terms: Sequence[tuple[int, int]], bits: int, value: Any, what: str
) -> list[list[int]]:
    """For each group and each term (x, y), the sum of left[i][x]·right[j][y] over the group's pairs, exactly."""
    labelled = _labels(value, what, len(left), len(right))
    if labelled and len(labelled[2]) * (len(terms) + 1) <= max(len(left), len(right)) * (len(terms) + 3):
        if len(left) > len(right):
            return _by_cuts(right, left, [(y, x) for x, y in terms], bits, labelled[1], labelled[0], labelled[2], what)
        return _by_cuts(left, right, terms, bits, *labelled, what)
    limits.spend(len(left) * len(right) * len(terms), bits, bits)
    sums = []
    for lefts, rights in pools(left, right, value, what):
        limits.spend(5 * len(terms))
        limits.keep(len(terms), 2 * bits)
        sums.append([sum(map(mul, lefts[x], rights[y])) for x, y in terms])
    return sums


def _by_cuts(
    left: Sequence[Row],
    right: Sequence[Row],
    terms: Sequence[tuple[int, int]],
    bits: int,
    first: list[int],
    second: list[int],
    cuts: list[int],
    what: str,
) -> list[list[int]]:
    """The same sums, with no list of the pairs.

    Below a cut, each left row meets a beginning of the right rows, in the order of their labels. So running totals
    give the sum over all pairs below the cut, and a group is the difference of two such sums.
    """
    square = left is right and first == second and all(x == y for x, y in terms)
    (first, left), (second, right) = (
        (sorted(labels), [row for _, row in sorted(zip(labels, rows, strict=True))])
        for labels, rows in ((first, left), (second, right))
    )
    last = first[-1] + second[-1]
    cuts = [*cuts[: bisect_right(cuts, last)], last + 1]
    # In a square, each pair below a cut has a row below half of it. The pairs with two such rows are met twice.
    reach = [bisect_left(first, (cut + 1) // 2 if square else cut - second[0]) for cut in cuts]
    limits.spend(4 * sum(reach) + 10 * len(cuts), max(map(int.bit_length, first + second + cuts)))
    limits.spend((sum(reach) + len(cuts)) * len(terms) * 2, bits, bits)
    limits.spend(10 * len(cuts) * len(terms) + 2 * len(right) * len(right[0]), bits)
    limits.keep(2 * len(cuts) * len(terms) + len(right) * len(right[0]) // 2, 2 * bits)
    columns, totals = list(zip(*left, strict=True)), [[0, *accumulate(column)] for column in zip(*right, strict=True)]
    sums, numbers, before = [], [], [0] * (len(terms) + 1)
    for number, (cut, count) in enumerate(zip(cuts, reach, strict=True)):
        ends = [bisect_left(second, cut - label) for label in first[:count]]
        below = [sum(ends), *(sum(map(mul, columns[x], map(totals[y].__getitem__, ends))) for x, y in terms)]
        if square:
            twice = [count, *(totals[y][count] for _, y in terms)]
            below = [2 * total - part * part for total, part in zip(below, twice, strict=True)]
        pairs, *group = map(sub, below, before)
        if pairs > 0:
            sums.append(group)
            numbers.append(number)
            before = below
    _numbered(numbers, what)
    return sums


def ceil_div(top: int, below: int) -> int:
    return -(-top // below)


def joint_error(left: int, right: int, bits: int) -> int:
    """e + e′ + e·e′, rounded up: how far a tensor product moves when factors of norm ≤ 1 move by e and e′."""
    limits.spend(1, left.bit_length(), right.bit_length())
    return left + right - (-left * right >> bits)
