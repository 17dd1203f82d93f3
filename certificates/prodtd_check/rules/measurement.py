"""Rule `measurement`: for a tree of instruments with Σ K*K ⪯ I and effects 0 ⪯ M ⪯ I, D ≥ Σ Tr M(ρ′ − σ′).

A node holds, for each classical label, the two unnormalised states left in a quantum memory. They are stored as
rounded real matrices. What rounding drops, imaginary parts included, goes into one error that the bound pays for.
The chained form keeps them complex. Either way, each choice of effects is a test, and so a point.
"""

from fractions import Fraction
from functools import partial
from itertools import accumulate
from operator import add, mul
from typing import Any, NamedTuple

from .. import chain, limits, outcomes, reading, tree
from ..curve import Pair
from ..errors import Rejected
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Record

# An entry of K X K* as a sum: where each term's entry of X is stored, and the term's coefficient.
Terms = tuple[list[int], list[int]]
# Each label's two states, their error in units, and each site's uses.
Root = tuple[list[list[Matrix]], int, list[int]]


class Node(NamedTuple):
    """A row holds the lower triangle of ρ′ and then that of σ′, for one label, in units of 2^-bits.

    `error`, in the same units, bounds the sum of ‖true − stored‖₁ over the labels and the two states.
    """

    memory: int
    rows: list[list[int]]
    error: int


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    chained = "instruments" in step
    reading.fields(step, "the step", "rule bits nodes effects", "instruments tests order")
    bits = reading.integer(step["bits"], "bits", 1, limits.BITS)
    states, units, uses = (_chained_root if chained else _plain_root)(sites, step, bits, record)
    for site, used in zip(sites, uses, strict=True):
        record.at_most("measurement.copies", "copies measured ≤ copies given", used, site.copies, site.name)
    tests = [step["effects"], *reading.optional_items(step, "tests")]
    chances = [_chances(states, effects, not chained, record) for effects in tests]
    if "order" in step:
        chances += _running(states, step["order"])
    error = Fraction(units, 1 << bits)
    for pair in chances:
        limits.spend_on(4, *pair, 1 << bits)
        limits.keep(8, max(bits, *map(limits.length, pair)))
    cap = Fraction(1), 1 - chances[0][0] + chances[0][1] + error
    return Bounds.of(caps=[cap], points=[(1 - x + error, y + error) for x, y in chances])


def _chances(states: list[list[Matrix]], effects: Any, real: bool, record: Record) -> Pair:
    """How often the test says ρ, for ρ and for σ."""
    size, for_rho, for_sigma = states[0][0].rows, Fraction(0), Fraction(0)
    for label, (value, (x, y)) in enumerate(
        zip(reading.items(effects, "the effects", len(states)), states, strict=True)
    ):
        effect = reading.matrix(value, f"effect {label}", size, size, real)
        record.positive("measurement.effect-positive", "M ⪰ 0", effect, f"effect {label}")
        record.positive("measurement.effect-bounded", "M ⪯ I", Matrix.identity(size) - effect, f"effect {label}")
        length = max(x.den.bit_length() + effect.den.bit_length(), limits.length(for_rho), limits.length(for_sigma))
        limits.divide(4, length, length)
        limits.spend(300)
        for_rho, for_sigma = for_rho + effect.inner(x), for_sigma + effect.inner(y)
    return for_rho, for_sigma


def _running(states: list[list[Matrix]], value: Any) -> list[Pair]:
    """The chances of the tests that say ρ on each beginning of a list of labels."""
    order = reading.integers(value, "the order")
    if len(set(order)) < len(order) or not 0 <= min(order) <= max(order) < len(states):
        raise Rejected("the order must list labels of the root, none of them twice")
    bits = states[0][0].den.bit_length()
    limits.divide(2 * len(order), bits, bits)
    limits.fit(8 * len(order), bits)
    return list(zip(*(accumulate([states[label][side].trace() for label in order]) for side in (0, 1)), strict=True))


def _chained_root(sites: list[Site], step: Any, bits: int, record: Record) -> Root:
    root, uses = chain.evaluate(sites, step, bits, record, _confirm, "site", _states)
    limits.keep(root.labels * (root.memory**2 + 16), 0)
    return [root.matrices(label, bits) for label in range(root.labels)], root.error, uses


def _confirm(record: Record, instrument: chain.Instrument, name: str) -> None:
    record.positive("measurement.kraus", "Σ K*K ⪯ I", instrument.defect(), name)


def _states(_: Record, site: Site, node: Any) -> tuple[list[Matrix], int]:
    return [site.rho, site.sigma], 0


def _plain_root(sites: list[Site], step: Any, bits: int, record: Record) -> Root:
    root, uses = tree.evaluate(sites, step["nodes"], record, lambda _: (partial(_leaf, bits), partial(_merge, bits)))
    size, half, den = root.memory, len(root.rows[0]) // 2, 1 << bits
    places, zero = [k for line in _places(size) for k in line], [0] * size**2
    limits.spend(2 * len(root.rows) * (size**2 + 20))
    limits.keep(len(root.rows) * (size**2 + 16), 0)
    states = [[Matrix(size, size, [row[at + k] for k in places], zero, den) for at in (0, half)] for row in root.rows]
    return states, root.error, uses


def _places(size: int) -> list[list[int]]:
    """Where entry (i, j) of a symmetric matrix stands in its lower triangle."""
    return [[i * (i + 1) // 2 + j if j <= i else j * (j + 1) // 2 + i for j in range(size)] for i in range(size)]


def _instrument(node: Any, name: str, columns: int, real: bool, record: Record) -> chain.Instrument:
    instrument = chain.instrument(node, name, columns, real)
    _confirm(record, instrument, name)
    return instrument


def _diagonal_leaf(bits: int, site: Site, node: Any) -> Node:
    """Measure the level, and keep only its group."""
    reading.fields(node, f"the leaf of {site.name}", "site pools")
    first, second = outcomes.of(site)
    pools = outcomes.pooled(list(zip(first.re, second.re, strict=True)), node["pools"], site.name, bits)
    length = max(first.den, second.den).bit_length()
    limits.spend(2 * site.size, length)
    limits.divide(2 * len(pools), bits, length)
    rows = [[(sum(p) << bits) // first.den, (sum(q) << bits) // second.den] for p, q in pools]
    return _rounded(1, rows, 0, bits, site.name)


def _leaf(bits: int, record: Record, site: Site, node: Any) -> Node:
    if "pools" in node:
        return _diagonal_leaf(bits, site, node)
    reading.fields(node, f"the leaf of {site.name}", "site memory kraus")
    states = site.rho, site.sigma
    memory, stack = _instrument(node, site.name, site.size, False, record)
    limits.keep(stack.rows * (memory + 2), bits + 2 * max(stack.bits() - stack.den.bit_length(), 0))
    rows, dropped, size = [], 0, memory * stack.cols
    for start in range(0, len(stack.re), size):
        kraus = Matrix(memory, stack.cols, stack.re[start : start + size], stack.im[start : start + size], stack.den)
        adjoint, row = kraus.dagger(), []
        for state in states:
            out = kraus @ state @ adjoint
            limits.divide(memory**2 + 1, bits, out.den.bit_length())
            row += [(out.re[i * memory + j] << bits) // out.den for i in range(memory) for j in range(i + 1)]
            dropped += tree.ceil_div(sum(map(abs, out.im)) << bits, out.den)
        rows.append(row)
    return _rounded(memory, rows, dropped, bits, site.name)


def _merge(bits: int, record: Record, left: Node, right: Node, node: Any, name: str) -> Node:
    reading.fields(node, name, "left right pools", "memory kraus outcomes" if "kraus" in node else "")
    size, a, b = left.memory * right.memory, len(left.rows[0]) // 2, len(right.rows[0]) // 2
    if size > (limits.MEMORY * 4 if "kraus" in node else limits.MEMORY):
        raise Rejected(f"{name} joins memories beyond the limit on their size")
    limits.spend(6 * a * b + 3 * (size**2 + left.memory**2 + right.memory**2))
    memory, stack = _instrument(node, name, size, True, record) if "kraus" in node else (size, Matrix.identity(size))
    plans = _plans(stack, memory, left.memory, right.memory)
    products = [(side * a + x, side * b + y) for side in (0, 1) for x in range(a) for y in range(b)]
    pools = tree.pooled_products(left.rows, right.rows, products, bits, node["pools"], f"the pools of {name}")
    labels = list(range(len(pools)))
    if "kraus" in node:
        labels = tree.grouping(node.get("outcomes"), f"the outcomes of {name}", len(pools), len(plans))
    terms = sum(len(places) for plan in plans for places, _ in plan)
    limits.spend(2 * len(pools) * terms, 2 * bits, 2 * stack.bits())
    limits.spend(4 * len(pools) * len(plans) * (memory * (memory + 1) + 4), 2 * (bits + stack.bits()))
    limits.keep((max(labels) + 1) * (memory * (memory + 1) + 2), 3 * bits + 2 * stack.bits())
    sums: dict[int, list[int]] = {}
    for pool, both in enumerate(pools):
        joints = both[: a * b].__getitem__, both[a * b :].__getitem__
        for label, plan in zip(labels[pool * len(plans) : (pool + 1) * len(plans)], plans, strict=True):
            row = [sum(map(mul, factors, map(joint, places))) for joint in joints for places, factors in plan]
            sums[label] = list(map(add, sums[label], row)) if label in sums else row
    shift = bits + 2 * (stack.den.bit_length() - 1)
    rows = [[x >> shift for x in sums[label]] for label in range(len(sums))]
    return _rounded(memory, rows, tree.joint_error(left.error, right.error, bits), bits, name)


def _plans(stack: Matrix, memory: int, left: int, right: int) -> list[list[Terms]]:
    """For each real K and each entry (r, s) of the lower triangle, the terms K[r, ik] K[s, jl] X[i, j] Y[k, l]."""
    n, first, second, stride = stack.cols, _places(left), _places(right), right * (right + 1) // 2
    rows = [
        [(*divmod(column, right), x) for column, x in enumerate(stack.re[start : start + n]) if x]
        for start in range(0, len(stack.re), n)
    ]
    operators = [rows[start : start + memory] for start in range(0, len(rows), memory)]
    terms = sum(
        len(row) * len(other) + 4 for kraus in operators for r, row in enumerate(kraus) for other in kraus[: r + 1]
    )
    limits.spend(3 * terms, stack.bits(), stack.bits())
    limits.fit(3 * terms, stack.bits())
    return [
        [
            (
                [first[i][j] * stride + second[k][m] for i, k, _ in row for j, m, _ in other],
                [x * y for _, _, x in row for _, _, y in other],
            )
            for r, row in enumerate(kraus)
            for other in kraus[: r + 1]
        ]
        for kraus in operators
    ]


def _rounded(memory: int, rows: list[list[int]], error: int, bits: int, name: str) -> Node:
    """Add what rounding cost: under one unit for each entry of each matrix."""
    error += 2 * len(rows) * memory**2
    if error > 1 << bits:
        raise Rejected(f"{name}: the rounding error is above 1, so nothing follows")
    return Node(memory, rows, error)
