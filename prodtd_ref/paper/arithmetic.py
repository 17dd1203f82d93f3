"""Stacks of matrices in doubles or at any precision, behind one interface, so that the conic solver is written once."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from ..arithmetic import precise
from .packed import Packed, fixed

# A NumPy array of doubles or of balls. NumPy's stubs cannot follow arithmetic on the second kind.
Array: TypeAlias = Any


def dagger(a: Array) -> Array:
    return np.conjugate(a.swapaxes(-1, -2))


def hermitian_part(a: Array) -> Array:
    return (a + dagger(a)) / 2


def per_site(values: Array, span: int) -> Array:
    """For each layer, the sum over the `span` layers of its site."""
    return values if span == 1 else np.repeat(values.reshape(-1, span).sum(1), span)


def diagonals(values: Array) -> Array:
    return values[..., None] * np.eye(values.shape[-1], dtype=int)


class Doubles:
    """NumPy's own arithmetic. Given a `residual`, large linear systems are solved by iteration, to that share."""

    turn: Any = 0.5 + 0.5j

    def __init__(self, residual: float = 0) -> None:
        self.residual = residual

    @property
    def noise(self) -> float:
        """A relative error that a solution of a linear system need not go below."""
        return 2.0**-50

    def numbers(self, values: Any) -> Any:
        return np.array(values, dtype=float)[()]

    def rough(self, a: Any) -> Any:
        """In doubles."""
        return a

    def settled(self, a: Any) -> Any:
        """Without the error bounds that balls gather, which mean nothing in an iteration."""
        return a

    def real(self, a: Array) -> Array:
        return a.real

    def imag(self, a: Array) -> Array:
        return a.imag

    def product(self, *factors: Array) -> Array:
        total = factors[0]
        for factor in factors[1:]:
            total = total @ factor
        return total

    def eigh(self, a: Array) -> tuple[Array, Array]:
        return np.linalg.eigh(a)

    def solve(self, a: Array, b: Array) -> Array:
        return np.linalg.solve(a, b)

    def to_integers(self, a: Array, bits: int) -> list[list[int]]:
        return [list(map(int, row)) for row in np.rint(np.ldexp(a, bits)).tolist()]

    def flat(self, a: Array) -> Array:
        """Hermitian matrices as rows of real coordinates: the Z of `packed`."""
        return (self.real(a) + self.imag(a)).reshape(len(a), -1)

    def square(self, z: Array) -> Array:
        """The inverse of `flat`."""
        size = round(z.shape[-1] ** 0.5)
        z = z.reshape(-1, size, size)
        return z * self.turn + z.swapaxes(1, 2) * self.turn.conjugate()

    def unpack(self, matrices: Sequence[Packed]) -> Array:
        return self.square(self.numbers([a.z for a in matrices]) / self.numbers([[1 << a.bits] for a in matrices]))

    def pack(self, a: Array, bits: int) -> list[Packed]:
        """From a stack of matrices, or of real diagonals."""
        is_diagonal = a.ndim == 2
        return [Packed(z, bits, is_diagonal) for z in self.to_integers(a if is_diagonal else self.flat(a), bits)]


def _each(function: Any, a: Any) -> Any:
    return np.frompyfunc(function, 1, 1)(a)


def _matrix(a: Array) -> acb_mat:
    return acb_mat(a.shape[0], a.shape[1], a.ravel().tolist())


def _stack(matrices: Sequence[Any]) -> Array:
    entries = np.fromiter((x for a in matrices for x in a.entries()), dtype=object)
    return entries.reshape(len(matrices), matrices[0].nrows(), matrices[0].ncols())


class Balls(Doubles):
    """Arrays of FLINT's balls, at the precision in force."""

    turn = acb(0.5, 0.5)

    @property
    def noise(self) -> float:
        return 2.0 ** (-ctx.prec // 2)

    def numbers(self, values: Any) -> Any:
        return _each(arb, np.array(values, dtype=object))

    def rough(self, a: Any) -> Any:
        a = np.asarray(a)
        return a.astype(complex if any(isinstance(x, acb) for x in a.flat) else float)[()]

    def settled(self, a: Any) -> Any:
        return _each(lambda x: x.mid(), a)

    def real(self, a: Array) -> Any:
        return _each(lambda x: x.real, a)

    def imag(self, a: Array) -> Any:
        return _each(lambda x: x.imag, a)

    def product(self, *factors: Array) -> Array:
        totals = [_matrix(a).mid() for a in factors[0]]
        for factor in factors[1:]:
            totals = [(total * _matrix(a).mid()).mid() for total, a in zip(totals, factor, strict=True)]
        return _stack(totals)

    def eigh(self, a: Array) -> tuple[Array, Array]:
        values, bases = zip(*(precise.eigh(_matrix(one).mid()) for one in a), strict=True)
        return np.array(values, dtype=object), _stack(bases)

    def solve(self, a: Array, b: Array) -> Array:
        pairs = zip(a.tolist(), b.tolist(), strict=True)
        return _stack([arb_mat(left).solve(arb_mat(right), algorithm="approx") for left, right in pairs])

    def to_integers(self, a: Array, bits: int) -> list[list[int]]:
        return [[fixed(x, bits) for x in row] for row in a.tolist()]
