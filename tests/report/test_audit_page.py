"""The pages of the audit and of the trade-off, as Chromium lays them out."""

import html
import json
import os
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from classical import binomials, least_beta
from commands import prodtd, written

LABELS = ["<script>document.title='run'</script>", '"><img src=x>', "\u202eevil\x1b[2J", "&amp;", "W" * 300]
MIXED = {"rho": {"bloch": [0.9, 0, 0.1]}, "sigma": {"bloch": [0.8, 0.2, 0.1]}}
CASES = {
    "labels": [MIXED | {"label": label, "copies": 1} for label in LABELS],
    "zero": [{"rho": MIXED["rho"], "sigma": MIXED["rho"]}],
    "tiny": [{"rho": {"bloch": [r, 0, 0]}, "sigma": {"bloch": [r, "1e-60", 0]}, "copies": 9} for r in (0.5, 0.9)],
    "near-one": [{"rho": {"ket": [1, 0]}, "sigma": {"ket": [1, 1]}, "copies": 100}],
    "rejected": [MIXED],
}
CURVES = {
    "curve": ({"rho": {"probs": [0.5, 0.5]}, "sigma": {"probs": [0.4, 0.6]}, "copies": 50}, []),
    "steep": ({"rho": {"ket": [1, 0]}, "sigma": {"ket": [1, 1]}, "copies": 400}, ["--alpha", "1e-130"]),
    "points": (MIXED, ["--alpha", "0.2", "--alpha", "0.6", "--epsilon", "0.1"]),
}
# The pages allow no script, so a page of the test's own holds them in frames and measures them.
MEASURE = """
const box = (element) => element.getBoundingClientRect().toJSON();
const measure = (page) => {
  const all = (selector) => [...page.querySelectorAll(selector)];
  return {
    title: page.title,
    elements: [...new Set(all("*").map((element) => element.localName))],
    links: all("[src], [href]").length,
    colour: page.defaultView.getComputedStyle(page.querySelector(".status")).color.match(/\\d+/g).map(Number),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    labels: all("#sites bdi").map((element) => element.textContent),
    picture: all("svg").map(box),
    texts: all("svg text").map(box),
    ticks: all("svg .tick").map((element) => element.textContent),
    bars: all("svg .bar").map(box),
    panels: all(".panels svg").map((panel) => ({
      frame: box(panel),
      texts: [...panel.querySelectorAll("text")].map(box),
      grid: [...panel.querySelectorAll(".grid")].map(box),
      dots: [...panel.querySelectorAll(".point circle")].map(box),
      edges: [...panel.querySelectorAll(".edge")].map((edge) => [...edge.points].map((at) => [at.x, at.y])),
    })),
  };
};
onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  const found = Object.fromEntries(frames.map((frame) => [frame.id, measure(frame.contentDocument)]));
  document.body.replaceChildren(Object.assign(document.createElement("pre"), {textContent: JSON.stringify(found)}));
};
"""


def chromium(page):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the path")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={page.parent / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [browser, *flags, "--dump-dom", page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("pages"), []
    for name, sites in CASES.items():
        certificate, page = folder / f"{name}.cert.json", folder / f"{name}.html"
        assert prodtd("estimate", written(folder / f"{name}.json", *sites), "--certify").status == 0
        if name == "rejected":
            certificate.write_text(certificate.read_text().replace('"rule":"paper"', '"rule":"<b>trust me</b>"'))
        assert prodtd("audit", certificate, "--html", page).status == (name == "rejected")
    for name, (site, options) in CURVES.items():
        path = written(folder / f"{name}.json", site)
        assert prodtd("tradeoff", path, *options, "--html", folder / f"{name}.html").status == 0
    for name in CASES | CURVES:
        source = html.escape((folder / f"{name}.html").read_text(encoding="utf-8"))
        frames += [f'<iframe id="{name}{width}" width="{width}" srcdoc="{source}"></iframe>' for width in (1000, 380)]
    holder = folder / "holder.html"
    holder.write_text(f'<meta charset="utf-8"><script>{MEASURE}</script>{"".join(frames)}', encoding="utf-8")
    return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", chromium(holder), re.DOTALL)[1]))


def overlap(a, b):
    return a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] and b["top"] < a["bottom"]


def test_no_page_loads_runs_or_overflows_anything(pages):
    assert len(pages) == 2 * len(CASES | CURVES)
    for page in pages.values():
        assert not {"script", "img", "link", "iframe", "b"} & set(page["elements"])
        assert (page["links"], page["overflow"]) == (0, 0)


def test_only_an_accepted_page_is_green(pages):
    for name, page in pages.items():
        red, green, _ = page["colour"]
        accepted = not name.startswith("rejected")
        assert (green > red, not page["title"].startswith("REJECTED"), bool(page["picture"])) == (accepted,) * 3


def test_labels_stay_text(pages):
    assert pages["labels1000"]["labels"] == [*LABELS[:2], "\\u202eevil\\x1b[2J", "&amp;", "W" * 59 + "…"]


@pytest.mark.parametrize("name", ["labels", "zero", "tiny", "near-one"])
def test_the_picture_is_readable(pages, name):
    page = pages[f"{name}1000"]
    (frame,), texts, (claim, *others) = page["picture"], page["texts"], page["bars"]
    assert all(frame["left"] <= part["left"] and part["right"] <= frame["right"] for part in texts + page["bars"])
    assert not any(overlap(a, b) for index, a in enumerate(texts) for b in texts[:index])
    assert len(page["ticks"]) >= 4 and ("1e-60" in page["ticks"]) == (name == "tiny")
    # Every bar holds D, so each must meet the claim's, and none may shrink out of sight.
    assert others and all(bar["left"] <= claim["right"] and claim["left"] <= bar["right"] for bar in others)
    assert all(bar["width"] >= 3 for bar in page["bars"])


@pytest.mark.parametrize("name", [f"{name}{width}" for name in CURVES for width in (1000, 380)])
def test_the_curve_is_a_readable_band_on_both_axes(pages, name):
    assert len(pages[name]["panels"]) == 2 and "0.2" in pages[name]["ticks"]
    assert any("e-" in tick or tick == "0.001" for tick in pages[name]["ticks"])
    for panel in pages[name]["panels"]:
        frame, texts, (lower, upper) = panel["frame"], panel["texts"], panel["edges"]
        assert panel["dots"] and frame["width"] > 300
        assert all(frame["left"] - 1 <= x["left"] and x["right"] <= frame["right"] for x in texts + panel["dots"])
        assert not any(overlap(a, b) for index, a in enumerate(texts) for b in texts[:index])
        # On the screen y grows downward.
        assert all(below[1] >= above[1] for below, above in zip(lower, upper, strict=True))


def test_the_marks_stand_where_the_exact_curve_is(pages):
    panel, pairs = pages["curve1000"]["panels"][0], binomials("0.5", "0.4", 50)
    xs, ys = ([line[key] for line in lines] for key, lines in (("x", panel["grid"][:6]), ("y", panel["grid"][6:])))
    for dot in panel["dots"]:
        alpha = (dot["x"] + dot["width"] / 2 - xs[0]) / (xs[-1] - xs[0])
        beta = (dot["y"] + dot["height"] / 2 - ys[0]) / (ys[-1] - ys[0])
        assert alpha < 0.04 or abs(beta - least_beta(pairs, Fraction(alpha))) < 0.005
