"""Print exact numbers of any scale without floats. A printed interval always contains the exact one."""

import math
from fractions import Fraction

from ..arithmetic.decimals import magnitude, rounded_down, rounded_outward, rounded_up, shortest, spelled
from ..arithmetic.logarithms import logarithm

FEWEST_DIGITS, MOST_DIGITS = 4, 110
EXACT_DIGITS = 10
LONGEST_PARAMETER = 30
# Closer to 1 than this, a run of nines or zeros is harder to read than the difference.
NEAR_ONE = Fraction(1, 10**5)


def log10(x: Fraction) -> float:
    """For placing a mark in a picture."""
    return logarithm(x) / math.log(10)


def decimal(x: Fraction) -> str:
    """A nonnegative number that has a finite decimal expansion."""
    return spelled(x) if x < 10**7 else f"{spelled(x / 10 ** magnitude(x))}e{magnitude(x)}"


def down(x: Fraction, digits: int = FEWEST_DIGITS) -> str:
    return decimal(rounded_down(x, digits))


def up(x: Fraction, digits: int = FEWEST_DIGITS) -> str:
    return decimal(rounded_up(x, digits))


def nearest(x: Fraction, digits: int = FEWEST_DIGITS) -> str:
    return decimal(_nearest(x, digits))


def _nearest(x: Fraction, digits: int) -> Fraction:
    return min(rounded_down(x, digits), rounded_up(x, digits), key=lambda near: abs(near - x))


def _digits(lower: Fraction, upper: Fraction, fewest: int = FEWEST_DIGITS) -> int:
    """Enough digits that rounding adds at most a few parts in a hundred to the width."""
    if lower == upper:
        return max(EXACT_DIGITS, fewest)
    return min(max(magnitude(upper) - magnitude(upper - lower) + 3, fewest), MOST_DIGITS)


def outward(lower: Fraction, upper: Fraction) -> tuple[Fraction, Fraction]:
    """Decimals around an interval within [0, 1], for programs to read."""
    return rounded_outward(lower, upper, _digits(lower, upper, EXACT_DIGITS))


def interval(lower: Fraction, upper: Fraction, fewest: int = FEWEST_DIGITS) -> tuple[str, str]:
    """The ends of an interval within [0, 1], rounded outward. Near 1 an end reads "1 − 2.5e-30"."""
    digits, rest = _digits(lower, upper, fewest), _digits(1 - upper, 1 - lower, fewest)
    return (
        f"1 − {up(1 - lower, rest)}" if _near_one(lower) else down(lower, max(digits, _nines(lower) + 2)),
        f"1 − {down(1 - upper, rest)}" if _near_one(upper) else up(upper, max(digits, _nines(upper) + 2)),
    )


def _near_one(x: Fraction) -> bool:
    return 0 < 1 - x < NEAR_ONE


def _nines(x: Fraction) -> int:
    return -magnitude(1 - x) if x < 1 else 0


def between(name: str, lower: Fraction, upper: Fraction, fewest: int = FEWEST_DIGITS) -> str:
    low, high = interval(lower, min(upper, Fraction(1)), fewest)
    return f"{name} = {low}" if low == high else f"{low} ≤ {name} ≤ {high}"


def distance(lower: Fraction, upper: Fraction, fewest: int = FEWEST_DIGITS) -> str:
    return between("D", lower, upper, fewest)


def parameter(x: Fraction) -> str:
    """A prior, α, ε or γ: exactly if that is short, and otherwise marked as rounded."""
    return exact if len(exact := shortest(x)) <= LONGEST_PARAMETER else f"about {nearest(x, EXACT_DIGITS)}"


def error_probability(lower: Fraction, upper: Fraction) -> tuple[str, str]:
    """The ends of (1 − D)/2, from those of D. Near ½ an end reads "0.5 − 2.5e-30"."""
    upper = min(upper, Fraction(1))
    if 0 < upper < NEAR_ONE:
        low, high = interval(lower / 2, upper / 2)
        return f"0.5 − {high}", f"0.5 − {low}" if lower else "0.5"
    return interval((1 - upper) / 2, (1 - lower) / 2)


def point_estimate(lower: Fraction, upper: Fraction) -> tuple[Fraction, Fraction]:
    """The geometric mean of 0 < lower ≤ upper ≤ 1 as a short decimal, and a factor within which it is of both."""
    if lower == 1:
        return lower, lower
    near_one = _near_one(lower)
    digits = _digits(1 - upper, 1 - lower) if near_one else _digits(lower, upper)
    scale = 10 ** (digits + 3 - magnitude(min(lower, 1 - lower)))
    mean = Fraction(math.isqrt(int(lower * upper * scale**2)), scale)
    point = 1 - _nearest(1 - mean, digits) if near_one else _nearest(mean, digits)
    return point, 1 + rounded_up(max(point / lower, upper / point) - 1, 2)


def value(x: Fraction) -> str:
    """A short decimal within [0, 1], exactly."""
    return f"1 − {decimal(1 - x)}" if _near_one(x) else decimal(x)


def ratio(x: Fraction) -> str:
    """A ratio of 1 or more, rounded up."""
    excess = rounded_up(x - 1, 3)
    if excess > 100:
        return up(x)
    return f"1 + {decimal(excess)}" if 0 < excess < NEAR_ONE else decimal(1 + excess)


def percent(share: Fraction) -> str:
    return f"{nearest(100 * share, 3)}%"


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
