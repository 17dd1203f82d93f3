"""Re-check a certificate, and set out what each step verified, with how much room, and on what authority."""

import hashlib
import json
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import prodtd_check
from prodtd_check import Verdict

from ..instance import Instance
from . import facts, ledger, matching, numbers, summary, text, verified
from .conventions import CONVENTIONS
from .text import Row

ROOM = "Room is (right − left) / max(|left|, |right|) at an inequality's tightest use; other checks are yes or no."
CHECKER = "prodtd-check"
CHECK_COLUMNS = ("check", "times", "least room", "what holds")


@dataclass(frozen=True)
class Given:
    """An input file that the certificate is said to be about."""

    name: str
    instance: Instance


class Audit:
    """`status` is "accepted", "rejected", "unreadable", or "mismatch" for a valid certificate of another instance.

    `verdict` is None unless the status is "accepted", so that no report can show numbers that do not apply.
    """

    def __init__(self, name: str, data: bytes, given: Given | None = None) -> None:
        self.name, self.given, self._data = name, given, data
        self.verdict: Verdict | None = None
        self.opinions: list[verified.Opinion] = []
        self.status, self.reason = "accepted", ""
        try:
            self._data = prodtd_check.unpacked(data)
            verdict = prodtd_check.verify(self._data, measure_room=True)
        except prodtd_check.Rejected as error:
            self.status = "unreadable" if isinstance(error, prodtd_check.Unreadable) else "rejected"
            self.reason = str(error)
            self.opinions = [verified.Opinion(CHECKER, self.status)]
            return
        second = verified.opinion(self._data, verdict)
        self.opinions = [verified.Opinion(CHECKER, "accepted"), second]
        if second.status == "rejected":
            self.status, self.reason = "rejected", f"the two checkers disagree: {second}"
        elif given and (difference := matching.first_difference(self.instance, given.instance)):
            self.status, self.reason = "mismatch", difference
        else:
            self.verdict = verdict

    @cached_property
    def sha256(self) -> str:
        """Of the bytes that were checked, which are a compressed file's content."""
        return hashlib.sha256(self._data).hexdigest()

    @cached_property
    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self._data)
        return document

    @cached_property
    def instance(self) -> Instance:
        return matching.certified_instance(self.document)

    def headline(self) -> str:
        if self.verdict:
            return summary.gist(self.verdict)
        if self.given and self.status == "mismatch":
            return f"the certificate is valid, but it is not about {self.given.name}"
        return "the certificate establishes nothing" if self.status == "rejected" else "the file could not be checked"

    def rows(self) -> list[Row]:
        found = summary.claim_rows(self.verdict) if self.verdict else [("reason", self.reason)]
        found += [("certificate", self.name), ("SHA-256", self.sha256)]
        found += [("checker", str(opinion)) for opinion in self.opinions]
        if self.verdict:
            found += [("instance", summary.size(self.instance)), *self._input_rows()]
        return [*found, ("conventions", summary.conventions(self.verdict) if self.verdict else CONVENTIONS)]

    def _input_rows(self) -> list[Row]:
        if self.given is None:
            return [("input", "not compared with any file; --input does that")]
        mending = self.given.instance.mending
        found = [("input", f"matches {self.given.name} {'once that is mended' if mending else 'exactly'}")]
        found += summary.reading_rows(self.given.instance)
        if mending:
            found.append(("mending", summary.movement(mending)))
        return found + [("warning", message) for message in self.warnings()]

    def warnings(self) -> list[str]:
        if not (self.verdict and self.given):
            return []
        found = summary.input_warnings(self.given.instance, self.verdict)
        if (index := matching.first_relabelled(self.instance, self.given.instance)) is not None:
            found.append(f"the certificate's labels are not the input's, first at site {index}. D is not affected.")
        return found


@dataclass(frozen=True)
class Explained:
    """One step in words. `checks` has a row for each named check, in the order of CHECK_COLUMNS."""

    title: str
    rows: list[Row]
    checks: list[tuple[str, str, str, str]]


def explained(verdict: Verdict) -> list[Explained]:
    found = []
    # The certificate's own steps are numbered as in the checker's messages; the first and the last are not its own.
    for index, step in enumerate(verdict.steps, -1):
        own = 0 <= index < len(verdict.steps) - 2
        rows = facts.rows(step.bounds) if own else []
        if step.rule == "claim":
            # With fewer digits than the claim has, outward rounding would make it look unsupported.
            digits = max(map(len, verdict.claim.values()))
            rows += [
                ("claimed", _claimed(verdict)),
                ("derived", numbers.distance(*facts.distance(step.bounds), digits)),
            ]
            rows += facts.claim_rows(verdict)
        if backing := ledger.backing(step.rule):
            rows += [("rule", backing.statement), ("backed by", backing.status), ("trusted", backing.trusted)]
        elif step.rule != "claim":
            rows.append(("backed by", "unknown: the ledger of proofs has no row for this rule"))
        checks = [(name, f"{c.count:,}", _room(c.room), _held(c)) for name, c in step.checks.items()]
        found.append(Explained(f"step {index}: {step.rule}" if own else step.rule, rows, checks))
    return found


def _claimed(verdict: Verdict) -> str:
    if max(map(len, verdict.claim.values())) > 40:
        return f"{numbers.distance(verdict.lower, verdict.upper)}, and D̂ = {numbers.nearest(verdict.d_hat)} (shortened)"
    return "{lower} ≤ D ≤ {upper}, and D̂ = {d_hat}".format_map(verdict.claim)


def _room(room: Fraction | None) -> str:
    return "-" if room is None else numbers.down(room, 2)


def _held(check: Any) -> str:
    placed = check.count > 1 and check.room is not None and check.where
    return f"{check.statement}; tightest at {check.where}" if placed else str(check.statement)


def as_text(audit: Audit) -> list[str]:
    lines = [f"{audit.status.upper()}: {audit.headline()}", *text.table(audit.rows())]
    if audit.verdict:
        for step in explained(audit.verdict):
            lines += ["", step.title, *text.table(step.rows), *text.table([CHECK_COLUMNS, *step.checks], "    ")]
        lines += ["", ROOM]
    return lines


def as_json(audit: Audit) -> dict[str, Any]:
    about = {"status": audit.status, "certificate": audit.name, "sha256": audit.sha256}
    about_checkers = {"checkers": [asdict(opinion) for opinion in audit.opinions]}
    if audit.verdict is None:
        return summary.failure_json(audit.reason) | about | about_checkers
    given = None
    if audit.given:
        mending = summary.mending_json(audit.given.instance.mending, audit.verdict.lower)
        given = {"name": audit.given.name, "mending": mending, "reading": summary.reading_json(audit.given.instance)}
    steps = [_step_json(step) for step in audit.verdict.steps]
    details = {"sites": len(audit.instance.sites), "input": given, "steps": steps, "warnings": audit.warnings()}
    return summary.claim_json(audit.verdict) | about | about_checkers | details


def _step_json(step: Any) -> dict[str, Any]:
    lower, upper = (numbers.decimal(end) for end in numbers.outward(*facts.distance(step.bounds)))
    backing = ledger.backing(step.rule)
    checks = [
        {
            "name": name,
            "statement": check.statement,
            "count": check.count,
            "least_room": None if check.room is None else numbers.down(check.room),
            "where": check.where or None,
        }
        for name, check in step.checks.items()
    ]
    established = {"rule": step.rule, "lower": lower, "upper": upper} | facts.as_json(step.bounds)
    return established | {"backing": backing and asdict(backing), "checks": checks}
