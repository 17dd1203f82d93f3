"""Choose the sharp bounds that suit an instance: an exact rule where one applies, and trees otherwise."""

from contextlib import suppress
from fractions import Fraction

from ..arithmetic.exact import log2_ceil
from ..arithmetic.witness import Bound
from ..instance import Site
from ..parallel.workers import Workers
from .branches.calibration import SMALLEST_SCALE
from .commuting import commuting_bounds
from .exact import dense, pure, schur_weyl
from .general import general_bounds

EXACT_RTOL = Fraction(1, 10**7)
COMMUTING_RTOL = Fraction(1, 1000)


def sharp_bounds(sites: list[Site], known: Bound, rtol: Fraction | None, workers: Workers) -> list[Bound]:
    """Bounds that together come as near to upper/lower ≤ 1 + rtol as they can. `known` has a positive lower end.

    Cheap methods come first, and a dear one runs only while the accuracy asked for is still missed.
    """
    # The claim's own rounding needs a little room.
    goal = rtol and rtol * Fraction(99, 100)
    exact_goal = min(goal or EXACT_RTOL, EXACT_RTOL)
    bounds: list[Bound] = []

    def missed() -> bool:
        lower, upper = max(b.lower for b in (known, *bounds)), min(b.upper for b in (known, *bounds))
        return goal is not None and upper > lower * (1 + goal)

    exact = (pure, schur_weyl, dense)
    for rule in exact:
        if rule.applies(sites, None) and rule.applies(sites, exact_goal):
            workers.report("solving exactly")
            return [rule.bound(sites, exact_goal)]
    if log2_ceil(known.lower) > SMALLEST_SCALE:
        # Doubles guide the trees. Should they overflow, the other bounds still make a certified answer.
        with suppress(ArithmeticError, ValueError):
            if all(site.rho.commutes_with(site.sigma) for site in sites):
                bounds += commuting_bounds(sites, known, min(goal or COMMUTING_RTOL, COMMUTING_RTOL), workers)
            else:
                bounds += general_bounds(sites, known, False, workers)
                if missed() and not any(rule.applies(sites, goal) for rule in exact):
                    bounds += general_bounds(sites, known, True, workers)
    for rule in exact:
        if goal and missed() and rule.applies(sites, goal):
            workers.report("solving exactly")
            bounds.append(rule.bound(sites, goal))
    return bounds
