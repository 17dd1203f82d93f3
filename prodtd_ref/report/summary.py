"""The answer in a few lines and as JSON values: the interval first, then what follows from it."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from prodtd_check import Verdict

from ..instance import Instance, Mending
from . import numbers
from .text import Row, printable

if TYPE_CHECKING:
    from ..result import Result

CONVENTIONS = "D = ½‖ρ − σ‖₁, from 0 to 1; error probability = (1 − D)/2, at equal priors"
# Mending is small beside D when it moves the inputs by at most this share of the lower bound.
SMALL_MENDING = Fraction(1, 100)


def headline(verdict: Verdict) -> str:
    return f"{numbers.distance(verdict.lower, verdict.upper)}  (certified)"


def error_probability(verdict: Verdict) -> str:
    least, most = numbers.error_probability(verdict.lower, verdict.upper)
    return least if least == most else f"between {least} and {most}"


def claim_rows(verdict: Verdict) -> list[Row]:
    """What the accepted claim says, whoever made the certificate."""
    lower, upper = verdict.lower, min(verdict.upper, Fraction(1))
    if lower:
        point, factor = numbers.point_estimate(lower, upper)
        best = numbers.value(point) + (f", within a factor of {numbers.ratio(factor)}" if factor > 1 else ", exactly")
    else:
        best = "none, as the lower bound is 0" if upper else "0, exactly"
    basis = "which the sharp bounds confirm" if verdict.factor_confirmed else "by the paper's theorem"
    return [
        ("best estimate", best),
        ("error probability", error_probability(verdict)),
        ("Algorithm 1", f"D̂ = {numbers.nearest(verdict.d_hat)}, only promised within a factor of 4.73, {basis}"),
    ]


def rows(result: "Result") -> list[Row]:
    found = [*claim_rows(result._verdict), ("lower bound by", result.lower_method)]
    found.append(("upper bound by", result.upper_method))
    if result.rtol is not None:
        outcome = "met" if result.rtol_met else "NOT met"
        found.append(("accuracy", f"rtol = {numbers.nearest(result.rtol)} is {outcome}: {_width(result)}"))
    return [*found, *input_rows(result._instance), ("conventions", CONVENTIONS)]


def _width(result: "Result") -> str:
    if not result.lower:
        return "the lower bound is 0" if result.upper else "the answer is exact"
    return f"upper/lower is {numbers.ratio(result.upper / result.lower)}"


def size(instance: Instance) -> str:
    count, factors = len(instance.sites), sum(site.copies for site in instance.sites)
    return numbers.counted(count, "site") + (f" ({factors:,} with copies)" if factors != count else "")


def input_rows(instance: Instance) -> list[Row]:
    if instance.mending is None:
        return [("input", f"{size(instance)}, exactly as given")]
    return [
        ("input", f"{size(instance)}; the certificate is about the mended states"),
        ("mending", movement(instance.mending)),
    ]


def movement(mending: Mending) -> str:
    return (
        f"{numbers.counted(mending.states, 'matrix', 'matrices')} moved, by at most {numbers.up(mending.largest, 2)} "
        f"each ({printable(mending.worst)}) and {numbers.up(mending.total, 2)} in all, in trace distance"
    )


def _mending_is_small(mending: Mending, lower: Fraction) -> bool:
    return mending.total <= SMALL_MENDING * lower


def warnings(result: "Result") -> list[str]:
    found = []
    if result.rtol is not None and not result.rtol_met:
        found.append(
            f"rtol = {numbers.nearest(result.rtol)} was not reached: {_width(result)}. "
            "The interval is the best one found, and is still certified."
        )
    return found + mending_warnings(result.mending, result._verdict)


def mending_warnings(mending: Mending | None, verdict: Verdict) -> list[str]:
    if mending is None or _mending_is_small(mending, verdict.lower):
        return []
    return [
        f"mending moved the inputs by up to {numbers.up(mending.total, 2)} in all, which is not small "
        f"beside {numbers.distance(verdict.lower, verdict.upper)}. The interval is about the mended states."
    ]


def failure_json(message: str) -> dict[str, Any]:
    return {"verified": False, "lower": None, "upper": None, "d_hat": None, "error": message}


def claim_json(verdict: Verdict) -> dict[str, Any]:
    lower, upper = verdict.lower, min(verdict.upper, Fraction(1))
    point, factor = numbers.point_estimate(lower, upper) if lower else (upper, Fraction(1))
    known = bool(lower or not upper)
    least, most = map(numbers.decimal, numbers.outward((1 - upper) / 2, (1 - lower) / 2))
    return {
        "verified": True,
        **{key: verdict.claim[key] for key in ("lower", "upper", "d_hat")},
        "estimate": numbers.decimal(point) if known else None,
        "estimate_factor": numbers.decimal(factor) if known else None,
        "error_probability": {"lower": least, "upper": most},
        "factor_confirmed": verdict.factor_confirmed,
        "interval_confirmed": verdict.interval_confirmed,
        "conventions": CONVENTIONS,
    }


def mending_json(mending: Mending | None, lower: Fraction) -> dict[str, Any] | None:
    if mending is None:
        return None
    return {
        "states": mending.states,
        "largest": numbers.up(mending.largest),
        "total": numbers.up(mending.total),
        "worst": mending.worst,
        "small": _mending_is_small(mending, lower),
    }


def as_json(result: "Result") -> dict[str, Any]:
    return claim_json(result._verdict) | {
        "lower_method": result.lower_method,
        "upper_method": result.upper_method,
        "rtol": None if result.rtol is None else numbers.nearest(result.rtol, numbers.EXACT_DIGITS),
        "rtol_met": result.rtol_met,
        "sites": len(result._instance.sites),
        "mending": mending_json(result.mending, result.lower),
        "steps": [step.rule for step in result._verdict.steps],
        "warnings": warnings(result),
    }


def checked_steps(verdict: Verdict) -> list[Row]:
    counts = ((step.rule, sum(check.count for check in step.checks.values())) for step in verdict.steps)
    return [(rule, numbers.counted(count, "check holds", "checks hold")) for rule, count in counts]
