"""`prodtd audit` as text and as JSON, and the facts that its page reports."""

import hashlib
import json
import random
import shutil
from fractions import Fraction

import mpmath
import pytest
from commands import EXAMPLES, prodtd, spawned, written
from families import bloch, probs, random_site
from reference import to_fraction, to_mpmath

import prodtd_check
from prodtd_check.rules import RULES
from prodtd_ref import estimate
from prodtd_ref.instance import Instance, Site
from prodtd_ref.report import ledger, matching
from prodtd_ref.report.pages import measurement, ranking

SITES = json.loads((EXAMPLES / "three_sites.json").read_text())["sites"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "three_sites.json", "in.json")
    assert prodtd("estimate", "in.json", "--certify", "c.json").status == 0
    return tmp_path


def claiming(path, **claim):
    document = json.loads(path.read_text())
    path.write_text(json.dumps(document | {"claim": document["claim"] | claim}))


def test_every_check_is_shown_with_its_room_and_backing(folder):
    data = (folder / "c.json").read_bytes()
    verdict = prodtd_check.verify(data, measure_room=True)
    text, found = prodtd("audit", "c.json"), prodtd("audit", "c.json", "--json").json
    assert (text.status, text.err) == (0, "") and text.out.startswith("ACCEPTED: 0.13908")
    assert {key: found[key] for key in verdict.claim} == verdict.claim and found["verified"]
    assert found["sha256"] == hashlib.sha256(data).hexdigest()
    for step, shown in zip(verdict.steps, found["steps"], strict=True):
        assert Fraction(shown["lower"]) <= step.bounds.lower and step.bounds.upper <= Fraction(shown["upper"])
        assert step.rule == "claim" or ledger.backing(step.rule).status in text.out
        for (name, check), row in zip(step.checks.items(), shown["checks"], strict=True):
            assert name in text.out and check.statement in text.out
            assert (row["name"], row["count"], row["least_room"] is None) == (name, check.count, check.room is None)
            assert check.room is None or check.room * Fraction(99, 100) <= Fraction(row["least_room"]) <= check.room


def test_the_ledger_backs_every_rule():
    assert all(ledger.backing(rule) for rule in ("states", *RULES))
    table = "| name | a | b | c |\n|---|---|---|---|\n| `x` | \\|E\\| ≤ s | Coq [`t`](t.v) | code |\n| `y` | short |"
    assert ledger.parse(table) == {"x": ledger.Backing("|E| ≤ s", "Coq t", "code")}


def test_a_missing_ledger_is_admitted(monkeypatch):
    monkeypatch.setattr(ledger, "_ledger", dict)
    assert "unknown: the ledger of proofs has no row" in prodtd("audit", "c.json").out


def test_standard_input(folder):
    assert spawned("audit", "-", "--json", input=(folder / "c.json").read_text()).json["verified"]


def test_a_false_claim_is_rejected_and_its_numbers_are_not_shown(folder):
    claiming(folder / "c.json", lower="0.2468")
    done = prodtd("audit", "c.json", "--input", "in.json", "--html", "page.html")
    assert done.status == 1 and done.out.startswith("REJECTED") and "[claim.lower]" in done.out and done.err
    page = (folder / "page.html").read_text()
    assert "REJECTED" in page and "[claim.lower]" in page
    assert not any(words in shown for words in ("ACCEPTED", "0.2468", "<svg") for shown in (page, done.out))
    found = prodtd("audit", "c.json", "--json").json
    assert (found["verified"], found["status"], found["lower"]) == (False, "rejected", None)


@pytest.mark.parametrize("keep", [0, 200])
def test_a_file_cut_short_replaces_an_accepted_page(folder, keep):
    assert prodtd("audit", "c.json", "--html", "page.html").status == 0
    (folder / "c.json").write_bytes((folder / "c.json").read_bytes()[:keep])
    done = prodtd("audit", "c.json", "--html", "page.html")
    assert done.status == 2 and done.out.startswith("UNREADABLE")
    assert "ACCEPTED" not in (folder / "page.html").read_text()


@pytest.mark.parametrize(
    "claim", [{"lower": "0", "upper": "7e900"}, {"lower": "1/9", "upper": "1/3"}, {"lower": "1e-9000"}]
)
def test_a_loose_claim_from_another_program_is_audited(folder, claim):
    claiming(folder / "c.json", **claim)
    assert prodtd("audit", "c.json", "--html", "page.html").status == 0
    shown = prodtd("audit", "c.json", "--json").json
    for key, spelled in claim.items():
        assert abs(Fraction(shown[key]) - min(Fraction(spelled), 1)) <= Fraction(shown[key]) / 10**10


@pytest.mark.parametrize("target", ["c.json", "in.json", "mine.html", "absent/page.html"])
def test_the_page_replaces_nothing_else(folder, target):
    (folder / "mine.html").write_text("<!doctype html><p>my own page")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = prodtd("audit", "c.json", "--input", "in.json", "--html", target)
    assert (done.status, done.out) == (2, "") and "--html: cannot write" in done.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_same_states_spelled_another_way_match(folder):
    respelled = SITES[1] | {"rho": {"bloch": [0, 0, 1]}}
    done = prodtd("audit", "c.json", "--input", written(folder / "other.json", SITES[0], respelled, SITES[2]))
    assert (done.status, done.err) == (0, "") and "other.json exactly" in done.out
    written(folder / "other.json", SITES[0], SITES[1] | {"label": "q7"}, SITES[2])
    done = prodtd("audit", "c.json", "--input", "other.json")
    assert done.status == 0 and "labels are not the input's, first at site 1" in done.err


@pytest.mark.parametrize(
    ("sites", "said"),
    [
        (SITES[:2], "site 2 differs: the certificate has 3 sites and the input has 2"),
        ([*SITES, SITES[0]], "site 3 differs"),
        ([SITES[0] | {"copies": 3}, *SITES[1:]], "site 0 ('q0') differs: its copies are 2 in the certificate and 3"),
        ([SITES[0], SITES[2], SITES[1]], "site 1 ('die') differs: its dimension"),
        ([SITES[0], SITES[1] | {"rho": {"ket": [1, "1e-40j"]}}, SITES[0]], "rho[0][1] is off by about 1e-40"),
        ([*SITES[:2], SITES[2] | {"sigma": {"probs": [0.3, 0.4, 0.3]}}], "site 2 ('die') differs: sigma[1][1]"),
    ],
)
def test_the_first_differing_site_is_named(folder, sites, said):
    done = prodtd("audit", "c.json", "--input", written(folder / "other.json", *sites), "--html", "p.html", "--json")
    assert (done.status, done.json["verified"], done.json["status"]) == (1, False, "mismatch")
    assert said in done.err and "ACCEPTED" not in (folder / "p.html").read_text()


def test_the_input_is_mended_as_estimate_mends_it(folder):
    path = written(folder / "raw.json", {"rho": {"bloch": [0.1, 0, 1.02]}, "sigma": {"bloch": [0.05, 0, 0.9]}})
    prodtd("estimate", path, "--repair", "--certify", "c.json")
    assert prodtd("audit", "c.json", "--input", path).status == 2
    done = prodtd("audit", "c.json", "--input", path, "--repair")
    assert done.status == 0 and "once that is mended" in done.out and "not small beside" in done.err


def test_labels_cannot_steer_a_terminal(folder):
    label = "a\x1b[2J\x9b\u202e\r\nACCEPTED"
    path = written(
        folder / "odd.json", *({**site, "label": label, "rho": {"bloch": [0, 0, 1.1]}} for site in SITES[:2])
    )
    outputs = [
        prodtd("estimate", path),
        prodtd("estimate", path, "--repair", "--certify", f"{label}.json"),
        prodtd("audit", f"{label}.json", "--input", path, "--repair"),
        prodtd("audit", "c.json", "--input", path, "--repair"),
    ]
    assert [done.status for done in outputs] == [2, 0, 0, 1]
    for done in outputs:
        shown = done.out + done.err
        assert "\\x1b[2J" in shown and "\nACCEPTED" not in shown and shown.replace("\n", "").isprintable()


def test_a_certificates_instance_reads_back_exactly():
    rng = random.Random(5)
    instance = Instance((random_site(rng, 3, copies=7), random_site(rng, 2, closeness=10**3000)))
    assert matching.certified_instance({"instance": instance.as_json()}) == instance


@pytest.mark.parametrize("closeness", [3, 10**60])
def test_shares_agree_with_mpmath(closeness):
    def loss(site):
        values, vectors = mpmath.eighe(to_mpmath(site.rho))
        root = vectors * mpmath.diag([mpmath.sqrt(abs(value)) for value in values])
        squares = mpmath.eighe(root.H * to_mpmath(site.sigma) * root, eigvals_only=True)
        return to_fraction(-mpmath.log(sum(mpmath.sqrt(abs(value)) for value in squares))) * site.copies

    rng = random.Random(6)
    shapes = [(2, 2, 1), (2, 1, 3), (3, 3, 1), (4, 2, 2), (3, 1, 1)]
    sites = [random_site(rng, size, rank, closeness, copies) for size, rank, copies in shapes]
    with mpmath.workdps(400):
        losses = [loss(site) for site in sites]
    ranked = ranking.ranked(Instance((*sites, Site(sites[0].rho, sites[0].rho))))
    assert [entry.index for entry in ranked] == sorted(range(5), key=lambda index: -losses[index])
    assert all(abs(entry.share - losses[entry.index] / sum(losses)) < 1e-9 for entry in ranked)


def test_an_orthogonal_site_takes_the_whole_share():
    sites = (Site(bloch(0, 0, 0.9), bloch(0.9, 0, 0), 10**9), Site(probs(1, 0, 0), probs(0, 0.5, 0.5)))
    assert [(entry.index, entry.share) for entry in ranking.ranked(Instance(sites))] == [(1, 1), (0, 0)]


def described(sites, **options):
    states = ([getattr(site, side).rows() for site in sites] for side in ("rho", "sigma"))
    result = estimate(*states, [site.copies for site in sites], **options)
    return measurement.describe(result.certificate["steps"], result._verdict, result._instance)


def test_each_site_is_shown_with_the_axis_that_it_is_measured_along():
    # The sites commute, so the best basis is the common one. The first is equal and the last repeats the second.
    along_y, tilted = Site(bloch(0, 0.5, 0), bloch(0, 0.4, 0), 30), Site(bloch(0.3, 0.4, 0), bloch(0.15, 0.2, 0), 9)
    found = described([Site(along_y.rho, along_y.rho), along_y, tilted, along_y])
    assert "Each site is measured alone" in found.paragraphs[1]
    assert dict(found.facts)["sites measured"].startswith("69,") and dict(found.facts)["quantum memory"] == "none"
    assert [row[:2] for row in found.rows] == [("site 1", "60"), ("site 2", "9")]
    assert "1.000, 0.000)" in found.rows[0][3]
    assert "(0.600, 0.800, 0.000)" in found.rows[1][3] or "(-0.600, -0.800, 0.000)" in found.rows[1][3]


@pytest.mark.parametrize(
    ("sites", "method", "words"),
    [
        ([Site(bloch(0, 0, 1), bloch(1, 0, 0), 3)], "best", "Both products are pure"),
        ([Site(bloch(0, 0, 0.9), bloch(0.3, 0, 0.8)), Site(bloch(0, 0, 1), bloch(0, 0.5, 0))], "best", "eigenvectors"),
        ([Site(bloch(0, 0, 0.9), bloch(0.3, 0, 0.8), 15)], "best", "total spin"),
        ([Site(bloch(0, 0, r), bloch(0.02, 0, r), 20) for r in (0.98, 0.99)], "best", "is collective"),
        ([Site(bloch(0, 0, 0.9), bloch(0.3, 0, 0.8))], "paper", "names no measurement"),
        ([Site(bloch(0, 0, 1), bloch(0, 0, 1))], "best", "None is needed"),
    ],
)
def test_the_description_follows_the_winning_rule(sites, method, words):
    assert words in described(sites, method=method).paragraphs[-1]
