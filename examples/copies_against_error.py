"""How many copies of a qubit tell two mixed states apart?

Plots the certified error of the best collective measurement against the number of copies, beside the two bounds
that fidelity alone gives, and finds the number of copies that brings the error down to 1%. Needs Matplotlib.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from prodtd_ref import copies_needed, estimate

OUTPUT = Path(__file__).resolve().parent / "output"
TARGET = 0.01
COPIES = [1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48]

# Two Bloch vectors of length 0.9, about 37° apart.
RHO = [["0.95", "0"], ["0", "0.05"]]
SIGMA = [["0.86", "0.27"], ["0.27", "0.14"]]


def root_fidelity() -> float:
    rho, sigma = np.array(RHO, dtype=float), np.array(SIGMA, dtype=float)
    return math.sqrt(np.trace(rho @ sigma) + 2 * math.sqrt(np.linalg.det(rho) * np.linalg.det(sigma)))


def main() -> None:
    found = copies_needed(RHO, SIGMA, TARGET)
    print(f"For an error of {TARGET:.0%}, {found.enough} copies are enough and {found.too_few} are too few.")

    errors = np.array([estimate(RHO, SIGMA, copies).error_probability for copies in COPIES], dtype=float)
    fidelity = root_fidelity() ** np.array(COPIES)
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    # Fuchs and van de Graaf: 1 − F ≤ D ≤ √(1 − F²).
    floor, ceiling = (1 - np.sqrt(1 - fidelity**2)) / 2, fidelity / 2
    axes.fill_between(COPIES, floor, ceiling, color="0.88", label="what fidelity alone allows")
    axes.plot(COPIES, errors[:, 1], "o-", label="certified (both ends lie within the dot)")
    axes.axhline(TARGET, color="0.4", linestyle=":", label=f"1% error, reached at {found.enough} copies")
    axes.set(yscale="log", xlabel="copies", ylabel="least error probability, (1 − D)/2")
    axes.legend()
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "copies_against_error.png", dpi=150)
    print(f"The plot is {OUTPUT / 'copies_against_error.png'}")


if __name__ == "__main__":
    main()
