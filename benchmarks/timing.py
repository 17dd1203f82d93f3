"""Time whole commands in a scratch folder."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from instances import Sites

HERE = Path(__file__).resolve().parent
# A command shorter than this runs three times, and the middle time counts.
REPEAT_BELOW_SECONDS = 5


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    certificate_bytes: int = 0
    cpu_seconds: float = 0

    @property
    def width(self) -> float:
        answer = json.loads(self.output)
        return float(Fraction(answer["upper"]) / Fraction(answer["lower"]))


@dataclass(frozen=True)
class Bench:
    scratch: Path

    @property
    def certificate(self) -> Path:
        """That of the latest estimate."""
        return self.scratch / "certificate.json"

    def saved(self, sites: Sites) -> Path:
        path = self.scratch / "instance.json"
        path.write_text(json.dumps({"sites": sites}))
        return path

    def estimate(self, sites: Sites, *options: str, source: Path | None = None) -> Run:
        """The search, the check and the writing of the certificate. `source` is a checkout of another version."""
        arguments = "estimate", str(self.saved(sites)), "--certify", str(self.certificate), "--json", *options
        other = ("env", f"PYTHONPATH={source}{os.pathsep}{source / 'certificates'}") if source else ()
        run = timed_command(*other, sys.executable, "-P", "-W", "ignore", "-m", "prodtd_ref", *arguments)
        return replace(run, certificate_bytes=self.certificate.stat().st_size)

    def checkout(self, commit: str) -> Path:
        folder, archive = self.scratch / commit, self.scratch / "source.zip"
        subprocess.run(["git", "-C", HERE.parent, "archive", "--output", archive, commit], check=True)
        shutil.unpack_archive(archive, folder)
        # As pip would, so that neither version pays for compiling.
        compileall.compile_dir(folder, quiet=2)
        return folder

    def check(self) -> Run:
        return timed("-m", "prodtd_check", self.certificate, "--json")

    def peer(self, name: str, sites: Sites, *options: str) -> Run:
        return timed(HERE / "peers.py", name, self.saved(sites), *options)


def timed(*arguments: str | Path) -> Run:
    return timed_command(sys.executable, "-W", "ignore", *arguments)


def timed_command(*arguments: str | Path) -> Run:
    runs = [_once(*arguments)]
    if runs[0].seconds < REPEAT_BELOW_SECONDS:
        runs += _once(*arguments), _once(*arguments)
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _once(*arguments: str | Path) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"this command failed: {' '.join(map(str, arguments))}")
    # Linux counts the peak in kibibytes, and macOS in bytes.
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Run(time.perf_counter() - start, megabytes, output, cpu_seconds=usage.ru_utime + usage.ru_stime)
