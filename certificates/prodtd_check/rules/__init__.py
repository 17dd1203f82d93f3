"""The rules, one a file. Each takes the differing sites and its step's witness, and returns what they establish."""

from collections.abc import Callable
from typing import Any

from ..instance import Site
from ..record import Bounds, Record
from . import branches, dense, equal, harmonic, measurement, paper, pure, schur_weyl

RULES: dict[str, Callable[[list[Site], Any, Record], Bounds]] = {
    "equal": equal.check,
    "paper": paper.check,
    "pure": pure.check,
    "dense": dense.check,
    "schur-weyl": schur_weyl.check,
    "branches": branches.check,
    "measurement": measurement.check,
    "harmonic": harmonic.check,
}
