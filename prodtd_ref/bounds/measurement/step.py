"""Measuring each site alone: D ≥ Σ (p − q) over the groups of outcomes with p > q."""

from ...arithmetic import witness
from ...arithmetic.witness import Bound
from ..trees.nodes import Part, Witness
from ..trees.setting import Setting
from ..trees.tables import Array, lower_of


def step(nodes: list[Witness], effects: list[Witness], setting: Setting) -> Witness:
    # Each node rounds every entry of every label's matrices.
    return {"rule": "measurement", "bits": setting.leaf_bits + 12, "nodes": nodes, "effects": effects}


def bound(tree: Part[Array], setting: Setting) -> Bound:
    effects = [witness.fixed_matrix([int(d > 0)], (), 1, 0) for d in tree.value[3]]
    return Bound(step(tree.nodes, effects, setting), "site-by-site measurement", lower=lower_of(tree.value, setting))
