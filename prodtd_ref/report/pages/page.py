"""The audit, and the trade-off curve, each as one HTML page that loads nothing and runs nothing."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from prodtd_check import Verdict

from ...instance import Instance
from ...questions.answer import Answer
from .. import numbers, summary, text
from ..audit import CHECK_COLUMNS, ROOM, Audit, explained
from ..text import Row
from . import axis, band, measurement, ranking
from .markup import Markup, tag

TOP_SITES = 10
UNFOLDED_ROWS = 16
_HEAD = Markup(
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
)


def render(audit: Audit) -> bytes:
    status = audit.status.upper()
    parts = [_header(status, audit.headline(), bool(audit.verdict)), _facts(audit.rows())]
    if audit.verdict:
        if audit.verdict.points or audit.verdict.deltas:
            parts.append(_curve(audit.verdict))
        parts += [_bounds(audit.verdict), _sites(audit.instance), _measurement(audit, audit.verdict)]
        parts.append(_steps(audit.verdict))
    return _page("audit", f"{status}: audit of {audit.name}", parts)


def tradeoff(answer: Answer) -> bytes:
    rows = summary.rows(answer) + [("warning", message) for message in summary.warnings(answer)]
    parts = [_header("CERTIFIED", summary.gist(answer._verdict), True), _curve(answer._verdict)]
    return _page(
        "tradeoff", "The trade-off between two errors", [*parts, _section("numbers", "The numbers", _facts(rows))]
    )


def _header(status: str, headline: str, accepted: bool) -> Markup:
    # A Greek letter must keep its case.
    headline = headline[0].upper() + headline[1:] if headline[0].isascii() else headline
    title = tag("h1", tag("span", status, class_="status"), " ", headline)
    return tag("header", title, class_="accepted" if accepted else "failed")


def _page(command: str, title: str, parts: Sequence[Markup]) -> bytes:
    footer = "This page is a report, and proves nothing by itself. To check the certificate, run prodtd-check on it."
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    generator = Markup(f'<meta charset="utf-8"><meta name="generator" content="prodtd {command}">')
    head = tag("head", generator, _HEAD, tag("title", title), tag("style", style))
    body = tag("body", tag("main", *parts), tag("footer", footer))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n".encode()


def _curve(verdict: Verdict) -> Markup:
    note = (
        "The least β at each α lies in the band. No test does better than its lower edge, and some test does as well "
        "as its upper edge. Where the two are close they show as one line. The dashed line is what guessing achieves."
    )
    note += " A dot marks each α of the claim, with a bar between its two bounds." if verdict.points else ""
    return _section(
        "curve", "The trade-off curve", tag("p", note), tag("div", *band.pictures(verdict), class_="panels")
    )


def _facts(rows: Sequence[Row]) -> Markup:
    return tag("dl", *(part for name, value in rows for part in (tag("dt", name), tag("dd", value))))


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]], style: str) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", column) for column in columns)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body, class_=style), class_="wide")


def _section(name: str, title: str, *parts: Markup) -> Markup:
    return tag("section", tag("h2", title), *parts, id=name)


def _bounds(verdict: Verdict) -> Markup:
    note = "D lies in every bar. A stroke marks an end that the step establishes."
    note += " The dot is D̂." if verdict.d_hat else ""
    return _section("bounds", "Every bound on D", tag("p", note), tag("div", axis.picture(verdict), class_="wide"))


def _sites(instance: Instance) -> Markup:
    title, ranked = "The sites that contribute most", ranking.ranked(instance)
    if not ranked:
        return _section("sites", title, tag("p", "None: the two states are equal at every site."))
    note = (
        "This ranking is not certified. It gives each site's share of −ln F, copies included, where "
        "F = Tr √(√ρ σ √ρ) is the root fidelity, not its square. Unlike D, −ln F adds over sites."
    )
    rows: list[Sequence[str]] = []
    for entry in ranked[:TOP_SITES]:
        site, width = entry.site, f"width:{float(entry.share / ranked[0].share):.1%}"
        bar = tag("div", class_="share", style=width)
        loss, share = numbers.nearest(entry.infidelity, 3), numbers.percent(entry.share)
        rows.append((str(entry.index), _label(site.label), f"{site.copies:,}", loss, share, bar))
    parts = [tag("p", note), _table(("site", "label", "copies", "1 − F, one copy", "share", ""), rows, "sites")]
    if rest := ranked[TOP_SITES:]:
        share = numbers.percent(Fraction(1) - sum(entry.share for entry in ranked[:TOP_SITES]))
        parts.append(tag("p", f"The rest is {share}, from {numbers.counted(len(rest), 'more site')}."))
    return _section("sites", title, *parts)


def _label(label: str | None) -> Markup:
    return tag("bdi", text.label(label or ""))


def _measurement(audit: Audit, verdict: Verdict) -> Markup:
    found = measurement.describe(audit.document["steps"], verdict, audit.instance)
    parts = [*(tag("p", paragraph) for paragraph in found.paragraphs), _facts(found.facts)]
    if found.rows:
        table = _table(found.columns, ([tag("bdi", cell) for cell in row] for row in found.rows), "witness")
        unfolded = {"open": ""} if len(found.rows) <= UNFOLDED_ROWS else {}
        parts.append(tag("details", tag("summary", found.caption), table, **unfolded))
    return _section("measurement", "The measurement behind the lower bound on D", *parts)


def _steps(verdict: Verdict) -> Markup:
    parts = [tag("p", ROOM)]
    for step in explained(verdict):
        parts += [tag("h3", step.title), _facts(step.rows), _table(CHECK_COLUMNS, step.checks, "checks")]
    return _section("steps", "Step by step", *parts)
