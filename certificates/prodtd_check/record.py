"""What a step establishes, and the record of each inequality tested on the way."""

from dataclasses import dataclass
from fractions import Fraction

from .errors import Rejected
from .matrix import Matrix
from .positive import is_positive


@dataclass(frozen=True)
class Bounds:
    """lower ≤ D ≤ upper. `d_hat` is the output of Algorithm 1, where the step runs it."""

    lower: Fraction = Fraction(0)
    upper: Fraction = Fraction(1)
    d_hat: Fraction | None = None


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
