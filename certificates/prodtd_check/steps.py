"""Run a certificate's steps."""

from dataclasses import dataclass
from typing import Any

from . import limits, reading, sharing
from .errors import Rejected
from .instance import Site
from .record import Bounds, Check, Record
from .rules import RULES

KEYS_SINCE_VERSION_2 = frozenset({"gamma", "gammas", "lines", "points", "tests", "order", "instruments"})
# With so many sites, workers share the pieces of each step. With fewer, they take whole steps.
MANY_SITES = 4 * sharing.PIECE
# Each whole step is sent with all sites. They stay here if that would take more words than this in all.
SENT_WORDS = 2**22


@dataclass(frozen=True)
class Step:
    rule: str
    bounds: Bounds
    checks: dict[str, Check]


def run_all(listed: list[Any], sites: list[Site], version: int, measure_room: bool) -> list[Step]:
    steps, lengths = [], list[int]()
    tasks = [(index, step, sites, version) for index, step in enumerate(listed)]
    words = (len(x.re) + x.size()[0] * x.bits() // 64 for site in sites for x in site.held)
    here = len(sites) >= MANY_SITES or sum(words) * len(listed) > SENT_WORDS
    for step in sharing.each("the steps", Record(measure_room), _run, tasks, here):
        steps.append(step)
        # Of all that a step kept, only its facts stay. The claim derives a few more numbers from each.
        facts = *step.bounds.lines, *step.bounds.caps, *step.bounds.points
        lengths += [max(map(limits.length, pair)) for pair in facts]
        limits.fit(8 * len(lengths), sum(lengths) // max(len(lengths), 1))
    return steps


def _run(outer: Record, index: int, step: Any, sites: list[Site], version: int) -> Step:
    rule = step.get("rule") if isinstance(step, dict) else None
    if not isinstance(rule, str) or rule not in RULES:
        raise Rejected(f"step {index}: unknown rule {reading.quoted(rule)}")
    if version == 1 and (rule == "harmonic" or KEYS_SINCE_VERSION_2 & step.keys()):
        raise Rejected(f"step {index} ({rule}): this step needs version 2 of the format")
    record, left = Record(outer.measure_room), limits.allowance.get()
    free = left.memory
    try:
        if not sites and rule != "equal":
            raise Rejected("this rule needs a site at which the states differ")
        bounds = RULES[rule](sites, step, record)
    except Rejected as error:
        raise type(error)(f"step {index} ({rule}): {error}") from None
    left.memory = free
    return Step(rule, bounds, record.checks)
