"""When `dense` and `schur-weyl` run: first on small instances, next while they are cheap, and last if rtol asks."""

from collections.abc import Iterator
from fractions import Fraction

from ...arithmetic.witness import Bound
from ..question import Beta, Distance
from ..search import Search
from . import dense, schur_weyl
from .refining import ExactRule

RULES = (schur_weyl.RULE, dense.RULE)
# The default accuracy on a small instance. β takes one more attempt for each factor of 4, so it gets less.
FINE, FINE_FOR_BETA = Fraction(1, 10**7), Fraction(1, 10**6)
# The accuracy on a larger one, if that costs under QUICK seconds. Fewer digits reach more copies.
COARSE = Fraction(1, 10**3)
QUICK = 15
# The seconds that a small instance, or an rtol, may cost.
PATIENT = 180


def first(search: Search) -> Iterator[Bound]:
    accuracy = search.accuracy(FINE_FOR_BETA if isinstance(search.question, Beta) else FINE)
    for rule in RULES:
        if rule.first_choice(search.sites) and not search.sharp(accuracy) and _fits(rule, search, accuracy):
            yield from rule.bounds(search, accuracy, PATIENT)
            return


def while_cheap(search: Search) -> Iterator[Bound]:
    with search.at_default_effort():
        enough = search.accuracy(COARSE)
    if search.good_enough() or any(rule.first_choice(search.sites) for rule in RULES):
        return
    for accuracy in (search.accuracy(COARSE), enough):
        if rule := cheapest(search, accuracy, QUICK):
            yield from rule.bounds(search, accuracy, 3 * QUICK)
            return


def on_demand(search: Search) -> Iterator[Bound]:
    if search.missed() and (rule := reaching(search)):
        yield from rule.bounds(search, search.accuracy(Fraction(1)), PATIENT)


def reaching(search: Search) -> ExactRule | None:
    """A rule that should reach the rtol asked for."""
    return next((rule for rule in RULES if search.rtol and _fits(rule, search, search.accuracy(Fraction(1)))), None)


def cheapest(search: Search, accuracy: Fraction, seconds: float) -> ExactRule | None:
    cost, rule = min(((rule.cost(search, accuracy), rule) for rule in RULES), key=lambda pair: pair[0])
    return rule if cost <= seconds else None


def _fits(rule: ExactRule, search: Search, accuracy: Fraction) -> bool:
    return rule.cost(search, accuracy, whole=search.question != Distance()) <= PATIENT
