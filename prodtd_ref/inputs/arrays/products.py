"""Factor two states of many subsystems into sites: the finest groups of subsystems over which both are products.

Floats propose the factors. How far their product lies from the given array is then bounded, and reported as a move.
"""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from math import prod
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .. import limits
from ..account import Account
from ..assembly import Assembly, checked_label
from ..messages import inside
from ..states.mending import TOLERANCE
from . import objects
from .stabilizers import Stabilizers

# An object up to this dimension stays one site, with the very entries that it holds.
WHOLE = 64
# Two subsystems are linked if their correlation is this many times the spacing of the array's floats.
_ABOVE_NOISE = 10**4


def add_factors(rho: Any, sigma: Any, copies: Any, label: Any, assembly: Assembly) -> bool:
    """Add the sites of two large products. False, with nothing added, if the two states are to be one site."""
    if _is_small(rho) and _is_small(sigma):
        return False
    account = assembly.account
    account.place = place = f"site {assembly.count}"
    with inside(place):
        rho, sigma = objects.unnamed(rho), objects.unnamed(sigma)
        dims = _subsystems(rho, sigma, account)
        if dims is None:
            return False
        first, second = (objects.stabilizers(value) or _array(value, dims, assembly) for value in (rho, sigma))
        if first is None or second is None:
            return False
        groups = _groups(len(dims), first.links() + second.links())
        widest = max(groups, key=lambda group: prod(dims[k] for k in group))
        fits = len(groups) > 1 and prod(dims[k] for k in widest) <= limits.DIMENSION
        rhos, sigmas = (_factors(side, groups) if fits else None for side in (first, second))
        if rhos is None or sigmas is None:
            if prod(dims) <= limits.DIMENSION:
                return False
            raise InputError(
                f"the state is entangled or correlated across {len(dims if fits else widest):,} of its {len(dims):,} "
                f"subsystems, in rho or in sigma. They do not factor into sites, and taken whole they pass the limit "
                f"of {limits.DIMENSION} on the dimension of one site"
            )
        label = checked_label(label)
    # Qiskit's qubit 0 is the last factor of the Kronecker product.
    backward = objects.is_qiskit(rho) or objects.is_qiskit(sigma)
    account.note(f"a product, factored into sites{', with qubits numbered as in Qiskit' if backward else ''}")
    noun = "qubit" if set(dims) == {2} else "subsystem"
    numbers = [sorted(len(dims) - 1 - k if backward else k for k in group) for group in groups]
    for group, ours, theirs in sorted(zip(numbers, rhos[0], sigmas[0], strict=True), key=lambda site: site[0]):
        name = f"{noun}{'s' * (len(group) > 1)} {', '.join(map(str, group))}"
        assembly.add(ours, theirs, copies, name if label is None else f"{label}, {name}")
    same = isinstance(first, _Array) and isinstance(second, _Array) and np.array_equal(first.tensor, second.tensor)
    for side, (_, moved) in (("rho", rhos), ("sigma", sigmas)):
        if moved:
            assembly.record_move(Fraction(moved), f"the product from {place} on, {side}", not same)
    return True


def _is_small(value: Any) -> bool:
    """A quick test for the usual case, which needs no more thought."""
    if type(value) is dict:
        return all(map(_is_small, value.values()))
    if type(value) is np.ndarray:
        return max(value.shape, default=0) <= WHOLE
    return len(value) <= WHOLE if type(value) in (list, tuple) else isinstance(value, str | int | float)


def _subsystems(rho: Any, sigma: Any, account: Account) -> tuple[int, ...] | None:
    """The subsystems to factor over, or None. Two sides that disagree about them are refused."""
    ours, theirs = objects.subsystems(rho), objects.subsystems(sigma)
    if ours and theirs:
        if prod(ours) != prod(theirs) and min(prod(ours), prod(theirs)) <= limits.DIMENSION:
            return None
        check_subsystems(ours, theirs)
        if min(len(ours), len(theirs)) > 1 and objects.is_qiskit(rho) != objects.is_qiskit(sigma):
            account.warn("Qiskit numbers qubits from the right, so its qubit 0 was matched with QuTiP's last subsystem")
    dims = max(ours or (), theirs or (), key=len)
    if len(dims) > 1:
        return dims if prod(dims) > WHOLE else None
    array = None if dims else _bare(rho, account)
    size = 0 if array is None else len(array)
    return (2,) * (size.bit_length() - 1) if size > limits.DIMENSION and size.bit_count() == 1 else None


def check_subsystems(ours: tuple[int, ...], theirs: tuple[int, ...]) -> None:
    """One side may join neighbouring subsystems of the other, but the two may not cut the space differently."""
    cuts, others = (set(accumulate(dims, mul, initial=1)) for dims in (ours, theirs))
    if max(cuts) != max(others) or not (cuts <= others or others <= cuts):
        shown = [list(dims) if len(dims) < 9 else f"of {len(dims)} subsystems" for dims in (ours, theirs)]
        raise InputError(
            f"rho has the dims {shown[0]}, but sigma has the dims {shown[1]}, in the order of the Kronecker "
            "product. Put the same subsystems in the same order, as with QuTiP's permute"
        )


def _bare(value: Any, account: Account) -> NDArray[Any] | None:
    """The floats of a plain ket or matrix."""
    kind = account.kind
    if isinstance(value, Mapping) and len(value) == 1:
        [(kind, value)] = value.items()
    items = None if objects.is_one_state(value) else objects.as_sequence(value)
    if items is None:
        return None
    try:
        array = np.asarray(items)
    except (TypeError, ValueError, RuntimeError):
        return None
    if array.dtype.kind not in "iufc" or array.size > limits.ENTRIES:
        return None
    if array.ndim == 1 or array.shape[1:] == (1,):
        is_ket = kind == "ket" or (not kind and abs(np.linalg.norm(array) - 1) <= TOLERANCE)
        return array.ravel() if is_ket else None
    return array if array.shape == (len(array),) * 2 and kind in (None, "matrix") else None


def _groups(count: int, links: list[tuple[int, int]]) -> list[list[int]]:
    """The connected components."""
    group_of = [[k] for k in range(count)]
    for a, b in links:
        if group_of[a] is not group_of[b]:
            joined = sorted(group_of[a] + group_of[b])
            for k in joined:
                group_of[k] = joined
    return [group for k, group in enumerate(group_of) if group[0] == k]


class _Array:
    """A ket, or a matrix as the vector whose k-th index is the row and the column of subsystem k."""

    def __init__(self, array: NDArray[Any], dims: tuple[int, ...]) -> None:
        self._dims, self._is_ket, count = dims, array.ndim == 1, len(dims)
        self._holds_doubles = bool((array.astype(complex) == array).all())
        # A state in single precision may have been copied into doubles since.
        single = (array.astype(np.complex64) == array).all()
        self._noise = min(_ABOVE_NOISE * 2.0 ** (-23 if single else -52), float(TOLERANCE))
        array = array.astype(complex)
        at = np.unravel_index(abs(array if self._is_ket else array.diagonal()).argmax(), dims)
        self._scale = 1.0 if self._is_ket else array.trace().real
        if self._is_ket:
            self.tensor, self._pivot = array.reshape(dims), [int(k) for k in at]
        else:
            order = [axis for k in range(count) for axis in (k, count + k)]
            self.tensor = array.reshape(dims * 2).transpose(order).reshape([d * d for d in dims])
            self._pivot = [int(k) * (d + 1) for k, d in zip(at, dims, strict=True)]

    def links(self) -> list[tuple[int, int]]:
        """The pairs of subsystems that stay correlated when all the others are contracted with random vectors."""
        rng = np.random.default_rng(0)
        probes = [np.exp(2j * np.pi * rng.random(length)) for length in self.tensor.shape]
        found, rest = [], self.tensor
        for a in range(len(probes) - 1):
            # The axes of `rest` are the subsystems from a on. Those of `head` are a, and those up to b.
            head = rest
            for b in reversed(range(a + 1, len(probes))):
                pair = head
                for between in range(a + 1, b):
                    pair = probes[between] @ pair.reshape(len(pair), len(probes[between]), -1)
                values = np.linalg.svd(pair.reshape(len(pair), -1), compute_uv=False)
                if (values[1:] > self._noise * values[0]).any():
                    found.append((a, b))
                head = head @ probes[b]
            rest = np.tensordot(probes[a], rest, 1)
        return found

    def factors(self, groups: list[list[int]]) -> tuple[list[Any], float] | None:
        """The slices through the largest entry, and a bound on the trace distance from their product."""
        states, exact = [], self._holds_doubles
        largest = self.tensor[tuple(self._pivot)]
        rebuilt = np.array(largest if self._is_ket else 1.0)
        for group in groups:
            part = self.tensor[tuple(slice(None) if k in group else slice(i, i + 1) for k, i in enumerate(self._pivot))]
            if self._is_ket:
                states.append({"ket": part.ravel().tolist()})
                part = part / largest
            else:
                part = part / self._matrix(part, group).trace().real
                states.append({"matrix": self._matrix(part, group).tolist()})
            # A product with 0, or with a power of 2 or of i, is not rounded.
            exact &= not (part.real * part.imag).any() and set(np.frexp(abs(part))[0].flat) <= {0, 0.5}
            rebuilt = rebuilt * part
        length = float(np.linalg.norm(self.tensor))
        if not np.linalg.norm(self.tensor - self._scale * rebuilt) <= float(TOLERANCE) * length:
            return None
        if exact and np.array_equal(self.tensor, rebuilt):
            return states, 0.0
        # Each factor adds under 16 roundings to an entry of the product.
        gap = 1.001 * float(np.linalg.norm(self.tensor - rebuilt)) + len(groups) * 2.0**-49 * max(
            length, float(np.linalg.norm(rebuilt))
        )
        return states, gap / length if self._is_ket else gap * prod(self._dims) ** 0.5 / 2

    def _matrix(self, part: NDArray[Any], group: list[int]) -> NDArray[Any]:
        dims, count = [self._dims[k] for k in group], len(group)
        axes = part.reshape([d for d in dims for _ in range(2)])
        return axes.transpose([*range(0, 2 * count, 2), *range(1, 2 * count, 2)]).reshape(prod(dims), -1)


def _array(value: Any, dims: tuple[int, ...], assembly: Assembly) -> _Array | None:
    array = objects.amplitudes(value) if objects.subsystems(value) else _bare(value, assembly.account)
    if array is None or len(array) != prod(dims):
        return None
    if not 1e-100 < np.linalg.norm(array) < 1e100:
        raise InputError("the state is zero, or has an entry that is not a finite number")
    if array.ndim == 2 and not (array.trace().real > 0 and (assembly.repair or abs(array.trace() - 1) <= TOLERANCE)):
        raise InputError(f"the trace is {array.trace().real:.6g}, not 1. {assembly.advice}")
    return _Array(array, dims)


def _factors(side: Stabilizers | _Array, groups: list[list[int]]) -> tuple[list[Any], float] | None:
    return side.factors(groups) if isinstance(side, _Array) else ([{"ket": side.ket(group)} for group in groups], 0.0)
