"""States from Python, in each form and from each library, give the instance that their entries spell."""

import itertools
import subprocess
import sys
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import qutip
import scipy.sparse
import sympy
from families import bloch, gram, probs
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Statevector

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import from_states

# Both have a y component, so a transpose or a conjugate would show.
MIXED, PURE = bloch("1/2", "1/4", "-1/8"), bloch(0, 1, 0)
MATRIX, KET = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, np.array([1, 1j]) / np.sqrt(2)
ROWS = [["7/16", "1/4-1/8j"], ["1/4+1/8i", F(9, 16)]]


class Boxed:
    """Like a tensor of JAX or PyTorch: no NumPy array and no number, and iterable even when it has no axes."""

    def __init__(self, value):
        self._array = np.asarray(value)
        self.ndim = self._array.ndim

    def __array__(self, dtype=None, copy=None):
        return self._array

    def __iter__(self):
        return map(Boxed, self._array)


def states(value):
    instance = from_states(value, value)
    assert instance.mending is None
    return [site.rho for site in instance.sites]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (MATRIX, MIXED),
        (MATRIX.astype(np.complex64), MIXED),
        (MATRIX.astype(np.clongdouble), MIXED),
        (MATRIX.astype(">c16"), MIXED),
        (np.asfortranarray(MATRIX), MIXED),
        (MATRIX.view(np.matrix), MIXED),
        (np.array(ROWS, object), MIXED),
        (ROWS, MIXED),
        (tuple(map(tuple, ROWS)), MIXED),
        (scipy.sparse.csr_array(MATRIX), MIXED),
        (scipy.sparse.dok_array(MATRIX), MIXED),
        (scipy.sparse.dok_matrix(MATRIX), MIXED),
        ([[Boxed(x) for x in row] for row in MATRIX], MIXED),
        (Boxed(MATRIX), MIXED),
        ({"bloch": [Boxed(0.5), Boxed(0.25), Boxed(-0.125)]}, MIXED),
        ([Boxed(x) for x in KET], PURE),
        (sympy.Matrix([[7, 4 - 2 * sympy.I], [4 + 2 * sympy.I, 9]]) / 16, MIXED),
        (mpmath.matrix(MATRIX.tolist()), MIXED),
        (qutip.Qobj(MATRIX), MIXED),
        (DensityMatrix(MATRIX), MIXED),
        ({"bloch": np.array([0.5, 0.25, -0.125])}, MIXED),
        (KET, PURE),
        (KET[:, None], PURE),
        (KET[None, :], PURE),
        ([1, "i"], PURE),
        ([[1], [1j]], PURE),
        ({"ket": (2, 2j)}, PURE),
        ({"ket": KET[:, None]}, PURE),
        ({"ket": qutip.Qobj(KET)}, PURE),
        (sympy.Matrix([1, sympy.I]), PURE),
        (qutip.Qobj(KET), PURE),
        (qutip.Qobj(KET).dag(), PURE),
        (Statevector.from_label("r"), PURE),
        ({"probs": ["1/3", F(2, 3)]}, probs("1/3", "2/3")),
        (np.array([0, 0, 1]), probs(0, 0, 1)),
        (qutip.fock_dm(3, 1), probs(0, 1, 0)),
        (np.array([1, 1e-9]), gram([[(F(1e-9).denominator, 0), (F(1e-9).numerator, 0)]])),
    ],
)
def test_one_state_alone_and_in_a_list(value, expected):
    assert states(value) == states([value]) == [expected]
    assert states([ROWS, value, value]) == [MIXED, expected, expected]


def test_stacks():
    assert states(np.array([MATRIX] * 2)) == [MIXED] * 2
    assert states(np.array([KET] * 3)) == states([KET] * 3) == states([KET.tolist()] * 3) == [PURE] * 3
    assert states([KET] * 2) == states(np.array([KET] * 2)[:, :, None]) == [PURE] * 2
    assert states([MATRIX, np.eye(4) / 4, KET]) == [MIXED, probs(*["1/4"] * 4), PURE]
    assert states([KET, np.array([0, 0, 2])]) == [PURE, probs(0, 0, 1)]
    assert states([Boxed(KET)] * 2) == states([KET.tolist()] * 2) == [PURE] * 2
    assert states([[Boxed(x) for x in KET]] * 3) == [PURE] * 3
    assert states([[1, 0], [1, 0]]) == [probs(1, 0)] * 2
    assert [site.rho for site in from_states([[1, 0], [0, 1]], [KET] * 2).sites] == [probs(1, 0), probs(0, 1)]
    site = from_states((m for m in [MATRIX]), iter([KET])).sites[0]
    assert (site.rho, site.sigma) == (MIXED, PURE)


def test_an_object_of_several_qubits_is_one_site():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    bell = gram([[(1, 0), (0, 0), (0, 0), (1, 0)]])
    assert states(Statevector(circuit)) == states(qutip.bell_state("00")) == [bell]


def test_irrational_entries_are_rounded_and_reported():
    angle = sympy.pi / 7
    ket = sympy.Matrix([sympy.cos(angle), sympy.sin(angle) * sympy.exp(sympy.I * sympy.pi / 4)])
    for value in (ket, ket * ket.H):
        instance = from_states(value, KET)
        rho, moved = instance.sites[0].rho, instance.mending.largest
        error = abs((sympy.cos(angle) ** 2 - sympy.Rational(rho.re[0], rho.den)).evalf(30, maxn=1000))
        assert 0 < error < moved < 1e-55


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.eye(2), "ambiguous: one matrix, or 2 kets"),
        ([[1, 0], [0, 1]], "ambiguous: one matrix, or 2 kets"),
        (list(MATRIX), "ambiguous: one matrix, or 2 kets"),
        ([0.3, 0.7], 'ambiguous.*"probs"'),
        ([np.array([0.1, 0.2, 0.3])], 'ambiguous.*"bloch"'),
        (np.full((5, 3), 0.3), "no square matrix.*row 0.*bloch"),
        ([[0.5, 0], [0]], "no square matrix"),
        ([[[1, 0], [0]]], "site 0, rho: the matrix is not square"),
        (np.zeros((2, 2, 5)), "moveaxis"),
        (np.zeros((2, 2, 2, 3)), r"not \(2, 2, 2, 3\)"),
        ([np.zeros((2, 2, 3))], "not an array of shape"),
        ([], "no sites"),
        ([[]], "empty"),
        (None, "not None"),
        (0.5, "type float"),
        ("rho.npy", "'rho.npy'"),
        ({0.6, 0.8}, "type set"),
        ([MATRIX, None], "site 1, rho: a state is"),
        ({"ket": [1, 0], "probs": [1, 0]}, "exactly one"),
        ({"kett": [1, 0]}, "did you mean 'ket'"),
        ({"bloch": [0, 0]}, "3 entries"),
        ({"bloch": [0, 1j, 0]}, "must be real"),
        (np.array([[1, np.nan], [0, 0]]), "row 0, column 1: nan is not a finite"),
        (np.ma.masked_equal([[1, 0], [0, 0]], 0), "masked"),
        (np.eye(2, dtype=bool)[None], "not a number"),
        (sympy.Matrix([sympy.Symbol("t"), 1]), "symbols"),
        (qutip.to_super(qutip.sigmax()), "'super' is not a state"),
        (QuantumCircuit(1), "Statevector or a DensityMatrix"),
        (np.eye(257) / 257, "limit of 256"),
        (qutip.qeye(10**5), "limit of 256"),
        (np.broadcast_to(0.5, (10**5, 10**5)), "limit of 256"),
        (np.broadcast_to(0.5, (3, 10**5, 10**5)), "limit of 256"),
        (np.broadcast_to(MATRIX, (10**9, 2, 2)), "more sites than the limit"),
        (itertools.repeat(MATRIX), "more sites than the limit"),
    ],
)
def test_refusals_name_their_cause(value, cause):
    with pytest.raises(InputError, match=cause):
        from_states(value, value)


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(InputError, match="site 0"):
        from_states(loop, loop)


def test_copies_and_labels():
    def read(copies, labels=None):
        return [(site.copies, site.label) for site in from_states([MATRIX] * 2, [KET] * 2, copies, labels).sites]

    assert read(1e12) == read(np.int64(10**12)) == read(np.array(10**12)) == [(10**12, None)] * 2
    assert read(np.array([2, 3]), np.array(["a", "b"])) == read((2, 3), ["a", "b"]) == [(2, "a"), (3, "b")]
    assert read(Boxed(3)) == read([Boxed(3)] * 2) == [(3, None)] * 2
    assert read([1, 2], range(2)) == [(1, "0"), (2, "1")]
    assert from_states(MATRIX, KET, labels="probe").sites[0].label == "probe"
    for copies in (0, -1, 1.5, True, None, 10**12 + 1, 10**5000, "many", "1,000", [1], [1, 2, 3], [1, 0], np.nan):
        with pytest.raises(InputError, match="copies"):
            read(copies)
    for labels in ("ab", ["a"], ["a", 1.5], ["a", "b" * 1001], ["a", "\ud800"]):
        with pytest.raises(InputError, match="label"):
            read(1, labels)


def test_the_two_sides_must_match():
    with pytest.raises(InputError, match="they have 2 and 1"):
        from_states([MATRIX] * 2, MATRIX)
    with pytest.raises(InputError, match="site 1: rho has dimension 2, but sigma has dimension 4"):
        from_states([MATRIX] * 2, [MATRIX, np.eye(4) / 4])


def test_no_optional_library_is_imported():
    script = (
        "import sys; from prodtd_ref.inputs import from_states; from_states([1, 0], [[0.5, 0], [0, 0.5]]);"
        "print(*{'qutip', 'qiskit', 'sympy', 'scipy', 'mpmath'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
