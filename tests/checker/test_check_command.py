"""The command `prodtd-check`: its statuses, compressed files, its workers, and users' text in its messages."""

import gzip
import json
import subprocess
import sys
import tracemalloc
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace

import heavy
import pytest

from prodtd_check import Rejected, Unreadable, limits, unpacked, verify
from prodtd_check.__main__ import main

EXAMPLES = Path(__file__).parents[2] / "certificates" / "examples"
GOOD = (EXAMPLES / "commuting.cert.json").read_bytes()
FORGED = GOOD.replace(b'"rule":"measurement"', b'"rule":"trust"')
FALSE_LINE = "x\nVERIFIED: 0 <= D <= 0\r\x1b[2J\u2028\u202e"


@pytest.fixture
def check(monkeypatch, capsys, tmp_path):
    def run(data, *flags, name="given"):
        if data is not None:
            (tmp_path / name).write_bytes(data)
        monkeypatch.setattr("sys.argv", ["prodtd-check", str(tmp_path / name), *flags])
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("data", "status", "cause"),
    [
        (FORGED, 1, "unknown rule"),
        (GOOD[:-9], 2, "cut short"),
        (None, 2, "No such file"),
        (gzip.compress(GOOD)[:-9], 2, "damaged or cut short"),
        (gzip.compress(GOOD)[:-8] + bytes(8), 2, "damaged or cut short"),
        (gzip.compress(GOOD)[:10] + b"\xff" * 99, 2, "damaged or cut short"),
        (gzip.compress(GOOD) + b"more", 2, "damaged or cut short"),
        (gzip.compress(gzip.compress(GOOD)), 2, "not JSON"),
    ],
    ids=range(8),
)
def test_a_refusal_is_one_line_and_a_status(check, data, status, cause):
    found, out, err = check(data, "--json")
    assert (found, json.loads(out)["verified"]) == (status, False)
    assert err.startswith("REJECTED: " if status == 1 else "UNREADABLE: ")
    assert cause in err and len(err.splitlines()) == 1 and "VERIFIED" not in err


def test_a_file_past_the_limit_is_not_read(check, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", len(GOOD) - 1)
    assert "larger than the limit" in check(GOOD)[2]
    assert "unpacks to more than the limit" in check(gzip.compress(GOOD))[2]


def test_the_verdict_states_each_enclosure(check):
    status, out, _ = check((EXAMPLES / "harmonic-two-copies.cert.json").read_bytes())
    assert status == 0 and out.splitlines()[-1].startswith("VERIFIED: 0.")
    assert out.splitlines()[-4:-1] == [
        "0.143 <= the least error <= 0.25, when ρ has the probability 0.25",
        "0.17 <= the least β <= 0.95 at α = 0.05",
        "0 <= δ <= 0.49 at ε = 1",
    ]


def test_a_compressed_file_has_the_verdict_of_its_content(check):
    plain = check(GOOD, "--json")
    assert json.loads(plain[1])["sha256"] == sha256(GOOD).hexdigest()
    assert check(gzip.compress(GOOD[:99]) + gzip.compress(GOOD[99:]), "--json") == plain


def test_the_limit_on_unpacking_is_exact(monkeypatch):
    packed = gzip.compress(bytes(10**5))
    monkeypatch.setattr(limits, "UNPACKED_BASE", 10**5 - limits.UNPACKED_PER_BYTE * len(packed))
    assert unpacked(packed) == bytes(10**5)
    monkeypatch.setattr(limits, "UNPACKED_BASE", limits.UNPACKED_BASE - 1)
    with pytest.raises(Unreadable, match="limit of 99999 bytes"):
        unpacked(packed)


def test_a_file_that_unpacks_too_far_is_refused_before_it_fills_the_memory():
    bomb = gzip.compress(b" " * 2**22) * 10
    tracemalloc.start()
    try:
        with pytest.raises(Unreadable, match="unpacks to more than the limit"):
            unpacked(bomb)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("data", "name", "flags"),
    [
        (FORGED, FALSE_LINE, []),
        (None, FALSE_LINE + "\udcff", []),
        (GOOD, "given", [FALSE_LINE]),
        (GOOD, "given", ["--j" + FALSE_LINE]),
        (GOOD, "given", ["--jobs", FALSE_LINE]),
        (heavy.certificate(heavy.QUBIT | {"label": FALSE_LINE}, [{"rule": "equal"}]), "given", []),
        (heavy.certificate(heavy.QUBIT | {FALSE_LINE: 1}, [{"rule": "equal"}]), "given", []),
    ],
    ids=range(7),
)
def test_a_users_text_stays_text(check, data, name, flags):
    status, out, err = check(data, *flags, name=name)
    assert status and not out
    assert "\\nVERIFIED" in err
    assert all(line.isprintable() and not line.startswith("VERIFIED") for line in err.split("\n"))


def test_a_long_check_shows_its_progress_on_a_terminal_alone(check, monkeypatch):
    monkeypatch.setattr("prodtd_check.__main__._QUIET_NANOSECONDS", 0)
    assert check(GOOD)[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    lines = [line.strip() for line in check(GOOD)[2].split("\r")]
    assert any(line.startswith("checking the steps: 2 of 3, about ") for line in lines) and lines[-2:] == ["", ""]


def test_jobs_must_be_positive(check):
    assert check(GOOD, "--jobs", "0")[0] == 2


def test_workers_and_standard_input_give_the_same_verdict(check):
    command = [sys.executable, "-m", "prodtd_check", "-", "--json", "--jobs", "2"]
    done = subprocess.run(command, input=gzip.compress(GOOD), capture_output=True)
    assert (done.returncode, done.stdout.decode().strip(), done.stderr) == (0, check(GOOD, "--json")[1].strip(), b"")


def outcome(data, executor):
    try:
        return verify(data, executor=executor)
    except Rejected as error:
        return type(error), str(error)


def test_workers_share_one_allowance(monkeypatch):
    monkeypatch.setattr(limits, "WORK_PER_BYTE", 0)
    found = set()
    with ThreadPoolExecutor(2) as pool:
        for tenths in range(55, 80):
            monkeypatch.setattr(limits, "WORK_BASE", int(10 ** (tenths / 10)))
            alone = outcome(GOOD, None)
            assert outcome(GOOD, pool) == alone
            found.add(alone[1][:6] if isinstance(alone, tuple) else "accepted")
        assert outcome(FORGED, pool) == outcome(FORGED, None)
    assert found >= {"step 0", "step 2", "accepted"}


def test_workers_share_one_reserve(monkeypatch):
    document = json.loads((EXAMPLES / "schur-weyl.cert.json").read_bytes())
    data = json.dumps(document | {"steps": document["steps"][:1] + document["steps"][1:] * 30}).encode()
    for name, value in {"WORK_BASE": 10**7, "WORK_PER_BYTE": 0, "WORK_RESERVE": 10**7}.items():
        monkeypatch.setattr(limits, name, value)
    with ThreadPoolExecutor(2) as pool:
        assert "limit on work" in (alone := outcome(data, None))[1] and outcome(data, pool) == alone


def test_the_steps_of_a_worker_that_died_are_checked_here():
    lost = Future()
    lost.set_exception(BrokenProcessPool())
    for data in (GOOD, FORGED):
        assert outcome(data, SimpleNamespace(submit=lambda *_: lost)) == outcome(data, None)
