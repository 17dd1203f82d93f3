"""Solve K(Δ) = G by conjugate gradients in doubles, where K(Δ) is the Hermitian part of Σ M·Δ·diag(d).

The preconditioner groups the levels at which the slacks of h are alike. Within a group each d is nearly constant, so
K is nearly diagonal in the eigenbasis of the group's block of Σ d·M. Between groups the barrier dominates.
"""

from collections.abc import Sequence

import numpy as np

from .arithmetic import Array, dagger, hermitian_part

# The ratio of the two slacks varies by at most e to this power in a group. Wide groups leave less between them.
_GROUP = 4.0
# A factorisation at dimension m costs about as much as m²/3 steps. No system gets more steps than this.
_MOST_STEPS = 3000


class ConjugateGradients:
    """The first two terms are those of the bounds on h. Every array has one layer for each site."""

    def __init__(self, terms: Sequence[tuple[Array, Array]]) -> None:
        # Real states give a real system, whose products cost a quarter.
        self._is_real = not any(m.imag.any() for m, _ in terms)
        self._terms = terms = [(np.ascontiguousarray(m.real if self._is_real else m), d) for m, d in terms]
        self._basis = np.zeros_like(terms[0][0])
        for site, levels in enumerate(np.rint(np.log(terms[0][1] / terms[1][1]) / _GROUP)):
            for level in np.unique(levels):
                group = np.flatnonzero(levels == level)
                block = np.ix_(group, group)
                self._basis[site][block] = np.linalg.eigh(
                    sum(m[site][block] * d[site, group].mean() for m, d in terms)
                )[1]
        shares = abs(self._basis) ** 2
        entries = sum(
            (self._basis.conj() * (m @ self._basis)).real.sum(1)[:, :, None] * (d[:, None, :] @ shares)
            for m, d in terms
        )
        self._diagonal = hermitian_part(entries)

    def solve(self, right: Array, residual_share: float) -> Array | None:
        """None if the steps do not bring the residual down to this share."""
        basis, back = self._basis, dagger(self._basis)
        right = right.real if self._is_real and not right.imag.any() else right
        delta, direction, residual = right * 0, right * 0, right
        last = goal = None
        for _ in range(min(right.shape[1] ** 2 // 3, _MOST_STEPS)):
            guess = hermitian_part(basis @ (back @ residual @ basis / self._diagonal) @ back)
            size = _inner(residual, guess)
            goal = size * residual_share**2 if goal is None else goal
            unfinished = size > goal
            if not unfinished.any():
                return delta
            direction = guess if last is None else guess + direction * _ratio(size, last, unfinished)
            image = hermitian_part(sum(m @ direction * d[:, None, :] for m, d in self._terms))
            length = _ratio(size, _inner(direction, image), unfinished)
            delta, residual, last = delta + direction * length, residual - image * length, size
        return None


def _inner(a: Array, b: Array) -> Array:
    return (a.real * b.real + a.imag * b.imag).sum((1, 2), keepdims=True)


def _ratio(top: Array, below: Array, wanted: Array) -> Array:
    return np.divide(top, below, out=np.zeros_like(top), where=wanted)
