"""The instrument that merges two ladders: it keeps their joint mode, and measures how much lies outside it.

For equal qubits this is the Clebsch-Gordan transform, and for two long ladders a beam splitter.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...arithmetic import precise, witness
from ..trees.nodes import Witness
from ..trees.tables import Array, Groups

DOUBLE_BITS = 48


@dataclass(frozen=True)
class Mode:
    """The collective mode J = Σ bᵢ|0⟩⟨1|ᵢ, known by Σ b² and Σ b⁴."""

    squares: float
    fourths: float

    def __add__(self, other: "Mode") -> "Mode":
        return Mode(self.squares + other.squares, self.fourths + other.fourths)

    def lowering(self, levels: int) -> Array:
        """J on the ladder, as for a spin made of (Σ b²)²/Σ b⁴ equal qubits."""
        level = np.arange(levels - 1)
        room = np.maximum(1 - level * (self.fourths / (self.squares**2 or 1)), 0.05)
        return np.diag(np.sqrt(self.squares * (level + 1) * room), 1)


@dataclass(frozen=True)
class _Layout:
    """The joint levels by total height. Eigenvector v is level `level[v]` of the ladder of Kraus operator `which[v]`,
    and `below[v]` is the eigenvector one level down on that ladder, or v itself."""

    height: Groups
    inside: NDArray[np.bool_]
    which: Groups
    level: Groups
    below: list[int]


@cache
def _layout(left: int, right: int, levels: int) -> _Layout:
    height = np.add.outer(np.arange(left), np.arange(right)).ravel()
    places = [(total, rest) for total, count in enumerate(np.bincount(height)) for rest in range(count)]
    # Weight above the top level is put on the top level, each vector by an operator of its own.
    names = [(0, rest) if total - rest < levels else (total, rest) for total, rest in places]
    kinds = sorted(set(names))
    below = [places.index((t - 1, r)) if (t - 1, r) in places else v for v, (t, r) in enumerate(places)]
    return _Layout(
        height,
        height[:, None] == np.sort(height),
        np.array([kinds.index(name) for name in names]),
        np.array([min(total - rest, levels - 1) for total, rest in places]),
        below,
    )


def instrument(left: Mode, left_levels: int, right: Mode, right_levels: int, levels: int) -> Array:
    """Real Kraus operators whose nonzero rows are an orthonormal basis: the eigenvectors of J*J at each height."""
    size, levels = left_levels * right_levels, min(levels, left_levels + right_levels - 1)
    layout = _layout(left_levels, right_levels, levels)
    down = left.lowering(left_levels)[:, None, :, None] * np.eye(right_levels)[:, None, :]
    down = (down + np.eye(left_levels)[:, None, :, None] * right.lowering(right_levels)[:, None, :]).reshape(size, size)
    down /= 2 * down.max() or 1
    # ‖J*J‖ ≤ 1 now, so one decomposition sorts by height first and by falling J*J second.
    vectors = np.linalg.eigh(np.diag(2.0 * layout.height) - down.T @ down)[1] * layout.inside
    steps = np.einsum("iv,iv->v", vectors[:, layout.below], down @ vectors).tolist()
    signs = [1.0] * size
    for v, below in enumerate(layout.below):
        signs[v] = signs[below] if steps[v] >= 0 else -signs[below]
    kraus = np.zeros((layout.which.max() + 1, levels, size))
    kraus[layout.which, layout.level] = (vectors * signs).T
    return kraus


def spelled_instrument(kraus: Array, bits: int) -> Witness:
    """Round to `bits` places, shrinking enough that Σ K*K ⪯ I holds afterwards."""
    _, levels, size = kraus.shape
    stack, shrink = kraus.reshape(-1, size), 32
    if bits <= DOUBLE_BITS:
        entries = np.rint(stack * (2.0**bits - shrink)).astype(np.int64).ravel().tolist()
    else:
        with precise.precision(bits + 32):
            exact = precise.orthonormalised(precise.from_array(stack))
            entries = precise.to_fixed(exact * (2**bits - shrink), 0)[0]
    return {"memory": levels, "kraus": witness.fixed_matrix(entries, (), size, bits)}
