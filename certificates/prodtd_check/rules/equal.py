"""Rule `equal`: if ρᵢ = σᵢ at every site, then D = 0 and Algorithm 1 returns 0."""

from fractions import Fraction
from typing import Any

from .. import reading
from ..instance import Site
from ..record import Bounds, Record


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule")
    record.require("equal.sites", "ρ = σ", not sites, sites[0].name if sites else "")
    return Bounds(Fraction(0), Fraction(0), Fraction(0))
