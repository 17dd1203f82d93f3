"""The independent checker for prodtd certificates: standard library only, exact arithmetic only.

`verify` is its one public function. The format and the argument for each rule are in FORMAT.md.
"""

from .errors import Rejected, Unreadable
from .verdict import Verdict, verify

__all__ = ["Rejected", "Unreadable", "Verdict", "verify"]
