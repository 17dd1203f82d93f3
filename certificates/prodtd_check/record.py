"""What a step establishes, and the record of each inequality tested on the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .curve import Curve, Pair
from .errors import Rejected
from .matrix import Matrix
from .positive import is_positive
from .ratio import times

ONE = Fraction(1)
ROOM_BITS = 1024


@dataclass(frozen=True)
class Bounds:
    """lower ≤ D ≤ upper. `d_hat` is the output of Algorithm 1, where the step runs it. `curve` explains the rest."""

    lower: Fraction = Fraction(0)
    upper: Fraction = Fraction(1)
    d_hat: Fraction | None = None
    lines: tuple[Pair, ...] = ()
    caps: tuple[Pair, ...] = ()
    points: tuple[Pair, ...] = ()

    @staticmethod
    def of(lines: Sequence[Pair] = (), caps: Sequence[Pair] = (), points: Sequence[Pair] = ()) -> "Bounds":
        """These facts, with the bounds on D = 1 − Err(1) that they give."""
        return Bounds(*Curve(lines, caps, points).distance(), None, tuple(lines), tuple(caps), tuple(points))


def together(every: Sequence[Bounds]) -> Curve:
    """What all these steps say of Err."""
    lines = [line for bounds in every for line in ((ONE, 1 - bounds.upper), *bounds.lines)]
    caps = [cap for bounds in every for cap in ((ONE, 1 - bounds.lower), *bounds.caps)]
    return Curve(lines, caps, [point for bounds in every for point in bounds.points])


@dataclass
class Check:
    """One inequality and how often it held. `room` is its least (right − left) / max(|left|, |right|), at `where`."""

    statement: str
    count: int = 0
    room: Fraction | None = None
    where: str = ""


class Record:
    """Every decision about a well-formed certificate passes through `require`, under the name it has in FORMAT.md."""

    def __init__(self, measure_room: bool = False) -> None:
        self.checks: dict[str, Check] = {}
        self.measure_room = measure_room

    def require(self, name: str, statement: str, holds: bool, where: str = "") -> None:
        if holds is not True:
            raise Rejected(f"{where}{': ' if where else ''}{statement} does not hold [{name}]")
        if name not in self.checks:
            self.checks[name] = Check(statement)
        self.checks[name].count += 1

    def absorb(self, other: "Record") -> None:
        """Count the checks of a piece that was run apart, as if they had been made here."""
        for name, found in other.checks.items():
            check = self.checks.setdefault(name, Check(found.statement))
            check.count += found.count
            if found.room is not None and (check.room is None or found.room < check.room):
                check.room, check.where = found.room, found.where

    def positive(self, name: str, statement: str, matrix: Matrix, where: str = "") -> None:
        """The matrix is Hermitian and positive semidefinite."""
        self.require(name, statement, is_positive(matrix), where)

    def at_most(self, name: str, statement: str, left: Fraction | int, right: Fraction | int, where: str = "") -> None:
        # Over one denominator, the two sides are integers.
        small, large = times(left.numerator, right.denominator), times(right.numerator, left.denominator)
        self.require(name, statement, small <= large, where)
        if self.measure_room:
            check = self.checks[name]
            room = Fraction(_leading(large - small), _leading(max(abs(small), abs(large), 1)))
            if check.room is None or room < check.room:
                check.room, check.where = room, where


def _leading(x: int) -> int:
    """A room is only shown, so the rest of a long number is dropped. Reducing the fraction then takes no time."""
    rest = max(x.bit_length() - ROOM_BITS, 0)
    return x >> rest << rest
