"""Compare two runs of state tomography, whose estimates are not quite states.

Twenty nearly pure qubits are measured in X, Y and Z before and after a small drift, with simulated counts. Linear
inversion puts some Bloch vectors outside the ball. They are refused until `repair=True` allows moving them back.
"""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from prodtd_ref import InputError, estimate, estimate_file

OUTPUT = Path(__file__).resolve().parent / "output"
QUBITS, SHOTS, LENGTH, DRIFT = 20, 4000, 0.99, 0.1
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def matrices(bloch: NDArray[np.float64]) -> NDArray[np.complex128]:
    return np.asarray((np.eye(2) + np.tensordot(bloch, PAULI, 1)) / 2)


def linear_inversion(bloch: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.complex128]:
    return matrices(2 * rng.binomial(SHOTS, (1 + bloch) / 2) / SHOTS - 1)


def main() -> None:
    rng = np.random.default_rng(7)
    before = rng.normal(size=(QUBITS, 3))
    before *= LENGTH / np.linalg.norm(before, axis=1, keepdims=True)
    cos, sin = np.cos(DRIFT), np.sin(DRIFT)
    after = before @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])

    OUTPUT.mkdir(exist_ok=True)
    path = OUTPUT / "tomography.npz"
    np.savez(path, rho=linear_inversion(before, rng), sigma=linear_inversion(after, rng))
    try:
        estimate_file(path)
    except InputError as error:
        print(f"As measured, the input is refused:\n  {error}\n")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        print("With repair:", estimate_file(path, repair=True))
    for warning in caught:
        print("Warning:", warning.message)

    print("\nThe states that the counts were drawn from:", repr(estimate(matrices(before), matrices(after))))
    print("A certificate is about the matrices given. It does not cover the shot noise in them.")
    print(f"\nThe same from a shell: prodtd estimate {path} --repair")


if __name__ == "__main__":
    main()
