"""Run every step of a certificate, and accept only a claim that their bounds imply."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from . import limits, reading, sharing
from .claim import Claim, Enclosure
from .errors import Unreadable
from .instance import read_sites
from .record import Bounds, Record, together
from .steps import Step, run_all

FORMAT, VERSION = "prodtd-certificate", 2
FACTOR = Fraction(473, 100)


@dataclass(frozen=True)
class Verdict:
    """An accepted claim: lower ≤ D ≤ upper, and D/4.73 ≤ d_hat ≤ 4.73·D.

    `claim` holds the three numbers as plain decimals, rounded outward if the certificate spells them another way.
    `steps` opens with the test of the states and ends with that of the claim. `interval_confirmed` says that the sharp
    bounds alone give the interval, and `factor_confirmed` that they put d_hat within 4.73 of D.

    `error_probability` encloses the least error at a prior, each of `points` the least β at an α, and each of `deltas`
    δ at an ε. `answers` spells those three as `claim` does its own, under their keys in the JSON.
    """

    lower: Fraction
    upper: Fraction
    d_hat: Fraction
    claim: dict[str, str]
    steps: tuple[Step, ...]
    factor_confirmed: bool
    interval_confirmed: bool
    error_probability: Enclosure = field(default=Enclosure(Fraction(1, 2), Fraction(0), Fraction(1, 2)))
    points: tuple[Enclosure, ...] = ()
    deltas: tuple[Enclosure, ...] = ()
    answers: dict[str, Any] = field(default_factory=dict)


def verify(
    data: bytes, measure_room: bool = False, executor: Executor | None = None, progress: sharing.Progress | None = None
) -> Verdict:
    """Check the bytes of a certificate. Return a verdict only if all of it holds, and raise `Rejected` otherwise.

    With an executor, its workers share the work, and must be trusted as this process is.
    `progress` hears what is being checked, how many of its pieces are done, and how many there are.
    """
    with limits.allowing(len(data)), sharing.using(executor, progress):
        return _verdict(reading.document(data), measure_room)


def _verdict(document: Any, measure_room: bool) -> Verdict:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable(f'this is not a certificate: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or not 1 <= version <= VERSION:
        raise Unreadable(f"unknown version {reading.quoted(version)}; this checker reads 1 to {VERSION}")
    reading.fields(document, "the certificate", "format version instance claim steps")
    claim = Claim(document["claim"], version)

    listed = reading.items(document["steps"], "steps")
    if len(listed) > limits.STEPS:
        raise Unreadable(f"there are more steps than the limit of {limits.STEPS}")
    states = Record(measure_room)
    sites = read_sites(document.pop("instance"), states, version)
    steps = run_all(listed, sites, version, measure_room)

    record = Record(measure_room)
    proved = claim.confirm([step.bounds for step in steps], record)
    sharp = Bounds(*together([step.bounds for step in steps if step.rule != "paper"]).distance())
    return Verdict(
        claim.lower,
        claim.upper,
        claim.d_hat,
        claim.shown,
        (Step("states", Bounds(), states.checks), *steps, Step("claim", proved, record.checks)),
        sharp.upper <= FACTOR * claim.d_hat and claim.d_hat <= FACTOR * sharp.lower,
        claim.lower <= sharp.lower and sharp.upper <= claim.upper,
        claim.error,
        claim.points,
        claim.deltas,
        claim.answers,
    )
