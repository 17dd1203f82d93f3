"""Run the steps in order, and raise the precision of the conic program until primal − dual ≤ βL/8."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np

from ..arithmetic.decimals import spelled
from ..arithmetic.precise import precision
from ..arithmetic.witness import Bound
from ..errors import CertificationError
from ..instance import Site
from ..parallel.workers import Workers, chunks
from . import conic, literal, newton
from .arithmetic import Balls, Doubles
from .assembly import assemble, fidelity_products
from .feasible import Feasible, completed, rounded
from .local import Local, uhlmann_data
from .parameters import Parameters

# Residuals for the Newton systems of large sites. Each step mends what the last one left, so the loose one mostly does.
_LOOSE, _TIGHT = 1e-6, 1e-10


def algorithm_one(sites: list[Site], workers: Workers) -> Bound:
    """`sites` are the differing sites of an instance, of which there is at least one."""
    parameters = Parameters.of(sites)
    pieces = workers.map("Uhlmann data", partial(_piece, parameters), chunks(sites))
    solved = _solve([site for some, _ in pieces for site in some], parameters, workers)
    step = {"rule": "paper", **parameters.as_json(), "t": spelled(solved.t), "sites": solved.witnesses}
    return Bound(step, "Algorithm 1", *assemble([products for _, products in pieces], solved, parameters))


def _piece(parameters: Parameters, sites: Sequence[Site]) -> tuple[list[Local], list[Fraction]]:
    data = uhlmann_data(parameters, sites)
    return [site.local for site in data], fidelity_products(data, parameters)


def _solve(sites: Sequence[Local], parameters: Parameters, workers: Workers) -> Feasible:
    # The gap is as little as 1/n of the optimum, and Ω̃ has eigenvalues down to 1/n². Neither depends on L.
    bits = 96 + 3 * parameters.n.bit_length()
    small = [site.small or site for site in sites]
    largest = max((site.x.size for site in small if not conic.is_diagonal(site)), default=0)
    too_large = largest > newton.LARGEST_FACTORED
    attempts = [(Doubles(), 53), (Balls(), bits), (Balls(), 3 * bits)]
    if largest >= newton.ITERATED:
        attempts = [(Doubles(_LOOSE), 53), *([(Doubles(_TIGHT), 53)] if too_large else attempts)]
    report = partial(workers.report, "solving the conic program")
    for arithmetic, length in attempts:
        with suppress(ArithmeticError, np.linalg.LinAlgError):
            with precision(length), np.errstate(all="raise", under="ignore"):
                points = rounded(arithmetic, sites, conic.solve(arithmetic, small, parameters, report), parameters)
            return completed(points, parameters, workers)
    if too_large:
        raise CertificationError(
            "the conic program of Algorithm 1 needs more than doubles here, and then its limit is dimension "
            f"{newton.LARGEST_FACTORED} for a site that is neither diagonal nor of low rank"
        )
    with suppress(ArithmeticError):
        return completed(rounded(Doubles(), sites, literal.solve(small)[1], parameters), parameters, workers)
    raise CertificationError("the conic program of Algorithm 1 could not be solved to within its gap")
