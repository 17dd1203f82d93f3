"""Certify errors and tails at the edge of the default budgets, and print the table of docs/bounds.md."""

import time
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from prodtd_ref import estimate, tradeoff

Interval = tuple[Fraction, Fraction]

QUBITS = {"bloch": ["0", "0", "0.6"]}, {"bloch": ["0.1", "0", "0.65"]}
DIE = {"probs": ["0.5", "0.3", "0.2"]}
FAIR = [{"probs": ["0.5", "0.5"]}] * 10
BIASED = [{"probs": [p, 1 - p]} for p in (Fraction(4800 + k * k + 7 * k, 10000) for k in range(10))]

CASES: dict[str, Callable[[], Interval]] = {
    "error, 4,000 copies of a mixed qubit": lambda: estimate(*QUBITS, 4_000).error_probability,
    "error, 400,000 copies of it": lambda: estimate(*QUBITS, 400_000).error_probability,
    "error, 10,000 throws of a three-sided die": lambda: (
        estimate(DIE, {"probs": ["0.3", "0.4", "0.3"]}, 10_000).error_probability
    ),
    "δ(9), 200 throws of such a die": lambda: (
        tradeoff(DIE, {"probs": ["0.46", "0.31", "0.23"]}, 200, epsilon=9).deltas[0].delta
    ),
    "δ(6), 200 tosses of each of ten coins": lambda: tradeoff(FAIR, BIASED, 200, epsilon=6).deltas[0].delta,
}


def main() -> None:
    print("| question | about | upper/lower | CPU seconds |\n|---|---|---|---|")
    for name, answer in CASES.items():
        start = time.process_time()
        lower, upper = answer()
        size = f"{Decimal(upper.numerator) / upper.denominator:.0e}"
        print(f"| {name} | {size} | {float(upper / lower):.5g} | {time.process_time() - start:.0f} |", flush=True)


if __name__ == "__main__":
    main()
