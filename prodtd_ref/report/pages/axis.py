"""Draw every bound of a certificate on one axis, as inline SVG. Floats place the marks; the numbers are exact."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from prodtd_check import Verdict

from ...arithmetic.decimals import rounded_outward
from .. import numbers
from ..facts import distance, established
from .markup import Markup, tag

WIDTH, LEFT, RIGHT, ROW, TOP = 860, 130, 830, 52, 8
THINNEST = 4
MOST_TICKS, MOST_STEPS = 8, 6
CAPTION_DIGITS, WIDEST_CHARACTER = 10, 9
FACTOR = Fraction(473, 100)


@dataclass(frozen=True)
class _Bar:
    name: str
    style: str
    lower: Fraction
    upper: Fraction
    caption: str


class _Scale:
    """Logarithmic around the given positive values, or linear from 0 to 1 if there are none."""

    def __init__(self, values: list[Fraction]) -> None:
        self.logarithmic = bool(values)
        self.start, self.stop = 0.0, 1.0
        if values:
            least, most = numbers.log10(min(values)), numbers.log10(max(values))
            margin = max(0.3, (most - least) / 10)
            self.start, self.stop = least - margin, min(most + margin, 0.0)

    def x(self, value: Fraction) -> float:
        at = float(value) if not self.logarithmic else numbers.log10(value) if value else self.start
        return round(LEFT + (RIGHT - LEFT) * min(max((at - self.start) / (self.stop - self.start), 0), 1), 1)

    def ticks(self) -> list[Fraction]:
        if not self.logarithmic:
            return [Fraction(k, 4) for k in range(5)]
        span = self.stop - self.start
        leads = range(1, 10) if span < 0.7 else (1, 2, 5) if span < 3.5 else (1,)
        decades = range(ceil(self.stop), floor(self.start) - 1, -ceil(span / MOST_TICKS))
        values = [lead * Fraction(10) ** decade for decade in decades for lead in leads]
        return [value for value in values if self.start <= numbers.log10(value) <= self.stop]


def _bar(name: str, style: str, ends: tuple[Fraction, Fraction], d_hat: Fraction | None = None) -> _Bar:
    return _Bar(name, style, *ends, established(*rounded_outward(*ends, CAPTION_DIGITS), d_hat))


def _bars(verdict: Verdict) -> list[_Bar]:
    bars = [_bar("claim", "claim", (verdict.lower, min(verdict.upper, Fraction(1))))]
    steps = [
        _bar(step.rule, "step", distance(step.bounds), step.bounds.d_hat) for step in reversed(verdict.steps[1:-1])
    ]
    # A curve may have dozens of steps, most of which say little about D.
    narrowest = sorted(steps, key=lambda bar: bar.upper - bar.lower)[:MOST_STEPS]
    bars += [bar for bar in steps if bar in narrowest or bar.name == "paper"]
    if verdict.d_hat:
        bars.append(
            _bar("D̂ within 4.73", "promise", (verdict.d_hat / FACTOR, min(verdict.d_hat * FACTOR, Fraction(1))))
        )
    return bars


def picture(verdict: Verdict) -> Markup:
    bars = _bars(verdict)
    # An upper bound of 1 says nothing, and would push a tiny distance into a corner.
    ends = [end for bar in bars for end in (bar.lower, bar.upper % 1) if end]
    scale, bottom = _Scale(ends), TOP + ROW * len(bars) + 4
    parts = []
    for tick in scale.ticks():
        x = scale.x(tick)
        parts.append(tag("line", x1=x, x2=x, y1=TOP, y2=bottom + 5, class_="grid"))
        parts.append(tag("text", numbers.decimal(tick), x=x, y=bottom + 20, text_anchor="middle", class_="tick"))
    left, width = _extent(bars[0], scale)
    parts.append(tag("rect", x=left, y=TOP, width=width, height=bottom - TOP, class_="band"))
    parts.append(tag("line", x1=LEFT, x2=RIGHT, y1=bottom, y2=bottom, class_="axis"))
    title = "D, on a logarithmic scale" if scale.logarithmic else "D"
    parts.append(tag("text", title, x=(LEFT + RIGHT) // 2, y=bottom + 42, text_anchor="middle", class_="tick"))
    parts += [_row(bar, scale, TOP + ROW * index + 34) for index, bar in enumerate(bars)]
    if verdict.d_hat:
        parts.append(tag("circle", cx=scale.x(verdict.d_hat), cy=bottom - ROW + 30, r=5, class_="d-hat"))
    description = "; ".join(f"{bar.name}: {bar.caption}" for bar in bars)
    return tag("svg", *parts, viewBox=f"0 0 {WIDTH} {bottom + 50}", role="img", aria_label=description)


def _extent(bar: _Bar, scale: _Scale) -> tuple[float, float]:
    left, right = scale.x(bar.lower), scale.x(bar.upper)
    width = max(right - left, THINNEST)
    return round((left + right - width) / 2, 1), round(width, 1)


def _row(bar: _Bar, scale: _Scale, y: int) -> Markup:
    left, width = _extent(bar, scale)
    parts = [
        tag("text", bar.name, x=LEFT - 12, y=y + 5, text_anchor="end", class_="name"),
        tag("rect", x=left, y=y - 6, width=width, height=12, class_="bar"),
    ]
    ends = [scale.x(end) for end, says in ((bar.lower, bar.lower > 0), (bar.upper, bar.upper < 1)) if says]
    parts += [tag("line", x1=x, x2=x, y1=y - 9, y2=y + 9, class_="end") for x in ends]
    # The caption sits over the ends that it names, as far as the edges allow.
    centre, half = round(sum(ends) / len(ends) if ends else left + width / 2), WIDEST_CHARACTER * len(bar.caption) / 2
    x, anchor = (
        (LEFT, "start") if centre - half < LEFT else (RIGHT, "end") if centre + half > WIDTH else (centre, "middle")
    )
    parts.append(tag("text", bar.caption, x=x, y=y - 14, text_anchor=anchor, class_="caption"))
    return tag("g", *parts, class_=bar.style)
