"""`prodtd estimate`: certify an interval for D, and save the certificate if asked."""

from argparse import Namespace

from ..inputs import read_file
from ..questions import distance, options
from ..report import summary, text
from . import targets, terminal
from .arguments import BESIDE_THE_INPUT


def run(args: Namespace) -> int:
    rtol, jobs = options.rtol(args.rtol), options.jobs(args.jobs)
    path = f"{targets.stem(args.input)}.cert.json" if args.certify is BESIDE_THE_INPUT else args.certify
    target = None if path is None else targets.Target(path, targets.CERTIFICATE, args.input)
    with terminal.progress() as progress, options.workers(jobs, progress=progress) as workers:
        progress("reading the input")
        result = distance.certify(read_file(args.input[0], args.sigma_input, args.repair), args.method, rtol, workers)
    if target:
        target.write(result._data)
    for message in summary.warnings(result):
        terminal.note(f"warning: {message}")
    if args.json:
        terminal.show_json(summary.as_json(result) | {"certificate": path})
        return 0
    lines = str(result).split("\n")
    if target:
        lines += ["", f"Saved {path}. It holds the bytes that the checker accepted, in these steps:"]
        lines += text.table(summary.checked_steps(result._verdict))
    terminal.show(lines)
    return 0
