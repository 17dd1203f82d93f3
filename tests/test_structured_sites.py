"""Diagonal, pure and low-rank sites, from the input to the audit, against values that are found another way."""

import json
from fractions import Fraction

import numpy as np
import pytest

import prodtd_ref
from prodtd_ref import InputError
from prodtd_ref.inputs import from_states, limits, read_file
from prodtd_ref.report.audit import Audit, Given
from prodtd_ref.report.pages.measurement import describe
from prodtd_ref.report.pages.ranking import ranked

QUBIT = {"rho": {"bloch": [0, 0, 0.9]}, "sigma": {"bloch": [0.1, 0.2, 0.8]}}


def counts(size, spread=0.3):
    """Some outcomes are missing on one side, and some on both."""
    rng = np.random.default_rng(size)
    first = rng.integers(1, 1000, size)
    second = (first * np.exp(spread * rng.normal(size=size))).astype(int)
    first[:3], second[2:4] = 0, 0
    return first, second


def die(size, copies):
    first, second = counts(size)
    return {"rho": {"counts": first.tolist()}, "sigma": {"counts": second.tolist()}, "copies": copies}


def products(size):
    """The two distributions of two copies."""
    return [np.outer(x, x).ravel() / x.sum() ** 2 for x in counts(size)]


def written(tmp_path, sites):
    (path := tmp_path / "sites.json").write_text(json.dumps({"sites": sites}))
    return path


def audited(path, result):
    """Both checkers accept the certificate, it is about the input and gives it back, and its page can be made."""
    audit = Audit("certificate", json.dumps(result.certificate).encode(), Given(path.name, read_file(path)))
    assert audit.status == "accepted", audit.reason
    path.write_text(json.dumps(audit.document["instance"]))
    assert read_file(path).as_json() == audit.document["instance"]
    assert describe(audit.document["steps"], audit.verdict, audit.instance) and ranked(audit.instance)
    return audit


def encloses(lower, value, upper, rtol):
    return lower - 1e-12 <= value <= upper + 1e-12 and upper <= lower * (1 + rtol)


@pytest.mark.parametrize("size", [5, 40, 600])
def test_the_distance_of_a_diagonal_site(size, tmp_path):
    (p, q), path = products(size), written(tmp_path, [die(size, 2)])
    result = prodtd_ref.estimate_file(path)
    assert encloses(result.lower, abs(p - q).sum() / 2, result.upper, 1e-3)
    assert len(json.dumps(result.certificate)) < 40_000 + 400 * size
    audited(path, result)


def test_a_small_delta_of_a_long_diagonal_site():
    first, second = (x[4:] + 1 for x in counts(300, 0.2))
    p, q = (np.outer(x, x).ravel() / x.sum() ** 2 for x in (first, second))
    result = prodtd_ref.tradeoff([{"counts": first}], [{"counts": second}], copies=2, epsilon=0.9)
    [delta] = result.certificate["claim"]["deltas"]
    lower, upper = (Fraction(delta["delta"][end]) for end in ("lower", "upper"))
    assert encloses(lower, np.maximum(p - np.exp(0.9) * q, 0).sum(), upper, 0.01)
    assert '"shares"' in json.dumps(result.certificate)
    assert Audit("certificate", json.dumps(result.certificate).encode()).status == "accepted"


def test_a_long_diagonal_site_beside_a_qubit(tmp_path):
    path = written(tmp_path, [die(300, 1), QUBIT])
    rho, sigma = np.diag([0.95, 0.05]), np.array([[0.9, 0.05 - 0.1j], [0.05 + 0.1j, 0.1]])
    p, q = (x[:, None, None] / x.sum() for x in counts(300))
    result = prodtd_ref.estimate_file(path)
    assert encloses(result.lower, abs(np.linalg.eigvalsh(p * rho - q * sigma)).sum() / 2, result.upper, 0.3)
    audited(path, result)


def ket_lists(size, rank):
    rng = np.random.default_rng(rank)
    first, move = rng.integers(-99, 99, (2, rank, size, 2)) @ [1, 1j]
    return first, 5 * first + move


def spelled(kets):
    return {"kets": [[f"{z.real:.0f}{z.imag:+.0f}j" for z in ket] for ket in kets]}


def matrix(kets):
    return kets.T @ kets.conj() / (abs(kets) ** 2).sum()


@pytest.mark.parametrize(
    ("size", "rank", "is_reduced"), [(256, 1, True), (256, 3, True), (16, 3, False), (3, 2, False)]
)
def test_sites_of_low_rank(size, rank, is_reduced, tmp_path):
    first, second = ket_lists(size, rank)
    path = written(tmp_path, [{"rho": spelled(first), "sigma": spelled(second)}])
    result = prodtd_ref.estimate_file(path)
    assert encloses(result.lower, abs(np.linalg.eigvalsh(matrix(first) - matrix(second))).sum() / 2, result.upper, 1e-6)
    assert ("reduced" in result.certificate["instance"]["sites"][0]) == is_reduced
    assert len(json.dumps(result.certificate)) < 100_000
    audited(path, result)


def test_a_matrix_shows_its_own_structure():
    first, second = ket_lists(80, 2)
    exact = np.full((80, 80), Fraction(1, 80))
    found = prodtd_ref.estimate([matrix(first), exact, np.eye(4) / 4], [matrix(second), exact, np.diag([1, 0, 0, 0])])
    sites = found.certificate["instance"]["sites"]
    assert [(*site["rho"], "reduced" in site) for site in sites] == [("kets", True)] * 2 + [("diagonal", False)]


def test_long_distributions_in_other_inputs(tmp_path):
    first, second = (x + 1 for x in counts(1024))
    expected = read_file(written(tmp_path, [{"rho": {"counts": first.tolist()}, "sigma": {"counts": second.tolist()}}]))
    keyed = [{f"{k:010b}": count for k, count in enumerate(x.tolist())} for x in (first, second)]
    assert from_states([keyed[0]], [keyed[1]]) == from_states(first, second, kind="counts") == expected
    paths = [tmp_path / "rho.csv", tmp_path / "sigma.csv"]
    for path, table in zip(paths, keyed, strict=True):
        path.write_text("outcome,count\n" + "".join(f"{key},{count}\n" for key, count in table.items()))
    assert read_file(*paths) == expected
    rounded = [{"probs": [f"{p:.4f}" for p in x / x.sum()]} for x in (first, second)]
    assert from_states(rounded[:1], rounded[1:]).sites[0].is_diagonal


def test_an_audit_finds_another_state(tmp_path):
    first, second = ket_lists(32, 1)
    sites = [die(300, 1), {"rho": spelled(first), "sigma": spelled(second)}]
    data = json.dumps(prodtd_ref.estimate_file(written(tmp_path, sites)).certificate).encode()
    sites[1]["sigma"] = spelled(second.conj())
    assert "site 1 differs: sigma[" in Audit("", data, Given("", read_file(written(tmp_path, sites)))).reason
    sites[0]["rho"]["counts"][299] += 999
    assert "site 0 differs: rho[299][299]" in Audit("", data, Given("", read_file(written(tmp_path, sites)))).reason


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (lambda: {"counts": [1] * (limits.OUTCOMES + 1)}, "limit of 131,072"),
        (lambda: {"kets": [[1] * 257] * 2}, "limit of 256 for one site"),
        (lambda: {"kets": [[1, 0]] * 257}, "limit of 256 for one state"),
        (lambda: {"kets": [[1, 0], [1]]}, "vectors of one length"),
        (lambda: {"kets": [[0, 0], [0, 0]]}, "every ket is zero"),
        (lambda: {"kets": [[1, 0], [0, "x"]]}, "ket 1, entry 1"),
        (lambda: {"probs": [0.001] * 5000}, "the trace is above 1"),
    ],
)
def test_refusals(state, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_file(written(tmp_path, [{"rho": state(), "sigma": state()}]))
