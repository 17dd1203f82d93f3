"""Run the examples in README.md and docs/, in order, in a scratch folder with a copy of examples/ and certificates/.

- A `python` block runs in one namespace with the page's earlier ones. One with >>> prompts runs as a doctest.
- In a `sh`, `bash` or `console` block, a line runs if it calls `prodtd` or `prodtd-check`, or a script in examples/.
  A bare `./run` stands for the script that it starts. The status must be 0, or N after a comment that says "exit N".
- Each line of a `text output` block must have been printed by the block before it, but for its numbers' values.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUNS = re.compile(r"(^|\| *)(prodtd|prodtd-check)( |$)|^python3? examples/")


def commands(block, prompted):
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("$ ") or not prompted:
            line = line.removeprefix("$ ").replace(".venv/bin/", "").strip()
            line = re.sub(r"^\./run *(#.*)?$", "python examples/device_detuning.py", line)
            if RUNS.search(line) and not line.startswith("#"):
                yield line


def run_line(line):
    expected = re.search(r"#.*\bexit (\d+)", line)
    done = subprocess.run(
        line, shell=True, capture_output=True, encoding="utf-8", stdin=subprocess.DEVNULL, timeout=600
    )
    assert done.returncode == (int(expected[1]) if expected else 0), f"{line}\n{done.stderr}"
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def shape(line):
    return " ".join(re.sub(r"\b[0-9a-f]{64}\b|\d[\d.,]*(e-?\d+)?", "0", line).split())


def run_page(text, capsys):
    namespace, printed = {"__name__": "__main__"}, ""
    for indent, language, block in BLOCK.findall(text):
        block = re.sub(f"(?m)^{indent}", "", block)
        if language == "python" and block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, namespace, "page", None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            namespace = test.globs
        elif language == "python":
            capsys.readouterr()
            exec(block, namespace)
            printed = capsys.readouterr().out
        elif language in ("sh", "bash", "shell", "console"):
            printed = "".join(map(run_line, commands(block, prompted=language == "console")))
        elif language == "text output":
            missing = set(map(shape, block.splitlines())) - set(map(shape, printed.splitlines())) - {"", "…"}
            assert not missing, printed


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    for folder in ("examples", "certificates"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("output", "__pycache__"))
    # Whatever else is on the path, the commands must be those of the interpreter under test.
    (tmp_path / "bin").mkdir()
    for name, module in {
        "python": "",
        "python3": "",
        "prodtd": "-m prodtd_ref",
        "prodtd-check": "-m prodtd_check",
    }.items():
        script = tmp_path / "bin" / name
        script.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {module} "$@"\n')
        script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, capsys):
    run_page(page.read_text(encoding="utf-8"), capsys)


@pytest.mark.parametrize(
    "page",
    [
        "```sh\nprodtd estimate absent.json\n```",
        "```console\n$ prodtd --version  # exit 2\n```",
        "```python\nassert 1 > 2\n```",
        "```python\n>>> 1 + 1\n3\n```",
        "```python\nprint('D = 1')\n```\n\n```text output\nF = 1\n```",
    ],
)
def test_a_wrong_example_fails(page, capsys):
    with pytest.raises(AssertionError):
        run_page(page, capsys)
