"""Exact states stay as they are, and other matrices move to the nearest state by no more than is reported."""

import json
import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from families import bloch, gram, probs, random_vectors

from prodtd_check.instance import read_sites
from prodtd_check.record import Record
from prodtd_ref.arithmetic.exact import Exact
from prodtd_ref.arithmetic.precise import doubles
from prodtd_ref.errors import InputError
from prodtd_ref.inputs import from_states
from prodtd_ref.inputs.states.positive import _primes, is_positive


def read(state, repair=False):
    """The exact state, after the checker has confirmed that it is one, and the record of its mending."""
    instance = from_states([state], [state], repair=repair)
    assert read_sites(json.loads(json.dumps(instance.as_json())), Record()) == []
    return instance.sites[0].rho, instance.mending


def in_mpmath(a):
    entries = [mpmath.mpc(x, y) / a.den for x, y in zip(a.re, a.im, strict=True)]
    return mpmath.matrix([entries[i : i + a.size] for i in range(0, len(entries), a.size)])


def nearest(a):
    """The nearest state to the normalised Hermitian part, with the shift found by bisection."""
    h = a + a.H
    values, vectors = mpmath.eigh(h / sum(h[i, i].real for i in range(h.rows)))
    low, high = mpmath.mpf(-1), max(values)
    for _ in range(150):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(max(x - middle, 0) for x in values) > 1 else (low, middle)
    return vectors * mpmath.diag([max(x - low, 0) for x in values]) * vectors.H


def noisy(seed, size, rank, noise, real=False):
    rng = np.random.default_rng(seed)
    factor, error = (
        rng.normal(size=(size, k)) + (0 if real else 1j) * rng.normal(size=(size, k)) for k in (rank, size)
    )
    state = factor @ factor.conj().T
    return state / np.trace(state) + noise * (error + error.conj().T) + min(noise, 1e-4) * error


@pytest.mark.parametrize(("size", "rank"), [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (5, 5), (8, 3)])
def test_an_exact_state_is_never_changed(size, rank):
    state = gram(random_vectors(random.Random(size), size, rank))
    assert read(state.rows()) == read(state.rows(), repair=True) == (state, None)


@pytest.mark.parametrize("noise", [0, 1e-7, 0.02])
@pytest.mark.parametrize(("size", "rank"), [(2, 1), (2, 2), (3, 1), (4, 2), (6, 3)])
def test_mending_finds_the_nearest_state_and_bounds_the_move(size, rank, noise):
    for seed in range(4):
        given = noisy(seed, size, rank, noise)
        state, mending = read(given, repair=noise > 1e-5)
        with mpmath.workdps(50):
            a, b = mpmath.matrix(given.tolist()), in_mpmath(state)
            assert mpmath.norm(b - nearest(a)) < 1e-19
            moved = sum(mpmath.svd(a - b, compute_uv=False)) / 2
            claimed = mpmath.mpf(mending.largest.numerator) / mending.largest.denominator if mending else 0
            assert moved <= claimed <= moved * size**0.5 * 1.001


@pytest.mark.parametrize("size", [2, 3, 16])
def test_a_pure_result_is_exactly_pure_and_short(size):
    ket = np.exp(1j * np.arange(size)) / size**0.5
    given = (1 + 1e-6) * np.outer(ket, ket.conj()) - 1e-6 / size * np.eye(size)
    state, _ = read(given.astype(np.complex64) if size == 2 else given)
    assert state.is_pure()
    assert state.den.bit_length() < 300


def test_real_matrices_stay_real_and_diagonal_ones_are_mended_exactly():
    for size in (2, 3, 6):
        assert not any(read(noisy(1, size, 1, 0.05, real=True), repair=True)[0].im)
    assert read({"probs": ["0.7", "0.4", "-0.1"]}, repair=True)[0] == probs("0.65", "0.35", 0)
    assert read({"probs": [30, 70]}, repair=True)[0] == probs("0.3", "0.7")
    assert read({"bloch": ["-1.000001", 0, 0]})[0] == bloch(-1, 0, 0)
    assert read({"bloch": [0, "1.000001", 0]})[0] == bloch(0, 1, 0)


def test_a_wrong_trace_alone_is_divided_out_exactly():
    state, mending = read(np.array([[1, 1], [1, 2]], np.float32) / np.float32(3))
    assert state == Exact.of(2, [1, 1, 1, 2], [0] * 4, 3)
    assert 0 < mending.largest < 1e-7


@pytest.mark.parametrize("size", [2, 3])
def test_a_tiny_difference_survives_projection(size):
    def outside(turn):
        ket = [F(1), F(1, 3) + turn, F(1, 7)][:size]
        rows = [[x * y / sum(z * z for z in ket) for y in ket] for x in ket]
        return [[x * (1 + F(size, 10**7)) - F(i == j, 10**7) for j, x in enumerate(row)] for i, row in enumerate(rows)]

    tiny = F(1, 10**300)
    site = from_states(outside(tiny), outside(2 * tiny)).sites[0]
    assert tiny / 2 < (site.rho - site.sigma).largest_part() < tiny


def test_equal_matrices_are_mended_alike_however_they_are_spelled():
    given = noisy(5, 4, 2, 0.03, real=True).real
    spelled = [[f"{3 * F(x).numerator}/{3 * F(x).denominator}" for x in row] for row in given.tolist()]
    assert from_states([given], [spelled], repair=True).differing() == []


def test_the_record_counts_every_side_and_copy():
    good, near, far = ({"bloch": [0, 0, z]} for z in ("1", "1.000002", "1.00001"))
    mending = from_states([near, good, good], [near, far, good], [10, 3, 7], ["a", "b", "c"]).mending
    assert (mending.states, mending.worst) == (3, "site 1 ('b'), sigma")
    assert 1 <= mending.largest / F(5, 10**6) < 1 + F(1, 10**9)
    assert 1 <= mending.total / F(20 + 15, 10**6) < 1 + F(1, 10**9)


@pytest.mark.parametrize(
    ("make", "defect"),
    [
        (lambda d: [[F(1, 2) + d, 0], [0, F(1, 2)]], "trace is above 1"),
        (lambda d: [[F(1, 2) - d, 0], [0, F(1, 2)]], "trace is below 1"),
        (lambda d: [[F(1, 2), d], [0, F(1, 2)]], "not Hermitian"),
        (lambda d: {"probs": [1 + d, -d]}, "eigenvalue"),
        (lambda d: {"bloch": [(1 + 2 * d) * F(3, 5), 0, (1 + 2 * d) * F(-4, 5)]}, "eigenvalue"),
        (lambda d: [[F(1, 4), F(1, 4) + d, 0], [F(1, 4) + d, F(1, 4), 0], [0, 0, F(1, 2)]], "eigenvalue"),
    ],
)
def test_the_tolerance_is_one_part_in_100000(make, defect):
    at, past = F(1, 10**5), F(1001, 10**8)
    assert read(make(at))[1].states == 2
    with pytest.raises(InputError, match=f"site 0, sigma: .*{defect}.*1.01e-5.*repair=True"):
        from_states([make(0)], [make(past)])
    assert read(make(past), repair=True)[1].states == 2
    assert read(make(at), repair=True) == read(make(at))


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ([[0.5, 0.5], [0, 0.5]], "far from Hermitian"),
        ([[0.5, 0.3j], [0.3j, 0.5]], "far from Hermitian"),
        ([[1e-9, 1e-9], [0, 1e-9]], "far from Hermitian"),
        ([[0, 0], [0, 0]], "trace is 0"),
        ([[-1, 0], [0, 0]], "trace is negative"),
        ({"ket": [0, 0]}, "ket is zero"),
    ],
)
def test_some_matrices_are_refused_even_with_repair(state, cause):
    for repair in (False, True):
        with pytest.raises(InputError, match=cause) as caught:
            read(state, repair)
        assert "repair" not in str(caught.value)


def test_repair_copes_with_entries_far_larger_than_the_trace():
    big = 10**40
    state, _ = read([[big, big, 0], [big, -big, 1], [0, 1, 1]], repair=True)
    with mpmath.workdps(80):
        top = mpmath.eigh(mpmath.matrix([[big, big, 0], [big, -big, 1], [0, 1, 1]]))[1][:, 2]
        assert mpmath.norm(in_mpmath(state) - top * top.T) < 1e-15


def signed_gram(vectors, signs):
    """Σ ± vv*. For independent vectors it is positive semidefinite exactly when no sign is negative."""
    n = len(vectors[0])
    terms = list(zip(vectors, signs, strict=True))
    cells = [(i, j) for i in range(n) for j in range(n)]
    re = [sum(s * (v[i][0] * v[j][0] + v[i][1] * v[j][1]) for v, s in terms) for i, j in cells]
    im = [sum(s * (v[i][1] * v[j][0] - v[i][0] * v[j][1]) for v, s in terms) for i, j in cells]
    return Exact.of(n, re, im, 1)


def test_positivity_is_decided_exactly_at_any_rank_and_scale():
    rng = random.Random(2)
    for _ in range(150):
        size = rng.randint(2, 7)
        vectors = random_vectors(rng, size, rng.randint(1, size))
        scales = [10 ** rng.choice([0, 1, 60, 400]) for _ in vectors]
        assert is_positive(signed_gram(vectors, scales))
        assert not is_positive(signed_gram(vectors, [-1, *scales[1:]]))


def test_positivity_is_not_fooled_by_a_multiple_of_its_first_primes():
    primes, product, big = _primes(), 1, 10**400
    for _ in range(4):
        product *= next(primes)[0]
    assert not is_positive(Exact.of(3, [big, big, 0, big, big - product, 0, 0, 0, 0], [0] * 9, 1))
    assert not is_positive(Exact.of(3, [big, big, big, big, big, big + product, big, big + product, big], [0] * 9, 1))


def test_a_singular_state_of_dimension_32_with_1000_digits():
    rng = random.Random(3)
    state = gram([[(rng.getrandbits(1660), rng.getrandbits(1660)) for _ in range(32)] for _ in range(5)])
    instance = from_states(state.rows(), state.rows())
    assert state.den > 10**995
    assert (instance.sites[0].rho, instance.mending) == (state, None)


@pytest.mark.parametrize(("rank", "noise"), [(1, 0), (3, 0), (40, 0), (1, 1e-3)])
def test_a_large_state_is_mended_in_doubles(rank, noise):
    given = noisy(rank, 66, rank, noise / 66, real=True).real
    instance = from_states([given], [given], repair=bool(noise))
    state, moved = instance.sites[0].rho, instance.mending.largest
    assert is_positive(state) and state.is_pure() == (rank == 1 and not noise)
    assert abs(np.linalg.svd(given - doubles(state))[1]).sum() / 2 - 1e-15 <= moved < 1e-13 + 10 * noise
