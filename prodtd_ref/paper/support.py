"""A large site whose two states lie in a subspace of low dimension r, as a site of dimension r + 1.

Outside that subspace every matrix of Algorithm 1 is a multiple of the identity, as the problem is symmetric there. The
last level of the small site stands for all of that rest: a state gives it the rest's whole weight.
"""

from typing import NamedTuple

from flint import acb, acb_mat, arb

from ..arithmetic import precise
from ..arithmetic.precise import dagger, diagonal
from ..instance import Site
from .packed import Packed

# Below this dimension, to look for a subspace costs more than it can save.
SMALLEST = 12


class Support(NamedTuple):
    """Orthonormal columns (re + i·im) / 2^bits, row by row."""

    re: list[int]
    im: list[int]
    size: int
    bits: int

    @staticmethod
    def of(site: Site, bits: int) -> "Support | None":
        """None if the states have too high a rank."""
        # An eigenvalue λ of ρ + σ allows entries of √λ in either state.
        with precise.precision(2 * bits + 32):
            basis = precise.span(precise.from_exact(site.rho) + precise.from_exact(site.sigma), site.size // 2)
            return None if basis is None else Support(*precise.to_fixed(basis, bits), site.size, bits)

    @property
    def rank(self) -> int:
        return len(self.re) // self.size

    def _basis(self) -> acb_mat:
        return acb_mat(self.size, self.rank, list(map(acb, self.re, self.im))) * arb((1, -self.bits))

    def restricted(self, state: Packed) -> Packed:
        with precise.precision(self.bits + 16):
            basis, whole = self._basis(), state.matrix()
            inside = dagger(basis) * whole * basis
            rows = [[*row, acb(0)] for row in inside.tolist()]
            return Packed.nearest(acb_mat([*rows, [acb(0)] * self.rank + [whole.trace() - inside.trace()]]), state.bits)

    def lifted(self, small: Packed, bits: int, is_state: bool = False) -> Packed:
        with precise.precision(max(map(int.bit_length, small.z)) - small.bits + max(bits, self.bits) + 16):
            basis, (*rows, last) = self._basis(), small.matrix().tolist()
            rest = last[-1] / (self.size - self.rank if is_state else 1)
            inside = acb_mat([row[:-1] for row in rows]) - diagonal([rest] * self.rank)
            return Packed.nearest(basis * inside * dagger(basis) + diagonal([rest] * self.size), bits)
