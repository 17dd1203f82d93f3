"""States that are spelled by a Bloch vector, a diagonal or kets: what they mean, and what is refused."""

import json
from fractions import Fraction

import pytest
from forging import stopped_only_by

from prodtd_check import Rejected, Unreadable, limits, verify
from prodtd_check.instance import read_sites
from prodtd_check.record import Record

EQUAL = [{"rule": "equal"}]
CLOSED_FORM = [{"rule": "pure", "bits": 9}]
DIE = {"rho": {"diagonal": ["1", "2", "3"]}, "sigma": {"diagonal": ["3", "2", "1"]}}
# |rho|² = 25, |sigma|² = 3 and rho*sigma = 3 − 4i, in dimension 4 and in dimension 3.
KETS = {"rho": {"kets": [["3", "0+4j", "0", "0"]]}, "sigma": {"kets": [["1", "1", "0", "1"]]}}
SMALL = {"rho": [["5", "0", "0"]], "sigma": [["3/5-4/5j", "1", "1"]]}


def checked(sites, steps=EQUAL, version=2):
    parts = {"instance": {"sites": sites}, "claim": {"lower": "0", "upper": "1", "d_hat": "0"}, "steps": steps}
    return verify(json.dumps({"format": "prodtd-certificate", "version": version, **parts}).encode())


def twice(state):
    return [{"rho": state, "sigma": state}]


def reaches_the_claim(sites, steps):
    """Raise any refusal but that of `d_hat`, which these steps do not give."""
    try:
        checked(sites, steps)
    except Rejected as error:
        if "[claim.d-hat]" not in str(error):
            raise


@pytest.mark.parametrize(
    ("state", "rows"),
    [
        ({"bloch": ["0.60", "-8/10", "-0"]}, [["1/2", "3/10+2/5j"], ["3/10-2/5j", "1/2"]]),
        ({"bloch": ["0", "0", "-1/03"]}, [["1/3", "0"], ["0", "2/3"]]),
        ({"bloch": ["0", "0", "1"]}, {"diagonal": ["7", "0"]}),
        ({"diagonal": ["1/2", "3/2+0j"]}, [["1/4", "0"], ["0", "3/4"]]),
        ({"diagonal": ["2", "4", "6"]}, {"diagonal": ["1/3", "2/3", "1"]}),
        ({"diagonal": ["5"]}, [["1"]]),
        ({"kets": [["2", "0+4j"]]}, [["1/5", "0-2/5j"], ["0+2/5j", "4/5"]]),
        ({"kets": [["1", "1"], ["0", "0"], ["1/2", "-1/2"]]}, {"bloch": ["3/5", "0", "0"]}),
    ],
)
def test_each_spelling_means_its_matrix(state, rows):
    assert checked([{"rho": state, "sigma": rows}, {"rho": rows, "sigma": state}]).upper == 1


@pytest.mark.parametrize("state", [{"diagonal": ["0", "0"]}, {"kets": [["0", "0"]]}])
def test_nothing_cannot_be_scaled(state):
    stopped_only_by("states.trace", lambda: checked(twice(state)))


def test_a_negative_trace_is_not_scaled_away():
    with pytest.raises(Rejected, match=r"states\.trace"):
        checked(twice({"diagonal": ["-1", "-1"]}))


@pytest.mark.parametrize(
    "state",
    [
        {"diagonal": ["2", f"-1/{10**90}"]},
        {"diagonal": ["1+1j", "1-1j"]},
        {"bloch": ["0.6", "0.8", f"1/{10**90}"]},
        {"bloch": ["0", "0", "-1.01"]},
    ],
)
def test_a_state_that_is_not_positive(state):
    stopped_only_by("states.positive", lambda: checked(twice(state)))


@pytest.mark.parametrize(
    "site",
    [
        *(twice({"bloch": vector})[0] for vector in (["0", "0"], ["0"] * 4, "0", [0, 0, 0])),
        *(twice({"bloch": ["0", "0", z]})[0] for z in ("1e-1", "+0", "--0", ".5", "1/0", "1/-2", "0.5/2", "0j", "")),
        *(twice({key: value})[0] for key in ("diagonal", "kets") for value in ([], [[]], "1", {}, ["0.5"], [["0.5"]])),
        *twice({"kets": [["1", "0"], ["1"]]}),
        *twice({"diagonal": ["1"], "kets": [["1"]]}),
        *twice({"bloch": ["0", "0", "0"], "kets": [["1", "0"]]}),
        *twice({}),
        DIE | {"sigma": {"diagonal": ["1", "2"]}},
        DIE | {"sigma": {"bloch": ["0", "0", "0"]}},
        DIE | {"reduced": SMALL},
        KETS | {"reduced": SMALL | {"rho": SMALL["rho"] * 2}},
        KETS | {"reduced": SMALL | {"sigma": [["1", "1"]]}},
        KETS | {"reduced": {"rho": SMALL["rho"]}},
        KETS | {"reduced": None},
    ],
)
def test_a_malformed_site(site):
    with pytest.raises(Rejected, match="site 0") as caught:
        checked([site])
    assert not isinstance(caught.value, Unreadable)


@pytest.mark.parametrize("state", [{"bloch": ["0", "0", "0"]}, {"diagonal": ["1"]}, {"kets": [["1"]]}])
def test_version_1_has_rows_alone(state):
    with pytest.raises(Rejected, match="version 2"):
        checked(twice(state), version=1)


def test_the_rules_see_the_reduced_site():
    [site] = read_sites({"sites": [KETS | {"reduced": SMALL}]}, Record())
    assert site.size == 3 and site.rho.inner(site.sigma) == Fraction(1, 3)
    reaches_the_claim([KETS | {"reduced": SMALL}], CLOSED_FORM)


@pytest.mark.parametrize(
    "forged",
    [
        {"rho": [["5", "0", "0"]], "sigma": [["3/5+4/5j", "1", "1"]]},
        {"rho": [["5", "0", "0"]], "sigma": [["0", "1+1j", "1"]]},
        {"rho": [["5", "0", "0"]], "sigma": [["3/5-4/5j", "1", "0"]]},
        {"rho": [["5", "9", "-9"]], "sigma": [["3/5-4/5j", "1", "1"]]},
    ],
)
def test_reduced_kets_with_another_inner_product(forged):
    stopped_only_by("states.reduced", lambda: reaches_the_claim([KETS | {"reduced": forged}], CLOSED_FORM))


def test_a_diagonal_site_is_gathered_with_no_other():
    """The numbers of this diagonal are those of the qubit's rows, and its rows are those of the last site."""
    flat = {"rho": {"diagonal": ["1", "0", "0", "1"]}, "sigma": {"diagonal": ["1", "0", "0", "0"]}}
    qubit = {"rho": [["1/2", "0"], ["0", "1/2"]], "sigma": [["1", "0"], ["0", "0"]]}
    mixed = flat | {"sigma": {"kets": [["1", "0", "0", "0"]]}}
    sites = [flat, qubit, mixed, flat | {"rho": {"diagonal": ["3", "0", "0", "3"]}}]
    assert [site.copies for site in read_sites({"sites": sites}, Record())] == [2, 1, 1]
    with pytest.raises(Rejected, match=r"pure\.orthogonal"):
        checked(sites, [{"rule": "pure", "orthogonal": 2}])
    with pytest.raises(Rejected, match="from 0 to 2"):
        checked(sites, [{"rule": "pure", "orthogonal": 3}])


def tree(rule, leaf):
    more = {"effects": [{"bits": 0, "re": ["1"]}]} if rule == "measurement" else {}
    return [{"rule": rule, "bits": 20, "nodes": [{"site": 0} | leaf]} | more]


@pytest.mark.parametrize("rule", ["branches", "measurement", "harmonic"])
def test_a_diagonal_leaf_needs_a_diagonal_site_and_a_group_for_each_outcome(rule):
    reaches_the_claim([DIE], tree(rule, {"pools": "0 0 0"}))
    for site, pools in [(DIE | {"sigma": {"kets": [["1", "1", "1"]]}}, "0 0 0"), (DIE, "0 0"), (DIE, "1 1 1")]:
        with pytest.raises(Rejected, match="step 0"):
            checked([site], tree(rule, {"pools": pools}))


@pytest.mark.parametrize("rows", [["5 0 0", "0 0 0"], ["0 0 0", "0 0 -1"]])
def test_shares_lie_from_0_to_1(rows):
    leaf = {"pools": "0 0 0 0 0 0", "shares": {"bits": 2, "re": ["4 0 1", "2 3 4"]}}
    reaches_the_claim([DIE], tree("branches", leaf))
    with pytest.raises(Rejected, match="from 0 to 1"):
        checked([DIE], tree("branches", leaf | {"shares": {"bits": 2, "re": rows}}))


def long_die(size):
    return {"rho": {"diagonal": ["1"] * size}, "sigma": {"diagonal": ["2"] + ["1"] * (size - 1)}}


def test_a_long_diagonal_is_never_written_out():
    size, column = limits.DIMENSION + 1, {"bits": 0, "re": ["0"] * (limits.DIMENSION + 1)}
    reaches_the_claim([long_die(size)], tree("branches", {"pools": " ".join("0" * size)}))
    dense = [{"rule": "dense", "split": {"columns": column, "plus": 0}, "slack": "9"}]
    for steps in (dense, tree("branches", {"a": column, "b": column})):
        with pytest.raises(Unreadable, match="limit of 256"):
            checked([long_die(size)], steps)


@pytest.mark.parametrize(
    "site",
    [
        lambda: long_die(limits.LEVELS + 1),
        lambda: long_die(257) | {"sigma": {"kets": [["1"] * 257]}},
        lambda: twice({"kets": [["1"]] * 257})[0],
        lambda: KETS | {"reduced": {side: [["1"] * 257] for side in SMALL}},
    ],
)
def test_each_limit_is_named(site):
    with pytest.raises(Unreadable, match=r"limit of (256|131072)"):
        checked([site()])
