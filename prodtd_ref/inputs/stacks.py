"""Split arrays and lists into one state for each site. A shape with two readings is refused, never guessed."""

from collections.abc import Sequence
from math import fsum
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from . import limits, objects
from .assembly import Assembly, check_count
from .entries import entry
from .mending import TOLERANCE
from .messages import inside, quoted


def from_states(
    rhos: Any, sigmas: Any, copies: Any = 1, labels: Any = None, repair: bool = False, kind: str | None = None
) -> Instance:
    """The instance for one pair of states, or for two sequences with a state for each site."""
    assembly = Assembly(repair, "repair=True", kind)
    read(rhos, sigmas, copies, labels, assembly)
    return assembly.instance()


def read(rhos: Any, sigmas: Any, copies: Any, labels: Any, assembly: Assembly) -> None:
    with inside("rho"):
        rhos = _split(rhos)
    with inside("sigma"):
        sigmas = _split(sigmas)
    count = len(rhos)
    if count != len(sigmas):
        raise InputError(f"rho and sigma need one state each for every site, but they have {count} and {len(sigmas)}")
    copies, labels = _for_each(copies, count, "copies"), _for_each(labels, count, "labels")
    for rho, sigma, weight, label in zip(rhos, sigmas, copies, labels, strict=True):
        assembly.add(rho, sigma, weight, label, _state)


def _for_each(value: Any, count: int, name: str) -> list[Any]:
    items = objects.as_sequence(value)
    if items is None:
        if name == "labels" and value is not None and count > 1:
            raise InputError(f"labels needs one label for each of the {count} sites")
        return [value.item() if isinstance(value, np.ndarray | np.generic) else value] * count
    if len(items) != count:
        raise InputError(f"{name} has length {len(items)}, but the number of sites is {count}")
    return [item.item() if isinstance(item, np.generic) else item for item in items]


def _split(value: Any) -> Any:
    if objects.is_one_state(value):
        return [value]
    items = objects.as_sequence(value)
    if items is None:
        raise InputError(f"expected a state or a sequence of states, not {quoted(value)}")
    check_count(len(items))
    if isinstance(items, np.ndarray) and items.ndim > 2:
        _check_stack(items.shape)
        return items
    depths = {_depth(item) for item in items}
    if depths == {0}:
        return [items]
    return _split_table(items) if depths == {1} else items


def _depth(value: Any) -> int:
    """0 for a number, 1 for a flat list of numbers, and 2 for anything else."""
    for depth in (0, 1):
        if objects.is_one_state(value):
            break
        if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
            return depth if isinstance(value, str | np.ndarray) or not hasattr(value, "__iter__") else 2
        items = objects.as_sequence(value)
        if items is None or not len(items):
            break
        value = items[0]
    return 2


def _check_stack(shape: tuple[int, ...]) -> None:
    if len(shape) > 3 or (shape[1] != shape[2] and 1 not in shape[1:]):
        advice = "; np.moveaxis(a, -1, 0) puts the sites first" if len(shape) == 3 and shape[0] == shape[1] else ""
        raise InputError(f"a stack of states has the shape (sites, m, m) or (sites, m, 1), not {shape}{advice}")


def _split_table(rows: Any) -> Any:
    """Rows of numbers are one matrix, one ket, or a ket for each site."""
    n, widths = len(rows), {len(row) for row in rows}
    if widths == {1} or n == 1:
        return [rows]
    if max(widths) > limits.DIMENSION:
        raise InputError(f"the dimension {max(widths):,} is beyond the limit of {limits.DIMENSION} for one site")
    separate = not isinstance(rows, np.ndarray) and not any(isinstance(row, list | tuple) for row in rows)
    stray = next((i for i, row in enumerate(rows) if not has_unit_length(row)), None)
    if widths != {n}:
        if separate or stray is None:
            return rows
        raise InputError(
            f"this is no square matrix, and no stack of kets either, as row {stray} is not a unit vector. "
            'Give each state as {"ket": ...}, {"bloch": ...} or {"probs": ...}'
        )
    # A state's rows cannot all be unit vectors, as their squared lengths add up to Tr ρ² ≤ 1.
    if separate and stray is None:
        return rows
    if separate or stray is None:
        raise InputError(
            f"the shape ({n}, {n}) is ambiguous: one matrix, or {n} kets? Give a matrix in the shape (1, {n}, {n}), "
            f'as in [matrix], and kets in the shape ({n}, {n}, 1), or each as {{"ket": ...}}'
        )
    return [rows]


def _parts(vector: Sequence[Any]) -> list[tuple[float, float]]:
    """Entries as floats, to tell forms apart. Nothing, if one is no number or too large for a unit vector."""
    try:
        entries = list(map(entry, vector))
    except InputError:
        return []
    if any(max(abs(x), abs(y)) > 2 * den for x, y, den, _ in entries):
        return []
    return [(x / den, y / den) for x, y, den, _ in entries]


def has_unit_length(vector: Sequence[Any]) -> bool:
    """To within rounding at three decimals."""
    return abs(sum(x * x + y * y for x, y in _parts(vector)) - 1) < 0.01


def _state(value: Any) -> Any:
    """A STATE. A bare vector is a ket, unless it looks like probabilities or a Bloch vector and not like a ket."""
    state = objects.plain(value)
    vector = objects.vector(state)
    if vector is None:
        return state
    parts = _parts(vector)
    if parts and not any(y for _, y in parts):
        if min(parts)[0] >= 0 and _is_distribution(parts):
            raise InputError('this vector is ambiguous, as it sums to 1. Give it as {"probs": ...} or {"ket": ...}')
        if len(parts) == 3 and sum(x * x for x, _ in parts) < 0.99:
            raise InputError('this vector is ambiguous, as it is short. Give it as {"bloch": ...} or {"ket": ...}')
    return {"ket": vector}


def _is_distribution(parts: list[tuple[float, float]]) -> bool:
    """Whether the entries' sum is 1, and nearer to 1 than the sum of their squares is."""
    total, squares = (abs(fsum(x**power for x, _ in parts) - 1) for power in (1, 2))
    return total <= float(TOLERANCE) and total < squares
