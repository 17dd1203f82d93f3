"""Gather sites into an instance, and keep account of how far their states were moved."""

from collections.abc import Callable
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from ..arithmetic.exact import Exact
from ..arithmetic.reduction import Reduction, reduction
from ..arithmetic.structured import Mixture, compact
from ..errors import InputError
from ..instance import KINDS, Instance, Mending, Site
from ..parallel.workers import Workers
from . import limits
from .account import Account
from .messages import amount, quoted
from .states import forms, outcomes, rounding
from .states.entries import IRRATIONAL_DIGITS, Entry, entry
from .states.mending import TOLERANCE, NeedsRepair, mended, movement

# A move up to this size is the rounding of doubles. If it makes two states equal, they were meant to be.
_NOISE = Fraction(1, 10**14)
# States kept so that a repeated one is mended once. More would cost memory on many distinct sites.
_REMEMBERED = 4096


class _State(NamedTuple):
    exact: Exact
    moved: Fraction | None
    rounded: bool
    written_bytes: int


class Assembly:
    """`option` is how the user would ask for `repair`. The `workers` may read parts of a long input."""

    def __init__(self, repair: bool, option: str, kind: str | None, workers: Workers | None = None) -> None:
        if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
            raise InputError(f"kind must be one of {', '.join(KINDS)}, not {quoted(kind)}")
        self.account, self.repair, self.option, self.workers = Account(kind), repair, option, workers or Workers()
        self.sites: list[Site] = []
        self._known: dict[tuple[str, int, tuple[Entry, ...]], _State] = {}
        self._reductions: dict[tuple[int, int], Reduction | None] = {}
        self._moves: list[tuple[Fraction, int, str, bool]] = []
        self._first, self._written_bytes, self._allowed_bytes = 0, 0, limits.INSTANCE_BYTES

    @property
    def advice(self) -> str:
        return f"A defect over {amount(TOLERANCE)} is mended only with {self.option}"

    @property
    def count(self) -> int:
        """The number of the next site."""
        return self._first + len(self.sites)

    def part(self, skipped: int, parts: int) -> "Assembly":
        """An empty assembly for the sites after so many more. All the `parts` together stay within the limit."""
        found = Assembly(self.repair, self.option, self.account.kind)
        found._first, found._allowed_bytes = self.count + skipped, self._allowed_bytes // parts
        return found

    def absorb(self, part: "Assembly") -> bool:
        """Add a part's sites, if they come next and pass no limit."""
        total = self._written_bytes + part._written_bytes
        if part._first != self.count or total > self._allowed_bytes:
            return False
        self.sites += part.sites
        self._moves += part._moves
        self._written_bytes = total
        self.account.absorb(part.account)
        return True

    def forget_states(self) -> None:
        """The reductions go too, as they are known by the identity of their states."""
        self._known.clear()
        self._reductions.clear()

    def add(
        self, rho: Any, sigma: Any, copies: Any = 1, label: Any = None, convert: Callable[[Any], Any] | None = None
    ) -> None:
        """Add a site from two STATEs, or from two values that `convert` makes into STATEs."""
        if len(self._known) >= _REMEMBERED:
            self.forget_states()
        account = self.account
        account.place = name = f"site {self.count}"
        try:
            check_count(self.count + 1)
            label = checked_label(label)
            account.place = name = name if label is None else f"{name} ({quoted(label)})"
            count, places, tagged, pair = _copies(copies), (f"{name}, rho", f"{name}, sigma"), [], []
            for place, value in zip(places, (rho, sigma), strict=True):
                account.place = place
                tagged.append(forms.tag(convert(value) if convert else value))
            if not (isinstance(tagged[0][1], list) and isinstance(tagged[1][1], list)):
                account.place = name
                tagged = outcomes.aligned(tagged, account)
            for side, place, (form, items) in zip(("rho", "sigma"), places, tagged, strict=True):
                account.place = place
                pair.append(self._state(written := forms.written(form, items)))
                account.forms[side][form] += 1
                if written.kets > written.size:
                    account.warn(
                        f"read as {written.kets} kets of dimension {written.size}; if they are columns, transpose"
                    )
                elif form == "kets":
                    account.note("each row of 'kets' as one ket")
                if pair[-1].rounded:
                    account.note("mended, as rounding to the written digits explains the defect")
            account.place = name
            first, second = pair
            if first.exact.size != second.exact.size:
                raise InputError(f"rho has dimension {first.exact.size}, but sigma has dimension {second.exact.size}")
            site = Site(first.exact, second.exact, count, label, self._reduction(first.exact, second.exact))
            self._written_bytes += 64 + 12 * len(label or "") + _site_bytes(site, first, second)
            if self._written_bytes > self._allowed_bytes:
                raise InputError(f"written out, the instance passes the limit of {limits.INSTANCE_BYTES >> 20} MiB")
        except NeedsRepair as error:
            raise InputError(f"{account.place}: {error}. {self.advice}") from None
        except InputError as error:
            raise InputError(f"{account.place}: {error}") from None
        self.sites.append(site)
        for place, state in zip(places, pair, strict=True):
            if state.moved is not None:
                idle = first is second or (first.exact == second.exact and state.moved <= _NOISE)
                self.record_move(state.moved, place, not idle)

    def record_move(self, moved: Fraction, place: str, bears: bool) -> None:
        """Record the move of a state that has the last site's copies. `bears` says whether it may change D."""
        self._moves.append((moved, self.sites[-1].copies, place, bears))

    def _reduction(self, rho: Exact, sigma: Exact) -> Reduction | None:
        """Found once for the same two objects. Equal states with other kets would need another."""
        if not isinstance(rho, Mixture):
            return None
        if (key := (id(rho), id(sigma))) not in self._reductions:
            self._reductions[key] = reduction(rho, sigma)
        return self._reductions[key]

    def _state(self, written: forms.Written) -> _State:
        entries = forms.entries(written)
        if known := self._known.get(key := (written.form, written.kets, entries)):
            return known
        state = matrix = forms.matrix(written.form, written.size, entries)
        forms.check_length(_denominator(matrix), matrix.size)
        moved, rounded = None, False
        if written.form not in ("ket", "kets"):
            try:
                state = mended(matrix, self.repair)
            except NeedsRepair:
                if not (rounded := rounding.explains(written)):
                    raise
                state = mended(matrix, repair=True)
        if state is not matrix:
            forms.check_length(_denominator(state), state.size)
            moved = movement(matrix, state)
        if not all(map(itemgetter(3), entries)):
            # In every form, a relative error ε in each entry moves the matrix by under 10ε times its entries' sum.
            total = 2 * matrix.size if isinstance(matrix, Mixture) else sum(map(abs, matrix.parts())) // matrix.den + 1
            moved = (moved or 0) + Fraction(total, 10 ** (IRRATIONAL_DIGITS - 3))
        state = compact(state)
        known = self._known[key] = _State(state, moved, rounded, _written_bytes(state))
        return known

    def instance(self) -> Instance:
        if not self.sites:
            raise InputError("there are no sites")
        return Instance(tuple(self.sites), self._mending(), self.account.reading())

    def _mending(self) -> Mending | None:
        if not self._moves:
            return None
        largest, _, worst, _ = max(self._moves, key=lambda move: move[0])
        idle, bearing = (
            sum((moved * copies for moved, copies, _, bears in self._moves if bears == wanted), Fraction(0))
            for wanted in (False, True)
        )
        return Mending(len(self._moves), largest, idle + bearing, worst, bearing and bearing / (idle + bearing))


def _denominator(state: Exact) -> int:
    return state.total if isinstance(state, Mixture) else state.den


def _written_bytes(state: Exact) -> int:
    """At least the length of the state's rows, or of its Bloch vector. A site that has no structure costs that much."""
    if state.size == 2:
        return 32 + 3 * _digits(state)
    filled = 2 * state.size**2 if isinstance(state, Mixture) else len(parts := state.parts()) - parts.count(0)
    return 16 * state.size**2 + filled * _digits(state)


def _site_bytes(site: Site, first: _State, second: _State) -> int:
    if site.reduced:
        return len(str(site.as_json()))
    if site.is_diagonal:
        return site.size * (8 + _digits(site.rho) + _digits(site.sigma))
    return first.written_bytes + second.written_bytes


def _digits(state: Exact) -> int:
    """At least the length of one part of an entry."""
    return _denominator(state).bit_length() * 61 // 100 + 1


def check_count(sites: int) -> None:
    if sites > limits.SITES:
        raise InputError(f"there are more sites than the limit of {limits.SITES:,}; give equal sites as copies")


def _copies(value: Any) -> int:
    wanted = f"copies must be a whole number from 1 to the limit of {limits.COPIES:,}"
    if type(value) is int and 1 <= value <= limits.COPIES:
        return value
    if isinstance(value, str) and "," in value:
        raise InputError(f"{wanted}, in digits alone, not {quoted(value)}")
    try:
        top, imaginary, below, exact = entry(value)
    except InputError as error:
        raise InputError(f"{wanted}: {error}") from None
    if imaginary or not exact or top % below or not 1 <= top // below <= limits.COPIES:
        short = max(map(int.bit_length, (top, imaginary, below))) < 200
        raise InputError(f"{wanted}, not {quoted(str(value))}" if short else wanted)
    return top // below


def checked_label(value: Any) -> str | None:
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
