"""N copies of a qubit state τ are the blocks mₖ·(det τ)^k·Sym^(N−2k) τ, so Err is a sum over small matrices.

In ρ's eigenbasis a block of ρ is a diagonal A, and one of σ is GG* with G triangular. Most of the weight lies in the
top left corners of a few blocks, and only those are written out and split.
"""

from fractions import Fraction
from math import inf, isqrt
from typing import Any

import numpy as np
from flint import acb_mat, arb

from ...arithmetic import precise
from ...arithmetic.exact import Exact, log2_ceil
from ...arithmetic.witness import Bound, fixed_matrix
from ...instance import Site
from .limbs import Integers
from .refining import ExactRule, around, norm_of_difference
from .schur_weyl_corners import Corner, Qubit, corners
from .splitting import split, split_seconds, times, working_bits

# Up to this many copies the rule is the first choice, whatever it costs. At 128 that is about a second.
DEFAULT_COPIES = 128
# The checker's limits on one corner, and most of the work that it allows any file.
_LARGEST_CORNER = 1024
_STORAGE_BITS = 2**31
_WORK = 9e10
# A split pays for its check by its length. Other corners may cost this much, and more only in a step with a slack
# and bits below these, which the checker grants a reserve.
_UNPAID_WORK = 2e9
_RESERVE_SLACK, _RESERVE_BITS = Fraction(1, 10**6), 1500


def _one_qubit_pair(sites: list[Site]) -> bool:
    return len(sites) == 1 and sites[0].size == 2


def _seconds(sites: list[Site], gamma: Fraction, allowed: Fraction) -> float:
    if not _one_qubit_pair(sites):
        return inf
    copies, (allowed, _, _, sigma, chosen) = sites[0].copies, _payable_plan(sites[0], gamma, allowed)
    if chosen is None or (work := _work(copies, sigma, chosen, allowed / max(gamma, Fraction(1)))) > _WORK:
        return inf
    apart = norm_of_difference(sites, gamma)
    total = 1e-9 * work + 1e-3 * len(chosen)
    for corner in chosen:
        if corner.matters:
            norm = apart * Fraction(2) ** corner.log2_weight
            bits = working_bits(corner.size, min(allowed / (norm * len(chosen)), Fraction(1)))
            total += 5e-6 * corner.size**2 + split_seconds(corner.size, bits) / 5
    return total


def _work(copies: int, sigma: Qubit, chosen: list[Corner], allowed: Fraction) -> float:
    """A bound on what the checker charges for building the corners. The splits pay their way by their length."""
    places, length = _places(chosen, allowed)[0], copies.bit_length()
    words, largest = (2 * places + length + 8) // 30 + 1, max(corner.size for corner in chosen)
    if largest > _LARGEST_CORNER or largest**2 * (30 * words + largest * length // 4) > _STORAGE_BITS:
        return inf
    # G² falls by this factor or more with each step away from the diagonal, until it rounds to zero.
    decay = sigma.u / sigma.a * copies * largest if sigma.a else Fraction(1)
    band = 1 if decay == 0 else 2 * places // max(log2_ceil(1 / decay) - 1, 1) + 1 if decay < 1 else largest
    total, previous = 0.0, -2
    for k, size, matters, _ in chosen:
        binomial, nonzero = min(copies, k * length) // 30 + 1, min(band, (size + 1) // 2)
        total += 16 * binomial * (3 if k == previous + 1 else binomial) + 32 * size**2 * (40 + words + size)
        total += (8 * length + 32 + 10 * size + 4 * size * nonzero) * (40 + words * (words + size * length // 30))
        total += 3000 * (size * nonzero + size + 8)
        if matters:
            total += size**2 * (size + 192) / 2 * (40 * (places > 148) + words * (1 + words * nonzero / size / 2))
        previous = k
    return total


def _places(chosen: list[Corner], allowed: Fraction) -> tuple[int, Fraction]:
    """The binary places of G, and the most that rounding to them, here and in the checker, adds to the error."""
    units = sum(8 * corner.size**2 * (isqrt(corner.size) + 2) for corner in chosen)
    places = log2_ceil(16 * units / allowed)
    return places, Fraction(2 * units, 1 << places)


def _payable_plan(
    site: Site, gamma: Fraction, allowed: Fraction
) -> tuple[Fraction, dict[str, Any], Qubit, Qubit, list[Corner] | None]:
    """The plan, and the error that it allows. That is less than was asked for if the step needs the reserve."""
    frame, rho, sigma, chosen = _plan(site, gamma, allowed)
    fine = allowed / max(gamma, Fraction(1))
    unpaid = [corner for corner in chosen or () if not corner.matters]
    if chosen and unpaid and _work(site.copies, sigma, unpaid, fine) > _UNPAID_WORK:
        if allowed > _RESERVE_SLACK / 4:
            return _payable_plan(site, gamma, _RESERVE_SLACK / 4)
        if _places(chosen, fine)[0] > _RESERVE_BITS:
            chosen = None
    return allowed, frame, rho, sigma, chosen


def _plan(site: Site, gamma: Fraction, allowed: Fraction) -> tuple[dict[str, Any], Qubit, Qubit, list[Corner] | None]:
    """The frame, both states in it, and the corners. The frame costs 1/64 of `allowed`, and the omissions 1/4."""
    bits = log2_ceil(1024 * site.copies / allowed)
    # Every basis diagonalises I/2, and σ's own then makes the blocks diagonal.
    guide = site.sigma if _determinant(site.rho) == Fraction(1, 4) else site.rho
    with precise.precision(bits + 16):
        vectors = precise.eigh(precise.from_exact(guide))[1]
        x, y = precise.to_fixed(acb_mat(2, 1, [vectors[0, 1], vectors[1, 1]]), bits)
    top, a = _expectation(site.rho, x, y), _expectation(site.sigma, x, y)
    delta = _determinant(site.sigma) / a if a else Fraction(1)
    rho, sigma = Qubit(top, Fraction(0), 1 - top), Qubit(a, 1 - a - delta, delta)
    return fixed_matrix(x, y, 1, bits), rho, sigma, corners(rho, sigma, site.copies, allowed / 16, gamma)


def _determinant(state: Exact) -> Fraction:
    return Fraction(state.re[0] * state.re[3] - state.re[1] ** 2 - state.im[1] ** 2, state.den**2)


def _expectation(state: Exact, x: list[int], y: list[int]) -> Fraction:
    """v*τv / v*v for v = x + iy."""
    upper, lower = x[0] ** 2 + y[0] ** 2, x[1] ** 2 + y[1] ** 2
    cross = state.re[1] * (x[0] * x[1] + y[0] * y[1]) - state.im[1] * (x[0] * y[1] - y[0] * x[1])
    return Fraction(state.re[0] * upper + state.re[3] * lower + 2 * cross, state.den * (upper + lower))


def _attempt(sites: list[Site], gamma: Fraction, allowed: Fraction, with_point: bool) -> Bound:
    (site,) = sites
    allowed, frame, rho, sigma, chosen = _payable_plan(site, gamma, allowed)
    if chosen is None:
        raise ValueError("too many blocks carry weight")
    bits, rounding = _places(chosen, allowed / max(gamma, Fraction(1)))
    rounding *= max(gamma, Fraction(1))
    each = allowed / (2 * max(sum(corner.matters for corner in chosen), 1))
    value, beta, error = Fraction(0), Fraction(0), allowed / 4 + allowed / 64 + rounding
    blocks: list[dict[str, Any]] = []
    for corner in chosen:
        blocks.append({"k": corner.k, "size": corner.size})
        if corner.matters:
            first, second = _blocks(rho, sigma, site.copies, corner, bits)
            zero = np.zeros_like(first)
            found = split(first - second * gamma.numerator // gamma.denominator, zero, 2 * bits, each)
            blocks[-1]["split"] = found.witness
            value, error = value + found.value, error + found.error
            if with_point:
                beta += found.chance(second, zero, 2 * bits)
    step = {"rule": "schur-weyl", "frame": frame, "bits": bits, "blocks": blocks}
    # σ's omitted weight makes up half of the omissions.
    reach = (allowed / 8 + 2 * rounding) / gamma
    return around(step, RULE.name, gamma, value, error, (beta, reach) if with_point else None)


def _blocks(rho: Qubit, sigma: Qubit, copies: int, corner: Corner, bits: int) -> tuple[Integers, Integers]:
    """4^bits·A and 4^bits·GG* on the corner."""
    size = corner.size
    with precise.precision(bits + 2 * copies.bit_length() + 24):
        rows, steps, columns = _factors(sigma, copies, corner, bits)
        g = np.zeros((size, size), dtype=object)
        for i, row in enumerate(rows):
            g[i, : i + 1] = [_floor(row * steps[i - j] * columns[j]) for j in range(i + 1)]
        rows, _, columns = _factors(rho, copies, corner, bits)
        diagonal = [_floor(row * column) ** 2 for row, column in zip(rows, columns, strict=True)]
    return np.diag(np.array(diagonal, dtype=object)), times(g, g.T)


def _factors(state: Qubit, copies: int, corner: Corner, bits: int) -> tuple[list[arb], list[arb], list[arb]]:
    """r, t and c with 2^bits·Gᵢⱼ = rᵢ·tᵢ₋ⱼ·cⱼ."""
    k, n = corner.k, copies - 2 * corner.k
    a, u, delta = map(precise.from_fraction, state)
    multiplicity = arb.bin_uiui(copies, k) * (n + 1) / (copies - k + 1)
    rows, steps, columns = [], [], []
    factorial = falling = arb(1)
    for i in range(corner.size):
        rows.append((factorial * falling * a ** (copies - k - i) * multiplicity).sqrt() * (1 << bits))
        steps.append((u**i).sqrt() / factorial)
        columns.append((delta ** (k + i) / (factorial * falling)).sqrt())
        factorial, falling = factorial * (i + 1), falling * (n - i)
    return rows, steps, columns


def _floor(x: arb) -> int:
    return int(x.mid().floor().unique_fmpz() or 0)


RULE = ExactRule(
    "Schur-Weyl blocks", lambda sites: _one_qubit_pair(sites) and sites[0].copies <= DEFAULT_COPIES, _seconds, _attempt
)
bound = RULE.distance
