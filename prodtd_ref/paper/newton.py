"""The linear system of an interior-point step at one site.

In the eigenbasis of h, find the Hermitian Δ with K(Δ) − κΩ·Tr ΩΔ = G, where K(Δ) is the Hermitian part of
RΔA + SΔB + κΩΔ. The matrices A = (I − h)⁻¹ and B = (I + h)⁻¹ are diagonal there. Its m² unknowns make a direct solution
in long numbers slow, so K is factored in doubles and the solution is refined, for as long as that converges.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..parallel.workers import single_threaded
from .arithmetic import Array, Doubles, dagger, hermitian_part, per_site
from .gradients import ConjugateGradients

# Up to this dimension, one direct solution for all sites costs less than a factorisation for each.
SMALL = 5
# From this dimension on, conjugate gradients at m³ a step are tried before a factorisation at m⁶.
ITERATED = 16
LARGEST_FACTORED = 64
# Factors beyond this much memory are computed again when they are needed.
KEPT_BYTES = 2**28

Term = tuple[Array, Array]


class System:
    """K(Δ) is the Hermitian part of Σ M·Δ·diag(d) over the terms (M, d). Every array has one layer for each site."""

    def __init__(self, arithmetic: Doubles, terms: Sequence[Term], root: Array, kappa: Array, span: int = 1) -> None:
        """`terms` are those of R and S, and Ω = root*·root. The trace Tr ΩΔ runs over `span` layers."""
        self.arithmetic, self.root, self.size = arithmetic, root, root.shape[1]
        self.span, self.iterating = span, bool(arithmetic.residual) and self.size >= ITERATED
        omega = hermitian_part(arithmetic.product(dagger(root), root))
        self.terms = [*terms, (omega, np.repeat(kappa[:, None], self.size, axis=1))]
        self.refining = self.size > SMALL
        self.factors: dict[int, Array] = {}
        # Sherman-Morrison. A shift of h may cost next to nothing, and then rounding must not make it free.
        self.mean = arithmetic.flat(omega)
        shift = self._invert(self.mean * kappa[:, None])
        self.shift = shift / np.maximum(arithmetic.settled(1 - self._trace(shift)), arithmetic.noise)[:, None]

    def solve(self, right: Array) -> Array:
        z = self._invert(self.arithmetic.flat(right))
        return self.arithmetic.square(z + self.shift * self._trace(z)[:, None])

    def _trace(self, z: Array) -> Array:
        return per_site((self.mean * z).sum(1), self.span)

    def _invert(self, right: Array) -> Array:
        """K⁻¹, in real coordinates."""
        if self.iterating:
            delta = self._iteration.solve(self.arithmetic.square(right), self.arithmetic.residual)
            if delta is not None:
                return self.arithmetic.flat(delta)
        self.iterating = False
        if self.size > LARGEST_FACTORED:
            raise ArithmeticError("the system is too large to factor")
        if self.refining and (z := self._refined(right)) is not None:
            return z
        self.refining = False
        return self.arithmetic.solve(self._matrix, right[..., None])[..., 0]

    def _refined(self, right: Array) -> Array | None:
        """Iterative refinement, or None if the steps stop shrinking in the norm that K defines."""
        arithmetic, linalg = self.arithmetic, _linalg()
        z, residual = right * 0, right
        sizes: list[Array] = []
        while True:
            rough = arithmetic.rough(residual)
            with single_threaded():
                solved = [
                    linalg.cho_solve((self._factor(i), False), g, check_finite=False) for i, g in enumerate(rough)
                ]
            z = z + arithmetic.numbers(solved)
            sizes.append(np.sqrt(abs((rough * solved).sum(1))))
            unfinished = sizes[-1] > sizes[0] * arithmetic.noise
            if type(arithmetic) is Doubles or not unfinished.any():
                return z
            if len(sizes) > 2 and (sizes[-1] > sizes[-3] / 16)[unfinished].any():
                return None
            delta = arithmetic.square(z)
            images = [arithmetic.product(matrix, delta) * diagonal[:, None, :] for matrix, diagonal in self.terms]
            residual = right - arithmetic.flat(hermitian_part(np.sum(images, axis=0)))

    @cached_property
    def _iteration(self) -> ConjugateGradients:
        return ConjugateGradients(self.terms)

    @cached_property
    def _matrix(self) -> Array:
        return _matrix(self.arithmetic, self.terms)

    def _factor(self, site: int) -> Array:
        """An upper triangular U with K = UᵀU, in doubles."""
        if site in self.factors:
            return self.factors[site]
        rough = self.arithmetic.rough
        terms = [(rough(matrix[site, None]), rough(diagonal[site, None])) for matrix, diagonal in self.terms]
        if type(self.arithmetic) is Doubles:
            upper: Array = _linalg().cholesky(_matrix(Doubles(), terms)[0].T, overwrite_a=True, check_finite=False)
        else:
            roots = [dagger(np.linalg.cholesky(matrix)) for matrix, _ in terms[:-1]] + [rough(self.root[site, None])]
            scaled = [root * np.sqrt(d[0])[:, None, None] for root, (_, d) in zip(roots, terms, strict=True)]
            upper = _factor_from_roots(np.linalg.qr(np.concatenate(scaled, axis=1), mode="r"))
        if len(self.factors) * upper.nbytes < KEPT_BYTES:
            self.factors[site] = upper
        return upper


def _linalg() -> Any:
    """SciPy is slow to load, and small sites never come here."""
    import scipy.linalg

    return scipy.linalg


def _factor_from_roots(columns: Array) -> Array:
    """U, when column s of Δ meets the matrix C*C for C = columns[s]. QR never forms K, so it sees twice the digits."""
    size = len(columns)
    straight, crossed = (np.hstack([(columns * z).real, (columns * z).imag]) for z in (0.5 + 0.5j, 0.5 - 0.5j))
    whole = np.zeros((size, size, size, 2 * size))
    for s in range(size):
        whole[:, s, s] += straight[s].T
        whole[s, :, s] += crossed[s].T
    upper = _linalg().qr(whole.reshape(size * size, -1).T, overwrite_a=True, mode="raw", check_finite=False)[1]
    return np.asfortranarray(upper)


def _matrix(arithmetic: Doubles, terms: Sequence[Term]) -> Array:
    """K in the coordinates Z of `packed`. Column s of Δ meets only the matrix Σ dₛM."""
    columns = sum(matrix[:, None] * (diagonal / 2)[:, :, None, None] for matrix, diagonal in terms)
    real, imag = arithmetic.real(columns), arithmetic.imag(columns)
    count, size = real.shape[:2]
    whole = np.zeros((count, size, size, size, size), dtype=real.dtype)
    for s in range(size):
        whole[:, :, s, :, s] += real[:, s]
        whole[:, s, :, s, :] += real[:, s]
        whole[:, :, s, s, :] += imag[:, s]
        whole[:, s, :, :, s] -= imag[:, s]
    return whole.reshape(count, size * size, size * size)
