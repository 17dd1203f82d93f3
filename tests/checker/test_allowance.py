"""Work and memory are charged before they are spent, and honest certificates stay within the allowance."""

import tracemalloc
from fractions import Fraction

import heavy
import pytest
from families import probs
from forging import check_step

from prodtd_check import Rejected, Unreadable, limits, verify
from prodtd_check.curve import Curve
from prodtd_check.instance import read_sites
from prodtd_check.record import Record
from prodtd_ref.instance import Site

MEGABYTE = 2**20


@pytest.fixture
def lean(monkeypatch):
    """A small part of the allowance, and no check to stop a step before it has done its work."""
    for name, value in {"WORK_BASE": 10**7, "WORK_PER_BYTE": 0, "HELD_BASE": 2 * MEGABYTE, "HELD_PER_BYTE": 0}.items():
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(Record, "require", lambda *_: None)


@pytest.mark.parametrize("family", heavy.FAMILIES)
def test_a_heavy_certificate_meets_a_named_limit_before_it_fills_the_memory(family, lean):
    data = heavy.FAMILIES[family](40)
    tracemalloc.start()
    try:
        with pytest.raises(Unreadable, match=r"limit on (work|memory)"):
            verify(data)
        assert tracemalloc.get_traced_memory()[1] < 4 * MEGABYTE + 32 * len(data)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "family", ["a state over many denominators", "far shifts", "a full instrument", "many live leaves", "long branches"]
)
def test_memory_is_limited_apart_from_work(family, lean, monkeypatch):
    monkeypatch.setattr(limits, "WORK_BASE", 10**15)
    with pytest.raises(Unreadable, match="limit on memory"):
        verify(heavy.FAMILIES[family](20 if family == "many live leaves" else 70))


def test_the_allowance_grows_with_the_file(lean, monkeypatch):
    data = heavy.FAMILIES["long powers"](1)
    monkeypatch.setattr(limits, "WORK_BASE", 0)
    monkeypatch.setattr(limits, "WORK_PER_BYTE", 1000)
    with pytest.raises(Unreadable, match="limit on work"):
        verify(data)
    assert verify(data + b" " * 100_000).upper == 1


def test_a_node_and_a_step_give_their_memory_back(lean, monkeypatch):
    monkeypatch.setattr(limits, "WORK_BASE", 10**15)
    merge = {"left": 1, "right": 1, "pools": "0"}
    step = heavy.measured(3000, [heavy.outcomes(1), *[merge] * 45])
    monkeypatch.setattr(limits, "HELD_BASE", 150_000)
    assert len(verify(heavy.certificate(heavy.QUBIT, [step] * 20)).steps) == 22


def test_a_site_that_is_dropped_or_gathered_gives_its_memory_back(lean, monkeypatch):
    monkeypatch.setattr(limits, "WORK_BASE", 10**15)
    ket, flat = {"kets": [["1"] * 32]}, {"diagonal": ["1"] * 32}
    with limits.allowing(0):
        [site] = read_sites({"sites": [{"rho": ket, "sigma": ket}, {"rho": ket, "sigma": flat}] * 40}, Record())
    assert site.copies == 40


def test_only_an_exact_schur_weyl_step_of_few_bits_draws_on_the_reserve(lean, monkeypatch):
    def attempt(bits, slack):
        step = heavy.block_step(bits, [{"k": k, "size": 30} for k in range(30)], slack=slack)
        return check_step([Site(probs(1, 0), probs(0.9, 0.1), 100)], step)

    monkeypatch.setattr(limits, "WORK_BASE", 10**6)
    attempt(1500, "0.9e-6")
    for bits, slack in ((1501, "0.9e-6"), (1500, "1e-6")):
        with pytest.raises(Unreadable, match="limit on work"):
            attempt(bits, slack)


def test_the_reserve_is_spent_once_and_on_nothing_else():
    with limits.allowing(0) as left:
        with limits.reserve():
            limits.charge(limits.WORK_RESERVE // 2)
        assert left.work == limits.WORK_BASE
        with limits.reserve():
            limits.charge(limits.WORK_RESERVE // 2)
        assert (left.work, left.reserve) == (limits.WORK_BASE - 2 * limits.CALL, 0)


def test_a_refusal_does_not_outlast_its_check(lean):
    with pytest.raises(Rejected):
        verify(heavy.FAMILIES["long powers"](99))
    limits.spend(10**9)


def test_a_curve_of_tiny_errors_is_within_the_allowance():
    corners = [(Fraction(3, 2 ** (8000 * k)), Fraction(5, 2 ** (8000 * (50 - k)))) for k in range(1, 50)]
    with limits.allowing(0):
        curve = Curve([], [], corners)
        assert [curve.beta(alpha)[1].fraction() for alpha, _ in corners[::8]] == [beta for _, beta in corners[::8]]
