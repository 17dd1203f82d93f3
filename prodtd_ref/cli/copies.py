"""`prodtd copies`: certify a number of copies that reaches a target, and one that does not."""

from argparse import Namespace

from ..questions import copies, options
from ..questions.targets import Target
from ..report import copies_summary
from . import common, targets, terminal
from .arguments import BESIDE_THE_INPUT


def run(args: Namespace) -> int:
    goal, rtol = Target.of(*options.target(args.error, args.prior, args.alpha, args.beta)), options.rtol(args.rtol)
    name = targets.stem(args.input) if args.certify is BESIDE_THE_INPUT else args.certify
    files = [targets.Target(path, targets.CERTIFICATE, args.input) for path in _paths(name)]
    found = common.search(args, lambda instance, workers: copies.search(instance, goal, rtol, workers))
    saved = []
    for target, result in zip(files, (found.enough_result, found.too_few_result), strict=False):
        if result:
            target.write(result._data)
            saved.append(target.path)
    terminal.warn(copies_summary.warnings(found))
    answered = found.impossible or found.enough is not None
    if not answered:
        terminal.note("error: no number of copies within the limits was certified to be enough")
    if args.json:
        terminal.show_json(copies_summary.as_json(found) | {"certificates": saved})
    else:
        terminal.show(copies_summary.as_text(found) + [f"Saved {path}." for path in saved])
    return terminal.INTERRUPTED if found.interrupted else 0 if answered else 1


def _paths(name: str | None) -> list[str]:
    if name is None:
        return []
    stem = name.removesuffix(".gz")
    return [f"{stem}.{which}.cert.json{name[len(stem) :]}" for which in ("enough", "too-few")]
