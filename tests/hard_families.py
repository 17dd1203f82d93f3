"""Seeded instances that strain Algorithm 1: singular states, rare errors, many scales, and up to 10^12 copies."""

from fractions import Fraction

from families import gram, probs, random_site, random_vectors

from prodtd_ref.arithmetic.exact import Exact
from prodtd_ref.instance import Instance, Site


def mixed(a, b, weight):
    """(1 − weight)·a + weight·b."""
    mine, theirs = b.den * (weight.denominator - weight.numerator), a.den * weight.numerator
    re, im = ([x * mine + y * theirs for x, y in zip(*pair, strict=True)] for pair in ((a.re, b.re), (a.im, b.im)))
    return Exact.of(a.size, re, im, a.den * b.den * weight.denominator)


def state(rng, size, rank=None):
    return gram(random_vectors(rng, size, rank or rng.randint(1, size)))


def leak(rng, size, rate, copies=1):
    """A state of low rank, and the same with a rare error. The bounds on h bind if copies · rate is small."""
    base = state(rng, size, max(1, size // 3))
    return Site(base, mixed(base, state(rng, size, size), rate), copies)


def hard_pair(rng, size, digits):
    """Two states at a distance of about 10^-digits."""
    rate = Fraction(rng.randint(1, 9), 10 ** (digits + 1))
    kind = rng.choice(["turn", "leak", "turn and leak", "graded", "graded", "diagonal", "orthogonal"])
    if kind == "turn":
        site = random_site(rng, size, rng.randint(1, size), 10**digits)
        return site.rho, site.sigma
    if kind == "leak":
        base = state(rng, size)
        return base, mixed(base, state(rng, size), rate)
    if kind == "turn and leak":
        site = random_site(rng, size, rng.randint(1, size - 1), 10 ** rng.randint(digits // 2, digits))
        return site.rho, mixed(site.sigma, state(rng, size), rate)
    if kind == "graded":
        base = state(rng, size, 1)
        for _ in range(rng.randint(0, 4)):
            base = mixed(base, state(rng, size, 1 + size // 8), Fraction(1, 10 ** rng.randint(1, digits + 2)))
        return mixed(base, state(rng, size), rate), mixed(base, state(rng, size), rate / 10 ** rng.randint(0, 3))
    if kind == "diagonal":
        tails = [[rate * rng.choice([0, 1, 500, 999]) / (1000 * size) for _ in range(size - 1)] for _ in range(2)]
        return tuple(probs(1 - sum(tail), *tail) for tail in tails)
    first, last = probs(1, *[0] * (size - 1)), probs(*[0] * (size - 1), 1)
    return first, last if digits < 3 else mixed(first, last, rate)


def hard_sites(rng, sizes, powers=(0, 0, 1, 2, 4, 6, 9, 12, 12), counts=(1, 1, 2, 3, 5)):
    """The differing sites of one instance. The distances are often near 1/copies, where head and tail compete."""
    power = rng.choice(powers)
    digits = rng.choice([0, 1, 3, max(power - 1, 0), power, power, power + 1, power + 3, 2 * power, 40, 300])
    sites = [
        Site(
            *hard_pair(rng, rng.choice(sizes), digits + rng.choice([0, 0, 0, 1, 4])),
            rng.choice([10**power, 10**power, rng.randint(1, 10**power), 1]),
        )
        for _ in range(rng.choice(counts))
    ]
    return Instance(tuple(sites)).differing() or hard_sites(rng, sizes, powers, counts)
