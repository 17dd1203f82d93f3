"""Rule `dense`: write out X = ρ − γσ, and split it as UU* − VV* + E.

For any Hermitian X and any T = [U V], the largest Tr MX over effects M is within |E| + ω of Tr UU*. Here |E| sums
|Re| + |Im| over E, and ω does so over the entries of T*T that lie in U's rows and off the diagonal.
"""

from fractions import Fraction
from operator import add, mul, sub
from typing import Any, NamedTuple

from .. import limits, reading
from ..errors import Rejected, Unreadable
from ..instance import Site
from ..matrix import Matrix
from ..record import Bounds, Pair, Record

LARGEST = 1024
STORAGE_BITS = 2**31


class Part(NamedTuple):
    """Tr UU*, |E| + ω, and the numerators over T's squared denominator of each c in the effect M = Σ tt*/c."""

    value: Fraction
    error: Fraction
    divisors: list[int]


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule split slack", "gamma")
    slack, gamma = reading.number(step["slack"], "the slack"), reading.gamma(step.get("gamma", "1"))
    size, factors = 1, []
    for site in sites:
        for _ in range(site.copies):
            size *= site.rho.rows
            factors.append(site)
            if size > LARGEST:
                raise Unreadable(f"the total dimension is beyond the limit of {LARGEST}")
    t, plus = read_split(step["split"], "the split", size)
    places = 2 * (t.den.bit_length() - 1) + 16
    limits.spend(12 * size**2, places, places)
    rho, sigma = _product([site.rho for site in factors], places), _product([site.sigma for site in factors], places)
    value, error, divisors = positive_part(rho, sigma, gamma, t, plus)
    # Each factor moves an entry of either product by under 3 units in modulus, and so by under 5 in |Re| + |Im|.
    moved = Fraction(5 * len(factors) * size**2, 1 << places)
    record.at_most("dense.slack", "residual + overlaps + rounding ≤ slack", error + (1 + gamma) * moved, slack)
    if "gamma" not in step:
        return around(gamma, value, slack)
    return around(gamma, value, slack, (weight_down(sigma, t, divisors), moved + Fraction(size**2, 1 << places)))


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
    limits.spend(16 * size**2, bits, 0)
    limits.spend(16, bits, bits)


def positive_part(rho: Matrix, sigma: Matrix, gamma: Fraction, t: Matrix, plus: int) -> Part:
    """The split of ρ − γσ, for matrices whose denominators are powers of two."""
    rest = minus(rho, signed_square(t, plus))
    if gamma != 1:
        longest = max(rest.bits(), sigma.bits()) + max(rest.den, sigma.den).bit_length()
        allow_matrix(t.rows, longest + limits.length(gamma))
        limits.spend(4 * t.rows**2, longest, limits.length(gamma))
        rest, sigma = rest * gamma.denominator, sigma * gamma.numerator
    residual = minus(rest, sigma).entry_norm() / gamma.denominator
    gram, n = signed_square(t.dagger(), t.rows), t.cols
    divisors = [sum(map(abs, gram.re[j * n : j * n + n] + gram.im[j * n : j * n + n])) for j in range(plus)]
    value = Fraction(sum(gram.re[: plus * n : n + 1]), gram.den)
    return Part(value, residual + Fraction(sum(divisors), gram.den) - value, divisors)


def weight_down(sigma: Matrix, t: Matrix, divisors: list[int]) -> Fraction:
    """Re Tr σM for M = Σ tt*/c, with each term rounded down to a multiple of 1 over σ's denominator."""
    kept = [j for j, divisor in enumerate(divisors) if divisor]
    if not kept:
        return Fraction(0)
    re, im = ([row for j in kept for row in part[j :: t.cols]] for part in (t.re, t.im))
    columns = Matrix(len(kept), t.rows, re, [-x for x in im]).dagger()
    image, n = sigma @ columns, len(kept)
    limits.spend(2 * len(re) + n, image.bits(), 2 * t.bits())
    parts = [(columns.re[j::n] + columns.im[j::n], image.re[j::n] + image.im[j::n]) for j in range(n)]
    return Fraction(sum(sum(map(mul, *pair)) // divisors[j] for pair, j in zip(parts, kept, strict=True)), sigma.den)


def minus(a: Matrix, b: Matrix) -> Matrix:
    """a − b, where both denominators are powers of two, by shifts in place of long products."""
    den = max(a.den, b.den)
    s, t = den.bit_length() - a.den.bit_length(), den.bit_length() - b.den.bit_length()
    re, im = ([(x << s) - (y << t) for x, y in zip(*pair, strict=True)] for pair in ((a.re, b.re), (a.im, b.im)))
    return Matrix(a.rows, a.cols, re, im, den)


def signed_square(t: Matrix, plus: int) -> Matrix:
    """UU* − VV*, exactly, where U is the first `plus` columns of t and V is the rest."""
    n, bits, signs = t.rows, t.bits() + 1, [1] * plus + [-1] * (t.cols - plus)

    def products(left: list[int], right: list[int]) -> list[list[int]]:
        rows = [slice(i, i + t.cols) for i in range(0, len(left), t.cols)]
        return _dots([left[row] for row in rows], [list(map(mul, right[row], signs)) for row in rows], bits)

    re, im = products(t.re, t.re), [[0] * n] * n
    if any(t.im):
        # (x + iy)(u − iv) has the real part xu + yv and the imaginary part (x + y)(u − v) − xu + yv.
        second, mixed = products(t.im, t.im), products(list(map(add, t.re, t.im)), list(map(sub, t.re, t.im)))
        im = [list(map(add, map(sub, c, a), b)) for a, b, c in zip(re, second, mixed, strict=True)]
        re = [list(map(add, a, b)) for a, b in zip(re, second, strict=True)]
    cells = range(n)
    real = [re[i][j] if j <= i else re[j][i] for i in cells for j in cells]
    return Matrix(n, n, real, [im[i][j] if j <= i else -im[j][i] for i in cells for j in cells], t.den**2)


def _dots(left: list[list[int]], right: list[list[int]], bits: int) -> list[list[int]]:
    """left[i] · right[j] for j ≤ i at least, given entries of at most `bits` bits.

    Short entries of several rows are packed into one long integer, in slots that no dot product can overflow.
    """
    n, length = len(left), len(left[0])
    group, width = 64 if bits <= 150 else 1, 2 * bits + length.bit_length() + 1
    half, mask = 1 << width - 1, (1 << width) - 1
    dots: list[list[int]] = [[] for _ in left]
    for i, row in enumerate(left):
        limits.spend(length * (i // group + 2), sum(map(int.bit_length, row)) // length, width * min(group, n))
    for start in range(0, n, group):
        rows = right[start : start + group]
        shifts = range(0, width * len(rows), width)
        packed = [sum(map(int.__lshift__, column, shifts)) for column in zip(*rows, strict=True)]
        bias = sum(half << shift for shift in shifts)
        for i in range(start, n):
            total = sum(map(mul, left[i], packed), bias)
            dots[i] += [(total >> shift & mask) - half for shift in shifts]
    return dots


def _product(states: list[Matrix], places: int) -> Matrix:
    """The Kronecker product, with each factor and each partial product rounded down to `places` binary places."""
    rows = [[(1 << places, 0)]]
    for state in states:
        n = state.rows
        limits.spend(2 * n * n, places, state.den.bit_length())
        parts = [[(x << places) // state.den for x in part] for part in (state.re, state.im)]
        entries = list(zip(*parts, strict=True))
        rows = [
            [((x * u - y * v) >> places, (x * v + y * u) >> places) for x, y in row for u, v in entries[i : i + n]]
            for row in rows
            for i in range(0, n * n, n)
        ]
    re, im = ([entry[part] for row in rows for entry in row] for part in (0, 1))
    return Matrix(len(rows), len(rows), re, im, 1 << places)
