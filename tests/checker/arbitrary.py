"""Seeded steps that are well formed and otherwise arbitrary, with so few bits that every rounding shows."""

from fractions import Fraction
from math import prod

import numpy as np
from families import probs, random_site

from prodtd_ref.arithmetic.structured import Diagonal
from prodtd_ref.arithmetic.witness import fixed_matrix, integers
from prodtd_ref.instance import Site


def site(rng, size=None, copies=1, rank=None):
    size = size or rng.choice([2, 2, 3])
    return random_site(rng, size, rank or rng.randint(1, size), rng.choice([1, 3, 30]), copies)


def diagonal_site(rng, size=None, copies=1):
    """The two states differ, and share their first outcome."""
    rest = (size or 3) - 1
    rows = [[first, *(rng.choice([0, 1, 5, rng.randint(1, 999)]) for _ in range(rest))] for first in (1013, 1019)]
    rows[0][-1] += 1
    return Site(*(Diagonal(row, sum(row)) for row in rows), copies)


def floats(state):
    return (np.array(state.re, float) + 1j * np.array(state.im, float)).reshape(state.size, -1) / state.den


def rounded(a, bits, real=False):
    """Towards zero, so that a contraction tends to stay one."""
    re, im = ([int(x * 2**bits) for x in part.flat] for part in (a.real, a.imag))
    return fixed_matrix(re, () if real else im, a.shape[1], bits)


def noise(rng, rows, cols, real=False):
    entries = [complex(rng.uniform(-1, 1), 0 if real else rng.uniform(-1, 1)) for _ in range(rows * cols)]
    return np.array(entries).reshape(rows, cols)


def contraction(rng, rows, cols, real=False):
    left, _, right = np.linalg.svd(noise(rng, rows, cols, real), full_matrices=False)
    return rounded(0.98 * left @ right, rng.randint(7, 12), real)


def effect(rng, size, real):
    basis = np.linalg.qr(noise(rng, size, size, real))[0]
    a = (basis * [rng.choice([0.02, 0.5, 0.98]) for _ in range(size)]) @ basis.conj().T
    return rounded((a + a.conj().T) / 2, rng.randint(8, 12), real)


def factor(rng, state, cols):
    """Nearly an A with AA* = the state."""
    values, vectors = np.linalg.eigh(floats(state))
    mixer = np.linalg.qr(noise(rng, cols, cols))[0][: state.size]
    return rounded(0.99 * (vectors * np.sqrt(abs(values))) @ mixer, rng.randint(5, 9))


def groups(rng, count, most=3):
    """Any map onto 0, 1, …"""
    drawn = [rng.randrange(most) for _ in range(count)]
    return [sorted(set(drawn)).index(x) for x in drawn]


def grouping(rng, rows, cols):
    """In either spelling, with the number of its groups."""
    if rng.randrange(2):
        listed = groups(rng, rows * cols)
        return integers(listed), max(listed) + 1
    left, right = ([rng.randint(-4, 4) for _ in range(count)] for count in (rows, cols))
    sums = sorted({a + b for a in left for b in right})
    cuts = sorted(rng.sample(sums[1:], min(len(sums) - 1, rng.randint(1, 3))))
    unreached = [sums[-1] + 1] * rng.randint(not cuts, 2)
    return {"left": integers(left), "right": integers(right), "cuts": integers(cuts + unreached)}, len(cuts) + 1


def tree(rng, leaf, merge, site=site):
    """Sites, the nodes of a tree that uses each copy once, and the root's shape. Both functions give (node, shape)."""
    plan = rng.choice([[0], [0, (0, 0)], [0, 1, (1, 0)], [0, (0, 0), (0, 1)], [0, (0, 0), 1, (1, 2)]])
    copies = {1: [1], 2: [2], 3: [1, 1] if 1 in plan else [3], 4: [2, 1]}[len(plan)]
    sites = [site(rng, 2 if sum(copies) > 2 else None, count) for count in copies]
    nodes, shapes = [], []
    for index, part in enumerate(plan):
        if isinstance(part, int):
            node, shape = leaf(sites[part])
            nodes.append({"site": part} | node)
        else:
            node, shape = merge(shapes[part[0]], shapes[part[1]])
            nodes.append({"left": index - part[0], "right": index - part[1]} | node)
        shapes.append(shape)
    return sites, nodes, shapes[-1]


def gamma(rng):
    return rng.choice(["1", "1/3", "7/3", "0.02", "41", "9/8"])


def maybe(rng, **fields):
    return {key: value for key, value in fields.items() if rng.randrange(3)}


def split(rng, size):
    cols, real = rng.randint(1, size), rng.random() < 0.2
    return {"columns": rounded(noise(rng, size, cols) / 3, rng.randint(0, 6), real), "plus": rng.randint(0, cols)}


def pure(rng):
    sites = [site(rng, copies=rng.randint(1, 11), rank=rng.choice([1, 1, 1, 2])) for _ in range(rng.randint(1, 2))]
    if rng.random() < 0.1:
        return [*sites, Site(probs(1, 0), probs(0, 1))], {"orthogonal": rng.randint(0, len(sites))}
    lines = [{"gamma": gamma(rng), "e": f"{rng.randint(0, 20)}/17"} for _ in range(2)]
    points = [{key: f"{rng.randint(0, 9) ** 2}/64" for key in ("alpha", "beta")} for _ in range(12)]
    return sites, {"bits": rng.randint(0, 14)} | maybe(rng, lines=lines, points=points)


def dense(rng):
    shape = rng.choice([[(2, 1)], [(3, 1)], [(2, 2)], [(2, 1), (3, 1)], [(3, 1), (2, 1)]])
    size = prod(size**copies for size, copies in shape)
    step = {"split": split(rng, size), "slack": "70/3"} | maybe(rng, gamma=gamma(rng))
    return [site(rng, *each) for each in shape], step


def schur_weyl(rng):
    copies = rng.randint(1, 7)
    ks = sorted(rng.sample(range(copies // 2 + 1), rng.randint(1, copies // 2 + 1)))
    blocks = [{"k": k, "size": rng.randint(1, min(copies - 2 * k + 1, 4))} for k in ks]
    blocks = [block | ({"split": split(rng, block["size"])} if rng.randrange(3) else {}) for block in blocks]
    pair, frame = site(rng, 2, copies), rounded(noise(rng, 2, 1) + 2, rng.randint(0, 4))
    if rng.random() < 0.2:
        pair, frame = Site(pair.rho, rng.choice([probs(0, 1), probs(0.3, 0.7)]), copies), rounded(np.eye(2, 1), 0)
    step = {"frame": frame, "bits": rng.choice([0, 1, 2, 3, 5, 9]), "blocks": blocks, "slack": "70/3"}
    return [pair], step | maybe(rng, gamma=gamma(rng))


def branches(rng):
    def leaf(site):
        cols = rng.randint(site.size, 3)
        return {"a": factor(rng, site.rho, cols), "b": factor(rng, site.sigma, cols)}, cols

    def merge(left, right):
        pools, count = grouping(rng, left, right)
        return {"pools": pools}, count

    sites, nodes, _ = tree(rng, leaf, merge)
    return sites, {"bits": rng.randint(7, 20), "nodes": nodes} | maybe(rng, gammas=[gamma(rng), gamma(rng)])


def measurement(rng):
    def leaf(site):
        memory, count = rng.randint(1, 2), rng.randint(1, 3)
        kraus = contraction(rng, memory * count, site.size)
        kraus["bits"] += memory - 1  # Halving keeps the dropped imaginary parts below the refusal at 1.
        return {"memory": memory, "kraus": kraus}, (memory, count)

    def merge(left, right):
        (pools, count), size = grouping(rng, left[1], right[1]), left[0] * right[0]
        if size <= 2 and rng.randrange(2):
            return {"pools": pools}, (size, count)
        memory, operators = rng.randint(1, 2), rng.randint(1, 2)
        (outcomes, count), kraus = grouping(rng, count, operators), contraction(rng, memory * operators, size, True)
        return {"pools": pools, "memory": memory, "kraus": kraus, "outcomes": outcomes}, (memory, count)

    sites, nodes, (memory, count) = tree(rng, leaf, merge)
    return sites, {"bits": rng.randint(10, 20), "nodes": nodes} | _tests(rng, memory, count, True)


def _tests(rng, memory, count, real):
    effects, *tests = ([effect(rng, memory, real) for _ in range(count)] for _ in range(3))
    order = integers(rng.sample(range(count), rng.randint(1, count)))
    return {"effects": effects} | maybe(rng, tests=tests, order=order)


def _chained(rng, leaf_of):
    """`leaf_of` gives a leaf's own fields and its memory."""
    instruments = []

    def through(size, last):
        memory, count = rng.randint(1, 2), rng.randint(1, 2)
        instruments.append({"memory": memory, "kraus": contraction(rng, memory * count, size, rng.random() < 0.3)})
        shifts = [rng.randint(0, 2) for _ in range(count)]
        node, positions = {"instrument": len(instruments) - 1, "shifts": integers(shifts)}, last + max(shifts) + 1
        if positions <= 3 and rng.randrange(3):
            return node, (memory, positions)
        listed = groups(rng, positions)
        return node | {"labels": integers(listed)}, (memory, max(listed) + 1)

    def leaf(site):
        node, size = leaf_of(site)
        more, shape = through(size, 0) if size > 2 or rng.randrange(2) else ({}, (size, 1))
        return node | more, shape

    def merge(left, right):
        pools, count = grouping(rng, left[1], right[1])
        given = maybe(rng, pools=pools)
        node, shape = through(left[0] * right[0], count - 1 if given else left[1] + right[1] - 2)
        return node | given, shape

    sites, nodes, shape = tree(rng, leaf, merge)
    instruments.append({"memory": 1, "kraus": contraction(rng, 2, 2)})
    return sites, {"bits": rng.randint(13, 20), "instruments": instruments, "nodes": nodes}, shape


def chained_measurement(rng):
    sites, step, shape = _chained(rng, lambda site: ({}, site.size))
    return sites, step | _tests(rng, *shape, False)


def chained_branches(rng):
    def leaf(site):
        cols = rng.randint(site.size, 3)
        return {"a": factor(rng, site.rho, cols), "b": factor(rng, site.sigma, cols)}, cols

    def dual(size):
        a = noise(rng, size, size)
        return rounded(a + a.conj().T - 2 * size * np.eye(size), rng.randint(0, 6))

    sites, step, (memory, count) = _chained(rng, leaf)
    lines = [{"gamma": gamma(rng), "duals": [dual(2 * memory) for _ in range(count)]} for _ in range(2)]
    return sites, step | {"lines": lines}


def harmonic(rng):
    def basis(state):
        """Exactly orthogonal columns, unless it is one of those that are not meant to be."""
        x, y, z = (complex(rng.randint(1, 9), rng.randint(-9, 9)) for _ in range(3))
        columns = np.diag([x, y, z][: state.size])
        if rng.randrange(3):
            columns[:2, :2] = [[x, -y.conjugate() * z], [y, x.conjugate() * z]]
        columns[0, 0] += rng.choice([0] * 8 + [1, 1j])
        return columns[:, : state.size - (rng.random() < 0.1)]

    def leaf(site):
        u, v = basis(site.rho), basis(site.sigma)
        pools = groups(rng, np.count_nonzero(u.conj().T @ v))
        spelled = {key: rounded(a, 0) | {"bits": rng.randint(0, 3)} for key, a in (("u", u), ("v", v))}
        return spelled | {"k": rng.choice([1, 2, 5, 30]), "pools": integers(pools)}, max(pools) + 1

    def merge(left, right):
        pools, count = grouping(rng, left, right)
        return {"pools": pools}, count

    sites, nodes, _ = tree(rng, leaf, merge)
    points = [{"gamma": gamma(rng), "s": rng.choice(["1/3", "0.9"])} for _ in range(3)]
    return sites, {"bits": rng.randint(8, 12), "nodes": nodes} | maybe(rng, gammas=[gamma(rng), "2"], points=points)


def paper(rng, site=site):
    """The sizes vary widely, so that each term of each bound is at times the one that decides it."""

    def packed(size, scale, centre=0.0):
        bits = rng.choice([8, 150])
        z = noise(rng, size, size, True).real * scale + centre * np.eye(size)
        z = z.diagonal() if site is diagonal_site else z
        return integers([bits, *(int(x * 2**bits) + rng.getrandbits(bits // 2) for x in z.flat)])

    sites, given = [site(rng, copies=rng.choice([1, 1, 2, 5])) for _ in range(rng.randint(1, 2))], []
    for each in sites:
        scale = rng.choice([0.01, 0.3, 3])
        matrices = {key: packed(each.size, scale) for key in ("omega", "x", "a", "S", "h")}
        transport = packed(each.size, 0.003, rng.choice([-0.1, 0.3, 0.9, 0.99, 0.99, 1.1]))
        given.append(matrices | {"k": rng.choice([1, 9, 200]), "T": transport})
        if rng.randrange(2):
            given[-1]["h"] = given[-1]["x"]
    stated = dict.fromkeys(("L", "tau", "mu", "eta"), "1") | {"p": 0, "largest": rng.randrange(len(sites))}
    return sites, stated | {"t": str(Fraction(rng.randint(0, 9), 70)), "sites": given}


def _diagonal_tree(rng, outcomes_of):
    """`outcomes_of` gives a leaf's own fields and the number of its outcomes."""

    def leaf(site):
        node, count = outcomes_of(site)
        pools = groups(rng, count)
        return node | {"pools": integers(pools)}, max(pools) + 1

    def merge(left, right):
        pools, count = grouping(rng, left, right)
        return {"pools": pools}, count

    sites, nodes, count = tree(rng, leaf, merge, lambda rng, _, copies: diagonal_site(rng, rng.randint(2, 5), copies))
    return sites, {"bits": rng.randint(8, 14), "nodes": nodes}, count


def diagonal_branches(rng):
    def parts(site):
        shares = fixed_matrix([rng.randint(0, 8) for _ in range(2 * site.size)], (), site.size, 3)
        return rng.choice([({}, site.size), ({"shares": shares}, 2 * site.size)])

    sites, step, _ = _diagonal_tree(rng, parts)
    return sites, step | maybe(rng, gammas=[gamma(rng), gamma(rng)])


def diagonal_measurement(rng):
    sites, step, count = _diagonal_tree(rng, lambda site: ({}, site.size))
    return sites, step | _tests(rng, 1, count, True)


def diagonal_harmonic(rng):
    sites, step, _ = _diagonal_tree(rng, lambda site: ({}, np.count_nonzero(np.multiply(*_diagonals(site)))))
    return sites, step | {"gammas": [gamma(rng), "2"], "points": [{"gamma": gamma(rng), "s": "1/3"}]}


def _diagonals(site):
    return site.rho.diagonal(), site.sigma.diagonal()


FORMS = {
    "paper": paper,
    "pure": pure,
    "dense": dense,
    "schur-weyl": schur_weyl,
    "branches": branches,
    "measurement": measurement,
    "branches chained": chained_branches,
    "measurement chained": chained_measurement,
    "harmonic": harmonic,
    "paper diagonal": lambda rng: paper(rng, diagonal_site),
    "branches diagonal": diagonal_branches,
    "measurement diagonal": diagonal_measurement,
    "harmonic diagonal": diagonal_harmonic,
}
