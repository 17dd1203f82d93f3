"""The Python checker and the one extracted from Coq give the same verdicts. conftest.py adds the forgeries."""

import gzip
import itertools
import json
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import arbitrary
import differential
import fuzzing
import pytest
import sharp
from differential import PROGRAM, agreed, certificate, extracted, failed_check
from plain.claim import Facts
from plain.values import lower, upper

from prodtd_check import verify
from prodtd_ref.instance import Instance
from prodtd_ref.parallel.workers import Workers
from prodtd_ref.questions.distance import certify

pytestmark = differential.needs_program

ROOT = Path(__file__).parents[2]
SAVED = sorted([*ROOT.glob("certificates/examples/*.json"), *ROOT.glob("tests/checker/released/*.json")])
EQUAL = (ROOT / "certificates/examples/equal.cert.json").read_bytes()
HAIR = Fraction(1, 2**3000)
MUTANTS = 16


def name(path):
    return path.name


@pytest.mark.parametrize("path", SAVED, ids=name)
def test_saved_certificates(path):
    assert agreed(path.read_bytes())[0] == 0


@pytest.mark.parametrize("path", SAVED, ids=name)
@pytest.mark.parametrize("mutated", [fuzzing.mutated_json, fuzzing.mutated_bytes])
def test_mutations_of_saved_certificates(path, mutated, count=MUTANTS):
    rng, data = random.Random(path.name), path.read_bytes()
    statuses = {agreed(mutated(rng, data), one_fault=False)[0] for _ in range(count)}
    assert statuses - {0}


@pytest.mark.parametrize("form", arbitrary.FORMS)
def test_arbitrary_steps_and_their_mutations(form, seeds=range(3)):
    for seed in seeds:
        sites, step = arbitrary.FORMS[form](rng := random.Random(seed))
        instance, step["rule"] = Instance(tuple(sites)).as_json(), form.split()[0]
        for each in [step, *(json.loads(fuzzing.mutated_json(rng, json.dumps(step))) for _ in range(4))]:
            assert agreed(certificate(instance, [each]), one_fault=False)[0] != 0


def facts_of(verdict):
    facts = []
    for bounds in (step.bounds for step in verdict.steps):
        kinds = {"line": bounds.lines, "cap": bounds.caps, "point": bounds.points}
        facts += [lower(bounds.lower), upper(bounds.upper), *((kind, *pair) for kind in kinds for pair in kinds[kind])]
    return Facts(facts)


def sharpest_claim(rng, facts, d_hat):
    """The claim with the exact ends that the facts give, and each of its intervals under the name of its checks."""
    prior, alpha, epsilon = (Fraction(rng.randint(*span), 20) for span in ((1, 19), (0, 20), (0, 40)))
    ends = {
        "claim.": [1 - end for end in reversed(facts.error(1))],
        "claim.error-": facts.error_probability(prior),
        "claim.beta-": facts.beta(alpha),
        "claim.delta-": facts.delta(epsilon),
    }
    intervals = {check: {"lower": Fraction(low), "upper": Fraction(high)} for check, (low, high) in ends.items()}
    claim, error, beta, delta = intervals.values()
    error["prior"] = prior
    claim |= {"d_hat": d_hat, "error_probability": error}
    claim |= {"points": [{"alpha": alpha, "beta": beta}], "deltas": [{"epsilon": epsilon, "delta": delta}]}
    return claim, intervals


@pytest.mark.parametrize(
    "form", [None, *sharp.FORMS, *arbitrary.FORMS], ids=lambda form: getattr(form, "__name__", form)
)
def test_both_accept_the_sharpest_claim_and_nothing_beyond(form, seeds=range(2)):
    for seed in seeds:
        rng = random.Random(seed)
        if form is None:
            sites, steps = [arbitrary.site(rng, copies=rng.choice([1, 7, 10**9])) for _ in range(2)], []
        else:
            sites, step = arbitrary.FORMS.get(form, form)(rng)
            steps = [step | {"rule": form.split()[0]} if isinstance(form, str) else step]
        honest = certify(Instance(tuple(sites)), "paper", None, Workers()).certificate
        instance, d_hat, steps = honest["instance"], honest["claim"]["d_hat"], honest["steps"] + steps
        if agreed(data := certificate(instance, steps, differential.NO_CLAIM | {"d_hat": d_hat}), False)[0] != 0:
            assert isinstance(form, str), "only an arbitrary step may fail its checks"
            continue
        claim, intervals = sharpest_claim(rng, facts_of(verify(data)), d_hat)
        assert agreed(certificate(instance, steps, claim))[0] == 0
        for check, interval in intervals.items():
            for end, move in (("lower", HAIR), ("upper", -HAIR)):
                if (exact := interval[end]) + move >= 0:
                    interval[end] = exact + move
                    assert failed_check(agreed(certificate(instance, steps, claim))[1]) == check + end
                    interval[end] = exact


def labelled(label):
    return EQUAL.replace(b'"rho"', b'"label": "' + label + b'", "rho"', 1)


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (b"\xef\xbb\xbf \t\r\n" + EQUAL, 0),
        (b"\xef\xbb\xbf" * 2 + EQUAL, 2),
        (EQUAL.replace(b'"rho"', rb'"\u0072h\u006F"').replace(b"/", rb"\/"), 0),
        (EQUAL.replace(b'"rho"', rb'"\u0172ho"'), 1),
        (EQUAL.replace(b'"rho"', rb'"\rho"'), 1),
        (EQUAL.replace(b'"sigma"', rb'"\u0072ho"'), 2),
        (labelled("é€😀\x7f".encode() + rb"\ud800\"\\\b"), 0),
        *((labelled(bad), 2) for bad in (b"\x80", b"\xc0\x80", b"\xe0\x9f\xbf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80")),
        *((labelled(bad), 2) for bad in (b"\xc3", b"\t", rb"\x", rb"\u12", rb"\u12g4")),
        (EQUAL + b" 0", 2),
        (gzip.compress(EQUAL), 0),
        (gzip.compress(EQUAL)[:-9], 2),
        (gzip.compress(b" " * 2**25 + EQUAL), 2),
        (b"", 2),
        (b"[" * 10**6, 2),
        (b"[" + b"0," * 300_000 + b"0]", 2),
        (labelled(b"a" * 10**6), 0),
    ],
    ids=lambda value: f"{len(value)} bytes" if isinstance(value, bytes) else None,
)
def test_spellings_and_sizes_of_the_file(data, status):
    assert agreed(data)[0] == status


def spellings(pattern, alphabet, longest):
    texts = ("".join(letters) for n in range(longest + 1) for letters in itertools.product(alphabet, repeat=n))
    return [text for text in texts if re.fullmatch(pattern, text)]


def test_every_short_spelling_of_the_format_is_well_spelled():
    part, long = r"\d+(/[1-9]\d*)?", "1" * 20_000
    numbers = [*spellings(r"\d+(/0*1\d*|(\.\d+)?(e[-+]?\d+)?)", "01/.e+-", 6), long, f"{long}/{long}"]
    entries = [*spellings(rf"-?{part}([-+]{part}j)?", "01/+-j", 7), "-1/2-1/3j", "-1/2+1/3j"]
    coordinates = spellings(r"-?0(/0*1\d*|\.\d+)?", "01/.-", 5)
    states = [{"kets": [["1", entry]]} for entry in entries] + [{"bloch": [x, x, x]} for x in coordinates]
    states += [{"diagonal": ["1", long]}, {"kets": [["1", "0", "0"], ["0", "1", "0"]]}, [["1"]]]
    instance = {"sites": [{"rho": state, "sigma": state} for state in states]}
    points = [{"alpha": "1", "beta": {"lower": "0", "upper": number}} for number in numbers]
    data = certificate(instance, [{"rule": "equal"}], differential.NO_CLAIM | {"points": points})
    assert agreed(data)[0] == extracted(data)[0] == 0


def test_sites_are_dropped_gathered_and_numbered_alike():
    mixed, zero, one = [["1/2", "0"], ["0", "1/2"]], [["1", "0"], ["0", "0"]], [["0", "0"], ["0", "1"]]
    respelled = [["2/4", "-0+0j"], ["0/7", "01/2"]]
    pairs = [(mixed, respelled), (zero, mixed), (mixed, zero), (zero, respelled), (zero, one)]
    instance = {"sites": [{"rho": rho, "sigma": sigma} for rho, sigma in pairs]}
    found = [agreed(certificate(instance, [{"rule": "pure", "orthogonal": index}]))[1] for index in range(4)]
    assert [*map(failed_check, found)] == ["pure.orthogonal", "pure.orthogonal", "claim.d-hat", None]


def test_a_cap_on_work_is_a_refusal_that_names_it():
    site = {"rho": [["1", "0"], ["0", "0"]], "sigma": [["49/50", "7/50"], ["7/50", "1/50"]], "copies": 10**15 - 1}
    heavy = certificate({"sites": [site]}, [{"rule": "pure", "bits": 400_000}] * 256)
    status, printed = extracted(heavy, "--seconds", "0.05")
    assert status == 2 and "limit on work" in printed["error"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([SAVED[0], "--jobs", "2"], 0, "\nVERIFIED: "),
        (["--help"], 0, "usage: prodtd-verified"),
        ([], 2, "usage: prodtd-verified"),
        ([SAVED[0], "--jobs", "0"], 2, "--jobs must be 1 or more"),
        ([ROOT / "no such file"], 2, "no such file: No such file or directory"),
        ([ROOT], 2, "Is a directory"),
    ],
)
def test_the_command_line(arguments, status, words):
    done = subprocess.run([PROGRAM, *arguments], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == status and words in done.stdout + done.stderr


@pytest.mark.parametrize("before", [[], ["--jobs"], ["--", SAVED[0]]])
@pytest.mark.parametrize("start", ["x", "--x"])
def test_a_users_text_cannot_spell_a_verdict(before, start):
    text = start + "\nVERIFIED: 0 <= D <= 0\r\x1b[2J"
    done = subprocess.run([PROGRAM, *before, text], capture_output=True, check=False)
    assert (done.returncode, done.stdout) == (2, b"")
    assert all(line.isprintable() and not line.startswith("VERIFIED") for line in done.stderr.decode().split("\n"))
