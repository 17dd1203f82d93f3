"""An instance: exact pairs of states, how they were read, and how far they are from what the user gave."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from .arithmetic.exact import Exact
from .arithmetic.reduction import Reduction
from .arithmetic.structured import Diagonal

# What the numbers of an array may stand for.
KINDS = ("ket", "matrix", "bloch", "stokes", "probs", "counts")


@dataclass(frozen=True, slots=True)
class Site:
    """`reduced` is the same pair in fewer dimensions, up to an isometry."""

    rho: Exact
    sigma: Exact
    copies: int = 1
    label: str | None = None
    reduced: Reduction | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Site, (self.rho, self.sigma, self.copies, self.label, self.reduced)

    @property
    def size(self) -> int:
        return self.rho.size

    @property
    def is_diagonal(self) -> bool:
        """Whether both states are held by their diagonals, as the site's witnesses then are."""
        return isinstance(self.rho, Diagonal) and isinstance(self.sigma, Diagonal)

    @property
    def key(self) -> tuple[Exact, Exact, bool]:
        """What two sites must share to be gathered."""
        return self.rho, self.sigma, self.is_diagonal

    def seen(self) -> "Site":
        """The site as the rules see it."""
        return (
            Site(self.reduced.rho.whole(), self.reduced.sigma.whole(), self.copies, self.label)
            if self.reduced
            else self
        )

    def as_json(self) -> dict[str, Any]:
        spelled = {"rho": self.rho.spelled(), "sigma": self.sigma.spelled(), "copies": self.copies}
        if self.label is not None:
            spelled["label"] = self.label
        if self.reduced:
            spelled["reduced"] = self.reduced.spelled()
        return spelled


@dataclass(frozen=True)
class Mending:
    """What was done to inputs that were not exact states.

    `states` counts the matrices that changed. `largest` bounds ½‖given − mended‖₁ for any one of them, and
    `total` bounds the sum of that over both sides and all copies. `worst` names the matrix that moved most.
    `bearing` is the share of `total` from sites that are not the same state on both sides.
    """

    states: int
    largest: Fraction
    total: Fraction
    worst: str
    bearing: Fraction = field(default=Fraction(1), compare=False)


@dataclass(frozen=True)
class Reading:
    """How an input was read. `rho` and `sigma` count each side's forms, as in "2 kets and 1 density matrix".

    `notes` say what else was chosen, and `warnings` where the user may have meant something else. All are printable.
    """

    rho: str
    sigma: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        sides = f"{self.rho} on each side" if self.rho == self.sigma else f"rho: {self.rho}; sigma: {self.sigma}"
        return "; ".join((sides, *self.notes))

    def as_json(self) -> dict[str, Any]:
        return {"rho": self.rho, "sigma": self.sigma, "notes": list(self.notes)}


@dataclass(frozen=True)
class Instance:
    sites: tuple[Site, ...]
    mending: Mending | None = None
    reading: Reading | None = field(default=None, compare=False)

    def differing(self) -> list[Site]:
        """The sites that bear on D, as the rules see them and in the order by which steps number them.

        Equal sites drop out. Sites with the same pair are gathered into the first, with their copies added.
        """
        gathered: dict[tuple[Exact, Exact, bool], Site] = {}
        for site in map(Site.seen, self.sites):
            if site.rho != site.sigma:
                first = gathered.get(key := site.key)
                gathered[key] = replace(first, copies=first.copies + site.copies) if first else site
        return list(gathered.values())

    def as_json(self) -> dict[str, Any]:
        return {"sites": [site.as_json() for site in self.sites]}
