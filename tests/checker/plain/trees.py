"""The rules `branches` and `measurement`, in the plain form."""

from collections import Counter
from fractions import Fraction
from itertools import chain, product

import numpy as np

from .values import (
    Complex,
    down,
    each,
    entries_down,
    identity,
    integers,
    lower,
    norm,
    outer,
    root_down,
    star,
    trace,
    up,
    witness,
)


def root_of(nodes, leaf, merge):
    """The root's value, and each site's uses."""
    values, uses = [], []
    for node in nodes:
        if "site" in node:
            value, used = leaf(node), Counter([node["site"]])
        else:
            left, right = -node["left"], -node["right"]
            value, used = merge(values[left], values[right], node), uses[left] + uses[right]
        values.append(value)
        uses.append(used)
    return values[-1], uses[-1]


def groups(grouping, left, right):
    """The pairs of each group."""
    if isinstance(grouping, str):
        numbers = integers(grouping)
    else:
        labels = product(integers(grouping["left"]), integers(grouping["right"]))
        numbers = [sum(cut <= a + b for cut in integers(grouping["cuts"])) for a, b in labels]
    pairs = list(zip(numbers, product(left, right), strict=True))
    return [[pair for number, pair in pairs if number == group] for group in range(max(numbers) + 1)]


def outcomes_of(site):
    return [(p.re, q.re) for p, q in zip(site.rho.diagonal(), site.sigma.diagonal(), strict=True)]


def members(pools, outcomes):
    numbered = list(zip(integers(pools), outcomes, strict=True))
    return [[x for k, x in numbered if k == group] for group in sorted({k for k, _ in numbered})]


def joint(e, other, bits):
    return e + other + up(e * other, bits)


def _pooled(left, right, grouping, bits):
    return [
        tuple(rounded(sum(x[k] * y[k] for x, y in pairs), bits) for k, rounded in enumerate((up, up, down)))
        for pairs in groups(grouping, left, right)
    ]


def branches(sites, step, checks):
    bits = step["bits"]

    def diagonal_leaf(node):
        outcomes = outcomes_of(sites[node["site"]])
        if "shares" in node:
            both = [(p, q, s.re, t.re) for (p, q), (s, t) in zip(outcomes, witness(node["shares"]).T, strict=True)]
            outcomes = [(s * p, t * q) for p, q, s, t in both] + [((1 - s) * p, (1 - t) * q) for p, q, s, t in both]
        terms = [(up(p, bits), up(q, bits), root_down(p * q, bits)) for p, q in outcomes]
        return [tuple(map(sum, zip(*pool, strict=True))) for pool in members(node["pools"], terms)], 0

    def leaf(node):
        if "pools" in node:
            return diagonal_leaf(node)
        site, a, b = sites[node["site"]], witness(node["a"]), witness(node["b"])
        unit, triples = node["a"]["bits"] + node["b"]["bits"], []
        for x, y in zip(a.T, b.T, strict=True):
            g = down(root_down((star(x) @ y).square(), unit), bits)
            triples.append((up((star(x) @ x).re, bits), up((star(y) @ y).re, bits), g))
        return triples, up(norm(site.rho - outer(a)) + norm(site.sigma - outer(b)), bits)

    def merge(left, right, node):
        return _pooled(left[0], right[0], node["pools"], bits), joint(left[1], right[1], bits)

    (triples, e), uses = root_of(step["nodes"], leaf, merge)
    for index, site in enumerate(sites):
        checks.holds("branches.copies", uses[index] == site.copies)
    for gamma in map(Fraction, step.get("gammas", [1])):
        roots = [root_down((p + gamma * q) ** 2 - 4 * gamma * g**2, bits) + Fraction(1, 2**bits) for p, q, g in triples]
        yield "line", gamma, (1 + gamma - sum(roots) - max(1, gamma) * e) / 2


def measurement(sites, step, checks):
    bits = step["bits"]

    def instrument(node):
        stack = witness(node["kraus"])
        checks.positive("measurement.kraus", identity(stack.shape[1]) - star(stack) @ stack)
        return np.split(stack, len(stack) // node["memory"])

    def stored(labels, e):
        real = [[entries_down(each(lambda z: Complex(z.re), x), bits) for x in pair] for pair in labels]
        return real, e + Fraction(2 * len(labels[0][0]) ** 2 * len(labels), 2**bits)

    def leaf(node):
        site = sites[node["site"]]
        if "pools" in node:
            pools = members(node["pools"], outcomes_of(site))
            return stored([[identity(1) * sum(side) for side in zip(*pool, strict=True)] for pool in pools], 0)
        labels = [[k @ state @ star(k) for state in (site.rho, site.sigma)] for k in instrument(node)]
        return stored(labels, sum(up(sum(abs(z.im) for z in x.flat), bits) for pair in labels for x in pair))

    def merge(left, right, node):
        pools = groups(node["pools"], left[0], right[0])
        labels = [[sum(np.kron(x[side], y[side]) for x, y in pairs) for side in (0, 1)] for pairs in pools]
        if "kraus" in node:
            found = groups(node["outcomes"], labels, instrument(node))
            labels = [[sum(k @ x[side] @ star(k) for x, k in pairs) for side in (0, 1)] for pairs in found]
        return stored(labels, joint(left[1], right[1], bits))

    (labels, e), uses = root_of(step["nodes"], leaf, merge)
    yield from tested(sites, step, checks, labels, e, uses)


def tested(sites, step, checks, labels, e, uses):
    """The root of `measurement`, in either form."""
    for index, site in enumerate(sites):
        checks.at_most("measurement.copies", uses[index], site.copies)
    one, order = identity(len(labels[0][0])), integers(step.get("order", ""))
    tests = [[witness(effect) for effect in listed] for listed in (step["effects"], *step.get("tests", ()))]
    for m in chain(*tests):
        checks.positive("measurement.effect-positive", m)
        checks.positive("measurement.effect-bounded", one - m)
    yield lower(sum(trace(m @ (x - y)) for m, (x, y) in zip(tests[0], labels, strict=True)) - e)
    tests += [[one * int(label in order[: end + 1]) for label in range(len(labels))] for end in range(len(order))]
    for effects in tests:
        x, y = (sum(trace(m @ pair[side]) for m, pair in zip(effects, labels, strict=True)) for side in (0, 1))
        yield "point", 1 - x + e, y + e
