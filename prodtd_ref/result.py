"""The answer that a user gets, once the checker has accepted it."""

import json
import os
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from prodtd_check import Verdict

from .instance import Instance, Mending
from .report import numbers, summary, text
from .report.files import write_atomically


@dataclass(frozen=True, repr=False)
class Result:
    """lower ≤ D ≤ upper for D = ½‖ρ − σ‖₁, and the paper's d_hat, which is within a factor of 4.73 of D.

    `lower_method` and `upper_method` say which bound gave each end. `rtol` is the accuracy asked for, if any.
    """

    lower_method: str
    upper_method: str
    rtol: Fraction | None
    _instance: Instance = field(compare=False)
    _verdict: Verdict = field(compare=False)
    _data: bytes

    @property
    def lower(self) -> Fraction:
        return self._verdict.lower

    @property
    def upper(self) -> Fraction:
        return self._verdict.upper

    @property
    def d_hat(self) -> Fraction:
        return self._verdict.d_hat

    @property
    def error_probability(self) -> tuple[Fraction, Fraction]:
        """An interval for (1 − D)/2, the least error of any test between the two states at equal priors."""
        return (1 - self.upper) / 2, (1 - self.lower) / 2

    @property
    def factor_confirmed(self) -> bool:
        """Whether the sharp bounds alone put d_hat within a factor of 4.73 of D, without the paper's theorem."""
        return self._verdict.factor_confirmed

    @property
    def rtol_met(self) -> bool:
        """False if `rtol` was asked for and upper/lower is above 1 + rtol."""
        return self.rtol is None or self.upper <= self.lower * (1 + self.rtol)

    @property
    def mending(self) -> Mending | None:
        """How far the inputs moved to become exact states, or None if they were exact states."""
        return self._instance.mending

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate as JSON values."""
        document: dict[str, Any] = json.loads(self._data)
        return document

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the very bytes that the checker accepted."""
        write_atomically(path, self._data)

    def __repr__(self) -> str:
        return f"<Result: {numbers.distance(self.lower, self.upper)}, where D = ½‖ρ − σ‖₁>"

    def __str__(self) -> str:
        return "\n".join([summary.headline(self._verdict), *text.table(summary.rows(self))])

    def _repr_html_(self) -> str:
        from .report import markup

        warnings = [("warning", message) for message in summary.warnings(self)]
        return markup.notebook(summary.headline(self._verdict), summary.rows(self) + warnings)
