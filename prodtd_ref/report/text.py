"""Lay out plain text, and keep what came from a file from acting on the screen."""

import codecs
import sys
import unicodedata
from collections.abc import Sequence

Row = tuple[str, str]
LONGEST_LABEL = 60
# The name of an error handler for encoders, which writes "rho <= sigma" where "ρ ≤ σ" cannot be.
IN_WORDS = "prodtd"
_IN_ASCII = {
    "≤": "<=", "≥": ">=", "⪯": "<=", "⪰": ">=", "≺": "<", "≻": ">", "≠": "!=", "≈": "~", "−": "-", "±": "+-",
    "·": "*", "×": "x", "⊗": "(x)", "‖": "||", "√": "sqrt ", "Σ": "sum", "∑": "sum", "∏": "prod", "⟨": "<", "⟩": ">",
    "½": "(1/2)", "…": "...", "′": "'", "→": "->",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat", "\N{COMBINING TILDE}": "~",
}  # fmt: skip


def _spelled_in_ascii(character: str) -> str:
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if name.startswith("GREEK") and name.split()[-2] == "LETTER":
        return name.split()[-1].lower() if character.islower() else name.split()[-1].title()
    if plain == character:
        return ascii(character)[1:-1]
    mark = "_" if "SUBSCRIPT" in name else "^" if "SUPERSCRIPT" in name else ""
    return mark + "".join(c if c.isascii() else _spelled_in_ascii(c) for c in plain)


def _fallback(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled_in_ascii, error.object[error.start : error.end])), error.end


codecs.register_error(IN_WORDS, _fallback)


def for_stdout(text: str) -> str:
    """The text, with words for the symbols that `print` could not write."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, IN_WORDS).decode(encoding)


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
