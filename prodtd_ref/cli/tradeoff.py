"""`prodtd tradeoff`: certify β at each α and δ at each ε, or the whole curve, and draw it if asked."""

import os
from argparse import Namespace

from ..errors import InputError
from ..questions import options, tradeoff
from . import common, targets


def run(args: Namespace) -> int:
    alphas, epsilons, rtol = options.alphas(args.alpha), options.epsilons(args.epsilon), options.rtol(args.rtol)
    target = common.certificate_target(args, ".tradeoff.cert.json")
    page = None if args.html is None else targets.Target(args.html, targets.CURVE, args.input)
    if target and page and os.path.realpath(target.path) == os.path.realpath(page.path):
        raise InputError("--certify and --html name the same file")
    answer = common.search(args, lambda instance, workers: tradeoff.certify(instance, alphas, epsilons, rtol, workers))
    return common.give(args, answer, target, page)
