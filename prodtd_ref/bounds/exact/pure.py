"""If every state is pure, Err(γ) is the smaller root of x(1 + γ − x) = γF, for F = ∏ Tr ρᵢσᵢ.

And Err is 0 if Tr ρᵢσᵢ = 0 at any one site.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import isqrt

from flint import arb

from ...arithmetic.decimals import magnitude, rounded_down, rounded_up, spelled
from ...arithmetic.exact import log2_ceil
from ...arithmetic.precise import from_fraction, precision, to_fraction
from ...arithmetic.witness import Bound, Level, Point, number
from ...instance import Site
from ..question import Beta, Curve, Distance, Question, shortened
from ..search import Search

NAME = "closed form for pure states"
# Digits cost next to nothing here, so the answer is never coarser than this.
_COARSEST = Fraction(1, 10**15)
# F is followed down to 10^-this, where the checker's products have 10,000 bits. Below it `harmonic` takes over.
_DEEPEST = 3000


def bounds(search: Search) -> Iterator[Bound]:
    accuracy = search.accuracy(_COARSEST)
    if applies(search.sites) and not (search.sharp(accuracy) and len(search.bounds) > 1):
        yield bound(search.sites, accuracy, search.question)


def applies(sites: Sequence[Site]) -> bool:
    return all(site.rho.is_pure() and site.sigma.is_pure() for site in sites) or orthogonal_site(sites) is not None


def orthogonal_site(sites: Sequence[Site]) -> int | None:
    """The first site whose two states have orthogonal supports."""
    return next((index for index, site in enumerate(sites) if site.rho.overlap(site.sigma) == 0), None)


def bound(sites: Sequence[Site], rtol: Fraction, question: Question | None = None) -> Bound:
    if (index := orthogonal_site(sites)) is not None:
        return Bound({"rule": "pure", "orthogonal": index}, "orthogonal supports", Fraction(1), Fraction(1))
    rtol, question = min(rtol, _COARSEST), question or Distance()
    # A product of c rounded factors is off by at most 2c units of the last place; the rest covers the rounding here.
    units = 2 * sum(site.copies for site in sites) + 4
    with precision(64):
        logarithm = _log_overlap(sites)
        smaller = min(-logarithm.expm1().mid(), max(logarithm.exp().mid(), arb(10) ** -_DEEPEST))
    bits = log2_ceil(32 * units / (to_fraction(smaller) * rtol))
    one = 1 << bits
    with precision(bits + 64):
        overlap = int((_log_overlap(sites).exp() * one).mid().floor().unique_fmpz() or 0)
    lower, upper = (isqrt(max(one - overlap + shift, 0) << bits) for shift in (-units, units))
    found = Bound({"rule": "pure", "bits": bits}, NAME, Fraction(lower, one), Fraction(min(upper + 1, one), one))
    if question == Distance() or overlap <= units:
        return found
    low, high = Fraction(overlap - units, one), Fraction(overlap + units, one)
    return _with_tangents(found, question, low, high, 6 - magnitude(rtol) - magnitude(1 - high))


def _with_tangents(found: Bound, question: Question, low: Fraction, high: Fraction, digits: int) -> Bound:
    """Add the lines and points that the question needs, for low ≤ F ≤ high. 1 − F shows within `digits` digits."""

    def up(x: arb) -> Fraction:
        return rounded_up(to_fraction(x), digits)

    with precision(8 * digits + 64):
        below, above, nudge = from_fraction(low).mid(), from_fraction(high).mid(), arb(10) ** -digits
        if isinstance(question, Beta):
            slope, beta = _tangent_at(question.alpha, high, nudge)
            gammas, points = [shortened(to_fraction(slope), digits)], [Point(question.alpha, up(beta))]
            points = points if question.alpha < high else [Point(up(above * (1 + nudge)), Fraction(0))]
        else:
            gammas = question.slopes(lambda t: float(_error(arb(t).exp(), above).log()))
            points = [Point(*map(up, _best_test(from_fraction(gamma), above, nudge))) for gamma in gammas]
            if question == Curve():
                points += [Point(Fraction(0), up(above * (1 + nudge))), Point(up(above * (1 + nudge)), Fraction(0))]
        errors = [to_fraction(_error(from_fraction(gamma), below) * (1 - nudge)) for gamma in gammas]
    lines = [Level(gamma, rounded_down(e, digits)) for gamma, e in zip(gammas, errors, strict=True) if e]
    # Rounding up takes a point away from the curve only while α + β ≤ 1. Any other says less than a guess.
    points = [point for point in points if sum(point) <= 1]
    facts = {
        "lines": [{"gamma": number(gamma), "e": spelled(e)} for gamma, e in lines],
        "points": [{"alpha": number(alpha), "beta": spelled(beta)} for alpha, beta in points],
    }
    step = found.step | {key: listed for key, listed in facts.items() if listed}
    return replace(found, step=step, lines=lines, points=points)


def _root(gamma: arb, overlap: arb) -> arb:
    return ((1 - gamma) ** 2 + 4 * gamma * (1 - overlap)).sqrt()


def _error(gamma: arb, overlap: arb) -> arb:
    return 2 * gamma * overlap / (1 + gamma + _root(gamma, overlap))


def _best_test(gamma: arb, overlap: arb, nudge: arb) -> tuple[arb, arb]:
    """α and β of Helstrom's test, each a little too high, in forms that do not cancel."""
    root = _root(gamma, overlap)
    scale = 2 * overlap * (1 - overlap) / root * (1 + nudge)

    def part(x: arb, spread: arb) -> arb:
        return scale * x / (root + spread) if spread > 0 else (1 - spread / root) / 2 * (1 + nudge)

    return part(gamma**2, 1 + gamma - 2 * gamma * overlap), part(arb(1), 1 + gamma - 2 * overlap)


def _tangent_at(alpha: Fraction, overlap: Fraction, nudge: arb) -> tuple[arb, arb]:
    """The γ of the curve's tangent at this α, and β there, a little too high."""
    if alpha >= overlap:
        return arb(1), arb(0)
    a, f = from_fraction(alpha), from_fraction(overlap)
    beta = (from_fraction(overlap - alpha) / ((f * (1 - a)).sqrt() + (a * (1 - f)).sqrt())) ** 2
    return (a * (1 - a) / (beta * (1 - beta))).sqrt() if alpha else nudge, beta * (1 + nudge)


def _log_overlap(sites: Sequence[Site]) -> arb:
    total = arb(0)
    for site in sites:
        top, below = site.rho.overlap(site.sigma), site.rho.den * site.sigma.den
        total += site.copies * ((arb(top - below) / below).log1p() if 2 * top > below else (arb(top) / below).log())
    return total
