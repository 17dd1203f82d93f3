"""A certificate in the making: gather bounds on one instance, then write the claim and ask the checker."""

import re
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from fractions import Fraction

import prodtd_check

from ..arithmetic.decimals import magnitude
from ..arithmetic.witness import Bound, text
from ..bounds import Distance, Envelope, Error, GaveUp, Question, credit, find_bounds, settles
from ..errors import CertificationError
from ..instance import Instance
from ..paper import algorithm_one
from ..parallel.workers import Workers, single_threaded
from . import certificate
from .answer import Answer, Subject
from .quantities import Interval, Quantity

CLAIM_DIGITS = 10
# A question that nobody asked is answered too if this accuracy comes cheaply.
INCIDENTAL_RTOL = Fraction(1, 1000)
# Such questions stop at this many steps, short of the 256 that a certificate may have.
MOST_STEPS = 240
# The workers share the check of a longer certificate. For a shorter one, sending costs more than it saves.
SHARED_CHECK_BYTES = 2**20
# Equal states leave a test nothing but to guess, so Err(γ) = min(1, γ).
_EQUAL = Bound({"rule": "equal"}, "equal states", Fraction(0), Fraction(0), Fraction(0))


class Draft:
    """Algorithm 1's bound is always the first. After an interrupt no more are sought."""

    def __init__(self, instance: Instance, workers: Workers) -> None:
        self.instance, self.sites, self.workers = instance, instance.differing(), workers
        self.bounds: list[Bound] = []
        self._steps: list[certificate.Text] = []
        with single_threaded():
            self._add(algorithm_one(self.sites, workers) if self.sites else _EQUAL)
        self._site_texts = certificate.site_texts(instance, workers)
        self.gave_up: list[GaveUp] = []
        self.interrupted = False
        self.digits = CLAIM_DIGITS

    def _add(self, *bounds: Bound) -> None:
        """A step is kept as text, which takes far less memory."""
        self._steps += [text(bound.step) for bound in bounds]
        self.bounds += [replace(bound, step={}) for bound in bounds]

    def ask(self, question: Question, rtol: Fraction | None) -> None:
        """Seek bounds with upper/lower ≤ 1 + rtol, or with the default accuracy."""
        self.digits = max(self.digits, 3 - magnitude(rtol or Fraction(1)))
        if rtol is None and question == Error(Fraction(1)):
            # This holds the error to the same accuracy, and D too where that is the smaller.
            question = Distance()
        if self.sites and not self.interrupted:
            with single_threaded():
                found = find_bounds(self.sites, question, rtol, self.workers, tuple(self.bounds))
            self._add(*found.bounds)
            self.gave_up += found.gave_up
            self.interrupted = found.interrupted

    def ask_if_cheap(self, question: Question, rtol: Fraction | None = None) -> None:
        if self.sites and len(self.bounds) < MOST_STEPS and settles(self.sites, question, rtol or INCIDENTAL_RTOL):
            self.ask(question, rtol)

    def interval(self, quantity: Quantity) -> Interval:
        """What a certificate made now would claim."""
        return certificate.claimed(quantity, Envelope(self.bounds), self.digits)

    def certify(self, subject: Subject, quantities: Sequence[Quantity], rtol: Fraction | None) -> Answer:
        data, verdict = self._checked(quantities)
        below, above = credit(Distance(), self.bounds)
        methods = tuple(dict.fromkeys(bound.method for bound in self.bounds[1:] or self.bounds))
        gave_up = tuple(dict.fromkeys(self.gave_up))
        return Answer(
            below.method, above.method, rtol, self.instance, verdict, data, subject, methods, gave_up, self.interrupted
        )

    def _sites_text(self) -> list[bytes]:
        """The text that was begun early is used once, and not kept."""
        return list(self._site_texts) or list(certificate.site_texts(self.instance, self.workers))

    def _checking(self, what: str, done: int, total: int) -> None:
        self.workers.report(f"checking {what}", done, total)

    def _checked(self, quantities: Sequence[Quantity]) -> tuple[bytes, prodtd_check.Verdict]:
        """A sharp step that passes one of the checker's limits is given up. Any other refusal is a fault."""
        while True:
            data = certificate.encode(self._sites_text(), self.bounds, self._steps, quantities, self.digits)
            self._steps = certificate.steps_within(data, self._steps)
            self.workers.report("checking the certificate")
            try:
                executor = self.workers.executor if len(data) > SHARED_CHECK_BYTES else None
                return data, prodtd_check.verify(data, executor=executor, progress=self._checking)
            except BrokenExecutor as error:
                raise CertificationError("a worker was lost during the check; it may have run out of memory") from error
            except prodtd_check.Rejected as error:
                place = re.match(r"step ([1-9][0-9]*) \([^)]*\): (.*)", str(error))
                if not (place and isinstance(error, prodtd_check.Unreadable)):
                    raise CertificationError(f"the checker refused the estimator's certificate: {error}") from error
                dropped, _ = self.bounds.pop(int(place[1])), self._steps.pop(int(place[1]))
                self.gave_up.append(GaveUp(dropped.method, f"its step passed a limit of the checker: {place[2]}"))
