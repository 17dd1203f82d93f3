"""Seeded steps that pass their checks and claim about as much as their rule allows, made without the estimator."""

from contextlib import suppress
from fractions import Fraction
from functools import reduce
from unittest import mock

import numpy as np
from arbitrary import floats, gamma, groups, noise, rounded, site
from families import gram
from forging import check_step

from prodtd_check import Rejected
from prodtd_check.record import Record
from prodtd_ref.arithmetic.witness import integers
from prodtd_ref.instance import Site


def products(sites):
    listed = [each for each in sites for _ in range(each.copies)]
    return [reduce(np.kron, [floats(getattr(each, side)) for each in listed]) for side in ("rho", "sigma")]


def _function(f, hermitian):
    values, vectors = np.linalg.eigh(hermitian)
    return (vectors * f(values)) @ vectors.conj().T


def _split(rng, x, bits):
    values, vectors = np.linalg.eigh(-x)
    columns = vectors * np.sqrt(abs(values)) + noise(rng, len(x), len(x)) * rng.choice([0, 1e-4, 1e-2])
    return {"columns": rounded(columns, bits), "plus": int(sum(values < 0))}


def _least_slack(sites, step):
    with mock.patch.object(Record, "at_most") as spy:
        check_step(sites, step | {"slack": "0"})
    return sites, step | {"slack": str(spy.call_args.args[2])}


def pure(rng):
    sites, lines, points = [site(rng, rank=1, copies=rng.randint(1, 2))], [], []
    step, (rho, sigma) = {"rule": "pure", "bits": rng.choice([9, 40])}, products(sites)
    for slope in (gamma(rng), gamma(rng)):
        test = _function(lambda x: x > 1e-9, rho - float(Fraction(slope)) * sigma)
        errors = 1 - np.trace(rho @ test).real, np.trace(sigma @ test).real
        for factor in (0.999, 0.999999, 1.000001, 1.001):
            alpha, beta = (Fraction(abs(x) * factor) for x in errors)
            line = {"gamma": slope, "e": str(alpha + Fraction(slope) * beta)}
            for key, kept, fact in (
                ("lines", lines, line),
                ("points", points, {"alpha": str(alpha), "beta": str(beta)}),
            ):
                with suppress(Rejected):
                    check_step(sites, step | {key: [fact]})
                    kept.append(fact)
    return sites, step | {key: kept for key, kept in (("lines", lines), ("points", points)) if kept}


def dense(rng):
    sites, slope = [site(rng, 2), site(rng)], gamma(rng)
    rho, sigma = products(sites)
    split = _split(rng, rho - float(Fraction(slope)) * sigma, rng.choice([6, 12, 30]))
    return _least_slack(sites, {"rule": "dense", "gamma": slope, "split": split})


def schur_weyl(rng):
    """Two copies: the symmetric block, and the singlet."""
    pair, slope = site(rng, 2, 2), gamma(rng)
    frame = np.linalg.eigh(floats(pair.rho))[1]
    rho, sigma = (abs(frame.conj().T @ floats(state) @ frame) for state in (pair.rho, pair.sigma))
    x, half = np.kron(rho, rho) - float(Fraction(slope)) * np.kron(sigma, sigma), 0.5**0.5
    basis, bits = np.array([[1, 0, 0, 0], [0, half, half, 0], [0, 0, 0, 1], [0, half, -half, 0]]), rng.choice([12, 40])
    x = basis @ x @ basis.T
    blocks = [{"k": k, "size": len(y), "split": _split(rng, y, bits)} for k, y in enumerate((x[:3, :3], x[3:, 3:]))]
    step = {"rule": "schur-weyl", "gamma": slope, "frame": rounded(frame[:, :1], bits), "bits": bits}
    return _least_slack([pair], step | {"blocks": blocks[: rng.choice([1, 2, 2])]})


def _factors(rng, pair, bits):
    """An Uhlmann pair, in a random basis of the environment."""
    a, b = (_function(lambda x: np.sqrt(abs(x)), floats(state)) for state in (pair.rho, pair.sigma))
    left, _, right = np.linalg.svd(b.conj().T @ a)
    turn = np.linalg.qr(noise(rng, pair.size, pair.size))[0] * (1 - 2.0 ** (3 - bits))
    return a @ turn, b @ left @ right @ turn


def branches(rng):
    pair, bits = site(rng, copies=2), rng.choice([10, 40])
    a, b = (rounded(x, bits) for x in _factors(rng, pair, bits))
    nodes = [{"site": 0, "a": a, "b": b}, {"left": 1, "right": 1, "pools": integers(groups(rng, pair.size**2, 9))}]
    return [pair], {"rule": "branches", "bits": bits, "nodes": nodes, "gammas": [gamma(rng), gamma(rng)]}


def _joined(rng, rule, leaves, blocks, bits):
    """A step that joins two qubits by a unitary, cut into one operator or two, and each label's blocks."""
    count, unitary = rng.randint(1, 2), np.linalg.qr(noise(rng, 4, 4))[0] * (1 - 2.0 ** (4 - bits))
    nodes = [*leaves, {"left": 2, "right": 1, "instrument": 0, "shifts": integers(range(count))}]
    step = {"rule": rule, "bits": bits, "instruments": [{"memory": 4 // count, "kraus": rounded(unitary, bits)}]}
    return step | {"nodes": nodes}, [[k @ w @ k.conj().T for w in blocks] for k in np.split(unitary, count)]


def _below(a, bits):
    """A Hermitian witness that is below a, whatever the rounding did."""
    return rounded((a + a.conj().T) / 2 - 2.0 ** (5 - bits) * np.eye(len(a)), bits)


def chained_measurement(rng):
    sites, bits = [site(rng, 2), site(rng, 2)], rng.choice([12, 40])
    step, labels = _joined(rng, "measurement", [{"site": 0}, {"site": 1}], products(sites), bits)
    edge = 2.0 ** (6 - bits)
    effects, *tests = (
        [_below(_function(lambda v: np.where(v > 0, 1, edge), x - slope * y), bits) for x, y in labels]
        for slope in (1, 0.3, 4)
    )
    return sites, step | {"effects": effects, "tests": tests, "order": integers(range(len(labels)))}


def chained_branches(rng):
    sites, bits, slope = [site(rng, 2), site(rng, 2)], rng.choice([20, 40]), gamma(rng)
    pairs = [_factors(rng, each, bits) for each in sites]
    leaves = [{"site": k, "a": rounded(a, bits), "b": rounded(b, bits)} for k, (a, b) in enumerate(pairs)]
    a, b = (np.kron(*side) for side in zip(*pairs, strict=True))
    step, labels = _joined(rng, "branches", leaves, [a.conj().T @ a, b.conj().T @ b, a.conj().T @ b], bits)
    duals = []
    for x, y, c in labels:
        # The best N is diag(I, 0) less the positive part of diag(I, −γI), taken in the metric of G.
        root = _function(lambda v: np.sqrt(abs(v) + 1e-6), np.block([[x, c], [c.conj().T, y]]))
        signs, inverse = np.repeat([1, -float(Fraction(slope))], len(x)), np.linalg.inv(root)
        positive = inverse @ _function(lambda v: np.maximum(v, 0), (root * signs) @ root) @ inverse
        duals.append(_below(np.diag(signs > 0) - positive, 20))
    return sites, step | {"lines": [{"gamma": slope, "duals": duals}]}


def harmonic(rng):
    """States with rational eigenvectors. At a small k, the basis is only near to them."""
    size, k, states, bases = rng.randint(2, 3), rng.choice([1, 3, 40]), [], []
    for _ in range(2):
        w = np.array([[complex(rng.randint(1, 3), rng.randint(-3, 3))] for _ in range(size)])
        basis = ((w.conj().T @ w) * np.eye(size) - 2 * w @ w.conj().T)[:, : rng.randint(1, size)]
        columns = list((basis * [rng.choice([1, 2, 30]) for _ in basis.T]).T * 8)
        columns += [basis.sum(axis=1)] * (k < 40)
        states.append(gram([[(int(z.real), int(z.imag)) for z in column] for column in columns]))
        bases.append(basis)
    count = np.count_nonzero(bases[0].conj().T @ bases[1])
    if not count or states[0] == states[1]:
        return harmonic(rng)
    leaf = {"site": 0, "k": k, "u": rounded(bases[0], 0), "v": rounded(bases[1], 0), "pools": integers(range(count))}
    merge = {"left": 1, "right": 1, "pools": integers(rng.choice([range(count**2), groups(rng, count**2, 9)]))}
    points = [{"gamma": gamma(rng), "s": s} for s in ("0.001", "1/2", "0.999")]
    step = {"rule": "harmonic", "bits": rng.choice([8, 40]), "gammas": [gamma(rng), "1e-4", "1e4"], "points": points}
    copies = rng.randint(1, 2)
    return [Site(*states, copies)], step | {"nodes": [leaf, merge][:copies]}


FORMS = [pure, dense, schur_weyl, branches, chained_measurement, chained_branches, harmonic]
