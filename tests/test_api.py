"""The Python interface."""

import doctest
import json
import pickle
import random
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from commands import EXAMPLES, prodtd
from families import random_site
from reference import dense_distance

import prodtd_check
from prodtd_ref import InputError, api, copies_needed, estimate, estimate_file

ZERO, PLUS, MIXED = [[1, 0], [0, 0]], [[0.5, 0.5], [0.5, 0.5]], [[0.75, 0.25], [0.25, 0.25]]
pytestmark = pytest.mark.filterwarnings("error")


def test_the_docstring_examples():
    failed, attempted = doctest.testmod(api)
    assert attempted and not failed


@pytest.mark.parametrize("method", ["best", "paper"])
def test_the_result_holds_the_dense_distance(method):
    rng = random.Random(3)
    sites = [random_site(rng, 2, copies=2), random_site(rng, 3, rank=2)]
    rhos, sigmas = [site.rho.rows() for site in sites], [site.sigma.rows() for site in sites]
    result, distance = estimate(rhos, sigmas, [2, 1], method=method, labels=["a", "b"]), dense_distance(sites)
    assert {type(result.lower), type(result.upper), type(result.d_hat)} == {Fraction}
    assert result.lower <= distance <= result.upper
    assert result.error_probability[0] <= (1 - distance) / 2 <= result.error_probability[1]
    assert result.factor_confirmed == (method == "best")
    assert [site["label"] for site in result.certificate["instance"]["sites"]] == ["a", "b"]
    assert prodtd_check.verify(json.dumps(result.certificate).encode()).upper == result.upper


def test_python_and_the_command_write_the_same_bytes(tmp_path):
    estimate_file(EXAMPLES / "one_qubit.csv").save(tmp_path / "python.json")
    prodtd("estimate", EXAMPLES / "one_qubit.csv", "--certify", tmp_path / "command.json")
    assert (tmp_path / "python.json").read_bytes() == (tmp_path / "command.json").read_bytes()


@pytest.mark.parametrize("rtol", [1e-9, "1e-9", Fraction(1, 10**9), Decimal("1e-9"), np.float64(1e-9)])
def test_rtol_is_the_decimal_that_it_spells(rtol):
    result = estimate(ZERO, PLUS, rtol=rtol)
    assert result.rtol == Fraction(1, 10**9) and result.rtol_met


@pytest.mark.parametrize(
    ("name", "value"),
    [("rtol", bad) for bad in (0, -0.1, float("nan"), float("inf"), 1e-300, "1e-999999999", True, 1j, [0.1])]
    + [("jobs", bad) for bad in (0, -1, 1.5, "2", None, True)]
    + [("method", "Paper"), ("method", None), ("executor", "dask")]
    + [pytest.param("rtol", Fraction(1, 10**9000), id="long")],
)
def test_bad_options(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        estimate(ZERO, PLUS, **{name: value})


def test_warnings_point_at_the_caller():
    with pytest.warns(UserWarning, match="rtol = 0.01 was not reached") as missed:
        assert not estimate(ZERO, MIXED, method="paper", rtol=0.01).rtol_met
    with pytest.warns(UserWarning, match="not small beside") as mended:
        assert estimate([[1.1, 0], [0, -0.1]], MIXED, repair=True).mending.total >= Fraction(1, 10)
    with pytest.warns(UserWarning, match="not small beside") as counted:
        copies_needed([[1.1, 0], [0, -0.1]], PLUS, 0.1, repair=True)
    assert [caught[0].filename for caught in (missed, mended, counted)] == [__file__] * 3


def test_a_result_displays_compares_and_pickles():
    result = estimate(ZERO, PLUS)
    assert repr(result).startswith("<Result: 0.70710") and "½" in repr(result)
    assert str(result).startswith("0.70710") and "error probability" in str(result)
    assert "<table>" in result._repr_html_() and "½" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result != estimate(ZERO, MIXED)


def test_a_label_stays_text_in_a_notebook():
    with warnings.catch_warnings(action="ignore"):
        result = estimate([[[1.1, 0], [0, -0.1]]], [MIXED], repair=True, labels=["<img src=x>\x1b[2J"])
    assert "&lt;img" in result._repr_html_() and "<img" not in result._repr_html_()
    assert "\x1b" not in result._repr_html_() + str(result)


def test_copies_of_a_pure_pair_match_the_closed_form():
    # An error e needs 2^-N ≤ 4e(1 − e), so e = 1e-6 needs N ≥ 17.93.
    found = copies_needed(ZERO, PLUS, 1e-6)
    assert (found.enough, found.too_few, found.impossible) == (18, 17, False)
    assert found.enough_result.error_probability[1] <= Fraction(1, 10**6) < found.too_few_result.error_probability[0]
    assert copies_needed(MIXED, MIXED, 0.1).impossible
    with pytest.raises(InputError, match="error must be"):
        copies_needed(ZERO, PLUS, 0.5)
