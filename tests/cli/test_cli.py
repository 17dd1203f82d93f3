"""The commands `prodtd estimate` and `prodtd copies`, as a user meets them."""

import json
import os
import re
import shutil
import sys
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from commands import EXAMPLES, prodtd, qubits, spawned, written

import prodtd_check
from prodtd_ref.cli import targets
from prodtd_ref.questions import certificate, distance

ZERO_PLUS = {"rho": {"ket": [1, 0]}, "sigma": {"ket": [1, 1]}}
COIN = {"rho": {"probs": [0.7, 0.3]}, "sigma": {"probs": [0.3, 0.7]}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "three_sites.json", "in.json")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_json_repeats_the_checkers_strings(folder):
    done = prodtd("estimate", "in.json", "--certify", "--json")
    checked = spawned("in.cert.json", "--json", command=[sys.executable, "-m", "prodtd_check"])
    assert (done.status, done.err, checked.status) == (0, "", 0)
    for key in ("verified", "lower", "upper", "d_hat", "error_probability", "factor_confirmed"):
        assert done.json[key] == checked.json[key]
    assert done.json["certificate"] == "in.cert.json"
    assert "½" in done.json["conventions"]
    assert set(contents(folder)) == {"in.json", "in.cert.json"}


def test_text_gives_the_interval_first_and_lists_the_steps(folder):
    done = prodtd("estimate", written(folder / "pair.json", ZERO_PLUS), "--certify", "c.json")
    lower, upper = map(Fraction, re.match(r"(\S+) ≤ D ≤ (\S+)", done.out).groups())
    assert lower**2 <= Fraction(1, 2) <= upper**2 and upper - lower < 1e-6
    order = ["best estimate", "error probability", "only promised within a factor of 4.73", "sharp bounds confirm"]
    order += ["lower bound by", "upper bound by", "exactly as given", "D = ½‖ρ − σ‖₁", "Saved c.json"]
    order += ["  states", "  paper", "  pure", "  claim"]
    places = [done.out.index(words) for words in order]
    assert places == sorted(places)


def test_the_paper_alone_does_not_claim_confirmation():
    done = prodtd("estimate", "in.json", "--method", "paper", "--json").json
    assert (done["steps"], done["factor_confirmed"]) == (["states", "paper", "claim"], False)
    assert "by the paper's theorem" in prodtd("estimate", "in.json", "--method", "paper").out


def test_a_distance_below_the_smallest_float_is_printed(folder):
    site = {"rho": {"probs": [1, 0]}, "sigma": {"probs": [f"{10**400 - 3}/{10**400}", "3e-400"]}}
    done = prodtd("estimate", written(folder / "tiny.json", site))
    lower, upper = map(Fraction, re.match(r"(\S+) ≤ D ≤ (\S+)", done.out).groups())
    assert Fraction("2.99e-400") <= lower <= Fraction("3e-400") <= upper <= Fraction("3.01e-400")


def test_a_tiny_error_probability_keeps_its_digits(folder):
    path = written(folder / "many.json", ZERO_PLUS | {"copies": 100})
    printed = re.search(r"error probability +between (\S+) and (\S+)", prodtd("estimate", path).out).groups()
    stated = prodtd("estimate", path, "--json").json["error_probability"]
    for ends in (printed, (stated["lower"], stated["upper"])):
        least, most = map(Fraction, ends)
        # The error e solves 4e(1 − e) = 2^-100.
        assert 4 * least * (1 - least) <= Fraction(1, 2**100) <= 4 * most * (1 - most)
        assert most <= least * Fraction("1.0001")


def test_equal_states(folder):
    done = prodtd("estimate", written(folder / "same.json", {"rho": COIN["rho"], "sigma": COIN["rho"]}), "--rtol", 0.1)
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("D = 0 ")


def test_a_missed_rtol_is_said_plainly():
    done = prodtd("estimate", "in.json", "--method", "paper", "--rtol", "0.01", "--json")
    assert (done.status, done.json["verified"], done.json["rtol_met"]) == (0, True, False)
    assert done.err == f"prodtd: warning: {done.json['warnings'][0]}\n"
    assert "rtol = 0.01 was not reached" in done.err
    met = prodtd("estimate", "in.json", "--rtol", "1e-12", "--json")
    assert (met.json["rtol_met"], met.err) == (True, "")
    assert Fraction(met.json["upper"]) <= Fraction(met.json["lower"]) * (1 + Fraction("1e-12"))


def test_mending_is_reported_and_warned_of_only_when_it_matters(folder):
    path = written(folder / "out.json", {"rho": {"bloch": [0, 0, 1.02]}, "sigma": {"bloch": [0.05, 0, 0.99]}})
    refused = prodtd("estimate", path, "--certify")
    assert refused.status == 2 and "--repair" in refused.err and not (folder / "out.cert.json").exists()
    done = prodtd("estimate", path, "--repair", "--json")
    assert done.json["mending"]["small"] is False and "not small beside" in done.err
    assert Fraction("0.01") <= Fraction(done.json["mending"]["total"]) <= Fraction("0.02")
    slight = prodtd("estimate", written(path, {"rho": {"bloch": [0, 0, 1 + 1e-9]}, "sigma": COIN["rho"]}))
    assert slight.err == "" and "about the mended states" in slight.out and "1 matrix moved" in slight.out


def test_standard_input_and_two_npy_files_give_the_same_answer(folder):
    rho, sigma = [[0.75, 0.25], [0.25, 0.25]], [[0.5, 0], [0, 0.5]]
    np.save("rho.npy", rho)
    np.save("sigma.npy", sigma)
    text = json.dumps({"sites": [{"rho": rho, "sigma": sigma}]})
    assert prodtd("estimate", "rho.npy", "sigma.npy", "--certify").status == 0
    assert spawned("estimate", "-", "--certify", "piped.json", input=text).status == 0
    assert (folder / "rho.cert.json").read_bytes() == (folder / "piped.json").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *[(f"estimate in.json --rtol={bad}", "rtol must be") for bad in ("0", "-1", "nan", "inf", "x", "1/0", "")],
        ("estimate in.json --rtol 1e-999999999", "rtol must be"),
        ("estimate in.json --jobs 0", "jobs must be"),
        ("estimate in.json --method fast", "invalid choice"),
        ("estimate", "INPUT is missing"),
        ("estimate a b c", "one file, or two"),
        ("estimate absent.json", "absent.json"),
        ("estimate - --certify", "needs a name"),
        ("estimate in.json --certify -", "needs the name of a file"),
        *[(f"copies in.json --error {bad}", "error must be") for bad in ("0", "0.5", "nan", "1e-999999999")],
        *[(f"estimate in.json --prior={bad}", "prior must be") for bad in ("0", "1", "-0.1", "70", "nan", "1e-400")],
        (f"estimate in.json --prior 0.{'123' * 40}", "at most 100 characters"),
        *[(f"tradeoff in.json --alpha={bad}", "alpha must be") for bad in ("-0.1", "5", "5%", "1e-999999999")],
        *[(f"tradeoff in.json --epsilon={bad}", "epsilon must be") for bad in ("-1", "inf", "1e9")],
        ("tradeoff in.json" + " --alpha 0.1" * 41, "at most 40 values"),
        ("tradeoff in.json --certify same --html ./same", "the same file"),
        ("tradeoff in.json --html in.json", "this command reads"),
        ("copies in.json", "a target is missing"),
        ("copies in.json --beta 0.1", "beta needs alpha"),
        ("copies in.json --alpha 0.1", "alpha needs beta"),
        ("copies in.json --error 0.1 --alpha 0.1 --beta 0.1", "not both"),
        ("copies in.json --prior 0.3 --alpha 0.1 --beta 0.1", "prior goes with error"),
        ("copies in.json --prior 0.9 --error 0.1", "below 0.1, which a guess achieves"),
        ("copies in.json --alpha 0.3 --beta 0.7", "below 0.7, which a guess achieves"),
        ("copies in.json --alpha 0 --beta 0.1", "alpha must be"),
        ("copies in.json --error 0.1 --rtol 0", "rtol must be"),
        ("estimate in.json --as vector", "invalid choice"),
        ("audit in.json --as ket", "--input"),
        ("audit absent.json", "absent.json"),
        ("audit in.json --repair", "--input"),
        ("audit - --input -", "standard input"),
        ("", "COMMAND"),
    ],
)
def test_bad_usage(arguments, cause):
    done = prodtd(*arguments.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_an_error_is_still_one_json_object():
    done = prodtd("estimate", "absent.json", "--json")
    assert (done.status, done.json["verified"], done.json["lower"]) == (2, False, None)


def test_an_answer_that_the_checker_refuses_is_neither_shown_nor_saved(folder, monkeypatch):
    honest = certificate.encode
    forged = lambda *given: re.sub(rb'"lower":"[^"]*"', b'"lower":"0.9"', honest(*given), count=1)  # noqa: E731
    monkeypatch.setattr(certificate, "encode", forged)
    done = prodtd("estimate", "in.json", "--certify")
    assert (done.status, done.out, set(contents(folder))) == (1, "", {"in.json"})
    assert "claim.lower" in done.err


def test_certify_before_the_input_leaves_the_input_alone(folder):
    before = (folder / "in.json").read_bytes()
    assert prodtd("estimate", "--certify", "in.json").status == 0
    assert (folder / "in.json").read_bytes() == before
    assert prodtd_check.verify((folder / "in.cert.json").read_bytes()).lower > 0


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("in.json", "this command reads"),
        ("link.json", "this command reads"),
        ("notes.txt", "not a certificate"),
        ("other.json", "not a certificate"),
        (".", "folder"),
        ("new/", "folder"),
        ("absent/c.json", "does not exist"),
        ("notes.txt/c.json", "Not a directory"),
        ("pipe", "not a regular file"),
    ],
)
def test_an_unfit_target_is_refused_before_the_work(folder, monkeypatch, target, cause):
    (folder / "notes.txt").write_text("keep me")
    (folder / "link.json").symlink_to("in.json")
    written(folder / "other.json", COIN)
    os.mkfifo("pipe")
    before = contents(folder)
    monkeypatch.setattr(distance, "certify", lambda *_: pytest.fail("the work began"))
    done = prodtd("estimate", "in.json", "--certify", target)
    assert done.status == 2 and cause in done.err
    assert contents(folder) == before


def test_an_old_certificate_or_an_empty_file_is_replaced(folder):
    (folder / "c.json").touch()
    for method, confirmed in (("paper", False), ("best", True)):
        assert prodtd("estimate", "in.json", "--method", method, "--certify", "c.json").status == 0
        assert prodtd_check.verify((folder / "c.json").read_bytes()).factor_confirmed is confirmed


def test_a_file_that_appears_during_the_run_is_kept(folder, monkeypatch):
    honest = distance.certify
    monkeypatch.setattr(distance, "certify", lambda *given: (folder / "c.json").write_text("new") and honest(*given))
    assert prodtd("estimate", "in.json", "--certify", "c.json").status == 2
    assert (folder / "c.json").read_text() == "new"


def test_a_damaged_save_is_noticed(folder, monkeypatch):
    monkeypatch.setattr(targets, "write_atomically", lambda path, data: (folder / path).write_bytes(data[:-9]))
    done = prodtd("estimate", "in.json", "--certify")
    assert (done.status, done.out) == (1, "")
    assert "does not hold the bytes" in done.err


def test_ctrl_c_while_saving_keeps_the_old_certificate(folder, monkeypatch):
    prodtd("estimate", "in.json", "--method", "paper", "--certify")
    before = contents(folder)

    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    assert prodtd("estimate", "in.json", "--certify") == (130, "", "prodtd: interrupted\n")
    assert contents(folder) == before


def test_copies_of_a_coin_match_the_binomial_sum(folder):
    def error(n):
        p, q = Fraction(7, 10), Fraction(3, 10)
        return sum(comb(n, k) * min(p**k * q ** (n - k), q**k * p ** (n - k)) for k in range(n + 1)) / 2

    needed = next(n for n in range(1, 99) if error(n) <= Fraction(1, 100))
    path = written(folder / "coin.json", COIN)
    done = prodtd("copies", path, "--error", "0.01", "--certify", "--json")
    assert (done.status, done.json["enough"], done.json["too_few"]) == (0, needed, needed - 1)
    enough, too_few = (folder / f"coin.{which}.cert.json" for which in ("enough", "too-few"))
    assert prodtd_check.verify(enough.read_bytes()).lower >= Fraction(98, 100)
    assert prodtd_check.verify(too_few.read_bytes()).upper < Fraction(98, 100)
    assert json.loads(enough.read_text())["instance"]["sites"][0]["copies"] == needed
    said = prodtd("copies", path, "--error", "0.01").out
    assert f"{needed} copies are enough and {needed - 1} copies are too few" in said and "½" in said


def test_copies_when_one_is_enough_and_when_none_are(folder):
    apart = written(folder / "apart.json", {"rho": {"ket": [1, 0]}, "sigma": {"ket": [0, 1]}})
    assert "1 copy is enough" in prodtd("copies", apart, "--error", "0.01", "--certify").out
    same = written(folder / "same.json", {"rho": COIN["rho"], "sigma": COIN["rho"]})
    done = prodtd("copies", same, "--error", "0.01")
    assert done.status == 0 and done.out.startswith("No number of copies")
    assert prodtd("copies", same, "--error", "0.01", "--json").json["impossible"] is True


def test_copies_beyond_the_limit_is_no_answer(folder):
    close = written(folder / "close.json", {"rho": {"ket": [1, 0]}, "sigma": {"ket": [1, "1e-30"]}})
    done = prodtd("copies", close, "--error", "0.01", "--json")
    assert (done.status, done.json["verified"], done.json["enough"], done.json["impossible"]) == (1, False, None, False)


def test_version():
    done = prodtd("--version")
    assert done.status == 0 and done.out.startswith("prodtd ")


def test_an_ascii_terminal_gets_words_for_symbols():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = spawned("estimate", "in.json", "--certify", env=ascii_only)
    assert (done.status, done.err) == (0, "")
    assert " <= D <= " in done.out and "D-hat" in done.out and "(1/2)||rho - sigma||_1" in done.out
    for arguments in (["audit", "in.cert.json"], ["estimate", "--help"]):
        done = spawned(*arguments, env=ascii_only)
        assert (done.status, done.err) == (0, "") and done.out.isascii() and "\\" not in done.out


@pytest.mark.parametrize("arguments", ["estimate in.json --certify", "--help", "--version"])
def test_a_closed_pipe_ends_quietly(folder, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = spawned(*arguments.split(), stdout=writer, env=os.environ | {"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (done.status, done.err) == (141, "")
    assert (folder / "in.cert.json").exists() == ("--certify" in arguments)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", "numpy"), ("estimate in.json", "scipy"), ("estimate many.json", "cvxpy multiprocessing matplotlib")],
)
def test_start_up_loads_only_what_it_uses(folder, arguments, unwanted):
    written(folder / "many.json", *qubits(12))
    done = spawned(*arguments.split(), command=[sys.executable, "-X", "importtime", "-m", "prodtd_ref"])
    loaded = {line.split("|")[-1].strip() for line in done.err.splitlines()}
    assert done.status == 0 and "argparse" in loaded
    assert not loaded & set(unwanted.split())
