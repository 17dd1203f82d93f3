"""Rule `schur-weyl`: N copies of a qubit state τ are the blocks mₖ·(det τ)^k·Sym^(N−2k) τ, in one basis for all τ.

In a frame where ρ is diagonal, a block of ρ is a diagonal A and one of σ is GG*, with G triangular and nonnegative.
Entries are rounded down or left out, and the exact total weight of 1 then shows how much was lost.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from fractions import Fraction
from math import ceil, comb, isqrt
from typing import Any

from .. import limits, reading
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Record
from ..squares import signed_square
from .dense import LARGEST, Row, allow_matrix, around, positive_part, read_split
from .pure import root_up

# (m, e) stands for m·2^e. The factors of an entry range too widely for a fixed point.
Scaled = tuple[int, int]

# A step this exact, at no more bits than these, may draw on the reserve of work. Honest ones with a pure ρ need it:
# they list hundreds of blocks that hold σ's weight alone, and have no split to lengthen the file.
RESERVE_SLACK, RESERVE_BITS = Fraction(1, 10**6), 1500


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule frame bits blocks slack", "gamma")
    record.require("schur-weyl.site", "one qubit pair alone differs", len(sites) == 1 and sites[0].size == 2)
    slack, bits = reading.number(step["slack"], "the slack"), reading.integer(step["bits"], "bits", 0, limits.BITS)
    with limits.reserve() if slack < RESERVE_SLACK and bits <= RESERVE_BITS else nullcontext():
        return _sum_blocks(sites[0], step, bits, slack, record)


def _sum_blocks(site: Site, step: Any, bits: int, slack: Fraction, record: Record) -> Bounds:
    copies, one, length = site.copies, 1 << bits, 2 * bits + site.copies.bit_length() + 8
    first, second, coherence = _in_frame(site, reading.matrix(step["frame"], "the frame", 2, 1), length, record)

    gamma = reading.gamma(step.get("gamma", "1"))
    value = error = beta = Fraction(0)
    k, choices, rho_weight, sigma_weight, unsplit, entries = -1, 0, 0, 0, 0, 0
    for index, given in enumerate(reading.items(step["blocks"], "blocks")):
        what, previous = f"block {index}", k
        block = reading.fields(given, what, "k size", "split")
        k = reading.integer(block["k"], f"k of {what}", previous + 1, copies // 2)
        size = reading.integer(block["size"], f"the size of {what}", 1, min(copies - 2 * k + 1, LARGEST))
        longest = min(copies, k * copies.bit_length())
        follows = index > 0 and k == previous + 1
        limits.divide(6, longest, 64)
        limits.divide(0 if follows else 32, longest, k)
        choices = choices * (copies - previous) // k if follows else comb(copies, k)
        multiplicity = _cut(choices * (copies - 2 * k + 1) // (copies - k + 1), 0, length)

        allow_matrix(size, length + size * copies.bit_length() // 4)
        diagonal = [row[-1] for row in _squares(first, multiplicity, copies, k, size, bits, length)]
        squares = _squares(second, multiplicity, copies, k, size, bits, length)
        rho_weight, sigma_weight = rho_weight + sum(diagonal), sigma_weight + sum(map(sum, squares))
        entries += size * (size + 1) // 2
        if "split" in block:
            t, plus = read_split(block["split"], what, size)
            found = positive_part(_rows(diagonal, squares, bits), 2 * bits, gamma, t, plus, "gamma" in step)
            limits.spend_on(3, value, error, beta, *found)
            value, error, beta = value + found.value, error + found.error, beta + found.weight
        else:
            unsplit += sum(diagonal)

    limits.spend_on(12, gamma, error, coherence, 1 << length, 1 << length)
    error += Fraction(unsplit, one**2)
    moved = Fraction(2 * root_up(one**2 - sigma_weight) + 2 * root_up(entries), one)
    lost = 1 - Fraction(rho_weight, one**2) + gamma * moved
    turned = Fraction(root_up(ceil(coherence * (copies * one) ** 2)), one)
    record.at_most("schur-weyl.slack", "blocks' errors + lost weight + frame ≤ slack", error + lost + turned, slack)
    return around(gamma, value, slack, (beta, moved + Fraction(entries, one**2)) if "gamma" in step else None)


def _in_frame(site: Site, v: Matrix, length: int, record: Record) -> tuple[list[Scaled], list[Scaled], Fraction]:
    """(a, u, δ) for ρ's diagonal and for σ, each as CC* with C = [[√a, 0], [√u, √δ]]; and |ρ₀₁|²."""
    record.require("schur-weyl.frame", "the frame's vector is not zero", v.inner(v) > 0)
    longest = 2 * (max(v.bits(), v.den.bit_length()) + max(site.rho.den, site.sigma.den).bit_length())
    limits.divide(16, longest, longest + length)
    projector = v @ v.dagger() * (1 / v.inner(v) if v.inner(v) else 0)
    top, a = site.rho.inner(projector), site.sigma.inner(projector)
    rho_det, sigma_det = (Fraction(1 - state.inner(state), 2) for state in (site.rho, site.sigma))
    delta = Fraction(sigma_det, a) if a else Fraction(1)
    first, second = (top, Fraction(0), 1 - top), (a, 1 - a - delta, delta)
    return [_scaled(x, length) for x in first], [_scaled(x, length) for x in second], top * (1 - top) - rho_det


def _squares(
    state: list[Scaled], multiplicity: Scaled, copies: int, k: int, size: int, bits: int, length: int
) -> list[list[int]]:
    """4^bits·Gᵢⱼ², rounded down, for j ≤ i < size: Gᵢⱼ² = mₖ·C(n−j, i−j)·C(i, j)·a^(N−k−i)·u^(i−j)·δ^(k+j)."""
    a, u, delta = state
    n = copies - 2 * k
    of_a = _powers(multiplicity, a, copies - k - size + 1, size, length)[::-1]
    of_u, of_delta = _powers((1, 0), u, 0, size, length), _powers((1, 0), delta, k, size, length)
    # An entry's binomials have about so many bits, and each is made from the last by two products and a quotient.
    limits.spend(12 * (size * (size + 1) // 2 if u[0] else size), size * (n.bit_length() + 1) // 4)
    limits.spend(size**2 // 4)
    rows, filled = [], 0
    for i, (x, x_shift) in enumerate(of_a):
        row, count = [0] * (i + 1), 1
        for j in range(i, -1 if u[0] else i - 1, -1):
            (y, y_shift), (z, z_shift) = of_u[i - j], of_delta[j]
            shift = x_shift + y_shift + z_shift + 2 * bits
            if sum(map(int.bit_length, (count, x, y, z))) + shift > 0 and x and y and z:
                limits.spend(3, length + count.bit_length(), length)
                row[j] = count * x * y * z << max(shift, 0) >> max(-shift, 0)
            count = count * (n - j + 1) * j // (i - j + 1) ** 2
        rows.append(row)
        filled += len(row) - row.count(0)
        limits.fit(2 * filled, 2 * bits)
    return rows


def _rows(diagonal: list[int], squares: list[list[int]], bits: int) -> Iterator[tuple[Row, Row]]:
    """The rows of A and of GG*, in units of 4^-bits."""
    size = len(squares)
    limits.divide(sum(len(row) - row.count(0) for row in squares), bits + 600, bits + 600)
    g = [x for row in squares for x in [*map(isqrt, row), *[0] * (size - len(row))]]
    sigma = signed_square(Matrix(size, size, g, [0] * size**2), size).re
    return (([0] * i + [weight], sigma[i * size : i * size + size]) for i, weight in enumerate(diagonal))


def _cut(mantissa: int, exponent: int, length: int) -> Scaled:
    extra = max(mantissa.bit_length() - length, 0)
    return mantissa >> extra, exponent + extra


def _scaled(x: Fraction, length: int) -> Scaled:
    shift = length + x.denominator.bit_length()
    return _cut((x.numerator << shift) // x.denominator, -shift, length)


def _powers(factor: Scaled, base: Scaled, least: int, count: int, length: int) -> list[Scaled]:
    """factor·base^e, rounded down, for `count` exponents e from `least` up."""
    products = least.bit_length() + least.bit_count() + count
    limits.spend(products, length * (base[0] > 0), length)
    limits.spend(8 * products, length)
    limits.fit(4 * count, length)
    square = base
    for place in range(least.bit_length()):
        if least >> place & 1:
            factor = _cut(factor[0] * square[0], factor[1] + square[1], length)
        square = _cut(square[0] ** 2, 2 * square[1], length)
    powers = [factor]
    while len(powers) < count:
        powers.append(_cut(powers[-1][0] * base[0], powers[-1][1] + base[1], length))
    return powers
