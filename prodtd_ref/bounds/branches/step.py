"""The branch bound: if ρ = Σ AₖAₖ* and σ = Σ BₖBₖ*, then ‖ρ − γσ‖₁ ≤ Σ √((pₖ + γqₖ)² − 4γgₖ²)."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import exp, log

from ...arithmetic import witness
from ...arithmetic.exact import log2_ceil
from ...arithmetic.logarithms import logarithm
from ...arithmetic.witness import Bound, Level
from ..question import LogError
from ..trees.nodes import Part
from ..trees.setting import Setting
from ..trees.tables import Array, error_of, upper_of

# No line is stated beyond this |ln γ|, where the rounding that is paid for would outweigh it.
LARGEST_LOG_SLOPE = 30.0


def bound(
    tree: Part[Array], setting: Setting, slopes: Callable[[LogError], Sequence[Fraction]] = lambda _: ()
) -> Bound:
    """`slopes` chooses the values of γ besides 1."""

    def log_error(t: float) -> float:
        near = min(max(t, -LARGEST_LOG_SLOPE), LARGEST_LOG_SLOPE)
        return log(error_of(tree.value, setting, exp(near)) + 1e-300) + min(t - near, 0)

    # The root turns an error ε in p, q or g into √ε, so D needs twice the bits that 1 − D does.
    rounding = setting.floor * setting.margin
    bits = log2_ceil(Fraction(setting.entries) / min(setting.slack, rounding**2)) + 24
    lines = [
        Level(gamma, Fraction(error_of(tree.value, setting, float(gamma))) * (1 - 10 * setting.margin) - paid)
        for gamma in slopes(log_error)
        if gamma != 1 and abs(logarithm(gamma)) <= LARGEST_LOG_SLOPE + 1
        for paid in [(1 + gamma) * (setting.slack + rounding)]
    ]
    step = {"rule": "branches", "bits": bits, "nodes": tree.nodes}
    gammas = {"gammas": ["1", *(witness.number(gamma) for gamma, _ in lines)]} if lines else {}
    return Bound(step | gammas, "branch bound", upper=upper_of(tree.value, setting), lines=lines)
