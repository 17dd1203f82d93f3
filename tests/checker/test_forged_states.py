"""Certificates about matrices that are not states."""

import json

import pytest
from forging import stopped_only_by

from prodtd_check import Rejected, reading, verify
from prodtd_check.instance import read_sites
from prodtd_check.record import Record

GOOD = [["1/2", "0+1/2j"], ["0-1/2j", "1/2"]]


def attempt(matrix):
    sites = [{"rho": GOOD, "sigma": GOOD}, {"rho": matrix, "sigma": matrix}]
    claim = {"lower": "0", "upper": "0", "d_hat": "0"}
    parts = {"instance": {"sites": sites}, "claim": claim, "steps": [{"rule": "equal"}]}
    return lambda: verify(json.dumps({"format": "prodtd-certificate", "version": 1, **parts}).encode())


def test_the_honest_certificate_passes():
    assert attempt(GOOD)().upper == 0


@pytest.mark.parametrize("corner", ["0", "1", f"{10**90 + 1}/{2 * 10**90}", f"{10**90 - 1}/{2 * 10**90}"])
def test_a_wrong_trace(corner):
    stopped_only_by("states.trace", attempt([["1/2", "0"], ["0", corner]]))


@pytest.mark.parametrize(
    "matrix",
    [
        [["2", "0"], ["0", "-1"]],
        [["1", f"1/{10**90}"], [f"1/{10**90}", "0"]],
        [["1/2", f"1/{10**90}+1/2j"], [f"1/{10**90}-1/2j", "1/2"]],
        [["1/3", "-1/4", "-1/4"], ["-1/4", "1/3", "-1/4"], ["-1/4", "-1/4", "1/3"]],
        [["1", "0", "0"], ["0", "0", "1/9"], ["0", "1/9", "0"]],
        [["1/2", "1/9"], ["0", "1/2"]],
        [["1/2", "0+1/9j"], ["0+1/9j", "1/2"]],
        [["1/2+1/9j", "0"], ["0", "1/2-1/9j"]],
    ],
)
def test_a_matrix_that_is_not_positive_or_not_hermitian(matrix):
    stopped_only_by("states.positive", attempt(matrix))


def test_a_site_without_copies_has_one():
    site = {"rho": GOOD, "sigma": [["1", "0"], ["0", "0"]]}
    assert [found.copies for found in read_sites({"sites": [site]}, Record())] == [1]


@pytest.mark.parametrize("length", [599, 600, 601, 1201, 4000])
def test_long_digits_are_read_exactly(length):
    text = str(7**5000)[:length]
    assert reading.digits(text, "digits") == int(text)


@pytest.mark.parametrize("side", ["rho", "sigma"])
def test_version_1_has_no_other_spelling_on_either_side(side):
    rows = [["1", "0"], ["0", "0"]]
    instance = {"sites": [{"rho": rows, "sigma": rows} | {side: {"bloch": ["0", "0", "1"]}}]}
    assert read_sites(instance, Record(), 2) == []
    with pytest.raises(Rejected, match="needs version 2"):
        read_sites(instance, Record(), 1)
