"""The distance D, and the least error of a test at a given prior."""

from fractions import Fraction

from ..bounds import Distance
from ..instance import Instance
from ..parallel.workers import Workers
from .answer import Answer
from .draft import Draft
from .quantities import ErrorAt


def certify(
    instance: Instance, method: str, rtol: Fraction | None, workers: Workers, prior: Fraction | None = None
) -> Answer:
    """`method` is "best" or "paper". `rtol` speaks of the error probability if there is a prior, and else of D."""
    draft, error = Draft(instance, workers), ErrorAt() if prior is None else ErrorAt(prior)
    if method == "best":
        draft.ask(Distance() if prior is None else error.question, rtol)
        if error.gamma != 1:
            draft.ask_if_cheap(Distance())
    return draft.certify("distance" if prior is None else "error", [error], rtol)
