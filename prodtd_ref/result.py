"""The answers that a user gets, once the checker has accepted them: with their text, and the means to save them."""

import os
from dataclasses import dataclass, field, fields
from typing import Any

from .instance import Reading
from .questions.answer import Answer
from .questions.copies import Count
from .report import copies_summary, files, summary, text


@dataclass(frozen=True, repr=False)
class Result(Answer):
    """lower ≤ D ≤ upper for D = ½‖ρ − σ‖₁, and the paper's d_hat, which is within a factor of 4.73 of D.

    `error_probability` is for the probability `prior` of ρ. `points` and `deltas` hold what `tradeoff` was asked.
    `lower_method` and `upper_method` say which bound gave each end of D, and `gave_up` which methods failed and why.
    `rtol` is the accuracy asked for, if any, and `interrupted` says that Ctrl-C cut the search for it short.
    """

    @property
    def reading(self) -> Reading | None:
        """How the input was understood."""
        return self._instance.reading

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the very bytes that the checker accepted, compressed if the name ends in .gz."""
        files.write_atomically(path, files.packed(path, self._data))

    def save_html(self, path: str | os.PathLike[str]) -> None:
        """Write a page that draws the certified bounds on the trade-off curve."""
        from .report.pages import page

        files.write_atomically(path, page.tradeoff(self))

    def __repr__(self) -> str:
        return text.for_stdout(f"<Result: {summary.gist(self._verdict)}, where D = ½‖ρ − σ‖₁>")

    def __str__(self) -> str:
        return text.for_stdout("\n".join(summary.as_text(self)))

    def _repr_html_(self) -> str:
        from .report.pages import markup

        warnings = [("warning", message) for message in summary.warnings(self)]
        return markup.notebook(summary.headline(self._verdict), summary.rows(self) + warnings)


@dataclass(frozen=True)
class CopiesResult(Count):
    __doc__ = Count.__doc__

    enough_result: Result | None = field(repr=False)
    too_few_result: Result | None = field(repr=False)

    def __str__(self) -> str:
        return text.for_stdout("\n".join(copies_summary.as_text(self)))


def of_answer(answer: Answer) -> Result:
    return Result(**_fields(answer))


def of_count(count: Count) -> CopiesResult:
    given = _fields(count)
    given.update((name, of_answer(value)) for name, value in _fields(count).items() if isinstance(value, Answer))
    return CopiesResult(**given)


def _fields(value: Answer | Count) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value)}
