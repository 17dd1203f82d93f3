"""Run a certificate's steps, one by one or side by side, with the same outcome."""

from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from . import limits, reading
from .errors import Rejected
from .instance import Site
from .limits import Allowance
from .record import Bounds, Check, Record
from .rules import RULES

KEYS_SINCE_VERSION_2 = frozenset({"gamma", "gammas", "lines", "points", "tests", "order", "instruments"})


@dataclass(frozen=True)
class Step:
    rule: str
    bounds: Bounds
    checks: dict[str, Check]


def run_all(
    listed: list[Any], sites: list[Site], version: int, measure_room: bool, executor: Executor | None
) -> list[Step]:
    """A worker gets the whole allowance, and its step counts only if what it spent is still left in that step's turn.

    Any other step is run here in its turn, so a refusal is the very one that a run without workers gives.
    """
    left, steps, lengths = limits.allowance.get(), [], list[int]()
    start, tasks = replace(left), [(index, step, sites, version, measure_room) for index, step in enumerate(listed)]
    ahead: dict[int, Future[tuple[Step, Allowance]]] = {}
    try:
        if executor is not None and len(tasks) > 1:
            with suppress(BrokenExecutor):
                ahead = {task[0]: executor.submit(_run, *task, start) for task in tasks}
        for index, task in enumerate(tasks):
            done = None
            with suppress(Rejected, BrokenExecutor):
                done = ahead[index].result() if ahead else None
            if done is None or done[1].work > left.work or done[1].reserve > left.reserve:
                done = _run(*task, left)
            step, spent = done
            left.work, left.reserve = left.work - spent.work, left.reserve - spent.reserve
            steps.append(step)
            # Of all that a step kept, only its facts stay. The claim derives a few more numbers from each.
            facts = *step.bounds.lines, *step.bounds.caps, *step.bounds.points
            lengths += [max(map(limits.length, pair)) for pair in facts]
            limits.fit(8 * len(lengths), sum(lengths) // max(len(lengths), 1))
    finally:
        for future in ahead.values():
            future.cancel()
    return steps


def _run(
    index: int, step: Any, sites: list[Site], version: int, measure_room: bool, given: Allowance
) -> tuple[Step, Allowance]:
    """What the step establishes, and what it spent of the given allowance."""
    rule = step.get("rule") if isinstance(step, dict) else None
    if not isinstance(rule, str) or rule not in RULES:
        raise Rejected(f"step {index}: unknown rule {reading.quoted(rule)}")
    if version == 1 and (rule == "harmonic" or KEYS_SINCE_VERSION_2 & step.keys()):
        raise Rejected(f"step {index} ({rule}): this step needs version 2 of the format")
    record = Record(measure_room)
    try:
        if not sites and rule != "equal":
            raise Rejected("this rule needs a site at which the states differ")
        with limits.within(replace(given)) as left:
            bounds = RULES[rule](sites, step, record)
    except Rejected as error:
        raise type(error)(f"step {index} ({rule}): {error}") from None
    return Step(rule, bounds, record.checks), Allowance(given.work - left.work, 0, given.reserve - left.reserve)
