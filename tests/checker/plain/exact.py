"""The rules `pure`, `dense` and `schur-weyl`."""

from fractions import Fraction
from math import comb

import numpy as np

from .values import (
    as_complex,
    diagonal,
    down,
    each,
    entries_down,
    identity,
    lower,
    norm,
    outer,
    root_down,
    root_up,
    star,
    trace,
    up,
    upper,
    witness,
)


def pure(sites, step, checks):
    if "orthogonal" in step:
        site = sites[step["orthogonal"]]
        checks.holds("pure.orthogonal", trace(site.rho @ site.sigma) == 0)
        yield from (lower(1), upper(1))
        return
    for site in sites:
        for state in (site.rho, site.sigma):
            checks.holds("pure.states", trace(state @ state) == 1)
    bits = step["bits"]
    least, most = (_overlap(sites, bits, rounded) for rounded in (down, up))
    yield from (lower(root_down(1 - most, bits)), upper(root_up(1 - least, bits)))
    for line in step.get("lines", ()):
        gamma, e = Fraction(line["gamma"]), Fraction(line["e"])
        checks.at_most("pure.line-root", 2 * e, 1 + gamma)
        checks.at_most("pure.line", e * (1 + gamma - e), gamma * least)
        yield "line", gamma, e
    for point in step.get("points", ()):
        a, b = Fraction(point["alpha"]), Fraction(point["beta"])
        c = most - a * (1 - b) - b * (1 - a)
        checks.holds("pure.point", a <= 1 and b <= 1 and (c <= 0 or c**2 <= 4 * a * b * (1 - a) * (1 - b)))
        yield "point", a, b


def _overlap(sites, bits, rounded):
    product = Fraction(1)
    for site in sites:
        t = rounded(trace(site.rho @ site.sigma), bits)
        for digit in reversed(f"{site.copies:b}"):
            if digit == "1":
                product = rounded(product * t, bits)
            t = rounded(t * t, bits)
    return product


def _split(x, split):
    """v and |E| + ω."""
    t, p = witness(split["columns"]), split["plus"]
    gram = star(t) @ t
    overlaps = sum(norm(np.delete(gram[j], j)) for j in range(p))
    return trace(outer(t[:, :p])), norm(x - outer(t[:, :p]) + outer(t[:, p:])) + overlaps


def _passed(sigma, split, places):
    """w."""
    t = witness(split["columns"])
    columns = [(t[:, j], norm(star(t[:, j : j + 1]) @ t)) for j in range(split["plus"])]
    return sum(down((star(column) @ sigma @ column).re / c, places) for column, c in columns if c)


def _facts(step, value, w, r):
    gamma, slack = Fraction(step.get("gamma", 1)), Fraction(step["slack"])
    yield from (("line", gamma, 1 - value - slack), ("cap", gamma, 1 - value + slack))
    if "gamma" in step:
        yield "point", 1 - value + slack - gamma * (w - r), w + r


def dense(sites, step, checks):
    factors = [site for site in sites for _ in range(site.copies)]
    places = 2 * step["split"]["columns"]["bits"] + 16
    rho = sigma = identity(1)
    for site in factors:
        rho = entries_down(np.kron(rho, entries_down(site.rho, places)), places)
        sigma = entries_down(np.kron(sigma, entries_down(site.sigma, places)), places)
    gamma, k, unit = Fraction(step.get("gamma", 1)), len(factors), Fraction(len(rho) ** 2, 2**places)
    value, error = _split(rho - sigma * gamma, step["split"])
    checks.at_most("dense.slack", error + 5 * (1 + gamma) * k * unit, Fraction(step["slack"]))
    yield from _facts(step, value, _passed(sigma, step["split"], places), (5 * k + 1) * unit)


def _determinant(a):
    return (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]).re


def _cut(x, digits):
    if x == 0:
        return x
    scale = Fraction(2) ** (digits + x.denominator.bit_length() - x.numerator.bit_length())
    while x * scale >= 2**digits:
        scale /= 2
    return int(x * scale) / scale


def _powers(f, x, least, count, digits):
    """{e: f·xᵉ} from the least exponent up."""
    square = x
    for digit in reversed(f"{least:b}"):
        if digit == "1":
            f = _cut(f * square, digits)
        square = _cut(square * square, digits)
    found = {least: f}
    for e in range(least + 1, least + count):
        found[e] = _cut(found[e - 1] * x, digits)
    return found


def _weights(parameters, copies, k, size, p):
    """The matrix of the q(i, j)."""
    n, digits = copies - 2 * k, 2 * p + copies.bit_length() + 8
    m, a, u, delta = (_cut(x, digits) for x in (Fraction(comb(copies, k) * (n + 1), copies - k + 1), *parameters))
    of_a = _powers(m, a, copies - k - size + 1, size, digits)
    of_u, of_delta = _powers(Fraction(1), u, 0, size, digits), _powers(Fraction(1), delta, k, size, digits)
    q = np.full((size, size), Fraction(0))
    for i in range(size):
        for j in range(i + 1):
            powers = of_a[copies - k - i] * of_u[i - j] * of_delta[k + j]
            q[i, j] = down(powers * comb(n - j, i - j) * comb(i, j), 2 * p)
    return q


def schur_weyl(sites, step, checks):
    checks.holds("schur-weyl.site", len(sites) == 1 and len(sites[0].rho) == 2)
    (rho, sigma, copies), w, p = sites[0], witness(step["frame"]), step["bits"]
    checks.holds("schur-weyl.frame", norm(w) > 0)
    top, a = (trace(star(w) @ state @ w) / trace(star(w) @ w) for state in (rho, sigma))
    delta = _determinant(sigma) / a if a else Fraction(1)
    gamma = Fraction(step.get("gamma", 1))
    value = errors = alpha = beta = t = z = Fraction(0)
    for block in step["blocks"]:
        k, size = block["k"], block["size"]
        first = diagonal(_weights((top, Fraction(0), 1 - top), copies, k, size, p).diagonal())
        q = _weights((a, 1 - a - delta, delta), copies, k, size, p)
        g = each(lambda x: as_complex(root_down(x, p)), q)
        found = _split(first - outer(g) * gamma, block["split"]) if "split" in block else (0, trace(first))
        z += _passed(outer(g), block["split"], 2 * p) if "split" in block else 0
        value, errors = value + found[0], errors + found[1]
        alpha, beta, t = alpha + trace(first), beta + q.sum(), t + size * (size + 1) // 2
    moved = 2 * root_up(1 - beta, p) + 2 * root_up(t / 4**p, p)
    turned = root_up(copies**2 * (top * (1 - top) - _determinant(rho)), p)
    checks.at_most("schur-weyl.slack", errors + (1 - alpha) + gamma * moved + turned, Fraction(step["slack"]))
    yield from _facts(step, value, z, moved + t / 4**p)
