"""The scale and the precision at which the tree bounds work on one instance."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...arithmetic.exact import log2_ceil

# From this dimension on, doubles may choose a leaf's bases, if entries / min(D, 1 − D) is at most 2^_COARSE_BITS.
_COARSE_SIZE, _COARSE_BITS = 12, 40


@dataclass(frozen=True)
class Setting:
    """`scale` is a guess at D, and `floor` is at most D. 1 − D is followed down to 2^-depth.

    `entries` is Σ copies · dimension² over the sites. Each claim gives away the fraction `margin` of D and of
    1 − D, which pays for all rounding: the witnesses', the checker's, and that of the doubles that predict the claim.
    """

    scale: Fraction
    floor: Fraction
    entries: int
    margin: Fraction
    depth: int = 12

    @cached_property
    def half_exponent(self) -> int:
        """An even k with 2^-2k near the scale."""
        return -log2_ceil(self.scale) // 4 * 2

    @cached_property
    def lift(self) -> float:
        """2^-half_exponent / scale, which fits a double even where the scale does not."""
        return float(1 / (self.scale * 2**self.half_exponent))

    @cached_property
    def slack(self) -> Fraction:
        """The absolute error that rounding may cause."""
        return self.margin * min(self.floor, Fraction(1, 2**self.depth)) / 4

    @cached_property
    def leaf_bits(self) -> int:
        """Each entry of each copy of a leaf may be wrong by a few units of 2^-leaf_bits."""
        return log2_ceil(self.entries / self.slack) + 8

    def is_coarse(self, size: int) -> bool:
        """Whether what doubles cannot resolve in a site of this dimension is too little to show in the answer."""
        return size >= _COARSE_SIZE and self.entries * self.margin <= self.slack * 2 ** (_COARSE_BITS + 2)
