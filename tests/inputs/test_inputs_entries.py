"""Numbers are read exactly, and anything else is refused by name."""

import random
from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq

from prodtd_ref.errors import InputError
from prodtd_ref.inputs.states.entries import entry


def value(given):
    re, im, den, _ = entry(given)
    return F(re, den), F(im, den)


@pytest.mark.parametrize(
    ("given", "re", "im"),
    [
        ("0.1", F(1, 10), 0),
        ("-0.5", F(-1, 2), 0),
        ("3/5", F(3, 5), 0),
        ("1e-30", F(1, 10**30), 0),
        ("+.5E+1", 5, 0),
        ("2.", 2, 0),
        ("1/2-1/3j", F(1, 2), F(-1, 3)),
        ("1/2 + 1/3i", F(1, 2), F(1, 3)),
        ("1e-3j", 0, F(1, 1000)),
        ("1e+2-1e-2j", 100, F(-1, 100)),
        ("12j", 0, 12),
        ("-i", 0, -1),
        ("1+2*I", 1, 2),
        ("(0.5-0.25j)", F(1, 2), F(-1, 4)),
        (" −0.25\u00a0", F(-1, 4), 0),
        ("0.0 - 0.25im", 0, F(-1, 4)),
        ("0.5f0 + 2.5f-1im", F(1, 2), F(1, 4)),
        ("3//4 - 1//8*im", F(3, 4), F(-1, 8)),
        ("0. - 2.5*^-1*I", 0, F(-1, 4)),
        ("0.5`20. + 2.5`*^-1 I", F(1, 2), F(1, 4)),
        ("1/4 - I/8", F(1, 4), F(-1, 8)),
        ("1/4 - (3*I)/8", F(1, 4), F(-3, 8)),
        ("(-3*I)/8", 0, F(-3, 8)),
        ("(-1/4*I)", 0, F(-1, 4)),
        ("(1 - I)/4", F(1, 4), F(-1, 4)),
        ("3*I/8 + 1", 1, F(3, 8)),
        ("Complex[0.5, -1]", F(1, 2), -1),
        ("(0.5,-0.25)", F(1, 2), F(-1, 4)),
        ("(1.0D-01, 2.5D+00)", F(1, 10), F(5, 2)),
        (" (5.0e-01+-2.5e-01j)", F(1, 2), F(-1, 4)),
        ("np.complex128(0.5-1j)", F(1, 2), -1),
        ("0.5 - i*0.25", F(1, 2), F(-1, 4)),
        ("0.5+j0.25", F(1, 2), F(1, 4)),
        ("0,5-2,5E-01i", F(1, 2), F(-1, 4)),
        ("1.5×10^-2", F(3, 200), 0),
        ("12.5 %", F(1, 8), 0),
        (0.1, F(3602879701896397, 2**55), 0),
        (5e-324, F(1, 2**1074), 0),
        (np.float32(0.1), F(13421773, 2**27), 0),
        (np.longdouble(0.75), F(3, 4), 0),
        (np.complex64(0.5 - 0.1j), F(1, 2), F(-13421773, 2**27)),
        (np.int8(-3), -3, 0),
        (F(2, 7), F(2, 7), 0),
        (Decimal("0.1"), F(1, 10), 0),
        (fmpq(2, 7), F(2, 7), 0),
        (mpmath.mpf(-0.375), F(-3, 8), 0),
        (mpmath.mpc(0.5, 8), F(1, 2), 8),
        (sympy.Rational(1, 3) - sympy.I / 7, F(1, 3), F(-1, 7)),
        (sympy.Float(0.1), F(0.1), 0),
        (sympy.cos(1) ** 2 + sympy.sin(1) ** 2, 1, 0),
    ],
)
def test_a_number_is_read_exactly(given, re, im):
    assert value(given) == (re, im)
    assert entry(given)[3]


def test_decimals_agree_with_the_fractions_module():
    rng = random.Random(1)
    for _ in range(500):
        whole, places = ("".join(rng.choices("0123456789", k=rng.choice([1, 3, 250, 700]))) for _ in range(2))
        text = rng.choice(["", "-", "+"]) + whole + rng.choice(["", "." + places]) + rng.choice(["", "e-300", "E7"])
        assert value(text) == (F(text), 0)


def test_numbers_longer_than_python_converts():
    assert value("1/1" + "0" * 7000) == (F(1, 10**7000), 0)
    assert value("0." + "9" * 7000) == (1 - F(1, 10**7000), 0)


def test_an_irrational_number_is_marked_as_rounded():
    re, im, den, exact = entry(sympy.sqrt(2) / 10**200)
    assert not exact and im == 0
    assert abs(F(re * 10**200, den) ** 2 - 2) < F(1, 10**59)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *((text, "not a number") for text in ["", ".", "-", "1 2", "1e", "1/2/3", "1.5/2", "0x10", "1_0", "1+2"]),
        *(
            (text, "not a number")
            for text in ["(0.5)", "0.5-", "1,5.0", "²", "j1", "1j+2j", "--1", "1+2j+3", "Sqrt[2]", "(1+j", "1e-j"]
        ),
        *((other, "not a number") for other in [None, True, np.True_, [1], b"1", sympy.Symbol("x")]),
        *((odd, "finite") for odd in ["NaN", "-Infinity", np.nan, np.inf, complex(0, np.nan), Decimal("NaN")]),
        *((odd, "finite") for odd in [mpmath.inf, mpmath.nan, sympy.oo, sympy.nan, sympy.zoo]),
        ("1/0", "divides by zero"),
        ("1e999999999", "exponent"),
        ("1e-999999999", "exponent"),
        (Decimal("1e999999999"), "exponent"),
        (mpmath.mpf("1e999999999"), "digits"),
        pytest.param("1e" + "9" * 5000, "exponent", id="long-exponent"),
        pytest.param("1" * 8_001, "digits", id="long-integer"),
        pytest.param("1" * 10**6, "digits", id="very-long-integer"),
        pytest.param("1" * 39_000 + "x", "not a number", id="no-backtracking"),
        pytest.param(F(1, 10**30_000), "digits", id="long-fraction"),
    ],
)
def test_other_values_are_refused(given, cause):
    with pytest.raises(InputError, match=cause) as caught:
        entry(given)
    assert len(str(caught.value)) < 200
