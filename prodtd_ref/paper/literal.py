"""The paper's conic program, stated as it stands, in CVXPY: the reference for `conic`, and the last resort.

minimise Σ Tr(R + S) + t  with  x̃ = R − S + ½(Ω̃a + aΩ̃),  Tr Ω̃a = 0,  R, S ⪰ 0,  (Σ Tr Ω̃a²)^½ ≤ t
"""

import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from .arithmetic import Doubles, dagger, hermitian_part
from .conic import Solution
from .interior import Stalled
from .local import Local

# The gap is measured afterwards, so a point that the solver could not polish is still worth having.
OPTIONS = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-11, "tol_feas": 1e-11, "accept_unknown": True, "max_threads": 1}
# Clarabel sometimes stops at its first step, far from feasible. It then gets other settings.
CAUTIOUS = {"chordal_decomposition_enable": False, "equilibrate_enable": False, "max_step_fraction": 0.9}
FEASIBLE = 2e-5
# Past this dimension the solver would fill the memory.
LARGEST = 128


def solve(sites: Sequence[Local]) -> tuple[float, list[Solution]]:
    """The optimum, and a solution. Copies are weights, as some optimal point treats them all alike."""
    import cvxpy as cp

    if max(site.x.size for site in sites) > LARGEST:
        raise Stalled
    t = cp.Variable()
    objective, constraints, deviations, unknowns = t, [], [], []
    for site in sites:
        omega, x = Doubles().unpack([site.omega.whole(), site.x.whole()])
        values, basis = np.linalg.eigh(omega)
        root = basis * np.sqrt(np.maximum(values, 0)) @ dagger(basis)
        r, s, a = (cp.Variable(x.shape, hermitian=True) for _ in range(3))
        split = r - s + (omega @ a + a @ omega) / 2 == x
        constraints += [split, cp.real(cp.trace(omega @ a)) == 0, r >> 0, s >> 0]
        objective += float(site.copies) * cp.real(cp.trace(r + s))
        deviation = site.copies**0.5 * cp.vec(root @ a, order="C")  # Tr Ω̃a² = ‖Ω̃^½ a‖₂²
        deviations += [cp.real(deviation), cp.imag(deviation)]
        unknowns.append((a, split, root))
    problem = cp.Problem(cp.Minimize(objective), [*constraints, cp.norm(cp.hstack(deviations)) <= t])
    for attempt in ({}, CAUTIOUS):
        with suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
            problem.solve(solver=cp.CLARABEL, warm_start=False, **OPTIONS, **attempt)
            if t.value is not None and max(np.max(each.violation()) for each in problem.constraints) < FEASIBLE:
                break
    else:
        raise Stalled

    # The multiplier of the first equation is −copies·h. The solver meets the bounds on h only nearly.
    solutions, variance = [], 0.0
    for index, (site, (a, split, root)) in enumerate(zip(sites, unknowns, strict=True)):
        values, basis = np.linalg.eigh(hermitian_part(-split.dual_value / site.copies))
        h = basis * np.clip(values - (values[0] + values[-1]) / 2, -1, 1) @ dagger(basis)
        variance += site.copies * np.linalg.norm(root @ h - root * np.trace(root @ h @ root)) ** 2
        # The problem at a diagonal site is symmetric, so the diagonals alone are no worse.
        h, tail = (each.diagonal().real if site.x.is_diagonal else each for each in (h, a.value))
        solutions.append(Solution([index], h[None], tail[None]))
    return float(problem.value), [each._replace(h=each.h / max(variance, 1) ** 0.5) for each in solutions]
