"""The linear system of an interior-point step at one site.

In the eigenbasis of h, find the Hermitian Δ with ½(RΔA + SΔB + κΩΔ + their adjoints) − κΩ·Tr ΩΔ = G. The matrices
A = (I − h)⁻¹ and B = (I + h)⁻¹ are diagonal there, so column s of Δ meets the one matrix AₛR + BₛS + κΩ.
"""

import numpy as np

from .arithmetic import Array, Doubles


class System:
    """`columns[i, s]` is the matrix that column s meets at site i, and `kappa[i]` is κ there."""

    def __init__(self, arithmetic: Doubles, columns: Array, omega: Array, kappa: Array) -> None:
        self.arithmetic = arithmetic
        count, size = columns.shape[:2]
        mean = arithmetic.flat(omega)
        matrix = (mean[:, :, None] * (-kappa[:, None] * mean)[:, None, :]).reshape(count, size, size, size, size)
        real, imag = arithmetic.real(columns) / 2, arithmetic.imag(columns) / 2
        for s in range(size):
            matrix[:, :, s, :, s] += real[:, s]
            matrix[:, s, :, s, :] += real[:, s]
            matrix[:, :, s, s, :] += imag[:, s]
            matrix[:, s, :, :, s] -= imag[:, s]
        self.matrix = matrix.reshape(count, size * size, size * size)

    def solve(self, right: Array) -> Array:
        arithmetic = self.arithmetic
        return arithmetic.square(arithmetic.solve(self.matrix, arithmetic.flat(right)[..., None])[..., 0])
