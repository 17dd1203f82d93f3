"""Put an instance, its bounds and their claim into the bytes of a certificate."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from ..arithmetic.decimals import (
    SMALLEST_COMPLEMENT,
    magnitude,
    rounded_down,
    rounded_outward,
    rounded_up,
    shortest,
    spelled,
)
from ..arithmetic.witness import Bound, Fragment, text
from ..bounds import Envelope
from ..instance import Instance, Site
from ..parallel.workers import Workers, chunks
from .quantities import BetaAt, DeltaAt, ErrorAt, Interval, Quantity

VERSION = 2
D_HAT_DIGITS = 8
# The checker reads no decimal exponent below −100,000.
SMALLEST_CLAIM = Fraction(1, 10**99_000)
_END = b"]}\n"

Text = bytes | memoryview


def site_texts(instance: Instance, workers: Workers) -> Iterator[bytes]:
    """Of all sites, in pieces. The workers write them while the caller goes on."""
    return workers.each("writing the sites", _sites_text, chunks(instance.sites))


def _sites_text(sites: Sequence[Site]) -> bytes:
    return Fragment.of([site.as_json() for site in sites]).text


def encode(
    sites: Sequence[Text], bounds: Sequence[Bound], steps: Sequence[Text], quantities: Sequence[Quantity], digits: int
) -> bytes:
    """The claim has the narrowest intervals that the bounds give, rounded outward to `digits` digits.

    `sites` has the `site_texts`, and `steps` the text of each bound's step.
    """
    head = {"format": "prodtd-certificate", "version": VERSION, "claim": _claim(bounds, quantities, digits)}
    parts = [b"{", *(b'"%s":%s,\n' % (key.encode(), text(value)) for key, value in head.items())]
    return b"".join([*parts, b'"instance":{"sites":[', *_listed(sites), b']},\n"steps":[', *_listed(steps), _END])


def steps_within(data: bytes, steps: Sequence[Text]) -> list[Text]:
    """The same steps, as views of the certificate that was made from them. They then take no memory of their own."""
    start = len(data) - len(_END) - sum(map(len, _listed(steps)))
    ends = accumulate((len(step) + 1 for step in steps), initial=start)
    return [memoryview(data)[first : last - 1] for first, last in pairwise(ends)]


def _listed(items: Sequence[Text]) -> list[Text]:
    return [part for item in items for part in (b",", item)][1:]


def claimed(quantity: Quantity, envelope: Envelope, digits: int) -> Interval:
    """The enclosure in decimals that keep `digits` digits of the quantity, and of what it lacks of its top.

    One more digit keeps the error probability as narrow as half of what the claim on D leaves.
    """
    lower, upper = quantity.enclosure(envelope)
    if lower < quantity.top:
        digits += 1 + min(magnitude(quantity.top / (quantity.top - lower)), SMALLEST_COMPLEMENT)
    return (
        rounded_down(lower, digits) if lower >= SMALLEST_CLAIM else Fraction(0),
        rounded_up(max(upper, SMALLEST_CLAIM), digits) if upper else upper,
    )


def _claim(bounds: Sequence[Bound], quantities: Sequence[Quantity], digits: int) -> dict[str, Any]:
    envelope = Envelope(bounds)
    d_hat = rounded_up(next(bound.d_hat for bound in bounds if bound.d_hat is not None), D_HAT_DIGITS)
    claim: dict[str, Any] = _ends(rounded_outward(*envelope.distance(), digits)) | {"d_hat": spelled(d_hat)}
    for quantity in quantities:
        ends = _ends(claimed(quantity, envelope, digits))
        match quantity:
            case ErrorAt(prior):
                claim["error_probability"] = {"prior": shortest(prior)} | ends
            case BetaAt(alpha):
                claim.setdefault("points", []).append({"alpha": shortest(alpha), "beta": ends})
            case DeltaAt(epsilon):
                claim.setdefault("deltas", []).append({"epsilon": shortest(epsilon), "delta": ends})
    return claim


def _ends(interval: Interval) -> dict[str, Any]:
    return {"lower": spelled(interval[0]), "upper": spelled(interval[1])}
