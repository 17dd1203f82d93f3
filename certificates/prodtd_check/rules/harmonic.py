"""Rule `harmonic`: H(γ) ≤ Err(γ) ≤ 2H(γ), where H = Σ γPQ/(P + γQ) over the Nussbaum-Szkoła pair (Cheng and Liu).

With ρ = Σ λᵢuᵢuᵢ* and σ = Σ μⱼvⱼvⱼ*, that pair is P = λᵢ|uᵢ*vⱼ|² and Q = μⱼ|uᵢ*vⱼ|², and it multiplies over sites.
A pool of outcomes keeps p ≥ ΣP, q ≥ ΣQ and g ≤ Σ√(PQ). Lines fall with p and q and rise with g, and points rise
with p and q, so p and q round up and g rounds down.
"""

from fractions import Fraction
from functools import partial
from operator import add, mul
from typing import Any

from .. import limits, outcomes, reading, tree
from ..curve import Pair
from ..errors import Rejected
from ..floating import Float, columns, down, fraction_down, fraction_up, root_down, sum_down, sum_up, times, up
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Record

# Each pool is the mantissa and the exponent of p, then of q, then of g.
Node = list[tuple[int, ...]]

LEAST_BITS = 8


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule bits nodes", "gammas points")
    bits = reading.integer(step["bits"], "bits", LEAST_BITS, limits.BITS)
    root, uses = tree.evaluate(sites, step["nodes"], record, lambda _: (partial(_leaf, bits), partial(_merge, bits)))
    for site, used in zip(sites, uses, strict=True):
        record.require("harmonic.copies", "the tree holds every copy exactly once", used == site.copies, site.name)
    lines = [_line(root, reading.gamma(value), bits) for value in reading.optional_items(step, "gammas")]
    points = [_point(root, value, bits) for value in reading.optional_items(step, "points")]
    return Bounds.of(lines, points=points)


def _spectrum(state: Matrix, value: Any, k: int, what: str, record: Record) -> tuple[Matrix, list[int], list[Fraction]]:
    """U, its columns' squared lengths, and weights λ that put the state within a factor 1 ± 2^-k of Σ λᵢuᵢuᵢ*/uᵢ*uᵢ."""
    basis = reading.matrix(value, what, state.rows, None)
    size = basis.cols
    if size > state.rows:
        raise Rejected(f"{what} has more columns than rows")
    # Scaling U changes nothing that follows, so only its integers are kept.
    basis = Matrix(state.rows, size, basis.re, basis.im)
    gram, seen = basis.dagger() @ basis, basis.dagger() @ state @ basis
    lengths, weights = gram.re[:: size + 1], seen.re[:: size + 1]
    if not all(weights):
        raise Rejected(f"{what} has a column on which the state has no weight")
    record.require("harmonic.orthogonal", "the columns are orthogonal", gram.entry_norm() == sum(lengths), what)
    length = max(seen.bits(), gram.bits() + seen.den.bit_length())
    limits.divide(3 * size, length + size * gram.bits(), length)
    spectrum = [Fraction(weight, norm * seen.den) for weight, norm in zip(weights, lengths, strict=True)]
    record.require("harmonic.support", "the columns span the state's support", sum(spectrum) == 1, what)
    diagonal, delta = Matrix.diagonal(weights, seen.den), Fraction(1, 1 << k)
    record.positive("harmonic.below", "(1 − δ)·diag C ⪯ C", seen - diagonal * (1 - delta), what)
    record.positive("harmonic.above", "C ⪯ (1 + δ)·diag C", diagonal * (1 + delta) - seen, what)
    return basis, lengths, spectrum


def _ends(weight: Fraction, k: int, bits: int) -> tuple[Float, Float]:
    """↑((1 + δ)λ) and ↓√((1 − δ)λ)."""
    top, below = weight.numerator, weight.denominator << k
    limits.divide(4, bits + 1000, max(below.bit_length(), top.bit_length()) + bits)
    limits.keep(4, bits)
    return up((top << k) + top, below, 0, bits), root_down((top << k) - top, below, bits)


def _leaf(bits: int, record: Record, site: Site, node: Any) -> Node:
    if "k" not in node:
        return _diagonal_leaf(bits, site, node)
    reading.fields(node, f"the leaf of {site.name}", "site k u v pools")
    rho, sigma = site.rho, site.sigma
    k = reading.integer(node["k"], f"k at {site.name}", 1, limits.BITS)
    u, u_lengths, lambdas = _spectrum(rho, node["u"], k, f"U at {site.name}", record)
    v, v_lengths, mus = _spectrum(sigma, node["v"], k, f"V at {site.name}", record)
    first, second = ([_ends(weight, k, bits) for weight in weights] for weights in (lambdas, mus))
    overlaps, length = u.dagger() @ v, 2 * (u.bits() + v.bits()) + bits
    filled = min(u.cols * v.cols, overlaps.size()[0])
    limits.spend(12 * filled, length + 600, length + 600)
    limits.divide(2 * filled, bits, length - bits)
    limits.keep(16 * filled, 2 * bits)
    found = []
    for place, (re, im) in enumerate(zip(overlaps.re, overlaps.im, strict=True)):
        if re or im:
            i, j = divmod(place, v.cols)
            ratio = re * re + im * im, u_lengths[i] * v_lengths[j], 0, bits
            (p, p_root), (q, q_root), most = first[i], second[j], up(*ratio)
            found.append((times(p, most), times(q, most), times(p_root, q_root, down(*ratio))))
    return _pooled(found, node["pools"], site.name, bits)


def _diagonal_leaf(bits: int, site: Site, node: Any) -> Node:
    """Both states have the levels for their eigenvectors, so δ = 0 and each overlap is 0 or 1."""
    reading.fields(node, f"the leaf of {site.name}", "site pools")
    first, second = outcomes.of(site)
    den = first.den * second.den
    limits.divide(6 * site.size, 2 * bits + den.bit_length(), bits + den.bit_length())
    limits.spend(100 * site.size)
    limits.fit(12 * site.size, bits)
    found = [
        (up(p, first.den, 0, bits), up(q, second.den, 0, bits), root_down(p * q, den, bits))
        for p, q in zip(first.re, second.re, strict=True)
        if p and q
    ]
    return _pooled(found, node["pools"], site.name, bits)


def _pooled(found: list[tuple[Float, Float, Float]], value: Any, name: str, bits: int) -> Node:
    sides = (map(columns, pool) for pool in outcomes.pooled(found, value, name, bits))
    return [(*sum_up(*p, bits), *sum_up(*q, bits), *sum_down(*g, bits)) for p, q, g in sides]


def _merge(bits: int, _: Record, left: Node, right: Node, node: Any, name: str) -> Node:
    reading.fields(node, name, "left right pools")
    limits.spend(3 * len(left) * len(right), bits, bits)
    limits.spend(6 * len(left) * len(right), 2 * bits)
    pools: Node = []
    for x, y in tree.pools(left, right, node["pools"], f"the pools of {name}"):
        limits.spend(100)
        limits.keep(7, bits)
        p, q, g = ((map(mul, x[i], y[i]), list(map(add, x[i + 1], y[i + 1])), bits) for i in (0, 2, 4))
        pools.append((*sum_up(*p), *sum_up(*q), *sum_down(*g)))
    return pools


def _weighed(root: Node, gamma: Fraction, bits: int) -> tuple[Float, list[tuple[Float, Float, Float]]]:
    """c = ↓γ, and the triples."""
    limits.divide(1, limits.length(gamma), bits)
    limits.divide(12 * len(root), bits, bits)
    limits.spend(200 * len(root))
    limits.fit(12 * len(root), bits)
    c = down(gamma.numerator, gamma.denominator, 0, bits)
    return c, [((p, x), (q, y), (g, z)) for p, x, q, y, g, z in root]


def _over(top: Float, below: Float, bits: int) -> tuple[int, int, int, int]:
    return top[0], below[0], top[1] - below[1], bits


def _line(root: Node, gamma: Fraction, bits: int) -> Pair:
    c, triples = _weighed(root, gamma, bits)
    terms = [down(*_over(times(c, g, g), sum_up(*columns([p, times(c, q)]), bits), bits)) for p, q, g in triples]
    return gamma, fraction_down(sum_down(*columns(terms), bits))


def _point(root: Node, value: Any, bits: int) -> Pair:
    """The errors of the test that says ρ with the amplitude p/(p + cq), divided by s and by 1 − s."""
    given = reading.fields(value, "a point", "gamma s")
    s = reading.number(given["s"], "the s of a point")
    if not 0 < s < 1:
        raise Rejected("the s of a point must lie strictly between 0 and 1")
    c, triples = _weighed(root, reading.gamma(given["gamma"]), bits)
    alphas, betas = [], []
    for p, q, _ in triples:
        weighed = times(c, q)
        total = sum_down(*columns([p, weighed]), bits)
        alphas.append(up(*_over(times(p, weighed, weighed), times(total, total), bits)))
        betas.append(up(*_over(times(q, p, p), times(total, total), bits)))
    alpha, beta = (fraction_up(sum_up(*columns(terms), bits)) for terms in (alphas, betas))
    for end in (alpha, beta):
        limits.spend_on(2, end, s)
    return alpha / s, beta / (1 - s)
