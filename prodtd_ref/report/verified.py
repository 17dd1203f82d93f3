"""Ask the checker that is extracted from the Coq proofs, where one has been built."""

import json
import shutil
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from prodtd_check import Verdict

NAME = "prodtd-verified"
IN_A_CHECKOUT = Path(__file__).resolve().parents[2] / "proofs" / NAME
# Each checker may round a claimed number, outward, to about 12 digits.
SPELLING = Fraction(1, 10**10)
_WORDS = {
    "accepted": "accepted it",
    "rejected": "REJECTED it",
    "unreadable": "could not check it",
    "absent": "was not run",
}


@dataclass(frozen=True)
class Opinion:
    """`status` is "accepted", "rejected", "unreadable" or "absent"."""

    checker: str
    status: str
    reason: str | None = None

    def __str__(self) -> str:
        return f"{self.checker} {_WORDS[self.status]}" + (f": {self.reason}" if self.reason else "")


def program() -> str | None:
    return shutil.which(IN_A_CHECKOUT) or shutil.which(NAME)


def opinion(data: bytes, verdict: Verdict) -> Opinion:
    """On a certificate that the Python checker accepted with this verdict."""
    path = program()
    if path is None:
        return Opinion(NAME, "absent", "it is not built; make -C proofs checker builds it")
    try:
        done = subprocess.run([path, "-", "--json"], input=data, capture_output=True, check=False)
    except OSError as error:
        return Opinion(NAME, "unreadable", f"it did not start: {error.strerror}")
    try:
        said = dict(json.loads(done.stdout))
    except (TypeError, ValueError):
        said = {}
    if done.returncode == 0 and said.get("verified") is True:
        claim = verdict.claim | verdict.answers
        differing = [key for key in claim if not _alike(claim[key], said.get(key))]
        return (
            Opinion(NAME, "rejected", f"it confirms another {differing[0]}") if differing else Opinion(NAME, "accepted")
        )
    reason = str(said.get("error") or f"it ended with status {done.returncode} and no verdict")
    return Opinion(NAME, "rejected" if done.returncode == 1 else "unreadable", reason)


def _alike(ours: Any, theirs: Any) -> bool:
    if ours == theirs or type(ours) is not type(theirs):
        return bool(ours == theirs)
    if isinstance(ours, dict):
        return all(_alike(value, theirs.get(key)) for key, value in ours.items())
    if isinstance(ours, list):
        return len(ours) == len(theirs) and all(map(_alike, ours, theirs))
    try:
        return abs(Fraction(ours) - Fraction(theirs)) <= SPELLING * Fraction(ours)
    except ValueError:
        return False
