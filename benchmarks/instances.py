"""Seeded instances for the benchmarks, as the `sites` of a JSON instance."""

import csv
import random
import runpy
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from prodtd_ref.arithmetic.exact import Exact

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
Sites = list[dict[str, Any]]


def _calibration() -> list[dict[str, str]]:
    with open(EXAMPLES / "data" / "ibm_fez.csv", newline="") as file:
        return list(csv.DictReader(file))


def device_detuning() -> Sites:
    return list(map(runpy.run_path(str(EXAMPLES / "device_detuning.py"))["site"], _calibration()))


def readout_drift() -> Sites:
    """The bits read from |0…0> on ibm_fez, before and after each readout error grows by a tenth."""
    errors = [Fraction(row["p10"]) for row in _calibration()]
    return [
        {side: {"probs": [str(1 - e), str(e)]} for side, e in (("rho", error), ("sigma", error * Fraction(11, 10)))}
        for error in errors
    ]


def near_pure(count: int) -> Sites:
    """Distinct qubits of Bloch length 0.95 to 0.999, each turned a little. D is near 0.24 for any count."""
    rng, sites = np.random.default_rng(count), []
    for _ in range(count):
        frame = np.linalg.qr(rng.normal(size=(3, 2)))[0] * rng.uniform(0.95, 0.999)
        angle = rng.normal() * 0.5 / count**0.5
        vectors = frame[:, 0], frame @ [np.cos(angle), np.sin(angle)]
        sites.append(
            {side: {"bloch": [f"{x:.12f}" for x in v]} for side, v in zip(("rho", "sigma"), vectors, strict=True)}
        )
    return sites


def copies(count: int, turn: float) -> Sites:
    """Copies of one qubit pair of Bloch length 0.98, which differ by the angle `turn`."""
    turned = [f"{0.98 * x:.15f}" for x in (np.sin(turn), 0, np.cos(turn))]
    return [{"rho": {"bloch": ["0", "0", "0.98"]}, "sigma": {"bloch": turned}, "copies": count}]


def coins(count: int, bias: str) -> Sites:
    """Copies of a fair coin against a biased one."""
    biased = [str(Fraction(1, 2) + sign * Fraction(bias)) for sign in (1, -1)]
    return [{"rho": {"probs": ["1/2", "1/2"]}, "sigma": {"probs": biased}, "copies": count}]


def qudits(count: int, size: int, digits: int) -> Sites:
    """Complex pairs of full rank that are a few percent apart, with numerators of about `digits` digits."""
    rng, top, sites = random.Random(size), 10 ** (digits // 2) // size, []
    for _ in range(count):
        base = np.array([rng.randint(-top, top) for _ in range(2 * size**2)], dtype=object)
        moved = base + np.array([rng.randint(-top, top) // 30 for _ in base], dtype=object)
        sites.append({"rho": _gram(base, size), "sigma": _gram(moved, size)})
    return sites


def _gram(entries: Any, size: int) -> list[list[str]]:
    x, y = entries.reshape(2, size, size)
    re, im = x @ x.T + y @ y.T, y @ x.T - x @ y.T
    return Exact.of(size, re.ravel(), im.ravel(), re.trace()).rows()


def dice(count: int, outcomes: int, copies: int = 1) -> Sites:
    """Counts that follow Zipf's law, against the same with each moved a little. D is near 0.2 for any copies."""
    rng, sites = np.random.default_rng(outcomes), []
    for _ in range(count):
        first = 10**12 / np.arange(1, outcomes + 1)
        second = first * np.exp(rng.normal(size=outcomes) * 0.5 / (count * copies) ** 0.5)
        pair = {side: {"counts": x.astype(int).tolist()} for side, x in (("rho", first), ("sigma", second))}
        sites.append(pair | {"copies": copies})
    return sites


def low_rank(count: int, size: int, rank: int) -> Sites:
    """Complex pairs that are each made of `rank` kets of 12 digits, a little apart. Rank 1 is spelled as one ket."""
    rng, sites = np.random.default_rng(size), []
    for _ in range(count):
        base, move = rng.normal(size=(2, rank, size, 2)) / (2 * size) ** 0.5
        site = {}
        for side, parts in (("rho", base), ("sigma", base + move * 0.3 / count**0.5)):
            kets = [[f"{x:.12f}{y:+.12f}j" for x, y in ket] for ket in parts]
            site[side] = {"ket": kets[0]} if rank == 1 else {"kets": kets}
        sites.append(site)
    return sites
