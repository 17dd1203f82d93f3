"""Search seeded random families for the widest default interval, and print the table of docs/bounds.md."""

import argparse
import random
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import expm

from prodtd_ref import estimate

TESTS = Path(__file__).resolve().parents[1] / "tests"

Rng = np.random.Generator
# The spectra of ρ and of σ at one site, given the size of the site's signal and its share of D.
Spectra = Callable[[Rng, float, float], tuple[Any, Any]]


def qubit(least: float, most: float, drift: float) -> Spectra:
    def spectra(rng: Rng, signal: float, _: float) -> tuple[Any, Any]:
        length = rng.uniform(least, most)
        weights = np.array([1 + length, 1 - length])
        return weights, weights * np.exp(drift * signal * rng.normal(size=2))

    return spectra


def few_bad(rng: Rng, signal: float, share: float) -> tuple[Any, Any]:
    return (qubit(0.3, 0.8, 0) if rng.random() < 0.08 else qubit(0.96, 0.999, 0))(rng, signal, share)


def any_rank(size: int, rank: int) -> Spectra:
    def spectra(rng: Rng, signal: float, _: float) -> tuple[Any, Any]:
        weights = np.append(rng.exponential(size=rank), np.zeros(size - rank))
        return weights, weights * np.exp(signal * rng.normal(size=size))

    return spectra


def rare_errors(size: int, rank: int, rate: float) -> Spectra:
    """The light levels weigh about as much as the site's share of D, and differ by factors of order 1."""

    def spectra(rng: Rng, _: float, share: float) -> tuple[Any, Any]:
        heavy, light = rng.uniform(0.5, 1, rank), min(rate * share, 0.1) * rng.uniform(0.2, 1, size - rank)
        return np.append(heavy, light), np.append(heavy, light * np.exp(rng.normal(size=size - rank)))

    return spectra


def skewed(size: int, rank: int, decades: float) -> Spectra:
    def spectra(rng: Rng, signal: float, _: float) -> tuple[Any, Any]:
        weights = np.append(10 ** (-decades * rng.random(rank)), np.zeros(size - rank))
        return weights, weights + signal * rng.random(size) / size

    return spectra


# In this family each site's signal is a fixed part of the one before.
LEADING = "dimension 3 to 8, a few sites leading"
FAMILIES: dict[str, Callable[[Rng], Spectra]] = {
    "qubits of Bloch length 0.95 to 0.999": lambda rng: qubit(0.95, 0.999, rng.uniform(0, 3)),
    "a good device with a few bad qubits": lambda rng: few_bad,
    "qubits of one purity, any": lambda rng: qubit(r := rng.uniform(0.1, 0.95), r, rng.uniform(0, 1)),
    "qubits of every purity together": lambda rng: qubit(0, 1, rng.uniform(0, 1)),
    "qubits with rare errors": lambda rng: rare_errors(2, 1, 10 ** rng.uniform(-1, 1)),
    "dimension 3 to 6, any rank": lambda rng: any_rank(m := int(rng.integers(3, 7)), int(rng.integers(1, m + 1))),
    "dimension 3 to 6 with rare errors": lambda rng: rare_errors(
        m := int(rng.integers(3, 7)), int(rng.integers(1, m)), 10 ** rng.uniform(-1.5, 0.5)
    ),
    LEADING: lambda rng: skewed(m := int(rng.integers(3, 9)), int(rng.integers(1, m + 1)), rng.uniform(0, 4)),
}


def width(family: str, seed: int) -> float:
    rng = np.random.default_rng(seed)
    spectra, distance = FAMILIES[family](rng), 10 ** rng.uniform(-4, 0)
    count, copies = [(9, 1), (40, 1), (6, 10), (4, 10**4)][seed % 4]
    signal, pairs = distance / (count * copies) ** 0.5, []
    fall = rng.uniform(0.1, 0.8) if family == LEADING else 1
    for _ in range(count):
        p, q = spectra(rng, signal, distance / (count * copies))
        generator = rng.normal(size=(len(p), len(p), 2)) @ np.array([1, 1j])
        turn = expm(signal / len(p) * (generator - generator.conj().T))
        pairs.append((np.diag(p / p.sum()), turn @ np.diag(q / q.sum()) @ turn.conj().T))
        signal *= fall
    result = estimate([rho for rho, _ in pairs], [sigma for _, sigma in pairs], copies)
    return float(result.upper / result.lower)


def hard_width(seed: int) -> float:
    """The tests' hard instances mix graded spectra, rare errors and up to 10¹² copies."""
    if str(TESTS) not in sys.path:
        sys.path.append(str(TESTS))
    rng = random.Random(seed)
    sites = import_module("hard_families").hard_sites(rng, rng.choice([(2,), (2, 3), (3, 4), (2, 6)]))
    result = estimate(
        *zip(*((site.rho.rows(), site.sigma.rows(), min(site.copies, 10**12)) for site in sites), strict=True)
    )
    return float(result.upper / result.lower) if result.upper else 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="instances of each family")
    parser.add_argument("--hard", type=int, default=700, help="hard instances")
    args = parser.parse_args()
    rows = [(family, partial(width, family), args.seeds) for family in FAMILIES] + [("hard", hard_width, args.hard)]
    print("| family | instances | median | widest | its seed |\n|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, measure, count in rows:
            if widths := list(pool.map(measure, range(count))):
                figures = f"{statistics.median(widths):.3f} | {max(widths):.3f} | {np.argmax(widths)}"
                print(f"| {name} | {count} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
