"""The eigenvectors of an exact state that have a positive eigenvalue, however small."""

from typing import NamedTuple

from flint import acb_mat, arb, fmpz_mat, nmod_mat

from ..arithmetic import precise
from ..arithmetic.exact import LARGE, Exact
from ..instance import Site

_PRIMES = (2**62 - 57, 2**63 - 25)


class Spectrum(NamedTuple):
    """Eigenvalues from the largest down, and their vectors as columns. The two ends are `spread` bits apart."""

    values: list[arb]
    vectors: acb_mat
    spread: int


def spectrum(state: Exact, bits: int) -> Spectrum:
    """Errors are below 2^-bits times the smallest positive eigenvalue."""
    size, count, room = state.size, rank(state), 32
    while True:
        with precise.precision(bits + 2 * room + 16):
            values, vectors = precise.eigh(precise.from_exact(state))
            kept = range(size - 1, size - 1 - count, -1)
            if values[kept[-1]] > arb(2) ** -room:
                spread = int(float((values[-1] / values[kept[-1]]).log() / arb(2).log())) + 1
                columns = acb_mat(size, count, [vectors[i, j] for i in range(size) for j in kept])
                return Spectrum([values[j] for j in kept], columns, spread)
        room *= 2


def diagonals(site: Site) -> list[tuple[arb, arb]]:
    """The two states' diagonal entries, at the precision in force."""
    first, second = ([arb(x) / state.den for x in state.diagonal()] for state in (site.rho, site.sigma))
    return list(zip(first, second, strict=True))


def rank(state: Exact) -> int:
    n = state.size
    re, im = ([list(part[i * n : (i + 1) * n]) for i in range(n)] for part in (state.re, state.im))
    if not any(state.im):
        return _rank(re)
    rows = [x + [-entry for entry in y] for x, y in zip(re, im, strict=True)]
    return _rank(rows + [y + x for x, y in zip(re, im, strict=True)]) // 2


def _rank(rows: list[list[int]]) -> int:
    """Exact elimination on many long rows takes seconds. Modulo a prime the rank is too low only if that prime divides
    every largest minor, so for them the higher of two such ranks is taken. The checker would refuse a wrong one.
    """
    matrix = fmpz_mat(rows)
    return int(matrix.rank() if len(rows) < 2 * LARGE else max(nmod_mat(matrix, prime).rank() for prime in _PRIMES))
