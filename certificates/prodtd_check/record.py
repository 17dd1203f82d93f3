"""What a step establishes, and the record of each inequality tested on the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from . import limits
from .curve import ONE, Curve, Pair, below_lines, metered, within_caps
from .errors import Rejected
from .matrix import Matrix
from .positive import is_positive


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
        least, most = below_lines(metered(lines), ONE), within_caps(metered(caps), metered(points), ONE)
        return Bounds(1 - most, 1 - least, None, tuple(lines), tuple(caps), tuple(points))


def together(every: Sequence[Bounds]) -> tuple[Curve, Bounds]:
    """What all these steps say of Err, and of D."""
    lines = [line for bounds in every for line in ((ONE, 1 - bounds.upper), *bounds.lines)]
    caps = [cap for bounds in every for cap in ((ONE, 1 - bounds.lower), *bounds.caps)]
    curve = Curve(lines, caps, [point for bounds in every for point in bounds.points])
    return curve, Bounds(1 - curve.error_upper(ONE), 1 - curve.error_lower(ONE))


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
        limits.spend_on(1, left, right)
        self.require(name, statement, left <= right, where)
        if self.measure_room:
            check, room = self.checks[name], Fraction(right - left) / (max(left, -left, right, -right) or 1)
            if check.room is None or room < check.room:
                check.room, check.where = room, where
