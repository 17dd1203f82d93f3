"""One state: its numbers, its forms, and its mending into an exact density matrix."""
