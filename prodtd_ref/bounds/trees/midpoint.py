"""Two positive matrices in the eigenbasis of their midpoint, and the score that tells them apart."""

from dataclasses import dataclass

from flint import acb_mat, arb

from ...arithmetic import precise

# A site's tail is light if each of its outcomes has a key below this part of D. Its plain score is then best.
LIGHT_TAIL = 0.1


@dataclass(frozen=True)
class Frame:
    """The midpoint is basis · diag(weights) · basis*, with the weights ascending. `difference` is in that basis."""

    weights: list[arb]
    basis: acb_mat
    difference: acb_mat

    @staticmethod
    def of(a: acb_mat, b: acb_mat) -> "Frame":
        return Frame.of_midpoint((a + b) / 2, a - b)

    @staticmethod
    def of_midpoint(midpoint: acb_mat, difference: acb_mat) -> "Frame":
        weights, basis = precise.eigh(midpoint.mid())
        return Frame([abs(w) for w in weights], basis, (precise.dagger(basis) * difference * basis).mid())


def score_basis(weights: list[arb], difference: acb_mat, damping: arb) -> acb_mat:
    """The eigenbasis of L, where (WL + LW)/2 is the difference and W = diag(weights) + damping.

    Without damping this measurement keeps all the Fisher information. Damping turns it towards the eigenbasis
    of the difference, which is best for a site that decides the question alone.
    """
    n, entries = len(weights), difference.entries()
    score = [entries[i * n + j] / (weights[i] + weights[j] + damping) for i in range(n) for j in range(n)]
    return precise.eigh(acb_mat(n, n, score).mid())[1]
