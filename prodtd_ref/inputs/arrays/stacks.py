"""Split each side into one state for each site, and add the sites."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...instance import Instance
from .. import limits
from ..account import Account
from ..assembly import Assembly, check_count
from ..messages import inside, quoted
from ..sharing import add_all
from ..states import rough
from ..states.entries import two_parts
from . import bare, objects, products, tables


class Side(NamedTuple):
    """All the states of ρ, or all those of σ. `matlab` says that vectors are usually columns there."""

    value: Any
    matlab: bool = False


def from_states(
    rhos: Any, sigmas: Any, copies: Any = 1, labels: Any = None, repair: bool = False, kind: str | None = None
) -> Instance:
    """The instance for one pair of states, or for two sequences with a state for each site."""
    assembly = Assembly(repair, "repair=True", kind)
    with np.errstate(all="ignore"):
        read(Side(rhos), Side(sigmas), copies, labels, assembly)
    return assembly.instance()


def read(rho: Side, sigma: Side, copies: Any, labels: Any, assembly: Assembly) -> None:
    account = assembly.account
    rhos, sigmas = _both(rho, sigma, account)
    count = len(rhos)
    if count != len(sigmas):
        raise InputError(f"rho and sigma need one state each for every site, but they have {count} and {len(sigmas)}")

    copies, labels = _for_each(copies, count, "copies"), _for_each(labels, count, "labels")
    add_all(assembly, _add, list(zip(rhos, sigmas, copies, labels, strict=True)))


def _add(assembly: Assembly, site: tuple[Any, Any, Any, Any]) -> None:
    if not products.add_factors(*site, assembly):
        assembly.add(*site, lambda value: bare.tagged(objects.plain(value), assembly.account))


def _both(rho: Side, sigma: Side, account: Account) -> list[Any]:
    sides: list[Any] = []
    for account.place, side in (("rho", rho), ("sigma", sigma)):
        with inside(account.place):
            try:
                sides.append(_split(side, account))
            except tables.MaybeKets as doubt:
                sides.append(doubt)
    for index, name in enumerate(("rho", "sigma")):
        doubt_or_states, other = sides[index], sides[1 - index]
        if isinstance(doubt_or_states, tables.MaybeKets):
            if (
                isinstance(other, tables.MaybeKets)
                or len(other) != len(doubt_or_states.rows)
                or (rho, sigma)[index].matlab
            ):
                raise InputError(f"{name}: {doubt_or_states}")
            account.place, sides[index] = name, doubt_or_states.rows
            account.note("a site in each row, to match the other side")
    return sides


def _for_each(value: Any, count: int, name: str) -> list[Any]:
    items = objects.as_sequence(value)
    if items is None:
        if name == "labels" and value is not None and count > 1:
            raise InputError(f"labels needs one label for each of the {count} sites")
        return [objects.scalar(value)] * count
    if len(items) != count:
        raise InputError(f"{name} has length {len(items)}, but the number of sites is {count}")
    return list(map(objects.scalar, items))


def _split(side: Side, account: Account) -> Any:
    if objects.is_one_state(side.value):
        return [side.value]
    items = objects.as_sequence(objects.named_rows(side.value, account) or side.value)
    if items is None:
        raise InputError(f"expected a state or a sequence of states, not {quoted(side.value)}")
    if isinstance(items, np.ndarray) and items.size and (items.dtype != object or items.ndim > 2):
        if items.ndim == 1 or items.shape[1:] == (1,):
            return [items]
        check_count(len(items))
        if items.ndim == 2:
            return tables.split(items, account, False, side.matlab)
        if items.ndim == 3 and (states := tables.one_matrix_in_parts(items, account)):
            return states
        tables.check_stack(items, account)
        return items
    check_count(len(items))
    depths = {_depth(item) for item in items}
    if depths == {0}:
        return [items]
    if depths == {1}:
        separate = not any(isinstance(row, list | tuple) for row in items) and getattr(items, "ndim", 1) == 1
        rows = [row if isinstance(row, np.ndarray) and row.dtype != object else objects.numbers(row) for row in items]
        return tables.split(list(map(objects.as_sequence, rows)), account, separate, side.matlab)
    return _matrix_in_pairs(items, account) or items


def _depth(value: Any) -> int:
    """0 for a number, 1 for a flat list of numbers, and 2 for anything else."""
    for depth in (0, 1):
        if isinstance(value, dict) and (parts := two_parts(value)) and not isinstance(parts[0], list | np.ndarray):
            return depth
        if objects.is_one_state(value):
            break
        if not isinstance(value, list | tuple) and not getattr(value, "ndim", 0):
            return depth if isinstance(value, str) or hasattr(value, "ndim") or not hasattr(value, "__iter__") else 2
        items = objects.as_sequence(value)
        if items is None or not len(items):
            break
        value = items[0]
    return 2


def _matrix_in_pairs(rows: Any, account: Account) -> Any:
    """The state, in a list, if these are the rows of one with some or all of its entries as [re, im]. Else None."""
    size = len(rows)
    if not 1 < size <= limits.DIMENSION or not all(isinstance(row, list | tuple) and len(row) == size for row in rows):
        return None
    if account.kind not in (None, "matrix") or not rough.is_state(rough.table(rows, pairs=True)):
        return None
    account.note("one matrix whose entries are [re, im] pairs")
    return [{"matrix": rows}]
