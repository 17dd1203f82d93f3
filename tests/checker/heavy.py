"""Small certificates that ask for much work or memory. Each family is a function of a size n, from 1 up."""

import json
import random

QUBIT = {"rho": [["9/10", "0"], ["0", "1/10"]], "sigma": [["4/5", "1/10+1/7j"], ["1/10-1/7j", "1/5"]]}
KETS = {"rho": [["1", "0"], ["0", "0"]], "sigma": [["49/50", "7/50"], ["7/50", "1/50"]]}
COIN = QUBIT | {"sigma": [["4/5", "0"], ["0", "1/5"]]}
FAMILIES = {}


def certificate(site, steps, more_of_the_claim=()):
    claim = {"lower": "0", "upper": "1", "d_hat": "1"} | dict(more_of_the_claim)
    parts = {"claim": claim, "instance": {"sites": [site]}, "steps": steps}
    return json.dumps({"format": "prodtd-certificate", "version": 2} | parts, separators=(",", ":")).encode()


def family(build):
    FAMILIES[build.__name__.replace("_", " ")] = lambda n: certificate(*build(n))


def hexes(values):
    return " ".join(f"{x:x}" for x in values)


def matrix(rows, bits=12, imaginary=False):
    spelled = [hexes(row) for row in rows]
    return {"bits": bits, "re": spelled} | ({"im": spelled} if imaginary else {})


def long(n):
    return min(2000 * n, 400_000)


def odd(bits, seed=0):
    return random.Random(seed).getrandbits(bits) | 1


def square(count, cuts):
    """Two copies of the node before, with labels that are not alike on the two sides."""
    pools = {"left": hexes(range(count)), "right": hexes(reversed(range(count))), "cuts": hexes(range(1, cuts + 1))}
    return {"left": 1, "right": 1, "pools": pools}


def flat(size, corner=0):
    return [[f"1/{size}" if i == j else f"{corner}/{size}" for j in range(size)] for i in range(size)]


def block_step(bits, blocks, **more):
    return {"rule": "schur-weyl", "frame": matrix([[1], [0]]), "bits": bits, "blocks": blocks, "slack": "9999"} | more


def dense_step(rows, bits, **more):
    return {"rule": "dense", "split": {"columns": matrix(rows, bits, True), "plus": 1}, "slack": "1e9"} | more


def branch_leaf(count, entry=1):
    return {"site": 0, "a": matrix([[entry] * count] * 2), "b": matrix([[entry] * count] * 2)}


def outcomes(count, memory=1):
    return {"site": 0, "memory": memory, "kraus": matrix([[1, 3]] * (memory * count))}


def measured(bits, nodes, labels=1, memory=1, **more):
    effects = [matrix([[0] * memory] * memory)] * labels
    return {"rule": "measurement", "bits": bits, "nodes": nodes, "effects": effects} | more


def harmonic(bits, nodes, **more):
    leaf = {"site": 0, "k": 9, "u": matrix([[1, 0], [0, 1]]), "v": matrix([[1, 0], [0, 1]]), "pools": "0 1"}
    return {"rule": "harmonic", "bits": bits, "nodes": [leaf, *nodes]} | more


def doublings(count):
    return [square(2**k + 1, 2 ** (k + 1)) for k in range(count)]


def chained(bits, instruments, nodes, labels=1, memory=1):
    table = [{"memory": rows, "kraus": kraus} for rows, kraus in instruments]
    return measured(bits, nodes, labels, memory, instruments=table)


@family
def a_state_over_many_denominators(n):
    size, top = 24, 10 ** min(3 * n, 400)
    rows = [[f"1/{top + size * min(i, j) + max(i, j)}" for j in range(size)] for i in range(size)]
    state = [[f"1/{size}" if i == j else x for j, x in enumerate(row)] for i, row in enumerate(rows)]
    return {"rho": state, "sigma": state}, [{"rule": "equal"}]


@family
def a_singular_state_with_one_long_denominator(n):
    size, top, rng = 32, 10 ** min(30 * n, 19_000), random.Random(0)
    vectors = [[rng.randint(-1, 1) for _ in range(size)] + [0] for _ in range(size - 1)]
    gram = [[sum(v[i] * v[j] for v in vectors) for j in range(size + 1)] for i in range(size + 1)]
    total = 2 * sum(gram[i][i] for i in range(size))
    state = [[f"{x}/{total}" for x in row] for row in gram]
    state[0][0], state[size][size] = f"{gram[0][0] * top + total}/{total * top}", f"{top // 2 - 1}/{top}"
    return {"rho": state, "sigma": state}, [{"rule": "equal"}]


@family
def long_powers(n):
    return KETS | {"copies": 31}, [{"rule": "pure", "bits": long(n)}] * 16


@family
def long_lines_and_points(n):
    tiny = f"1e-{min(500 * n, 100_000)}"
    step = {"lines": [{"gamma": "3" + tiny, "e": tiny}] * 20, "points": [{"alpha": "1", "beta": tiny}] * 20}
    return KETS, [{"rule": "pure", "bits": long(n)} | step]


@family
def a_long_hull(n):
    points = [{"alpha": f"{k}e-{min(500 * n, 100_000)}", "beta": f"{99999 - k * (99 - k)}/99999"} for k in range(1, 15)]
    return KETS, [{"rule": "pure", "bits": 9, "points": points}]


@family
def many_claims_on_many_lines(n):
    lines = [{"gamma": str(k + 1), "e": "1/9"} for k in range(20 * n)]
    claims = [{"alpha": "1/99", "beta": {"lower": "0", "upper": "1"}}] * (20 * n)
    return KETS, [{"rule": "pure", "bits": 9, "lines": lines}], {"points": claims}


@family
def many_long_claims(n):
    claim = {"epsilon": "10000", "delta": {"lower": "0e99999", "upper": "11e-99999"}}
    return KETS, [{"rule": "pure", "bits": 9}], {"deltas": [claim] * n}


@family
def a_long_paper_step(n):
    stated = {"L": "7/100", "tau": "7/200000", "mu": "7/400000", "eta": "7/4000000", "p": 22, "largest": 0, "t": "1"}
    packed = dict.fromkeys(("T", "omega", "x", "a", "S", "h"), hexes([long(n), odd(long(n) // 8), 1, 1, 1]))
    return KETS, [{"rule": "paper", **stated, "sites": [packed | {"k": long(n)}]}]


@family
def a_large_dense_product(n):
    return QUBIT | {"copies": 9}, [dense_step([[1]] * 512, 10 * n)]


@family
def a_long_dense_product(n):
    return QUBIT | {"copies": 4}, [dense_step([[1]] * 16, long(n) // 4)]


@family
def a_dense_split_at_a_long_slope(n):
    return QUBIT | {"copies": 6}, [dense_step([[1]] * 64, 90, gamma=f"3e-{min(500 * n, 100_000)}")]


@family
def a_dense_split_with_one_long_entry(n):
    return QUBIT | {"copies": 6}, [dense_step([[odd(long(n) // 10), 1]] + [[1, 1]] * 63, 9, gamma="2")]


@family
def a_wide_dense_split(n):
    return QUBIT | {"copies": 7}, [dense_step([[1] * 32] * 128, 9, gamma="2")] * n


@family
def one_huge_binomial(n):
    return QUBIT | {"copies": 10_000 * n}, [block_step(8, [{"k": 5000 * n, "size": 1}])]


@family
def many_long_binomials(n):
    return QUBIT | {"copies": 10**15}, [block_step(8, [{"k": 300 * n + k, "size": 1} for k in range(200)])]


@family
def large_blocks(n):
    return QUBIT | {"copies": 10**15}, [block_step(8, [{"k": k, "size": 150} for k in range(n)])]


@family
def large_split_blocks(n):
    split = {"columns": matrix([[1]] * 60), "plus": 1}
    return QUBIT | {"copies": 70}, [block_step(100 * n, [{"k": 0, "size": 60, "split": split}], gamma="2")]


@family
def long_blocks(n):
    return QUBIT | {"copies": 40}, [block_step(long(n) // 4, [{"k": k, "size": 3} for k in range(9)])]


@family
def many_pairs_of_branches(n):
    return QUBIT | {"copies": 2}, [
        {"rule": "branches", "bits": 64, "nodes": [branch_leaf(100 * n), square(100 * n, 100 * n)]}
    ]


@family
def many_groups_of_branches(n):
    return QUBIT | {"copies": 2}, [
        {"rule": "branches", "bits": 64, "nodes": [branch_leaf(100 * n), square(100 * n, 200 * n)]}
    ]


@family
def long_branches(n):
    step = {"rule": "branches", "bits": long(n), "nodes": [branch_leaf(20), square(20, 20)]}
    return QUBIT | {"copies": 2}, [step]


@family
def many_slopes_on_many_branches(n):
    return QUBIT, [{"rule": "branches", "bits": 64, "nodes": [branch_leaf(500)], "gammas": ["3"] * 20 * n}]


@family
def many_pairs_of_memories(n):
    return QUBIT | {"copies": 2}, [measured(64, [outcomes(2 * n, 8), square(2 * n, 2 * n)], 2 * n + 1)]


@family
def many_outcomes_of_a_merge(n):
    merge = square(99, 99) | {"memory": 1, "kraus": matrix([[1]] * 100 * n)}
    merge["outcomes"] = {"left": hexes([0] * 100), "right": hexes([0] * 100 * n), "cuts": "1"}
    return QUBIT | {"copies": 2}, [measured(64, [outcomes(99), merge])]


@family
def a_full_instrument(n):
    merge = square(1, 1) | {"memory": min(2 * n, 64), "kraus": matrix([[1] * 64] * min(2 * n, 64)), "outcomes": "0"}
    return QUBIT | {"copies": 2}, [measured(64, [outcomes(1, 8), merge])]


@family
def long_outcomes_in_order(n):
    return QUBIT, [measured(long(n) // 10, [outcomes(300)], 300, order=hexes(range(300)))]


@family
def many_live_leaves(n):
    pools = {"left": hexes([0] * 9), "right": "0", "cuts": "1"}
    merges = [{"left": 2 * k + 2, "right": 1, "pools": pools} for k in range(60)]
    return QUBIT | {"copies": 99}, [measured(long(n), [outcomes(9)] * 60 + [outcomes(1), *merges])]


@family
def a_long_effect(n):
    effect = matrix([[odd(20, min(i, j) * 99 + max(i, j)) + (i == j) * 2**22 for j in range(16)] for i in range(16)])
    return QUBIT, [measured(64, [outcomes(1, 16)]) | {"effects": [effect | {"bits": long(n)}]}]


@family
def many_harmonic_pairs(n):
    return COIN | {"copies": 2**9}, [harmonic(53, doublings(9))] * n


@family
def long_harmonic_pools(n):
    points = [{"gamma": "3", "s": "1/3"}] * 3
    return COIN | {"copies": 8}, [harmonic(long(n) // 4, doublings(3), gammas=["3"], points=points)]


@family
def many_harmonic_points(n):
    return COIN | {"copies": 2**7}, [harmonic(53, doublings(7), points=[{"gamma": "3", "s": "1/3"}] * 20 * n)]


@family
def many_tiny_harmonic_points(n):
    merges = [{"left": 1, "right": 1, "pools": "0"}] * 22
    leaf = {"site": 0, "k": 9, "u": matrix([[1], [0]]), "v": matrix([[7], [1]]), "pools": "0"}
    points = [{"gamma": f"{k + 1}e-{300 * k}", "s": f"1/{k + 2}"} for k in range(2 * n)]
    return KETS | {"copies": 2**22}, [{"rule": "harmonic", "bits": 53, "nodes": [leaf, *merges], "points": points}]


@family
def far_shifts(n):
    leaf = {"site": 0, "instrument": 0, "shifts": hexes([0, min(5000 * n, 2**20 - 1)])}
    return QUBIT, [chained(64, [(1, matrix([[1, 0], [0, 1]]))], [leaf])]


@family
def many_pairs_in_a_chain(n):
    leaf = {"site": 0, "instrument": 0, "shifts": hexes([0, 50 * n])}
    merge = {"left": 1, "right": 1, "instrument": 1, "shifts": "0"}
    return QUBIT | {"copies": 2}, [chained(64, [(1, matrix([[1, 0], [0, 1]])), (1, matrix([[1]]))], [leaf, merge])]


@family
def one_large_instrument_used_often(n):
    instruments = [(16, matrix([[1] * 2] * 16, 12, True)), (16, matrix([[1] * 32] * 16, 12, True))]
    merges = [{"left": 1, "right": k + 2, "instrument": 1, "shifts": "0"} for k in range(5 * n)]
    leaves = [{"site": 0}, {"site": 0, "instrument": 0, "shifts": "0"}]
    return QUBIT | {"copies": 10**9}, [chained(64, instruments, [*leaves, *merges])]


@family
def a_long_chain_with_many_labels(n):
    def halves(size):
        return matrix([[1448 * (j == k % size) for j in range(size)] for k in range(0, 8, 2)][:4], 12, True)

    merges = [{"left": 1, "right": k + 2, "instrument": 1, "shifts": "0 1"} for k in range(20)]
    leaves = [{"site": 0}, {"site": 0, "instrument": 0, "shifts": "0 1"}]
    return QUBIT | {"copies": 99}, [chained(100 * n, [(2, halves(2)), (2, halves(4))], [*leaves, *merges])]


@family
def wide_instruments(n):
    return QUBIT, [chained(64, [(1, matrix([[1] * 300]))] * n, [{"site": 0}])]


@family
def wide_leaves_of_a_chain(n):
    table = [{"memory": 1, "kraus": matrix([[1]])}]
    step = {"rule": "branches", "bits": 64, "instruments": table, "nodes": [branch_leaf(min(20 * n, 1024))]}
    return QUBIT, [step | {"lines": [{"gamma": "1", "duals": [matrix([[0]])]}]}]


def die(n):
    return {"rho": {"diagonal": ["1"] * 10 * n}, "sigma": {"diagonal": ["1", "2"] * 5 * n}}


@family
def a_diagonal_over_many_denominators(n):
    state = {"diagonal": [f"1/{10**9 + k}" for k in range(100 * n)]}
    return {"rho": state, "sigma": state}, [{"rule": "equal"}]


@family
def a_long_ket_written_out(n):
    state = {"kets": [["1+1j"] * 255 + [str(odd(min(200 * n, 14_000)))]]}
    return {"rho": state, "sigma": state}, [{"rule": "equal"}]


@family
def many_reduced_kets(n):
    kets = [[f"1/{odd(40, k)}"] for k in range(min(6 * n, 256))]
    site = {"rho": {"kets": kets}, "sigma": {"kets": kets}, "reduced": {"rho": kets, "sigma": kets}}
    return site, [{"rule": "equal"}]


@family
def long_diagonal_branches(n):
    shares = matrix([[1] * 10 * n] * 2, long(n))
    leaf = {"site": 0, "shares": shares, "pools": hexes([0] * 20 * n)}
    return die(n), [{"rule": "branches", "bits": long(n), "nodes": [leaf]}]


@family
def long_diagonal_outcomes(n):
    return die(n), [measured(long(n), [{"site": 0, "pools": hexes(range(10 * n))}], 10 * n)]


@family
def long_diagonal_pools(n):
    return die(n), [{"rule": "harmonic", "bits": long(n), "nodes": [{"site": 0, "pools": hexes([0] * 10 * n)}]}]
