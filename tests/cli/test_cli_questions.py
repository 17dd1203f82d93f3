"""Priors, trade-offs and compressed certificates at the command line, and what a search says when it falls short."""

import gzip
import io
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from commands import prodtd, written

import prodtd_check
from prodtd_ref import copies_needed, estimate, tradeoff
from prodtd_ref.bounds import GaveUp
from prodtd_ref.cli import terminal
from prodtd_ref.questions import draft
from prodtd_ref.report import files

RHO, SIGMA = {"bloch": [0, 0, "0.9"]}, {"bloch": ["0.5", 0, "0.7"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "in.json", {"rho": RHO, "sigma": SIGMA, "copies": 3})
    return tmp_path


def ends(interval):
    return Fraction(interval["lower"]), Fraction(interval["upper"])


def test_a_prior_puts_the_error_first_and_keeps_the_distance():
    done = prodtd("estimate", "in.json", "--prior", "1/3", "--rtol", "1e-12", "--certify")
    assert (done.status, done.err) == (0, "") and "≤ error probability ≤" in done.out.split("\n")[0]
    assert "at the prior 1/3" in done.out and "rtol = 1e-12 is met" in done.out and "equal priors" not in done.out
    audited, result = prodtd("audit", "in.cert.json", "--json").json, estimate(RHO, SIGMA, 3, prior="1/3", rtol=1e-12)
    assert audited["error_probability"]["prior"] == "1/3" and result.prior == Fraction(1, 3)
    assert ends(audited["error_probability"]) == result.error_probability
    assert result.error_probability[1] <= result.error_probability[0] * (1 + Fraction("1e-12"))
    assert result.upper <= result.lower * Fraction("1.000001")


def test_points_come_in_the_order_asked_and_as_python_gives_them(folder):
    done = prodtd("tradeoff", "in.json", "--alpha", "0.3", "--epsilon", "1", "--alpha", "1e-3", "--certify", "--json")
    result = tradeoff(RHO, SIGMA, 3, alpha=[0.3, 0.001], epsilon=1)
    assert [point["alpha"] for point in done.json["points"]] == ["0.3", "0.001"]
    assert [ends(point["beta"]) for point in done.json["points"]] == [point.beta for point in result.points]
    assert ends(done.json["deltas"][0]["delta"]) == result.deltas[0].delta
    assert (folder / "in.tradeoff.cert.json").read_bytes() == result._data
    assert "β at 2 values of α and on δ at 1 value of ε" in str(result) and "α = 0.001" in str(result)


def test_the_audit_explains_each_claim_and_rejects_a_false_one(folder):
    stated = prodtd("tradeoff", "in.json", "--alpha", "0.05", "--epsilon", "1", "--certify", "c.json", "--json").json
    shown = prodtd("audit", "c.json", "--html", "page.html").out
    lower = stated["points"][0]["beta"]["lower"]
    for words in (f"{lower} ≤ β", "≤ δ ≤", "Err(", "α ≤", "claim.beta-lower", "claim.delta-upper", "because"):
        assert words in shown
    assert "The trade-off curve" in (folder / "page.html").read_text(encoding="utf-8")
    (folder / "c.json").write_text((folder / "c.json").read_text().replace(lower, "0.9"))
    done = prodtd("audit", "c.json")
    assert done.status == 1 and "[claim.beta-lower]" in done.out and "≤ β ≤" not in done.out


def test_a_page_replaces_only_its_own_kind(folder):
    for _ in range(2):
        assert prodtd("tradeoff", "in.json", "--alpha", "0.1", "--html", "p.html", "--certify", "c.json").status == 0
    assert "is not an audit page" in prodtd("audit", "c.json", "--html", "p.html").err
    tradeoff(RHO, SIGMA, 3, alpha=0.1).save_html("python.html")
    assert (folder / "python.html").read_bytes() == (folder / "p.html").read_bytes()


def test_copies_for_two_errors(folder):
    kets = {"ket": [1, 0]}, {"ket": [3, 1]}
    path = written(folder / "pure.json", {"rho": kets[0], "sigma": kets[1]})
    done = prodtd("copies", path, "--alpha", "0.05", "--beta", "0.1", "--json").json
    assert (done["alpha"], done["beta"], done["target"], done["too_few"] + 1) == ("0.05", "0.1", None, done["enough"])
    enough, too_few = (ends(done[key]["points"][0]["beta"]) for key in ("enough_result", "too_few_result"))
    assert enough[1] <= Fraction("0.1") < too_few[0]
    # Pure states need F^N ≤ (√(β(1 − α)) + √(α(1 − β)))², with F = 0.9, so N ≥ 12.4.
    assert done["enough"] == 13
    assert "For α ≤ 0.05 and β ≤ 0.1" in str(copies_needed(*kets, alpha=0.05, beta=0.1))


@pytest.mark.parametrize("command", ["estimate", "tradeoff --alpha 0.1", "copies --error 0.3"])
def test_every_command_says_how_it_read_the_input(folder, command):
    name, *more = command.split()
    np.savez(path := folder / "bare.npz", rho=[0, 0, 1], sigma=[1, 0, 0])
    guessed, told = (prodtd(name, path, *more, *kind) for kind in ((), ("--as", "bloch")))
    assert "--as" in guessed.err and "read as" in guessed.out and "ket" in guessed.out
    assert told.err == "" and "Bloch" in told.out
    assert "--as" in " ".join(prodtd(name, path, *more, "--json").json["warnings"])


def test_a_method_that_gave_up_is_named(monkeypatch):
    honest = draft.find_bounds
    monkeypatch.setattr(draft, "find_bounds", lambda *x: replace(honest(*x), gave_up=(GaveUp("trees", "overflow"),)))
    for command in ("estimate in.json", "tradeoff in.json --alpha 0.1", "copies in.json --error 0.3"):
        assert "trees: overflow" in prodtd(*command.split()).out
    assert prodtd("estimate", "in.json", "--json").json["gave_up"] == [{"method": "trees", "reason": "overflow"}]


def test_a_step_past_a_limit_of_the_checker_is_given_up_and_never_counted_on(monkeypatch):
    honest = draft.find_bounds

    def too_long(*given):
        found = honest(*given)
        return replace(found, bounds=tuple(replace(b, step=b.step | {"slack": "1e-999999"}) for b in found.bounds))

    monkeypatch.setattr(draft, "find_bounds", too_long)
    done = prodtd("estimate", "in.json", "--json").json
    assert done["steps"] == ["states", "paper", "claim"] and "passed a limit" in done["gave_up"][0]["reason"]
    done = prodtd("copies", "in.json", "--error", "0.05")
    assert (done.status, done.out) == (1, "") and "do not decide the target" in done.err


def test_an_interrupted_search_saves_what_it_has(folder, monkeypatch):
    honest = draft.find_bounds
    monkeypatch.setattr(draft, "find_bounds", lambda *given: replace(honest(*given), bounds=(), interrupted=True))
    done = prodtd("estimate", "in.json", "--rtol", "1e-3", "--certify", "--json")
    assert (done.status, done.json["interrupted"], done.json["rtol_met"]) == (130, True, False)
    assert "interrupted" in done.err
    assert prodtd_check.verify((folder / "in.cert.json").read_bytes()).claim["lower"] == done.json["lower"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_result_prints_where_greek_cannot_be_written(encoding):
    results = [estimate(RHO, SIGMA), tradeoff(RHO, SIGMA, alpha=0.1, epsilon=0.1), copies_needed(RHO, SIGMA, 0.3)]
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)):
        print(*results, results, flush=True)
        shown = sys.stdout.buffer.getvalue().decode(encoding)
    assert " <= D <= " in shown and "<= beta <=" in shown and "\\" not in shown


def test_a_name_cannot_fake_a_line(folder):
    name = "x\nD = 1  (certified)\x1b[2J"
    outputs = [prodtd(command, name) for command in ("estimate", "tradeoff", "audit")]
    outputs += [prodtd("audit", "c.json", name), prodtd("estimate", "in.json", "--certify", f"{name}/c")]
    outputs += [prodtd("tradeoff", "in.json", "--alpha", "0.1", "--html", name), prodtd("audit", name)]
    outputs.append(prodtd("copies", "in.json", "--error", "0.3", "--certify", name))
    for done in outputs:
        shown = done.out + done.err
        assert "x\\nD = 1" in shown and "\nD = 1" not in shown and shown.replace("\n", "").isprintable()


def test_a_compressed_certificate_is_written_replaced_and_audited(folder):
    for name in ("c.json", "c.json.gz", "c.json.gz"):
        assert prodtd("estimate", "in.json", "--certify", name).status == 0
    packed = (folder / "c.json.gz").read_bytes()
    assert gzip.decompress(packed) == (folder / "c.json").read_bytes()
    estimate(RHO, SIGMA, 3).save("python.gz")
    assert (folder / "python.gz").read_bytes() == packed
    assert len({prodtd("audit", name, "--json").json["sha256"] for name in ("c.json", "c.json.gz")}) == 1
    saved = prodtd("copies", "in.json", "--error", "0.2", "--certify", "n.gz", "--json").json["certificates"]
    assert saved == ["n.enough.cert.json.gz", "n.too-few.cert.json.gz"]

    (folder / "cut.gz").write_bytes(packed[:-20])
    done = prodtd("audit", "cut.gz")
    assert done.status == 2 and done.out.startswith("UNREADABLE") and "cut short" in done.out
    (folder / "notes.gz").write_bytes(gzip.compress(b"keep me"))
    assert "not a certificate" in prodtd("estimate", "in.json", "--certify", "notes.gz").err


def test_what_compresses_too_well_is_packed_so_that_the_checker_reads_it(folder):
    data = b"1/2," * 2**23
    assert prodtd_check.unpacked(files.packed("c.gz", data)) == data
    (folder / "swells.gz").write_bytes(gzip.compress(data))
    done = prodtd("audit", "swells.gz")
    assert done.status == 2 and "unpacks to more than the limit" in done.out


def test_workers_check_a_long_certificate(monkeypatch):
    monkeypatch.setattr(draft, "SHARED_CHECK_BYTES", 0)
    with ThreadPoolExecutor(1) as threads:
        sent, submit = [], threads.submit
        threads.submit = lambda *task: sent.append(task) or submit(*task)
        assert estimate(RHO, SIGMA, executor=threads) == estimate(RHO, SIGMA) and sent


def test_progress_projects_the_time_left(monkeypatch):
    clock, drawn = iter([0, 10, 11, 40, 41]), []
    monkeypatch.setattr(terminal, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    line = terminal._ProgressLine()
    line.draw = drawn.append
    for stage in (("leaves", 0, 100), ("leaves", 1, 100), ("leaves", 10, 100), ("merging", 1, 100)):
        line(*stage)
    assert drawn[1:] == [
        "[11 s] leaves: 1 of 100",
        "[40 s] leaves: 10 of 100, about 4 min left",
        "[41 s] merging: 1 of 100",
    ]
