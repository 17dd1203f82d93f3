"""Lay out plain text, and keep what came from a file from acting on the screen."""

from collections.abc import Sequence

Row = tuple[str, str]
LONGEST_LABEL = 60


def printable(text: str) -> str:
    """Spell out control characters, direction overrides and lone surrogates, as in \\x1b and \\u202e."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def label(text: str) -> str:
    return printable(text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…")


def site_name(index: int, given: str | None) -> str:
    return f"site {index}" if given is None else f"site {index} ('{label(given)}')"


def table(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
