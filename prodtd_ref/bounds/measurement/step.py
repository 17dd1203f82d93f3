"""Measuring each site alone: D ≥ Σ (p − q) over the groups of outcomes with p > q, and any set of groups is a test."""

from fractions import Fraction

import numpy as np

from ...arithmetic import witness
from ...arithmetic.witness import Bound, Point
from ..trees.nodes import Part
from ..trees.setting import Setting
from ..trees.tables import Array, lower_of


def bound(tree: Part[Array], setting: Setting, curve: bool = False) -> Bound:
    """For a `curve`, there is a test for each threshold on p/q."""
    p, q, _, d, _ = tree.value
    effects = [witness.fixed_matrix([int(x > 0)], (), 1, 0) for x in d]
    # Each node rounds every entry of every label's matrices.
    step = {"rule": "measurement", "bits": setting.leaf_bits + 12, "nodes": tree.nodes, "effects": effects}
    points = []
    if curve:
        order, unit = np.argsort(-d / (p + q + 5e-324), kind="stable"), (1 + setting.margin) / 2**setting.half_exponent
        errors = zip([*p[order][:0:-1].cumsum()[::-1], 0.0], q[order].cumsum(), strict=True)
        points = [Point(*(Fraction(x) * unit + setting.slack for x in pair)) for pair in errors]
        step["order"] = witness.integers(order.tolist())
    return Bound(step, "site-by-site measurement", lower=lower_of(tree.value, setting), points=points)
