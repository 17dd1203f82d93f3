"""Factor a stabilizer state exactly, from its generators, however many qubits it has.

In reduced row echelon form the generators are unique, and those of a product are those of its factors. So each acts
within one factor, and the qubits that the generators link are the finest factors.
"""

from typing import Any, NamedTuple

import numpy as np


class _Pauli(NamedTuple):
    """i^phase XˣZᶻ, where bit k of x and of z belongs to the k-th letter of the label."""

    phase: int
    x: int
    z: int

    def times(self, other: "_Pauli") -> "_Pauli":
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return _Pauli(phase % 4, self.x ^ other.x, self.z ^ other.z)


class Stabilizers:
    """From labels such as "-XZ", one for each qubit. Qubits are numbered by their place in a label."""

    def __init__(self, labels: list[str]) -> None:
        self._qubits = len(labels[0]) - 1
        self._rows: list[_Pauli] = []
        pivots: list[int] = []
        for label in labels:
            x, z = (sum(1 << k for k, letter in enumerate(label[1:]) if letter in pair) for pair in ("XY", "ZY"))
            row = _Pauli((2 * (label[0] == "-") + label.count("Y")) % 4, x, z)
            for pivot, other in zip(pivots, self._rows, strict=True):
                row = row.times(other) if self._bits(row) & pivot else row
            pivots.append(self._bits(row) & -self._bits(row))
            self._rows = [other.times(row) if self._bits(other) & pivots[-1] else other for other in self._rows]
            self._rows.append(row)

    def _bits(self, row: _Pauli) -> int:
        return row.x << self._qubits | row.z

    def links(self) -> list[tuple[int, int]]:
        """Pairs of qubits that lie in one factor, enough to connect each factor."""
        supports = ([k for k in range(self._qubits) if (row.x | row.z) >> k & 1] for row in self._rows)
        return [(support[0], k) for support in supports for k in support[1:]]

    def ket(self, qubits: list[int]) -> list[Any]:
        """The state of some whole factors, with entries 0, ±1 and ±i."""
        index = np.arange(2 ** len(qubits))
        projector = np.eye(len(index), dtype=complex)
        for row in self._rows:
            x, z = (sum((bits >> k & 1) << place for place, k in enumerate(reversed(qubits))) for bits in row[1:])
            if x or z:
                signs = np.where(np.bitwise_count(index & z) & 1, -1, 1) * (1, 1j, -1, -1j)[row.phase]
                projector += (signs[:, None] * projector)[index ^ x]
        k = projector.diagonal().real.argmax()
        return list((projector[:, k] / projector[k, k].real).tolist())
