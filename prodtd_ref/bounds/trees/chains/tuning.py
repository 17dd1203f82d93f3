"""Improve all of a chain's instruments together, by L-BFGS on the bound itself.

An instrument K becomes UK, where U is the Cayley transform of an anti-Hermitian matrix. So it stays complete. Each
entry of that matrix is scaled by what it costs to mix its two levels, which puts heavy, light and rare levels on a par.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....parallel.workers import single_threaded
from .building import Step
from .links import Chain, Link, Pass
from .side import Array, Side

# The steps that L-BFGS remembers. More converge in fewer steps, and each step takes longer.
HISTORY = 20
# Levels count as at least this stiff, so that empty ones are not turned wildly.
SOFTEST = 0.01
# A link counts as holding at least this share of the information.
LEAST_HELD = 0.1
# The length of the first step, in units in which the bound's curvature is about 1.
FIRST_STEP = 0.3

Objective = Callable[[Array], tuple[float, Array]]
# Is given the operators, the root and the value.
Watcher = Callable[[dict[int, Array], Array, float], bool]


class _Spent(Exception):
    pass


@dataclass(frozen=True)
class _Batch:
    """Links whose operators have one shape, stacked."""

    links: list[int]
    start: Array
    scales: Array
    shape: tuple[int, ...]


def tune(
    chain: Chain, steps: Mapping[int, Step], objective: Objective, spread: float, evaluations: int, seen: Watcher
) -> None:
    """Search for the operators of the links in `steps`. `seen` hears of each that are tried, and may end the search."""
    from scipy.optimize import minimize

    first = Pass(chain, {})
    batches, imaginary = _batches(chain, steps, spread), np.iscomplexobj(first.root)
    settled, ends = _settled(chain, steps, first), np.cumsum([batch.scales.size for batch in batches])
    count, size = 0, spread
    del first

    def loss(x: Array) -> tuple[float, Array]:
        nonlocal count
        turned = [_turned(batch, part, imaginary) for batch, part in zip(batches, np.split(x, ends[:-1]), strict=True)]
        operators = {
            link: kraus.reshape(batch.shape)
            for batch, (_, half) in zip(batches, turned, strict=True)
            for link, kraus in zip(batch.links, 2 * half - batch.start, strict=True)
        }
        found = Pass(chain, operators, settled)
        value, gradient = objective(found.root)
        count += 1
        if seen(operators, found.root, value) or count >= evaluations:
            raise _Spent
        gradients = found.back(gradient * (chain.side.sign / size), steps)
        parts = [_gradient(batch, *turn, gradients, imaginary) for batch, turn in zip(batches, turned, strict=True)]
        return chain.side.sign * value / size, np.concatenate(parts)

    options = {"maxcor": HISTORY, "ftol": 1e-9, "gtol": 1e-9, "maxiter": evaluations}
    with single_threaded(), suppress(_Spent):
        minimize(loss, np.zeros(ends[-1]), jac=True, method="L-BFGS-B", options=options)


def _settled(chain: Chain, steps: Mapping[int, Step], first: Pass) -> dict[int, Array]:
    """The blocks of the nodes with no tuned link below them."""
    moving = set(steps)
    for index, link in chain.links():
        if link.left in moving or link.right in moving:
            moving.add(index)
    return {index: blocks for index, blocks in first.blocks.items() if index not in moving}


def _batches(chain: Chain, steps: Mapping[int, Step], spread: float) -> list[_Batch]:
    members: dict[tuple[int, ...], list[tuple[int, Array]]] = {}
    for index in steps:
        link = chain.nodes[index]
        assert isinstance(link, Link) and link.kraus is not None
        members.setdefault(link.kraus.shape, []).append((index, link.kraus.reshape(-1, link.kraus.shape[-1])))
    return [
        _Batch(
            list(dict(some)),
            np.array([k for _, k in some]),
            _scales(chain.side, [steps[i] for i, _ in some], spread),
            shape,
        )
        for shape, some in members.items()
    ]


def _scales(side: Side, steps: Sequence[Step], spread: float) -> Array:
    weights, bias, defect = side.moments(np.array([step.levels for step in steps]))
    stiffness = side.stiffness(weights, np.hypot(1, np.hypot(bias, defect) / spread))
    held = np.array([min(step.held, 1) + LEAST_HELD for step in steps])[:, None, None]
    scales: Array = FIRST_STEP / 4 / np.sqrt((stiffness + SOFTEST) * held)
    return scales


def _turned(batch: _Batch, x: Array, imaginary: bool) -> tuple[Array, Array]:
    """B = (I − A)⁻¹ and BK. The Cayley transform of A is 2B − I."""
    x = x.reshape(batch.scales.shape)
    generator = x - x.swapaxes(1, 2) + 1j * (x + x.swapaxes(1, 2)) if imaginary else x - x.swapaxes(1, 2)
    inverse = np.linalg.inv(np.eye(batch.start.shape[1]) - batch.scales * generator)
    return inverse, inverse @ batch.start


def _gradient(batch: _Batch, inverse: Array, half: Array, gradients: Mapping[int, Array], imaginary: bool) -> Array:
    stacked = np.array([gradients[link] for link in batch.links]).reshape(half.shape)
    found = 2 * batch.scales * (inverse.swapaxes(1, 2) @ stacked @ half.swapaxes(1, 2))
    x = found.real - found.real.swapaxes(1, 2)
    flat: Array = (x - found.imag - found.imag.swapaxes(1, 2) if imaginary else x).ravel()
    return flat
