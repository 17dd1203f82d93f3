"""Run the command `prodtd`, in this process or in its own."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from prodtd_ref.cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
PRODTD = [sys.executable, "-m", "prodtd_ref"]


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def prodtd(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
    return Done(status, out.getvalue(), err.getvalue())


def spawned(*arguments, command=PRODTD, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", "timeout": 300} | options
    done = subprocess.run([*command, *map(str, arguments)], **options)
    return Done(done.returncode, done.stdout, done.stderr)


def written(path, *sites):
    path.write_text(json.dumps({"sites": list(sites)}))
    return path


def qubits(count, turn=0.02):
    """Distinct mixed qubit sites that do not commute."""
    lengths = (round(0.5 + 0.45 * k / count, 9) for k in range(count))
    return [{"rho": {"bloch": [r, 0, 0.1]}, "sigma": {"bloch": [r, turn, 0.1]}} for r in lengths]
