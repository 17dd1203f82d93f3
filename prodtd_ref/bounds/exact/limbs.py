"""Eigenvectors of a large Hermitian matrix to several hundred bits, at the speed of BLAS.

A matrix is held as Σₜ limbs[t]·2^(−20t). Each limb is a matrix of small integers stored as doubles, so products of
limbs are exact. A pass takes the residual XV − VΛ at length and solves for a correction in doubles.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Limbs = NDArray[Any]
Integers = NDArray[np.object_]

# Residuals are solved for in doubles, which underflow soon after this.
MOST_BITS = 900
_LIMB = 20
_BASE = float(2**_LIMB)
# Eigenvalues closer than this many times the residual are diagonalised together.
_CLUSTER = 2.0**24


def eigh(re: Integers, im: Integers, places: int, bits: int) -> tuple[list[int], Integers, Integers, int]:
    """For X = (re + i·im) / 2^places of norm below 1: eigenvalues, Re and Im of eigenvectors, and their places.

    The aim is Σ λvv* within 2^-bits of X, with each vector as near orthonormal as the size of its eigenvalue demands.
    Nothing is promised: the caller measures what it gets.
    """
    size, count, target = len(re), bits // _LIMB + 4, 2.0**-bits
    x = _from_integers(re, places, count)
    if im.any():
        x = x + 1j * _from_integers(im, places, count)
    spectrum, basis = np.linalg.eigh(_to_floats(x))
    values, v, residual = _from_floats(spectrum[None], count), _from_floats(basis, count), 2.0**-52
    for _ in range(bits // 8 + 16):
        used = min(int(-np.log2(max(residual, target))) // _LIMB + 6, count)
        coupling = _to_floats(_carried(_product(x[:used], v) - _product(v[:used], values, np.multiply)))
        coupling = _to_floats(v).conj().T @ coupling
        defect = -_product(v[:used].conj().transpose(0, 2, 1), v)
        defect[0] += np.eye(size)
        defect = _to_floats(_carried(defect))
        residual, sizes = np.abs(coupling).max(), np.sqrt(np.abs(_to_floats(values)))
        if used == count and max(residual, np.abs(sizes.T * defect * sizes).max()) <= target:
            break
        step, values = _step(values, coupling, defect, max(residual, target), target)
        v = np.concatenate([_carried(_product(v[:used], step)), np.zeros_like(v[used:])])
    return _to_integers(values)[0].tolist(), _to_integers(v.real), _to_integers(v.imag), _LIMB * (count - 1)


def _step(values: Limbs, coupling: Limbs, defect: Limbs, residual: float, target: float) -> tuple[Limbs, Limbs]:
    """The matrix that takes V to better eigenvectors, and the better eigenvalues."""
    count, size = len(values), len(coupling)
    gaps = _to_floats(values - values.transpose(0, 2, 1))
    order = np.argsort((gaps > 0).sum(axis=0), kind="stable")
    cuts = np.flatnonzero(gaps[order[:-1], order[1:]] > _CLUSTER * residual) + 1
    together, rotation = np.eye(size, dtype=bool), np.eye(size, dtype=coupling.dtype)
    values, shifts = values.copy(), coupling.diagonal().real.copy()
    for cluster in np.split(order, cuts):
        if len(cluster) > 1:
            cells = np.ix_(cluster, cluster)
            together[cells] = True
            # A rotation spoils orthogonality, so a cluster that is diagonal already is left alone.
            if np.abs(coupling[cells]).max() > target / 2:
                shifts[cluster], rotation[cells] = np.linalg.eigh(coupling[cells] + np.diag(gaps[cluster[0], cluster]))
                values[:, 0, cluster] = values[:, 0, cluster[:1]]
    # A small gap magnifies rounding. So small couplings stay, and the step gets its Hermitian part from the defect.
    still = together | (np.maximum(np.abs(coupling), np.abs(coupling.T)) <= target / 2)
    turn = np.where(still, 0, coupling / np.where(still, 1, gaps))
    correction = (defect + turn - turn.conj().T) / 2
    step = _from_floats(rotation, count) + _from_floats(correction @ rotation, count)
    return _carried(step), _carried(values + _from_floats(shifts[None], count))


def _product(a: Limbs, b: Limbs, multiply: Any = np.matmul) -> Limbs:
    """The product to as many limbs as `a` has, before carrying."""
    total: Limbs = multiply(a[0], b[: len(a)])
    for t in range(1, len(a)):
        total[t:] += multiply(a[t], b[: len(a) - t])
        if t % 8 == 0:
            total = _carried(total)
    return total


def _carried(a: Limbs) -> Limbs:
    """The same value with each limb but the first within ±2^19; changes `a`."""
    for t in range(len(a) - 1, 0, -1):
        carry = np.rint(a[t] * (1 / _BASE))
        a[t] -= carry * _BASE
        a[t - 1] += carry
    return a


def _to_floats(a: Limbs) -> Limbs:
    # Leading limbs first: they cancel exactly.
    total: Limbs = a[0].copy()
    for t in range(1, len(a)):
        total += a[t] * _BASE**-t
    return total


def _from_floats(a: Limbs, count: int) -> Limbs:
    limbs = np.empty((count, *a.shape), a.dtype)
    for t in range(count):
        limbs[t] = np.rint(a)
        a = (a - limbs[t]) * _BASE
    return limbs


def _from_integers(a: Integers, places: int, count: int) -> Limbs:
    a, limbs = (a << _LIMB * (count - 1)) >> places, np.empty((count, *a.shape))
    for t in range(count - 1, 0, -1):
        a, limbs[t] = a >> _LIMB, a & (1 << _LIMB) - 1
    limbs[0] = a
    return _carried(limbs)


def _to_integers(a: Limbs) -> Integers:
    total: Integers = np.zeros(a.shape[1:], dtype=object)
    if a.any():
        for limb in a:
            total = (total << _LIMB) + limb.astype(np.int64).astype(object)
    return total
