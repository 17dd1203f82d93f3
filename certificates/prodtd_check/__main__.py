"""The command `prodtd-check`. Its status is 0 for accepted, 1 for rejected and 2 for unreadable."""

import argparse
import gc
import io
import json
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from hashlib import sha256
from itertools import islice
from time import monotonic_ns
from typing import NoReturn

from . import Rejected, Unreadable, Verdict, limits, unpacked, verify

_QUIET_NANOSECONDS = 2 * 10**9


def _as_text(message: str) -> str:
    """One line, with no character that could steer a terminal. A file's name could otherwise spell a verdict."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(_as_text(message))


def _read(path: str) -> bytes:
    try:
        with open(0 if path == "-" else path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limits.FILE_BYTES:
                raise Unreadable(f"the file is larger than the limit of {limits.FILE_BYTES} bytes")
            # A pipe has no size, and one read of the whole limit would reserve that much memory.
            return b"".join(islice(iter(lambda: file.read(2**20), b""), limits.FILE_BYTES // 2**20 + 1))
    except OSError as error:
        raise Unreadable(error.strerror) from None


class _ProgressLine:
    """Once a check has run for two seconds, one line on a terminal says how far it is."""

    def __init__(self) -> None:
        self.start = self.since = monotonic_ns()
        self.shown = sys.stderr is not None and sys.stderr.isatty()

    def __call__(self, what: str, done: int, total: int) -> None:
        now = monotonic_ns()
        self.since = self.since if done else now
        if now - self.start >= _QUIET_NANOSECONDS:
            left = f", about {(now - self.since) * (total - done) // done // 10**9} s left" if done > 1 else ""
            self.draw(f"checking {what}: {done} of {total}{left}")

    def draw(self, line: str) -> None:
        if self.shown:
            print(f"\r{line:64}\r", end="", file=sys.stderr, flush=True)


def _verify(data: bytes, jobs: int) -> Verdict:
    line = _ProgressLine()
    # Ctrl-C then ends a worker at once, and in silence.
    quiet = signal.SIGINT, signal.SIG_DFL
    count = min(jobs, os.cpu_count() or 1, 32)
    with ProcessPoolExecutor(count, initializer=signal.signal, initargs=quiet) if jobs > 1 else nullcontext() as pool:
        try:
            return verify(data, executor=pool, progress=line)
        finally:
            line.draw("")


def _show(verdict: Verdict, digest: str, as_json: bool) -> str:
    if as_json:
        confirmed = {"factor_confirmed": verdict.factor_confirmed, "interval_confirmed": verdict.interval_confirmed}
        rules = [step.rule for step in verdict.steps]
        claim = verdict.claim | verdict.answers
        return json.dumps({"verified": True, **claim, **confirmed, "steps": rules, "sha256": digest})
    lines = [f"{step.rule}: {sum(c.count for c in step.checks.values())} checks hold" for step in verdict.steps]
    basis = {True: "by the sharp bounds alone", False: "by the paper's results"}
    lines.append(f"The states are those listed in the file with SHA-256 {digest}")
    lines.append(f"D̂ = {verdict.claim['d_hat']} is within a factor of 4.73 of D, {basis[verdict.factor_confirmed]}")
    lines.append(f"The interval holds {basis[verdict.interval_confirmed]}")
    error = verdict.answers["error_probability"]
    lines.append("{lower} <= the least error <= {upper}, when ρ has the probability {prior}".format_map(error))
    for point in verdict.answers.get("points", ()):
        lines.append("{beta[lower]} <= the least β <= {beta[upper]} at α = {alpha}".format_map(point))
    for delta in verdict.answers.get("deltas", ()):
        lines.append("{delta[lower]} <= δ <= {delta[upper]} at ε = {epsilon}".format_map(delta))
    lines.append(f"VERIFIED: {verdict.claim['lower']} <= D <= {verdict.claim['upper']}, where D = ½‖ρ − σ‖₁")
    return "\n".join(lines)


def main() -> int:
    parser = _Parser(prog="prodtd-check", description="Re-verify a prodtd certificate, exactly.")
    parser.add_argument("certificate", help="the certificate's file, which may be gzip's, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="share the work among up to N processes")
    args = parser.parse_args()
    # A certificate is many small lists and no cycles, so frequent collections would find nothing.
    gc.set_threshold(100_000, 100)
    if args.jobs < 1:
        parser.error("--jobs must be 1 or more")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        verdict = _verify(data := unpacked(_read(args.certificate)), args.jobs)
    except (Rejected, MemoryError) as caught:
        error = caught if isinstance(caught, Rejected) else Unreadable("there is too little memory to check it")
        unreadable = isinstance(error, Unreadable)
        print(_as_text(f"{'UNREADABLE' if unreadable else 'REJECTED'}: {args.certificate}: {error}"), file=sys.stderr)
        if args.json:
            print(json.dumps({"verified": False, "lower": None, "upper": None, "d_hat": None, "error": str(error)}))
        return 2 if unreadable else 1
    except KeyboardInterrupt:
        return 130
    print(_show(verdict, sha256(data).hexdigest(), args.json))
    return 0


if __name__ == "__main__":
    sys.exit(main())
