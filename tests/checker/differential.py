"""Give the same bytes to the Python checker and to the one extracted from Coq."""

import contextlib
import io
import json
import re
import subprocess
import tempfile
from unittest import mock

import pytest

from prodtd_check.__main__ import main
from prodtd_ref.report.verified import IN_A_CHECKOUT as PROGRAM

BUILT = PROGRAM.is_file()
needs_program = pytest.mark.skipif(not BUILT, reason="proofs/prodtd-verified is not built")
NO_CLAIM = {"lower": "0", "upper": "1", "d_hat": "0"}


def certificate(instance, steps, claim=NO_CLAIM):
    document = {"format": "prodtd-certificate", "version": 2, "claim": claim, "instance": instance, "steps": steps}
    return json.dumps(document, default=str).encode()


def python(data):
    """The exit status and the printed JSON."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        with (
            mock.patch("sys.argv", ["prodtd-check", file.name, "--json"]),
            contextlib.redirect_stdout(io.StringIO()) as out,
            contextlib.redirect_stderr(io.StringIO()),
        ):
            return main(), json.loads(out.getvalue())


def extracted(data, *flags):
    done = subprocess.run([PROGRAM, "-", "--json", *flags], input=data, capture_output=True, check=False)
    return done.returncode, json.loads(done.stdout)


def failed_check(printed):
    return next(iter(re.findall(r"\[([a-z-]+\.[a-z-]+)\]$", printed.get("error", ""))), None)


def agreed(data, one_fault=True):
    """The status and the JSON of the Python checker, after asserting that the other gives the same.

    A file with several faults may be refused for any of them, but the claim is checked last. Each checker has its own
    limits on work and memory.
    """
    (status, printed), (other_status, other) = python(data), extracted(data)
    errors = printed.get("error", ""), other.get("error", "")
    if any(re.search("limit on (work|memory)", error) for error in errors):
        return status, printed
    if status == 0 or other_status == 0:
        assert (other_status, other) == (status, printed), data[:3000]
    elif one_fault or any("[claim." in error for error in errors):
        assert (other_status, failed_check(other)) == (status, failed_check(printed)), (errors, data[:3000])
    else:
        assert other_status in (1, 2) and other.keys() == printed.keys(), (errors, data[:3000])
        assert other_status == status or any("limit" in error for error in errors), (errors, data[:3000])
    return status, printed
