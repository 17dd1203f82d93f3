"""What makes the checker independent: its imports, its arithmetic, and a spec and a forgery for every check."""

import ast
import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import prodtd_check
from prodtd_check.rules import RULES

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "certificates" / "prodtd_check"
SOURCES = sorted(CHECKER.rglob("*.py"))
EXAMPLES = sorted((ROOT / "certificates" / "examples").glob("*.cert.json"))
EXACT_MATH = {"ceil", "comb", "floor", "gcd", "isqrt", "lcm", "prod"}


def nodes(paths, kind):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, kind)]


def test_the_checker_imports_the_standard_library_alone_and_only_exact_mathematics():
    modules = {alias.name for node in nodes(SOURCES, ast.Import) for alias in node.names}
    assert "math" not in modules
    absolute = [node for node in nodes(SOURCES, ast.ImportFrom) if not node.level]
    modules = {name.split(".")[0] for name in modules | {node.module for node in absolute}}
    assert modules <= sys.stdlib_module_names - {"cmath", "decimal", "importlib", "random", "statistics"}
    assert {alias.name for node in absolute if node.module == "math" for alias in node.names} <= EXACT_MATH


def test_the_checker_spells_no_float_and_no_assert():
    assert not nodes(SOURCES, ast.Assert)
    assert not [node for node in nodes(SOURCES, ast.Constant) if isinstance(node.value, float | complex)]
    assert not {node.id for node in nodes(SOURCES, ast.Name)} & {"float", "complex", "eval", "exec", "__import__"}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_no_variable_of_the_checker_ever_holds_a_float(path):
    """`/` between two integers would make one without spelling it."""
    floats, frames = [], []

    def watch(frame, event, value):
        if event == "return" and "prodtd_check" in frame.f_code.co_filename:
            frames.append(frame.f_code.co_name)
            floats.extend(frame.f_code.co_name for x in (value, *frame.f_locals.values()) if isinstance(x, float))

    sys.setprofile(watch)
    try:
        prodtd_check.verify(path.read_bytes(), measure_room=True)
    finally:
        sys.setprofile(None)
    assert "require" in frames
    assert not floats


def test_the_estimator_uses_only_the_checkers_public_names():
    estimator = sorted((ROOT / "prodtd_ref").rglob("*.py"))
    imports = [node for node in nodes(estimator, ast.ImportFrom) if (node.module or "").startswith("prodtd_check")]
    assert {node.module for node in imports} == {"prodtd_check"}
    assert {alias.name for node in imports for alias in node.names} <= set(prodtd_check.__all__)


def test_every_check_has_a_spec_entry_and_a_forgery():
    calls = [node for node in nodes(SOURCES, ast.Call) if isinstance(node.func, ast.Attribute)]
    firsts = [call.args[0] for call in calls if call.func.attr in ("require", "at_most", "positive")]
    names = {first.value for first in firsts if isinstance(first, ast.Constant)}
    spec = (ROOT / "certificates" / "FORMAT.md").read_text("utf-8")
    tests = [path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py")]
    forgeries = "".join(text for text in tests if "stopped_only_by" in text)
    assert {name.split(".")[0] for name in names} >= {"claim", "states", "paper", "branches", "measurement"}
    assert not {name for name in names if f"`{name}`" not in spec}
    assert not {name for name in names if f'"{name}"' not in forgeries}
    assert set(re.findall(r"^## Rule `(.+)`", spec, re.MULTILINE)) == set(RULES)


def test_the_saved_examples_use_every_rule():
    assert {step["rule"] for path in EXAMPLES for step in json.loads(path.read_bytes())["steps"]} == set(RULES)


def test_the_saved_examples_use_the_forms_of_version_2():
    used = {
        f"{step['rule']} {key}" for path in EXAMPLES for step in json.loads(path.read_bytes())["steps"] for key in step
    }
    assert used >= {
        "pure lines",
        "pure points",
        "dense gamma",
        "schur-weyl gamma",
        "harmonic gammas",
        "harmonic points",
    }
    assert used >= {"branches gammas", "branches instruments", "measurement order", "measurement instruments"}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_saved_examples_verify_from_a_bare_copy(path, tmp_path):
    shutil.copytree(CHECKER, tmp_path / "prodtd_check")
    command = [sys.executable, "-S", "-E", "-O", "-m", "prodtd_check", str(path), "--json"]
    verdict = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
    claim = json.loads(path.read_bytes())["claim"]
    assert verdict["verified"] is True
    assert all(Fraction(verdict[key]) == Fraction(claim[key]) for key in ("lower", "upper", "d_hat"))
