"""The trade-off between the two errors of a test: the least β at each α, and δ at each ε."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from ..arithmetic.decimals import magnitude
from ..bounds import Curve, Envelope
from ..instance import Instance
from ..parallel.workers import Workers
from .answer import Answer
from .draft import Draft
from .quantities import BetaAt, DeltaAt

# The whole curve is claimed at these α, and at a few powers of ten below them. The steps hold it at every α.
EVEN_ALPHAS = [Fraction(k, 100) for k in (1, 2, 5, *range(10, 100, 10), 95, 99)]
POWERS_OF_TEN = 8
FEWEST_DECADES, MOST_DECADES = 6, 10_000


def certify(
    instance: Instance,
    alphas: Sequence[Fraction],
    epsilons: Sequence[Fraction],
    rtol: Fraction | None,
    workers: Workers,
) -> Answer:
    """With no α and no ε, the whole curve."""
    draft = Draft(instance, workers)
    asked: list[BetaAt | DeltaAt] = [*map(BetaAt, alphas), *map(DeltaAt, epsilons)]
    for quantity in dict.fromkeys(asked):
        if quantity.top:
            draft.ask(quantity.question, rtol)
    if not asked:
        draft.ask(Curve(), rtol)
        asked += map(BetaAt, _alphas(Envelope(draft.bounds)))
        # A band can be narrow as a whole, and still miss the rtol where β is small.
        for quantity in asked if rtol else ():
            draft.ask_if_cheap(quantity.question, rtol)
    return draft.certify("tradeoff", asked, rtol)


def _alphas(envelope: Envelope) -> list[Fraction]:
    """Where errors are small the curve bends near α = Err(1), so the powers of ten reach well past that."""
    error = envelope.error(Fraction(1))[1]
    decades = min(max(-2 * magnitude(error) if error else 0, FEWEST_DECADES), MOST_DECADES)
    step = ceil((decades - 2) / POWERS_OF_TEN)
    return [Fraction(1, 10**k) for k in range(decades, 2, -step)] + EVEN_ALPHAS
