"""The branch bound: if ρ = Σ AₖAₖ* and σ = Σ BₖBₖ*, then D ≤ Σ ½√((pₖ + qₖ)² − 4gₖ²)."""

from fractions import Fraction

from ...arithmetic.exact import log2_ceil
from ...arithmetic.witness import Bound
from ..trees.nodes import Part
from ..trees.setting import Setting
from ..trees.tables import Array, upper_of


def bound(tree: Part[Array], setting: Setting) -> Bound:
    # The root turns an error ε in p, q or g into √ε, so D needs twice the bits that 1 − D does.
    wanted = min(setting.slack, (setting.floor * setting.margin) ** 2)
    bits = log2_ceil(Fraction(setting.entries) / wanted) + 24
    step = {"rule": "branches", "bits": bits, "nodes": tree.nodes}
    return Bound(step, "branch bound", upper=upper_of(tree.value, setting))
