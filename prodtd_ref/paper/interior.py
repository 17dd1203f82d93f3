"""A primal-dual interior-point method for the sites at which −I ⪯ h ⪯ I may bind.

    minimise Σ Tr(R + S) + t  with  R − S + E*v = x,  R, S ⪰ 0,  ‖v‖ ≤ t
    maximise Σ Tr hx          with  −I ⪯ h ⪯ I,  ‖Eh‖ ≤ 1

Here x, R and S include the copies, and ‖Eh‖² = Σ copies·Var h. The sites meet only in the one second-order cone,
so a step is a linear system for each site and a correction of rank one. It takes Mehrotra's predictor and corrector,
with the HKM direction for the matrices and Nesterov-Todd scaling for the cone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .arithmetic import Array, Doubles, dagger, diagonals, hermitian_part, per_site
from .newton import System

STEPS = 200
_SIGNS = (1, -1)


class Stalled(ArithmeticError):
    """The precision in use does not reach the gap asked for."""


@dataclass
class Block:
    """Sites of one dimension, each in the eigenbasis of its Ω̃, whose eigenvalues are `weights`.

    Each site is `span` consecutive layers: the blocks of its matrices.
    """

    arithmetic: Doubles
    weights: Array
    x: Array
    copies: Array
    span: int = 1

    def __post_init__(self) -> None:
        self.count, self.size = self.weights.shape
        self.one = np.eye(self.size, dtype=int)
        self.means = (self.weights[:, :, None] + self.weights[:, None, :]) / 2
        self.roots = np.sqrt(self.means * self.copies[:, None, None])

    def embed(self, h: Array) -> Array:
        """Eh."""
        mean = per_site((self.weights * h.diagonal(0, 1, 2)).sum(1), self.span)
        return self.arithmetic.flat((h - mean[:, None, None] * self.one) * self.roots).ravel()

    def adjoint(self, v: Array) -> Array:
        """E*v."""
        g = self.arithmetic.square(v.reshape(self.count, -1)) * self.roots
        return g - diagonals(self.weights * per_site(g.diagonal(0, 1, 2).sum(1), self.span)[:, None])

    def tail(self, v: Array) -> Array:
        """The a with Ea = v."""
        return self.arithmetic.square(v.reshape(self.count, -1)) / self.roots


class Frame:
    """One block's iterate, in the eigenbasis of its h. There the slacks I − h and I + h are diagonal."""

    def __init__(self, block: Block, h: Array, heads: Sequence[Array], stiffness: Any) -> None:
        self.block, self.arithmetic = block, block.arithmetic
        values, self.basis = self.arithmetic.eigh(h)
        self.inverse = dagger(self.basis)
        self.slacks = [1 - sign * values for sign in _SIGNS]
        self.heads = [self.enter(head) for head in heads]
        terms = [(head, 1 / slack) for head, slack in zip(self.heads, self.slacks, strict=True)]
        root = np.sqrt(block.weights)[:, :, None] * self.basis
        self.system = System(self.arithmetic, terms, root, block.copies * stiffness, block.span)

    def enter(self, a: Array) -> Array:
        return hermitian_part(self.arithmetic.product(self.inverse, a, self.basis))

    def leave(self, a: Array) -> Array:
        return hermitian_part(self.arithmetic.product(self.basis, a, self.inverse))

    def targets(self, mu: Any, predicted: "Move | None") -> list[Array]:
        """The new R and S, if h were to stay."""
        targets = [diagonals(mu / slack) for slack in self.slacks]
        return self.responses(targets, predicted.heads, predicted.h) if predicted else targets

    def responses(self, bases: Sequence[Array], heads: Sequence[Array], h: Array) -> list[Array]:
        """The bases, plus what keeps R(I − h) and S(I + h) fixed to first order when h moves."""
        return [
            base + hermitian_part(self.arithmetic.product(head, h) / (sign * slack[:, None, :]))
            for base, head, slack, sign in zip(bases, heads, self.slacks, _SIGNS, strict=True)
        ]

    def rates(self, move: "Move") -> tuple[float, float]:
        """The inverses of the longest primal and dual steps. Scaled by the slacks, doubles resolve both."""
        primal = dual = 0.0
        for head, change, slack, sign in zip(self.heads, move.heads, self.slacks, _SIGNS, strict=True):
            rough, root = self.arithmetic.rough, np.sqrt(self.arithmetic.rough(slack))
            scale = root[:, :, None] * root[:, None, :]
            whiten = np.linalg.inv(np.linalg.cholesky(rough(head) * scale))
            primal = max(primal, -np.linalg.eigvalsh(whiten @ (rough(change) * scale) @ dagger(whiten)).min())
            dual = max(dual, np.linalg.eigvalsh(sign * rough(move.h) / scale).max())
        return primal, dual

    def gap(self, move: "Move | None" = None, primal: float = 0, dual: float = 0) -> Any:
        """Σ Tr R(I − h) + Tr S(I + h), after the given steps."""
        total = 0
        for side, sign in enumerate(_SIGNS):
            head, slack = self.heads[side], diagonals(self.slacks[side])
            if move:
                head, slack = head + move.heads[side] * primal, slack - move.h * (sign * dual)
            total += (head * slack.swapaxes(1, 2)).sum().real
        return total


class Move(NamedTuple):
    """The changes of h and of (R, S), in a frame."""

    h: Array
    heads: list[Array]


class Cone:
    """The Nesterov-Todd scaling W of a pair in the second-order cone: Wz = W⁻¹s, and W² = stiffness·(2wwᵀ − J)."""

    def __init__(self, s: Array, z: Array) -> None:
        self.s, self.z = s, z
        s_size, z_size = np.sqrt(_lorentz(s, s)), np.sqrt(_lorentz(z, z))
        self.stiffness = s_size / z_size
        self.w = (s / s_size + _mirror(z) / z_size) / np.sqrt(2 + 2 * (s @ z) / (s_size * z_size))

    def _boost(self, u: Array) -> Array:
        along = self.w[1:] @ u[1:]
        return _join(self.w[0] * u[0] + along, u[1:] + self.w[1:] * (u[0] + along / (1 + self.w[0])))

    def target(self, mu: Any, predicted: tuple[Array, Array] | None) -> Array:
        """The new s, if z were to stay."""
        target = _mirror(self.z) * (mu / _lorentz(self.z, self.z))
        if predicted is None:
            return target
        point, u, v = self._boost(self.z), _mirror(self._boost(_mirror(predicted[0]))), self._boost(predicted[1])
        second_order = _join(u @ v, v[1:] * u[0] + u[1:] * v[0])
        first = _lorentz(point, second_order) / _lorentz(self.z, self.z)
        return target - self._boost(_join(first, (second_order[1:] - point[1:] * first) / point[0]))


def _join(first: Any, rest: Array) -> Array:
    return np.concatenate([[first], rest])


def _mirror(u: Array) -> Array:
    return _join(u[0], -u[1:])


def _lorentz(u: Array, v: Array) -> Any:
    return u[0] * v[0] - u[1:] @ v[1:]


def _cone_rate(arithmetic: Doubles, u: Array, change: Array) -> float:
    """The inverse of the longest step from u that stays in the cone."""
    size = _lorentz(u, u)
    half, last = (float(arithmetic.rough(_lorentz(v, change) / size)) for v in (u, change))
    return float(np.sqrt(max(half * half - last, 0)) - half)


def solve(
    arithmetic: Doubles, blocks: Sequence[Block], free: Any, gap: float, report: Callable[[], None]
) -> tuple[list[Array], list[Array], Any]:
    """Each block's h and a, and y. The other sites are one coordinate of the cone, with x = free and Eh = y."""
    ends = np.cumsum([2] + [block.count * block.size**2 for block in blocks])
    parts = [slice(start, end) for start, end in pairwise(ends)]
    xs = [block.x * block.copies[:, None, None] for block in blocks]
    start = arithmetic.numbers(max(np.linalg.norm(arithmetic.rough(x), axis=(1, 2)).max() for x in xs))
    # The cone counts in the barrier as much as a matrix of every site, or its slack would close long before theirs.
    weight = sum(block.count // block.span for block in blocks)
    degree = weight + sum(2 * block.count * block.size for block in blocks)
    hs, y = [x * 0 for x in xs], free * 0
    heads = [[x * (sign / 2) + block.one * start for sign in _SIGNS] for block, x in zip(blocks, xs, strict=True)]
    s = arithmetic.numbers(np.zeros(ends[-1]))
    s[0], s[1] = start * weight + 2 * free, free

    def embedded(first: int, y: Any, hs: Sequence[Array]) -> Array:
        return np.concatenate([[y * 0 + first, -y], *(-block.embed(h) for block, h in zip(blocks, hs, strict=True))])

    def direction(mu: Any, moves: Sequence[Move | None], pair: tuple[Array, Array] | None) -> Any:
        aim = cone.target(mu * weight, pair)
        targets = [frame.targets(mu, move) for frame, move in zip(frames, moves, strict=True)]
        plain = [
            frame.system.solve(frame.enter(x - frame.block.adjoint(aim[part])) - target[0] + target[1])
            for frame, x, part, target in zip(frames, xs, parts, targets, strict=True)
        ]
        dz = embedded(0, (free - aim[1]) / cone.stiffness, [f.leave(h) for f, h in zip(frames, plain, strict=True)])
        pull = (cone.w @ dz) / (cone.w @ along_z - 1 / (2 * cone.stiffness))
        dz = dz - along_z * pull
        found = []
        for frame, first, second, target in zip(frames, plain, along, targets, strict=True):
            h = first - second * pull
            new = frame.responses(target, frame.heads, h)
            found.append(Move(h, [after - before for after, before in zip(new, frame.heads, strict=True)]))
        ds = aim - s + cone.w * pull - dz * cone.stiffness
        rates = [frame.rates(move) for frame, move in zip(frames, found, strict=True)]
        rates.append((_cone_rate(arithmetic, s, ds), _cone_rate(arithmetic, cone.z, dz)))
        return found, (ds, dz), np.max(rates, axis=0).tolist()

    for _ in range(STEPS):
        report()
        cone = Cone(s, arithmetic.settled(embedded(1, y, hs)))
        cone.w, cone.stiffness = arithmetic.settled(cone.w), arithmetic.settled(cone.stiffness)
        frames = [Frame(*each, cone.stiffness) for each in zip(blocks, hs, heads, strict=True)]
        left = float(sum(frame.gap() for frame in frames) + s @ cone.z)
        if not left > 0:
            break
        if left <= gap:
            return hs, [block.tail(s[part]) for block, part in zip(blocks, parts, strict=True)], y
        along = [f.system.solve(f.enter(f.block.adjoint(cone.w[part]))) for f, part in zip(frames, parts, strict=True)]
        along_z = embedded(0, cone.w[1] / cone.stiffness, [f.leave(h) for f, h in zip(frames, along, strict=True)])

        moves, (ds, dz), rates = direction(0, [None] * len(frames), None)
        primal, dual = (1 / max(rate, 1) for rate in rates)
        ahead = sum(frame.gap(move, primal, dual) for frame, move in zip(frames, moves, strict=True))
        shrink = max(float(ahead + (s + ds * primal) @ (cone.z + dz * dual)) / left, 0)
        centring = min(shrink, 1) ** max(1, 3 * min(primal, dual) ** 2)
        moves, (ds, dz), rates = direction(max(centring * left, gap / 4) / degree, moves, (ds, dz))
        reach = 0.9 + 0.09 * min(primal, dual)
        primal, dual = (reach / max(rate, reach) for rate in rates)

        s, y = arithmetic.settled(s + ds * primal), arithmetic.settled(y - dz[1] * dual)
        for i, (frame, move) in enumerate(zip(frames, moves, strict=True)):
            hs[i] = arithmetic.settled(hs[i] + frame.leave(move.h) * dual)
            heads[i] = [frame.leave(old + new * primal) for old, new in zip(frame.heads, move.heads, strict=True)]
    raise Stalled
