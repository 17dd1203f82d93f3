"""Workspaces that Octave, hdf5storage and SciPy wrote. The scripts in workspaces/ make the files there."""

import io
import random
import sys
from pathlib import Path

import fuzzing
import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from families import bloch, probs

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import read_file
from prodtd_ref.inputs.files.matlab.hdf5 import Hdf5File
from prodtd_ref.instance import Site

FOLDER = Path(__file__).parent / "workspaces"
SAVED = sorted(path.name for path in FOLDER.glob("*.mat"))
A, B = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, np.array([[1, -1j], [1j, 1]]) / 2
EXACT_A, EXACT_B, HALF = bloch("1/2", "1/4", "-1/8"), bloch(0, 1, 0), probs("1/2", "1/2")
KET = np.array([1, 1j]) / np.sqrt(2)


@pytest.fixture
def read(tmp_path):
    def read(kind=None, **variables):
        scipy.io.savemat(tmp_path / "states.mat", variables)
        return read_file(tmp_path / "states.mat", kind=kind)

    return read


@pytest.mark.parametrize("name", SAVED)
def test_every_saved_workspace_gives_the_same_sites(name):
    assert read_file(FOLDER / name).sites == (Site(EXACT_A, EXACT_B, 2, "q0"), Site(EXACT_B, HALF, 3, "q1"))


def test_octave_text_that_an_editor_saved_again(tmp_path):
    text = (FOLDER / "stack-text.mat").read_text()
    (tmp_path / "states.txt").write_text(text.replace("\n", " \r\n"), encoding="utf-16")
    assert read_file(tmp_path / "states.txt") == read_file(FOLDER / "stack-text.mat")


def test_what_was_passed_over_is_named():
    assert read_file(FOLDER / "labels-v6.mat").reading.warnings == ("the variable 'Sigma' is not used",)
    assert "the last of the values saved as 'rho'" in str(read_file(FOLDER / "appended-v7.mat").reading)
    assert "the struct 'run'" in str(read_file(FOLDER / "struct-v7.mat").reading)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["struct-v6.mat", "struct-text.mat", "sites-text.mat"])
def test_a_damaged_workspace_is_refused_in_one_line(name, tmp_path):
    rng, refused = random.Random(name), 0
    for _ in range(150):
        (tmp_path / name).write_bytes(fuzzing.mutated_bytes(rng, (FOLDER / name).read_bytes()))
        try:
            read_file(tmp_path / name)
        except InputError as error:
            assert str(error).isprintable()
            refused += 1
    assert refused


def test_stacks_of_kets(read):
    for count in (2, 3):
        kets = np.array([KET, [1, 0], KET][:count])
        expected = [EXACT_B, probs(1, 0), EXACT_B][:count]
        for stack in (kets[:, :, None], kets.T[:, None, :]):
            assert [site.rho for site in read(rho=stack, sigma=stack).sites] == expected
    assert read(rho=A[:, :, None], sigma=KET[None, :, None]).sites == (Site(EXACT_A, EXACT_B),)


def test_sparse_matrices_and_structs(read):
    site = (Site(EXACT_A, EXACT_B),)
    assert read(rho=scipy.sparse.csc_array(A), sigma=scipy.sparse.csc_array(KET[:, None])).sites == site
    assert read(results={"day": {"rho": A, "sigma": B}}, other={"x": 1}).sites == site
    assert read(rho={"bloch": [0.5, 0.25, -0.125]}, sigma={"ket": KET}).sites == site
    assert read(rho=np.dstack([A.real, A.imag]), sigma=B).sites == site
    with pytest.raises(InputError, match="'a' and 'b' each hold rho and sigma"):
        read(a={"rho": A, "sigma": B}, b={"rho": B, "sigma": B})
    with pytest.raises(InputError, match="sparse matrix of size 100,000×100,000"):
        read(rho=scipy.sparse.eye_array(10**5, format="csc"), sigma=B)


def test_a_complex_row_may_be_a_bra(read):
    assert read(rho=KET[:, None], sigma=A).reading.warnings == ()
    instance = read(rho=KET.conj()[None, :], sigma=A)
    assert instance.sites[0].rho == bloch(0, -1, 0)
    assert "read as a ket" in instance.reading.warnings[0] and "bra" in instance.reading.warnings[0]


def test_vectors_in_rows_or_in_columns(read):
    rows = np.array([[0.5, 0.25, -0.125], [0, 1, 0]])
    assert read("bloch", rho=rows, sigma=rows.T).sites == (Site(EXACT_A, EXACT_A), Site(EXACT_B, EXACT_B))
    with pytest.raises(InputError, match="3×3 is ambiguous: a site in each row, or in each column"):
        read("bloch", rho=np.triu(np.ones((3, 3))) / 2, sigma=np.eye(3))


def test_one_file_for_each_side(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"anything": A})
    scipy.io.savemat(tmp_path / "b.mat", {"rho": A, "sigma": B})
    assert read_file(tmp_path / "a.mat", tmp_path / "b.mat").sites == (Site(EXACT_A, EXACT_B),)


def test_a_file_of_version_7_3_that_matlab_wrote():
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    if not folder.exists():
        pytest.skip("this SciPy was installed without its test data")
    file = Hdf5File((folder / "testhdf5_7.4_GLNX86.mat").read_bytes())
    assert file.variable(0).tolist() == scipy.io.loadmat(folder / "testdouble_7.4_GLNX86.mat")["testdouble"].tolist()


def test_version_7_3_with_a_sparse_matrix_a_link_or_no_h5py(tmp_path, monkeypatch):
    def changed(change):
        data = io.BytesIO((FOLDER / "stack-v73.mat").read_bytes())
        with h5py.File(data, "r+") as file:
            for name in ("rho", "sigma", "copies", "labels"):
                del file[name]
            change(file)
        (tmp_path / "states.mat").write_bytes(data.getvalue())
        return read_file(tmp_path / "states.mat")

    def sparse(file):
        for name, matrix in (("rho", scipy.sparse.csc_array(A)), ("sigma", scipy.sparse.csc_array(B))):
            group = file.create_group(name)
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
            group["ir"], group["jc"] = matrix.indices.astype("u8"), matrix.indptr.astype("u8")
            group["data"] = matrix.data.view([("real", "f8"), ("imag", "f8")])

    assert changed(sparse).sites == (Site(EXACT_A, EXACT_B),)
    with pytest.raises(InputError, match="damaged"):
        changed(lambda file: file.update(rho=h5py.ExternalLink(FOLDER / "stack-v73.mat", "rho")))
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"needs h5py.*prodtd-ref\[mat\]"):
        read_file(FOLDER / "stack-v73.mat")
