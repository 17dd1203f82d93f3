"""A bound with its witness, and the spelling of witnesses in a certificate."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from flint import acb_mat, fmpz

from .precise import to_fixed

_ENCODER = json.JSONEncoder(separators=(",", ":"))


class Level(NamedTuple):
    """A value for Err(γ), the least α + γβ over all tests."""

    gamma: Fraction
    error: Fraction


class Point(NamedTuple):
    """Err(γ) ≤ α + γβ at every γ, as when some test has these two errors."""

    alpha: Fraction
    beta: Fraction


@dataclass(frozen=True)
class Bound:
    """A step of the certificate, and what the estimator expects the checker to derive from it.

    `lower` and `upper` enclose D. Err lies on or above the `lines`, and on or below the `caps` and the `points`.
    All leave room for the checker's rounding. `method` says in a few words how they were found.
    """

    step: dict[str, Any]
    method: str
    lower: Fraction = Fraction(0)
    upper: Fraction = Fraction(1)
    d_hat: Fraction | None = None
    lines: Sequence[Level] = ()
    caps: Sequence[Level] = ()
    points: Sequence[Point] = ()


@dataclass(frozen=True)
class Fragment:
    """So many items of a list in a step, already as JSON text. That is far cheaper to send and to keep."""

    text: bytes
    count: int = 1

    @staticmethod
    def of(items: list[Any]) -> "Fragment":
        return Fragment(_ENCODER.encode(items)[1:-1].encode(), len(items))


def text(step: Any) -> bytes:
    """As JSON. Each fragment first stands as the string of one NUL, which no step has."""
    texts: list[bytes] = []

    def held(fragment: Fragment) -> str:
        texts.append(fragment.text)
        return "\0"

    around = json.dumps(step, separators=(",", ":"), default=held).encode().split(b'"\\u0000"')
    return b"".join(chain.from_iterable(zip(around, [*texts, b""], strict=True)))


def number(x: Fraction) -> str:
    return str(fmpz(x.numerator)) + ("" if x.denominator == 1 else f"/{fmpz(x.denominator)}")


def integers(values: Iterable[int]) -> str:
    return " ".join([f"{x:x}" for x in values])


def fixed_matrix(re: Sequence[int], im: Sequence[int], cols: int, bits: int) -> dict[str, Any]:
    """The matrix (re + i·im) / 2^bits, from entries listed row by row. A real matrix may give no `im`."""
    spelled: dict[str, Any] = {"bits": bits}
    for key, part in (("re", re), ("im", im)):
        if key == "re" or any(part):
            spelled[key] = [integers(part[i : i + cols]) for i in range(0, len(part), cols)]
    return spelled


def matrix(a: acb_mat, bits: int) -> dict[str, Any]:
    """The matrix, rounded to the nearest multiples of 2^-bits."""
    return fixed_matrix(*to_fixed(a, bits), a.ncols(), bits)
