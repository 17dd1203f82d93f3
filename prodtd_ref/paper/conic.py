"""Step 3: solve the conic program, site by site.

For a multiplier t, each site maximises Tr hx − (t/2)·Var h over −I ⪯ h ⪯ I, and the optimal t has Σ Var h = 1, or is 0.
If the bounds on h do not bind, then h is the score g over t, up to a shift, where ½(Ωg + gΩ) = x, and a = g.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import interior
from .arithmetic import Array, Doubles, dagger, diagonals, hermitian_part
from .interior import Block
from .local import Local
from .packed import Packed
from .parameters import Parameters

# Doubles find the spread of a score, so they are trusted only this far.
_DOUBT = 1 + 1e-9


class Solution(NamedTuple):
    """The dual h and the primal a of the listed sites, in the bases of the instance. A diagonal site has one row."""

    indices: Sequence[int]
    h: Array
    a: Array


class Group:
    """Sites of one dimension, with their scores. A diagonal site is as many layers of size 1 as it has outcomes."""

    def __init__(self, arithmetic: Doubles, sites: Sequence[Local], indices: Sequence[int]) -> None:
        members = [sites[i] for i in indices]
        span = members[0].x.size if is_diagonal(members[0]) else 1
        self.arithmetic, self.indices = arithmetic, np.repeat(indices, span)
        if span > 1:
            members = [
                Local(Packed([weight], site.omega.bits), Packed([x], site.x.bits), site.copies)
                for site in members
                for weight, x in zip(site.omega.diagonal(), site.x.diagonal(), strict=True)
            ]
        weights, self.basis = arithmetic.eigh(arithmetic.unpack([site.omega for site in members]))
        if weights.dtype == float:
            weights = np.maximum(weights, 2.0**-53)
        x = arithmetic.product(dagger(self.basis), arithmetic.unpack([site.x for site in members]), self.basis)
        # Rounding leaves a skew part, which a tiny weight would magnify.
        x = hermitian_part(x)
        self.block = Block(arithmetic, weights, x, arithmetic.numbers([site.copies for site in members]), span)
        self.score = x / self.block.means
        self.information = self.block.copies * (arithmetic.flat(x) * arithmetic.flat(self.score)).sum(1)
        values = np.linalg.eigvalsh(arithmetic.rough(self.score)).reshape(len(indices), -1)
        low, high = np.repeat(values.min(1), span), np.repeat(values.max(1), span)
        self.middle, self.spread = (high + low) / 2, (high - low) / 2 * _DOUBT

    def signs(self) -> Array:
        """The h that is optimal for t = 0."""
        values, basis = self.arithmetic.eigh(self.block.x)
        return self.arithmetic.product(basis * np.sign(self.arithmetic.rough(values))[:, None, :], dagger(basis))

    def part(self, chosen: Array) -> Block:
        block = self.block
        return Block(self.arithmetic, block.weights[chosen], block.x[chosen], block.copies[chosen], block.span)

    def solution(self, chosen: Any, h: Array, a: Array) -> Solution:
        basis = self.basis[chosen]
        h, a = (self.arithmetic.product(basis, matrix, dagger(basis)) for matrix in (h, a))
        span = self.block.span
        if span > 1:
            h, a = (self.arithmetic.real(layers).reshape(-1, span) for layers in (h, a))
        return Solution(self.indices[chosen][::span].tolist(), h, a)


def is_diagonal(site: Local) -> bool:
    return site.x.is_diagonal


def solve(
    arithmetic: Doubles, sites: Sequence[Local], parameters: Parameters, report: Callable[[], None]
) -> list[Solution]:
    by_shape: dict[tuple[int, bool], list[int]] = {}
    for index, site in enumerate(sites):
        by_shape.setdefault((site.x.size, is_diagonal(site)), []).append(index)
    groups = [Group(arithmetic, sites, indices) for indices in by_shape.values()]
    threshold = _surely_free(groups)
    if threshold == 0:
        signs = [group.signs() for group in groups]
        if float(sum((group.block.embed(h) ** 2).sum() for group, h in zip(groups, signs, strict=True))) <= 1:
            return [group.solution(slice(None), h, h * 0) for group, h in zip(groups, signs, strict=True)]

    free = [(group, chosen) for group in groups if (chosen := group.spread <= threshold).any()]
    bound = [(group, chosen) for group in groups if (chosen := group.spread > threshold).any()]
    norm = arithmetic.numbers(0)
    if threshold > 0:
        norm = np.sqrt(sum(group.information[chosen].sum() for group, chosen in free))
    solutions, y = [], 1
    if bound:
        blocks = [group.part(chosen) for group, chosen in bound]
        hs, tails, y = interior.solve(arithmetic, blocks, norm, parameters.gap / 4, report)
        solutions = [group.solution(chosen, h, a) for (group, chosen), h, a in zip(bound, hs, tails, strict=True)]
    # The optimal y/norm is 1/t, which is at most 1/threshold; an inexact y must not push h out of bounds.
    factor = y / norm if threshold > 0 else 0
    if float(factor) * threshold > 1:
        factor = 1 / threshold
    for group, chosen in free:
        score = group.score[chosen]
        h = (score - diagonals(np.outer(group.middle[chosen], np.ones(group.block.size)))) * factor
        solutions.append(group.solution(chosen, h, score))
    return solutions


def _surely_free(groups: Sequence[Group]) -> float:
    """A lower bound on the optimal t, as the largest spread of a score at which the bounds on h cannot bind.

    The sites with spread ≤ t give Σ Var h ≥ Σ information / t², and the optimal t is no less than any t at which
    that reaches 1.
    """
    spread = np.concatenate([group.spread for group in groups])
    information = np.concatenate([group.arithmetic.rough(group.information) for group in groups])
    order = np.argsort(spread, kind="stable")
    return float(spread[order][spread[order] ** 2 <= np.cumsum(information[order])].max(initial=0))
