"""Any instance: branches above D and a measurement below it, first site by site and then in chains."""

from collections.abc import Iterator
from fractions import Fraction

from ..arithmetic.structured import WRITTEN_OUT
from ..arithmetic.witness import Bound
from .chained import Chains
from .search import Search
from .site_by_site import SiteBySite

# Up to this many distinct sites, the plain trees are so cheap that they go first, and may spare the chains.
FEW_SITES = 16
# Chains are not built for an interval this narrow.
NARROW = Fraction(1, 250)
# Nor, unless an rtol is missed, for a few factors of a higher dimension than HEAVY in an interval this narrow.
# There they double the time and gain about 1%.
HEAVY, NARROW_HEAVY = 16, Fraction(1, 5)
# Once chains have brought the interval within this, the plain trees have nothing to add. Without a chain of
# branches, that needs sites so pure that plain branches gain under 0.2% on Fuchs-van de Graaf.
NARROW_CHAINS, NEARLY_PURE = Fraction(1, 80), 0.92
# A measurement whose modes hold this share of all information is clearly better than one that goes site by site.
CLEAR_LEAD = 0.35
# Rough seconds for each side's chain, with its check: by default, and then in each round while an rtol is missed.
BUDGET, PATIENT_BUDGETS = 5.0, (30.0, 140.0)
# By default a chain's labels and its levels may each lose this much, even where less would fit the budget.
USUAL_LOSS = 3e-3
# By default a small instance gets only so many seconds, and so many more for each level and binary digit of a site.
LEAST_BUDGET, BUDGET_PER_LEVEL = 0.6, 0.05
# Long runs are tried for at most so many sites, of which one has so many copies, in an interval wider than WIDE.
COPIED_SITES, COPIED, WIDE = 64, 16, Fraction(1, 50)
# By default they get so many seconds for each unit of ln(upper/lower), and no more than the second number.
LONG_BUDGET, LONGEST_BUDGET = 70.0, 14.0


def bounds(search: Search) -> Iterator[Bound]:
    """Ever narrower bounds."""
    plain, few = SiteBySite(search), len(search.sites) <= FEW_SITES
    if max(site.size for site in search.sites) > WRITTEN_OUT:
        # A chain would need a long diagonal site written out.
        yield from plain.bounds(below=True, thorough=search.missed())
        return
    if few:
        yield from plain.bounds(below=True)
        if search.sharp(search.accuracy(NARROW)):
            return
        heavy = sum(site.copies for site in search.sites) <= FEW_SITES and max(s.size for s in search.sites) > HEAVY
        if heavy and not search.missed() and search.within(NARROW_HEAVY):
            return
    levels = sum(site.size * min(site.copies, 8 * site.copies.bit_length()) for site in search.sites)
    copied = len(search.sites) <= COPIED_SITES and max(site.copies for site in search.sites) >= COPIED
    try:
        chains = Chains(search)
        yield from chains.bounds(min(LEAST_BUDGET + BUDGET_PER_LEVEL * levels, BUDGET), USUAL_LOSS)
        if copied and not search.within(WIDE):
            yield from chains.lengthened(min(LONG_BUDGET * search.question.width(search.envelope), LONGEST_BUDGET))
    except (ArithmeticError, ValueError):
        if not few:
            yield from plain.bounds(below=True)
        raise
    classical = chains.coherent < CLEAR_LEAD
    needless = search.sharp(search.accuracy(NARROW_CHAINS)) and (chains.has_branches or chains.pure > NEARLY_PURE)
    if not (few or needless or (chains.has_tuned_branches and not classical)):
        yield from plain.bounds(below=classical)
    if classical and search.missed():
        yield from plain.bounds(below=True, thorough=True)
    for budget in PATIENT_BUDGETS:
        if search.missed():
            yield from chains.bounds(budget, 0.0)
        if copied and search.missed():
            yield from chains.lengthened(budget)
