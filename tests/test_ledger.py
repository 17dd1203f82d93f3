"""The ledger, proofs/README.md, has a row for each rule and names only proofs that exist. Coq is not run here."""

import re
from pathlib import Path

import pytest

from prodtd_check.rules import RULES
from prodtd_ref.report import ledger

ROOT = Path(__file__).resolve().parents[1]
LEDGER = (ROOT / "proofs" / "README.md").read_text(encoding="utf-8")
UNUSED = "cited and not used"


def source(pattern):
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob(pattern)))


def without_comments(coq):
    return re.sub(r"\(\*.*?\*\)", "", coq, flags=re.DOTALL)


def functions(pattern):
    return set(re.findall(r"(?m)^def (test_\w+)", source(pattern)))


def theorems(main):
    """Those that prove the statement of their own name."""
    return set(re.findall(r"(?m)^Theorem (\w+)\s*:\s*@?(?:\w+\.)?\1_statement\b", without_comments(main)))


def unproved(coq):
    words = "Admitted|admit|Abort|Axioms?|Parameters?|Conjectures?"
    return re.findall(rf"\b(?:{words})\b", without_comments(coq))


KNOWN = {
    "Coq": set(re.findall(r"(?m)^Theorem (\w+)", without_comments(source("proofs/coq/**/*.v")))),
    "z3": functions("proofs/test_budget.py"),
    "SymPy": functions("proofs/test_identities.py"),
    "cited and only tested": functions("tests/**/test_*.py"),
}


def faults(markdown):
    """A status is one or more parts such as "Coq: a, b", with semicolons between them."""
    rows = ledger.parse(markdown)
    found = [f"{rule} has no row" for rule in ("states", *RULES) if rule not in rows]
    for name in re.findall(r"(?m)^\| `([^`]+)` \|", markdown):
        if name not in rows:
            found.append(f"{name} does not have four cells")
    for name, row in rows.items():
        if not (row.statement and row.trusted):
            found.append(f"{name} has an empty cell")
        if row.status == UNUSED and name not in ("states", *RULES):
            continue
        for part in row.status.split("; "):
            kind, _, proofs = part.partition(": ")
            found += [f"{name} names no proof in {part!r}" for x in proofs.split(", ") if x not in KNOWN.get(kind, ())]
    return found


def with_row(rule, row):
    changed, count = re.subn(rf"(?m)^\| `{rule}` \|.*\n", lambda _: row, LEDGER)
    assert count == 1
    return changed


def test_every_rule_has_a_row_and_every_row_names_proofs_that_exist():
    assert faults(LEDGER) == []


@pytest.mark.parametrize("rule", ["states", *RULES])
def test_a_missing_row_is_found(rule):
    assert faults(with_row(rule, "")) == [f"{rule} has no row"]


@pytest.mark.parametrize(
    "status",
    [
        "",
        "proved",
        "Coq",
        "Coq: `no_such_theorem`",
        "Coq: `equal_rule`, `no_such_theorem`",
        "Coq: `equal_rule`; z3: `test_no_such_lemma`",
        "z3: `test_the_bisector_formula`",
        "SymPy: `equal_rule`",
        "cited and only tested",
        UNUSED,
    ],
)
def test_a_status_that_names_no_proof_is_found(status):
    assert not faults(with_row("equal", "| `equal` | D = 0. | Coq: `equal_rule` | The code. |\n"))
    (fault,) = faults(with_row("equal", f"| `equal` | D = 0. | {status} | The code. |\n"))
    assert fault.startswith("equal names no proof")


def test_a_row_that_the_audit_cannot_read_is_found():
    assert faults(LEDGER + "| `lemma` | |E| ≥ 0 | Coq: `equal_rule` | Nothing. |\n") == [
        "lemma does not have four cells"
    ]
    assert faults(LEDGER + "| `lemma` | D = 0. | Coq: `equal_rule` | |\n") == ["lemma has an empty cell"]


def test_every_coq_statement_is_proved_and_stands_in_the_ledger():
    stated = re.findall(r"\bDefinition (\w+)_statement\b", without_comments(source("proofs/coq/**/*.v")))
    assert set(stated) == theorems(source("proofs/coq/Main.v"))
    assert [name for name in stated if f"`{name}`" not in LEDGER] == []


def test_only_a_theorem_of_its_own_statement_counts():
    assert theorems("Theorem a : @a_statement C.\nTheorem b : True.\n(*\nTheorem c : c_statement. *)") == {"a"}


def test_the_coq_sources_leave_nothing_unproved():
    assert unproved(source("proofs/coq/**/*.v")) == []
    assert unproved("Axiom x : False. (* Axiom *) Lemma y : False. Admitted.") == ["Axiom", "Admitted"]


def test_the_certificate_that_coq_accepts_is_a_saved_one():
    saved = source("certificates/examples/pure-points.cert.json").replace('"', '""')
    assert f'Definition certificate := "{saved}".' in source("proofs/coq/examples/Certificate.v")
