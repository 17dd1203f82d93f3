"""Move s kets into dimension 2s or less, with exactly the same inner products.

Elimination writes their Gram matrix as Σ cⱼ*cⱼ/Nⱼ, with rows cⱼ of Gaussian integers. √Nⱼ is seldom rational.
But Nⱼ = |z|² + |w|² by Lagrange's theorem, so the two rows z·cⱼ/Nⱼ and w·cⱼ/Nⱼ serve as well as cⱼ/√Nⱼ would.
"""

from collections.abc import Iterator
from math import gcd, isqrt, lcm
from typing import Any, NamedTuple

from flint import fmpz

from .exact import Exact
from .structured import Ket, Mixture

# The common denominator of the new kets grows as s². Past this many bits, a site is left at its full dimension.
MOST_BITS = 32_000


class Reduction(NamedTuple):
    """Kets over the denominator `den`, with the inner products of the kets of a site's two states."""

    rho: Mixture
    sigma: Mixture
    den: int

    def spelled(self) -> dict[str, Any]:
        return {side: [ket.spelled(self.den) for ket in getattr(self, side).kets] for side in ("rho", "sigma")}


def reduction(rho: Exact, sigma: Exact) -> Reduction | None:
    """None unless both states are held by kets, and the dimension falls by half or more."""
    if not (isinstance(rho, Mixture) and isinstance(sigma, Mixture)):
        return None
    kets = rho.kets + sigma.kets
    count, length = len(kets), max(rho.total, sigma.total).bit_length()
    if 4 * count > rho.size or count * (count + 1) // 2 * length > MOST_BITS:
        return None
    rows = list(_eliminated([[u.dot(v) for v in kets] for u in kets]))
    den, factor = lcm(*(norm for _, norm in rows)), []
    for row, norm in rows:
        a, b, c, d = (root * (den // norm) for root in four_squares(norm))
        factor += [[(p * x - q * y, p * y + q * x) for x, y in row] for p, q in ((a, b), (c, d))]
    common = gcd(den, *(part for row in factor for entry in row for part in entry))
    small = [Ket(*(tuple([row[k][part] // common for row in factor]) for part in (0, 1))) for k in range(count)]
    return Reduction(Mixture(small[: len(rho.kets)]), Mixture(small[len(rho.kets) :]), den // common)


def _eliminated(gram: list[list[tuple[int, int]]]) -> Iterator[tuple[list[tuple[int, int]], int]]:
    """Each cⱼ with its Nⱼ, by Bareiss's method. A ket in the span of the earlier ones gives none."""
    previous = 1
    for j in range(len(gram)):
        top, pivot = gram[j], gram[j][j][0]
        if pivot:
            yield top, pivot * previous
            gram = [
                [
                    ((pivot * p - x * u - y * v) // previous, (pivot * q - x * v + y * u) // previous)
                    for (p, q), (u, v) in zip(row, top, strict=True)
                ]
                for row, (x, y) in zip(gram, top, strict=True)
            ]
            previous = pivot


def four_squares(n: int) -> tuple[int, int, int, int]:
    """Integers whose squares add up to n > 0. The first two are nearly the largest, so the rest is short."""
    shift = ((n & -n).bit_length() - 1) // 2
    n >>= 2 * shift
    # A rest of 1 modulo 4 needs so many of a and b to be odd.
    odd = n % 4 - 1
    for a in range(isqrt(n), -1, -1):
        if a % 2 > odd or odd - a % 2 > 1:
            continue
        most = isqrt(n - a * a)
        for b in range(most - (most + a + odd) % 2, -1, -2):
            if pair := _two_squares(n - a * a - b * b):
                return a << shift, b << shift, pair[0] << shift, pair[1] << shift
    raise ArithmeticError("no sum of four squares was found")


def _two_squares(n: int) -> tuple[int, int] | None:
    """For n = 1 modulo 4, if it is a square or a prime. Euclid's algorithm on a root of −1 stops at the answer."""
    if isqrt(n) ** 2 == n:
        return isqrt(n), 0
    if not fmpz(n).is_probable_prime():
        return None
    larger, c = n, int(fmpz(n - 1).sqrtmod(n))
    while c * c > n:
        larger, c = c, larger % c
    return c, isqrt(n - c * c)
