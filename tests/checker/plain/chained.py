"""The rules `branches` and `measurement`, in the chained form."""

from fractions import Fraction
from itertools import product

import numpy as np

from .trees import groups, joint, root_of, tested
from .values import Complex, diagonal, each, entries_down, identity, integers, norm, outer, star, trace, up, witness


def _rounded(labels, e, bits):
    def cleared(z):
        return Complex(z.re) if abs(z.im) * 2**bits <= 4 else z

    stored = [[each(cleared, entries_down(w, bits)) for w in blocks] for blocks in labels]
    for blocks in stored:
        for w in blocks[:2]:
            for i, j in zip(*np.triu_indices(len(w), 1), strict=True):
                w[i, j] = w[j, i].conjugate()
    return stored, e + Fraction(sum(6 * w.size for blocks in stored for w in blocks), 2**bits)


def _root(step, checks, blocks_of):
    """((labels, e, r), uses). `blocks_of` gives a leaf's blocks and its r."""
    bits, instruments = step["bits"], []
    for given in step["instruments"]:
        stack = witness(given["kraus"])
        checks.positive(f"{step['rule']}.kraus", identity(stack.shape[1]) - star(stack) @ stack)
        instruments.append(np.split(stack, len(stack) // given["memory"]))

    def merge(left, right, node):
        operators = list(zip(instruments[node["instrument"]], integers(node["shifts"]), strict=True))
        placed, indices = [], (range(len(left[0])), range(len(right[0])))
        pool = {(i, j): i + j for i, j in product(*indices)}
        if "pools" in node:
            pool = {pair: number for number, pairs in enumerate(groups(node["pools"], *indices)) for pair in pairs}
        for (i, first), (j, second), (k, shift) in product(enumerate(left[0]), enumerate(right[0]), operators):
            blocks = [k @ np.kron(w, other) @ star(k) for w, other in zip(first, second, strict=True)]
            placed.append((pool[i, j] + shift, blocks))
        group = integers(node["labels"]) if "labels" in node else range(max(position for position, _ in placed) + 1)
        labels = [[w * 0 for w in placed[0][1]] for _ in range(max(group) + 1)]
        for position, blocks in placed:
            labels[group[position]] = [x + y for x, y in zip(labels[group[position]], blocks, strict=True)]
        return *_rounded(labels, joint(left[1], right[1], bits), bits), joint(left[2], right[2], bits)

    def leaf(node):
        blocks, r = blocks_of(node)
        value = *_rounded([blocks], 0, bits), r
        return merge(([[identity(1)] * len(blocks)], 0, 0), value, node) if "instrument" in node else value

    return root_of(step["nodes"], leaf, merge)


def measurement(sites, step, checks):
    (labels, e, _), uses = _root(step, checks, lambda node: (sites[node["site"]][:2], 0))
    yield from tested(sites, step, checks, labels, e, uses)


def branches(sites, step, checks):
    def blocks_of(node):
        site, a, b = sites[node["site"]], witness(node["a"]), witness(node["b"])
        checks.at_most("branches.weight", trace(outer(a)), 1)
        checks.at_most("branches.weight", trace(outer(b)), 1)
        r = up(norm(site.rho - outer(a)) + norm(site.sigma - outer(b)), step["bits"])
        return [star(a) @ a, star(b) @ b, star(a) @ b], r

    (labels, e, r), uses = _root(step, checks, blocks_of)
    for index, site in enumerate(sites):
        checks.holds("branches.copies", uses[index] == site.copies)
    for line in step["lines"]:
        gamma, duals, size = Fraction(line["gamma"]), [witness(n) for n in line["duals"]], len(labels[0][0])
        for n in duals:
            checks.positive("branches.dual-rho", diagonal([1] * size + [0] * size) - n)
            checks.positive("branches.dual-sigma", diagonal([0] * size + [gamma] * size) - n)
        total = sum(trace(np.block([[x, c], [star(c), y]]) @ n) for (x, y, c), n in zip(labels, duals, strict=True))
        yield "line", gamma, total - e * max(map(norm, duals)) - max(1, gamma) * r
