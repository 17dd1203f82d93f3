"""Short decimals that lie on a known side of an exact number."""

from fractions import Fraction
from math import ceil, floor

from flint import fmpz

from .exact import log2_ceil

# A distance is written with enough places to show 1 − D down to 10^-SMALLEST_COMPLEMENT.
SMALLEST_COMPLEMENT = 1000


def magnitude(x: Fraction) -> int:
    """⌊log₁₀ x⌋ for x > 0."""
    exponent = (log2_ceil(x) - 1) * 30103 // 100000 + 2
    while Fraction(10) ** exponent > x:
        exponent -= 1
    return exponent


def rounded_down(x: Fraction, digits: int) -> Fraction:
    unit = Fraction(10) ** (magnitude(x) + 1 - digits) if x else 1
    return Fraction(floor(x / unit) * unit)


def rounded_up(x: Fraction, digits: int) -> Fraction:
    unit = Fraction(10) ** (magnitude(x) + 1 - digits) if x else 1
    return Fraction(ceil(x / unit) * unit)


def rounded_outward(lower: Fraction, upper: Fraction, digits: int) -> tuple[Fraction, Fraction]:
    """Widen an interval within [0, 1] to decimals that keep `digits` digits of both D and 1 − D."""
    tiny = Fraction(1, 10**SMALLEST_COMPLEMENT)
    if lower < 1:
        lower = rounded_down(lower, digits) if 2 * lower <= 1 else 1 - rounded_up(max(1 - lower, tiny), digits)
    if 1 - upper < tiny:
        return lower, Fraction(1)
    return lower, rounded_up(upper, digits) if 2 * upper <= 1 else 1 - rounded_down(1 - upper, digits)


def spelled(x: Fraction) -> str:
    """A nonnegative number with a finite decimal expansion, exactly, as in "0.0471" or "1.5e-40"."""
    if x.denominator == 1:
        return str(x)
    places = x.denominator.bit_length()
    top, rest = divmod(x.numerator * 10**places, x.denominator)
    if rest:
        raise ValueError("the number has no finite decimal expansion")
    text = str(fmpz(top))
    exponent, text = len(text) - 1 - places, text.rstrip("0")
    if exponent < -4:
        return f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent}"
    return "0." + "0" * (-exponent - 1) + text if exponent < 0 else f"{text[: exponent + 1]}.{text[exponent + 1 :]}"


def shortest(x: Fraction) -> str:
    """A nonnegative number exactly: as a decimal if it is a short one, and otherwise as in "1/3"."""
    ratio = f"{fmpz(x.numerator)}/{fmpz(x.denominator)}"
    if pow(10, x.denominator.bit_length(), x.denominator):
        return ratio
    return decimal if len(decimal := spelled(x)) <= max(len(ratio), 20) else ratio
