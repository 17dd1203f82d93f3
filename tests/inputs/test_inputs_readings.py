"""Inputs with a second reading that gives another distance."""

import json

import numpy as np
import pytest

from prodtd_ref import InputError, estimate, estimate_file


def test_kets_given_as_columns_earn_a_warning():
    v, w = np.eye(8)[:, :2], np.eye(8)[:, 2:4]
    with pytest.warns(UserWarning, match="8 kets of dimension 2; if they are columns, transpose"):
        estimate({"kets": v}, {"kets": w})
    rows = estimate({"kets": v.T}, {"kets": w.T})
    assert rows.lower == 1 and "1 mixture of kets on each side; each row of 'kets' as one ket" in str(rows.reading)


def test_numerals_that_fit_in_both_bases_are_refused():
    with pytest.raises(InputError, match="'11' are ambiguous: binary, or decimal"):
        estimate({"counts": {"10": 1, "11": 1}}, {"counts": [0, 0, 1, 1] + [0] * 12})


def test_the_base_that_was_taken_is_named():
    listed = estimate({"counts": {"2": 1, "11": 1}}, {"counts": [0, 0, 1] + [0] * 8 + [1]})
    assert listed.upper == 0 and "index of a basis state" in str(listed.reading) and "binary" not in str(listed.reading)
    keyed = estimate({"counts": {"10": 1, "11": 1}}, {"counts": {10: 1, 11: 1}})
    assert keyed.upper == 0 and "as decimal numbers" in str(keyed.reading)


def test_only_a_site_of_kets_may_carry_a_reduction(tmp_path):
    site = {"rho": {"bloch": [0, 0, 1]}, "sigma": {"bloch": [0, 1, 0]}, "reduced": True}
    (tmp_path / "in.json").write_text(json.dumps({"sites": [site]}))
    with pytest.raises(InputError, match=r"site 0: .*'reduced'"):
        estimate_file(tmp_path / "in.json")
