"""The T ≻ 0 with TaT = b, for two states that are ⪰ 2^-conditioning, to their own number of places."""

from math import isqrt

import numpy as np
from flint import acb_mat, arb, ctx

from ..arithmetic import precise
from ..arithmetic.precise import dagger, inverse
from .packed import Packed

# Corrections in doubles gain 50 bits each, less twice the conditioning. Past these, inversions are faster.
_REFINED_CONDITIONING, _REFINED_BITS = 20, 400


def transport(a: Packed, b: Packed, conditioning: int) -> Packed:
    bits = a.bits
    if a.is_diagonal:
        return a.like([isqrt((y << 2 * bits) // x) for x, y in zip(a.z, b.z, strict=True)], bits)
    if a.size == 2:
        return _of_qubits(a, b)
    with precise.precision(bits):
        found = (
            _refined(a, b, conditioning) if conditioning <= _REFINED_CONDITIONING and bits <= _REFINED_BITS else None
        )
        if found is None:
            # T = EUC⁻¹, where a = CC*, b = EE* and U is the unitary factor of E*C.
            left, right = precise.cholesky(b.matrix().mid()), precise.cholesky(a.matrix().mid())
            found = left * _polar(dagger(left) * right, conditioning) * inverse(right)
        return Packed.nearest((found + dagger(found)) / 2, bits)


def _of_qubits(a: Packed, b: Packed) -> Packed:
    """By Cayley-Hamilton, M^½ = (M + √det M) / √(Tr M + 2√det M)."""
    (p, q, r, s), (t, u, v, w), bits = a.z, b.z, a.bits
    det_a, det_b = 2 * p * s - q * q - r * r, 2 * t * w - u * u - v * v
    ratio = isqrt((det_b << 2 * bits) // det_a)
    f = isqrt(p * t + q * u + r * v + s * w + (ratio * det_a >> bits))
    return Packed([((y << bits) + ratio * x) // f for x, y in ((s, t), (-q, u), (-r, v), (p, w))], bits)


def _refined(a: Packed, b: Packed, conditioning: int) -> acb_mat | None:
    """Newton's steps, each solved in doubles. In the frame W, a is the identity and T is diagonal."""
    root = np.linalg.cholesky(a.doubles())
    _, values, turn = np.linalg.svd(np.linalg.cholesky(b.doubles()).conj().T @ root)
    frame = root @ turn.conj().T
    back = np.linalg.inv(frame)
    found = precise.from_array(back.conj().T * values @ back)
    first, second, last = a.matrix().mid(), b.matrix().mid(), arb(1)
    while True:
        found = ((found + dagger(found)) / 2).mid()
        residual, scale = precise.to_scaled_array((second - found * first * found).mid())
        step = back.conj().T @ (frame.conj().T @ residual @ frame / np.add.outer(values, values)) @ back
        found += precise.from_array(step) * scale
        size = (scale * float(np.linalg.norm(step))).mid()
        # The states have 2·conditioning + 32 places more than T needs.
        if size < arb((1, 2 * conditioning + 28 - a.bits)):
            return found
        if not size < last / 256:
            return None
        last = size


def _polar(g: acb_mat, conditioning: int) -> acb_mat:
    """The unitary factor of a matrix with singular values in [2^-conditioning, 1], by Newton's iteration.

    Each step centres that range on 1 (the scaling of Byers and Xu), which takes the square root of its width.
    """
    low, high, enough = arb((1, -conditioning)), arb(1), 1 + arb((1, conditioning - ctx.prec))
    while (ratio := (high / low).mid()) > enough:
        g = (g * (low * high).rsqrt()).mid()
        g = (g + dagger(inverse(g))) / 2
        low, high = arb(1), ((ratio.sqrt() + ratio.rsqrt()) / 2).mid()
    return g
