"""The order in which a classical tree multiplies its sites and their copies."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

from ...parallel.workers import chunks

# Up to this many different counts of copies, each count has one node. More are gathered by their digits.
FEW_COUNTS = 32


class Shape:
    """`nodes` lists a site's number for a leaf, and two earlier places for a merge. The last node is the root.

    Sites with equal copies are multiplied once, and all share one series of squarings. Leaves join in chains of
    `chain`: a step of a chain costs few pairs, but blurs all that came before it a little. Without
    `squarings`, every copy is a step of one long chain.
    """

    def __init__(self, copies: Sequence[int], order: Sequence[int], chain: int, squarings: bool = True) -> None:
        self.nodes: list[int | tuple[int, int]] = []
        self._chain = chain
        if squarings:
            self._multiply(copies, order)
        else:
            reduce(self._join, (leaf for site in order for leaf in [self._add(site)] * copies[site]))

        # How many paths lead from the root to each node, and what the node is multiplied by.
        self.uses = [0] * (len(self.nodes) - 1) + [1]
        self.partners: list[list[int]] = [[] for _ in self.nodes]
        self._last_parent: dict[int, int] = {}
        for place, merge in reversed(list(enumerate(self.nodes))):
            if isinstance(merge, tuple):
                for child, partner in (merge, merge[::-1]):
                    self.uses[child] += self.uses[place]
                    self.partners[child].append(partner)
                    self._last_parent.setdefault(child, place)

    def spent(self, place: int) -> set[int]:
        """The children of this node that no later node needs."""
        merge = self.nodes[place]
        return {child for child in merge if self._last_parent[child] == place} if isinstance(merge, tuple) else set()

    def _multiply(self, copies: Sequence[int], order: Sequence[int]) -> None:
        by_count = defaultdict(list)
        for site in order:
            by_count[copies[site]].append(self._add(site))
        groups = {count: self._fold(leaves) for count, leaves in by_count.items()}
        length = max(groups).bit_length()
        width = length if len(groups) <= FEW_COUNTS else len(groups).bit_length() - 4
        root: list[int] = []
        for shift in reversed(range(0, length, width)):
            by_digit = defaultdict(list)
            for count, node in groups.items():
                if digit := count >> shift & (1 << width) - 1:
                    by_digit[digit].append(node)
            buckets = {digit: self._fold(nodes) for digit, nodes in by_digit.items()}
            for bit in reversed(range(width)):
                root = [self._join(node, node) for node in root]
                if factors := [node for digit, node in buckets.items() if digit >> bit & 1]:
                    root = [reduce(self._join, [*root, self._fold(factors)])]

    def _add(self, node: int | tuple[int, int]) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _join(self, left: int, right: int) -> int:
        return self._add((left, right))

    def _fold(self, nodes: list[int]) -> int:
        leaves = [node for node in nodes if isinstance(self.nodes[node], int)]
        length = -(-len(leaves) // -(-len(leaves) // self._chain)) if leaves else 1
        chains = [reduce(self._join, chain) for chain in chunks(leaves, length)]
        return self._balanced(chains + [node for node in nodes if not isinstance(self.nodes[node], int)])

    def _balanced(self, nodes: list[int]) -> int:
        middle = len(nodes) // 2
        return self._join(self._balanced(nodes[:middle]), self._balanced(nodes[middle:])) if middle else nodes[0]
