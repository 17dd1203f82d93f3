"""The functions that Python callers use."""

import os
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from .inputs import from_states, read_file
from .instance import Instance
from .questions import distance, options
from .questions.copies import CopiesResult, search
from .report import copies_summary, summary
from .result import Result


def estimate(
    rhos: Any,
    sigmas: Any,
    copies: int | Sequence[int] = 1,
    *,
    method: str = "best",
    rtol: options.Number | None = None,
    repair: bool = False,
    labels: Sequence[str | None] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Certify an interval for D = ½‖ρ₁⊗…⊗ρₙ − σ₁⊗…⊗σₙ‖₁.

    Args:
        rhos, sigmas: one state each, or one for each site. A state is a density matrix or a ket.
        copies: how often each site occurs: one number for all, or one for each.
        method: "paper" runs Algorithm 1 alone, and "best" adds the sharp bounds.
        rtol: ask for upper/lower ≤ 1 + rtol. A miss gives the best interval found, and a warning.
        repair: mend matrices that are more than 1e-5 from a state, instead of refusing them.
        labels: a name for each site, kept in the certificate.
        jobs: the number of processes to use.
        executor: a `concurrent.futures` executor to use instead. It is left running.

    Raises:
        InputError: a state or an option cannot be used.
        CertificationError: no answer passed the checker.

    >>> result = estimate([[1, 0], [0, 0]], [["1/2", "1/2"], ["1/2", "1/2"]], copies=2)
    >>> f"{float(result.lower):.6f} {float(result.upper):.6f}"
    '0.866025 0.866025'
    """
    checked = options.method(method), options.rtol(rtol), options.jobs(jobs, executor)
    return _certify(from_states(rhos, sigmas, copies, labels, repair), *checked, executor)


def estimate_file(
    path: str | os.PathLike[str],
    sigma_path: str | os.PathLike[str] | None = None,
    *,
    method: str = "best",
    rtol: options.Number | None = None,
    repair: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """`estimate` for an instance in a JSON, CSV, .npz or .mat file, or in two .npy files."""
    checked = options.method(method), options.rtol(rtol), options.jobs(jobs, executor)
    return _certify(read_file(path, sigma_path, repair), *checked, executor)


def copies_needed(
    rhos: Any,
    sigmas: Any,
    error: options.Number,
    *,
    repair: bool = False,
    labels: Sequence[str | None] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> CopiesResult:
    """Find how many copies of the whole product bring the error probability (1 − D)/2 down to `error`.

    The answer's `enough` is a number of copies that suffices, and `too_few` one that does not. `enough_result` and
    `too_few_result` certify them. `impossible` is true when the states are equal. The rest is as in `estimate`.
    """
    target, jobs = options.error(error), options.jobs(jobs, executor)
    instance = from_states(rhos, sigmas, 1, labels, repair)
    with options.workers(jobs, executor) as workers:
        found = search(instance, target, workers)
    for message in copies_summary.warnings(found):
        warnings.warn(message, stacklevel=2)
    return found


def _certify(instance: Instance, method: str, rtol: Fraction | None, jobs: int, executor: Executor | None) -> Result:
    with options.workers(jobs, executor) as workers:
        result = distance.certify(instance, method, rtol, workers)
    for message in summary.warnings(result):
        warnings.warn(message, stacklevel=3)
    return result
