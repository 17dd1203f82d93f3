"""Try the methods in turn. Each looks at the sites and at what is known, and yields bounds only if it can help."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.exact import LARGE, log2_ceil
from ..arithmetic.logarithms import logarithm
from ..arithmetic.witness import Bound
from ..instance import Site
from ..parallel.workers import Workers
from . import general
from .branches.calibration import SMALLEST_SCALE
from .commuting import refining as commuting
from .envelope import Envelope
from .exact import pure, stages
from .harmonic import step as harmonic
from .question import Curve, Distance, Question
from .search import GiveUp, Search

Method = Callable[[Search], Iterator[Bound]]

# `settles` holds if an exact rule would take no more seconds than this.
SETTLING = 8
# The general trees are not built once Err is under this part of a guess's error and the forecast's `coherence` is above
# this: they would be far wider than a factor of 2. Larger values spend their time more often, for a chance to gain.
SMALL_ERROR = Fraction(1, 200)
COHERENCE, PATIENT_COHERENCE = 1.5, 4.0


class GaveUp(NamedTuple):
    method: str
    reason: str


@dataclass(frozen=True)
class Found:
    """The new bounds that bear on the answer. `interrupted` says that Ctrl-C cut short the search for an rtol."""

    bounds: tuple[Bound, ...]
    gave_up: tuple[GaveUp, ...] = ()
    interrupted: bool = False


def _trees(search: Search) -> Iterator[Bound]:
    if search.good_enough() or commuting.suits(search):
        return
    if _left_to_harmonic(search):
        return
    known = Bound({}, "", *search.envelope.distance())
    if not known.lower or log2_ceil(known.lower) <= SMALLEST_SCALE:
        raise GiveUp("D is too small for the doubles that guide a tree")
    with search.at_default_effort() if stages.reaching(search) else nullcontext():
        yield from general.bounds(search)


def _left_to_harmonic(search: Search) -> bool:
    small = SMALL_ERROR * min(search.slope, Fraction(1))
    if search.envelope.error(search.slope)[0] >= small:
        return False
    coherent = search.forecast.coherence > (PATIENT_COHERENCE if search.missed() else COHERENCE)
    return coherent and search.forecast.log_error(search.slope)[1] < logarithm(small)


def _unless_classical(method: Method) -> Method:
    """One tree answers for commuting sites what takes an exact rule many γ. For D the exact rule goes further,
    but it would write out a large diagonal site.
    """

    def bounds(search: Search) -> Iterator[Bound]:
        large = any(site.is_diagonal and site.size >= LARGE for site in search.sites)
        if not commuting.suits(search) or (search.question == Distance() and method is stages.first and not large):
            yield from method(search)

    return bounds


METHODS: tuple[tuple[str, Method], ...] = (
    ("the closed form", pure.bounds),
    ("the exact rules", _unless_classical(stages.first)),
    ("the trees for commuting sites", commuting.bounds),
    ("the exact rules", _unless_classical(stages.while_cheap)),
    ("the trees", _trees),
    ("the harmonic bound", harmonic.bounds),
    ("the exact rules", stages.on_demand),
)


def find_bounds(
    sites: Sequence[Site], question: Question, rtol: Fraction | None, workers: Workers, known: Sequence[Bound] = ()
) -> Found:
    """Bounds that, with those `known`, answer the question as nearly within 1 + rtol as they can.

    `sites` are the differing sites, of which there is at least one.
    """
    search, gave_up, interrupted = Search(sites, question, rtol, workers, known), [], False
    for name, method in METHODS:
        try:
            for bound in method(search):
                search.add(bound)
        except GiveUp as reason:
            gave_up.append(GaveUp(name, str(reason)))
        except (ArithmeticError, ValueError) as error:
            gave_up.append(GaveUp(name, f"its floating-point search failed ({error or type(error).__name__})"))
        except KeyboardInterrupt:
            if rtol is None or not search.bounds:
                raise
            gave_up.append(GaveUp(name, "it was interrupted"))
            interrupted = True
            break
    kept = search.bounds if question == Curve() else _needed(search.bounds, question.intervals)
    new = tuple(bound for bound in kept if not any(bound is old for old in known))
    return Found(new, tuple(dict.fromkeys(gave_up)), interrupted)


def credit(question: Question, bounds: Sequence[Bound]) -> tuple[Bound, Bound]:
    """The bound behind the lower end of the answer, and that behind the upper. On a tie it is the later one."""
    lower = _needed(bounds, lambda envelope: question.interval(envelope)[0])
    upper = _needed(bounds, lambda envelope: question.interval(envelope)[1])
    return lower[-1], upper[-1]


def _needed(bounds: Sequence[Bound], answer: Callable[[Envelope], object]) -> list[Bound]:
    """One or more of the bounds that give the same answer as all do. The earliest are dropped first."""
    kept, whole = list(bounds), answer(Envelope(bounds))
    for bound in bounds:
        others = [other for other in kept if other is not bound]
        if others and answer(Envelope(others)) == whole:
            kept = others
    return kept


def settles(sites: Sequence[Site], question: Question, rtol: Fraction) -> bool:
    """Whether some method should reach this rtol within seconds."""
    search = Search(sites, question, rtol)
    if pure.applies(sites) or commuting.expected_pairs(search, rtol) <= commuting.PAIRS:
        return True
    return stages.cheapest(search, rtol, SETTLING) is not None


def orthogonal(sites: Sequence[Site]) -> bool:
    """Whether one site tells the states apart without error."""
    return pure.orthogonal_site(sites) is not None
