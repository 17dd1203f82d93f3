"""`prodtd audit`: re-check a certificate and explain it, as text, as JSON or on a page."""

import sys
from argparse import Namespace

from ..errors import InputError
from ..report import audit
from . import common, targets, terminal

STATUS = {"accepted": 0, "rejected": 1, "mismatch": 1, "unreadable": 2}
# One byte more than the checker takes, so that it can refuse a file that never ends.
MOST_BYTES = 2**30 + 1


def run(args: Namespace) -> int:
    read = [args.certificate, *(args.input or ())]
    target = None if args.html is None else targets.Target(args.html, targets.PAGE, read)
    with terminal.progress() as progress:
        data, given = _read(args.certificate), None
        if args.input:
            progress("reading the input")
            given = audit.Given(" and ".join(map(_name, args.input)), common.read(args))
        progress("checking the certificate")
        found = audit.Audit(_name(args.certificate), data, given)
        if target:
            from ..report.pages import page

            progress("writing the page")
            target.write(page.render(found))
    if found.verdict is None:
        terminal.note(f"{found.status}: {found.name}: {found.reason}")
    terminal.warn(found.warnings())
    if args.json:
        terminal.show_json(audit.as_json(found) | {"html": args.html})
    else:
        terminal.show(audit.as_text(found) + (["", f"Saved {args.html}."] if target else []))
    return STATUS[found.status]


def _name(path: str) -> str:
    return "standard input" if path == "-" else path


def _read(path: str) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read(MOST_BYTES) if sys.stdin else b""
        with open(path, "rb") as file:
            return file.read(MOST_BYTES)
    except OSError as error:
        raise InputError(f"{_name(path)}: {error.strerror}") from None
