"""Rank sites by their share of −ln F = −Σ copies · ln Fᵢ, for the root fidelity F = Tr √(√ρ σ √ρ).

1 − F ≤ D ≤ √(1 − F²), and −ln F adds over sites where D does not. The ranking is a guide, and is not certified.
"""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from ...arithmetic import precise
from ...arithmetic.exact import Exact, log2_ceil
from ...instance import Instance, Site


@dataclass(frozen=True)
class Contribution:
    index: int
    site: Site
    infidelity: Fraction
    share: Fraction


def ranked(instance: Instance) -> list[Contribution]:
    """The sites that differ, the largest share first. Sites with F = 0, if there are any, share everything."""
    sites = {index: site for index, site in enumerate(instance.sites) if site.rho != site.sigma}
    losses = {index: _loss(*site.seen().key) for index, site in sites.items()}
    if any(loss is None for _, loss in losses.values()):
        weights = {index: Fraction(loss is None) for index, (_, loss) in losses.items()}
    else:
        weights = {index: (loss or Fraction(0)) * sites[index].copies for index, (_, loss) in losses.items()}
    total = sum(weights.values())
    order = sorted(sites, key=weights.__getitem__, reverse=True)
    return [Contribution(index, sites[index], losses[index][0], weights[index] / total) for index in order]


def _loss(rho: Exact, sigma: Exact, is_diagonal: bool) -> tuple[Fraction, Fraction | None]:
    """1 − F and −ln F, with None for infinity."""
    overlap = rho.overlap(sigma)
    if overlap == 0:
        return Fraction(1), None
    # 1 − F can be as small as the squared distance, and each root of a zero eigenvalue halves the digits left.
    with precise.precision(128 - 4 * min(log2_ceil(rho.largest_gap(sigma)), 0)):
        if is_diagonal:
            roots = (arb(p * q).sqrt() for p, q in zip(rho.diagonal(), sigma.diagonal(), strict=True))
            fidelity = sum(roots, arb(0)) / arb(rho.den * sigma.den).sqrt()
        elif rho.size == 2:
            fidelity = (
                (overlap + 2 * arb(_determinant(rho) * _determinant(sigma)).sqrt()) / (rho.den * sigma.den)
            ).sqrt()
        else:
            values, vectors = precise.eigh(precise.from_exact(rho))
            root = vectors * precise.diagonal([_root(value) for value in values])
            squares = precise.eigh((precise.dagger(root) * precise.from_exact(sigma) * root).mid())[0]
            # F² ≥ Tr ρσ keeps a fidelity below the working precision from reading as 0.
            fidelity = max(sum(map(_root, squares), arb(0)).mid(), _root(arb(overlap) / (rho.den * sigma.den)))
        return precise.to_fraction(1 - fidelity), precise.to_fraction(-fidelity.log())


def _determinant(qubit: Exact) -> int:
    """den² times the determinant."""
    return qubit.re[0] * qubit.re[3] - qubit.re[1] ** 2 - qubit.im[1] ** 2


def _root(x: arb) -> arb:
    return x.mid().sqrt().mid() if x.mid() > 0 else arb(0)
