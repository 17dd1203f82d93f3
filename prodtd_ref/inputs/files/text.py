"""Decode a text file in the encoding that it marks, or else as UTF-8 or Windows-1252."""

import codecs
import re

from ...errors import InputError
from ..account import Account

_FENCE = re.compile(r"^```[a-z]*$", re.MULTILINE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decoded(data: bytes, account: Account) -> str:
    """The text, with no byte-order mark, no padding at its end, and "\\n" between its lines."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = _in_code_page(data) if encoding == "utf-8" else ""
        if not text:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            byte = f"0x{data[error.start]:02x}"
            raise InputError(
                f"line {line}: the byte {byte} is not {encoding.upper()} text; save the file as UTF-8"
            ) from None
        account.warn("the text is not UTF-8, and was read as Windows-1252. Only a label can come out wrong")
    # Old Windows tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a zero byte: the file is damaged, or is not JSON, CSV, NumPy or MATLAB")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty")
    # Text copied from a Markdown page keeps its fence.
    return _FENCE.sub("", text) if "```" in text else text


def _in_code_page(data: bytes) -> str:
    """Code pages agree on digits and separators, so a wrong guess can change only a label."""
    try:
        return "" if data.startswith(codecs.BOM_UTF8) else data.decode("cp1252")
    except UnicodeDecodeError:
        return ""


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, the zero bytes of the first two ASCII characters tell.
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    if known := {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros):
        return known
    # The text may start with ρ. It is still the only one of these encodings in which most characters are ASCII.
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = data[:4000].decode(encoding, "replace")
        if 2 * sum(" " <= character <= "~" for character in start) > len(start):
            return encoding
    return "utf-8"
