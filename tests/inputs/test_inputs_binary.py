"""NumPy files and MAT-files, written by NumPy and SciPy, whole and damaged."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from families import bloch, probs

from prodtd_ref.errors import InputError
from prodtd_ref.inputs import limits, read_file
from prodtd_ref.inputs.files.matlab.level5 import MatFile
from prodtd_ref.instance import Site

A, B = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16, np.array([[1, -1j], [1j, 1]]) / 2
EXACT_A, EXACT_B = bloch("1/2", "1/4", "-1/8"), bloch(0, 1, 0)
RHO, SIGMA = np.array([A, B, A]), np.array([B, A, A])
SITES = (Site(EXACT_A, EXACT_B), Site(EXACT_B, EXACT_A), Site(EXACT_A, EXACT_A))
KET = np.array([1, 1j]) / np.sqrt(2)


@pytest.fixture
def read(tmp_path):
    def read(*contents, suffix=""):
        paths = [tmp_path / (name + suffix) for name in ("first", "second")[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        return read_file(*paths).sites

    return read


def saved(save, *args, **arrays):
    file = io.BytesIO()
    save(file, *args, **arrays)
    return file.getvalue()


def mat(compress=True, **variables):
    return saved(scipy.io.savemat, variables, do_compression=compress)


def cells(*items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def zipped(rho, method=zipfile.ZIP_DEFLATED, name="rho.npy"):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
        archive.writestr(name, rho)
        archive.writestr("sigma.npy", saved(np.save, SIGMA))
    return file.getvalue()


def header(shape):
    return saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


def test_numpy_files(read):
    assert read(saved(np.savez, rho=RHO, sigma=SIGMA, times=cells("never", "loaded"))) == SITES
    assert read(saved(np.savez_compressed, Sigma=SIGMA.astype(">c8"), RHO=np.asfortranarray(RHO))) == SITES
    assert read(saved(np.save, RHO), saved(np.save, SIGMA)) == SITES
    assert read(saved(np.save, A), saved(np.save, KET)) == SITES[:1]
    assert read(saved(np.savez, rho=np.array(EXACT_A.rows()), sigma=B)) == SITES[:1]
    sites = read(saved(np.savez, rho=RHO, sigma=SIGMA, copies=[1, 2, 3], labels=["a", "é", "c"]))
    assert [(site.copies, site.label) for site in sites] == [(1, "a"), (2, "é"), (3, "c")]
    assert read(saved(np.savez, rho=A, sigma=B, copies=5, label=b"q")) == (Site(EXACT_A, EXACT_B, 5, "q"),)


class Trap:
    """Unpickling it would create a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(read, tmp_path):
    trap = cells(Trap(tmp_path / "sprung"))
    for contents in ([saved(np.savez, rho=trap, sigma=A)], [saved(np.save, trap), saved(np.save, A)]):
        with pytest.raises(InputError, match="pickled"):
            read(*contents)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("compress", [False, True])
def test_matlab_layouts(read, compress):
    def sites(rho, sigma, **more):
        return read(mat(compress, notes={"a": 1}, rho=rho, sigma=sigma, **more))

    for count in (1, 2, 3):
        rho, sigma = RHO[:count], SIGMA[:count]
        assert sites(np.moveaxis(rho, 0, -1), np.moveaxis(sigma, 0, -1).astype(np.complex64)) == SITES[:count]
        assert sites(rho, sigma) == sites(cells(*rho), cells(*sigma)[:, None]) == SITES[:count]
    assert sites(A, KET) == sites(A, KET[:, None]) == SITES[:1]
    assert sites(np.array([KET] * 3).T, np.array([KET] * 3)) == (Site(EXACT_B, EXACT_B),) * 3
    assert sites(A, B, copies=1e6, labels="probe") == (Site(EXACT_A, EXACT_B, 10**6, "probe"),)
    mixed = sites(cells(A, np.eye(4) / 4), cells(KET, [0, 0, 0, 1]), copies=[2.0, 3.0], labels=cells("é", "bc"))
    assert mixed == (Site(EXACT_A, EXACT_B, 2, "é"), Site(probs(*["1/4"] * 4), probs(0, 0, 0, 1), 3, "bc"))
    assert [site.label for site in sites(RHO, SIGMA, labels=["a", "bcd", "ef"])] == ["a", "bcd", "ef"]


def test_files_that_matlab_wrote_unpack_as_in_scipy():
    """SciPy's package holds such files, from several versions and in both byte orders."""
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    kinds = ("3dmatrix", "complex", "double", "matrix", "minus", "multi", "cell", "stringarray", "unicode")
    kinds += ("sparse", "sparsecomplex", "struct", "structarr", "structnest")
    paths = [path for kind in kinds for path in folder.glob(f"test{kind}_[5-7]*.mat")]
    if not paths:
        pytest.skip("this SciPy was installed without its test data")

    def same(ours, theirs):
        if scipy.sparse.issparse(theirs):
            return same(ours, theirs.toarray())
        if names := theirs.dtype.names:
            pairs = zip(ours.flat, theirs.flat, strict=True)
            return ours.shape == theirs.shape and all(same(a[name], b[name]) for a, b in pairs for name in names)
        if theirs.dtype == object:
            return ours.shape == theirs.shape and all(map(same, ours.flat, theirs.flat))
        return ours.tolist() == (np.char.rstrip(theirs) if theirs.dtype.kind == "U" else theirs).tolist()

    for path in paths:
        file, expected = MatFile(path.read_bytes()), scipy.io.loadmat(path)
        assert set(file.names) == {name for name in expected if not name.startswith("__")}
        assert all(same(file.variable(index), expected[name]) for index, name in enumerate(file.names)), path.name


def with_byte(data, at, value):
    return data[:at] + bytes([value]) + data[at + 1 :]


# Both its slices A[k] and its slices A[:, :, k] are states, and they are not the same ones.
CUBE = (
    np.array([[[0.5, 0.5], [0.5, 0.5]], [[0.5, 0.5], [0.5, 0.5]]])
    + np.array([[[0, 1], [1, 0]], [[0, 0], [0, 0]]]) / 500
)
REFUSED = {
    "no array named rho or sigma; it has 'arr_0', 'arr_1'": [saved(np.savez, RHO, SIGMA)],
    "'num_copies' would be ignored": [saved(np.savez, rho=RHO, sigma=SIGMA, num_copies=3)],
    "site 1, sigma: .*--repair": [saved(np.savez, rho=RHO, sigma=[A, 2 * A, A])],
    "array rho: the array is empty": [saved(np.savez, rho=RHO[:0], sigma=SIGMA)],
    "type 'bool'": [saved(np.savez, rho=RHO != 0, sigma=SIGMA)],
    "archive is cut short": [saved(np.savez, rho=RHO, sigma=SIGMA)[:-30]],
    "does not match its header": [zipped(header((10**9, 10**9, 2)) + bytes(64))],
    "header is damaged": [zipped(header((2, 2)).replace(b"}", b"(") + bytes(32))],
    "compressed in a way": [zipped(saved(np.save, RHO), zipfile.ZIP_BZIP2)],
    "spreadsheet": [zipped(b"", name="[Content_Types].xml")],
    "give a second one for sigma": [saved(np.save, RHO)],
    "second: .*holds both rho and sigma": [saved(np.save, RHO), b'{"sites": []}'],
    "second: .*cut short": [saved(np.save, RHO), saved(np.save, SIGMA)[:-1]],
    "first and .*second: .*have 3 and 2": [saved(np.save, RHO), saved(np.save, SIGMA[:2])],
    "no variable named sigma; it has 'tau'": [mat(rho=A, tau=B)],
    "2×2×2 is ambiguous": [mat(rho=CUBE, sigma=CUBE)],
    "unknown key 'a'": [mat(rho={"a": A}, sigma=B)],
    "cell array inside a cell array": [mat(rho=cells(cells(A)), sigma=B)],
    "variable sigma: it is empty": [mat(rho=A, sigma=[])],
    "save it again with -v7": [b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"],
    "MAT-file is cut short": [mat(rho=A, sigma=B)[:-5]],
    "variable rho: .*damaged": [with_byte(mat(False, rho=A, sigma=B), 176, 200)],
    "rho: the MAT-file is .*damaged": [with_byte(mat(False, rho=A, sigma=B), 163, 127)],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_their_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(*REFUSED[cause])


def test_small_files_that_unpack_to_too_much(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    zeros = np.zeros((2**16, 2, 2))
    for data in (saved(np.savez_compressed, rho=zeros, sigma=A), mat(rho=zeros, sigma=A)):
        with pytest.raises(InputError, match=r"unpacked, .* limit of 1 MiB"):
            read(data)
    assert read(mat(unused=zeros, rho=A, sigma=B)) == SITES[:1]


def test_an_archive_that_understates_its_size(read):
    data = bytearray(zipped(saved(np.save, np.zeros((2**16, 2, 2)))))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 1000)
    with pytest.raises(InputError, match="damaged"):
        read(bytes(data))


def test_a_damaged_checksum_in_a_mat_file_is_noticed(read):
    data = mat(rho=RHO[[0, 1] * 20], sigma=SIGMA[[0, 1] * 20])
    end = 136 + struct.unpack_from("<I", data, 132)[0]
    assert data[end - 4 : end] == struct.pack(">I", zlib.adler32(zlib.decompress(data[136:end])))
    with pytest.raises(InputError, match="damaged"):
        read(with_byte(data, end - 1, data[end - 1] ^ 1))


@pytest.mark.filterwarnings("error")
def test_a_signalling_nan_is_refused_without_a_warning(read):
    cube = np.full((2, 2, 2), 0x7F800001, np.uint32).view(np.float32)
    for rho in (cube, cube.view(np.complex64), np.repeat(cube.view(np.complex64), 2, axis=2)):
        with pytest.raises(InputError):
            read(mat(rho=rho, sigma=rho))
