"""Build HTML in which a plain string is always text. Only `tag` makes markup."""

from collections.abc import Sequence
from html import escape

from ..text import Row, printable


class Markup(str):
    """A string that is HTML already."""


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """An element. In an attribute's name, `class_` stands for class and `text_anchor` for text-anchor."""
    spelled = "".join(f' {key.strip("_").replace("_", "-")}="{escape(str(v))}"' for key, v in attributes.items())
    inner = "".join(child if isinstance(child, Markup) else escape(printable(child)) for child in children)
    return Markup(f"<{name}{spelled}>{inner}</{name}>")


def notebook(headline: str, rows: Sequence[Row]) -> Markup:
    left = "text-align:left"
    lines = (tag("tr", tag("th", name, style=left), tag("td", value, style=left)) for name, value in rows)
    return tag("div", tag("p", tag("strong", headline)), tag("table", *lines))
