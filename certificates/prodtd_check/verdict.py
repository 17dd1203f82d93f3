"""Run every step of a certificate, and accept only a claim that their bounds imply."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Any

from . import limits, reading
from .errors import Rejected, Unreadable
from .instance import Site, read_sites
from .record import Bounds, Check, Record
from .rules import RULES

FORMAT, VERSION = "prodtd-certificate", 1
FACTOR = Fraction(473, 100)
D_HAT_ROUNDING = Fraction(1, 10**6)
_PLAIN = re.compile(r"[01]|0\.[0-9]+|[1-9](\.[0-9]{1,200})?e-[1-9][0-9]*")


@dataclass(frozen=True)
class Step:
    rule: str
    bounds: Bounds
    checks: dict[str, Check]


@dataclass(frozen=True)
class Verdict:
    """An accepted claim: lower ≤ D ≤ upper, and D/4.73 ≤ d_hat ≤ 4.73·D.

    `claim` holds the three numbers as plain decimals, rounded outward if the certificate spells them another way.
    `steps` opens with the test of the states and ends with that of the claim. `interval_confirmed` says that the sharp
    bounds alone give the interval, and `factor_confirmed` that they put d_hat within 4.73 of D.
    """

    lower: Fraction
    upper: Fraction
    d_hat: Fraction
    claim: dict[str, str]
    steps: tuple[Step, ...]
    factor_confirmed: bool
    interval_confirmed: bool


def verify(data: bytes, measure_room: bool = False) -> Verdict:
    """Check the bytes of a certificate. Return a verdict only if all of it holds, and raise `Rejected` otherwise."""
    limits.allow_work(len(data))
    document = reading.document(data)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable(f'this is not a certificate: it lacks "format": "{FORMAT}"')
    if type(document.get("version")) is not int or document["version"] != VERSION:
        raise Unreadable(f"unknown version {reading.quoted(document.get('version'))}; this checker reads {VERSION}")
    reading.fields(document, "the certificate", "format version instance claim steps")
    claim = reading.fields(document["claim"], "the claim", "lower upper d_hat")
    lower, upper, d_hat = (reading.number(claim[key], f"the claim's {key}") for key in ("lower", "upper", "d_hat"))

    listed = reading.items(document["steps"], "steps")
    if len(listed) > limits.STEPS:
        raise Unreadable(f"there are more steps than the limit of {limits.STEPS}")
    states = Record(measure_room)
    sites = read_sites(document["instance"], states)
    steps = [_run(index, step, sites, measure_room) for index, step in enumerate(listed)]

    record, proved = Record(measure_room), _together(steps)
    record.at_most("claim.lower", "the claimed lower bound ≤ the best one derived", lower, proved.lower, "claim")
    record.at_most("claim.upper", "the best upper bound derived ≤ the claimed one", proved.upper, upper, "claim")
    outputs = [step.bounds.d_hat for step in steps if step.bounds.d_hat is not None]
    close = any(abs(d_hat - output) <= D_HAT_ROUNDING * output for output in outputs)
    record.require("claim.d-hat", "the claimed D̂ is Algorithm 1's output, to one part in 10^6", close, "claim")

    sharp = _together([step for step in steps if step.rule != "paper"])
    confirmed = sharp.upper <= FACTOR * d_hat and d_hat <= FACTOR * sharp.lower
    every = (Step("states", Bounds(), states.checks), *steps, Step("claim", proved, record.checks))
    ends = {"lower": (lower, floor), "upper": (min(upper, Fraction(1)), ceil), "d_hat": (d_hat, ceil)}
    shown = {key: claim[key] if _PLAIN.fullmatch(claim[key]) else _decimal(*ends[key]) for key in ends}
    return Verdict(lower, upper, d_hat, shown, every, confirmed, lower <= sharp.lower and sharp.upper <= upper)


def _decimal(x: Fraction, rounded: Callable[[Fraction], int]) -> str:
    """About 12 digits. A spelling such as 0.999e-9 could pass for another number."""
    places = 12 + max(x.denominator.bit_length() - x.numerator.bit_length(), 0) * 30103 // 100000
    text = str(rounded(x * 10**places))
    return f"{text[0]}.{text[1:]}".rstrip("0").rstrip(".") + f"e{len(text) - 1 - places}" if x not in (0, 1) else str(x)


def _run(index: int, step: Any, sites: list[Site], measure_room: bool) -> Step:
    rule = step.get("rule") if isinstance(step, dict) else None
    if not isinstance(rule, str) or rule not in RULES:
        raise Rejected(f"step {index}: unknown rule {reading.quoted(rule)}")
    record = Record(measure_room)
    try:
        if not sites and rule != "equal":
            raise Rejected("this rule needs a site at which the states differ")
        return Step(rule, RULES[rule](sites, step, record), record.checks)
    except Rejected as error:
        raise type(error)(f"step {index} ({rule}): {error}") from None


def _together(steps: list[Step]) -> Bounds:
    every = [Bounds(), *(step.bounds for step in steps)]
    return Bounds(max(bounds.lower for bounds in every), min(bounds.upper for bounds in every))
