"""A quantum memory in doubles: its states for each classical label, and the merge of two memories."""

from dataclasses import dataclass
from itertools import product
from math import ceil, log2

import numpy as np

from ...arithmetic import witness
from ..trees.nodes import Witness
from ..trees.pooling import Binning, keys_of, neighbours, weights_of
from ..trees.setting import Setting
from ..trees.tables import Array, Groups
from .ladder_instruments import Mode, instrument, spelled_instrument


@dataclass(frozen=True)
class Memory:
    """`states[label]` holds (ρ′ + σ′)/2 and (ρ′ − σ′)/scale, both real. Level 0 is the ground state of `mode`.

    If `present` is set, the mode holds the state only that often, and otherwise the memory is on its last level, idle.
    """

    states: Array
    mode: Mode
    present: float | None = None

    @property
    def levels(self) -> int:
        return int(self.states.shape[-1])

    def ladders(self) -> list[tuple[range, Mode]]:
        """The levels and the mode in each case that an instrument can tell apart."""
        if self.present is None:
            return [(range(self.levels), self.mode)]
        mode = Mode(self.mode.squares / self.present, self.mode.fourths / self.present)
        return [(range(self.levels - 1), mode), (range(self.levels - 1, self.levels), Mode(0, 0))]

    @staticmethod
    def of_table(table: Array, setting: Setting) -> "Memory":
        """Classical outcomes are a memory with one level."""
        unit = 2.0**-setting.half_exponent
        states = np.array([(table[0] + table[1]) * (unit / 2), table[3] * setting.lift])
        return Memory(states.T[:, :, None, None], Mode(0, 0))


def side_by_side(binning: Binning, left: Memory, right: Memory, times: int = 1) -> tuple[Memory, Witness]:
    """Keep both memories whole."""
    states, pools = _tensor(binning, left, right, times)
    return Memory(states, left.mode + right.mode), {"pools": witness.integers(pools.tolist())}


def merge(binning: Binning, levels: int, nodes: int, left: Memory, right: Memory, times: int) -> tuple[Memory, Witness]:
    """Keep `levels` levels of the joint mode, and measure the rest. `nodes` bounds the size of the whole tree."""
    joint, node = side_by_side(binning, left, right, times)
    kraus = _instrument(left, right, levels)
    outcomes = (kraus[:, None] @ joint.states[:, None] @ kraus.swapaxes(1, 2)[:, None]).reshape(
        -1, 2, *[kraus.shape[1]] * 2
    )
    labels = _labels(binning, np.einsum("ahii->ha", outcomes), times)
    states = _added(outcomes, labels)
    # Repeated squaring would double any drift in the traces, which are 1 and 0.
    weight, excess = np.einsum("ahii->h", states)
    states[:, 0] /= weight
    states[:, 1] -= excess * states[:, 0]
    # The root loses the rounding of these operators once for each use.
    node |= spelled_instrument(kraus, 26 + ceil(log2(nodes * times)))
    return Memory(states, joint.mode), node | {"outcomes": witness.integers(labels.tolist())}


def _instrument(left: Memory, right: Memory, levels: int) -> Array:
    """Find out first which of the two is idle, and then merge what is there."""
    if left.present is None and right.present is None:
        return instrument(left.mode, left.levels, right.mode, right.levels, levels)
    cases = []
    for (a, first), (b, second) in product(left.ladders(), right.ladders()):
        block = instrument(first, len(a), second, len(b), levels)
        kraus = np.zeros((len(block), levels, left.levels * right.levels))
        kraus[:, : block.shape[1], [i * right.levels + j for i in a for j in b]] = block
        cases.append(kraus)
    return np.concatenate(cases)


def _tensor(binning: Binning, left: Memory, right: Memory, times: int) -> tuple[Array, Groups]:
    """The pools' states, and the pool of each pair of labels."""
    a, b = left.states.reshape(len(left.states), 2, -1), right.states.reshape(len(right.states), 2, -1)
    # The midpoint is S ⊗ S′ + (scale/2)² Δ ⊗ Δ′ and the difference S ⊗ Δ′ + Δ ⊗ S′: `b` holds what meets S and Δ.
    b = np.stack([b, b[:, ::-1] * np.array([[(binning.scale / 2) ** 2], [1]])], axis=1)
    pools = np.arange(len(a) * len(b))
    if min(len(a), len(b)) > 1:
        traces = a[..., :: left.levels + 1].sum(axis=-1), b[..., :: right.levels + 1].sum(axis=-1)
        pools = _labels(binning, np.einsum("ak,bkh->hab", *traces).reshape(2, -1), times)
    count, m, n = pools.max() + 1, left.levels, right.levels
    members = pools.reshape(len(a), len(b)) == np.arange(count)[:, None, None]
    partners = (members.reshape(-1, len(b)) @ b.reshape(len(b), -1)).reshape(count, 2 * len(a), -1)
    joint = (a.reshape(2 * len(a), -1).T @ partners).reshape(count, m, m, 2, n, n)
    return joint.transpose(0, 3, 1, 4, 2, 5).reshape(count, 2, m * n, m * n), pools


def _labels(binning: Binning, traces: Array, times: int) -> Groups:
    weight, gain = np.abs(traces[0]) + 1e-305, traces[1]
    labels = np.zeros(len(weight), np.intp)
    if (gain**2 / weight).sum() > binning.tolerance / times:
        half = gain * (binning.scale / 2)
        keys = keys_of(np.abs(weight + half), np.abs(weight - half), gain / (2 * weight), binning)
        order = np.argsort(keys, kind="stable")
        weights, width = weights_of(weight, keys, binning)[order], np.full(len(keys), binning.reach)
        labels[order] = neighbours(weights, keys[order], width, labels, times, binning)
    return labels


def _added(states: Array, labels: Groups) -> Array:
    members = labels == np.arange(labels.max() + 1)[:, None]
    sums: Array = members @ states.reshape(len(states), -1)
    return sums.reshape(-1, *states.shape[1:])
