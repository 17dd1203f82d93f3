"""The command line's grammar and help."""

import argparse
from collections.abc import Sequence
from typing import Any

from ..questions import options
from ..report.summary import CONVENTIONS
from . import terminal

# The value of --certify when no path follows it.
BESIDE_THE_INPUT = object()
_INPUT = "a JSON, CSV, .npz or .mat file, two .npy files (ρ, then σ), or - for standard input"


class _Parser(argparse.ArgumentParser):
    def print_help(self, file: Any = None) -> None:
        terminal.show(self.format_help().splitlines())


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        try:
            version = metadata.version("prodtd-ref")
        except metadata.PackageNotFoundError:
            version = "(not installed, so of unknown version)"
        terminal.show([f"prodtd {version}"])
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="prodtd",
        description="Certified trace distance between product quantum states.",
        epilog=f"{CONVENTIONS}. Exit status: 0 certified, 1 rejected or no bound found, 2 bad usage or input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, usage: str) -> argparse.ArgumentParser:
        description = f"{purpose.capitalize()}."
        usage = f"prodtd {name} {usage}"
        return commands.add_parser(name, help=purpose, description=description, usage=usage, epilog=f"{CONVENTIONS}.")

    estimate = command("estimate", "certify an interval for the trace distance", "INPUT [options]")
    _certify(estimate, "PATH", "save the certificate, by default beside the input as NAME.cert.json")
    estimate.add_argument(
        "--method",
        choices=options.METHODS,
        default="best",
        help="paper runs Algorithm 1 alone; best, the default, adds the sharp bounds",
    )
    estimate.add_argument("--rtol", metavar="R", help="ask for upper/lower ≤ 1 + R")

    copies = command("copies", "find how many copies tell the states apart", "INPUT --error P [options]")
    copies.add_argument("--error", metavar="P", required=True, help="the error probability to reach, such as 0.01")
    _certify(copies, "NAME", "save NAME.enough.cert.json and NAME.too-few.cert.json, by default beside the input")

    audit = command("audit", "re-check a certificate and explain each step", "CERTIFICATE [options]")
    audit.add_argument("certificate", metavar="CERTIFICATE", help="the certificate's file, or - for standard input")
    audit.add_argument("--input", nargs="+", metavar="INPUT", help=f"confirm that it is about this instance: {_INPUT}")
    audit.add_argument("--html", metavar="PATH", help="also write the audit as one self-contained page")

    for each in (estimate, copies):
        each.add_argument("input", nargs="*", metavar="INPUT", help=_INPUT)
        each.add_argument("--jobs", type=int, default=1, metavar="N", help="use up to N processes (default 1)")
    for each in (estimate, copies, audit):
        each.add_argument("--repair", action="store_true", help="mend matrices that are over 1e-5 from a state")
        each.add_argument("--json", action="store_true", help="print one JSON object instead of text")
        each.set_defaults(refuse=each.error)
    return parser


def _certify(parser: argparse.ArgumentParser, metavar: str, purpose: str) -> None:
    parser.add_argument("--certify", nargs="?", const=BESIDE_THE_INPUT, metavar=metavar, help=purpose)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    args = _parser().parse_args(argv)
    if args.command == "audit":
        if args.repair and not args.input:
            args.refuse("--repair applies to --input, which is missing")
        if args.certificate == "-" and "-" in (args.input or ()):
            args.refuse("standard input cannot be both the certificate and the input")
    elif not args.input:
        if not isinstance(args.certify, str):
            args.refuse("INPUT is missing")
        # In `prodtd estimate --certify in.json`, the only file named can only be the input.
        args.input, args.certify = [args.certify], BESIDE_THE_INPUT
    if len(args.input or ()) > 2:
        args.refuse("INPUT is one file, or two .npy files")
    args.sigma_input = args.input[1] if len(args.input or ()) == 2 else None
    return args
