"""Turn states as people have them into an exact instance. docs/inputs.md describes the forms and the limits.

`files` yields arrays, `arrays` splits them into sites, `states` makes each state exact, and `assembly` gathers them.
"""

from .arrays.stacks import from_states
from .files.reader import read_file

__all__ = ["from_states", "read_file"]
