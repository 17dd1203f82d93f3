"""One side in each of two text files, as programs print it and as spreadsheets save it."""

import io
import random

import fuzzing
import numpy as np
import pytest
import qutip
import sympy
from families import bloch, probs

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import from_states, read_file

# It has a y component, so a transpose or a conjugate would show.
A, EXACT = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, bloch("1/2", "1/4", "-1/8")
KET = bloch(0, "0.96", "-0.28")


@pytest.fixture
def read(tmp_path):
    def read(rho, sigma=None, **options):
        for name, text in (("rho.txt", rho), ("sigma.txt", sigma or rho)):
            (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return read_file(tmp_path / "rho.txt", tmp_path / "sigma.txt", **options)

    return read


def savetxt(array, **options):
    np.savetxt(file := io.StringIO(), array, **options)
    return file.getvalue()


def states(instance):
    return [site.rho for site in instance.sites]


MATRICES = {
    "savetxt": savetxt(A),
    "savetxt, commas": savetxt(A, delimiter=",", header="rho after 5 us"),
    "savetxt, format": savetxt(A, fmt=["%.4f%+.4fj"] * 2, delimiter="\t"),
    "interleaved": savetxt(A.view(float)),
    "side by side": savetxt(np.hstack([A.real, A.imag]), delimiter=";"),
    "one part above the other": savetxt(A.real) + "\n" + savetxt(A.imag),
    "titled parts": f"Real part:\n{savetxt(A.real)}\nImaginary part:\n{savetxt(A.imag)}",
    "titled parts, imaginary first": savetxt(A.imag, header="Im(rho)") + savetxt(A.real, header="Re(rho)"),
    "titled parts in brackets": f"real\n{A.real}\nimag\n{A.imag}",
    "headed parts": "Im H,Im V,Re H,Re V\n0,-0.125,0.4375,0.25\n0.125,0,0.25,0.5625\n",
    "a gap between the parts": "0.4375,0.25,,0,-0.125\n0.25,0.5625,,0.125,0\n",
    "python source": "rho = np.array([[0.4375, 0.25 - 0.125*1j], [0.25 + 1j*0.125, 0.5625]])",
    "matlab, continued": "rho = [0.4375, 0.25-0.125i; ...\n 0.25+0.125i, 0.5625];",
    "print": str(A),
    "repr": repr(A.astype(np.complex64)),
    "print, no brackets": str(A).replace("[", "").replace("]", ""),
    "list": str(A.tolist()),
    "list of NumPy scalars": str([list(row) for row in A]),
    "pairs": str(np.dstack([A.real, A.imag]).tolist()),
    "qutip": str(qutip.Qobj(A)),
    "sympy": str(sympy.Matrix([[7, 4 - 2 * sympy.I], [4 + 2 * sympy.I, 9]]) / 16),
    "torch": "tensor([[0.4375+0.0000j, 0.2500-0.1250j],\n        [0.2500+0.1250j, 0.5625+0.0000j]],\n  dtype=a.b)",
    "pandas": ",0,1\n0,(0.4375+0j),(0.25-0.125j)\n1,(0.25+0.125j),(0.5625+0j)\n",
    "pandas, no index": "0,1\n(0.4375+0j),(0.25-0.125j)\n(0.25+0.125j),(0.5625+0j)\n",
    "R": '"","V1","V2"\n"1",0.4375+0i,0.25-0.125i\n"2",0.25+0.125i,0.5625+0i\n',
    "writedlm": "0.4375 + 0.0im\t0.25 - 0.125im\n0.25 + 0.125im\t0.5625 + 0.0im\n",
    "writedlm, spaces": "0.4375 + 0.0im 0.25 - 0.125im\n0.25 + 0.125im 0.5625 + 0.0im\n",
    "julia show": "ComplexF64[0.4375 + 0.0im 0.25 - 0.125im; 0.25 + 0.125im 0.5625 + 0.0im]",
    "julia display": "2×2 Matrix{ComplexF64}:\n 0.4375+0.0im      0.25-0.125im\n   0.25+0.125im  0.5625+0.0im\n",
    "julia rationals": "Complex{Rational{Int64}}[7//16 + 0//1*im 1//4 - 1//8*im; 1//4 + 1//8*im 9//16 + 0//1*im]",
    "mathematica csv": '0.4375,"0.25 - 0.125*I"\n"0.25 + 0.125*I",0.5625',
    "mathematica table": "7/16\t1/4 - I/8\n1/4 + I/8\t9/16",
    "mathematica put": "(* Wolfram Language *)\n{{0.4375, 0.25 - \n 1.25*^-1*I}, \n {0.25 + 0.125 I, 9/16}}",
    "mathematica full form": "{{0.4375`, Complex[0.25`, -0.125`]}, {Complex[0.25`, 0.125`], 0.5625`}}",
    "csvwrite": "0.4375+0i,0.25-0.125i\n0.25+0.125i,0.5625+0i\n",
    "octave display": "rho =\n\n   0.4375 +      0i   0.2500 - 0.1250i\n   0.2500 + 0.1250i   0.5625 +      0i\n\n",
    "mat2str": "rho = [0.4375+0i 0.25-0.125i;0.25+0.125i 0.5625+0i];",
    "matlab script": "% measured\nrho = [0.4375, 0.25-0.125i\n       0.25+0.125i, 0.5625]",
    "eigen": " (0.4375,0) (0.25,-0.125)\n(0.25, 0.125)  (0.5625,0)",
    "semicolons": "sep=;\r\nDensity matrix;;\r\n;;\r\n0,4375;0,25-0,125i;\r\n0,25+0,125i;0,5625;\r\n;;\r\n",
    "quoted decimal commas": '"0,4375","0,25-0,125i"\n"0,25+0,125i","0,5625"\n',
    "spaces and decimal commas": "0,4375 0,25-0,125i\n0,25+0,125i 0,5625\n",
    "away from the corner": ",,\n,0.4375,0.25-0.125i\n,0.25+0.125i,0.5625\n",
    "named basis": "Run 7\n,H,V\nH,0.4375,0.25-0.125i\nV,0.25+0.125i,0.5625\n",
    "markdown": "| | H | V |\n|---|---|---|\n| H | 0.4375 | 0.25-0.125i |\n| V | 0.25+0.125i | 0.5625 |\n",
    "json strings": '[["0.4375", "0.25 - 0.125im"],\n ["0.25 + 0.125im", 0.5625]]',
    "json parts": f'{{"real": {A.real.tolist()}, "imag": {A.imag.tolist()}}}',
    "json entries": '[[0.4375, {"re": 0.25, "im": -0.125}], [{"re": 0.25, "im": 0.125}, 0.5625]]',
    "json mixed pairs": "[[0.4375, [0.25, -0.125]], [[0.25, 0.125], 0.5625]]",
    "json side": '{"rho": [[0.4375, "0.25-0.125j"], ["0.25+0.125j", 0.5625]]}',
    "json form": '{"bloch": [0.5, 0.25, -0.125]}',
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_however_it_is_written(read, name):
    text = MATRICES[name]
    instance = read(text)
    assert (states(instance), instance.mending) == ([EXACT], None)
    assert instance.reading.warnings == () or name == "pairs"
    for changed in (text.upper(), "Résumé of run 7\n\n" + text + "\n\n"):
        assert read(changed.encode("utf-16"), changed.encode("cp1252")) == instance


@pytest.mark.parametrize(
    "text",
    [
        "0.6\n0.8i\n",
        "0,6\n0,8i\n",
        "ket\n0,6+0i\n0+0,8i",
        "0.6;\n0.8j;\n",
        "[0.6+0.j  0. +0.8j]",
        "[[0.6+0.j ]\n [0. +0.8j]]",
        "0.6+0.j\n0. +0.8j",
        "{3/5, (4*I)/5}",
        "[0.6; 0.8im]",
        r"{0.6, 0.\[VeryThinSpace] + 0.8 \[ImaginaryI]}",
        "Re,Im\n0.6,0\n0,0.8\n",
        "imag;real\n0;0,6\n0,8;0\n",
        "state,re,im\n1,0,4\n0,3,0\n",
        "# Real part (qubit 1)\n0.6\n0\n# Imaginary part (qubit 1)\n0\n0.8\n",
        "im,0,0.8\nre,0.6,0\n",
        "# real\n0.6\n0\n# imag\n0\n0.8\n",
        ",0\n0,(0.6+0j)\n1,0.8j\n",
        "2-element Vector{ComplexF64}:\n 0.6 + 0.0im\n 0.0 + 0.8im",
    ],
)
def test_a_ket(read, text):
    instance = read(text)
    assert (states(instance), instance.reading.warnings) == ([KET], ())


def test_a_long_vector_that_numpy_wrapped(read):
    for size in (11, 16):
        ket = np.round(np.exp(1j * np.arange(size)) * np.arange(1, size + 1), 6)
        expected = from_states(list(map(str, ket)), ket, kind="ket").sites[0].rho
        assert states(read(str(ket), kind="ket")) == states(read(repr(ket), kind="ket")) == [expected]
    with pytest.raises(InputError, match="the rows of a matrix, or one long vector"):
        read(str(np.full(64, 0.125 + 0j))[:-1].rpartition("\n")[0] + "]")


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("0.5 0.25 -0.125\n0 1 0\n", "bloch", [EXACT, bloch(0, 1, 0)]),
        ("0.5 0\n0.25 1\n-0.125 0\n", "bloch", [EXACT, bloch(0, 1, 0)]),
        ("qubit,rz,rx,ry\nq0,-0.125,0.5,0.25\n", "bloch", [EXACT]),
        ("# z y x\n-0.125 0.25 0.5\n", "bloch", [EXACT]),
        ("0,1,2\n0.5,0.25,-0.125\n", "bloch", [EXACT]),
        ("1 0.5 0.25 -0.125\n2 0 1 0\n", "bloch", [EXACT, bloch(0, 1, 0)]),
        ("0,5\n0,25\n-0,125\n", "bloch", [EXACT]),
        ("S0,S1,S2,S3\n8,4,2,-1\n", "stokes", [EXACT]),
        ("z,y,x\n(a.u.),(a.u.),(a.u.)\n-0.125,0.25,0.5\n", "bloch", [EXACT]),
        ("Im\tRe\n# after 5 us\n0\t0.6\n0.8\t0\n", None, [KET]),
        ("S0,S1,S2,S3\n1,0,0,0\n", None, [bloch(0, 0, 0)]),
        ("re,0.6,0.48\nim,0,0.64\n", "ket", [bloch("0.576", "0.768", "-0.28")]),
        ("Run 7\nqubit z y x\nq0 -0.125 0.25 0.5\nq1 0 1 0\n", "bloch", [EXACT, bloch(0, 1, 0)]),
        ("Run 7\noutcome count\nH 900\nV 100\n", None, [probs("0.9", "0.1")]),
        ("Qubit Bloch vectors\n" + "0.5 0.25 -0.125\n" * 3, "bloch", [EXACT] * 3),
        ("State after the pulse\n" + savetxt(A.view(float)), None, [EXACT]),
        ("Qubit 3\n900 100\n30 10\n", "counts", [probs("0.9", "0.1"), probs("0.75", "0.25")]),
        ("S1,S2,S3,S0\n4,2,-1,8\n", "stokes", [EXACT]),
        ("Real\n0.6 0.48\nImaginary\n0 0.64\n", "ket", [bloch("0.576", "0.768", "-0.28")]),
        ("outcome,probability\n0,1\n1,0\n", None, [probs(1, 0)]),
        ("counts = Counter({'00': 900, '11': 100})", None, [probs("0.9", "0.1")]),
        ("{np.str_('00'): np.int64(900), np.str_('11'): np.int64(100)}", None, [probs("0.9", "0.1")]),
        ('Q1\n2025-03-01\n{"00": 900, "11": 100}', None, [probs("0.9", "0.1")]),
        ("re,im\n0.6,0\n0,0.8\n", "ket", [KET]),
        ("0.6 0\n0 0.8\n0 0\n", None, [from_states(["0.6", "0.8i", 0], [1, 0, 0]).sites[0].rho]),
        ("900,100\n", "counts", [probs("0.9", "0.1")]),
        ("900,100\n30,10\n", "counts", [probs("0.9", "0.1"), probs("0.75", "0.25")]),
        ("11,100\n00,900\n", "counts", [probs("0.9", "0.1")]),
        ("00,11\n900,100\n", "counts", [probs("0.9", "0.1")]),
        ("outcome,count\n0,900\n1,100\n", "counts", [probs("0.9", "0.1")]),
        ("count,bits\n100,11\n900,10\n", "counts", [probs("0.9", "0.1")]),
        ("face;frequency\n2;9\u00a0000\n5;1\u00a0000\n", None, [probs("0.9", "0.1")]),
        ("outcome,q0,q1\n0,900,30\n1,100,10\n", "counts", [probs("0.9", "0.1"), probs("0.75", "0.25")]),
        ("z,y,x,qubit,remarks\n-0.125,0.25,0.5,3,checked\n", "bloch", [EXACT]),
        ("（0.6+0j）\n０.8j", None, [KET]),
        ("90 %\n10 %\n", "probs", [probs("0.9", "0.1")]),
        ("Run 7\n1 0\n0 0\n", None, [probs(1, 0)]),
        ("heads;900\ntails;100\n", None, [probs("0.9", "0.1")]),
        ("1 0.9\n2 0.1\n", "probs", [probs("0.9", "0.1")]),
        ("90%\n10%\n", "probs", [probs("0.9", "0.1")]),
        ("{'00': 900, '11': 100}", None, [probs("0.9", "0.1")]),
        ("{0: 0.9, 10: 0.1}", None, [probs("0.9", "0.1")]),
        ("0.6 -0.8j", "ket", [bloch(0, "-0.96", "-0.28")]),
        ("1,0\n0,0\n", None, [probs(1, 0)]),
        (savetxt(A) + "\n" + savetxt(A.T), None, [EXACT, bloch("1/2", "-1/4", "-1/8")]),
        (str(np.array([A, A, A])), None, [EXACT] * 3),
        (savetxt(A.ravel()), "matrix", [EXACT]),
        (savetxt(A.reshape(4, 1).view(float)), "matrix", [EXACT]),
    ],
)
def test_other_tables(read, text, kind, expected):
    assert states(read(text, kind=kind)) == expected


@pytest.mark.parametrize(
    ("text", "kind", "expected", "unused"),
    [
        ("a,b,shots\n9,1,10\n", "counts", probs("0.9", "0.1"), "shots"),
        ("outcome,q0,time\n0,9,3\n1,1,4\n", "counts", probs("0.9", "0.1"), "time"),
        ("outcome,error,count\n0,3,9\n1,1,1\n", None, probs("0.9", "0.1"), "error"),
        ("outcome,count,probability\n0,9,0.5\n1,1,0.5\n", None, probs("0.9", "0.1"), "probability"),
        ("outcome,count,probability\n0,9,0.5\n1,1,0.5\n", "probs", probs("0.5", "0.5"), "count"),
        ("state,amplitude,probability\n0,0.6,0.36\n1,0.8i,0.64\n", "ket", KET, "probability"),
        ("outcome,count,notes\n00,9,again\n11,1,\n", None, probs("0.9", "0.1"), "notes"),
        ("outcome,count,notes\n00,9\n11,1,again\n", None, probs("0.9", "0.1"), "notes"),
        ("x,y,theta,z\n0.5,0.25,1.8,-0.125\n", "bloch", EXACT, "theta"),
        ('{"counts": {"00": 9, "11": 1}, "shots": 10}', None, probs("0.9", "0.1"), "shots"),
        ("x,y,z,shots\n0.5,0.25,-0.125,1000\n", "bloch", EXACT, "shots"),
        ("S0,S1,S2,S3,DOP\n8,4,2,-1,0.57\n", "stokes", EXACT, "DOP"),
    ],
)
def test_a_column_beside_the_state_is_named(read, text, kind, expected, unused):
    instance = read(text, kind=kind)
    [warning] = instance.reading.warnings
    assert states(instance) == [expected] and f"'{unused}' is not used" in warning


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_wide_text_with_no_mark_may_start_with_a_greek_letter(read, encoding):
    assert states(read(f"ρ measured\n{savetxt(A)}".encode(encoding))) == [EXACT]


@pytest.mark.parametrize("separator", ",;\t")
def test_an_empty_last_column_keeps_the_header(read, separator):
    instance = read("z,y,x,remarks\n-0.125,0.25,0.5,\n".replace(",", separator), kind="bloch")
    assert states(instance) == [EXACT] and "'remarks' has no values" in instance.reading.warnings[0]


@pytest.mark.parametrize("title", ["State tomography", "Qubit A", "Phase scan", "Time zero", "Probability matrix"])
@pytest.mark.parametrize("kind", [None, "matrix"])
def test_a_title_with_a_word_for_each_column_is_no_header(read, title, kind):
    instance = read(f"{title}\n0.75 0.25\n0.25 0.25\n", kind=kind)
    assert (states(instance), instance.reading.warnings) == ([bloch("1/2", 0, "1/2")], ())


def test_a_title_with_a_whole_row_of_decimals_is_named(read):
    [warning] = read("about 0.5 and about 0.5\n0.25 0.75\n", kind="probs").reading.warnings
    assert "line 1" in warning and "passed over as a title" in warning


def test_printed_subsystems_must_agree(read):
    a, b = qutip.basis(2, 1), qutip.basis(3, 0)
    assert read(str(a & b), str(qutip.basis(6, 3))).differing() == []
    with pytest.raises(InputError, match=r"dims \[2, 3\], but sigma has the dims \[3, 2\]"):
        read(str(a & b), str(b & a))


def test_bits_above_counts_meet_a_dict(read):
    [site] = read("11,00\n1,9\n", '{"00": 1, "01": 3}', kind="counts").sites
    assert (site.rho, site.sigma) == (probs("0.9", 0, "0.1"), probs("0.25", "0.75", 0))


def test_names_above_counts_are_outcomes(read):
    [site] = read("a,b\n9,1\n", "c,b,a\n2,3,5\n", kind="counts").sites
    assert (site.rho, site.sigma) == (probs("0.9", "0.1", 0), probs("0.5", "0.3", "0.2"))
    with pytest.raises(InputError, match="rows in different orders"):
        read(",H,V\nH,1,0\nV,0,0\n", ",V,H\nV,1,0\nH,0,0\n")


def test_real_and_imaginary_columns_are_told_apart_at_any_size(read):
    rng = np.random.default_rng(1)
    for size in (2, 3, 4):
        for purity in (1, 1000):
            factor = rng.normal(size=(size, 2 * size)).view(complex) + np.diag([purity] + [0] * (size - 1))
            state = factor @ factor.conj().T / np.linalg.norm(factor) ** 2
            expected = states(read(savetxt(state)))
            for table in (state.view(float), np.hstack([state.real, state.imag])):
                assert states(read(savetxt(table))) == expected


def both_hermitian():
    """A table that is Hermitian whether its parts are interleaved or side by side."""
    basis = np.eye(18).reshape(18, 3, 6)
    gaps = [
        (m - m.conj().transpose(0, 2, 1)).reshape(18, -1)
        for m in (basis.view(complex), basis[..., :3] + 1j * basis[..., 3:])
    ]
    solutions = sympy.Matrix(np.hstack(gaps).view(float).T.astype(int)).nullspace()
    return savetxt(sum((k + 1) * np.array(v, float) for k, v in enumerate(solutions)).reshape(3, 6))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (both_hermitian(), None, "ambiguous: .*interleaved, or .*side by side"),
        ("0.5 0.3 0.1 0\n0.2 0 0.5 0.4\n", None, "neither interleaved nor side by side.*Hermitian"),
        ("0.5 0.5\n0.5 0.5\n0 0\n0 0\n", None, "ambiguous: the real part above .* or one ket.*--as"),
        ("0.6 0\n0 0.8\n", None, r"ambiguous: a ket whose entries are \[re, im\] pairs, or a matrix"),
        ("0.75,O.25\n0.25,0.25\n", None, "line 1: 'O.25' is not a number"),
        ("nan nan\n0.25 0.25\n", None, "line 1: 'nan' is not a finite"),
        ("#DIV/0!,0.25\n0.25,0.25\n", None, "line 1: '#DIV/0!'"),
        ("1/Sqrt[2]\n1/2\n1/2\n", None, "line 1: .*Sqrt"),
        ("0.75,0.25\n,0.25\n", None, "line [12]"),
        (",0,0\n0,1,0\n0,0,0\n", None, "line 1: a cell is empty"),
        ("00,about 900\n11,100\n01,5", "counts", "line 1: 'about 900'"),
        ("900,00\n100,11\n", "counts", "'00' looks like an outcome"),
        ("q,x,y,z\na,0,0,0.5\nTotal,0,0,0.5\n", "bloch", "summary"),
        ("0.75,0.25\n0.25\n", None, "line 1"),
        ("0.75 0.25\n0.25 0.25\nend of data\n", None, "line [13]"),
        ("rho =\n   1.0e-03 *\n  750 250\n  250 250\n", None, "line 2"),
        (" Columns 1 through 2\n 1 0\n Column 3\n 0\n", None, "blocks of columns"),
        ("[[1, 1], [1, 1]]/2", None, "'/2' follows the array"),
        ("[1 1i]'", None, "follows the array"),
        ("0.5 *\n[1 1; 1 1]", None, "stands before the array"),
        ("[[1, 0], [0, 0]", None, "cut short"),
        ("[0.1 0.1 ... 0.1]", None, "'...' is not a number"),
        ("0,900\n1,100\n", "counts", "first column may only number the others"),
        ("10,900\n11,100\n", "counts", "first column may only number the others"),
        ("about 0.5\t0\t0.5\n0\t0.5\t0.5\n", "bloch", "line 1: 'about"),
        ("0.5 0 0.5 was measured again later\n0 0.5 0.5\n", "bloch", "line 1: 'was'"),
        ("re,im\n,0.0\n0.6,0.8\n", "ket", "line 2: a cell is empty"),
        ("qubit,x,y,z\na,0.5,0,\nb,0,0.5,\nc,0.5,0.5,\n", "bloch", "3 entries, not 2"),
        ("amplitude,phase\n0.6,0\n0.8,1.57\n", "ket", "'phase' looks like angles"),
        ("r,theta (rad),phi (rad)\n0.5,0.3,0.2\n", "bloch", "looks like angles"),
        ('{"counts": {"0": 9, "1": 1}, "copies": 10}', None, "unknown key 'copies'"),
        ('{"matrix": [[1, 0], [0, 0]], "imag": [[0, 0], [0, 0]]}', None, "unknown key 'imag'"),
        ("ones,shots\n9,10\n", "counts", "'shots' looks like a summary"),
        ('{"0": 1.500, "1": 900}', None, "thousands, or decimals"),
        ("real\n1 0\n0 0\nimag\n0 0\n", None, "of one shape"),
        ("real\n1 0\n0 0\nimag\n0 0\n0 O.5\n", None, "line 6"),
        ("1.500;900\n", "counts", "thousands, or decimals"),
        ("0,0\n0,0\n0,1\n", "bloch", "one number, or two"),
        ('{"0": 1, "0": 2}', None, "duplicate key"),
        ("rho_x,rho_y,rho_z,sigma_x,sigma_y,sigma_z\n0,0,1,0,0,1\n", None, "give it alone"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n0\n0\n0\n", None, "Matrix Market"),
    ],
)
def test_refusals_name_their_cause(read, text, kind, cause):
    for repair in (False, True):
        with pytest.raises(InputError, match=f"rho.txt.*{cause}"):
            read(text, kind=kind, repair=repair)


@pytest.mark.filterwarnings("error")
def test_mutated_text_is_read_or_refused_in_one_line(read):
    rng, refused = random.Random(1), 0
    for text in [*MATRICES.values()] * 8:
        try:
            kind = rng.choice([None, None, "ket", "matrix", "bloch", "counts", "probs"])
            assert str(read(fuzzing.mutated_bytes(rng, text.encode()), kind=kind).reading).isprintable()
        except InputError as error:
            assert str(error).isprintable()
            refused += 1
    assert refused
