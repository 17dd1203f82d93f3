"""What is printed contains what was certified, at every scale."""

import random
from fractions import Fraction

import pytest

from prodtd_ref.report import numbers


def read(text):
    """The value of "0.25", "1 − 2e-30" or "1 + 2e-30"."""
    first, *rest = text.split(" ")
    return Fraction(first) + (Fraction(rest[1]) * {"+": 1, "−": -1}[rest[0]] if rest else 0)


def intervals():
    rng = random.Random(1)
    for _ in range(600):
        upper = Fraction(rng.randint(1, 10**15), 10**15 + 7) / 10 ** rng.choice([0, 0, 1, 3, 4, 5, 6, 30, 400])
        lower = upper / (1 + Fraction(rng.randint(1, 2200), 100) / 10 ** rng.choice([0, 1, 2, 6, 9, 40]))
        yield (lower, upper) if rng.random() < 0.5 else (1 - upper, 1 - lower)


def test_intervals_round_outward_and_barely_widen():
    for lower, upper in intervals():
        low, high = map(read, numbers.interval(lower, upper))
        assert 0 < low <= lower <= upper <= high < 1
        assert high - low <= (upper - lower) * Fraction(105, 100)


def test_the_error_probability_rounds_outward_and_barely_widens():
    for lower, upper in intervals():
        least, most = map(read, numbers.error_probability(lower, upper))
        assert 0 < least <= (1 - upper) / 2 <= (1 - lower) / 2 <= most < Fraction(1, 2)
        assert most - least <= (upper - lower) / 2 * Fraction(105, 100)


def test_the_point_estimate_keeps_its_printed_factor():
    for lower, upper in intervals():
        point, factor = numbers.point_estimate(lower, upper)
        point, factor = read(numbers.value(point)), read(numbers.ratio(factor))
        assert lower <= point <= upper
        assert point / factor <= lower and upper <= point * factor
        assert factor - 1 <= (upper / lower - 1) * Fraction(6, 10)


@pytest.mark.parametrize(
    ("lower", "upper", "distance", "error"),
    [
        ("0", "0", "D = 0", ("0.5", "0.5")),
        ("1", "1", "D = 1", ("0", "0")),
        ("0", "7", "0 ≤ D ≤ 1", ("0", "0.5")),
        ("1/3", "1/3", "0.3333333333 ≤ D ≤ 0.3333333334", ("0.3333333333", "0.3333333334")),
        ("0.18249277", "0.18718505", "0.18249 ≤ D ≤ 0.18719", ("0.4064", "0.40876")),
        ("1.23456e-400", "2.34567e-400", "1.234e-400 ≤ D ≤ 2.346e-400", ("0.5 − 1.173e-400", "0.5 − 6.172e-401")),
    ],
)
def test_spelling(lower, upper, distance, error):
    assert numbers.distance(Fraction(lower), Fraction(upper)) == distance
    assert numbers.error_probability(Fraction(lower), Fraction(upper)) == error


def test_a_distance_near_one_shows_its_difference_from_one():
    lower, upper = 1 - Fraction("2.2e-30"), 1 - Fraction("1.8e-30")
    assert numbers.distance(lower, upper) == "1 − 2.2e-30 ≤ D ≤ 1 − 1.8e-30"
    assert numbers.error_probability(lower, upper) == ("9e-31", "1.1e-30")


def test_numbers_longer_than_python_prints():
    tiny = Fraction(1, 3 * 10**9000)
    assert numbers.distance(tiny, Fraction(1, 2)) == "3.333e-9001 ≤ D ≤ 0.5"
    assert numbers.ratio(1 / tiny) == "3e9000"
