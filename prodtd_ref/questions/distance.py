"""From an exact instance to a checked result: find bounds, write their certificate, and ask the checker."""

from fractions import Fraction

import prodtd_check

from ..arithmetic.decimals import magnitude
from ..arithmetic.witness import Bound
from ..bounds import Distance, find_bounds
from ..errors import CertificationError
from ..instance import Instance
from ..paper import algorithm_one
from ..parallel.workers import Workers, single_threaded
from ..result import Result
from . import certificate

CLAIM_DIGITS = 10


def certify(instance: Instance, method: str, rtol: Fraction | None, workers: Workers) -> Result:
    """`method` is "best" or "paper", and `rtol` is positive or None."""
    with single_threaded():
        lower_method, upper_method, data = _search(instance, method, rtol, workers)
    workers.report("checking the certificate")
    try:
        verdict = prodtd_check.verify(data)
    except prodtd_check.Rejected as error:
        raise CertificationError(f"the checker refused the estimator's certificate: {error}") from error
    return Result(lower_method, upper_method, rtol, instance, verdict, data)


def _search(instance: Instance, method: str, rtol: Fraction | None, workers: Workers) -> tuple[str, str, bytes]:
    sites = instance.differing()
    if not sites:
        bounds = [Bound({"rule": "equal"}, "equal states", Fraction(0), Fraction(0), Fraction(0))]
    else:
        bounds = [algorithm_one(sites, workers)]
        if method == "best":
            bounds += find_bounds(sites, Distance(), rtol, workers, bounds).bounds
    # On a tie the later bound, which does not lean on the paper's theorem, gets the credit.
    below = max(reversed(bounds), key=lambda bound: bound.lower)
    above = min(reversed(bounds), key=lambda bound: bound.upper)
    kept = [bound for bound in bounds if bound is bounds[0] or bound is below or bound is above]
    digits = max(CLAIM_DIGITS, 3 - magnitude(rtol or Fraction(1)))
    return below.method, above.method, certificate.encode(instance, kept, digits)
