"""Describe the measurement behind a certificate's lower bound, from the witness of the step that gives it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import hypot
from typing import Any

from prodtd_check import Verdict

from ...instance import Instance
from .. import facts as established
from .. import numbers
from ..text import Row, site_name

MOST_ROWS = 1000
# A vector with more entries than this is left to the certificate.
LONGEST_VECTOR = 4


@dataclass(frozen=True)
class Description:
    paragraphs: Sequence[str]
    facts: Sequence[Row] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    caption: str = ""


def describe(witnesses: list[dict[str, Any]], verdict: Verdict, instance: Instance) -> Description:
    """`witnesses` are the steps of an accepted certificate, as JSON values."""
    steps = verdict.steps[1:-1]
    # On a tie, a step that names a measurement says more than the paper's does.
    lowers = [established.distance(step.bounds)[0] for step in steps]
    index = max(range(len(steps)), key=lambda k: (lowers[k], steps[k].rule != "paper"))
    step = steps[index]
    if lowers[index] <= 0:
        return Description(["None is needed, as the lower bound is 0."])
    opening = f"The lower bound comes from step {index} ({step.rule})."
    if "gamma" in witnesses[index] and step.bounds.lines and (gamma := step.bounds.lines[0][0]) != 1:
        opening += f" That step weighs σ by γ = {numbers.parameter(gamma)}, so read γσ for σ below."
    found = _BY_RULE.get(step.rule, _unnamed)(witnesses[index], instance)
    return Description([opening, *found.paragraphs], found.facts, found.columns, found.rows, found.caption)


def _unnamed(witness: dict[str, Any], instance: Instance) -> Description:
    return Description(["That step bounds D by inequalities. Its witness names no measurement on the whole product."])


def _pure(witness: dict[str, Any], instance: Instance) -> Description:
    return Description(
        [
            "Both products are pure, so they span one plane. Helstrom's measurement projects onto the positive "
            "eigenvector of ρ − σ in that plane, and attains D = √(1 − ∏ Tr ρᵢσᵢ). It follows from the instance alone."
        ]
    )


def _dense(witness: dict[str, Any], instance: Instance) -> Description:
    how = (
        "One two-outcome measurement acts on all the differing sites together. The witness holds approximate "
        "eigenvectors of ρ − σ. The effect that answers ρ projects, up to rounding, onto those of positive "
        "eigenvalue, as Helstrom's optimal measurement does."
    )
    split = witness["split"]
    dimension = f"{len(split['columns']['re']):,}"
    return Description([how], [("total dimension", dimension), ("effect", f"built from {_vectors(split['plus'])}")])


def _schur_weyl(witness: dict[str, Any], instance: Instance) -> Description:
    how = (
        "Measure the total spin J of all the copies together. Within that block, of dimension 2J + 1, project onto "
        "the positive part of ρ − σ, as Helstrom's optimal measurement does. The witness leaves out blocks and "
        "levels of negligible weight, and the bound pays for them."
    )
    copies = instance.differing()[0].copies
    blocks = [block for block in witness["blocks"] if "split" in block]
    rows = [
        (str(Fraction(copies, 2) - b["k"]), f"{copies - 2 * b['k'] + 1:,}", str(b["size"]), str(b["split"]["plus"]))
        for b in blocks[:MOST_ROWS]
    ]
    facts = [("copies", f"{copies:,}"), ("blocks used", f"{len(blocks):,} of {copies // 2 + 1:,}")]
    columns = ("total spin J", "dimension", "levels kept", "vectors in the effect")
    return Description([how], facts, columns, rows, "Block by block" + _cut_short(len(blocks)))


def _cut_short(rows: int) -> str:
    return f" (the first {MOST_ROWS:,} of {rows:,})" if rows > MOST_ROWS else ""


def _vectors(count: int) -> str:
    return numbers.counted(count, "vector")


def _harmonic(witness: dict[str, Any], instance: Instance) -> Description:
    how = (
        "That step shows that a good test exists, and names no measurement. It pools the outcomes of a classical pair "
        "of distributions made from the two eigenbases, and Cheng and Liu's inequality puts the least quantum error "
        "within a factor of 2 of a sum over those pools."
    )
    return Description([how], [("nodes in its tree", f"{len(witness['nodes']):,}")])


def _uses(nodes: list[dict[str, Any]]) -> list[int]:
    times = [0] * (len(nodes) - 1) + [1]
    for index in reversed(range(len(nodes))):
        for side in nodes[index].keys() & {"left", "right"}:
            times[index - nodes[index][side]] += times[index]
    return times


def _chain(witness: dict[str, Any], instance: Instance) -> Description:
    nodes, instruments = witness["nodes"], witness["instruments"]
    times, applied = _uses(nodes), [0] * len(instruments)
    for node, count in zip(nodes, times, strict=True):
        if "instrument" in node:
            applied[node["instrument"]] += count
    how = (
        "The measurement is collective. A small quantum memory meets the sites, or other memories, one at a time. At "
        "each meeting an instrument keeps a part and measures the rest, and its outcome moves a counter. The last "
        "memory is measured with an effect chosen by the counter, and that decides between ρ and σ."
    )
    measured = sum(count for node, count in zip(nodes, times, strict=True) if "site" in node)
    facts = [
        ("sites measured", f"{measured:,}, copies included"),
        ("quantum memory", f"at most {max(each['memory'] for each in instruments)} levels in each"),
        ("final outcomes", f"{len(witness['effects']):,}, each with its effect"),
    ]
    rows = []
    for index, each in enumerate(instruments[:MOST_ROWS]):
        kraus, memory = each["kraus"]["re"], each["memory"]
        rows.append([f"{x:,}" for x in (index, applied[index], len(kraus[0].split()), memory, len(kraus) // memory)])
    columns = ("instrument", "times", "levels taken", "levels kept", "outcomes")
    return Description([how], facts, columns, rows, "Instrument by instrument" + _cut_short(len(instruments)))


def _tree(witness: dict[str, Any], instance: Instance) -> Description:
    if "instruments" in witness:
        return _chain(witness, instance)
    nodes = witness["nodes"]
    memories: list[int] = []
    for node in nodes:
        memories.append(
            node.get("memory") or (1 if "site" in node else memories[-node["left"]] * memories[-node["right"]])
        )
    times = _uses(nodes)
    leaves = sorted((node["site"], index) for index, node in enumerate(nodes) if "site" in node)
    merges = [index for index, node in enumerate(nodes) if "site" not in node]
    collective = sum(times[index] for index in merges if "kraus" in nodes[index])
    if max(memories) == 1:
        how = (
            "Each site is measured alone. The outcomes are pooled in a tree, two groups at a time, and the last "
            "pooled outcome decides between ρ and σ. No quantum memory or entangling operation is needed."
        )
    else:
        how = (
            "The measurement is collective. Sites enter small quantum memories, which are joined in a tree, two at a "
            "time. An instrument at a join keeps a part and measures the rest. The last memory is measured with an "
            "effect chosen by the pooled outcome, and that decides between ρ and σ."
        )
    facts = [
        ("sites measured", f"{sum(times[index] for _, index in leaves):,}, copies included"),
        ("quantum memory", "none" if max(memories) == 1 else f"at most {max(memories)} levels in each"),
        ("joins", f"{sum(times[index] for index in merges):,}, of which {collective:,} apply an instrument"),
        ("final outcomes", f"{len(witness['effects']):,}, each with its effect"),
    ]
    names = _names(instance)
    rows = [(names[site], f"{times[index]:,}", *_leaf(nodes[index])) for site, index in leaves[:MOST_ROWS]]
    caption = "What is done at each site, to three decimals" + _cut_short(len(leaves))
    return Description([how], facts, ("site", "times", "operation", "basis"), rows, caption)


def _names(instance: Instance) -> list[str]:
    """The name of each site as steps number them: by the first site that holds each differing pair."""
    first: dict[object, str] = {}
    for index, site in enumerate(instance.sites):
        first.setdefault(site.seen().key, site_name(index, site.label) + ", in its reduced basis" * bool(site.reduced))
    return [first[site.key] for site in instance.differing()]


def _leaf(node: dict[str, Any]) -> tuple[str, str]:
    if "pools" in node:
        groups = node["pools"].split()
        pools = numbers.counted(len({int(group, 16) for group in groups}), "pool")
        return f"measure, with {numbers.counted(len(groups), 'outcome')} in {pools}", "the given one"
    memory, kets = node["memory"], _kets(node["kraus"])
    outcomes = len(kets) // memory
    if memory == 1:
        operation, noun = f"measure, with {numbers.counted(outcomes, 'outcome')}", "outcome"
    elif outcomes == 1:
        operation, noun = f"keep, in {memory} levels", "level"
    else:
        operation, noun = f"measure with {outcomes} outcomes, and keep {memory} levels", "row"
    if max(len(kets), len(kets[0])) > LONGEST_VECTOR:
        return operation, f"{_vectors(len(kets))} of dimension {len(kets[0])}, in the certificate"
    if len(kets) == len(kets[0]) == 2 and _is_orthonormal(*kets):
        return operation, f"{noun} 0 along the Bloch vector {_bloch(*kets[0])}, {noun} 1 opposite"
    return operation, "; ".join(f"{noun} {k}: ({', '.join(map(_entry, ket))})" for k, ket in enumerate(kets))


def _kets(matrix: dict[str, Any]) -> list[list[complex]]:
    """The adjoint of each row of a stack of Kraus operators. Entries are at most 1, so floats hold them."""
    real = [[int(word, 16) / 2 ** matrix["bits"] for word in row.split()] for row in matrix["re"]]
    imaginary = [[int(word, 16) / 2 ** matrix["bits"] for word in row.split()] for row in matrix.get("im", ())]
    return [[complex(x, -imaginary[i][j] if imaginary else 0) for j, x in enumerate(row)] for i, row in enumerate(real)]


def _is_orthonormal(u: list[complex], v: list[complex]) -> bool:
    """For rows of a contraction, where full length leaves no room for overlap."""
    return all(hypot(*map(abs, ket)) > 0.9999 for ket in (u, v))


def _bloch(a: complex, b: complex) -> str:
    off = 2 * a.conjugate() * b
    return f"({off.real:z.3f}, {off.imag:z.3f}, {abs(a) ** 2 - abs(b) ** 2:z.3f})"


def _entry(x: complex) -> str:
    return f"{x.real:z.3f}" + (f"{x.imag:+.3f}i" if round(x.imag, 3) else "")


_BY_RULE = {"pure": _pure, "dense": _dense, "schur-weyl": _schur_weyl, "measurement": _tree, "harmonic": _harmonic}
