"""Sites and a question go in, and steps of a certificate come out, each with what the checker will derive from it.

Nothing outside this folder imports from deeper inside it. `choice.METHODS` lists the methods.
"""

from .choice import Found, GaveUp, credit, find_bounds, orthogonal, settles
from .envelope import Envelope
from .forecast import Forecast
from .question import Beta, Curve, Delta, Distance, Error, Question

__all__ = [
    "Beta",
    "Curve",
    "Delta",
    "Distance",
    "Envelope",
    "Error",
    "Forecast",
    "Found",
    "GaveUp",
    "Question",
    "credit",
    "find_bounds",
    "orthogonal",
    "settles",
]
