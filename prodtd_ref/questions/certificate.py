"""Put an instance, its bounds and their claim into the bytes of a certificate."""

import json
from collections.abc import Sequence
from fractions import Fraction

from ..arithmetic.decimals import rounded_outward, rounded_up, spelled
from ..arithmetic.witness import Bound
from ..instance import Instance

D_HAT_DIGITS = 8


def encode(instance: Instance, bounds: Sequence[Bound], digits: int) -> bytes:
    """The claim is the narrowest interval that the bounds give, rounded outward to `digits` digits."""
    lower = max(Fraction(0), *(bound.lower for bound in bounds))
    upper = min(Fraction(1), *(bound.upper for bound in bounds))
    lower, upper = rounded_outward(lower, upper, digits)
    d_hat = rounded_up(next(bound.d_hat for bound in bounds if bound.d_hat is not None), D_HAT_DIGITS)
    parts = {
        "format": "prodtd-certificate",
        "version": 1,
        "claim": {"lower": spelled(lower), "upper": spelled(upper), "d_hat": spelled(d_hat)},
        "instance": instance.as_json(),
        "steps": [bound.step for bound in bounds],
    }
    lines = (f'"{key}":{json.dumps(value, separators=(",", ":"))}' for key, value in parts.items())
    return ("{" + ",\n".join(lines) + "}\n").encode()
