"""An instance: exact pairs of states, and how far they are from what the user gave."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .arithmetic.exact import Exact


@dataclass(frozen=True, slots=True)
class Site:
    rho: Exact
    sigma: Exact
    copies: int = 1
    label: str | None = None

    @property
    def size(self) -> int:
        return self.rho.size


@dataclass(frozen=True)
class Mending:
    """What was done to inputs that were not exact states.

    `states` counts the matrices that changed. `largest` bounds ½‖given − mended‖₁ for any one of them, and
    `total` bounds the sum of that over both sides and all copies. `worst` names the matrix that moved most.
    """

    states: int
    largest: Fraction
    total: Fraction
    worst: str


@dataclass(frozen=True)
class Instance:
    sites: tuple[Site, ...]
    mending: Mending | None = None

    def differing(self) -> list[Site]:
        """The sites that bear on D, in the order by which steps number them.

        Equal sites drop out. Sites with the same pair are gathered into the first, with their copies added.
        """
        gathered: dict[tuple[Exact, Exact], Site] = {}
        for site in self.sites:
            if site.rho != site.sigma:
                first = gathered.get((site.rho, site.sigma))
                gathered[site.rho, site.sigma] = replace(first, copies=first.copies + site.copies) if first else site
        return list(gathered.values())

    def as_json(self) -> dict[str, Any]:
        return {
            "sites": [
                {"rho": site.rho.rows(), "sigma": site.sigma.rows(), "copies": site.copies}
                | ({} if site.label is None else {"label": site.label})
                for site in self.sites
            ]
        }
