"""Read one number exactly: text as the decimal or fraction that it spells, a float as the dyadic that it holds."""

import re
from collections.abc import Mapping
from decimal import Decimal
from numbers import Rational
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from ...errors import InputError
from .. import limits
from ..messages import quoted
from ..names import folded
from . import spelling

# (re, im, den, exact) is worth (re + i·im) / den. Only an irrational SymPy number is not exact.
Entry = tuple[int, int, int, bool]
IRRATIONAL_DIGITS = 60

_SHORT_DECIMAL = re.compile(r"(-?[0-9]{1,200})(?:\.([0-9]{1,200}))?")
_LONGEST = limits.bits(limits.DIGITS)


def entry(value: Any) -> Entry:
    if isinstance(value, str):
        if short := _SHORT_DECIMAL.fullmatch(value):
            whole, places = short.groups("")
            return int(whole + places), 0, 10 ** len(places), True
        return _spelled(value)
    if isinstance(value, float | np.floating):
        top, below = _binary(value)
        return top, 0, below, True
    if isinstance(value, complex | np.complexfloating):
        return _joined(_binary(value.real), _binary(value.imag))
    if isinstance(value, Rational | fmpq | fmpz) and not isinstance(value, bool | np.timedelta64):
        return _joined((int(value.numerator), int(value.denominator)), (0, 1))
    if isinstance(value, Decimal):
        return _spelled(str(value))
    if hasattr(value, "_mpc_") and hasattr(value, "imag"):
        return _joined(_multiprecision(value.real), _multiprecision(value.imag))
    if hasattr(value, "as_real_imag"):
        return _symbolic(value)
    if hasattr(value, "_mpf_"):
        return _joined(_multiprecision(value), (0, 1))
    raise InputError(f"{quoted(value)} is not a number")


def complex_entry(value: Any) -> Entry:
    """A number, or its two parts."""
    parts = None if isinstance(value, str | float) else two_parts(value)
    if parts is None:
        return entry(value)
    (x, a, p, exact), (y, b, q, also_exact) = map(entry, parts)
    if a or b:
        raise InputError("the two parts of a complex number must be real")
    return _joined((x, p), (y, q), exact and also_exact)


def two_parts(value: Any) -> tuple[Any, Any] | None:
    """The real and the imaginary part in [re, im] or {"re": ..., "im": ...}."""
    if isinstance(value, list | tuple) and len(value) == 2:
        return value[0], value[1]
    if isinstance(value, Mapping) and len(value.items()) == 2:
        found = {folded(str(key)): item for key, item in value.items()}
        for real, imaginary in (("re", "im"), ("real", "imag"), ("real", "imaginary")):
            if real in found and imaginary in found:
                return found[real], found[imaginary]
    return None


def _joined(real: tuple[int, int], imaginary: tuple[int, int], exact: bool = True) -> Entry:
    (x, p), (y, q) = real, imaginary
    if max(map(int.bit_length, (x, p, y, q))) > _LONGEST:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    return (x, y, p, exact) if p == q else (x * q, y * p, p * q, exact)


def _binary(value: Any) -> tuple[int, int]:
    try:
        top, below = value.as_integer_ratio()
    except (ValueError, OverflowError):
        raise InputError(f"{value} is not a finite number") from None
    return top, below


def _spelled(given: str) -> Entry:
    if len(given) > 5 * limits.DIGITS:
        raise InputError(f"{quoted(given)} has more digits than the limit of {limits.DIGITS:,}")
    parts = spelling.parts(given)
    if not parts:
        if given.strip().lower().lstrip("+-−") in ("nan", "inf", "infinity"):
            raise InputError(f"{quoted(given)} is not a finite number")
        raise InputError(f"{quoted(given)} is not a number such as 0.6, 3/5, 1e-30 or 1/2-1/3j")
    (x, p), (y, q) = (_real(part.number) for part in parts)
    p, q = p * _integer(parts[0].divisor), q * _integer(parts[1].divisor)
    if not (p and q):
        raise InputError(f"{quoted(given)} divides by zero")
    return _joined((x, p), (y, q))


def _real(text: str) -> tuple[int, int]:
    if "/" in text:
        top, below = map(_integer, text.split("/"))
        return top, below
    mantissa, _, power = text.partition("e")
    whole, _, places = mantissa.partition(".")
    exponent = _integer(power or "0")
    if abs(exponent) > limits.EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent beyond the limit of {limits.EXPONENT:,}")
    top, exponent = _integer(whole + places), exponent - len(places)
    return (top * 10 ** max(exponent, 0), 10 ** max(-exponent, 0)) if top else (0, 1)


def _integer(text: str) -> int:
    if len(text) <= 600:
        return int(text)
    if len(text.lstrip("+-")) > limits.DIGITS:
        raise InputError(f"{quoted(text)} has more digits than the limit of {limits.DIGITS:,}")
    # FLINT reads integers of any length; Python may refuse over 640 digits.
    return int(fmpz(text.lstrip("+")))


def _multiprecision(value: Any) -> tuple[int, int]:
    """An mpmath or SymPy float."""
    negative, mantissa, exponent, _ = map(int, value._mpf_)
    if exponent and not mantissa:
        raise InputError(f"{value} is not a finite number")
    if abs(exponent) > _LONGEST:
        raise InputError(f"a number has more digits than the limit of {limits.DIGITS:,}")
    return (-mantissa if negative else mantissa) << max(exponent, 0), 1 << max(-exponent, 0)


def _symbolic(value: Any) -> Entry:
    """A SymPy expression. Each irrational part is rounded to IRRATIONAL_DIGITS significant digits."""
    if not getattr(value, "is_number", False):
        raise InputError(f"{quoted(str(value))} is not a number; give its symbols values first")
    parts, exact = [], True
    for part in value.as_real_imag():
        if not (part.is_Rational or part.is_Float):
            part = part.simplify()
        if not (part.is_Rational or part.is_Float):
            try:
                part, exact = part.evalf(IRRATIONAL_DIGITS, strict=True, maxn=limits.DIGITS), False
            except ArithmeticError:
                raise InputError(f"SymPy cannot evaluate {quoted(str(value))}; simplify it first") from None
        if not (part.is_Rational or part.is_Float):
            raise InputError(f"{quoted(str(value))} is not a finite number")
        parts.append((int(part.p), int(part.q)) if part.is_Rational else _multiprecision(part))
    return _joined(parts[0], parts[1], exact)
