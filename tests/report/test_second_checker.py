"""The audit reports what the extracted checker says. A script stands in for it, and the real one runs if built."""

import json
import sys

import pytest
from commands import EXAMPLES, prodtd

from prodtd_ref.report import verified

CERTIFICATE = EXAMPLES.parent / "certificates" / "examples" / "pure.cert.json"


def audited(folder, monkeypatch, status, changes):
    """`changes` are made to the JSON of the Python checker. None prints nothing."""
    monkeypatch.setattr(verified, "program", lambda: None)
    honest = prodtd("audit", CERTIFICATE, "--json").json
    assert (honest["status"], honest["checkers"][1]["status"]) == ("accepted", "absent")
    script, said = folder / "checker", "" if changes is None else json.dumps(honest | changes)
    reads = f"assert len(sys.stdin.buffer.read()) == {CERTIFICATE.stat().st_size} and sys.argv[1:] == ['-', '--json']"
    script.write_text(f"#!{sys.executable}\nimport sys\n{reads}\nprint({said!r})\nsys.exit({status})\n")
    script.chmod(0o755)
    monkeypatch.setattr(verified, "program", lambda: str(script))
    return prodtd("audit", CERTIFICATE)


@pytest.mark.parametrize(
    ("status", "changes", "first", "words"),
    [
        (0, {}, "ACCEPTED", "accepted it"),
        (1, {"verified": False, "error": "no\nACCEPTED"}, "REJECTED", "REJECTED it: no\\nACCEPTED"),
        (0, {"lower": "0.001"}, "REJECTED", "REJECTED it: it confirms another lower"),
        (2, {"verified": False, "error": "past a limit"}, "ACCEPTED", "could not check it: past a limit"),
        (0, None, "ACCEPTED", "could not check it: it ended with status 0 and no verdict"),
    ],
)
def test_each_verdict_is_said_plainly(tmp_path, monkeypatch, status, changes, first, words):
    done = audited(tmp_path, monkeypatch, status, changes)
    assert done.out.startswith(first) and done.status == (first == "REJECTED")
    assert "prodtd-check accepted it" in done.out and f"prodtd-verified {words}" in done.out


@pytest.mark.skipif(verified.program() is None, reason="proofs/prodtd-verified is not built")
def test_the_real_one_accepts():
    checkers = prodtd("audit", CERTIFICATE, "--json").json["checkers"]
    assert [each["status"] for each in checkers] == ["accepted", "accepted"]
