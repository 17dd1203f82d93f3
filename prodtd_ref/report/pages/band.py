"""Draw the trade-off curve as a band between its two bounds, as inline SVG. Floats place the marks."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from prodtd_check import Verdict

from ...bounds import Envelope
from .. import facts, numbers, summary
from .markup import Markup, tag

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 420, 410, 76, 396, 34, 354
# The band is evaluated at this many α on each axis, and at those of the claim.
SAMPLES = 160
MOST_TICKS = 5
FEWEST_DECADES = 3


@dataclass(frozen=True)
class _Axis:
    """From 0 to 1, or logarithmic over this many decades below 1."""

    decades: int | None = None

    @staticmethod
    def down_to(values: Iterable[Fraction]) -> "_Axis":
        depth = max([FEWEST_DECADES, *(floor(-numbers.log10(value)) + 1 for value in values if value > 0)])
        step = ceil(depth / MOST_TICKS)
        return _Axis(step * ceil(depth / step))

    def share(self, value: Fraction) -> float:
        if self.decades is None or value <= 0:
            return float(min(max(value, Fraction(0)), Fraction(1)))
        return min(max(1 + numbers.log10(value) / self.decades, 0), 1)

    def ticks(self) -> list[Fraction]:
        if self.decades is None:
            return [Fraction(k, MOST_TICKS) for k in range(MOST_TICKS + 1)]
        return [Fraction(1, 10**k) for k in range(0, self.decades + 1, ceil(self.decades / MOST_TICKS))]

    def samples(self) -> list[Fraction]:
        if self.decades is None:
            return [Fraction(k, SAMPLES) for k in range(SAMPLES + 1)]
        depths = (divmod(self.decades * k / SAMPLES, 1) for k in range(SAMPLES + 1))
        return [Fraction(f"{10**-rest:.4f}") / 10 ** int(whole) for whole, rest in depths]


def pictures(verdict: Verdict) -> list[Markup]:
    envelope = facts.envelope(step.bounds for step in verdict.steps[1:-1])
    # The curve bends near α = Err(1), and both logarithmic axes show that and every point of the claim.
    bend = envelope.error(Fraction(1))[1]
    across = _Axis.down_to([bend, *(point.at for point in verdict.points)])
    up = _Axis.down_to([bend, *(end for point in verdict.points for end in point[1:])])
    linear = _Axis()
    return [
        _panel("Linear axes", linear, linear, envelope, verdict),
        _panel("Logarithmic axes", across, up, envelope, verdict),
    ]


def _panel(title: str, across: _Axis, up: _Axis, envelope: Envelope, verdict: Verdict) -> Markup:
    def x(alpha: Fraction) -> float:
        return round(LEFT + (RIGHT - LEFT) * across.share(alpha), 1)

    def y(beta: Fraction) -> float:
        return round(BOTTOM + (TOP - BOTTOM) * up.share(beta), 1)

    parts = [tag("text", title, x=(LEFT + RIGHT) // 2, y=TOP - 14, text_anchor="middle", class_="name")]
    for tick in across.ticks():
        parts.append(tag("line", x1=x(tick), x2=x(tick), y1=TOP, y2=BOTTOM + 4, class_="grid"))
        parts.append(tag("text", numbers.decimal(tick), x=x(tick), y=BOTTOM + 22, text_anchor="middle", class_="tick"))
    for tick in up.ticks():
        parts.append(tag("line", x1=LEFT - 4, x2=RIGHT, y1=y(tick), y2=y(tick), class_="grid"))
        parts.append(tag("text", numbers.decimal(tick), x=LEFT - 8, y=y(tick) + 4, text_anchor="end", class_="tick"))
    parts.append(tag("text", "α: saying σ when it is ρ", x=(LEFT + RIGHT) // 2, y=BOTTOM + 46, text_anchor="middle"))
    turned = f"translate(12 {(TOP + BOTTOM) // 2}) rotate(-90)"
    parts.append(tag("text", "β: saying ρ when it is σ", transform=turned, text_anchor="middle"))

    alphas = sorted({*across.samples(), *(point.at for point in verdict.points)})
    edges = [envelope.beta(alpha) for alpha in alphas]
    lower, upper = ([f"{x(a)},{y(ends[side])}" for a, ends in zip(alphas, edges, strict=True)] for side in (0, 1))
    parts.append(tag("polyline", points=" ".join(f"{x(a)},{y(1 - a)}" for a in alphas), class_="guess"))
    parts.append(tag("polygon", points=" ".join(upper + lower[::-1]), class_="between"))
    parts += [tag("polyline", points=" ".join(edge), class_="edge") for edge in (lower, upper)]
    for (alpha, least, most), (where, said) in zip(verdict.points, summary.curve_rows(verdict), strict=False):
        bar = tag("line", x1=x(alpha), x2=x(alpha), y1=y(least), y2=y(most), class_="end")
        dot = tag("circle", cx=x(alpha), cy=round((y(least) + y(most)) / 2, 1), r=3)
        parts.append(tag("g", tag("title", f"{where}: {said}"), bar, dot, class_="point"))
    label = f"Bounds on the least β against α. {title}."
    return tag("svg", *parts, viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img", aria_label=label)
