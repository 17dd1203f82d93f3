"""The independent checker for prodtd certificates: standard library only, exact arithmetic only.

`verify` checks a certificate, and `unpacked` opens a compressed one. FORMAT.md defines every check.
"""

from .errors import Rejected, Unreadable
from .reading import unpacked
from .verdict import Verdict, verify

__all__ = ["Rejected", "Unreadable", "Verdict", "unpacked", "verify"]
