"""What a step establishes, and the record of each inequality tested on the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from . import limits
from .errors import Rejected
from .matrix import Matrix
from .positive import is_positive

Pair = tuple[Fraction, Fraction]
ZERO, ONE = Fraction(0), Fraction(1)


def below_line(line: Pair, gamma: Fraction) -> Fraction:
    """A lower bound on Err(γ) from a line at any slope, as Err rises with γ and Err/γ falls."""
    return line[1] * min(gamma / line[0], ONE)


def within_cap(cap: Pair, gamma: Fraction) -> Fraction:
    """An upper bound on Err(γ) from a cap at any slope."""
    return cap[1] * max(gamma / cap[0], ONE)


@dataclass(frozen=True)
class Bounds:
    """lower ≤ D ≤ upper. `d_hat` is the output of Algorithm 1, where the step runs it.

    A line (γ, e) says Err(γ) ≥ e, a cap (γ, u) says Err(γ) ≤ u, and a point (α, β) says Err(γ) ≤ α + γβ for every γ.
    """

    lower: Fraction = Fraction(0)
    upper: Fraction = Fraction(1)
    d_hat: Fraction | None = None
    lines: tuple[Pair, ...] = ()
    caps: tuple[Pair, ...] = ()
    points: tuple[Pair, ...] = ()

    @staticmethod
    def of(lines: Sequence[Pair] = (), caps: Sequence[Pair] = (), points: Sequence[Pair] = ()) -> "Bounds":
        """These facts, with the bounds on D = 1 − Err(1) that they give."""
        for fact in (*lines, *caps, *points):
            limits.spend_on(4, *fact)
        most = min([within_cap(cap, ONE) for cap in caps] + [alpha + beta for alpha, beta in points], default=ONE)
        least = max((below_line(line, ONE) for line in lines), default=ZERO)
        return Bounds(1 - most, 1 - least, None, tuple(lines), tuple(caps), tuple(points))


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

    def positive(self, name: str, statement: str, matrix: Matrix, where: str = "") -> None:
        """The matrix is Hermitian and positive semidefinite."""
        self.require(name, statement, is_positive(matrix), where)

    def at_most(self, name: str, statement: str, left: Fraction | int, right: Fraction | int, where: str = "") -> None:
        self.require(name, statement, left <= right, where)
        if self.measure_room:
            check, room = self.checks[name], Fraction(right - left) / (max(left, -left, right, -right) or 1)
            if check.room is None or room < check.room:
                check.room, check.where = room, where
