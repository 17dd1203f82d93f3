"""Matrices held by their diagonal or by their kets. The entries are written out only if something reads them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import Any, NamedTuple

from flint import fmpz_mat

from .exact import LARGE, Exact, probe_vector, spelled_entry

# The largest dimension at which a matrix is written out, here and in the checker.
WRITTEN_OUT = 256


class Structured(Exact):
    """Equal to the `Exact` with the same entries. `re` and `im`, and `den` if it is not set, fill on first use."""

    __slots__ = ()

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __getattr__(self, name: str) -> Any:
        if name not in ("re", "im", "den"):
            raise AttributeError(name)
        if self.size > WRITTEN_OUT:
            raise ValueError(f"a matrix of dimension {self.size:,} is too large to write out")
        whole = self.whole()
        self._set(re=whole.re, im=whole.im, den=whole.den)
        return getattr(whole, name)

    def whole(self) -> Exact:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        """Two matrices are equal exactly if Tr A*A = Tr A*B = Tr B*B."""
        if not isinstance(other, Exact):
            return NotImplemented
        return self is other or (
            self.size == other.size and self.inner(self) == self.inner(other) == other.inner(other)
        )

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.__reduce__()[1]}"


class Diagonal(Structured):
    """The real diagonal `values` / den, in lowest terms."""

    __slots__ = ("values",)
    values: tuple[int, ...]

    def __init__(self, values: Iterable[int], den: int) -> None:
        values = tuple(values)
        common = gcd(den, *values)
        self._set(size=len(values), values=tuple([x // common for x in values]), den=den // common)

    def __reduce__(self) -> tuple[Any, ...]:
        return Diagonal, (self.values, self.den)

    def whole(self) -> Exact:
        re = [0] * self.size**2
        re[:: self.size + 1] = self.values
        return Exact(self.size, tuple(re), (0,) * self.size**2, self.den)

    def __sub__(self, other: Exact) -> Exact:
        if not isinstance(other, Diagonal):
            return super().__sub__(other)
        den = lcm(self.den, other.den)
        mine, theirs = den // self.den, den // other.den
        return Diagonal([x * mine - y * theirs for x, y in zip(self.values, other.values, strict=True)], den)

    def parts(self) -> tuple[int, ...]:
        return self.values

    def diagonal(self) -> tuple[int, ...]:
        return self.values

    def is_diagonal(self) -> bool:
        return True

    def overlap(self, other: Exact) -> int:
        return int(sum(map(mul, self.values, other.diagonal())))

    def inner(self, other: Exact) -> Fraction:
        return other.inner(self) if isinstance(other, Mixture) else super().inner(other)

    def probe(self) -> Fraction:
        return Fraction(sum(u * u * x for u, x in zip(probe_vector(self.size), self.values, strict=True)), self.den)

    def spelled(self) -> Any:
        """For a state."""
        return {"diagonal": [spelled_entry(x, 0, 1) for x in self.values]}


class Ket(NamedTuple):
    """A column of Gaussian integers."""

    re: Sequence[int]
    im: Sequence[int]

    def dot(self, other: "Ket") -> tuple[int, int]:
        """Re and Im of self*·other."""
        re = sum(map(mul, self.re, other.re)) + sum(map(mul, self.im, other.im))
        return re, sum(map(mul, self.re, other.im)) - sum(map(mul, self.im, other.re))

    def spelled(self, den: int = 1) -> list[str]:
        return [spelled_entry(x, y, den) for x, y in zip(self.re, self.im, strict=True)]


class Mixture(Structured):
    """The state VV* / Tr VV*, where the kets are the columns of V. `total` is that trace."""

    __slots__ = ("kets", "total")
    kets: tuple[Ket, ...]
    total: int

    def __init__(self, kets: Iterable[Ket]) -> None:
        kets = tuple(kets)
        self._set(size=len(kets[0].re), kets=kets, total=sum(ket.dot(ket)[0] for ket in kets))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture, (self.kets,)

    def whole(self) -> Exact:
        x, y = (fmpz_mat([list(ket[part]) for ket in self.kets]) for part in (0, 1))
        re, im = x.transpose() * x + y.transpose() * y, y.transpose() * x - x.transpose() * y
        return Exact.of(self.size, map(int, re.entries()), map(int, im.entries()), self.total)

    def inner(self, other: Exact) -> Fraction:
        if isinstance(other, Mixture):
            top = sum(x * x + y * y for u in self.kets for v in other.kets for x, y in [u.dot(v)])
            return Fraction(top, self.total * other.total)
        if isinstance(other, Diagonal):
            top = sum(sum(map(mul, other.values, map(mul, part, part))) for ket in self.kets for part in ket)
            return Fraction(top, self.total * other.den)
        return super().inner(other)

    def probe(self) -> Fraction:
        u = probe_vector(self.size)
        return Fraction(sum(sum(map(mul, u, part)) ** 2 for ket in self.kets for part in ket), self.total)

    def spelled(self) -> Any:
        return {"kets": [ket.spelled() for ket in self.kets]}


def diagonal(values: Sequence[int], den: int) -> Exact:
    """A qubit gains nothing from being held by its diagonal."""
    found = Diagonal(values, den)
    return found if found.size > 2 else found.whole()


def mixture(kets: Sequence[Ket]) -> Exact:
    """VV* / Tr VV*, held by its kets if those are much the shorter."""
    common = gcd(*(x for ket in kets for part in ket for x in part))
    found = Mixture(Ket(tuple([x // common for x in re]), tuple([y // common for y in im])) for re, im in kets)
    return found if found.size >= max(LARGE, 4 * len(kets)) else found.whole()


def compact(state: Exact) -> Exact:
    """The same state, held by its diagonal or by one ket if that will do."""
    if state.size <= 2 or isinstance(state, Structured):
        return state
    if state.is_diagonal():
        return Diagonal(state.diagonal(), state.den)
    if state.size >= LARGE and state.is_pure():
        column = max(range(state.size), key=state.diagonal().__getitem__)
        return mixture([Ket(state.re[column :: state.size], state.im[column :: state.size])])
    return state
