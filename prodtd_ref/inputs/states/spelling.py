"""Split the text of a complex number into its parts, as Python, Julia, Mathematica, MATLAB, C++ and people spell it."""

import re
from typing import NamedTuple

DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?+"
_UNSIGNED = rf"(?:[0-9]++/[0-9]++|{DECIMAL})"
_OVER = r"(?:/([0-9]++))?"
_REAL = re.compile(rf"[-+]?{_UNSIGNED}")
_PAIR = re.compile(rf"(?:complex(?:f[0-9]+)?)?[(\[] ?([-+]?{_UNSIGNED}) ?, ?([-+]?{_UNSIGNED}) ?[)\]]")
_GROUP = re.compile(rf"\( ?(.*j.*?) ?\){_OVER}")
_WRAPPED = re.compile(r"(?:np|numpy)\.(?:float|complex|int)[0-9]+\((.*)\)")
# Each gives a sign, a factor and a divisor: 3*j/4, j*0.75, (-3*j)/4 and (3/4)*j.
_IMAGINARY = [
    re.compile(pattern)
    for pattern in (
        rf"()(?:({_UNSIGNED})\*?)?j{_OVER}",
        rf"()j\*?({_UNSIGNED})()",
        rf"\(([-+]?)(?:({_UNSIGNED})\*?)?j\){_OVER}",
        rf"\(([-+]?)({_UNSIGNED})\)\*?j()",
    )
]
_TERM = re.compile(r"([-+]?)((?:\([^()]*+\)|e[-+]|[^-+(])++)")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[−–]", "-"),
        (r"\\\[imaginaryi\]|%i|(?<![a-z])im?|[ⅈ𝑖]", "j"),
        (r" ?([-+/*×]) ?", r"\1"),
        (r"(?<=[0-9.)]) (?=[j%])", ""),
        (r"\*1j|(?<![0-9.])1j(?=\*)", "j"),
        # Mathematica's marks of precision, then its exponents and those of Fortran and of Julia's Float32.
        (r"`+[0-9.]*", ""),
        (r"(?<=[0-9.])(?:\*\^|[*×]10\^|[df])(?=[-+]?[0-9])", "e"),
        (r"(?<=[0-9.])%$", "e-2"),
        (r"//", "/"),
        (r"(?<=[0-9])['’](?=[0-9]{3}\b)", ""),
        # Old versions of numpy.savetxt wrote (1+-2j).
        (r"(?<=[0-9.])\+-", "-"),
    )
]


class Part(NamedTuple):
    """A signed decimal or fraction, over a whole number."""

    number: str = "0"
    divisor: str = "1"


def normalised(given: str) -> str:
    # A spreadsheet parts thousands with a space that does not break.
    given = re.sub(r"(?<=[0-9])[\u00a0\u202f](?=[0-9]{3}\b)", "", given)
    text = " ".join(given.translate(_FULL_WIDTH).lower().split())
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[1]
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text if "." in text or _PAIR.fullmatch(text) else re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)


def parts(given: str) -> tuple[Part, Part] | None:
    """The real and imaginary parts, or None if the text spells no number."""
    if _REAL.fullmatch(given):
        return Part(given), Part()
    text = normalised(given)
    if pair := _PAIR.fullmatch(text):
        return Part(pair[1]), Part(pair[2])
    # Brackets around a real number are not read, as in a spreadsheet they mean a minus sign.
    group = _GROUP.fullmatch(text) if len(text) < 500 or text.endswith("j)") else None
    return _sum(text, "1") or (group and _sum(group[1], group[2] or "1"))


def _sum(text: str, divisor: str) -> tuple[Part, Part] | None:
    """At most one real and one imaginary term."""
    real, imaginary, at = None, None, 0
    while at < len(text):
        term = _TERM.match(text, at)
        if not term or (at and not term[1]):
            return None
        at = term.end()
        if real is None and _REAL.fullmatch(term[2]):
            real = Part(term[1] + term[2], divisor)
            continue
        found = next(filter(None, (pattern.fullmatch(term[2]) for pattern in _IMAGINARY)), None)
        if imaginary or not found or (found[3] and divisor != "1"):
            return None
        sign = "-" if (term[1] == "-") != (found[1] == "-") else ""
        imaginary = Part(sign + (found[2] or "1"), found[3] or divisor)
    # "0.5+j0.25" is a number, but "j1" alone is more likely a name.
    if not text or (real is None and re.match(r"j[0-9]", text)):
        return None
    return real or Part(), imaginary or Part()
