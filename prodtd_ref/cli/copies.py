"""`prodtd copies`: certify a number of copies that reaches an error probability, and one that does not."""

from argparse import Namespace

from ..inputs import read_file
from ..questions import copies, options
from ..report import copies_summary
from . import targets, terminal
from .arguments import BESIDE_THE_INPUT


def run(args: Namespace) -> int:
    error, jobs = options.error(args.error), options.jobs(args.jobs)
    name = targets.stem(args.input) if args.certify is BESIDE_THE_INPUT else args.certify
    paths = [] if name is None else [f"{name}.enough.cert.json", f"{name}.too-few.cert.json"]
    files = [targets.Target(path, targets.CERTIFICATE, args.input) for path in paths]
    with terminal.progress() as progress, options.workers(jobs, progress=progress) as workers:
        progress("reading the input")
        instance = read_file(args.input[0], args.sigma_input, args.repair)
        found = copies.search(instance, error, workers)
    saved = []
    for target, result in zip(files, (found.enough_result, found.too_few_result), strict=False):
        if result:
            target.write(result._data)
            saved.append(target.path)
    for message in copies_summary.warnings(found):
        terminal.note(f"warning: {message}")
    answered = found.impossible or found.enough is not None
    if not answered:
        terminal.note("error: no number of copies within the limits was certified to be enough")
    if args.json:
        terminal.show_json(copies_summary.as_json(found) | {"certificates": saved})
    else:
        terminal.show(copies_summary.as_text(found, instance) + [f"Saved {path}." for path in saved])
    return 0 if answered else 1
