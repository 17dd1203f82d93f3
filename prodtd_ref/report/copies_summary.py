"""How many copies are needed, in a few lines and as JSON values."""

from dataclasses import replace
from typing import Any

from ..instance import Instance
from ..questions.copies import CopiesResult
from . import numbers, summary, text


def _target(found: CopiesResult) -> str:
    return numbers.nearest(found.error, numbers.EXACT_DIGITS)


def _are(count: int) -> str:
    return numbers.counted(count, "copy is", "copies are")


def _span(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def headline(found: CopiesResult) -> str:
    if found.impossible:
        return f"No number of copies reaches an error of {_target(found)}: the states are equal, so D = 0  (certified)"
    parts = [
        "no number of copies was certified to be enough" if found.enough is None else f"{_are(found.enough)} enough"
    ]
    if found.too_few is not None:
        parts.append(f"{_are(found.too_few)} too few")
    return f"For an error of at most {_target(found)}, {' and '.join(parts)}  (certified)"


def as_text(found: CopiesResult, instance: Instance) -> list[str]:
    rows = []
    for count, result in ((found.enough, found.enough_result), (found.too_few, found.too_few_result)):
        if count is not None and result is not None:
            said = f"error {summary.error_probability(result._verdict)}; {numbers.distance(result.lower, result.upper)}"
            rows.append((numbers.counted(count, "copy", "copies"), said))
    if found.enough is not None and found.enough > (found.too_few or 0) + 1:
        rows.append(
            ("undecided", f"the intervals are too wide to settle {_span((found.too_few or 0) + 1, found.enough - 1)}")
        )
    # Movement adds up over copies, so the figure to show is that of the larger count.
    if largest := found.enough_result or found.too_few_result:
        instance = replace(instance, mending=largest.mending)
    rows += [*summary.input_rows(instance), ("conventions", f"a copy is one of the whole input; {summary.CONVENTIONS}")]
    return [headline(found), *text.table(rows)]


def warnings(found: CopiesResult) -> list[str]:
    result = found.enough_result or found.too_few_result
    return summary.warnings(result) if result else []


def as_json(found: CopiesResult) -> dict[str, Any]:
    return {
        "verified": found.impossible or found.enough is not None,
        "target": _target(found),
        "enough": found.enough,
        "too_few": found.too_few,
        "impossible": found.impossible,
        "enough_result": found.enough_result and summary.as_json(found.enough_result),
        "too_few_result": found.too_few_result and summary.as_json(found.too_few_result),
        "conventions": summary.CONVENTIONS,
        "warnings": warnings(found),
    }
