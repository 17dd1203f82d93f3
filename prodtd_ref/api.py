"""The functions that Python callers use."""

import os
import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import Any

from .inputs import from_states, read_file
from .questions import copies as copies_question
from .questions import distance, options
from .questions import tradeoff as tradeoff_question
from .questions.answer import Answer
from .questions.targets import Target
from .report import copies_summary, summary
from .result import CopiesResult, Result, of_answer, of_count


def estimate(
    rhos: Any,
    sigmas: Any,
    copies: int | Sequence[int] = 1,
    *,
    method: str = "best",
    prior: options.Number | None = None,
    rtol: options.Number | None = None,
    kind: str | None = None,
    repair: bool = False,
    labels: Sequence[str | None] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Certify an interval for D = ½‖ρ₁⊗…⊗ρₙ − σ₁⊗…⊗σₙ‖₁, and for the least error of a test between the two.

    Args:
        rhos, sigmas: one state each, or one for each site. A state is a density matrix or a ket.
        copies: how often each site occurs: one number for all, or one for each.
        method: "paper" runs Algorithm 1 alone, and "best" adds the sharp bounds.
        prior: the probability of ρ. With one, the search and `rtol` aim at the error probability instead of D.
        rtol: ask for upper/lower ≤ 1 + rtol. A miss gives the best interval found, and a warning.
        kind: read every state as "ket", "matrix", "bloch", "stokes", "probs" or "counts".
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
    method, chance, accuracy = options.method(method), options.prior(prior), options.rtol(rtol)
    with options.workers(options.jobs(jobs, executor), executor) as workers:
        instance = from_states(rhos, sigmas, copies, labels, repair, kind=kind)
        return _warned(distance.certify(instance, method, accuracy, workers, chance))


def estimate_file(
    path: str | os.PathLike[str],
    sigma_path: str | os.PathLike[str] | None = None,
    *,
    method: str = "best",
    prior: options.Number | None = None,
    rtol: options.Number | None = None,
    kind: str | None = None,
    repair: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """`estimate` for an instance in a JSON, CSV, .npz or .mat file, or in two files that hold ρ and σ."""
    method, chance, accuracy = options.method(method), options.prior(prior), options.rtol(rtol)
    with options.workers(options.jobs(jobs, executor), executor) as workers:
        instance = read_file(path, sigma_path, repair, kind, workers)
        return _warned(distance.certify(instance, method, accuracy, workers, chance))


def tradeoff(
    rhos: Any,
    sigmas: Any,
    copies: int | Sequence[int] = 1,
    *,
    alpha: options.Numbers = None,
    epsilon: options.Numbers = None,
    rtol: options.Number | None = None,
    kind: str | None = None,
    repair: bool = False,
    labels: Sequence[str | None] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Result:
    """Certify the least β = Tr σT at each `alpha` = Tr ρ(1 − T), and δ = Tr(ρ − e^ε·σ)₊ at each `epsilon`.

    Each is one number or several. With neither, the whole curve is certified. The answers are the result's `points`
    and `deltas`, in the order asked, and `rtol` speaks of each. The rest is as in `estimate`.

    >>> (point,) = tradeoff({"probs": [0.5, 0.5]}, {"probs": [0.1, 0.9]}, alpha=0.5).points
    >>> f"{float(point.beta[0]):.3f} {float(point.beta[1]):.3f}"
    '0.100 0.100'
    """
    alphas, epsilons, accuracy = options.alphas(alpha), options.epsilons(epsilon), options.rtol(rtol)
    with options.workers(options.jobs(jobs, executor), executor) as workers:
        instance = from_states(rhos, sigmas, copies, labels, repair, kind=kind)
        return _warned(tradeoff_question.certify(instance, alphas, epsilons, accuracy, workers))


def copies_needed(
    rhos: Any,
    sigmas: Any,
    error: options.Number | None = None,
    *,
    prior: options.Number | None = None,
    alpha: options.Number | None = None,
    beta: options.Number | None = None,
    rtol: options.Number | None = None,
    kind: str | None = None,
    repair: bool = False,
    labels: Sequence[str | None] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> CopiesResult:
    """Find how many copies of the whole product bring the error probability down to `error`, at `prior` if given.

    Give `alpha` and `beta` instead to limit the two errors of one test apart.

    The answer's `enough` is a number of copies that suffices, and `too_few` one that does not. `enough_result` and
    `too_few_result` certify them. `impossible` is true when the states are equal. `rtol` asks for
    enough/(too_few + 1) ≤ 1 + rtol. The rest is as in `estimate`.
    """
    target, accuracy = Target.of(*options.target(error, prior, alpha, beta)), options.rtol(rtol)
    with options.workers(options.jobs(jobs, executor), executor) as workers:
        instance = from_states(rhos, sigmas, 1, labels, repair, kind=kind)
        found = copies_question.search(instance, target, accuracy, workers)
    _warn(copies_summary.warnings(found), 3)
    return of_count(found)


def _warned(answer: Answer) -> Result:
    _warn(summary.warnings(answer), 4)
    return of_answer(answer)


def _warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel)
