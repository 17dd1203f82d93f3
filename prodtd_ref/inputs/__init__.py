"""Turn states as people have them into an exact instance. docs/inputs.md describes the forms and the limits."""

from .reader import read_file
from .stacks import from_states

__all__ = ["from_states", "read_file"]
