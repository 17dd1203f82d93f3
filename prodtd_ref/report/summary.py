"""The answer in a few lines and as JSON values: the interval first, then what follows from it."""

from fractions import Fraction
from typing import Any

from prodtd_check import Verdict

from ..instance import Instance, Mending
from ..questions.answer import Answer
from ..questions.quantities import EVEN
from . import numbers, text
from .conventions import CONVENTIONS, ERRORS
from .text import Row, printable

# Mending is small beside D when it moves the inputs by at most this share of the lower bound.
SMALL_MENDING = Fraction(1, 100)


def conventions(verdict: Verdict) -> str:
    if verdict.points or verdict.deltas:
        return f"{ERRORS}; {'δ = Tr(ρ − e^ε·σ)₊; ' if verdict.deltas else ''}D = ½‖ρ − σ‖₁"
    if verdict.error_probability.at != EVEN:
        return "the prior is the probability of ρ; D = ½‖ρ − σ‖₁, from 0 to 1"
    return CONVENTIONS


def _about_distance(verdict: Verdict) -> bool:
    return not (verdict.points or verdict.deltas) and verdict.error_probability.at == EVEN


def gist(verdict: Verdict) -> str:
    """What the certificate was made to show, in one line."""
    listed = curve_rows(verdict)
    if len(listed) > 1:
        counts = (("β", "α", verdict.points), ("δ", "ε", verdict.deltas))
        return "bounds on " + " and on ".join(
            f"{y} at {numbers.counted(len(at), 'value')} of {x}" for y, x, at in counts if at
        )
    if listed:
        return f"{listed[0][1]} at {listed[0][0]}"
    if _about_distance(verdict):
        return numbers.distance(verdict.lower, verdict.upper)
    prior, lower, upper = verdict.error_probability
    return f"{numbers.between('error probability', lower, upper)} at the prior {numbers.parameter(prior)}"


def headline(verdict: Verdict) -> str:
    return f"{gist(verdict)}  (certified)"


def curve_rows(verdict: Verdict) -> list[Row]:
    claims = (("α", "β", verdict.points), ("ε", "δ", verdict.deltas))
    return [
        (f"{x} = {numbers.parameter(at)}", numbers.between(y, lower, upper))
        for x, y, enclosures in claims
        for at, lower, upper in enclosures
    ]


def error_probability(verdict: Verdict) -> str:
    prior, lower, upper = verdict.error_probability
    if prior == EVEN:
        least, most = numbers.error_probability(max(1 - 2 * upper, verdict.lower), min(1 - 2 * lower, verdict.upper))
    else:
        least, most = numbers.interval(lower, min(upper, Fraction(1)))
    said = least if least == most else f"between {least} and {most}"
    return said if prior == EVEN else f"{said} at the prior {numbers.parameter(prior)}"


def claim_rows(verdict: Verdict) -> list[Row]:
    """What the accepted claim says, whoever made the certificate."""
    lower, upper = verdict.lower, min(verdict.upper, Fraction(1))
    if not _about_distance(verdict):
        listed = curve_rows(verdict)
        error = (
            [("error probability", error_probability(verdict))]
            if listed and verdict.error_probability.at != EVEN
            else []
        )
        return [*(listed if len(listed) > 1 else ()), *error, ("distance", numbers.distance(lower, upper))]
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


def rows(result: Answer) -> list[Row]:
    found = claim_rows(result._verdict)
    if _about_distance(result._verdict):
        found += [("lower bound by", result.lower_method), ("upper bound by", result.upper_method)]
    else:
        found.append(("bounds by", "; ".join(result._methods)))
    if result.rtol is not None:
        found.append(accuracy_row(result.rtol, result.rtol_met, _width(result)))
    return [*found, *gave_up_rows(result), *input_rows(result._instance), ("conventions", conventions(result._verdict))]


def as_text(result: Answer) -> list[str]:
    return [headline(result._verdict), *text.table(rows(result))]


def accuracy_row(rtol: Fraction, met: bool, width: str) -> Row:
    return "accuracy", f"rtol = {numbers.nearest(rtol)} is {'met' if met else 'NOT met'}: {width}"


def gave_up_rows(result: Answer) -> list[Row]:
    return [("gave up", printable(f"{each.method}: {each.reason}")) for each in result.gave_up]


def _width(result: Answer) -> str:
    if result._ratio is None:
        return "the lower bound is 0"
    several = len(result.points + result.deltas) > 1
    return f"upper/lower is {'at most ' if several else ''}{numbers.ratio(result._ratio)}"


def size(instance: Instance) -> str:
    count, factors = len(instance.sites), sum(site.copies for site in instance.sites)
    return numbers.counted(count, "site") + (f" ({factors:,} with copies)" if factors != count else "")


def input_rows(instance: Instance) -> list[Row]:
    if instance.mending is None:
        return [("input", f"{size(instance)}, exactly as given"), *reading_rows(instance)]
    return [
        ("input", f"{size(instance)}; the certificate is about the mended states"),
        *reading_rows(instance),
        ("mending", movement(instance.mending)),
    ]


def reading_rows(instance: Instance) -> list[Row]:
    return [("read as", str(instance.reading))] if instance.reading else []


def movement(mending: Mending) -> str:
    return (
        f"{numbers.counted(mending.states, 'matrix', 'matrices')} moved, by at most {numbers.up(mending.largest, 2)} "
        f"each ({printable(mending.worst)}) and {numbers.up(mending.total, 2)} in all, in trace distance"
    )


def _mending_is_small(mending: Mending, lower: Fraction) -> bool:
    return mending.total * mending.bearing <= SMALL_MENDING * lower


def warnings(result: Answer) -> list[str]:
    found = search_warnings(result.rtol, result.rtol_met, _width(result), result.interrupted)
    return found + input_warnings(result._instance, result._verdict)


def search_warnings(rtol: Fraction | None, met: bool, width: str, interrupted: bool) -> list[str]:
    found = ["the search was interrupted. The answer is the best one so far, and is still certified."] * interrupted
    if rtol is not None and not met:
        kept = "" if interrupted else " The interval is the best one found, and is still certified."
        found.append(f"rtol = {numbers.nearest(rtol)} was not reached: {width}.{kept}")
    return found


def input_warnings(instance: Instance, verdict: Verdict) -> list[str]:
    return [*(instance.reading.warnings if instance.reading else ()), *_mending_warnings(instance.mending, verdict)]


def _mending_warnings(mending: Mending | None, verdict: Verdict) -> list[str]:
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
    return {
        "verified": True,
        **{key: verdict.claim[key] for key in ("lower", "upper", "d_hat")},
        "estimate": numbers.decimal(point) if known else None,
        "estimate_factor": numbers.decimal(factor) if known else None,
        **verdict.answers,
        "factor_confirmed": verdict.factor_confirmed,
        "interval_confirmed": verdict.interval_confirmed,
        "conventions": conventions(verdict),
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


def reading_json(instance: Instance) -> dict[str, Any] | None:
    return instance.reading.as_json() if instance.reading else None


def option_json(value: Fraction | None) -> str | None:
    return None if value is None else numbers.nearest(value, numbers.EXACT_DIGITS)


def as_json(result: Answer) -> dict[str, Any]:
    return claim_json(result._verdict) | {
        "lower_method": result.lower_method,
        "upper_method": result.upper_method,
        "rtol": option_json(result.rtol),
        "rtol_met": result.rtol_met,
        "gave_up": [{"method": each.method, "reason": each.reason} for each in result.gave_up],
        "interrupted": result.interrupted,
        "reading": reading_json(result._instance),
        "sites": len(result._instance.sites),
        "mending": mending_json(result.mending, result.lower),
        "steps": [step.rule for step in result._verdict.steps],
        "warnings": warnings(result),
    }


def checked_steps(verdict: Verdict) -> list[Row]:
    by_rule: dict[str, list[int]] = {}
    for step in verdict.steps:
        by_rule.setdefault(step.rule, []).append(sum(check.count for check in step.checks.values()))
    return [
        (
            rule,
            numbers.counted(sum(counts), "check holds", "checks hold")
            + f", in {len(counts)} steps" * (len(counts) > 1),
        )
        for rule, counts in by_rule.items()
    ]
