"""The device study gives its known answer, and its certificate needs nothing but the checker's folder."""

import shutil
import sys
from fractions import Fraction

from commands import EXAMPLES, spawned


def test_the_device_study(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("output"))
    shutil.copytree(EXAMPLES.parent / "certificates" / "prodtd_check", tmp_path / "prodtd_check")
    done = spawned(tmp_path / "examples" / "device_detuning.py", command=[sys.executable])
    assert (done.status, done.err) == (0, "") and "156 sites, exactly as given" in done.out
    bare = [sys.executable, "-S", "-E", "-m", "prodtd_check"]
    claim = spawned("examples/output/device_detuning.cert.json", "--json", command=bare, cwd=tmp_path).json
    assert 0.182 < Fraction(claim["lower"]) < Fraction(claim["upper"]) < 0.188
    assert abs(Fraction(claim["d_hat"]) - Fraction("0.04715")) < 1e-5
