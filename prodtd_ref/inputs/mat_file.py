"""Read the variables rho and sigma, and maybe copies and labels, in the layouts that MATLAB users give them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import limits, stacks
from .assembly import Assembly
from .mat_format import MatFile
from .messages import inside
from .names import positions


def read(data: bytes, assembly: Assembly) -> None:
    file = MatFile(data)
    found: dict[str, Any] = {"copies": 1, "label": None}
    for name, index in positions(file.names, ("rho", "sigma"), "variable").items():
        # A NaN is refused later, with its site.
        with inside(f"the variable {name}"), np.errstate(all="ignore"):
            value = file.variable(index)
            if not value.size:
                raise InputError("it is empty")
            found[name] = _sites_first(value) if name in ("rho", "sigma") else _listed(value, name)
    stacks.read(found["rho"], found["sigma"], found["copies"], found["label"], assembly)


def _listed(value: NDArray[Any], name: str) -> Any:
    """MATLAB has no scalars and no flat lists: there they are matrices of shape 1×1 and 1×n."""
    if value.size != max(value.shape) or value.size > limits.SITES:
        raise InputError("it must be one row or one column, with an entry for each site")
    items = list(value.ravel())
    for index, item in enumerate(items):
        if isinstance(item, np.ndarray) and item.size <= 1:
            items[index] = item.item() if item.size else None
        elif name == "label" and isinstance(item, float) and item.is_integer():
            items[index] = int(item)
    return items[0] if len(items) == 1 else items


def _sites_first(value: NDArray[Any]) -> Any:
    if value.dtype == object:
        if value.size != max(value.shape):
            raise InputError("a cell array of states must be one row or one column")
        return list(value.ravel())
    if value.ndim == 2:
        # Kets stand side by side as columns, unless only the rows can be kets.
        rows, columns = value.shape
        if rows == columns or min(rows, columns) == 1:
            return value if rows == columns else value[np.newaxis]
        return value.T if rows <= limits.DIMENSION and all(map(stacks.has_unit_length, value.T)) else value
    if value.ndim > 3:
        raise InputError(f"a stack of states has the size m×m×sites, not {'×'.join(map(str, value.shape))}")
    last = np.moveaxis(value, -1, 0)
    first, second, third = value.shape
    if first != second and second == third > 1:
        return value
    # MATLAB puts the sites last, but a stack that SciPy saved has them first.
    if first == second == third <= limits.DIMENSION and not np.array_equal(value, last) and _holds_states(value):
        if _holds_states(last):
            raise InputError(
                f"the size {first}×{first}×{first} is ambiguous, as both A(:,:,k) and A(k,:,:) are states; "
                "save a cell array of states instead"
            )
        return value
    return last


def _holds_states(stack: NDArray[Any]) -> bool:
    """Roughly: whether each matrix is Hermitian and has trace 1."""
    hermitian = np.allclose(stack, stack.conj().transpose(0, 2, 1), atol=0.01)
    return bool(hermitian and np.allclose(np.trace(stack, axis1=1, axis2=2), 1, atol=0.01))
