"""Rule `branches`: if ρ = Σ AₖAₖ* and σ = Σ BₖBₖ*, then ‖ρ − γσ‖₁ ≤ Σ √((pₖ + γqₖ)² − 4γgₖ²).

Here pₖ ≥ Tr AₖAₖ*, qₖ ≥ Tr BₖBₖ* and 0 ≤ gₖ ≤ |Tr Aₖ*Bₖ|. The triples multiply under ⊗ and add within a group.
The bound grows with p and q and falls with g, so p and q round up and g rounds down.

The chained form keeps the blocks of G = [A B]*[A B] for each label. Then Err(γ) ≥ Σ Tr GN, for any N that lies
below both diag(I, 0) and diag(0, γI).
"""

from fractions import Fraction
from functools import partial
from math import ceil, isqrt
from operator import mul
from typing import Any, NamedTuple

from .. import chain, limits, outcomes, reading, tree
from ..curve import Pair
from ..errors import Rejected
from ..instance import Site
from ..matrix import Matrix
from ..record import ONE, Bounds, Record


class Node(NamedTuple):
    """Triples (p, q, g), and a bound on ‖ρ − Σ AA*‖₁ + ‖σ − Σ BB*‖₁, all in units of 2^-bits."""

    branches: list[tuple[int, int, int]]
    residual: int


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    if "instruments" in step:
        return _check_chain(sites, step, record)
    reading.fields(step, "the step", "rule bits nodes", "gammas")
    bits = reading.integer(step["bits"], "bits", 1, limits.BITS)
    root, uses = tree.evaluate(sites, step["nodes"], record, lambda _: (partial(_leaf, bits), partial(_merge, bits)))
    _check_copies(sites, uses, record)
    return Bounds.of([_line(root, reading.gamma(x), bits) for x in reading.optional_items(step, "gammas") or ["1"]])


def _check_copies(sites: list[Site], uses: list[int], record: Record) -> None:
    for site, used in zip(sites, uses, strict=True):
        record.require("branches.copies", "the tree holds every copy exactly once", used == site.copies, site.name)


def _line(root: Node, gamma: Fraction, bits: int) -> Pair:
    top, below, length = gamma.numerator, gamma.denominator, bits + limits.length(gamma)
    limits.divide(5 * len(root.branches) + 12, length, length)
    limits.spend(10 * len(root.branches))
    limits.keep(4, 2 * length)
    squares = ((below * p + top * q) ** 2 - 4 * top * below * g * g for p, q, g in root.branches)
    total = sum(isqrt(square) // below + 1 for square in squares)
    return gamma, (1 + gamma - (total + max(gamma, ONE) * root.residual) / Fraction(1 << bits)) / 2


def _factors(site: Site, node: Any, bits: int) -> tuple[Matrix, Matrix, int]:
    """A, B and their residual."""
    rho, sigma = site.rho, site.sigma
    a = reading.matrix(node["a"], f"A at {site.name}", site.size, None)
    b = reading.matrix(node["b"], f"B at {site.name}", site.size, a.cols)
    first, second = (rho - a @ a.dagger()).entry_norm(), (sigma - b @ b.dagger()).entry_norm()
    limits.spend_on(2, first, second)
    residual = first + second
    limits.divide(4, bits + limits.length(residual), limits.length(residual))
    return a, b, ceil(residual * 2**bits)


def _leaf(bits: int, _: Record, site: Site, node: Any) -> Node:
    """Column k of A with column k of B is one branch."""
    if "pools" in node:
        return _diagonal_leaf(site, node, bits)
    a, b, residual = _factors(site, reading.fields(node, f"the leaf of {site.name}", "site a b"), bits)
    length = bits + a.bits() + b.bits() + (a.den * b.den).bit_length()
    limits.divide(4 * a.cols, length, length - bits)
    limits.spend(a.cols * (8 * a.rows + 50), max(a.bits(), b.bits()))
    limits.keep(4 * a.cols, bits + 2 * max(a.bits() - a.den.bit_length(), b.bits() - b.den.bit_length(), 0))
    branches = []
    for k in range(a.cols):
        x, y = a.re[k :: a.cols] + a.im[k :: a.cols], b.re[k :: a.cols] + b.im[k :: a.cols]
        turned = b.im[k :: a.cols] + [-v for v in b.re[k :: a.cols]]
        overlap = isqrt(sum(map(mul, x, y)) ** 2 + sum(map(mul, x, turned)) ** 2)
        p, q = (tree.ceil_div(sum(map(mul, v, v)) << bits, den**2) for v, den in ((x, a.den), (y, b.den)))
        branches.append((p, q, (overlap << bits) // (a.den * b.den)))
    return _bounded(Node(branches, residual), bits, site.name)


def _diagonal_leaf(site: Site, node: Any, bits: int) -> Node:
    """Each outcome, or each of its two parts, is a branch on one level. They add up to the states exactly."""
    reading.fields(node, f"the leaf of {site.name}", "site pools", "shares")
    first, second = outcomes.of(site)
    if "shares" in node:
        shares, n = reading.matrix(node["shares"], f"the shares at {site.name}", 2, site.size, real=True), site.size
        if not 0 <= min(shares.re) <= max(shares.re) <= shares.den:
            raise Rejected(f"the shares at {site.name} must lie from 0 to 1")
        first, second = _parts(first, shares.re[:n], shares.den), _parts(second, shares.re[n:], shares.den)
    den, length = first.den * second.den, (first.den * second.den).bit_length()
    limits.divide(4 * first.cols, 2 * bits + length, bits + length)
    limits.spend(20 * first.cols)
    limits.fit(4 * first.cols, bits)
    triples = [
        (tree.ceil_div(p << bits, first.den), tree.ceil_div(q << bits, second.den), isqrt((p * q << 2 * bits) // den))
        for p, q in zip(first.re, second.re, strict=True)
    ]
    pools = outcomes.pooled(triples, node["pools"], site.name, bits)
    return _bounded(Node([(sum(p), sum(q), sum(g)) for p, q, g in pools], 0), bits, site.name)


def _parts(weights: Matrix, shares: list[int], whole: int) -> Matrix:
    """The row of every weight's first part, and then of every second part."""
    limits.spend(2 * len(shares), weights.bits(), whole.bit_length())
    limits.fit(8 * len(shares), weights.bits() + whole.bit_length())
    parts = list(map(mul, weights.re * 2, shares + [whole - share for share in shares]))
    return Matrix(1, len(parts), parts, [0] * len(parts), weights.den * whole)


def _merge(bits: int, _: Record, left: Node, right: Node, node: Any, name: str) -> Node:
    reading.fields(node, name, "left right pools")
    terms = [(0, 0), (1, 1), (2, 2)]
    sums = tree.pooled_products(left.branches, right.branches, terms, bits, node["pools"], f"the pools of {name}")
    branches = [(-(-p >> bits), -(-q >> bits), g >> bits) for p, q, g in sums]
    return _bounded(Node(branches, tree.joint_error(left.residual, right.residual, bits)), bits, name)


def _bounded(node: Node, bits: int, name: str) -> Node:
    """Such a node could prove nothing, and repeated squaring would make its numbers grow without end."""
    if node.residual + sum(p + q for p, q, _ in node.branches) > 4 << bits:
        raise Rejected(f"{name}: the branches and the residual weigh more than 4 together")
    return node


def _check_chain(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule bits instruments nodes lines")
    bits = reading.integer(step["bits"], "bits", 1, limits.BITS)
    root, uses = chain.evaluate(sites, step, bits, record, _confirm, "site a b", partial(_blocks, bits))
    _check_copies(sites, uses, record)
    return Bounds.of([_dual_line(root, value, bits, record) for value in reading.items(step["lines"], "the lines")])


def _confirm(record: Record, instrument: chain.Instrument, name: str) -> None:
    record.positive("branches.kraus", "Σ K*K ⪯ I", instrument.defect(), name)


def _blocks(bits: int, record: Record, site: Site, node: Any) -> tuple[list[Matrix], int]:
    a, b, residual = _factors(site, node, bits)
    if a.cols > limits.JOINED:
        raise Rejected(f"A at {site.name} has more columns than the limit of {limits.JOINED}")
    limits.keep(6 * a.cols**2, 2 * max(a.bits(), b.bits()))
    blocks = [a.dagger() @ a, b.dagger() @ b, a.dagger() @ b]
    for block in blocks[: chain.HERMITIAN]:
        record.at_most("branches.weight", "Tr A*A ≤ 1 and Tr B*B ≤ 1", block.trace(), 1, site.name)
    return blocks, residual


def _dual_line(root: chain.Node, value: Any, bits: int, record: Record) -> Pair:
    given, size = reading.fields(value, "a line", "gamma duals"), root.memory
    gamma, total, largest = reading.gamma(given["gamma"]), Fraction(0), Fraction(0)
    for_rho, for_sigma = Matrix.diagonal([1] * size + [0] * size), Matrix.diagonal([0] * size + [1] * size) * gamma
    for label, listed in enumerate(reading.items(given["duals"], "the duals", root.labels)):
        where = f"dual {label}"
        dual = reading.matrix(listed, where, 2 * size, 2 * size)
        record.positive("branches.dual-rho", "N ⪯ diag(I, 0)", for_rho - dual, where)
        record.positive("branches.dual-sigma", "N ⪯ diag(0, γI)", for_sigma - dual, where)
        x, y, c = root.matrices(label, bits)
        # N is Hermitian, so its two corners give the same.
        term = x.inner(_corner(dual, 0, 0)) + y.inner(_corner(dual, 1, 1)) + 2 * c.inner(_corner(dual, 0, 1))
        limits.spend_on(8, total, term, term, largest)
        total, largest = total + term, max(largest, dual.entry_norm())
    limits.spend_on(8, gamma, total, largest, 1 << bits)
    limits.keep(2, limits.length(gamma) + limits.length(total) + limits.length(largest) + bits)
    return gamma, total - (root.error * largest + max(gamma, ONE) * root.residual) / (1 << bits)


def _corner(matrix: Matrix, row: int, column: int) -> Matrix:
    """One of the four quarters."""
    n = matrix.rows // 2
    places = [(row * n + i) * 2 * n + column * n + j for i in range(n) for j in range(n)]
    return Matrix(n, n, [matrix.re[k] for k in places], [matrix.im[k] for k in places], matrix.den)
