"""Gather sites into an instance, and keep account of how far their states were moved."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ..arithmetic.exact import Exact
from ..errors import InputError
from ..instance import Instance, Mending, Site
from . import limits, states
from .entries import IRRATIONAL_DIGITS, entry
from .mending import TOLERANCE, NeedsRepair, mended, movement
from .messages import amount, quoted


class _State(NamedTuple):
    exact: Exact
    moved: Fraction | None
    written_bytes: int


class Assembly:
    """`option` is how the user would ask for `repair`."""

    def __init__(self, repair: bool, option: str, kind: str | None = None) -> None:
        if kind is not None:
            raise InputError(f"arrays cannot be read as {quoted(kind)}; give each state in one of the JSON forms")
        self._repair, self._option = repair, option
        self._sites: list[Site] = []
        self._known: dict[states.Given, _State] = {}
        self._moves: list[tuple[Fraction, int, str]] = []
        self._written_bytes = 0

    def add(
        self, rho: Any, sigma: Any, copies: Any = 1, label: Any = None, convert: Callable[[Any], Any] | None = None
    ) -> None:
        """Add a site from two STATEs, or from two values that `convert` makes into STATEs."""
        place = name = f"site {len(self._sites)}"
        try:
            check_count(len(self._sites) + 1)
            label = _label(label)
            place = name = name if label is None else f"{name} ({quoted(label)})"
            count, pair = _copies(copies), []
            self._written_bytes += 64 + 12 * len(label or "")
            for side, value in (("rho", rho), ("sigma", sigma)):
                place = f"{name}, {side}"
                state = self._state(states.parse(convert(value) if convert else value))
                pair.append(state.exact)
                self._written_bytes += state.written_bytes
                if state.moved is not None:
                    self._moves.append((state.moved, count, place))
            place = name
            if pair[0].size != pair[1].size:
                raise InputError(f"rho has dimension {pair[0].size}, but sigma has dimension {pair[1].size}")
            if self._written_bytes > limits.INSTANCE_BYTES:
                raise InputError(f"written out, the instance passes the limit of {limits.INSTANCE_BYTES >> 20} MiB")
        except NeedsRepair as error:
            advice = f"A defect over {amount(TOLERANCE)} is mended only with {self._option}"
            raise InputError(f"{place}: {error}. {advice}") from None
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        self._sites.append(Site(pair[0], pair[1], count, label))

    def _state(self, given: states.Given) -> _State:
        if known := self._known.get(given):
            return known
        state = matrix = states.matrix(given)
        states.check_length(matrix.den, matrix.size)
        if given.form != "ket":
            state = mended(matrix, self._repair)
        moved = None
        if state is not matrix:
            states.check_length(state.den, state.size)
            moved = movement(matrix, state)
        if not all(exact for _, _, _, exact in given.entries):
            # In every form, a relative error ε in each entry moves the matrix by under 10ε times its entries' sum.
            total = sum(map(abs, matrix.re + matrix.im)) // matrix.den + 1
            moved = (moved or 0) + Fraction(total, 10 ** (IRRATIONAL_DIGITS - 3))
        filled = 2 * state.size**2 - (state.re + state.im).count(0)
        written = 16 * state.size**2 + filled * (state.den.bit_length() * 61 // 100 + 1)
        known = self._known[given] = _State(state, moved, written)
        return known

    def instance(self) -> Instance:
        if not self._sites:
            raise InputError("there are no sites")
        if not self._moves:
            return Instance(tuple(self._sites))
        largest, _, worst = max(self._moves, key=lambda move: move[0])
        total = sum((moved * copies for moved, copies, _ in self._moves), Fraction(0))
        return Instance(tuple(self._sites), Mending(len(self._moves), largest, total, worst))


def check_count(sites: int) -> None:
    if sites > limits.SITES:
        raise InputError(f"there are more sites than the limit of {limits.SITES:,}; give equal sites as copies")


def _copies(value: Any) -> int:
    wanted = f"copies must be a whole number from 1 to the limit of {limits.COPIES:,}"
    if type(value) is int and 1 <= value <= limits.COPIES:
        return value
    try:
        top, imaginary, below, exact = entry(value)
    except InputError as error:
        raise InputError(f"{wanted}: {error}") from None
    if imaginary or not exact or top % below or not 1 <= top // below <= limits.COPIES:
        short = max(map(int.bit_length, (top, imaginary, below))) < 200
        raise InputError(f"{wanted}, not {quoted(str(value))}" if short else wanted)
    return top // below


def _label(value: Any) -> str | None:
    if value is None:
        return None
    if type(value) is int and value.bit_length() < 200:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"a label must be text, not {quoted(value)}")
    if len(value) > limits.LABEL:
        raise InputError(f"the label is longer than the limit of {limits.LABEL:,} characters")
    if not value.isascii() and any("\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"the label {quoted(value)} is not valid Unicode")
    return str(value)
