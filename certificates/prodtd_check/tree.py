"""The tree that `branches`, `measurement` and `harmonic` share: sites at its leaves, and a grouping at each merge."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from . import limits, reading
from .errors import Rejected, Unreadable
from .instance import Site

Node = TypeVar("Node")
Row = Sequence[int]


def evaluate(
    sites: list[Site],
    listed: Any,
    leaf: Callable[[Site, Any], Node],
    merge: Callable[[Node, Node, Any, str], Node],
) -> tuple[Node, list[int]]:
    """The last node's value, and how often each site stands in the tree below it. A node may be used many times."""
    nodes = reading.items(listed, "the nodes")
    times, uses = [0] * (len(nodes) - 1) + [1], [0] * len(sites)
    children: dict[int, list[int]] = {}
    last_parent: dict[int, int] = {}
    for index in reversed(range(len(nodes))):
        node, name = nodes[index], f"node {index}"
        if not isinstance(node, dict) or not 0 < times[index] <= limits.COPIES**2:
            raise Rejected(f"{name} must be an object that the tree uses, and no more often than any site has copies")
        if "site" in node:
            uses[reading.integer(node["site"], f"the site of {name}", 0, len(sites) - 1)] += times[index]
            continue
        children[index] = [
            index - reading.integer(node.get(k), f"{k!r} of {name}", 1, index) for k in ("left", "right")
        ]
        for child in children[index]:
            times[child] += times[index]
            last_parent.setdefault(child, index)
    values: dict[int, Node] = {}
    for index, node in enumerate(nodes):
        if index not in children:
            values[index] = leaf(sites[node["site"]], node)
            continue
        left, right = children[index]
        values[index] = merge(values[left], values[right], node, f"node {index}")
        for child in {left, right}:
            if last_parent[child] == index:
                del values[child]
    return values[len(nodes) - 1], uses


def grouping(value: Any, what: str, rows: int, columns: int) -> list[int]:
    """The group of each pair (i, j), listed with j running fastest. Any map would do, so it needs no trust."""
    if rows * columns > limits.PAIRS:
        raise Unreadable(f"{what} sorts more pairs than the limit of {limits.PAIRS}")
    limits.spend(4 * rows * columns, 0, 0)
    if isinstance(value, str):
        return groups(value, what, rows * columns)
    given = reading.fields(value, what, "left right cuts")
    left, right = reading.integers(given["left"], what, rows), reading.integers(given["right"], what, columns)
    cuts = reading.integers(given["cuts"], what)
    if cuts != sorted(cuts):
        raise Rejected(f"the cuts of {what} must be in order")
    limits.spend(rows * columns, max(map(int.bit_length, left + right)), 0)
    return _numbered([bisect_right(cuts, a + b) for a in left for b in right], what)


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
    members: list[list[Row]] = [[] for _ in range(max(found) + 1)]
    for i, row in enumerate(left):
        for group, other in zip(found[i * len(right) : (i + 1) * len(right)], right, strict=True):
            members[group] += row, other
    for pairs in members:
        yield list(zip(*pairs[::2], strict=True)), list(zip(*pairs[1::2], strict=True))


def ceil_div(top: int, below: int) -> int:
    return -(-top // below)


def joint_error(left: int, right: int, bits: int) -> int:
    """e + e′ + e·e′, rounded up: how far a tensor product moves when factors of norm ≤ 1 move by e and e′."""
    return left + right - (-left * right >> bits)
