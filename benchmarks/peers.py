"""The uncertified alternatives, each as a command: peers.py cvxpy|qutip|dp INSTANCE [STEP].

Each imports only what it needs, as the time of the whole command is what is compared.
"""

import json
import sys
from fractions import Fraction
from math import log
from pathlib import Path
from typing import Any

import numpy as np

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
Sites = list[dict[str, Any]]


def qubits(sites: Sites, side: str) -> Any:
    vectors = np.array([[float(x) for x in site[side]["bloch"]] for site in sites])
    return (np.eye(2) + np.tensordot(vectors, PAULI, 1)) / 2


def with_cvxpy(sites: Sites) -> list[float]:
    """Algorithm 1's output in doubles, with the dual of its conic program written site by site."""
    import cvxpy as cp
    from scipy.linalg import inv, sqrtm

    rhos, sigmas = qubits(sites, "rho"), qubits(sites, "sigma")
    scale = max(np.abs(part(rhos - sigmas)).max() for part in (np.real, np.imag)) / 2
    noise = scale / 2000 / len(sites)
    fidelities, objective, constraints, deviations = [], [], [], []
    for a, b in zip(*((1 - noise) * x + noise * np.eye(2) / 2 for x in (rhos, sigmas)), strict=True):
        root = sqrtm(a)
        overlap = sqrtm(root @ b @ root)
        fidelities.append(f := overlap.trace().real)
        bisector = (root + inv(root) @ overlap) / np.sqrt(2 * (1 + f))
        bounded, centre = cp.Variable((2, 2), hermitian=True), cp.Variable()
        constraints += [bounded << np.eye(2), bounded >> -np.eye(2)]
        deviation = cp.vec((bounded - centre * np.eye(2)) @ bisector, order="C")
        deviations += [cp.real(deviation), cp.imag(deviation)]
        objective.append(cp.real(cp.trace(bounded @ (2 * (a - b) / (1 + f) / scale))))
    constraints.append(cp.norm(cp.hstack(deviations)) <= 1)
    optimum = cp.Problem(cp.Maximize(sum(objective)), constraints).solve(solver="CLARABEL") * scale
    return [0.10583 * (4 * (1 - np.prod(fidelities)) + np.prod((1 + np.array(fidelities)) / 2) * optimum)]


def with_qutip(sites: Sites) -> list[float]:
    import qutip

    rho, sigma = (qutip.tensor([qutip.Qobj(x) for x in qubits(sites, side)]) for side in ("rho", "sigma"))
    return [qutip.tracedist(rho, sigma)]


def with_dp(sites: Sites, step: str) -> list[float]:
    """Total variation is δ at ε = 0. Optimistic and pessimistic rounding of the privacy loss give its two ends."""
    from dp_accounting.pld.privacy_loss_distribution import from_two_probability_mass_functions

    def logs(state: dict[str, list[str]]) -> dict[int, float]:
        return {k: log(Fraction(p)) for k, p in enumerate(state["probs"]) if Fraction(p)}

    ends = []
    for pessimistic in (False, True):
        losses = [
            from_two_probability_mass_functions(logs(s["rho"]), logs(s["sigma"]), pessimistic, float(step))
            for s in sites
        ]
        # A balanced tree is faster than composing one site at a time.
        while len(losses) > 1:
            losses = [*losses[2:], losses[0].compose(losses[1])]
        ends.append(losses[0].get_delta_for_epsilon(0))
    return ends


if __name__ == "__main__":
    name, path, *rest = sys.argv[1:]
    print(*map(float, globals()[f"with_{name}"](json.loads(Path(path).read_text())["sites"], *rest)))
