"""The basis in which a chain holds a site. It is found in high precision, which tells rare levels apart."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import acb_mat, arb

from ....arithmetic import precise
from ....arithmetic.exact import log2_ceil
from ..midpoint import Frame
from .side import Array

# A level whose weight is under so many units of the last place is empty.
EMPTY = 8


def settled_basis(frame: Frame, blocks: Sequence[acb_mat], bits: int) -> acb_mat:
    """The midpoint's eigenvectors that are not empty. Two of them get the phases that make the blocks real, if any do.

    Every pair of qubit states is real in some basis, and real arithmetic is four times cheaper.
    """
    kept = [k for k, weight in enumerate(frame.weights) if weight > EMPTY * arb(2) ** -bits]
    basis = acb_mat([[row[k] for k in kept] for row in frame.basis.tolist()])
    if len(kept) == 2:
        corner = max(((precise.dagger(basis) * x * basis)[0, 1].mid() for x in blocks), key=lambda z: abs(z).mid())
        if corner != 0:
            basis = basis * precise.diagonal([corner / abs(corner), 1])
    return basis.mid()


def doubles(blocks: Sequence[acb_mat], scale: Fraction, bits: int) -> Array:
    """Block k was divided by scale^k. All are real if their imaginary parts were under the last place."""
    found = np.array([precise.to_array(x) for x in blocks])
    dust = [2.0 ** min(-bits - k * log2_ceil(scale), 0) for k in range(len(blocks))]
    return found if (np.abs(found.imag).max(axis=(1, 2)) > dust).any() else found.real.copy()
