"""Bare arrays are read as their kind says, and with no kind a doubtful reading is named or refused."""

import json
from fractions import Fraction as F

import numpy as np
import pytest
import qutip
import sympy
from families import bloch, probs
from qiskit.primitives import BitArray
from qiskit.quantum_info import DensityMatrix, Statevector
from qiskit.result import Counts, QuasiDistribution

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import from_states, read_file

A, MIXED = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, bloch("1/2", "1/4", "-1/8")
PAIRS = np.dstack([A.real, A.imag])


def states(value, **options):
    return [site.rho for site in from_states(value, value, **options).sites]


def pair(rho, sigma, **options):
    [site] = from_states(rho, sigma, **options).sites
    return site.rho, site.sigma


@pytest.mark.parametrize(
    ("kind", "vector", "expected"),
    [
        ("bloch", [0.5, 0.25, -0.125], MIXED),
        ("stokes", [8, 4, 2, -1], MIXED),
        ("matrix", A.ravel().tolist(), MIXED),
        ("probs", [0.25, 0.75], probs("1/4", "3/4")),
        ("counts", [900, 100, 0], probs("0.9", "0.1", 0)),
        ("ket", [3, 1], bloch("0.6", 0, "0.8")),
    ],
)
def test_a_kind_holds_for_one_vector_and_for_stacks(kind, vector, expected, tmp_path):
    array = np.array(vector)
    for value in (vector, array, array[:, None], array[None], [array], {kind: vector}):
        assert states(value, kind=kind) == [expected]
    for count in (2, 3, 4, 5):
        for value in ([vector] * count, [array] * count, np.array([array] * count)):
            assert states(value, kind=kind) == [expected] * count
    spelled = list(map(str, vector))
    (tmp_path / "a.json").write_text(json.dumps({"sites": [{"rho": spelled, "sigma": {kind: spelled}}]}))
    instance = read_file(tmp_path / "a.json", kind=kind)
    assert (instance.sites[0].rho, instance.sites[0].sigma, instance.mending) == (expected, expected, None)
    assert instance.reading.warnings == () or kind == "matrix"


def test_a_state_that_shows_its_form_keeps_it():
    for sigma in (A, [A], qutip.Qobj(A), {"matrix": A}):
        assert pair([0, 0, 1], sigma, kind="bloch") == (probs(1, 0), MIXED)
    assert "--as bloch" in from_states(A, A, kind="bloch").reading.warnings[0]
    with pytest.raises(InputError, match="kind must be one of"):
        from_states(A, A, kind="density")


@pytest.mark.parametrize(
    "vector",
    [[0, 0, 0.996], [0, 0, 1], [900, 100], [1, 0.9, 0, 0], [0.75, 0.25, 0.25, 0.25], [0.333, 0.666], [1.001, -0.001]],
)
def test_a_doubtful_vector_is_still_a_ket_but_warns(vector):
    instance = from_states(vector, vector)
    assert instance.sites == from_states(vector, vector, kind="ket").sites
    [warning] = instance.reading.warnings
    assert warning.startswith("site 0, rho and site 0, sigma: ") and "--as" in warning


def test_a_flattened_pure_state_warns_unless_its_amplitudes_are_all_alike():
    flattened = ["0.36", "-0.48j", "0.48j", "0.64"]
    assert "flattened pure state" in from_states(flattened, flattened).reading.warnings[0]
    assert states(flattened, kind="matrix") == [bloch(0, "0.96", "-0.28")]
    for ket in ([1, 0, 0, 0], [0.5] * 4, [0.6, 0, 0, 0.8]):
        assert from_states(ket, ket).reading.warnings == ()


def test_the_reading_counts_the_forms_and_a_plain_ket_does_not_warn():
    kets = [[1, 0], np.array([1, 1j], np.complex64) / 2**0.5, [0.7071, 0.7071], [0.6, 0.8j, 0]]
    reading = from_states([*kets, A], [*kets, {"bloch": [0, 0, 1]}]).reading
    assert str(reading) == "rho: 4 kets and 1 density matrix; sigma: 1 Bloch vector and 4 kets"
    assert reading.warnings == ()
    assert len(from_states(np.eye(3)[[0] * 50], np.eye(3)[[1] * 50]).reading.warnings) == 1


def test_entries_as_pairs():
    ket, column = from_states(["3/4", "1/2i", "1/4"], [1, 0, 0]).sites[0].rho, np.array([[3, 0], [0, 2], [1, 0]])
    mixed = [[0.4375, [0.25, -0.125]], [(0.25, 0.125), 0.5625]]
    for value in (PAIRS, PAIRS.tolist(), [PAIRS], PAIRS[None], mixed, [mixed], {"re": A.real, "im": A.imag}):
        assert states(value) == [MIXED]
    assert states(np.array([A.real, A.imag])) == [MIXED]
    assert "two matrices" in from_states(PAIRS, A).reading.warnings[0]
    assert states(np.array([PAIRS] * 2)) == [MIXED] * 2
    assert states({"ket": column}) == states([column], kind="ket") == [ket]
    unit = np.array([[0.5, 0], [0, 0.5], [0.5, 0.5]])
    assert states(unit) * 3 == states(np.array([unit] * 3)) == states([unit @ [1, 1j]] * 3)


def test_two_pairs_may_be_a_ket_or_a_matrix():
    rho, sigma = [["0.6", 0], [0, "0.8"]], [["0.8", 0], [0, "0.6"]]
    for repair in (False, True):
        with pytest.raises(InputError, match=r"\[re, im\] pairs, or a matrix.*--as ket or --as matrix"):
            from_states(rho, sigma, repair=repair)
    assert pair(rho, sigma, kind="ket") == (bloch(0, "0.96", "-0.28"), bloch(0, "0.96", "0.28"))
    assert pair(rho, sigma, kind="matrix", repair=True) == (probs("3/7", "4/7"), probs("4/7", "3/7"))


def test_subsystems_must_agree():
    a, b = qutip.basis(2, 1), qutip.basis(3, 0)
    for rho, sigma in [(a & b, b & a), ((a & b).proj(), (b & a).dag()), (Statevector((a & b).full(), (3, 2)), b & a)]:
        with pytest.raises(InputError, match=r"dims \[2, 3\], but sigma has the dims \[3, 2\]"):
            from_states(rho, sigma)
    with pytest.raises(InputError, match=r"dims \[2, 3\], but sigma has the dims \[3, 2\]"):
        from_states({"ket": a & b}, {"matrix": (b & a).proj()})
    assert from_states(a & b, qutip.basis(6, 3)).differing() == []
    mixed = from_states(Statevector.from_label("10"), a & qutip.basis(2, 0))
    assert mixed.differing() == [] and "from the right" in mixed.reading.warnings[0]


BELL, NOISY = probs("1/2", 0, "1/2"), probs("3/8", "1/4", "3/8")


@pytest.mark.parametrize(
    "sigma",
    [
        {"11": 3, "01": 2, "00": 3},
        {"counts": {"1 1": 3, "0 1": 2, "0 0": 3}},
        {"probs": {"|11>": "3/8", "|01>": 0.25, "|00>": 0.375}},
        {np.str_("11"): np.array(3), "01": np.int64(2), "00": 3.0},
        {"0x3": 3, "0x1": 2, "0x0": 3},
        {"3": 3, "1": 2, "0": 3},
        {(1, 1): 3, (0, 1): 2, (0, 0): 3},
        Counts({"0x3": 3, "0x1": 2, "0x0": 3}, memory_slots=2),
        Counts({3: 3, 1: 2, 0: 3}),
        BitArray.from_counts({"11": 3, "01": 2, "00": 3}),
        QuasiDistribution({"11": 0.375, "01": 0.25, "00": 0.375}),
    ],
)
def test_outcomes_are_matched_by_name(sigma):
    for rho in ({"00": 500, "11": 500}, Counts({"11": 1, "00": 1}), QuasiDistribution({3: 0.5, 0: 0.5})):
        instance = from_states([rho], [sigma])
        assert (instance.sites[0].rho, instance.sites[0].sigma) == (BELL, NOISY)
        assert (instance.mending, instance.reading.warnings) == (None, ())


def test_outcomes_against_other_forms():
    assert pair({"10": 3, "00": 1}, DensityMatrix.from_label("10")) == (probs("1/4", 0, "3/4", 0), probs(0, 0, 1, 0))
    assert pair({"probs": [0.5, 0, 0.5]}, {2: 7}) == (BELL, probs(0, 0, 1))
    assert pair(Counts({"10": 1}), QuasiDistribution({2: 0.5, 3: 0.5})) == (probs(1, 0), probs("1/2", "1/2"))
    assert pair(Statevector.from_label("r").to_dict(), {"0": 1}, kind="ket") == (bloch(0, 1, 0), probs(1, 0))
    assert pair({"z": 1, "x": 0, "y": 0}, A, kind="bloch") == (probs(1, 0), MIXED)
    assert pair(QuasiDistribution({0: 1.25, 1: -0.25}), {1: 1, 0: 0}, repair=True) == (probs(1, 0), probs(0, 1))
    assert "no outcome in common" in from_states({"H": 1}, {"up": 1}).reading.warnings[0]


def test_letter_case_parts_outcomes_only_where_one_side_uses_it():
    instance = from_states({"H": 3, "V": 1}, {"v": 1, "h": 3})
    assert instance.differing() == [] and "letter case" in instance.reading.warnings[0]
    assert pair({"A": 3, "a": 1}, {"a": 1}) == (probs("3/4", "1/4"), probs(0, 1))


def test_a_word_among_numbered_outcomes_is_named():
    instance = from_states({"0": 2, "1": 1, "loss": 1}, {"0": 1})
    assert instance.sites[0].rho == probs("1/2", "1/4", "1/4") and "'loss'" in instance.reading.warnings[0]


def test_rows_of_an_outcome_and_its_count():
    assert pair([("00", 4), ("11", 4)], [("11", 3), ("01", 2), ("00", 3)], kind="counts") == (BELL, NOISY)
    numbered = from_states([(0, 9), (1, 1)], [(0, 5), (1, 5)], kind="counts")
    assert len(numbered.sites) == 2 and "an outcome and its count" in numbered.reading.warnings[0]
    assert from_states([(9, 1), (5, 5)], [(1, 9), (5, 5)], kind="counts").reading.warnings == ()


def test_data_frames():
    frame = pytest.importorskip("pandas").DataFrame
    rho, bits, counts = {"00": 1, "11": 1}, ["11", "01", "00"], [3, 2, 3]
    for sigma, kind in [
        (frame({"outcome": bits, "count": counts}), None),
        (frame({"Counts": counts, "bits": bits}), None),
        (frame({"probability": [0.375, 0.25, 0.375]}, index=bits), None),
        (frame({"run": counts}, index=bits), "counts"),
        (frame([counts], columns=bits), "counts"),
        (frame({"bits": ["00"] * 3 + ["01"] * 2 + ["11"] * 3})["bits"].value_counts(), None),
    ]:
        assert pair(rho, sigma, kind=kind) == (BELL, NOISY)
    instance = from_states(rho, frame({"state": bits, "error": [1, 1, 1], "count": counts}))
    assert instance.sites[0].sigma == NOISY and "'error' is not used" in instance.reading.warnings[0]
    sites = frame({"outcome": [1, 0], "q0": [1, 3], "q1": [1, 1]})
    assert states(sites, kind="counts") == [probs("3/4", "1/4"), probs("1/2", "1/2")]
    assert states(frame({"z": [-0.125], "x": [0.5], "y": [0.25]}), kind="bloch") == states(frame(A)) == [MIXED]
    with pytest.raises(InputError, match="two rows name the same outcome"):
        states(frame({"outcome": [0, 0], "count": [1, 2]}))


@pytest.mark.parametrize(
    ("rho", "sigma", "cause"),
    [
        ({"00": 1}, {"000": 1}, "2 bits, but those of sigma have 3"),
        ({"10": 1, "11": 1}, {2: 1, 3: 1}, "binary, or decimal"),
        ({"00": 1}, {7: 1}, "do not fit"),
        ({"01": 1, "0 1": 1}, {"00": 1}, "duplicate outcome"),
        ({"H": 1, "V": 1}, A, "key both sides"),
        ({"0": 1, "shots": 1}, {"0": 1}, "'shots' looks like a summary"),
        ({"x": 0.1, "y": 0.2, "z": 0.7}, A, "a Bloch vector, or three outcomes"),
        ({"0": 0.6, "1": 0.8}, A, "amplitudes"),
        ({"0": 5, "1": -1}, A, "a count is negative"),
        ({"counts": {"0": 0}}, A, "every count is zero"),
        (QuasiDistribution({0: 1.25, 1: -0.25}), A, "repair=True"),
        ({"stokes": [0, 0, 0, 0]}, A, "intensity"),
    ],
)
def test_refusals_name_their_cause(rho, sigma, cause):
    with pytest.raises(InputError, match=cause):
        from_states(rho, sigma)


@pytest.mark.parametrize(("size", "rank"), [(2, 1), (3, 1), (4, 2), (6, 1)])
def test_a_printed_state_is_mended_without_repair(size, rank):
    rng, beyond_the_tolerance = np.random.default_rng(size), 0
    for _ in range(24 // size):
        factor = rng.normal(size=(size, 2 * rank)).view(complex)
        state = factor @ factor.conj().T / np.linalg.norm(factor) ** 2
        printed = [[[format(x, style) for x in row] for row in state] for style in (".4f", ".4g", ".3e")]
        for given in (*printed, state.round(4), state.round(4).astype(np.complex64)):
            instance = from_states([given], [state])
            assert instance.sites == from_states([given], [state], repair=True).sites
            assert instance.mending is None or instance.mending.largest < size**1.5 * 1e-4
            beyond_the_tolerance += "rounding to the written digits" in str(instance.reading)
    assert beyond_the_tolerance > 5


@pytest.mark.parametrize(
    ("explained", "not_explained"),
    [
        ({"bloch": ["0.5774"] * 3}, {"bloch": ["0.57740"] * 3}),
        ({"bloch": [0.5774] * 3}, {"bloch": [0.5775] * 3}),
        ({"bloch": ["0.6000", "0.0100", "0.8000"]}, {"bloch": [0, 0, "1.0001"]}),
        ({"stokes": [1, 0.5774, 0.5774, 0.5774]}, {"bloch": [F("0.5774")] * 3}),
        ({"probs": [0.3333] * 3}, {"probs": [0.333] * 3}),
        ({"probs": [0.5, 0.5001]}, {"probs": [1.0001, -0.0001]}),
        ([["0.3333", "0.4714"], ["0.4714", "0.6666"]], [["0.3333", "0.4716"], ["0.4716", "0.6667"]]),
    ],
)
def test_only_what_rounding_explains_is_mended(explained, not_explained):
    assert 1e-5 < from_states([explained], [explained]).mending.largest < 2e-4
    with pytest.raises(InputError, match="repair=True"):
        from_states([not_explained], [not_explained])


def test_a_move_that_cannot_change_the_distance_does_not_bear_on_it():
    root = sympy.sqrt(2) / 2
    for rho, sigma in [
        (np.eye(3) / 3, {"probs": ["1/3"] * 3}),
        (DensityMatrix.from_label("+"), {"ket": [1, 1]}),
        (sympy.Matrix([root, root]), {"ket": [1, 1]}),
        ({"bloch": [0.5774] * 3}, {"bloch": [0.5774] * 3}),
    ]:
        assert from_states(rho, sigma).mending.bearing == 0
    assert from_states({"bloch": [0, 0, "1.000001"]}, {"ket": [1, 0]}).mending.bearing == 1
