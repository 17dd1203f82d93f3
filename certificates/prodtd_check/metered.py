"""A fraction that charges for each operation on it. Its arithmetic is that of `Fraction`, unchanged.

The facts of a certificate differ in length by a factor of thousands, and an error of 2^-400000 is as cheap to add to
its like as it is dear to add to a third. No one charge for a whole formula could be both safe and fair.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from . import limits

# Up to this length, an operation costs the same whatever its operands.
_SHORT_BITS = 600


class Metered(Fraction):
    __slots__ = ()


def _charge(name: str, x: Fraction, y: Fraction | int) -> None:
    limits.charge(4 * limits.CALL)
    a, b, c, d = (part.bit_length() for part in (x.numerator, x.denominator, y.numerator, y.denominator))
    if max(a, b, c, d) <= _SHORT_BITS:
        return
    if "div" in name:
        c, d = d, c
    if "div" in name or "mul" in name:
        limits.divide(2, a, d)
        limits.divide(2, c, b)
        c, d = d, c
    elif "add" in name or "sub" in name:
        # The powers of two that the denominators share cost nothing to find.
        odd = max(den.bit_length() - (den & -den).bit_length() for den in (x.denominator, y.denominator))
        limits.divide(2, max(a, c) + odd + abs(b - d), min(b, d))
    limits.spend(1, a, d)
    limits.spend(1, c, b)


def _metered(name: str) -> Callable[[Fraction, Fraction | int], Any]:
    plain = getattr(Fraction, name)

    def operation(x: Fraction, y: Fraction | int) -> Any:
        _charge(name, x, y)
        result = plain(x, y)
        return result if isinstance(result, bool) else Metered(result)

    return operation


for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "lt", "le", "gt", "ge"):
    setattr(Metered, f"__{_name}__", _metered(f"__{_name}__"))
