"""Build the list of nodes that the rules `branches` and `measurement` read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
Witness = dict[str, Any]


@dataclass(frozen=True)
class Part(Generic[Value]):
    """A finished subtree. Its nodes refer to one another by distance in the list, so parts can be concatenated."""

    nodes: list[Witness]
    value: Value


class Tree(Generic[Value]):
    """Nodes are known by their index. `merge(left, right, times)` is told how often the root will use its result."""

    def __init__(self, merge: Callable[[Value, Value, int], tuple[Value, Witness]]) -> None:
        self._merge = merge
        self._nodes: list[Witness] = []
        self.values: dict[int, Value] = {}

    def graft(self, part: Part[Value]) -> int:
        self._nodes += part.nodes
        self.values[len(self._nodes) - 1] = part.value
        return len(self._nodes) - 1

    def join(self, left: int, right: int, times: int = 1) -> int:
        (value, witness), index = self._merge(self.values[left], self.values[right], times), len(self._nodes)
        return self.graft(Part([{"left": index - left, "right": index - right, **witness}], value))

    def power(self, base: int, copies: int) -> int:
        """Copies of one node, by repeated squaring."""
        node = base
        for shift in reversed(range(copies.bit_length() - 1)):
            node = self.join(node, node, 1 << shift)
            if copies >> shift & 1:
                node = self.join(node, base, 1 << shift)
        return node

    def fold(self, nodes: Sequence[int]) -> int:
        """Join neighbours in a balanced tree."""
        if len(nodes) == 1:
            return nodes[0]
        middle = len(nodes) // 2
        return self.join(self.fold(nodes[:middle]), self.fold(nodes[middle:]))

    def finish(self) -> Part[Value]:
        """The tree below the newest node."""
        return Part(self._nodes, self.values[len(self._nodes) - 1])
