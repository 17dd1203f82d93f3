"""The command line's grammar and help."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from ..instance import KINDS
from ..questions import options
from ..report.conventions import CONVENTIONS, ERRORS
from ..report.text import printable
from . import terminal

# The value of --certify when no path follows it.
BESIDE_THE_INPUT = object()
_INPUT = "a JSON, CSV, .npz or .mat file, two files (ρ, then σ), or - for standard input"
_KINDS = f"{', '.join(KINDS[:-1])} or {KINDS[-1]}"


class _Parser(argparse.ArgumentParser):
    def print_help(self, file: Any = None) -> None:
        terminal.show(self.format_help().splitlines())

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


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

    def command(name: str, purpose: str, usage: str, epilog: str = CONVENTIONS) -> argparse.ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}."
        usage = f"prodtd {name} {usage}"
        return commands.add_parser(name, help=purpose, description=description, usage=usage, epilog=f"{epilog}.")

    estimate = command("estimate", "certify an interval for the trace distance", "INPUT [options]")
    _certify(estimate, "PATH", "save the certificate, by default beside the input as NAME.cert.json")
    estimate.add_argument(
        "--method",
        choices=options.METHODS,
        default="best",
        help="paper runs Algorithm 1 alone; best, the default, adds the sharp bounds",
    )
    estimate.add_argument("--prior", metavar="P", help="certify the least error when ρ has the probability P")
    estimate.add_argument("--rtol", metavar="R", help="ask for upper/lower ≤ 1 + R: of D, or with --prior of the error")

    purpose = "certify how a test's two errors trade off: the whole curve, or chosen points"
    tradeoff = command("tradeoff", purpose, "INPUT [options]", f"In words: {ERRORS}")
    tradeoff.add_argument("--alpha", action="append", metavar="A", help="the least β at α = A; may be repeated")
    tradeoff.add_argument("--epsilon", action="append", metavar="E", help="δ = Tr(ρ − e^E·σ)₊; may be repeated")
    _certify(tradeoff, "PATH", "save the certificate, by default beside the input as NAME.tradeoff.cert.json")
    tradeoff.add_argument("--html", metavar="PATH", help="also draw the curve, on one self-contained page")
    tradeoff.add_argument("--rtol", metavar="R", help="ask for upper/lower ≤ 1 + R, of each β and δ")

    usage = "INPUT (--error E [--prior P] | --alpha A --beta B) [options]"
    copies = command("copies", "find how many copies tell the states apart", usage, f"{CONVENTIONS}; {ERRORS}")
    copies.add_argument("--error", metavar="E", help="the error probability to reach, such as 0.01")
    copies.add_argument("--prior", metavar="P", help="the probability of ρ, for --error (default 0.5)")
    copies.add_argument("--alpha", metavar="A", help="the chance allowed of saying σ when the state is ρ")
    copies.add_argument("--beta", metavar="B", help="the chance allowed of saying ρ when the state is σ")
    _certify(copies, "NAME", "save NAME.enough.cert.json and NAME.too-few.cert.json, by default beside the input")
    copies.add_argument("--rtol", metavar="R", help="ask for enough/(too few + 1) ≤ 1 + R")

    audit = command("audit", "re-check a certificate and explain each step", "CERTIFICATE [options]")
    audit.add_argument("certificate", metavar="CERTIFICATE", help="the certificate's file, or - for standard input")
    audit.add_argument("--input", nargs="+", metavar="INPUT", help=f"confirm that it is about this instance: {_INPUT}")
    audit.add_argument("--html", metavar="PATH", help="also write the audit as one self-contained page")

    for each in (estimate, tradeoff, copies):
        each.add_argument("input", nargs="*", metavar="INPUT", help=_INPUT)
        each.add_argument("--jobs", type=int, default=1, metavar="N", help="use up to N processes (default 1)")
    for each in (estimate, tradeoff, copies, audit):
        each.add_argument("--as", dest="kind", choices=KINDS, metavar="KIND", help=f"read each state as {_KINDS}")
        each.add_argument("--repair", action="store_true", help="mend matrices that are over 1e-5 from a state")
        each.add_argument("--json", action="store_true", help="print one JSON object instead of text")
        each.set_defaults(refuse=each.error)
    return parser


def _certify(parser: argparse.ArgumentParser, metavar: str, purpose: str) -> None:
    parser.add_argument(
        "--certify", nargs="?", const=BESIDE_THE_INPUT, metavar=metavar, help=f"{purpose}; .gz compresses"
    )


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    args = _parser().parse_args(argv)
    if args.command == "audit":
        if (args.repair or args.kind) and not args.input:
            args.refuse(f"{'--repair' if args.repair else '--as'} applies to --input, which is missing")
        if args.certificate == "-" and "-" in (args.input or ()):
            args.refuse("standard input cannot be both the certificate and the input")
    elif not args.input:
        if not isinstance(args.certify, str):
            args.refuse("INPUT is missing")
        # In `prodtd estimate --certify in.json`, the only file named can only be the input.
        args.input, args.certify = [args.certify], BESIDE_THE_INPUT
    if len(args.input or ()) > 2:
        args.refuse("INPUT is one file, or two: ρ, then σ")
    args.sigma_input = args.input[1] if len(args.input or ()) == 2 else None
    return args
