"""Two positive matrices in the eigenbasis of their midpoint, and the score that tells them apart."""

from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb
from numpy.typing import NDArray

from ...arithmetic import precise
from ...instance import Site

# A site's tail is light if each of its outcomes has a key below this part of D. Its plain score is then best.
LIGHT_TAIL = 0.1
# In a coarse frame no weight counts as less than this share of the largest, as doubles see no further.
_FAINTEST = 1e-13
# Below this dimension, to look for a subspace costs more than it can save.
_LARGE = 12


def on_support(site: Site) -> tuple[acb_mat, acb_mat, acb_mat | None]:
    """ρ and σ. If they have low rank, then in a basis of the subspace that holds them, which comes third."""
    rho, sigma = precise.from_exact(site.rho), precise.from_exact(site.sigma)
    basis = precise.span(rho + sigma, site.size // 2) if site.size >= _LARGE else None
    if basis is None:
        return rho, sigma, None
    return (precise.dagger(basis) * rho * basis).mid(), (precise.dagger(basis) * sigma * basis).mid(), basis


@dataclass(frozen=True)
class Frame:
    """The midpoint is basis · diag(weights) · basis*, with the weights ascending. `difference` is in that basis."""

    weights: list[arb]
    basis: acb_mat
    difference: acb_mat

    @staticmethod
    def of(a: acb_mat, b: acb_mat, coarse: bool = False) -> "Frame":
        weights, basis = (precise.rough_eigh if coarse else precise.eigh)(((a + b) / 2).mid())
        weights = [w.max(weights[-1] * _FAINTEST).mid() if coarse else abs(w) for w in weights]
        return Frame(weights, basis, (precise.dagger(basis) * (a - b) * basis).mid())


def rough_score_basis(weights: list[arb], difference: NDArray[np.complex128], damping: arb) -> NDArray[np.complex128]:
    """`score_basis` in doubles, for the weights of a coarse frame."""
    rough = np.array(list(map(float, weights)))
    return np.asarray(np.linalg.eigh(difference / (np.add.outer(rough, rough) + float(damping)))[1])


def score_basis(weights: list[arb], difference: acb_mat, damping: arb, coarse: bool = False) -> acb_mat:
    """The eigenbasis of L, where (WL + LW)/2 is the difference and W = diag(weights) + damping.

    Without damping this measurement keeps all the Fisher information. Damping turns it towards the eigenbasis
    of the difference, which is best for a site that decides the question alone.
    """
    if coarse:
        rough = rough_score_basis(weights, precise.to_scaled_array(difference.mid())[0], damping)
        return precise.orthonormalised(precise.from_array(rough))
    n, entries = len(weights), difference.entries()
    score = [entries[i * n + j] / (weights[i] + weights[j] + damping) for i in range(n) for j in range(n)]
    return precise.eigh(acb_mat(n, n, score).mid())[1]
