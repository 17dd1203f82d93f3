"""The rule `harmonic`. A floating number is its pair (m, x)."""

from fractions import Fraction
from math import isqrt, prod

from .trees import groups, members, outcomes_of, root_of
from .values import diagonal, norm, star, witness

TWO = Fraction(2)


def _value(y):
    return y[0] * TWO ** y[1]


def _times(*factors):
    return prod(m for m, _ in factors), sum(x for _, x in factors)


def harmonic(sites, step, checks):
    b = step["bits"]

    def down(y, power=1):
        """↓y, or with the power 2, ↓√y."""
        x = (y.numerator.bit_length() - y.denominator.bit_length()) // power - b - 2
        while y >= TWO ** (power * (x + b)):
            x += 1
        whole = int(y / TWO ** (power * x))
        return isqrt(whole) if power == 2 else whole, x

    def up(y):
        m, x = down(y)
        return m + 1, x

    def total(terms, rounded):
        top = max(x for _, x in terms)
        return rounded((sum(m // 2 ** (top - x) for m, x in terms) + len(terms) * (rounded is up)) * TWO**top)

    def pooled(triples):
        p, q, g = zip(*triples, strict=True)
        return total(p, up), total(q, up), total(g, down)

    def side(state, u, delta):
        n, c = star(u) @ u, star(u) @ state @ u
        weights = [x.re / y.re for x, y in zip(c.diagonal(), n.diagonal(), strict=True)]
        checks.holds("harmonic.orthogonal", norm(n - diagonal(n.diagonal())) == 0)
        checks.holds("harmonic.support", sum(weights) == 1)
        checks.positive("harmonic.below", c - diagonal(c.diagonal()) * (1 - delta))
        checks.positive("harmonic.above", diagonal(c.diagonal()) * (1 + delta) - c)
        return list(zip(weights, u.T, strict=True))

    def leaf(node):
        if "k" not in node:
            outcomes = [(up(p), up(q), down(p * q, 2)) for p, q in outcomes_of(sites[node["site"]]) if p * q]
            return list(map(pooled, members(node["pools"], outcomes)))
        site, delta, outcomes = sites[node["site"]], TWO ** -node["k"], []
        first, second = side(site.rho, witness(node["u"]), delta), side(site.sigma, witness(node["v"]), delta)
        for lam, u in first:
            for mu, v in second:
                if o := (star(u) @ v).square() / ((star(u) @ u).re * (star(v) @ v).re):
                    p, q = (_times(up((1 + delta) * weight), up(o)) for weight in (lam, mu))
                    outcomes.append((p, q, _times(down((1 - delta) * lam, 2), down((1 - delta) * mu, 2), down(o))))
        return list(map(pooled, members(node["pools"], outcomes)))

    def merge(left, right, node):
        return [pooled([list(map(_times, x, y)) for x, y in pairs]) for pairs in groups(node["pools"], left, right)]

    triples, uses = root_of(step["nodes"], leaf, merge)
    for index, site in enumerate(sites):
        checks.holds("harmonic.copies", uses[index] == site.copies)

    def at(gamma):
        """c, and each triple's p, q, g, d₋ and d₊, as numbers."""
        c = down(gamma)
        ends = [[total([p, _times(c, q)], rounded) for rounded in (down, up)] for p, q, _ in triples]
        return _value(c), [[_value(y) for y in (*triple, *pair)] for triple, pair in zip(triples, ends, strict=True)]

    for gamma in map(Fraction, step.get("gammas", ())):
        c, pools = at(gamma)
        yield "line", gamma, _value(total([down(c * g**2 / most) for _, _, g, _, most in pools], down))
    for point in step.get("points", ()):
        (c, pools), s = at(Fraction(point["gamma"])), Fraction(point["s"])
        a = total([up(p * (c * q) ** 2 / least**2) for p, q, _, least, _ in pools], up)
        other = total([up(q * p**2 / least**2) for p, q, _, least, _ in pools], up)
        yield "point", _value(a) / s, _value(other) / (1 - s)
