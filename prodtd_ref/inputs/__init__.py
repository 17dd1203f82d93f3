"""Turn states as people have them into an exact instance. docs/inputs.md describes the forms and the limits."""

from .reader import read_file

__all__ = ["read_file"]
