"""Seeded exact states for property tests."""

from fractions import Fraction

from prodtd_ref.arithmetic.exact import Exact
from prodtd_ref.instance import Site


def gram(vectors):
    """The state Σ vv* / Σ v*v, for vectors given as lists of (re, im) integer pairs."""
    n = len(vectors[0])
    cells = [(i, j) for i in range(n) for j in range(n)]
    re = [sum(v[i][0] * v[j][0] + v[i][1] * v[j][1] for v in vectors) for i, j in cells]
    im = [sum(v[i][1] * v[j][0] - v[i][0] * v[j][1] for v in vectors) for i, j in cells]
    return Exact.of(n, re, im, sum(re[:: n + 1]))


def random_vectors(rng, size, rank):
    return [
        [(rng.randint(1, 99), rng.randint(-99, 99))]
        + [(rng.randint(-99, 99), rng.randint(-99, 99)) for _ in range(size - 1)]
        for _ in range(rank)
    ]


def random_site(rng, size=2, rank=None, closeness=10, copies=1):
    """Two complex, noncommuting states of the given rank, at a distance of about 1/closeness."""
    base, nudge = (random_vectors(rng, size, rank or size) for _ in range(2))
    moved = [
        [(x * closeness + u, y * closeness + v) for (x, y), (u, v) in zip(a, b, strict=True)]
        for a, b in zip(base, nudge, strict=True)
    ]
    return Site(gram(base), gram(moved), copies)


def bloch(x, y, z):
    x, y, z = (Fraction(str(value)) for value in (x, y, z))
    zero = Fraction(0)
    return Exact.of_fractions(2, [(1 + z) / 2, x / 2, x / 2, (1 - z) / 2], [zero, -y / 2, y / 2, zero])


def probs(*values):
    n = len(values)
    re = [Fraction(str(values[i])) if i == j else Fraction(0) for i in range(n) for j in range(n)]
    return Exact.of_fractions(n, re, [Fraction(0)] * n**2)


def turned(length, tangent, copies=1):
    """A qubit of this Bloch length, turned out of the real plane by the angle 2·arctan(tangent)."""
    r, t = Fraction(length), Fraction(tangent)
    sine, cosine = 2 * t / (1 + t * t), (1 - t * t) / (1 + t * t)
    return Site(bloch(0, 0, r), bloch(r * sine * 3 / 5, r * sine * 4 / 5, r * cosine), copies)
