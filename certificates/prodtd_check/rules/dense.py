"""Rule `dense`: write out X = ρ − γσ, and split it as UU* − VV* + E.

For any Hermitian X and any T = [U V], the largest Tr MX over effects M is within |E| + ω of Tr UU*. Here |E| sums
|Re| + |Im| over E, and ω does so over the entries of T*T that lie in U's rows and off the diagonal.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import zip_longest
from math import prod
from operator import mul
from typing import Any, NamedTuple

from .. import limits, reading
from ..curve import Pair
from ..errors import Rejected, Unreadable
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Record
from ..squares import signed_square

LARGEST = 1024
STORAGE_BITS = 2**31

# A matrix's row: its real parts, and then its imaginary parts, which a real matrix may leave out.
Row = list[int]


class Part(NamedTuple):
    """Tr UU*, |E| + ω, and Re Tr σM for the effect M = Σ tt*/c, if that was asked for."""

    value: Fraction
    error: Fraction
    weight: Fraction


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule split slack", "gamma")
    slack, gamma = reading.number(step["slack"], "the slack"), reading.gamma(step.get("gamma", "1"))
    size, factors = 1, []
    for site in sites:
        for _ in range(site.copies):
            size *= site.size
            factors.append(site)
            if size > LARGEST:
                raise Unreadable(f"the total dimension is beyond the limit of {LARGEST}")
    t, plus = read_split(step["split"], "the split", size)
    places = 2 * (t.den.bit_length() - 1) + 16
    rho, sigma = _product([site.rho for site in factors], places), _product([site.sigma for site in factors], places)
    value, error, weight = positive_part(zip(rho, sigma, strict=True), places, gamma, t, plus, "gamma" in step)
    # Each factor moves an entry of either product by under 3 units in modulus, and so by under 5 in |Re| + |Im|.
    moved = Fraction(5 * len(factors) * size**2, 1 << places)
    record.at_most("dense.slack", "residual + overlaps + rounding ≤ slack", error + (1 + gamma) * moved, slack)
    if "gamma" not in step:
        return around(gamma, value, slack)
    return around(gamma, value, slack, (weight, moved + Fraction(size**2, 1 << places)))


def around(gamma: Fraction, value: Fraction, slack: Fraction, beta: Pair | None = None) -> Bounds:
    """The facts when Tr(ρ − γσ)₊ and one effect's gain are within value ± slack, and its β within beta[0] ± beta[1]."""
    limits.spend_on(12, gamma, value, slack, *(beta or ()))
    cap = 1 - value + slack
    points = [(cap - gamma * (beta[0] - beta[1]), beta[0] + beta[1])] if beta else []
    return Bounds.of([(gamma, 1 - value - slack)], [(gamma, cap)], points)


def read_split(value: Any, what: str, size: int) -> tuple[Matrix, int]:
    """T, and the number of its leading columns that make up U."""
    given = reading.fields(value, what, "columns plus")
    t = reading.matrix(given["columns"], what, size, None)
    if t.cols > size:
        raise Rejected(f"{what} has more columns than rows")
    allow_matrix(size, 2 * max(t.bits(), t.den.bit_length()))
    return t, reading.integer(given["plus"], f"the count of positive columns in {what}", 0, t.cols)


def allow_matrix(size: int, bits: int) -> None:
    if size**2 * bits > STORAGE_BITS:
        raise Unreadable(f"a matrix would need more than the limit of {STORAGE_BITS} bits")


def positive_part(
    rows: Iterable[tuple[Row, Row]], places: int, gamma: Fraction, t: Matrix, plus: int, weigh: bool
) -> Part:
    """The split of ρ − γσ, from their rows in units of 2^-places. One row at a time is in memory."""
    gram, n = signed_square(t.dagger(), t.rows), t.cols
    divisors = [sum(map(abs, gram.re[j * n : j * n + n] + gram.im[j * n : j * n + n])) for j in range(plus)]
    value, square = sum(gram.re[: plus * n : n + 1]), gram.den.bit_length() - 1
    del gram

    split, real, finest = signed_square(t, plus), not any(t.im), max(places, square)
    top, below, s, r = gamma.numerator, gamma.denominator, finest - places, finest - square
    length, residual, weights = max(places + s, 2 * t.bits() + r), 0, [0] * plus
    columns = [(t.re[j::n], [] if real else t.im[j::n]) for j in range(plus if weigh else 0)]
    turned = [(u + [-x for x in v], v and v + u) for u, v in columns]
    for i, (rho, sigma) in enumerate(rows):
        cells = slice(i * t.rows, (i + 1) * t.rows)
        own = split.re[cells] + ([] if real else split.im[cells])
        limits.spend(3 * max(len(rho), len(sigma), len(own)))
        limits.spend(2 * sum(len(row) - row.count(0) for row in (rho, sigma, own)), length, limits.length(gamma))
        entries = zip_longest(rho, sigma, own, fillvalue=0)
        residual += sum([abs(((x * below - y * top) << s) - (z * below << r)) for x, y, z in entries])
        # Row i of σ times a column t is one entry of σt, and so gives one term of Re t*σt.
        limits.spend(len(turned) * (len(sigma) + 8) * (1 if real else 2), places, t.bits())
        for j, (for_re, for_im) in enumerate(turned):
            weights[j] += t.re[i * n + j] * sum(map(mul, sigma, for_re)) + t.im[i * n + j] * sum(
                map(mul, sigma, for_im)
            )
    limits.divide(len(turned), places, 2 * t.bits())
    limits.divide(8, length + limits.length(gamma), length + limits.length(gamma))
    weight = sum(total // divisor for total, divisor in zip(weights, divisors, strict=True) if divisor)
    error = Fraction(residual, below << finest) + Fraction(sum(divisors) - value, 1 << square)
    return Part(Fraction(value, 1 << square), error, Fraction(weight, 1 << places))


def _product(states: list[Matrix], places: int) -> Iterator[Row]:
    """The Kronecker product, with each factor and each partial product rounded down to `places` binary places."""
    if not states:
        yield [1 << places]
        return
    *others, last = states
    n, real = last.rows, not any(any(state.im) for state in states)
    limits.divide(last.size()[0], places, last.den.bit_length())
    limits.keep(last.size()[0], places)
    re, im = ([(x << places) // last.den for x in part] for part in (last.re, last.im))
    half = prod(state.rows for state in others)
    for row in _product(others, places):
        limits.spend((len(row) - row.count(0)) * last.size()[0], places, places)
        limits.spend((2 if real else 8) * half * n * n)
        left = [] if real else list(zip_longest(row[:half], row[half:], fillvalue=0))
        for i in range(0, n * n, n):
            if real:
                entries = re[i : i + n]
                yield [x * u >> places for x in row for u in entries]
                continue
            right = list(zip(re[i : i + n], im[i : i + n], strict=True))
            parts = [(x * u - y * v) >> places for x, y in left for u, v in right]
            yield parts + [(x * v + y * u) >> places for x, y in left for u, v in right]
