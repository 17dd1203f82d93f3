"""The exact sums Σ K(W ⊗ W′)K* of a merge in the chained form, for one block.

Many integers are packed into one long integer, in slots that no sum can overflow, so that one product serves them all.
A *row* holds one label's block: the real parts of its cells, and then the imaginary parts.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import add, lshift, mul, neg, sub
from typing import NamedTuple

from . import limits

Row = list[int]
# The real and the imaginary parts of a vector.
Vector = tuple[list[int], list[int]]

# With no more pairs of labels and joined levels than these, packing costs more than it saves.
FEW_PAIRS, FEW_LEVELS = 3, 16
# With no more entries in any row of a real operator, its products of matrices would mostly multiply by 0.
FEW_TERMS = 3


class Merge(NamedTuple):
    """What the blocks of one merge share. `left` and `right` are the children's memories.

    `pairs[p]` lists the pairs of labels in pool p, and `targets[k][p]` is the new label of that pool and operator k.
    `parts` is 1 if all is real, and 2 otherwise. A slot has `width` bytes. Stored integers have at most `stored` bits,
    and those of the operators `short` bits.
    """

    operators: list[list[Vector]]
    left: int
    right: int
    pairs: list[list[tuple[int, int]]]
    targets: list[list[int]]
    parts: int
    width: int
    stored: int
    short: int


@lru_cache(maxsize=32)
def cells(size: int, hermitian: bool) -> list[tuple[int, int]]:
    """The entries that a row holds. Those of a Hermitian block above its diagonal follow from the others."""
    return [(r, s) for r in range(size) for s in range(r + 1 if hermitian else size)]


def whole(row: Row, size: int, hermitian: bool) -> Vector:
    """All entries of a block, row by row."""
    re, im = row[: len(row) // 2], row[len(row) // 2 :]
    if not hermitian:
        return re, im
    places, signs = _mirror(size)
    return list(map(re.__getitem__, places)), list(map(mul, map(im.__getitem__, places), signs))


@lru_cache(maxsize=16)
def _mirror(size: int) -> tuple[list[int], list[int]]:
    """For each entry of a Hermitian block: its cell, and the sign of its imaginary part there."""
    entries = cells(size, False)
    return [max(r, s) * (max(r, s) + 1) // 2 + min(r, s) for r, s in entries], [1 - 2 * (s > r) for r, s in entries]


def sums(merge: Merge, left: list[Row], right: list[Row], hermitian: bool) -> dict[int, Row]:
    """The new labels that receive anything, and their rows. Imaginary parts are left out if all is real."""
    memory = len(merge.operators[0])
    if len(left) * len(right) <= FEW_PAIRS and merge.left * merge.right <= FEW_LEVELS:
        sparse = merge.parts == 1 and all(len(re) - re.count(0) <= FEW_TERMS for k in merge.operators for re, _ in k)
        return (_by_terms if sparse else _by_pairs)(merge, left, right, hermitian)
    if len(right) == 1 and memory <= merge.left < len(left):
        return _by_images(merge, left, whole(right[0], merge.right, hermitian), hermitian)
    return _by_pools(merge, _joint(merge, left, right, hermitian), hermitian)


def _dot(first: Iterable[int], second: Iterable[int]) -> int:
    return sum(map(mul, first, second))


def _negated(values: Iterable[int]) -> list[int]:
    return list(map(neg, values))


def _packed(values: Iterable[int], width: int, count: int) -> int:
    return sum(map(lshift, values, range(0, 8 * width * count, 8 * width)))


def _bias(width: int, count: int) -> int:
    """Half a slot in each slot, which makes signed values unsigned."""
    return int.from_bytes((bytes(width - 1) + b"\x80") * count, "little")


def _slots(totals: Iterable[int], width: int, count: int) -> list[list[bytes]]:
    """For each packed integer, its slots with half a slot added."""
    bias, starts = _bias(width, count), range(0, width * count, width)
    spelled = ((total + bias).to_bytes(width * count, "little") for total in totals)
    return [[data[i : i + width] for i in starts] for data in spelled]


def _unpacked(totals: Iterable[int], width: int, count: int) -> list[list[int]]:
    half, read = 1 << 8 * width - 1, int.from_bytes
    return [[read(slot, "little") - half for slot in slots] for slots in _slots(totals, width, count)]


def _by_terms(merge: Merge, left: list[Row], right: list[Row], hermitian: bool) -> dict[int, Row]:
    """If all is real, entry (r, s) is Σ K[r, ab]·K[s, cd]·X[a, c]·Y[b, d] over the entries of K that are not 0."""
    n, m, kept = merge.left, merge.right, cells(len(merge.operators[0]), hermitian)
    count = len(left) * len(right) * len(merge.operators)
    limits.spend(count * (len(merge.operators[0]) * (n * m + 20) + 20 * len(kept)) + 8 * (n * n + m * m))
    limits.spend(count * len(kept) * 3 * FEW_TERMS**2, 8 * merge.width, max(merge.short, merge.stored))
    totals: dict[int, Row] = {}
    for pool, pairs in enumerate(merge.pairs):
        for i, j in pairs:
            x, y = whole(left[i], n, hermitian)[0], whole(right[j], m, hermitian)[0]
            for operator, targets in zip(merge.operators, merge.targets, strict=True):
                rows = [[(k // m, k % m, u) for k, u in enumerate(re) if u] for re, _ in operator]
                row = [
                    sum([u * v * x[a * n + c] * y[b * m + d] for a, b, u in rows[r] for c, d, v in rows[s]])
                    for r, s in kept
                ]
                totals[targets[pool]] = list(map(add, totals[targets[pool]], row)) if targets[pool] in totals else row
    return totals


def _by_pairs(merge: Merge, left: list[Row], right: list[Row], hermitian: bool) -> dict[int, Row]:
    """Plain products of matrices, one pair of labels at a time."""
    n, m, parts, kept = merge.left, merge.right, merge.parts, cells(len(merge.operators[0]), hermitian)
    rows = len(merge.operators) * (len(merge.operators[0]) + 1)
    limits.fit(4 * (rows + n * m) * n * m, 8 * merge.width)
    limits.spend(
        len(left) * len(right) * (rows * parts + 2) * (n * m + 6) ** 2 * parts,
        8 * merge.width,
        merge.short + merge.stored,
    )
    limits.spend(
        len(left) * len(right) * len(merge.operators) * len(kept) * (n * m + 6) * parts**2, 8 * merge.width, merge.short
    )
    totals: dict[int, Row] = {}

    def columns(x: list[int], y: list[int]) -> list[list[int]]:
        """Those of X ⊗ Y."""
        return [[u * v for u in x[c::n] for v in y[d::m]] for c in range(n) for d in range(m)]

    for pool, pairs in enumerate(merge.pairs):
        for i, j in pairs:
            (x_re, x_im), (y_re, y_im) = whole(left[i], n, hermitian), whole(right[j], m, hermitian)
            joint = columns(x_re, y_re)
            if parts == 2:
                terms = zip(joint, columns(x_im, y_im), columns(x_re, y_im), columns(x_im, y_re), strict=True)
                joint = [[*map(sub, a, b), *map(add, c, d)] for a, b, c, d in terms]
            for operator, targets in zip(merge.operators, merge.targets, strict=True):
                first = [
                    [sum(map(mul, way, column)) for way in _ways(row, parts) for column in joint] for row in operator
                ]
                second = [_ways((re, _negated(im)), parts) for re, im in operator]
                row = [sum(map(mul, second[s][part], first[r])) for part in range(parts) for r, s in kept]
                totals[targets[pool]] = list(map(add, totals[targets[pool]], row)) if targets[pool] in totals else row
    return totals


def _ways(factors: Vector, parts: int) -> list[list[int]]:
    """What a vector's real and then imaginary parts are multiplied by, to give each part of its product with these."""
    re, im = factors
    return [re] if parts == 1 else [re + _negated(im), im + re]


def _by_images(merge: Merge, left: list[Row], y: Vector, hermitian: bool) -> dict[int, Row]:
    """With one label on the right, an operator is a linear map on the left's rows. Its images are packed new rows."""
    n, m, count = merge.left, merge.right, len(cells(len(merge.operators[0]), hermitian)) * merge.parts
    inputs, long = len(cells(n, hermitian)) * merge.parts, 8 * merge.width * count
    limits.fit(len(left) * len(merge.operators) + 4 * n * (n + m * len(merge.operators[0])), long)
    building = len(merge.operators) * len(merge.operators[0]) * n * m * merge.parts**2
    limits.spend(building * (m + 8), merge.short, merge.stored)
    limits.spend(building * (n + 2), merge.short + merge.stored, long)
    limits.spend(len(merge.operators) * len(left) * (inputs + 4), merge.stored + 30, long)
    totals: dict[int, int] = {}
    for operator, targets in zip(merge.operators, merge.targets, strict=True):
        images = _images(merge, operator, y, hermitian)
        for pairs, target in zip(merge.pairs, targets, strict=True):
            for i, _ in pairs:
                totals[target] = totals.get(target, 0) + _dot(images, left[i])
    limits.spend(4 * len(totals) * count, 8 * merge.width, 0)
    return dict(zip(totals, _unpacked(totals.values(), merge.width, count), strict=True))


def _images(merge: Merge, operator: list[Vector], y: Vector, hermitian: bool) -> list[int]:
    """The packed K(X ⊗ Y)K* for each X whose row is a unit vector.

    For X = |a⟩⟨c|, entry (r, s) is Σ T[r, ad]·conj K[s, cd] over d, where T = K(I ⊗ Y).
    """
    n, m, size, slot = merge.left, merge.right, len(operator), 8 * merge.width
    starts = [k * slot for k, (_, s) in enumerate(cells(size, hermitian)) if s == 0]

    def placed(part: int) -> list[list[int]]:
        """For each c, and in it for each (d, r): the column cd of K, packed where the row r of the result stands."""
        found: list[int] = []
        for column in zip(*(row[part] for row in operator), strict=True):
            beginnings = list(accumulate(map(lshift, column, range(0, size * slot, slot))))
            found += map(lshift, beginnings if hermitian else beginnings[-1:] * size, starts)
        return [found[i : i + m * size] for i in range(0, len(found), m * size)]

    def times_y(columns: list[list[int]]) -> list[list[int]]:
        """For each a, and in it for each (d, r): the product of the piece a of K's row r with columns[d]."""
        pieces = ([re[i : i + m] + im[i : i + m] for re, im in operator] for i in range(0, n * m, m))
        return [[sum(map(mul, column, piece)) for column in columns for piece in found] for found in pieces]

    y_re, y_im = ([part[d::m] for d in range(m)] for part in y)
    if merge.parts == 1:
        t, conjugates, turned = times_y(y_re), placed(0), list[list[int]]()
    else:
        t_re = times_y([re + _negated(im) for re, im in zip(y_re, y_im, strict=True)])
        t = list(map(add, t_re, times_y([im + re for re, im in zip(y_re, y_im, strict=True)])))
        half, conjugates, turned = slot * len(cells(size, hermitian)), [], []
        for us, vs in zip(placed(0), placed(1), strict=True):
            # The conjugate u − iv, and i times it, each packed with its imaginary parts in the upper half.
            once = [u - (v << half) for u, v in zip(us, vs, strict=True)]
            times_i = [v + (u << half) for u, v in zip(us, vs, strict=True)]
            conjugates.append(once + times_i)
            turned.append(times_i + _negated(once))
    # A cell below the diagonal of a Hermitian X stands for its mirror image too, with the imaginary part negated.
    return [
        _dot(t[a], basis[c]) + (sign * _dot(t[c], basis[a]) if hermitian and a != c else 0)
        for basis, sign in ((conjugates, 1), (turned, -1))[: merge.parts]
        for a, c in cells(n, hermitian)
    ]


def _joint(merge: Merge, left: list[Row], right: list[Row], hermitian: bool) -> list[list[list[int]]]:
    """The parts of Σ X ⊗ Y as lists of rows, with each entry packed over the pools."""
    n, m, width, pools = merge.left, merge.right, merge.width, len(merge.pairs)
    count, kept = m * m * merge.parts, cells(n, hermitian)
    limits.fit(len(right) * merge.parts * count + 3 * pools * n * n * count, 8 * width)
    limits.spend(len(right) * merge.parts * count, 8 * width * count, 0)
    limits.spend(len(left) * len(right) * (len(kept) + 2) * merge.parts, merge.stored + 30, 8 * width * count)
    limits.spend(4 * pools * len(kept) * (count + 8), 8 * width, 0)
    ys = [whole(row, m, hermitian) for row in right]
    factors = [[_packed(re + im, width, count) for re, im in ys]]
    if merge.parts == 2:
        factors.append([_packed(_negated(im) + re, width, count) for re, im in ys])
    xs = [[row[k * len(kept) : (k + 1) * len(kept)] for row in left] for k in range(merge.parts)]
    totals = []
    for pairs in merge.pairs:
        packed = [part[j] for part in factors for _, j in pairs]
        totals.append([_dot(x, packed) for x in zip(*(part[i] for part in xs for i, _ in pairs), strict=True)])
    joint, bias = [[[0] * (n * m) for _ in range(n * m)] for _ in range(merge.parts)], _bias(width, pools)
    for (a, c), over_pools in zip(kept, zip(*totals, strict=True), strict=True):
        entries = [
            int.from_bytes(b"".join(x), "little") - bias for x in zip(*_slots(over_pools, width, count), strict=True)
        ]
        for part, rows in enumerate(joint):
            block = entries[part * m * m : (part + 1) * m * m]
            for b in range(m):
                rows[a * m + b][c * m : c * m + m] = block[b * m : b * m + m]
                if hermitian and a != c:
                    rows[c * m + b][a * m : a * m + m] = _negated(block[b::m]) if part else block[b::m]
    return joint


def _by_pools(merge: Merge, joint: list[list[list[int]]], hermitian: bool) -> dict[int, Row]:
    """KJK* for all pools at once. Zero entries of K cost nothing."""
    pools, size, totals = len(merge.pairs), len(joint[0]), dict[int, Row]()
    for operator, targets in zip(merge.operators, merge.targets, strict=True):
        kept = cells(len(operator), hermitian)
        used = [[k for k, (x, y) in enumerate(zip(*row, strict=True)) if x or y] for row in operator]
        terms = sum(len(places) + 8 for places in used) * (size + len(operator)) * merge.parts**2
        limits.fit(2 * (size + len(operator)) ** 2, 8 * merge.width * pools)
        limits.spend(terms, merge.short + 30, 8 * merge.width * pools)
        limits.spend(6 * len(kept) * merge.parts * pools, 8 * merge.width, 0)
        rows = [
            ([re[k] for k in places], [im[k] for k in places]) for (re, im), places in zip(operator, used, strict=True)
        ]
        # KJ, transposed. The second product is conj(K) times that.
        first = [_combination(row, places, joint) for row, places in zip(rows, used, strict=True)]
        turned = [list(zip(*part, strict=True)) for part in zip(*first, strict=True)]
        second = [_combination((re, _negated(im)), at, turned) for (re, im), at in zip(rows, used, strict=True)]
        packed = [second[s][part][r] for part in range(merge.parts) for r, s in kept]
        for target, row in zip(targets, zip(*_unpacked(packed, merge.width, pools), strict=True), strict=True):
            totals[target] = list(map(add, totals[target], row)) if target in totals else list(row)
    return totals


def _combination(factors: Vector, places: list[int], parts: Sequence[Sequence[Sequence[int]]]) -> list[list[int]]:
    """The parts of Σ factors[k]·(the row places[k] of a matrix)."""
    ways, columns = _ways(factors, len(parts)), list(zip(*(part[k] for part in parts for k in places), strict=True))
    return [[sum(map(mul, way, column)) for column in columns] or [0] * len(parts[0][0]) for way in ways]
