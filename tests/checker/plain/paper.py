"""The rule `paper`."""

from fractions import Fraction
from itertools import count

import numpy as np

from .values import down, from_parts, identity, integers, lower, norm, root_down, trace, up, upper

BETA, THETA, HALF = Fraction(1, 1000), 4 + 4 * Fraction("0.693148"), Fraction(1, 2)


def _packed(text, size):
    e, *entries = integers(text)
    z = np.array(entries, dtype=object)
    z = np.diag(z) if len(z) == size else z.reshape(size, size)
    return from_parts((z + z.T).flat, (z - z.T).flat, size, 2 ** (e + 1))


def _largest(a):
    return max(max(abs(z.re), abs(z.im)) for z in a.flat)


def parameters(sites):
    n, scale = sum(site.copies for site in sites), max(_largest(site.rho - site.sigma) for site in sites) / 2
    tau = scale / (2000 * n)
    named = {"L": scale, "tau": tau, "mu": tau / max(len(site.rho) for site in sites), "eta": BETA * scale / 40}
    return n, next(p for p in count() if 2**p >= 16 * n / (BETA * scale**2)), named


def _product(factors, sites, rounded, bits):
    total = Fraction(1)
    for factor, site in zip(factors, sites, strict=True):
        power = y = min(max(factor, 0), 1)
        for digit in f"{site.copies:b}"[1:]:
            power = rounded(power * power, bits)
            if digit == "1":
                power = rounded(power * y, bits)
        total = rounded(total * power, bits)
    return total


def paper(sites, step, checks):
    n, p, named = parameters(sites)
    scale, tau, mu, eta = named.values()
    close = all(abs(Fraction(step[key]) - x) <= x / 10**6 for key, x in named.items())
    checks.holds("paper.parameters", step["p"] == p and close)
    bits, radius = p + 2 * n.bit_length() + 64, Fraction(1, 2**p)
    lows, highs, terms = [], [], []
    for index, (site, given) in enumerate(zip(sites, step["sites"], strict=True)):
        size, delta = len(site.rho), Fraction(1, 2 ** given["k"])
        one = identity(size)
        t, omega, x, a, s, h = (_packed(given[key], size) for key in ("T", "omega", "x", "a", "S", "h"))
        rho, sigma = (state * (1 - tau) + one * (tau / size) for state in (site.rho, site.sigma))
        low, high = down((1 - delta) * trace(rho @ t), bits), up((1 + delta) * trace(rho @ t), bits)
        w, length = high - low, up(norm(x), bits)
        e_omega = up(norm(omega * (2 * (1 + low)) - (rho + sigma + rho @ t + t @ rho)) / 2, bits)
        e_omega += w + up(delta * trace(t), bits)
        e_x = up(2 * norm(x * ((1 + low) / 2) - (rho - sigma)), bits) + up(w * length, bits)
        a = a - one * trace(omega @ a)
        checks.positive("paper.transport", t)
        checks.positive("paper.fidelity-lower", sigma - t @ rho @ t * (1 - delta) ** 2)
        checks.positive("paper.fidelity-upper", t @ rho @ t * (1 + delta) ** 2 - sigma)
        checks.at_most("paper.precision", 2 * w, radius)
        checks.holds("paper.omega-trace", trace(omega) == 1)
        checks.positive("paper.omega-floor", omega - one * (mu / 8))
        checks.holds("paper.x-trace", trace(x) == 0)
        if index == step["largest"]:
            checks.at_most("paper.x-size", scale / 2, 2 * _largest(x))
        checks.positive("paper.primal-s", s)
        checks.positive("paper.primal-r", x + s - (omega @ a + a @ omega) * HALF)
        checks.positive("paper.dual-upper", one - h)
        checks.positive("paper.dual-lower", one + h)
        tail, variance = up(trace(omega @ a @ a), bits), up(trace(omega @ h @ h) - trace(omega @ h) ** 2, bits)
        found = length, e_omega, e_x, tail, variance, 2 * up(trace(s), bits), down(trace(h @ x), bits)
        terms.append([site.copies * term for term in found])
        lows.append(low)
        highs.append(high)
    length, e_omega, e_x, tail, variance, head, dual = map(sum, zip(*terms, strict=True))
    primal = Fraction(step["t"]) + head
    checks.at_most("paper.telescoping", length * e_omega + e_x, eta)
    checks.at_most("paper.primal-cone", tail, Fraction(step["t"]) ** 2)
    checks.at_most("paper.dual-variance", variance, 1)
    checks.at_most("paper.gap", primal - dual, BETA * scale / 8)

    delta_hat = 1 - _product([f - radius for f in lows], sites, down, bits)
    g_hat = _product([up((1 + f + radius) / 2, bits) for f in lows], sites, up, bits)
    least, most = _product(lows, sites, down, bits), _product(highs, sites, up, bits)
    first_order = _product([down((1 + f) / 2, bits) for f in lows], sites, down, bits) * (dual / THETA - eta)
    root = root_down(1 - least**2, bits) + Fraction(1, 2**bits)
    yield lower(max(2 * scale, 1 - most, first_order / 6, first_order / 2 - 2 * (1 - least)))
    yield upper(min(1, scale / 1000 + min(root, 2 * (1 - least) + g_hat * (primal + eta) / 2)))
    yield "output", Fraction(10583, 100000) * (4 * delta_hat + g_hat * (primal + eta))
