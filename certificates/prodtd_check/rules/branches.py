"""Rule `branches`: if ρ = Σ AₖAₖ* and σ = Σ BₖBₖ*, then D ≤ Σ ½√((pₖ + qₖ)² − 4gₖ²).

Here pₖ ≥ Tr AₖAₖ*, qₖ ≥ Tr BₖBₖ* and 0 ≤ gₖ ≤ |Tr Aₖ*Bₖ|. The triples multiply under ⊗ and add within a group.
The bound grows with p and q and falls with g, so p and q round up and g rounds down.
"""

from fractions import Fraction
from math import ceil, isqrt
from operator import mul
from typing import Any, NamedTuple

from .. import limits, reading, tree
from ..errors import Rejected
from ..instance import Site
from ..record import Bounds, Record


class Node(NamedTuple):
    """Triples (p, q, g), and a bound on ‖ρ − Σ AA*‖₁ + ‖σ − Σ BB*‖₁, all in units of 2^-bits."""

    branches: list[tuple[int, int, int]]
    residual: int


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule bits nodes")
    bits = reading.integer(step["bits"], "bits", 1, limits.BITS)
    root, uses = tree.evaluate(
        sites, step["nodes"], lambda site, node: _leaf(site, node, bits), lambda *merged: _merge(bits, *merged)
    )
    for site, used in zip(sites, uses, strict=True):
        record.require("branches.copies", "the tree holds every copy exactly once", used == site.copies, site.name)
    limits.spend(4 * len(root.branches), bits, bits)
    total = sum(isqrt((p + q) ** 2 - 4 * g * g) + 1 for p, q, g in root.branches)
    return Bounds(upper=Fraction(total + root.residual, 2 << bits))


def _leaf(site: Site, node: Any, bits: int) -> Node:
    """Column k of A with column k of B is one branch."""
    reading.fields(node, f"the leaf of {site.name}", "site a b")
    a = reading.matrix(node["a"], f"A at {site.name}", site.rho.rows, None)
    b = reading.matrix(node["b"], f"B at {site.name}", site.rho.rows, a.cols)
    residual = (site.rho - a @ a.dagger()).entry_norm() + (site.sigma - b @ b.dagger()).entry_norm()
    length = bits + a.bits() + b.bits() + (a.den * b.den).bit_length()
    limits.spend(8 * a.cols, length, length)
    limits.keep(3 * a.cols, bits)
    branches = []
    for k in range(a.cols):
        x, y = a.re[k :: a.cols] + a.im[k :: a.cols], b.re[k :: a.cols] + b.im[k :: a.cols]
        turned = b.im[k :: a.cols] + [-v for v in b.re[k :: a.cols]]
        overlap = isqrt(sum(map(mul, x, y)) ** 2 + sum(map(mul, x, turned)) ** 2)
        p, q = (tree.ceil_div(sum(map(mul, v, v)) << bits, den**2) for v, den in ((x, a.den), (y, b.den)))
        branches.append((p, q, (overlap << bits) // (a.den * b.den)))
    return _bounded(Node(branches, ceil(residual * 2**bits)), bits, site.name)


def _merge(bits: int, left: Node, right: Node, node: Any, name: str) -> Node:
    reading.fields(node, name, "left right pools")
    limits.spend(3 * len(left.branches) * len(right.branches), bits, bits)
    branches = []
    for lefts, rights in tree.pools(left.branches, right.branches, node["pools"], f"the pools of {name}"):
        p, q, g = (sum(map(mul, x, y)) for x, y in zip(lefts, rights, strict=True))
        branches.append((-(-p >> bits), -(-q >> bits), g >> bits))
    limits.keep(3 * len(branches), bits)
    return _bounded(Node(branches, tree.joint_error(left.residual, right.residual, bits)), bits, name)


def _bounded(node: Node, bits: int, name: str) -> Node:
    """Such a node could prove nothing, and repeated squaring would make its numbers grow without end."""
    if node.residual + sum(p + q for p, q, _ in node.branches) > 4 << bits:
        raise Rejected(f"{name}: the branches and the residual weigh more than 4 together")
    return node
