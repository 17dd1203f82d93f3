"""How many copies are needed, in a few lines and as JSON values."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..arithmetic.decimals import shortest
from ..questions.answer import Answer
from ..questions.copies import Count
from ..questions.quantities import EVEN
from . import numbers, summary, text
from .conventions import CONVENTIONS


def _target(found: Count) -> str:
    if found.alpha and found.beta:
        return f"α ≤ {numbers.parameter(found.alpha)} and β ≤ {numbers.parameter(found.beta)}"
    at = f" at the prior {numbers.parameter(found.prior)}" if found.prior and found.prior != EVEN else ""
    return f"an error of at most {summary.option_json(found.error)}{at}"


def _are(count: int) -> str:
    return numbers.counted(count, "copy is", "copies are")


def _span(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def headline(found: Count) -> str:
    if found.impossible:
        return f"No number of copies reaches {_target(found)}: the states are equal, so D = 0  (certified)"
    parts = [
        "no number of copies was certified to be enough" if found.enough is None else f"{_are(found.enough)} enough"
    ]
    if found.too_few is not None:
        parts.append(f"{_are(found.too_few)} too few")
    return f"For {_target(found)}, {' and '.join(parts)}  (certified)"


def _results(found: Count) -> list[tuple[int, Answer]]:
    pairs = ((found.enough, found.enough_result), (found.too_few, found.too_few_result))
    return [(count, result) for count, result in pairs if count and result]


def _shown(result: Answer) -> str:
    if result.points:
        return summary.gist(result._verdict)
    distance = f"; {numbers.distance(result.lower, result.upper)}" if result.prior == EVEN else ""
    return f"error {summary.error_probability(result._verdict)}{distance}"


def _width(found: Count) -> str:
    if found.enough is None:
        return "no number is known to be enough"
    return f"enough/(too few + 1) is {numbers.ratio(Fraction(found.enough, (found.too_few or 0) + 1))}"


def _conventions(found: Count) -> str:
    return next((summary.conventions(result._verdict) for _, result in _results(found)), CONVENTIONS)


def as_text(found: Count) -> list[str]:
    results, instance = _results(found), found._instance
    rows = [(numbers.counted(count, "copy", "copies"), _shown(result)) for count, result in results]
    if found.enough is not None and found.enough > (found.too_few or 0) + 1:
        rows.append(
            ("undecided", f"the intervals are too wide to settle {_span((found.too_few or 0) + 1, found.enough - 1)}")
        )
    if found.rtol is not None and not found.impossible:
        rows.append(summary.accuracy_row(found.rtol, found.rtol_met, _width(found)))
    rows += dict.fromkeys(row for _, result in results for row in summary.gave_up_rows(result))
    # Movement adds up over copies, so the figure to show is that of the larger count.
    if results:
        instance = replace(instance, mending=results[0][1].mending)
    rows += [*summary.input_rows(instance), ("conventions", f"a copy is one of the whole input; {_conventions(found)}")]
    return [headline(found), *text.table(rows)]


def warnings(found: Count) -> list[str]:
    results, reading = _results(found), found._instance.reading
    about_input = summary.warnings(results[0][1]) if results else list(reading.warnings if reading else ())
    return summary.search_warnings(found.rtol, found.rtol_met, _width(found), found.interrupted) + about_input


def as_json(found: Count) -> dict[str, Any]:
    return {
        "verified": found.impossible or found.enough is not None,
        "target": summary.option_json(found.error),
        **{
            key: value and shortest(value)
            for key, value in (("prior", found.prior), ("alpha", found.alpha), ("beta", found.beta))
        },
        "enough": found.enough,
        "too_few": found.too_few,
        "impossible": found.impossible,
        "rtol": summary.option_json(found.rtol),
        "rtol_met": found.rtol_met,
        "interrupted": found.interrupted,
        "reading": summary.reading_json(found._instance),
        "enough_result": found.enough_result and summary.as_json(found.enough_result),
        "too_few_result": found.too_few_result and summary.as_json(found.too_few_result),
        "conventions": _conventions(found),
        "warnings": warnings(found),
    }
